"""The voltages that nothing decides: a section without earth, a loose end, a phase that a bus does not have.

They are the null space of Y, but next to a link of a microhm rounding would hide it. So it is sought in a stand-in
with the same null space: conductors that lines connect are one wire, and every other element is scaled to size 1.
Eliminating the wires from the far end, each floating pattern shows as a pivot that vanishes where it is fed.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from gridsolve.solver.elements.line_admittance import pi_matrices
from gridsolve.solver.elements.star import Sequence
from gridsolve.solver.grid.balanced import BalancedGrid, balanced_grid
from gridsolve.solver.grid.conductors import (
    closed_by_phase,
    conductors_of,
    phase_blocks,
    sequence_blocks,
    straight_links,
)
from gridsolve.solver.grid.topology import components, stars
from gridsolve.solver.linalg import sparse
from gridsolve.solver.linalg.pattern import spread, summed
from gridsolve.solver.model.network import Network, per_grid
from gridsolve.solver.model.table import Array

_NOISE = 1e-13
# With each of these on the unit diagonal in turn, a pivot that grows along with them is nothing else.
_SHIFTS = (1e-13, 1e-11)


class Tie(NamedTuple):
    """Admittances on single nodes, or anything that is 0 for the same voltages."""

    node: Array
    y: Array  # 3×3

    def evened(self) -> Tie:
        """With the same null space, and nothing in it that could cancel or drown the rest."""
        rows = self.y.any(axis=(1, 2)) & np.isfinite(self.y).all(axis=(1, 2))
        _, sizes, directions = np.linalg.svd(self.y[rows])
        directions *= (sizes > _NOISE * sizes[:, :1])[:, :, None]
        return Tie(self.node[rows], directions.conj().swapaxes(1, 2) @ directions)


@dataclass(frozen=True)
class Floating:
    nodes: Array  # where floating patterns are fed
    spans: Array  # for each of them, 3×3: its range holds those patterns
    idle: Array  # by node and phase: a conductor that nothing touches
    pattern: Array  # by node and phase: one voltage pattern in which all that can float has moved


@dataclass(frozen=True)
class _Wires:
    """Numbered from the far end."""

    of_conductor: Array  # by node and phase
    nearest: Array  # for each wire its conductor nearest to a slack, or -1 if it reaches no bus
    stand_in: sparse.coo_array


def _node_ranks(grid: BalancedGrid) -> Array:
    """By how few elements part each node from a slack."""
    hop = np.full(len(grid.link_count), 1 + 1e-9, dtype=complex)
    distance = spread(grid.topology.pattern, grid.link_count, hop, grid.slack_nodes)[1].real
    return np.lexsort((grid.topology.first_bus, distance)).argsort()


def _stand_in(size: int, parts: Iterable[tuple[Array, Array]]) -> sparse.coo_array:
    """From elements' square matrices and their wires. Dividing by a diagonal entry keeps L and C from cancelling."""
    entries = [(np.empty(0, complex), np.empty(0, int), np.empty(0, int))]
    for wires, y in parts:
        diagonal = np.einsum("eii->ei", y)
        largest = np.take_along_axis(diagonal, abs(diagonal).argmax(axis=1)[:, None], axis=1)
        element, i, j = (abs(y) > _NOISE * abs(largest[:, :, None])).nonzero()
        entries.append((y[element, i, j] / largest[element, 0], wires[element, i], wires[element, j]))
    values, rows, columns = map(np.concatenate, zip(*entries, strict=True))
    known = np.isfinite(values)
    return sparse.coo_array((values[known], (rows[known], columns[known])), shape=(size, size))


def _charging(network: Network, name: str) -> Iterator[tuple[Array, Array]]:
    """The rows that have shunts, and those at one end."""
    circuits = [stars(network, each)[name] for each in Sequence]
    if name == "lines":
        rows = np.arange(len(network[name]))
        yield rows, pi_matrices(network, circuits, rows, 3).y_end
    for end in range(2 if name == "branches" else 0):
        rows = np.flatnonzero(circuits[1].closed.any(axis=1))
        yield rows, sequence_blocks([star.y_end[rows, end] for star in circuits])


@per_grid
def _wires(network: Network) -> _Wires:
    grid, closed = balanced_grid(network), dict(closed_by_phase(network))
    nodes, blocks = grid.topology.nodes, phase_blocks(network)
    coupling = {name: np.ones(len(nodes[name]), bool) for name in blocks if name.startswith("transformers")}
    if "branches" in closed:  # a phase shift mixes the phases
        coupling["branches"] = shifting = abs(grid.ports["branches"].turns.imag).sum(axis=1) > 0
        closed["branches"] = closed["branches"] & ~shifting[:, None, None]
    label = components(3 * grid.topology.size, *straight_links(network, closed).T).reshape(-1, 3)
    count, parts = label.max() + 1, []
    for name in (name for name in closed if name != "sources"):
        ends, loose = label[nodes[name]], closed[name].sum(axis=1) == 0
        own = np.where(closed[name][:, 1], ends[:, 1], ends[:, 0])
        for rows, y in _charging(network, name):
            alone = loose[rows] & (np.einsum("eii->ei", y) != 0)
            parts.append((np.where(alone, count - 1 + alone.cumsum().reshape(-1, 3), own[rows]), y))
            count += alone.sum()
    for name, rows in coupling.items():
        width = 3 * nodes[name].shape[1]
        y = blocks[name][rows].swapaxes(2, 3).reshape(-1, width, width)
        parts.append((label[nodes[name][rows]].reshape(-1, width), y))
    rank = conductors_of(_node_ranks(grid)).ravel()
    first = np.full(count, len(rank))
    np.minimum.at(first, label.ravel(), rank)
    order = np.argsort(-first, kind="stable")
    number, nearest = order.argsort(), np.append(rank.argsort(), -1)[first[order]]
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


def floating(network: Network, ties: Iterable[Tie]) -> Floating:
    wires = _wires(network)
    wire, size = wires.of_conductor, len(wires.nearest)
    matrix = (wires.stand_in + _stand_in(size, ((wire[tie.node], tie.y) for tie in ties))).tocsc()
    own = abs(matrix.diagonal())
    idle, scale = (own == 0) & (np.bincount(wire.ravel(), minlength=size) == 1), np.where(own == 0, 1, own) ** -0.5
    matrix.data *= scale[matrix.indices] * np.repeat(scale, np.diff(matrix.indptr))
    vanishing = _vanishing_pivots(matrix, idle)
    pinned = (vanishing & (wires.nearest >= 0)).nonzero()[0]
    node, phase = np.divmod(wires.nearest[pinned], 3)
    # A pattern for the pins on each phase. Their sizes differ, so that two patterns do not pass for one.
    pulls = np.zeros((size, 3), dtype=complex)
    pulls[pinned, phase] = (2 + np.cos(pinned)) / scale[pinned]
    patterns = scale[:, None] * _factors(matrix, 1.0 * (idle | vanishing)).solve(pulls) if len(pinned) else pulls
    there = patterns[wire[node], phase[:, None]]
    nodes, index = np.unique(node, return_inverse=True)
    spans = summed(index, there[:, :, None] * there[:, None, :].conj(), len(nodes))
    return Floating(nodes, spans, idle[wire], patterns.sum(axis=1)[wire])
