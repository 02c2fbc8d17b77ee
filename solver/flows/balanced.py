"""The solved state of a balanced AC power flow."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from gridsolve.solver.elements.injections import shunt_admittance
from gridsolve.solver.elements.inverter import delivered_mva, inverters
from gridsolve.solver.elements.star import Sequence
from gridsolve.solver.errors import Notice
from gridsolve.solver.flows.limits import Limits
from gridsolve.solver.flows.positive_sequence import PositiveSequenceFlow
from gridsolve.solver.flows.state import ALL_ROWS
from gridsolve.solver.grid.balanced import BalancedGrid
from gridsolve.solver.linalg.factor import BlockFactor
from gridsolve.solver.linalg.jit import abs_squared, kernel
from gridsolve.solver.linalg.pattern import add_at
from gridsolve.solver.methods.equations import BalancedState
from gridsolve.solver.model.network import Network
from gridsolve.solver.model.table import Array

# The equations have other solutions, with collapsed voltages or a half turn across an element.
LOWEST_PLAUSIBLE_PU = 0.5


@kernel
def _terminal_currents(y: Array, nodes: Array, voltages: Array) -> Array:
    """Return each element's terminal currents, I = y·V. The voltages and the currents have a first axis of cases."""
    currents = np.empty((len(voltages), nodes.shape[0], nodes.shape[1]), np.complex128)
    for case in range(len(voltages)):
        v, own = voltages[case], currents[case]
        for e in range(len(nodes)):
            first, second = v[nodes[e, 0]], v[nodes[e, 1]]
            if nodes.shape[1] == 2:
                own[e, 0] = y[e, 0, 0] * first + y[e, 0, 1] * second
                own[e, 1] = y[e, 1, 0] * first + y[e, 1, 1] * second
            else:
                for i in range(3):
                    own[e, i] = y[e, i, 0] * first + y[e, i, 1] * second + y[e, i, 2] * v[nodes[e, 2]]
    return currents


@kernel
def _at_voltage(powers: Array, shares: Array, nodes: Array, voltages: Array) -> Array:
    """Return the power of each row at its voltage, by the ZIP law.

    The voltages are by case, and so are the powers, unless one set of them stands for all.
    """
    injected = np.empty((len(voltages), len(nodes)), np.complex128)
    for case in range(len(voltages)):
        power = powers[min(case, len(powers) - 1)]
        for row, node in enumerate(nodes):
            vm = np.sqrt(abs_squared(voltages[case, node]))
            share = shares[row, 0] + vm * (shares[row, 1] + vm * shares[row, 2])
            injected[case, row] = complex(power[row].real * share.real, power[row].imag * share.imag)
    return injected


@kernel
def _beyond_right_angle(nodes: Array, turns: Array, linked: Array, v: Array) -> list[int]:
    """List the elements that have more than 90° across them, after their own phase shift is taken off."""
    rows = []
    for e in range(len(nodes)):
        first = v[nodes[e, 0]] * turns[e, 0].conjugate()
        for i in range(1, nodes.shape[1]):
            if (first * (v[nodes[e, i]].conjugate() * turns[e, i])).real < 0 and linked[e, 0] and linked[e, i]:
                rows.append(e)
    return rows


@kernel
def _collapsed(v: Array, unknowns: Array) -> bool:
    """Tell whether any energized node's voltage is too low to be real."""
    found = False
    for i in range(len(v)):
        found |= (unknowns[i] > 0) & (abs_squared(v[i]) < LOWEST_PLAUSIBLE_PU**2)
    return found


def is_plausible(grid: BalancedGrid, v: Array) -> bool:
    """Tell whether a network could be operating at these voltages."""
    for name, port in grid.ports.items():
        if _beyond_right_angle(grid.topology.nodes[name], port.turns, port.linked, v):
            return False
    return not _collapsed(v, grid.unknowns)


