"""A network in the few kinds of elements that other tools' files have: buses, branches, machines, loads and shunts.

The equivalent has the same balanced load flow as the network. The writers of files build on it; it is not public.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from gridsolve.solver.elements.star import Sequence
from gridsolve.solver.elements.transformer import lag_deg as winding_lag_deg
from gridsolve.solver.equivalent.injections import Injections
from gridsolve.solver.equivalent.known_fields import SOURCE_IMPEDANCE, used_fields
from gridsolve.solver.equivalent.rows import Branches, Buses, Difference, Joins, Loads, Machines, Rows, Shunts, origin
from gridsolve.solver.equivalent.settings import (
    Rating,
    TapChangers,
    controls_of,
    rating_classes,
    rating_of,
    tap_changers,
)
from gridsolve.solver.equivalent.voltages import node_voltages, with_passive_buses
from gridsolve.solver.equivalent.wiring import Wiring, void_arms
from gridsolve.solver.grid.balanced import BalancedGrid, balanced_grid
from gridsolve.solver.grid.set_points import SetPoints, find_set_points
from gridsolve.solver.grid.topology import stars
from gridsolve.solver.model.network import Network
from gridsolve.solver.model.table import Array

__all__ = [
    "SOURCE_IMPEDANCE",
    "Abilities",
    "Array",
    "Branches",
    "Buses",
    "Difference",
    "Equivalent",
    "Joins",
    "Loads",
    "Machines",
    "Rating",
    "Rows",
    "Shunts",
    "TapChangers",
    "controls_of",
    "equivalent_of",
    "has_void_arm",
    "origin",
    "rating_classes",
    "rating_of",
    "tap_changers",
    "used_fields",
    "winding_lag_deg",
]


@dataclass(frozen=True)
class Abilities:
    """What a file format can hold beyond plain buses, branches and fixed powers."""

    switches: bool = False
    remote_control: bool = False
    voltage_dependence: Array | bool = False  # of all loads, or by load
    kept: Mapping[str, Array] = field(default_factory=dict)  # by table: the rows that it holds as they are


@dataclass(frozen=True)
class Equivalent:
    """A bus is named by its position in `buses`."""

    buses: Buses
    branches: Branches
    joins: Joins  # only for a format with switches
    machines: Machines
    loads: Loads
    shunts: Shunts
    bus_position: Array  # by bus of the network: the bus that stands for it
    differences: list[Difference]


@np.errstate(all="ignore")
def equivalent_of(network: Network, abilities: Abilities) -> Equivalent:
    """Return the equivalent of a network that `load_flow` accepts."""
    grid = balanced_grid(network)
    set_points = find_set_points(network, grid)
    wiring = Wiring(network, grid, abilities.switches, abilities.kept)
    injections = Injections(network, grid, set_points, wiring)

    def not_kept(name: str) -> Array:
        return ~abilities.kept.get(name, np.zeros(len(network[name]), dtype=bool))

    machines = [injections.sources(), injections.generators(abilities.remote_control)]
    loads = [injections.loads("loads", abilities.voltage_dependence)]
    shunts = Shunts.joined([injections.shunts(), *wiring.shunts])
    differences = [*wiring.differences, *injections.differences, *_evened_phases(network)]
    if len(motors := not_kept("motors").nonzero()[0]):
        loads.append(injections.loads("motors", False)[motors])
        differences.append(Difference("motors", motors, "A motor becomes a load of fixed power", "model_differs"))
    if len(links := not_kept("dc_links").nonzero()[0]):
        ends = list(injections.link_ends(links))
        machines += [end for end in ends if isinstance(end, Machines)]
        loads += [end for end in ends if isinstance(end, Loads)]
        reason = "A DC link becomes a fixed power at each end, and an end that holds a voltage a generator"
        differences.append(Difference("dc_links", links, reason, "model_differs"))

    buses = _buses(network, grid, set_points, wiring, shunts)
    stands = np.ones(len(buses), dtype=bool)
    stands[: len(wiring.standing_bus)] = wiring.standing_bus == np.arange(len(wiring.standing_bus))
    position = np.append(np.cumsum(stands) - 1, -1)  # so that −1, for no bus, stays −1
    all_machines, all_loads, joins = Machines.joined(machines), Loads.joined(loads), Joins.joined(wiring.joins)
    return Equivalent(
        buses[stands],
        replace(wiring.branches, buses=position[wiring.branches.buses]),
        replace(joins, buses=position[joins.buses]),
        replace(all_machines, bus=position[all_machines.bus], regulated_bus=position[all_machines.regulated_bus]),
        replace(all_loads, bus=position[all_loads.bus]),
        replace(shunts, bus=position[shunts.bus]),
        position[wiring.standing_bus],
        differences,
    )


def has_void_arm(network: Network) -> Array:
    """Tell which three-winding transformers have an arm without impedance."""
    if not len(network["transformers3w"]):
        return np.zeros(0, dtype=bool)
    return np.any(void_arms(stars(network, Sequence.POSITIVE)["transformers3w"]), axis=1)


def _buses(network: Network, grid: BalancedGrid, set_points: SetPoints, wiring: Wiring, shunts: Shunts) -> Buses:
    """Return all buses, the merged ones too, with their voltages."""
    origins, layout = Rows.joined(wiring.bus_origins), grid.topology
    node = np.full(len(origins), -1)
    node[: len(layout.bus_node)] = layout.bus_node
    node[wiring.source_bus] = layout.source_node
    vm_pu, va_rad = (by_node[node] for by_node in node_voltages(network, grid, set_points))
    energized = grid.energized[node]
    if (is_passive := node < 0).any():
        v = np.where(is_passive, np.nan, vm_pu * np.exp(1j * va_rad) * energized)
        v = with_passive_buses(v, wiring.branches, shunts, network.base_mva)[is_passive]
        energized[is_passive] = v != 0
        vm_pu[is_passive] = np.where(v != 0, abs(v), 1)
        va_rad[is_passive] = np.angle(v)
    return Buses(origins.table, origins.row, origins.part, wiring.like, energized, vm_pu, np.degrees(va_rad))


def _evened_phases(network: Network) -> Iterator[Difference]:
    for name in network.sizes:
        table = network[name]
        by_phase = [key for key in table.columns if key.endswith(("_abc", "_abcn")) or key == "geometry"]
        if len(rows := table.given(*by_phase).nonzero()[0]):
            yield Difference(name, rows, "What is given by phase is evened out", "model_differs")
