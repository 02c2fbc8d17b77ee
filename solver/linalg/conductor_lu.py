"""The block LU and the products of the calculations by phase, whose blocks are complex and 3×3 or 4×4.

A block lies column by column in memory, so that a block times a vector takes only a few vector multiplications.
Each kernel takes `shape`, a tuple as long as a block is wide, which makes that width a constant for the compiler.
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

Shape = tuple[int, ...]


def shape_of(width: int) -> Shape:
    """Return the argument that tells a kernel how wide its blocks are."""
    return (0,) * width


def by_columns(blocks: Array) -> Array:
    """Return the same blocks, laid out for this module. A copy in order "K" keeps the layout."""
    return np.ascontiguousarray(blocks.swapaxes(-1, -2)).swapaxes(-1, -2)


def flat(blocks: Array) -> Array:
    """Return blocks as kernels take them. That is no copy if they lie `by_columns`."""
    return blocks.swapaxes(-1, -2).reshape(-1)


def _product(how: str) -> Any:
    """Make the instruction y[i] = blocks[slot]·x[k], or with += or -=, for flat or contiguous arrays."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        width = len(signature.args[-1])
        floats = 2 * width  # in one vector of complex numbers
        vector = ir.VectorType(ir.DoubleType(), floats)
        index = ir.IntType(32)

        def address(argument: int, stride: int, offset: int = 0) -> Any:
            data = context.make_array(signature.args[argument])(context, builder, arguments[argument]).data
            at = builder.mul(arguments[argument + 1], ir.IntType(64)(stride))
            return builder.gep(builder.bitcast(data, ir.DoubleType().as_pointer()), [builder.add(at, at.type(offset))])

        def picked(values: Any, entries: list[int]) -> Any:
            mask = ir.VectorType(index, floats)([index(each) for each in entries])
            return builder.shuffle_vector(values, values, mask)

        def columns_times(part: int) -> Any:
            """Sum the block's columns, each times the real (0) or imaginary (1) part of its entry of x."""
            total = None
            for c in range(width):
                start = builder.bitcast(address(2, width * floats, floats * c), vector.as_pointer())
                scalar = builder.insert_element(vector(None), builder.load(address(4, floats, 2 * c + part)), index(0))
                term = builder.fmul(builder.load(start, align=8), picked(scalar, [0] * floats), flags=["contract"])
                total = term if total is None else builder.fadd(total, term, flags=["contract"])
            return total

        swapped = picked(columns_times(1), [entry ^ 1 for entry in range(floats)])
        times_j = builder.fmul(swapped, vector([-1.0, 1.0] * width), flags=["contract"])
        result = builder.fadd(columns_times(0), times_j, flags=["contract"])
        place = builder.bitcast(address(0, floats), vector.as_pointer())
        if how == "+=":
            result = builder.fadd(builder.load(place, align=8), result)
        elif how == "-=":
            result = builder.fsub(builder.load(place, align=8), result)
        builder.store(result, place, align=8)
        return context.get_dummy_value()

    def typed(_typing: Any, y: Any, i: Any, blocks: Any, slot: Any, x: Any, k: Any, shape: Any) -> Any:
        return types.none(y, types.uint64, blocks, types.uint64, x, types.uint64, shape), generate

    return intrinsic(typed)


_set_product = _product("=")
add_product = _product("+=")
_subtract_product = _product("-=")


