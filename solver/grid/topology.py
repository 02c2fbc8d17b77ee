"""From buses to nodes. Joined buses share a node, and nodes are numbered in the order of their elimination."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from hashlib import blake2b
from itertools import combinations

import numpy as np

from gridsolve.solver.elements.branch import branch_star, switch_star
from gridsolve.solver.elements.common import in_service, terminal_buses
from gridsolve.solver.elements.line import line_star
from gridsolve.solver.elements.machines import source_impedance
from gridsolve.solver.elements.single_phase import single_phase_star
from gridsolve.solver.elements.star import Ports, Sequence, Star, at_least_tiny, negligible, pi_section
from gridsolve.solver.elements.transformer import transformer_star
from gridsolve.solver.linalg import sparse
from gridsolve.solver.linalg.pattern import Entries, Pattern, add_at, breadth_first, eliminate
from gridsolve.solver.model.format import SIDES
from gridsolve.solver.model.network import (
    Network,
    RowsByTable,
    grid_origin,
    kept_ordering,
    layout_origin,
    per_grid,
    per_layout,
)
from gridsolve.solver.model.table import Array

_STEPLESS = {"lines": line_star, "switches": switch_star}
_STEPPED = {"branches": branch_star, "transformers1p": single_phase_star}


@per_layout
def _stepless_star(network: Network, name: str, sequence: Sequence) -> Star:
    if origin := layout_origin(network):
        return _star_without(_stepless_star(origin.before, name, sequence), origin.outages.get(name))
    return _STEPLESS[name](network, sequence)


def _star_without(star: Star, rows: list[int] | None) -> Star:
    """Return a table's circuits after these rows have gone out of service."""
    if not rows:
        return star
    closed, joined = star.closed.copy(), star.joined.copy()
    closed[rows] = False
    joined[rows] = False
    return replace(star, closed=closed, joined=joined)


def _ports_without(ports: Ports, rows: list[int] | None) -> Ports:
    """Return a table's admittances after these rows have gone out of service."""
    if not rows:
        return ports
    y, linked, earthed = ports.y.copy(), ports.linked.copy(), ports.earthed.copy()
    y[rows] = 0
    linked[rows] = False
    earthed[rows] = False
    return replace(ports, y=y, linked=linked, earthed=earthed)


def element_star(network: Network, name: str, sequence: Sequence) -> Star:
    """Return the equivalent circuits of one table in one sequence."""
    if name in _STEPLESS:
        return _stepless_star(network, name, sequence)
    return _STEPPED[name](network, sequence) if name in _STEPPED else transformer_star(network, name, sequence)


@per_grid
def stars(network: Network, sequence: Sequence) -> dict[str, Star]:
    """Return the equivalent circuits of all tables that run between buses and have rows."""
    # In the zero sequence a winding's circuit may itself depend on which of its ends are closed.
    if sequence != Sequence.ZERO and (origin := grid_origin(network)):
        before = stars(origin.before, sequence)
        return {name: _star_without(star, origin.outages.get(name)) for name, star in before.items()}
    return {name: element_star(network, name, sequence) for name in SIDES if len(network[name])}


@per_layout
def _stepless_ports(network: Network, name: str, sequence: Sequence) -> Ports:
    if origin := layout_origin(network):
        return _ports_without(_stepless_ports(origin.before, name, sequence), origin.outages.get(name))
    return _stepless_star(network, name, sequence).ports()


@per_layout
def behind_impedance(network: Network) -> Array:
    """Mark the sources whose voltage stands behind their impedance, at an inner node of their own."""
    wanted = network["sources"]["behind_impedance"] & in_service(network, "sources")
    if not wanted.any():
        return wanted
    z = source_impedance(network, Sequence.POSITIVE)
    return wanted & np.isfinite(z) & ~negligible(z, network.base_mva)


