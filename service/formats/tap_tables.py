"""Writes a `tap_table` for a tap changer whose steps are not all alike, or that changes the impedance."""

import cmath
import math
from collections.abc import Callable
from typing import NamedTuple

from gridsolve.service.formats.draft import Draft, Row

# Real tap changers have a few dozen positions. A wider range stands for "no limit", and is not written out.
_MOST_POSITIONS = 200


class TapPosition(NamedTuple):
    """A transformer at one position of its tap changer."""

    factor: complex  # on the tapped winding's rated voltage
    impedances: tuple[complex, ...] = ()  # of its one pair of windings, or of hv-mv, hv-lv and mv-lv, in any one unit


def positions_between(low: float, high: float, present: float) -> list[float]:
    """Return the positions in whole steps from `low` to `high`, and the present one; only that if they are too many."""
    if high - low > _MOST_POSITIONS:
        return [present]
    return sorted({low + step for step in range(math.floor(high - low) + 1)} | {high, present})


def tap_table_fields(
    subject: object, positions: list[float], present: float, at: Callable[[float], TapPosition | None], draft: Draft
) -> Row:
    """Return `tap_pos`, its range and `tap_table`, for a transformer whose nameplate holds at the present position.

    `at` gives None for a position that the file does not describe. If only the present one is left, the tap is fixed.
    """
    draft.reserve_positions(len(positions))
    nameplate = at(present)
    assert nameplate is not None
    rows = [_table_row(position, at(position), nameplate) for position in positions]
    # A position that cannot be written ends the range, since its neighbours would be interpolated across it.
    first = last = positions.index(present)
    while first > 0 and rows[first - 1]:
        first -= 1
    while last < len(rows) - 1 and rows[last + 1]:
        last += 1
    if first == last:
        draft.remark(subject, "the tap is fixed where it is, as its other positions are not known", "fixed_tap")
    elif last - first + 1 < len(rows):
        draft.remark(subject, "the tap's range ends before a position whose data cannot be used", "fixed_tap")
    span = {"tap_min": positions[first], "tap_max": positions[last]}
    return {"tap_pos": present, **span, "tap_table": rows[first : last + 1]}


def _table_row(position: float, values: TapPosition | None, nameplate: TapPosition) -> Row | None:
    if values is None or abs(values.factor) < 1e-9:
        return None
    row: Row = {"tap_pos": position, "ratio": abs(values.factor)}
    if shift_deg := math.degrees(cmath.phase(values.factor)):
        row["shift_deg"] = shift_deg
    if values.impedances == nameplate.impedances:
        return row
    pairs = list(zip(values.impedances, nameplate.impedances, strict=True))
    r_factors = [_quotient(own.real, rated.real) for own, rated in pairs]
    x_factors = [_quotient(own.imag, rated.imag) for own, rated in pairs]
    if not (all(factor >= 0 for factor in r_factors) and all(factor > 0 for factor in x_factors)):
        return None
    if len(pairs) == 1:
        return row | {"r_factor": r_factors[0], "x_factor": x_factors[0]}
    return row | {"pair_r_factors": r_factors, "pair_x_factors": x_factors}


def _quotient(value: float, rated: float) -> float:
    """Return the factor that makes `value` of `rated`, or NaN if there is none."""
    if abs(rated) < 1e-15:
        return 1.0 if abs(value) < 1e-15 else math.nan
    return value / rated
