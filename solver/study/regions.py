"""A part of the network, chosen by area and voltage level or by id."""

from collections.abc import Iterator

import numpy as np

from gridsolve.solver.elements.common import terminal_buses
from gridsolve.solver.elements.interface import interface_members
from gridsolve.solver.errors import InvalidInput, Notice, refuse
from gridsolve.solver.model.fields import Field, identifier, list_of, non_negative, record
from gridsolve.solver.model.format import EQUIPMENT, SIDES
from gridsolve.solver.model.network import Network, RowsByTable
from gridsolve.solver.model.table import Array, Table
from gridsolve.solver.model.values import quoted, suggestion
from gridsolve.solver.study.base import Options, unknown_ids

# Finding the nearest id is slow, so only this many unknown ones are reported.
_MOST_ERRORS = 200

REGION = {
    "areas": list_of(identifier(), "Only the buses in these areas, and what is connected to one of them."),
    "min_kv": non_negative("Only the buses of at least this `vn_kv`, and what is connected to one of them."),
}


def ids_by_table(tables: tuple[str, ...]) -> dict[str, Field]:
    return {name: list_of(identifier(), f"Ids of {name}.") for name in tables}


MONITORED = record(
    "MonitoredRows",
    "The rows that are checked (all if not given). Ids add to `areas` and `min_kv`; alone they are the whole choice.",
    **REGION,
    **ids_by_table(EQUIPMENT),
)


def rows_by_equipment(table: Table) -> dict[str, list[int]]:
    """Group the rows that give an `equipment` by that name."""
    groups: dict[str, list[int]] = {}
    for row, name in enumerate(table.columns.get("equipment", ())):
        if name is not None:
            groups.setdefault(name, []).append(row)
    return groups


class RowFinder:
    """Finds the rows that options name. A name is a row's id, or else the `equipment` of one or more rows.

    It collects the `errors`, so that a request is refused with all of them at once.
    """

    def __init__(self, network: Network) -> None:
        self._network = network
        self._equipment: dict[str, dict[str, list[int]]] = {}
        self.errors: list[Notice] = []

    def rows(self, given: Options, pointer: str) -> dict[str, list[int]]:
        """Return the rows by table. `given` may hold other keys beside the tables' names."""
        found = {}
        for name in EQUIPMENT:
            if given.get(name):
                found[name] = self._rows_of(self._network[name], given[name], f"{pointer}/{name}")
        return found

    def _rows_of(self, table: Table, ids: list[str], pointer: str) -> list[int]:
        rows = set()
        for index, element_id in enumerate(ids):
            if element_id in table.row_of:
                rows.add(table.row_of[element_id])
                continue
            if table.name not in self._equipment:
                self._equipment[table.name] = rows_by_equipment(table)
            if element_id in self._equipment[table.name]:
                rows.update(self._equipment[table.name][element_id])
            elif len(self.errors) < _MOST_ERRORS:
                self.errors += unknown_ids(table, [element_id], f"{pointer}/{index}")
        return sorted(rows)


def _unknown_areas(buses: Table, areas: list[str], pointer: str) -> Iterator[Notice]:
    known = set(buses["area"].tolist()) - {None}
    for index, area in enumerate(areas):
        if area not in known:
            detail = f"No bus is in the area {quoted(area)}{suggestion(area, known)}"
            yield Notice(f"{pointer}/areas/{index}", "unknown_reference", detail)


def buses_in_region(network: Network, region: Options, pointer: str) -> Array:
    """Mark the buses that meet both `areas` and `min_kv`, as far as these are given."""
    buses = network["buses"]
    chosen = np.ones(len(buses), dtype=bool)
    if region["areas"] is not None:
        refuse(_unknown_areas(buses, region["areas"], pointer))
        areas = set(region["areas"])
        chosen &= np.array([area in areas for area in buses["area"].tolist()])
    if region["min_kv"]:
        chosen &= buses["vn_kv"] >= region["min_kv"]
    return chosen


def rows_at_buses(network: Network, name: str, buses: Array) -> Array:
    """Mark the rows of a table that are connected to one of the marked buses."""
    if name == "buses":
        return buses.copy()
    if name in SIDES:
        ends = terminal_buses(network, name)
    else:
        ends = network[name].stacked("{}", tuple(network[name].format.bus_keys))
    return np.count_nonzero(buses[ends], axis=1) > 0


def nothing_chosen(pointer: str) -> InvalidInput:
    option = pointer.rpartition("/")[2]
    return InvalidInput([Notice(pointer, "out_of_range", f"{option} chooses no row of the network.")])


def monitored_rows(network: Network, monitored: Options | None) -> dict[str, Array] | None:
    """Mark, by table, the rows that the option `monitored` chooses. Return None if it is not given."""
    if monitored is None:
        return None
    pointer = "/options/monitored"
    finder = RowFinder(network)
    named: RowsByTable = finder.rows(monitored, pointer)
    refuse(finder.errors)
    buses = buses_in_region(network, monitored, pointer)
    has_region = any(monitored[key] is not None for key in REGION)
    has_ids = any(monitored[name] is not None for name in EQUIPMENT)
    if has_ids and not has_region:
        buses[:] = False
    chosen = {name: rows_at_buses(network, name, buses) for name in EQUIPMENT}
    for name, rows in named.items():
        chosen[name][rows] = True
    if not any(rows.any() for rows in chosen.values()):
        raise nothing_chosen(pointer)
    chosen["interfaces"] = np.zeros(len(network["interfaces"]), dtype=bool)
    for name, members in interface_members(network).items():
        chosen["interfaces"][members.interface[chosen[name][members.rows]]] = True
    return chosen
