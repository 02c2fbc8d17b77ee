"""Symmetric systems [[H, Jᵀ], [J, −D]] with a 4×4 block a node, as an interior-point method meets them.

This is the block LU in its symmetric form, on the same pattern. The entries span twenty orders of magnitude, and
a block's inverse would lose the small ones. So each pivot block is made diagonal, T·A_kk·Tᵀ = D, and with
U_kj = T·A_kj the rest becomes A_ij − U_kiᵀ·D⁻¹·U_kj. By Sylvester's law, the signs in D are the eigenvalues'.
"""

import numpy as np

from gridsolve.solver.linalg import sparse
from gridsolve.solver.linalg.jit import inlined, kernel
from gridsolve.solver.linalg.pattern import Pattern
from gridsolve.solver.model.table import Array

WIDTH = 4
_REFINEMENTS = 4
_EXACT_ENOUGH = 1e-9
# A diagonal entry is taken as the pivot unless another is this many times its size.
_PREFERENCE = 3.0


@inlined
def _add_line(a: Array, t: Array, target: int, source: int, multiple: float) -> None:
    """Apply a congruence: add to a row and a column of `a`, and to that row of `t`."""
    for m in range(WIDTH):
        a[target, m] += multiple * a[source, m]
        t[target, m] += multiple * t[source, m]
    for m in range(WIDTH):
        a[m, target] += multiple * a[m, source]


@inlined
def _diagonalize(a: Array, t: Array, inverse: Array) -> None:
    """Diagonalize a block by complete pivoting, and fill in T and D⁻¹."""
    for i in range(WIDTH):
        for j in range(WIDTH):
            t[i, j] = i == j
    for _ in range(WIDTH):
        pivot, partner, largest = 0, 0, 0.0
        for i in range(WIDTH):
            for j in range(i + 1):
                size = abs(a[i, j]) * (_PREFERENCE if i == j else 1.0)
                if size > largest:
                    pivot, partner, largest = i, j, size
        if partner != pivot:
            _add_line(a, t, pivot, partner, 1.0)
        inverse[pivot] = 1 / a[pivot, pivot]
        for i in range(WIDTH):
            if i != pivot and a[i, pivot] != 0:
                _add_line(a, t, i, pivot, -a[i, pivot] * inverse[pivot])
        for i in range(WIDTH):
            a[i, pivot] = a[pivot, i] = 0


@kernel
def _factor(pattern: Pattern, blocks: Array, inverse: Array) -> None:
    """Factor the upper triangle in place. The diagonal ends up holding T."""
    starts, columns, diagonal = pattern
    a, work, one = blocks.reshape((-1, WIDTH, WIDTH)), np.empty((WIDTH, WIDTH)), np.uint64(1)
    for k in range(len(diagonal)):
        kk, end = np.uint64(diagonal[k]), np.uint64(starts[k + 1])
        for r in range(WIDTH):
            for c in range(WIDTH):
                work[r, c] = a[kk, min(r, c), max(r, c)]
        _diagonalize(work, a[kk], inverse[k])
        for kj in range(kk + one, end):
            for c in range(WIDTH):
                x0, x1, x2, x3 = a[kj, 0, c], a[kj, 1, c], a[kj, 2, c], a[kj, 3, c]
                for r in range(WIDTH):
                    a[kj, r, c] = a[kk, r, 0] * x0 + a[kk, r, 1] * x1 + a[kk, r, 2] * x2 + a[kk, r, 3] * x3
        for ki in range(kk + one, end):
            for r in range(WIDTH):
                for m in range(WIDTH):
                    work[r, m] = a[ki, m, r] * inverse[k, m]
            ij = np.uint64(diagonal[columns[ki]])
            for kj in range(ki, end):
                while columns[ij] != columns[kj]:  # the fill has put every such j into row i
                    ij += one
                for c in range(WIDTH):
                    x0, x1, x2, x3 = a[kj, 0, c], a[kj, 1, c], a[kj, 2, c], a[kj, 3, c]
                    for r in range(WIDTH):
                        a[ij, r, c] -= work[r, 0] * x0 + work[r, 1] * x1 + work[r, 2] * x2 + work[r, 3] * x3


@kernel
def _solve(pattern: Pattern, blocks: Array, inverse: Array, right_side: Array) -> None:
    """Overwrite the right-hand side with the solution."""
    starts, columns, diagonal = pattern
    a, x, own = blocks.reshape((-1, WIDTH, WIDTH)), right_side.reshape((-1, WIDTH)), np.empty(WIDTH)
    for k in range(len(diagonal)):
        kk = diagonal[k]
        for r in range(WIDTH):
            own[r] = a[kk, r, 0] * x[k, 0] + a[kk, r, 1] * x[k, 1] + a[kk, r, 2] * x[k, 2] + a[kk, r, 3] * x[k, 3]
        for r in range(WIDTH):
            x[k, r] = own[r] * inverse[k, r]
        x0, x1, x2, x3 = x[k, 0], x[k, 1], x[k, 2], x[k, 3]
        for kj in range(np.uint64(kk + 1), np.uint64(starts[k + 1])):
            for c in range(WIDTH):
                x[columns[kj], c] -= a[kj, 0, c] * x0 + a[kj, 1, c] * x1 + a[kj, 2, c] * x2 + a[kj, 3, c] * x3
    for k in range(len(diagonal) - 1, -1, -1):
        kk = diagonal[k]
        for r in range(WIDTH):
            total = 0.0
            for kj in range(np.uint64(kk + 1), np.uint64(starts[k + 1])):
                for c in range(WIDTH):
                    total += a[kj, r, c] * x[columns[kj], c]
            own[r] = x[k, r] - total * inverse[k, r]
        for c in range(WIDTH):
            x[k, c] = a[kk, 0, c] * own[0] + a[kk, 1, c] * own[1] + a[kk, 2, c] * own[2] + a[kk, 3, c] * own[3]


class SaddleFactor:
    """These are the factors of such a system. There is no pivoting between blocks, so each solution is refined."""

    def __init__(self, pattern: Pattern, blocks: Array) -> None:
        self._pattern, self._factors, side = pattern, blocks.flatten(), pattern.size * WIDTH
        self._inverse = np.full((pattern.size, WIDTH), np.nan)
        self._matrix = sparse.bsr_array((blocks, pattern.columns, pattern.starts), shape=(side, side))
        _factor(pattern, self._factors, self._inverse)

    @property
    def negative_eigenvalues(self) -> int | None:
        """The number of negative eigenvalues, or None where a pivot has vanished."""
        return int((self._inverse < 0).sum()) if np.isfinite(self._inverse).all() else None

    def _substituted(self, right_side: Array) -> Array:
        solution = right_side.copy()
        _solve(self._pattern, self._factors, self._inverse, solution)
        return solution

    def solve(self, right_side: Array) -> Array:
        wanted = right_side.reshape(-1)
        solution = self._substituted(wanted)
        residual = wanted - self._matrix @ solution
        for _ in range(_REFINEMENTS):
            if (error := abs(residual).max()) <= _EXACT_ENOUGH * abs(wanted).max():
                break
            refined = solution + self._substituted(residual)
            residual = wanted - self._matrix @ refined
            if not abs(residual).max() < error:
                break
            solution = refined
        return solution.reshape(right_side.shape)
