"""What storage and curtailment do within one time step: peak shaving first, then curtailment.

Both are searches in the sense of `study/trials.py`. Powers are injections, and arrays run over the flexible rows.
"""

from collections.abc import Generator
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, TypeVar

import numpy as np

from gridsolve.solver.model.table import Array
from gridsolve.solver.study.headroom import ON_THE_LIMIT, PUSHING_SHARE, Bounds

# A band's edge counts as met within this.
BAND_TOLERANCE_MW = 5e-6
# A storage that moves its element by less than this share of its own power cannot hold that band.
_LEAST_EFFECT = 1e-3
# A cleared limit ends inside by at most this much: for a voltage in per unit, for a loading in percent.
_CLEARED_PU, _CLEARED_PERCENT = 1e-6, 1e-3
# A row that stops because it pushes too little ends this near to the threshold.
_FADED = 2e-5
# How hard a row pushes changes as the rows go down. Between these values that may matter, so it is measured again.
_NEAR_THRESHOLD = (0.6 * PUSHING_SHARE, 1.6 * PUSHING_SHARE)
_NO_ROOM_MW = 1e-9
_MOST_TRIALS = 30
_MOST_HALVINGS = 6
_ROUNDS, _ROUNDS_PER_ROW = 40, 4


class State(NamedTuple):
    """A time step's solution at some set powers."""

    set_mw: Array
    delivered_mw: Array  # less than that where an inverter's curve or rating withholds some
    v: Array
    z: Array  # the quantities that limits are about
    watched_mw: Array  # the power through the element of each row's band; NaN without one


class Request(NamedTuple):
    """A flow that a search asks for."""

    step: int
    set_mw: Array
    start: Array  # the voltages of a solution nearby


class Rules(NamedTuple):
    """What the flexible rows are to do."""

    band_min_mw: Array  # NaN without one
    band_max_mw: Array
    curtailable: Array
    order: Array
    probe_mw: Array  # a change small enough to show the slopes
    bounds: Bounds  # the overvoltages and overloads
    has_curves: bool  # whether inverters or reactive limits may change the slopes abruptly


Answer = TypeVar("Answer")
Search = Generator[list[Request], list[State | None], Answer]


@dataclass(frozen=True)
class _Round:
    """Some rows go down together, each by the same share of its room, until the first of them stops."""

    rows: Array
    violated: Bounds  # with each radius in the middle of where a cleared limit may end
    pushes: Array  # by row and violated circle


def _cleared_within(bounds: Bounds) -> Array:
    return np.where(bounds.is_overload, _CLEARED_PERCENT, _CLEARED_PU)


def _fading_share(violated: Bounds, z: Array, slope: Array, effects: Array) -> Array:
    """Return, by row and circle, how far along `slope` the row's push on an overload falls to the threshold.

    With the loading a + jb measured against the direction in which the row moves it, the push is proportional to
    a/|a + jb|. So it meets the threshold where a = ±κ·b, and both a and b go linearly.
    """
    effect = effects[:, violated.place]
    cos = (PUSHING_SHARE - _FADED / 2) / (abs(effect) * violated.rated_mva / 100)
    kappa = cos / np.sqrt(1 - cos**2)
    now, change = z[violated.place] * effect.conj(), slope[violated.place] * effect.conj()
    share = np.full(effect.shape, np.inf)
    for sign in (1, -1):
        falls = change.real + sign * kappa * change.imag
        share = np.where(falls < 0, np.fmin(share, -(now.real + sign * kappa * now.imag) / falls), share)
    return share


