"""A check of the solved state: was it found with the powers that the SSH gives?"""

from contextlib import suppress

from gridsolve.service.formats.cgmes.model import CimObject
from gridsolve.service.formats.cgmes.model_draft import ModelDraft
from gridsolve.service.formats.draft import Row
from gridsolve.solver import InvalidInput

# Less than this is rounding, or a share of the losses.
_NOTICEABLE_MVA = 1.0
_NOTICEABLE_SHARE = 0.01


def compare_powers(draft: ModelDraft) -> None:
    """Warn of the loads and machines whose SvPowerFlow is not their scheduled power."""
    flows = {flow.reference("Terminal"): flow for flow in draft.model.of_class("SvPowerFlow")}
    if not flows:
        return
    has_voltages = bool(draft.model.of_class("SvVoltage"))
    for table, sign in (("generators", -1), ("loads", 1)):
        for row in draft.rows(table):
            equipment = draft.model.objects[row["id"]]
            flow = flows.get(draft.topology.of_equipment[equipment][0].id)
            is_dead = has_voltages and "vm_pu" not in draft.buses[row["bus"]]
            has_fixed_power = not row.get("slack") and "const_z_percent" not in row
            if flow and row.get("in_service", True) and not is_dead and has_fixed_power:
                with suppress(InvalidInput):
                    _compare(equipment, row, sign * complex(flow.number("p"), flow.number("q")), draft)


def _compare(equipment: CimObject, row: Row, solved: complex, draft: ModelDraft) -> None:
    for field, value in (("p_mw", solved.real), ("q_mvar", solved.imag)):
        if field in row and abs(row[field] - value) > max(_NOTICEABLE_MVA, _NOTICEABLE_SHARE * abs(value)):
            subject = f"{equipment} ({field} {value + 0:.6g}, not {row[field]:.6g})"
            draft.remark(subject, "The solved state has other powers than the SSH, whose are in use", "state_differs")
