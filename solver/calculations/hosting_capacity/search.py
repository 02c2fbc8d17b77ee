"""The search for one bus's hosting capacity: the plant grows from 0 MW until it meets the first limit.

Each trial size comes from straight lines through the last two states (see `study/headroom.py`). A voltage that rises
and falls again lies below such a line, so the search stops short of its peak and cannot jump over a violation. Near
the end, a parabola through the last three states refines the size. Most buses take three or four flows.
"""

from cmath import phase, rect
from collections.abc import Generator
from typing import NamedTuple

import numpy as np

from gridsolve.solver.flows.state import Flow
from gridsolve.solver.linalg.jit import bare_kernel, kernel
from gridsolve.solver.model.table import Array
from gridsolve.solver.study.headroom import Headroom, Limit

# How far below the true capacity the answer may lie: as a share of it, at the nose, and in any case.
_SHARE, _SHARE_AT_NOSE, _LEAST_MW = 9e-5, 5e-4, 8e-6
# A line through two states is trusted for the last bit of the way if they are no further apart than this share.
_CLOSE = 0.1
# A trial that moves a voltage this many strides may have found another branch of solutions.
_MOST_STRIDES = 3
# A parabola may move a trial by this share of its size. That is too little to jump over a violation that matters.
_MOST_BENDING = 0.03

NO_SOLUTION = Limit("no_solution", "", -1)


class State(NamedTuple):
    """The solution with a plant of some size."""

    p_mw: float
    v: Array
    z: Array  # the quantities that limits are about
    flow: Flow  # this one's, or the nearest below it that was solved alone; a start for the next


class Trial(NamedTuple):
    """A flow that a search asks for."""

    plant: int
    p_mw: float
    start: Array  # a guess at its voltages
    near: Flow  # a solved flow to start from if it must be solved alone


class Capacity(NamedTuple):
    """The largest plant that fits, and what stops it."""

    p_mw: float
    limit: Limit
    vm_pu: Array  # the voltages among the quantities at that size


class Plan(NamedTuple):
    """What one search goes by."""

    plant: int
    probe_mw: float  # a plant small enough to show the slopes at 0 MW
    mva_per_mw: float
    stride_pu: float  # the most that a trial is meant to move a voltage
    most_mw: float
    end: Limit  # what `most_mw` stands for


def _tolerance_mw(p_mw: float, share: float = _SHARE) -> float:
    return max(share * p_mw, _LEAST_MW)


@bare_kernel
def _largest_move_pu(v: Array, before: Array) -> float:
    """Both are the real and imaginary parts of all voltages."""
    largest = 0.0
    for i in range(len(v)):
        largest = max(largest, abs(v[i] - before[i]))
    return largest


def _lagrange_weights(a: float, b: float, c: float, x: float) -> tuple[float, float, float]:
    """Return what the values at a, b and c count for at x: on their parabola, or on a line if two are the same."""
    if b == c:
        return 0.0, 0.0, 1.0
    if a in (b, c):
        return 0.0, (x - c) / (b - c), (x - b) / (c - b)
    return (
        (x - b) * (x - c) / ((a - b) * (a - c)),
        (x - a) * (x - c) / ((b - a) * (b - c)),
        (x - a) * (x - b) / ((c - a) * (c - b)),
    )


@kernel
def _blend(first: Array, second: Array, third: Array, a: float, b: float, c: float) -> Array:
    blend = np.empty_like(first)
    for i in range(len(first)):
        blend[i] = a * first[i] + b * second[i] + c * third[i]
    return blend


def _voltage_move_pu(one: State, other: State) -> float:
    return _largest_move_pu(one.v.reshape(-1).view(float), other.v.reshape(-1).view(float))


