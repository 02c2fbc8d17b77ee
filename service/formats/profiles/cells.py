"""Reads a profile cell by cell. It forgives what can be understood, and names the place of what cannot."""

from collections import defaultdict
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gridsolve.service.formats.errors import invalid, quote, unreadable
from gridsolve.service.formats.limits import Limits
from gridsolve.service.formats.page import Line, Page
from gridsolve.service.formats.profiles.layout import SUMMARY_LABEL, Layout, LongColumns, ValueColumn, find_layout
from gridsolve.service.formats.profiles.target import Kind, ProfileFile, Target
from gridsolve.service.formats.sheet import Sheet, check_density, truth
from gridsolve.service.formats.units import exponent_for
from gridsolve.solver import Notice
from gridsolve.solver.model.tags import counted_tags, flag_value, is_good_quality, is_no_value

_LOSSES = {
    "not_a_number": "Some readings of these are lost, as they are no number",
    "bad_quality": "Some readings of these are lost to their quality",
    "repeated_tag": "These come more than once at a time step, so the last counts",
}


def read_cells(page: Page, target: Target, limits: Limits) -> ProfileFile:
    return _Reader(find_layout(page, target), target, limits).read()


class _Reader:
    def __init__(self, layout: Layout, target: Target, limits: Limits) -> None:
        self._layout = layout
        self._sheet = layout.sheet
        self._kind = target.kind
        self._quantity = target.quantity
        self._limits = limits
        self._tags_by_code: defaultdict[str, dict[str, None]] = defaultdict(dict)

    def read(self) -> ProfileFile:
        layout = self._layout
        names, values, labels = self._read_long(layout.long) if layout.long else self._read_wide()
        losses = [
            Notice("", code, f"{_LOSSES[code]}: {counted_tags(list(tags))}.")
            for code, tags in self._tags_by_code.items()
        ]
        return ProfileFile(names, values, labels, layout.warnings + losses)

    def _read_wide(self) -> tuple[list[str], NDArray[Any], list[str]]:
        rows, columns = self._sheet.rows, self._layout.columns
        self._limits.check_steps(len(rows))
        if len(self._sheet.header.cells) == 1:
            _check_no_gaps(self._sheet)
        labels = self._labels() if self._layout.labels else []
        values = np.empty((len(rows), len(columns)))
        for place, (name, column) in enumerate(columns.items()):
            values[:, place] = self._series(name, rows, column)
        return list(columns), values, labels

    def _read_long(self, long: LongColumns) -> tuple[list[str], NDArray[Any], list[str]]:
        """Turn the table into a wide one. The time steps come in the order in which the file first names them."""
        steps: dict[str, int] = {}
        rows_by_name: defaultdict[str, dict[int, Line]] = defaultdict(dict)
        for row, label in zip(self._sheet.rows, self._labels(), strict=True):
            name = str(row.cells[long.id])
            step = steps.setdefault(label, len(steps))
            if not name:
                raise invalid("invalid_profile", f"{self._sheet.place(row, long.id)}: the cell is empty.")
            if step in rows_by_name[name]:
                if self._kind is not Kind.READINGS:
                    detail = f"{quote(name)} has a value at {quote(label)} already. If the clock went back, add offsets"
                    raise invalid("invalid_profile", f"{self._sheet.page.place(row)}: {detail} such as +01:00.")
                self._tags_by_code["repeated_tag"][name] = None
            rows_by_name[name][step] = row
        self._limits.check_steps(len(steps))
        subject = f"The file has {len(steps)} time steps and {len(rows_by_name)} ids"
        check_density(len(steps) * len(rows_by_name), len(self._sheet.rows), subject)
        (column,) = self._layout.columns.values()
        is_bad = self._bad_qualities(long)
        values = np.full((len(steps), len(rows_by_name)), np.nan)
        for place, (name, rows) in enumerate(rows_by_name.items()):
            if len(rows) < len(steps) and self._kind is not Kind.READINGS:
                missing = next(label for label, step in steps.items() if step not in rows)
                raise invalid("invalid_profile", f"{quote(name)} has no value at {quote(missing)}.")
            good = {step: row for step, row in rows.items() if row.number not in is_bad}
            values[list(good), place] = self._series(name, list(good.values()), column)
        return list(rows_by_name), values, list(steps)

    def _bad_qualities(self, long: LongColumns) -> set[int]:
        """Return the numbers of the lines to leave out. If that were all, the qualities are in an unknown code."""
        if long.quality is None:
            return set()
        bad = [row for row in self._sheet.rows if not is_good_quality(row.cells[long.quality])]
        if len(bad) == len(self._sheet.rows):
            detail = "No quality is one that we know as good, so all readings are used."
            self._layout.warnings.append(Notice("", "bad_quality", detail))
            return set()
        for row in bad:
            self._tags_by_code["bad_quality"][str(row.cells[long.id])] = None
        return {row.number for row in bad}

    def _labels(self) -> list[str]:
        page = self._sheet.page
        labels = self._layout.joined_labels([self._sheet.column(index) for index in self._layout.labels])
        for row, label in zip(self._sheet.rows, labels, strict=True):
            if not label:
                raise invalid("invalid_profile", f"{page.place(row)} has no step label.")
            if SUMMARY_LABEL.fullmatch(label):
                raise invalid("invalid_profile", f"{page.place(row)}, {label!r}, sums up the steps. Remove it.")
        return labels

    def _series(self, name: str, rows: list[Line], column: ValueColumn) -> list[float]:
        """Return the values of one element, from these rows."""
        values = [self._value(row, column) for row in rows]
        if self._kind is not Kind.READINGS:
            return list(map(float, values))
        # Words such as `open` are a status only in a series without other numbers than 0 and 1.
        is_status = all(value in (0, 1) for value in values if not isinstance(value, str))
        numbers = []
        for value in values:
            number = (flag_value(value) if is_status else None) if isinstance(value, str) else value
            if number is None and not is_no_value(value):
                self._tags_by_code["not_a_number"][name] = None
            numbers.append(np.nan if number is None else number)
        return numbers

    def _value(self, row: Line, column: ValueColumn) -> float | str:
        cell = row.cells[column.number]
        long = self._layout.long
        try:
            if self._kind is Kind.READINGS:
                return self._sheet.reading(cell)
            if self._kind is Kind.FLAGS:
                return truth(cell)
            if long and long.unit is not None and row.cells[long.unit]:
                return self._sheet.quantity(cell, self._quantity, exponent_for(row.cells[long.unit], self._quantity))
            return self._sheet.quantity(cell, self._quantity, column.exponent)
        except ValueError as reason:
            may_be_labels = column.number == 0 and row is self._sheet.rows[0]
            hint = " If the column holds step labels, name it 'step'." if may_be_labels else ""
            raise invalid("invalid_profile", f"{self._sheet.place(row, column.number)}: {reason}.{hint}") from None


def _check_no_gaps(sheet: Sheet) -> None:
    for above, row in pairwise(sheet.rows):
        if row.number > above.number + 1:
            gap = sheet.page.place(Line(above.number + 1, []))
            raise unreadable("invalid_csv", f"{gap} is empty, and may be a step without a value.")
