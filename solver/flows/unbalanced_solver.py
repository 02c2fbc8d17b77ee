"""Sets up the unbalanced flow's equations, and picks the start and the method that solve them."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from gridsolve.solver.elements.common import TO_PHASES, TO_SEQUENCES, in_phases
from gridsolve.solver.elements.injections import power_mva, source_voltage_abc
from gridsolve.solver.elements.line_admittance import widened
from gridsolve.solver.elements.single_phase import UNITS
from gridsolve.solver.flows.balanced_solver import BalancedSolver
from gridsolve.solver.flows.settings import FlowSettings
from gridsolve.solver.grid.consumers import consumers, leg_powers, legs
from gridsolve.solver.grid.floating import Tie
from gridsolve.solver.grid.phases import PhaseGrid, phase_grid
from gridsolve.solver.grid.roles import PV
from gridsolve.solver.grid.set_points import SetPoints
from gridsolve.solver.linalg.factor import SingularMatrix
from gridsolve.solver.linalg.pattern import summed
from gridsolve.solver.methods.iteration import History, iterate
from gridsolve.solver.methods.phase_equations import PhaseEquations, PhaseState, VoltageControl
from gridsolve.solver.methods.phase_inverters import phase_inverters
from gridsolve.solver.methods.phase_loads import leg_incidence, leg_voltages
from gridsolve.solver.methods.phase_methods import CurrentInjection, PhaseNewton
from gridsolve.solver.model.network import Network
from gridsolve.solver.model.recent import Recent
from gridsolve.solver.model.table import Array, otherwise

ITERATION_LIMIT = 100
_NEWTON_FROM_NEAR = 6
_NO_CONTROL = VoltageControl(np.empty(0, int), np.empty(0), np.empty(0), np.empty((0, 3, 3)), np.empty(0))


def source_sequences(network: Network) -> Array:
    """Return the sources' voltages by sequence."""
    return source_voltage_abc(network) @ TO_SEQUENCES.T


def scheduled_by_holders(network: Network, grid: PhaseGrid) -> Array:
    """Return, by node, the active power of the generators that hold its voltage."""
    p_pu = power_mva(network, "generators").real * grid.balanced.holding / network.base_mva
    return summed(grid.balanced.node["generators"], p_pu, grid.pattern.size)


def on_conductors(by_phase: Array, width: int) -> Array:
    """Return voltages or currents of three phases over all of a node's conductors."""
    values = np.zeros((len(by_phase), width), dtype=complex)
    values[:, :3] = by_phase
    return values


def _voltage_control(network: Network, grid: PhaseGrid, set_points: SetPoints) -> VoltageControl:
    balanced = grid.balanced
    if not balanced.roles.holds.any():
        return _NO_CONTROL
    pv = (balanced.unknowns == PV).nonzero()[0]
    if not len(pv):
        return _NO_CONTROL
    generators = grid.machines["generators"]
    y = summed(generators.node, generators.y * balanced.holding[:, None], grid.pattern.size)[pv]
    p_pu = scheduled_by_holders(network, grid)[pv]
    return VoltageControl(pv, set_points.vm_pu[pv], p_pu, widened(in_phases(y), grid.width), np.full(len(pv), np.nan))


def loose_legs(network: Network, grid: PhaseGrid) -> Array:
    """List the legs across a voltage that would float without them."""
    if not len(grid.floating.nodes):
        return np.empty(0, dtype=int)
    return (abs(leg_voltages(legs(network, 0.0), grid.floating.pattern)) > 1e-4).nonzero()[0]


def _at_zero(equations: PhaseEquations) -> PhaseState:
    return PhaseState(equations, equations.grid.zero_voltages())


