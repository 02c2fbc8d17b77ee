"""An order of elimination that causes little fill: the vertex with the fewest neighbours goes first."""

from __future__ import annotations

from heapq import heapify, heappop, heappush

import numpy as np

from gridsolve.solver.linalg import sparse
from gridsolve.solver.model.table import Array

# Up to here Python needs under a millisecond, and importing SuperLU a hundred times that.
_SMALL = 300
_SMALLEST_HUB = 100


def minimum_degree(size: int, one_end: Array, other_end: Array) -> Array:
    """Return each vertex's place in a minimum-degree order."""
    if size <= _SMALL:
        return _in_python(size, one_end, other_end)
    graph = _graph(size, one_end, other_end)
    # A hub costs the search its degree squared, and would come last anyway.
    hub = np.diff(graph.indptr) > max(_SMALLEST_HUB, 3 * np.sqrt(size))
    if not hub.any():
        return _by_superlu(graph)
    apart = ~hub[one_end] & ~hub[other_end]
    return np.argsort(np.argsort(_by_superlu(_graph(size, one_end[apart], other_end[apart])) + size * hub))


def _in_python(size: int, one_end: Array, other_end: Array) -> Array:
    reach = [{vertex} for vertex in range(size)]
    for one, other in zip(one_end.tolist(), other_end.tolist(), strict=True):
        reach[one].add(other)
        reach[other].add(one)
    waiting, order = [(len(each), vertex) for vertex, each in enumerate(reach)], []
    heapify(waiting)
    while waiting:
        count, vertex = heappop(waiting)
        if count == len(reach[vertex]):  # else the entry is outdated
            order.append(vertex)
            neighbours, reach[vertex] = reach[vertex] - {vertex}, set()
            for each in neighbours:
                reach[each] |= neighbours
                reach[each].remove(vertex)
                heappush(waiting, (len(reach[each]), each))
    return np.argsort(order)


def _graph(size: int, one_end: Array, other_end: Array) -> sparse.csc_array:
    """Return the graph as a matrix. It is diagonally dominant, so SuperLU does not pivot and its order is symmetric."""
    every = np.arange(size)
    rows, columns = np.concatenate([one_end, other_end, every]), np.concatenate([other_end, one_end, every])
    weights = np.concatenate([np.full(2 * len(one_end), -1.0), np.bincount(rows, minlength=size)])
    return sparse.csc_array((weights, (rows, columns)), shape=(size, size))


def _by_superlu(graph: sparse.csc_array) -> Array:
    options = {"SymmetricMode": True}
    factors = sparse.linalg.splu(graph, "MMD_AT_PLUS_A", 0.0, relax=1, panel_size=1, options=options)
    return factors.perm_c.astype(np.int64)
