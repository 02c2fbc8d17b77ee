"""Which rows a profile changes: those in `ids`, those of a `shape`, or those that a file's `columns` name."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from gridsolve.solver.errors import InvalidInput, Notice, refuse
from gridsolve.solver.model.table import Array, Table
from gridsolve.solver.model.values import quoted, suggestion
from gridsolve.solver.study.base import Options, chosen_rows, unknown_ids


class Selection(NamedTuple):
    rows: Array
    width: int  # how many values a step has, where it has one for each
    picks: Array | None = None  # which of them each row takes, if not its own


def refusal(pointer: str, code: str, detail: str) -> InvalidInput:
    return InvalidInput([Notice(pointer, code, detail)])


def _rows_by_shape(table: Table) -> dict[str, list[int]]:
    rows = defaultdict(list)
    for row, shape in enumerate(table.columns.get("shape", ())):
        if shape is not None:
            rows[shape].append(row)
    return dict(rows)


def _as_spelt(table: Table, shapes: dict[str, list[int]], columns: list[str]) -> Iterator[str]:
    """A name that matches nothing stands for the one id or shape that differs only in letter case."""
    alike: dict[str, set[str]] = defaultdict(set)
    for name in columns:
        if name in table.row_of or name in shapes:
            yield name
            continue
        for known in () if alike else (*table.ids, *shapes):
            alike[known.casefold()].add(known)
        yield min(alike[name.casefold()]) if len(alike[name.casefold()]) == 1 else name


def _column_errors(table: Table, shapes: dict[str, list[int]], names: list[str], pointer: str) -> Iterator[Notice]:
    # A historian exports more tags than the network has, and one unknown tag must not cost the others.
    skips_unknown = table.name == "measurements" and any(name in table.row_of for name in names)
    seen: set[str] = set()
    for index, name in enumerate(names):
        if name not in table.row_of and name not in shapes:
            if skips_unknown:
                continue
            detail = f"{quoted(name)} is not among the {table.name}{' or their shapes' if shapes else ''}."
            yield Notice(f"{pointer}/{index}", "unknown_reference", detail)
        elif name in seen:
            yield Notice(f"{pointer}/{index}", "duplicate_id", f"Two columns stand for {quoted(name)}.")
        seen.add(name)


def _by_columns(table: Table, columns: list[str], pointer: str) -> Selection:
    shapes = _rows_by_shape(table)
    names = list(_as_spelt(table, shapes, columns))
    refuse(_column_errors(table, shapes, names, pointer))
    if all(name in table.row_of for name in names):
        return Selection(chosen_rows(table, names), len(names))
    picks = np.full(len(table), -1)
    for index, name in sorted(enumerate(names), key=lambda column: column[1] in table.row_of):  # a row's own wins
        picks[table.row_of[name] if name in table.row_of else shapes.get(name, [])] = index
    rows = (picks >= 0).nonzero()[0]
    return Selection(rows, len(names), picks[rows])


def unknown_tags(measurements: Table, columns: list[str]) -> list[str]:
    """Return the columns of a profile of readings that are skipped, as they name no measurement."""
    return [name for name in _as_spelt(measurements, {}, columns) if name not in measurements.row_of]


def selection(table: Table, given: Options, pointer: str) -> Selection:
    if len(ways := [key for key in ("ids", "shape", "columns") if given[key] is not None]) > 1:
        raise refusal(f"{pointer}/{ways[1]}", "conflicting_fields", "Give only one of ids, shape and columns.")
    if given["columns"] is not None:
        return _by_columns(table, given["columns"], f"{pointer}/columns")
    if (shape := given["shape"]) is not None:
        if shape not in (shapes := _rows_by_shape(table)):
            folded = {name.lower(): name for name in shapes}
            hint = f"; did you mean {quoted(folded[shape.lower()])}?" if shape.lower() in folded else None
            detail = f"None of the {table.name} has the shape {quoted(shape)}{hint or suggestion(shape, shapes)}"
            raise refusal(f"{pointer}/shape", "unknown_reference", detail)
        return Selection(np.array(shapes[shape]), len(shapes[shape]))
    refuse(unknown_ids(table, given["ids"] or (), f"{pointer}/ids/{{}}"))
    rows = chosen_rows(table, given["ids"])
    if not len(rows):
        raise refusal(f"{pointer}/table", "unknown_reference", f"The network has no {table.name}.")
    if len(np.unique(rows)) < len(rows):
        raise refusal(f"{pointer}/ids", "duplicate_id", "ids names an element twice.")
    return Selection(rows, len(rows))
