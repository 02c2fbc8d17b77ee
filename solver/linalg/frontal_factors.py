"""How the factors of `frontal_ldl` lie in memory. A "place" is a position within a front."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic
from numpy import uint64 as u

from gridsolve.solver.linalg.fronts import Fronts, Lists
from gridsolve.solver.linalg.jit import inlined
from gridsolve.solver.linalg.lanes import WIDTH, broadcast, empty_lanes, groups_of, put
from gridsolve.solver.model.table import Array

Index = Any  # unsigned, so that numba need not allow for negative ones
GROUPS, STEPS, LOWER, BASE = range(4)


class Factors(NamedTuple):
    """These are the factors of `frontal_ldl` and its workspace.

    The rows of L and of a front are padded to whole vectors.
    """

    offsets: Array  # by front and one more: where its groups, its steps, its part of L and its matrix begin
    groups: Array
    in_parent: Array  # beside `groups`: its first place in the parent front; −1 if it is done with
    pivots: Array  # by step: its two places; the same twice for one alone
    inverse: Array  # by step: the upper triangle of the pivot's inverse
    first: Array  # by step and place: its two columns of L
    second: Array
    work: Array  # the fronts that have yet to be passed on, in two stacks by their parity
    place: Array  # by group: its first in the front at hand
    left: Array  # by group and variable: present and not yet eliminated
    alive: Array  # the same by place
    strictness: Array  # by place
    multiple: Array  # by lane: the strictness for a multiplier's entry of L; 0 for an unknown


def room_for(fronts: Fronts, kept: Array, spare: float) -> Factors:
    """Allocate factors with so many times the room needed if no pivot waits. `kept` marks the rows with multipliers."""
    count, rows, own = len(fronts.parity), len(fronts.rows.starts) - 1, np.diff(fronts.own.starts).astype(int)
    own += np.diff(np.append(0, np.cumsum(kept[fronts.further_rows.items]))[fronts.further_rows.starts])
    groups = own + np.diff(fronts.later.starts)
    listed, side = int(spare * groups.sum()) + rows + 1, groups_of(int(4 * np.sqrt(spare) * groups.max()) + 2 * WIDTH)
    front_vectors, lower_vectors = WIDTH * side**2, int(spare * own @ (groups + 1))
    first, second = empty_lanes(2, lower_vectors + front_vectors).reshape(2, -1)
    alive, strictness, multiple = empty_lanes(3, side).reshape(3, -1)
    strictness[:] = 0
    return Factors(
        offsets=np.empty((count + 1, 4), np.uint64),
        groups=np.empty(listed, np.uint32),
        in_parent=np.empty(listed, np.int32),
        pivots=np.empty((4 * rows + 1, 2), np.uint32),
        inverse=np.empty((4 * rows + 1, 3)),
        first=first,
        second=second,
        work=empty_lanes(2, int(spare * (WIDTH * count + 4 * front_vectors))).reshape(-1),
        place=np.empty(rows, np.uint32),
        left=np.empty((rows, 4), bool),
        alive=alive,
        strictness=strictness,
        multiple=multiple,
    )


class Front(NamedTuple):
    """This says where one front's dense matrix lies in the workspace, and how large it is."""

    begin: Index  # in `groups`
    size: Index  # in groups
    base: Index  # in `work`
    stride: Index


@inlined
def front_at(factors: Factors, front: Index) -> Front:
    begin = factors.offsets[front, GROUPS]
    count = factors.offsets[front + u(1), GROUPS] - begin
    return Front(begin, count, factors.offsets[front, BASE], (count + u(1)) // u(2) * u(WIDTH))


@inlined
def clear(work: Array, at: Front) -> None:
    for vector in range(at.base // u(WIDTH), (at.base + u(4) * at.size * at.stride) // u(WIDTH)):
        put(work, vector, broadcast(0.0))


@inlined
def four(values: Array, start: Index) -> tuple[Any, Any, Any, Any]:
    return values[start], values[start + u(1)], values[start + u(2)], values[start + u(3)]


def _add_four(_typing: Any, values: Any, target: Any, source: Any) -> Any:
    """values[target : target + 4] += values[source : source + 4], in one vector operation."""

    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        data, kind = context.make_array(values)(context, builder, arguments[0]).data, ir.VectorType(ir.DoubleType(), 4)
        places = [builder.bitcast(builder.gep(data, [index]), kind.as_pointer()) for index in arguments[1:]]
        builder.store(builder.fadd(*(builder.load(each, align=8) for each in places)), places[0], align=8)
        return context.get_dummy_value()

    return types.none(values, types.uint64, types.uint64), generate


_compiled: Callable[[Any], Any] = intrinsic
add_four: Callable[[Array, Index, Index], None] = _compiled(_add_four)


@inlined
def items(lists: Lists, index: Index) -> range:
    return range(u(lists.starts[index]), u(lists.starts[index + u(1)]))
