"""What many outages take away from a grid: admittances, their share of the Jacobian, and the supply of some nodes.

The nodes that lose their supply keep their rows of the Jacobian, which would otherwise be singular. No live node's
row refers to them any more, so whatever values they take do no harm.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from gridsolve.solver.grid.balanced import BalancedGrid
from gridsolve.solver.linalg.jit import kernel
from gridsolve.solver.linalg.lanes import WIDTH, groups_of
from gridsolve.solver.linalg.pattern import Pattern, mark_reached
from gridsolve.solver.model.table import Array


class TakenOut(NamedTuple):
    """The rows of one table that are out of service, each with the case in which it is. The cases do not fall."""

    cases: Array
    rows: Array


class LostElements(NamedTuple):
    """By case, over the terminals of the elements that it lacks. The cases fill whole groups of lanes."""

    nodes: Array  # −1 where a case has fewer terminals than the others
    y: Array  # the admittances between those terminals
    jacobian: Array  # their share of the Jacobian, with two unknowns for each terminal


class Terminals:
    """Numbers the terminals of each case's lost elements, so that their data can be laid out by case."""

    def __init__(self, outages: Mapping[str, TakenOut], nodes: Mapping[str, Array], count: int) -> None:
        """`nodes` are by table, row and terminal. Tables that it lacks are passed over."""
        used = np.zeros(groups_of(count) * WIDTH, dtype=np.int64)
        self._outages = {name: taken_out for name, taken_out in outages.items() if name in nodes}
        self._places = {}
        for name, (cases, _) in self._outages.items():
            width = nodes[name].shape[1]
            earlier_rows = np.arange(len(cases)) - np.searchsorted(cases, cases)
            self._places[name] = (used[cases] + width * earlier_rows)[:, None] + np.arange(width)
            used += width * np.bincount(cases, minlength=len(used))
        self._shape = len(used), int(used.max())
        self.nodes = self.by_terminal(nodes, -1, np.int64)

    def by_terminal(self, values: Mapping[str, Array], blank: float, dtype: type) -> Array:
        """From values by table, row and terminal."""
        laid_out: Array = np.full(self._shape, blank, dtype)
        for name, (cases, rows) in self._outages.items():
            laid_out[cases[:, None], self._places[name]] = values[name][rows]
        return laid_out

    def by_pair(self, blocks: Mapping[str, Array], dtype: type) -> Array:
        """From a square block for each row of each table. A table that `blocks` lacks counts as 0."""
        laid_out: Array = np.zeros((*self._shape, self._shape[1]), dtype)
        for name, (cases, rows) in self._outages.items():
            if name in blocks:
                places = self._places[name]
                laid_out[cases[:, None, None], places[:, :, None], places[:, None, :]] = blocks[name][rows]
        return laid_out


def share_of_jacobian(v: Array, y: Array) -> Array:
    """As in `newton.py`, by case and with P and Q, and θ and ln|V|, alternating."""
    t = v[:, :, None] * (y * v[:, None, :]).conj()
    own = t.sum(axis=2)[:, :, None] * np.eye(v.shape[1])
    by_unknown = np.stack([1j * (own - t), own + t], axis=-1)
    return np.stack([by_unknown.real, by_unknown.imag], axis=2).reshape(len(v), 2 * v.shape[1], 2 * v.shape[1])


def where_it_counts(jacobian: Array, nodes: Array, is_free: Array, energized: Array) -> Array:
    """A `share_of_jacobian` without the slacks' rows and columns, and without the rows of nodes that are dead."""
    cases = np.minimum(np.arange(len(nodes)), len(energized) - 1)[:, None]
    columns = np.repeat(is_free[nodes], 2, axis=1)
    rows = columns & np.repeat(energized[cases, nodes], 2, axis=1)
    return jacobian * (rows[:, :, None] & columns[:, None, :])


