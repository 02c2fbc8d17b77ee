"""The layout of a stored result: one long string of bytes, and a table of contents that says what lies where.

The string holds the result's JSON in compressed pieces (blocks.py). A piece of a table is some of its rows, with commas
between them and no brackets. The table of contents is stored as JSON, so these classes are part of the stored format.
"""

from collections.abc import Container
from typing import Any, NotRequired, TypedDict

# A piece: where it starts and stops in the string, and the length of its text.
Place = tuple[int, int, int]


class Columns(TypedDict):
    """A second copy of a table's numbers, by column, from which a trend reads single values (columns.py)."""

    index: Place
    index_digest: str
    start: int


class Member(TypedDict):
    """One member of the result's JSON object: a table in any number of pieces, or a record such as `summary` in one."""

    is_table: bool
    pieces: list[Place]
    value_count: int
    # Of a table in several pieces: for each piece, a JSON list of its rows' keys, to find a row without the others.
    keys: NotRequired[list[Place]]
    columns: NotRequired[Columns]


class Contents(TypedDict):
    members: dict[str, Member]


class TooManyValues(Exception):
    """A result or an answer would hold at least `count` values, which is past a limit."""

    def __init__(self, count: int) -> None:
        super().__init__(count)
        self.count = count


def values_in(cell: Any) -> int:
    """How many values a piece of parsed JSON holds. The items of a list are taken to be like its first."""
    if isinstance(cell, dict):
        return sum(map(values_in, cell.values()))
    if isinstance(cell, list) and cell:
        return len(cell) * values_in(cell[0])
    return 1


def key_field(fields: Container[str]) -> str | None:
    """The field that `?ids=` chooses rows by, in a table with these fields."""
    for name in ("id", "bus"):
        if name in fields:
            return name
    return None
