"""Turns a result's tables into flat rows, for CSV and workbooks."""

from collections.abc import Iterable, Iterator, Mapping
from itertools import chain
from typing import Any

from gridsolve.solver import RESULTS

Rows = list[dict[str, Any]]


def table_rows(result: Mapping[str, Any], table: str) -> Rows:
    """Return one table of a result that is in the rows layout."""
    if table == "series":
        columns = dict(series_columns(result["series"], result))
        return [dict(zip(columns, cells, strict=True)) for cells in zip(*columns.values(), strict=True)]
    records = result[table] if isinstance(result[table], list) else [result[table]]
    return [dict(flattened(record)) if isinstance(record, Mapping) else {table: record} for record in records]


def header_of(rows: Rows, calculation: str | None = None, table: str = "") -> list[str]:
    """Return the names of the columns. A table without rows has some too, lest it look like a failed download."""
    return list(dict.fromkeys(name for row in rows for name in row)) or _declared_columns(calculation, table) or ["id"]


def _declared_columns(calculation: str | None, table: str) -> list[str]:
    declared = RESULTS[calculation].fields.get(table) if calculation in RESULTS else None
    return [key for key in declared.item.fields if not key.endswith("_abc")] if declared and declared.item else []


def by_phase(field: str, values: list[Any] | None) -> Iterator[tuple[str, Any]]:
    phases = ("ab", "bc", "ca") if field.startswith("vll_") else ("a", "b", "c")
    return zip(phases, values or [None] * 3, strict=True)


def flattened(record: Mapping[str, Any]) -> Iterator[tuple[str, Any]]:
    """Yield a row's fields, with each `_abc` field as three: `vm_kv_a`, `vm_kv_b` and `vm_kv_c`."""
    for field, value in record.items():
        if field.endswith("_abc"):
            yield from ((field.removesuffix("abc") + phase, part) for phase, part in by_phase(field, value))
        else:
            yield field, value


def series_columns(series: Iterable[dict[str, Any]], labels: Mapping[str, Any]) -> Iterator[tuple[str, list[Any]]]:
    """Turn the table `series` wide: a column with the ids of the steps or outages, then one for each output.

    `labels` holds the table `steps` of a time series, or the table `outages` of a security analysis.
    """
    rows = iter(series)
    first = next(rows, None)
    if "outages" in labels:
        yield "outage", [row["id"] for row in labels["outages"]]
    elif labels.get("steps"):
        yield "step", [row["id"] for row in labels["steps"]]
    else:
        yield "step", list(range(len(first["values"]) if first else 0))
    for row in chain([first] if first else [], rows):
        name = f"{row['table']}.{row['field']}.{row['id']}"
        if not row["field"].endswith("_abc"):
            yield name, row["values"]
            continue
        for index, (phase, _) in enumerate(by_phase(row["field"], None)):
            yield f"{name}.{phase}", [values and values[index] for values in row["values"]]
