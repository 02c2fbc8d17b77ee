"""The interfaces' limits in the AC optimal flow, as rows h ≤ 0 of x = (θ, ln|V|).

An interface's flow is Re Σ m, with a term m = w·V_i·conj(y·V_k) for each member's terminal i and each of that
element's terminals k. A term is an exponential of ln|V_i| + ln|V_k| + j(θ_i − θ_k). With a the coefficients of that
exponent, its gradient is m·a and its Hessian is m·a·aᵀ.
"""

from __future__ import annotations

import numpy as np

from gridsolve.solver.grid.balanced import BalancedGrid
from gridsolve.solver.linalg import sparse
from gridsolve.solver.methods.terminals import Terminals
from gridsolve.solver.model.table import Array
from gridsolve.solver.study.restrictions import Restrictions

# The coefficients a, for the nodes i and k and for θ and ln|V| of each.
_EXPONENT = np.array([[1j, 1], [-1j, 1]])


class InterfaceRows:
    """One row for each limit of each interface. There is at least one."""

    def __init__(self, restrictions: list[Restrictions], grid: BalancedGrid, per_pu: float) -> None:
        terminals = Terminals(grid)
        members = sparse.vstack([each.sign * each.flow_weights(terminals) for each in restrictions]).tocoo()
        admittances = terminals.matrix({name: port.y for name, port in grid.ports.items()}, width=1)
        terms = admittances[members.col].tocoo()
        self._row = members.row[terms.row]
        self._nodes = np.column_stack([terminals.node[members.col[terms.row]], terms.col])
        self._coefficient = members.data[terms.row] * per_pu * terms.data.conj()
        self._slots = grid.topology.pattern.slots(self._nodes[:, :, None], self._nodes[:, None, :])
        self._bound = np.concatenate([each.sign * each.bound for each in restrictions])
        self.count = len(self._bound)
        self.steepness = self._by_row(abs(self._coefficient) ** 2)

    def _by_row(self, by_term: Array) -> Array:
        return np.bincount(self._row, by_term, self.count)

    def _terms(self, v: Array) -> Array:
        return self._coefficient * v[self._nodes[:, 0]] * v[self._nodes[:, 1]].conj()

    def depend_on(self, free: Array) -> Array:
        """Mark the rows that some free unknown moves."""
        return self._by_row((self._coefficient != 0) & free[self._nodes].any(axis=(1, 2))) > 0

    def values(self, v: Array) -> Array:
        return self._by_row(self._terms(v).real) - self._bound

    def jacobian(self, v: Array, multipliers: Array, hessian: Array) -> sparse.csr_array:
        """Return the rows' gradients, and add their Hessians, times their multipliers, to `hessian`."""
        terms = self._terms(v)
        weighted = multipliers[self._row] * terms
        np.add.at(hessian, self._slots, np.einsum("t,ia,kb->tikab", weighted, _EXPONENT, _EXPONENT).real)
        gradients = (terms[:, None, None] * _EXPONENT).real
        columns = 2 * self._nodes[:, :, None] + np.arange(2)
        entries = (gradients.ravel(), (np.repeat(self._row, 4), columns.ravel()))
        return sparse.csr_array(entries, shape=(self.count, 2 * len(v)))
