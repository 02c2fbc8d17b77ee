"""A pass over a workbook's XML for what calamine does not bound or tell.

It lays a sheet out as a full grid, copies a shared text into every cell that has it, and reads an error or a formula
without a value as an empty cell.
"""

import re
from collections.abc import Iterable
from xml.parsers import expat

from gridsolve.service.formats.errors import invalid, unreadable
from gridsolve.service.formats.limits import Limits

_CELL = re.compile(r"([A-Za-z]{1,3})([0-9]{1,7})")
_GRID_PER_VALUE, _SMALL_GRID = 50, 2_000_000


class Survey:
    """Of one part of the archive. Cells are (row, column), both from 1."""

    def __init__(self, limits: Limits, text_lengths: list[int]) -> None:
        self.text_lengths = text_lengths  # of the shared texts; the part that has them fills it
        self.links: list[dict[str, str]] = []  # the attributes of each sheet or relationship that it lists
        self.is_stale = False  # the workbook asks to be calculated when it is opened
        self.unusable: tuple[int, int, str] | None = None
        self.zero_formula: tuple[int, int] | None = None
        self.height = self.width = self.value_count = self.text_bytes = 0
        self._limits = limits
        self._row = self._column = 0
        self._kind, self._has_formula = "", False
        self._text: list[str] = []

    def read(self, chunks: Iterable[bytes]) -> "Survey":
        parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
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

    def _check_size(self) -> None:
        self._limits.check_values(max(self.height * self.width, len(self.text_lengths), len(self.links)), "cells")
        self._limits.check_bytes(self.text_bytes)

    @property
    def is_mostly_empty(self) -> bool:
        return self.height * self.width > _SMALL_GRID + _GRID_PER_VALUE * self.value_count

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        tag = tag.rpartition(":")[2]
        if tag == "c":
            self._move_to(attributes.get("r"))
            self._kind, self._has_formula = attributes.get("t", "n"), False
            self._text.clear()
        elif tag in ("v", "is"):
            self._text.clear()
            self.value_count += 1
            self.height, self.width = max(self.height, self._row), max(self.width, self._column)
        elif tag == "row":
            self._row, self._column = int(attributes.get("r", self._row + 1)), 0
        elif tag == "f":
            self._has_formula = True
        elif tag == "si":
            self._text.clear()
        elif tag in ("sheet", "Relationship"):
            self.links.append({name.rpartition(":")[2]: value for name, value in attributes.items()})
        elif tag == "calcPr":
            self.is_stale = attributes.get("fullCalcOnLoad") in ("1", "true")

    def _move_to(self, reference: str | None) -> None:
        if reference is None:
            self._column += 1
        elif cell := _CELL.fullmatch(reference):
            self._row, self._column = max(self._row, int(cell[2])), 0
            for letter in cell[1].upper():
                self._column = 26 * self._column + ord(letter) - ord("A") + 1
        else:
            raise ValueError(f"{reference[:20]!r} is no cell")

    def _end(self, tag: str) -> None:
        tag = tag.rpartition(":")[2]
        if tag == "v" and self._kind == "s":
            self.text_bytes += self.text_lengths[int("".join(self._text) or 0)]
        elif tag == "f":
            self._text.clear()
        elif tag == "si":
            self.text_lengths.append(sum(map(len, self._text)))
        elif tag == "c" and (self._has_formula or self._kind == "e"):
            self._note_calculated("".join(self._text).strip())

    def _note_calculated(self, value: str) -> None:
        if self._kind == "e":
            self.unusable = self.unusable or (self._row, self._column, f"it holds the error {value[:20]}")
        elif not value and self._kind != "str":
            reason = "its formula has no stored value. Open the workbook in a spreadsheet, and save it"
            self.unusable = self.unusable or (self._row, self._column, reason)
        elif value == "0":
            self.zero_formula = self.zero_formula or (self._row, self._column)


def _refuse_doctype(*_: object) -> None:
    raise invalid("invalid_workbook", "The workbook's XML has a DOCTYPE, which no spreadsheet writes.")
