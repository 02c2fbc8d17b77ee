"""Which unknowns the rows of the lossless linear model determine.

It is solved modulo a prime, with arbitrary reactances: rank then needs no tolerance, and depends only on where the
meters are. A random solution of H·x = 0 shows all at once, as a figure is determined exactly if it is 0 there.
"""

from __future__ import annotations

from collections import defaultdict
from itertools import pairwise
from random import Random
from typing import NamedTuple

import numpy as np

from gridsolve.solver.calculations.state_estimation.quantities import PRIME
from gridsolve.solver.grid.topology import components
from gridsolve.solver.linalg import sparse
from gridsolve.solver.model.table import Array

Row = dict[int, int]


class Freedom(NamedTuple):
    """By vertex."""

    drift: Array  # a random change of the unknowns that no row sees
    held: Array  # the fewest that, once held, leave none


def modular_product(matrix: sparse.csr_array, x: Array) -> Array:
    terms = matrix.data % PRIME * x[matrix.indices] % PRIME
    return sparse.csr_array((terms, matrix.indices, matrix.indptr), shape=matrix.shape).sum(axis=1) % PRIME


def _echelon(rows: list[Row], order: list[int]) -> dict[int, Row]:
    """Gaussian elimination. By column that has a pivot, the multiples of later columns that it equals."""
    holders, solved = defaultdict[int, set[int]](set), {}
    for index, row in enumerate(rows):
        for column in row:
            holders[column].add(index)
    for column in (column for column in order if holders[column]):
        holders[column].remove(chosen := min(holders[column], key=lambda index: len(rows[index])))
        scale = pow(-rows[chosen].pop(column), -1, PRIME)
        solved[column] = {other: value * scale % PRIME for other, value in rows[chosen].items()}
        for other in solved[column]:
            holders[other].remove(chosen)
        for index in holders[column]:
            row, multiple = rows[index], rows[index].pop(column)
            for other, value in solved[column].items():
                row[other] = (row.get(other, 0) + multiple * value) % PRIME
                holders[other].add(index)
                if not row[other]:
                    del row[other]
                    holders[other].remove(index)
    return solved


def _groups(rows: sparse.csr_array, fixed: Array) -> tuple[Array, int]:
    """Labels the unknowns that single rows make equal, and gives the label of those that they determine."""
    size, length, first = rows.shape[1], np.diff(rows.indptr), rows.indptr[:-1]
    pairs = first[length == 2]
    pairs = pairs[rows.data[pairs] == -rows.data[pairs + 1]]
    known = np.append(rows.indices[first[length == 1]], fixed)
    one, other = np.append(rows.indices[pairs], known), np.append(rows.indices[pairs + 1], np.full(len(known), size))
    labels = components(size + 1, one, other)
    return labels[:-1], int(labels[-1])


def freedom(rows: sparse.csr_array, fixed: Array) -> Freedom:
    """What is left open by these rows, and by holding the `fixed` vertices."""
    (labels, known), size = _groups(rows, fixed), rows.shape[1]
    unknown, held = (labels != known).nonzero()[0], np.zeros(size, dtype=bool)
    if not len(unknown):
        return Freedom(np.zeros(size, dtype=np.int64), held)
    reduced = rows @ sparse.csr_array((np.ones(len(unknown), np.int64), (unknown, labels[unknown])), (size, size + 1))
    reduced.data %= PRIME
    reduced.eliminate_zeros()
    ends, columns, values = reduced.indptr.tolist(), reduced.indices.tolist(), reduced.data.tolist()
    remaining = [dict(zip(columns[a:b], values[a:b], strict=True)) for a, b in pairwise(ends) if b > a]
    # Each group takes its turn with its last vertex, which keeps the fill low.
    last = dict(zip(labels[unknown].tolist(), unknown.tolist(), strict=True))
    order = sorted(last, key=last.__getitem__)
    solved, drift, random = _echelon(remaining, order), [0] * (size + 1), Random(0)
    for group in reversed(order):
        if group in solved:
            drift[group] = sum(value * drift[other] for other, value in solved[group].items()) % PRIME
        else:
            drift[group], held[last[group]] = random.randrange(1, PRIME), True
    return Freedom(np.array(drift)[labels], held)
