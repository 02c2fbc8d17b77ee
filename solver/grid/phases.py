"""The three-phase network of an unbalanced flow.

Whatever fixes a voltage (an ideal source, a bolted fault, a node without supply, a section without earth) is a linear
condition on one node's three voltages. Each such node has a projector Q onto the directions that are fixed:
there Q·(V − V_fixed) = 0 takes the place of Kirchhoff's current law.
"""

from collections.abc import Iterator, Mapping
from collections.abc import Sequence as Ordered
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from gridsolve.solver.elements.common import PHASES, in_phases
from gridsolve.solver.elements.machines import admittance, machine_impedances
from gridsolve.solver.elements.star import Sequence, negligible
from gridsolve.solver.grid.balanced import BalancedGrid, balanced_grid
from gridsolve.solver.grid.conductors import phase_blocks, shunt_blocks, supplied_phases
from gridsolve.solver.grid.earthing import earthed_generators
from gridsolve.solver.grid.floating import Floating, Tie, floating
from gridsolve.solver.linalg.block_lu_3x3 import Factor3x3, by_columns, multiply
from gridsolve.solver.linalg.pattern import add_at, summed
from gridsolve.solver.model.network import Network, per_grid
from gridsolve.solver.model.table import Array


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


@per_grid
def _machines(network: Network) -> dict[str, Machines]:
    """In the positive sequence each keeps its voltage or its power; the other two see its impedance, if known."""
    grid = balanced_grid(network)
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


@dataclass(frozen=True)
class Patched:
    """A large array with additions to a few of its rows. Copying it would take longer than solving with it."""

    base: Array
    rows: Array = field(default_factory=lambda: np.empty(0, dtype=int))  # rising
    added: Array = field(default_factory=lambda: np.empty(0))

    def at(self, rows: Array) -> Array:
        values = self.base[rows]
        if len(self.rows):
            nearest = np.minimum(np.searchsorted(self.rows, rows), len(self.rows) - 1)
            hit = self.rows[nearest] == rows
            values[hit] += self.added[nearest[hit]]
        return values

    @cached_property
    def whole(self) -> Array:
        if not len(self.rows):
            return self.base
        values = self.base.copy("K")
        values[self.rows] += self.added
        return values


@dataclass(frozen=True)
class PhaseGrid:
    balanced: BalancedGrid
    matrix: Patched  # by slot, 3×3 `by_columns`; with the machines' and faults' admittances, without the loads
    elements: dict[str, Patched]  # the `phase_blocks`, and the shunts'
    machines: dict[str, Machines]
    faults: Ordered[Fault]
    floating: Floating
    fixed_nodes: Array
    projectors: Array  # Q for each of them
    weights: Array  # for each of them: an admittance that gives its condition the size of a current
    condition_of_slot: Array  # its row's place among the fixed nodes, or -1
    rounding_pu: Array
    kept: dict[str, Any] = field(default_factory=dict)  # what the last flow on it found, and the next may need again
    unpatched: "PhaseGrid | None" = None

    @property
    def y(self) -> Array:
        return self.matrix.whole

    @property
    def blocks(self) -> dict[str, Array]:
        """Of the elements between nodes."""
        return {name: each.whole for name, each in self.elements.items() if name != "shunts"}

    @cached_property
    def _patched_nodes(self) -> Array:
        return np.searchsorted(self.balanced.topology.pattern.starts, self.matrix.rows, side="right") - 1

    def times(self, v: Array) -> Array:
        """Y·V"""
        (starts, columns, _), matrix = self.balanced.topology.pattern, self.matrix
        currents = multiply(starts, columns, matrix.base, v)
        if len(matrix.rows):
            add_at(currents, self._patched_nodes, np.einsum("sab,sb->sa", matrix.added, v[columns[matrix.rows]]))
        return currents

    def with_conditions(self, blocks: Array, conjugate_part: bool = False, slots: Array | None = None) -> Array:
        """In the rows of the fixed nodes: (1 − Q)·blocks, and Q itself on the diagonal. They are for all `slots`."""
        condition = self.condition_of_slot if slots is None else self.condition_of_slot[slots]
        at = (condition >= 0).nonzero()[0]
        condition, projectors = condition[at], self.projectors[condition[at]]
        own = self.balanced.topology.pattern.columns[at if slots is None else slots[at]] == self.fixed_nodes[condition]
        held = (self.weights[condition] * (own & (not conjugate_part)))[:, None, None] * projectors
        blocks[at] = blocks[at] - projectors @ blocks[at] + held
        return blocks

    @cached_property
    def factor(self) -> Factor3x3:
        def blocks_at(slots: Array) -> Array:
            return self.with_conditions(self.matrix.at(slots), slots=slots)

        like = None if self.unpatched is None else (self.unpatched.factor, self._patched_nodes)
        return Factor3x3(self.balanced.topology.pattern, blocks_at, like)


