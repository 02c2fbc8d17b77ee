"""The distribution factors of a DC flow: those of an injection (PTDF), and those of a line outage (LODF).

Elements K are as good as lost when just the power that they carry is put in and taken out at their terminals.
With Φ the flows from such transfers, the flows afterwards are f + Φ·(I − Φ_KK)⁻¹·f_K. In the elements K themselves
that formula gives the transfers, (I − Φ_KK)⁻¹·f_K, which are taken off again to leave 0.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from gridsolve.solver.grid.balanced import BalancedGrid
from gridsolve.solver.grid.linearized import Couplings
from gridsolve.solver.grid.roles import SLACK
from gridsolve.solver.linalg import sparse
from gridsolve.solver.linalg.factor import factorize_free
from gridsolve.solver.linalg.many_sides import solve_many
from gridsolve.solver.linalg.pattern import reachable
from gridsolve.solver.methods.terminals import Terminals
from gridsolve.solver.model.table import Array

Lost = Mapping[str, list[int]]  # rows by table

# Where the rest of the network carries less than this of a transfer, the graph says whether it carries any.
_SUSPECT = 1e-4
_SINGULAR = 1e-13
# This many right-hand sides share the cost of Python's calls, and still fit in the processor's cache.
SIDES_AT_ONCE = 128


class Redistribution(NamedTuple):
    """The LODFs of some outages. The watched flows change by `factors` times what the `carriers` carried before.

    The carriers are the lost elements' terminals but for the last of each, whose flow follows from the others.
    """

    watched: sparse.csr_array  # each watched flow as a weighted sum of the terminals' flows
    numbers: Array  # of the outages
    splits: Array  # by outage: it cuts buses off, and has no factors
    owner: Array  # by carrier: its outage's place in `numbers`
    carriers: Array
    factors: Array  # by watched flow and carrier

    def _membership(self) -> sparse.csr_array:
        """A row for each outage, with a 1 for each of its carriers."""
        count = len(self.owner)
        return sparse.csr_array((np.ones(count), (self.owner, np.arange(count))), shape=(len(self.numbers), count))

    def by_outage(self, values: Array) -> Array:
        """Add up the columns of `values`, one for each carrier, to one for each outage."""
        if np.array_equal(self.owner, np.arange(len(self.numbers))):
            return values
        return values @ self._membership().T

    def weights_after(self, rows: Array, places: Array) -> sparse.csr_array:
        """Return the weights that give a flow after an outage from the terminals' flows before it.

        There is one row for each pair of a watched flow in `rows` and the outage at that place in `numbers`.
        """
        pair, carrier = self._membership()[places].tocoo().coords
        entries = (self.factors[rows[pair], carrier], (pair, self.carriers[carrier]))
        return self.watched[rows] + sparse.csr_array(entries, shape=(len(rows), self.watched.shape[1]))


class DistributionFactors:
    """The factored DC model of a grid. A "flow" is the active power into one of its `terminals`."""

    def __init__(self, grid: BalancedGrid, couplings: Couplings) -> None:
        self._grid = grid
        self._pattern = grid.topology.pattern
        self.terminals = Terminals(grid)
        self.free = grid.unknowns != SLACK
        self._factor = factorize_free(self._pattern, couplings.matrix(grid), self.free)
        self.by_angle = self.terminals.matrix(couplings.blocks, width=1)

    def angles(self, injections: Array) -> Array:
        """Return the angles for each column of injections by node, which is overwritten. The slacks take the power."""
        injections[~self.free] = 0
        return solve_many(self._pattern, self._factor, injections)

    def _carriers(self, lost: Lost) -> list[int]:
        numbers = self.terminals.numbers
        return [number for name, rows in lost.items() for row in rows for number in numbers[name][row, :-1].tolist()]

    def redistributions(self, outages: Sequence[Lost], watched: sparse.csr_array) -> Iterator[Redistribution]:
        """Yield the factors of a few outages at a time, so that those of all are never in memory together."""
        node = self.terminals.node
        last = self.terminals.last
        watched_by_angle = watched @ self.by_angle
        watched_by_carrier = sparse.csc_array(watched - watched @ self.terminals.picking(last).T)  # w_k − w_last(k)
        for first in range(0, len(outages), SIDES_AT_ONCE):
            some = outages[first : first + SIDES_AT_ONCE]
            by_outage = [self._carriers(lost) for lost in some]
            carriers = np.array([number for own in by_outage for number in own], dtype=np.int64)
            counts = np.array([len(own) for own in by_outage])
            transfers = np.zeros((len(self.free), len(carriers)))
            transfers[node[carriers], np.arange(len(carriers))] += 1
            transfers[node[last[carriers]], np.arange(len(carriers))] -= 1
            angles = self.angles(transfers)
            rest = np.eye(len(carriers)) - self.by_angle[carriers] @ angles
            splits, inverse = self._compensate(some, counts, rest, angles)
            factors = watched_by_angle @ angles
            own = watched_by_carrier[:, carriers].tocoo()
            np.subtract.at(factors, own.row, own.data[:, None] * inverse[own.col])
            owner = np.repeat(np.arange(len(some)), counts)
            yield Redistribution(watched, first + np.arange(len(some)), splits, owner, carriers, factors)

    def _compensate(self, outages: Sequence[Lost], counts: Array, rest: Array, angles: Array) -> tuple[Array, Array]:
        """Multiply each outage's `angles` by the inverse of its block of `rest`, which is I − Φ.

        Return which outages split the network, and the inverses as one matrix of blocks.
        """
        splits = np.zeros(len(outages), bool)
        inverse = np.zeros_like(rest)
        scale = np.ones(len(rest))
        for at, (count, end) in enumerate(zip(counts.tolist(), np.cumsum(counts).tolist(), strict=True)):
            own = slice(end - count, end)
            block = rest[own, own]
            least = abs(block.item()) if count == 1 else np.linalg.svd(block)[1].min(initial=1)
            if least < _SINGULAR or (least < _SUSPECT and self._cuts_off(outages[at])):
                splits[at] = True
                scale[own] = 0
            elif count == 1:
                inverse[end - 1, end - 1] = scale[end - 1] = 1 / block.item()
            else:
                inverse[own, own] = np.linalg.inv(block)
                angles[:, own] = angles[:, own] @ inverse[own, own]
        angles *= scale
        return splits, inverse

    def _cuts_off(self, lost: Lost) -> bool:
        energized = reachable(self._pattern, self._grid.link_count_without(lost), self._grid.slack_nodes)
        return bool((energized < self._grid.energized).any())
