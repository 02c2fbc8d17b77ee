"""Columns of cells as the text of a RAW file, in the layouts that the reader uses."""

import re
from collections.abc import Iterable, Mapping, Sequence
from itertools import repeat

import numpy as np

from gridsolve.service.formats.psse.layouts import layouts, section_order
from gridsolve.service.formats.writing.case import ExportCase
from gridsolve.service.formats.writing.cells import number_cells, on_one_line
from gridsolve.solver.equivalent import Array, Rows

# A column is an array of numbers, a list of cells as they are to stand, or one such cell for all records.
Columns = Mapping[str, Array | Sequence[str] | str]

# The pattern of a circuit's or machine's own label: one or two characters that need no care in a record or an id.
LABEL = r"[!#-&(-+\-.0-9;-~]{1,2}"
NO_LIMIT = 9999.0
NO_BAND_PU = (0.5, 1.5)  # for the edge of a band that is not given

# What PSS/E itself writes into the cells that say nothing. All other cells are then 0.
_USUAL_CELLS = {
    **dict.fromkeys(("OWNER", "SCALE", "O1", "MET", "CW", "CZ", "CM"), "1"),
    **dict.fromkeys(("ZX", "GTAP", "F1", "F2", "F3", "F4", "WPF", "WINDV2"), "1.0"),
    **dict.fromkeys(("VECGRP", "RMIDNT"), "' '"),
    "NMETR": "2",
    "RMPCT": "100.0",
    "PTOL": "10.0",
}
# A quote would end a name, and some programs take a slash for a comment even within one.
_BREAKS_A_NAME = re.compile("['\"/]")
_NEEDS_CLEANING = re.compile("[^ -~]|['\"/]")
_STAND_INS = {"'": "`", '"': "`", "/": "-"}
# Of a two-winding transformer's lines, only so many cells are read.
_TWO_WINDING_CELLS = (None, 3, None, 2)


def clean_name(name: str, longest: int) -> str:
    """Return a name as a RAW file can hold it."""
    return _BREAKS_A_NAME.sub(lambda found: _STAND_INS[found[0]], on_one_line(name))[:longest]


def quoted(texts: Iterable[str]) -> list[str]:
    return [f"'{text}'" for text in texts]


def name_cells(case: ExportCase, elements: Rows, longest: int) -> list[str]:
    """Return the elements' names as cells, and warn of the given ones that have to change."""
    names = case.names(elements)
    if _NEEDS_CLEANING.search("".join(names)):
        cleaned = [clean_name(name, longest) for name in names]
    else:
        cleaned = [name[:longest] for name in names]
    given = elements.field(case.network, "name", None).tolist()
    is_changed = [bool(name) and not cell.startswith(name) for name, cell in zip(given, cleaned, strict=True)]
    reason = f"Names are cut to {longest} characters, and lose their quotes and slashes"
    case.report.warn(elements, np.array(is_changed, dtype=bool), reason)
    return quoted(cleaned)


class RawText:
    """It collects the records of each section, and puts them in the order of its version."""

    def __init__(self, version: int) -> None:
        self.version = version
        self._layouts = layouts(version)
        self._records: dict[str, list[str]] = {}

    def add(self, section: str, columns: Columns) -> None:
        """Add a record for each entry of the column `I`. A cell that the version lacks is left out."""
        count = len(columns["I"])
        layout = self._layouts[section]
        if section == "transformer":
            layout = [names[:most] for names, most in zip(layout, _TWO_WINDING_CELLS, strict=False)]
        lines = [_lines(names, columns, count) for names in layout]
        self._records[section] = list(map("\n".join, zip(*lines, strict=True)))

    def text(self, header: Sequence[float], title: str) -> str:
        # A line that starts with @ would be skipped as a comment.
        lines = [", ".join(map(str, header)), clean_name(title, 60).lstrip("@ "), "Written by gridsolve"]
        if self.version >= 34:
            lines.append("0 / END OF SYSTEM-WIDE DATA")
        for section in section_order(self.version):
            lines += self._records.get(section, ())
            lines.append(f"0 / END OF {section.upper()} DATA")
        return "\n".join([*lines, "Q", ""])


def _lines(names: list[str], columns: Columns, count: int) -> list[str]:
    """Return one line of each record. Cells that are the same in all are joined once."""
    parts: list[Sequence[str] | str] = []
    for name in names:
        column = columns.get(name, _USUAL_CELLS.get(name, "0"))
        if isinstance(column, str) and parts and isinstance(parts[-1], str):
            parts[-1] += f",{column}"
        else:
            parts.append(number_cells(column) if isinstance(column, np.ndarray) else column)
    cells = (repeat(part, count) if isinstance(part, str) else part for part in parts)
    return [line.rstrip(",") for line in map(",".join, zip(*cells, strict=True))]
