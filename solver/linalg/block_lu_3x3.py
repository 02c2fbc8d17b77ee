"""`block_lu` and products for complex 3×3 blocks, which is where the unbalanced flow spends its time.

A block lies column by column in memory, so that block times vector is six vector multiplications.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from gridsolve.solver.linalg.block_lu import CANCELLATION_LIMIT, GROWTH_LIMIT, invert
from gridsolve.solver.linalg.factor import PivotedFactor
from gridsolve.solver.linalg.jit import kernel
from gridsolve.solver.linalg.pattern import Pattern, dependent_rows
from gridsolve.solver.model.table import Array


def by_columns(blocks: Array) -> Array:
    """The same blocks, laid out for this module. A copy in order "K" keeps the layout."""
    return np.ascontiguousarray(blocks.swapaxes(-1, -2)).swapaxes(-1, -2)


def _flat(blocks: Array) -> Array:
    return blocks.swapaxes(-1, -2).reshape(-1)


def _product(how: str) -> Any:
    """y[i] = blocks[slot]·x[k], or += or −=, for vectors of three complex numbers in flat or contiguous arrays."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        vector, index = ir.VectorType(ir.DoubleType(), 6), ir.IntType(32)

        def address(argument: int, stride: int, offset: int = 0) -> Any:
            data = context.make_array(signature.args[argument])(context, builder, arguments[argument]).data
            at = builder.mul(arguments[argument + 1], ir.IntType(64)(stride))
            return builder.gep(builder.bitcast(data, ir.DoubleType().as_pointer()), [builder.add(at, at.type(offset))])

        def picked(values: Any, *entries: int) -> Any:
            return builder.shuffle_vector(values, values, ir.VectorType(index, 6)([index(each) for each in entries]))

        def columns_times(part: int) -> Any:
            total = None
            for c in range(3):
                column = builder.load(builder.bitcast(address(2, 18, 6 * c), vector.as_pointer()), align=8)
                scalar = builder.insert_element(vector(None), builder.load(address(4, 6, 2 * c + part)), index(0))
                term = builder.fmul(column, picked(scalar, *[0] * 6), flags=["contract"])
                total = term if total is None else builder.fadd(total, term, flags=["contract"])
            return total

        times_j = builder.fmul(picked(columns_times(1), 1, 0, 3, 2, 5, 4), vector([-1.0, 1.0] * 3), flags=["contract"])
        result = builder.fadd(columns_times(0), times_j, flags=["contract"])
        place = builder.bitcast(address(0, 6), vector.as_pointer())
        if how != "=":
            result = (builder.fadd if how == "+=" else builder.fsub)(builder.load(place, align=8), result)
        builder.store(result, place, align=8)
        return context.get_dummy_value()

    def typed(_typing: Any, y: Any, i: Any, blocks: Any, slot: Any, x: Any, k: Any) -> Any:
        return types.none(y, types.uint64, blocks, types.uint64, x, types.uint64), generate

    return intrinsic(typed)


_set_product, _add_product, _subtract_product = map(_product, ("=", "+=", "-="))


@kernel
def _factor(pattern: Pattern, a: Array, rows: Array) -> bool:
    """Only these rows, in rising order; the others are factored already. False if a pivot vanishes."""
    starts, columns, diagonal = pattern
    slot_of, lower, work = np.empty(len(diagonal), np.uint32), np.empty(9, a.dtype), np.empty((3, 6), a.dtype)
    for i in rows:
        ii, scale = int(diagonal[i]), np.inf
        for slot in range(starts[i], starts[i + 1]):
            slot_of[columns[slot]] = slot
        for r in range(3):
            scale = min(scale, abs(a[9 * ii + 4 * r].real) + abs(a[9 * ii + 4 * r].imag))
        for ik in range(starts[i], ii):
            k = columns[ik]
            for c in range(3):
                _set_product(lower, c, a, ik, a, 3 * diagonal[k] + c)
            for entry in range(9):
                a[9 * ik + entry] = lower[entry]
                if not abs(lower[entry].real) + abs(lower[entry].imag) < GROWTH_LIMIT:
                    return False
            for kj in range(diagonal[k] + 1, starts[k + 1]):
                for c in range(3):
                    _subtract_product(a, 3 * slot_of[columns[kj]] + c, a, ik, a, 3 * kj + c)
        if not invert(a, 9 * ii, 3, work) > CANCELLATION_LIMIT * scale:
            return False
    return True


