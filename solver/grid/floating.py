"""The voltages that nothing decides: a section without earth, a loose end, a phase that a bus does not have.

They are the null space of Y, but next to a link of a microhm rounding would hide it. So it is sought in a stand-in
with the same null space: conductors that lines connect are one wire, and every other element is scaled to size 1.
Eliminating the wires from the far end, each floating pattern shows as a pivot that vanishes where it is fed.

The stand-in goes by voltages to earth. What enters and leaves this module goes by the frame of `neutrals.py`.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from gridsolve.solver.elements.line_admittance import closed_conductors, widened
from gridsolve.solver.elements.star import Sequence
from gridsolve.solver.grid.balanced import BalancedGrid, balanced_grid
from gridsolve.solver.grid.conductors import (
    closed_by_phase,
    conductors_at_ends,
    conductors_of,
    line_pi_matrices,
    phase_blocks,
    sequence_blocks,
    straight_links,
)
from gridsolve.solver.grid.neutrals import TO_NEUTRAL, in_earth_frame, neutrals
from gridsolve.solver.grid.topology import components, stars
from gridsolve.solver.linalg import sparse
from gridsolve.solver.linalg.pattern import breadth_first, summed
from gridsolve.solver.model.network import Network, per_grid
from gridsolve.solver.model.table import Array
from gridsolve.solver.model.tables.lines import NEUTRAL

_NOISE = 1e-13
# With each of these on the unit diagonal in turn, a pivot that grows along with them is nothing else.
_SHIFTS = (1e-13, 1e-11)


class Tie(NamedTuple):
    """Admittances on single nodes, or any matrices that are 0 for the same voltages."""

    node: Array
    y: Array  # 3×3 over the phases, or as wide as the network's blocks

    def evened(self) -> Tie:
        """Return ties with the same null space, and nothing in them that could cancel or drown the rest."""
        rows = self.y.any(axis=(1, 2)) & np.isfinite(self.y).all(axis=(1, 2))
        _, sizes, directions = np.linalg.svd(self.y[rows])
        directions *= (sizes > _NOISE * sizes[:, :1])[:, :, None]
        return Tie(self.node[rows], directions.conj().swapaxes(1, 2) @ directions)


@dataclass(frozen=True)
class Floating:
    """What floats in a network."""

    nodes: Array  # where floating patterns are fed
    spans: Array  # for each of them a matrix, whose range holds the directions to fix there
    idle: Array  # by node and conductor: a phase that nothing touches
    patterns: Array  # by node, conductor and pattern: enough of them to span all that can float at any one node

    @property
    def pattern(self) -> Array:
        """One voltage pattern, by node and conductor, in which all that can float has moved."""
        return self.patterns[..., 0]


@dataclass(frozen=True)
class _Wires:
    """The groups of conductors that lines connect, numbered from the far end."""

    of_conductor: Array  # by node and conductor
    nearest: Array  # for each wire its conductor nearest to a slack, or -1 if it reaches no bus
    stand_in: sparse.coo_array


def _node_ranks(grid: BalancedGrid) -> Array:
    """Rank the nodes by how few elements part each from a slack."""
    hop = np.full(len(grid.link_count), 1 + 1e-9, dtype=complex)
    distance = breadth_first(grid.topology.pattern, grid.link_count, hop, grid.slack_nodes)[1].real
    return np.lexsort((grid.topology.first_bus, distance)).argsort()


def _stand_in(size: int, parts: Iterable[tuple[Array, Array]]) -> sparse.coo_array:
    """Assemble elements' wires and square matrices. Dividing by a diagonal entry keeps L and C from cancelling."""
    entries = [(np.empty(0, complex), np.empty(0, int), np.empty(0, int))]
    for wires, y in parts:
        diagonal = np.einsum("eii->ei", y)
        largest = np.take_along_axis(diagonal, abs(diagonal).argmax(axis=1)[:, None], axis=1)
        element, i, j = (abs(y) > _NOISE * abs(largest[:, :, None])).nonzero()
        entries.append((y[element, i, j] / largest[element, 0], wires[element, i], wires[element, j]))
    values, rows, columns = map(np.concatenate, zip(*entries, strict=True))
    known = np.isfinite(values)
    return sparse.coo_array((values[known], (rows[known], columns[known])), shape=(size, size))


