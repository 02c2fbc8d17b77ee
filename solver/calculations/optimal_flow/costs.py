"""What a machine costs per hour, by its power in MW."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from gridsolve.solver.errors import Notice
from gridsolve.solver.model.table import Array, Table

COST_FIELDS = ("cost_fixed_per_h", "cost_per_mwh", "cost_per_mw2h", "cost_points")
# Rounded points make slopes fall a little; by more than this share it is meant.
_SLOPE_MAY_FALL = 1e-3


@dataclass(frozen=True)
class Curve:
    """A piecewise linear cost. It is linear between its points, and goes on beyond the last ones."""

    p_mw: Array
    cost_per_h: Array

    @classmethod
    def of(cls, points: list[dict[str, float]]) -> "Curve":
        return cls(*np.array([(point["p_mw"], point["cost_per_h"]) for point in points], dtype=float).T)

    @property
    def slopes(self) -> Array:
        return np.diff(self.cost_per_h) / np.diff(self.p_mw)

    def piece(self, p_mw: Array | float, upwards: bool = True) -> Array:
        """Return the number of the piece in which a power lies. At a corner, `upwards` takes the one above."""
        return np.searchsorted(self.p_mw[1:-1], p_mw, "right" if upwards else "left")

    def at(self, p_mw: float) -> float:
        piece = self.piece(p_mw)
        return float(self.cost_per_h[piece] + self.slopes[piece] * (p_mw - self.p_mw[piece]))


@dataclass(frozen=True)
class Costs:
    """The costs of one table's rows: c₀ + c₁·P + c₂·P². A row with a curve has zeros for these."""

    fixed: Array
    linear: Array
    quadratic: Array
    curves: dict[int, Curve]

    @classmethod
    def of(cls, table: Table, counted: Array) -> "Costs":
        """Read the costs of the marked rows. The others cost nothing."""
        listed = (table.given("cost_points") & counted).nonzero()[0].tolist()
        curves = {row: Curve.of(table["cost_points"][row]) for row in listed}
        fixed, linear, quadratic = (table[key] * counted for key in COST_FIELDS[:3])
        return cls(fixed, linear, quadratic, curves)

    @classmethod
    def none(cls, count: int) -> "Costs":
        return cls(np.zeros(count), np.zeros(count), np.zeros(count), {})

    def at(self, p_mw: Array) -> Array:
        """Return each row's cost per hour."""
        cost = self.fixed + p_mw * (self.linear + p_mw * self.quadratic)
        for row, curve in self.curves.items():
            cost[row] = curve.at(p_mw[row])
        return cost

    def marginal(self, p_mw: Array, upwards: bool) -> Array:
        """Return each row's cost of one more MWh. At a corner, that is the slope on the side that `upwards` names."""
        slope = self.linear + 2 * self.quadratic * p_mw
        for row, curve in self.curves.items():
            slope[row] = curve.slopes[curve.piece(p_mw[row], upwards)]
        return slope

    def errors(self, table: Table, dispatched: Array) -> Iterator[Notice]:
        """Yield what is wrong with the costs. Only those of the `dispatched` rows need to be convex."""
        words = "cost_per_mw2h is negative, so the cost is not convex."
        yield from table.errors(dispatched & (self.quadratic < 0), "cost_per_mw2h", "not_convex", words)
        for row, curve in self.curves.items():
            if (np.diff(curve.p_mw) <= 0).any():
                yield table.notice(row, "cost_points", "out_of_range", "along cost_points, p_mw must rise.")
                continue
            highest = np.maximum.accumulate(curve.slopes)
            falling = (curve.slopes < highest - _SLOPE_MAY_FALL * abs(highest)).nonzero()[0]
            if dispatched[row] and len(falling):
                at = falling[0]
                words = (
                    f"the slope of cost_points falls from {highest[at]:g} to {curve.slopes[at]:g} per MWh at"
                    f" {curve.p_mw[at]:g} MW, so the cost is not convex."
                )
                yield table.notice(row, "cost_points", "not_convex", words)
