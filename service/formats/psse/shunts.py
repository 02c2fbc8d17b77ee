"""Fixed and switched shunts."""

from bisect import bisect_left
from itertools import accumulate

from gridsolve.service.formats.psse.case import CaseRecord
from gridsolve.service.formats.psse.case_draft import CaseDraft

_BLOCKS = range(1, 9)
_VOLTAGE_MODES = (1, 2)
_ROUNDING_MVAR = 0.01  # files give two decimals


def add_fixed_shunt(record: CaseRecord, draft: CaseDraft) -> None:
    bus = draft.bus(record, "I")
    draft.add(
        "shunts",
        id=draft.new_id("shunts", f"{bus}:{record.label('ID')}", record),
        bus=bus,
        in_service=record.is_on(),
        p_mw=record.number("GL", 0),
        q_mvar=0.0 - record.number("BL", 0),
    )


def add_switched_shunt(record: CaseRecord, draft: CaseDraft) -> None:
    bus = draft.bus(record, "I")
    id = draft.new_id("shunts", f"{bus}:switched:{record.label('ID')}", record)
    levels_mvar, present_mvar = _levels_mvar(record, draft), record.number("BINIT", 0)
    step = bisect_left(levels_mvar, present_mvar - _ROUNDING_MVAR)
    is_on_a_step = step < len(levels_mvar) and levels_mvar[step] <= present_mvar + _ROUNDING_MVAR
    levels_mvar[step : step + is_on_a_step] = [present_mvar]
    q_mvar = [0.0 - level for level in levels_mvar]
    size = {"q_mvar_steps": q_mvar, "step": step} if len(q_mvar) > 1 else {"q_mvar": q_mvar[0]}
    draft.add("shunts", id=id, bus=bus, in_service=record.is_on(), **size)
    if mode := record.whole("MODSW", 1):
        held = str(abs(record.whole("SWREG", 0)) or bus)
        low_pu, high_pu = record.number("VSWLO", 1), record.number("VSWHI", 1)
        if mode not in _VOLTAGE_MODES:
            draft.remark(f"shunt {id}", "Switched shunts with MODSW 3 to 6 stay at BINIT")
        elif len(q_mvar) > 1 and held in draft.bus_types and 0 < low_pu <= high_pu:
            draft.add("controls", id=id, table="shunts", element=id, bus=held, vm_min_pu=low_pu, vm_max_pu=high_pu)
            if record.number("ADJM", 0) and record.number("N2", 0):
                draft.remark(f"shunt {id}", "ADJM 1 is not followed, so blocks are switched only in their order")
        else:
            draft.remark(f"shunt {id}", "Controls without steps, a bus or a band are left out")


def _levels_mvar(record: CaseRecord, draft: CaseDraft) -> list[float]:
    """What it can supply, from all reactors on to all capacitors on. Each kind is switched in the file's order."""
    steps_mvar: list[float] = []
    for block in _BLOCKS:
        count, size_mvar = record.whole(f"N{block}", 0), record.number(f"B{block}", 0)
        if count <= 0 or not size_mvar:
            break
        if record.is_on(f"S{block}"):
            draft.reserve_positions(count)
            steps_mvar += [size_mvar] * count
    reactors = accumulate(step for step in steps_mvar if step < 0)
    capacitors = accumulate(step for step in steps_mvar if step > 0)
    return sorted({round(level, 9) for level in (*reactors, 0.0, *capacitors)})