@per_grid
def flow_ports(network: Network, sequence: Sequence) -> dict[str, Ports]:
    """Return the admittances of every element between two nodes.

    Under `sources` are the impedances from the sources' inner nodes to their buses.
    """
    if sequence != Sequence.ZERO and (origin := grid_origin(network)):
        before = flow_ports(origin.before, sequence)
        return {name: _ports_without(ports, origin.outages.get(name)) for name, ports in before.items()}
    ports = {
        name: _stepless_ports(network, name, sequence) if name in _STEPLESS else star.ports()
        for name, star in stars(network, sequence).items()
    }
    if (behind := behind_impedance(network)).any():
        z = at_least_tiny(source_impedance(network, sequence)[behind], network.base_mva)
        ports["sources"] = pi_section(z, 0 * z, 0 * z + 1, np.ones((len(z), 2), bool), np.zeros(len(z), bool)).ports()
    return ports


def components(size: int, one_end: Array, other_end: Array) -> Array:
    """Label the vertices of a graph by their connected component."""
    graph = sparse.coo_array((np.ones(len(one_end)), (one_end, other_end)), shape=(size, size))
    return sparse.csgraph.connected_components(graph, directed=False)[1].astype(np.int64)


def anywhere_in(labels: Array, marked: Array) -> Array:
    """Mark each vertex that shares its label with one of those `marked`, which is a mask or a list of indices."""
    found = np.zeros(len(labels), dtype=bool)
    found[labels[marked]] = True
    return found[labels]


def terminal_pairs(terminal_count: int) -> list[tuple[int, int]]:
    """List each pair of an element's terminals once."""
    return list(combinations(range(terminal_count), 2))


@dataclass(frozen=True)
class Topology:
    """The topology says which node each bus belongs to, and where each element stands in the nodal matrix.

    Elements that are out of service keep their place in the pattern, so switching them changes no order.
    """

    pattern: Pattern
    bus_node: Array
    source_node: Array  # where each source's voltage stands
    nodes: dict[str, Array]  # by table: element, terminal
    slots: dict[str, Array]  # by table: element, terminal, terminal
    joined: dict[str, Array]  # by table: the rows that join their buses
    joined_buses: Array  # the two buses of each of those rows, table after table

    @property
    def size(self) -> int:
        return self.pattern.size

    @cached_property
    def first_bus(self) -> Array:
        """For each node, the first bus in it; for a source's inner node, the source's bus."""
        first = np.full(self.size, -1)
        first[self.bus_node[::-1]] = np.arange(len(self.bus_node))[::-1]
        if "sources" in self.nodes:
            first[self.nodes["sources"][:, 0]] = first[self.nodes["sources"][:, 1]]
        return first

    @cached_property
    def entries(self) -> Entries:
        """Where a nodal matrix may hold anything. The other slots are room for the factors."""
        marked = np.zeros(len(self.pattern.columns), dtype=bool)
        for slots in (self.pattern.diagonal, *self.slots.values()):
            marked[slots] = True
        return self.pattern.entries(marked)

    def opens_a_join(self, outages: RowsByTable) -> bool:
        """Tell whether one of these elements joins its buses, so that a node may fall apart without it."""
        return any(np.isin(rows, self.joined[name]).any() for name, rows in outages.items() if name in self.joined)

    def assemble(self, blocks: Mapping[str, Array], shunts: Array) -> Array:
        """Add the elements' `blocks` and the nodes' `shunts` up to a nodal matrix, given by slot."""
        values = np.zeros((len(self.pattern.columns), *shunts.shape[1:]), dtype=shunts.dtype)
        values[self.pattern.diagonal] = shunts
        for name, block in blocks.items():
            add_at(values, self.slots[name], block)
        return values

    def connections(self, ports: Mapping[str, Ports]) -> tuple[Array, Array]:
        """Count the elements that link each slot's row to its column, and give the voltage ratio across one of them."""
        count, ratio = np.zeros(len(self.pattern.columns), np.int32), np.ones(len(self.pattern.columns), complex)
        for name, port in ports.items():
            linked = port.linked[:, :, None] & port.linked[:, None, :]
            slots = self.slots[name][linked]
            np.add.at(count, slots, np.int32(1))
            ratio[slots] = (port.turns[:, None, :] / port.turns[:, :, None])[linked]
        return count, ratio

    def islands(self, link_count: Array) -> Array:
        """Label each node by its island. The label is the number of some node in that island."""
        return breadth_first(self.pattern, link_count, np.ones(len(link_count), complex), np.empty(0, np.int64))[0]

    @cached_property
    def buses_in_joins(self) -> Array:
        return np.unique(self.joined_buses)

    @cached_property
    def _join_equations(self) -> tuple[sparse.csr_array, sparse.linalg.SuperLU]:
        """The joins as a network of unit resistors, in which the first bus of each node is tied to earth."""
        count, buses = len(self.joined_buses), self.buses_in_joins
        signs, rows = np.tile([1.0, -1.0], count), np.repeat(np.arange(count), 2)
        columns = np.searchsorted(buses, self.joined_buses.ravel())
        incidence = sparse.csr_array((signs, (rows, columns)), shape=(count, len(buses)))
        anchors = sparse.diags_array((self.first_bus[self.bus_node[buses]] == buses).astype(float))
        return incidence, sparse.linalg.splu((incidence.T @ incidence + anchors).tocsc())

    def join_currents(self, surplus: Array) -> dict[str, Array]:
        """Return what the joins carry, from the surplus current at `buses_in_joins`.

        A loop of joins shares its current as equal resistors would.
        """
        incidence, equations = self._join_equations
        parts = np.ascontiguousarray(surplus).reshape(len(surplus), -1).view(float)
        currents = np.ascontiguousarray(incidence @ equations.solve(parts)).view(complex)
        currents = currents.reshape(len(currents), *surplus.shape[1:])
        ends = np.cumsum([len(rows) for rows in self.joined.values()])
        return dict(zip(self.joined, np.split(currents, ends[:-1]), strict=True))


