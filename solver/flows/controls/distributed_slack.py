"""A slack that the generators and sources of each island share by their participation."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from gridsolve.solver.elements.injections import power_mva
from gridsolve.solver.errors import Notice
from gridsolve.solver.flows.sharing import level_off
from gridsolve.solver.grid.balanced import BalancedGrid
from gridsolve.solver.linalg.pattern import sum_by, summed
from gridsolve.solver.methods.equations import Response, SlackShares
from gridsolve.solver.model.network import Network
from gridsolve.solver.model.table import Array, otherwise
from gridsolve.solver.model.tables.inverters import FIXED_POWER_FUNCTIONS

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
    """Warn if the machines' shares of the slack had to be assumed."""
    generators = network["generators"]
    words = "its power factor, p_curve or s_max_mva goes by its set power, so it takes no share of the slack."
    left_out = (generators["participation"] > 0) & generators.given(*FIXED_POWER_FUNCTIONS)
    yield from generators.warnings(left_out, "participation", "ignored", words)
    if shares_are_assumed(network, grid):
        detail = (
            "No generator has a participation, so the slack and each running generator take part by their p_max_mw, "
            "or else by their p_mw."
        )
        yield Notice("/generators", "participation_assumed", detail)


class SlackCases(NamedTuple):
    """This is what may differ between cases of one grid. Each array may have a first axis of cases."""

    running: Array  # by generator: whether it is in service and supplied
    p_mw: Array  # by generator, as scheduled
    energized: Array  # by node


def _assumed_weights(network: Network, grid: BalancedGrid, cases: SlackCases, island: Array) -> Array:
    """Return the participation of each generator: its size, if it is the slack or is running."""
    p_max_mw = network["generators"]["p_max_mw"]
    size_mw = np.maximum(np.where(p_max_mw < _NO_SIZE_MW, p_max_mw, cases.p_mw), 0)
    weights = np.where(cases.running & (grid.roles.slack | (cases.p_mw > 0)), size_mw, 0)
    # Where no machine has a size, the slack balances its island alone.
    is_alone = grid.roles.slack & (sum_by(island, weights, len(grid.slack_nodes))[..., island] == 0)
    return np.where(is_alone, 1, weights)


def _of_members(of_sources: Array, of_generators: Array) -> Array:
    """Return the sources' values followed by the generators', which may be by case."""
    of_sources = np.broadcast_to(of_sources, (*of_generators.shape[:-1], len(of_sources)))
    return np.concatenate([of_sources, of_generators], axis=-1)


class Dispatch(NamedTuple):
    """This is how the slack is shared out. Its arrays run over the sources, followed by the generators."""

    p_pu: Array  # beyond the nodes' schedule, in which a source's `p_mw` is not
    slope: Array  # by its island's total
    left_over_pu: Array  # what it takes because no other can


class DistributedSlack:
    """A distributed slack shares the power that each island lacks among its sources and generators.

    Each member gives `own_pu`, and its share by `weight` of what is still lacking, between `low` and `high`.
    """

    def __init__(self, network: Network, grid: BalancedGrid, cases: SlackCases | None = None) -> None:
        sources, generators = network["sources"], network["generators"]
        if cases is None:
            running = grid.in_service["generators"] & grid.energized[grid.node["generators"]]
            cases = SlackCases(running, power_mva(network, "generators").real, grid.energized)
        self._network = network
        self._references = grid.slack_nodes
        self._energized = cases.energized
        self.node = np.append(grid.topology.source_node, grid.node["generators"])
        # Dead nodes have nothing to share, and count to the first island.
        number = np.zeros(grid.topology.size, dtype=np.int64)
        number[self._references] = np.arange(len(self._references))
        self._island = number[grid.origin]
        live_sources = grid.in_service["sources"] & grid.energized[grid.topology.source_node]
        is_slack = np.append(live_sources, grid.roles.slack) & grid.energized[self.node]
        if shares_are_assumed(network, grid):
            weights = _assumed_weights(network, grid, cases, self._island[self.node])
        else:
            weights = otherwise(np.append(sources["participation"], generators["participation"]), is_slack)
        self.weight = weights * _of_members(live_sources, cases.running & ~generators.given(*FIXED_POWER_FUNCTIONS))
        scheduled_mw = _of_members(sources["p_mw"], cases.p_mw)
        room_mw = [np.append(sources[key], generators[key]) - scheduled_mw for key in ("p_min_mw", "p_max_mw")]
        self.low = np.minimum(otherwise(room_mw[0], -np.inf), 0) / network.base_mva
        self.high = np.maximum(otherwise(room_mw[1], np.inf), 0) / network.base_mva
        self.own_pu = np.append(sources["p_mw"] * live_sources, np.zeros(len(generators))) / network.base_mva
        slacks = is_slack.nonzero()[0]
        self._last_resort = slacks[np.unique(self._island[self.node[slacks]], return_index=True)[1]]

    def dispatch(self, p_needed_pu: Array) -> Dispatch:
        """Share out the active power that the nodes need beyond their schedules. Only each island's sum counts."""
        group, count = self._island[self.node], len(self._references)
        total = sum_by(self._island, p_needed_pu * self._energized, count) - sum_by(group, self.own_pu, count)
        amount, slope = level_off(total, group, self.weight, self.low, self.high)
        left_over = np.zeros(amount.shape)
        left_over[..., self._last_resort] = total - sum_by(group, amount, count)
        slope[..., self._last_resort] += 1 - sum_by(group, slope, count)
        return Dispatch(self.own_pu + amount + left_over, slope, left_over)

    def is_exhausted(self, shared: Dispatch) -> Array:
        """Mark the members that take power which their island's machines have no room for."""
        return abs(shared.left_over_pu) * self._network.base_mva > _NOTICEABLE_MW

    def by_node(self, values: Array) -> Array:
        return summed(self.node, values, len(self._island))

    def respond(self, v: Array, surplus: Array) -> Response:
        shared = self.dispatch(surplus.real)
        shares = SlackShares(self._references, self._island, self.by_node(shared.slope))
        return Response(self.by_node(shared.p_pu) + 0j, shares=shares)

    def by_table(self, values: Array) -> dict[str, Array]:
        return dict(zip(("sources", "generators"), np.split(values, [len(self._network["sources"])], -1), strict=True))

    def warnings(self, shared: Dispatch) -> Iterator[Notice]:
        exhausted = self.by_table(self.is_exhausted(shared))
        for name, left_over_mw in self.by_table(shared.left_over_pu * self._network.base_mva).items():
            for row in exhausted[name].nonzero()[0].tolist():
                words = f"it takes {left_over_mw[row]:.4g} MW that its island's machines have no room for."
                yield self._network[name].notice(row, "", "slack_exhausted", words)
