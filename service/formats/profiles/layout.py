"""Where a profile's table lies in its file, and which of its columns hold labels, values and remarks."""

import re
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime, timedelta
from enum import Enum, auto
from typing import Any, NamedTuple

from numpy.typing import NDArray

from gridsolve.service.formats.errors import invalid, quote, unreadable
from gridsolve.service.formats.sheet import (
    DATE_OR_TIME,
    INDEX_HEADER,
    NUMBER_LIKE,
    REMARK_HEADER,
    Line,
    Page,
    Sheet,
    footer_index,
    footer_warnings,
    header_index,
    is_data,
    sheet_of,
)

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
SUMMARY_LABEL = re.compile(r"((grand )?totals?|sum|summe|suma|razem|ukupno|average|mean):?", re.IGNORECASE)


class Kind(Enum):
    NUMBERS = auto()
    FLAGS = auto()
    READINGS = auto()  # numbers, of which some may be lost


@dataclass(frozen=True)
class Layout:
    sheet: Sheet
    labels: list[int]
    columns: dict[str, int]  # of the values, by their names
    remarks: list[int]
    left_out: list[str]  # sentences for the user

    def joined_labels(self, columns: list[list[str]]) -> list[str]:
        """From the cells of the label columns. A date is not interpreted, unless its parts have named columns."""
        if len(columns) == 1:
            return list(map(str, columns[0]))
        names = [self.sheet.header.cells[index].lower() for index in self.labels]
        if len(names) >= 4 and sorted(names) == sorted(parts := _MOMENT_PARTS[: len(names)]):
            with suppress(ValueError, OverflowError):
                moments = zip(*(columns[names.index(part)] for part in parts), strict=True)
                return [_moment(*map(int, cells)) for cells in moments]
        return [" ".join(cells).strip() for cells in zip(*columns, strict=True)]


def _moment(year: int, month: int, day: int, hour: int, minute: int = 0) -> str:
    """Where hours count from 1, the 24th is the next midnight."""
    return (datetime(year, month, day) + timedelta(hours=hour, minutes=minute)).isoformat(" ", "minutes")


class Steps(NamedTuple):
    """What a file holds: `values` by step and column, and `labels` if it has any."""

    layout: Layout
    values: NDArray[Any]
    labels: list[str]


def find_layout(page: Page) -> Layout:
    end = _end_of_steps(page.lines)
    lines = page.lines[header_index(page.lines[:end]) : end]
    if len(lines) < 2:
        raise unreadable("invalid_csv", "There must be a header and at least one row below it.")
    sheet = sheet_of(page, lines[0], lines[1:])
    names = sheet.header.cells
    labels = [index for index in range(len(names)) if _holds_labels(sheet, index)]
    remarks = [index for index in range(len(names)) if index not in labels and _holds_remarks(sheet, index)]
    columns = _named_columns(sheet, {*labels, *remarks})
    left_out = [f"The column {quote(names[index])} holds no numbers, and is ignored." for index in remarks]
    left_out += footer_warnings(page.lines[end:])
    told_labels = [index for index in labels if not _counts_rows(sheet, index)]
    return Layout(sheet, told_labels or labels[:1], columns, remarks, left_out)


def _end_of_steps(lines: list[Line]) -> int:
    """Totals below numbered or dated steps belong to the footer. Among labels in words, `mean` may be a step."""
    end = steps_end = footer_index(lines)
    while steps_end > 2 and SUMMARY_LABEL.fullmatch(lines[steps_end - 1].cells[0]):
        steps_end -= 1
    return steps_end if steps_end < end and is_data(lines[steps_end - 1].cells[0]) else end


def _counts_rows(sheet: Sheet, index: int) -> bool:
    """Whether it is a data frame's index, which says nothing beside other labels."""
    return bool(INDEX_HEADER.fullmatch(sheet.header.cells[index])) and all(map(str.isdigit, sheet.column(index)))


def _holds_labels(sheet: Sheet, index: int) -> bool:
    """By its name or its dates, so that a column of mistyped values is never taken for labels."""
    name, cells = sheet.header.cells[index], (row.cells[index] for row in sheet.rows)
    if _LABEL_HEADER.fullmatch(name):
        return True
    if INDEX_HEADER.fullmatch(name):
        is_in_front = all(map(INDEX_HEADER.fullmatch, sheet.header.cells[:index]))
        return is_in_front and all(cell.isdigit() or DATE_OR_TIME.search(cell) for cell in cells)
    if _CALENDAR_HEADER.fullmatch(name):
        return all(cell.isalnum() or DATE_OR_TIME.search(cell) for cell in cells)
    return not REMARK_HEADER.fullmatch(name) and all(map(DATE_OR_TIME.search, cells))


def _holds_remarks(sheet: Sheet, index: int) -> bool:
    """A column with numbers may be an element's, misspelt or not, and so is never left out."""
    cells = (row.cells[index] for row in sheet.rows if row.cells[index])
    if REMARK_HEADER.fullmatch(sheet.header.cells[index]):
        # With commas between cells, a bare number here may be the decimals of the cell before it.
        numbers = [bool(NUMBER_LIKE.fullmatch(cell)) for cell in cells]
        return not any(numbers) or (sheet.page.separator != "," and not all(numbers))
    first = next(cells, "")
    return index > 0 and bool(_WORDS.match(first)) and all(map(_WORDS.match, cells))


def _named_columns(sheet: Sheet, others: set[int]) -> dict[str, int]:
    header, columns = f"the header on {sheet.page.place(sheet.header).lower()}", {}
    for index, name in enumerate(sheet.header.cells):
        if index not in others:
            if not name or name in columns:
                problem = f"repeats {quote(name)}" if name else "has no name"
                raise invalid("invalid_profile", f"Column {index + 1} of {header} {problem}.")
            columns[str(name)] = index
    if not columns:
        raise invalid("invalid_profile", f"No column of {header} has an element's values.")
    return columns
