"""`block_lu` written out for plain numbers, and the selected inverse from its factors."""

import numpy as np

from gridsolve.solver.linalg.block_lu import CANCELLATION_LIMIT, GROWTH_LIMIT
from gridsolve.solver.linalg.jit import kernel
from gridsolve.solver.linalg.pattern import Pattern
from gridsolve.solver.model.table import Array


@kernel
def factor(pattern: Pattern, a: Array) -> bool:
    """Overwrite the matrix with its LU factors. Return False if a pivot vanishes."""
    starts, columns, diagonal = pattern
    slot_of = np.empty(len(diagonal), np.uint32)
    for i, ii in enumerate(diagonal):
        for slot in range(starts[i], starts[i + 1]):
            slot_of[columns[slot]] = slot
        scale = abs(a[ii].real) + abs(a[ii].imag)
        for ik in range(np.uint64(starts[i]), np.uint64(ii)):
            k = columns[ik]
            a[ik] = lower = a[ik] * a[diagonal[k]]
            if not abs(lower.real) + abs(lower.imag) < GROWTH_LIMIT:
                return False
            for kj in range(np.uint64(diagonal[k] + 1), np.uint64(starts[k + 1])):
                a[slot_of[columns[kj]]] -= lower * a[kj]
        if not abs(a[ii].real) + abs(a[ii].imag) > CANCELLATION_LIMIT * scale:
            return False
        a[ii] = 1 / a[ii]
    return True


@kernel
def solve(pattern: Pattern, a: Array, x: Array) -> None:
    """Overwrite the right-hand side `x` with the solution."""
    starts, columns, diagonal = pattern
    for i in range(len(diagonal)):
        rest = x[i]
        for slot in range(np.uint64(starts[i]), np.uint64(diagonal[i])):
            rest -= a[slot] * x[columns[slot]]
        x[i] = rest
    for i in range(len(diagonal) - 1, -1, -1):
        rest = x[i]
        for slot in range(np.uint64(diagonal[i] + 1), np.uint64(starts[i + 1])):
            rest -= a[slot] * x[columns[slot]]
        x[i] = a[diagonal[i]] * rest


@kernel
def selected_inverse(pattern: Pattern, lu: Array) -> Array:
    """Return the entries of Z = A⁻¹ that lie on the pattern, by Takahashi's equations.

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
