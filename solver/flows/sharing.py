"""How the machines that hold one node share the power that the solution asks of them together."""

from dataclasses import dataclass

import numpy as np

from gridsolve.solver.elements.injections import has_compensators
from gridsolve.solver.grid.balanced import BalancedGrid, balanced_grid, shared_slack_grid
from gridsolve.solver.grid.roles import Roles, reactive_limits_pu
from gridsolve.solver.linalg.jit import kernel
from gridsolve.solver.linalg.pattern import sum_by, summed
from gridsolve.solver.model.network import Network, per_layout
from gridsolve.solver.model.table import Array


@kernel
def _level_off(totals: Array, group: Array, weights: Array, lows: Array, highs: Array, found: Array) -> None:
    """Do the work of `level_off`, and fill `found` with the amounts and the slopes.

    Each array but `group` is by case, or has one row for all cases.
    """
    size = totals.shape[1]
    left, weight_sum, cut = np.empty(size), np.empty(size), np.empty(size)
    free = np.empty(len(group), np.bool_)
    for case in range(found.shape[1]):
        total, weight = totals[min(case, len(totals) - 1)], weights[min(case, len(weights) - 1)]
        low, high = lows[min(case, len(lows) - 1)], highs[min(case, len(highs) - 1)]
        amount, slope = found[0, case], found[1, case]
        for i in range(len(group)):
            amount[i], free[i] = min(max(0.0, low[i]), high[i]), weight[i] > 0
        any_stuck = True
        while any_stuck:
            for k in range(size):
                left[k], weight_sum[k], cut[k] = total[k], 0.0, 0.0
            for i in range(len(group)):
                if free[i]:
                    weight_sum[group[i]] += weight[i]
                else:
                    left[group[i]] -= amount[i]
            for i in range(len(group)):
                slope[i] = weight[i] / weight_sum[group[i]] if free[i] else 0.0
                if free[i]:
                    wanted = left[group[i]] * slope[i]
                    amount[i] = min(max(wanted, low[i]), high[i])
                    cut[group[i]] += wanted - amount[i] if wanted != amount[i] else 0.0
            # The members that are cut in the direction of the group's net cut stay at that limit.
            any_stuck = False
            for i in range(len(group)):
                wanted = left[group[i]] * slope[i]
                if free[i] and not low[i] <= wanted <= high[i] and (wanted - amount[i]) * cut[group[i]] > 0:
                    free[i], any_stuck = False, True


def level_off(total: Array, group: Array, weight: Array, low: Array, high: Array) -> tuple[Array, Array]:
    """Split each group's total by weight, as far as each member's limits allow; `total` is by group.

    Returns the amounts, and each one's derivative by its group's total. What no member can take is left over.
    Any argument but `group` may have a first axis of cases.
    """
    given = total, weight, low, high
    totals, weights, lows, highs = by_case = [np.array(each, float, order="C", ndmin=2) for each in given]
    found = np.empty((2, max(map(len, by_case)), len(group)))
    _level_off(totals, group, weights, lows, highs, found)
    amount, slope = found if any(each.ndim > 1 for each in given) else found[:, 0]
    return amount, slope


