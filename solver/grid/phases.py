"""The three-phase network of an unbalanced flow.

Whatever fixes a voltage (an ideal source, a bolted fault, a node without supply, a section without earth) is a linear
condition on one node's three voltages. Each such node has a projector Q onto the directions that are fixed:
there Q·(V − V_fixed) = 0 takes the place of Kirchhoff's current law.
"""

from collections.abc import Mapping
from collections.abc import Sequence as Ordered
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from solver.elements.common import PHASES, in_phases
from solver.elements.injections import SCHEDULED, shunt_admittance
from solver.elements.machines import admittance, machine_impedances
from solver.elements.star import Sequence, negligible
from solver.grid.balanced import BalancedGrid, balanced_grid
from solver.grid.conductors import loose_ends, phase_blocks, supplied_phases
from solver.grid.earthing import earthed_generators, earthing
from solver.grid.topology import anywhere_in
from solver.linalg.factor import Factor, factorize
from solver.linalg.pattern import add_at, spread
from solver.model.network import Network, per_grid
from solver.model.table import Array

# A loose conductor end leaks this share of its node's admittance, which gives it a potential and changes no figure.
_LEAK = 1e-11


class Fault(NamedTuple):
    bus: int
    node: int
    paths: Array  # 3×3: y·paths is its nodal admittance
    y: complex  # infinite if bolted

    @property
    def to_earth(self) -> bool:
        return self.paths.sum() > 0.5


class Machines(NamedTuple):
    """Sources, generators or motors, by row and sequence."""

    node: Array
    y: Array
    ideal: Array  # the sequences whose voltage it fixes


class Consumers(NamedTuple):
    """The rows of all `SCHEDULED` tables, one after another. Each has three legs, to earth or between phases."""

    node: Array
    delta: Array
    shares: Array  # from a leg's MVA to the per-unit injections that go with |V|⁰, |V|¹ and |V|²
    connected: Array  # by leg
    back_fed: Array  # by leg: on a phase that an open conductor has cut off


def standing_fault(network: Network, given: Mapping[str, Any]) -> Fault:
    bus = network["buses"].row_of[given["bus"]]
    touched = np.isin(PHASES, given["phases"]).astype(float)
    z = complex(given["r_ohm"], given["x_ohm"])
    z = z and z * network.base_mva / network["buses"]["vn_kv"][bus] ** 2
    paths = np.diag(touched)
    if not given["earth"] and touched.sum() > 1:  # a star without earth; between two phases, each half of the impedance
        paths, z = paths - np.outer(touched, touched) / touched.sum(), z / 2 if touched.sum() == 2 else z
    y = complex(np.inf) if negligible(np.array(z), network.base_mva) else 1 / z
    return Fault(bus, int(balanced_grid(network).topology.bus_node[bus]), paths, y)


def _machines(network: Network, grid: BalancedGrid) -> dict[str, Machines]:
    """In the positive sequence each keeps its voltage or its power; the other two see its impedance, if known."""
    impedances, machines = [machine_impedances(network, sequence) for sequence in Sequence], {}
    for name in impedances[0]:
        z, node = np.stack([each[name] for each in impedances], axis=1), grid.node[name]
        z[:, 1], ideal = np.nan, np.zeros(z.shape, dtype=bool)
        if name == "sources":
            node = grid.topology.source_node
            ideal = np.isnan(z) | negligible(z, network.base_mva) | (node != grid.node[name])[:, None]
        elif name == "generators":
            ideal = np.isnan(z) & network[name]["slack"][:, None]
            ideal[:, 0] &= earthed_generators(network)
        serving = grid.in_service[name][:, None]
        machines[name] = Machines(node, admittance(z, network.base_mva) * serving * ~ideal, ideal & serving)
    return machines


def has_no_neutral(network: Network, name: str) -> Array:
    """The wye rows whose star point floats: all in a section without earth, and the even ones where only
    capacitance earths it. Such a load acts as the delta of the same power."""
    found, node, table = earthing(network), balanced_grid(network).node[name], network[name]
    unearthed = ~anywhere_in(found.section, found.tied)[node]
    even = ~table.given("p_mw_abc", "q_mvar_abc")
    return (table["connection"] == "wye") & (unearthed | (even & ~found.by_neutral[node]))


@per_grid
def consumers(network: Network) -> Consumers:
    grid, (exists, fed) = balanced_grid(network), supplied_phases(network)
    nodes, deltas, shares = [np.empty(0, np.int64)], [np.empty(0, bool)], [np.empty((0, 3), complex)]
    for name in (name for name in SCHEDULED if name in grid.shares):
        nodes.append(grid.node[name])
        all_delta = np.ones(len(network[name]), dtype=bool)
        deltas.append(
            all_delta if name == "motors" else (network[name]["connection"] == "delta") | has_no_neutral(network, name)
        )
        shares.append(3 * grid.shares[name] * (~grid.holding[:, None] if name == "generators" else 1))
    node, delta = np.concatenate(nodes), np.concatenate(deltas)

    def by_leg(by_phase: Array) -> Array:
        return by_phase[node] & (np.roll(by_phase[node], -1, axis=1) | ~delta[:, None])

    return Consumers(node, delta, np.concatenate(shares), by_leg(exists), by_leg(exists) & ~by_leg(fed))