class StepDispatch:
    """The dispatch of one time step, from its solution at the scheduled powers. The two arrays are each row's range."""

    def __init__(self, step: int, rules: Rules, state: State, lowest_mw: Array, highest_mw: Array) -> None:
        self._step = step
        self._rules = rules
        self._state = state
        self._lowest_mw = lowest_mw
        self._highest_mw = highest_mw
        self._effects: dict[int, Array] = {}  # by row: what 1 MW more does to the quantities
        self._measured_at: dict[int, State] = {}

    def run(self) -> Search[State]:
        """Return the state in which the time step ends."""
        for row in np.flatnonzero(np.isfinite(self._state.watched_mw)).tolist():
            yield from self._shave_peak(row)
        if self._rules.curtailable.any():
            yield from self._curtail()
        return self._state

    def _with(self, rows: Array | int, p_mw: Array | float) -> Request:
        set_mw = self._state.set_mw.copy()
        set_mw[rows] = p_mw
        return Request(self._step, set_mw, self._state.v)

    def _move(self, rows: Array | int, p_mw: Array | float) -> Search[float]:
        """Go to these powers, or towards them as far as the flow has a solution. Return the share of the way."""
        start_mw = self._state.delivered_mw[rows]
        for halvings in range(_MOST_HALVINGS):
            share = 0.5**halvings
            (state,) = yield [self._with(rows, p_mw + (1 - share) * (start_mw - p_mw))]
            if state is not None:
                self._state = state
                return share
        return 0.0

    def _shave_peak(self, row: int) -> Search[None]:
        """Move one storage until its element is at the nearest edge of its band, by the secant method."""
        rules, watched_mw = self._rules, self._state.watched_mw[row]
        edge_mw = np.fmin(np.fmax(watched_mw, rules.band_min_mw[row]), rules.band_max_mw[row])
        if abs(watched_mw - edge_mw) <= BAND_TOLERANCE_MW or self._lowest_mw[row] == self._highest_mw[row]:
            return
        p_mw = self._state.delivered_mw[row]
        (other,) = yield [self._with(row, p_mw - np.copysign(rules.probe_mw[row], p_mw))]
        for _ in range(_MOST_TRIALS):
            state = self._state
            p_mw, error_mw = state.delivered_mw[row], state.watched_mw[row] - edge_mw
            if other is None or abs(error_mw) <= BAND_TOLERANCE_MW:
                return
            slope = (other.watched_mw[row] - state.watched_mw[row]) / (other.delivered_mw[row] - p_mw)
            next_mw = np.clip(p_mw - error_mw / slope, self._lowest_mw[row], self._highest_mw[row])
            if not _LEAST_EFFECT < abs(slope) < np.inf or abs(next_mw - p_mw) < _NO_ROOM_MW:
                return
            yield from self._move(row, next_mw)
            other = state

    def _measure(self, rows: Array) -> Search[None]:
        """Find the effect of each of these rows in the present state, from a flow with a little less of it."""
        state, probe_mw = self._state, self._rules.probe_mw
        wanted = [row for row in rows.tolist() if self._measured_at.get(row) is not state]
        if not wanted:
            return
        probes = yield [self._with(row, state.delivered_mw[row] - probe_mw[row]) for row in wanted]
        for row, probe in zip(wanted, probes, strict=True):
            self._effects[row] = (state.z - (probe or state).z) / probe_mw[row]
            self._measured_at[row] = state

    def _effects_of(self, rows: Array) -> Array:
        return np.array([self._effects[row] for row in rows.tolist()])

    def _pushes(self, rows: Array, violated: Bounds) -> Search[Array]:
        """Mark, by row and circle, what these rows push. Earlier measurements serve where they leave no doubt."""
        in_doubt: Any = np.ones(len(rows), dtype=bool)
        if not self._rules.has_curves and all(row in self._effects for row in rows.tolist()):
            push = violated.push(self._state.z, self._effects_of(rows), 1.0)
            if push.max() > _NEAR_THRESHOLD[1]:  # a violation is given up only on new measurements
                in_doubt = ((push > _NEAR_THRESHOLD[0]) & (push < _NEAR_THRESHOLD[1])).any(axis=1)
        yield from self._measure(rows[in_doubt])
        return violated.push(self._state.z, self._effects_of(rows), 1.0) > PUSHING_SHARE

    def _next_round(self, violated: Bounds) -> Search[_Round | None]:
        """Return the rows of the lowest order that have room and push a violation, if there are any."""
        rules = self._rules
        has_room = rules.curtailable & (self._state.delivered_mw - self._lowest_mw > _NO_ROOM_MW)
        for order in np.unique(rules.order[has_room]).tolist():
            rows = np.flatnonzero(has_room & (rules.order == order))
            pushes = yield from self._pushes(rows, violated)
            if (pushing := pushes.any(axis=1)).any():
                aimed = replace(violated, radius=violated.radius - _cleared_within(violated) / 2)
                return _Round(rows[pushing], aimed, pushes[pushing])
        return None

    def _curtail(self) -> Search[None]:
        bounds = self._rules.bounds
        allowed = bounds.radius + ON_THE_LIMIT
        for _ in range(_ROUNDS + _ROUNDS_PER_ROW * len(self._lowest_mw)):
            violated = np.flatnonzero(bounds.size(self._state.z) > allowed)
            if not len(violated):
                return
            allowed[violated] = bounds.radius[violated]  # once violated, a limit must end inside
            next_round = yield from self._next_round(bounds.only(violated))
            if next_round is None:
                return
            yield from self._go_down(next_round)

    def _first_stop(self, going: _Round, slope: Array) -> tuple[float, bool, bool]:
        """Find where the first row stops pushing any violation, if the quantities go on along `slope`.

        Return the share of the rooms up to there, whether the present state is near enough to it, and whether the row
        stops because its push has faded rather than because a limit is cleared.
        """
        violated, z = going.violated, self._state.z
        enters, leaves = violated.crossings(z, z + slope)
        ends = cleared = np.broadcast_to(np.where(leaves > 0, enters, np.inf), going.pushes.shape)
        if violated.is_overload.any():
            ends = np.fmin(cleared, _fading_share(violated, z, slope, self._effects_of(going.rows)))
        ends = np.where(going.pushes, ends, -np.inf)
        row = int(ends.max(axis=1).argmin())
        circle = int(ends[row].argmax())
        has_faded = ends[row, circle] < cleared[row, circle]
        if has_faded:
            push = violated.push(z, self._effects[going.rows[row]], 1.0)[circle]
            is_near = PUSHING_SHARE - _FADED < push <= PUSHING_SHARE
        else:
            miss = abs(violated.size(z)[circle] - violated.radius[circle])
            is_near = miss < 0.4 * _cleared_within(violated)[circle]
        return float(ends[row, circle]), bool(is_near), bool(has_faded)

    def _go_down(self, going: _Round) -> Search[None]:
        """Run one round. The share that is too small and the one that is too large close in on its end."""
        start_mw = self._state.delivered_mw[going.rows]
        room_mw = start_mw - self._lowest_mw[going.rows]
        slope = -room_mw @ self._effects_of(going.rows)
        share, too_small, too_large = 0.0, 0.0, np.inf
        for _ in range(_MOST_TRIALS):
            further, is_near, has_faded = self._first_stop(going, slope)
            if has_faded and share:
                yield from self._measure(going.rows)
                further, is_near, _ = self._first_stop(going, slope)
            if (is_near and share) or (further >= 0 and share == 1):
                return
            if further >= 0:
                too_small = share
            else:
                too_large = share
            aim = min(share + further, 1.0)
            if not too_small < aim < too_large:
                aim = (too_small + min(too_large, 1.0)) / 2
            before = self._state
            way = yield from self._move(going.rows, start_mw - aim * room_mw)
            if not way or aim == share:
                return
            slope = (self._state.z - before.z) / (way * (aim - share))
            share = aim if way == 1 else share + way * (aim - share)
