"""A primal-dual interior-point method with a filter line search, after Wächter and Biegler (2006).

    minimise Σ slope·y + curvature·y²   such that   c(x, y) = 0,  low ≤ y ≤ high

x is free. Each y enters one constraint, and linearly: it is an output, or the slack or excess of an inequality.
So a Newton step eliminates y, and leaves [[H, Jᵀ], [J, −compliance]] for the program to solve on its own pattern.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol, TypeVar

import numpy as np

from gridsolve.solver.model.table import Array

# Both in the steepest slope. Multipliers that outgrow it so are those of constraints that cannot be met.
_FIRST_BARRIER = 0.01
_MOST_MULTIPLIER = 1e5
_LAST_BARRIER = 1e-8
# A solution for this barrier is good to some 1e-6 of the cost, and serves where rounding keeps the last from being met.
_ACCEPTABLE_BARRIER = 1e-6
_PATIENCE = 15
_FEASIBLE = 1e-9
# On every variable and constraint. It shortens steps that nothing else bounds, and does not move the solution.
_PROXIMAL = 1e-8
# Times the barrier, on H's diagonal: until there are multipliers, nothing else bends the first steps.
_CAUTION = 10.0
_PUSH = 0.01
_HALVINGS = 12
_MOST_FORCED_STEPS = 8
_MOST_SHIFT = 1e14
_UNBOUNDED = 1e6


@dataclass(frozen=True)
class Variables:
    """The bounded variables y, with an entry for each."""

    constraint: Array  # the one that each enters
    low: Array
    high: Array
    slope: Array
    curvature: Array
    start: Array


class Point(Protocol):
    """A program at some x and y."""

    @property
    def residual(self) -> Array: ...

    @property
    def coefficient(self) -> Array:
        """∂c/∂y, each in its own constraint."""
        ...


P = TypeVar("P", bound=Point)


class Linearization(Protocol):
    """A program's derivatives at one point, which can solve for a Newton step."""

    gradient: Array  # Jᵀλ
    stationarity: float  # its largest entry, each on the scale of a multiplier

    def factor(self, compliance: Array, shift: float) -> bool:
        """Factor with `shift` added to H's diagonal. Return False unless a Newton step would head for a minimum."""
        ...

    def solve(self, by_x: Array, by_constraint: Array) -> tuple[Array, Array]: ...


class Program(Protocol[P]):
    """What the method needs to know of an optimization problem."""

    variables: Variables
    start: Array  # x
    has_corners: bool
    rounding: Array  # by constraint: a residual that rounding alone explains

    def at(self, x: Array, y: Array, barrier: float) -> P:
        """Evaluate the constraints. A program with corners may round them, the less the smaller the barrier is."""
        ...

    def linearized(self, point: P, multipliers: Array) -> Linearization: ...


class Solution(NamedTuple):
    """The point at which the method has ended, and why it has."""

    x: Array
    y: Array
    multipliers: Array
    point: Any
    iterations: int
    stop: str  # converged, unbounded, iteration_limit, stalled or singular_matrix


class _NewtonStep(NamedTuple):
    """A direction in which to change the unknowns and the multipliers."""

    x: Array
    y: Array
    multipliers: Array


def _longest(values: Array, change: Array, share: float) -> float:
    """Return the length, up to 1, at which `change` takes no more than this share off any of the positive `values`."""
    fastest = (-change / values).max(initial=0.0)
    return 1.0 if fastest <= share else share / fastest


