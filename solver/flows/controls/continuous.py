"""Controls that set any value in their element's range, such as a continuously adjustable shunt.

Neighbouring controls act on each other's voltages, so all that are outside their bands move together, by one step of
Newton's method: S·Δx = −distance. S has the effect of each control on each controlled quantity, and x is a control's
place in its range, from 0 to 1. A shunt's x is linear in its Mvar, however uneven its `q_mvar_steps` are.
"""

from collections.abc import Callable, Iterator

import numpy as np

from gridsolve.solver.flows.controls.bands import controlled_elements
from gridsolve.solver.flows.controls.quantities import QUANTITIES, controlled_values
from gridsolve.solver.flows.state import Flow
from gridsolve.solver.model.network import Network
from gridsolve.solver.model.table import Array

# A control is in its band within this, and has no effect if its whole range is worth less.
_TOLERANCE_PU = 1e-6
# The move, as a share of the range, from which the effects are learnt.
_TRIAL_SHARE = 0.01
# It makes S regular. Controls of one bus then share the work evenly, or go to opposite limits if they disagree.
_DAMPING = 1e-6
_MOST_ROUNDS = 30

TrialFlows = Callable[[Array, Array], Iterator[Flow]]


class ContinuousControls:
    """The continuous controls of one flow on their way into their bands. Arrays are by control."""

    def __init__(self, network: Network) -> None:
        self.rows = network["controls"]["continuous"]
        self.no_effect = np.zeros(len(self.rows), dtype=bool)
        self.hunting = np.zeros(len(self.rows), dtype=bool)
        self._network = network
        self._elements = controlled_elements(network)
        self._tolerance = _TOLERANCE_PU * np.array([network.base_mva if each.is_power else 1 for each in QUANTITIES])
        self._moved = np.zeros(len(self.rows), dtype=bool)
        self._quantity = np.zeros(len(self.rows), dtype=int)  # the one that it last found outside its band
        self._rounds = 0

    def within_tolerance(self, distances: Array) -> Array:
        """Return the distances from the bands, by quantity and control, with 0 for those that are near enough."""
        return np.where(self.rows & (abs(distances) <= self._tolerance[:, None]), 0, distances)

    def next_positions(
        self, positions: Array, values: Array, distances: Array, trial_flows: TrialFlows
    ) -> Array | None:
        """Return the positions of all controls after the next move, or None if no continuous one is to move."""
        is_outside = self.rows & distances.any(axis=0)
        self._rounds += 1
        self.hunting = is_outside & (self._rounds > _MOST_ROUNDS)
        moved = None
        if is_outside.any() and self._rounds <= _MOST_ROUNDS:
            self._quantity[is_outside] = (distances != 0).argmax(axis=0)[is_outside]
            # One that has reached its band takes part too, so that the others do not push it out again.
            moved = self._newton_step(
                np.flatnonzero(is_outside | self._moved), positions, values, distances, trial_flows
            )
        if moved is None:
            self._rounds = 0
        return moved

    def _newton_step(
        self, controls: Array, positions: Array, values: Array, distances: Array, trial_flows: TrialFlows
    ) -> Array | None:
        quantity = self._quantity[controls]
        places = self._places(controls, positions)
        trial_move = np.where(places < 0.5, _TRIAL_SHARE, -_TRIAL_SHARE)
        wanted = np.isin(np.arange(len(positions)), controls)
        trials = trial_flows(self._positions(controls, places + trial_move, positions), controls)
        changes = [(controlled_values(trial, wanted) - values)[quantity, controls] for trial in trials]
        effects = np.array(changes).T / trial_move
        own_effect = effects.diagonal()
        self.no_effect[controls] = abs(own_effect) < self._tolerance[quantity]
        move = _bounded_move(effects, distances[quantity, controls], places, ~self.no_effect[controls])
        is_moving = abs(move * own_effect) > 1e-3 * self._tolerance[quantity]
        if not is_moving.any():
            return None
        self._moved[controls[is_moving]] = True
        return self._positions(controls[is_moving], (places + move)[is_moving], positions)

    def _scale(self, control: int) -> tuple[Array, Array]:
        """Return some positions from the lowest to the highest, and the place in the range of each."""
        positions = np.array([self._elements.lowest[control], self._elements.highest[control]])
        sizes = positions
        if self._network["controls"]["table"][control] == "shunts":
            q_mvar = self._network["shunts"]["q_mvar_steps"][self._elements.rows[control]]
            if q_mvar is not None:
                positions = np.unique(np.clip(np.arange(len(q_mvar)), *positions))
                sizes = np.interp(positions, np.arange(len(q_mvar)), q_mvar)
        span = sizes[-1] - sizes[0]
        return positions, (sizes - sizes[0]) / (span or 1)

    def _places(self, controls: Array, positions: Array) -> Array:
        return np.array([np.interp(positions[control], *self._scale(control)) for control in controls])

    def _positions(self, controls: Array, places: Array, positions: Array) -> Array:
        """Return `positions` with these controls at these places."""
        positions = positions.astype(float)
        for control, place in zip(controls, places, strict=True):
            scale_positions, scale_places = self._scale(control)
            positions[control] = np.interp(place, scale_places, scale_positions)
        return positions


def _bounded_move(effects: Array, distances: Array, places: Array, is_free: Array) -> Array:
    """Solve S·Δx = −distance for the free controls. One that would leave its range stops there, and the rest go on."""
    own_effect = effects.diagonal()
    # One that stands at a limit stays there for as long as its own band asks for more.
    pushes_up = distances * own_effect < 0
    is_free = is_free & np.where(pushes_up, places < 1, (places > 0) | (distances == 0))
    move = np.zeros(len(places))
    while is_free.any():
        move[is_free] = 0
        left = (distances + effects @ move)[is_free] / own_effect[is_free]
        matrix = effects[np.ix_(is_free, is_free)] / own_effect[is_free, None]
        move[is_free] = -np.linalg.solve(matrix + _DAMPING * np.eye(len(left)), left)
        bounded = np.clip(move, -places, 1 - places)
        if (bounded == move).all():
            break
        # The one that meets its limit first stops, as the moves of the others may fit without it.
        first = np.argmin(np.where(bounded != move, bounded / np.where(move == 0, 1, move), np.inf))
        move[first] = bounded[first]
        is_free[first] = False
    return move
