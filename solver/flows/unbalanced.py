"""Solves the unbalanced flow of a network, and holds its state."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from solver.elements.common import SQRT3, TO_PHASES, TO_SEQUENCES, in_phases
from solver.elements.injections import SCHEDULED, power_mva, power_mva_abc, source_voltage_abc
from solver.errors import Notice
from solver.flows.balanced import LOWEST_PLAUSIBLE_PU
from solver.flows.balanced_solver import BalancedSolver
from solver.flows.limits import Breach, Limits, breaches
from solver.flows.settings import FlowSettings
from solver.flows.sharing import sharing
from solver.flows.state import Flow, extremes, magnitude_range
from solver.grid.balanced import PV, BalancedGrid, SetPoints
from solver.grid.conductors import phase_blocks, supplied_phases
from solver.grid.phases import PhaseGrid, consumers, shunt_sequences
from solver.linalg.jit import kernel
from solver.linalg.pattern import add_at, summed
from solver.methods.iteration import History, iterate
from solver.methods.phase_equations import PhaseEquations, PhaseState, VoltageControl, lowest_insisting_voltage
from solver.methods.phase_methods import CurrentInjection, PhaseNewton
from solver.model.network import Network
from solver.model.table import Array, otherwise

ITERATION_LIMIT = 100


def phase_voltage_columns(network: Network, v: Array) -> dict[str, Array]:
    """From the buses' voltages."""
    kv, vm = network["buses"]["vn_kv"][:, None] / SQRT3, abs(v)
    return {
        "vm_pu_abc": vm,
        "vm_kv_abc": vm * kv,
        "va_deg_abc": _angle_deg(v),
        "vll_kv_abc": abs(v - np.roll(v, -1, axis=1)) * kv,
    }


def _angle_deg(v: Array) -> Array:
    """0 for what is only rounding noise."""
    return np.angle(v, deg=True) * (abs(v) > 1e-12)


@kernel
def _terminal_currents(y: Array, nodes: Array, v: Array) -> Array:
    currents = np.empty((nodes.shape[0], nodes.shape[1], 3), np.complex128)
    for e in range(len(nodes)):
        for i in range(nodes.shape[1]):
            a = b = c = 0j
            for j in range(nodes.shape[1]):
                x0, x1, x2 = v[nodes[e, j], 0], v[nodes[e, j], 1], v[nodes[e, j], 2]
                a += y[e, i, j, 0, 0] * x0 + y[e, i, j, 0, 1] * x1 + y[e, i, j, 0, 2] * x2
                b += y[e, i, j, 1, 0] * x0 + y[e, i, j, 1, 1] * x1 + y[e, i, j, 1, 2] * x2
                c += y[e, i, j, 2, 0] * x0 + y[e, i, j, 2, 1] * x1 + y[e, i, j, 2, 2] * x2
            currents[e, i, 0], currents[e, i, 1], currents[e, i, 2] = a, b, c
    return currents


@kernel
def _unbalance_percent(v: Array, nodes: Array, exists: Array) -> Array:
    percent, a = np.full(len(nodes), np.nan), complex(-0.5, np.sqrt(0.75))
    for index, i in enumerate(nodes):
        if exists[i, 0] and exists[i, 1] and exists[i, 2]:
            v1, v2 = v[i, 0] + a * v[i, 1] + a * a * v[i, 2], v[i, 0] + a * a * v[i, 1] + a * v[i, 2]
            percent[index] = 100 * np.sqrt((v2.real**2 + v2.imag**2) / (v1.real**2 + v1.imag**2))
    return percent


def _source_sequences(network: Network) -> Array:
    return source_voltage_abc(network) @ TO_SEQUENCES.T


def _scheduled_by_holders(network: Network, grid: PhaseGrid) -> Array:
    """By node: the active power of the generators that hold its voltage."""
    p_pu = power_mva(network, "generators").real * grid.balanced.holding / network.base_mva
    return summed(grid.balanced.node["generators"], p_pu, grid.balanced.topology.size)


def leg_powers(network: Network) -> Array:
    powers = [power_mva_abc(network, name) for name in SCHEDULED if len(network[name])]
    return powers[0] if len(powers) == 1 else np.concatenate([np.empty((0, 3), complex), *powers])


