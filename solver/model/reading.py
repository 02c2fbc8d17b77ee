"""This module turns rows into columns. A column is checked at once, and value by value only if that fails."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import chain
from types import NoneType
from typing import Any

import numpy as np

from gridsolve.solver.errors import Notice
from gridsolve.solver.model.fields import Field
from gridsolve.solver.model.format import TABLES
from gridsolve.solver.model.table import Array, Table, blank_column, is_triple
from gridsolve.solver.model.values import (
    NUMBER_TYPES,
    field_faults,
    quoted,
    unknown_field,
    with_defaults,
    within_bounds,
)

# Finding the nearest known field is slow, so it is done for this many unknown ones.
_MOST_SUGGESTIONS = 100


def _number_column(field: Field, values: list[Any], types: set[type]) -> Array | None:
    """Return the values as an array, or None if any does not fit the field."""
    if not types - {NoneType} <= NUMBER_TYPES:
        return None
    try:
        column = np.array(values, dtype=float)
    except OverflowError:
        return None
    fits = within_bounds(field, column)
    if field.kind == "integer":
        fits &= column == np.round(column)
    blanks = values.count(None) if NoneType in types else 0
    return column if np.count_nonzero(fits) + blanks == len(values) else None


def _triple_column(field: Field, values: list[Any], types: set[type]) -> Array | None:
    """Return lists of three numbers as an array, or None if any does not fit the field."""
    assert field.item is not None
    given = [value for value in values if value is not None]
    if not types <= {list, NoneType} or not set(map(len, given)) <= {3}:
        return None
    flat = list(chain.from_iterable(given))
    if None in flat or (numbers := _number_column(field.item, flat, set(map(type, flat)))) is None:
        return None
    column = blank_column(field, len(values))
    column[[value is not None for value in values]] = numbers.reshape(-1, 3)
    return column


def _are_plain_lists(field: Field, values: list[Any]) -> bool:
    """Tell whether all values are lists of choices or numbers, nested to any depth, that fit the field."""
    types = set(map(type, values))
    if field.kind == "either":
        return any(_are_plain_lists(form, values) for form in field.forms)
    if field.kind == "choice":
        return types <= {str} and set(values) <= set(field.choices)
    if field.item is None:
        return field.kind == "number" and NoneType not in types and _number_column(field, values, types) is not None
    return (
        types <= {list}
        and all(field.min_length <= length <= (field.max_length or length) for length in set(map(len, values)))
        and _are_plain_lists(field.item, list(chain.from_iterable(values)))
    )


def _lists_of_records(field: Field, values: list[Any]) -> list[Any] | None:
    """Return lists such as tap tables with their defaults filled in, or None unless all entries plainly fit."""
    assert field.item is not None
    members = field.item.fields
    lists = [value for value in values if value is not None]
    entries = list(chain.from_iterable(lists))
    if not set(map(type, entries)) <= {dict}:
        return None
    keys = set().union(*entries) | {key for key, member in members.items() if member.required}
    lengths_fit = all(field.min_length <= size <= (field.max_length or size) for size in set(map(len, lists)))
    if not lengths_fit or not keys <= members.keys():
        return None
    for key in keys:
        # A value that the slow way would convert or replace, such as a whole number or a null, is left to it.
        member = members[key]
        column = [entry.get(key) for entry in entries if key in entry or member.required]
        is_kept_as_given = member.kind in ("number", "text", "choice") or is_triple(member)
        if not is_kept_as_given or None in column or _quick_column(member, column) is None:
            return None
    defaults = {key: member.default for key, member in members.items()}
    return [None if value is None else [defaults | entry for entry in value] for value in values]


def _record_lists(field: Field, values: list[Any]) -> list[Any] | None:
    """Return lists of flat records, such as ratings, with their defaults. Return None unless all plainly fit."""
    assert field.item is not None
    members = field.item.fields
    lists = [value for value in values if value is not None]
    if not set(map(type, lists)) <= {list}:
        return None
    if not all(field.min_length <= length <= (field.max_length or length) for length in set(map(len, lists))):
        return None
    records = list(chain.from_iterable(lists))
    if not set(map(type, records)) <= {dict} or not set().union(*records) <= members.keys():
        return None
    for key, member in members.items():
        # The other kinds change their values as they are read.
        if member.kind not in ("number", "text", "choice"):
            return None
        cells = [record.get(key, member.default) for record in records]
        needs_value = member.required or member.default is not None
        if _quick_column(member, cells) is None or (needs_value and None in cells):
            return None
    defaults = {key: member.default for key, member in members.items()}
    return [None if value is None else [defaults | record for record in value] for value in values]


def _quick_column(field: Field, values: list[Any]) -> Array | list[Any] | None:
    """Return the column if every value plainly fits, else None."""
    types = set(map(type, values))
    if field.kind in ("number", "integer"):
        return _number_column(field, values, types)
    if field.kind == "boolean":
        return np.array(values, dtype=float) if types <= {bool, NoneType} else None
    if is_triple(field):
        return _triple_column(field, values, types)
    if field.item is not None and field.item.kind == "record":
        return _record_lists(field, values)
    if field.kind == "id" and int in types and types <= {int, str, NoneType}:
        values = [value if value is None else str(value) for value in values]
        types = {str}
    plain_text = types <= {str, NoneType}
    if field.kind == "choice":
        return values if plain_text and set(values) <= {None, *field.choices} else None
    if field.kind in ("id", "text"):
        return values if plain_text and (field.kind == "text" or "" not in values) else None
    if field.item is not None and field.item.kind == "record":
        return _lists_of_records(field, values) if types <= {list, NoneType} else None
    fits = field.kind == "any" or _are_plain_lists(field, [value for value in values if value is not None])
    return values if fits else None


class RowReader:
    """A row reader turns the rows of one table into columns, and collects errors. A bad value counts as not given."""

    def __init__(self, name: str, rows: list[Any], tables: Mapping[str, Table]) -> None:
        self.name = name
        self.fields = TABLES[name].row.fields
        self.tables = tables
        self.errors: list[Notice] = []
        self.broken: set[int] = set()  # rows with an error that other checks would only echo
        self.rows = rows
        if not set(map(type, rows)) <= {dict}:
            self.rows = [self._as_object(index, row) for index, row in enumerate(rows)]
        self.keys: set[Any] = set().union(*self.rows)

    def _as_object(self, index: int, row: Any) -> Mapping[str, Any]:
        if isinstance(row, Mapping):
            return row
        self.broken.add(index)
        detail = f"Row {index} of {self.name} must be an object, not {quoted(row)}."
        self.errors.append(Notice(f"/{self.name}/{index}", "wrong_type", detail))
        return {}

    def report(self, index: int, error: Notice) -> None:
        given_id = self.rows[index].get("id")
        label = TABLES[self.name].label(given_id) if isinstance(given_id, str | int) else f"Row {index} of {self.name}"
        self.errors.append(replace(error, detail=f"{label}: {error.detail}").under(f"/{self.name}/{index}"))

    def _values(self, key: str) -> Array | list[Any]:
        field = self.fields[key]
        values = [row.get(key) for row in self.rows]
        if (column := _quick_column(field, values)) is not None:
            return column
        for index, value in enumerate(values):
            if value is not None:
                errors = list(field_faults(field, value, f"/{key}", key))
                values[index] = None if errors else with_defaults(field, value)
                for error in errors:
                    self.report(index, error)
                    self.broken.add(index)
        if is_triple(field):
            return np.array([value or [np.nan] * 3 for value in values], dtype=float)
        return np.array(values, dtype=float) if field.kind in ("number", "integer", "boolean") else values

    def _resolve(self, key: str, target: Table, ids: Any) -> Array:
        """Return the row of `target` that each id names, or -1."""
        row_of = target.row_of
        column = np.array([row_of.get(value, -1) for value in ids], dtype=np.int64)
        for index in (column < 0).nonzero()[0].tolist():
            if ids[index] is not None:
                detail = f"{key} {quoted(ids[index])} is not among the {target.name}."
                self.report(index, Notice(f"/{key}", "unknown_reference", detail))
                self.broken.add(index)
        return column

    def column(self, key: str) -> Array:
        values = self._values(key)
        if target := self.fields[key].target:
            return self._resolve(key, self.tables[target], values)
        return values if isinstance(values, np.ndarray) else np.fromiter(values, dtype=object, count=len(values))

    def ids(self) -> list[Any]:
        """Return each row's id as text, and None where it is bad."""
        ids = list(self._values("id"))
        if None in ids or len(set(ids)) < len(ids):
            first: dict[str, int] = {}
            for index, value in enumerate(ids):
                if value is None and index not in self.broken:
                    self.report(index, Notice("/id", "missing_field", "id is required."))
                elif value is not None and first.setdefault(value, index) != index:
                    self.report(index, Notice("/id", "duplicate_id", f"row {first[value]} has this id too."))
        return ids

    def columns(self) -> dict[str, Array]:
        if not self.keys <= self.fields.keys():
            self._report_unknown_fields()
        return {key: self.column(key) for key in self.fields if key in self.keys and key != "id"}

    def _report_unknown_fields(self) -> None:
        errors: dict[Any, Notice] = {}
        for index, row in enumerate(self.rows):
            for key in sorted(row.keys() - self.fields.keys(), key=str):
                if key not in errors:
                    errors[key] = unknown_field(key, self.fields if len(errors) < _MOST_SUGGESTIONS else (), "")
                self.report(index, errors[key])

    def rows_in(self, table: Table) -> list[int]:
        """Return, for partial rows, the row of `table` that each one names, or -1."""
        ids = self.ids()
        return self._resolve("id", table, ids).tolist()

    def applied_to(self, table: Table, rows: list[int]) -> dict[str, Array]:
        """Return, for partial rows, the columns of `table` that they change. A row with an error changes nothing."""
        changed = {}
        columns = self.columns()
        targets = np.array(rows, dtype=np.int64)
        targets[list(self.broken)] = -1
        for key, values in columns.items():
            named = np.array([key in row for row in self.rows], dtype=bool) & (targets >= 0)
            changed[key] = table.as_given(key).copy()
            changed[key][targets[named]] = values[named]
        return changed


def rows_of(table: Table, tables: Mapping[str, Table]) -> list[dict[str, Any]]:
    """Turn columns back into the rows that they were read from."""
    rows: list[dict[str, Any]] = [{"id": each} for each in table.ids]
    for key, column in table.columns.items():
        field, given = table.fields[key], table.given(key).nonzero()[0]
        values = (table[key] if field.kind == "boolean" else column)[given].tolist()
        for row, value in zip(given.tolist(), values, strict=True):
            rows[row][key] = tables[field.target].ids[value] if field.target else value
    return rows
