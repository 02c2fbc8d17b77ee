"""The restrictions of the AC optimal flow as rows h ≤ 0 of x = (θ, ln|V|), with their derivatives.

Voltages and angles are linear in x. A rating holds F = |V₀|ᵖ·Σ y_k·V_k, where 0 is its own terminal and p is 1 for
a power and 0 for a current. h is (|F|² − M²)/2M within the limit M, which is smooth at no flow, and |F| − M
beyond it, which is the excess.

Around a rating near zero, |F| − M is a cone whose tip Newton's method jumps across for ever. `AcRows.rounded` widens
the smooth part to a radius R > M: h is (|F|² − M²)/2R within R, and goes on with a slope of 1.
"""

from __future__ import annotations

from copy import copy
from typing import NamedTuple

import numpy as np

from gridsolve.solver.calculations.optimal_flow.ac.interfaces import InterfaceRows
from gridsolve.solver.calculations.optimal_flow.problem import NEAR_ZERO_RATING
from gridsolve.solver.grid.balanced import BalancedGrid
from gridsolve.solver.linalg import sparse
from gridsolve.solver.linalg.jit import abs_squared, kernel
from gridsolve.solver.model.table import Array
from gridsolve.solver.study.restrictions import Restrictions

ANGLE, SIZE = 0, 1
_ROUNDED_RADIUS = 10 * NEAR_ZERO_RATING


class _Rows(NamedTuple):
    """Some rows h, each with the nodes of one bus or element."""

    nodes: Array  # row, terminal
    linear: Array  # row, terminal, unknown
    y: Array  # row, terminal
    bound: Array
    by_power: Array


