"""The search for the transfers at which limits are reached, in the base case and after each outage.

Within one segment of the path every flow is linear in the transfer, so where it meets its limit follows by a division.
Most pairs of an element and an outage cannot come near a limit. A bound on what the outage can add sorts those out
first, and it tightens as limits are found, because only the first few are asked for.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from gridsolve.solver.calculations.transfer_capability.sides import Path
from gridsolve.solver.flows.dc import DcFlow
from gridsolve.solver.grid.linearized import dc_couplings
from gridsolve.solver.linalg import sparse
from gridsolve.solver.methods.distribution_factors import DistributionFactors, Lost, Redistribution
from gridsolve.solver.model.table import Array
from gridsolve.solver.study.progress import report_progress
from gridsolve.solver.study.restrictions import Restrictions, WatchedFlows

BASE_CASE = -1  # in place of an outage's number
_SEGMENTS_AT_ONCE = 32
# Transfers that differ by less than this are a tie, which the base case or the earlier outage wins.
_SAME_MW = 1e-7
# A flow is beyond its limit only by more than this, with which a redispatch or an optimal flow may end.
_BEYOND_MW = 1e-4
_ROUNDING_FACTOR = 1e-9


class Reached(NamedTuple):
    """The first limit that an element or an interface reaches."""

    transfer_mw: float
    outage: int
    segment: int
    limit: str


Element = tuple[str, int]  # its table and its row


class _Segments(NamedTuple):
    """Some segments of the path, with the terminals' flows along them. Those are by terminal and segment."""

    numbers: Array
    starts_mw: Array
    lengths_mw: Array
    flows_mw: Array  # at the start
    slopes: Array  # in MW per MW of the transfer

    def corner_flows_mw(self, up_to_mw: float) -> Array:
        """Return the flows at the corners up to this transfer, and there. Their extremes are among these."""
        count = max(np.searchsorted(self.starts_mw, up_to_mw, side="right"), 1)
        lengths_mw = np.clip(up_to_mw - self.starts_mw[:count], 0, self.lengths_mw[:count])
        return np.column_stack([self.flows_mw[:, 0], self.flows_mw[:, :count] + self.slopes[:, :count] * lengths_mw])


