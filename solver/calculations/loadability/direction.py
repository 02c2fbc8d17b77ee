"""The direction of a loadability study: the powers that one unit of growth adds."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from gridsolve.solver.elements.injections import power_mva, weighted
from gridsolve.solver.errors import Notice
from gridsolve.solver.grid.balanced import BalancedGrid
from gridsolve.solver.linalg.pattern import add_at, summed
from gridsolve.solver.model.network import Network
from gridsolve.solver.model.table import Array
from gridsolve.solver.model.tables.inverters import FIXED_POWER_FUNCTIONS
from gridsolve.solver.study.base import Options, chosen_rows, unknown_ids

GROWING_TABLES = ("loads", "generators", "buses")


def direction_errors(network: Network, options: Options) -> Iterator[Notice]:
    if (given := options["direction"]) is None:
        return
    if options["scale_generation"]:
        detail = "scale_generation is for the default direction; list the generators in direction instead."
        yield Notice("/options/scale_generation", "conflicting_fields", detail)
    for name in GROWING_TABLES:
        ids = [row["id"] for row in given.get(name) or ()]
        yield from unknown_ids(network[name], ids, f"/options/direction/{name}/{{}}/id")


def _asked_mva(network: Network, options: Options, name: str) -> Array:
    """Return the growth that the options ask for, by row and in the table's own sign."""
    table, given = network[name], options["direction"]
    if given is not None:
        rows = given.get(name) or ()
        powers = np.array([complex(row.get("p_mw") or 0, row.get("q_mvar") or 0) for row in rows], dtype=complex)
        return summed(chosen_rows(table, [row["id"] for row in rows]), powers, len(table))
    if name == "buses":
        return np.zeros(len(table), complex)
    if name == "loads":
        return power_mva(network, name)
    if options["scale_generation"]:
        return power_mva(network, name).real + 0j
    return np.zeros(len(table), complex)


def _effective_mva(network: Network, grid: BalancedGrid, name: str, asked_mva: Array) -> Array:
    """Leave out what is dead or out of service, and the powers that the flow itself decides."""
    if name == "buses":
        return asked_mva * grid.energized[grid.topology.bus_node]
    power = asked_mva * (grid.in_service[name] & grid.energized[grid.node[name]])
    return power if name == "loads" else power.real * ~grid.roles.slack + 1j * power.imag * ~grid.holding


@dataclass(frozen=True)
class Direction:
    """What grows, per unit of growth."""

    by_bus: Array  # as a schedule: the injections that go with |V|⁰, |V|¹ and |V|²
    load_mw: float
    generation_mw: float
    generators_mw: Array  # by generator
    summed_mva: float  # the apparent powers of all that grows, added up
    warnings: list[Notice]

    @classmethod
    def of(cls, network: Network, grid: BalancedGrid, options: Options) -> "Direction":
        by_bus = np.zeros((len(network["buses"]), 3), complex)
        power = {}
        warnings: list[Notice] = []
        for name in GROWING_TABLES:
            asked = _asked_mva(network, options, name)
            power[name] = _effective_mva(network, grid, name, asked)
            if name in grid.shares:
                add_at(by_bus, network[name]["bus"], weighted(power[name][:, None], grid.shares[name]))
            if options["direction"] is not None:
                words = "it cannot grow as direction says: it is off or dead, or that power is left to the flow."
                warnings += network[name].warnings(power[name] != asked, "", "direction_ignored", words)
        by_bus[:, 0] += power["buses"] / network.base_mva
        load_mw, *generation_mw = (float(power[name].real.sum()) for name in GROWING_TABLES)
        summed_mva = sum(float(abs(each).sum()) for each in power.values())
        behind_inverter = (power["generators"] != 0) & network["generators"].given(*FIXED_POWER_FUNCTIONS)
        words = "its growth comes on top of what its inverter delivers, without its power factor, curves and limit."
        warnings += network["generators"].warnings(behind_inverter, "", "growth_beside_inverter", words)
        return cls(by_bus, load_mw, sum(generation_mw), power["generators"].real, summed_mva, warnings)
