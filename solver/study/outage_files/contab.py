"""A MATPOWER contingency table, or contab: a change table whose rows take branches and generators out of service.

Its columns are the label, the probability, the table, the row, the column, the kind of change and the new value.
"""

import re
from collections.abc import Iterator

from gridsolve.solver.model.network import Network
from gridsolve.solver.study.outage_files.entry import CannotFollow, Entry, refused_line

_COLUMN_COUNT = 7
_CONSTANTS = {"CT_TGEN": 2, "CT_TBRCH": 3, "GEN_STATUS": 8, "BR_STATUS": 11, "CT_REP": 1}
# The table that each change takes a row out of. The key is the table, the column, the kind of change and the value.
_OUTAGES: dict[tuple[float | None, ...], str] = {(2, 8, 1, 0): "generators", (3, 11, 1, 0): "branches"}

_FIRST_LINE = re.compile(r"\s*(%|function\b|define_constants\b|\w+\s*=|\[|\d)")
_MATRIX_START = re.compile(r"(\w+\s*=\s*)?\[")
# These statements do not change the table.
_HARMLESS = re.compile(r"function\b.*|define_constants|end|return|\[[\w\s,]*\]\s*=\s*idx_\w+")


def is_contab(lines: list[str]) -> bool:
    first_line = next((line for line in lines if line.strip()), "")
    return _FIRST_LINE.match(first_line) is not None


def _statements(lines: list[str]) -> Iterator[tuple[int, str]]:
    """Yield each statement or row of the matrix with its line number, without comments."""
    in_block_comment = False
    continued: list[str] = []
    for number, line in enumerate(lines, 1):
        if line.strip() in ("%{", "%}"):
            in_block_comment = line.strip() == "%{"
        if in_block_comment:
            continue
        code, goes_on, _ = line.partition("%")[0].partition("...")
        continued.append(code)
        if goes_on and number < len(lines):
            continue
        for statement in " ".join(continued).split(";"):
            if statement.strip():
                yield number, statement.strip()
        continued = []


def _number(cell: str) -> float | None:
    try:
        return float(_CONSTANTS.get(cell, cell))
    except ValueError:
        return None


def _as_id(cell: str) -> str | None:
    """A label or a row is a whole number, however it is written."""
    number = _number(cell)
    return str(int(number)) if number is not None and number.is_integer() else None


def _named_row(network: Network, cells: list[str]) -> tuple[str, int]:
    if len(cells) != _COLUMN_COUNT:
        raise CannotFollow(f"a row needs {_COLUMN_COUNT} values, not {len(cells)}")
    _, _, table, row, column, kind, value = cells
    name = _OUTAGES.get(tuple(map(_number, (table, column, kind, value))))
    if name is None:
        raise CannotFollow("only rows that set BR_STATUS or GEN_STATUS to 0 by CT_REP are read")
    element_id = _as_id(row)
    if element_id is None or element_id not in network[name].row_of:
        raise CannotFollow(f"the network has no such row among its {name}")
    return name, network[name].row_of[element_id]


def read_contab(network: Network, lines: list[str]) -> list[Entry]:
    """Rows with the same label are one outage."""
    entries: dict[str, Entry] = {}
    for number, statement in _statements(lines):
        if _HARMLESS.fullmatch(statement):
            continue
        opening = _MATRIX_START.match(statement)
        cells = statement[opening.end() if opening else 0 :].removesuffix("]").replace(",", " ").split()
        if not cells:
            continue
        label = _as_id(cells[0])
        if label is None:
            raise refused_line(number, statement, "this is no row of a contab, which starts with a whole number")
        entry = entries.setdefault(label, Entry(label))
        try:
            name, row = _named_row(network, cells)
        except CannotFollow as reason:
            entry.fail(number, statement, str(reason))
        else:
            entry.opened.setdefault(name, []).append(row)
    return list(entries.values())