@kernel
def factor_rows(pattern: Pattern, a: Array, rows: Array, shape: Shape) -> bool:
    """Factor these rows, in rising order; the others are factored already. Return False if a pivot vanishes."""
    starts, columns, diagonal = pattern
    width = len(shape)
    area = width * width
    slot_of = np.empty(len(diagonal), np.uint32)
    lower = np.empty(area, a.dtype)
    work = np.empty((width, 2 * width), a.dtype)
    for i in rows:
        ii = int(diagonal[i])
        for slot in range(starts[i], starts[i + 1]):
            slot_of[columns[slot]] = slot
        scale = np.inf
        for r in range(width):
            entry = a[area * ii + (width + 1) * r]
            scale = min(scale, abs(entry.real) + abs(entry.imag))
        for ik in range(starts[i], ii):
            k = columns[ik]
            for c in range(width):
                _set_product(lower, c, a, ik, a, width * diagonal[k] + c, shape)
            for place in range(area):
                a[area * ik + place] = lower[place]
                if not abs(lower[place].real) + abs(lower[place].imag) < GROWTH_LIMIT:
                    return False
            for kj in range(diagonal[k] + 1, starts[k + 1]):
                for c in range(width):
                    _subtract_product(a, width * slot_of[columns[kj]] + c, a, ik, a, width * kj + c, shape)
        if not invert(a, area * ii, width, work) > CANCELLATION_LIMIT * scale:
            return False
    return True


@kernel
def solve_in_place(pattern: Pattern, lu: Array, x: Array, shape: Shape) -> None:
    """Overwrite the right-hand side `x` with the solution, by substitution forwards and backwards."""
    starts, columns, diagonal = pattern
    size = np.uint64(len(diagonal))
    one = np.uint64(1)  # unsigned, so that numba need not allow for negative indices
    for i in range(size):
        for slot in range(np.uint64(starts[i]), np.uint64(diagonal[i])):
            _subtract_product(x, i, lu, slot, x, columns[slot], shape)
    for back in range(size):
        row = size - one - back
        for slot in range(diagonal[row] + one, np.uint64(starts[row + one])):
            _subtract_product(x, row, lu, slot, x, columns[slot], shape)
        _set_product(x, row, lu, diagonal[row], x, row, shape)


@kernel
def _selected_inverse(pattern: Pattern, lu: Array, shape: Shape) -> Array:
    """Find the blocks of Z = A⁻¹ that lie on the pattern, by Takahashi's equations.

    With j and k over the later neighbours of i:
    Z_ji = −Σ Z_jk·L_ki,  Z_ij = −U_ii⁻¹·Σ U_ik·Z_kj,  Z_ii = U_ii⁻¹·(1 − Σ U_ik·Z_ki).
    """
    starts, columns, diagonal = pattern
    width = len(shape)
    z = np.zeros_like(lu)
    unused = diagonal.astype(np.int64)  # by row: where the part of L that has been used begins
    slot_of = np.empty(len(diagonal), np.int64)
    for i in range(len(diagonal) - 1, -1, -1):
        ii = np.int64(diagonal[i])
        end = np.int64(starts[i + 1])
        for ik in range(ii + 1, end):
            unused[columns[ik]] -= 1  # now the slot of (k, i)
        for ik in range(ii + 1, end):
            k = columns[ik]
            for slot in range(unused[k], np.int64(starts[k + 1])):
                slot_of[columns[slot]] = slot
            for ij in range(ii + 1, end):
                j = columns[ij]
                for c in range(width):
                    _subtract_product(z, width * ij + c, lu, ik, z, width * slot_of[j] + c, shape)
                    _subtract_product(z, width * unused[k] + c, z, slot_of[j], lu, width * unused[j] + c, shape)
        for c in range(width):
            z[width * width * ii + (width + 1) * c] = 1
            for ik in range(ii + 1, end):
                _subtract_product(z, width * ii + c, lu, ik, z, width * unused[columns[ik]] + c, shape)
            for ij in range(ii, end):
                _set_product(z, width * ij + c, lu, ii, z, width * ij + c, shape)
    return z


@kernel
def add_rows(pattern: Pattern, blocks: Array, x: Array, y: Array, shape: Shape) -> None:
    starts, columns, _ = pattern
    for i in range(len(starts) - 1):
        for slot in range(np.uint64(starts[i]), np.uint64(starts[i + 1])):
            add_product(y, i, blocks, slot, x, columns[slot], shape)


