"""Eight numbers side by side, as a type for kernels: one instruction then serves eight flows.

In a kernel, lanes take + − × / among themselves and with numbers, `abs`, `max`, `min`, `math.sqrt`, and `>`, which
gives 1 or 0. They are kept in float arrays whose last axis is the lanes; a complex value is a pair, real part first.
The compiler would not find these vectors by itself, as the loops over a sparse matrix are the inner ones.
"""

import math
import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from gridsolve.solver.linalg.jit import kernel
from gridsolve.solver.model.table import Array

WIDTH = 8
_VECTOR = ir.VectorType(ir.DoubleType(), WIDTH)
_LINE_BYTES = 8 * WIDTH

Lanes = Any  # known only to the compiler
Pair = tuple[Lanes, Lanes]


class _LanesType(types.Type):
    """This is numba's type for eight floats in one vector."""

    def __init__(self) -> None:
        super().__init__("lanes")


_LANES = _LanesType()
_PAIR = types.UniTuple(_LANES, 2)
register_model(_LanesType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _VECTOR))


def _vector(context: Any, builder: Any, value: Any, kind: Any) -> Any:
    """Turn an operand into a vector. A number stands for itself in every lane."""
    if kind == _LANES:
        return value
    first = builder.insert_element(_VECTOR(None), context.cast(builder, value, kind, types.float64), ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), WIDTH)(None))


def _define(function: Callable[..., Any], emit: Callable[..., Any], *signatures: tuple[Any, ...]) -> None:
    def result_of_one(a: Any) -> Any:
        return _LANES if a == _LANES else None

    def result_of_two(a: Any, b: Any) -> Any:
        return _LANES if _LANES in (a, b) else None

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return emit(
            builder, *(_vector(context, builder, *each) for each in zip(arguments, signature.args, strict=True))
        )

    type_callable(function)(lambda _context: result_of_one if len(signatures[0]) == 1 else result_of_two)
    for signature in signatures:
        lower_builtin(function, *signature)(lower)


def _instruction(name: str) -> Callable[..., Any]:
    return lambda builder, a, b: getattr(builder, name)(a, b, flags=["contract"])


def _builtin(name: str) -> Callable[..., Any]:
    def emit(builder: Any, a: Any) -> Any:
        kind = ir.FunctionType(_VECTOR, [_VECTOR])
        return builder.call(cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}.v{WIDTH}f64"), [a])

    return emit


_TWO = (_LanesType, _LanesType), (_LanesType, types.Number), (types.Number, _LanesType)
for _name, _instruction_name in (("add", "fadd"), ("sub", "fsub"), ("mul", "fmul"), ("truediv", "fdiv")):
    _define(getattr(operator, _name), _instruction(_instruction_name), *_TWO)
    _define(getattr(operator, f"i{_name}"), _instruction(_instruction_name), *_TWO)
_define(operator.gt, lambda builder, a, b: builder.uitofp(builder.fcmp_ordered(">", a, b), _VECTOR), *_TWO)
_define(max, lambda builder, a, b: builder.select(builder.fcmp_ordered(">", b, a), b, a), *_TWO)
_define(min, lambda builder, a, b: builder.select(builder.fcmp_ordered("<", b, a), b, a), *_TWO)
_define(abs, _builtin("fabs"), (_LanesType,))
_define(math.sqrt, _builtin("sqrt"), (_LanesType,))


def _places(context: Any, builder: Any, signature: Any, arguments: Any, count: int) -> list[Any]:
    """Return the addresses of a row's vectors, for arguments that begin with a contiguous array and that row."""
    data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
    row = context.cast(builder, arguments[1], signature.args[1], types.intp)
    first = builder.gep(builder.bitcast(data, _VECTOR.as_pointer()), [builder.mul(row, row.type(count))])
    return [builder.gep(first, [row.type(offset)]) for offset in range(count)]


