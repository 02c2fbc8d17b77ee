"""The network by conductor, as the unbalanced flow, the faults by phase and the unbalanced estimate solve it.

Whatever fixes a voltage (an ideal source, a bolted fault, a node without supply, a section without earth) is a linear
condition on one node's voltages. Each such node has a projector Q onto the directions that are fixed: there
Q·(V − V_fixed) = 0 takes the place of Kirchhoff's current law.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from gridsolve.solver.elements.common import in_phases
from gridsolve.solver.elements.line_admittance import widened
from gridsolve.solver.elements.machines import admittance, machine_impedances
from gridsolve.solver.elements.star import Sequence, negligible
from gridsolve.solver.grid.balanced import BalancedGrid, balanced_grid
from gridsolve.solver.grid.conductors import phase_blocks, shunt_blocks, supplied_phases
from gridsolve.solver.grid.earthing import earthed_generators
from gridsolve.solver.grid.floating import Floating, Tie, floating
from gridsolve.solver.grid.neutrals import Neutrals, neutrals
from gridsolve.solver.grid.standing_faults import StandingFault
from gridsolve.solver.grid.topology import anywhere_in
from gridsolve.solver.linalg.conductor_lu import ConductorFactor, by_columns, multiply
from gridsolve.solver.linalg.pattern import Pattern, add_at, summed
from gridsolve.solver.model.network import Network, per_grid
from gridsolve.solver.model.table import Array
from gridsolve.solver.model.tables.lines import NEUTRAL

StandingFaults = tuple[StandingFault, ...]


class Machines(NamedTuple):
    """Sources, generators or motors, by row and sequence."""

    node: Array
    y: Array
    ideal: Array  # the sequences whose voltage it fixes


class Conditions(NamedTuple):
    """The nodes at which some voltages are fixed."""

    nodes: Array  # rising
    projectors: Array  # Q for each of them
    weights: Array  # for each of them an admittance, which gives its condition the size of a current
    of_slot: Array  # by slot of the matrix: its row's place among these nodes, or -1

    @classmethod
    def of(cls, pattern: Pattern, nodes: Array, projectors: Array, weights: Array) -> "Conditions":
        place = np.full(pattern.size, -1)
        place[nodes] = np.arange(len(nodes))
        return cls(nodes, projectors, weights, place[pattern.rows])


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
    """The nodal matrix over all conductors, with the conditions that make it regular."""

    balanced: BalancedGrid
    neutrals: Neutrals
    matrix: Patched  # by slot, `by_columns`; with the machines', faults' and earthings' admittances, without the loads
    elements: dict[str, Patched]  # the blocks of the elements between nodes, and the shunts' 3×3 ones
    floating: Floating
    conditions: Conditions
    rounding_pu: Array  # by node: a mismatch below this is lost in the rounding of Y·V
    machines: dict[str, Machines] = field(default_factory=dict)  # those of a flow
    faults: StandingFaults = ()
    unpatched: "PhaseGrid | None" = None

    @property
    def width(self) -> int:
        return self.neutrals.width

    @property
    def pattern(self) -> Pattern:
        return self.balanced.topology.pattern

    @property
    def y(self) -> Array:
        return self.matrix.whole

    @property
    def blocks(self) -> dict[str, Array]:
        """The blocks of the elements between nodes, by table."""
        return {name: each.whole for name, each in self.elements.items() if name != "shunts"}

    @cached_property
    def _patched_nodes(self) -> Array:
        return np.searchsorted(self.pattern.starts, self.matrix.rows, side="right") - 1

    def zero_voltages(self) -> Array:
        return np.zeros((self.pattern.size, self.width), dtype=complex)

    def times(self, v: Array) -> Array:
        """Return Y·V."""
        matrix = self.matrix
        currents = multiply(self.pattern, matrix.base, v)
        if len(matrix.rows):
            added = np.einsum("sab,sb->sa", matrix.added, v[self.pattern.columns[matrix.rows]])
            add_at(currents, self._patched_nodes, added)
        return currents

    def with_conditions(self, blocks: Array, slots: Array, on_diagonal: bool = True) -> Array:
        """Overwrite the `blocks` at these slots in the rows of fixed nodes: (1 − Q)·block, and Q on the diagonal."""
        conditions = self.conditions
        place = conditions.of_slot[slots]
        at = (place >= 0).nonzero()[0]
        place = place[at]
        projectors = conditions.projectors[place]
        free_part = blocks[at] - projectors @ blocks[at]
        if on_diagonal:
            is_diagonal = self.pattern.columns[slots[at]] == conditions.nodes[place]
            free_part += (conditions.weights[place] * is_diagonal)[:, None, None] * projectors
        blocks[at] = free_part
        return blocks

    @cached_property
    def factor(self) -> ConductorFactor:
        def blocks_at(slots: Array) -> Array:
            return self.with_conditions(self.matrix.at(slots), slots)

        like = None if self.unpatched is None else (self.unpatched.factor, self._patched_nodes)
        return ConductorFactor(self.pattern, self.width, blocks_at, like)


def without_solid_neutrals(blocks: Array, row_solid: Array, column_solid: Array) -> None:
    """Clear the neutral's row or column in 4×4 blocks. A solid neutral is at 0 whatever current it takes."""
    blocks[row_solid, NEUTRAL, :] = 0
    blocks[column_solid, :, NEUTRAL] = 0


