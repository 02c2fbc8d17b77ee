"""CSV as spreadsheets save it: any usual separator, a title above the header, empty rows, either decimal sign."""

import csv
import io
import itertools
import math
import re
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from service.formats.errors import quote, unreadable
from service.schemas import parse_number

DATE_OR_TIME = re.compile(
    r"\d:\d\d|^\d{4}[-/.]\d\d?[-/.]\d\d?\b|^\d\d?[-/.] ?\d\d?[-/.] ?\d{2,4}\b"
    r"|\b(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]{0,6}[-. ]+\d",
    re.IGNORECASE,
)
_SEPARATOR_LINE = re.compile(r'"?sep=([,;\t|])"?[,;\t]*+(?=\n)', re.IGNORECASE)
_CODE_FENCE = re.compile(r"^```\w*$", re.MULTILINE)
_QUOTED = re.compile(r'"[^"]*+"')
_NUMBER_LIKE = re.compile(r"[-+−]?[0-9.,]++([eE][-+]?[0-9]++)?")
_DECIMALS_OR_THOUSANDS = re.compile(r"[-+−]?[1-9][0-9]{0,2}([.,])[0-9]{3}")
_DECIMAL_SIGN = re.compile(r"[-+−]?[0-9.,'\s]*([.,])[0-9]++([eE][-+]?[0-9]++)?")


class Line(NamedTuple):
    number: int
    cells: list[str]


@dataclass(frozen=True)
class Sheet:
    """Every row has as many cells as the header, all without spaces around them."""

    header: Line
    rows: list[Line]
    separator: str

    def column(self, index: int) -> list[str]:
        return [row.cells[index] for row in self.rows]

    def number(self, cell: str) -> float:
        """Raises ValueError with the reason. `1,234` and `1.234` are read as the file's other numbers show."""
        if not cell:
            raise ValueError("the cell is empty")
        if doubtful := _DECIMALS_OR_THOUSANDS.fullmatch(cell):
            sign = doubtful[1]
            if self._decimal_signs != {sign}:
                raise ValueError(f"the {sign!r} in {cell!r} may mark decimals or thousands; add a 0, or drop the sign")
            cell = cell.replace(",", ".")
        value = parse_number(cell)
        if not math.isfinite(value):
            raise ValueError(f"{quote(cell)} is too large")
        return value

    @cached_property
    def _decimal_signs(self) -> set[str]:
        cells = {cell for row in self.rows for cell in row.cells if len(cell) < 40}
        telling = (cell for cell in cells if not (_DECIMALS_OR_THOUSANDS.fullmatch(cell) or DATE_OR_TIME.search(cell)))
        signs = {found[1] for cell in telling if (found := _DECIMAL_SIGN.fullmatch(cell)) and cell.count(found[1]) == 1}
        # Semicolons are the separator of the countries where a point marks thousands.
        return signs or (set() if self.separator == ";" else {"."})


def read_sheet(text: str) -> Sheet:
    text = _CODE_FENCE.sub("", text.replace("\r\n", "\n").replace("\r", "\n"))
    declared = _SEPARATOR_LINE.match(text)
    separator = declared[1] if declared else _separator(text)
    lines = _lines(text[declared.end() :] if declared else text, separator)
    header, *rows = lines[_header_index(lines) :] or [Line(1, [])]
    if not rows:
        raise unreadable("invalid_csv", "There must be a header and at least one row below it.")
    width = len(header.cells)
    for above, row in zip([header, *rows], rows, strict=False):
        if len(row.cells) != width:
            hint = " Commas cannot be both separator and decimal sign." * (separator == "," and len(row.cells) > width)
            problem = f"Line {row.number} has {len(row.cells)} cells, and the header on line {header.number} {width}."
            raise unreadable("invalid_csv", problem + hint)
        if width == 1 and above is not header and row.number > above.number + 1:
            raise unreadable("invalid_csv", f"Line {above.number + 1} is empty, and may be a step without a value.")
    return Sheet(header, rows, separator)


def _separator(text: str) -> str:
    """Taken from the last line, since a title may have any punctuation."""
    last_line = _QUOTED.sub("", text.rstrip().rpartition("\n")[2])
    return next((sign for sign in ";\t|" if sign in last_line), ",")


def _lines(text: str, separator: str) -> list[Line]:
    """The lines that have any content, without their empty last cells."""
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    lines = []
    try:
        for row in reader:
            cells = list(map(str.strip, row))
            while cells and not cells[-1]:
                cells.pop()
            if cells:
                lines.append(Line(reader.line_num, cells))
    except csv.Error as error:
        raise unreadable("invalid_csv", f"Line {reader.line_num} is not CSV: {error}.") from None
    return lines


def _header_index(lines: list[Line]) -> int:
    """Above the header may stand lines of one or two cells, narrower than the table or set off by an empty line."""
    width = max((len(line.cells) for line in lines[-2:]), default=0)
    for index, (line, below) in enumerate(itertools.pairwise(lines)):
        filled = sum(map(bool, line.cells))
        set_off = below.number > line.number + 1 and not any(map(_is_data, below.cells))
        if filled > 2 or (len(line.cells) >= width and all(line.cells[1:]) and not set_off):
            # A row of data is never taken for the header at the cost of the line above it.
            return 0 if all(map(_is_data, line.cells)) else index
    return 0


def _is_data(cell: str) -> bool:
    return bool(_NUMBER_LIKE.fullmatch(cell) or DATE_OR_TIME.search(cell))
