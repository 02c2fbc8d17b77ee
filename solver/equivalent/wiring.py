"""The buses and branches of an equivalent network.

Each element between buses becomes one branch, and a three-winding transformer three. What has no bus in the network
gets one: a star point, an open end, and the voltage behind a source's impedance.
"""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from gridsolve.solver.elements.common import terminal_buses
from gridsolve.solver.elements.machines import source_impedance
from gridsolve.solver.elements.star import Sequence, Star, negligible
from gridsolve.solver.equivalent.rows import Branches, Difference, Joins, Rows, Shunts, origin
from gridsolve.solver.grid.balanced import BalancedGrid
from gridsolve.solver.grid.topology import stars
from gridsolve.solver.model.network import Network
from gridsolve.solver.model.table import Array

# Round nameplate figures often leave an arm of a star without impedance. Below this share of all three, it has none.
_VOID_ARM = 1e-6
# Such an arm gets this if it is open, for then no current flows in it.
_OPEN_ARM_PU = 1e-3


def void_arms(star: Star) -> Array:
    """Tell by three-winding transformer and arm whether the arm has no impedance."""
    return abs(star.z) < _VOID_ARM * abs(star.z).sum(axis=1, keepdims=True)


class Wiring:
    """Buses are counted through the network's own and then the added ones. A merged bus keeps its place, unused."""

    def __init__(self, network: Network, grid: BalancedGrid, has_switches: bool, kept: Mapping[str, Array]) -> None:
        """With `has_switches`, joins and open ends stay as they are. The rows that `kept` marks are left out."""
        self._network = network
        self._has_switches = has_switches
        layout = grid.topology
        own = np.arange(len(network["buses"]))
        self.standing_bus = own if has_switches else layout.first_bus[layout.bus_node]
        self.bus_origins = [Rows(*origin("buses", own))]
        self.like = own  # by bus: the network's bus whose nominal voltage it has
        self.differences: list[Difference] = []
        self.shunts: list[Shunts] = []
        self.joins = [Joins(*origin("switches", own[:0]), np.empty((0, 2), dtype=int), np.empty(0, dtype=bool))]

        self.source_bus = self.standing_bus[network["sources"]["bus"]]
        parts = [self._source_impedances((layout.source_node != grid.node["sources"]).nonzero()[0])]
        for name, star in stars(network, Sequence.POSITIVE).items():
            rows = (~kept[name]).nonzero()[0] if name in kept else np.arange(len(network[name]))
            if name == "transformers3w":
                parts += self._arms(name, star, rows)
            elif name != "transformers1p":  # a balanced flow takes those only out of service
                parts.append(self._two_ended(name, star, rows))
        self.branches = self._without_loops(self._without_open_ends(Branches.joined(parts)))

    def _add_buses(self, origins: Rows, like: Array, reason: str) -> Array:
        first = len(self.like)
        self.bus_origins.append(Rows(origins.table, origins.row, origins.part))
        self.like = np.append(self.like, self.like[like])
        self.differences += origins.differences(np.arange(len(origins)), reason, "added_element")
        return np.arange(first, len(self.like))

    def _add_shunts(self, name: str, rows: Array, buses: Array, y_pu: Array, in_service: Array) -> None:
        shunts = Shunts(*origin(name, rows, "shunt"), buses, in_service, y_pu.conj() * self._network.base_mva)
        self.shunts.append(shunts[y_pu != 0])

    def _source_impedances(self, rows: Array) -> Branches:
        count, outer = len(rows), self.source_bus[rows]
        reason = "A bus is added for the voltage behind a source's impedance"
        self.source_bus[rows] = self._add_buses(Rows(*origin("sources", rows, "inner")), outer, reason)
        return Branches(
            *origin("sources", rows, "impedance"),
            buses=np.stack([self.source_bus[rows], outer], axis=1),
            terminals=np.full((count, 2), -1),
            closed=np.ones((count, 2), dtype=bool),
            in_service=np.ones(count, dtype=bool),
            z=source_impedance(self._network, Sequence.POSITIVE)[rows],
            y_middle=np.zeros(count, dtype=complex),
            y_end=np.zeros((count, 2), dtype=complex),
            turns=np.ones((count, 2), dtype=complex),
            charging=np.zeros(count),
        )

    def _two_ended(self, name: str, star: Star, rows: Array) -> Branches:
        charging = np.zeros(len(star.z))
        if name == "lines":
            charging = star.y_end.imag.sum(axis=1)
        elif name == "branches":
            charging = self._network[name]["b_pu"]
        branches = Branches(
            *origin(name, rows),
            buses=self.standing_bus[terminal_buses(self._network, name)[rows]],
            terminals=np.tile([0, 1], (len(rows), 1)),
            closed=star.closed[rows],
            in_service=np.any(star.closed[rows], axis=1),
            z=star.z[rows].sum(axis=1),
            y_middle=star.y_star[rows],
            y_end=star.y_end[rows],
            turns=star.turns[rows],
            charging=charging[rows],
        )
        is_join = negligible(branches.z, self._network.base_mva)
        self._add_joins(name, branches[is_join])
        return branches[~is_join]

    def _add_joins(self, name: str, joins: Branches) -> None:
        """Of an element without impedance, only its admittances to earth remain."""
        closed = np.all(joins.closed, axis=1)
        y_pu = (joins.y_end / abs(joins.turns) ** 2).sum(axis=1)
        closed_end = joins.buses[np.arange(len(joins)), joins.closed.argmax(axis=1)]
        self._add_shunts(name, joins.row, closed_end, y_pu, joins.in_service)
        if self._has_switches:
            self.joins.append(Joins(*origin(name, joins.row), joins.buses, closed))
        else:
            reason = "Buses that are joined without impedance are written as one, the first of them"
            self.differences += joins.differences(closed, reason, "model_differs")

    def _arms(self, name: str, star: Star, rows: Array) -> Iterator[Branches]:
        """Yield a branch from each winding to the star point. Where an arm has no impedance, its bus is that point."""
        count = len(rows)
        outer = self.standing_bus[terminal_buses(self._network, name)[rows]]
        is_void = void_arms(star)[rows]
        is_middle = is_void & star.closed[rows]
        is_direct = np.any(is_middle, axis=1)
        middle_arm = np.arange(count), is_middle.argmax(axis=1)
        middle = outer[middle_arm]
        middle_turns = np.where(is_direct, star.turns[rows][middle_arm], 1)
        origins = Rows(*origin(name, rows, "star"))
        middle[~is_direct] = self._add_buses(
            origins[~is_direct], outer[~is_direct, 0], "A bus is added for a star point"
        )
        reason = (
            "The other windings lead straight to one without impedance, whose rating and range of taps are left out"
        )
        self.differences += origins.differences(is_direct, reason, "model_differs")

        in_service = np.any(star.closed[rows], axis=1)
        y_middle = star.y_star[rows] + (star.y_end[rows] * is_middle).sum(axis=1)
        self._add_shunts(name, rows, middle, y_middle / abs(middle_turns) ** 2, in_service)
        zeros = np.zeros(count, dtype=complex)
        for arm, side in enumerate(self._network[name].sides):
            yield Branches(
                *origin(name, rows, side),
                buses=np.stack([outer[:, arm], middle], axis=1),
                terminals=np.tile([arm, -1], (count, 1)),
                closed=np.stack([star.closed[rows, arm], in_service], axis=1),
                in_service=in_service,
                z=np.where(is_void[:, arm], 1j * _OPEN_ARM_PU, star.z[rows, arm]),
                y_middle=zeros,
                y_end=np.stack([star.y_end[rows, arm], zeros], axis=1),
                turns=np.stack([star.turns[rows, arm], middle_turns], axis=1),
                charging=zeros.real,
            )[~is_middle[:, arm]]

    def _without_open_ends(self, branches: Branches) -> Branches:
        """Give each open end a bus of its own. With switches, that is only needed if an admittance hangs there."""
        if branches.closed.all():
            return branches
        stays = np.zeros(len(branches), dtype=bool)
        if self._has_switches:
            is_plain_line = (branches.table == "lines") & (branches.turns == 1).all(axis=1)
            stays = is_plain_line | (branches.y_end == 0).all(axis=1)
        buses, switched = branches.buses.copy(), np.ones_like(branches.closed)
        for name, positions in branches.by_table():
            for terminal, side in enumerate(self._network[name].sides):
                ends = np.zeros_like(switched)
                ends[positions] = branches.terminals[positions] == terminal
                switched[ends] = self._network[name][f"{side}_closed"][branches.row[ends.any(axis=1)]]
                loose = ends & ~branches.closed & (branches.in_service & ~stays)[:, None]
                origins = Rows(*origin(name, branches.row[loose.any(axis=1)], f"open {side}"))
                buses[loose] = self._add_buses(origins, buses[loose], "A bus is added for an open end")
        in_service = np.where(stays, branches.field(self._network, "in_service", True), branches.in_service)
        return replace(branches, buses=buses, closed=switched | ~stays[:, None], in_service=in_service)

    def _without_loops(self, branches: Branches) -> Branches:
        """A branch whose two buses have become one acts as an admittance to earth."""
        is_loop = branches.buses[:, 0] == branches.buses[:, 1]
        if not is_loop.any():
            return branches
        loops = branches[is_loop]
        ratio, z, y_bus = loops.as_pi()
        y_pu = abs(1 / ratio - 1) ** 2 / z + y_bus.sum(axis=1)
        for name, at in loops.by_table():
            self._add_shunts(name, loops.row[at], loops.buses[at, 0], y_pu[at], loops.in_service[at])
        reason = "Of a branch between buses that are written as one, only what it consumes remains, as a shunt"
        self.differences += branches.differences(is_loop, reason, "model_differs")
        return branches[~is_loop]
