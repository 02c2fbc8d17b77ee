"""Reactive limits, as an outer loop around any flow.

A state is consistent if each group of machines either holds its voltage within its limits, or stands at the limit
on whose side the voltage has given way. `at_limit` says by node where they stand: −1, 0 or 1.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import product
from typing import Generic, TypeVar

import numpy as np

from gridsolve.solver.model.table import Array

State = TypeVar("State")

# A node that has gone back to PV this often stays at its limit the next time, so the loop must end.
_MOST_RELEASES = 3
_VOLTAGE_MARGIN_PU = 1e-7
# The careful way pins the worst one of every so many violators in a round.
_ONE_IN = 20
# Up to so many nodes with limits, every combination can be tried.
_FEW = 5
# Limits that lower the lowest voltage to this share may have led to the collapsed branch of solutions.
_SUSPICIOUS_DROP = 0.85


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
        return np.sign(self.excess_pu).astype(int) * (self.at_limit == 0)

    @property
    def wrongly_at_limit(self) -> Array:
        return self.at_limit * self.vm_error_pu > _VOLTAGE_MARGIN_PU

    @property
    def rank(self) -> tuple[bool, bool, bool, float]:
        within_limits = self.solved and not self.violated.any()
        sound = within_limits and self.plausible
        return within_limits, sound, sound and not self.wrongly_at_limit.any(), self.lowest_vm_pu if sound else 0


# Solves with the machines held so, starting from an earlier trial.
Solve = Callable[[Array, Trial[State]], Trial[State]]


def _all_at_once(trial: Trial[State], released: Array) -> Array:
    return np.where(released, 0, trial.at_limit + trial.violated)


def _worst_first(trial: Trial[State], released: Array) -> Array:
    """Machines close together push against each other, so pinning the worst brings most back within limits."""
    if released.any():
        return np.where(released, 0, trial.at_limit)
    violated, at_limit = trial.violated, trial.at_limit.copy()
    count = -(-np.count_nonzero(violated) // _ONE_IN)
    worst = np.argsort(-abs(trial.excess_pu * violated), kind="stable")[:count]
    at_limit[worst] = violated[worst]
    return at_limit


def _switched(trial: Trial[State], solve: Solve[State], switch: Callable[[Trial[State], Array], Array]) -> Trial[State]:
    releases = np.zeros(len(trial.at_limit), dtype=int)
    while True:
        released = trial.wrongly_at_limit & (releases < _MOST_RELEASES)
        if not released.any() and not trial.violated.any():
            return trial
        releases += released
        if not (trial := solve(switch(trial, released), trial)).solved:
            return trial


def _every_combination(free: Trial[State], solve: Solve[State], sides: tuple[Array, Array]) -> Iterator[Trial[State]]:
    nodes = (sides[0] | sides[1]).nonzero()[0]
    choices = [[0, *[-1] * int(sides[0][node]), *[1] * int(sides[1][node])] for node in nodes[: _FEW + 1]]
    for combination in filter(any, product(*choices) if len(nodes) <= _FEW else ()):
        at_limit = np.zeros_like(free.at_limit)
        at_limit[nodes] = combination
        yield solve(at_limit, free)


def enforce_reactive_limits(free: Trial[State], solve: Solve[State], sides: tuple[Array, Array]) -> Trial[State]:
    """A consistent state if one is found, else the best there is; it may be no solution.

    `free` is the flow without limits, solved or not. `sides` mark the nodes that have a lower and an upper limit.
    """
    trials = []
    for switch in (_all_at_once, _worst_first):
        trials.append(trial := _switched(free, solve, switch))
        if trial.rank[2] and trial.lowest_vm_pu >= _SUSPICIOUS_DROP * free.lowest_vm_pu:
            return trial
    return max([*trials, *_every_combination(free, solve, sides)], key=lambda trial: trial.rank)
