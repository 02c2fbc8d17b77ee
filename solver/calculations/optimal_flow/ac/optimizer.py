"""The AC optimal flow: which voltages are fixed, where to start, and the way back from the method's solution."""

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
    """Mark the sources whose voltage is to be chosen, but would rise without end for the sake of the losses."""
    layout = grid.topology
    released = grid.in_service["sources"] & ~network["sources"]["hold_voltage"]
    capped = anywhere_in(layout.islands(grid.link_count), layout.bus_node[np.isfinite(limits.vm_max_pu)])
    return released & ~capped[layout.source_node]


class AcOptimizer:
    """Solves one problem in the AC model, for any goal."""

    def __init__(self, problem: Problem, limits: Limits) -> None:
        self._problem = problem
        network = problem.network
        grid = problem.grid
        found = (
            *rating_restrictions(network, grid, limits, lossless=False),
            *angle_restrictions(network, grid),
            *voltage_restrictions(grid, limits),
            *interface_restrictions(network, grid),
        )
        self.restrictions = [problem.scaled(each) for each in found]
        self._rows = AcRows(self.restrictions, grid, problem.per_pu, nominal_angles(grid, problem.set_points.va_rad))
        self._low = np.zeros(grid.topology.size)
        self._high = np.full(grid.topology.size, np.inf)
        np.fmax.at(self._low, grid.topology.bus_node, limits.vm_min_pu)
        np.fmin.at(self._high, grid.topology.bus_node, limits.vm_max_pu)
        self._fixed_pu = self._fixed_voltages(limits)
        # A rating near zero is rounded off while the limits are elastic, so a trace of flow stays in its element.
        near_zero = [each.excess[each.bound < NEAR_ZERO_RATING] for each in self.restrictions if each.kind == "rating"]
        self.unresolved_excess = NEAR_ZERO_RATING / 10 * float(sum(map(np.sum, near_zero)))

    def _fixed_voltages(self, limits: Limits) -> Array:
        """Return the set point of each node whose voltage stays, and NaN where the optimum chooses it."""
        network = self._problem.network
        grid = self._problem.grid
        roles = grid.roles
        stays = np.zeros(grid.topology.size, bool)
        controllable = np.append(network["generators"]["controllable"], np.zeros(2 * len(network["dc_links"]), bool))
        stays[roles.target[roles.holds & ~(controllable & np.isfinite(self._high[roles.target]))]] = True
        holding = grid.in_service["sources"] & network["sources"]["hold_voltage"]
        stays[grid.topology.source_node[holding | unbounded_sources(network, grid, limits)]] = True
        return np.where(stays, self._problem.set_points.vm_pu, np.nan)

    def _start(self, fixed_pu: Array) -> Array:
        """Return the θ and ln|V| to start from: those that drive the least current through ratios and shifts."""
        grid = self._problem.grid
        couplings = admittance_couplings(self._problem.network)
        free = np.isnan(fixed_pu) & grid.energized
        low = self._low
        high = self._high
        middle = np.where((low > 0) & np.isfinite(high), (low + high) / 2, np.clip(1, 1.05 * low, 0.95 * high))
        size = np.log(np.where(free, middle, fixed_pu), where=grid.energized, out=np.zeros(len(free)))
        inner = {name: size[grid.topology.nodes[name]] - np.log(abs(port.turns)) for name, port in grid.ports.items()}
        matrix = couplings.matrix(grid)
        matrix[grid.topology.pattern.diagonal] += _DRAW / self._problem.per_pu
        size += factorize_free(grid.topology.pattern, matrix, free).solve(-outflow(grid, couplings.flows(inner)) * free)
        angle = DcSystem(grid, couplings, self._problem.set_points.va_rad).solve(np.zeros(len(free)))
        return np.column_stack([angle, size])

    def program(self, dispatch: Dispatch, goal: Goal) -> AcProgram:
        """Return the program for a goal. A voltage between equal limits is fixed there, unless they are elastic."""
        problem = self._problem
        grid = self._problem.grid
        pinned = np.isnan(self._fixed_pu) & (self._low == self._high) & (not goal.excess)
        fixed_pu = np.where(pinned, self._low, self._fixed_pu)
        free = np.empty((grid.topology.size, 2), bool)
        free[:, ANGLE] = grid.unknowns != SLACK
        free[:, SIZE] = np.isnan(fixed_pu) & grid.energized
        penalty = np.concatenate([problem.penalty(each, goal) for each in self.restrictions])
        rows = self._rows.rounded() if goal.excess else self._rows
        return AcProgram(problem, dispatch, goal, rows, penalty, self._start(fixed_pu), free)

    def solve(self, goal: Goal, report: Callable[[float], None]) -> Optimum:
        """Run the interior-point method from the start."""
        problem = self._problem
        dispatch = Dispatch(problem.outputs, elastic=bool(goal.excess))
        program = self.program(dispatch, goal)
        solution = InteriorPoint(program).run(_MOST_ITERATIONS, report)
        chosen_mva = dispatch.total(solution.y[: len(dispatch.pieces.owner)] * problem.scale.mva)
        return Optimum(
            goal=goal,
            stop=solution.stop,
            iterations=solution.iterations,
            outputs=dispatch.by_table(chosen_mva),
            prices=solution.multipliers[: program.balances].reshape(-1, 2) * problem.scale.price,
            standings=list(self._standings(program, solution)),
            vm_pu=abs(program.voltages(solution.x)),
            va_rad=solution.x[:, ANGLE],
            mismatch_pu=solution.point.residual[: program.balances].view(complex) / problem.per_pu,
        )

    def _standings(self, program: AcProgram, solution: Solution) -> Iterator[Standing]:
        """Yield how near the solution comes to each kind of limit."""
        v = program.voltages(solution.x)
        room = -self._rows.values(solution.x, v)
        multipliers = solution.multipliers[program.balances :] * program.moving * program.rows.slopes(v)
        # The multiplier of a voltage that is fixed between equal limits is the gradient that is left there.
        left = program.linearized(solution.point, solution.multipliers).whole_gradient[:, SIZE]
        left = left * (np.isnan(self._fixed_pu) & ~program.free[:, SIZE])
        cuts = np.cumsum([len(each.rows) for each in self.restrictions])[:-1]
        for each, own_room, own in zip(
            self.restrictions, np.split(room, cuts), np.split(multipliers, cuts), strict=True
        ):
            if each.kind == "voltage":
                pressing = -each.sign * left[self._problem.grid.topology.bus_node[each.rows]]
                own = own + np.maximum(pressing, 0) * (own_room < TOLERANCE)
            yield Standing(each, own_room, own)
