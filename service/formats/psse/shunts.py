"""Fixed and switched shunts."""

from bisect import bisect_left
from itertools import accumulate

from gridsolve.service.formats.draft import Row
from gridsolve.service.formats.psse.case import CaseRecord
from gridsolve.service.formats.psse.case_draft import CaseDraft

_BLOCKS = range(1, 9)
# Values of MODSW
_LOCKED = 0
_IN_STEPS = 1
_CONTINUOUS = 2
_ROUNDING_PU = 1e-3
_ROUNDING_MVAR = 0.01  # files give two decimals


def add_fixed_shunt(record: CaseRecord, draft: CaseDraft) -> None:
    bus = draft.bus(record, "I")
    draft.add(
        "shunts",
        id=draft.new_id("shunts", f"{bus}:{record.label('ID')}", record),
        name=record.text("NAME"),
        bus=bus,
        in_service=record.is_on(),
        p_mw=record.number("GL", 0),
        q_mvar=0.0 - record.number("BL", 0),
    )


def add_switched_shunt(record: CaseRecord, draft: CaseDraft) -> None:
    """Add a shunt that stands at BINIT, and its control. A BINIT between two levels becomes one more."""
    bus = draft.bus(record, "I")
    id = draft.new_id("shunts", f"{bus}:switched:{record.label('ID')}", record)
    levels_mvar = _levels_mvar(record, draft)
    present_mvar = record.number("BINIT", 0)
    position = bisect_left(levels_mvar, present_mvar - _ROUNDING_MVAR)
    if position < len(levels_mvar) and levels_mvar[position] <= present_mvar + _ROUNDING_MVAR:
        levels_mvar[position] = present_mvar
    else:
        levels_mvar.insert(position, present_mvar)
    q_mvar = [0.0 - level for level in levels_mvar]
    size = {"q_mvar_steps": q_mvar, "step": position} if len(q_mvar) > 1 else {"q_mvar": q_mvar[0]}
    draft.add("shunts", id=id, name=record.text("NAME"), bus=bus, in_service=record.is_on(), **size)
    _add_control(record, draft.rows("shunts")[-1], draft)


def _add_control(record: CaseRecord, shunt: Row, draft: CaseDraft) -> None:
    id = shunt["id"]
    mode = record.whole("MODSW", _IN_STEPS)
    if mode == _LOCKED:
        return
    regulated = str(abs(record.whole("SWREG", 0)) or shunt["bus"])
    low_pu = record.number("VSWLO", 1)
    high_pu = record.number("VSWHI", 1)
    if mode not in (_IN_STEPS, _CONTINUOUS):
        draft.remark(f"shunt {id}", "Switched shunts with MODSW 3 to 6 stay at BINIT")
    elif "q_mvar_steps" in shunt and regulated in draft.bus_types and 0 < low_pu <= high_pu:
        band = {"bus": regulated, "vm_min_pu": low_pu, "vm_max_pu": high_pu}
        draft.add("controls", id=id, table="shunts", element=id, **band, continuous=mode == _CONTINUOUS or None)
        stored_pu = draft.buses[regulated].get("vm_pu", low_pu)
        is_out_of_band = not low_pu - _ROUNDING_PU <= stored_pu <= high_pu + _ROUNDING_PU
        has_room = 0 < shunt["step"] < len(shunt["q_mvar_steps"]) - 1
        if mode == _CONTINUOUS and record.is_on() and is_out_of_band and has_room:
            reason = "The file's voltages lie outside the bands of continuous shunts, so apply_controls moves those"
            draft.remark(f"shunt {id} ({stored_pu:g} p.u.)", reason, "state_differs")
        if mode == _IN_STEPS and record.number("ADJM", 0) and record.number("N2", 0):
            draft.remark(f"shunt {id}", "ADJM 1 is not followed, so blocks are switched only in their order")
    else:
        draft.remark(f"shunt {id}", "Controls without steps, a bus or a band are left out")


def _levels_mvar(record: CaseRecord, draft: CaseDraft) -> list[float]:
    """Return what the shunt can supply, from all reactors on to all capacitors on.

    Each kind is switched in the file's order.
    """
    units_mvar: list[float] = []
    for block in _BLOCKS:
        count = record.whole(f"N{block}", 0)
        size_mvar = record.number(f"B{block}", 0)
        if count <= 0 or not size_mvar:
            break
        if record.is_on(f"S{block}"):
            draft.reserve_positions(count)
            units_mvar += [size_mvar] * count
    reactors = accumulate(unit for unit in units_mvar if unit < 0)
    capacitors = accumulate(unit for unit in units_mvar if unit > 0)
    return sorted({round(level, 9) for level in (*reactors, 0.0, *capacitors)})
