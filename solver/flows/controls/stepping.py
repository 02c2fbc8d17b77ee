"""Tap changers and switched shunts as an outer loop: they move one position a round, until each is in its band."""

from collections.abc import Iterator
from functools import partial
from typing import Generic, Protocol, TypeVar

import numpy as np

from gridsolve.solver.errors import CalculationFailed, Notice
from gridsolve.solver.flows.controls.bands import controlled_elements, moves_to
from gridsolve.solver.flows.controls.continuous import ContinuousControls
from gridsolve.solver.flows.controls.discrete import DiscreteControls
from gridsolve.solver.flows.controls.outer_loop import run_outer_loop
from gridsolve.solver.flows.controls.quantities import controlled_values, outside, working
from gridsolve.solver.flows.state import ControlOutcome, Flow
from gridsolve.solver.model.table import Array, ids_at
from gridsolve.solver.model.values import quoted

F = TypeVar("F", bound=Flow)

# The moves that are tried in turn to learn a control's effect: their direction, and how many positions they skip.
_PROBES = ((1, 0), (-1, 0), (1, 1), (-1, 1))
# No real control has such a range; one that is still moving by then counts as hunting.
_MOST_ROUNDS = 2000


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
    """The controls of one flow on their way into their bands."""

    def __init__(self, solver: Steppable[F], flow: F) -> None:
        self._solver = solver
        self._network = flow.network
        self._elements = controlled_elements(flow.network)
        self._controls = DiscreteControls.at_start(flow.network, working(flow))
        self._continuous = ContinuousControls(flow.network)
        self._rounds = 0
        # The effects hold only for as long as the same machines are at their reactive limits.
        self._effects_at_limit = flow.at_limit

    def _learn_effects(self, flow: F) -> None:
        controls = self._controls
        if flow.at_limit is not None and (flow.at_limit != self._effects_at_limit).any():
            controls.effects[:] = np.nan
            self._effects_at_limit = flow.at_limit
        unknown = controls.would_move & controls.lack_effects
        for direction, skipped in _PROBES:
            if not unknown.any():
                return
            reach = skipped + 1 if skipped else self._solver.trial_share
            move = direction * reach * controls.has_room(direction * (skipped + 1))
            if len(rows := np.flatnonzero(unknown & (move != 0))):
                trials = self._solver.trial_flows(flow, controls.positions + move, rows)
                for row, trial in zip(rows, trials, strict=True):
                    change = controlled_values(trial, np.arange(len(move)) == row) - controls.values
                    controls.effects[:, row] = change[:, row] * direction / reach
            # A changer may have through positions, with the same ratio as their neighbours, and a bank a tiny step.
            is_flat = self._elements.tabulated & ~(abs(controls.effects) >= controls.least_effect).any(axis=0)
            unknown &= controls.lack_effects | is_flat

    def next_move(self, state: F) -> Array | None:
        """The move is −1, 0 or 1 position for each control. Continuous ones come to rest before any other moves."""
        controls = self._controls
        controls.values = controlled_values(state, controls.working)
        controls.distances = self._continuous.within_tolerance(outside(self._network, controls.values))
        self._rounds += 1
        controls.hunting |= self._rounds > _MOST_ROUNDS
        if not controls.distances.any():
            return None
        try:
            trial_flows = partial(self._solver.trial_flows, state)
            after = self._continuous.next_positions(
                controls.positions, controls.values, controls.distances, trial_flows
            )
            if after is not None:
                return after - controls.positions
            self._learn_effects(state)
        except CalculationFailed as error:
            raise self._failure(controls.is_outside, error) from error
        move = controls.next_move()
        return move if move.any() else None

    def solved_after(self, move: Array, state: F) -> F:
        positions = self._controls.positions + move
        # Rounding must not take a continuous control past the end of its range.
        within_range = np.clip(positions, self._elements.lowest, self._elements.highest)
        self._controls.positions = np.where(self._continuous.rows & (move != 0), within_range, positions)
        try:
            return self._solver.flow_at(self._controls.positions, state)
        except CalculationFailed as error:
            raise self._failure(move, error) from error

    def _failure(self, move: Array, error: CalculationFailed) -> CalculationFailed:
        moved = ids_at(self._network["controls"], np.flatnonzero(move))
        who = ", ".join(map(quoted, moved[:3])) + (f" and {len(moved) - 3} more" if len(moved) > 3 else "")
        detail = f"{error.detail} That was after a step of the controls {who}; before it there was a solution."
        return CalculationFailed(error.code, detail, error.diagnostics | {"moved_controls": moved})

    def outcome(self) -> ControlOutcome:
        """How each control ended, once the loop has come to rest."""
        controls, continuous = self._controls, self._continuous
        status = np.where(controls.working, "in_band", "off").astype("U9")
        warnings: list[Notice] = []
        if (is_outside := controls.is_outside).any():
            controls.hunting |= continuous.hunting
            controls.no_effect = np.where(continuous.rows, continuous.no_effect, controls.no_effect)
            status[is_outside] = controls.reasons()[is_outside]
            warnings += self._network["controls"].warnings(
                is_outside, "", "control_out_of_band", lambda row: controls.in_words(row, status[row])
            )
        return ControlOutcome(controls.positions, status, float(moves_to(self._network, controls.positions)), warnings)


def settle(solver: Steppable[F], flow: F) -> F:
    """The flow that the controls lead to from this one."""
    loop = DiscreteControlLoop(solver, flow)
    flow = run_outer_loop(loop, flow)
    flow.settled = loop.outcome()
    return flow
