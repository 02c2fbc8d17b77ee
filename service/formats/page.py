"""A CSV file or a workbook's sheet as lines of text cells, before anything is known about its table."""

from typing import NamedTuple

from gridsolve.service.formats.errors import UnreadableFile, quote, unreadable


class StoredNumber(str):
    """A workbook's cell that holds a number, so that its point is a decimal point."""

    __slots__ = ()


class StoredPercent(StoredNumber):
    """A workbook's cell that is formatted as a percentage. It has the number that is shown: `2.5` for 2.5 %."""

    __slots__ = ()


class Line(NamedTuple):
    number: int  # from 1
    cells: list[str]  # without the empty ones at the end


class MergedCells(NamedTuple):
    """A range of a sheet that shows as one cell. Only its first cell has the value. Rows and columns count from 1."""

    top: int
    left: int
    bottom: int
    right: int

    def __str__(self) -> str:
        return f"{column_letters(self.left - 1)}{self.top}:{column_letters(self.right - 1)}{self.bottom}"


class Page(NamedTuple):
    """The lines that have any content, of a CSV file with this `separator` or of a sheet with this `name`."""

    lines: list[Line]
    separator: str = ""
    name: str | None = None
    merged: tuple[MergedCells, ...] = ()
    margin: int = 0  # how many empty columns on the left have been cut from the lines

    def place(self, line: Line, index: int | None = None) -> str:
        """Return the words for a line, or for its cell at `index`."""
        if self.name is None:
            return f"Line {line.number}"
        cell = f"row {line.number}" if index is None else f"cell {column_letters(self.margin + index)}{line.number}"
        return f"Sheet {quote(self.name)}, {cell}"

    def malformed(self, detail: str) -> UnreadableFile:
        return unreadable("invalid_csv" if self.name is None else "invalid_workbook", detail)

    def without_margin(self) -> "Page":
        """Return the page without the empty columns on its left, as when a table starts in column B."""
        if not self.lines or self.lines[0].cells[0] or any(line.cells[0] for line in self.lines):
            return self
        margin = min(next(index for index, cell in enumerate(line.cells) if cell) for line in self.lines)
        return self._replace(lines=[Line(line.number, line.cells[margin:]) for line in self.lines], margin=margin)


def column_letters(index: int) -> str:
    """Return a spreadsheet's name for a column that counts from 0: A to Z, then AA."""
    letter = chr(ord("A") + index % 26)
    return column_letters(index // 26 - 1) + letter if index >= 26 else letter
