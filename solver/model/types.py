"""Catalogue types: a row that names one takes from it the fields that it lacks."""

import csv
from collections.abc import Iterator, Mapping, Sequence
from copy import deepcopy
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from functools import cache
from importlib.resources import files
from typing import Any

import numpy as np

from gridsolve.solver.errors import Notice
from gridsolve.solver.model.format import TABLES, TYPES
from gridsolve.solver.model.reading import RowReader
from gridsolve.solver.model.table import Array, Table, blank_column
from gridsolve.solver.model.tables.ratings import has_normal_entry
from gridsolve.solver.model.values import field_faults, quoted

Row = Mapping[str, Any]

# These describe the type itself, so no row takes them.
_OWN_KEYS = ("id", "type", "name", "meta")
# Finding the nearest name is slow, so it is done for this many unknown ones.
_MOST_SUGGESTIONS = 20
_MOST_COMPARISONS = 5000


def standard_types() -> dict[str, list[dict[str, Any]]]:
    """Return the built-in types in the shape of a network's `types`, each with its origin in `meta`."""
    types: dict[str, list[dict[str, Any]]] = {}
    for cells in csv.DictReader((files(__package__) / "standard_types.csv").read_text("utf-8").splitlines()):
        name, origin = cells.pop("table"), cells.pop("origin")
        fields = TABLES[name].row.fields
        row = {key: float(cell) if fields[key].kind == "number" else cell for key, cell in cells.items() if cell}
        types.setdefault(name, []).append(row | {"meta": {"origin": origin}})
    return types


def _figures(row: Row) -> Row:
    """Return the fields of a type that rows take from it."""
    return {key: value for key, value in row.items() if value is not None and key not in _OWN_KEYS}


@cache
def _built_in(name: str) -> dict[str, Row]:
    return {row["id"]: _figures(row) for row in standard_types().get(name, ())}


@cache
def rivals(name: str, key: str) -> tuple[str, ...]:
    """The field itself, and its alternatives."""
    rules = ([group.split() for group in rule.split("|")] for rule in TABLES[name].alternatives)
    groups = (group for rule in rules if any(key in group for group in rule) for group in rule if key not in group)
    return (key, *(other for group in groups for other in group))


def _is_displaced(name: str, key: str, given: Row) -> bool:
    """Tell whether these fields of a type keep it from taking `key` from its built-in type."""
    if key == "max_i_ka" and has_normal_entry(given.get("ratings")):
        return True
    return not given.keys().isdisjoint(rivals(name, key))


def _displacing_rows(table: Table, key: str) -> Array:
    """Mark the rows whose own fields keep them from taking `key` from their type."""
    rows = table.given(*rivals(table.name, key))
    if key == "max_i_ka" and "ratings" in table.columns:
        rows |= np.array([has_normal_entry(ratings) for ratings in table["ratings"].tolist()], dtype=bool)
    if key == "ratings":
        rows |= table.given("max_i_ka")
    return rows


def _unknown(type_id: str, known: Mapping[str, Any], among: str, suggest: bool) -> str:
    alike = {each.casefold(): each for each in known} if suggest else {}
    nearest = get_close_matches(type_id[:80].casefold(), alike, n=1, cutoff=0)
    hint = f"; the nearest is {quoted(alike[nearest[0]])}." if nearest else "."
    return f"type {quoted(type_id)} is not among {among}{hint}"


@dataclass(frozen=True)
class _OwnType:
    position: int  # in the network's `types`
    given: Row
    figures: Row | None  # with those of its built-in type; None if it has an error


def _own_types(name: str, rows: Sequence[Any], errors: list[Notice]) -> dict[str, _OwnType]:
    """Read the network's own types of one table. Their errors are added to `errors`."""
    own: dict[str, _OwnType] = {}
    with_errors = {"/".join(error.pointer.split("/")[:4]) for error in errors}
    for position, row in enumerate(rows):
        if not isinstance(row, Mapping) or not isinstance(row.get("id"), str | int):
            continue
        pointer, type_id, base = f"/types/{name}/{position}", str(row["id"]), row.get("type")
        given = _figures(row)
        figures = None
        if type_id in own:
            errors.append(Notice(f"{pointer}/id", "duplicate_id", f"row {own[type_id].position} has this id too."))
        elif pointer not in with_errors:
            if (inherited := {} if base is None else _built_in(name).get(str(base))) is None:
                words = _unknown(str(base), _built_in(name), "the built-in types", len(errors) < _MOST_SUGGESTIONS)
                errors.append(Notice(f"{pointer}/type", "unknown_reference", words))
            else:
                kept = {key: value for key, value in inherited.items() if not _is_displaced(name, key, given)}
                figures = deepcopy({**kept, **given})
        own.setdefault(type_id, _OwnType(position, given, figures))
    return own


def _labelled(error: Notice, given: Any) -> Notice:
    """Return the error with the type's id before its words."""
    _, _, name, position, *_ = (*error.pointer.split("/"), "", "")
    row = given[name][int(position)] if position.isdigit() else None
    if not isinstance(row, Mapping) or not isinstance(row.get("id"), str | int):
        return error
    return replace(error, detail=f"Type {quoted(row['id'])} of {name}: {error.detail}")


