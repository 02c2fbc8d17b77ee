"""Steps for a grid that lacks some elements, from the factors of the whole grid.

With D the elements' share of the Jacobian J, and E picking the unknowns of their nodes, Woodbury's identity gives

    (J − E·D·Eᵀ)⁻¹·f = x + W·G·Eᵀ·x        x = J⁻¹·f        W = J⁻¹·E        G = (1 − D·Eᵀ·W)⁻¹·D

The rows of nodes that lose their supply stay as they are, or the matrix would be singular. Nothing depends on them.
"""

from collections import defaultdict
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from gridsolve.solver.grid.balanced import BalancedGrid
from gridsolve.solver.linalg.factor import BlockFactor
from gridsolve.solver.linalg.jit import kernel
from gridsolve.solver.linalg.lanes import WIDTH, empty_lanes
from gridsolve.solver.linalg.lanes_lu import solve_2x2
from gridsolve.solver.linalg.pattern import Pattern
from gridsolve.solver.methods.equations import BalancedState
from gridsolve.solver.methods.side_by_side import Compensation
from gridsolve.solver.model.table import Array

RowsByTable = Mapping[str, list[int]]
_EVERY_LANE = 2**WIDTH - 1


class Removals(NamedTuple):
    """By outage, over the terminals of its elements. All have as many, and whole groups of lanes are filled."""

    nodes: Array
    y: Array
    slots: Array
    links: Array  # 1 where two terminals are linked


def terminal_count(grid: BalancedGrid, outage: RowsByTable) -> int:
    return sum(len(rows) * grid.topology.nodes[name].shape[1] for name, rows in outage.items())


def removals(grid: BalancedGrid, outages: list[RowsByTable]) -> Removals:
    """The outages have the same `terminal_count`."""
    outages = outages + outages[-1:] * (-len(outages) % WIDTH)
    count, width = len(outages), terminal_count(grid, outages[0])
    found = Removals(
        np.empty((count, width), np.int64), *(np.zeros((count, width, width), t) for t in (complex, int, int))
    )
    elements: dict[str, list[tuple[int, int, int]]] = defaultdict(list)
    for case, outage in enumerate(outages):
        first = 0
        for name, row in ((name, row) for name, rows in outage.items() for row in rows):
            elements[name].append((case, first, row))
            first += grid.topology.nodes[name].shape[1]
    for name, places in elements.items():
        port, (cases, firsts, rows) = grid.ports[name], np.array(places).T
        terminals, linked = firsts[:, None] + np.arange(port.y.shape[1]), port.linked[rows]
        block = cases[:, None, None], terminals[:, :, None], terminals[:, None, :]
        found.nodes[cases[:, None], terminals] = grid.topology.nodes[name][rows]
        found.y[block], found.slots[block] = port.y[rows], grid.topology.slots[name][rows]
        found.links[block] = linked[:, :, None] & linked[:, None, :]
    return found


@kernel
def _solve_each(pattern: Pattern, lu: Array, right_sides: Array) -> None:
    for x in right_sides:
        solve_2x2(pattern, lu, x)


def _responses(base: BalancedState, factor: BlockFactor, nodes: Array) -> Array:
    """W, by group and by unknown of the nodes."""
    (count, width), size = nodes.shape, len(base.v)
    responses, unknown = empty_lanes(count // WIDTH, 2 * width, size, 2), np.arange(2 * width)
    group, at = np.divmod(np.arange(count)[:, None], WIDTH)
    responses.fill(0)
    responses[group, unknown, nodes[:, unknown // 2], unknown % 2, at] = 1
    _solve_each(base.equations.pattern, factor.lu, responses.reshape(-1, size, 2, WIDTH))
    return responses


@kernel
def _spread_supply(pattern: Pattern, slacks: Array, passable: Array, reached: Array) -> None:
    """By group, with a bit for each lane. A node is visited again whenever more lanes reach it."""
    starts, columns, diagonal = pattern
    queue = np.empty(WIDTH * len(diagonal) + len(slacks), np.uint32)
    for group in range(len(reached)):
        head, tail, own = 0, len(slacks), reached[group]
        for at in range(len(slacks)):
            queue[at], own[slacks[at]] = slacks[at], _EVERY_LANE
        while head < tail:
            i = queue[head]
            head += 1
            for slot in range(starts[i], starts[i + 1]):
                k = columns[slot]
                joined = own[k] | (own[i] & passable[group, slot])
                if joined != own[k]:
                    own[k], queue[tail] = joined, k
                    tail += 1


def _supplied(grid: BalancedGrid, removed: Removals) -> Array:
    """By group, in lanes by node: 1 or 0."""
    count = len(removed.nodes)
    slots, links = removed.slots.reshape(count, -1), removed.links.reshape(count, -1)
    lost = np.einsum("cik,ck->ci", slots[:, :, None] == slots[:, None, :], links)
    cases, entries = ((lost > 0) & (lost == grid.link_count[slots])).nonzero()
    passable = np.tile(np.uint8(_EVERY_LANE) * (grid.link_count > 0), (count // WIDTH, 1))
    np.bitwise_and.at(passable, (cases // WIDTH, slots[cases, entries]), ~(1 << cases % WIDTH).astype(np.uint8))
    reached = np.zeros((count // WIDTH, grid.topology.size), np.uint8)
    _spread_supply(grid.topology.pattern, grid.slack_nodes, passable, reached)
    return np.unpackbits(reached, axis=1, bitorder="little").reshape(len(reached), -1, WIDTH).astype(float)


def _share_of_jacobian(v: Array, y: Array) -> Array:
    """As in `newton.py`, by outage and with P and Q, and θ and ln|V|, alternating."""
    t = v[:, :, None] * (y * v[:, None, :]).conj()
    own = t.sum(axis=2)[:, :, None] * np.eye(v.shape[1])
    by_unknown = np.stack([1j * (own - t), own + t], axis=-1)
    return np.stack([by_unknown.real, by_unknown.imag], axis=2).reshape(len(v), 2 * v.shape[1], -1)


def compensation(grid: BalancedGrid, base: BalancedState, factor: BlockFactor, removed: Removals) -> Compensation:
    nodes, (count, width) = removed.nodes, removed.nodes.shape
    responses, supplied = _responses(base, factor, nodes), _supplied(grid, removed)
    group, at = np.divmod(np.arange(count)[:, None], WIDTH)
    unknown = (base.equations.unknowns[nodes][:, :, None] > np.arange(2)).reshape(count, -1)
    counted = unknown * np.repeat(supplied[group, nodes, at], 2, axis=1)
    d = _share_of_jacobian(base.v[nodes], removed.y) * counted[:, :, None] * unknown[:, None, :]
    w = responses[group, :, nodes, :, at].swapaxes(2, 3).reshape(d.shape)
    matrices = np.eye(2 * width) - d @ w
    matrices[~(abs(np.linalg.det(matrices)) > 0)] = np.eye(2 * width)  # such a case will not converge, and is left
    gains = np.linalg.solve(matrices, d)
    same_node = nodes[:, :, None] == nodes[:, None, :]
    return Compensation(nodes, same_node @ removed.y, gains, responses, supplied)
