"""Finds where a profile's table lies in its file, and which of its columns hold labels, values and remarks.

A *wide* table has a column for each element and a row for each time step. A *long* one has a row for each value, with
columns such as `time`, `id` and `value`.
"""

import re
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime, timedelta
from itertools import takewhile
from typing import NamedTuple

from gridsolve.service.formats.errors import invalid, quote, unreadable
from gridsolve.service.formats.page import Line, Page
from gridsolve.service.formats.profiles.target import Kind, Target
from gridsolve.service.formats.scans import TAG_HEADERS
from gridsolve.service.formats.sheet import (
    DATE_OR_TIME,
    INDEX_HEADER,
    NUMBER_LIKE,
    REMARK_HEADER,
    Sheet,
    footer_index,
    footer_warnings,
    header_index,
    is_data,
    joined_label,
    sheet_of,
)
from gridsolve.service.formats.units import exponent_for, known_unit, other_unit_in, split_unit
from gridsolve.service.schemas import plain_word
from gridsolve.solver import Notice

_LABEL_HEADER = re.compile(
    r"(steps?|time[ _]?steps?|time[ _]?stamp|date[ _]?time|date|time|hour|period|snapshot|index|label"
    r"|czas|data|godzina|vrijeme|datum|sat|zeit)( ?[(\[].*)?",
    re.IGNORECASE,
)
_CALENDAR_HEADER = re.compile(
    r"year|month|week|day|weekday|minute|second|interval|jahr|monat|tag|stunde", re.IGNORECASE
)
_MOMENT_PARTS = ("year", "month", "day", "hour", "minute")
_WORDS = re.compile(r"(?!(nan|null|none|inf|infinity|true|false|missing|error)$)[^\W\d]{2}", re.IGNORECASE)
_ALSO_IN_NAMES = ("a", "m", "v", "w", "us")  # in round brackets these are likelier a phase or a place than a unit
SUMMARY_LABEL = re.compile(r"((grand )?totals?|sum|summe|suma|razem|ukupno|average|mean):?", re.IGNORECASE)


class LongColumns(NamedTuple):
    """The columns of a long table, other than its labels."""

    id: int
    value: int
    unit: int | None
    quality: int | None


class ValueColumn(NamedTuple):
    number: int  # from 0
    exponent: int  # the power of ten that turns its unit into the field's


@dataclass(frozen=True)
class Layout:
    """The table of a profile file, and the part that each column plays. A long table has one column of values."""

    sheet: Sheet
    labels: list[int]
    columns: dict[str, ValueColumn]  # by name
    remarks: list[int]
    long: LongColumns | None
    warnings: list[Notice]

    def joined_labels(self, columns: list[list[str]]) -> list[str]:
        """Return the labels, from the cells of the label columns. Only columns named year, month and so on are read."""
        if len(columns) == 1:
            return list(map(str, columns[0]))
        names = [self.sheet.header.cells[index].lower() for index in self.labels]
        parts = _MOMENT_PARTS[: len(names)]
        if len(names) >= 4 and sorted(names) == sorted(parts):
            with suppress(ValueError, OverflowError):
                moments = zip(*(columns[names.index(part)] for part in parts), strict=True)
                return [_moment(*map(int, cells)) for cells in moments]
        return list(map(joined_label, zip(*columns, strict=True)))


def _moment(year: int, month: int, day: int, hour: int, minute: int = 0) -> str:
    """Return a label in ISO 8601. Where hours count from 1, the 24th is the next midnight."""
    return (datetime(year, month, day) + timedelta(hours=hour, minutes=minute)).isoformat(" ", "minutes")


def find_layout(page: Page, target: Target) -> Layout:
    end = _end_of_steps(page.lines)
    start = header_index(page.lines[:end])
    sheet = sheet_of(page, page.lines[start], page.lines[start + 1 : end]) if page.lines else None
    if not sheet or not sheet.rows:
        raise unreadable("invalid_csv", "There must be a header and at least one row below it.")
    names = sheet.header.cells
    long = long_columns(names, target)
    unassigned = [index for index in range(len(names)) if not long or index not in long]
    unnamed_in_front = len(list(takewhile(INDEX_HEADER.fullmatch, names)))
    labels = [index for index in unassigned if _holds_labels(sheet, index, is_in_front=index < unnamed_in_front)]
    unassigned = sorted(set(unassigned).difference(labels))
    if long and not labels:
        raise invalid("invalid_profile", "A table of ids and values needs a column named time or step.")
    if long:
        remarks, values = unassigned, [long.value]
        left_out = [f"The column {quote(names[index])} is ignored." for index in remarks]
    else:
        remarks = [index for index in unassigned if _holds_remarks(sheet, index, target.kind)]
        values = sorted(set(unassigned).difference(remarks))
        left_out = [f"The column {quote(names[index])} holds no numbers, and is ignored." for index in remarks]
    columns = _value_columns(sheet, values, target, left_out)
    warnings = [Notice("", "ignored", detail) for detail in left_out + footer_warnings(page.lines[end:])]
    has_units = sheet.units or (long and long.unit is not None) or not set(columns) <= set(names)
    if not has_units:
        warnings += _title_warnings(page.lines[:start], target)
    telling_labels = [index for index in labels if not _counts_rows(sheet, index)]
    return Layout(sheet, telling_labels or labels[:1], columns, remarks, long, warnings)


