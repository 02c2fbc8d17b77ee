"""A slack that the generators and sources of each island share by their participation."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from gridsolve.solver.elements.injections import power_mva
from gridsolve.solver.errors import Notice
from gridsolve.solver.flows.sharing import level_off
from gridsolve.solver.grid.balanced import BalancedGrid
from gridsolve.solver.linalg.pattern import summed
from gridsolve.solver.methods.equations import Response, SlackShares
from gridsolve.solver.model.network import Network
from gridsolve.solver.model.table import Array, otherwise

_NOTICEABLE_MW = 1e-6
# Files write a limit like this for a machine whose size they do not know.
_NO_SIZE_MW = 9999


def shares_are_assumed(network: Network, grid: BalancedGrid) -> bool:
    """Tell whether the network leaves each island's balance to one slack, which would share nothing."""
    generators = network["generators"]
    if len(network["sources"]) or (generators["participation"] > 0).any():
        return False
    slack_islands = grid.origin[grid.node["generators"][grid.roles.slack]]
    return len(np.unique(slack_islands)) == len(slack_islands)


def assumed_share_warnings(network: Network, grid: BalancedGrid) -> Iterator[Notice]:
    if shares_are_assumed(network, grid):
        detail = (
            "No generator has a participation, so the slack and each running generator take part by their p_max_mw, "
            "or else by their p_mw."
        )
        yield Notice("/generators", "participation_assumed", detail)


def _assumed_weights(network: Network, grid: BalancedGrid) -> Array:
    """Return the participation of each generator: its size, if it is the slack or is running."""
    p_mw = power_mva(network, "generators").real
    p_max_mw = network["generators"]["p_max_mw"]
    size_mw = np.maximum(np.where(p_max_mw < _NO_SIZE_MW, p_max_mw, p_mw), 0)
    weights = np.where(grid.in_service["generators"] & (grid.roles.slack | (p_mw > 0)), size_mw, 0)
    # Where no machine has a size, the slack balances its island alone.
    island = grid.origin[grid.node["generators"]]
    is_alone = grid.roles.slack & ~np.isin(island, island[weights > 0])
    return np.where(is_alone, 1, weights)


class Dispatch(NamedTuple):
    """By member: the sources, followed by the generators."""

    p_pu: Array  # beyond the nodes' schedule, in which a source's `p_mw` is not
    slope: Array  # by its island's total
    left_over_pu: Array  # what it takes because no other can


class DistributedSlack:
    def __init__(self, network: Network, grid: BalancedGrid) -> None:
        self._network, self._references = network, grid.slack_nodes
        sources, generators = network["sources"], network["generators"]
        self._node = np.append(grid.topology.source_node, grid.node["generators"])
        serving = np.append(grid.in_service["sources"], grid.in_service["generators"]) & grid.energized[self._node]
        # Dead nodes have nothing to share, and count to the first island.
        number = np.zeros(grid.topology.size, dtype=np.int64)
        number[self._references] = np.arange(len(self._references))
        self._island, self._energized = number[grid.origin], grid.energized
        is_slack = np.append(np.ones(len(sources), dtype=bool), grid.roles.slack) & serving
        if shares_are_assumed(network, grid):
            weights = _assumed_weights(network, grid)
        else:
            weights = otherwise(np.append(sources["participation"], generators["participation"]), is_slack)
        self._weight = weights * serving
        scheduled_mw = np.append(sources["p_mw"], power_mva(network, "generators").real)
        room_mw = [np.append(sources[key], generators[key]) - scheduled_mw for key in ("p_min_mw", "p_max_mw")]
        self._low = np.minimum(otherwise(room_mw[0], -np.inf), 0) / network.base_mva
        self._high = np.maximum(otherwise(room_mw[1], np.inf), 0) / network.base_mva
        self._own_pu = np.append(sources["p_mw"], np.zeros(len(generators))) * serving / network.base_mva
        slacks = is_slack.nonzero()[0]
        self._last_resort = slacks[np.unique(self._island[self._node[slacks]], return_index=True)[1]]

    def dispatch(self, p_needed_pu: Array) -> Dispatch:
        """From what each node needs beyond its schedule; only each island's sum counts."""
        group, count = self._island[self._node], len(self._references)
        total = np.bincount(self._island, p_needed_pu * self._energized, count) - np.bincount(
            group, self._own_pu, count
        )
        amount, slope = level_off(total, group, self._weight, self._low, self._high)
        left_over = np.zeros(len(amount))
        left_over[self._last_resort] = total - np.bincount(group, amount, count)
        slope[self._last_resort] += 1 - np.bincount(group, slope, count)
        return Dispatch(self._own_pu + amount + left_over, slope, left_over)

    def by_node(self, values: Array) -> Array:
        return summed(self._node, values, len(self._island))

    def respond(self, v: Array, surplus: Array) -> Response:
        shared = self.dispatch(surplus.real)
        pool = SlackShares(self._references, self._island, self.by_node(shared.slope))
        return Response(self.by_node(shared.p_pu) + 0j, pool=pool)

    def by_table(self, values: Array) -> dict[str, Array]:
        return dict(zip(("sources", "generators"), np.split(values, [len(self._network["sources"])]), strict=True))

    def warnings(self, shared: Dispatch) -> Iterator[Notice]:
        for name, left_over_mw in self.by_table(shared.left_over_pu * self._network.base_mva).items():
            for row in (abs(left_over_mw) > _NOTICEABLE_MW).nonzero()[0].tolist():
                words = f"it takes {left_over_mw[row]:.4g} MW that its island's machines have no room for."
                yield self._network[name].notice(row, "", "slack_exhausted", words)
