"""The rounds in which taps and shunts move, a whole step at a time, until each is in its band or can do no more."""

from collections.abc import Iterator
from typing import Protocol, TypeVar

import numpy as np

from gridsolve.solver.errors import CalculationFailed, Notice
from gridsolve.solver.flows.controls.bands import controlled_elements, present_steps
from gridsolve.solver.flows.controls.quantities import BANDS, outside, readings, working
from gridsolve.solver.flows.state import ControlOutcome, Flow
from gridsolve.solver.model.table import Array, ids_at
from gridsolve.solver.model.values import quoted

F = TypeVar("F", bound=Flow)

# A step that is worth less than this, in per unit, has no effect.
_LEAST_EFFECT_PU = 1e-4
# The steps that are tried in turn to learn what one does: their direction, and how many flat ones come before.
_PROBES = ((1, 0), (-1, 0), (1, 1), (-1, 1))
_MOST_TURNS = 2
# No real control has such a range; one that is still moving by then counts as hunting.
_MOST_ROUNDS = 2000
_WORDS = {
    "at_limit": "it has no step left",
    "hunting": "it is hunting, as its band is narrower than a step or another control works against it",
    "no_effect": "a step has no effect on it, as at a bus whose voltage is held or on a radial phase shifter",
}

# By the state of the reactive limits: what one step up does to each reading, NaN until it is needed.
Effects = dict[bytes, Array]


class Steppable(Protocol[F]):
    trial_share: float  # of a step, by which `trial_flows` is to be tried

    def flow_at(self, steps: Array, near: F) -> F:
        """Raises `CalculationFailed` if there is none."""
        ...

    def trial_flows(self, flow: F, steps: Array, controls: Array) -> Iterator[Flow]:
        """For each of these controls, the flow when it alone goes to its entry in `steps`. An estimate will do."""
        ...


class _Rounds:
    """The memory of one settling; arrays are by control."""

    def __init__(self, flow: Flow, effects: Effects) -> None:
        self.network, self.elements, self.effects = flow.network, controlled_elements(flow.network), effects
        self.on, self.steps = working(flow), present_steps(flow.network)
        self.last_move, self.turns, self.last_distance = np.zeros((3, len(self.steps)))
        self.hunting, self.no_effect = np.zeros((2, len(self.steps)), dtype=bool)
        self.least = _LEAST_EFFECT_PU * np.array([[self.network.base_mva if band.is_power else 1] for band in BANDS])

    def has_room(self, move: Array | int) -> Array:
        return (self.elements.lowest <= self.steps + move) & (self.steps + move <= self.elements.highest)

    def effects_of(self, solver: Steppable[F], flow: F, values: Array, wanted: Array) -> Array:
        key = b"" if flow.at_limit is None else flow.at_limit.astype(np.int8).tobytes()
        if key not in self.effects:
            self.effects.clear()
        known = self.effects.setdefault(key, np.full(values.shape, np.nan))
        due = wanted & np.isnan(known).all(axis=0)
        for direction, passed in _PROBES if due.any() else ():
            reach = passed + 1 if passed else solver.trial_share
            move = direction * reach * self.has_room(direction * (passed + 1))
            if len(controls := (due & (move != 0)).nonzero()[0]):
                for row, trial in zip(controls, solver.trial_flows(flow, self.steps + move, controls), strict=True):
                    change = (readings(trial, np.arange(len(move)) == row) - values)[:, row]
                    known[:, row] = change * direction / reach
            # A changer may have through positions, with the same ratio as their neighbours, and a bank a tiny step.
            is_flat = self.elements.tabulated & ~(abs(known) >= self.least).any(axis=0)
            due &= np.isnan(known).all(axis=0) | is_flat
        return known

    def moves(self, solver: Steppable[F], flow: F, values: Array, distances: Array) -> Array:
        """What the controls do next; all 0 once they have settled."""
        deciding = (distances != 0).argmax(axis=0), np.arange(len(self.steps))
        distance = distances[deciding] * ~self.hunting
        effect = self.effects_of(solver, flow, values, distance != 0)[deciding]
        self.no_effect = abs(effect) < self.least[deciding[0], 0]
        wish = -np.sign(np.nan_to_num(distance * effect)) * ~self.no_effect
        wish *= self.has_room(wish)
        order = self.network["controls"]["order"]
        while wish.any():
            due = wish * (order == order[wish != 0].min())
            self.turns += due * self.last_move < 0
            giving_up = (due != 0) & (self.turns > _MOST_TURNS)
            self.hunting |= giving_up
            # Of its last two steps, one that gives up keeps the one that was nearer the band.
            staying = giving_up & (abs(distance) <= self.last_distance)
            wish[staying] = due[staying] = 0
            if due.any():
                self.last_move[due != 0], self.last_distance[due != 0] = due[due != 0], abs(distance)[due != 0]
                return due
        return wish

    def outcome(self, start: Array, values: Array, distances: Array) -> ControlOutcome:
        broken = np.count_nonzero(distances, axis=0) > 0
        status = np.where(self.on, "in_band", "off").astype("U9")
        warnings: list[Notice] = []
        if broken.any():
            status[broken] = np.where(self.hunting, "hunting", np.where(self.no_effect, "no_effect", "at_limit"))[
                broken
            ]

            def words(row: int) -> str:
                band = (distances[:, row] != 0).argmax()
                return f"{BANDS[band].field} is {values[band, row]:.5g}, outside its band: {_WORDS[status[row]]}."

            warnings += self.network["controls"].warnings(broken, "", "control_out_of_band", words)
        return ControlOutcome(self.steps, status, float(abs(self.steps - start).sum()), warnings)


def _failure(flow: Flow, moves: Array, error: CalculationFailed) -> CalculationFailed:
    moved = ids_at(flow.network["controls"], moves.nonzero()[0])
    who = ", ".join(map(quoted, moved[:3])) + (f" and {len(moved) - 3} more" if len(moved) > 3 else "")
    detail = f"{error.detail} That was after a step of the controls {who}; before it there was a solution."
    return CalculationFailed(error.code, detail, error.diagnostics | {"moved_controls": moved})


def settle(solver: Steppable[F], flow: F, effects: Effects) -> F:
    """From the flow at the first steps. `effects` may be kept from one call to the next on the same grid."""
    rounds, start, count = _Rounds(flow, effects), present_steps(flow.network), 0
    while True:
        values = readings(flow, rounds.on)
        distances = outside(flow.network, values)
        rounds.hunting |= (count := count + 1) > _MOST_ROUNDS
        moves = abs(distances).sum(axis=0)  # until they are known, a failure is laid to all that are out of band
        try:
            if not moves.any() or not (moves := rounds.moves(solver, flow, values, distances)).any():
                flow.settled = rounds.outcome(start, values, distances)
                return flow
            rounds.steps = rounds.steps + moves
            flow = solver.flow_at(rounds.steps, flow)
        except CalculationFailed as error:
            raise _failure(flow, moves, error) from error
