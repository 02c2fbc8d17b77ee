"""A table of text cells under a header, as people lay it out: with a title, units, empty rows and a footer."""

import itertools
import math
import re
from bisect import bisect_left, bisect_right
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from gridsolve.service.formats.errors import invalid, quote
from gridsolve.service.formats.page import Line, Page, StoredNumber, StoredPercent
from gridsolve.service.formats.units import exponent_for, known_unit, shifted
from gridsolve.service.schemas import parse_number, plain_word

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
_DECIMALS_OR_THOUSANDS = re.compile(r"[-+−]?[1-9][0-9]{0,2}([.,])[0-9]{3}")
_DECIMAL_SIGN = re.compile(r"[-+−]?[0-9.,'\s]*([.,])[0-9]++([eE][-+]?[0-9]++)?")
_PHRASE = re.compile(r"[^\W\d]{2}[ :]|\d [^\W\d]{4}|^#\s|^[-=*_]{3}|^(end|eof)$", re.IGNORECASE)
_NO_ID = re.compile(r"[(\[]?\s*(|-|–|units?|text|einheit)\s*[)\]]?", re.IGNORECASE)
_DATE_AT_MIDNIGHT = re.compile(r"(.*\d)[ T]00?:00(:00)?")
_TIME_OF_DAY = re.compile(r"\d\d?:\d\d")
_MOST_FOOTER_LINES = 5
# Short rows are filled up to the header's width, by at most so many cells and so many more for each that is there.
_FREE_PADDING = 1_000_000
_PADDING_PER_CELL = 8
_MOST_PADDING = 32_000_000
_TRUTH = {"true": True, "false": False, "1": True, "0": False, "1.0": True, "0.0": False}


class DoubtfulNumberError(ValueError):
    """A number such as `1,234`, whose file does not show whether the sign marks decimals or thousands."""


@dataclass(frozen=True)
class Sheet:
    """A table in which every row has as many cells as the header, and so has the row of `units`, if there is one."""

    page: Page
    header: Line
    rows: list[Line]
    units: Line | None = None

    def column(self, index: int) -> list[str]:
        return [row.cells[index] for row in self.rows]

    def place(self, row: Line, index: int) -> str:
        return f"{self.page.place(row, index)}, column {quote(self.header.cells[index])}"

    def number(self, cell: str) -> float:
        """Read a cell, or raise ValueError with the reason. `1,234` and `1.234` are read as the other numbers show."""
        if isinstance(cell, StoredNumber):
            return float(cell)
        if not cell:
            raise ValueError("the cell is empty")
        if doubtful := _DECIMALS_OR_THOUSANDS.fullmatch(cell):
            sign = doubtful[1]
            if self.decimal_signs != {sign}:
                reason = f"the {sign!r} in {cell!r} may mark decimals or thousands; add a 0, or drop the sign"
                raise ValueError(reason) if self.decimal_signs else DoubtfulNumberError(reason)
            cell = cell.replace(",", ".")
        value = parse_number(cell)
        if not math.isfinite(value):
            raise ValueError(f"{quote(cell)} is too large")
        return value

    def quantity(self, cell: str, field: str, exponent: int = 0) -> float:
        """Read a cell in the unit of `field`. `exponent` converts its column's unit, unless it is a percentage."""
        if isinstance(cell, StoredPercent):
            return shifted(float(cell), exponent_for("%", field))
        if cell.endswith("%"):
            return shifted(self.number(cell[:-1].rstrip()), exponent_for("%", field))
        return shifted(self.number(cell), exponent) if exponent else self.number(cell)

    def reading(self, cell: str) -> float | str:
        """Read a meter's value. What is no number stays text, unless the file's numbers as a whole are in doubt."""
        if not cell:
            return cell
        try:
            return self.quantity(cell, "value")
        except DoubtfulNumberError:
            raise
        except ValueError:
            # The brackets keep a number that does not fit the file from being read in some other way later.
            return f"({cell})" if NUMBER_LIKE.fullmatch(cell) else str(cell)

    @cached_property
    def decimal_signs(self) -> set[str]:
        """The signs that mark decimals in those of the table's numbers that leave no doubt."""
        signs = set()
        for cell in {cell for row in self.rows for cell in row.cells if len(cell) < 40 and type(cell) is str}:
            cell = cell.removesuffix("%").rstrip()
            found = _DECIMAL_SIGN.fullmatch(cell)
            is_telling = found and not (_DECIMALS_OR_THOUSANDS.fullmatch(cell) or DATE_OR_TIME.search(cell))
            if found and is_telling and cell.count(found[1]) == 1:
                signs.add(found[1])
        # Semicolons are the separator of the countries where a point marks thousands.
        return signs or (set() if self.page.separator == ";" else {"."})


