"""Reactive limits of the machines that hold a voltage, as an outer loop around any flow (PV-PQ switching).

A state is consistent if each group of machines either holds its voltage within its limits, or stands at the limit
on whose side the voltage has given way. `at_limit` says by node where they stand: −1 at the lower limit, 1 at the
upper one, and 0 at neither.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import product
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from gridsolve.solver.flows.controls.outer_loop import run_outer_loop
from gridsolve.solver.methods.equations import VOLTAGE_MARGIN_PU
from gridsolve.solver.model.table import Array

State = TypeVar("State")

# A node that has gone back to PV this often stays at its limit the next time, so the loop must end.
_MOST_RELEASES = 3
# Limits that lower the lowest voltage to this share may have led to the collapsed branch of solutions.
_SUSPICIOUS_DROP = 0.85
# The careful way switches the worst one of every so many violators in a round.
_ONE_IN = 20
# Up to so many nodes with limits, every combination can be tried.
_FEW = 5


class Rank(NamedTuple):
    """How good a trial is. Trials are compared field by field, and each flag implies those before it."""

    is_within_limits: bool
    is_plausible: bool
    is_consistent: bool
    lowest_vm_pu: float


@dataclass(frozen=True)
class Trial(Generic[State]):
    """A flow with some machines at their limits. Arrays are by node, and 0 where nothing is limited."""

    state: State
    at_limit: Array
    solved: bool
    plausible: bool
    excess_pu: Array  # how far the reactive power that holds the voltage is above (+) or below (−) its limits
    vm_error_pu: Array  # the voltage less its set point
    lowest_vm_pu: float

    @property
    def violated(self) -> Array:
        """−1 or 1 where machines hold their voltage only by going beyond that limit."""
        return np.sign(self.excess_pu).astype(int) * (self.at_limit == 0)

    @property
    def wrongly_at_limit(self) -> Array:
        """The nodes whose machines could hold their voltage again, since it has passed its set point."""
        return self.at_limit * self.vm_error_pu > VOLTAGE_MARGIN_PU

    @property
    def is_within_limits(self) -> bool:
        return self.solved and not self.violated.any()

    @property
    def is_consistent(self) -> bool:
        return self.is_within_limits and self.plausible and not self.wrongly_at_limit.any()

    @property
    def rank(self) -> Rank:
        is_plausible = self.is_within_limits and self.plausible
        return Rank(self.is_within_limits, is_plausible, self.is_consistent, self.lowest_vm_pu if is_plausible else 0)


# Solves the flow with the machines at these limits, starting from an earlier trial.
Solve = Callable[[Array, Trial[State]], Trial[State]]


class ReactiveLimitLoop(Generic[State]):
    """Puts machines at the limits that they exceed, and releases those that can hold their voltage again.

    Machines close together push against each other, so switching only the worst brings most of the others back
    within their limits. That is what `worst_first` does, at the price of more rounds.
    """

    def __init__(self, solve: Solve[State], start: Trial[State], worst_first: bool) -> None:
        self._solve = solve
        self._start = start
        self._worst_first = worst_first
        self._releases = np.zeros(len(start.at_limit), dtype=int)

    def next_move(self, state: Trial[State]) -> Array | None:
        """The move is the new `at_limit`. Only the start is worth going on from if it is no solution."""
        if not state.solved and state is not self._start:
            return None
        released = state.wrongly_at_limit & (self._releases < _MOST_RELEASES)
        violated = state.violated
        if not released.any() and not violated.any():
            return None
        self._releases += released
        if not self._worst_first:
            return np.where(released, 0, state.at_limit + violated)
        if released.any():
            return np.where(released, 0, state.at_limit)
        count = -(-np.count_nonzero(violated) // _ONE_IN)
        worst = np.argsort(-abs(state.excess_pu * violated), kind="stable")[:count]
        at_limit = state.at_limit.copy()
        at_limit[worst] = violated[worst]
        return at_limit

    def solved_after(self, move: Array, state: Trial[State]) -> Trial[State]:
        return self._solve(move, state)


def _every_combination(free: Trial[State], solve: Solve[State], sides: tuple[Array, Array]) -> Iterator[Trial[State]]:
    has_lower, has_upper = sides
    nodes = np.flatnonzero(has_lower | has_upper)
    if len(nodes) > _FEW:
        return
    choices = [[0, *[-1] * int(has_lower[node]), *[1] * int(has_upper[node])] for node in nodes]
    for combination in filter(any, product(*choices)):
        at_limit = np.zeros_like(free.at_limit)
        at_limit[nodes] = combination
        yield solve(at_limit, free)


def enforce_reactive_limits(free: Trial[State], solve: Solve[State], sides: tuple[Array, Array]) -> Trial[State]:
    """A consistent state if one is found, else the best there is; it may be no solution.

    `free` is the flow without limits, solved or not. `sides` mark the nodes that have a lower and an upper limit.
    """
    trials = []
    for worst_first in (False, True):
        trial = run_outer_loop(ReactiveLimitLoop(solve, free, worst_first), free)
        if trial.is_consistent and trial.lowest_vm_pu >= _SUSPICIOUS_DROP * free.lowest_vm_pu:
            return trial
        trials.append(trial)
    return max([*trials, *_every_combination(free, solve, sides)], key=lambda trial: trial.rank)
