"""Ipopt on the AC optimal flow. It gets our model, derivatives and start, so that only the methods differ."""

from typing import Any

import ipyopt
import numpy as np

from gridsolve.solver import Network
from gridsolve.solver.calculations.optimal_flow.ac.optimizer import AcOptimizer
from gridsolve.solver.calculations.optimal_flow.outputs import Dispatch, outputs_of
from gridsolve.solver.calculations.optimal_flow.problem import Goal, Problem
from gridsolve.solver.flows.limits import Limits
from gridsolve.solver.flows.settings import LimitSettings
from gridsolve.solver.grid.balanced import balanced_grid
from gridsolve.solver.grid.set_points import find_set_points

_CORNERS = np.array([[0, 0, 1, 1], [0, 1, 0, 1]])


class IpoptFlow:
    """Its variables are x and the outputs. Voltage limits are their bounds, and two angle limits are one row."""

    def __init__(self, network: Network) -> None:
        grid = balanced_grid(network)
        self._problem = Problem(network, grid, find_set_points(network, grid), outputs_of(network, grid, reactive=True))
        optimizer = AcOptimizer(self._problem, Limits.of(network, LimitSettings()))
        self._dispatch = Dispatch(self._problem.outputs, elastic=False)
        self._program = program = optimizer.program(self._dispatch, Goal())
        self._pieces, self._size = self._problem.pieces(self._dispatch, Goal()), program.balances
        found = {each.limit: each for each in optimizer.restrictions}
        limit = np.concatenate([[each.limit] * len(each.rows) for each in optimizer.restrictions])
        self._rows = np.flatnonzero((limit == "rating") | (limit == "angle_max_deg"))
        self._kept = np.append(np.arange(self._size), self._size + self._rows)
        unlimited = np.full((limit == "rating").sum(), -np.inf)
        self._least = np.concatenate(
            [np.zeros(self._size), unlimited, found["angle_min_deg"].bound - found["angle_max_deg"].bound]
        )
        self._ranges = [np.full(program.start.shape, sign * np.inf) for sign in (-1, 1)]
        for bound, each in zip(self._ranges, (found["vm_min_pu"], found["vm_max_pu"]), strict=True):
            bound[grid.topology.bus_node[each.rows], 1] = each.bound
            bound[~program.free] = program.start[~program.free]
        self._slots, pattern = np.flatnonzero(grid.y), grid.topology.pattern
        ends = (pattern.rows[self._slots], pattern.columns[self._slots])
        self._entries = [(2 * end[:, None] + corner).ravel() for end, corner in zip(ends, _CORNERS, strict=True)]
        self._lower = self._entries[0] >= self._entries[1]

    def _point(self, z: np.ndarray) -> Any:
        y = np.append(z[self._size :], np.zeros(self._program.rows.count))
        return self._program.at(z[: self._size].reshape(-1, 2).copy(), y, 0.0)

    def _linearized(self, z: np.ndarray, multipliers: Any = 0) -> Any:
        every = np.zeros(self._size + self._program.rows.count)
        every[self._kept] = multipliers
        return self._program.linearized(self._point(z), every)

    def _cost(self, z: np.ndarray) -> float:
        return z[self._size :] @ (self._pieces.slope + self._pieces.curvature * z[self._size :])

    def _gradient(self, z: np.ndarray, out: np.ndarray) -> None:
        out[: self._size], out[self._size :] = 0, self._pieces.slope + 2 * self._pieces.curvature * z[self._size :]

    def _constraints(self, z: np.ndarray, out: np.ndarray) -> None:
        out[:] = self._point(z).residual[self._kept]

    def _jacobian(self, z: np.ndarray, out: np.ndarray) -> None:
        linear, outputs = self._linearized(z), np.full(len(z) - self._size, -1.0)
        by_rows = linear.by_rows.data.reshape(-1, 4)[self._rows]
        out[:] = np.concatenate([linear.jacobian[self._slots].ravel(), by_rows.ravel(), outputs])

    def _hessian(self, z: np.ndarray, multipliers: np.ndarray, weight: float, out: np.ndarray) -> None:
        by_x = self._linearized(z, multipliers).hessian[self._slots].ravel()[self._lower]
        out[:] = np.append(by_x, 2 * weight * self._pieces.curvature)

    def cost_per_h(self) -> float:
        program, size, count = self._program, self._size, len(self._pieces.owner)
        z, outputs = np.append(program.start, program.variables.start[:count]), size + np.arange(count)
        columns = self._linearized(z).by_rows.indices.reshape(-1, 4)[self._rows].ravel()
        rows = np.repeat(size + np.arange(len(self._rows)), 4)
        jacobian = (
            np.concatenate([self._entries[0], rows, program.variables.constraint[:count]]),
            np.concatenate([self._entries[1], columns, outputs]),
        )
        hessian = tuple(np.append(each[self._lower], outputs) for each in self._entries)
        low, high = np.append(self._ranges[0], self._pieces.low), np.append(self._ranges[1], self._pieces.high)
        shape = (len(z), low, high, len(self._kept), self._least, np.zeros(len(self._kept)), jacobian, hessian)
        callbacks = (self._cost, self._gradient, self._constraints, self._jacobian, self._hessian)
        options = {"print_level": 0, "sb": "yes", "tol": 1e-6}
        z, _, status = ipyopt.Problem(*shape, *callbacks, ipopt_options=options).solve(z)
        if status not in (0, 1):
            raise SystemExit(f"Ipopt ended with the status {status}.")
        chosen = self._dispatch.by_table(self._dispatch.total(z[size:] * self._problem.scale.mva))
        return sum(each.costs.at(own).sum() for each, own in zip(self._problem.outputs, chosen, strict=True))