@dataclass(frozen=True)
class Sharing:
    """This is the rule by which the machines that hold one voltage divide their power.

    Sources share equally. Slack generators share P equally, and machines share Q by their reactive ranges.

    If all that hold one voltage have a `q_share`, they share by that instead.
    A machine beside a source leaves all that it can to the source. The arrays may have a first axis of cases.
    """

    roles: Roles
    holds: Array  # by machine: whether it is in service and holds a voltage
    source_node: Array
    source_share: Array
    p_share: Array  # by generator
    q_share: Array  # by machine, as are the next three
    q_offset: Array
    low: Array
    high: Array
    q_beside_sources: Array  # by source: what the machines on its node produce
    uneven: Array  # by machine: it shares by `weight` as far as its limits allow, and so in no fixed part
    weight: Array

    def of_sources(self, unscheduled: Array) -> Array:
        """Return each source's power, from what each node needs beyond its schedule."""
        return (unscheduled[..., self.source_node] - 1j * self.q_beside_sources) * self.source_share

    def reactive_totals(self, q_by_node: Array) -> Array:
        """Return, by node, the reactive power of all the machines that hold its voltage, wherever they stand."""
        roles = self.roles
        if not len(roles.remote_targets):
            return q_by_node
        size = q_by_node.shape[-1]
        target = np.full(size, size)
        target[roles.node[roles.holds]] = roles.target[roles.holds]
        return sum_by(target, q_by_node, size + 1)[..., :-1]

    def reactive(self, q_by_node: Array) -> tuple[Array, Array]:
        """Return each machine's part of its holder's reactive power, and that part's derivative by the total."""
        totals = self.reactive_totals(q_by_node)
        q = self.q_offset + self.q_share * totals[..., self.roles.target]
        if not self.uneven.any():
            return q, self.q_share
        rows = np.flatnonzero(np.atleast_2d(self.uneven).any(axis=0))
        nodes, group = np.unique(self.roles.target[rows], return_inverse=True)
        uneven, total = self.uneven[..., rows], totals[..., nodes]
        low, high = (np.where(uneven, limit[..., rows], 0) for limit in (self.low, self.high))
        weight = self.weight[..., rows] * uneven
        amount, by_total = level_off(total, group, weight, low, high)
        # What none can take is split by the weights again.
        part = weight / sum_by(group, weight, len(nodes))[..., group]
        amount = amount + part * (total - sum_by(group, amount, len(nodes)))[..., group]
        by_total = by_total + part * (1 - sum_by(group, by_total, len(nodes)))[..., group]
        slope = np.broadcast_to(self.q_share, q.shape).copy()
        q[..., rows] = np.where(uneven, amount, q[..., rows])
        slope[..., rows] = np.where(uneven, by_total, slope[..., rows])
        return q, slope


def _sharing(network: Network, grid: BalancedGrid, v: Array | None, holds: Array) -> Sharing:
    roles, source_node = grid.roles, grid.topology.source_node
    sources = summed(source_node, grid.in_service["sources"].astype(float), grid.topology.size)
    in_charge = holds & (sources[roles.node] == 0)
    low, high = reactive_limits_pu(network, roles, v)
    targets, group = np.unique(roles.target, return_inverse=True)

    def together(values: Array) -> Array:
        """For each machine, the sum over all that hold the same voltage."""
        return sum_by(group, np.where(in_charge, values, 0.0), len(targets))[..., group]

    count, span = together(np.ones(len(group))), together(high - low)
    given = np.append(network["generators"]["q_share"], np.full(2 * len(network["dc_links"]), np.nan))
    by_share = in_charge & (count > 1) & np.isfinite(together(given))
    by_range = in_charge & ~by_share & np.isfinite(span)
    q_share = np.where(by_range, np.where(span > 0, (high - low) / span, 1 / count), in_charge)
    q_share = np.where(by_share, given / together(given), q_share)
    idle = np.where(holds & ~in_charge, np.clip(0, low, high), 0)
    slack = np.zeros(len(group))
    slack[: len(roles.slack)] = roles.slack
    return Sharing(
        roles,
        holds,
        source_node,
        np.where(grid.in_service["sources"], 1 / sources[source_node], 0),
        np.where(in_charge & (slack > 0), 1 / together(slack), 0)[..., : len(roles.slack)],
        q_share,
        np.where(by_range, low - q_share * together(low), idle),
        low,
        high,
        sum_by(roles.node, idle, grid.topology.size)[..., source_node] if len(source_node) else np.empty(0),
        np.where(by_share, roles.limits_bound_shares, in_charge & ~by_range & (count > 1)),
        np.where(by_share, given, 1.0),
    )


@per_layout
def sharing(network: Network, shared_slack: bool = False) -> Sharing:
    """Return the sharing in the network as it is given, with its compensators at 1 p.u."""
    grid = shared_slack_grid(network) if shared_slack else balanced_grid(network)
    return _sharing(network, grid, None, grid.roles.holds)


def sharing_at(network: Network, grid: BalancedGrid, v: Array | None, holds: Array | None = None) -> Sharing:
    """Return the sharing at the voltages `v`.

    `holds` is for cases in which some machines that hold a voltage are out of service.
    """
    holds = grid.roles.holds if holds is None else holds
    usual = sharing(network, grid.roles.shared_slack)
    is_usual = usual.roles is grid.roles and usual.holds is holds and not has_compensators(network["generators"])
    return usual if is_usual else _sharing(network, grid, v, holds)
