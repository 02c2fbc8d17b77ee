"""The ratings after each outage. There are as many as outages times elements, so they are added only once broken."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from gridsolve.solver.calculations.optimal_flow.problem import TOLERANCE
from gridsolve.solver.calculations.optimal_flow.restrictions import Restrictions
from gridsolve.solver.linalg import sparse
from gridsolve.solver.methods.distribution_factors import DistributionFactors, Redistribution
from gridsolve.solver.model.table import Array
from gridsolve.solver.study.outages import Outage


class Cut(NamedTuple):
    """by_flow · (the base case's flows) ≤ the restrictions' bounds"""

    restrictions: Restrictions
    by_flow: sparse.csr_array
    outage: Array


class _Broken(NamedTuple):
    watched: Array
    outage: Array
    key: Array  # one number for the rating, its direction and the outage
    excess: Array
    by_flow: sparse.csr_array


class Security:
    def __init__(self, spread: DistributionFactors, outages: list[Outage], ratings: list[Restrictions]) -> None:
        self._spread, self._ratings, self._lost = spread, ratings, [outage.rows for outage in outages]
        flows = (spread.terminals.numbers[each.table][each.rows, each.terminal] for each in ratings)
        self._watched = np.concatenate([np.empty(0, np.int64), *flows])
        self._bound = np.concatenate([[], *(each.bound for each in ratings)])
        self._added = np.empty(0, np.int64)
        self.splits = np.zeros(len(outages), bool)  # known once `new_cuts` has run

    def _broken(self, flows: Array, some: Redistribution, most: int) -> _Broken:
        last, watched, (numbers, splits, owner, carriers, factors) = self._spread.terminals.last, self._watched, some
        member = sparse.csr_array(
            (np.ones(len(owner)), (owner, np.arange(len(owner)))), shape=(len(numbers), len(owner))
        )
        change = factors * flows[carriers]
        after = flows[watched, None] + (change if np.array_equal(owner, numbers - numbers[0]) else change @ member.T)
        row, at = (abs(after) > self._bound[:, None] + TOLERANCE / 10).nonzero()
        sign, size = np.sign(after[row, at]), len(flows)
        key = (numbers[at] * len(watched) + row) * 2 + (sign > 0)
        is_lost = np.isin(at * size + last[watched[row]], owner * size + last[carriers])
        excess = abs(after[row, at]) - self._bound[row]
        kept = (~splits[at] & ~is_lost & ~np.isin(key, self._added)).nonzero()[0]
        kept = kept[_worst_of_each(row[kept], excess[kept], most)]
        row, at, sign, own = row[kept], at[kept], sign[kept], np.arange(len(kept))
        cut, carrier = member[at].tocoo().coords
        entries = np.concatenate([sign, sign[cut] * factors[row[cut], carrier]])
        places = np.concatenate([own, cut]), np.concatenate([watched[row], carriers[carrier]])
        return _Broken(row, numbers[at], key[kept], excess[kept], sparse.csr_array((entries, places), (len(own), size)))

    def _all_broken(self, flows: Array, most: int) -> Iterator[_Broken]:
        for some in self._spread.redistributions(self._lost, self._watched):
            self.splits[some.numbers] = some.splits
            yield self._broken(flows, some, most)

    def new_cuts(self, flows: Array, most: int) -> list[Cut]:
        """What these flows break: for each rating, the `most` worst outages that have no cut yet."""
        if not (found := list(self._all_broken(flows, most))):
            return []
        watched, outage, key, excess = (np.concatenate(column) for column in list(zip(*found, strict=True))[:-1])
        by_flow = sparse.vstack([each.by_flow for each in found], format="csr")
        kept = _worst_of_each(watched, excess, most)
        self._added = np.concatenate([self._added, key[kept]])
        cuts, first = [], 0
        for each in self._ratings:
            own = kept[(first <= watched[kept]) & (watched[kept] < first + len(each.rows))]
            cuts += [Cut(each.picked(watched[own] - first), by_flow[own], outage[own])] if len(own) else []
            first += len(each.rows)
        return cuts


def _worst_of_each(group: Array, excess: Array, most: int) -> Array:
    order = np.lexsort((-excess, group))
    return order[np.arange(len(order)) - np.searchsorted(group[order], group[order]) < most]
