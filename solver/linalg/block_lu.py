"""LU factors in place on a `Pattern`, with square blocks as entries and no pivoting between blocks.

Row by row: L_ik = A_ik · U_kk⁻¹, then A_ij −= L_ik · U_kj. The diagonal ends up holding U_ii⁻¹.
`shape` is a tuple as long as a block is wide, which makes that width a constant for the compiler.
"""

import numpy as np

from gridsolve.solver.linalg.jit import kernel
from gridsolve.solver.linalg.pattern import Pattern
from gridsolve.solver.model.table import Array

# An entry of L above this means that its pivot has all but vanished, and with it half the digits.
GROWTH_LIMIT = 1e8
# A pivot this much smaller than the diagonal entry that it came from is rounding noise.
CANCELLATION_LIMIT = 1e-14


@kernel
def invert(a: Array, at: int, width: int, work: Array) -> float:
    """Invert the block at `a[at]` in place, by Gauss-Jordan with row pivoting. Return the smallest pivot's size."""
    smallest = np.inf
    for r in range(width):
        for c in range(width):
            work[r, c], work[r, width + c] = a[at + r * width + c], r == c
    for c in range(width):
        best, size = c, 0.0
        for r in range(c, width):
            candidate = abs(work[r, c].real) + abs(work[r, c].imag)
            if candidate > size:
                best, size = r, candidate
        if size == 0:
            return 0.0
        smallest, scale = min(smallest, size), 1 / work[best, c]
        for m in range(2 * width):
            work[best, m], work[c, m] = work[c, m], work[best, m] * scale
        for r in range(width):
            if r != c:
                multiple = work[r, c]
                for m in range(2 * width):
                    work[r, m] -= multiple * work[c, m]
    for r in range(width):
        for c in range(width):
            a[at + r * width + c] = work[r, width + c]
    return smallest


@kernel
def factor(pattern: Pattern, a: Array, shape: tuple[int, ...]) -> bool:
    """Overwrite the matrix with its LU factors. Return False if a pivot vanishes."""
    starts, columns, diagonal = pattern
    width, area = len(shape), len(shape) ** 2
    slot_of = np.empty(len(diagonal), np.uint32)
    lower, work = np.empty(area, a.dtype), np.empty((width, 2 * width), a.dtype)
    for i in range(len(diagonal)):
        for slot in range(starts[i], starts[i + 1]):
            slot_of[columns[slot]] = slot
        scale = np.inf
        for r in range(width):
            entry = a[diagonal[i] * area + r * width + r]
            scale = min(scale, abs(entry.real) + abs(entry.imag))
        for ik in range(starts[i], diagonal[i]):
            k = columns[ik]
            for rc in range(area):
                total = a.dtype.type(0)
                for m in range(width):
                    total += a[ik * area + rc - rc % width + m] * a[diagonal[k] * area + m * width + rc % width]
                lower[rc] = total
                if not abs(total.real) + abs(total.imag) < GROWTH_LIMIT:
                    return False
            for rc in range(area):
                a[ik * area + rc] = lower[rc]
            for kj in range(diagonal[k] + 1, starts[k + 1]):
                ij = slot_of[columns[kj]]
                for r in range(width):
                    for c in range(width):
                        total = a[ij * area + r * width + c]
                        for m in range(width):
                            total -= lower[r * width + m] * a[kj * area + m * width + c]
                        a[ij * area + r * width + c] = total
        if not invert(a, diagonal[i] * area, width, work) > CANCELLATION_LIMIT * scale:
            return False
    return True


@kernel
def solve(pattern: Pattern, a: Array, x: Array, shape: tuple[int, ...]) -> None:
    """Overwrite the right-hand side `x` with the solution."""
    starts, columns, diagonal = pattern
    width, area = len(shape), len(shape) ** 2
    row = np.empty(width, x.dtype)
    for i in range(len(diagonal)):
        for r in range(width):
            row[r] = x[i * width + r]
        for slot in range(starts[i], diagonal[i]):
            k = columns[slot]
            for r in range(width):
                for c in range(width):
                    row[r] -= a[slot * area + r * width + c] * x[k * width + c]
        for r in range(width):
            x[i * width + r] = row[r]
    for i in range(len(diagonal) - 1, -1, -1):
        for r in range(width):
            row[r] = x[i * width + r]
        for slot in range(diagonal[i] + 1, starts[i + 1]):
            k = columns[slot]
            for r in range(width):
                for c in range(width):
                    row[r] -= a[slot * area + r * width + c] * x[k * width + c]
        for r in range(width):
            total = x.dtype.type(0)
            for c in range(width):
                total += a[diagonal[i] * area + r * width + c] * row[c]
            x[i * width + r] = total
