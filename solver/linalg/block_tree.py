"""A graph as a tree of blocks, which are its pieces that no single vertex cuts apart."""

from dataclasses import dataclass

import numpy as np

from gridsolve.solver.linalg.jit import kernel
from gridsolve.solver.linalg.pattern import Pattern
from gridsolve.solver.model.table import Array


@dataclass(frozen=True)
class BlockTree:
    """This is the tree of a graph's blocks.

    A block hangs on one vertex of the block above it, its anchor, which does not count as its own. A root is a block by
    itself.
    """

    order: Array  # the vertices, each after the one that it hangs on
    block: Array  # by vertex: the first vertex of its block
    anchor: Array  # by vertex: what its block hangs on; −1 for a root

    @classmethod
    def of(cls, pattern: Pattern, passable: Array) -> "BlockTree":
        return cls(*_depth_first(pattern, passable))

    def gathered(self, values: Array, factors: Array) -> Array:
        """Add up from the leaves: each vertex adds its total, times its factor, to its anchor's."""
        below = self.order[self.anchor[self.order] >= 0][::-1].copy()
        return _passed_on(values.astype(float), below, self.anchor[below], factors[below])

    def handed_down(self, values: Array, factors: Array) -> Array:
        """Add up from the roots: each vertex adds its anchor's total, times its own factor."""
        below = self.order[self.anchor[self.order] >= 0]
        return _passed_on(values.astype(float), self.anchor[below], below, factors[below])


@kernel
def _depth_first(pattern: Pattern, passable: Array) -> tuple[Array, Array, Array]:
    """Find the blocks as Hopcroft and Tarjan do. A vertex begins one if nothing below it leads above its parent."""
    starts, columns, diagonal = pattern
    size, count, next_slot = len(diagonal), 0, starts.copy()
    order, rank, low, parent = np.full(size, -1), np.full(size, -1), np.full(size, -1), np.full(size, -1)
    for root in range(size - 1, -1, -1):
        i = root if rank[root] < 0 else -1
        while i >= 0:
            if rank[i] < 0:
                order[count], rank[i], low[i] = i, count, count
                count += 1
            slot = next_slot[i]
            if slot == starts[i + 1]:
                if parent[i] >= 0:
                    low[parent[i]] = min(low[parent[i]], low[i])
                i = parent[i]
                continue
            next_slot[i] += 1
            j = int(columns[slot])
            if passable[slot] and rank[j] >= 0:
                low[i] = min(low[i], rank[j])
            elif passable[slot]:
                parent[j], i = i, j
    block, anchor = np.full(size, -1), np.full(size, -1)
    for i in order:
        block[i] = i if parent[i] < 0 or low[i] >= rank[parent[i]] else block[parent[i]]
        anchor[i] = parent[block[i]]
    return order, block, anchor


@kernel
def _passed_on(totals: Array, givers: Array, takers: Array, factors: Array) -> Array:
    for step in range(len(givers)):
        totals[takers[step]] += factors[step] * totals[givers[step]]
    return totals
