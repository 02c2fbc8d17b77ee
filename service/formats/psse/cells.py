"""A line of a RAW file as cells: split by commas or blanks, quoted with ' or ", and ended by a /."""

import re

from gridsolve.service.formats.errors import unreadable

Cells = list[str | None]

_LONGEST_LINE = 4000
# Programs write an apostrophe in a name as it is, or doubled. These ways to find the quotes are tried in turn.
_SINGLE_QUOTES = (
    r"'(?<![^\s,]')(.*?)'(?![^\s,/])",  # a quote closes before any separator: 'O'NEIL'
    r"'(?<![^\s,]')((?:[^']|'')*+)'(?![^\s,/])",  # a doubled one does not close: 'MILLERS'' TAP'
    r"'(?<![^\s,]')(.*?)'(?=\s*+(?:[,/]|$))",  # only a comma ends the cell: 'MILLERS' TAP'
    r"'(.*?)'(?![^\s,/])",  # no separator stands before the cell: 1'NORTH'
)
_QUOTED_OR_COMMENT = [re.compile(rf"""{single}|"(.*?)"(?![^\s,/])|/.*""") for single in _SINGLE_QUOTES]
_LEFT_OUT = re.compile(r",(?=\s*+,)")
_GAP = "\0"


def split_cells(line: str, line_number: int) -> Cells:
    """Split a line into its cells. None stands for a cell that is left out between two commas."""
    if len(line) > _LONGEST_LINE:
        raise unreadable("invalid_psse", f"In line {line_number}: no RAW line has over {_LONGEST_LINE} characters.")
    for pattern in _QUOTED_OR_COMMENT:
        cells = _cells(pattern.split("," + line))
        if cells is not None:
            return cells
    raise unreadable("invalid_psse", f"In line {line_number}: a quote is not closed.")


def _cells(parts: list[str | None]) -> Cells | None:
    """Return the cells, or None if a quote is left over.

    `parts` come in threes: text without quotes, then the text in single or in double quotes that follows it.
    """
    cells: Cells = []
    for index in range(0, len(parts), 3):
        if index:
            single_quoted, double_quoted = parts[index - 2 : index]
            if single_quoted is not None:
                cells.append(single_quoted.replace("''", "'"))
            elif double_quoted is not None:
                cells.append(double_quoted)
        plain = parts[index] or ""
        if "'" in plain or '"' in plain:
            return None
        if _LEFT_OUT.search(plain):
            words = _LEFT_OUT.sub(f",{_GAP}", plain).replace(",", " ").split()
            cells += [None if word == _GAP else word for word in words]
        else:
            cells += plain.replace(",", " ").split()
    return cells
