"""Sparse matrices on eight vectors at once: products, and substitution with the factors of the block LU."""

import numpy as np

from gridsolve.solver.linalg.jit import inlined, kernel
from gridsolve.solver.linalg.lanes import Pair, get_pair, put
from gridsolve.solver.linalg.pattern import Pattern
from gridsolve.solver.model.table import Array


@inlined
def plus_product(total: Pair, a: complex, x: Pair) -> Pair:
    """total + a·x"""
    return total[0] + a.real * x[0] - a.imag * x[1], total[1] + a.real * x[1] + a.imag * x[0]


@kernel
def solve_2x2(pattern: Pattern, blocks: Array, x: Array) -> None:
    """`block_lu_2x2.solve` for right-hand sides in lanes."""
    starts, columns, diagonal = pattern
    a = blocks.reshape((-1, 4))
    for i in range(len(diagonal)):
        x0, x1 = get_pair(x, i)
        for slot in range(np.uint64(starts[i]), np.uint64(diagonal[i])):
            k0, k1 = get_pair(x, columns[slot])
            x0, x1 = x0 - a[slot, 0] * k0 - a[slot, 1] * k1, x1 - a[slot, 2] * k0 - a[slot, 3] * k1
        put(x, i, (x0, x1))
    for i in range(len(diagonal) - 1, -1, -1):
        (x0, x1), ii = get_pair(x, i), diagonal[i]
        for slot in range(np.uint64(ii + 1), np.uint64(starts[i + 1])):
            k0, k1 = get_pair(x, columns[slot])
            x0, x1 = x0 - a[slot, 0] * k0 - a[slot, 1] * k1, x1 - a[slot, 2] * k0 - a[slot, 3] * k1
        put(x, i, (a[ii, 0] * x0 + a[ii, 1] * x1, a[ii, 2] * x0 + a[ii, 3] * x1))
