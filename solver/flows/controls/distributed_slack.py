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
        self._weight = otherwise(np.append(sources["participation"], generators["participation"]), is_slack) * serving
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
