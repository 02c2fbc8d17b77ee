"""The fixed and switched shunts of a RAW file."""

import math
import re
from itertools import groupby

import numpy as np

from gridsolve.service.formats.psse.record_text import LABEL, NO_BAND_PU, RawText, quoted
from gridsolve.service.formats.writing.case import ExportCase
from gridsolve.service.formats.writing.numbering import labelled
from gridsolve.solver.equivalent import Array, Shunts, controls_of

_READER_ID = re.compile(rf"[0-9]+:(?:switched:)?({LABEL})")
_MOST_BLOCKS, _MOST_STEPS_IN_A_BLOCK = 8, 9
_DECIMALS = 9
# Values of MODSW
_LOCKED, _IN_STEPS, _CONTINUOUS = 0, 1, 2

Block = tuple[int, float]  # a number of steps, and what each supplies in Mvar


def add_shunts(case: ExportCase, raw: RawText) -> None:
    """Add a shunt as a switched one if it has steps that blocks can express, and else as a fixed one."""
    shunts, table = case.shunts, case.network["shunts"]
    has_steps = np.zeros(len(shunts), dtype=bool)
    has_steps[: len(table)] = table.given("step_max", "q_mvar_steps")  # the network's own come first
    blocks: dict[int, list[Block]] = {}
    taken_buses: set[int] = set()
    for row in has_steps.nonzero()[0].tolist():
        # Before version 35, a bus has at most one switched shunt.
        is_free = raw.version >= 35 or shunts.bus[row] not in taken_buses
        if is_free and (found := _blocks(case, row)):
            blocks[row] = found
            taken_buses.add(shunts.bus[row])
    is_switched = np.isin(np.arange(len(shunts)), list(blocks))
    reason = "A shunt whose steps do not fit a switched shunt's blocks is fixed at its present step"
    case.report.warn(shunts, has_steps & ~is_switched, reason)

    fixed = shunts[~is_switched]
    labels = _labels(case, fixed, "")
    power = {"GL": fixed.power_mva.real, "BL": -fixed.power_mva.imag}
    raw.add("fixed shunt", {"I": case.numbers[fixed.bus], "ID": quoted(labels), "STAT": fixed.in_service, **power})
    _add_switched(case, raw, shunts[is_switched], list(blocks.values()))


def _labels(case: ExportCase, shunts: Shunts, kind: str, may_keep: bool = True) -> list[str]:
    """Return the shunts' labels, and note the ids that these give them."""
    numbers = case.numbers[shunts.bus].tolist()
    matches = (_READER_ID.fullmatch(each) for each in shunts.ids(case.network))
    labels = labelled(numbers, [match[1] if match and may_keep else None for match in matches])
    case.report.name(shunts, [f"{number}:{kind}{label}" for number, label in zip(numbers, labels, strict=True)])
    return labels


def _blocks(case: ExportCase, row: int) -> list[Block] | None:
    """Return the reactors and then the capacitors that give a shunt's steps, or None if there are no such blocks."""
    table = case.network["shunts"]
    listed_mvar = table["q_mvar_steps"][row]
    first = math.ceil(table["step_min"][row])
    last = math.floor(np.fmin(table["step_max"][row], len(listed_mvar) - 1 if listed_mvar else np.nan))
    has_other_powers = table["p_mw"][row] != 0 or not np.isnan(table["q_mvar_abc"][row]).all()
    if has_other_powers or last - first > _MOST_BLOCKS * _MOST_STEPS_IN_A_BLOCK:
        return None
    consumed_mvar = listed_mvar[first : last + 1] if listed_mvar else table["q_mvar"][row] * np.arange(first, last + 1)
    # A program may round BINIT to the nearest step, so the present value is always one.
    levels_mvar = np.unique(np.round(-np.append(consumed_mvar, case.shunts.power_mva[row].imag), _DECIMALS))
    if 0 not in levels_mvar:
        return None
    blocks: list[Block] = []
    for outwards in (levels_mvar[levels_mvar <= 0][::-1], levels_mvar[levels_mvar >= 0]):
        for size_mvar, alike in groupby(np.round(np.diff(outwards), _DECIMALS - 1).tolist()):
            whole, rest = divmod(len(list(alike)), _MOST_STEPS_IN_A_BLOCK)
            blocks += [(count, size_mvar) for count in (*[_MOST_STEPS_IN_A_BLOCK] * whole, rest) if count]
    return blocks if len(blocks) <= _MOST_BLOCKS else None


def _add_switched(case: ExportCase, raw: RawText, shunts: Shunts, blocks: list[list[Block]]) -> None:
    labels = _labels(case, shunts, "switched:", may_keep=raw.version >= 35)
    columns: dict[str, Array | list[str]] = {
        "I": case.numbers[shunts.bus],
        "ID": quoted(labels),
        # With ADJM 0, pypowsybl adds the capacitors on top of all reactors, and so misses the present value.
        "ADJM": np.array([bool(each) and each[0][1] < 0 < each[-1][1] for each in blocks], dtype=bool),
        "STAT": shunts.in_service,
        "BINIT": -shunts.power_mva.imag,
        **_control_columns(case, shunts, labels),
    }
    for index in range(_MOST_BLOCKS):
        block = [each[index] if index < len(each) else None for each in blocks]
        columns[f"S{index + 1}"] = ["1" if each else "" for each in block]
        columns[f"N{index + 1}"] = [str(each[0]) if each else "" for each in block]
        columns[f"B{index + 1}"] = [repr(each[1]) if each else "" for each in block]
    raw.add("switched shunt", columns)


def _control_columns(case: ExportCase, shunts: Shunts, labels: list[str]) -> dict[str, Array]:
    controls = case.network["controls"]
    control = controls_of(case.network, shunts)
    holds_voltage = np.append(controls["in_service"] & ~controls.given("line"), False)[control]
    rows = control[holds_voltage]
    columns = {
        "MODSW": np.full(len(shunts), _LOCKED),
        "VSWHI": np.ones(len(shunts)),
        "VSWLO": np.ones(len(shunts)),
        "SWREG": np.zeros(len(shunts), dtype=int),
    }
    columns["MODSW"][holds_voltage] = np.where(controls["continuous"][rows], _CONTINUOUS, _IN_STEPS)
    columns["VSWLO"][holds_voltage] = np.nan_to_num(controls["vm_min_pu"][rows], nan=NO_BAND_PU[0])
    columns["VSWHI"][holds_voltage] = np.nan_to_num(controls["vm_max_pu"][rows], nan=NO_BAND_PU[1])
    regulated = case.bus_position[controls["bus"][rows]]
    columns["SWREG"][holds_voltage] = np.where(regulated == shunts.bus[holds_voltage], 0, case.numbers[regulated])
    file_ids = [f"{case.numbers[shunts.bus[at]]}:switched:{labels[at]}" for at in holds_voltage.nonzero()[0]]
    case.report.name_rows("controls", rows, file_ids)
    return columns
