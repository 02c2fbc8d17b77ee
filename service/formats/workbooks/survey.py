"""A pass over a workbook's XML, before calamine reads it, for what calamine does not bound or tell.

calamine lays a sheet out as a full grid, and copies a shared text into every cell that has it. It reads an error or a
formula without a value as an empty cell, and does not show which cells are merged or formatted as percentages.
"""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple
from xml.parsers import expat

from gridsolve.service.formats.errors import invalid, unreadable
from gridsolve.service.formats.limits import Limits
from gridsolve.service.formats.page import MergedCells

_CELL = re.compile(r"([A-Za-z]{1,3})([0-9]{1,7})")
# In a number format, these parts are shown as they are, so a percent sign in them does not scale the number.
_LITERALS = re.compile(r'"[^"]*+"|[\\_*].|\[[^\[\]]*+\]')
# A sheet's grid and its copies of shared texts may be this large, and so much larger for each value that it has.
_FREE_CELLS = 2_000_000
_CELLS_PER_VALUE = 50
_FREE_TEXT_BYTES = 16_000_000
_TEXT_BYTES_PER_VALUE = 100


class Cell(NamedTuple):
    """A cell's place. Both count from 1."""

    row: int
    column: int


@dataclass
class SharedParts:
    """What the sheets refer to by number. It is filled as the workbook's texts and styles are surveyed."""

    text_lengths: list[int] = field(default_factory=list)
    percent_styles: set[str] = field(default_factory=set)


class Survey:
    """What one XML part of the workbook holds."""

    def __init__(self, limits: Limits, shared: SharedParts) -> None:
        self.links: list[dict[str, str]] = []  # the attributes of each sheet or relationship that it lists
        self.is_stale = False  # the workbook asks to be calculated when it is opened
        self.errors: dict[Cell, str] = {}  # such as #DIV/0!
        self.uncalculated: Cell | None = None  # the first formula without a stored value
        self.zero_formula: Cell | None = None  # the first formula whose stored value is 0
        self.percent_cells: list[Cell] = []
        self.merged: list[MergedCells] = []
        self.height = 0
        self.width = 0
        self.value_count = 0
        self.text_bytes = 0
        self._limits = limits
        self._shared = shared
        self._row = 0
        self._column = 0
        self._cell_type = "n"
        self._has_formula = False
        self._text: list[str] = []
        self._style_list = ""  # the list of the styles' part that is being read
        self._style_count = 0
        self._percent_formats = {"9", "10"}  # these two are built in

    def read(self, chunks: Iterable[bytes]) -> "Survey":
        parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartElementHandler = self._start
        parser.EndElementHandler = self._end
        parser.CharacterDataHandler = self._text.append
        parser.StartDoctypeDeclHandler = _refuse_doctype
        try:
            for chunk in chunks:
                parser.Parse(chunk)
                self._check_size()
            parser.Parse(b"", True)
        except (expat.ExpatError, ValueError, LookupError) as error:
            raise unreadable("invalid_workbook", f"The workbook is damaged: {error}.") from None
        self._check_size()
        return self

    @property
    def is_mostly_empty(self) -> bool:
        return self.height * self.width > _FREE_CELLS + _CELLS_PER_VALUE * self.value_count

    @property
    def repeats_long_texts(self) -> bool:
        own_bytes = sum(self._shared.text_lengths)
        return self.text_bytes > own_bytes + _FREE_TEXT_BYTES + _TEXT_BYTES_PER_VALUE * self.value_count

    def _check_size(self) -> None:
        listed = max(len(self._shared.text_lengths), len(self.links), len(self.merged), len(self.percent_cells))
        self._limits.check_values(max(self.height * self.width, listed), "cells")
        self._limits.check_bytes(self.text_bytes)

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        tag = tag.rpartition(":")[2]
        if tag == "c":
            self._start_cell(attributes)
        elif tag in ("v", "is"):
            self._text.clear()
            self.value_count += 1
            self.height = max(self.height, self._row)
            self.width = max(self.width, self._column)
        elif tag == "row":
            self._row = int(attributes.get("r", self._row + 1))
            self._column = 0
        elif tag == "f":
            self._has_formula = True
        elif tag == "si":
            self._text.clear()
        elif tag == "mergeCell":
            corners = attributes.get("ref", "").split(":")
            self.merged.append(MergedCells(*_cell_at(corners[0]), *_cell_at(corners[-1])))
        elif tag in ("sheet", "Relationship"):
            self.links.append({name.rpartition(":")[2]: value for name, value in attributes.items()})
        elif tag == "calcPr":
            self.is_stale = attributes.get("fullCalcOnLoad") in ("1", "true")
        else:
            self._start_style(tag, attributes)

    def _start_cell(self, attributes: dict[str, str]) -> None:
        if "r" in attributes:
            row, self._column = _cell_at(attributes["r"])
            self._row = max(self._row, row)
        else:
            self._column += 1
        self._cell_type = attributes.get("t", "n")
        self._has_formula = False
        self._text.clear()
        if attributes.get("s", "0") in self._shared.percent_styles:
            self.percent_cells.append(Cell(self._row, self._column))

    def _start_style(self, tag: str, attributes: dict[str, str]) -> None:
        if tag in ("numFmts", "cellXfs"):
            self._style_list = tag
        elif tag == "numFmt" and self._style_list == "numFmts":
            if "%" in _LITERALS.sub("", attributes.get("formatCode", "")):
                self._percent_formats.add(attributes.get("numFmtId", ""))
        elif tag == "xf" and self._style_list == "cellXfs":
            if attributes.get("numFmtId") in self._percent_formats:
                self._shared.percent_styles.add(str(self._style_count))
            self._style_count += 1

    def _end(self, tag: str) -> None:
        tag = tag.rpartition(":")[2]
        if tag == "v" and self._cell_type == "s":
            self.text_bytes += self._shared.text_lengths[int("".join(self._text) or 0)]
        elif tag == "f":
            self._text.clear()
        elif tag == "si":
            self._shared.text_lengths.append(sum(map(len, self._text)))
        elif tag == "c" and (self._has_formula or self._cell_type == "e"):
            self._note_calculated("".join(self._text).strip())
        elif tag == self._style_list:
            self._style_list = ""

    def _note_calculated(self, value: str) -> None:
        cell = Cell(self._row, self._column)
        if self._cell_type == "e":
            self.errors[cell] = value[:20]
        elif not value and self._cell_type != "str":
            self.uncalculated = self.uncalculated or cell
        elif value == "0":
            self.zero_formula = self.zero_formula or cell


def _cell_at(reference: str) -> tuple[int, int]:
    """Return the row and column of a reference such as `B7`."""
    found = _CELL.fullmatch(reference)
    if not found:
        raise ValueError(f"{reference[:20]!r} is no cell")
    column = 0
    for letter in found[1].upper():
        column = 26 * column + ord(letter) - ord("A") + 1
    return int(found[2]), column


def _refuse_doctype(*_: object) -> None:
    raise invalid("invalid_workbook", "The workbook's XML has a DOCTYPE, which no spreadsheet writes.")
