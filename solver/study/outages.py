"""The outages that a calculation is asked to consider."""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from gridsolve.solver.elements.common import in_service
from gridsolve.solver.errors import Notice, refuse
from gridsolve.solver.model.case import Case
from gridsolve.solver.model.fields import Field, identifier, list_of, record
from gridsolve.solver.model.format import SIDES
from gridsolve.solver.model.network import Network
from gridsolve.solver.model.values import quoted
from gridsolve.solver.study.base import Options, unknown_ids

OUTAGE_TABLES = (*SIDES, "generators", "dc_links")


class Outage(NamedTuple):
    id: str
    rows: dict[str, list[int]]  # by table

    @property
    def case(self) -> Case:
        return Case(outages=self.rows)


def outages_option(doc: str, tables: tuple[str, ...] = OUTAGE_TABLES, title: str = "Outage") -> Field:
    members = {name: list_of(identifier(), f"Ids of {name}.") for name in tables}
    label = identifier("A label for the outage.", required=True)
    return list_of(record(title, "Elements that go out of service together.", id=label, **members), doc)


def _faults(network: Network, outages: list[Options], tables: tuple[str, ...]) -> Iterator[Notice]:
    seen: set[str] = set()
    for index, outage in enumerate(outages):
        pointer = f"/options/outages/{index}"
        if outage["id"] in seen:
            detail = f"Outage {quoted(outage['id'])}: an earlier one has this id too."
            yield Notice(f"{pointer}/id", "duplicate_id", detail)
        seen.add(outage["id"])
        for name in tables:
            yield from unknown_ids(network[name], outage[name] or (), f"{pointer}/{name}/{{}}")


def _each_alone(network: Network, tables: tuple[str, ...]) -> list[Outage]:
    names = [name for name in tables if name in SIDES and name != "switches"]
    elements = [(name, row) for name in names for row in in_service(network, name).nonzero()[0].tolist()]
    ids = [network[name].ids[row] for name, row in elements]
    counts = Counter(ids)
    return [
        Outage(f"{name}/{one}" if counts[one] > 1 else one, {name: [row]})
        for one, (name, row) in zip(ids, elements, strict=True)
    ]


def outages_of(network: Network, given: list[Options] | None, tables: tuple[str, ...] = OUTAGE_TABLES) -> list[Outage]:
    """Those of the option `outages`; without it, each line, transformer and branch in service alone."""
    if given is None:
        return _each_alone(network, tables)
    refuse(_faults(network, given, tables))

    def rows(outage: Options) -> dict[str, list[int]]:
        return {name: sorted({network[name].row_of[one] for one in outage[name]}) for name in tables if outage[name]}

    return [Outage(each["id"], rows(each)) for each in given]
