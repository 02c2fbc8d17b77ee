"""The limits of the network, each a row: sign·quantity ≤ sign·bound."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from gridsolve.solver.elements.ratings import own_limits
from gridsolve.solver.errors import Notice
from gridsolve.solver.flows.limits import Limits
from gridsolve.solver.grid.balanced import BalancedGrid
from gridsolve.solver.model.format import SIDES
from gridsolve.solver.model.network import Network
from gridsolve.solver.model.table import Array, otherwise

_EXCESS_PER_PU = 1000
_ANGLE_TABLES = ("lines", "branches")


@dataclass(frozen=True)
class Restrictions:
    """One kind of limit in one table. The quantity is ln|V|, the angle across in radians, or a flow in p.u."""

    kind: Literal["voltage", "angle", "rating"]
    table: str
    limit: str
    sign: int
    rows: Array
    terminal: Array
    bound: Array
    units: Array  # of the limit, to one of the quantity
    excess: Array  # what one of the quantity counts as an excess
    by_power: bool = False  # whether a rating is of apparent power, not of current

    def times(self, factor: float) -> "Restrictions":
        """For a quantity that is counted in smaller units."""
        return replace(self, bound=self.bound * factor, units=self.units / factor, excess=self.excess / factor)

    def picked(self, which: Array) -> "Restrictions":
        arrays = {key: getattr(self, key)[which] for key in ("rows", "terminal", "bound", "units", "excess")}
        return replace(self, **arrays)


def voltage_restrictions(grid: BalancedGrid, limits: Limits) -> Iterator[Restrictions]:
    for key, sign, bound in (("vm_min_pu", -1, limits.vm_min_pu), ("vm_max_pu", 1, limits.vm_max_pu)):
        rows = ((bound > 0) & grid.energized[grid.topology.bus_node]).nonzero()[0]
        vm_pu = bound[rows]
        yield Restrictions("voltage", "buses", key, sign, rows, 0 * rows, np.log(vm_pu), vm_pu, _EXCESS_PER_PU * vm_pu)


def voltage_faults(network: Network, grid: BalancedGrid, limits: Limits) -> Iterator[Notice]:
    crossed = (limits.vm_min_pu > limits.vm_max_pu) & grid.energized[grid.topology.bus_node]
    words = "with the options' defaults, vm_min_pu is above vm_max_pu."
    return network["buses"].faults(crossed, "vm_min_pu", "out_of_range", words)


def _conducting(grid: BalancedGrid, name: str) -> Array:
    return grid.ports[name].linked.all(axis=1) & grid.energized[grid.topology.nodes[name][:, 0]]


def angle_restrictions(network: Network, grid: BalancedGrid) -> Iterator[Restrictions]:
    for name in (name for name in _ANGLE_TABLES if len(network[name])):
        for key, sign in (("angle_min_deg", -1), ("angle_max_deg", 1)):
            rows = (network[name].given(key) & _conducting(grid, name)).nonzero()[0]
            degrees = np.full(len(rows), np.degrees(1))
            yield Restrictions(
                "angle", name, key, sign, rows, 0 * rows, network[name][key][rows] / degrees, degrees, degrees
            )


def angle_faults(network: Network, grid: BalancedGrid) -> Iterator[Notice]:
    for table in (network[name] for name in _ANGLE_TABLES if len(network[name])):
        crossed = (table["angle_min_deg"] > table["angle_max_deg"]) & _conducting(grid, table.name)
        yield from table.faults(crossed, "angle_min_deg", "out_of_range", "angle_min_deg is above angle_max_deg.")


def _mva_per_pu(network: Network, name: str, limit_pu: Array) -> Array:
    """By terminal. A transformer's nameplate is on its rated voltages, which need not be its buses'."""
    table = network[name]
    if name == "transformers":
        nameplate_mva = (table["sn_mva"] * table["parallel"])[:, None]
    elif name == "transformers3w":
        nameplate_mva = table.stacked("sn_{}_mva", SIDES[name])
    else:
        return np.full(limit_pu.shape, network.base_mva)
    is_nameplate = limit_pu == own_limits(network, name).current_pu
    return np.where(is_nameplate, nameplate_mva / limit_pu, network.base_mva)


def rating_restrictions(
    network: Network, grid: BalancedGrid, limits: Limits, lossless: bool, percent: float | None = None
) -> Iterator[Restrictions]:
    """Up to `percent`, else each element's own limit. Where both ends carry the same, only the tighter is kept."""
    for name, rating in limits.ratings.items():
        if name in ("switches", "transformers1p"):
            continue
        carrying = grid.ports[name].y.any(axis=2) & grid.energized[grid.topology.nodes[name]]
        carrying[grid.topology.joined.get(name, [])] = False
        two_ends = len(SIDES[name]) == 2
        if lossless and two_ends:
            tighter_end = otherwise(rating.at_nominal_voltage_pu, np.inf).argmin(axis=1)
            carrying &= np.arange(2) == tighter_end[:, None]
        if lossless:
            quantities = [(rating.at_nominal_voltage_pu, True)]
        else:
            quantities = [(rating.current_pu, False), (rating.power_pu, True)]
        for limit_pu, by_power in quantities:
            if np.isnan(limit_pu).all():
                continue
            rows, terminal = (carrying & (limit_pu > 0)).nonzero()
            allowed = limits.max_loading_percent[name][rows] if percent is None else percent
            units = _mva_per_pu(network, name, limit_pu)[rows, terminal]
            # An overload shows at both ends, and counts once.
            excess = units / (np.bincount(rows)[rows] if two_ends else 1)
            bound = allowed / 100 * limit_pu[rows, terminal]
            yield Restrictions("rating", name, "rating", 1, rows, terminal, bound, units, excess, by_power)
