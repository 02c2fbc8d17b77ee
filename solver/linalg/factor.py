"""Factor a matrix with the compiled block LU, or with SciPy's pivoting LU where a pivot vanishes."""

from collections.abc import Callable

import numpy as np

from gridsolve.solver.errors import SolverError
from gridsolve.solver.linalg import block_lu, block_lu_1x1, block_lu_2x2, sparse
from gridsolve.solver.linalg.pattern import Pattern
from gridsolve.solver.model.table import Array


class SingularMatrix(SolverError):
    """The matrix is singular, so that not even pivoting helps."""


_WRITTEN_OUT = {1: block_lu_1x1, 2: block_lu_2x2}


class BlockFactor:
    """These are the factors of the compiled block LU, which does not pivot between blocks."""

    def __init__(self, pattern: Pattern, values: Array) -> None:
        """Factor the matrix, overwriting `values`. The factors are of use only if `ok` is true."""
        self._pattern, self.lu = pattern, values.reshape(-1)
        width = values.shape[1] if values.ndim == 3 else 1
        self._kernels = _WRITTEN_OUT.get(width, block_lu)
        self._shape = [(0,) * width] if self._kernels is block_lu else []  # an argument of the general ones alone
        self.ok = self._kernels.factor(pattern, self.lu, *self._shape)

    def solve(self, right_side: Array) -> Array:
        """Overwrite `right_side`, a contiguous array of the matrix's type, with the solution, and return it."""
        self._kernels.solve(self._pattern, self.lu, right_side.reshape(-1), *self._shape)
        return right_side

    def selected_inverse(self) -> Array:
        """Return the entries of the inverse that lie on the pattern, for a matrix of plain numbers."""
        return block_lu_1x1.selected_inverse(self._pattern, self.lu)


class PivotedFactor:
    """These are SciPy's factors with pivoting. They are slower, and serve where a `BlockFactor` fails."""

    def __init__(self, pattern: Pattern, values: Array) -> None:
        if not np.isfinite(values).all():
            raise SingularMatrix("the matrix has entries that are not finite")
        self._pattern, matrix = pattern, pattern.matrix(values).tocsc()
        try:
            self._lu = sparse.linalg.splu(matrix)
        except RuntimeError as error:
            raise SingularMatrix("the matrix is singular") from error
        column_size = abs(matrix).max(axis=0).toarray().ravel()
        if (abs(self._lu.U.diagonal())[self._lu.perm_c] < block_lu.CANCELLATION_LIMIT / 10 * column_size).any():
            raise SingularMatrix("the matrix is singular to working precision")

    def solve(self, right_side: Array) -> Array:
        right_side[...] = self._lu.solve(right_side.reshape(-1)).reshape(right_side.shape)
        return right_side

    def selected_inverse(self) -> Array:
        size, rows = self._pattern.size, np.split(self._pattern.columns, self._pattern.starts[1:-1])
        unit_rows = (np.eye(1, size, i, dtype=complex)[0] for i in range(size))
        return np.concatenate([self._lu.solve(unit, "T")[row] for unit, row in zip(unit_rows, rows, strict=True)])


Factor = BlockFactor | PivotedFactor


def factorize(pattern: Pattern, build: Callable[[], Array]) -> Factor:
    """Factor the matrix whose values `build` returns in a new array. It is called again if the fallback is needed."""
    quick = BlockFactor(pattern, build())
    return quick if quick.ok else PivotedFactor(pattern, build())


def factorize_free(pattern: Pattern, values: Array, free: Array) -> Factor:
    """Factor the rows and columns that are `free` of a matrix of plain numbers. The others become the identity."""
    reduced = values * (free[pattern.rows] & free[pattern.columns])
    reduced[pattern.diagonal[~free]] = 1
    return factorize(pattern, reduced.copy)