@kernel
def _derive_ratings(rows: _Rows, slots: Array, v: Array, multipliers: Array, gradient: Array, hessian: Array) -> None:
    """Fills each row's gradient, and adds its Hessian, times its multiplier, to the slots."""
    nodes, _, y, bound, by_power = rows
    width = 2 * nodes.shape[1]
    plain = np.empty(width, np.complex128)
    first = np.empty(width, np.complex128)
    for r in range(len(nodes)):
        p = by_power[r]
        f = 0j
        scale = np.sqrt(v[nodes[r, 0]].real ** 2 + v[nodes[r, 0]].imag ** 2) if p else 1.0
        for k in range(nodes.shape[1]):
            term = scale * y[r, k] * v[nodes[r, k]]
            plain[2 * k] = 1j * term
            plain[2 * k + 1] = term
            f = f + term
        size = np.sqrt(abs_squared(f))
        inverse = 1 / max(size, bound[r])
        for a in range(width):
            first[a] = plain[a] + f * (p * (a == SIZE))
            gradient[r, a] = (f.conjugate() * first[a]).real * inverse
        for a in range(width):
            for b in range(width):
                second = p * ((a == SIZE) * first[b] + (b == SIZE) * plain[a])
                if a // 2 == b // 2:
                    second += plain[a] * (1j if b % 2 == ANGLE else 1)
                entry = (first[a].conjugate() * first[b] + f.conjugate() * second).real
                entry -= (size > bound[r]) * gradient[r, a] * gradient[r, b]
                hessian[slots[r, a // 2, b // 2], a % 2, b % 2] += multipliers[r] * inverse * entry


@kernel
def _add_outer_products(gradient: Array, weights: Array, slots: Array, blocks: Array) -> None:
    for r in range(len(gradient)):
        for i in range(slots.shape[1]):
            for k in range(slots.shape[1]):
                for a in range(2):
                    for b in range(2):
                        blocks[slots[r, i, k], a, b] += weights[r] * gradient[r, 2 * i + a] * gradient[r, 2 * k + b]


def _rows_of(each: Restrictions, grid: BalancedGrid, per_pu: float, nominal_rad: Array, width: int) -> _Rows:
    """Return one kind of limit as rows. Each is padded to `width` terminals, of which its own comes first."""
    count = len(each.rows)
    bound = each.sign * each.bound
    linear = np.zeros((count, width, 2))
    y = np.zeros((count, width), complex)
    if each.kind == "voltage":
        nodes = np.repeat(grid.topology.bus_node[each.rows, None], width, axis=1)
        linear[:, 0, SIZE] = each.sign
    else:
        ends = grid.topology.nodes[each.table].shape[1]
        order = (each.terminal[:, None] + np.arange(width)) % ends
        nodes = grid.topology.nodes[each.table][each.rows[:, None], order]
    if each.kind == "angle":
        linear[:, :2, ANGLE] = each.sign, -each.sign
        whole_turns = np.round((nominal_rad[nodes[:, 0]] - nominal_rad[nodes[:, 1]]) / (2 * np.pi))
        bound = bound + each.sign * 2 * np.pi * whole_turns
    if each.kind == "rating":
        y[:, :ends] = per_pu * grid.ports[each.table].y[each.rows[:, None], each.terminal[:, None], order[:, :ends]]
    return _Rows(nodes, linear, y, bound, np.full(count, float(each.by_power)))


def _matrix(values: Array, columns: Array, size: int) -> sparse.csr_array:
    """Return the sparse matrix whose row r has `values[r]` in `columns[r]`."""
    starts = np.arange(len(values) + 1) * int(np.prod(values.shape[1:]))
    return sparse.csr_array((values.reshape(-1), columns.reshape(-1), starts), shape=(len(values), size))


class AcRows:
    """All rows of the network's limits. `restrictions` come with the ratings first and the interfaces last.

    The first `local_count` rows each depend on the nodes of one element only. An interface's row reaches further.
    """

    def __init__(self, restrictions: list[Restrictions], grid: BalancedGrid, per_pu: float, nominal_rad: Array) -> None:
        width = 3 if "transformers3w" in grid.ports else 2
        size = grid.topology.size
        parts = (_rows_of(each, grid, per_pu, nominal_rad, width) for each in restrictions if each.kind != "interface")
        self._rows = rows = _Rows(*map(np.concatenate, zip(*parts, strict=True)))
        self._rated = sum(len(each.rows) for each in restrictions if each.kind == "rating")
        self._ratings = _Rows(*(column[: self._rated] for column in rows))
        self._slots = grid.topology.pattern.slots(rows.nodes[:, :, None], rows.nodes[:, None, :])
        self._columns = (2 * rows.nodes[:, :, None] + np.arange(2)).astype(np.int32)
        self._linear = _matrix(rows.linear, self._columns, 2 * size)
        self._currents = _matrix(self._ratings.y, self._ratings.nodes, size)
        self.local_count = len(rows.bound)
        self.steepness = (abs(rows.y) ** 2).sum(axis=1)  # |∇h|², roughly
        self._interfaces = None
        if interfaces := [each for each in restrictions if each.kind == "interface"]:
            self._interfaces = InterfaceRows(interfaces, grid, per_pu)
            self.steepness = np.append(self.steepness, self._interfaces.steepness)
        self.count = len(self.steepness)

    def rounded(self) -> AcRows:
        """Return the same rows with the tips of the ratings near zero rounded off."""
        rows = copy(self)
        limit = self._ratings.bound
        rows._ratings = self._ratings._replace(bound=np.where(limit < NEAR_ZERO_RATING, _ROUNDED_RADIUS, limit))
        return rows

    def _sizes(self, v: Array) -> Array:
        """Return |F| for each rating."""
        return abs(self._currents @ v) * np.where(self._ratings.by_power, abs(v)[self._ratings.nodes[:, 0]], 1)

    def slopes(self, v: Array) -> Array:
        """Return for each row how fast h grows with its quantity, which is 1 unless the row has been rounded."""
        slopes = np.ones(self.count)
        radius = self._ratings.bound
        rounded = np.flatnonzero(radius > self._rows.bound[: self._rated])
        slopes[rounded] = np.minimum(self._sizes(v) / radius, 1)[rounded]
        return slopes

    def depend_on(self, free: Array) -> Array:
        """Mark the rows that some free unknown moves."""
        rows = self._rows
        moved = (((rows.linear != 0) | (rows.y != 0)[:, :, None]) & free[rows.nodes]).any(axis=(1, 2))
        return np.append(moved, self._interfaces.depend_on(free)) if self._interfaces else moved

    def values(self, x: Array, v: Array) -> Array:
        """Return h for each row."""
        h = self._linear @ x.reshape(-1) - self._rows.bound
        size = self._sizes(v)
        limit = self._rows.bound[: self._rated]
        radius = self._ratings.bound
        within = np.minimum(size, radius)
        h[: self._rated] = (within - limit) * (within + limit) / (2 * radius) + size - within
        return np.append(h, self._interfaces.values(v)) if self._interfaces else h

    def jacobian(self, v: Array, multipliers: Array, hessian: Array) -> sparse.csr_array:
        """Return the rows' gradients G, and add their Hessians, times their multipliers, to `hessian`."""
        gradient = self._rows.linear.reshape(self.local_count, 2 * self._slots.shape[1]).copy()
        _derive_ratings(self._ratings, self._slots, v, multipliers, gradient, hessian)
        local = _matrix(gradient, self._columns, 2 * len(v))
        if not self._interfaces:
            return local
        of_interfaces = self._interfaces.jacobian(v, multipliers[self.local_count :], hessian)
        return sparse.vstack([local, of_interfaces], format="csr")

    def add_weighted(self, jacobian: sparse.csr_array, weights: Array, blocks: Array) -> None:
        """Add Gᵀ·diag(weights)·G of the local rows to the upper left corners of the blocks."""
        gradient = jacobian.data[: self._columns.size].reshape(self.local_count, 2 * self._slots.shape[1])
        _add_outer_products(gradient, weights, self._slots, blocks)