def _nodal_matrix(network: Network, blocks: Mapping[str, Array], admittances: list[Tie]) -> Array:
    layout = balanced_grid(network).topology
    found = neutrals(network)
    on_nodes = np.zeros((layout.size, found.width, found.width), dtype=complex)
    for each in admittances:
        add_at(on_nodes, each.node, widened(each.y, found.width))
    y = by_columns(layout.assemble(blocks, on_nodes))
    if found.width == 4:
        pattern = layout.pattern
        without_solid_neutrals(y, found.solid[pattern.rows], found.solid[pattern.columns])
        y[pattern.diagonal, NEUTRAL, NEUTRAL] += np.where(found.solid, 1, found.y_earthing)
    return y


def projectors_onto(fixed: list[Tie], width: int) -> tuple[Array, Array]:
    """Return the nodes that have fixed directions, and the projector onto those at each."""
    nodes, index = np.unique(np.concatenate([each.node for each in fixed]), return_inverse=True)
    spans = summed(index, np.concatenate([widened(each.y, width) for each in fixed]), len(nodes))
    projectors = np.tile(np.eye(width, dtype=complex), (len(nodes), 1, 1))
    partly = (spans != np.eye(width)).any(axis=(1, 2)).nonzero()[0]
    sizes, directions = np.linalg.eigh(spans[partly])
    directions *= (sizes > 1e-9)[:, None, :]
    some_free = (sizes <= 1e-9).any(axis=1)
    projectors[partly[some_free]] = (directions @ directions.conj().swapaxes(1, 2))[some_free]
    return nodes, projectors


def assemble_phase_grid(
    network: Network, blocks: Mapping[str, Array], admittances: list[Tie], fixed: list[Tie], loads: tuple[Tie, ...] = ()
) -> PhaseGrid:
    """Assemble the elements' `blocks` and the `admittances` on single nodes, and pin whatever floats.

    The range of each matrix in `fixed` holds directions that are fixed at its node. The `loads` are not in the matrix,
    but what they tie does not float.
    """
    grid = balanced_grid(network)
    pattern = grid.topology.pattern
    found = neutrals(network)
    y = _nodal_matrix(network, blocks, admittances)
    size = np.add.reduceat(abs(y).sum(axis=(1, 2)), pattern.starts[:-1]) / 3
    size[size == 0] = 1
    loose = floating(network, [*(each.evened() for each in admittances), *fixed, *loads])
    node, phase = loose.idle.nonzero()
    y[pattern.diagonal[node], phase, phase] = 1  # nothing couples to it, so it stays at 0
    nodes, projectors = projectors_onto([*fixed, Tie(loose.nodes, loose.spans)], found.width)
    conditions = Conditions.of(pattern, nodes, projectors, size[nodes])
    elements = {name: Patched(each) for name, each in blocks.items()}
    return PhaseGrid(grid, found, Patched(y), elements, loose, conditions, 8 * np.finfo(float).eps * size)


