"""A result's tables as flat rows, for CSV and workbooks."""

from collections.abc import Iterator, Mapping
from typing import Any

from gridsolve.solver import RESULTS

Rows = list[dict[str, Any]]


def table_rows(result: Mapping[str, Any], table: str) -> Rows:
    """`result` is in the rows layout."""
    if table == "series":
        return _by_step(result["series"], result.get("steps"))
    records = result[table] if isinstance(result[table], list) else [result[table]]
    return [dict(flattened(record)) if isinstance(record, Mapping) else {table: record} for record in records]


def header_of(rows: Rows, calculation: str | None = None, table: str = "") -> list[str]:
    """A table without rows still gets one, so that it cannot be taken for a failed download."""
    return list(dict.fromkeys(name for row in rows for name in row)) or _declared_columns(calculation, table) or ["id"]


def _declared_columns(calculation: str | None, table: str) -> list[str]:
    declared = RESULTS[calculation].fields.get(table) if calculation in RESULTS else None
    return [key for key in declared.item.fields if not key.endswith("_abc")] if declared and declared.item else []


def _by_phase(field: str, values: list[Any] | None) -> Iterator[tuple[str, Any]]:
    phases = ("ab", "bc", "ca") if field.startswith("vll_") else ("a", "b", "c")
    return zip(phases, values or [None] * 3, strict=True)


def flattened(record: Mapping[str, Any]) -> Iterator[tuple[str, Any]]:
    for field, value in record.items():
        if field.endswith("_abc"):
            yield from ((field.removesuffix("abc") + phase, part) for phase, part in _by_phase(field, value))
        else:
            yield field, value


def _by_step(series: Rows, steps: Rows | None) -> Rows:
    labels = [step["id"] for step in steps] if steps else range(len(series[0]["values"]) if series else 0)
    rows: Rows = [{"step": label} for label in labels]
    for one in series:
        name = f"{one['table']}.{one['field']}.{one['id']}"
        for row, value in zip(rows, one["values"], strict=True):
            if one["field"].endswith("_abc"):
                row |= {f"{name}.{phase}": part for phase, part in _by_phase(one["field"], value)}
            else:
                row[name] = value
    return rows
