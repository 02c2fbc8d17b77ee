"""The AC optimal flow as a program for the interior-point method.

x holds θ and ln|V| of each node. The constraints are each node's two balances, then the rows h + slack − excess.
A Newton step eliminates the rows, which leaves a 4×4 block a node: the two unknowns and the two prices.
Only the interfaces' rows stay, as a border of that matrix.
"""

from typing import NamedTuple

import numpy as np

from gridsolve.solver.calculations.optimal_flow.ac.balance import Balance
from gridsolve.solver.calculations.optimal_flow.ac.rows import AcRows
from gridsolve.solver.calculations.optimal_flow.outputs import Dispatch
from gridsolve.solver.calculations.optimal_flow.problem import Goal, Problem
from gridsolve.solver.linalg import sparse
from gridsolve.solver.linalg.pattern import add_at
from gridsolve.solver.linalg.saddle import SaddleFactor
from gridsolve.solver.methods.equations import BalancedState
from gridsolve.solver.methods.interior_point import Variables
from gridsolve.solver.model.table import Array

# The gradient at a node is a difference of admittances times prices; past this admittance it is counted relative to it.
_STIFF = 100.0
_ROUNDING = 4 * np.finfo(float).eps
# A row adds at most this to the matrix. More, as a rating on a tiny impedance would, drowns the rest in rounding.
_HEAVIEST = 1e20


class AcPoint(NamedTuple):
    """The program's constraints at one x and y, with the state of the load flow's equations there."""

    residual: Array
    coefficient: Array
    state: BalancedState


class AcProgram:
    """The AC optimal flow for one goal.

    `free` marks the unknowns that may leave their `start`, and `penalty` is the slope of each row's excess.
    """

    def __init__(
        self, problem: Problem, dispatch: Dispatch, goal: Goal, rows: AcRows, penalty: Array, start: Array, free: Array
    ) -> None:
        grid = problem.grid
        self.balance = Balance(problem)
        self.rows = rows
        self.start = start
        self.free = free
        self.energized = grid.energized
        self.balances = 2 * grid.topology.size
        self.rounding = np.concatenate([np.repeat(self.balance.rounding, 2), _ROUNDING * rows.steepness**0.5])
        self.stiffness = np.maximum(self.balance.rounding / _ROUNDING / _STIFF, 1)[:, None]
        self.has_corners = self.balance.has_corners
        self.moving = rows.depend_on(free)
        kept = np.column_stack([free, self.energized, self.energized])
        pattern = grid.topology.pattern
        self.fixed_slots = (~(kept[pattern.rows][:, :, None] & kept[pattern.columns][:, None, :])).ravel().nonzero()[0]
        self.identity = ~kept * np.array([1.0, 1, -1, -1])
        # Where each output enters the schedule, taken as real numbers.
        place = 6 * dispatch.node + 2 * dispatch.exponent + dispatch.part
        self._schedule = problem.schedule.copy()
        pieces = problem.pieces(dispatch, goal)
        add_at(self._schedule.view(float).reshape(-1), place, dispatch.pinned / problem.scale.mva)
        self._place = place[pieces.owner]
        self._node = dispatch.node[pieces.owner]
        self._exponent = dispatch.exponent[pieces.owner]
        middle = np.where(np.isfinite(pieces.low + pieces.high), (pieces.low + pieces.high) / 2, 0)
        groups: list[tuple[Array | float, ...]] = [(2 * self._node + dispatch.part[pieces.owner], *pieces[1:5], middle)]
        h = self._rows_at(start)
        of_rows = self.balances + np.arange(rows.count)
        groups.append((of_rows, 0.0, np.inf, 0.0, 0.0, np.maximum(-h, 0.1 * h)))
        if goal.excess:
            groups.append((of_rows, 0.0, np.inf, penalty, 0.0, h))
        columns = zip(*(np.broadcast_arrays(*group) for group in groups), strict=True)
        self.variables = Variables(*map(np.concatenate, columns))
        self._signs = np.repeat([1.0, -1.0][: len(groups) - 1], rows.count)

    def voltages(self, x: Array) -> Array:
        return np.exp(x[:, 1] + 1j * x[:, 0]) * self.energized

    def _rows_at(self, x: Array, v: Array | None = None) -> Array:
        """Return h for each row. A row that nothing moves is left out, by giving it room."""
        return np.where(self.moving, self.rows.values(x, self.voltages(x) if v is None else v), -1)

    def at(self, x: Array, y: Array, barrier: float) -> AcPoint:
        """Evaluate the constraints. y holds the outputs' pieces, then the rows' slacks, and then their excesses."""
        v = self.voltages(x)
        schedule = self._schedule.copy()
        count = len(self._place)
        add_at(schedule.view(float).reshape(-1), self._place, y[:count])
        state = self.balance.state(schedule, v, barrier)
        eased = (y[count:] * self._signs).reshape(-1, max(self.rows.count, 1)).sum(axis=0)[: self.rows.count]
        residual = np.concatenate([state.residual.view(float), self._rows_at(x, v) + eased])
        return AcPoint(residual, np.concatenate([-np.exp(self._exponent * x[self._node, 1]), self._signs]), state)

    def linearized(self, point: AcPoint, multipliers: Array) -> "AcLinearization":
        return AcLinearization(self, point.state, multipliers)