class InteriorPoint:
    """One run of the method on one program. `z` are the multipliers of the bounds on y."""

    def __init__(self, program: Program[Any]) -> None:
        self._program = program
        self._variables = program.variables
        low = self._variables.low
        high = self._variables.high
        below = np.isfinite(low)
        above = np.isfinite(high)
        self._bounded = np.concatenate([below.nonzero()[0], above.nonzero()[0]])
        self._sign = np.repeat([1.0, -1.0], [below.sum(), above.sum()])
        self._bound = np.concatenate([low[below], high[above]])
        # The barrier alone would drive these without end; a cost that fades with it holds them.
        self._tether = (
            1e-2 * (below != above) * (np.bincount(self._variables.constraint) > 1)[self._variables.constraint]
        )
        push = _PUSH * np.minimum(high - low, 1)
        self.x = program.start
        self.y = np.clip(self._variables.start, low + push, high - push)
        self._steepest = abs(self._variables.slope).max(initial=1 / _FIRST_BARRIER)
        self.barrier = _FIRST_BARRIER * self._steepest
        self._point = program.at(self.x, self.y, self.barrier)
        self.multipliers = np.zeros(len(self._point.residual))
        self.z = np.full(len(self._bound), self.barrier)
        self._shift = 0.0
        self._forced_steps = 0
        self._filter: list[tuple[float, float]] = []
        self._most_violation = 1e4 * max(1.0, abs(self._point.residual).sum())

    def run(self, limit: int, report: Callable[[float], None]) -> Solution:
        """Iterate at most `limit` times. `report` hears how far the barrier has fallen, from 0 to 1."""
        acceptable: Solution | None = None
        stop = "iteration_limit"
        first = self.barrier
        for iteration in range(limit):
            linear = self._program.linearized(self._point, self.multipliers)
            while self._is_centred(linear):
                if self.barrier <= _ACCEPTABLE_BARRIER and self._is_feasible(100 * _FEASIBLE):
                    acceptable = self._solution(iteration, "converged")
                if self.barrier <= _LAST_BARRIER:
                    if self._is_feasible(_FEASIBLE):
                        return self._solution(iteration, "converged")
                    break
                self.barrier = self._next_barrier()
                self._filter = []
                if self._program.has_corners:
                    self._point = self._program.at(self.x, self.y, self.barrier)
                    linear = self._program.linearized(self._point, self.multipliers)
            report(np.log(self.barrier / first) / np.log(_LAST_BARRIER / first))
            if acceptable and iteration > acceptable.iterations + _PATIENCE:
                break
            if trouble := self._iterate(linear):
                stop = trouble
                break
        return acceptable or self._solution(iteration, stop)

    def _next_barrier(self) -> float:
        """Lower the barrier ever faster. With corners it goes evenly, as one that sharpens fast throws Newton off."""
        lower = self.barrier / 3 if self._program.has_corners else min(self.barrier / 5, self.barrier**1.5)
        return max(lower, _ACCEPTABLE_BARRIER if self.barrier > _ACCEPTABLE_BARRIER else _LAST_BARRIER)

    def _solution(self, iterations: int, stop: str) -> Solution:
        return Solution(self.x, self.y, self.multipliers, self._point, iterations, stop)

    def _gaps(self, y: Array) -> Array:
        """Return how far y is from each of its bounds."""
        return self._sign * (y[self._bounded] - self._bound)

    def _by_variable(self, by_bound: Array) -> Array:
        return np.bincount(self._bounded, by_bound, len(self.y))

    @property
    def _curvature(self) -> Array:
        return self._variables.curvature + self.barrier * self._tether

    def _merit(self, y: Array) -> float:
        """Return the cost with the logarithmic barrier added."""
        return y @ (self._variables.slope + self._curvature * y) - self.barrier * np.log(self._gaps(y)).sum()

    def _merit_gradient(self, z: Array) -> Array:
        return self._variables.slope + 2 * self._curvature * self.y - self._by_variable(self._sign * z)

    def _pull(self) -> Array:
        """Return the constraints' share of ∂L/∂y."""
        return self._point.coefficient * self.multipliers[self._variables.constraint]

    def _is_feasible(self, tolerance: float) -> bool:
        return bool((abs(self._point.residual) <= tolerance + self._program.rounding).all())

    def _is_centred(self, linear: Linearization) -> bool:
        """Tell whether the problem is solved well enough for this barrier."""
        allowed = 10 * self.barrier
        size = max(1.0, abs(self.multipliers).mean() / 100)
        return (
            self._is_feasible(allowed)
            and abs(self._gaps(self.y) * self.z - self.barrier).max(initial=0) <= allowed * size
            and max(linear.stationarity, abs(self._merit_gradient(self.z) + self._pull()).max(initial=0))
            <= max(allowed, 1e-6) * size
        )

    def _factor(self, linear: Linearization, compliance: Array) -> bool:
        """Factor, adding to the Hessian until the Newton step heads for a minimum. Return False if none does."""
        if linear.factor(compliance, _CAUTION * self.barrier):
            return True
        shift, growth = (self._shift / 3, 8) if self._shift else (1e-4, 100)
        while not linear.factor(compliance, _CAUTION * self.barrier + shift):
            if (shift := shift * growth) > _MOST_SHIFT:
                return False
        self._shift = max(shift, 1e-10)
        return True

    def _iterate(self, linear: Linearization) -> str:
        """Take one Newton step. Return why there can be no further one, or else an empty text."""
        gaps = self._gaps(self.y)
        rows = self._variables.constraint
        coefficient = self._point.coefficient
        give = 1 / (2 * self._curvature + self._by_variable(self.z / gaps) + _PROXIMAL)
        count = len(self.multipliers)
        if not self._factor(linear, np.bincount(rows, coefficient**2 * give, count) + _PROXIMAL):
            return "singular_matrix"
        descent = self._merit_gradient(self.barrier / gaps)
        force = descent + self._pull()
        moved = np.bincount(rows, coefficient * give * force, count)

        def newton_step_for(residual: Array) -> _NewtonStep:
            x, multipliers = linear.solve(-linear.gradient, moved - residual)
            return _NewtonStep(x, -give * (force + coefficient * multipliers[rows]), multipliers)

        step, length = self._search(newton_step_for, descent)
        change = (self.barrier - self.z * self._sign * step.y[self._bounded]) / gaps - self.z
        z = self.z + _longest(self.z, change, self._to_boundary) * change
        self.x = self.x + length * step.x
        self.y = self.y + length * step.y
        self.multipliers = self.multipliers + length * step.multipliers
        central = self.barrier / self._gaps(self.y)
        self.z = np.clip(z, central * 1e-10, central * 1e10)
        if abs(self.y).max(initial=0) > _UNBOUNDED and self._is_feasible(1.0):
            return "unbounded"
        lost = (
            not abs(self.multipliers).max() < _MOST_MULTIPLIER * self._steepest
            or self._forced_steps > _MOST_FORCED_STEPS
        )
        return "stalled" if lost else ""

    @property
    def _to_boundary(self) -> float:
        return max(0.99, 1 - max(self.barrier, 1e-5))

    def _room(self, step: _NewtonStep) -> float:
        """Return the longest share of a Newton step that keeps y well within its bounds."""
        return _longest(self._gaps(self.y), self._sign * step.y[self._bounded], self._to_boundary)

    def _search(self, newton_step_for: Callable[[Array], _NewtonStep], descent: Array) -> tuple[_NewtonStep, float]:
        """Halve the Newton step until the filter accepts it, and leave the point that it leads to in `_point`."""
        residual = self._point.residual
        step = newton_step_for(self._point.residual)
        now = (abs(residual).sum(), self._merit(self.y))
        room = self._room(step)
        fall = float(-descent @ step.y)
        for halving in range(_HALVINGS):
            length = room / 2**halving
            if self._accepts(step, length, now, fall):
                return step, length
            if halving == 0:  # the constraints' curvature may be all that is wrong: correct for it
                corrected = newton_step_for(length * residual + self._point.residual)
                if self._accepts(corrected, self._room(corrected), now, fall):
                    return corrected, self._room(corrected)
        self._filter = []
        self._forced_steps = self._forced_steps + 1
        length = min(room, 0.1 / max(abs(step.x).max(), 1e-9))
        self._point = self._program.at(self.x + length * step.x, self.y + length * step.y, self.barrier)
        return step, length

    def _accepts(self, step: _NewtonStep, length: float, now: tuple[float, float], fall: float) -> bool:
        """Tell whether the filter accepts this length of a Newton step.

        `now` holds the violation and the merit before it, and `fall` is by how much a whole one lowers the merit.
        """
        y = self.y + length * step.y
        self._point = self._program.at(self.x + length * step.x, y, self.barrier)
        violation = abs(self._point.residual).sum()
        merit = self._merit(y)
        if not (violation < self._most_violation and np.isfinite(merit)):
            return False
        if self.barrier < 1e-3 and violation < 1e-4:  # near the end the merit is lost in rounding
            return True
        if any(violation >= before and merit >= worth for before, worth in self._filter):
            return False
        if now[0] < 1e-4 and fall > 0 and length * fall**2.3 > now[0] ** 1.1:
            return merit <= now[1] - 1e-8 * length * fall
        entry = ((1 - 1e-5) * now[0], now[1] - 1e-8 * now[0])
        if violation > entry[0] and merit > entry[1]:
            return False
        self._filter.append(entry)
        return True
