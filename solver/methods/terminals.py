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
    """Those of all elements between nodes, numbered table by table and element by element."""

    def __init__(self, grid: BalancedGrid) -> None:
        self._nodes, self._size = grid.topology.nodes, grid.topology.size
        self.numbers: dict[str, Array] = {}  # by table: element, terminal
        self.count = 0
        for name, nodes in self._nodes.items():
            self.numbers[name] = self.count + np.arange(nodes.size).reshape(nodes.shape)
            self.count += nodes.size
        self.node = self.flat(self._nodes)
        # Without losses, the flow at an element's last terminal is minus the sum of the others, its "carriers".
        self.last = self.flat({name: own[:, -1:] + 0 * own for name, own in self.numbers.items()})

    def flat(self, by_table: Mapping[str, Array]) -> Array:
        return np.concatenate([np.empty(0, np.int64), *(by_table[name].ravel() for name in self.numbers)])

    def at_nodes(self) -> sparse.csr_array:
        """Sums what is given by terminal."""
        entries = (np.ones(self.count), (self.node, np.arange(self.count)))
        return sparse.csr_array(entries, shape=(self._size, self.count))

    def matrix(self, blocks: Mapping[str, Array], width: int) -> sparse.csr_array:
        """A row a terminal and `width` columns a node; `blocks` run over element, terminal, terminal and those."""
        columns, lengths = {}, {}
        for name, nodes in self._nodes.items():
            own = (width * nodes[:, :, None] + np.arange(width)).reshape(len(nodes), 1, -1)
            columns[name], lengths[name] = np.repeat(own, nodes.shape[1], axis=1), np.full(nodes.shape, own.shape[2])
        starts = np.append(0, np.cumsum(self.flat(lengths)))
        return sparse.csr_array((self.flat(blocks) * 1.0, self.flat(columns), starts), (self.count, width * self._size))


def terminal_power(y: Array, v: Array, terminal: int) -> Array:
    """`y` are the elements' ports, and `v` the voltages at their terminals."""
    return v[:, terminal] * (y[:, terminal] * v).sum(axis=1).conj()


def terminal_power_gradient(y: Array, v: Array, terminal: int) -> Array:
    """By element, terminal and unknown."""
    terms = v[:, terminal, None] * (y[:, terminal] * v).conj()
    gradient = terms[:, :, None] * np.array([-1j, 1])
    gradient[:, terminal] += terms.sum(axis=1)[:, None] * np.array([1j, 1])
    return gradient
