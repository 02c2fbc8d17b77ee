"""Splits CSV text into lines of cells, whichever of the usual separators it has."""

import csv
import io
import re

from gridsolve.service.formats.counting import count_sign
from gridsolve.service.formats.errors import unreadable
from gridsolve.service.formats.limits import Limits
from gridsolve.service.formats.page import Line, Page
from gridsolve.service.formats.sheet import NUMBER_LIKE

_SEPARATORS = ";\t|,"
_SEPARATOR_LINE = re.compile(r'"?sep=([,;\t|])"?[,;\t]*+(?=\n)', re.IGNORECASE)
_CODE_FENCE = re.compile(r"^```\w*$", re.MULTILINE)
_QUOTED = re.compile(r'"[^"]*+"')
_DECIMAL_COMMA = re.compile(r"[-+−]?[0-9.]++,[0-9]++([eE][-+]?[0-9]++)?")
_VOTING_LINES = 12


def check_size(data: bytes, limits: Limits) -> None:
    """Check a CSV file against the limits. Every line and every cell, empty or not, costs about as much as a value."""
    lines = count_sign(data, "\n") or count_sign(data, "\r")
    limits.check_lines(lines)
    separators = max((count_sign(data, sign) for sign in _SEPARATORS if sign.encode() in data), default=0)
    limits.check_numbers(lines + separators)


def read_page(text: str) -> Page:
    text = _CODE_FENCE.sub("", text.replace("\r\n", "\n").replace("\r", "\n"))
    if declared := _SEPARATOR_LINE.match(text):
        return _page(text[declared.end() :], declared[1])
    page = _page(text, _separator(text))
    if page.separator == "," and _has_decimal_commas_only(page.lines):
        return _page(text, ";")
    return page


def _separator(text: str) -> str:
    """Choose the sign that most of the last lines with a value have. A title or a remark may have any punctuation."""
    lines = [_QUOTED.sub("0", line) for line in text.rstrip().rsplit("\n", _VOTING_LINES)[-_VOTING_LINES:]]
    rows = [line for line in lines if any(_sets_off_value(sign, line) for sign in _SEPARATORS)] or lines[-1:]
    votes = {sign: (sum(sign in row for row in rows), sum(sign in line for line in lines)) for sign in _SEPARATORS}
    best = max(votes, key=lambda sign: votes[sign])
    return best if votes[best][0] else ","


def _sets_off_value(sign: str, line: str) -> bool:
    return sign in line and any(NUMBER_LIKE.fullmatch(cell.strip()) for cell in line.split(sign, 20))


def _has_decimal_commas_only(lines: list[Line]) -> bool:
    """Tell whether this is one column: under a header of one cell, commas only ever stand within a number."""
    split = [index for index, line in enumerate(lines) if len(line.cells) > 1 and NUMBER_LIKE.fullmatch(line.cells[0])]
    if not split or not split[0] or len(lines[split[0] - 1].cells) > 1:
        return False
    return all(_DECIMAL_COMMA.fullmatch(",".join(lines[index].cells)) for index in split)


def _page(text: str, separator: str) -> Page:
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
    return Page(lines, separator).without_margin()