def sheet_of(page: Page, header: Line, rows: list[Line], key_column: int | None = None) -> Sheet:
    """Return the table of these rows. A first row of units is taken out, if it has no id in the `key_column`."""
    width = len(header.cells)
    for row in rows:
        if len(row.cells) > width:
            hint = " Commas cannot be both separator and decimal sign." if page.separator == "," else ""
            raise page.malformed(
                f"{page.place(row)} has {len(row.cells)} cells, and the header above it {width}.{hint}"
            )
    check_density(len(rows) * width, sum(len(row.cells) for row in rows), f"{page.place(header)} has {width} columns")
    rows = [Line(row.number, row.cells + [""] * (width - len(row.cells))) for row in rows]
    _fill_merged_cells(page, rows)
    if rows and _holds_units(rows[0], key_column):
        return Sheet(page, header, rows[1:], units=rows[0])
    return Sheet(page, header, rows)


def check_density(size: int, filled: int, subject: str) -> None:
    """Refuse a table that would be far larger than its file, because nearly all of its cells are missing."""
    if size - filled > min(_FREE_PADDING + _PADDING_PER_CELL * filled, _MOST_PADDING):
        raise invalid("limit_exceeded", f"{subject}, which makes {size} cells, and only {filled} of them are there.")


def _holds_units(row: Line, key_column: int | None) -> bool:
    if key_column is not None and not _NO_ID.fullmatch(row.cells[key_column]):
        return False
    if key_column is None and not row.cells[0] and all(map(_NO_ID.fullmatch, row.cells)):
        return True
    return any(map(known_unit, row.cells)) and not any(map(is_data, row.cells))


def _fill_merged_cells(page: Page, rows: list[Line]) -> None:
    """Repeat a text that is merged over several rows in each of them. A merged number is refused, as it is unclear."""
    numbers = [row.number for row in rows] if page.merged else []
    room = sum(len(row.cells) for row in rows) if page.merged else 0
    for merged in page.merged:
        first, end = bisect_left(numbers, merged.top), bisect_right(numbers, merged.bottom)
        index = merged.left - 1 - page.margin
        if first == end or numbers[first] != merged.top or not 0 <= index < len(rows[first].cells):
            continue
        cell = rows[first].cells[index]
        covers_columns = merged.right > merged.left and index + 1 < len(rows[first].cells)
        if NUMBER_LIKE.fullmatch(cell.removesuffix("%").strip()) and (end - first > 1 or covers_columns):
            raise invalid(
                "invalid_workbook",
                f"Sheet {quote(page.name)}: the cells {merged} are merged, so {cell} may be the value of each, or"
                " their total. Unmerge them, and give each its own value.",
            )
        room -= end - first
        if room < 0:
            raise page.malformed(f"The workbook is damaged: merged cells of sheet {quote(page.name)} overlap.")
        for row in rows[first + 1 : end]:
            row.cells[index] = cell


class KeyedLines(NamedTuple):
    """The lines of a table whose rows have ids."""

    header: Line
    key_column: int
    rows: list[Line]
    footer: list[Line]


