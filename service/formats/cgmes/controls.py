"""RegulatingControls: the set points of machines, and the bands of taps and shunts."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from gridsolve.service.formats.cgmes.model import CimObject
from gridsolve.service.formats.cgmes.model_draft import ModelDraft
from gridsolve.service.formats.draft import Row
from gridsolve.solver import InvalidInput

# A target outside these is a slip, or stands for "none".
_LOWEST_PU = 0.5
_HIGHEST_PU = 1.5


def is_regulating(equipment: CimObject, control: CimObject | None) -> bool:
    return control is not None and equipment.flag("controlEnabled", True) and control.flag("enabled", False)


def target_pu(target: float, bus: str, draft: ModelDraft) -> float | None:
    """Return a voltage target in per unit, or None if it is implausible.

    Files give kV whatever their multiplier says, and a few give volts.
    """
    candidates = (target / draft.bus_kv[bus], target / 1000 / draft.bus_kv[bus])
    return next((vm_pu for vm_pu in candidates if _LOWEST_PU <= vm_pu <= _HIGHEST_PU), None)


def regulated_bus(control: CimObject, draft: ModelDraft) -> str | None:
    """Return the bus of a control's terminal."""
    terminal = draft.topology.terminals.get(control.reference("Terminal") or "")
    return terminal.bus if terminal else None


@dataclass(frozen=True)
class SteppedElement:
    """A row with taps or sections that a control can move.

    `flow_signs` has, by terminal id, the sign that turns the power into that terminal into the one that is controlled.
    """

    table: str
    id: str
    moves_voltage: bool = True
    flow_signs: Mapping[str, int] = field(default_factory=dict)


def add_step_control(equipment: CimObject, role: str, element: SteppedElement | None, draft: ModelDraft) -> None:
    """Add the control that the equipment's field `role` names, if it is enabled."""
    try:
        control = draft.model.linked(equipment, role)
        if not control or not is_regulating(equipment, control):
            return
        band = _band(control, element, draft) if element else None
    except InvalidInput as refusal:
        draft.remark(refusal.faults[0].detail.rstrip("."), "Controls that cannot be read are left out")
        return
    if element and band:
        draft.add("controls", id=equipment.id, table=element.table, element=element.id, **band)
    else:
        draft.remark(equipment, "Controls without steps, or a voltage or shifter's power to hold, are left out")


def _band(control: CimObject, element: SteppedElement, draft: ModelDraft) -> Row | None:
    """Return the band of the voltage or power that a control keeps, or None if the element cannot act on it."""
    target = control.number("targetValue")
    half_band = abs(control.number("targetDeadband", 0)) / 2
    mode = control.word("mode")
    bus = regulated_bus(control, draft)
    if mode == "voltage" and element.moves_voltage and bus and (vm_pu := target_pu(target, bus, draft)):
        half_pu = min(half_band / target, 1) * vm_pu
        return {"bus": bus, "vm_min_pu": vm_pu - half_pu, "vm_max_pu": vm_pu + half_pu}
    if mode == "activePower" and (sign := element.flow_signs.get(control.reference("Terminal") or "")):
        return {"p_min_mw": sign * target - half_band, "p_max_mw": sign * target + half_band}
    return None
