"""The machines on the two sides of a transfer, and how each side shares it."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from gridsolve.solver.errors import Notice, refuse
from gridsolve.solver.flows.state import PRODUCERS
from gridsolve.solver.grid.balanced import BalancedGrid
from gridsolve.solver.model.network import Network
from gridsolve.solver.model.table import Array, otherwise
from gridsolve.solver.model.values import quoted, suggestion
from gridsolve.solver.study.base import Options, unknown_ids
from gridsolve.solver.study.moves import NO_LIMIT_MVA, ActiveRange, active_range

_SIDES = ("sending", "receiving")
_GROUPS = {"areas": "area", "zones": "zone"}
_MACHINES_NAMED = 10


class ShiftKey:
    """How one side shares a transfer: each machine moves by its weight times a common level, up to its headroom."""

    def __init__(self, weights: Array, headroom_mw: Array) -> None:
        moves = (weights > 0) & (headroom_mw > 0)
        self._weights = weights * moves
        self._headroom_mw = np.minimum(headroom_mw, NO_LIMIT_MVA) * moves
        self._last_level = self._headroom_mw / np.where(moves, weights, 1)  # by machine: where it stops
        order = np.argsort(self._last_level)
        stopped_mw = np.cumsum(self._headroom_mw[order])
        weight_left = np.append(np.cumsum(self._weights[order][::-1])[::-1][1:], 0)
        levels, first = np.unique(self._last_level[order], return_index=True)
        self._levels = np.append(0, levels)
        # The transfers at which some machine stops. Between them every share is constant, and the last is the end.
        self.corners_mw = np.append(0, stopped_mw[first] + levels * weight_left[first])

    def _level(self, transfers_mw: Array) -> Array:
        return np.interp(transfers_mw, self.corners_mw, self._levels)

    def moves_mw(self, transfers_mw: Array) -> Array:
        """Return how far the machines have moved, by machine and transfer."""
        return np.minimum(np.outer(self._weights, self._level(transfers_mw)), self._headroom_mw[:, None])

    def shares(self, transfers_mw: Array) -> Array:
        """Return each machine's share of the next MW, by machine and transfer."""
        weights = self._weights[:, None] * (self._last_level[:, None] >= self._level(transfers_mw))
        total = weights.sum(axis=0)
        return weights / np.where(total > 0, total, 1)


class Path(NamedTuple):
    """The way that the machines take as a transfer grows. It is straight within each of its segments."""

    sending: ShiftKey
    receiving: ShiftKey
    starts_mw: Array  # by segment
    ends_mw: Array

    @classmethod
    def of(cls, sending: ShiftKey, receiving: ShiftKey) -> "Path":
        """Without any headroom, there is one segment of no length."""
        headroom_mw = min(sending.corners_mw[-1], receiving.corners_mw[-1], NO_LIMIT_MVA)
        corners_mw = np.union1d(sending.corners_mw, receiving.corners_mw)
        starts_mw = np.union1d([0], corners_mw[corners_mw < headroom_mw])
        return cls(sending, receiving, starts_mw, np.append(starts_mw[1:], headroom_mw))

    def changes_mw(self, transfers_mw: Array) -> Array:
        """Return the change of each machine's power, by machine and transfer."""
        return self.sending.moves_mw(transfers_mw) - self.receiving.moves_mw(transfers_mw)

    def directions(self, segments: Array) -> Array:
        """Return the change of each machine's power per MW of the transfer, by machine and segment."""
        middles_mw = (self.starts_mw[segments] + self.ends_mw[segments]) / 2
        return (self.sending.shares(middles_mw) - self.receiving.shares(middles_mw)) * (middles_mw > 0)


def _reference_errors(network: Network, side: str, given: Options) -> Iterator[Notice]:
    if not any(given.values()):
        yield Notice(f"/options/{side}", "missing_field", f"{side} needs some areas, zones, generators or sources.")
    for name in PRODUCERS:
        yield from unknown_ids(network[name], given[name] or (), f"/options/{side}/{name}/{{}}")
    for name, key in _GROUPS.items():
        known = set(network["buses"][key].tolist()) - {None} if given[name] else set()
        for index, group in enumerate(given[name] or ()):
            if group not in known:
                detail = f"No bus is in the {key} {quoted(group)}{suggestion(group, known)}"
                yield Notice(f"/options/{side}/{name}/{index}", "unknown_reference", detail)


