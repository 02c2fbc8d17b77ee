"""`block_lu` written out for real 2×2 blocks, which is where Newton-Raphson spends its time."""

import numpy as np

from solver.linalg.block_lu import CANCELLATION_LIMIT, GROWTH_LIMIT
from solver.linalg.jit import kernel
from solver.linalg.pattern import Pattern
from solver.model.table import Array


@kernel
def factor(pattern: Pattern, blocks: Array) -> bool:
    """False if a pivot vanishes."""
    starts, columns, diagonal = pattern
    a = blocks.reshape((-1, 4))
    slot_of = np.empty(len(diagonal), np.uint32)
    one = np.uint32(1)
    for i in range(len(diagonal)):
        ii = diagonal[i]
        for slot in range(np.uint64(starts[i]), np.uint64(starts[i + 1])):
            slot_of[columns[slot]] = slot
        growth = 0.0
        for ik in range(np.uint64(starts[i]), np.uint64(ii)):
            k = columns[ik]
            kk = diagonal[k]
            l00, l01 = a[ik, 0] * a[kk, 0] + a[ik, 1] * a[kk, 2], a[ik, 0] * a[kk, 1] + a[ik, 1] * a[kk, 3]
            l10, l11 = a[ik, 2] * a[kk, 0] + a[ik, 3] * a[kk, 2], a[ik, 2] * a[kk, 1] + a[ik, 3] * a[kk, 3]
            a[ik, 0], a[ik, 1], a[ik, 2], a[ik, 3] = l00, l01, l10, l11
            growth += abs(l00) + abs(l01) + abs(l10) + abs(l11)
            for kj in range(np.uint64(kk + one), np.uint64(starts[k + one])):
                ij = slot_of[columns[kj]]
                u00, u01, u10, u11 = a[kj, 0], a[kj, 1], a[kj, 2], a[kj, 3]
                a00, a01, a10, a11 = a[ij, 0], a[ij, 1], a[ij, 2], a[ij, 3]
                a[ij, 0], a[ij, 1] = a00 - l00 * u00 - l01 * u10, a01 - l00 * u01 - l01 * u11
                a[ij, 2], a[ij, 3] = a10 - l10 * u00 - l11 * u10, a11 - l10 * u01 - l11 * u11
        a00, a01, a10, a11 = a[ii, 0], a[ii, 1], a[ii, 2], a[ii, 3]
        determinant = a00 * a11 - a01 * a10
        if not (growth < GROWTH_LIMIT and abs(determinant) > CANCELLATION_LIMIT * abs(a00 * a11)):
            return False
        scale = 1 / determinant
        a[ii, 0], a[ii, 1], a[ii, 2], a[ii, 3] = a11 * scale, -a01 * scale, -a10 * scale, a00 * scale
    return True


@kernel
def solve(pattern: Pattern, blocks: Array, right_side: Array) -> None:
    """Overwrites the right-hand side."""
    starts, columns, diagonal = pattern
    a, x = blocks.reshape((-1, 4)), right_side.reshape((-1, 2))
    for i in range(len(diagonal)):
        x0, x1 = x[i, 0], x[i, 1]
        for slot in range(np.uint64(starts[i]), np.uint64(diagonal[i])):
            k = columns[slot]
            x0 -= a[slot, 0] * x[k, 0] + a[slot, 1] * x[k, 1]
            x1 -= a[slot, 2] * x[k, 0] + a[slot, 3] * x[k, 1]
        x[i, 0], x[i, 1] = x0, x1
    for i in range(len(diagonal) - 1, -1, -1):
        x0, x1, ii = x[i, 0], x[i, 1], diagonal[i]
        for slot in range(np.uint64(ii + 1), np.uint64(starts[i + 1])):
            k = columns[slot]
            x0 -= a[slot, 0] * x[k, 0] + a[slot, 1] * x[k, 1]
            x1 -= a[slot, 2] * x[k, 0] + a[slot, 3] * x[k, 1]
        x[i, 0], x[i, 1] = a[ii, 0] * x0 + a[ii, 1] * x1, a[ii, 2] * x0 + a[ii, 3] * x1
