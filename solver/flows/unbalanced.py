"""The state of an unbalanced flow."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from gridsolve.solver.elements.common import SQRT3, TO_PHASES, TO_SEQUENCES
from gridsolve.solver.elements.injections import power_mva
from gridsolve.solver.errors import Notice
from gridsolve.solver.flows.balanced import LOWEST_PLAUSIBLE_PU
from gridsolve.solver.flows.limits import Limits, ViolatedRows, violated_rows
from gridsolve.solver.flows.sharing import sharing
from gridsolve.solver.flows.state import Flow, extremes, magnitude_range
from gridsolve.solver.flows.unbalanced_solver import scheduled_by_holders, source_sequences
from gridsolve.solver.grid.conductors import DELTA, energized_nodes, supplied_phases
from gridsolve.solver.grid.consumers import consumers
from gridsolve.solver.linalg.block_lu_3x3 import terminal_currents
from gridsolve.solver.linalg.jit import abs_squared, kernel
from gridsolve.solver.linalg.pattern import add_at
from gridsolve.solver.methods.phase_equations import PhaseState
from gridsolve.solver.methods.phase_loads import lowest_insisting_voltage
from gridsolve.solver.model.network import Network
from gridsolve.solver.model.table import Array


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
def unbalance_percent_of(v: Array, nodes: Array, exists: Array) -> Array:
    percent, a = np.full(len(nodes), np.nan), complex(-0.5, np.sqrt(0.75))
    for index, i in enumerate(nodes):
        if exists[i, 0] and exists[i, 1] and exists[i, 2]:
            v1, v2 = v[i, 0] + a * v[i, 1] + a * a * v[i, 2], v[i, 0] + a * a * v[i, 1] + a * v[i, 2]
            percent[index] = 100 * np.sqrt(abs_squared(v2) / abs_squared(v1))
    return percent


class UnbalancedFlow(Flow):
    def __init__(
        self, network: Network, laid_out: Network, limits: Limits, state: PhaseState, max_unbalance_percent: float
    ) -> None:
        """`laid_out` differs from `network` at most in its steps, and has what they do not change prepared."""
        self.state, self.phases, self.max_unbalance_percent = state, state.equations.grid, max_unbalance_percent
        self.consumers, (self.exists, self._fed) = consumers(laid_out), supplied_phases(laid_out)
        super().__init__(network, self.phases.balanced, limits, state.v)
        self.energized = energized_nodes(laid_out)
        self.wrongly_at_limit: Array | None = None  # by node: left at a limit that its voltage speaks against

    def through_elements(self) -> dict[str, Array]:
        nodes = self.grid.topology.nodes
        return {name: terminal_currents(y, nodes[name], self.v) for name, y in self.phases.blocks.items()}

    def through_rows(self, name: str, rows: Array) -> Array:
        return np.einsum(
            "eijab,ejb->eia", self.phases.elements[name].at(rows), self.v[self.grid.topology.nodes[name][rows]]
        )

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
        behind = {"sources": source_sequences(network), "generators": 0, "motors": 0}
        currents, on_node = {}, v[:, 1] * surplus[:, 1].conj()
        for name, (node, y, ideal) in machines.items():
            currents[name] = np.where(ideal, surplus[node] / holders[node], 0) - y * (v[node] - behind[name])
            currents[name][:, 1] = 0
        holding = {"sources": self.grid.in_service["sources"], "generators": self.grid.holding}
        for name, rows in holding.items():
            add_at(on_node, machines[name].node, rows * (v[machines[name].node] * currents[name].conj()).sum(axis=1))
        shares, unscheduled = sharing(network), on_node - scheduled_by_holders(network, self.phases)
        own = power_mva(network, "generators").real / network.base_mva
        powers = {"sources": shares.of_sources(unscheduled), "generators": own + shares.of_generators(unscheduled)}
        for name, taking_part in holding.items():
            at = v[machines[name].node]
            positive = (powers[name] - (at * currents[name].conj()).sum(axis=1)) / at[:, 1]
            currents[name][:, 1] = np.where(taking_part & (at[:, 1] != 0), positive.conj(), 0)
        at_links = v[self.grid.roles.node[len(own) :], 1]
        q_links = shares.reactive(unscheduled.imag)[0][len(own) :]
        currents["dc_links"] = np.outer(np.where(q_links == 0, 0, 1j * q_links / at_links).conj(), [0, 1, 0])
        return currents

    def link_injection(self) -> Array:
        currents = self._consumer_currents[self.consumers.rows["dc_links"]]
        currents = currents + self._machine_currents["dc_links"] @ TO_PHASES.T
        return (self.v[self.grid.roles.node[len(self.network["generators"]) :]] * currents.conj()).reshape(-1, 2, 3)

    @cached_property
    def _consumer_currents(self) -> Array:
        """Into the bus, by consumer and phase."""
        delta = self.consumers.delta
        currents = np.zeros((len(delta), 3), dtype=complex)
        currents.reshape(-1)[self.state.equations.legs.place] = self.state.leg_currents
        currents[delta] = currents[delta] @ DELTA
        return currents

    def injected_current(self, name: str) -> Array:
        node = self.grid.node[name]
        if name == "shunts":
            return -np.einsum("eab,eb->ea", self.phases.elements[name].whole, self.v[node])
        if name == "sources":
            return self._machine_currents[name] @ TO_PHASES.T
        currents = self._consumer_currents[self.consumers.rows[name]]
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
        return magnitude_range(self.v, self.grid.topology.bus_node, self.exists)

    @cached_property
    def unbalance_percent(self) -> Array:
        """By bus; NaN where it lacks a phase."""
        return unbalance_percent_of(self.v, self.grid.topology.bus_node, self.exists)

    def figures(self) -> dict[str, float]:
        return super().figures() | {"max_unbalance_percent": extremes(self.unbalance_percent)[1]}

    def violations(self) -> Iterator[ViolatedRows]:
        yield from super().violations()
        yield from violated_rows(
            "buses", "unbalance", "unbalance_percent", self.unbalance_percent, self.max_unbalance_percent, upper=True
        )

    def solution_warnings(self) -> Iterator[Notice]:
        equations = self.state.equations
        if lowest_insisting_voltage(equations.legs, equations.power_mva, self.v) < LOWEST_PLAUSIBLE_PU:
            detail = (
                f"A load keeps its power or current below {LOWEST_PLAUSIBLE_PU} p.u., which no real one does;"
                " see the option const_z_below_pu."
            )
            yield Notice("", "implausible_solution", detail)
        if self.wrongly_at_limit is not None:
            words = "its machines kept switching between its voltage and their reactive limit, and were left there."
            stuck = self.wrongly_at_limit[self.grid.topology.bus_node]
            yield from self.network["buses"].warnings(stuck, "", "q_limit_cycling", words)
        yield from super().solution_warnings()

    def bus_columns(self) -> dict[str, Array]:
        node = self.grid.topology.bus_node
        v = (self.v * self.exists)[node]  # what is induced in a conductor that leads nowhere is no supply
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
