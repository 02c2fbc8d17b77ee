"""Sets up the unbalanced flow's equations, and picks the start and the method that solve them."""

from dataclasses import replace
from operator import is_

import numpy as np

from gridsolve.solver.elements.common import SQRT3, TO_PHASES, TO_SEQUENCES, in_phases
from gridsolve.solver.elements.injections import power_mva, source_voltage_abc
from gridsolve.solver.elements.single_phase import UNITS
from gridsolve.solver.flows.balanced_solver import BalancedSolver
from gridsolve.solver.flows.controls.curves import curves
from gridsolve.solver.flows.settings import FlowSettings
from gridsolve.solver.grid.conductors import DELTA
from gridsolve.solver.grid.consumers import Legs, consumers, leg_powers, legs
from gridsolve.solver.grid.floating import Tie
from gridsolve.solver.grid.phases import PhaseGrid, phase_grid
from gridsolve.solver.grid.roles import PV
from gridsolve.solver.grid.set_points import SetPoints
from gridsolve.solver.linalg.factor import SingularMatrix
from gridsolve.solver.linalg.pattern import summed
from gridsolve.solver.methods.iteration import History, iterate
from gridsolve.solver.methods.phase_curves import PhaseCurves
from gridsolve.solver.methods.phase_equations import PhaseEquations, PhaseState, VoltageControl
from gridsolve.solver.methods.phase_loads import leg_voltages
from gridsolve.solver.methods.phase_methods import CurrentInjection, PhaseNewton
from gridsolve.solver.model.network import Network
from gridsolve.solver.model.table import Array, otherwise

ITERATION_LIMIT = 100
_NEWTON_FROM_NEAR = 6
_NO_CONTROL = VoltageControl(np.empty(0, int), np.empty(0), np.empty(0), np.empty((0, 3, 3)), np.empty(0))


def source_sequences(network: Network) -> Array:
    return source_voltage_abc(network) @ TO_SEQUENCES.T


def scheduled_by_holders(network: Network, grid: PhaseGrid) -> Array:
    """By node: the active power of the generators that hold its voltage."""
    p_pu = power_mva(network, "generators").real * grid.balanced.holding / network.base_mva
    return summed(grid.balanced.node["generators"], p_pu, grid.balanced.topology.size)


def _voltage_control(network: Network, grid: PhaseGrid, held: SetPoints) -> VoltageControl:
    balanced, generators = grid.balanced, grid.machines["generators"]
    if not balanced.roles.holds.any() or not len(pv := (balanced.unknowns == PV).nonzero()[0]):
        return _NO_CONTROL
    y = summed(generators.node, generators.y * balanced.holding[:, None], balanced.topology.size)[pv]
    p_pu = scheduled_by_holders(network, grid)[pv]
    return VoltageControl(pv, held.vm_pu[pv], p_pu, in_phases(y), np.full(len(pv), np.nan))


def _curves(network: Network, power_mva: Array) -> PhaseCurves | None:
    """A generator on all three legs reads the positive sequence; any other, the mean of the legs that it is on."""
    if (followed := curves(network)) is None:
        return None
    found, rows = consumers(network), followed.rows
    on, delta, feeds = found.connected[rows], found.delta[rows], power_mva[rows] != 0
    on = on & (feeds | ~(feeds & on).any(axis=1, keepdims=True))
    shares = on / np.maximum(on.sum(axis=1, keepdims=True), 1)
    sensors = np.where(delta[:, None, None], DELTA / SQRT3, np.eye(3)) * shares[:, :, None] + 0j
    sensors[on.all(axis=1)] = TO_SEQUENCES[1] / 3
    return PhaseCurves(rows, found.node[rows], delta, sensors, shares * network.base_mva, followed.at)


def loose_legs(network: Network, grid: PhaseGrid) -> Array:
    """Those across a voltage that would float without them."""
    if "loose_legs" not in grid.kept:
        across = leg_voltages(legs(network, 0.0), grid.floating.pattern) if len(grid.floating.nodes) else np.empty(0)
        grid.kept["loose_legs"] = (abs(across) > 1e-4).nonzero()[0]
    return grid.kept["loose_legs"]