def _voltage_control(network: Network, grid: PhaseGrid, held: SetPoints) -> VoltageControl:
    balanced, generators = grid.balanced, grid.machines["generators"]
    pv = (balanced.unknowns == PV).nonzero()[0]
    if not len(pv):
        return VoltageControl(pv, np.empty(0), np.empty(0), np.empty((0, 3, 3)))
    conductance = summed(generators.node, generators.y.real * balanced.holding[:, None], balanced.topology.size)[pv]
    return VoltageControl(pv, held.vm_pu[pv], _scheduled_by_holders(network, grid)[pv], in_phases(conductance + 0j))


def phase_equations(network: Network, grid: PhaseGrid, held: SetPoints, settings: FlowSettings) -> PhaseEquations:
    legs, sources, fixed = consumers(network), grid.machines["sources"], grid.fixed_nodes
    fixed_v = otherwise(held.vm_pu[fixed] * np.exp(1j * held.va_rad[fixed]), 0)[:, None] * TO_PHASES[:, 1]
    uneven = (network["sources"].given("vm_kv_abc", "va_deg_abc") & grid.balanced.in_service["sources"]).nonzero()[0]
    source_currents = np.empty((0, 3), dtype=complex)
    if len(uneven):
        e = _source_sequences(network)[uneven]
        fixed_v[np.searchsorted(fixed, sources.node[uneven])] = e @ TO_PHASES.T
        source_currents = (sources.y[uneven] * e) @ TO_PHASES.T
    floor_pu = np.where(legs.back_fed, 1.0, float(settings.const_z_below_pu))
    control, tolerance_pu = _voltage_control(network, grid, held), float(settings.tolerance_pu)
    return PhaseEquations(
        grid, legs, leg_powers(network), floor_pu, sources.node[uneven], source_currents, fixed_v, control, tolerance_pu
    )


def _even_start(grid: BalancedGrid, held: SetPoints) -> Array:
    """Each node at its slack's voltage, turned by the vector groups."""
    slacks, v = grid.slack_nodes, np.zeros(grid.topology.size, dtype=complex)
    v[slacks] = held.vm_pu[slacks] * np.exp(1j * held.va_rad[slacks])
    return (v[grid.origin] * grid.turning)[:, None] * TO_PHASES[:, 1]


