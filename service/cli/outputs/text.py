"""A result as text for people: its summary, then its tables with what needs attention first."""

import heapq
import shutil
import sys
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from gridsolve.service.cli.outputs.terminal import printable

_PREVIEW_ROWS = 20
_FIRST_TABLES = (
    "violations",
    "worst",
    "remedies",
    "exceeded",
    "binding",
    "limits",
    "moves",
    "interfaces",
    "weakest_buses",
    "suspect_switches",
    "measurements",
    "controls",
)
# A preview of these starts with the rows in which this field is largest.
_RANKED_BY = {
    "measurements": "normalized_residual",
    "binding": "shadow_price",
    "exceeded": "excess",
    "flow_factors": "p_mw_per_mw",
    "outage_factors": "p_mw_per_mw",
    "voltage_factors": "vm_pu_per_mvar",
}
_ALARMING = ("removed", "suspect", "at_limit", "hunting", "no_effect")
_NOT_TABLES = ("summary", "warnings", "network")
_GAP = "  "
# These matter most when they are tiny; in any other field so small a value is rounding noise.
_RESIDUALS = ("max_mismatch_pu", "max_voltage_change_pu")
_NOISE = 1e-10
# A violation may lie only just beyond its limit.
_FINE = ("value", "limit")
# Counts that a column with gaps holds as floats.
_WHOLE = ("step", "control_moves", "degrees_of_freedom")

Rows = Sequence[Mapping[str, Any]]


def result_lines(result: Mapping[str, Any], only_table: str | None = None) -> Iterator[str]:
    """Yield the summary, and then the start of every table or the whole of one."""
    yield from _pair_lines({field: value for field, value in result["summary"].items() if field != "verdict"})
    names = [only_table] if only_table else [name for name in result if result[name]]
    for name in sorted(names, key=lambda name: (*_FIRST_TABLES, name).index(name)):
        if name in _NOT_TABLES:
            continue
        rows = _series_by_step(result) if name == "series" else result[name]
        shown = rows if only_table else _preview(name, rows)
        yield from ("", f"{name} ({len(rows)})", *table_lines(shown))
        if len(shown) < len(rows):
            yield f"{_GAP}... and {len(rows) - len(shown)} more; --table {name} shows all."


def table_lines(rows: Rows) -> Iterator[str]:
    """Yield a table's lines. One that is wider than the terminal goes on below, with its first column repeated."""
    fields = [field for field in (rows[0] if rows else ()) if any(row.get(field) is not None for row in rows)]
    if not fields:
        return
    if "name" in fields and "id" in fields:
        fields.remove("name")
        fields.insert(fields.index("id") + 1, "name")
    first, *others = (_column(field, [row.get(field) for row in rows]) for field in fields)
    room = shutil.get_terminal_size().columns if sys.stdout.isatty() else sys.maxsize
    blocks = [[first]]
    for column in others:
        if len(blocks[-1]) > 1 and sum(len(_GAP) + _width(each[0]) for each in (*blocks[-1], column)) > room:
            blocks.append([first])
        blocks[-1].append(column)
    for block in blocks:
        if block is not blocks[0]:
            yield ""
        yield from ((_GAP + _GAP.join(cells)).rstrip() for cells in zip(*block, strict=True))


def counted(count: int, noun: str) -> str:
    """Write a number with its noun, such as "1 bus" or "2 buses"."""
    if count == 1:
        return f"1 {noun}"
    return f"{count} {noun}es" if noun.endswith(("s", "ch")) else f"{count} {noun}s"


def _preview(name: str, rows: Rows) -> Rows:
    """Return the rows that matter most, if the table is too long to show whole."""
    if len(rows) <= _PREVIEW_ROWS:
        return rows
    field = _RANKED_BY.get(name, "")
    return heapq.nlargest(_PREVIEW_ROWS, rows, lambda row: (row.get("status") in _ALARMING, abs(row.get(field) or 0)))


def _pair_lines(summary: Mapping[str, Any]) -> Iterator[str]:
    width = max(map(len, summary), default=0)
    return (f"{field:{width}}{_GAP}{_cell(field, value)}" for field, value in summary.items())


def _series_by_step(result: Mapping[str, Any]) -> Rows:
    columns = {f"{one['table']}.{one['field']}.{one['id']}": one["values"] for one in result["series"]}
    kind = "outage" if "outages" in result else "step"
    labels = [row["id"] for row in result.get(f"{kind}s", ())]
    return [
        {kind: labels[index] if labels else index, **dict(zip(columns, values, strict=True))}
        for index, values in enumerate(zip(*columns.values(), strict=True))
    ]


def _column(field: str, values: list[Any]) -> list[str]:
    """Return the heading and the cells of a column, all of one width."""
    cells = [printable(field), *(printable(_cell(field, value)) for value in values)]
    width = max(map(_width, cells))
    if any(isinstance(value, str) for value in values):
        return [cell + " " * (width - _width(cell)) for cell in cells]
    return [" " * (width - _width(cell)) + cell for cell in cells]


def _cell(field: str, value: Any) -> str:
    match value:
        case None | []:
            return "-"
        case bool():
            return "yes" if value else "no"
        case float():
            return _number(field, value)
        case [dict(), *_]:
            return counted(len(value), "row")
        case list():
            cells = [_cell(field, item) for item in value[:3]]
            if len(value) > 3:
                cells.append(f"... ({len(value)})")
            return " / ".join(cells)
    return str(value)


def _number(field: str, value: float) -> str:
    """Write a number with fixed decimals, so that the points line up, unless they would hide the value."""
    if (field in _WHOLE or field.endswith(("_count", "_steps"))) and value.is_integer():
        return f"{value:z.0f}"
    decimals = 6 if field in _FINE else 4
    if field not in _RESIDUALS and abs(value) < _NOISE:
        return f"{0:.{decimals}f}"
    return f"{value:.{decimals}f}" if 1e-3 <= abs(value) < 1e9 else f"{value:.2e}"


def _width(text: str) -> int:
    """Return the number of a terminal's cells that a text takes."""
    if text.isascii():
        return len(text)
    spacing = (char for char in text if not unicodedata.combining(char))
    return sum(2 if unicodedata.east_asian_width(char) in "WF" else 1 for char in spacing)
