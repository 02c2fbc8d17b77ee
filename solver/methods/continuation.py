"""Following the balanced load flow while its schedule grows, round the nose too: pseudo-arclength continuation.

With a = J⁻¹·f and b = ∂x/∂λ from one factorization, Newton's step is Δx = −a + b·Δλ. It is kept at right angles to
the tangent t from which it was predicted, which gives Δλ = t·a / t·b even where J is all but singular.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from gridsolve.solver.linalg.factor import SingularMatrix
from gridsolve.solver.methods.equations import BalancedState, Equations
from gridsolve.solver.methods.newton import factored_jacobian, newton_correction, response_to
from gridsolve.solver.model.table import Array

_CORRECTIONS = 8
_MOST_TRIALS = 80
_SHORTEST_BRACKET = 1e-9


class Point(NamedTuple):
    """This is a solution on the PV curve, with its tangent: the change per unit of length along the curve."""

    state: BalancedState
    growth: float
    by_length: Array  # Δθ + jΔln|V| by node
    growth_by_length: float
    corrections: int = 0

    def reversed(self) -> "Point":
        return self._replace(by_length=-self.by_length, growth_by_length=-self.growth_by_length)


def _dot(one: Array, other: Array) -> float:
    return float(one.view(float) @ other.view(float))


def _moved(v: Array, change: Array) -> Array:
    return v * np.exp(1j * change.conj())


@dataclass(frozen=True)
class Branch:
    """This is the curve of the solutions of `equations` when `growth` times `direction` is added to their schedule."""

    equations: Equations
    direction: Array
    # Of the growth in a length. It may be tiny: it only keeps a growth that moves no voltage from having none.
    weight: float

    def state(self, v: Array, growth: float) -> BalancedState:
        return BalancedState(replace(self.equations, schedule=self.equations.schedule + growth * self.direction), v)

    def _derivatives(self, state: BalancedState) -> tuple[Array, Array]:
        vm, factor = abs(state.v), factored_jacobian(state)
        added = self.direction[:, 0] + vm * (self.direction[:, 1] + vm * self.direction[:, 2])
        return newton_correction(state, factor), response_to(state, factor, added)

    def _point(self, state: BalancedState, growth: float, by_growth: Array) -> Point:
        length = np.hypot(_dot(by_growth, by_growth) ** 0.5, self.weight)
        return Point(state, growth, by_growth / length, 1 / length)

    def rising_from(self, v: Array, growth: float) -> Point:
        """Return the point of the solution `v`, with a tangent that heads towards more growth."""
        state = self.state(v, growth)
        return self._point(state, growth, self._derivatives(state)[1])

    def predicted(self, origin: Point, length: float) -> tuple[BalancedState, float]:
        growth = origin.growth + length * origin.growth_by_length
        return self.state(_moved(origin.state.v, length * origin.by_length), growth), growth

    def along(self, origin: Point, length: float) -> Point | None:
        """Find the solution at this length along `origin`'s tangent, heading the same way. Return None if it fails."""
        state, growth = self.predicted(origin, length)
        for corrections in range(_CORRECTIONS):
            try:
                correction, by_growth = self._derivatives(state)
            except SingularMatrix:
                return None
            ahead = _dot(origin.by_length, by_growth) + self.weight**2 * origin.growth_by_length
            if state.mismatch.within_tolerance and corrections:
                point = self._point(state, growth, by_growth)._replace(corrections=corrections)
                return point if ahead > 0 else point.reversed()
            change = _dot(origin.by_length, correction) / ahead
            growth += change
            state = self.state(_moved(state.v, by_growth * change - correction), growth)
        return None


class Trial(NamedTuple):
    """This is a point that was tried on the curve, with its margins to the limits."""

    length: float
    point: Point
    margins: Array


def first_zero(
    at: Callable[[float], Trial | None], low: Trial, high: Trial, slack: Array, tolerance: float
) -> tuple[Trial, int]:
    """Find where the first margin runs out, and which. At `high`, one is more than its `slack` below zero.

    Regula falsi on the margin that promises the earliest zero; where one end of the bracket stays, halving.
    """
    crossed, width, stuck = high.margins < -slack, high.length - low.length, 0
    for _ in range(_MOST_TRIALS):
        rows = crossed.nonzero()[0]
        before, after = np.maximum(low.margins[rows], 0), high.margins[rows]
        shares = before / (before - after)
        first, share = int(rows[shares.argmin()]), shares.min()
        if low.margins[first] <= tolerance:
            return low, first
        if after.min() >= -tolerance or high.length - low.length < _SHORTEST_BRACKET * width:
            break
        trial = at(low.length + (0.5 if abs(stuck) > 2 else share) * (high.length - low.length))
        trial = trial or at((low.length + high.length) / 2)
        if trial is None:
            raise SingularMatrix("the curve is lost between two of its points")
        beyond = (trial.margins < -slack) | (crossed & (trial.margins < 0))
        stuck = 0 if abs(stuck) > 2 else max(stuck, 0) + 1 if beyond.any() else min(stuck, 0) - 1
        low, high, crossed = (low, trial, beyond) if beyond.any() else (trial, high, crossed)
    return high, first