class _SearchTree(NamedTuple):
    """A depth-first search from the slacks. A node's subtree is the nodes `order[first:end]`."""

    order: Array
    parent: Array  # by node, as are the rest
    first: Array
    end: Array
    lowest: Array  # the least `first` that its subtree reaches without the link to its parent; −1 if it has a slack


@kernel
def _search(pattern: Pattern, link_count: Array, slack_nodes: Array, tree: _SearchTree) -> None:
    """Tarjan's search for bridges."""
    order, parent, first, end, lowest = tree
    next_slot, count = pattern.starts.astype(np.int64), 0
    for root in slack_nodes:
        node = root if first[root] < 0 else -1
        while node >= 0:
            if first[node] < 0:
                order[count], first[node] = node, count
                lowest[node] = min(lowest[node], count)
                count += 1
            slot = next_slot[node]
            if slot == pattern.starts[node + 1]:
                end[node] = count
                if parent[node] >= 0:
                    lowest[parent[node]] = min(lowest[parent[node]], lowest[node])
                node = parent[node]
                continue
            next_slot[node] += 1
            other = np.int64(pattern.columns[slot])
            if link_count[slot] and first[other] < 0:
                parent[other] = node
                node = other
            elif link_count[slot] and other != parent[node]:
                lowest[node] = min(lowest[node], first[other])


@kernel
def _cut_off(
    pattern: Pattern, link_count: Array, slack_nodes: Array, tree: _SearchTree, slots: Array, links: Array, live: Array
) -> bool:
    """Clear `live`, which is by case, at the nodes that lose their supply. Returns whether any does."""
    any_dead, queue = False, np.empty(len(tree.order) + len(slack_nodes) + 1, np.uint32)
    for case in range(len(live)):
        cuts, child = 0, -1
        for i in range(slots.shape[1]):
            for j in range(slots.shape[1]):
                link_count[slots[case, i, j]] -= links[case, i, j]
        for i in range(slots.shape[1]):
            for j in range(i):
                if links[case, i, j] and link_count[slots[case, i, j]] == 0:
                    one, other = pattern.columns[slots[case, i, j]], pattern.columns[slots[case, j, i]]
                    cuts += 1
                    child = one if tree.parent[one] == other else other if tree.parent[other] == one else -1
        if cuts > 1:
            live[case] = False
            for index, node in enumerate(slack_nodes):
                live[case, node], queue[index] = True, node
            mark_reached(pattern, link_count, live[case], queue, len(slack_nodes))
            any_dead = True
        elif child >= 0 and tree.lowest[child] >= tree.first[child]:
            for place in range(tree.first[child], tree.end[child]):
                live[case, tree.order[place]] = False
            any_dead = True
        for i in range(slots.shape[1]):
            for j in range(slots.shape[1]):
                link_count[slots[case, i, j]] += links[case, i, j]
    return any_dead


class Supply:
    """Tells which nodes of a grid are still energized after outages.

    One lost link cuts nodes off only if it is a bridge of the graph, and then they are a subtree of the search.
    """

    def __init__(self, grid: BalancedGrid) -> None:
        self._grid, size = grid, grid.topology.size
        self._tree = _SearchTree._make([*np.full((4, size), -1), np.full(size, size)])
        self._tree.lowest[grid.slack_nodes] = -1
        _search(grid.topology.pattern, grid.link_count, grid.slack_nodes, self._tree)
        self._links = {name: port.linked[:, :, None] & port.linked[:, None, :] for name, port in grid.ports.items()}

    def energized(self, terminals: Terminals, count: int) -> Array:
        """By case and node, or in one row for all cases if none cuts anything off."""
        grid, live = self._grid, np.tile(self._grid.energized, (count, 1))
        slots, links = terminals.by_pair(grid.topology.slots, np.int64), terminals.by_pair(self._links, np.int32)
        pattern = grid.topology.pattern
        any_dead = _cut_off(pattern, grid.link_count.copy(), grid.slack_nodes, self._tree, slots, links, live)
        return live if any_dead else live[:1]
