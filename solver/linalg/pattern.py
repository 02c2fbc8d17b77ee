"""The sparsity pattern that every matrix of a grid shares, with room for the fill of its LU factors."""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from solver.linalg.jit import kernel
from solver.model.table import Array

_SMALLEST_HUB = 100


class Entries(NamedTuple):
    """Some slots of a pattern. One loop over them is quicker than one for each row, whose end cannot be foreseen."""

    slots: Array
    rows: Array
    columns: Array


class Pattern(NamedTuple):
    """Compressed rows, symmetric in structure, columns ascending. A "slot" is a position in `columns`."""

    starts: Array
    columns: Array
    diagonal: Array

    @property
    def size(self) -> int:
        return len(self.diagonal)

    @property
    def every_row(self) -> Array:
        return np.arange(self.size, dtype=np.uint32)

    @property
    def rows(self) -> Array:
        return np.repeat(np.arange(self.size), np.diff(self.starts))

    def slots(self, rows: Array, columns: Array) -> Array:
        rows, columns = np.broadcast_arrays(rows, columns)
        return _find_slots(self, rows.flatten(), columns.flatten()).reshape(rows.shape)

    def entries(self, marked: Array) -> Entries:
        slots = marked.nonzero()[0]
        return Entries(slots.astype(np.uint32), self.rows[slots].astype(np.uint32), self.columns[slots])

    def matrix(self, values: Array) -> sparse.csr_array:
        """The SciPy matrix with these values, which are numbers or square blocks."""
        blocks = values if values.ndim == 3 else values[:, None, None]
        side = self.size * blocks.shape[1]
        return sparse.bsr_array((blocks, self.columns, self.starts), shape=(side, side)).tocsr()


def _graph(size: int, one_end: Array, other_end: Array) -> sparse.csc_array:
    """Diagonal dominance keeps SuperLU from pivoting, so its order is the symmetric minimum-degree one."""
    every = np.arange(size)
    rows, columns = np.concatenate([one_end, other_end, every]), np.concatenate([other_end, one_end, every])
    weights = np.concatenate([np.full(2 * len(one_end), -1.0), np.bincount(rows, minlength=size)])
    return sparse.csc_array((weights, (rows, columns)), shape=(size, size))


def _minimum_degree(graph: sparse.csc_array) -> Array:
    options = {"SymmetricMode": True}
    return splu(graph, "MMD_AT_PLUS_A", 0.0, relax=1, panel_size=1, options=options).perm_c.astype(np.int64)


def eliminate(size: int, one_end: Array, other_end: Array) -> tuple[Array, Pattern]:
    """Order a graph for little fill. Returns each vertex's new number, and the filled pattern in those numbers."""
    graph = _graph(size, one_end, other_end)
    # A hub costs the search its degree squared, and would come last anyway.
    hub = np.diff(graph.indptr) > max(_SMALLEST_HUB, 3 * np.sqrt(size))
    if hub.any():
        apart = ~hub[one_end] & ~hub[other_end]
        rank = _minimum_degree(_graph(size, one_end[apart], other_end[apart])) + size * hub
        number = np.argsort(np.argsort(rank))
    else:
        number = _minimum_degree(graph)
    starts, columns, diagonal = _fill(graph.indptr.astype(np.int64), number[graph.indices], np.argsort(number))
    return number, Pattern(starts.astype(np.uint32), columns.astype(np.uint32), diagonal.astype(np.uint32))


@kernel
def _fill(graph_starts: Array, neighbours: Array, vertex: Array) -> tuple[Array, Array, Array]:
    """Row i of L is the union of the elimination tree's paths from i's earlier neighbours up to i."""
    size = len(vertex)
    parent, seen_by = np.full(size, -1), np.full(size, -1)
    lower, upper = np.zeros(size, np.int64), np.zeros(size, np.int64)
    entries = []
    for i in range(size):
        for k in neighbours[graph_starts[vertex[i]] : graph_starts[vertex[i] + 1]]:
            while k < i and seen_by[k] != i:
                seen_by[k] = i
                entries.append((i, k))
                lower[i] += 1
                upper[k] += 1
                if parent[k] < 0:
                    parent[k] = i
                k = parent[k]
    starts = np.zeros(size + 1, np.int64)
    for i in range(size):
        starts[i + 1] = starts[i] + lower[i] + 1 + upper[i]
    diagonal, columns = starts[:-1] + lower, np.empty(starts[size], np.int64)
    next_upper, next_lower = diagonal + 1, starts[:-1].copy()
    for i, k in entries:
        columns[next_upper[k]] = i
        next_upper[k] += 1
    for k in range(size):  # mirroring U row by row leaves each row of L sorted
        columns[diagonal[k]] = k
        for i in columns[diagonal[k] + 1 : starts[k + 1]]:
            columns[next_lower[i]] = k
            next_lower[i] += 1
    return starts, columns, diagonal


