"""One table of a result, as CSV that a spreadsheet opens correctly."""

import csv
import io
import re
from collections.abc import Iterator, Mapping
from typing import Any

import orjson

from service.formats.errors import invalid, quote

# A spreadsheet would run text that starts so; a negative whole number is harmless.
_FORMULA = re.compile(r"(?!-[0-9]+\Z)(\s*+[=+\-@]|[\t\r])")

Rows = list[dict[str, Any]]


def write_csv(result: Mapping[str, Any], table: str) -> bytes:
    """`result` is in the rows layout. What does not fit a cell, such as a nested table, is written in it as JSON."""
    if table not in result:
        raise invalid("unknown_table", f"The result has no table {quote(table)}; it has {', '.join(result)}.")
    if table == "series":
        rows = _by_step(result["series"], result.get("steps"))
    else:
        records = result[table] if isinstance(result[table], list) else [result[table]]
        rows = [dict(_flattened(record)) for record in records]
    # A table without rows still gets a header, so that it cannot be taken for a failed download.
    header = list(dict.fromkeys(name for row in rows for name in row)) or ["id"]
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(map(_cell, header))
    writer.writerows([_cell(row.get(name)) for name in header] for row in rows)
    content = text.getvalue()
    # Excel takes a file without the mark to be in the local code page.
    return content.encode("ascii" if content.isascii() else "utf-8-sig")


def _by_phase(field: str, values: list[Any] | None) -> Iterator[tuple[str, Any]]:
    phases = ("ab", "bc", "ca") if field.startswith("vll_") else ("a", "b", "c")
    return zip(phases, values or [None] * 3, strict=True)


def _flattened(record: Mapping[str, Any]) -> Iterator[tuple[str, Any]]:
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


def _cell(value: Any) -> Any:
    if isinstance(value, str):
        return f"'{value}" if _FORMULA.match(value) else value
    return orjson.dumps(value).decode() if isinstance(value, bool | list | dict) else value
