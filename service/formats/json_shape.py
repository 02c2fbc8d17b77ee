"""Measures the depth and size of JSON text on its brackets before anything is parsed."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from gridsolve.service.formats.counting import chunks, count_sign
from gridsolve.service.formats.errors import unreadable
from gridsolve.service.formats.limits import Limits

_NEITHER_BRACKET_NOR_QUOTE = bytes(set(range(256)) - set(b'[]{}"'))
# Rows are the items of a network's tables; in a request, the network lies one level deeper.
_ROW_DEPTH = 3
# Once parsed, a list takes the memory of about two numbers and an object that of four.
_LIST_VALUES = 2
_OBJECT_VALUES = 4


def check_shape(data: bytes, limits: Limits) -> None:
    """Refuse JSON that is nested too deeply, or has too many rows or values.

    Rows are counted roughly, against the larger of the limits on rows and on a batch. Validation counts them exactly.
    """
    most_rows = max(limits.max_rows, limits.max_steps)
    depth = 0
    values = 0
    rows = 0
    members = _RowsByMember()
    for brackets, commas in _brackets(data):
        is_list = brackets == ord("[")
        is_object = brackets == ord("{")
        opens = is_list | is_object
        depths = depth + np.cumsum(np.where(opens, 1, -1))
        if depths.max(initial=0) > limits.max_depth:
            raise unreadable("too_deep", f"The JSON is nested more than {limits.max_depth} levels deep.")
        depth = int(depths[-1]) if len(depths) else depth
        if len(data) > 2 * most_rows:
            rows += int(np.count_nonzero(depths[opens] == _ROW_DEPTH))
            if (found := max(rows, members.most_rows(depths[opens], is_object[opens]))) > most_rows:
                limits.check_rows(found)
        values += commas + int(_LIST_VALUES * np.count_nonzero(is_list) + _OBJECT_VALUES * np.count_nonzero(is_object))
        limits.check_numbers(values)


class _RowsByMember:
    """Counts the rows in each member of the outermost object, such as a request's `network`, from chunk to chunk."""

    def __init__(self) -> None:
        self._is_object = False
        self._rows = 0

    def most_rows(self, depths: NDArray[np.int64], is_object: NDArray[np.bool_]) -> int:
        starts = depths == 2
        parents_are_objects = np.append(self._is_object, is_object[starts])
        rows = np.bincount(np.cumsum(starts)[depths == _ROW_DEPTH + 1], minlength=len(parents_are_objects))
        rows[0] += self._rows
        self._is_object = parents_are_objects[-1]
        self._rows = rows[-1]
        return int((rows * parents_are_objects).max())


def _brackets(data: bytes) -> Iterator[tuple[NDArray[np.uint8], int]]:
    """Yield each chunk's brackets outside strings, and its commas. A string may hold a table, so all count."""
    quotes = 0
    escape = b""  # a backslash at a chunk's end, which belongs to the next one's first byte
    for piece in chunks(data):
        chunk = escape + piece
        if b"\\" in chunk:
            chunk = chunk.replace(b"\\\\", b"").replace(b'\\"', b"")
        escape = b"\\" if chunk.endswith(b"\\") else b""
        marks = np.frombuffer(chunk.translate(None, _NEITHER_BRACKET_NOR_QUOTE), np.uint8)
        positions = np.flatnonzero(marks != ord('"'))
        quotes_before = quotes + positions - np.arange(len(positions))
        quotes += len(marks) - len(positions)
        yield marks[positions[quotes_before % 2 == 0]], count_sign(chunk, ",")
