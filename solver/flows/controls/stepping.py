"""Tap changers and switched shunts as an outer loop: they move one position a round, until each is in its band."""

from collections.abc import Iterator
from functools import partial
from typing import Generic, Protocol, TypeVar

import numpy as np

from gridsolve.solver.errors import CalculationFailed, Notice
from gridsolve.solver.flows.controls.bands import controlled_elements, present_steps
from gridsolve.solver.flows.controls.continuous import ContinuousControls
from gridsolve.solver.flows.controls.outer_loop import run_outer_loop
from gridsolve.solver.flows.controls.quantities import QUANTITIES, controlled_values, outside, working
from gridsolve.solver.flows.state import ControlOutcome, Flow
from gridsolve.solver.model.table import Array, ids_at
from gridsolve.solver.model.values import quoted

F = TypeVar("F", bound=Flow)

# A move of one position that is worth less than this, in per unit, has no effect.
_LEAST_EFFECT_PU = 1e-4
# The moves that are tried in turn to learn a control's effect: their direction, and how many positions they skip.
_PROBES = ((1, 0), (-1, 0), (1, 1), (-1, 1))
_MOST_TURNS = 2
# No real control has such a range; one that is still moving by then counts as hunting.
_MOST_ROUNDS = 2000
_WORDS = {
    "at_limit": "it has no step left",
    "hunting": "it is hunting, as its band is narrower than a step or another control works against it",
    "no_effect": "a step has no effect on it, as at a bus whose voltage is held or on a radial phase shifter",
}


class Steppable(Protocol[F]):
    """A flow that can be solved with the controlled elements at other positions."""

    trial_share: float  # of one position, by which `trial_flows` is to be tried

    def flow_at(self, positions: Array, near: F) -> F:
        """Raises `CalculationFailed` if there is none."""
        ...

    def trial_flows(self, flow: F, positions: Array, controls: Array) -> Iterator[Flow]:
        """For each of these controls, the flow when it alone goes to its entry in `positions`. An estimate will do."""
        ...


