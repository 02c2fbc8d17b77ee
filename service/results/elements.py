"""What a network says about its elements that a reader of results wants beside the figures."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from gridsolve.service.results.stored import Row
from gridsolve.solver import NETWORK_FORMAT, Field

# The tables whose elements go out one by one, unless an N-1 lists its outages.
_GO_OUT = ("lines", "transformers", "transformers3w", "transformers1p", "branches")


def _shown(element: Field) -> tuple[str, ...]:
    buses = (key for key, field in element.fields.items() if field.target == "buses" and field.required)
    return ("name", *buses)


SHOWN = {name: _shown(field.item) for name, field in NETWORK_FORMAT.fields.items() if field.item} | {
    "buses": ("name", "vn_kv")
}


@dataclass(frozen=True)
class Elements:
    """The `SHOWN` fields of a network's elements, by table and id."""

    tables: Mapping[str, Mapping[str, Row]]
    # The tables whose rows go out alone, each under its own id; and the ids of the outages that the request lists.
    outage_tables: tuple[str, ...] = ()
    listed_outages: frozenset[str] = frozenset()

    @classmethod
    def of(cls, network: Mapping[str, Any]) -> "Elements":
        """The elements of a checked document in our spelling."""
        return cls({}).changed(network)

    def changed(self, *changes: Mapping[str, Any] | None) -> "Elements":
        """The elements with new and partial rows, as in `additions` and `updates`."""
        tables = dict(self.tables)
        for change in filter(None, changes):
            for name in (name for name in SHOWN if change.get(name)):
                table = tables[name] = dict(tables.get(name, {}))
                blank = dict.fromkeys(SHOWN[name])
                for row in change[name]:
                    given = {key: _as_in_results(key, row[key]) for key in blank if key in row}
                    table[str(row["id"])] = table.get(str(row["id"]), blank) | given
        return replace(self, tables=tables)

    def for_outages(self, options: Mapping[str, Any]) -> "Elements":
        """Return the elements so that they also describe the single outages of a job with these options."""
        singles = options.get("single_outages")
        if singles is None and (options.get("outages") or options.get("outage_list")):
            return self
        listed = frozenset(str(outage["id"]) for outage in options.get("outages") or ())
        return replace(self, outage_tables=tuple((singles or {}).get("tables") or _GO_OUT), listed_outages=listed)

    def find(self, table: str, element_id: str) -> Row | None:
        if self.outage_tables and table in ("outages", "worst") and element_id not in self.listed_outages:
            # An outage's id is its element's, or `TABLE/ID` where several tables have that id.
            for name in self.outage_tables:
                if facts := self.tables.get(name, {}).get(element_id):
                    return facts
            table, _, element_id = element_id.partition("/")
        return self.tables.get(table, {}).get(element_id)

    def __contains__(self, element_id: object) -> bool:
        return any(element_id in table for table in self.tables.values())

    def __len__(self) -> int:
        return sum(map(len, self.tables.values()))


def _as_in_results(key: str, value: Any) -> Any:
    """A bus's id may be given as a number, but a result has it as text."""
    return value if key == "vn_kv" or value is None else str(value)