def multiply(pattern: Pattern, blocks: Array, x: Array) -> Array:
    """Multiply a matrix, whose blocks lie `by_columns`, with x[node, conductor]."""
    y = np.zeros(x.shape, dtype=complex)
    add_rows(pattern, flat(blocks), np.ascontiguousarray(x, dtype=complex), y, shape_of(x.shape[1]))
    return y


@kernel
def _add_elements(blocks: Array, nodes: Array, v: Array, currents: Array, shape: Shape) -> None:
    count = nodes.shape[1]
    for element in range(len(nodes)):
        for row in range(element * count, (element + 1) * count):
            for j in range(count):
                add_product(currents, row, blocks, row * count + j, v, nodes[element, j], shape)


def terminal_currents(y: Array, nodes: Array, v: Array) -> Array:
    """Multiply y[element, terminal, terminal], `by_columns`, with the voltages of nodes[element, terminal]."""
    width = v.shape[1]
    currents = np.zeros((*nodes.shape, width), dtype=complex)
    _add_elements(flat(y), nodes, np.ascontiguousarray(v, dtype=complex), currents, shape_of(width))
    return currents


class ConductorFactor:
    """The LU factors of a matrix over nodes and conductors. SciPy's pivoting LU steps in where a pivot vanishes."""

    lu: Array
    pivoted: PivotedFactor | None

    def __init__(
        self,
        pattern: Pattern,
        width: int,
        blocks_at: Callable[[Array], Array],
        like: "tuple[ConductorFactor, Array] | None" = None,
    ) -> None:
        """`blocks_at` gives the matrix at some slots. `like` has the factors of one that differs only in some rows."""
        self._pattern = pattern
        self._shape = shape_of(width)
        if like is None or like[0].pivoted:
            rows = pattern.every_row
            self.lu = np.empty(width * width * len(pattern.columns), dtype=complex)
        else:
            known, differing_rows = like
            differs = np.zeros(pattern.size, dtype=bool)
            differs[differing_rows] = True
            rows = dependent_rows(pattern, differs)
            self.lu = known.lu.copy()
        slots = pattern_slots(pattern, rows)
        self.lu.reshape(-1, width, width)[slots] = blocks_at(slots).swapaxes(1, 2)
        self.pivoted = None
        if not factor_rows(pattern, self.lu, rows, self._shape):
            self.pivoted = PivotedFactor(pattern, blocks_at(np.arange(len(pattern.columns))))

    def solve(self, right_side: Array) -> Array:
        """Overwrite `right_side`, a contiguous complex array, with the solution, and return it."""
        if self.pivoted:
            return self.pivoted.solve(right_side)
        solve_in_place(self._pattern, self.lu, right_side, self._shape)
        return right_side

    def inverse_columns(self, node: int) -> Array:
        """Return one node's columns of the inverse, by that node's conductor, then by node and conductor."""
        width = len(self._shape)
        columns = np.zeros((width, self._pattern.size, width), dtype=complex)
        columns[:, node] = np.eye(width)
        for column in columns:
            self.solve(column)
        return columns

    def inverse_diagonal(self, nodes: Array) -> Array:
        """Return the inverse's diagonal blocks at these nodes."""
        width = len(self._shape)
        if self.pivoted:
            blocks = [self.inverse_columns(node)[:, node].T for node in nodes]
            return np.array(blocks, dtype=complex).reshape(-1, width, width)
        z = _selected_inverse(self._pattern, self.lu, self._shape)
        return z.reshape(-1, width, width)[self._pattern.diagonal[nodes]].swapaxes(1, 2)


def pattern_slots(pattern: Pattern, rows: Array) -> Array:
    """Return all the slots of these rows."""
    first = pattern.starts[rows].astype(int)
    count = pattern.starts[rows + 1].astype(int) - first
    return np.arange(count.sum()) + np.repeat(first - np.cumsum(count) + count, count)
