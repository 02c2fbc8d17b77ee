"""Steps for grids that differ a little from one whose Jacobian has been factored: the compensation method.

Let a case have the Jacobian J − E·D·Eᵀ, where E picks the unknowns of a few nodes. Woodbury's identity gives its step

    x = J⁻¹·(f + E·z)        (1 − D·Z)·z = D·Eᵀ·J⁻¹·f        Z = Eᵀ·J⁻¹·E

With J = L·U, the columns L⁻¹·E and the rows Eᵀ·U⁻¹ are zero except on each node's path up the elimination tree. So z is
found and applied between the forward and the backward substitution, at little cost beside them (Alsaç, Stott and
Tinney call this mid-compensation). The substitutions serve eight cases at once, and each lane has its own nodes and D.
"""

from typing import NamedTuple

import numpy as np

from gridsolve.solver.linalg.block_lu_2x2 import subtract_product
from gridsolve.solver.linalg.factor import BlockFactor
from gridsolve.solver.linalg.jit import bare_kernel, inlined
from gridsolve.solver.linalg.lanes import WIDTH
from gridsolve.solver.linalg.lanes_lu import backward_2x2, forward_2x2
from gridsolve.solver.linalg.pattern import Pattern
from gridsolve.solver.methods.outages import LostElements
from gridsolve.solver.model.table import Array

# With more nodes than this, new factors are cheaper than the small dense system.
_MOST_NODES = 64
_LEAST_NODES = 12
_MOST_PATH_ENTRIES = 30_000


