"""The power into an element at one terminal, and how it changes with the voltages.

With t_k = V_i·conj(y_k·V_k) and S = Σ t_k:   ∂S/∂θ_k = −j·t_k + δ_ik·j·S,   ∂S/∂ln|V_k| = t_k + δ_ik·S
"""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from gridsolve.solver.grid.balanced import BalancedGrid
from gridsolve.solver.linalg import sparse
from gridsolve.solver.model.table import Array


class Terminals:
    """The terminals of all elements between nodes, numbered table by table and element by element."""

    def __init__(self, grid: BalancedGrid) -> None:
        self._nodes = grid.topology.nodes
        self._size = grid.topology.size
        self.numbers: dict[str, Array] = {}  # by table: element, terminal
        self.count = 0
        for name, nodes in self._nodes.items():
            self.numbers[name] = self.count + np.arange(nodes.size).reshape(nodes.shape)
            self.count += nodes.size
        self.node = self.flat(self._nodes)
        # Without losses, the flow at an element's last terminal is minus the sum of the others, its "carriers".
        self.last = self.flat({name: own[:, -1:] + 0 * own for name, own in self.numbers.items()})

    def flat(self, by_table: Mapping[str, Array]) -> Array:
        """Return values that are by table, element and terminal in the order of the terminals' numbers."""
        return np.concatenate([np.empty(0, np.int64), *(by_table[name].ravel() for name in self.numbers)])

    def picking(self, numbers: Array) -> sparse.csr_array:
        """Return the matrix that picks these terminals out of values by terminal."""
        starts = np.arange(len(numbers) + 1)
        return sparse.csr_array((np.ones(len(numbers)), numbers, starts), shape=(len(numbers), self.count))

    def at_nodes(self) -> sparse.csr_array:
        """Return the matrix that adds up values by terminal to values by node."""
        entries = (np.ones(self.count), (self.node, np.arange(self.count)))
        return sparse.csr_array(entries, shape=(self._size, self.count))

    def matrix(self, blocks: Mapping[str, Array], width: int) -> sparse.csr_array:
        """Return the elements' blocks as one matrix, with a row for each terminal and `width` columns for each node.

        A table's `blocks` run over element, terminal, the terminal whose node they multiply, and those columns.
        """
        columns = {}
        lengths = {}
        for name, nodes in self._nodes.items():
            own = (width * nodes[:, :, None] + np.arange(width)).reshape(len(nodes), 1, -1)
            columns[name] = np.repeat(own, nodes.shape[1], axis=1)
            lengths[name] = np.full(nodes.shape, own.shape[2])
        starts = np.append(0, np.cumsum(self.flat(lengths)))
        return sparse.csr_array((self.flat(blocks) * 1.0, self.flat(columns), starts), (self.count, width * self._size))


def terminal_power(y: Array, v: Array, terminal: int) -> Array:
    """Return the power into one terminal of each element, from its admittances `y` and its terminals' voltages `v`."""
    return v[:, terminal] * (y[:, terminal] * v).sum(axis=1).conj()


def terminal_power_gradient(y: Array, v: Array, terminal: int) -> Array:
    """Return the derivatives of `terminal_power` by θ and ln|V|. The axes are element, terminal and those two."""
    terms = v[:, terminal, None] * (y[:, terminal] * v).conj()
    gradient = terms[:, :, None] * np.array([-1j, 1])
    gradient[:, terminal] += terms.sum(axis=1)[:, None] * np.array([1j, 1])
    return gradient
