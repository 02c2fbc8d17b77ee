"""The positive-sequence network of a flow: its admittance matrix, what is supplied, and what is scheduled."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from gridsolve.solver.elements.common import in_service
from gridsolve.solver.elements.dc_link import link_power_mva
from gridsolve.solver.elements.injections import (
    SCHEDULED,
    power_mva,
    shares_on_bus_base,
    shunt_admittance,
)
from gridsolve.solver.elements.star import Ports, Sequence
from gridsolve.solver.grid.roles import Roles, find_roles, reactive_limits_pu
from gridsolve.solver.grid.topology import Topology, flow_ports, topology
from gridsolve.solver.linalg.jit import kernel
from gridsolve.solver.linalg.pattern import breadth_first, reachable, summed
from gridsolve.solver.model.format import SIDES
from gridsolve.solver.model.network import Network, RowsByTable, layout_origin, per_grid, per_layout
from gridsolve.solver.model.table import Array

ONE_BUS_TABLES = ("sources", "generators", "loads", "motors", "shunts")

# Smaller shifts belong to phase shifters, which sit in loops and do not turn all that lies behind them.
_CLOCK_STEP_RAD = np.radians(29.9)


@dataclass(frozen=True)
class BalancedGrid:
    """This is a network prepared for balanced flows: its nodes, its admittance matrix and its machines' roles.

    It depends on no injection's value, so every time step of a series uses the same one.
    """

    topology: Topology
    ports: dict[str, Ports]
    y: Array  # by slot
    link_count: Array  # by slot: the elements that conduct there
    clock_step: Array  # by slot: the turn of the no-load voltage from row to column
    node: dict[str, Array]  # for each one-bus table
    in_service: dict[str, Array]
    shares: dict[str, Array]  # from a row's MVA to the per-unit injections that go with |V|⁰, |V|¹ and |V|²
    roles: Roles
    rounding_pu: Array  # by node: a mismatch below this is lost in the rounding of Y·V

    @property
    def holding(self) -> Array:
        """The generators in service that hold a voltage."""
        return self.roles.holds[: len(self.roles.slack)]

    @property
    def slack_nodes(self) -> Array:
        return self.roles.slack_nodes

    @property
    def node_type(self) -> Array:
        return self.roles.node_type

    @cached_property
    def _reach(self) -> tuple[Array, Array]:
        return breadth_first(self.topology.pattern, self.link_count, self.clock_step, self.slack_nodes)

    @property
    def origin(self) -> Array:
        """For each node its nearest slack, or some node of its island if it has none."""
        return self._reach[0]

    @property
    def turning(self) -> Array:
        """The phase shift of each node against its `origin`, from the vector groups on the way."""
        return self._reach[1]

    @cached_property
    def energized(self) -> Array:
        return reachable(self.topology.pattern, self.link_count, self.slack_nodes)

    @cached_property
    def unknowns(self) -> Array:
        return self.node_type * self.energized

    def link_count_without(self, outages: RowsByTable) -> Array:
        """Return `link_count` as it is after these rows have gone out of service."""
        link_count = self.link_count.copy()
        for name in outages.keys() & SIDES.keys():
            linked = self.ports[name].linked[outages[name]]
            slots = self.topology.slots[name][outages[name]]
            np.subtract.at(link_count, slots[linked[:, :, None] & linked[:, None, :]], np.int32(1))
        return link_count


def clock_turn(ratio: Array) -> Array:
    """Return the part of a voltage ratio that comes from a vector group, as a number of magnitude 1."""
    # Rounded, so that not even its last bit depends on the position that a tap had when the layout was prepared.
    angle = np.angle(ratio)
    turn = np.ones(angle.shape, dtype=complex)
    is_clock = abs(angle) >= _CLOCK_STEP_RAD
    turn[is_clock] = np.exp(1j * np.radians(np.degrees(angle[is_clock]).round(9)))
    return turn


def _links(network: Network) -> tuple[Array, Array]:
    """Return the `link_count` and the `clock_step` of a grid."""
    layout, origin = topology(network), layout_origin(network)
    if origin and layout is topology(origin.before):
        before = balanced_grid(origin.before)
        link_count = before.link_count_without(origin.outages)
        # Of parallel elements that turn the voltage, it matters which one is left.
        if not ((link_count != before.link_count) & (link_count > 0) & (before.clock_step != 1)).any():
            return link_count, before.clock_step
    link_count, ratio = layout.connections(flow_ports(network, Sequence.POSITIVE))
    return link_count, clock_turn(ratio)


@per_layout
def _without_admittances(network: Network) -> BalancedGrid:
    """Prepare the part of the grid that does not depend on the positions of taps and shunts."""
    layout = topology(network)
    node = {name: layout.bus_node[network[name]["bus"]] for name in ONE_BUS_TABLES}
    serving = {name: in_service(network, name) for name in ONE_BUS_TABLES}
    shares = {
        name: shares_on_bus_base(network, name) * (sign / network.base_mva * serving[name])[:, None]
        for name, sign in SCHEDULED.items()
        if len(network[name])
    }
    link_count, clock_step = _links(network)
    nothing = np.empty(0)
    roles = find_roles(network, link_count)
    return BalancedGrid(layout, {}, nothing, link_count, clock_step, node, serving, shares, roles, nothing)


@per_grid
def balanced_grid(network: Network) -> BalancedGrid:
    """Prepare a network for balanced flows."""
    grid, ports = _without_admittances(network), flow_ports(network, Sequence.POSITIVE)
    layout, y_shunts = grid.topology, shunt_admittance(network, Sequence.POSITIVE) * grid.in_service["shunts"]
    y = layout.assemble(
        {name: port.y for name, port in ports.items()}, summed(grid.node["shunts"], y_shunts, layout.size)
    )
    # In a long sum of like terms the rounding errors add up instead of cancelling.
    roundings = np.maximum(4, grid.link_count[layout.pattern.diagonal] / 4)
    rounding_pu = roundings * np.finfo(float).eps * np.add.reduceat(abs(y), layout.pattern.starts[:-1])
    taps_turn = any(network[name].present("tap_step_deg tap_table") for name in ports)
    clock_step = clock_turn(layout.connections(ports)[1]) if taps_turn else grid.clock_step
    return replace(grid, ports=ports, y=y, clock_step=clock_step, rounding_pu=rounding_pu)


@per_layout
def _shared_slack_roles(network: Network) -> Roles:
    return find_roles(network, _without_admittances(network).link_count, shared_slack=True)


@per_grid
def shared_slack_grid(network: Network) -> BalancedGrid:
    """Return the grid in which only one slack of each island holds its angle, as a distributed slack needs."""
    return replace(balanced_grid(network), roles=_shared_slack_roles(network))


@kernel
def _add_scheduled(schedule: Array, nodes: Array, power: Array, shares: Array) -> None:
    for row in range(len(nodes)):
        for n in range(3):
            schedule[nodes[row], n] += complex(
                power[row].real * shares[row, n].real, power[row].imag * shares[row, n].imag
            )


def schedule(network: Network, grid: BalancedGrid) -> Array:
    """Return each node's scheduled injection as three terms s. At a voltage V it is s[0] + s[1]·|V| + s[2]·|V|²."""
    total = np.zeros((grid.topology.size, 3), dtype=complex)
    for name, shares in grid.shares.items():
        _add_scheduled(total, grid.node[name], power_mva(network, name), shares)
    if len(network["dc_links"]):
        ends = grid.roles.node[len(network["generators"]) :]
        total[:, 0] += summed(ends, scheduled_by_links(network, grid).ravel(), len(total))
    return total


def scheduled_by_links(network: Network, grid: BalancedGrid) -> Array:
    """Return the power that each end of each DC link is set to inject, in per unit."""
    return link_power_mva(network["dc_links"]) * (grid.roles.live_links / network.base_mva)[:, None]


def reactive_range(network: Network, grid: BalancedGrid, v: Array | None = None) -> tuple[Array, Array]:
    """Add up, by node, the reactive limits of the machines that hold its voltage. A source has no limits."""
    roles = grid.roles
    low, high = (
        summed(roles.target[roles.holds], limits[roles.holds], grid.topology.size)
        for limits in reactive_limits_pu(network, roles, v)
    )
    sources = grid.topology.source_node[grid.in_service["sources"]]
    low[sources], high[sources] = -np.inf, np.inf
    return low, high
