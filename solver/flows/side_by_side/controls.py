"""The outer loop of tap changers and switched shunts, for many balanced AC cases at once.

The controls decide as in a single flow. A move is one more change of admittance for the compensation, and a control's
effect comes from a case of its own in which it has moved a little. What is out of the ordinary, such as a continuous
control that has to move, is left to the single flow.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import Protocol

import numpy as np

from gridsolve.solver.flows.controls.bands import controlled_elements
from gridsolve.solver.flows.controls.discrete import DiscreteControls
from gridsolve.solver.flows.controls.quantities import controlled_values, outside, working
from gridsolve.solver.flows.side_by_side.cases import ManyCases
from gridsolve.solver.model.table import Array

# Of one position: small enough to give the slope, and large enough that the solution's tolerance does not matter.
_TRIAL_SHARE = 1e-3
# Within this factor of the least effect that counts, only the single flow's own figure can decide.
_DOUBTFUL = 1.1
_MOST_ROUNDS = 40
_TRIALS_AT_ONCE = 128


class Repositioning(Protocol):
    def at_positions(self, flows: ManyCases, positions: Array, is_trial: bool) -> tuple[Array, ManyCases]:
        """Solve the cases again with the controlled elements at these positions. A trial switches no reactive limit."""
        ...


def _learn_effects(solver: Repositioning, flows: ManyCases, controls: DiscreteControls) -> Array:
    """Find the effects that the next move needs. Returns the cases in which they are not sure."""
    wanted = controls.would_move & controls.lack_effects
    direction = np.where(controls.has_room(1), 1.0, -1.0)
    cases, rows = np.nonzero(wanted)
    for first in range(0, len(cases), _TRIALS_AT_ONCE):
        case, row = cases[first : first + _TRIALS_AT_ONCE], rows[first : first + _TRIALS_AT_ONCE]
        move = _TRIAL_SHARE * direction[case, row]
        positions = controls.positions[case]
        positions[np.arange(len(case)), row] += move
        solved, trials = solver.at_positions(flows.only(case), positions, is_trial=True)
        case, row, move = case[solved], row[solved], move[solved]
        if len(solved):
            values = controlled_values(trials, row[:, None] == np.arange(wanted.shape[1]))
            change = values[np.arange(len(solved)), :, row] - controls.values[case, :, row]
            controls.effects[case, :, row] = change / move[:, None]
    size = abs(controls.effects[cases, :, rows]) / controls.least_effect.T
    # A changer with a table may do nothing at its next position and something at the one after.
    is_flat = controlled_elements(flows.network).tabulated[rows] & ~(size >= 1).any(axis=1)
    is_borderline = ((size > 1 / _DOUBTFUL) & (size < _DOUBTFUL)).any(axis=1)
    cannot_move = ~(controls.has_room(1) | controls.has_room(-1))[cases, rows]
    return cases[is_flat | is_borderline | cannot_move | np.isnan(size).all(axis=1)]


def _with_warnings(flows: ManyCases, controls: DiscreteControls) -> ManyCases:
    """Give each case the warning of its first control that has ended outside its band."""
    warnings, is_outside = np.full(flows.cases.count, None), controls.is_outside
    for case in np.flatnonzero(is_outside.any(axis=1)).tolist():
        row, own = int(is_outside[case].argmax()), controls.only(case)
        words = own.in_words(row, str(own.reasons()[row]))
        warnings[case] = flows.network["controls"].notice(row, "", "control_out_of_band", words)
    flows.cases = replace(flows.cases, warnings=warnings)
    return flows


def settle_side_by_side(solver: Repositioning, flows: ManyCases) -> Iterator[tuple[Array, ManyCases]]:
    """The positions of the cases in `flows` that come to rest, round by round, each with the flows that they end in."""
    network, numbers = flows.network, np.arange(flows.cases.count)
    controls = DiscreteControls.at_start(network, working(flows))
    for _ in range(_MOST_ROUNDS):
        controls.values = controlled_values(flows, controls.working)
        controls.distances = outside(network, controls.values)
        is_kept = np.asarray(~(controls.is_outside & network["controls"]["continuous"]).any(axis=1))
        controls.hunting[~is_kept] = True  # so that no effects are sought for them
        is_kept[_learn_effects(solver, flows, controls)] = False
        move = controls.next_move()
        is_moving = move.any(axis=1)
        if len(resting := np.flatnonzero(is_kept & ~is_moving)):
            yield numbers[resting], _with_warnings(flows.only(resting), controls.only(resting))
        if not len(moving := np.flatnonzero(is_kept & is_moving)):
            return
        controls.positions += move
        before = flows.only(moving)
        solved, flows = solver.at_positions(before, controls.positions[moving], is_trial=False)
        if not len(solved):
            return
        numbers, controls = numbers[moving[solved]], controls.only(moving[solved])
        if flows.at_limit is not None and before.at_limit is not None:
            controls.effects[(flows.at_limit != before.at_limit[solved]).any(axis=1)] = np.nan
