"""The list of outages that a calculation considers, from the options `outages`, `outage_list` and `single_outages`."""

from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from gridsolve.solver.elements.common import in_service
from gridsolve.solver.errors import InvalidInput, Notice, refuse
from gridsolve.solver.model.case import Case
from gridsolve.solver.model.fields import Field, choice, identifier, list_of, record, text
from gridsolve.solver.model.format import EQUIPMENT, SIDES
from gridsolve.solver.model.network import Network, RowsByTable
from gridsolve.solver.model.values import quoted
from gridsolve.solver.study.base import Options
from gridsolve.solver.study.outage_files import Entry, read_outage_list
from gridsolve.solver.study.regions import (
    REGION,
    RowFinder,
    buses_in_region,
    ids_by_table,
    nothing_chosen,
    rows_at_buses,
    rows_by_equipment,
)

# The tables whose rows go out one by one unless the options say otherwise.
_USUAL_TABLES = tuple(name for name in SIDES if name != "switches")

OUTAGE_LIST = text("The text of a MATPOWER contab or a PSS/E .con file. It may come as a file of this name.")


class Outage(NamedTuple):
    """One outage. With an `error` it is an entry of a file that cannot be followed, and is not run."""

    id: str
    case: Case
    error: str | None = None

    @property
    def rows(self) -> RowsByTable:
        """The rows that go out of service, by table."""
        return self.case.outages


def outages_option(doc: str, tables: tuple[str, ...] = EQUIPMENT, title: str = "Outage", **more: Field) -> Field:
    label = identifier("A label for the outage.", required=True)
    about = "Elements that go out of service together, by id or by `equipment`."
    return list_of(record(title, about, id=label, **ids_by_table(tables), **more), doc)


def single_outages_option(tables: tuple[str, ...] = EQUIPMENT, title: str = "SingleOutages") -> Field:
    about = "Each row in service goes out alone. This is the default if no other outages are given."
    chosen = list_of(choice("", *tables), "The tables (lines, transformers and branches if not given).")
    return record(title, about, tables=chosen, **REGION)


def case_of_updates(network: Network, updates: Mapping[str, Any] | None, pointer: str, errors: list[Notice]) -> Case:
    """Return the `updates` of an outage or a remedy as a case. What is wrong with them is added to `errors`."""
    if not updates:
        return Case()
    try:
        return Case.of_updates(network, updates)
    except InvalidInput as refusal:
        for error in refusal.faults:
            # An error in another row that these updates cause would point into the network.
            inner = error.pointer if error.pointer.startswith("/updates") else "/updates"
            errors.append(Notice(pointer + inner, error.code, error.detail))
        return Case()


def _given_outages(network: Network, given: list[Options]) -> list[Outage]:
    finder = RowFinder(network)
    outages = []
    seen = set()
    for index, each in enumerate(given):
        pointer = f"/options/outages/{index}"
        if each["id"] in seen:
            detail = f"Outage {quoted(each['id'])}: an earlier one has this id too."
            finder.errors.append(Notice(f"{pointer}/id", "duplicate_id", detail))
        seen.add(each["id"])
        changes = case_of_updates(network, each.get("updates"), pointer, finder.errors).changes
        outages.append(Outage(each["id"], Case(changes, finder.rows(each, pointer))))
    refuse(finder.errors)
    return outages


def _outage_of_entry(entry: Entry) -> Outage:
    if entry.error:
        return Outage(entry.id, Case(), entry.error)
    case = Case(outages={name: sorted(set(rows)) for name, rows in entry.opened.items()})
    for name, rows in entry.closed.items():
        case = case.then(Case.of_values(name, "in_service", np.array(rows), 1.0))
    return Outage(entry.id, case)


def _outages_of_file(network: Network, content: str, given: list[Outage]) -> list[Outage]:
    outages = [_outage_of_entry(entry) for entry in read_outage_list(network, content)]
    in_file = {outage.id for outage in outages}
    refuse(
        Notice(f"/options/outages/{index}/id", "duplicate_id", f"Outage {quoted(each.id)} is in outage_list too.")
        for index, each in enumerate(given)
        if each.id in in_file
    )
    return outages


def _devices(network: Network, name: str, chosen: list[int]) -> Iterator[tuple[str, list[int]]]:
    """Yield the name and the rows of each device to which a chosen row belongs."""
    table = network[name]
    groups = rows_by_equipment(table)
    if not groups:
        yield from ((table.ids[row], [row]) for row in chosen)
        return
    equipment = table["equipment"]
    for device in dict.fromkeys(equipment[row] or table.ids[row] for row in chosen):
        rows = set(groups.get(device, ()))
        namesake = table.row_of.get(device)
        if namesake is not None and equipment[namesake] is None:
            rows.add(namesake)
        yield device, sorted(rows)


def _single_outages(network: Network, region: Options, tables: tuple[str, ...], others: list[Outage]) -> list[Outage]:
    buses = buses_in_region(network, region, "/options/single_outages")
    names = [name for name in _USUAL_TABLES if name in tables] if region["tables"] is None else region["tables"]
    devices = []
    for name in dict.fromkeys(names):
        chosen = np.flatnonzero(in_service(network, name) & rows_at_buses(network, name, buses)).tolist()
        devices += [(name, device, rows) for device, rows in _devices(network, name, chosen)]
    counts = Counter([outage.id for outage in others] + [device for _, device, _ in devices])
    return [
        Outage(f"{name}/{device}" if counts[device] > 1 else device, Case(outages={name: rows}))
        for name, device, rows in devices
    ]


def listed_outages(network: Network, options: Options, tables: tuple[str, ...] = EQUIPMENT) -> list[Outage]:
    """Return the outages of `outages`, then of `outage_list`, then of `single_outages`.

    A calculation need not have all three options. Without any, each line, transformer and branch in service goes out
    alone, as far as they are among the `tables` that the calculation can take out.
    """
    given, content, region = (options.get(key) for key in ("outages", "outage_list", "single_outages"))
    if given is None and content is None and region is None:
        return _single_outages(network, dict.fromkeys(("tables", *REGION)), tables, [])
    outages = _given_outages(network, given or [])
    if content is not None:
        outages += _outages_of_file(network, content, outages)
    if region is not None:
        singles = _single_outages(network, region, tables, outages)
        if not singles:
            raise nothing_chosen("/options/single_outages")
        outages += singles
    return outages
