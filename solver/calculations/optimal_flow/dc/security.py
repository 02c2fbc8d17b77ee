"""The limits after each outage. There are as many as outages times elements, so each is added only once it is broken.

A limit that has been added to the program is called a cut.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from gridsolve.solver.calculations.optimal_flow.problem import TOLERANCE
from gridsolve.solver.linalg import sparse
from gridsolve.solver.methods.distribution_factors import DistributionFactors, Lost, Redistribution
from gridsolve.solver.model.table import Array
from gridsolve.solver.study.restrictions import Restrictions, WatchedFlows


class Cut(NamedTuple):
    """Some limits after outages, as rows: by_flow · (the base case's flows) ≤ sign·bound."""

    restrictions: Restrictions
    by_flow: sparse.csr_array
    outage: Array


class _Broken(NamedTuple):
    """Some limits that are broken after outages. Each array has an entry for each pair of a limit and an outage."""

    watched: Array
    outage: Array
    key: Array  # one number for the limit, its direction and the outage
    excess: Array
    by_flow: sparse.csr_array


class Security:
    """Finds the limits that a dispatch breaks after outages, and remembers which of them it has handed out."""

    def __init__(self, factors: DistributionFactors, outages: Sequence[Lost], restrictions: list[Restrictions]) -> None:
        self._factors = factors
        self._outages = outages
        self._watched = WatchedFlows(restrictions, factors.terminals)
        self._added = np.empty(0, np.int64)
        self.splits = np.zeros(len(outages), bool)  # known once `new_cuts` has run

    def _broken(self, flows: Array, some: Redistribution, most: int) -> _Broken:
        watched = self._watched
        before = watched.weights @ flows
        change = some.by_outage(some.factors * flows[some.carriers])
        room_up = watched.high - before + TOLERANCE / 10
        room_down = watched.low - before - TOLERANCE / 10
        is_broken = (change > room_up[:, None]) | (change < room_down[:, None])
        row, place = np.divmod(np.flatnonzero(is_broken), len(some.numbers))
        is_above = change[row, place] > room_up[row]
        excess = abs(change[row, place] - np.where(is_above, room_up[row], room_down[row]))
        key = (some.numbers[place] * len(before) + row) * 2 + is_above
        kept = np.flatnonzero(~some.splits[place] & ~np.isin(key, self._added))
        kept = kept[_worst_of_each(row[kept], excess[kept], most)]
        by_flow = sparse.diags_array(np.where(is_above[kept], 1.0, -1.0)) @ some.weights_after(row[kept], place[kept])
        return _Broken(row[kept], some.numbers[place[kept]], key[kept], excess[kept], by_flow)

    def new_cuts(self, flows: Array, most: int) -> list[Cut]:
        """Return what these flows break: for each limit, the `most` worst outages that have no cut yet."""
        found = []
        for some in self._factors.redistributions(self._outages, self._watched.weights):
            self.splits[some.numbers] = some.splits
            found.append(self._broken(flows, some, most))
        if not found:
            return []
        watched = np.concatenate([each.watched for each in found])
        outage = np.concatenate([each.outage for each in found])
        by_flow = sparse.vstack([each.by_flow for each in found], format="csr")
        kept = _worst_of_each(watched, np.concatenate([each.excess for each in found]), most)
        self._added = np.concatenate([self._added, np.concatenate([each.key for each in found])[kept]])
        cuts = []
        for group, each in enumerate(self._watched.restrictions):
            own = kept[self._watched.group[watched[kept]] == group]
            if len(own):
                cuts.append(Cut(each.picked(self._watched.place[watched[own]]), by_flow[own], outage[own]))
        return cuts


def _worst_of_each(group: Array, excess: Array, most: int) -> Array:
    """Return the positions of the `most` largest excesses of each group."""
    order = np.lexsort((-excess, group))
    rank = np.arange(len(order)) - np.searchsorted(group[order], group[order])
    return order[rank < most]