def _feeding_nodes(grid: BalancedGrid, section: Array, wanted: Array) -> Array:
    """In each wanted section, the node that the fewest elements part from a slack."""
    hop = np.full(len(grid.link_count), 1 + 1e-9, dtype=complex)
    distance = spread(grid.topology.pattern, grid.link_count, hop, grid.slack_nodes)[1].real
    by_distance = np.lexsort((grid.topology.first_bus, distance))
    by_distance = by_distance[wanted[by_distance]]
    return by_distance[np.unique(section[by_distance], return_index=True)[1]]


@dataclass(frozen=True)
class PhaseGrid:
    balanced: BalancedGrid
    y: Array  # by slot, 3×3; with the machines' and faults' admittances, without the loads
    machines: dict[str, Machines]
    faults: Ordered[Fault]
    fixed_nodes: Array
    projectors: Array  # Q for each of them
    weights: Array  # for each of them: an admittance that gives its condition the size of a current
    rounding_pu: Array

    def with_conditions(self, blocks: Array, conjugate_part: bool = False) -> Array:
        """In the rows of the fixed nodes: (1 − Q)·blocks, and Q itself on the diagonal."""
        pattern = self.balanced.topology.pattern
        index = np.full(pattern.size, -1)
        index[self.fixed_nodes] = np.arange(len(self.fixed_nodes))
        of_slot = index[pattern.rows]
        slots = (of_slot >= 0).nonzero()[0]
        blocks[slots] -= self.projectors[of_slot[slots]] @ blocks[slots]
        if not conjugate_part:
            blocks[pattern.diagonal[self.fixed_nodes]] += self.weights[:, None, None] * self.projectors
        return blocks

    @cached_property
    def factor(self) -> Factor:
        return factorize(self.balanced.topology.pattern, lambda: self.with_conditions(self.y.copy()))


def _conditions(network: Network, machines: dict[str, Machines], faults: Ordered[Fault]) -> tuple[Array, Array]:
    """The nodes with fixed directions, and their projectors."""
    grid, found = balanced_grid(network), earthing(network)
    by_sequence, tied = np.zeros((grid.topology.size, 3)), found.tied.copy()
    for machine in machines.values():
        add_at(by_sequence, machine.node, machine.ideal.astype(float))
    tied[[fault.node for fault in faults if fault.to_earth]] = True
    by_sequence[_feeding_nodes(grid, found.section, grid.energized & ~anywhere_in(found.section, tied)), 0] = 1
    by_sequence[~grid.energized] = 1
    bolted = [fault for fault in faults if np.isinf(fault.y)]
    nodes = np.union1d(by_sequence.nonzero()[0], np.array([fault.node for fault in bolted], dtype=int))
    spans = in_phases(by_sequence[nodes] + 0j)
    for fault in bolted:
        spans[np.searchsorted(nodes, fault.node)] += fault.paths
    sizes, directions = np.linalg.eigh(spans)
    directions *= (sizes > 1e-9)[:, None, :]
    projectors = directions @ directions.conj().swapaxes(1, 2)
    projectors[(sizes > 1e-9).all(axis=1)] = np.eye(3)
    return nodes, projectors


def shunt_sequences(network: Network) -> Array:
    y = np.stack([shunt_admittance(network, sequence) for sequence in Sequence], axis=1)
    return y * balanced_grid(network).in_service["shunts"][:, None]


def phase_grid(network: Network, faults: Ordered[Fault]) -> PhaseGrid:
    grid = balanced_grid(network)
    layout, machines = grid.topology, _machines(network, grid)
    by_sequence = np.zeros((layout.size, 3), dtype=complex)
    add_at(by_sequence, grid.node["shunts"], shunt_sequences(network))
    for machine in machines.values():
        add_at(by_sequence, machine.node, machine.y)
    shunts = in_phases(by_sequence)
    for fault in (fault for fault in faults if np.isfinite(fault.y)):
        shunts[fault.node] += fault.y * fault.paths
    y = layout.assemble(phase_blocks(network), shunts)
    size = np.add.reduceat(abs(y).sum(axis=(1, 2)), layout.pattern.starts[:-1]) / 3
    size[size == 0] = 1
    node, phase = loose_ends(network).nonzero()
    y[layout.pattern.diagonal[node], phase, phase] += _LEAK * size[node]
    fixed_nodes, projectors = _conditions(network, machines, faults)
    return PhaseGrid(
        grid, y, machines, faults, fixed_nodes, projectors, size[fixed_nodes], 8 * np.finfo(float).eps * size
    )


@per_grid
def sound_phase_grid(network: Network) -> PhaseGrid:
    return phase_grid(network, ())