def long_columns(header: list[str], target: Target) -> LongColumns | None:
    """Return the columns of a long table, or None if this is not the header of one."""
    names = [plain_word(split_unit(name)[0]) for name in header]

    def first_of(*wanted: str) -> int | None:
        return next((names.index(name) for name in wanted if name in names), None)

    one_element = (target.table.removesuffix("s"), target.table.removesuffix("es"))
    id = first_of("id", *(f"{name}_id" for name in one_element), *one_element, "element", "shape", *TAG_HEADERS)
    value = first_of("value", target.field, target.form, "factor")
    if id is None or value is None:
        return None
    return LongColumns(id, value, first_of("unit"), first_of("quality") if target.kind is Kind.READINGS else None)


def _end_of_steps(lines: list[Line]) -> int:
    """Return where the footer starts. Totals below numbered or dated steps belong to it.

    Among labels in words, `mean` may be a time step.
    """
    end = footer_index(lines)
    steps_end = end
    while steps_end > 2 and SUMMARY_LABEL.fullmatch(lines[steps_end - 1].cells[0]):
        steps_end -= 1
    return steps_end if steps_end < end and is_data(lines[steps_end - 1].cells[0]) else end


def _counts_rows(sheet: Sheet, index: int) -> bool:
    """Tell whether a column is a data frame's index, which says nothing beside other labels."""
    return bool(INDEX_HEADER.fullmatch(sheet.header.cells[index])) and all(map(str.isdigit, sheet.column(index)))


def _holds_labels(sheet: Sheet, index: int, is_in_front: bool) -> bool:
    """Judge by the column's name or its dates, so that a column of mistyped values is never taken for labels."""
    name = sheet.header.cells[index]
    cells = (row.cells[index] for row in sheet.rows)
    if _LABEL_HEADER.fullmatch(name):
        return True
    if INDEX_HEADER.fullmatch(name):
        return is_in_front and all(cell.isdigit() or DATE_OR_TIME.search(cell) for cell in cells)
    if _CALENDAR_HEADER.fullmatch(name):
        return all(cell.isalnum() or DATE_OR_TIME.search(cell) for cell in cells)
    return not REMARK_HEADER.fullmatch(name) and all(map(DATE_OR_TIME.search, cells))


def _holds_remarks(sheet: Sheet, index: int, kind: Kind) -> bool:
    """Tell whether a column can be left out. One with numbers may be an element's, misspelt or not, and so cannot."""
    cells = (row.cells[index] for row in sheet.rows if row.cells[index])
    if REMARK_HEADER.fullmatch(sheet.header.cells[index]):
        # With commas between cells, a bare number here may be the decimals of the cell before it.
        are_numbers = [bool(NUMBER_LIKE.fullmatch(cell)) for cell in cells]
        return not any(are_numbers) or (sheet.page.separator != "," and not all(are_numbers))
    if kind is Kind.READINGS:  # words there are a switch's states, or the errors of a meter that has failed
        return False
    first = next(cells, "")
    return index > 0 and bool(_WORDS.match(first)) and all(map(_WORDS.match, cells))


def _value_columns(sheet: Sheet, indices: list[int], target: Target, left_out: list[str]) -> dict[str, ValueColumn]:
    header = f"the header on {sheet.page.place(sheet.header).lower()}"
    columns = {}
    for index in indices:
        name, unit = _name_and_unit(sheet, index)
        if not name or name in columns:
            problem = f"repeats {quote(name)}" if name else "has no name"
            raise invalid("invalid_profile", f"Column {sheet.page.margin + index + 1} of {header} {problem}.")
        if unit and target.kind is Kind.READINGS:
            left_out.append(f"The unit of {quote(name)} is ignored: a tag's is given by its measurement's scale.")
            unit = ""
        try:
            columns[name] = ValueColumn(index, exponent_for(unit, target.quantity))
        except ValueError as reason:
            raise invalid("invalid_profile", f"{sheet.place(sheet.units or sheet.header, index)}: {reason}.") from None
    if not columns:
        raise invalid("invalid_profile", f"No column of {header} has an element's values.")
    return columns


def _name_and_unit(sheet: Sheet, index: int) -> tuple[str, str]:
    """Split a column's header. Brackets are part of the id unless they hold a unit."""
    header = str(sheet.header.cells[index])
    name, unit = split_unit(header)
    if known_unit(unit) and (known_unit(unit) not in _ALSO_IN_NAMES or header.endswith("]")):
        return name, unit
    return header, sheet.units.cells[index] if sheet.units else ""


def _title_warnings(title: list[Line], target: Target) -> list[Notice]:
    for line in title:
        if unit := other_unit_in(" ".join(line.cells), target.quantity):
            detail = (
                f"The title names {unit}, but the numbers are taken as they are, in the unit of {target.field}."
                f" To have them converted, give the unit in the header, as in 'Mill [{unit}]', or in a row below it."
            )
            return [Notice("", "assumed", detail)]
    return []
