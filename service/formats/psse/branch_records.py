"""The branch and transformer records of a RAW file, with their ratings, taps and controls."""

import re

import numpy as np

from gridsolve.service.formats.psse.ratings import rating_classes_of
from gridsolve.service.formats.psse.record_text import LABEL, NO_BAND_PU, NO_LIMIT, Columns, RawText, name_cells, quoted
from gridsolve.service.formats.writing.case import ExportCase
from gridsolve.service.formats.writing.numbering import labelled
from gridsolve.solver.equivalent import Array, Branches, Rating, controls_of

# The id that our reader gives a branch, a transformer or a winding of one with three.
_READER_ID = re.compile(rf"[0-9]+-[0-9]+(?:-[0-9]+)?:({LABEL})(?::[123])?")
# Values of COD
_HOLDS_VOLTAGE, _HOLDS_POWER = 1, 3
_LONGEST_NAMES = {33: 12, 35: 40}


def add_branches(case: ExportCase, raw: RawText) -> tuple[bool, bool]:
    """Add both sections. Return whether the ratings are currents: of the transformers, and of the other branches."""
    taps = case.taps
    has_taps = (taps.end >= 0) & (taps.highest > taps.lowest)
    # Only the first winding of a record can have a range of taps.
    branches = case.branches.turned_round(has_taps & (taps.end == 1))
    ratio, z_pu, y_bus = branches.as_pi()
    is_line = (ratio == 1) & ~has_taps & np.isin(branches.table, ("lines", "branches", "sources"))
    per_unit = (branches.table == "branches").nonzero()[0]
    is_line[per_unit] &= ~case.network["branches"].given("ratio")[branches.row[per_unit]]

    ends = case.numbers[branches.buses]
    wanted = [(match := _READER_ID.fullmatch(each)) and match[1] for each in branches.ids(case.network)]
    labels = labelled(list(map(tuple, np.sort(ends).tolist())), wanted)
    file_ids = np.array([f"{i}-{j}:{label}" for (i, j), label in zip(ends.tolist(), labels, strict=True)], dtype=object)
    case.report.name(branches, file_ids)
    ratings = case.ratings(branches, rating_classes_of(raw.version)[1:])
    circuits = np.array(quoted(labels), dtype=object)

    def shared_columns(chosen: Array, rating_prefix: str) -> Columns:
        return {
            "I": ends[chosen, 0],
            "J": ends[chosen, 1],
            "CKT": circuits[chosen].tolist(),
            "STAT": case.is_live(branches)[chosen],
            **{
                f"{rating_prefix}RATE{number}": np.nan_to_num(rating.mva[chosen])
                for number, rating in enumerate(ratings, 1)
                if not np.isnan(rating.mva).all()
            },
        }

    lines = _line_columns(case, raw, branches[is_line], z_pu[is_line], y_bus[is_line])
    raw.add("branch", {**shared_columns(is_line, ""), **lines})

    # Programs differ in where they put MAG1 and MAG2, but not in what a fixed shunt is.
    case.add_shunts(branches[~is_line], y_bus[~is_line])
    transformers = {
        "NAME": name_cells(case, branches[~is_line], _LONGEST_NAMES[raw.version]),
        "R1-2": z_pu[~is_line].real,
        "X1-2": z_pu[~is_line].imag,
        "SBASE1-2": repr(case.network.base_mva),
        "WINDV1": abs(ratio[~is_line]),
        "ANG1": np.angle(ratio[~is_line], deg=True),
    }
    tap_columns = _range_columns(case, ratio, has_taps) | _control_columns(case, branches, has_taps, file_ids)
    transformers |= {cell: column[~is_line] for cell, column in tap_columns.items()}
    raw.add("transformer", {**shared_columns(~is_line, "WDG1"), **transformers})
    return _are_currents(case, branches, ratings[0], ~is_line), _are_currents(case, branches, ratings[0], is_line)


def _line_columns(case: ExportCase, raw: RawText, lines: Branches, z_pu: Array, y_bus: Array) -> Columns:
    at_bus = np.round(y_bus - 0.5j * lines.charging[:, None], 15)
    columns: dict[str, Array | list[str]] = {"R": z_pu.real, "X": z_pu.imag, "B": lines.charging}
    for end, letter in enumerate("IJ"):
        columns[f"G{letter}"], columns[f"B{letter}"] = at_bus[:, end].real, at_bus[:, end].imag
    columns["LEN"] = np.nan_to_num(lines.field(case.network, "length_km"))
    if raw.version >= 34:
        columns["NAME"] = name_cells(case, lines, _LONGEST_NAMES[raw.version])
    else:
        has_name = np.not_equal(lines.field(case.network, "name", None), np.array(None))
        case.report.warn(lines, has_name, "Version 33 has no place for the name of a line")
    return columns


