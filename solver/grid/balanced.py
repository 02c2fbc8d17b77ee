"""The positive-sequence network of a flow: its admittance matrix, what is supplied, and what is scheduled."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from solver.elements.common import in_service
from solver.elements.injections import (
    SCHEDULED,
    holds_voltage,
    power_mva,
    set_voltage_pu,
    shunt_admittance,
    source_voltage,
    zip_shares,
)
from solver.elements.star import Ports, Sequence
from solver.errors import Notice, refuse
from solver.grid.topology import Topology, flow_ports, topology
from solver.linalg.jit import kernel
from solver.linalg.pattern import add_at, reachable, spread, summed
from solver.model.network import Network, per_grid
from solver.model.table import Array, otherwise
from solver.model.values import quoted

ONE_BUS_TABLES = ("sources", "generators", "loads", "motors", "shunts")

# A node's type is its number of unknowns. A node that no source reaches has none either.
SLACK, PV, PQ = 0, 1, 2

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
    holding: Array  # the generators in service that hold a voltage
    slack_nodes: Array
    node_type: Array  # as if every node were supplied
    rounding_pu: Array  # by node: a mismatch below this is lost in the rounding of Y·V
    taken_out: Mapping[str, list[int]] = field(default_factory=dict)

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


@per_grid
def balanced_grid(network: Network) -> BalancedGrid:
    layout, ports = topology(network), flow_ports(network, Sequence.POSITIVE)
    node = {name: layout.bus_node[network[name]["bus"]] for name in ONE_BUS_TABLES}
    serving = {name: in_service(network, name) for name in ONE_BUS_TABLES}
    shunts = summed(node["shunts"], shunt_admittance(network, Sequence.POSITIVE) * serving["shunts"], layout.size)
    y = layout.assemble({name: port.y for name, port in ports.items()}, shunts)
    link_count, ratio = layout.connections(ports)
    holding = serving["generators"] & holds_voltage(network["generators"])
    slack_generators = holding & network["generators"]["slack"]
    slack_nodes = np.concatenate([layout.source_node[serving["sources"]], node["generators"][slack_generators]])
    node_type = np.full(layout.size, PQ, dtype=np.int8)
    node_type[node["generators"][holding]] = PV
    node_type[slack_nodes] = SLACK
    shares = {
        name: zip_shares(network[name]) * (sign / network.base_mva * serving[name])[:, None]
        for name, sign in SCHEDULED.items()
        if len(network[name])
    }
    rounding_pu = 4 * np.finfo(float).eps * np.add.reduceat(abs(y), layout.pattern.starts[:-1])
    return BalancedGrid(
        layout,
        ports,
        y,
        link_count,
        clock_turn(ratio),
        node,
        serving,
        shares,
        holding,
        slack_nodes,
        node_type,
        rounding_pu,
    )


@dataclass(frozen=True)
class SetPoints:
    """By node; NaN where nothing is held."""

    vm_pu: Array
    va_rad: Array


def _clashes(network: Network, name: str, rows: Array, key: str, own: Array, other: Array) -> Iterator[Notice]:
    table, unit = network[name], " p.u." if key == "vm_pu" else "°"
    apart = abs(own - other) if key == "vm_pu" else abs(np.exp(1j * np.radians(own - other)) - 1)
    for at in (apart > _SAME_SET_POINT).nonzero()[0].tolist():
        row = int(rows[at])
        words = (
            f"it holds {own[at]:.7g}{unit}, but another source or generator holds {other[at]:.7g}{unit} at"
            f" bus {quoted(network['buses'].ids[table['bus'][row]])}, or at a bus joined to it."
        )
        given = "vm_kv" if key == "vm_pu" and table.given("vm_kv")[row] else key
        yield table.notice(row, given, "conflicting_set_points", words).under("/network")


def set_points(network: Network, grid: BalancedGrid) -> SetPoints:
    """Raises `InvalidInput` where machines on one node disagree."""
    generators, sources = grid.holding.nonzero()[0], grid.in_service["sources"].nonzero()[0]
    slack_angle = np.radians(otherwise(network["buses"]["va_deg"][network["generators"]["bus"]], 0))
    holders = {
        "generators": (
            generators,
            grid.node["generators"][generators],
            set_voltage_pu(network, "generators")[generators],
            np.where(network["generators"]["slack"], slack_angle, np.nan)[generators],
        ),
        "sources": (sources, grid.topology.source_node[sources], *(part[sources] for part in source_voltage(network))),
    }
    vm_pu, va_rad = np.full((2, grid.topology.size), np.nan)
    for _, nodes, vm, va in holders.values():
        vm_pu[nodes], va_rad[nodes[~np.isnan(va)]] = vm, va[~np.isnan(va)]
    faults: list[Notice] = []
    for name, (rows, nodes, vm, va) in holders.items():
        faults += _clashes(network, name, rows, "vm_pu", vm, vm_pu[nodes])
        faults += _clashes(
            network, name, rows, "va_deg" if name == "sources" else "slack", np.degrees(va), np.degrees(va_rad[nodes])
        )
    refuse(faults)
    return SetPoints(vm_pu, va_rad)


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
    return total


def reactive_range(network: Network, grid: BalancedGrid) -> tuple[Array, Array]:
    """By node, in per unit: the sums of the limits of the generators that hold its voltage."""
    generators, low, high = network["generators"], np.zeros(grid.topology.size), np.zeros(grid.topology.size)
    for total, key, unlimited in ((low, "q_min_mvar", -np.inf), (high, "q_max_mvar", np.inf)):
        limits = otherwise(generators[key], unlimited)[grid.holding] / network.base_mva
        add_at(total, grid.node["generators"][grid.holding], limits)
    return low, high
