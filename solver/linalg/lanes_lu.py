"""Sparse matrices on eight vectors at once: products, and substitution with the factors of the block LU."""

import numpy as np

from gridsolve.solver.linalg.jit import bare_kernel, inlined
from gridsolve.solver.linalg.lanes import Pair, get_pair, put
from gridsolve.solver.linalg.pattern import Pattern
from gridsolve.solver.model.table import Array


@inlined
def plus_product(total: Pair, a: complex, x: Pair) -> Pair:
    """total + a·x"""
    return total[0] + a.real * x[0] - a.imag * x[1], total[1] + a.real * x[1] + a.imag * x[0]


@bare_kernel
def forward_2x2(pattern: Pattern, a: Array, x: Array) -> None:
    """x ← L⁻¹·x. The factors `a` are those of `block_lu_2x2`, as four numbers by slot."""
    starts, columns, diagonal = pattern
    for i in range(len(diagonal)):
        x0, x1 = get_pair(x, i)
        for slot in range(np.uint64(starts[i]), np.uint64(diagonal[i])):
            k0, k1 = get_pair(x, columns[slot])
            x0, x1 = x0 - a[slot, 0] * k0 - a[slot, 1] * k1, x1 - a[slot, 2] * k0 - a[slot, 3] * k1
        put(x, i, (x0, x1))


@bare_kernel
def backward_2x2(pattern: Pattern, a: Array, x: Array) -> None:
    """x ← U⁻¹·x"""
    starts, columns, diagonal = pattern
    for i in range(len(diagonal) - 1, -1, -1):
        (x0, x1), ii = get_pair(x, i), diagonal[i]
        for slot in range(np.uint64(ii + 1), np.uint64(starts[i + 1])):
            k0, k1 = get_pair(x, columns[slot])
            x0, x1 = x0 - a[slot, 0] * k0 - a[slot, 1] * k1, x1 - a[slot, 2] * k0 - a[slot, 3] * k1
        put(x, i, (a[ii, 0] * x0 + a[ii, 1] * x1, a[ii, 2] * x0 + a[ii, 3] * x1))