def _range_columns(case: ExportCase, ratio: Array, has_taps: Array) -> dict[str, Array]:
    """Return the range of each first winding, in degrees if its taps move the angle."""
    taps = case.taps
    moves_angle = has_taps & (taps.step_deg != 0)
    present = np.where(moves_angle, np.angle(ratio, deg=True), abs(ratio))
    size = np.where(moves_angle, taps.step_deg, taps.ratio_step * abs(ratio))
    edges = [present + size * np.where(has_taps, edge - taps.position, 0) for edge in (taps.lowest, taps.highest)]
    count = np.where(has_taps, np.round(taps.highest - taps.lowest) + 1, 2).astype(int)
    return {"RMA1": np.maximum(*edges), "RMI1": np.minimum(*edges), "NTP1": np.maximum(count, 2)}


def _control_columns(case: ExportCase, branches: Branches, has_taps: Array, file_ids: Array) -> dict[str, Array]:
    """Return the control of each first winding. A negative COD is one that is switched off."""
    controls, count = case.network["controls"], len(branches)
    moves_angle = has_taps & (case.taps.step_deg != 0)
    columns = {
        "COD1": np.where(moves_angle, -_HOLDS_POWER, 0),  # this also says that the range is in degrees
        "CONT1": np.zeros(count, dtype=int),
        "VMA1": np.where(moves_angle, NO_LIMIT, 1.1),
        "VMI1": np.where(moves_angle, -NO_LIMIT, 0.9),
        "CR1": np.zeros(count),
        "CX1": np.zeros(count),
    }
    control = controls_of(case.network, branches)
    at = (has_taps & (control >= 0)).nonzero()[0]
    holds_power = controls.given("p_min_mw", "p_max_mw")[control[at]]
    # RAW reads the power into the first winding, and we that into the element's own first end.
    fits = np.where(holds_power, moves_angle[at] & (branches.terminals[at, 0] == 0), ~moves_angle[at])
    at, rows, holds_power = at[fits], control[at[fits]], holds_power[fits]

    is_continuous = np.isin(np.arange(len(controls)), rows) & controls["continuous"]
    case.report.warn_of_rows("controls", is_continuous, "A tap changer's control moves in whole steps", "model_differs")
    regulated = case.bus_position[controls["bus"][rows]]
    # A minus sign says that the bus lies on the side of the tapped winding.
    side = np.where(regulated == branches.buses[at, 0], -1, 1)
    base_ohm = case.bus_field("vn_kv")[regulated] ** 2 / case.network.base_mva
    columns["COD1"][at] = np.where(holds_power, _HOLDS_POWER, _HOLDS_VOLTAGE) * np.where(
        controls["in_service"][rows], 1, -1
    )
    columns["CONT1"][at] = np.where(holds_power, 0, side * case.numbers[regulated])
    for cell, edge, no_band_pu, no_limit in (
        ("VMI1", "min", NO_BAND_PU[0], -NO_LIMIT),
        ("VMA1", "max", NO_BAND_PU[1], NO_LIMIT),
    ):
        in_mw = np.nan_to_num(controls[f"p_{edge}_mw"][rows], nan=no_limit)
        columns[cell][at] = np.where(holds_power, in_mw, np.nan_to_num(controls[f"vm_{edge}_pu"][rows], nan=no_band_pu))
    columns["CR1"][at] = np.nan_to_num(controls["r_comp_ohm"][rows] / base_ohm)
    columns["CX1"][at] = np.nan_to_num(controls["x_comp_ohm"][rows] / base_ohm)
    case.report.name_rows("controls", rows, file_ids[at])
    return columns


def _are_currents(case: ExportCase, branches: Branches, normal: Rating, chosen: Array) -> bool:
    """A file says once for a whole section whether its ratings are currents, so most of them decide."""
    is_rated = chosen & ~np.isnan(normal.mva)
    are_currents = bool(2 * np.count_nonzero(normal.is_current & is_rated) > np.count_nonzero(is_rated))
    reason = "The ratings of one section are all currents or all powers, so these count as the other kind"
    case.report.warn(branches, is_rated & (normal.is_current != are_currents), reason, "model_differs")
    return are_currents
