"""LU factors in place on a `Pattern`, with square blocks as entries and no pivoting between blocks.

Row by row: L_ik = A_ik · U_kk⁻¹, then A_ij −= L_ik · U_kj. The diagonal ends up holding U_ii⁻¹.
`shape` is a tuple as long as a block is wide, which makes that width a constant for the compiler.
"""

import numpy as np

from solver.linalg.jit import kernel
from solver.linalg.pattern import Pattern
from solver.model.table import Array

# An entry of L above this means that its pivot has all but vanished, and with it half the digits.
GROWTH_LIMIT = 1e8
# A pivot this much smaller than the diagonal entry that it came from is rounding noise.
CANCELLATION_LIMIT = 1e-14


@kernel
def invert(a: Array, at: int, width: int, work: Array) -> float:
    """Gauss-Jordan with row pivoting on the block at `a[at]`. Returns the smallest pivot's size."""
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
    """False if a pivot vanishes."""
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
    """Overwrites the right-hand side `x`."""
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


@kernel
def selected_inverse(pattern: Pattern, lu: Array) -> Array:
    """The entries of Z = A⁻¹ on the pattern, slot by slot, from 1×1 factors by Takahashi's equations.

    With j, k over the later neighbours of i:  Z_ij = −Σ U_ik Z_kj / U_ii,  Z_ji = −Σ Z_jk L_ki,
    Z_ii = (1 − Σ U_ik Z_ki) / U_ii.
    """
    starts, columns, diagonal = pattern
    z = np.zeros((len(lu), 2), lu.dtype)  # at the slot of U_ij: Z_ij and Z_ji
    factors = np.empty((len(diagonal), 2), lu.dtype)  # for each later neighbour k of i: U_ik / U_ii and L_ki
    unused = diagonal.copy()  # where the part of each row of L that has been used begins
    one = np.uint64(1)  # unsigned, so that numba need not allow for negative indices
    for i in range(len(diagonal) - 1, -1, -1):
        ii, end = np.uint64(diagonal[i]), np.uint64(starts[i + 1])
        for ik in range(ii + one, end):
            unused[columns[ik]] -= 1
            factors[ik - ii, 0], factors[ik - ii, 1] = lu[ik] * lu[ii], lu[unused[columns[ik]]]
        z[ii, 0] = lu[ii]
        for ik in range(ii + one, end):
            kj, u_k, l_k = np.uint64(diagonal[columns[ik]]), factors[ik - ii, 0], factors[ik - ii, 1]
            z_ik, z_ki = z[ik, 0] - u_k * z[kj, 0], z[ik, 1] - z[kj, 0] * l_k
            for ij in range(ik + one, end):
                kj += one
                while columns[kj] != columns[ij]:  # the fill has put every such j into row k
                    kj += one
                z_kj, z_jk = z[kj, 0], z[kj, 1]
                z[ij, 0] -= u_k * z_kj
                z[ij, 1] -= z_jk * l_k
                z_ik -= factors[ij - ii, 0] * z_jk
                z_ki -= z_kj * factors[ij - ii, 1]
            z[ik, 0], z[ik, 1] = z_ik, z_ki
            z[ii, 0] -= u_k * z_ki
    inverse, unused = z[:, 0].copy(), starts[:-1].copy()
    for i in range(len(diagonal)):
        for ij in range(np.uint64(diagonal[i]) + one, np.uint64(starts[i + 1])):
            inverse[unused[columns[ij]]] = z[ij, 1]
            unused[columns[ij]] += 1
    return inverse