def _to_earth(y: Array, width: int) -> Array:
    """Return blocks as they are for voltages to earth."""
    return in_earth_frame(widened(y, width)) if width == 4 else y


def _charging(network: Network, name: str, width: int) -> Iterator[tuple[Array, Array]]:
    """Yield rows of lines or branches, and their shunt admittances at one end."""
    if name == "lines":
        rows = np.arange(len(network[name]))
        yield rows, line_pi_matrices(network, rows).y_end
    elif name == "branches":
        circuits = [stars(network, sequence)[name] for sequence in Sequence]
        rows = np.flatnonzero(circuits[Sequence.POSITIVE].closed.any(axis=1))
        for end in range(2):
            yield rows, widened(sequence_blocks([star.y_end[rows, end] for star in circuits]), width)


def _straight_and_coupling(network: Network, width: int) -> tuple[dict[str, Array], dict[str, Array]]:
    """Sort the elements: the closed conductors of those that run straight through, and the rows of the others."""
    grid = balanced_grid(network)
    closed = dict(closed_by_phase(network))
    coupling = {name: np.ones(len(port.y), bool) for name, port in grid.ports.items() if name.startswith("transform")}
    if "branches" in closed:  # a phase shift mixes the phases
        coupling["branches"] = abs(grid.ports["branches"].turns.imag).sum(axis=1) > 0
        closed["branches"] = closed["branches"] & ~coupling["branches"][:, None, None]
    if width == 4:
        if "sources" in closed:  # its voltages stand on the bus's neutral
            coupling["sources"] = np.ones(len(closed.pop("sources")), bool)
        closed = {name: np.pad(ends, ((0, 0), (0, 0), (0, 1))) for name, ends in closed.items()}
        if "lines" in closed:
            closed["lines"] = closed_conductors(network, width)
    return closed, coupling


@per_grid
def _wires(network: Network) -> _Wires:
    grid = balanced_grid(network)
    nodes = grid.topology.nodes
    width = neutrals(network).width
    closed, coupling = _straight_and_coupling(network, width)
    label = components(width * grid.topology.size, *straight_links(network, closed, width).T).reshape(-1, width)
    count = label.max() + 1
    parts = []
    for name, is_closed in closed.items():
        ends = label.ravel()[conductors_at_ends(network, name, width)]
        own = np.where(is_closed[:, 1], ends[:, 1], ends[:, 0])
        for rows, y in _charging(network, name, width):
            # A charged conductor that is open at both ends is a wire of its own.
            alone = ~is_closed[rows].any(axis=1) & (np.einsum("eii->ei", y) != 0)
            parts.append((np.where(alone, count - 1 + alone.cumsum().reshape(-1, width), own[rows]), y))
            count += alone.sum()
    for name, rows in coupling.items():
        side = width * nodes[name].shape[1]
        y = _to_earth(phase_blocks(network)[name][rows], width).swapaxes(2, 3).reshape(-1, side, side)
        parts.append((label[nodes[name][rows]].reshape(-1, side), y))
    rank = conductors_of(_node_ranks(grid), width).ravel()
    first = np.full(count, len(rank))
    np.minimum.at(first, label.ravel(), rank)
    order = np.argsort(-first, kind="stable")
    number = order.argsort()
    nearest = np.append(rank.argsort(), -1)[first[order]]
    return _Wires(number[label], nearest, _stand_in(count, ((number[wires], y) for wires, y in parts)))


def _factors(matrix: sparse.csc_array, diagonal: Array) -> sparse.linalg.SuperLU:
    shifted = matrix + sparse.diags_array(diagonal, format="csc")
    return sparse.linalg.splu(shifted, "NATURAL", 0.0, relax=1, panel_size=1, options={"SymmetricMode": True})


