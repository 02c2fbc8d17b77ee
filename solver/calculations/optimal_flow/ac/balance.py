"""The load flow's equations at every node, as the constraints of the AC optimal flow, and their second derivatives.

Weighted by the prices λ = λp + jλq, the equations sum to Re Σ m_ik with m_ik = conj(λ_i)·V_i·conj(Y_ik·V_k). Each term
is an exponential of ln|V_i| + ln|V_k| + j(θ_i − θ_k), so its Hessian is itself times that exponent's coefficients.

A source behind its impedance is paid for what reaches its bus, so that takes the place of its inner node's power.
"""

from dataclasses import replace

import numpy as np

from gridsolve.solver.calculations.optimal_flow.ac.curves import Ramps
from gridsolve.solver.calculations.optimal_flow.outputs import REACTIVE
from gridsolve.solver.calculations.optimal_flow.problem import Problem
from gridsolve.solver.elements.inverter import inverters_of
from gridsolve.solver.flows.controls.inverters import InverterRegulator
from gridsolve.solver.grid.roles import PQ
from gridsolve.solver.linalg.pattern import add_at
from gridsolve.solver.methods.equations import BalancedState, Equations
from gridsolve.solver.methods.newton import jacobian
from gridsolve.solver.methods.terminals import terminal_power, terminal_power_gradient
from gridsolve.solver.model.table import Array
from gridsolve.solver.model.tables.inverters import FIXED_POWER_FUNCTIONS

_AT_BUS = 1
_CORNER_PU = 0.01


def _inverter_laws(problem: Problem) -> tuple[list[Ramps], list[InverterRegulator]]:
    """Return the laws of the inverters whose Q is not chosen.

    Plain Q(U) curves get rounded corners. The other inverters follow the load flow's own law.
    """
    network = problem.network
    grid = problem.grid
    generators = network["generators"]
    follows = grid.in_service["generators"] & grid.energized[grid.node["generators"]]
    for each in problem.outputs:
        if each.table.name == "generators" and each.part == REACTIVE:
            follows &= ~each.free
    general = follows & generators.given(*FIXED_POWER_FUNCTIONS)
    plain = follows & generators.given("q_curve") & ~general
    ramps = []
    others = []
    if plain.any():
        ramps.append(Ramps.of(network, grid, plain.nonzero()[0], problem.per_pu))
    if general.any():
        others.append(InverterRegulator(network, grid, inverters_of(generators, general.nonzero()[0]), problem.per_pu))
    return ramps, others


class Balance:
    """The balances of active and reactive power at every node, in the units of the problem's scale."""

    def __init__(self, problem: Problem) -> None:
        grid = problem.grid
        per_pu = problem.per_pu
        topology = grid.topology
        self.pattern = grid.topology.pattern
        self._row = self.pattern.rows
        self._column = self.pattern.columns.astype(np.int64)
        self.mirrored = self.pattern.slots(self._column, self._row)
        self._feeding = topology.nodes.get("sources", np.empty((0, 2), np.int64))
        self._feeding_slots = topology.slots.get("sources", np.empty((0, 2, 2), np.int64))
        self._feeding_y = -per_pu * grid.ports["sources"].y if len(self._feeding) else np.empty((0, 2, 2), complex)
        y = grid.y * per_pu
        y[self._feeding_slots[:, 0]] = 0
        self.rounding = grid.rounding_pu * per_pu
        everywhere = np.where(grid.energized, PQ, 0).astype(grid.unknowns.dtype)
        self._equations = Equations(self.pattern, topology.entries, y, np.empty(0), everywhere, 0.0, self.rounding)
        self._ramps, self._inverters = _inverter_laws(problem)
        self.has_corners = bool(self._ramps)

    def state(self, schedule: Array, v: Array, barrier: float) -> BalancedState:
        """Return the equations' state at these voltages. Corners are rounded the more, the larger the barrier is."""
        ramps = tuple(each._replace(width_pu=_CORNER_PU * min(barrier, 1) ** 0.5) for each in self._ramps)
        state = BalancedState(replace(self._equations, schedule=schedule, regulators=(*ramps, *self._inverters)), v)
        state.residual[self._feeding[:, 0]] += terminal_power(self._feeding_y, v[self._feeding], _AT_BUS)
        return state

    def jacobian(self, state: BalancedState) -> Array:
        """Return the derivatives of the balances f, as a 2×2 block for each slot of the pattern."""
        blocks = jacobian(state)
        delivered = terminal_power_gradient(self._feeding_y, state.v[self._feeding], _AT_BUS)
        blocks[self._feeding_slots[:, 0]] += np.stack([delivered.real, delivered.imag], axis=2)
        return blocks

    def hessian(self, state: BalancedState, prices: Array) -> Array:
        """Return the Hessian of Σ Re(conj(λ)·f), as a 2×2 block for each slot of the pattern."""
        v = state.v
        schedule = state.equations.schedule
        starts = self.pattern.starts[:-1]
        weights = prices[self._row] * self._equations.y
        add_at(weights, self._feeding_slots[:, _AT_BUS], prices[self._feeding[:, :1]] * self._feeding_y[:, _AT_BUS])
        m = v[self._row] * (weights * v[self._column]).conj()
        mirrored = m[self.mirrored]
        even = m.real + mirrored.real
        odd = m.imag - mirrored.imag
        blocks = np.stack([even, -odd, odd, even], axis=1)
        sum_even = np.add.reduceat(even, starts)
        sum_odd = np.add.reduceat(odd, starts)
        vm = abs(v)
        of_loads = (prices.conj() * vm * (schedule[:, 1] + 4 * vm * schedule[:, 2])).real
        of_loads -= sum(each.curvature(v, prices) for each in state.equations.regulators if isinstance(each, Ramps))
        blocks[self.pattern.diagonal] += np.stack([-sum_even, -sum_odd, -sum_odd, sum_even - of_loads], axis=1)
        return blocks.reshape(-1, 2, 2)