@kernel
def dependent_rows(pattern: Pattern, changed: Array) -> Array:
    """The rows of LU that depend on the `changed` rows of A: those on their paths up the elimination tree."""
    starts, columns, diagonal = pattern
    marked = changed.copy()
    for i in range(len(diagonal)):
        if marked[i] and diagonal[i] + 1 < starts[i + 1]:
            marked[columns[diagonal[i] + 1]] = True
    return marked.nonzero()[0].astype(np.uint32)


@kernel
def _find_slots(pattern: Pattern, rows: Array, columns: Array) -> Array:
    slots = np.empty(len(rows), np.int64)
    for entry in range(len(rows)):
        low, high = np.int64(pattern.starts[rows[entry]]), np.int64(pattern.starts[rows[entry] + 1]) - 1
        while low < high:
            middle = (low + high) // 2
            low, high = (middle + 1, high) if pattern.columns[middle] < columns[entry] else (low, middle)
        slots[entry] = low
    return slots


@kernel
def spread(pattern: Pattern, passable: Array, steps: Array, roots: Array) -> tuple[Array, Array]:
    """Breadth first from all `roots` at once, over the slots where `passable` is not 0, then from what is left.

    Returns the vertex from which each vertex was reached, and the product of `steps` along the way.
    """
    size = len(pattern.diagonal)
    origin, product, queue = np.full(size, -1), np.ones(size, np.complex128), np.empty(size, np.int64)
    head = tail = unreached = 0
    for root in roots:
        if origin[root] < 0:
            origin[root], queue[tail] = root, root
            tail += 1
    while head < size:
        if head == tail:
            while origin[unreached] >= 0:
                unreached += 1
            origin[unreached], queue[tail] = unreached, unreached
            tail += 1
        i = queue[head]
        head += 1
        for slot in range(pattern.starts[i], pattern.starts[i + 1]):
            j = pattern.columns[slot]
            if passable[slot] and origin[j] < 0:
                origin[j], product[j], queue[tail] = origin[i], product[i] * steps[slot], j
                tail += 1
    return origin, product


@kernel
def reachable(pattern: Pattern, passable: Array, roots: Array) -> Array:
    """As much of `spread` as says which vertices the roots reach, in a third of the time."""
    starts, columns, diagonal = pattern
    reached, queue = np.zeros(len(diagonal), np.bool_), np.empty(len(diagonal) + len(roots) + 1, np.uint32)
    for at, root in enumerate(roots):  # assigning to a slice would take seconds to compile
        reached[root], queue[at] = True, root
    head, tail = np.uint64(0), np.uint64(len(roots))
    while head < tail:
        for slot in range(np.uint64(starts[queue[head]]), np.uint64(starts[queue[head] + 1])):
            j = columns[slot]
            is_new = (passable[slot] != 0) & (not reached[j])  # no branch here, as none could be predicted
            queue[tail] = j
            tail += np.uint64(is_new)
            reached[j] |= is_new
        head += np.uint64(1)
    return reached


def summed(index: Array, values: Array, size: int) -> Array:
    """Add up `values` by `index`. Axes of `values` past those of `index` are kept."""
    total = np.zeros((size, *values.shape[index.ndim :]), dtype=values.dtype)
    if index.size:
        add_at(total, index, values)
    return total


def add_at(total: Array, index: Array, values: Array) -> None:
    # An array from a kernel has a copy of its dtype, which sends numpy down a path twenty times slower.
    values = values.astype(total.dtype, casting="safe", copy=False).view(total.dtype)
    if total.ndim == 1:
        np.add.at(total, index.ravel(), values.ravel())
    else:  # numpy is only quick at this in one dimension
        width = total[0].size
        np.add.at(total.reshape(-1), (index.reshape(-1, 1) * width + np.arange(width)).ravel(), values.ravel())