def _vanishing_pivots(matrix: sparse.csc_array, idle: Array) -> Array:
    pivots = []
    for shift in _SHIFTS:
        factors = _factors(matrix, idle + shift)
        pivots.append(abs(factors.U.diagonal()[factors.perm_c]))
    return pivots[1] > 10 * pivots[0]


def _tied_stand_in(network: Network, ties: Iterable[Tie]) -> sparse.csc_array:
    """Add the ties, and every earthing, to the stand-in of the elements between nodes."""
    wires = _wires(network)
    found = neutrals(network)
    parts = [(wires.of_conductor[tie.node], _to_earth(tie.y, found.width)) for tie in ties]
    if found.width == 4:
        earthed = wires.of_conductor[found.solid | (found.y_earthing != 0), NEUTRAL:]
        parts.append((earthed, np.ones((len(earthed), 1, 1))))
    return (wires.stand_in + _stand_in(len(wires.nearest), parts)).tocsc()


def _neutral_frame_pins(directions: Array, node: Array, solid: Array) -> Array:
    """Choose what to fix in a network with neutrals, from the floating patterns at the pinned nodes.

    Where a lone pattern moves the phases against the neutral, that is what is fixed: a loose neutral then lies in the
    middle of its phases, as any even load would put it.
    """
    is_alone = np.bincount(node)[node] == 1
    moves_phases = abs(directions[:, :NEUTRAL]).max(axis=1) > 1e-6 * abs(directions[:, NEUTRAL])
    directions[(is_alone & moves_phases) | solid[node], NEUTRAL] = 0
    return directions


def floating(network: Network, ties: Iterable[Tie]) -> Floating:
    """Find what floats when these ties hang on the network's nodes."""
    wires = _wires(network)
    wire = wires.of_conductor
    width = wire.shape[1]
    matrix = _tied_stand_in(network, ties)
    own = abs(matrix.diagonal())
    idle = (own == 0) & (np.bincount(wire.ravel(), minlength=len(own)) == 1)
    idle[wire[:, NEUTRAL:]] = False  # the phases are measured from the neutral, so it cannot just be left at 0
    scale = np.where(own == 0, 1, own) ** -0.5
    matrix.data *= scale[matrix.indices] * np.repeat(scale, np.diff(matrix.indptr))
    vanishing = _vanishing_pivots(matrix, idle)
    pinned = (vanishing & (wires.nearest >= 0)).nonzero()[0]
    if not len(pinned):
        nothing = np.zeros((*wire.shape, 1), dtype=complex)
        return Floating(pinned, np.empty((0, width, width), dtype=complex), idle[wire], nothing)
    node, conductor = np.divmod(wires.nearest[pinned], width)
    # Each pin is pulled in the pattern of its conductor, which shows its direction, and in as many mixed patterns.
    # The sizes differ, so that two patterns do not pass for one.
    pulls = np.zeros((len(own), 2 * width), dtype=complex)
    pulls[pinned, conductor] = 2 + np.cos(pinned)
    pulls[pinned, width] = 2 + np.cos(pinned)
    pulls[pinned, width + 1 :] = 2 * np.exp(1j * np.outer(pinned + 1, np.arange(1, width)))
    moved = scale[:, None] * _factors(matrix, 1.0 * (idle | vanishing)).solve(pulls / scale[:, None])
    directions = moved[wire[node], conductor[:, None]]
    patterns = moved[wire, width:]
    if width == 4:
        patterns = TO_NEUTRAL @ patterns * ~idle[wire][..., None]
        directions = directions @ TO_NEUTRAL.T * ~idle[wire[node]]
        directions = _neutral_frame_pins(directions, node, neutrals(network).solid)
    nodes, index = np.unique(node, return_inverse=True)
    spans = summed(index, directions[:, :, None] * directions[:, None, :].conj(), len(nodes))
    return Floating(nodes, spans, idle[wire], patterns)
