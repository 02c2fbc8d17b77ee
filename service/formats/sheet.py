"""A table of text cells under a header, as people lay it out: with a title, empty rows, a footer."""

import itertools
import math
import re
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from gridsolve.service.formats.errors import quote, unreadable
from gridsolve.service.schemas import parse_number

DATE_OR_TIME = re.compile(
    r"\d:\d\d|^\d{4}[-/.]\d\d?[-/.]\d\d?\b|^\d\d?[-/.] ?\d\d?[-/.] ?\d{2,4}\b"
    r"|\b(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]{0,6}[-. ]+\d",
    re.IGNORECASE,
)
NUMBER_LIKE = re.compile(r"[-+−]?[0-9.,]++([eE][-+]?[0-9]++)?")
INDEX_HEADER = re.compile(r"|index|unnamed: ?[0-9.]+", re.IGNORECASE)
REMARK_HEADER = re.compile(
    r"(remark|comment|note|description|bemerkung|kommentar|remarque|uwagi|napomen)[a-z]{0,2}( ?[(\[].*)?", re.IGNORECASE
)
NO_READING = ("", "nan", "null", "none", "na", "n/a", "#n/a", "-")
_DECIMALS_OR_THOUSANDS = re.compile(r"[-+−]?[1-9][0-9]{0,2}([.,])[0-9]{3}")
_DECIMAL_SIGN = re.compile(r"[-+−]?[0-9.,'\s]*([.,])[0-9]++([eE][-+]?[0-9]++)?")
_PHRASE = re.compile(r"[^\W\d]{2}[ :]|\d [^\W\d]{4}|^#\s|^[-=*_]{3}|^(end|eof)$", re.IGNORECASE)
_MOST_FOOTER_LINES = 5
_TRUTH = {"true": True, "false": False, "1": True, "0": False, "1.0": True, "0.0": False}


class StoredNumber(str):
    """A workbook's cell that holds a number, so that its point is a decimal point."""

    __slots__ = ()


class Line(NamedTuple):
    number: int
    cells: list[str]  # without the empty ones at the end


class Page(NamedTuple):
    """The lines that have any content, of a CSV file with this separator or of a workbook's sheet of this name."""

    lines: list[Line]
    separator: str = ""
    name: str | None = None

    def place(self, line: Line, index: int | None = None) -> str:
        if self.name is None:
            return f"Line {line.number}"
        cell = f"row {line.number}" if index is None else f"cell {column_letters(index)}{line.number}"
        return f"Sheet {quote(self.name)}, {cell}"


@dataclass(frozen=True)
class Sheet:
    """Every row has as many cells as the header."""

    page: Page
    header: Line
    rows: list[Line]

    def column(self, index: int) -> list[str]:
        return [row.cells[index] for row in self.rows]

    def place(self, row: Line, index: int) -> str:
        return f"{self.page.place(row, index)}, column {quote(self.header.cells[index])}"

    def number(self, cell: str) -> float:
        """Raises ValueError with the reason. `1,234` and `1.234` are read as the file's other numbers show."""
        if isinstance(cell, StoredNumber):
            return float(cell)
        if not cell:
            raise ValueError("the cell is empty")
        if doubtful := _DECIMALS_OR_THOUSANDS.fullmatch(cell):
            sign = doubtful[1]
            if self.decimal_signs != {sign}:
                raise ValueError(f"the {sign!r} in {cell!r} may mark decimals or thousands; add a 0, or drop the sign")
            cell = cell.replace(",", ".")
        value = parse_number(cell)
        if not math.isfinite(value):
            raise ValueError(f"{quote(cell)} is too large")
        return value

    @cached_property
    def decimal_signs(self) -> set[str]:
        cells = {cell for row in self.rows for cell in row.cells if len(cell) < 40 and type(cell) is str}
        telling = (cell for cell in cells if not (_DECIMALS_OR_THOUSANDS.fullmatch(cell) or DATE_OR_TIME.search(cell)))
        signs = {found[1] for cell in telling if (found := _DECIMAL_SIGN.fullmatch(cell)) and cell.count(found[1]) == 1}
        # Semicolons are the separator of the countries where a point marks thousands.
        return signs or (set() if self.page.separator == ";" else {"."})


