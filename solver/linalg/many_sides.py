"""Substitutions for many right-hand sides on one factorization."""

import numpy as np

from gridsolve.solver.linalg.factor import BlockFactor, Factor
from gridsolve.solver.linalg.jit import kernel
from gridsolve.solver.linalg.pattern import Pattern
from gridsolve.solver.model.table import Array


@kernel
def _substitute(pattern: Pattern, lu: Array, x: Array) -> None:
    """Solve as `block_lu_1x1.solve` does, but with the right-hand sides innermost, where they are vectorized."""
    starts, columns, diagonal = pattern
    for i in range(len(diagonal)):
        row = x[i]
        for slot in range(starts[i], diagonal[i]):
            other, entry = x[columns[slot]], lu[slot]
            for side in range(len(row)):
                row[side] -= entry * other[side]
    for i in range(len(diagonal) - 1, -1, -1):
        row = x[i]
        for slot in range(diagonal[i] + 1, starts[i + 1]):
            other, entry = x[columns[slot]], lu[slot]
            for side in range(len(row)):
                row[side] -= entry * other[side]
        for side in range(len(row)):
            row[side] *= lu[diagonal[i]]


def solve_many(pattern: Pattern, factor: Factor, sides: Array) -> Array:
    """Solve for real right-hand sides, which have a column each and may be overwritten."""
    if isinstance(factor, BlockFactor) and len(sides) == pattern.size:
        sides = np.ascontiguousarray(sides)
        _substitute(pattern, factor.lu, sides)
        return sides
    by_side = np.ascontiguousarray(sides.T)
    for side in by_side:
        factor.solve(side)
    return by_side.T
