"""The slack that moves after an outage.

A slack generator only stands for the frequency control of its whole island. If an outage takes it out, or cuts it off
from the main part of the island, that part does not go dark: another machine balances it. A source never moves.
"""

import numpy as np

from gridsolve.solver.elements.common import in_service
from gridsolve.solver.elements.injections import holds_voltage, power_mva, set_voltage_pu
from gridsolve.solver.errors import Notice
from gridsolve.solver.grid.connectivity import bus_islands
from gridsolve.solver.model.case import Case, Change
from gridsolve.solver.model.network import Network
from gridsolve.solver.model.table import Array, otherwise


def _buses_with(network: Network, name: str, rows: Array) -> Array:
    """Return the buses of those of the marked rows that are in service."""
    return network[name]["bus"][rows & in_service(network, name)]


def _load_mw_by_bus(network: Network) -> Array:
    load_mw = np.zeros(len(network["buses"]))
    for name in ("loads", "motors"):
        np.add.at(load_mw, network[name]["bus"], power_mva(network, name).real * in_service(network, name))
    return load_mw


def can_become_slack(network: Network) -> Array:
    """Mark the PV generators in service. A compensator has no active power to give."""
    generators = network["generators"]
    return in_service(network, "generators") & holds_voltage(generators) & ~generators["svc"]


class MovingSlack:
    """Finds where the slack goes after an outage. The network is that of the base case."""

    def __init__(self, network: Network) -> None:
        self._network = network
        slack_buses = _buses_with(network, "generators", network["generators"]["slack"])
        self.can_move = len(slack_buses) > 0
        if not self.can_move:
            return
        self._island = bus_islands(network)
        source_buses = _buses_with(network, "sources", network["sources"]["in_service"])
        self._movable_islands = np.setdiff1d(self._island[slack_buses], self._island[source_buses])
        self.can_move = len(self._movable_islands) > 0

    def may_have_moved(self, bus_energized: Array) -> Array:
        """Mark the cases that may have left a main part dead. `bus_energized` is by case and bus, with the old slack.

        It is a quick test for cases that change no load: the main part is alive if less load is dead than alive.
        """
        suspect = np.zeros(len(bus_energized), dtype=bool)
        if not self.can_move:
            return suspect
        load_mw = _load_mw_by_bus(self._network)
        cutting = np.flatnonzero(~bus_energized[:, np.isin(self._island, self._movable_islands)].all(axis=1))
        for island in self._movable_islands:
            buses = np.flatnonzero(self._island == island)
            alive = bus_energized[cutting][:, buses]
            dead_mw = ~alive @ np.maximum(load_mw[buses], 0)
            # Each slack may be left with a part of its own, and the largest of these has at least its share.
            slack_count = np.isin(self._network["generators"]["bus"][self._network["generators"]["slack"]], buses).sum()
            suspect[cutting] |= ~alive.all(axis=1) & (dead_mw >= alive @ load_mw[buses] / slack_count - 1e-9)
        return suspect

    def _main_parts(self, after: Network, part: Array) -> dict[int, int]:
        """Return the main part of each island: that with the most load, then the most buses, then the first bus."""
        serving = after["buses"]["in_service"]
        load_mw = np.bincount(part, _load_mw_by_bus(after)).round(9)
        bus_count = np.bincount(part)
        main_parts = {}
        for island in self._movable_islands.tolist():
            parts = part[(self._island == island) & serving]  # in the order of the buses
            if len(parts):
                main_parts[island] = int(parts[np.lexsort((-bus_count[parts], -load_mw[parts]))[0]])
        return main_parts

    def move(self, after: Network) -> tuple[Case, list[Notice]] | None:
        """Return the case that moves the slack in the network after an outage, and its warnings. None if it stays."""
        if not self.can_move:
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
            candidates = np.flatnonzero(can_become_slack(after) & (part[generators["bus"]] == main_part))
            if main_part not in supplied and len(candidates):
                new[candidates[size_mw[candidates].argmax()]] = True
                old |= generators["slack"] & (self._island[self._network["generators"]["bus"]] == island)
        if not new.any():
            return None
        words = "the outage leaves the main part of its island without a slack, so it takes that role."
        warnings = list(generators.warnings(new, "", "slack_assigned", words))
        return _with_slacks(after, np.flatnonzero(old), np.flatnonzero(new)), warnings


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
