"""Writes one table of a result as CSV that a spreadsheet opens correctly."""

import csv
import io
import re
from collections.abc import Iterable, Mapping
from typing import Any

import orjson

from gridsolve.service.formats.errors import invalid, quote
from gridsolve.service.formats.tables import Rows, flattened, header_of, table_rows

# A spreadsheet would run text that starts so; a negative whole number is harmless.
_FORMULA = re.compile(r"(?!-[0-9]+\Z)(\s*+[=+\-@]|[\t\r])")


def write_csv(result: Mapping[str, Any], table: str, calculation: str | None = None) -> bytes:
    """Write a table of a result in the rows layout. What does not fit a cell, such as a nested table, becomes JSON."""
    if table not in result:
        raise invalid("unknown_table", f"The result has no table {quote(table)}; it has {', '.join(result)}.")
    return _write([table_rows(result, table)], header_of([], calculation, table))


def write_csv_chunks(row_chunks: Iterable[Rows], empty_header: list[str]) -> bytes:
    """Write rows that come a few at a time. `empty_header` names the columns of a table without rows."""
    return _write(([dict(flattened(row)) for row in rows] for rows in row_chunks), empty_header)


def _write(flat_chunks: Iterable[Rows], empty_header: list[str]) -> bytes:
    text = io.StringIO()
    writer = csv.writer(text)
    header = None
    for rows in flat_chunks:
        if header is None:
            header = header_of(rows) if rows else empty_header
            writer.writerow(map(_cell, header))
        writer.writerows([_cell(row.get(name)) for name in header] for row in rows)
    content = text.getvalue()
    # Excel takes a file without the mark to be in the local code page.
    return content.encode("ascii" if content.isascii() else "utf-8-sig")


def _cell(value: Any) -> Any:
    if isinstance(value, str):
        return f"'{value}" if _FORMULA.match(value) else value
    return orjson.dumps(value).decode() if isinstance(value, bool | list | dict) else value
