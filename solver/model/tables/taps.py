"""These are the fields and the arithmetic of tap changers, for transformers and branches."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from gridsolve.solver.errors import Notice
from gridsolve.solver.model.fields import (
    list_of,
    non_negative,
    number,
    positive,
    record,
)
from gridsolve.solver.model.table import Array, Table, otherwise, per_table

_TAP_ROW = record(
    "TapRow",
    "One position of a tap changer.",
    tap_pos=number("The position.", required=True),
    ratio=positive("Scales the tapped winding's voltage.", default=1),
    shift_deg=number("Advances the tapped winding's voltage.", default=0),
    r_factor=non_negative("Scales its resistance.", default=1),
    x_factor=positive("Scales its reactance.", default=1),
)

TAPS = {
    "tap_pos": number("Tap position; 0 is neutral.", default=0),
    "tap_min": number("Lowest tap position."),
    "tap_max": number("Highest tap position."),
    "tap_step_percent": number("Change of the winding's rated voltage per step."),
    "tap_step_deg": number("A phase shifter's advance of the tapped winding per step."),
    "tap_table": list_of(_TAP_ROW, "What each position does, instead of step sizes; linear between.", min_length=1),
}
TAP_ALTERNATIVES = ("tap_step_percent | tap_step_kv", "tap_step_percent tap_step_kv tap_step_deg | tap_table")
TAP_ORDER = (("tap_min", "tap_pos"), ("tap_pos", "tap_max"))


class TapEffect(NamedTuple):
    """A tap effect is what each row's present position does to its tapped winding."""

    ratio: Array
    shift_deg: Array
    r_factor: Array
    x_factor: Array


def _tabulated(table: Table) -> dict[int, Array]:
    """Return, by row that has a `tap_table`, its positions in rising order, and below them a `TapEffect` of each."""
    keys = ("tap_pos", *TapEffect._fields)
    return {
        row: np.array(sorted([each[key] for key in keys] for each in table["tap_table"][row])).T
        for row in table.given("tap_table").nonzero()[0].tolist()
    }


def _step_ratio(table: Table) -> Array:
    """Return how much one tap position changes each row's ratio."""
    by_percent = table["tap_step_percent"] / 100
    if "tap_step_kv" not in table.columns:
        return otherwise(by_percent, 0)
    on_side = table["tap_side"][:, None] == np.array(table.sides)
    rated_kv = np.where(on_side, table.stacked("vn_{}_kv", table.sides), 0).sum(axis=1)
    return otherwise(by_percent, table["tap_step_kv"] / rated_kv, 0)


@per_table
def tap_effect(table: Table) -> TapEffect:
    """Return the effect of each row's present tap position."""
    position = table["tap_pos"]
    effect = np.ones((len(TapEffect._fields), len(table)))
    effect[0] += position * _step_ratio(table)
    effect[1] = position * otherwise(table.columns.get("tap_step_deg", np.zeros(1)), 0)
    for row, (positions, *columns) in _tabulated(table).items():
        effect[:, row] = [np.interp(position[row], positions, column) for column in columns]
    return TapEffect(*effect)


def nearly_bypassed(branches: Table, base_mva: float) -> Array:
    """Mark the branches that have so little impedance at their present position that they may join their buses."""
    effect = tap_effect(branches)
    return np.hypot(branches["r_pu"] * effect.r_factor, branches["x_pu"] * effect.x_factor) * 100 / base_mva < 1e-8


@per_table
def tap_range(table: Table) -> tuple[Array, Array]:
    """Return each row's lowest and highest tap position; NaN where it is not known."""
    low, high = table["tap_min"].copy(), table["tap_max"].copy()
    for row, (positions, *_) in _tabulated(table).items():
        low[row], high[row] = np.fmax(low[row], positions[0]), np.fmin(high[row], positions[-1])
    return low, high


def tap_faults(table: Table) -> Iterator[Notice]:
    for row, (positions, *_) in _tabulated(table).items():
        if (np.diff(positions) == 0).any():
            yield table.notice(row, "tap_table", "conflicting_fields", "tap_table has a tap_pos twice.")
        if not positions[0] <= table["tap_pos"][row] <= positions[-1]:
            words = f"tap_pos is outside tap_table, which runs from {positions[0]:g} to {positions[-1]:g}."
            yield table.notice(row, "tap_pos", "out_of_range", words)
    if "tap_pos" in table.columns:
        sizes = [key for key in ("tap_step_percent", "tap_step_kv", "tap_step_deg", "tap_table") if key in table.fields]
        words = f"{' or '.join(sizes)} is required with a tap_pos other than 0."
        yield from table.faults((table["tap_pos"] != 0) & ~table.given(*sizes), sizes[0], "missing_field", words)
        words = "tap_pos leaves the winding no voltage."
        yield from table.faults(tap_effect(table).ratio <= 0, "tap_pos", "out_of_range", words)