def _admittances(network: Network, faults: Ordered[Fault]) -> Iterator[Tie]:
    """Of the machines and the faults."""
    yield from (Tie(machine.node, in_phases(machine.y)) for machine in _machines(network).values())
    yield from (Tie(np.array([each.node]), each.y * each.paths[None]) for each in faults if np.isfinite(each.y))


def _held(network: Network, faults: Ordered[Fault]) -> Iterator[Tie]:
    """The range of each matrix holds the directions that are fixed at its node."""
    for node, _, ideal in _machines(network).values():
        yield Tie(node[ideal.any(axis=1)], in_phases(ideal[ideal.any(axis=1)] + 0j))
    dead = (~balanced_grid(network).energized).nonzero()[0]
    yield Tie(dead, np.tile(np.eye(3, dtype=complex), (len(dead), 1, 1)))
    yield from (Tie(np.array([each.node]), each.paths[None] + 0j) for each in faults if np.isinf(each.y))


def _conditions(held: list[Tie]) -> tuple[Array, Array]:
    """The nodes with fixed directions, and their projectors."""
    nodes, index = np.unique(np.concatenate([each.node for each in held]), return_inverse=True)
    spans = summed(index, np.concatenate([each.y for each in held]), len(nodes))
    projectors = np.tile(np.eye(3, dtype=complex), (len(nodes), 1, 1))
    partly = (spans != np.eye(3)).any(axis=(1, 2)).nonzero()[0]
    sizes, directions = np.linalg.eigh(spans[partly])
    directions *= (sizes > 1e-9)[:, None, :]
    some_free = (sizes <= 1e-9).any(axis=1)
    projectors[partly[some_free]] = (directions @ directions.conj().swapaxes(1, 2))[some_free]
    return nodes, projectors


def phase_grid(network: Network, faults: Ordered[Fault], *loads: Tie) -> PhaseGrid:
    """`loads` are not in its matrix, but what they tie does not float."""
    grid, blocks = balanced_grid(network), phase_blocks(network)
    layout, admittances, held = grid.topology, list(_admittances(network, faults)), list(_held(network, faults))
    admittances.append(Tie(grid.node["shunts"], shunt_blocks(network)))
    shunts = np.zeros((layout.size, 3, 3), dtype=complex)
    for each in admittances:
        add_at(shunts, each.node, each.y)
    y = by_columns(layout.assemble(blocks, shunts))
    size = np.add.reduceat(abs(y).sum(axis=(1, 2)), layout.pattern.starts[:-1]) / 3
    size[size == 0] = 1
    loose = floating(network, [*(each.evened() for each in admittances), *held, *loads])
    node, phase = loose.idle.nonzero()
    y[layout.pattern.diagonal[node], phase, phase] = 1  # nothing couples to it, so it stays at 0
    fixed, projectors = _conditions([*held, Tie(loose.nodes, loose.spans)])
    place, rounding_pu = np.full(layout.size, -1), 8 * np.finfo(float).eps * size
    place[fixed] = np.arange(len(fixed))
    elements = {name: Patched(each) for name, each in (blocks | {"shunts": shunt_blocks(network)}).items()}
    conditions = fixed, projectors, size[fixed], place[layout.pattern.rows]
    return PhaseGrid(grid, Patched(y), elements, _machines(network), faults, loose, *conditions, rounding_pu)


@per_grid
def sound_phase_grid(network: Network) -> PhaseGrid:
    return phase_grid(network, ())


@per_grid
def floating_without_shunts(network: Network) -> Floating:
    return floating(network, [*(each.evened() for each in _admittances(network, ())), *_held(network, ())])


@per_grid
def unearthed_nodes(network: Network) -> Array:
    """Where all supplied phases can move against earth together."""
    pattern, fed = sound_phase_grid(network).floating.pattern, supplied_phases(network)[1]
    common = (pattern * fed).sum(axis=1, keepdims=True) / np.maximum(fed.sum(axis=1, keepdims=True), 1)
    return ((abs(pattern - common) * fed) < 1e-4 * abs(common) - 1e-8).all(axis=1)