class DiscreteControlLoop(Generic[F]):
    """The controls of one flow on their way into their bands. Arrays are by control, or by quantity and control."""

    def __init__(self, solver: Steppable[F], flow: F) -> None:
        self._solver = solver
        self._network = flow.network
        self._elements = controlled_elements(flow.network)
        self._working = working(flow)
        self._start = present_steps(flow.network)
        self._positions = self._start
        self._continuous = ContinuousControls(flow.network)
        self._rounds = 0
        count = len(self._start)
        self._last_move = np.zeros(count)
        self._last_distance = np.zeros(count)
        self._turns = np.zeros(count)
        self._hunting = np.zeros(count, dtype=bool)
        self._no_effect = np.zeros(count, dtype=bool)
        per_unit = [[self._network.base_mva if quantity.is_power else 1] for quantity in QUANTITIES]
        self._least_effect = _LEAST_EFFECT_PU * np.array(per_unit)
        # What one position up does to each quantity. It is NaN until it is needed, and holds only for as long as
        # the same machines are at their reactive limits.
        self._effects = np.full((len(QUANTITIES), count), np.nan)
        self._effects_at_limit = flow.at_limit

    def _has_room(self, move: Array | int) -> Array:
        after = self._positions + move
        return (self._elements.lowest <= after) & (after <= self._elements.highest)

    def _learn_effects(self, flow: F, wanted: Array) -> None:
        if flow.at_limit is not None and not np.array_equal(flow.at_limit, self._effects_at_limit):  # type: ignore[arg-type]
            self._effects[:] = np.nan
            self._effects_at_limit = flow.at_limit
        unknown = wanted & np.isnan(self._effects).all(axis=0)
        for direction, skipped in _PROBES:
            if not unknown.any():
                return
            reach = skipped + 1 if skipped else self._solver.trial_share
            move = direction * reach * self._has_room(direction * (skipped + 1))
            if len(controls := np.flatnonzero(unknown & (move != 0))):
                trials = self._solver.trial_flows(flow, self._positions + move, controls)
                for row, trial in zip(controls, trials, strict=True):
                    change = controlled_values(trial, np.arange(len(move)) == row) - self._values
                    self._effects[:, row] = change[:, row] * direction / reach
            # A changer may have through positions, with the same ratio as their neighbours, and a bank a tiny step.
            is_flat = self._elements.tabulated & ~(abs(self._effects) >= self._least_effect).any(axis=0)
            unknown &= np.isnan(self._effects).all(axis=0) | is_flat

    def next_move(self, state: F) -> Array | None:
        """The move is −1, 0 or 1 position for each control. Continuous ones come to rest before any other moves."""
        self._values = controlled_values(state, self._working)
        self._distances = self._continuous.within_tolerance(outside(self._network, self._values))
        self._rounds += 1
        self._hunting |= self._rounds > _MOST_ROUNDS
        if not self._distances.any():
            return None
        # Of a control's bands, the first that is broken decides.
        quantity = (self._distances != 0).argmax(axis=0)
        control = np.arange(len(quantity))
        distance = self._distances[quantity, control] * ~self._hunting * ~self._continuous.rows
        try:
            trial_flows = partial(self._solver.trial_flows, state)
            positions = self._continuous.next_positions(self._positions, self._values, self._distances, trial_flows)
            if positions is not None:
                return positions - self._positions
            self._learn_effects(state, distance != 0)
        except CalculationFailed as error:
            raise self._failure(abs(self._distances).sum(axis=0), error) from error
        effect = self._effects[quantity, control]
        self._no_effect = abs(effect) < self._least_effect[quantity, 0]
        wish = -np.sign(np.nan_to_num(distance * effect)) * ~self._no_effect
        return self._whose_turn(wish * self._has_room(wish), abs(distance))

    def _whose_turn(self, wish: Array, distance: Array) -> Array | None:
        """Of the controls that wish to move, those of the lowest `order` do so, unless they are hunting."""
        order = self._network["controls"]["order"]
        while wish.any():
            move = wish * (order == order[wish != 0].min())
            self._turns += move * self._last_move < 0
            giving_up = (move != 0) & (self._turns > _MOST_TURNS)
            self._hunting |= giving_up
            # Of its last two positions, one that gives up keeps the one that was nearer the band.
            staying = giving_up & (distance <= self._last_distance)
            wish[staying] = 0
            move[staying] = 0
            if (moving := move != 0).any():
                self._last_move[moving] = move[moving]
                self._last_distance[moving] = distance[moving]
                return move
        return None

    def solved_after(self, move: Array, state: F) -> F:
        # Rounding must not take a continuous control past the end of its range.
        within_range = np.clip(self._positions + move, self._elements.lowest, self._elements.highest)
        self._positions = np.where(self._continuous.rows & (move != 0), within_range, self._positions + move)
        try:
            return self._solver.flow_at(self._positions, state)
        except CalculationFailed as error:
            raise self._failure(move, error) from error

    def _failure(self, move: Array, error: CalculationFailed) -> CalculationFailed:
        moved = ids_at(self._network["controls"], np.flatnonzero(move))
        who = ", ".join(map(quoted, moved[:3])) + (f" and {len(moved) - 3} more" if len(moved) > 3 else "")
        detail = f"{error.detail} That was after a step of the controls {who}; before it there was a solution."
        return CalculationFailed(error.code, detail, error.diagnostics | {"moved_controls": moved})

    def outcome(self) -> ControlOutcome:
        """How each control ended, once the loop has come to rest."""
        is_outside = np.count_nonzero(self._distances, axis=0) > 0
        status = np.where(self._working, "in_band", "off").astype("U9")
        warnings: list[Notice] = []
        if is_outside.any():
            continuous = self._continuous
            no_effect = np.where(continuous.rows, continuous.no_effect, self._no_effect)
            reason = np.select([self._hunting | continuous.hunting, no_effect], ["hunting", "no_effect"], "at_limit")
            status[is_outside] = reason[is_outside]

            def words(row: int) -> str:
                quantity = (self._distances[:, row] != 0).argmax()
                value = f"{QUANTITIES[quantity].field} is {self._values[quantity, row]:.5g}"
                return f"{value}, outside its band: {_WORDS[status[row]]}."

            warnings += self._network["controls"].warnings(is_outside, "", "control_out_of_band", words)
        moves = abs(self._positions - self._start)[~self._continuous.rows].sum()
        return ControlOutcome(self._positions, status, float(moves), warnings)


def settle(solver: Steppable[F], flow: F) -> F:
    """The flow that the controls lead to from this one."""
    loop = DiscreteControlLoop(solver, flow)
    flow = run_outer_loop(loop, flow)
    flow.settled = loop.outcome()
    return flow
