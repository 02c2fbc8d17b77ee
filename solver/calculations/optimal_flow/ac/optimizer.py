"""The AC optimal flow: what is held, where to start, and the way back from the method's solution."""

from collections.abc import Callable, Iterator

import numpy as np

from gridsolve.solver.calculations.optimal_flow.ac.program import AcProgram
from gridsolve.solver.calculations.optimal_flow.ac.rows import ANGLE, SIZE, AcRows
from gridsolve.solver.calculations.optimal_flow.outputs import Dispatch
from gridsolve.solver.calculations.optimal_flow.problem import (
    NEAR_ZERO_RATING,
    TOLERANCE,
    Goal,
    Optimum,
    Problem,
    Standing,
)
from gridsolve.solver.flows.limits import Limits
from gridsolve.solver.grid.balanced import BalancedGrid
from gridsolve.solver.grid.linearized import admittance_couplings, outflow
from gridsolve.solver.grid.roles import SLACK
from gridsolve.solver.grid.topology import anywhere_in
from gridsolve.solver.linalg.factor import factorize_free
from gridsolve.solver.methods.dc import DcSystem, nominal_angles
from gridsolve.solver.methods.interior_point import InteriorPoint, Solution
from gridsolve.solver.model.network import Network
from gridsolve.solver.model.table import Array
from gridsolve.solver.study.restrictions import (
    angle_restrictions,
    interface_restrictions,
    rating_restrictions,
    voltage_restrictions,
)

_MOST_ITERATIONS = 300
# In the start, each voltage is drawn to the middle of its band as by an admittance of this many p.u.
_DRAW = 1.0


def unbounded_sources(network: Network, grid: BalancedGrid, limits: Limits) -> Array:
    """Those whose voltage is to be chosen, but would rise without end for the sake of the losses."""
    layout, released = grid.topology, grid.in_service["sources"] & ~network["sources"]["hold_voltage"]
    capped = anywhere_in(layout.islands(grid.link_count), layout.bus_node[np.isfinite(limits.vm_max_pu)])
    return released & ~capped[layout.source_node]


class AcOptimizer:
    def __init__(self, problem: Problem, limits: Limits) -> None:
        self._problem, network, grid = problem, problem.network, problem.grid
        found = (
            *rating_restrictions(network, grid, limits, lossless=False),
            *angle_restrictions(network, grid),
            *voltage_restrictions(grid, limits),
            *interface_restrictions(network, grid),
        )
        self.restrictions = [problem.scaled(each) for each in found]
        self._rows = AcRows(self.restrictions, grid, problem.per_pu, nominal_angles(grid, problem.set_points.va_rad))
        self._low, self._high = np.zeros(grid.topology.size), np.full(grid.topology.size, np.inf)
        np.fmax.at(self._low, grid.topology.bus_node, limits.vm_min_pu)
        np.fmin.at(self._high, grid.topology.bus_node, limits.vm_max_pu)
        self._held_pu = self._held_voltages(limits)
        # A rating near zero is rounded off while the limits are elastic, so a trace of flow stays in its element.
        near_zero = [each.excess[each.bound < NEAR_ZERO_RATING] for each in self.restrictions if each.kind == "rating"]
        self.unresolved_excess = NEAR_ZERO_RATING / 10 * float(sum(map(np.sum, near_zero)))

    def _held_voltages(self, limits: Limits) -> Array:
        """By node; NaN where the optimum chooses."""
        network, grid = self._problem.network, self._problem.grid
        roles, stays = grid.roles, np.zeros(grid.topology.size, bool)
        controllable = np.append(network["generators"]["controllable"], np.zeros(2 * len(network["dc_links"]), bool))
        stays[roles.target[roles.holds & ~(controllable & np.isfinite(self._high[roles.target]))]] = True
        holding = grid.in_service["sources"] & network["sources"]["hold_voltage"]
        stays[grid.topology.source_node[holding | unbounded_sources(network, grid, limits)]] = True
        return np.where(stays, self._problem.set_points.vm_pu, np.nan)

    def _start(self, held_pu: Array) -> Array:
        """The voltages that drive the least current through ratios and shifts."""
        grid, couplings = self._problem.grid, admittance_couplings(self._problem.network)
        free, low, high = np.isnan(held_pu) & grid.energized, self._low, self._high
        middle = np.where((low > 0) & np.isfinite(high), (low + high) / 2, np.clip(1, 1.05 * low, 0.95 * high))
        size = np.log(np.where(free, middle, held_pu), where=grid.energized, out=np.zeros(len(free)))
        inner = {name: size[grid.topology.nodes[name]] - np.log(abs(port.turns)) for name, port in grid.ports.items()}
        matrix = couplings.matrix(grid)
        matrix[grid.topology.pattern.diagonal] += _DRAW / self._problem.per_pu
        size += factorize_free(grid.topology.pattern, matrix, free).solve(-outflow(grid, couplings.flows(inner)) * free)
        angle = DcSystem(grid, couplings, self._problem.set_points.va_rad).solve(np.zeros(len(free)))
        return np.column_stack([angle, size])

    def program(self, dispatch: Dispatch, goal: Goal) -> AcProgram:
        """A voltage between equal limits is held there, unless they are elastic."""
        problem, grid = self._problem, self._problem.grid
        pinned = np.isnan(self._held_pu) & (self._low == self._high) & (not goal.excess)
        held_pu = np.where(pinned, self._low, self._held_pu)
        free = np.empty((grid.topology.size, 2), bool)
        free[:, ANGLE], free[:, SIZE] = grid.unknowns != SLACK, np.isnan(held_pu) & grid.energized
        penalty = np.concatenate([problem.penalty(each, goal) for each in self.restrictions])
        rows = self._rows.rounded() if goal.excess else self._rows
        return AcProgram(problem, dispatch, goal, rows, penalty, self._start(held_pu), free)

    def solve(self, goal: Goal, report: Callable[[float], None]) -> Optimum:
        problem = self._problem
        dispatch = Dispatch(problem.outputs, elastic=bool(goal.excess))
        program = self.program(dispatch, goal)
        solution = InteriorPoint(program).run(_MOST_ITERATIONS, report)
        chosen_mva = dispatch.total(solution.y[: len(dispatch.pieces.owner)] * problem.scale.mva)
        return Optimum(
            goal,
            solution.stop,
            solution.iterations,
            dispatch.by_table(chosen_mva),
            solution.multipliers[: program.balances].reshape(-1, 2) * problem.scale.price,
            list(self._standings(program, solution)),
            abs(program.voltages(solution.x)),
            solution.x[:, ANGLE],
            solution.point.residual[: program.balances].view(complex) / problem.per_pu,
        )

    def _standings(self, program: AcProgram, solution: Solution) -> Iterator[Standing]:
        v = program.voltages(solution.x)
        room = -self._rows.values(solution.x, v)
        multipliers = solution.multipliers[program.balances :] * program.moving * program.rows.slopes(v)
        # What holds a voltage between equal limits is the gradient that is left there.
        left = program.linearized(solution.point, solution.multipliers).whole_gradient[:, SIZE]
        left = left * (np.isnan(self._held_pu) & ~program.free[:, SIZE])
        cuts = np.cumsum([len(each.rows) for each in self.restrictions])[:-1]
        for each, own_room, own in zip(
            self.restrictions, np.split(room, cuts), np.split(multipliers, cuts), strict=True
        ):
            if each.kind == "voltage":
                pressing = -each.sign * left[self._problem.grid.topology.bus_node[each.rows]]
                own = own + np.maximum(pressing, 0) * (own_room < TOLERANCE)
            yield Standing(each, own_room, own)