def _ordering(network: Network, size: int, edges: Array) -> tuple[Array, Pattern]:
    key = blake2b(edges.tobytes(), salt=size.to_bytes(8)).digest()
    return kept_ordering(network, key, lambda: eliminate(size, edges[:, 0], edges[:, 1]))


@per_layout
def topology(network: Network) -> Topology:
    """Merge joined buses into nodes, and order the nodes for elimination."""
    if (origin := layout_origin(network)) and not topology(origin.before).opens_a_join(origin.outages):
        return topology(origin.before)
    circuits, no_edges = stars(network, Sequence.POSITIVE), np.empty((0, 2), dtype=np.int64)
    buses = {name: terminal_buses(network, name) for name in circuits}
    joined = {name: star.joined.nonzero()[0] for name, star in circuits.items() if star.joined.any()}
    joined_buses = np.concatenate([no_edges, *(buses[name][rows] for name, rows in joined.items())])
    bus_count = len(network["buses"])
    group = components(bus_count, joined_buses[:, 0], joined_buses[:, 1]) if joined else np.arange(bus_count)
    groups = {name: group[ends] for name, ends in buses.items()}
    size, source_group, behind = int(group.max()) + 1, group[network["sources"]["bus"]], behind_impedance(network)
    if behind.any():
        groups["sources"] = np.stack([size + np.arange(behind.sum()), source_group[behind]], axis=1)
        source_group[behind] = groups["sources"][:, 0]
    pairs = (ends[:, pair] for ends in groups.values() for pair in terminal_pairs(ends.shape[1]))
    # A machine that reads another bus's voltage has an entry for it in the Jacobian.
    remote = network["generators"].stacked("{}bus", ("", "regulated_"))[network["generators"].given("regulated_bus")]
    node, pattern = _ordering(network, size + int(behind.sum()), np.concatenate([group[remote], *pairs]))
    nodes = {name: node[ends] for name, ends in groups.items()}
    slots = {name: pattern.slots(ends[:, :, None], ends[:, None, :]) for name, ends in nodes.items()}
    return Topology(pattern, node[group], node[source_group], nodes, slots, joined, joined_buses)
