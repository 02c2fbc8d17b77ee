"""The order in which a least-squares problem is eliminated: a tree of small dense matrices, the fronts.

The unknowns come in pairs, one pair for each vertex of a graph, and so do the rows. Row i of the first rows belongs to
vertex i, and may reach all its neighbours. The vertices of each further row are neighbours of one another.
Variable 2v + c is unknown c of vertex v; the rows' multipliers follow in the same way.
"""

from typing import NamedTuple

import numpy as np

from solver.linalg.pattern import Pattern
from solver.model.table import Array

# A vertex with fewer later neighbours gains nothing from sharing its parent's front.
_LEAST_SHARED = 3


class Lists(NamedTuple):
    """List i is `items[starts[i] : starts[i + 1]]`."""

    starts: Array
    items: Array

    @classmethod
    def of(cls, owners: Array, items: Array, count: int) -> "Lists":
        starts = np.append(0, np.cumsum(np.bincount(owners, minlength=count)))
        return cls(starts.astype(np.uint32), items[np.argsort(owners, kind="stable")].astype(np.uint32))


class Fronts(NamedTuple):
    """Each front comes after its children. An entry is a 2×2 block of the Jacobian."""

    vertex_count: int
    rows: Lists  # by row: the vertex of each entry
    row_of: Array  # by entry
    children: Lists
    own: Lists  # the variables that a front may eliminate
    later: Lists  # the others that it touches
    entries: Lists  # those of the vertices' rows that it takes in
    further_rows: Lists  # which it takes in whole


def _pairs(owners: Array, numbers: Array, count: int) -> Lists:
    return Lists.of(np.repeat(owners, 2), (2 * numbers[:, None] + np.arange(2)).ravel(), count)


def _top_vertices(pattern: Pattern) -> Array:
    """For each vertex, the last of the chain that shares its front: a parent with the same later neighbours."""
    degree = pattern.starts[1:].astype(np.int64) - pattern.diagonal - 1
    below = (degree >= _LEAST_SHARED).nonzero()[0]
    parent = pattern.columns[pattern.diagonal[below] + 1].astype(np.int64)
    nested = degree[below] == degree[parent] + 1
    parent, first = np.unique(parent[nested], return_index=True)
    top = np.arange(pattern.size)
    top[below[nested][first]] = parent
    while (top != (higher := top[top])).any():
        top = higher
    return top


def fronts_of(pattern: Pattern, rows: Lists) -> Fronts:
    """Each row's vertices must be in rising order."""
    size, (tops, front) = pattern.size, np.unique(_top_vertices(pattern), return_inverse=True)
    count, row_count = len(tops), len(rows.starts) - 1
    row_of = np.repeat(np.arange(row_count), np.diff(rows.starts))
    of_vertices, further = np.arange(rows.starts[size]), np.arange(size, row_count)
    home = front[np.append(np.arange(size), rows.items[rows.starts[size:-1]])]
    slots = ((pattern.columns > pattern.rows) & (tops[front[pattern.rows]] == pattern.rows)).nonzero()[0]
    toucher, touched = front[pattern.rows[slots]], pattern.columns[slots].astype(np.int64)
    child, first = np.unique(toucher, return_index=True)
    return Fronts(
        size,
        rows,
        row_of.astype(np.uint32),
        Lists.of(front[touched[first]], child, count),
        _pairs(np.append(front, home), np.arange(size + row_count), count),
        _pairs(np.tile(toucher, 2), np.append(touched, size + touched), count),
        Lists.of(front[np.minimum(row_of, rows.items)[of_vertices]], of_vertices, count),
        Lists.of(home[size:], further, count),
    )