class AcLinearization:
    """The program's first and second derivatives at one point, and the Newton system that they make."""

    def __init__(self, program: AcProgram, state: BalancedState, multipliers: Array) -> None:
        self._program = program
        balance = program.balance
        pattern = balance.pattern
        prices, of_rows = np.split(multipliers, [program.balances])
        self.jacobian = balance.jacobian(state)
        self.hessian = balance.hessian(state, prices.view(complex))
        self._transposed = self.jacobian[balance.mirrored].transpose(0, 2, 1).copy()
        self.by_rows = program.rows.jacobian(state.v, of_rows, self.hessian)
        self._of_rows = self.by_rows.T
        transposed = sparse.bsr_array((self._transposed, pattern.columns, pattern.starts), shape=(len(prices),) * 2)
        self.whole_gradient = (transposed @ prices + self._of_rows @ of_rows).reshape(-1, 2)
        self.gradient = self.whole_gradient * program.free
        self.stationarity = float((abs(self.gradient) / program.stiffness).max())

    def factor(self, compliance: Array, shift: float) -> bool:
        """Factor the Newton system, and tell whether its inertia is that of a minimum."""
        program = self._program
        pattern = program.balance.pattern
        local_count = program.rows.local_count
        row_compliance = compliance[program.balances :] + program.rows.steepness / _HEAVIEST
        self._weights = 1 / row_compliance
        self._weights[local_count:] = 0
        blocks = np.zeros((len(self.hessian), 4, 4))
        blocks[:, :2, :2] = self.hessian
        blocks[:, 2:, :2] = self.jacobian
        blocks[:, :2, 2:] = self._transposed
        program.rows.add_weighted(self.by_rows, self._weights, blocks)
        blocks.reshape(-1)[program.fixed_slots] = 0
        added = np.column_stack([shift * program.free, -compliance[: program.balances].reshape(-1, 2)])
        blocks.reshape(-1, 16)[pattern.diagonal, ::5] += added + program.identity
        self._factor = SaddleFactor(pattern, blocks)
        negative = self._factor.negative_eigenvalues
        if negative is not None and local_count < program.rows.count:
            negative -= self._factor_border(row_compliance[local_count:])
        return negative == program.balances

    def _factor_border(self, compliance: Array) -> int:
        """Prepare the interfaces' rows G, which do not fit the pattern of the factored matrix K and so border it.

        Return how many eigenvalues of the Schur complement, compliance + G·K⁻¹·Gᵀ, are negative. Each of them stands
        for a direction of negative curvature in K that the interfaces block.
        """
        free = self._program.free
        self._border = np.zeros((len(compliance), len(free), 4))
        self._border[..., :2] = self.by_rows[-len(compliance) :].toarray().reshape(-1, *free.shape) * free
        self._solved_border = np.array([self._factor.solve(row) for row in self._border])
        self._schur = np.diag(compliance) + np.tensordot(self._border, self._solved_border, axes=([1, 2], [1, 2]))
        # Scaled to a unit diagonal, the huge compliance of a limit that is far away does not drown the others.
        scale = 1 / np.sqrt(abs(self._schur.diagonal()))
        return int((np.linalg.eigvalsh(np.nan_to_num(self._schur * np.outer(scale, scale))) < 0).sum())

    def solve(self, by_x: Array, by_constraint: Array) -> tuple[Array, Array]:
        """Return the changes of x and of the multipliers for one right-hand side."""
        local_count = self._program.rows.local_count
        by_balance, by_row = np.split(by_constraint, [self._program.balances])
        by_x = by_x + (self._of_rows @ (self._weights * by_row)).reshape(-1, 2) * self._program.free
        solution = self._factor.solve(np.column_stack([by_x, by_balance.reshape(-1, 2)]))
        of_interfaces = np.empty(0)
        if local_count < len(by_row):
            of_interfaces = np.linalg.solve(self._schur, np.tensordot(self._border, solution) - by_row[local_count:])
            solution = solution - np.tensordot(of_interfaces, self._solved_border, axes=1)
        change = solution[:, :2].copy()
        of_rows = self._weights * (self.by_rows @ change.reshape(-1) - by_row)
        return change, np.concatenate([solution[:, 2:].reshape(-1), of_rows[:local_count], of_interfaces])
