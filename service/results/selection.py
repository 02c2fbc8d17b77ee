"""Rows and columns of a result in the layout by rows. A refusal points at the name of the query."""

import difflib
from collections.abc import Callable, Container, Iterable, Sequence
from typing import Any

from gridsolve.service.results.elements import SHOWN, Elements, Row
from gridsolve.solver import RESULTS, InvalidInput, Notice

Document = dict[str, Any]

_MOST_NAMED = 10


def described(result: Document, elements: Elements) -> Document:
    """Each row about an element also has that element's name and buses."""
    return {
        name: _described_rows(name, rows, elements) if isinstance(rows, list) and name != "warnings" else rows
        for name, rows in result.items()
    }


def _described_rows(table: str, rows: list[Row], elements: Elements) -> list[Row]:
    facts = [elements.find(*_element_of(table, row)) or {} for row in rows]
    # Rows about several kinds of element get the same columns.
    blank = dict.fromkeys(key for each in facts for key in each)
    return [row | blank | each | row for row, each in zip(rows, facts, strict=True)] if blank else rows


def _element_of(table: str, row: Row) -> tuple[str, str]:
    return (row.get("table", table), row["id"]) if "id" in row else ("buses", row.get("bus", ""))


def selected(
    result: Document,
    calculation: str,
    table: str,
    fields: Sequence[str] = (),
    ids: Sequence[str] = (),
    elements: Callable[[], Elements] | None = None,
    describe: bool = False,
) -> Any:
    """The table with only these columns and rows. Each entry of `fields` and `ids` may hold several, with commas.

    `elements` is called only where the network is needed, which it is for `describe`.
    """
    declared = RESULTS[calculation].fields[table]
    is_list, columns = declared.item is not None, (declared.item or declared).fields
    rows: list[Row] = result[table] if is_list else [result[table]]
    key = next((name for name in ("id", "bus") if name in columns), None)
    if ids:
        if key is None:
            raise _refusal("ids", f"The rows of {table} have no id.")
        # A list of violations lacks the elements that have none, and these are no mistake.
        rows = _with_ids(rows, key, ids, elements if "table" in columns else None)
    given = list(rows[0] if rows else columns)
    if describe and elements and is_list:
        rows = _described_rows(table, rows, elements())
    if fields:
        added = [name for name in (rows[0] if rows else SHOWN.get(table, ())) if describe and name not in given]
        wanted = _known("fields", _split(fields, ()), [*given, *added], f"{table} has no column")
        kept = [name for name in dict.fromkeys([key, *wanted, *added]) if name]
        rows = [{name: row[name] for name in kept} for row in rows]
    return rows if is_list else rows[0]


def _with_ids(rows: list[Row], key: str, ids: Sequence[str], elements: Callable[[], Elements] | None) -> list[Row]:
    present = {row[key] for row in rows}
    wanted = dict.fromkeys(_split(ids, present))
    if absent := [each for each in wanted if each not in present]:
        in_network: Container[str] = elements() if elements else ()
        _known("ids", [each for each in absent if each not in in_network], (), f"There is no row with the {key}")
    return [row for row in rows if row[key] in wanted]


def _split(entries: Iterable[str], whole: Container[str]) -> list[str]:
    """An id may itself hold a comma, or begin with a space."""
    pieces = (piece for entry in entries for piece in ([entry] if entry in whole else entry.split(",")))
    return [piece if piece in whole else piece.strip() for piece in pieces]


def _known(query: str, names: list[str], known: Sequence[str], words: str) -> list[str]:
    if not (unknown := [name for name in names if name not in known]):
        return names
    nearest = difflib.get_close_matches(unknown[0][:80].lower(), known, 1)
    hint = f" Did you mean {nearest[0]}?" if nearest else f" It has: {', '.join(known)}." if known else ""
    raise _refusal(query, f"{words} {', '.join(repr(name[:80]) for name in unknown[:_MOST_NAMED])}.{hint}")


def _refusal(query: str, detail: str) -> InvalidInput:
    return InvalidInput([Notice(f"/{query}", "invalid_parameter", detail)])
