"""Finds which unknowns the rows of the lossless linear model determine.

The model is solved modulo a prime, with arbitrary reactances. Its rank then needs no tolerance, and depends only on
where the meters are. One random solution of H·x = 0 shows everything: a figure is determined exactly if it is 0 there.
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

Row = dict[int, int]  # the coefficients that are not 0, by column


class Freedom(NamedTuple):
    """What some rows leave undetermined. Both arrays are by vertex."""

    drift: Array  # a random change of the unknowns that no row sees
    fixed: Array  # the fewest unknowns that must be fixed to leave no freedom


def modular_product(matrix: sparse.csr_array, x: Array) -> Array:
    """Return matrix·x modulo the prime."""
    terms = matrix.data % PRIME * x[matrix.indices] % PRIME
    return sparse.csr_array((terms, matrix.indices, matrix.indptr), shape=matrix.shape).sum(axis=1) % PRIME


def freedom(rows: sparse.csr_array, references: Array) -> Freedom:
    """Return what these rows leave undetermined, if the unknowns of the `references` are given."""
    size = rows.shape[1]
    group, determined_group = _equal_groups(rows, references)
    unknown = (group != determined_group).nonzero()[0]
    fixed = np.zeros(size, dtype=bool)
    if not len(unknown):
        return Freedom(np.zeros(size, dtype=np.int64), fixed)
    to_groups = sparse.csr_array((np.ones(len(unknown), np.int64), (unknown, group[unknown])), (size, size + 1))
    # Each group takes its turn with its last vertex, which keeps the fill low.
    last_vertex = dict(zip(group[unknown].tolist(), unknown.tolist(), strict=True))
    order = sorted(last_vertex, key=last_vertex.__getitem__)
    solved = _eliminated(_as_dictionaries(rows @ to_groups), order)
    drift = [0] * (size + 1)
    random = Random(0)
    for each in reversed(order):
        if each in solved:
            drift[each] = sum(value * drift[other] for other, value in solved[each].items()) % PRIME
        else:
            drift[each] = random.randrange(1, PRIME)
            fixed[last_vertex[each]] = True
    return Freedom(np.array(drift)[group], fixed)


def _equal_groups(rows: sparse.csr_array, references: Array) -> tuple[Array, int]:
    """Group the unknowns that single rows make equal, such as the two ends of a measured line.

    Returns each unknown's group, and the group of those that are determined.
    """
    size = rows.shape[1]
    length, first = np.diff(rows.indptr), rows.indptr[:-1]
    pairs = first[length == 2]
    pairs = pairs[rows.data[pairs] == -rows.data[pairs + 1]]
    # What is determined is joined to one extra vertex, `size`.
    determined = np.append(rows.indices[first[length == 1]], references)
    one = np.append(rows.indices[pairs], determined)
    other = np.append(rows.indices[pairs + 1], np.full(len(determined), size))
    groups = components(size + 1, one, other)
    return groups[:-1], int(groups[-1])


def _as_dictionaries(matrix: sparse.csr_array) -> list[Row]:
    """Return the rows that are not 0 modulo the prime."""
    matrix.data %= PRIME
    matrix.eliminate_zeros()
    columns, values = matrix.indices.tolist(), matrix.data.tolist()
    spans = ((start, end) for start, end in pairwise(matrix.indptr.tolist()) if end > start)
    return [dict(zip(columns[start:end], values[start:end], strict=True)) for start, end in spans]


def _eliminated(rows: list[Row], order: list[int]) -> dict[int, Row]:
    """Run Gaussian elimination. Returns, for each column with a pivot, the sum of later columns that it equals."""
    rows_with = defaultdict[int, set[int]](set)
    for index, row in enumerate(rows):
        for column in row:
            rows_with[column].add(index)
    solved = {}
    for column in order:
        if not rows_with[column]:
            continue
        pivot_row = min(rows_with[column], key=lambda index: len(rows[index]))
        for other in rows[pivot_row]:
            rows_with[other].remove(pivot_row)
        scale = pow(-rows[pivot_row].pop(column), -1, PRIME)
        solved[column] = {other: value * scale % PRIME for other, value in rows[pivot_row].items()}
        for index in rows_with[column]:
            row = rows[index]
            multiple = row.pop(column)
            for other, value in solved[column].items():
                row[other] = (row.get(other, 0) + multiple * value) % PRIME
                rows_with[other].add(index)
                if not row[other]:
                    del row[other]
                    rows_with[other].remove(index)
    return solved