def _tied_by_loads(network: Network, grid: PhaseGrid, every: Legs, power_mva: Array) -> PhaseGrid:
    """A loose leg that draws decides its voltage itself."""
    loose = loose_legs(network, grid)
    if not len(drawing := loose[power_mva.reshape(-1)[every.place[loose]] != 0]):
        return grid
    key, tied = grid.kept.get("tied", (None, None))
    if key != drawing.tobytes():
        start, end = every.start[drawing], every.end[drawing]
        ends = np.eye(3)[start % 3] - np.eye(3)[end % 3] * (start != end)[:, None]
        tied = phase_grid(network, grid.faults, Tie(start // 3, ends[:, :, None] * ends[:, None, :]))
        grid.kept["tied"] = drawing.tobytes(), tied
    return tied


def phase_equations(network: Network, grid: PhaseGrid, held: SetPoints, settings: FlowSettings) -> PhaseEquations:
    """All but the powers serves again on this grid while the machines stay the same."""
    given, power = (held, settings, network["sources"], network["generators"]), leg_powers(network)
    before, parts = grid.kept.get("equations", ((), None))
    if parts and all(map(is_, before, given)):
        return PhaseEquations(grid=grid, power_mva=power, **parts)
    equations = _new_equations(network, grid, held, settings, power)
    if not len(loose_legs(network, grid)):
        parts = {key: value for key, value in vars(equations).items() if key not in ("grid", "power_mva")}
        grid.kept["equations"] = given, parts
    return equations


def _new_equations(
    network: Network, grid: PhaseGrid, held: SetPoints, settings: FlowSettings, power: Array
) -> PhaseEquations:
    every = legs(network, float(settings.const_z_below_pu))
    untied, grid = grid, _tied_by_loads(network, grid, every, power)
    sources, fixed = grid.machines["sources"], grid.fixed_nodes
    fixed_v = otherwise(held.vm_pu[fixed] * np.exp(1j * held.va_rad[fixed]), 0)[:, None] * TO_PHASES[:, 1]
    uneven = (network["sources"].given("vm_kv_abc", "va_deg_abc") & grid.balanced.in_service["sources"]).nonzero()[0]
    source_currents = np.empty((0, 3), dtype=complex)
    if len(uneven):
        e = source_sequences(network)[uneven]
        fixed_v[np.searchsorted(fixed, sources.node[uneven])] = e @ TO_PHASES.T
        source_currents = (sources.y[uneven] * e) @ TO_PHASES.T
    control, followed = _voltage_control(network, grid, held), _curves(network, power)
    # An open conductor leaves voltages that only the loads decide, and those are not in the factored matrix.
    needs_newton = len(control.node) > 0 or followed is not None or grid is not untied or consumers(network).any_cut_off
    tolerance_pu = float(settings.tolerance_pu)
    return PhaseEquations(
        grid,
        every,
        power,
        sources.node[uneven],
        source_currents,
        fixed_v,
        control,
        tolerance_pu,
        needs_newton,
        followed,
    )


def _at_no_load(equations: PhaseEquations) -> PhaseState:
    grid, supply = equations.grid, equations.fixed_v.tobytes() + equations.source_currents.tobytes()
    key, v = grid.kept.get("no_load", (None, None))
    if key != supply:
        v = -grid.factor.solve(_dead(equations).residual)
        grid.kept["no_load"] = supply, v
    return PhaseState(equations, v, at_no_load=True)


def _dead(equations: PhaseEquations) -> PhaseState:
    return PhaseState(equations, np.zeros((equations.grid.balanced.topology.size, 3), dtype=complex))


def _newton_start(network: Network, equations: PhaseEquations, held: SetPoints) -> PhaseState:
    if not len(equations.control.node):
        return _dead(equations)
    balanced = equations.grid.balanced
    if UNITS not in balanced.ports:
        v = BalancedSolver(network, balanced, held, FlowSettings()).solve().v
        return PhaseState(equations, np.outer(v, TO_PHASES[:, 1]))
    as_impedances = _dead(replace(equations, control=_NO_CONTROL))
    iterate(PhaseNewton(as_impedances), 1, History())
    return PhaseState(equations, as_impedances.v)


def solve_phases(
    network: Network,
    equations: PhaseEquations,
    held: SetPoints,
    limit: int,
    history: History,
    near: Array | None = None,
) -> tuple[PhaseState, str]:
    """The state reached, and the method that got there. `near` is a solution to start from."""
    last = history.iterations + limit
    if not equations.needs_newton:
        try:
            state = _at_no_load(equations) if near is None else PhaseState(equations, near)
        except SingularMatrix:
            state = _dead(equations)
        iterate(CurrentInjection(state), limit, history)
        if history.converged or history.iterations >= last:
            return state, "current_injection"
    elif near is not None:
        iterate(PhaseNewton(state := PhaseState(equations, near)), min(limit, _NEWTON_FROM_NEAR), history)
        if history.converged or history.iterations >= last:
            return state, "newton_raphson"
    state = _newton_start(network, equations, held)
    iterate(PhaseNewton(state), min(last - history.iterations, max(30, limit // 3)), history)
    return state, "newton_raphson"