def dead_nodes(network: Network, energized: Array) -> Tie:
    """Fix the nodes without supply at 0, unless their neutral is tied to a live one and may carry current."""
    found = neutrals(network)
    nodes = (~anywhere_in(found.wire, energized)).nonzero()[0]
    return Tie(nodes, np.tile(np.eye(found.width, dtype=complex), (len(nodes), 1, 1)))


@per_grid
def _flow_machines(network: Network) -> dict[str, Machines]:
    """Model the machines of a flow.

    In the positive sequence each keeps its voltage or its power. The other two see its impedance, if that is known.
    """
    grid = balanced_grid(network)
    impedances = [machine_impedances(network, sequence) for sequence in Sequence]
    machines = {}
    for name in impedances[0]:
        node = grid.node[name]
        z = np.stack([each[name] for each in impedances], axis=1)
        z[:, Sequence.POSITIVE] = np.nan
        ideal = np.zeros(z.shape, dtype=bool)
        if name == "sources":
            node = grid.topology.source_node
            ideal = np.isnan(z) | negligible(z, network.base_mva) | (node != grid.node[name])[:, None]
        elif name == "generators":
            ideal = np.isnan(z) & network[name]["slack"][:, None]
            ideal[:, Sequence.ZERO] &= earthed_generators(network)
        serving = grid.in_service[name][:, None]
        machines[name] = Machines(node, admittance(z, network.base_mva) * serving * ~ideal, ideal & serving)
    return machines


def _flow_admittances(network: Network, faults: StandingFaults) -> Iterator[Tie]:
    """Yield the admittances of the machines, and of the faults that are not bolted."""
    for machine in _flow_machines(network).values():
        yield Tie(machine.node, in_phases(machine.y))
    for fault in faults:
        if not fault.is_bolted:
            yield Tie(np.array([fault.node]), fault.y * fault.paths[None])


def _flow_fixed_directions(network: Network, faults: StandingFaults) -> Iterator[Tie]:
    for machine in _flow_machines(network).values():
        fixing = machine.ideal.any(axis=1)
        yield Tie(machine.node[fixing], in_phases(machine.ideal[fixing] + 0j))
    yield dead_nodes(network, balanced_grid(network).energized)
    for fault in faults:
        if fault.is_bolted:
            yield Tie(np.array([fault.node]), fault.paths[None] + 0j)


def phase_grid(network: Network, faults: StandingFaults, *loads: Tie) -> PhaseGrid:
    """Assemble the grid of an unbalanced flow. The `loads` are not in its matrix, but what they tie does not float."""
    shunts = Tie(balanced_grid(network).node["shunts"], shunt_blocks(network))
    admittances = [*_flow_admittances(network, faults), shunts]
    fixed = list(_flow_fixed_directions(network, faults))
    grid = assemble_phase_grid(network, phase_blocks(network), admittances, fixed, loads)
    elements = grid.elements | {"shunts": Patched(shunts.y)}
    return replace(grid, elements=elements, machines=_flow_machines(network), faults=faults)


@per_grid
def sound_phase_grid(network: Network) -> PhaseGrid:
    """Assemble the grid of an unbalanced flow without faults."""
    return phase_grid(network, ())


@per_grid
def floating_without_shunts(network: Network) -> Floating:
    machines = (each.evened() for each in _flow_admittances(network, ()))
    return floating(network, [*machines, *_flow_fixed_directions(network, ())])


@per_grid
def unearthed_nodes(network: Network) -> Array:
    """Mark the nodes where all supplied phases can move together against the neutral."""
    pattern = sound_phase_grid(network).floating.pattern[:, :NEUTRAL]
    fed = supplied_phases(network).fed
    common = (pattern * fed).sum(axis=1, keepdims=True) / np.maximum(fed.sum(axis=1, keepdims=True), 1)
    return ((abs(pattern - common) * fed) < 1e-4 * abs(common) - 1e-8).all(axis=1)