def keyed_lines(page: Page, other_keys: tuple[str, ...] = ()) -> KeyedLines:
    """Find the table under the first line with a column `id`, or else with `value` and one of the `other_keys`."""
    start, key_column = _keyed_header(page, other_keys)
    header, *rows = page.lines[start:]
    # A row may well have just an id, so a footer is told by the empty line above it.
    end = len(rows)
    for index in range(len(rows) - 1, max(len(rows) - _MOST_FOOTER_LINES, 0), -1):
        if len(rows[index].cells) > 1 or not _may_be_footer(rows[index]):
            break
        if rows[index].number > rows[index - 1].number + 1:
            end = index
    return KeyedLines(header, key_column, rows[:end], rows[end:])


def _keyed_header(page: Page, other_keys: tuple[str, ...]) -> tuple[int, int]:
    """Return the header's place among the lines, and the column of the ids."""
    for start, line in enumerate(page.lines):
        names = [plain_word(cell) for cell in line.cells]
        if "id" in names:
            return start, names.index("id")
        keys = [key for key in other_keys if key in names]
        if keys and any(name.startswith("value") for name in names):
            return start, names.index(names[0] if names[0] in keys else keys[0])
    where = "The file" if page.name is None else f"Sheet {quote(page.name)}"
    raise page.malformed(f"{where} has no column 'id'.")


def footer_warnings(lines: list[Line]) -> list[str]:
    return [f"The footer {quote(line.cells[0])} is ignored." for line in lines]


def is_aside(name: str, index: int) -> bool:
    """Tell whether a column is a data frame's index or holds remarks."""
    return bool((index == 0 and INDEX_HEADER.fullmatch(name.strip())) or REMARK_HEADER.fullmatch(name.strip()))


def header_index(lines: list[Line]) -> int:
    """Return which line is the header of a table without ids.

    Above it may stand a title: lines of one or two cells that are narrower than the table or set off by an empty line.
    """
    width = max((len(line.cells) for line in lines[-2:]), default=0)
    for index, (line, below) in enumerate(itertools.pairwise(lines)):
        filled = sum(map(bool, line.cells))
        is_set_off = below.number > line.number + 1 and not any(map(is_data, below.cells))
        if filled > 2 or (len(line.cells) >= width and all(line.cells[1:]) and not is_set_off):
            # A row of data is never taken for the header at the cost of the line above it.
            return 0 if all(map(is_data, line.cells)) else index
    return 0


def footer_index(lines: list[Line]) -> int:
    """Return where the lines start that follow the table. They begin with words, and do not continue its columns."""
    last_lines = range(len(lines) - 1, max(len(lines) - _MOST_FOOTER_LINES - 2, 0), -1)
    last_row = next((index for index in last_lines if not _may_be_footer(lines[index])), None)
    if last_row is None or last_row == len(lines) - 1:
        return len(lines)
    row, first = lines[last_row : last_row + 2]
    # Under labels in words, a lone label may be a time step that lacks its values.
    is_apart = first.number > row.number + 1 or is_data(row.cells[0])
    return last_row + 1 if is_apart else len(lines)


def _may_be_footer(line: Line) -> bool:
    first, *others = line.cells
    has_values = any(map(NUMBER_LIKE.fullmatch, others)) and not first.endswith(":")
    return bool(_PHRASE.search(first)) and not has_values and not DATE_OR_TIME.match(first)


def joined_label(cells: tuple[str, ...]) -> str:
    """Join the cells of a date, a time and so on. A workbook's date comes with a midnight, which a time replaces."""
    if any(map(_TIME_OF_DAY.match, cells)):
        cells = tuple(date[1] if (date := _DATE_AT_MIDNIGHT.fullmatch(cell)) else cell for cell in cells)
    return " ".join(cells).strip()


def truth(cell: str) -> bool:
    """Read a flag, or raise ValueError with the reason."""
    word = cell.strip().lower()
    if word not in _TRUTH:
        raise ValueError(f"{quote(cell)} is not true, false, 1 or 0")
    return _TRUTH[word]


def is_data(cell: str) -> bool:
    """Tell whether a cell looks like a number, a date or a time."""
    return bool(NUMBER_LIKE.fullmatch(cell) or DATE_OR_TIME.search(cell))
