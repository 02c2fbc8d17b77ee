"""How an element is opened and closed: by a command, or by the state of a relay, recloser, fuse or switch control."""

from collections.abc import Iterable

from gridsolve.service.formats.draft import Draft
from gridsolve.service.formats.opendss.script.circuit import Circuit
from gridsolve.service.formats.opendss.script.classes import Record
from gridsolve.service.formats.opendss.script.syntax import Place


def every_conductor(record: Record) -> range:
    return range(1, (record.values.get("phases") or 3) + 1)


def switch(record: Record, terminal: int, conductors: Iterable[int], opening: bool) -> None:
    """Open or close some conductors of one terminal. Both are numbered from 1."""
    meant = {(terminal, conductor) for conductor in conductors}
    terminal_count = record.values.get("windings", 1 + ("bus2" in record.values))
    if not all(0 < terminal <= terminal_count and conductor > 0 for _, conductor in meant):
        raise ValueError(f"{record.label} has no such terminal or conductor")
    record.opened = record.opened | meant if opening else record.opened - meant


def _operate(circuit: Circuit, device: Record, states: tuple[bool, ...]) -> bool:
    """Impose `states`, which are True for each open conductor, on a device's element. Tell whether any was closed."""
    kind, _, name = (device.values["switchedobj"] or "").partition(".")
    if (element := circuit.records.get(kind, {}).get(name)) is None:
        if any(states):
            raise ValueError(f"{device.label} is open, but names no element that is defined")
        return False
    before = element.opened
    if any(states) or before:
        for conductor, is_open in zip(every_conductor(element), states, strict=False):
            switch(element, device.values["switchedterm"], [conductor], is_open)
    return bool(before - element.opened)


def follow_device(circuit: Circuit, device: Record, place: Place, draft: Draft) -> None:
    """Let a device act after a command on it. Protection imposes its state each time, a switch control when told."""
    is_told = device.values.pop("is told", False)
    if device.kind == "swtcontrol" and not is_told:
        return
    has_closed = _operate(circuit, device, device.values["is open"])
    if has_closed and not is_told:
        words = f"{device.label} closes {device.values['switchedobj'][:80]} again, as in OpenDSS"
        draft.warn(f"At {place}, {words}; open it after this line if that is not meant.", "assumed")


def carry_out_actions(circuit: Circuit, draft: Draft) -> None:
    """Carry out the `action` or `normal` of each switch control that may act. OpenDSS does so when it solves."""
    for control in circuit.all("swtcontrol"):
        values = control.values
        if values["will open"] in (None, values["is open"][0]):
            continue
        where = f"At {control.place}, {control.label}"
        deed = "open" if values["will open"] else "close"
        if values["lock"] or not values["enabled"] or not circuit.controls_act:
            draft.warn(f"{where} is locked or off, so as in OpenDSS it does not {deed} its element; `state` would.")
            continue
        if values["state"] is not None:
            draft.warn(f"{where} will {deed} its element against its `state`, as in OpenDSS.", "assumed")
        try:
            _operate(circuit, control, (values["will open"],) * len(values["is open"]))
        except ValueError as reason:
            draft.refuse(f"At {control.place}, {reason}.", "invalid_opendss")
