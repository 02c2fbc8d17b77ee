"""How tap changers and switched shunts decide to move: one position a round, towards their bands."""

from dataclasses import dataclass, fields, replace

import numpy as np

from gridsolve.solver.flows.controls.bands import controlled_elements, present_steps
from gridsolve.solver.flows.controls.quantities import QUANTITIES, per_unit_of_quantities
from gridsolve.solver.model.network import Network
from gridsolve.solver.model.table import Array

# A move of one position that is worth less than this, in per unit, has no effect.
_LEAST_EFFECT_PU = 1e-4
_MOST_TURNS = 2
_REASONS = {
    "at_limit": "it has no step left",
    "hunting": "it is hunting, as its band is narrower than a step or another control works against it",
    "no_effect": "a step has no effect on it, as at a bus whose voltage is held or on a radial phase shifter",
}


@dataclass
class DiscreteControls:
    """The memory of the controls on their way into their bands.

    Arrays are by control, or by quantity and control. For many cases at once they have a first axis of cases.
    """

    network: Network
    working: Array
    positions: Array
    last_move: Array
    last_distance: Array
    turns: Array  # how often it has changed its direction
    hunting: Array
    no_effect: Array
    # By quantity and control.
    values: Array
    distances: Array  # above (+) or below (−) the band
    effects: Array  # of one position up; NaN until it is needed

    @classmethod
    def at_start(cls, network: Network, working: Array) -> "DiscreteControls":
        shape = working.shape
        positions = np.broadcast_to(present_steps(network), shape).copy()
        last_move, last_distance, turns = np.zeros((3, *shape))
        hunting, no_effect = np.zeros((2, *shape), dtype=bool)
        values, distances, effects = np.full((3, *shape[:-1], len(QUANTITIES), shape[-1]), np.nan)
        moved = last_move, last_distance, turns
        return cls(network, working, positions, *moved, hunting, no_effect, values, distances, effects)

    def only(self, cases: Array | int) -> "DiscreteControls":
        arrays = {each.name: getattr(self, each.name)[cases] for each in fields(self) if each.name != "network"}
        return replace(self, **arrays)

    @property
    def least_effect(self) -> Array:
        """By quantity, as a column."""
        return _LEAST_EFFECT_PU * per_unit_of_quantities(self.network)

    @property
    def is_outside(self) -> Array:
        return np.logical_or.reduce(self.distances != 0, axis=-2)

    @property
    def would_move(self) -> Array:
        """The discrete controls that are outside their bands and have not given up."""
        return self.is_outside & ~self.hunting & ~self.network["controls"]["continuous"]

    @property
    def lack_effects(self) -> Array:
        return np.logical_and.reduce(np.isnan(self.effects), axis=-2)

    def has_room(self, move: Array | int) -> Array:
        elements, after = controlled_elements(self.network), self.positions + move
        return (elements.lowest <= after) & (after <= elements.highest)

    def next_move(self) -> Array:
        """The move of −1, 0 or 1 position for each control. The effects of those that `would_move` must be known."""
        would_move = self.would_move
        distance, effect, least = np.zeros((3, *would_move.shape))
        # Of a control's bands, the first that is broken decides.
        for quantity in reversed(range(len(QUANTITIES))):
            is_broken = would_move & (self.distances[..., quantity, :] != 0)
            distance[is_broken] = self.distances[..., quantity, :][is_broken]
            effect[is_broken] = self.effects[..., quantity, :][is_broken]
            least[is_broken] = self.least_effect[quantity, 0]
        self.no_effect = abs(effect) < least
        wish = -np.sign(np.nan_to_num(distance * effect)) * ~self.no_effect
        return self._whose_turn(wish * self.has_room(wish), abs(distance))

    def _whose_turn(self, wish: Array, distance: Array) -> Array:
        """Of the controls that wish to move, those of the lowest `order` do so, unless they are hunting."""
        order, moves = self.network["controls"]["order"], np.zeros(wish.shape)
        while wish.any():
            lowest_order = np.where(wish != 0, order, np.inf).min(axis=-1, keepdims=True)
            move = wish * (order == lowest_order)
            self.turns += move * self.last_move < 0
            giving_up = (move != 0) & (self.turns > _MOST_TURNS)
            self.hunting |= giving_up
            # Of its last two positions, one that gives up keeps the one that was nearer the band.
            staying = giving_up & (distance <= self.last_distance)
            move[staying] = 0
            moves += move
            # Only if all whose turn it was are staying does the next order get its turn.
            wish = wish * ~staying * ~move.any(axis=-1, keepdims=True)
        moving = moves != 0
        self.last_move[moving] = moves[moving]
        self.last_distance[moving] = distance[moving]
        return moves

    def reasons(self) -> Array:
        """Why each control would stay outside its band."""
        return np.select([self.hunting, self.no_effect], ["hunting", "no_effect"], "at_limit")

    def in_words(self, row: int, reason: str) -> str:
        """For a control of one flow that has ended outside its band."""
        quantity = (self.distances[:, row] != 0).argmax()
        return (
            f"{QUANTITIES[quantity].field} is {self.values[quantity, row]:.5g}, outside its band: {_REASONS[reason]}."
        )
