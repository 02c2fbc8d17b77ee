"""How the machines that hold one node share the power that the solution asks of them together."""

from dataclasses import dataclass

import numpy as np

from gridsolve.solver.grid.balanced import BalancedGrid, balanced_grid, shared_slack_grid
from gridsolve.solver.grid.roles import Roles, reactive_limits_pu
from gridsolve.solver.linalg.pattern import summed
from gridsolve.solver.model.network import Network, per_layout
from gridsolve.solver.model.table import Array


def level_off(total: Array, group: Array, weight: Array, low: Array, high: Array) -> tuple[Array, Array]:
    """Split each group's total by weight, as far as each member's limits allow; `total` is by group.

    Returns the amounts, and each one's derivative by its group's total. What no member can take is left over.
    """
    amount, free = np.clip(0, low, high), weight > 0
    while True:
        fixed, weights = (np.bincount(group, each, len(total))[group] for each in (amount * ~free, weight * free))
        slope = np.where(free, weight / weights, 0)
        wanted = np.where(free, (total[group] - fixed) * slope, amount)
        amount = np.clip(wanted, low, high)
        # The members that are cut in the direction of the group's net cut stay at that limit.
        stuck = (wanted - amount) * np.bincount(group, wanted - amount, len(total))[group] > 0
        if not stuck.any():
            return amount, slope
        free &= ~stuck


@dataclass(frozen=True)
class Sharing:
    """Sources share equally. Slack generators share P equally, and machines share Q by their reactive ranges.

    A machine beside a source leaves all that it can to the source.
    """

    roles: Roles
    source_node: Array
    source_share: Array
    p_share: Array  # by generator
    q_share: Array  # by machine, as are the next three
    q_offset: Array
    low: Array
    high: Array
    q_beside_sources: Array  # by source: what the machines on its node produce
    uneven: list[int]  # the machines that hold a node together with one that lacks a limit

    def of_sources(self, unscheduled: Array) -> Array:
        return (unscheduled[self.source_node] - 1j * self.q_beside_sources) * self.source_share

    def of_generators(self, unscheduled: Array) -> Array:
        count = len(self.p_share)
        return (
            unscheduled.real[self.roles.node[:count]] * self.p_share + 1j * self.reactive(unscheduled.imag)[0][:count]
        )

    def reactive_totals(self, q_by_node: Array) -> Array:
        """By node: what the machines that hold its voltage produce, wherever they stand."""
        roles = self.roles
        if not len(roles.remote_targets):
            return q_by_node
        target = np.full(len(q_by_node), len(q_by_node))
        target[roles.node[roles.holds]] = roles.target[roles.holds]
        return np.bincount(target, q_by_node, len(target) + 1)[:-1]

    def reactive(self, q_by_node: Array) -> tuple[Array, Array]:
        """By machine: its part, and that part's derivative by the total."""
        totals, rows = self.reactive_totals(q_by_node), self.uneven
        q, slope = self.q_offset + self.q_share * totals[self.roles.target], self.q_share.copy()
        if rows:
            nodes, group, counts = np.unique(self.roles.target[rows], return_inverse=True, return_counts=True)
            amount, by_total = level_off(totals[nodes], group, np.ones(len(rows)), self.low[rows], self.high[rows])
            # What none can take is spread evenly.
            q[rows] = amount + ((totals[nodes] - np.bincount(group, amount)) / counts)[group]
            slope[rows] = by_total + ((1 - np.bincount(group, by_total)) / counts)[group]
        return q, slope


def _sharing(network: Network, grid: BalancedGrid, v: Array | None) -> Sharing:
    roles, source_node, size = grid.roles, grid.topology.source_node, grid.topology.size
    sources = summed(source_node, grid.in_service["sources"].astype(float), size)
    in_charge, (low, high) = roles.holds & (sources[roles.node] == 0), reactive_limits_pu(network, roles, v)

    def together(values: Array) -> Array:
        return summed(roles.target, np.where(in_charge, values, 0.0), size)[roles.target]

    count, span = together(np.ones(len(low))), together(high - low)
    by_range = in_charge & np.isfinite(span)
    q_share = np.where(by_range, np.where(span > 0, (high - low) / span, 1 / count), in_charge)
    idle = np.where(roles.holds & ~in_charge, np.clip(0, low, high), 0)
    slack = np.zeros(len(low))
    slack[: len(roles.slack)] = roles.slack
    return Sharing(
        roles,
        source_node,
        np.where(grid.in_service["sources"], 1 / sources[source_node], 0),
        np.where(in_charge & (slack > 0), 1 / together(slack), 0)[: len(roles.slack)],
        q_share,
        np.where(by_range, low - q_share * together(low), idle),
        low,
        high,
        summed(roles.node, idle, size)[source_node],
        (in_charge & ~by_range & (count > 1)).nonzero()[0].tolist(),
    )


@per_layout
def sharing(network: Network, shared_slack: bool = False) -> Sharing:
    """With every element in place, and compensators at 1 p.u."""
    return _sharing(network, (shared_slack_grid if shared_slack else balanced_grid)(network), None)


def sharing_at(network: Network, grid: BalancedGrid, v: Array) -> Sharing:
    usual = sharing(network, grid.roles.shared_slack)
    is_usual = usual.roles is grid.roles and "svc" not in network["generators"].columns
    return usual if is_usual else _sharing(network, grid, v)
