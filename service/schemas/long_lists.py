"""The bound on the lists, such as `ratings` or a curve, that the rows of a network take from their types.

A list is written once in a type, but is checked and used for each row that names the type. A `tap_table` is exempt,
since all those rows share one copy of it.
"""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from gridsolve.solver import Network, Notice

# Every row may take so many entries, and all rows together so many more.
_ENTRIES_PER_ROW = 32
_MOST_FURTHER_ENTRIES = 200_000


def long_lists_in_types(document: Any) -> Iterator[Notice]:
    """Yield an error if the types' lists would multiply beyond the bound. The document has not been checked yet."""
    types = document.get("types") if isinstance(document, Mapping) else None
    if not isinstance(types, Mapping):
        return
    further_entries = 0
    for table, own_types in types.items():
        long_ones = {str(row.get("id")): size for row in _objects(own_types) if (size := _further_entries(row))}
        if long_ones:
            takers = Counter(str(row.get("type")) for row in _objects(document.get(table)))
            further_entries += sum(size * takers[type_id] for type_id, size in long_ones.items())
    if further_entries > _MOST_FURTHER_ENTRIES:
        detail = (
            f"Beyond {_ENTRIES_PER_ROW} each, the rows would take {further_entries} entries of ratings, curves and"
            f" conductors from their types, and the limit is {_MOST_FURTHER_ENTRIES}."
        )
        yield Notice("/types", "limit_exceeded", detail)


def long_lists_in_changes(network: Network, changes: Mapping[str, Any] | None, pointer: str) -> Iterator[Notice]:
    """Yield the same error for a job's `additions` or `updates`, whose rows name the types of a checked network."""
    if changes and any("type" in row for rows in changes.values() for row in _objects(rows)):
        for error in long_lists_in_types({**changes, "types": network.to_document().get("types")}):
            yield replace(error, pointer=pointer)


def _objects(rows: Any) -> list[Mapping[str, Any]]:
    return [row for row in rows if isinstance(row, Mapping)] if isinstance(rows, list) else []


def _further_entries(type_row: Mapping[str, Any]) -> int:
    values = [value for key, value in type_row.items() if key not in ("tap_table", "meta")]
    values += [inner for value in values if isinstance(value, Mapping) for inner in value.values()]
    return max(sum(len(value) for value in values if isinstance(value, list)) - _ENTRIES_PER_ROW, 0)
