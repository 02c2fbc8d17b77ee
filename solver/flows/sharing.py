"""How the machines on one node share the power that the solution asks of them together."""

from dataclasses import dataclass

import numpy as np

from solver.grid.balanced import balanced_grid
from solver.linalg.pattern import summed
from solver.model.network import Network, per_grid
from solver.model.table import Array, otherwise


def _level_off(total: float, low: Array, high: Array) -> Array:
    """Equal amounts as far as each one's limits allow; what none can take is spread evenly."""
    finite = np.concatenate([low, high])[np.isfinite(np.concatenate([low, high]))]
    reach = abs(total) + abs(finite).sum() + 1
    levels = np.concatenate([[-reach], np.sort(finite), [reach]])
    shares = np.clip(np.interp(total, np.clip(levels[:, None], low, high).sum(axis=1), levels), low, high)
    return shares + (total - shares.sum()) / len(shares)


@dataclass(frozen=True)
class Sharing:
    """Sources share equally. Slack generators share P equally, and generators share Q by their reactive ranges.

    A generator beside a source leaves all that it can to the source.
    """

    source_node: Array
    source_share: Array
    generator_node: Array
    p_share: Array
    q_share: Array
    q_offset: Array
    q_beside_sources: Array  # by source: what the generators on its node produce
    uneven: list[tuple[Array, Array, Array]]  # generators on one node of which some lack a limit: rows, low, high

    def of_sources(self, unscheduled: Array) -> Array:
        return (unscheduled[self.source_node] - 1j * self.q_beside_sources) * self.source_share

    def of_generators(self, unscheduled: Array) -> Array:
        share = unscheduled[self.generator_node]
        for rows, low, high in self.uneven:
            share.imag[rows] = _level_off(share.imag[rows[0]], low, high)
        share.real *= self.p_share
        share.imag = self.q_offset + self.q_share * share.imag
        return share


@per_grid
def sharing(network: Network) -> Sharing:
    grid, generators = balanced_grid(network), network["generators"]
    node, source_node, size = grid.node["generators"], grid.topology.source_node, grid.topology.size
    sources = summed(source_node, grid.in_service["sources"].astype(float), size)
    in_charge = grid.holding & (sources[node] == 0)

    def on_node(values: Array) -> Array:
        return summed(node, np.where(in_charge, values, 0.0), size)[node]

    low, high = (
        otherwise(generators[f"q_{end}_mvar"] / network.base_mva, s * np.inf) for end, s in (("min", -1), ("max", 1))
    )
    count, span = on_node(np.ones(len(node))), on_node(high - low)
    by_range = in_charge & np.isfinite(span)
    q_share = np.where(by_range, np.where(span > 0, (high - low) / span, 1 / count), in_charge)
    idle = np.where(grid.holding & ~in_charge, np.clip(0, low, high), 0)
    q_offset = np.where(by_range, low - q_share * on_node(low), idle)
    shared = (in_charge & ~by_range & (count > 1)).nonzero()[0]
    uneven = [shared[node[shared] == at] for at in np.unique(node[shared])]
    return Sharing(
        source_node,
        np.where(grid.in_service["sources"], 1 / sources[source_node], 0),
        node,
        np.where(in_charge & generators["slack"], 1 / on_node(generators["slack"]), 0),
        q_share,
        q_offset,
        summed(node, idle, size)[source_node],
        [(rows, low[rows], high[rows]) for rows in uneven],
    )