@dataclass(frozen=True)
class Filling:
    """A filling is what the rows of one table take from their types."""

    columns: dict[str, Array]  # those that the types have a part in
    inherited: dict[str, Array]  # by field: the rows that have it from their type
    errors: list[Notice]
    broken: list[int]  # the rows whose type is unknown or has an error


@dataclass(frozen=True)
class Types:
    """This holds a network's own types, and remembers what its rows have taken from any type."""

    own: Mapping[str, Mapping[str, _OwnType]] = field(default_factory=dict)
    inherited: Mapping[str, Mapping[str, Array]] = field(default_factory=dict)  # by table, as in a `Filling`

    @classmethod
    def read(cls, given: Any) -> tuple["Types", list[Notice]]:
        errors = [] if given is None else list(field_faults(TYPES, given, "/types", "types"))
        tables = {name: given.get(name) for name in TYPES.fields} if isinstance(given, Mapping) else {}
        own = {name: _own_types(name, rows, errors) for name, rows in tables.items() if isinstance(rows, list | tuple)}
        return cls(own), [_labelled(error, given) for error in errors]

    def to_document(self) -> dict[str, list[Row]]:
        return {
            name: [{"id": type_id, **(each.figures or {})} for type_id, each in types.items()]
            for name, types in self.own.items()
        }

    def filling(self, table: Table) -> Filling:
        """Return what the rows take from their types. The table must hold only its rows' own fields."""
        if "type" not in table.columns:
            return Filling({}, {}, [], [])
        name, named = table.name, table["type"].tolist()
        known = _built_in(name) | {type_id: each.figures for type_id, each in self.own.get(name, {}).items()}
        place = {type_id: index for index, type_id in enumerate(dict.fromkeys(named))}
        rows = [{"id": index, **(known.get(type_id) or {})} for type_id, index in place.items()]
        types = Table(table.format, list(place), RowReader(name, rows, {}).columns())
        index = np.array([place[type_id] for type_id in named], dtype=np.int64)
        inherited = {key: types.given(key)[index] & ~_displacing_rows(table, key) for key in types.columns}
        inherited = {key: takers for key, takers in inherited.items() if takers.any()}
        columns = {key: table.as_given(key).copy() for key in inherited}
        for key, takers in inherited.items():
            columns[key][takers] = types.columns[key][index[takers]]
        unusable = np.array([type_id is not None and known.get(type_id) is None for type_id in place], dtype=bool)
        broken = unusable[index].nonzero()[0].tolist()
        return Filling(columns, inherited, list(_unknown_types(table, broken, known)), broken)

    def with_filling(self, name: str, filling: Filling) -> "Types":
        return replace(self, inherited={**self.inherited, name: filling.inherited})

    def stripped(self, table: Table) -> Table:
        """Return the table with only its rows' own fields."""
        columns = {key: table.columns[key].copy() for key in self.inherited.get(table.name, ())}
        for key, column in columns.items():
            column[self.inherited[table.name][key]] = blank_column(table.fields[key], 1)
        return table.with_columns(columns) if columns else table

    def refilling(self, table: Table, changed: Mapping[str, Array]) -> Filling:
        """Return the filling after the rows' own fields have changed, with only the columns that may now differ."""
        own = self.stripped(table).with_columns(changed)
        before, now = self.inherited.get(table.name, {}), self.filling(own)
        moved = (
            key
            for key in {**before, **now.inherited}
            if "type" in changed or not np.array_equal(before.get(key, ()), now.inherited.get(key, ()))
        )
        return replace(now, columns={key: now.columns.get(key, own.as_given(key)) for key in (*changed, *moved)})

    def located(self, error: Notice, tables: Mapping[str, Table]) -> Notice:
        """Point an error at the network's own type, if the row has the bad value from there."""
        _, name, row, key, *_ = (*error.pointer.split("/"), "", "", "")
        if error.code == "missing_field" and key and name in tables and "type" in tables[name].columns:
            return self._with_displaced(error, tables[name], int(row), key)
        if key not in self.inherited.get(name, ()) or not self.inherited[name][key][int(row)]:
            return error
        origin = self.own.get(name, {}).get(tables[name]["type"][int(row)])
        if origin is None or key not in origin.given:
            return error
        return replace(error, pointer=f"/types/{name}/{origin.position}/{key}")

    def _with_displaced(self, error: Notice, table: Table, row: int, key: str) -> Notice:
        """Explain a field that is missing although the type has it."""
        name, type_id = table.name, table["type"][row]
        own = self.own.get(name, {}).get(type_id)
        figures = (own.figures if own else _built_in(name).get(type_id)) or {}
        if not any(rival in figures and not table.given(rival)[row] for rival in rivals(name, key)):
            return error
        hint = "The row's own fields displace its type's, which have another form; give them in that form."
        return replace(error, detail=f"{error.detail} {hint}")


def _unknown_types(table: Table, rows: list[int], known: Mapping[str, Any]) -> Iterator[Notice]:
    words: dict[str, str] = {}
    for row in rows:
        if (type_id := table["type"][row]) not in known:
            if type_id not in words:
                among = f"the types of {table.name}"
                suggest = len(words) < _MOST_SUGGESTIONS and len(words) * len(known) < _MOST_COMPARISONS
                words[type_id] = _unknown(type_id, known, among, suggest)
            yield table.notice(row, "type", "unknown_reference", words[type_id])
