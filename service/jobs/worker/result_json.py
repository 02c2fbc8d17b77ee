"""A result table as JSON rows. orjson writes each column and a kernel weaves them, with no Python object per cell."""

from collections.abc import Mapping
from typing import Any

import numba
import numpy as np
import orjson
from numba.cpython.unsafe import numbers

from gridsolve.solver.linalg.jit import cached

_COMMA, _QUOTE, _BACKSLASH, _OPEN_LIST, _CLOSE_LIST, _OPEN_OBJECT, _CLOSE_OBJECT = b',"\\[]{}'
_WORD = 8
_trailing_zeros: Any = numbers.trailing_zeros
_LOW_BITS, _TOP_BITS, _COMMAS = (np.uint64(0x0101010101010101 * byte) for byte in (1, 0x80, _COMMA))


def encode(document: Any) -> bytes:
    return orjson.dumps(document, option=orjson.OPT_SERIALIZE_NUMPY)


def rows_json(table: Mapping[str, Any], first: int, stop: int) -> bytes:
    """These rows as `Result.to_document` has them, with commas between them and no brackets."""
    text, _ = _rows(table, first, stop)
    return bytes(text[:-1])


def row_count(table: Mapping[str, Any]) -> int:
    if len(lengths := {len(column) for column in table.values()}) > 1:
        raise ValueError("the columns of a result table differ in length")
    return max(lengths, default=0)


def column_json(column: Any, first: int, stop: int) -> bytes:
    """These cells as a JSON list."""
    if not isinstance(column, np.ndarray):
        return _groups(column, first, stop) if hasattr(column, "starts") else encode(column[first:stop])
    cells = column[first:stop]
    if cells.dtype.kind == "f":
        # Adding zero turns -0.0 into 0.0; orjson writes NaN and infinity as null.
        return encode(np.add(cells, 0.0, dtype=float, order="C"))
    return encode(np.ascontiguousarray(cells) if cells.dtype.kind in "ib" and cells.size else cells.tolist())


def _groups(column: Any, first: int, stop: int) -> bytes:
    """Write a column of tables as a JSON list.

    Each cell is a table: the rows of `column.table` from one of `starts` to the next, if it is `present`.
    """
    starts = column.starts[first : stop + 1]
    text, row_starts = _rows(column.table, int(starts[0]), int(starts[-1]))
    bounds = row_starts[starts - starts[0]].tolist()
    pieces: list[Any] = []
    for start, end, present in zip(bounds, bounds[1:], column.present[first:stop].tolist(), strict=False):
        pieces += [b",[", text[start : max(start, end - 1)], b"]"] if present else [b",null"]
    return b"".join([b"[", pieces[0][1:], *pieces[1:], b"]"])


def _rows(table: Mapping[str, Any], first: int, stop: int) -> tuple[Any, np.ndarray]:
    """These rows, each with a comma after it, and the offsets at which they start and the last ends."""
    count = stop - first
    row_starts = np.zeros(count + 1, dtype=np.uint64)
    if not count:
        return b"", row_starts
    keys = [(b"," if index else b"{") + encode(field) + b":" for index, field in enumerate(table)]
    columns = [column_json(column, first, stop) for column in table.values()]
    starts = np.cumsum([0, *map(len, keys), *map(len, columns)], dtype=np.uint64)
    is_flat = np.array([getattr(column, "ndim", 0) == 1 and column.dtype.kind in "fib" for column in table.values()])
    text = np.frombuffer(bytearray().join([*keys, *columns, bytes(_WORD)]), np.uint8)
    text[starts[len(keys) + 1 :] - np.uint64(1)] = _COMMA  # for its bracket, so that every cell ends alike
    woven = np.empty(count * (sum(map(len, keys)) + 2) + sum(map(len, columns)) + _WORD, dtype=np.uint8)
    _weave(text, _words(text), starts, is_flat, woven, _words(woven), row_starts)
    return woven.data[: row_starts[-1]], row_starts


def _words(data: np.ndarray) -> np.ndarray:
    """At each offset, the eight bytes that begin there."""
    return np.ndarray(len(data) - _WORD + 1, "<u8", data, strides=(1,))


@cached
@numba.njit(nogil=True)
def _weave(text: Any, words: Any, starts: Any, is_flat: Any, woven: Any, woven_words: Any, row_starts: Any) -> None:
    """Write the rows into `woven`. `text` has the keys and then the columns' JSON lists, which begin at `starts`.

    `words` and `woven_words` view the same bytes eight at a time. Keys and numbers are copied by such words, and what
    follows overwrites the excess. A column `is_flat` if its cells are numbers, so that the next comma ends a cell.
    """
    # These are unsigned, so that numba need not allow for negative indices.
    one = np.uint64(1)
    word = np.uint64(_WORD)
    end = np.uint64(0)
    column_count = len(is_flat)
    cursors = starts[column_count:-1].copy()
    for row in range(1, len(row_starts)):
        for column in range(column_count):
            for at in range(starts[column], starts[column + 1], word):
                woven_words[end] = words[at]
                end += min(word, starts[column + 1] - at)

            at = cursors[column] + one
            copied = word
            while is_flat[column] and copied == word:
                woven_words[end] = words[at]
                # A comma becomes a zero byte, and the lowest bit of `marks` is the top bit of the first zero byte.
                others = words[at] ^ _COMMAS
                marks = (others - _LOW_BITS) & ~others & _TOP_BITS
                copied = np.uint64(_trailing_zeros(marks)) // word
                at += copied
                end += copied

            # Any other cell ends at the first comma that is outside its strings, lists and objects.
            depth = 0
            in_string = False
            escaped = False
            while in_string or depth > 0 or text[at] != _COMMA:
                byte = text[at]
                woven[end] = byte
                at += one
                end += one
                if escaped:
                    escaped = False
                elif byte == _QUOTE:
                    in_string = not in_string
                elif in_string:
                    escaped = byte == _BACKSLASH
                elif byte in (_OPEN_LIST, _OPEN_OBJECT):
                    depth += 1
                elif byte in (_CLOSE_LIST, _CLOSE_OBJECT):
                    depth -= 1
            cursors[column] = at
        woven[end] = _CLOSE_OBJECT
        woven[end + one] = _COMMA
        end += one + one
        row_starts[row] = end