def column_letters(index: int) -> str:
    """As a spreadsheet names the column: A to Z, then AA."""
    return (column_letters(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)


def sheet_of(page: Page, header: Line, rows: list[Line]) -> Sheet:
    width = len(header.cells)
    for row in rows:
        if len(row.cells) > width:
            hint = " Commas cannot be both separator and decimal sign." * (page.separator == ",")
            problem = f"{page.place(row)} has {len(row.cells)} cells, and the header above it {width}."
            raise unreadable("invalid_csv" if page.name is None else "invalid_workbook", problem + hint)
    return Sheet(page, header, [Line(row.number, row.cells + [""] * (width - len(row.cells))) for row in rows])


def keyed_sheet(page: Page, key: str) -> tuple[Sheet, list[str]]:
    """The table under the first line that names the column `key`, and sentences on what is left out below it."""
    named = (index for index, line in enumerate(page.lines) if key in (cell.strip().lower() for cell in line.cells))
    if (start := next(named, None)) is None:
        where = "The file" if page.name is None else f"Sheet {quote(page.name)}"
        raise unreadable("invalid_csv" if page.name is None else "invalid_workbook", f"{where} has no column {key!r}.")
    header, *rows = page.lines[start:]
    # A row may well have just an id, so a footer is told by the empty line above it.
    end = len(rows)
    for index in range(len(rows) - 1, max(len(rows) - _MOST_FOOTER_LINES, 0), -1):
        if len(rows[index].cells) > 1 or not _may_be_footer(rows[index]):
            break
        if rows[index].number > rows[index - 1].number + 1:
            end = index
    return sheet_of(page, header, rows[:end]), footer_warnings(rows[end:])


def footer_warnings(lines: list[Line]) -> list[str]:
    return [f"The footer {quote(line.cells[0])} is ignored." for line in lines]


def is_aside(name: str, index: int) -> bool:
    """Whether a column is a data frame's index or holds remarks."""
    return bool((index == 0 and INDEX_HEADER.fullmatch(name.strip())) or REMARK_HEADER.fullmatch(name.strip()))


def header_index(lines: list[Line]) -> int:
    """Above the header may stand lines of one or two cells, narrower than the table or set off by an empty line."""
    width = max((len(line.cells) for line in lines[-2:]), default=0)
    for index, (line, below) in enumerate(itertools.pairwise(lines)):
        filled = sum(map(bool, line.cells))
        set_off = below.number > line.number + 1 and not any(map(is_data, below.cells))
        if filled > 2 or (len(line.cells) >= width and all(line.cells[1:]) and not set_off):
            # A row of data is never taken for the header at the cost of the line above it.
            return 0 if all(map(is_data, line.cells)) else index
    return 0


def footer_index(lines: list[Line]) -> int:
    """Where the lines start that follow the table: they begin with words, and do not continue its columns."""
    last_lines = range(len(lines) - 1, max(len(lines) - _MOST_FOOTER_LINES - 2, 0), -1)
    last_row = next((index for index in last_lines if not _may_be_footer(lines[index])), None)
    if last_row is None or last_row == len(lines) - 1:
        return len(lines)
    row, first = lines[last_row : last_row + 2]
    # Under labels in words, a lone label may be a step that lacks its values.
    is_apart = first.number > row.number + 1 or is_data(row.cells[0])
    return last_row + 1 if is_apart else len(lines)


def _may_be_footer(line: Line) -> bool:
    first, *others = line.cells
    has_values = any(map(NUMBER_LIKE.fullmatch, others)) and not first.endswith(":")
    return bool(_PHRASE.search(first)) and not has_values and not DATE_OR_TIME.match(first)


def truth(cell: str) -> bool:
    """Raises ValueError with the reason."""
    if (word := cell.strip().lower()) not in _TRUTH:
        raise ValueError(f"{quote(cell)} is not true, false, 1 or 0")
    return _TRUTH[word]


def is_data(cell: str) -> bool:
    return bool(NUMBER_LIKE.fullmatch(cell) or DATE_OR_TIME.search(cell))
