"""The positive-sequence network of a flow: its admittance matrix, what is supplied, and what is scheduled."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from solver.elements.common import in_service
from solver.elements.dc_link import LINK_ENDS, link_power_mva
from solver.elements.injections import (
    SCHEDULED,
    power_mva,
    set_voltage_pu,
    shares_on_bus_base,
    shunt_admittance,
    source_voltage,
)
from solver.elements.star import Ports, Sequence
from solver.errors import Notice, in_network, refuse
from solver.grid.roles import PQ as PQ
from solver.grid.roles import PV as PV
from solver.grid.roles import SLACK as SLACK
from solver.grid.roles import Roles, find_roles, reactive_limits_pu
from solver.grid.topology import Topology, flow_ports, topology
from solver.linalg.jit import kernel
from solver.linalg.pattern import reachable, spread, summed
from solver.model.network import Network, per_grid, per_layout
from solver.model.table import Array, otherwise
from solver.model.values import quoted

ONE_BUS_TABLES = ("sources", "generators", "loads", "motors", "shunts")

# Smaller shifts belong to phase shifters, which sit in loops and do not turn all that lies behind them.
_CLOCK_STEP_RAD = np.radians(29.9)
_SAME_SET_POINT = 1e-7


@dataclass(frozen=True)
class BalancedGrid:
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
    taken_out: Mapping[str, list[int]] = field(default_factory=dict)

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
        return spread(self.topology.pattern, self.link_count, self.clock_step, self.slack_nodes)

    @property
    def origin(self) -> Array:
        """For each node its nearest slack, or some node of its island if it has none."""
        return self._reach[0]

    @property
    def turning(self) -> Array:
        """How the vector groups on the way turn each node against its `origin`."""
        return self._reach[1]

    @cached_property
    def energized(self) -> Array:
        return reachable(self.topology.pattern, self.link_count, self.slack_nodes)

    @cached_property
    def unknowns(self) -> Array:
        return self.node_type * self.energized

    def without(self, rows_by_table: Mapping[str, list[int]]) -> "BalancedGrid":
        """With elements between nodes taken out, on the same pattern. None of them may join buses."""
        y, link_count = self.y.copy(), self.link_count.copy()
        for name, rows in rows_by_table.items():
            ports = self.ports[name]
            for row in rows:
                _take_out(y, link_count, self.topology.slots[name][row], ports.y[row], ports.linked[row])
        return replace(self, y=y, link_count=link_count, taken_out=rows_by_table)


@kernel
def _take_out(y: Array, link_count: Array, slots: Array, block: Array, linked: Array) -> None:
    for i in range(len(slots)):
        for j in range(len(slots)):
            y[slots[i, j]] -= block[i, j]
            link_count[slots[i, j]] -= linked[i] and linked[j]


def clock_turn(ratio: Array) -> Array:
    angle = np.angle(ratio)
    return np.where(abs(angle) >= _CLOCK_STEP_RAD, ratio / abs(ratio), 1)


@per_layout
def _without_admittances(network: Network) -> BalancedGrid:
    layout, ports = topology(network), flow_ports(network, Sequence.POSITIVE)
    node = {name: layout.bus_node[network[name]["bus"]] for name in ONE_BUS_TABLES}
    serving = {name: in_service(network, name) for name in ONE_BUS_TABLES}
    shares = {
        name: shares_on_bus_base(network, name) * (sign / network.base_mva * serving[name])[:, None]
        for name, sign in SCHEDULED.items()
        if len(network[name])
    }
    (link_count, ratio), nothing = layout.connections(ports), np.empty(0)
    roles = find_roles(network, link_count)
    return BalancedGrid(layout, {}, nothing, link_count, clock_turn(ratio), node, serving, shares, roles, nothing)


@per_grid
def balanced_grid(network: Network) -> BalancedGrid:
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
    return replace(balanced_grid(network), roles=_shared_slack_roles(network))


@dataclass(frozen=True)
class SetPoints:
    """By node; NaN where nothing is held."""

    vm_pu: Array
    va_rad: Array


class _Claims(NamedTuple):
    """What some rows of one table hold, and at which nodes."""

    name: str
    key: str
    rows: Array
    nodes: Array
    values: Array


def _clashes(network: Network, claims: _Claims, settled: Array, in_degrees: bool) -> Iterator[Notice]:
    table, own, other = network[claims.name], claims.values, settled[claims.nodes]
    apart = abs(np.exp(1j * (own - other)) - 1) if in_degrees else abs(own - other)
    for at in (apart > _SAME_SET_POINT).nonzero()[0].tolist():
        row, bus = int(claims.rows[at]), network["buses"].ids[topology(network).first_bus[claims.nodes[at]]]
        mine, theirs = (
            f"{np.degrees(each):.7g}°" if in_degrees else f"{each:.7g} p.u." for each in (own[at], other[at])
        )
        words = f"it holds {mine}, but another machine holds {theirs} at bus {quoted(bus)}, or at a bus joined to it."
        key = "vm_kv" if claims.key == "vm_pu" and table.given("vm_kv")[row] else claims.key
        yield table.notice(row, key, "conflicting_set_points", words)


def _split_targets(network: Network, grid: BalancedGrid) -> Iterator[Notice]:
    roles, count = grid.roles, len(network["generators"])
    others = (roles.holds & (roles.target == roles.node)).nonzero()[0]
    target = np.full(grid.topology.size, -1)
    for rows in (roles.holds, others):
        target[roles.node[rows]] = roles.target[rows]
    apart = (roles.holds & (target[roles.node] != roles.target))[:count]
    words = "another machine on its bus, or on a bus joined to it, holds another bus's voltage."
    return network["generators"].faults(apart, "regulated_bus", "conflicting_set_points", words)


def _magnitude_claims(network: Network, grid: BalancedGrid) -> Iterator[_Claims]:
    roles, count = grid.roles, len(network["generators"])
    # Beside a slack, a machine that was meant to hold another bus has no say.
    idle = roles.displaced & ~roles.slack
    idle &= (
        np.isin(
            grid.node["generators"],
            np.append(grid.topology.source_node[grid.in_service["sources"]], grid.node["generators"][roles.slack]),
        )
        if idle.any()
        else False
    )
    for end, side in enumerate(LINK_ENDS if len(network["dc_links"]) else ()):
        rows, key = roles.holds[count + end :: 2].nonzero()[0], f"vm_{side}_pu"
        yield _Claims("dc_links", key, rows, roles.target[count + end :: 2][rows], network["dc_links"][key][rows])
    rows = (grid.holding & ~idle).nonzero()[0]
    yield _Claims("generators", "vm_pu", rows, roles.target[rows], set_voltage_pu(network, "generators")[rows])
    rows = grid.in_service["sources"].nonzero()[0]
    yield _Claims("sources", "vm_pu", rows, grid.topology.source_node[rows], source_voltage(network)[0][rows])


def _angle_claims(network: Network, grid: BalancedGrid) -> Iterator[_Claims]:
    """The last claim on a node holds, and with a distributed slack that is the first source's."""
    rows = grid.roles.slack.nonzero()[0][::-1]
    va_deg = otherwise(network["buses"]["va_deg"][network["generators"]["bus"][rows]], 0) * ~grid.roles.assigned[rows]
    yield _Claims("generators", "slack", rows, grid.node["generators"][rows], np.radians(va_deg))
    rows = grid.in_service["sources"].nonzero()[0][::-1]
    yield _Claims("sources", "va_deg", rows, grid.topology.source_node[rows], source_voltage(network)[1][rows])


