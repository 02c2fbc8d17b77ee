"""The way from the base case to the end, event by event."""

import math
from functools import partial
from typing import NamedTuple

import numpy as np

from gridsolve.solver.calculations.loadability.direction import Direction
from gridsolve.solver.calculations.loadability.margins import LIMIT_KINDS, TOLERANCE, Event, Margins
from gridsolve.solver.errors import CalculationFailed
from gridsolve.solver.flows.balanced import BalancedFlow
from gridsolve.solver.flows.balanced_equations import at_limits, balanced_equations
from gridsolve.solver.grid.set_points import SetPoints
from gridsolve.solver.linalg.factor import SingularMatrix
from gridsolve.solver.linalg.pattern import summed
from gridsolve.solver.methods.continuation import Branch, Point, Trial, first_zero
from gridsolve.solver.model.table import Array
from gridsolve.solver.study.base import Options
from gridsolve.solver.study.progress import report_progress

# The most that one advance moves a logarithm of a magnitude, and an angle.
_LONGEST = (0.03, 0.15)
_SHORTEST_SHARE = 1e-7
_EASY_CORRECTIONS = 3
_MOST_POINTS = 2000
_POINTS_PER_NODE = 10
_LEAST_POINTS = 12
# With hundreds of machines reaching limits, the curve keeps a point only for so much more growth.
_NOTICEABLE = 1.01
# Lengths along the tangent that show which way a margin goes: after a machine has switched, and at the start.
_PROBE = 1e-6
_FIRST_PROBE = 1e-4
_SIDES = {"q_min": -1, "q_max": 1}


class _Segment(NamedTuple):
    """The piece of the curve between two points of the path."""

    branch: Branch
    origin: Point
    length: float