@kernel
def _solve(pattern: Pattern, lu: Array, x: Array) -> None:
    starts, columns, diagonal = pattern
    size, one = np.uint64(len(diagonal)), np.uint64(1)
    for i in range(size):
        for slot in range(np.uint64(starts[i]), np.uint64(diagonal[i])):
            _subtract_product(x, i, lu, slot, x, columns[slot])
    for back in range(size):
        row = size - one - back
        for slot in range(diagonal[row] + one, np.uint64(starts[row + one])):
            _subtract_product(x, row, lu, slot, x, columns[slot])
        _set_product(x, row, lu, diagonal[row], x, row)


@kernel
def _add_rows(starts: Array, columns: Array, blocks: Array, x: Array, y: Array) -> None:
    for i in range(len(starts) - 1):
        for slot in range(np.uint64(starts[i]), np.uint64(starts[i + 1])):
            _add_product(y, i, blocks, slot, x, columns[slot])


def multiply(starts: Array, columns: Array, blocks: Array, x: Array) -> Array:
    """A matrix of compressed rows, its blocks `by_columns`, times x[column, 3]."""
    y = np.zeros((len(starts) - 1, 3), dtype=complex)
    _add_rows(starts, columns, _flat(blocks), np.ascontiguousarray(x, dtype=complex), y)
    return y


@kernel
def _add_elements(blocks: Array, nodes: Array, v: Array, currents: Array) -> None:
    count = nodes.shape[1]
    for element in range(len(nodes)):
        for row in range(element * count, (element + 1) * count):
            for j in range(count):
                _add_product(currents, row, blocks, row * count + j, v, nodes[element, j])


def terminal_currents(y: Array, nodes: Array, v: Array) -> Array:
    """y[element, terminal, terminal], `by_columns`, times the voltages of nodes[element, terminal]."""
    currents = np.zeros((*nodes.shape, 3), dtype=complex)
    _add_elements(_flat(y), nodes, np.ascontiguousarray(v, dtype=complex), currents)
    return currents


class Factor3x3:
    """SciPy's pivoting LU steps in where a pivot vanishes."""

    lu: Array
    pivoted: PivotedFactor | None

    def __init__(
        self, pattern: Pattern, blocks_at: Callable[[Array], Array], like: "tuple[Factor3x3, Array] | None" = None
    ) -> None:
        """`blocks_at` gives the matrix at some slots. `like` are the factors of one that differs only in some rows."""
        self._pattern, rows = pattern, pattern.every_row
        if like is None or like[0].pivoted:
            self.lu = np.empty(9 * len(pattern.columns), dtype=complex)
        else:
            changed = np.zeros(pattern.size, dtype=bool)
            changed[like[1]] = True
            rows, self.lu = dependent_rows(pattern, changed), like[0].lu.copy()
        slots = pattern_slots(pattern, rows)
        self.lu.reshape(-1, 3, 3)[slots] = blocks_at(slots).swapaxes(1, 2)
        is_factored = _factor(pattern, self.lu, rows)
        self.pivoted = None if is_factored else PivotedFactor(pattern, blocks_at(np.arange(len(pattern.columns))))

    def solve(self, right_side: Array) -> Array:
        """Overwrites and returns `right_side`, a contiguous complex array."""
        if self.pivoted:
            return self.pivoted.solve(right_side)
        _solve(self._pattern, self.lu, right_side)
        return right_side


def pattern_slots(pattern: Pattern, rows: Array) -> Array:
    """All the slots of these rows."""
    first, count = pattern.starts[rows].astype(int), (pattern.starts[rows + 1] - pattern.starts[rows]).astype(int)
    return np.arange(count.sum()) + np.repeat(first - np.cumsum(count) + count, count)