class Search:
    """The state of one search. `fits` is the largest plant known to fit, and `breaks` the smallest known not to."""

    def __init__(self, plan: Plan, headroom: Headroom, base: State) -> None:
        self._plan = plan
        self._headroom = headroom
        self._fits = base
        self._solved = base, base, base  # the last three states that were solved
        self._breaks: tuple[State, Limit] | None = None
        self._overshoots = 0  # trials in a row that broke a limit
        self._longest_mw = np.inf  # the furthest that a trial may go beyond `fits`, once one has had no solution
        self._failed_last = False

    def run(self) -> Generator[list[Trial], list[State | None], Capacity]:
        plan = self._plan
        outcome: float | Limit = min(plan.probe_mw, plan.most_mw) if plan.most_mw > 0 else plan.end
        is_probe = True
        while not isinstance(outcome, Limit):
            (state,) = yield [Trial(plan.plant, outcome, self._guess(outcome), self._fits.flow)]
            if state is None or (move_pu := _voltage_move_pu(state, self._fits)) > _MOST_STRIDES * plan.stride_pu:
                outcome = self._after_failure(outcome)
            elif is_probe and (pushed := self._pushed_by(state)):
                outcome = pushed
            else:
                is_probe = False
                self._solved = *self._solved[1:], state
                outcome = self._after_solution(state, move_pu)
        vm_pu = self._fits.z[self._headroom.bounds.quantities.voltages].real.copy()
        return Capacity(self._fits.p_mw, outcome, vm_pu)

    def _guess(self, p_mw: float) -> Array:
        first, second, third = self._solved
        weights = _lagrange_weights(first.p_mw, second.p_mw, third.p_mw, p_mw)
        return _blend(first.v.ravel(), second.v.ravel(), third.v.ravel(), *weights).reshape(third.v.shape)

    def _bent(self, room_mw: float, circle: int) -> float:
        """Correct the room that a straight line leaves, by the last three values of the quantity that limits it.

        The power is taken as a parabola of that quantity, as it nearly is: P = U·(U − U₀)/R.
        """
        first, second, third = self._solved
        if first is second or not room_mw < self._plan.most_mw:
            return room_mw
        bounds = self._headroom.bounds
        place, centre = bounds.place.item(circle), bounds.centre.item(circle)
        offsets = [state.z.item(place) - centre for state in self._solved]
        p_mw = self._fits.p_mw + room_mw
        a, b, c = _lagrange_weights(first.p_mw, second.p_mw, third.p_mw, p_mw)
        outwards = rect(1, phase(a * offsets[0] + b * offsets[1] + c * offsets[2]))
        sizes = [(offset / outwards).real for offset in offsets]
        a, b, c = _lagrange_weights(sizes[0], sizes[1], sizes[2], bounds.radius.item(circle))
        correction_mw = a * first.p_mw + b * second.p_mw + c * third.p_mw - p_mw
        return room_mw + correction_mw if abs(correction_mw) < min(_MOST_BENDING * p_mw, room_mw) else room_mw

    def _pushed_by(self, probe: State) -> Limit | None:
        base_z = self._fits.z
        if not len(self._headroom.broken):
            return None
        return self._headroom.most_pushed(base_z, probe.z - base_z, probe.p_mw * self._plan.mva_per_mw)

    # The next methods return the size to try next, or the limit at which the search ends.

    def _after_failure(self, tried_mw: float) -> float | Limit:
        """The size that failed is not ruled out, as the flow may yet find it from a nearer start."""
        span_mw = tried_mw - self._fits.p_mw
        if span_mw <= _tolerance_mw(tried_mw, _SHARE_AT_NOSE):
            return NO_SOLUTION
        self._longest_mw = span_mw / 2
        self._failed_last = True
        return self._fits.p_mw + self._longest_mw

    def _after_solution(self, state: State, move_pu: float) -> float | Limit:
        before = self._fits
        span_mw = state.p_mw - before.p_mw
        room_mw, circle = self._headroom.next_limit(before.z, state.z, span_mw)
        if room_mw < span_mw:
            return self._after_violation(state, self._headroom.bounds.limit(circle), self._bent(room_mw, circle))

        self._fits = state
        self._headroom = self._headroom.after(before.z, state.z)
        self._overshoots = 0
        if not self._failed_last:
            self._longest_mw *= 2
        self._failed_last = False
        if state.p_mw >= self._plan.most_mw:
            return self._plan.end
        stride_mw = self._plan.stride_pu * span_mw / move_pu if move_pu else np.inf
        return self._onwards(room_mw - span_mw, circle, span_mw, min(stride_mw, self._longest_mw))

    def _onwards(self, room_mw: float, circle: int, span_mw: float, longest_mw: float) -> float | Limit:
        """`room_mw` is what is left by the line through `fits` and the state `span_mw` below it."""
        fits = self._fits
        tolerance_mw = _tolerance_mw(fits.p_mw)
        gap_mw = np.inf
        if self._breaks is not None:
            breaks, limit = self._breaks
            gap_mw = breaks.p_mw - fits.p_mw
            if gap_mw <= tolerance_mw:
                return limit
            if gap_mw < span_mw or room_mw >= gap_mw:
                span_mw = gap_mw
                room_mw, circle = self._headroom.next_limit(fits.z, breaks.z, gap_mw)
        if room_mw <= tolerance_mw and span_mw <= _CLOSE * fits.p_mw:
            return self._headroom.bounds.limit(circle)
        return self._short_of(min(self._bent(room_mw, circle), longest_mw, gap_mw))

    def _after_violation(self, state: State, limit: Limit, room_mw: float) -> float | Limit:
        self._breaks = state, limit
        self._overshoots += 1
        span_mw = state.p_mw - self._fits.p_mw
        if span_mw <= _tolerance_mw(state.p_mw):
            return limit
        room_mw = min(room_mw, span_mw)
        if self._overshoots > 2:  # the lines keep promising too much, so go back further each time
            back_mw = (span_mw - room_mw + _LEAST_MW) * 2.0 ** (self._overshoots - 2)
            room_mw = min(room_mw, max(span_mw - back_mw, span_mw / 2))
        return self._short_of(room_mw)

    def _short_of(self, room_mw: float) -> float:
        """Aim just inside the limit, so that the answer is a size at which a flow has kept it."""
        fits_mw = self._fits.p_mw
        aim_mw = min(fits_mw + room_mw, 2 * self._plan.most_mw)
        aim_mw = max(aim_mw - _tolerance_mw(aim_mw) / 5, fits_mw + 0.9 * _tolerance_mw(fits_mw))
        return min(aim_mw, self._plan.most_mw)