class Path:
    """The continuation from the base flow. `run` fills `limits`, and leaves the last point in `point`."""

    def __init__(self, base: BalancedFlow, set_points: SetPoints, direction: Direction, options: Options) -> None:
        network, grid = base.network, base.grid
        self._base = base
        self._set_points = set_points
        self._max_growth = options["max_growth"]
        self._stop_at_limit = options["stop_at"] == "first_limit"
        self._free = balanced_equations(network, grid, set_points, base.state.equations.tolerance_pu)
        self._margins = Margins(base, set_points, direction, options)
        by_node = summed(grid.topology.bus_node, direction.by_bus, grid.topology.size)
        self._branch = Branch(base.state.equations, by_node, 1e-3 / self._max_growth)
        self._share = 0.5  # of the longest advance
        self._segments: list[_Segment] = []  # the first few
        self._curve = [(0.0, abs(base.v))]
        self.limits: list[tuple[Event, float]] = []

    def run(self) -> str:
        """Follow the curve to its end, and return the kind of that end."""
        try:
            self.point = self._branch.rising_from(self._base.v, 0.0)
            if self._stop_at_limit and (pushed := self._pushed_at_start()):
                return self._meet(pushed)
            steepest = self.point.growth_by_length
            for _ in range(_MOST_POINTS + _POINTS_PER_NODE * len(self._base.v)):
                report_progress(1 - self.point.growth_by_length / steepest)
                event = self._advance()
                if event and (end := self._meet(event)):
                    self._curve.append((self.point.growth, abs(self.point.state.v)))
                    return end
                if event is None or event.kind in LIMIT_KINDS or self.point.growth > _NOTICEABLE * self._curve[-1][0]:
                    self._curve.append((self.point.growth, abs(self.point.state.v)))
        except SingularMatrix as error:
            raise self._lost() from error
        raise self._lost()

    def _pushed_at_start(self) -> Event | None:
        length = _FIRST_PROBE * min(1, self._max_growth / self.point.growth_by_length)
        return self._margins.pushed_at_start(*self._branch.predicted(self.point, length))

    def _lost(self) -> CalculationFailed:
        growth = self._curve[-1][0]
        detail = f"The flow has a solution up to a growth of {growth:.6g}, but could not be followed from there."
        return CalculationFailed("not_converged", detail, {"reason": "stalled", "growth": growth})

    def _trial(self, origin: Point, length: float) -> Trial | None:
        point = self._branch.along(origin, length)
        return point and Trial(length, point, self._margins.at(point))

    def _next_point(self) -> Trial:
        """Go as far as the corrector finds easy, and no further than just past the greatest growth."""
        origin = self.point
        speed = max(abs(origin.by_length.imag).max() / _LONGEST[0], abs(origin.by_length.real).max() / _LONGEST[1])
        to_the_end = (1.01 * self._max_growth - origin.growth) / origin.growth_by_length
        longest = min(1 / speed, to_the_end) if speed else to_the_end
        while self._share > _SHORTEST_SHARE:
            trial = self._trial(origin, self._share * longest)
            if trial and self._is_near(origin, trial):
                self._share = min(1, self._share * (2 if trial.point.corrections <= _EASY_CORRECTIONS else 1))
                return trial
            self._share /= 2
        raise self._lost()

    def _is_near(self, origin: Point, trial: Trial) -> bool:
        """Tell whether the trial is close enough that the corrector cannot have jumped to other solutions."""
        live = self._base.energized
        change = np.log(trial.point.state.v[live] / origin.state.v[live])
        return abs(change.real).max() < 2 * _LONGEST[0] and abs(change.imag).max() < 2 * _LONGEST[1]

    def _advance(self) -> Event | None:
        """Move to the next point, or to the first event before it, which is then returned."""
        origin = self.point
        reached = self._next_point()
        event = None
        if (reached.margins < -self._margins.slack).any():
            start = Trial(0, origin, self._margins.at(origin))
            reached, index = first_zero(partial(self._trial, origin), start, reached, self._margins.slack, TOLERANCE)
            event = self._margins.event(index)
        if len(self._segments) <= _LEAST_POINTS and reached.length:
            self._segments.append(_Segment(self._branch, origin, reached.length))
        self.point = reached.point
        self._margins.move_to(self.point)
        return event

    def _meet(self, event: Event) -> str:
        """Deal with an event, and return how the path ends here; an empty text if it goes on."""
        if event.kind in LIMIT_KINDS:
            self.limits.append((event, self.point.growth))
            self._margins.forget(event.kind)
            return "limit" if self._stop_at_limit else ""
        if event.kind in ("nose", "max_growth"):
            return event.kind
        self._switch(event)
        return "reactive_limit" if self.point.growth_by_length <= 0 else ""

    def _switch(self, event: Event) -> None:
        """The path goes on where the machines have no cause to switch back, be that towards less growth."""
        base, margins = self._base, self._margins
        node = event.row
        v = self.point.state.v.copy()
        at_limit = np.asarray(margins.at_limit)
        if event.kind in _SIDES:
            way_back = "released"
        elif at_limit[node] > 0:
            way_back = "q_max"
        else:
            way_back = "q_min"
        at_limit[node] = _SIDES.get(event.kind, 0)
        v[node] *= self._set_points.vm_pu[node] / abs(v[node])
        equations = at_limits(base.network, base.grid, self._set_points, self._free, at_limit)
        self._branch = Branch(equations, self._branch.direction, self._branch.weight)
        point = self._branch.rising_from(v, self.point.growth)
        probe = point._replace(state=self._branch.predicted(point, _PROBE)[0])
        here, ahead = (margins.at(each)[margins.index(way_back, node)] for each in (point, probe))
        self.point = point.reversed() if ahead < here else point

    def curve(self) -> tuple[Array, Array]:
        """Return the growths, and the magnitudes by point and node. A short path gets points between its own."""
        points = dict(self._curve)
        parts = 0
        if len(points) < _LEAST_POINTS:
            parts = math.ceil(_LEAST_POINTS / max(len(self._segments), 1)) + 1
        for branch, origin, length in self._segments:
            between = (branch.along(origin, length * part / parts) for part in range(1, parts))
            points |= {point.growth: abs(point.state.v) for point in between if point}
        return np.array(sorted(points)), np.array([points[growth] for growth in sorted(points)])