def _broadcast(_typing: Any, number: Any) -> Any:
    return _LANES(number), lambda context, builder, _, arguments: _vector(context, builder, arguments[0], number)


def _get(_typing: Any, array: Any, row: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_places(context, builder, signature, arguments, 1)[0], align=8)

    return _LANES(array, row), generate


def _get_pair(_typing: Any, array: Any, row: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        parts = [builder.load(place, align=8) for place in _places(context, builder, signature, arguments, 2)]
        return context.make_tuple(builder, _PAIR, parts)

    return _PAIR(array, row), generate


def _put(_typing: Any, array: Any, row: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        parts = [arguments[2]] if value == _LANES else cgutils.unpack_tuple(builder, arguments[2])
        for part, place in zip(parts, _places(context, builder, signature, arguments, len(parts)), strict=True):
            builder.store(part, place, align=8)
        return context.get_dummy_value()

    return types.none(array, row, value), generate


def _lane(_typing: Any, lanes: Any, index: Any) -> Any:
    return types.float64(lanes, index), lambda _context, builder, _, arguments: builder.extract_element(*arguments)


_compiled: Callable[[Any], Any] = intrinsic
# No bounds are checked.
broadcast: Callable[[float], Lanes] = _compiled(_broadcast)
get: Callable[[Array, Any], Lanes] = _compiled(_get)
get_pair: Callable[[Array, Any], Pair] = _compiled(_get_pair)
put: Callable[[Array, Any, Lanes | Pair], None] = _compiled(_put)
lane: Callable[[Lanes, int], float] = _compiled(_lane)


def groups_of(count: int) -> int:
    """Return how many groups of lanes so many cases fill."""
    return -(-count // WIDTH)


def empty_lanes(*shape: int) -> Array:
    """Allocate an array with a last axis of lanes added, and with each vector within one cache line."""
    size = math.prod(shape) * WIDTH
    room = np.empty(size + WIDTH)
    first = -room.__array_interface__["data"][0] % _LINE_BYTES // 8
    return room[first : first + size].reshape(*shape, WIDTH)


@kernel
def _gather(lanes: Array, cases: Array, rows: Array, values: Array) -> None:
    for position in range(len(cases)):
        group, at, own = lanes[cases[position] // WIDTH], np.uint64(cases[position] % WIDTH), values[position]
        if lanes.shape[2] == 1:
            for index in range(len(rows)):
                own[index] = group[np.uint64(rows[index]), 0, at]
        else:
            for index in range(len(rows)):
                own[2 * index] = group[np.uint64(rows[index]), 0, at]
                own[2 * index + 1] = group[np.uint64(rows[index]), 1, at]


def by_case(lanes: Array, cases: Array, rows: Array | None = None) -> Array:
    """Take the values of these cases out of their lanes, and return them by case and row.

    `lanes` runs over group, row and lane for real values, and over group, row, pair and lane for complex ones.
    """
    is_complex = lanes.ndim == 4
    rows = np.arange(lanes.shape[1]) if rows is None else rows.astype(np.int64, copy=False)
    values = np.empty((len(cases), len(rows)), complex if is_complex else float)
    _gather(lanes if is_complex else lanes.reshape(*lanes.shape[:2], 1, WIDTH), cases, rows, values.view(float))
    return values


def in_lanes(values: Array) -> Array:
    """Put values by case and row into lanes.

    The last case fills the lanes that are left, so one case gives a whole group.
    """
    count, is_complex = len(values), values.dtype.kind == "c"
    lanes = empty_lanes(groups_of(count), values.shape[1], *[2] * is_complex)
    parts = np.ascontiguousarray(values).view(float)
    for group, first in zip(lanes, range(0, count, WIDTH), strict=True):
        by_row, cases = group.reshape(-1, WIDTH), parts[first : first + WIDTH]
        by_row[:, : len(cases)] = cases.T
        by_row[:, len(cases) :] = cases[-1][:, None]
    return lanes
