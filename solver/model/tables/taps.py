"""These are the fields and the arithmetic of tap changers, for transformers and branches."""

from collections import defaultdict
from collections.abc import Iterator
from operator import itemgetter
from typing import NamedTuple

import numpy as np

from gridsolve.solver.errors import Notice
from gridsolve.solver.model.fields import (
    list_of,
    non_negative,
    number,
    positive,
    record,
    three,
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
    pair_r_factors=three(non_negative(), "Three windings only: scale the resistances hv–mv, hv–lv and mv–lv."),
    pair_x_factors=three(positive(), "Three windings only: scale the reactances hv–mv, hv–lv and mv–lv."),
)
_PAIR_KEYS = ("pair_r_factors", "pair_x_factors")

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


class _TapTable(NamedTuple):
    """One `tap_table` as arrays, with all the rows that have it."""

    rows: Array
    positions: Array  # in rising order
    effects: Array  # by field of a `TapEffect`, and position
    pair_factors: Array | None  # three for the resistances and three for the reactances, by position

    def at(self, tap_pos: Array, columns: Array) -> list[Array]:
        """Interpolate each of the columns at the present positions of this table's rows."""
        return [np.interp(tap_pos[self.rows], self.positions, column) for column in columns]


@per_table
def _tap_tables(table: Table) -> list[_TapTable]:
    """Return each distinct `tap_table` once. Thousands of rows may have the very same list from their type."""
    if "tap_table" not in table.columns:
        return []
    rows_by_list = defaultdict(list)
    for row in table.given("tap_table").nonzero()[0].tolist():
        rows_by_list[id(table["tap_table"][row])].append(row)
    tap_tables = []
    for rows in rows_by_list.values():
        entries = sorted(table["tap_table"][rows[0]], key=itemgetter("tap_pos"))
        columns = np.array(list(map(itemgetter("tap_pos", *TapEffect._fields), entries)), dtype=float).T.copy()
        by_pair = None
        if any(entry[key] for entry in entries for key in _PAIR_KEYS):
            factors = [[entry[key] or (1, 1, 1) for key in _PAIR_KEYS] for entry in entries]
            by_pair = np.array(factors, dtype=float).reshape(-1, 6).T.copy()
        tap_tables.append(_TapTable(np.array(rows), columns[0], columns[1:], by_pair))
    return tap_tables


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
    for tap_table in _tap_tables(table):
        effect[:, tap_table.rows] = tap_table.at(position, tap_table.effects)
    return TapEffect(*effect)


@per_table
def pair_factors(table: Table) -> tuple[Array, Array]:
    """Return the present tap's factors on the resistance and on the reactance, by row and pair of windings."""
    factors = np.ones((6, len(table)))
    for tap_table in _tap_tables(table):
        if tap_table.pair_factors is not None:
            factors[:, tap_table.rows] = tap_table.at(table["tap_pos"], tap_table.pair_factors)
    return factors[:3].T, factors[3:].T


def nearly_bypassed(branches: Table, base_mva: float) -> Array:
    """Mark the branches that have so little impedance at their present position that they may join their buses."""
    effect = tap_effect(branches)
    return np.hypot(branches["r_pu"] * effect.r_factor, branches["x_pu"] * effect.x_factor) * 100 / base_mva < 1e-8


@per_table
def tap_range(table: Table) -> tuple[Array, Array]:
    """Return each row's lowest and highest tap position; NaN where it is not known."""
    low, high = table["tap_min"].copy(), table["tap_max"].copy()
    for rows, positions, *_ in _tap_tables(table):
        low[rows] = np.fmax(low[rows], positions[0])
        high[rows] = np.fmin(high[rows], positions[-1])
    return low, high


def tap_errors(table: Table) -> Iterator[Notice]:
    for rows, positions, _, by_pair in _tap_tables(table):
        if (np.diff(positions) == 0).any():
            for row in rows.tolist():
                yield table.notice(row, "tap_table", "conflicting_fields", "tap_table has a tap_pos twice.")
        if by_pair is not None and table.name != "transformers3w":
            for row in rows.tolist():
                yield table.notice(row, "tap_table", "conflicting_fields", "factors by pair are for transformers3w.")
        present = table["tap_pos"][rows]
        for row in rows[(present < positions[0]) | (present > positions[-1])].tolist():
            words = f"tap_pos is outside tap_table, which runs from {positions[0]:g} to {positions[-1]:g}."
            yield table.notice(row, "tap_pos", "out_of_range", words)
    if "tap_pos" in table.columns:
        sizes = [key for key in ("tap_step_percent", "tap_step_kv", "tap_step_deg", "tap_table") if key in table.fields]
        words = f"{' or '.join(sizes)} is required with a tap_pos other than 0."
        yield from table.errors((table["tap_pos"] != 0) & ~table.given(*sizes), sizes[0], "missing_field", words)
        words = "tap_pos leaves the winding no voltage."
        yield from table.errors(tap_effect(table).ratio <= 0, "tap_pos", "out_of_range", words)
