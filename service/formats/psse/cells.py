"""A line of a RAW file as cells: split by commas or blanks, quoted with ' or ", and ended by a /."""

import re

from gridsolve.service.formats.errors import unreadable

Cells = list[str | None]

_LONGEST_LINE = 4000
# A quote closes only before a separator, so a name may hold an apostrophe.
_QUOTED_OR_COMMENT = re.compile(r"""'(.*?)'(?![^\s,/])|"(.*?)"(?![^\s,/])|/.*""")
_LEFT_OUT = re.compile(r",(?=\s*+,)")
_GAP = "\0"


def split_cells(line: str, line_number: int) -> Cells:
    """None stands for a cell that is left out between two commas."""
    if len(line) > _LONGEST_LINE:
        raise unreadable("invalid_psse", f"In line {line_number}: no RAW line has over {_LONGEST_LINE} characters.")
    parts = _QUOTED_OR_COMMENT.split("," + line)
    cells: Cells = []
    for at in range(0, len(parts), 3):
        if at and (quoted := parts[at - 2] if parts[at - 1] is None else parts[at - 1]) is not None:
            cells.append(quoted)
        plain = parts[at]
        if "'" in plain or '"' in plain:
            raise unreadable("invalid_psse", f"In line {line_number}: a quote is not closed.")
        if _LEFT_OUT.search(plain):
            words = _LEFT_OUT.sub(f",{_GAP}", plain).replace(",", " ").split()
            cells += [None if word == _GAP else word for word in words]
        else:
            cells += plain.replace(",", " ").split()
    return cells
