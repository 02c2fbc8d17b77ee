"""`block_lu` written out for real 2×2 blocks, which is where Newton-Raphson spends its time."""

from functools import partial
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from gridsolve.solver.linalg.block_lu import CANCELLATION_LIMIT, GROWTH_LIMIT
from gridsolve.solver.linalg.jit import kernel
from gridsolve.solver.linalg.pattern import Pattern
from gridsolve.solver.model.table import Array


def _product(context: Any, builder: Any, signature: Any, arguments: Any, subtract: bool) -> Any:
    """Emit a product of 2×2 blocks as two vector operations. numba would make eight scalar ones."""
    block, index = ir.VectorType(ir.DoubleType(), 4), ir.IntType(32)

    def address(argument: int) -> Any:
        data = context.make_array(signature.args[argument])(context, builder, arguments[argument]).data
        return builder.gep(builder.bitcast(data, block.as_pointer()), [arguments[argument + 1]])

    def picked(vector: Any, *entries: int) -> Any:
        return builder.shuffle_vector(vector, vector, ir.VectorType(index, 4)([index(entry) for entry in entries]))

    place, right, left = address(0), builder.load(address(3), align=8), block(None)
    for entry in range(4):
        left = builder.insert_element(left, builder.extract_value(arguments[2], entry), index(entry))
    result, combine = (builder.load(place, align=8), builder.fsub) if subtract else (block([-0.0] * 4), builder.fadd)
    for of_left, of_right in (((0, 0, 2, 2), (0, 1, 0, 1)), ((1, 1, 3, 3), (2, 3, 2, 3))):
        term = builder.fmul(picked(left, *of_left), picked(right, *of_right), flags=["contract"])
        result = combine(result, term, flags=["contract"])
    builder.store(result, place, align=8)
    return context.get_dummy_value()


@intrinsic
def subtract_product(_typing: Any, blocks: Any, target: Any, left: Any, others: Any, right: Any) -> Any:
    """blocks[target] −= left · others[right]"""
    return types.none(blocks, types.uint64, left, others, types.uint64), partial(_product, subtract=True)


@intrinsic
def set_product(_typing: Any, blocks: Any, target: Any, left: Any, others: Any, right: Any) -> Any:
    """blocks[target] = left · others[right]"""
    return types.none(blocks, types.uint64, left, others, types.uint64), partial(_product, subtract=False)


@kernel
def factor(pattern: Pattern, blocks: Array) -> bool:
    """Overwrite the matrix with its LU factors. Return False if a pivot vanishes."""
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
                subtract_product(blocks, slot_of[columns[kj]], (l00, l01, l10, l11), blocks, kj)  # type: ignore[call-arg]
        a00, a01, a10, a11 = a[ii, 0], a[ii, 1], a[ii, 2], a[ii, 3]
        determinant = a00 * a11 - a01 * a10
        if not (growth < GROWTH_LIMIT and abs(determinant) > CANCELLATION_LIMIT * abs(a00 * a11)):
            return False
        scale = 1 / determinant
        a[ii, 0], a[ii, 1], a[ii, 2], a[ii, 3] = a11 * scale, -a01 * scale, -a10 * scale, a00 * scale
    return True


@kernel
def solve(pattern: Pattern, blocks: Array, right_side: Array) -> None:
    """Overwrite the right-hand side with the solution."""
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