class BalancedResults(PositiveSequenceFlow):
    """This class derives the results from balanced AC voltages, for one flow or for many cases."""

    def currents_into(self, name: str, rows: Array | slice) -> Array:
        y, nodes = self.grid.ports[name].y[rows], self.grid.topology.nodes[name][rows]
        currents = _terminal_currents(y, nodes, np.atleast_2d(self.v))
        return currents if self.case_shape else currents[0]

    def through_elements(self) -> dict[str, Array]:
        return {name: self.currents_into(name, ALL_ROWS) for name in self.grid.ports}

    def through_rows(self, name: str, rows: Array | slice) -> Array:
        return self.currents_into(name, rows)

    @cached_property
    def _inverter_power(self) -> Array:
        """Return what each generator's inverter delivers beyond its scheduled power."""
        power = np.zeros((*self.case_shape, len(self.network["generators"])), dtype=complex)
        if found := inverters(self.network):
            set_mva = self.scheduled_mva("generators")[..., found.rows]
            vm_pu = abs(self.voltages_at(self.grid.roles.target[found.rows]))
            power[..., found.rows] = delivered_mva(found, set_mva, vm_pu) - set_mva
            power *= self.takes_part("generators") / self.network.base_mva
        return power

    @cached_property
    def _holding_q_pu(self) -> Array:
        """Return the reactive power with which each machine holds a voltage, or the limit at which it has given that
        up.
        """
        q = self.sharing.reactive(self.unscheduled.imag)[0]
        if self.at_limit is None:
            return q
        at_limit = self.at_limit[..., self.grid.roles.target] * self.sharing.holds
        return np.where(at_limit == 0, q, np.where(at_limit > 0, self.sharing.high, self.sharing.low))

    def _from_sources(self) -> Array:
        grid, node = self.grid, self.grid.node["sources"]
        power = self.sharing.of_sources(self.unscheduled)
        power.real = self.balancing_p_pu("sources")
        if "sources" in grid.ports:
            at_bus = -self.currents_into("sources", ALL_ROWS)[..., 1]
            behind = grid.topology.source_node != node
            power[..., behind] = self.voltages_at(node[behind]) * at_bus.conj()
        return power

    def _scheduled_pu(self, name: str) -> Array:
        """Return what the rows of a table inject by their schedule, at the voltages that they have."""
        powers = np.atleast_2d(self.scheduled_mva(name))
        power = _at_voltage(powers, self.grid.shares[name], self.grid.node[name], np.atleast_2d(self.v))
        return power if self.case_shape else power[0]

    @cached_property
    def _generator_pu(self) -> Array:
        power = self._scheduled_pu("generators")
        power.real += self.balancing_p_pu("generators")
        power.imag += self._holding_q_pu[..., : power.shape[-1]]
        return power + self._inverter_power if inverters(self.network) else power

    def shunt_admittance_pu(self) -> Array:
        return shunt_admittance(self.network, Sequence.POSITIVE)

    def injection(self, name: str) -> Array:
        if name == "sources":
            return self._from_sources()
        if name == "shunts":
            vm = abs(self.voltages_at(self.grid.node[name]))
            return -self.shunt_admittance_pu().conj() * vm**2 * self.in_service(name)
        power = self._generator_pu if name == "generators" else self._scheduled_pu(name)
        return power * self.takes_part(name)

    def link_injection(self) -> Array:
        holding_q_pu = self._holding_q_pu[..., len(self.network["generators"]) :]
        by_end = holding_q_pu.reshape(*self.case_shape, len(self.network["dc_links"]), 2)
        return self.scheduled_by_links() + 1j * by_end

    def bus_column(self, key: str, rows: Array | slice) -> Array:
        if key == "va_deg":
            v = self.bus_voltages(rows)
            return np.angle(v, deg=True) * (v != 0)
        vm_pu = np.fmax(self.at_rows(self.bus_vm_range[0], rows), 0)  # 0 where it is NaN
        return vm_pu if key == "vm_pu" else vm_pu * self.network["buses"]["vn_kv"][rows]

    def bus_columns(self) -> dict[str, Array]:
        return {key: self.bus_column(key, ALL_ROWS) for key in ("vm_pu", "vm_kv", "va_deg")}


class BalancedFlow(BalancedResults):
    """This is one balanced AC flow, with the state of the equations that it solves."""

    def __init__(self, network: Network, grid: BalancedGrid, limits: Limits, state: BalancedState) -> None:
        super().__init__(network, grid, limits, state.v)
        self.state = state
        self.wrongly_at_limit: Array | None = None  # by node: at a reactive limit that its voltage does not call for
        # For the next flow of a batch: the solution without reactive limits, and the factors that led to it.
        self.free_state = state
        self.factor: BlockFactor | None = None
        self.vm_set_pu: Array | None = None  # by node: the set points, if it was solved for them

    @cached_property
    def unscheduled(self) -> Array:
        """Return, by node, what the slacks, the voltage-controlling machines and a shared slack add to the schedule."""
        power = self.state.unscheduled()
        if inverters(self.network):
            add_at(power, self.grid.node["generators"], -self._inverter_power)
        return power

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
