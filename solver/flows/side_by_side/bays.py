"""What an open switch cuts off in a node-breaker model.

Opening a switch splits a node, which would need a new pattern and new factors. But nearly every switch lies in a bay,
with just one feeder behind it. Opening it is then the same as losing the loads and machines there, or as opening one
end of a line or transformer, and both of those the fast path can do on the factors that it has.
"""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from gridsolve.solver.elements.common import closed_ends, terminal_buses
from gridsolve.solver.elements.dc_link import link_buses
from gridsolve.solver.flows.controls.bands import controlled_elements
from gridsolve.solver.flows.state import Flow
from gridsolve.solver.model.network import RowsByTable
from gridsolve.solver.model.table import Array


class OpenEnd(NamedTuple):
    """An element with two ends, one of which has come to hang on buses without any other connection."""

    table: str
    row: int
    added_y: Array  # its admittances with that end eliminated, less those that it had
    other_node: int
    ratio: complex  # of the voltage at the open end to that at the other


class Bay(NamedTuple):
    """The buses behind a switch. They have either one end of an element on them, or some one-bus elements."""

    buses: list[int]
    cut_off: RowsByTable
    open_end: OpenEnd | None


class Bays:
    """Finds the bays of a flow's switches. `barred_generators` are those whose loss the fast path cannot take."""

    def __init__(self, flow: Flow, barred_generators: set[int]) -> None:
        network, grid = flow.network, flow.grid
        self._grid = grid
        self._found: dict[int, Bay | None] = {}
        self._ends = terminal_buses(network, "switches").tolist()
        self._closed = set(grid.topology.joined.get("switches", np.empty(0, dtype=int)).tolist())
        self._switches: dict[int, list[int]] = defaultdict(list)
        for row in sorted(self._closed):
            for bus in self._ends[row]:
                self._switches[bus].append(row)
        self._terminals: dict[int, list[tuple[str, int, int]]] = defaultdict(list)
        for name in (name for name in grid.ports if name not in ("sources", "switches")):
            buses = terminal_buses(network, name).tolist()
            for row, end in np.argwhere(closed_ends(network, name)).tolist():
                self._terminals[buses[row][end]].append((name, row, end))
        self._injections: dict[int, list[tuple[str, int]]] = defaultdict(list)
        for name in ("generators", "loads", "motors", "shunts"):
            for row in np.flatnonzero(grid.in_service[name]).tolist():
                self._injections[int(network[name]["bus"][row])].append((name, row))
        self._barred = _buses_that_must_stay(flow, sorted(barred_generators))

    def behind(self, switch: int) -> Bay | None:
        """None if the switch is in no bay: if it lies in a loop of switches, or couples two busbars."""
        if switch not in self._found:
            sides = (self._side(switch, bus) for bus in self._ends[switch])
            self._found[switch] = next(filter(None, sides), None) if switch in self._closed else Bay([], {}, None)
        return self._found[switch]

    def _side(self, switch: int, first_bus: int) -> Bay | None:
        buses, terminals = [first_bus], []
        cut_off: dict[str, list[int]] = defaultdict(list)
        for bus in buses:
            terminals += self._terminals[bus]
            for name, row in self._injections[bus]:
                cut_off[name].append(row)
            if bus in self._barred or len(terminals) + bool(cut_off) > 1:
                return None
            others = (other for row in self._switches[bus] if row != switch for other in self._ends[row])
            buses += [other for other in dict.fromkeys(others) if other not in buses]
        if set(self._ends[switch]) <= set(buses):
            return None
        if not terminals:
            return Bay(buses, dict(cut_off), None)
        open_end = self._open_end(*terminals[0])
        return open_end and Bay(buses, {}, open_end)

    def _open_end(self, name: str, row: int, end: int) -> OpenEnd | None:
        y, other = self._grid.ports[name].y[row], 1 - end
        if len(y) > 2:
            return None
        ratio = -y[end, other] / y[end, end] if y[end, end] else 0j
        reduced = np.zeros_like(y)
        reduced[other, other] = y[other, other] + y[other, end] * ratio
        return OpenEnd(name, row, reduced - y, int(self._grid.topology.nodes[name][row, other]), ratio)


def _buses_that_must_stay(flow: Flow, generators: list[int]) -> set[int]:
    """The buses that something reads by their node, or whose loss would change the roles of machines."""
    network, joined = flow.network, flow.grid.topology.joined
    buses = [
        network["sources"]["bus"],
        network["generators"]["bus"][generators],
        network["generators"]["regulated_bus"],
        link_buses(network["dc_links"]),
        *(terminal_buses(network, name)[rows] for name, rows in joined.items() if name != "switches"),
    ]
    if len(controls := network["controls"]):
        buses.append(controls["bus"])
        for name, _, rows in controlled_elements(network).grouped(np.arange(len(controls))):
            buses.append(network[name]["bus"][rows] if name == "shunts" else terminal_buses(network, name)[rows])
    return {bus for some in buses for bus in some.ravel().tolist()}
