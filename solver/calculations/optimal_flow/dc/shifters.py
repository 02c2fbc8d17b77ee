"""The phase shifters that a DC redispatch may move, and the way from their continuous angles to whole tap positions."""

from collections.abc import Iterator
from math import ceil, floor
from typing import NamedTuple

import numpy as np

from gridsolve.solver.errors import Notice, refuse
from gridsolve.solver.grid.balanced import BalancedGrid
from gridsolve.solver.model.case import Case
from gridsolve.solver.model.network import Network, with_rows
from gridsolve.solver.model.table import Array
from gridsolve.solver.model.tables.taps import tap_effect, tap_range
from gridsolve.solver.study.base import Options
from gridsolve.solver.study.regions import RowFinder
from gridsolve.solver.study.restrictions import conducting

# A shifter that the continuous problem moves by less than this stays where it is.
_UNMOVED_DEG = 1e-4


class Shifter(NamedTuple):
    """One phase shifter. Its angle is linear in the tap position between the `positions` listed here."""

    table: str
    row: int
    tapped_end: int
    cost_per_deg: float
    positions: Array  # rising, from its lowest whole position to its highest
    shifts_deg: Array  # at each of them: how far the tapped winding is ahead of where it is now

    def reach_deg(self, sign: int) -> float:
        """How far it can advance its angle, or with a sign of −1 retard it."""
        return max(float((sign * self.shifts_deg).max()), 0)

    def whole_positions(self, shift_deg: float) -> list[int]:
        """Return the whole tap positions on either side of a shift, and none if that is no shift at all."""
        if abs(shift_deg) < _UNMOVED_DEG:
            return []
        order = np.argsort(self.shifts_deg)
        position = np.interp(shift_deg, self.shifts_deg[order], self.positions[order])
        return sorted({floor(position), ceil(position)})

    def cost_per_h(self, position: int) -> float:
        return self.cost_per_deg * abs(float(np.interp(position, self.positions, self.shifts_deg)))

    def at(self, position: int) -> Case:
        return Case.of_values(self.table, "tap_pos", np.array([self.row]), float(position))


def _shifter(network: Network, name: str, row: int, cost_per_deg: float) -> Shifter:
    """Its `positions` are NaN if it has no range."""
    table = network[name]
    low, high = (bound[row] for bound in tap_range(table))
    corners = [entry["tap_pos"] for entry in table["tap_table"][row] or ()]
    positions = np.unique(np.clip([low, high, *corners], np.ceil(low), np.floor(high)))
    copies = with_rows(network, name, np.full(len(positions), row))[name].with_columns({"tap_pos": positions})
    shifts_deg = tap_effect(copies).shift_deg - tap_effect(table).shift_deg[row]
    tapped_end = int(name == "transformers" and table["tap_side"][row] == "lv")
    return Shifter(name, row, tapped_end, cost_per_deg, positions, shifts_deg)


def _errors(network: Network, shifter: Shifter) -> Iterator[Notice]:
    table = network[shifter.table]
    for key, bound in zip(("tap_min", "tap_max"), tap_range(table), strict=True):
        if np.isnan(bound[shifter.row]):
            yield table.notice(shifter.row, key, "missing_field", f"{key} is required, as it is among the shifters.")
            return
    if not np.ptp(shifter.shifts_deg) > 0:
        words = (
            "it is among the shifters, so it needs a tap_step_deg or a tap_table, and two steps that differ in angle."
        )
        yield table.notice(shifter.row, "tap_step_deg", "missing_field", words)


def chosen_shifters(network: Network, grid: BalancedGrid, options: Options) -> list[Shifter]:
    """Return those of the option `shifters` that carry power. Raises `InvalidInput` if one is no phase shifter."""
    finder = RowFinder(network)
    named = finder.rows(options["shifters"] or {}, "/options/shifters")
    refuse(finder.errors)
    cost_per_deg = options["shifter_cost_per_deg"]
    shifters = [_shifter(network, name, row, cost_per_deg) for name, rows in named.items() for row in rows]
    refuse(error.under("/network") for each in shifters for error in _errors(network, each))
    return [each for each in shifters if conducting(grid, each.table)[each.row]]