def solve_phases(
    network: Network,
    equations: PhaseEquations,
    held: SetPoints,
    limit: int,
    history: History,
    near: Array | None = None,
) -> tuple[PhaseState, str]:
    """The state reached, and the method that got there. `near` is a solution to start from."""
    balanced, has_pv = equations.grid.balanced, len(equations.control.node) > 0
    # An open conductor leaves voltages that only the loads decide, and those are not in the factored matrix.
    if not has_pv and "open_phases" not in network["lines"].columns:
        state = PhaseState(equations, _even_start(balanced, held) if near is None else near)
        iterate(CurrentInjection(state), limit, history)
        if history.converged or history.iterations >= limit:
            return state, "current_injection"
    start = np.zeros((balanced.topology.size, 3), dtype=complex)
    if has_pv:
        start = np.outer(BalancedSolver(network, balanced, held, FlowSettings()).solve().v, TO_PHASES[:, 1])
    state = PhaseState(equations, start)
    iterate(PhaseNewton(state), min(limit - history.iterations, max(30, limit // 3)), history)
    return state, "newton_raphson"


class UnbalancedFlow(Flow):
    def __init__(self, network: Network, limits: Limits, state: PhaseState, max_unbalance_percent: float) -> None:
        self.state, self.phases, self._max_unbalance_percent = state, state.equations.grid, max_unbalance_percent
        self._exists, self._fed = supplied_phases(network)
        super().__init__(network, self.phases.balanced, limits, state.v)

    def through_elements(self) -> dict[str, Array]:
        nodes = self.grid.topology.nodes
        return {name: _terminal_currents(y, nodes[name], self.v) for name, y in phase_blocks(self.network).items()}

    @cached_property
    def sequence_voltages(self) -> Array:
        return self.v @ TO_SEQUENCES.T

    @cached_property
    def _machine_currents(self) -> dict[str, Array]:
        """By sequence: the zero and negative from the impedances, the positive from a share of the node's power."""
        network, machines, v = self.network, self.phases.machines, self.sequence_voltages
        surplus, holders = self.state.surplus @ TO_SEQUENCES.T, np.zeros(v.shape)
        for machine in machines.values():
            add_at(holders, machine.node, machine.ideal.astype(float))
        behind = {"sources": _source_sequences(network), "generators": 0, "motors": 0}
        currents, on_node = {}, v[:, 1] * surplus[:, 1].conj()
        for name, (node, y, ideal) in machines.items():
            currents[name] = np.where(ideal, surplus[node] / holders[node], 0) - y * (v[node] - behind[name])
            currents[name][:, 1] = 0
        holding = {"sources": self.grid.in_service["sources"], "generators": self.grid.holding}
        for name, rows in holding.items():
            add_at(on_node, machines[name].node, rows * (v[machines[name].node] * currents[name].conj()).sum(axis=1))
        shares, unscheduled = sharing(network), on_node - _scheduled_by_holders(network, self.phases)
        own = power_mva(network, "generators").real / network.base_mva
        powers = {"sources": shares.of_sources(unscheduled), "generators": own + shares.of_generators(unscheduled)}
        for name, taking_part in holding.items():
            at = v[machines[name].node]
            positive = (powers[name] - (at * currents[name].conj()).sum(axis=1)) / at[:, 1]
            currents[name][:, 1] = np.where(taking_part & (at[:, 1] != 0), positive.conj(), 0)
        return currents

    def injected_current(self, name: str) -> Array:
        node = self.grid.node[name]
        if name == "shunts":
            return -(shunt_sequences(self.network) * self.sequence_voltages[node]) @ TO_PHASES.T
        if name == "sources":
            return self._machine_currents[name] @ TO_PHASES.T
        first = sum(len(self.network[earlier]) for earlier in list(SCHEDULED)[: list(SCHEDULED).index(name)])
        currents = self.state.consumer_currents[first : first + len(node)]
        return currents + self._machine_currents[name] @ TO_PHASES.T if name in self.phases.machines else currents

    def injection(self, name: str) -> Array:
        return self.v[self.grid.node[name]] * self.injected_current(name).conj()

    def currents_into_faults(self) -> Array:
        v, surplus = self.v, self.state.surplus
        currents = [
            -f.paths @ surplus[f.node] if np.isinf(f.y) else f.y * f.paths @ v[f.node] for f in self.phases.faults
        ]
        return np.array(currents, dtype=complex).reshape(-1, 3)

    def fault_currents(self) -> Array:
        by_bus = super().fault_currents()
        add_at(by_bus, np.array([fault.bus for fault in self.phases.faults], dtype=int), self.currents_into_faults())
        return by_bus

    @cached_property
    def bus_vm_range(self) -> tuple[Array, Array]:
        return magnitude_range(self.v, self.grid.topology.bus_node, self._exists)

    @cached_property
    def unbalance_percent(self) -> Array:
        """By bus; NaN where it lacks a phase."""
        return _unbalance_percent(self.v, self.grid.topology.bus_node, self._exists)

    def figures(self) -> dict[str, float]:
        return super().figures() | {"max_unbalance_percent": extremes(self.unbalance_percent)[1]}

    def breaches(self) -> Iterator[Breach]:
        yield from super().breaches()
        yield from breaches(
            "buses", "unbalance", "unbalance_percent", self.unbalance_percent, self._max_unbalance_percent, upper=True
        )

    def doubts(self) -> Iterator[Notice]:
        equations = self.state.equations
        if (
            lowest_insisting_voltage(equations.consumers, equations.power_mva, equations.floor_pu, self.v)
            < LOWEST_PLAUSIBLE_PU
        ):
            detail = (
                f"A load keeps its power or current below {LOWEST_PLAUSIBLE_PU} p.u., which no real one does;"
                " see the option const_z_below_pu."
            )
            yield Notice("", "implausible_solution", detail)

    def bus_columns(self) -> dict[str, Array]:
        node = self.grid.topology.bus_node
        v = (self.v * self._exists)[node]  # what is induced in a conductor that leads nowhere is no supply
        zero, positive, negative = TO_SEQUENCES @ v.T
        return {
            "energized_abc": self._fed[node] | (abs(v) > 0.01),
            **phase_voltage_columns(self.network, v),
            "vm_pu": abs(positive),
            "vm_kv": abs(positive) * self.network["buses"]["vn_kv"],
            "va_deg": _angle_deg(positive),
            "vm_negative_pu": abs(negative),
            "va_negative_deg": _angle_deg(negative),
            "vm_zero_pu": abs(zero),
            "va_zero_deg": _angle_deg(zero),
            "unbalance_percent": self.unbalance_percent,
        }
