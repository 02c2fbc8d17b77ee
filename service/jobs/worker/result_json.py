"""A result as JSON by rows. orjson writes each column and a kernel weaves them, with no Python object per cell."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numba
import numpy as np
import orjson
from numba.cpython.unsafe import numbers

from gridsolve.solver import Result
from gridsolve.solver.linalg.jit import cached

_COMMA, _QUOTE, _BACKSLASH, _OPEN_LIST, _CLOSE_LIST, _OPEN_OBJECT, _CLOSE_OBJECT = b',"\\[]{}'
# Few enough for the processor's cache, and the rows before are compressed meanwhile.
_ROWS_AT_ONCE = 2048
_WORD = 8
_trailing_zeros: Any = numbers.trailing_zeros
_LOW_BITS, _TOP_BITS, _COMMAS = (np.uint64(0x0101010101010101 * byte) for byte in (1, 0x80, _COMMA))


def encode(document: Any) -> bytes:
    return orjson.dumps(document, option=orjson.OPT_SERIALIZE_NUMPY)


def result_pieces(result: Result) -> Iterator[Any]:
    """Bytes that together are the JSON of `result.to_document()`."""
    yield encode(replace(result, tables={}).to_document())[:-1]
    for name, table in result.tables.items():
        yield b"," + encode(name) + b":["
        count = _row_count(table)
        for first in range(0, count, _ROWS_AT_ONCE):
            text = _rows(table, first, min(first + _ROWS_AT_ONCE, count))[0]
            yield text if first + _ROWS_AT_ONCE < count else text[:-1]
        yield b"]"
    yield b"}"


def _row_count(table: Mapping[str, Any]) -> int:
    if len(lengths := {len(column) for column in table.values()}) > 1:
        raise ValueError("the columns of a result table differ in length")
    return max(lengths, default=0)


def _column(column: Any, first: int, stop: int) -> bytes:
    if not isinstance(column, np.ndarray):
        return _groups(column, first, stop) if hasattr(column, "starts") else encode(column[first:stop])
    cells = column[first:stop]
    if cells.dtype.kind == "f":
        # Adding zero turns -0.0 into 0.0; orjson writes NaN and infinity as null.
        return encode(np.add(cells, 0.0, dtype=float, order="C"))
    return encode(np.ascontiguousarray(cells) if cells.dtype.kind in "ib" and cells.size else cells.tolist())


def _groups(column: Any, first: int, stop: int) -> bytes:
    """Each cell is a table: the rows of `column.table` from one of `starts` to the next, if it is `present`."""
    starts = column.starts[first : stop + 1]
    text, row_starts = _rows(column.table, int(starts[0]), int(starts[-1]))
    bounds = row_starts[starts - starts[0]].tolist()
    pieces: list[Any] = []
    for start, end, present in zip(bounds, bounds[1:], column.present[first:stop].tolist(), strict=False):
        pieces += [b",[", text[start : max(start, end - 1)], b"]"] if present else [b",null"]
    return b"".join([b"[", pieces[0][1:], *pieces[1:], b"]"])


def _rows(table: Mapping[str, Any], first: int, stop: int) -> tuple[Any, np.ndarray]:
    """These rows, each with a comma after it, and the offsets at which they start and the last ends."""
    row_starts = np.zeros((count := stop - first) + 1, dtype=np.uint64)
    if not count:
        return b"", row_starts
    keys = [(b"," if index else b"{") + encode(field) + b":" for index, field in enumerate(table)]
    columns = [_column(column, first, stop) for column in table.values()]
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
    """`text` holds the keys and then the columns, which begin at `starts`.

    Keys and numbers are copied a word at a time, and what follows overwrites the excess.
    """
    one, word, width = np.uint64(1), np.uint64(_WORD), len(is_flat)  # unsigned, so that no index can be negative
    end, cursors = np.uint64(0), starts[width:-1].copy()
    for row in range(1, len(row_starts)):
        for column in range(width):
            for at in range(starts[column], starts[column + 1], word):
                woven_words[end] = words[at]
                end += min(word, starts[column + 1] - at)
            at, step = cursors[column] + one, word
            while is_flat[column] and step == word:
                woven_words[end] = words[at]
                # The top bit of the first byte that is a comma is the lowest bit set.
                others = words[at] ^ _COMMAS
                step = np.uint64(_trailing_zeros((others - _LOW_BITS) & ~others & _TOP_BITS)) // word
                at, end = at + step, end + step
            depth, in_text, escaped = 0, False, False
            while in_text or depth or text[at] != _COMMA:
                woven[end] = byte = text[at]
                at, end = at + one, end + one
                if in_text:
                    in_text, escaped = escaped or byte != _QUOTE, not escaped and byte == _BACKSLASH
                else:
                    in_text = byte == _QUOTE
                    depth += (byte == _OPEN_LIST) + (byte == _OPEN_OBJECT)
                    depth -= (byte == _CLOSE_LIST) + (byte == _CLOSE_OBJECT)
            cursors[column] = at
        woven[end], woven[end + one] = _CLOSE_OBJECT, _COMMA
        end += one + one
        row_starts[row] = end
