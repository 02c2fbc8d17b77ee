"""What many outages take away from a grid: admittances, their share of the Jacobian, and the supply of some nodes.

The nodes that lose their supply keep their rows of the Jacobian, which would otherwise be singular. No live node's
row refers to them any more, so whatever values they take do no harm.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from gridsolve.solver.grid.balanced import BalancedGrid
from gridsolve.solver.linalg.jit import inlined, kernel
from gridsolve.solver.linalg.lanes import WIDTH, groups_of
from gridsolve.solver.linalg.pattern import Pattern, mark_reached
from gridsolve.solver.model.table import Array


class TakenOut(NamedTuple):
    """The rows of one table that are out of service, each with the case in which it is. The cases do not fall."""

    cases: Array
    rows: Array


class LostElements(NamedTuple):
    """The elements that the cases lack, case after case. Each has room for three terminals."""

    first: Array  # by case, with whole groups of lanes, and with one more entry for the end of the last
    nodes: Array  # by element and terminal; −1 for a terminal that it does not have
    y: Array  # by element: the admittances between its terminals
    jacobian: Array  # by element: its share of the Jacobian, with two unknowns for each terminal


class ElementsByCase:
    """Lays out the data of some rows of several tables as one list of elements, in the order of their cases."""

    def __init__(self, rows: Mapping[str, TakenOut], nodes: Mapping[str, Array], count: int) -> None:
        """`nodes` are by table, row and terminal. Tables that it lacks are passed over."""
        self._rows = {name: each.rows for name, each in rows.items() if name in nodes}
        cases = np.concatenate([np.empty(0, dtype=np.int64), *(rows[name].cases for name in self._rows)])
        self._order = np.argsort(cases, kind="stable")
        self.cases = cases[self._order]
        self.first = np.searchsorted(self.cases, np.arange(groups_of(count) * WIDTH + 1))
        self.nodes = self.laid_out(nodes, (3,), np.int64, blank=-1)

    def laid_out(self, values: Mapping[str, Array], shape: tuple[int, ...], dtype: type, blank: int = 0) -> Array:
        """From values by table and row, each filled up to `shape` with `blank`. A table may be missing."""
        found: Array = np.full((len(self._order), *shape), blank, dtype)
        end = 0
        for name, rows in self._rows.items():
            end += len(rows)
            if name in values:
                found[(slice(end - len(rows), end), *map(slice, values[name].shape[1:]))] = values[name][rows]
        return found[self._order]


def share_of_jacobian(v: Array, y: Array) -> Array:
    """As in `newton.py`, by element and with P and Q, and θ and ln|V|, alternating."""
    t = v[:, :, None] * (y * v[:, None, :]).conj()
    own = t.sum(axis=2)[:, :, None] * np.eye(v.shape[1])
    by_unknown = np.stack([1j * (own - t), own + t], axis=-1)
    return np.stack([by_unknown.real, by_unknown.imag], axis=2).reshape(len(v), 2 * v.shape[1], 2 * v.shape[1])


def where_it_counts(jacobian: Array, elements: ElementsByCase, is_free: Array, energized: Array) -> Array:
    """A `share_of_jacobian` without the slacks' rows and columns, and without the rows of nodes that are dead."""
    cases = np.minimum(elements.cases, len(energized) - 1)[:, None]
    columns = np.repeat(is_free[elements.nodes], 2, axis=1)
    rows = columns & np.repeat(energized[cases, elements.nodes], 2, axis=1)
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


class _LostLinks(NamedTuple):
    """As `LostElements`: the slots between each element's terminals, and 1 where it links the two."""

    first: Array
    slots: Array
    links: Array


@inlined
def _add_links(link_count: Array, lost: _LostLinks, case: int, sign: int) -> None:
    for element in range(lost.first[case], lost.first[case + 1]):
        for i in range(3):
            for j in range(3):
                link_count[lost.slots[element, i, j]] += sign * lost.links[element, i, j]


@kernel
def _cut_off(
    pattern: Pattern, link_count: Array, slack_nodes: Array, tree: _SearchTree, lost: _LostLinks, live: Array
) -> bool:
    """Clear `live`, which is by case, at the nodes that lose their supply. Returns whether any does."""
    any_dead, queue = False, np.empty(len(tree.order) + len(slack_nodes) + 1, np.uint32)
    for case in range(len(live)):
        _add_links(link_count, lost, case, -1)
        cuts, child = 0, -1
        for element in range(lost.first[case], lost.first[case + 1]):
            for i, j in ((0, 1), (0, 2), (1, 2)):
                if lost.links[element, i, j] and link_count[lost.slots[element, i, j]] == 0:
                    one, other = pattern.columns[lost.slots[element, i, j]], pattern.columns[lost.slots[element, j, i]]
                    cuts += 1
                    if tree.parent[one] == other:
                        child = one
                    elif tree.parent[other] == one:
                        child = other
        if cuts > 1:
            for node in range(live.shape[1]):
                live[case, node] = False
            for index, node in enumerate(slack_nodes):
                live[case, node], queue[index] = True, node
            mark_reached(pattern, link_count, live[case], queue, len(slack_nodes))
            any_dead = True
        elif child >= 0 and tree.lowest[child] >= tree.first[child]:
            for place in range(tree.first[child], tree.end[child]):
                live[case, tree.order[place]] = False
            any_dead = True
        _add_links(link_count, lost, case, 1)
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

    def energized(self, elements: ElementsByCase, count: int) -> Array:
        """By case and node, or in one row for all cases if none cuts anything off."""
        grid, live = self._grid, np.tile(self._grid.energized, (count, 1))
        slots = elements.laid_out(grid.topology.slots, (3, 3), np.int64)
        lost = _LostLinks(elements.first, slots, elements.laid_out(self._links, (3, 3), np.int32))
        any_dead = _cut_off(grid.topology.pattern, grid.link_count.copy(), grid.slack_nodes, self._tree, lost, live)
        return live if any_dead else live[:1]
