"""How a DC flow spreads: the shares of an injection (PTDF), and of what a lost element carried (LODF).

Elements K are as good as lost when just the power that they carry is put in and taken out at their terminals.
With Φ the flows from such transfers, the flows afterwards are f + Φ·(I − Φ_KK)⁻¹·f_K.
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from gridsolve.solver.grid.balanced import BalancedGrid
from gridsolve.solver.grid.linearized import Couplings
from gridsolve.solver.grid.roles import SLACK
from gridsolve.solver.linalg.factor import factorize_free
from gridsolve.solver.linalg.many_sides import solve_many
from gridsolve.solver.linalg.pattern import reachable
from gridsolve.solver.methods.terminals import Terminals
from gridsolve.solver.model.table import Array

Lost = Mapping[str, list[int]]  # rows by table

# Where the rest of the network carries less than this of a transfer, the graph says whether it carries any.
_SUSPECT = 1e-4
_SINGULAR = 1e-13
# Enough to spread the cost of Python, and few enough to stay in the cache.
SIDES_AT_ONCE = 128


class Redistribution(NamedTuple):
    """For some outages: the watched flows change by `factors` times the flows `carriers` before."""

    numbers: Array  # of the outages
    splits: Array  # by outage: it cuts buses off, and has no factors
    owner: Array  # by carrier: its outage's place in `numbers`
    carriers: Array
    factors: Array  # watched flow, carrier


class DistributionFactors:
    """A "flow" is the active power into one of the `terminals`."""

    def __init__(self, grid: BalancedGrid, couplings: Couplings) -> None:
        self._grid, self._pattern, self.terminals = grid, grid.topology.pattern, Terminals(grid)
        self.free = grid.unknowns != SLACK
        self._factor = factorize_free(self._pattern, couplings.matrix(grid), self.free)
        self.by_angle = self.terminals.matrix(couplings.blocks, width=1)

    def angles(self, injections: Array) -> Array:
        """A column for each, by node; it is overwritten. The slacks take the power out."""
        injections[~self.free] = 0
        return solve_many(self._pattern, self._factor, injections)

    def _carriers(self, lost: Lost) -> Array:
        numbers = self.terminals.numbers
        return np.concatenate(
            [np.empty(0, np.int64), *(numbers[name][rows, :-1].ravel() for name, rows in lost.items())]
        )

    def redistributions(self, outages: Sequence[Lost], watched: Array) -> Iterator[Redistribution]:
        """A lost element's own factors are those of the transfer through it, and mean nothing."""
        of_watched, node, last = self.by_angle[watched], self.terminals.node, self.terminals.last
        for first in range(0, len(outages), SIDES_AT_ONCE):
            some = outages[first : first + SIDES_AT_ONCE]
            each = [self._carriers(lost) for lost in some]
            carriers, counts = np.concatenate(each), np.array([len(own) for own in each])
            transfers = np.zeros((len(self.free), len(carriers)))
            transfers[node[carriers], np.arange(len(carriers))] += 1
            transfers[node[last[carriers]], np.arange(len(carriers))] -= 1
            angles = self.angles(transfers)
            splits = self._compensate(some, counts, np.eye(len(carriers)) - self.by_angle[carriers] @ angles, angles)
            owner = np.repeat(np.arange(len(some)), counts)
            yield Redistribution(first + np.arange(len(some)), splits, owner, carriers, of_watched @ angles)

    def _compensate(self, outages: Sequence[Lost], counts: Array, rest: Array, angles: Array) -> Array:
        """Multiplies each outage's `angles` by the inverse of its block of `rest`, I − Φ. Returns which split."""
        splits, scale = np.zeros(len(outages), bool), np.ones(len(rest))
        for at, (count, end) in enumerate(zip(counts.tolist(), np.cumsum(counts).tolist(), strict=True)):
            own = slice(end - count, end)
            least = abs(rest[own, own].item()) if count == 1 else np.linalg.svd(rest[own, own])[1].min(initial=1)
            if least < _SINGULAR or (least < _SUSPECT and self._cuts_off(outages[at])):
                splits[at], scale[own] = True, 0
            elif count == 1:
                scale[own] = 1 / rest[own, own].item()
            else:
                angles[:, own] = angles[:, own] @ np.linalg.inv(rest[own, own])
        angles *= scale
        return splits

    def _cuts_off(self, lost: Lost) -> bool:
        energized = reachable(self._pattern, self._grid.link_count_without(lost), self._grid.slack_nodes)
        return bool((energized < self._grid.energized).any())
