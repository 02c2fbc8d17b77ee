"""CSV text as lines of cells, with any usual separator."""

import csv
import io
import re

from gridsolve.service.formats.counting import count_sign
from gridsolve.service.formats.errors import unreadable
from gridsolve.service.formats.limits import Limits
from gridsolve.service.formats.sheet import NUMBER_LIKE, Line, Page

_SEPARATORS = ";\t|,"
_SEPARATOR_LINE = re.compile(r'"?sep=([,;\t|])"?[,;\t]*+(?=\n)', re.IGNORECASE)
_CODE_FENCE = re.compile(r"^```\w*$", re.MULTILINE)
_QUOTED = re.compile(r'"[^"]*+"')
_DECIMAL_COMMA = re.compile(r"[-+−]?[0-9.]++,[0-9]++([eE][-+]?[0-9]++)?")
_VOTING_LINES = 12


def check_size(data: bytes, limits: Limits) -> None:
    """Every line and every cell, empty or not, costs about as much as a value."""
    lines = count_sign(data, "\n") or count_sign(data, "\r")
    limits.check_lines(lines)
    limits.check_numbers(
        lines + max(count_sign(data, sign) for sign in _SEPARATORS if sign == "," or sign.encode() in data)
    )


def read_page(text: str) -> Page:
    text = _CODE_FENCE.sub("", text.replace("\r\n", "\n").replace("\r", "\n"))
    if declared := _SEPARATOR_LINE.match(text):
        return Page(_lines(text[declared.end() :], declared[1]), declared[1])
    separator = _separator(text)
    lines = _lines(text, separator)
    if separator == "," and _is_one_column(lines):
        return Page(_lines(text, ";"), ";")
    return Page(lines, separator)


def _separator(text: str) -> str:
    """The one in most of the last lines that have a value, since a title or a remark may have any punctuation."""
    lines = [_QUOTED.sub("0", line) for line in text.rstrip().rsplit("\n", _VOTING_LINES)[-_VOTING_LINES:]]
    rows = [line for line in lines if any(_sets_off_value(sign, line) for sign in _SEPARATORS)] or lines[-1:]
    votes = {sign: (sum(sign in row for row in rows), sum(sign in line for line in lines)) for sign in _SEPARATORS}
    best = max(votes, key=lambda sign: votes[sign])
    return best if votes[best][0] else ","


def _sets_off_value(sign: str, line: str) -> bool:
    return sign in line and any(NUMBER_LIKE.fullmatch(cell.strip()) for cell in line.split(sign, 20))


def _is_one_column(lines: list[Line]) -> bool:
    """Whether the commas are decimal ones: under a header of one cell, they only ever stand within a number."""
    split = [index for index, line in enumerate(lines) if len(line.cells) > 1 and NUMBER_LIKE.fullmatch(line.cells[0])]
    if not split or not split[0] or len(lines[split[0] - 1].cells) > 1:
        return False
    return all(_DECIMAL_COMMA.fullmatch(",".join(lines[index].cells)) for index in split)


def _lines(text: str, separator: str) -> list[Line]:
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