class LimitSearch:
    """Finds the first `count` elements that reach a limit along a path. `nodes` are those of the path's machines."""

    def __init__(self, start: DcFlow, path: Path, nodes: Array, min_factor: float, count: int) -> None:
        self._path = path
        self._nodes = nodes
        self._min_factor = max(min_factor, _ROUNDING_FACTOR)
        self._count = count
        self._base_mva = start.network.base_mva
        self._factors = DistributionFactors(start.grid, dc_couplings(start.network))
        self._start_mw = self._factors.terminals.flat(start.through_elements()).real * self._base_mva
        self._horizon_mw = float(path.ends_mw[-1])  # no limit beyond this transfer is of interest
        self._reached: dict[Element, Reached] = {}
        self.broken_at_start: dict[Element, int] = {}  # with the first outage in which the schedule breaks a limit

    def _flows(self, by_machine: Array) -> Array:
        """Return the terminals' flows from columns of changes of the machines' powers. This is the PTDF."""
        injections = np.zeros((len(self._factors.free), by_machine.shape[1]))
        np.add.at(injections, self._nodes, by_machine)
        return self._factors.by_angle @ self._factors.angles(injections)

    def _segments(self, numbers: Array) -> _Segments:
        path = self._path
        starts_mw = path.starts_mw[numbers]
        flows_mw = self._start_mw[:, None] + self._flows(path.changes_mw(starts_mw))
        slopes = self._flows(path.directions(numbers))
        return _Segments(numbers, starts_mw, path.ends_mw[numbers] - starts_mw, flows_mw, slopes)

    def run(self, in_base_case: list[Restrictions], outages: Sequence[Lost], after_outage: list[Restrictions]) -> Array:
        """Search the path, and return which of the outages split the network."""
        base = WatchedFlows(in_base_case, self._factors.terminals)
        after = WatchedFlows(after_outage, self._factors.terminals)
        splits = np.zeros(len(outages), bool)
        every_segment = np.arange(len(self._path.starts_mw))
        for first in every_segment[::_SEGMENTS_AT_ONCE]:
            if self._path.starts_mw[first] > self._horizon_mw:
                break
            segments = self._segments(every_segment[first : first + _SEGMENTS_AT_ONCE])
            rows = np.arange(len(base.low))
            self._note(segments, base, rows, np.full(len(rows), BASE_CASE), base.weights)
            for some in self._factors.redistributions(outages, after.weights):
                report_progress(some.numbers[0] / len(outages))
                splits[some.numbers] = some.splits
                rows, places = self._candidates(segments, after, some)
                if len(rows):
                    self._note(segments, after, rows, some.numbers[places], some.weights_after(rows, places))
        return splits

    def _candidates(self, segments: _Segments, watched: WatchedFlows, some: Redistribution) -> tuple[Array, Array]:
        """Return the pairs of a watched row and an outage's place that might reach a limit before the horizon."""
        flows_mw = segments.corner_flows_mw(self._horizon_mw)
        watched_mw = watched.weights @ flows_mw
        room_up_mw = watched.high * self._base_mva - watched_mw.max(axis=1)
        room_down_mw = watched_mw.min(axis=1) - watched.low * self._base_mva
        room_mw = np.minimum(room_up_mw, room_down_mw) - _BEYOND_MW
        most_change_mw = abs(some.factors)
        most_change_mw *= abs(flows_mw[some.carriers]).max(axis=1)
        may_reach = some.by_outage(most_change_mw) >= room_mw[:, None]
        rows, places = np.divmod(np.flatnonzero(may_reach), len(some.numbers))
        is_secured = ~some.splits[places]
        return rows[is_secured], places[is_secured]

    def _note(
        self, segments: _Segments, watched: WatchedFlows, rows: Array, outages: Array, weights: sparse.csr_array
    ) -> None:
        """Note where some pairs of a watched row and an outage reach their limit. `weights` give their flows."""
        flows_mw = weights @ segments.flows_mw
        slopes = weights @ segments.slopes
        room_up_mw = watched.high[rows, None] * self._base_mva - flows_mw
        room_down_mw = flows_mw - watched.low[rows, None] * self._base_mva
        if segments.numbers[0] == 0:
            broken = np.flatnonzero(np.minimum(room_up_mw[:, 0], room_down_mw[:, 0]) < -_BEYOND_MW)
            for pair in broken[np.unique(rows[broken], return_index=True)[1]].tolist():
                self.broken_at_start.setdefault(watched.named(rows[pair])[:2], int(outages[pair]))

        further_mw = np.maximum(np.where(slopes > 0, room_up_mw, room_down_mw), 0) / abs(slopes)
        is_reached = (abs(slopes) >= self._min_factor) & (further_mw <= segments.lengths_mw)
        transfers_mw = np.where(is_reached, segments.starts_mw + further_mw, np.inf)
        segment = transfers_mw.argmin(axis=1)
        first_mw = transfers_mw[np.arange(len(rows)), segment]
        pairs = np.flatnonzero(first_mw <= self._horizon_mw)
        pairs = pairs[np.argsort(np.round(first_mw[pairs] / _SAME_MW), kind="stable")]
        for pair in pairs[np.unique(rows[pairs], return_index=True)[1]].tolist():
            table, row, limit = watched.named(rows[pair])
            known = self._reached.get((table, row))
            if known is None or first_mw[pair] < known.transfer_mw - _SAME_MW:
                self._reached[table, row] = Reached(
                    first_mw[pair], outages[pair], segments.numbers[segment[pair]], limit
                )
        if len(self._reached) >= self._count:
            self._horizon_mw = sorted(each.transfer_mw for each in self._reached.values())[self._count - 1]

    def first_limits(self) -> dict[Element, Reached]:
        """Return what the search has found, by rising transfer."""
        ranked = sorted(self._reached.items(), key=lambda item: item[1][:2])
        return dict(ranked[: self._count])

    def factors_at(
        self, limits: dict[Element, Reached], outages: Sequence[Lost], in_base_case: list[Restrictions]
    ) -> Array:
        """Return how the flow of each interface, or into each element's first end, grows where it reaches its limit."""
        terminals = self._factors.terminals
        of_interfaces: dict[int, tuple[sparse.csr_array, int]] = {}
        for each in in_base_case:
            if each.weights is not None:
                of_interfaces |= {row: (each.weights, place) for place, row in enumerate(each.rows.tolist())}
        by_limit = [sparse.csr_array((0, terminals.count))]
        for table, row in limits:
            if table == "interfaces":
                weights, place = of_interfaces[row]
                by_limit.append(weights[[place]])
            else:
                by_limit.append(terminals.picking(terminals.numbers[table][row, :1]))
        lost = [{} if each.outage == BASE_CASE else outages[each.outage] for each in limits.values()]
        segments = np.array([each.segment for each in limits.values()], dtype=int)
        factors = np.empty(len(limits))
        for some in self._factors.redistributions(lost, sparse.vstack(by_limit, format="csr")):
            weights = some.weights_after(some.numbers, np.arange(len(some.numbers)))
            factors[some.numbers] = (weights @ self._flows(self._path.directions(segments[some.numbers]))).diagonal()
        return factors
