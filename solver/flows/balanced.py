"""The state of a balanced AC flow."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from gridsolve.solver.elements.injections import power_mva, shunt_admittance
from gridsolve.solver.elements.inverter import inverters
from gridsolve.solver.elements.star import Sequence
from gridsolve.solver.errors import Notice
from gridsolve.solver.flows.controls.inverters import InverterRegulator
from gridsolve.solver.flows.limits import Limits
from gridsolve.solver.flows.positive_sequence import PositiveSequenceFlow
from gridsolve.solver.flows.sharing import sharing_at
from gridsolve.solver.grid.balanced import BalancedGrid, scheduled_by_links
from gridsolve.solver.linalg.factor import BlockFactor
from gridsolve.solver.linalg.jit import abs_squared, kernel
from gridsolve.solver.linalg.pattern import add_at
from gridsolve.solver.methods.equations import BalancedState
from gridsolve.solver.model.network import Network
from gridsolve.solver.model.table import Array

# The equations have other solutions, with collapsed voltages or a half turn across an element.
LOWEST_PLAUSIBLE_PU = 0.5


@kernel
def _terminal_currents(y: Array, nodes: Array, v: Array) -> Array:
    currents = np.empty(nodes.shape, np.complex128)
    for e in range(len(nodes)):
        if nodes.shape[1] == 2:
            first, second = v[nodes[e, 0]], v[nodes[e, 1]]
            currents[e, 0], currents[e, 1] = (
                y[e, 0, 0] * first + y[e, 0, 1] * second,
                y[e, 1, 0] * first + y[e, 1, 1] * second,
            )
        else:
            for i in range(3):
                currents[e, i] = y[e, i, 0] * v[nodes[e, 0]] + y[e, i, 1] * v[nodes[e, 1]] + y[e, i, 2] * v[nodes[e, 2]]
    return currents


@kernel
def _at_voltage(power: Array, shares: Array, nodes: Array, v: Array) -> Array:
    injected = np.empty_like(power)
    for row, node in enumerate(nodes):
        vm = np.sqrt(abs_squared(v[node]))
        share = shares[row, 0] + vm * (shares[row, 1] + vm * shares[row, 2])
        injected[row] = complex(power[row].real * share.real, power[row].imag * share.imag)
    return injected


@kernel
def _beyond_right_angle(nodes: Array, turns: Array, linked: Array, v: Array) -> list[int]:
    rows = []
    for e in range(len(nodes)):
        first = v[nodes[e, 0]] * turns[e, 0].conjugate()
        for i in range(1, nodes.shape[1]):
            if (first * (v[nodes[e, i]].conjugate() * turns[e, i])).real < 0 and linked[e, 0] and linked[e, i]:
                rows.append(e)
    return rows


@kernel
def _collapsed(v: Array, unknowns: Array) -> bool:
    found = False
    for i in range(len(v)):
        found |= (unknowns[i] > 0) & (abs_squared(v[i]) < LOWEST_PLAUSIBLE_PU**2)
    return found


def is_plausible(grid: BalancedGrid, v: Array) -> bool:
    """Whether a network could be operating at these voltages."""
    for name, port in grid.ports.items():
        if _beyond_right_angle(grid.topology.nodes[name], port.turns, port.linked, v):
            return False
    return not _collapsed(v, grid.unknowns)


class BalancedFlow(PositiveSequenceFlow):
    def __init__(self, network: Network, grid: BalancedGrid, limits: Limits, state: BalancedState) -> None:
        super().__init__(network, grid, limits, state.v)
        self.state = state
        self.wrongly_at_limit: Array | None = None  # by node: at a reactive limit that its voltage does not call for
        # For the next flow of a batch: the solution without reactive limits, and the factors that led to it.
        self.free_state = state
        self.factor: BlockFactor | None = None

    def through_elements(self) -> dict[str, Array]:
        nodes = self.grid.topology.nodes
        return {name: _terminal_currents(port.y, nodes[name], self.v) for name, port in self.grid.ports.items()}

    @cached_property
    def _inverter_power(self) -> Array:
        """By generator: what its inverter delivers beyond the scheduled power."""
        power = np.zeros(len(self.network["generators"]), dtype=complex)
        if found := inverters(self.network):
            power[found.rows] = InverterRegulator(self.network, self.grid, found).beyond_schedule_pu(self.v)
        return power

    @cached_property
    def unscheduled(self) -> Array:
        """By node: what the slacks, the machines that hold a voltage and those that share the slack add."""
        power = self.state.unscheduled()
        if inverters(self.network):
            add_at(power, self.grid.node["generators"], -self._inverter_power)
        return power

    @cached_property
    def _holding_q_pu(self) -> Array:
        """By machine."""
        shares = sharing_at(self.network, self.grid, self.v)
        q = shares.reactive(self.unscheduled.imag)[0]
        if self.at_limit is None:
            return q
        at_limit = self.at_limit[self.grid.roles.target] * self.grid.roles.holds
        return np.where(at_limit == 0, q, np.where(at_limit > 0, shares.high, shares.low))

    def _from_sources(self) -> Array:
        grid, node = self.grid, self.grid.node["sources"]
        power = sharing_at(self.network, grid, self.v).of_sources(self.unscheduled)
        power.real = self.balancing_p_pu("sources")
        if "sources" in grid.ports:
            at_bus = -_terminal_currents(grid.ports["sources"].y, grid.topology.nodes["sources"], self.v)[:, 1]
            behind = grid.topology.source_node != node
            power[behind] = self.v[node[behind]] * at_bus.conj()
        return power

    def injection(self, name: str) -> Array:
        grid, node = self.grid, self.grid.node[name]
        if name == "sources":
            return self._from_sources()
        if name == "shunts":
            return (
                -shunt_admittance(self.network, Sequence.POSITIVE).conj()
                * abs(self.v[node]) ** 2
                * grid.in_service[name]
            )
        power = _at_voltage(power_mva(self.network, name), grid.shares[name], node, self.v)
        if name == "generators":
            power += self.balancing_p_pu(name) + 1j * self._holding_q_pu[: len(node)] + self._inverter_power
        return power * self.energized[node]

    def link_injection(self) -> Array:
        holding_q_pu = self._holding_q_pu[len(self.network["generators"]) :].reshape(-1, 2)
        return scheduled_by_links(self.network, self.grid) + 1j * holding_q_pu

    def bus_columns(self) -> dict[str, Array]:
        v = self.v[self.grid.topology.bus_node]
        vm = abs(v)
        return {"vm_pu": vm, "vm_kv": vm * self.network["buses"]["vn_kv"], "va_deg": np.angle(v, deg=True) * (vm > 0)}

    def solution_warnings(self) -> Iterator[Notice]:
        if self.state.mismatch.within_tolerance and not is_plausible(self.grid, self.v):
            detail = (
                f"A voltage is below {LOWEST_PLAUSIBLE_PU} p.u., or an element has more than 90° across it. This solves"
                " the equations, but is probably not a state that the network could be in."
            )
            yield Notice("", "implausible_solution", detail)
        if self.wrongly_at_limit is not None:
            words = "it kept switching between its voltage and its reactive limit, and was left at the limit."
            stuck, count = self.grid.roles.holds & self.wrongly_at_limit[self.grid.roles.target], len(self.grid.holding)
            yield from self.network["generators"].warnings(stuck[:count], "", "q_limit_cycling", words)
            yield from self.network["dc_links"].warnings(
                stuck[count::2] | stuck[count + 1 :: 2], "", "q_limit_cycling", words
            )
        yield from super().solution_warnings()
