"""Some rows and columns of a result's table. A refusal points at the name of the query parameter."""

import difflib
from collections.abc import Callable, Container, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Any

from gridsolve.service.results.contents import key_field
from gridsolve.service.results.elements import SHOWN, Elements
from gridsolve.service.results.stored import Row, StoredResult
from gridsolve.solver import RESULTS, Field, InvalidInput, Notice

_MOST_NAMED = 10


def declared_columns(calculation: str, table: str) -> dict[str, Field]:
    """All the columns that this table of this calculation can have."""
    declared = RESULTS[calculation].fields[table]
    return dict((declared.item or declared).fields)


@dataclass(frozen=True)
class Selection:
    """What is wanted of one table. Each entry of `fields` and `ids` may hold several, with commas between them."""

    table: str
    fields: Sequence[str] = ()
    ids: Sequence[str] = ()
    describe: bool = False

    def row_chunks(
        self, result: StoredResult, calculation: str, elements: Callable[[], Elements]
    ) -> Iterator[list[Row]]:
        """The chosen rows, a few at a time. `elements` is called only if the network is needed."""
        columns = declared_columns(calculation, self.table)
        chunks: Iterator[list[Row]] = result.row_chunks(self.table)
        if self.ids:
            chunks = iter([self._rows_with_ids(result, columns, elements)])
        first = next(chunks, [])
        own_columns = list(first[0] if first else columns)
        chunks = chain([first], chunks)

        added_columns: list[str] = []
        if self.describe and result.is_table(self.table) and self.table != "warnings":
            known = elements()
            # Rows about several kinds of element all get the same columns, so every row is looked at first.
            is_complete = self.ids or result.value_count(self.table) <= len(first) * len(own_columns)
            all_rows = first if is_complete else chain.from_iterable(result.row_chunks(self.table))
            facts = _described_columns(self.table, all_rows, known) if first else SHOWN.get(self.table, ())
            added_columns = [name for name in facts if name not in own_columns]
            chunks = (_described_rows(self.table, rows, known, added_columns) for rows in chunks)

        if not self.fields:
            return chunks
        wanted = checked_fields(self.fields, [*own_columns, *added_columns], self.table)
        kept = [name for name in dict.fromkeys([key_field(columns), *wanted, *added_columns]) if name]
        return ([{name: row[name] for name in kept} for row in rows] for rows in chunks)

    def _rows_with_ids(
        self, result: StoredResult, columns: Container[str], elements: Callable[[], Elements]
    ) -> list[Row]:
        key = key_field(columns)
        if key is None:
            raise refusal("ids", f"The rows of {self.table} have no id.")
        candidates = possible_ids(self.ids)
        rows = [row for chunk in result.row_chunks(self.table, candidates) for row in chunk if row[key] in candidates]
        present = {row[key] for row in rows}
        wanted = dict.fromkeys(split_entries(self.ids, present))
        absent = [each for each in wanted if each not in present]
        if absent and "table" in columns:
            # A list of violations lacks the elements that have none, and these are no mistake.
            in_network = elements()
            absent = [each for each in absent if each not in in_network]
        if absent:
            raise refusal("ids", f"There is no row with the {key} {listed(absent)}.")
        return [row for row in rows if row[key] in wanted]


def described(result: dict[str, Any], elements: Elements) -> dict[str, Any]:
    """A whole result document in which each row about an element also has that element's name and buses."""
    document = dict(result)
    for table, rows in result.items():
        if isinstance(rows, list) and table != "warnings":
            document[table] = _described_rows(table, rows, elements, _described_columns(table, rows, elements))
    return document


def _described_columns(table: str, rows: Iterable[Row], elements: Elements) -> list[str]:
    return list(dict.fromkeys(name for row in rows for name in _facts_of(table, row, elements)))


def _described_rows(table: str, rows: list[Row], elements: Elements, columns: Sequence[str]) -> list[Row]:
    if not columns:
        return rows
    blank = dict.fromkeys(columns)
    # The row comes first to keep its columns in front, and last to keep its own values.
    return [row | blank | _facts_of(table, row, elements) | row for row in rows]


def _facts_of(table: str, row: Row, elements: Elements) -> Row:
    if "id" in row:
        return elements.find(row.get("table", table), row["id"]) or {}
    return elements.find("buses", row.get("bus", "")) or {}


def possible_ids(entries: Iterable[str]) -> set[str]:
    """All that `split_entries` can make of these."""
    pieces = [piece for entry in entries for piece in (entry, *entry.split(","))]
    return {*pieces, *map(str.strip, pieces)}


def split_entries(entries: Iterable[str], known: Container[str] = ()) -> list[str]:
    """The names between the commas. A `known` id may itself hold a comma, or begin with a space."""
    names = []
    for entry in entries:
        for piece in [entry] if entry in known else entry.split(","):
            names.append(piece if piece in known else piece.strip())
    return names


def checked_fields(entries: Iterable[str], known: Sequence[str], table: str) -> list[str]:
    """The names in a query's `fields`, which must all be `known`."""
    names = split_entries(entries)
    unknown = [name for name in names if name not in known]
    if not unknown:
        return names
    nearest = difflib.get_close_matches(unknown[0][:80].lower(), known, 1)
    hint = f"Did you mean {nearest[0]}?" if nearest else f"It has: {', '.join(known)}."
    raise refusal("fields", f"{table} has no column {listed(unknown)}. {hint}")


def listed(names: Sequence[str]) -> str:
    return ", ".join(repr(name[:80]) for name in names[:_MOST_NAMED])


class InvalidQuery(InvalidInput):
    """A query parameter asks for something that the result does not have."""


def refusal(parameter: str, detail: str) -> InvalidQuery:
    return InvalidQuery([Notice(f"/{parameter}", "invalid_parameter", detail)])
