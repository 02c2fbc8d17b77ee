"""The state of a balanced AC flow."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from solver.elements.injections import power_mva, shunt_admittance
from solver.elements.star import Sequence
from solver.errors import Notice
from solver.flows.limits import Limits
from solver.flows.sharing import sharing
from solver.flows.state import Flow
from solver.grid.balanced import BalancedGrid, reactive_range
from solver.linalg.factor import BlockFactor
from solver.linalg.jit import kernel
from solver.methods.equations import BalancedState
from solver.model.network import Network
from solver.model.table import Array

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
        vm = np.sqrt(v[node].real ** 2 + v[node].imag ** 2)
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
        found |= (unknowns[i] > 1) & (v[i].real ** 2 + v[i].imag ** 2 < LOWEST_PLAUSIBLE_PU**2)
    return found


def is_plausible(grid: BalancedGrid, v: Array) -> bool:
    """Whether a network could be operating at these voltages."""
    for name, port in grid.ports.items():
        twisted = _beyond_right_angle(grid.topology.nodes[name], port.turns, port.linked, v)
        if twisted and not set(twisted) <= set(grid.taken_out.get(name, ())):
            return False
    return not _collapsed(v, grid.unknowns)


class BalancedFlow(Flow):
    def __init__(self, network: Network, grid: BalancedGrid, limits: Limits, state: BalancedState) -> None:
        super().__init__(network, grid, limits, state.v)
        self.state, self.vm_set_pu = state, abs(state.v)
        # For the next flow of a batch: the solution without reactive limits, and the factors that led to it.
        self.free_state = state
        self.factor: BlockFactor | None = None

    def through_elements(self) -> dict[str, Array]:
        nodes = self.grid.topology.nodes
        currents = {name: _terminal_currents(port.y, nodes[name], self.v) for name, port in self.grid.ports.items()}
        for name, rows in self.grid.taken_out.items():
            currents[name][rows] = 0
        return currents

    @cached_property
    def unscheduled(self) -> Array:
        power = self.state.unscheduled()
        if self.held_at_limit is not None:
            low, high = reactive_range(self.network, self.grid)
            power.imag = np.where(self.held_at_limit == 0, power.imag, np.where(self.held_at_limit > 0, high, low))
        return power

    def injection(self, name: str) -> Array:
        grid, node = self.grid, self.grid.node[name]
        if name == "sources":
            power = sharing(self.network).of_sources(self.unscheduled)
            if "sources" in grid.ports:
                at_bus = -_terminal_currents(grid.ports[name].y, grid.topology.nodes[name], self.v)[:, 1]
                behind = grid.topology.source_node != node
                power[behind] = self.v[node[behind]] * at_bus.conj()
            return power
        if name == "shunts":
            return (
                -shunt_admittance(self.network, Sequence.POSITIVE).conj()
                * abs(self.v[node]) ** 2
                * grid.in_service[name]
            )
        power = _at_voltage(power_mva(self.network, name), grid.shares[name], node, self.v)
        if name == "generators":
            power += sharing(self.network).of_generators(self.unscheduled)
        return power * self.energized[node]

    def bus_columns(self) -> dict[str, Array]:
        v = self.v[self.grid.topology.bus_node]
        vm = abs(v)
        return {"vm_pu": vm, "vm_kv": vm * self.network["buses"]["vn_kv"], "va_deg": np.angle(v, deg=True) * (vm > 0)}

    def doubts(self) -> Iterator[Notice]:
        if self.state.mismatch.within_tolerance and not is_plausible(self.grid, self.v):
            detail = (
                f"A voltage is below {LOWEST_PLAUSIBLE_PU} p.u., or an element has more than 90° across it. This solves"
                " the equations, but is probably not a state that the network could be in."
            )
            yield Notice("", "implausible_solution", detail)
        if self.held_at_limit is not None:
            wrong_side = self.held_at_limit * (abs(self.v) - self.vm_set_pu) > 1e-6
            words = "it kept switching between its voltage and its reactive limit, and was left at the limit."
            mask = self.grid.holding & wrong_side[self.grid.node["generators"]]
            yield from self.network["generators"].warnings(mask, "", "q_limit_cycling", words)
