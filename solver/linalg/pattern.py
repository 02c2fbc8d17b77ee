"""The sparsity pattern that every matrix of a grid shares, with room for the fill of its LU factors."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from gridsolve.solver.linalg import sparse
from gridsolve.solver.linalg.jit import bare_kernel, kernel
from gridsolve.solver.linalg.ordering import minimum_degree
from gridsolve.solver.model.table import Array


class Entries(NamedTuple):
    """These are some slots of a pattern.

    One loop over them is quicker than a loop for each row, whose end the processor cannot foresee.
    """

    slots: Array
    rows: Array
    columns: Array


class Pattern(NamedTuple):
    """A pattern says where a sparse matrix may have entries, in compressed rows.

    It is symmetric, and each row's columns rise. A "slot" is a position in `columns`.
    """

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
        """Return the SciPy matrix with these values, which are numbers or square blocks."""
        blocks = values if values.ndim == 3 else values[:, None, None]
        side = self.size * blocks.shape[1]
        return sparse.bsr_array((blocks, self.columns, self.starts), shape=(side, side)).tocsr()


def eliminate(size: int, one_end: Array, other_end: Array) -> tuple[Array, Pattern]:
    """Order a graph for little fill. Returns each vertex's new number, and the filled pattern in those numbers."""
    number = minimum_degree(size, one_end, other_end)
    earlier, later = np.minimum(number[one_end], number[other_end]), np.maximum(number[one_end], number[other_end])
    by_later = np.argsort(later)
    later, earlier, lower = later[by_later], earlier[by_later], np.empty(4 * len(later), np.int64)
    while (count := _lower_entries(later, earlier, np.full(size, -1), np.full(size, -1), lower)) > len(lower):
        lower = np.empty(count, np.int64)
    return number, _filled(size, lower[:count])


@bare_kernel
def _lower_entries(later: Array, earlier: Array, parent: Array, seen_by: Array, entries: Array) -> int:
    """Find the entries of L.

    Its row i is the union of the elimination tree's paths from i's earlier neighbours up to i.

    Returns the number of entries, of which it keeps as many as fit.
    """
    count = 0
    for edge in range(len(later)):
        i, k = later[edge], earlier[edge]
        while k < i and seen_by[k] != i:
            if count < len(entries):
                entries[count] = i * len(parent) + k
            if parent[k] < 0:
                parent[k] = i
            seen_by[k], count = i, count + 1
            k = parent[k]
    return count


def _filled(size: int, lower: Array) -> Pattern:
    """Return the pattern with these entries below its diagonal. They are numbered row · size + column."""
    every = np.arange(size + 1)
    entries = np.sort(np.concatenate([lower, every[:-1] * (size + 1), lower % size * size + lower // size]))
    starts, diagonal = np.searchsorted(entries, every * size), np.searchsorted(entries, every[:-1] * (size + 1))
    return Pattern(starts.astype(np.uint32), (entries % size).astype(np.uint32), diagonal.astype(np.uint32))


@kernel
def dependent_rows(pattern: Pattern, changed: Array) -> Array:
    """Return the rows of LU that depend on the `changed` rows of A: those on their paths up the elimination tree."""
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


def breadth_first(pattern: Pattern, passable: Array, steps: Array, roots: Array) -> tuple[Array, Array]:
    """Search breadth first from all `roots` at once over the slots where `passable` is not 0, then from what is left.

    Returns the vertex from which each vertex was reached, and the product of `steps` along the way.
    """
    origin, product = np.full(pattern.size, -1), np.ones(pattern.size, complex)
    _spread(pattern, passable, steps, roots, origin, product)
    return origin, product


@kernel
def _spread(pattern: Pattern, passable: Array, steps: Array, roots: Array, origin: Array, product: Array) -> None:
    queue, head, tail, unreached = np.empty(len(origin), np.int64), 0, 0, 0
    for root in roots:
        if origin[root] < 0:
            origin[root], queue[tail] = root, root
            tail += 1
    while head < len(origin):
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


def reachable(pattern: Pattern, passable: Array, roots: Array) -> Array:
    """Mark the vertices that the roots reach. It takes a third of the time of `breadth_first`."""
    reached, queue = np.zeros(pattern.size, bool), np.empty(pattern.size + len(roots) + 1, np.uint32)
    reached[roots], queue[: len(roots)] = True, roots
    mark_reached(pattern, passable, reached, queue, len(roots))
    return reached


@bare_kernel
def mark_reached(pattern: Pattern, passable: Array, reached: Array, queue: Array, queued: int) -> None:
    """Mark all that can be reached from the vertices in `queue`, which are marked already.

    The queue has room for every vertex and one more.
    """
    starts, columns, _ = pattern
    head, tail = np.uint64(0), np.uint64(queued)
    while head < tail:
        for slot in range(np.uint64(starts[queue[head]]), np.uint64(starts[queue[head] + 1])):
            j = columns[slot]
            is_new = (passable[slot] != 0) & (not reached[j])  # no branch here, as none could be predicted
            queue[tail] = j
            tail += np.uint64(is_new)
            reached[j] |= is_new
        head += np.uint64(1)


def summed(index: Array, values: Array, size: int) -> Array:
    """Add up `values` by `index`. Axes of `values` past those of `index` are kept."""
    total = np.zeros((size, *values.shape[index.ndim :]), dtype=values.dtype)
    if index.size:
        add_at(total, index, values)
    return total


def sum_by(group: Array, values: Array, size: int) -> Array:
    """Add up real or complex `values` along their last axis by `group`. A first axis of cases is kept."""
    if values.dtype.kind == "c":
        return sum_by(group, values.real, size) + 1j * sum_by(group, values.imag, size)
    if values.ndim == 1:
        return np.bincount(group, values, size).astype(float, copy=False)
    if size == 1:
        return values.sum(axis=1, keepdims=True, dtype=float)
    places = (np.arange(len(values))[:, None] * size + group).ravel()
    return np.bincount(places, values.ravel(), len(values) * size).reshape(len(values), size).astype(float, copy=False)


def add_at(total: Array, index: Array, values: Array) -> None:
    """Add `values` to `total` at `index`, which may repeat."""
    # An array from a kernel has a copy of its dtype, which sends numpy down a path twenty times slower.
    values = values.astype(total.dtype, casting="safe", copy=False).view(total.dtype)
    if total.ndim == 1:
        np.add.at(total, index.ravel(), values.ravel())
    else:  # numpy is only quick at this in one dimension
        width = total[0].size
        np.add.at(total.reshape(-1), (index.reshape(-1, 1) * width + np.arange(width)).ravel(), values.ravel())
