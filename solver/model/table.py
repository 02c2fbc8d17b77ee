"""One table of a network, as read-only columns."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property, wraps
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from gridsolve.solver.errors import Notice
from gridsolve.solver.model.fields import Field
from gridsolve.solver.model.values import quoted

Array = NDArray[Any]
Wording = str | Callable[[int], str]
Tables = Mapping[str, "Table"]
T = TypeVar("T")

_WARNINGS_PER_KIND = 10


@dataclass(frozen=True)
class TableFormat:
    """A table's format lists its fields and what must hold between them. In a rule, blanks part the fields' names."""

    name: str
    row: Field
    noun: str = ""  # how messages call a row, where its title will not do
    sides: tuple[str, ...] = ()  # the terminals of an element that conducts between buses
    alternatives: tuple[str, ...] = ()  # "a b | c": groups of fields that exclude each other
    needs: tuple[str, ...] = ()  # "a b > c d": a or b needs c or d; an empty left stands for every row
    ordered: tuple[tuple[str, str], ...] = ()  # the first may not be above the second
    in_kilovolts: str = ""  # the fields that mean nothing without the bus's nominal voltage; "id" is every row
    injections: str = ""  # changing the value of these leaves every prepared grid as it is
    readings: str = ""  # so does giving or removing these
    looks_at: tuple[str, ...] = ()  # the other tables, but for the buses, whose values its rules depend on
    rules: Callable[["Table", Tables], Iterator[Notice]] = lambda table, tables: iter(())

    @cached_property
    def bus_keys(self) -> list[str]:
        """The names of the fields that hold the buses to which a row is connected."""
        return [key for key, field in self.row.fields.items() if field.target == "buses" and field.required]

    def label(self, element_id: Any) -> str:
        """How messages call an element: "Line 'L1'"."""
        return f"{self.noun or self.row.title} {quoted(element_id)}"


def is_triple(field: Field) -> bool:
    """Tell whether a field is a list of three numbers, one for each phase."""
    return field.item is not None and field.item.kind == "number" and field.max_length == 3


def blank_column(field: Field, size: int) -> Array:
    """Return a column in which nothing is given: NaN for numbers and booleans, -1 for references, else None."""
    if field.target:
        return np.full(size, -1)
    if is_triple(field):
        return np.full((size, 3), np.nan)
    return np.full(size, np.nan if field.kind in ("number", "integer", "boolean") else None)


def otherwise(first: Array, *rest: Any) -> Array:
    """Return, row by row, the first of the values that is not NaN."""
    for fallback in rest:
        first = np.where(np.isnan(first), fallback, first)
    return first


class Table:
    """A table holds the rows of one kind of element as read-only columns.

    `table[field]` is a column with its default filled in. A reference is a row number of the table that it names.
    """

    def __init__(self, format: TableFormat, ids: list[str], columns: Mapping[str, Array]) -> None:
        self.format = format
        self.name = format.name
        self.sides = format.sides
        self.ids = ids
        self.fields = format.row.fields
        self.columns = columns  # as given, and only the fields that some row gives
        self._filled: dict[str, Array] = {}
        self.derived: dict[Callable[..., Any], Any] = {}
        self.derived_by_column: dict[str, dict[Callable[..., Any], Any]] = {}

    def __len__(self) -> int:
        return len(self.ids)

    def __getitem__(self, key: str) -> Array:
        if (column := self._filled.get(key)) is None:
            field, column = self.fields[key], self.as_given(key)
            if field.default is not None:
                column = np.where(self.given(key), column, field.default)
            if field.kind == "boolean":
                column = column.astype(bool)
            column.flags.writeable = False
            self._filled[key] = column
        return column

    def as_given(self, key: str) -> Array:
        """Return a column without its default, so with blanks where a row does not give the field."""
        return self.columns[key] if key in self.columns else blank_column(self.fields[key], len(self))

    def present(self, keys: str) -> list[str]:
        """Return those of these fields that some row gives."""
        return [key for key in keys.split() if key in self.columns]

    def given(self, *keys: str) -> Array:
        """Mark the rows that give any of these fields."""
        mask = np.zeros(len(self), dtype=bool)
        for key in keys:
            if (column := self.columns.get(key)) is None:
                continue
            if column.dtype == object:
                mask |= np.array([value is not None for value in column.tolist()], dtype=bool)
            elif column.dtype.kind == "i":
                mask |= column >= 0
            else:
                mask |= ~np.isnan(column[:, 0] if column.ndim > 1 else column)
        return mask

    def stacked(self, pattern: str, parts: tuple[str, ...]) -> Array:
        """Return the columns `pattern.format(part)` side by side."""
        return np.stack([self[pattern.format(part)] for part in parts], axis=1)

    @cached_property
    def row_of(self) -> dict[str, int]:
        """The row number of each id."""
        return dict(zip(self.ids, range(len(self)), strict=True))

    def with_columns(self, columns: Mapping[str, Array]) -> "Table":
        """Return a table with these columns replaced or added. Nothing is checked."""
        table = Table(self.format, self.ids, {**self.columns, **columns})
        table.row_of = self.row_of
        table._filled = {key: column for key, column in self._filled.copy().items() if key not in columns}
        table.derived_by_column = self.derived_by_column.copy()
        for key in columns:
            table.derived_by_column.pop(key, None)
        return table

    def label(self, row: int) -> str:
        return self.format.label(self.ids[row])

    def notice(self, row: int, key: str, code: str, wording: Wording) -> Notice:
        """Return an error or a warning that points at one field of one row, and names the element."""
        words = wording if isinstance(wording, str) else wording(row)
        return Notice(f"/{self.name}/{row}/{key}".rstrip("/"), code, f"{self.label(row)}: {words}")

    def errors(self, mask: Array, key: str, code: str, wording: Wording) -> Iterator[Notice]:
        """Yield an error for each marked row."""
        for row in mask.nonzero()[0].tolist():
            yield self.notice(row, key, code, wording)

    def warnings(self, mask: Array, key: str, code: str, wording: Wording) -> Iterator[Notice]:
        """Yield a warning for each of the first few marked rows, and one that counts the rest."""
        rows = mask.nonzero()[0].tolist()
        for row in rows[:_WARNINGS_PER_KIND]:
            yield self.notice(row, key, code, wording)
        if (more := len(rows) - _WARNINGS_PER_KIND) > 0:
            yield Notice(f"/{self.name}", code, f"The same holds for {more} more of the {self.name}.")


def per_table(derive: Callable[[Table], T]) -> Callable[[Table], T]:
    """Keep what a function derives from a table for as long as the table lives."""

    @wraps(derive)
    def remembered(table: Table) -> T:
        if derive not in table.derived:
            table.derived[derive] = derive(table)
        return table.derived[derive]

    return remembered


def per_column(key: str) -> Callable[[Callable[[Table], T]], Callable[[Table], T]]:
    """As `per_table`, for what is derived from one column. Changed tables share it while that column stays."""

    def decorate(derive: Callable[[Table], T]) -> Callable[[Table], T]:
        @wraps(derive)
        def remembered(table: Table) -> T:
            kept = table.derived_by_column.setdefault(key, {})
            if derive not in kept:
                kept[derive] = derive(table)
            return kept[derive]

        return remembered

    return decorate


def ids_at(table: Table, rows: Array) -> list[str]:
    ids = table.ids
    return [ids[row] for row in rows.tolist()]