def set_points(network: Network, grid: BalancedGrid, magnitudes_matter: bool = True) -> SetPoints:
    """Raises `InvalidInput` where machines disagree about a node that is supplied."""
    held = SetPoints(*np.full((2, grid.topology.size), np.nan))
    faults = list(_split_targets(network, grid)) if magnitudes_matter and len(grid.roles.remote_targets) else []
    for values, claims, in_degrees, matter in (
        (held.vm_pu, list(_magnitude_claims(network, grid)), False, magnitudes_matter),
        (held.va_rad, list(_angle_claims(network, grid)), True, not grid.roles.shared_slack),
    ):
        for each in claims:
            values[each.nodes] = each.values
        settled = np.where(grid.energized, values, np.nan)
        faults += [fault for each in claims if matter for fault in _clashes(network, each, settled, in_degrees)]
    refuse(in_network(faults))
    return held


@kernel
def _add_scheduled(schedule: Array, nodes: Array, power: Array, shares: Array) -> None:
    for row in range(len(nodes)):
        for n in range(3):
            schedule[nodes[row], n] += complex(
                power[row].real * shares[row, n].real, power[row].imag * shares[row, n].imag
            )


def schedule(network: Network, grid: BalancedGrid) -> Array:
    """Each node's net injection is s[0] + s[1]·|V| + s[2]·|V|²."""
    total = np.zeros((grid.topology.size, 3), dtype=complex)
    for name, shares in grid.shares.items():
        _add_scheduled(total, grid.node[name], power_mva(network, name), shares)
    if len(network["dc_links"]):
        ends = grid.roles.node[len(network["generators"]) :]
        total[:, 0] += summed(ends, scheduled_by_links(network, grid).ravel(), len(total))
    return total


def scheduled_by_links(network: Network, grid: BalancedGrid) -> Array:
    """By link and end, in per unit."""
    return link_power_mva(network["dc_links"]) * (grid.roles.live_links / network.base_mva)[:, None]


def reactive_range(network: Network, grid: BalancedGrid, v: Array | None = None) -> tuple[Array, Array]:
    """By node, in per unit: the sums of the limits of the machines that hold its voltage. A source has none."""
    roles = grid.roles
    low, high = (
        summed(roles.target[roles.holds], limits[roles.holds], grid.topology.size)
        for limits in reactive_limits_pu(network, roles, v)
    )
    sources = grid.topology.source_node[grid.in_service["sources"]]
    low[sources], high[sources] = -np.inf, np.inf
    return low, high