class PhaseSolver:
    """Solves flows on one grid with the same machines and set points. It belongs to one run.

    `network` is the one whose conductors the grid has traced. Of the loads' powers it takes no notice.
    """

    def __init__(self, network: Network, grid: PhaseGrid, set_points: SetPoints, settings: FlowSettings) -> None:
        self.network = network
        self.grid = grid
        self.set_points = set_points
        self.settings = settings
        self.legs = legs(network, float(settings.const_z_below_pu))
        self._tied: Recent[PhaseEquations] = Recent(1)

    @cached_property
    def loose_legs(self) -> Array:
        return loose_legs(self.network, self.grid)

    def equations(self, network: Network) -> PhaseEquations:
        """Return the equations with the powers of this network."""
        power = leg_powers(network)
        template = self._untied
        if len(self.loose_legs):
            drawing = self.loose_legs[power.reshape(-1)[self.legs.place[self.loose_legs]] != 0]
            if len(drawing):
                template = self._tied.get(drawing.tobytes(), lambda: self._tied_by(drawing))
        return replace(template, power_mva=power)

    @cached_property
    def _untied(self) -> PhaseEquations:
        return self._without_powers(self.grid)

    def _tied_by(self, drawing: Array) -> PhaseEquations:
        """Set up the equations where these loose legs draw power, and so decide their voltages themselves."""
        width = self.grid.width
        start = self.legs.start[drawing]
        ends = leg_incidence(start, self.legs.end[drawing], width)
        ties = Tie(start // width, ends[:, :, None] * ends[:, None, :])
        return self._without_powers(phase_grid(self.network, self.grid.faults, ties))

    def _without_powers(self, grid: PhaseGrid) -> PhaseEquations:
        network = self.network
        fixed = grid.conditions.nodes
        positive = otherwise(self.set_points.vm_pu[fixed] * np.exp(1j * self.set_points.va_rad[fixed]), 0)
        fixed_v = positive[:, None] * TO_PHASES[:, 1]
        sources = grid.machines["sources"]
        is_uneven = network["sources"].given("vm_kv_abc", "va_deg_abc") & grid.balanced.in_service["sources"]
        source_nodes = sources.node[is_uneven]
        source_currents = np.empty((0, 3), dtype=complex)
        if len(source_nodes):
            e = source_sequences(network)[is_uneven]
            fixed_v[np.searchsorted(fixed, source_nodes)] = e @ TO_PHASES.T
            source_currents = (sources.y[is_uneven] * e) @ TO_PHASES.T
        control = _voltage_control(network, grid, self.set_points)
        # An open conductor leaves voltages that only the loads decide, and those are not in the factored matrix.
        loads_decide = grid is not self.grid or consumers(network).any_cut_off
        return PhaseEquations(
            grid=grid,
            legs=self.legs,
            power_mva=np.zeros((len(consumers(network).node), 3), dtype=complex),
            source_nodes=source_nodes,
            source_currents=on_conductors(source_currents, grid.width),
            fixed_v=on_conductors(fixed_v, grid.width),
            control=control,
            tolerance_pu=float(self.settings.tolerance_pu),
            needs_newton=len(control.node) > 0 or loads_decide,
            inverters=phase_inverters(network),
        )

    @cached_property
    def _no_load_voltages(self) -> Array:
        return -self.grid.factor.solve(_at_zero(self._untied).residual)

    def _newton_start(self, network: Network, equations: PhaseEquations) -> PhaseState:
        if not len(equations.control.node):
            return _at_zero(equations)
        balanced = equations.grid.balanced
        if UNITS not in balanced.ports:
            v = BalancedSolver(network, balanced, self.set_points, FlowSettings()).solve().v
            return PhaseState(equations, on_conductors(np.outer(v, TO_PHASES[:, 1]), self.grid.width))
        as_impedances = _at_zero(replace(equations, control=_NO_CONTROL))
        iterate(PhaseNewton(as_impedances), 1, History())
        return PhaseState(equations, as_impedances.v)

    def _current_injection_start(self, equations: PhaseEquations, near: Array | None) -> PhaseState:
        if near is not None:
            return PhaseState(equations, near)
        try:
            return PhaseState(equations, self._no_load_voltages, at_no_load=True)
        except SingularMatrix:
            return _at_zero(equations)

    def solve(
        self, network: Network, equations: PhaseEquations, limit: int, history: History, near: Array | None = None
    ) -> tuple[PhaseState, str]:
        """Return the state reached, and the method that got there. `near` is a solution to start from."""
        last = history.iterations + limit
        if not equations.needs_newton:
            state = self._current_injection_start(equations, near)
            iterate(CurrentInjection(state), limit, history)
            if history.converged or history.iterations >= last:
                return state, "current_injection"
        elif near is not None:
            state = PhaseState(equations, near)
            iterate(PhaseNewton(state), min(limit, _NEWTON_FROM_NEAR), history)
            if history.converged or history.iterations >= last:
                return state, "newton_raphson"
        state = self._newton_start(network, equations)
        iterate(PhaseNewton(state), min(last - history.iterations, max(30, limit // 3)), history)
        return state, "newton_raphson"
