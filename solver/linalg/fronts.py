"""The order in which a least-squares problem is eliminated: a tree of small dense matrices, the fronts.

The unknowns come in pairs, one pair for each vertex of a graph, and so do the rows. Row i of the first rows belongs to
vertex i, and may reach all its neighbours. The vertices of each further row are neighbours of one another.
"""

from typing import NamedTuple

import numpy as np

from gridsolve.solver.linalg.block_tree import BlockTree
from gridsolve.solver.linalg.pattern import Pattern
from gridsolve.solver.model.table import Array

# A vertex with fewer later neighbours gains nothing from sharing its parent's front.
_LEAST_SHARED = 2


class Lists(NamedTuple):
    """These are many short lists in one array. List i is `items[starts[i] : starts[i + 1]]`."""

    starts: Array
    items: Array

    @classmethod
    def of(cls, owners: Array, items: Array, count: int) -> "Lists":
        starts = np.append(0, np.cumsum(np.bincount(owners, minlength=count)))
        return cls(starts.astype(np.uint32), items[np.argsort(owners, kind="stable")].astype(np.uint32))


class Fronts(NamedTuple):
    """This is the tree of fronts, in which those below one come right before it.

    An entry is a 2×2 block of the Jacobian.
    """

    rows: Lists  # by row: the vertex of each entry
    row_of: Array  # by entry
    children: Lists
    parity: Array  # of its depth in the tree
    own: Lists  # the vertices that a front may eliminate
    later: Lists  # the others that it touches
    entries: Lists  # those of the vertices' rows that it takes in
    further_rows: Lists  # which it takes in whole


def _top_vertices(pattern: Pattern, parent: Array) -> Array:
    """Return, for each vertex, the last of the chain that shares its front.

    A parent belongs to the chain if it has the same later neighbours.
    """
    degree, top = pattern.starts[1:].astype(np.int64) - pattern.diagonal - 1, np.arange(pattern.size)
    nested = ((degree >= _LEAST_SHARED) & (degree == degree[parent] + 1)).nonzero()[0]
    chosen = nested[np.unique(parent[nested], return_index=True)[1]]
    top[chosen] = parent[chosen]
    while (top != (higher := top[top])).any():
        top = higher
    return top


def fronts_of(pattern: Pattern, rows: Lists) -> Fronts:
    """Work out the fronts of a least-squares problem. Each row's vertices must be in rising order."""
    size, slot_rows, has_parent = pattern.size, pattern.rows, pattern.diagonal + 1 < pattern.starts[1:]
    parent = np.where(has_parent, pattern.columns[pattern.diagonal + has_parent].astype(np.int64), -1)
    tree = BlockTree.of(pattern, (parent[pattern.columns] == slot_rows).astype(np.int32))
    top, number = _top_vertices(pattern, parent), np.empty(size, dtype=np.int64)
    tops = tree.order[top[tree.order] == tree.order][::-1]
    number[tops] = np.arange(count := len(tops))
    front, depth = number[top], tree.handed_down(top == np.arange(size), np.ones(size))
    row_of = np.repeat(np.arange(len(rows.starts) - 1), np.diff(rows.starts))
    of_vertices, later = np.arange(rows.starts[size]), (pattern.columns > slot_rows) & (top[slot_rows] == slot_rows)
    children = has_parent[tops].nonzero()[0]
    return Fronts(
        rows,
        row_of.astype(np.uint32),
        Lists.of(front[parent[tops[children]]], children, count),
        (depth[tops] % 2).astype(np.uint8),
        Lists.of(front, np.arange(size), count),
        Lists.of(front[slot_rows[later]], pattern.columns[later], count),
        Lists.of(front[np.minimum(row_of, rows.items)[of_vertices]], of_vertices, count),
        Lists.of(front[rows.items[rows.starts[size:-1]]], np.arange(size, len(rows.starts) - 1), count),
    )
