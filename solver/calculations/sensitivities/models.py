"""The linear model of a solved flow.

A small change ΔS of the injections moves the unknowns by Δx = J⁻¹·ΔS. The changes of flows and losses follow from Δx.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np

from gridsolve.solver.errors import CalculationFailed
from gridsolve.solver.flows.balanced import BalancedFlow
from gridsolve.solver.flows.controls.distributed_slack import DistributedSlack
from gridsolve.solver.flows.positive_sequence import PositiveSequenceFlow
from gridsolve.solver.linalg import sparse
from gridsolve.solver.linalg.factor import Factor, SingularMatrix, factorize
from gridsolve.solver.linalg.many_sides import solve_many
from gridsolve.solver.methods.distribution_factors import SIDES_AT_ONCE, DistributionFactors
from gridsolve.solver.methods.equations import SlackShares
from gridsolve.solver.methods.newton import jacobian
from gridsolve.solver.methods.terminals import Terminals, terminal_power_gradient
from gridsolve.solver.model.table import Array
from gridsolve.solver.study.progress import report_progress


@dataclass(frozen=True)
class Linearized:
    """A flow to first order, in per unit.

    Each node has `width` unknowns: θ, and in AC also ln|V|. It has as many injections: P, and in AC also Q.
    """

    width: int
    free: Array  # by node and unknown: whether it can move, as no set point fixes it
    terminals: Terminals
    power: sparse.csr_array  # the derivative of the power into each terminal, by unknown
    solve: Callable[[Array, bool], Array]  # solves for each column, with J transposed if asked
    slack_shares: SlackShares | None

    def unit(self, nodes: Array, part: int) -> sparse.csr_array:
        """Return a matrix with a row for each node, which picks that unknown or injection."""
        entries = (np.ones(len(nodes)), nodes * self.width + part, np.arange(len(nodes) + 1))
        return sparse.csr_array(entries, shape=(len(nodes), self.free.size))

    def _through(self, outputs: sparse.csr_array, inputs: sparse.csr_array) -> Array:
        """Return outputs · J⁻¹ · inputsᵀ, with a substitution for each output or each input, whichever are fewer."""
        factors = np.empty((outputs.shape[0], inputs.shape[0]))
        free = sparse.diags_array(self.free.ravel().astype(float))
        transposed = outputs.shape[0] < inputs.shape[0]
        many = (inputs if transposed else outputs) @ free
        few = (outputs if transposed else inputs) @ free
        filled = factors.T if transposed else factors
        for first in range(0, few.shape[0], SIDES_AT_ONCE):
            report_progress(first / few.shape[0])
            some = slice(first, first + SIDES_AT_ONCE)
            filled[:, some] = many @ self.solve(few[some].T.toarray(order="C"), transposed)
        return factors

    def factors(self, outputs: sparse.csr_array, inputs: sparse.csr_array) -> Array:
        """Return the change of each output for each pattern of injections.

        A distributed slack adds an input for each island, its shares, and an output that must vanish: what is left
        for the island's reference node. Eliminating the two gives the factors.
        """
        if self.slack_shares is None:
            return self._through(outputs, inputs)
        references, island, share = self.slack_shares
        count = outputs.shape[0]
        nodes = np.arange(len(island))
        shares = sparse.csr_array((share, (island, nodes)), shape=(len(references), len(nodes))) @ self.unit(nodes, 0)
        leaving = self.terminals.at_nodes()[references] @ self.power.real
        inputs = sparse.vstack([inputs, shares], format="csr")
        both = self._through(sparse.vstack([outputs, leaving], format="csr"), inputs)
        both[count:] -= (self.unit(references, 0) @ inputs.T).toarray()
        direct, by_shares = np.split(both, [-len(references)], axis=1)
        return direct[:count] - by_shares[:count] @ np.linalg.solve(by_shares[count:], direct[count:])


def _slack_shares(flow: PositiveSequenceFlow) -> SlackShares | None:
    if not flow.grid.roles.shared_slack:
        return None
    return DistributedSlack(flow.network, flow.grid).respond(flow.v, flow.unscheduled).shares


def dc_model(flow: PositiveSequenceFlow, ptdf: DistributionFactors) -> Linearized:
    """Return the model of a DC flow. Its matrix is symmetric, so the transposed one is the same."""

    def solve(sides: Array, _: bool) -> Array:
        return ptdf.angles(sides)

    return Linearized(1, ptdf.free[:, None], ptdf.terminals, ptdf.by_angle, solve, _slack_shares(flow))


def ac_model(flow: BalancedFlow) -> Linearized:
    """Return the model of an AC flow. Its Jacobian is factorized when it is first needed."""
    grid = flow.grid
    pattern = grid.topology.pattern
    terminals = Terminals(grid)

    def gradients(name: str) -> Array:
        y = grid.ports[name].y
        v = flow.v[grid.topology.nodes[name]]
        return np.stack([terminal_power_gradient(y, v, end) for end in range(v.shape[1])], axis=1)

    @cache
    def factor(transposed: bool) -> Factor:
        blocks = jacobian(flow.state)
        if transposed:
            blocks = blocks[pattern.slots(pattern.columns.astype(np.int64), pattern.rows)].transpose(0, 2, 1)
        try:
            return factorize(pattern, blocks.copy)
        except SingularMatrix as error:
            detail = "The flow's Jacobian is singular: at its limit of loading, a flow has no derivatives."
            raise CalculationFailed("singular_matrix", detail) from error

    def solve(sides: Array, transposed: bool) -> Array:
        return solve_many(pattern, factor(transposed), sides)

    free = flow.state.equations.unknowns[:, None] > np.arange(2)
    power = terminals.matrix({name: gradients(name) for name in grid.ports}, width=2)
    return Linearized(2, free, terminals, power, solve, _slack_shares(flow))