class Factors(NamedTuple):
    """The factors of J, as 2×2 blocks of four numbers by slot."""

    pattern: Pattern
    lu: Array
    lower_by_column: Array  # at the slot (k, i) above the diagonal: the block of L at (i, k), transposed
    longest_path: int

    @classmethod
    def of(cls, pattern: Pattern, factor: BlockFactor) -> "Factors":
        lu = factor.lu.reshape(-1, 4)
        # The pattern is symmetric, so its slots in the order of their columns are the mirror images of its slots.
        mirror = np.argsort(pattern.columns, kind="stable")
        lower_by_column = np.ascontiguousarray(lu[mirror][:, [0, 2, 1, 3]])
        return cls(pattern, lu, lower_by_column, _longest_path(pattern, np.empty(pattern.size, np.int64)))

    @property
    def most_nodes(self) -> int:
        """How many nodes a case may change."""
        return min(max(_MOST_PATH_ENTRIES // self.longest_path, _LEAST_NODES), _MOST_NODES)


@bare_kernel
def _longest_path(pattern: Pattern, length: Array) -> int:
    starts, columns, diagonal = pattern
    longest = 1
    for k in range(len(diagonal) - 1, -1, -1):
        length[k] = 1 + length[columns[diagonal[k] + 1]] if diagonal[k] + 1 < starts[k + 1] else 1
        longest = max(longest, length[k])
    return longest


class Compensation(NamedTuple):
    """The workspace of one run. Its arrays are by lane, then by that lane's nodes or by their two unknowns each."""

    node_count: Array
    nodes: Array
    path_length: Array
    paths: Array
    columns: Array  # L⁻¹·E along the path, each block transposed
    rows: Array  # Eᵀ·U⁻¹ along the path
    inverse: Array  # Z
    change: Array  # D
    system: Array  # 1 − D·Z, factored
    pivots: Array
    # These serve one lane at a time. The first two are by node, and are all zero between uses.
    column_by_node: Array
    row_by_node: Array
    picked: Array
    z: Array

    @classmethod
    def empty(cls, factors: Factors) -> "Compensation":
        by_node = (WIDTH, factors.most_nodes)
        by_path = (*by_node, factors.longest_path)
        unknowns = 2 * factors.most_nodes
        arrays = (
            np.zeros(WIDTH, np.int64),
            np.empty(by_node, np.int64),
            np.empty(by_node, np.int64),
            np.empty(by_path, np.uint32),
            *np.empty((2, *by_path, 4)),
            *np.empty((3, WIDTH, unknowns, unknowns)),
            np.empty((WIDTH, unknowns), np.int64),
            *np.zeros((2, factors.pattern.size, 4)),
            *np.empty((2, unknowns)),
        )
        return cls._make(arrays)


@inlined
def _walk_path(factors: Factors, own: Compensation, at: int, index: int) -> None:
    """Both substitutions for a node's two unit vectors, which touch only the rows on its path."""
    starts, columns, diagonal = factors.pattern
    column, row, lu = own.column_by_node, own.row_by_node, factors.lu
    k, length = np.uint64(own.nodes[at, index]), 0
    column[k, 0] = column[k, 3] = row[k, 0] = row[k, 3] = 1.0
    while True:
        kk = np.uint64(diagonal[k])
        of_column = column[k, 0], column[k, 1], column[k, 2], column[k, 3]
        of_row = (
            row[k, 0] * lu[kk, 0] + row[k, 1] * lu[kk, 2],
            row[k, 0] * lu[kk, 1] + row[k, 1] * lu[kk, 3],
            row[k, 2] * lu[kk, 0] + row[k, 3] * lu[kk, 2],
            row[k, 2] * lu[kk, 1] + row[k, 3] * lu[kk, 3],
        )
        own.paths[at, index, length] = k
        for entry in range(4):
            own.columns[at, index, length, entry] = of_column[entry]
            own.rows[at, index, length, entry] = of_row[entry]
            column[k, entry] = row[k, entry] = 0.0
        length += 1
        first, end = kk + np.uint64(1), np.uint64(starts[k + np.uint64(1)])
        if first == end:
            own.path_length[at, index] = length
            return
        for slot in range(first, end):
            subtract_product(column, columns[slot], of_column, factors.lower_by_column, slot)  # type: ignore[call-arg]
            subtract_product(row, columns[slot], of_row, lu, slot)
        k = np.uint64(columns[first])


@bare_kernel
def _block_of_inverse(own: Compensation, at: int, a: int, b: int) -> None:
    """Z between two nodes is a sum over what their paths have in common, which is their ends."""
    rows, columns = own.rows[at, a], own.columns[at, b]
    i, j = own.path_length[at, a] - 1, own.path_length[at, b] - 1
    z00 = z01 = z10 = z11 = 0.0
    while i >= 0 and j >= 0 and own.paths[at, a, i] == own.paths[at, b, j]:
        z00 += rows[i, 0] * columns[j, 0] + rows[i, 1] * columns[j, 1]
        z01 += rows[i, 0] * columns[j, 2] + rows[i, 1] * columns[j, 3]
        z10 += rows[i, 2] * columns[j, 0] + rows[i, 3] * columns[j, 1]
        z11 += rows[i, 2] * columns[j, 2] + rows[i, 3] * columns[j, 3]
        i -= 1
        j -= 1
    own.inverse[at, 2 * a, 2 * b] = z00
    own.inverse[at, 2 * a, 2 * b + 1] = z01
    own.inverse[at, 2 * a + 1, 2 * b] = z10
    own.inverse[at, 2 * a + 1, 2 * b + 1] = z11


@bare_kernel
def place_of(factors: Factors, own: Compensation, at: int, node: int) -> int:
    """The index of a node among a lane's nodes. A new one is added, with zeros in D. It is −1 if there is no room."""
    count = own.node_count[at]
    for index in range(count):
        if own.nodes[at, index] == node:
            return index
    if count == own.nodes.shape[1]:
        return -1
    own.nodes[at, count] = node
    own.node_count[at] = count + 1
    _walk_path(factors, own, at, count)
    for index in range(count + 1):
        _block_of_inverse(own, at, index, count)
        if index < count:
            _block_of_inverse(own, at, count, index)
    for other in range(2 * count + 2):
        for new in range(2 * count, 2 * count + 2):
            own.change[at, other, new] = own.change[at, new, other] = 0.0
    return count


@bare_kernel
def begin_case(factors: Factors, own: Compensation, at: int, lost: LostElements, case: int) -> bool:
    """Give a lane a new case, whose D is its lost elements' share of the Jacobian. False if there is no room."""
    own.node_count[at] = 0
    for element in range(lost.first[case], lost.first[case + 1]):
        for i in range(3):
            for j in range(3):
                if lost.nodes[element, i] < 0 or lost.nodes[element, j] < 0:
                    continue
                a = place_of(factors, own, at, lost.nodes[element, i])
                b = place_of(factors, own, at, lost.nodes[element, j])
                if a < 0 or b < 0:
                    return False
                for row in range(2):
                    for column in range(2):
                        own.change[at, 2 * a + row, 2 * b + column] += lost.jacobian[
                            element, 2 * i + row, 2 * j + column
                        ]
    return True


@bare_kernel
def factor_lane(own: Compensation, at: int) -> float:
    """Factor 1 − D·Z with row pivoting, after a lane's D has changed. Returns the sign of its determinant, or 0."""
    size, system, change, inverse = 2 * own.node_count[at], own.system[at], own.change[at], own.inverse[at]
    for i in range(size):
        for j in range(size):
            system[i, j] = 1.0 if i == j else 0.0
        for k in range(size):
            if change[i, k] != 0:
                for j in range(size):
                    system[i, j] -= change[i, k] * inverse[k, j]
    sign = 1.0
    for k in range(size):
        best = k
        for i in range(k + 1, size):
            if abs(system[i, k]) > abs(system[best, k]):
                best = i
        own.pivots[at, k] = best
        if best != k:
            sign = -sign
            for j in range(size):
                system[k, j], system[best, j] = system[best, j], system[k, j]
        if not abs(system[k, k]) > 0:
            return 0.0
        if system[k, k] < 0:
            sign = -sign
        for i in range(k + 1, size):
            if system[i, k] != 0:
                system[i, k] /= system[k, k]
                for j in range(k + 1, size):
                    system[i, j] -= system[i, k] * system[k, j]
    return sign


@inlined
def _solve_for_z(own: Compensation, at: int) -> None:
    size, system, z = 2 * own.node_count[at], own.system[at], own.z
    for i in range(size):
        total = 0.0
        for k in range(size):
            total += own.change[at, i, k] * own.picked[k]
        z[i] = total
    for k in range(size):
        other = own.pivots[at, k]
        z[k], z[other] = z[other], z[k]
    for i in range(size):
        for k in range(i):
            z[i] -= system[i, k] * z[k]
    for i in range(size - 1, -1, -1):
        for k in range(i + 1, size):
            z[i] -= system[i, k] * z[k]
        z[i] /= system[i, i]


@bare_kernel
def solve_compensated(factors: Factors, own: Compensation, x: Array) -> None:
    """Turn the right-hand sides `x`, which are pairs of lanes by node, into each lane's own solution."""
    forward_2x2(factors.pattern, factors.lu, x)
    for at in range(WIDTH):
        for index in range(own.node_count[at]):
            path, rows = own.paths[at, index], own.rows[at, index]
            first = second = 0.0
            for i in range(own.path_length[at, index]):
                first += rows[i, 0] * x[path[i], 0, at] + rows[i, 1] * x[path[i], 1, at]
                second += rows[i, 2] * x[path[i], 0, at] + rows[i, 3] * x[path[i], 1, at]
            own.picked[2 * index] = first
            own.picked[2 * index + 1] = second
        _solve_for_z(own, at)
        for index in range(own.node_count[at]):
            path, columns = own.paths[at, index], own.columns[at, index]
            first, second = own.z[2 * index], own.z[2 * index + 1]
            for i in range(own.path_length[at, index]):
                x[path[i], 0, at] += columns[i, 0] * first + columns[i, 2] * second
                x[path[i], 1, at] += columns[i, 1] * first + columns[i, 3] * second
    backward_2x2(factors.pattern, factors.lu, x)
