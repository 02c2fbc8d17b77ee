"""Opening and closing an element: by command, or by the state of a relay, recloser, fuse or switch control."""

from collections.abc import Iterable

from gridsolve.service.formats.draft import Draft
from gridsolve.service.formats.opendss.classes import Record
from gridsolve.service.formats.opendss.records import Circuit
from gridsolve.service.formats.opendss.syntax import Place


def every_conductor(record: Record) -> range:
    return range(1, (record.values.get("phases") or 3) + 1)


def switch(record: Record, terminal: int, conductors: Iterable[int], opening: bool) -> None:
    meant = {(terminal, conductor) for conductor in conductors}
    terminal_count = record.values.get("windings", 1 + ("bus2" in record.values))
    if not all(0 < terminal <= terminal_count and conductor > 0 for _, conductor in meant):
        raise ValueError(f"{record.label} has no such terminal or conductor")
    record.opened = record.opened | meant if opening else record.opened - meant


def _operate(circuit: Circuit, device: Record, states: tuple[bool, ...]) -> bool:
    """`states` says by conductor which are open, or for all at once. Returns whether that closed any."""
    kind, _, name = (device.values["switchedobj"] or "").partition(".")
    if (element := circuit.records.get(kind, {}).get(name)) is None:
        if any(states):
            raise ValueError(f"{device.label} is open, but names no element that is defined")
        return False
    before, conductors = element.opened, every_conductor(element)
    if any(states) or before:
        for conductor, is_open in zip(conductors, states, strict=False):
            switch(element, device.values["switchedterm"], [conductor], is_open)
    return bool(before - element.opened)


def follow_device(circuit: Circuit, device: Record, place: Place, draft: Draft) -> None:
    """After each command on it. Protection imposes its state every time, a switch control only when told."""
    is_told = device.values.pop("is told", False)
    if (is_told or device.kind != "swtcontrol") and _operate(circuit, device, device.values["is open"]) and not is_told:
        words = f"{device.label} closes {device.values['switchedobj'][:80]} again, as in OpenDSS"
        draft.warn(f"At {place}, {words}; open it after this line if that is not meant.", "assumed")


def carry_out_actions(circuit: Circuit, draft: Draft) -> None:
    """A switch control's `action` or `normal` waits for the solution, and then counts only if the control may act."""
    for control in circuit.all("swtcontrol"):
        values = control.values
        if values["will open"] in (None, values["is open"][0]):
            continue
        where, deed = f"At {control.place}, {control.label}", "open" if values["will open"] else "close"
        if values["lock"] or not values["enabled"] or not circuit.controls_act:
            draft.warn(f"{where} is locked or off, so as in OpenDSS it does not {deed} its element; `state` would.")
            continue
        if values["state"] is not None:
            draft.warn(f"{where} will {deed} its element against its `state`, as in OpenDSS.", "assumed")
        try:
            _operate(circuit, control, (values["will open"],) * len(values["is open"]))
        except ValueError as reason:
            draft.refuse(f"At {control.place}, {reason}.", "invalid_opendss")
