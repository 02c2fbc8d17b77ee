"""The slack that moves after an outage.

A slack generator only stands for the frequency control of its whole island. If an outage takes it out, or cuts it off
from the main part of the island, that part does not go dark: another machine balances it. A source never moves.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from gridsolve.solver.elements.common import in_service
from gridsolve.solver.elements.injections import holds_voltage, is_compensator, power_mva, set_voltage_pu
from gridsolve.solver.errors import Notice
from gridsolve.solver.grid.connectivity import bus_islands
from gridsolve.solver.model.case import Case, Change
from gridsolve.solver.model.network import Network
from gridsolve.solver.model.table import Array, otherwise

_ALIKE_MW = 1e-6


def _buses_with(network: Network, name: str, rows: Array) -> Array:
    """Return the buses of those of the marked rows that are in service."""
    return network[name]["bus"][rows & in_service(network, name)]


def _load_mw_by_bus(network: Network) -> Array:
    load_mw = np.zeros(len(network["buses"]))
    for name in ("loads", "motors"):
        np.add.at(load_mw, network[name]["bus"], power_mva(network, name).real * in_service(network, name))
    return load_mw


def _can_become_slack(network: Network) -> Array:
    """Mark the PV generators in service. A compensator has no active power to give."""
    generators = network["generators"]
    return in_service(network, "generators") & holds_voltage(generators) & ~is_compensator(generators)


class Move(NamedTuple):
    """The case that moves the slack, and the warnings that say so."""

    case: Case
    warnings: list[Notice]


class MovingSlack:
    """Finds where the slack goes after an outage. The network is that of the base case."""

    def __init__(self, network: Network, is_allowed: bool = True) -> None:
        self._network = network
        self._slack_buses = _buses_with(network, "generators", network["generators"]["slack"])
        self._movable_islands: list[int] = []
        if is_allowed and len(self._slack_buses):
            self._island = bus_islands(network)
            self._load_mw = _load_mw_by_bus(network)
            source_buses = _buses_with(network, "sources", network["sources"]["in_service"])
            self._movable_islands = np.setdiff1d(self._island[self._slack_buses], self._island[source_buses]).tolist()

    def possible_buses(self, after: Network) -> Array:
        """Return the buses to which a slack might move."""
        if not self._movable_islands:
            return np.empty(0, dtype=int)
        return after["generators"]["bus"][_can_become_slack(after)]

    def may_move(self, cases: Sequence[Case], bus_energized: Array) -> Array:
        """Mark the cases that `move` must look at. `bus_energized` is by case and bus, with the slack in its place.

        The main part is alive if less load is dead than alive, and nearly every case passes that quick test.
        """
        suspect = np.zeros(len(cases), dtype=bool)
        for island in self._movable_islands:
            in_island = self._island == island
            load_mw = self._load_mw * in_island
            # Each slack may be left with a part of its own, and the largest of these has at least an equal share.
            slack_count = np.count_nonzero(in_island[self._slack_buses])
            for position in np.flatnonzero((in_island > bus_energized).any(axis=1)).tolist():
                case = cases[position]
                dead_load_mw = load_mw[~bus_energized[position]]
                alive_mw = load_mw.sum() - dead_load_mw.sum()
                is_much_dead = np.maximum(dead_load_mw, 0).sum() >= alive_mw / slack_count - _ALIKE_MW
                suspect[position] |= is_much_dead or bool(case.changes or case.outages.keys() & {"loads", "motors"})
        return suspect

    def _main_parts(self, after: Network, part: Array) -> dict[int, int]:
        """Return the main part of each island: that with the most load, then the most buses, then the first bus."""
        serving = after["buses"]["in_service"]
        load_mw = np.bincount(part, _load_mw_by_bus(after)).round(9)
        bus_count = np.bincount(part)
        main_parts = {}
        for island in self._movable_islands:
            parts = part[(self._island == island) & serving]  # in the order of the buses
            if len(parts):
                main_parts[island] = int(parts[np.lexsort((-bus_count[parts], -load_mw[parts]))[0]])
        return main_parts

    def move(self, after: Network) -> Move | None:
        """Return how the slack moves in the network after an outage, or None if it stays."""
        if not self._movable_islands:
            return None
        generators = after["generators"]
        part = bus_islands(after)
        supplied = part[
            np.append(
                _buses_with(after, "generators", generators["slack"]),
                _buses_with(after, "sources", after["sources"]["in_service"]),
            )
        ]
        size_mw = otherwise(generators["p_max_mw"], power_mva(after, "generators").real)
        old, new = np.zeros((2, len(generators)), dtype=bool)
        for island, main_part in self._main_parts(after, part).items():
            candidates = np.flatnonzero(_can_become_slack(after) & (part[generators["bus"]] == main_part))
            if main_part not in supplied and len(candidates):
                new[candidates[size_mw[candidates].argmax()]] = True
                old |= generators["slack"] & (self._island[self._network["generators"]["bus"]] == island)
        if not new.any():
            return None
        words = "the outage leaves the main part of its island without a slack, so it takes that role."
        warnings = list(generators.warnings(new, "", "slack_assigned", words))
        return Move(_with_slacks(after, np.flatnonzero(old), np.flatnonzero(new)), warnings)


def _with_slacks(network: Network, old: Array, new: Array) -> Case:
    """Return the case in which the old slacks are PV generators, and each new one holds its own bus at 0°."""
    both = np.append(old, new)
    return Case(
        (
            Change("generators", "slack", old, 0.0),
            Change("generators", "slack", new, 1.0),
            Change("generators", "vm_pu", both, set_voltage_pu(network, "generators")[both]),
            Change("generators", "vm_kv", both, np.nan),
            Change("generators", "regulated_bus", new, -1),
            Change("buses", "va_deg", network["generators"]["bus"][new], 0.0),
        )
    )