class Sides:
    """The machines that send and receive. Arrays run over all machines: the sources, and then the generators.

    Building it raises `InvalidInput` if the options do not describe a transfer.
    """

    def __init__(self, network: Network, grid: BalancedGrid, options: Options) -> None:
        refuse(error for side in _SIDES for error in _reference_errors(network, side, options[side]))
        self._network = network
        self._options = options
        ranges = [active_range(network, grid, name) for name in PRODUCERS]
        self.range = ActiveRange(*map(np.concatenate, zip(*ranges, strict=True)))
        self._participation = otherwise(self._column("participation"), self.range.is_slack)
        self._island = grid.topology.islands(grid.link_count)[self.range.node]
        # Several slacks in one island hold their angles, so the network decides what each of them gives.
        slack_counts = np.bincount(self._island[self.range.is_slack], minlength=grid.topology.size)
        self._can_move = self.range.is_free & (~self.range.is_slack | (slack_counts[self._island] == 1))
        if options["shift_key"] == "participation":
            self._can_move &= self._participation > 0
        self._members = {side: self._members_of(options[side]) for side in _SIDES}
        refuse(self._errors())

    def _column(self, key: str) -> Array:
        return np.concatenate([self._network[name][key] for name in PRODUCERS])

    def _label(self, machine: int) -> str:
        sources = self._network["sources"]
        if machine < len(sources):
            return sources.label(machine)
        return self._network["generators"].label(machine - len(sources))

    def _number(self, name: str, element_id: str) -> int:
        first = len(self._network["sources"]) if name == "generators" else 0
        return first + self._network[name].row_of[element_id]

    def _members_of(self, given: Options) -> Array:
        members = np.zeros(len(self._island), dtype=bool)
        for name, key in _GROUPS.items():
            if groups := set(given[name] or ()):
                members |= [each in groups for each in self._network["buses"][key][self._column("bus")].tolist()]
        for name in PRODUCERS:
            members[[self._number(name, each) for each in given[name] or ()]] = True
        return members

    def _errors(self) -> Iterator[Notice]:
        sending, receiving = self._members.values()
        for machine in np.flatnonzero(sending & receiving)[:_MACHINES_NAMED].tolist():
            yield Notice("/options/receiving", "conflicting_fields", f"{self._label(machine)} is on both sides.")
        moving = np.flatnonzero((sending | receiving) & self._can_move)
        apart = moving[self._island[moving] != self._island[moving[:1]]]
        if len(apart):
            detail = f"{self._label(moving[0])} and {self._label(apart[0])} are not in one island."
            yield Notice("/options/receiving", "different_islands", f"{detail} A DC link keeps its power.")

    def _why_it_stays(self, machine: int) -> str:
        if not self.range.is_running[machine]:
            return "it is out of service or not supplied"
        if not self.range.is_free[machine]:
            return "it has no p_max_mw, or is not controllable"
        if self._options["shift_key"] == "participation" and not self._participation[machine]:
            return "it has no participation"
        return "it is not the only source or slack in its island"

    def warnings(self) -> Iterator[Notice]:
        for side, members in self._members.items():
            for name in PRODUCERS:
                for index, element_id in enumerate(self._options[side][name] or ()):
                    if not self._can_move[machine := self._number(name, element_id)]:
                        detail = f"{self._label(machine)} does not move: {self._why_it_stays(machine)}."
                        yield Notice(f"/options/{side}/{name}/{index}", "direction_ignored", detail)
            if not (members & self._can_move).any():
                detail = f"No {side} machine can move. That takes a p_max_mw, and by that shift_key a participation."
                yield Notice(f"/options/{side}", "direction_ignored", detail)

    def path(self, start_mw: Mapping[str, Array]) -> Path:
        """Return the path from the machines' powers in the plain flow."""
        p_mw = np.concatenate([start_mw[name] for name in PRODUCERS])
        keys = []
        for side, room_mw in (("sending", self.range.high_mw - p_mw), ("receiving", p_mw - self.range.low_mw)):
            headroom_mw = np.where(self._members[side] & self._can_move, np.maximum(room_mw, 0), 0)
            if self._options["shift_key"] == "participation":
                weights = self._participation
            elif np.isinf(headroom_mw).any():
                weights = np.isinf(headroom_mw).astype(float)
            else:
                weights = headroom_mw
            keys.append(ShiftKey(weights, headroom_mw))
        return Path.of(*keys)
