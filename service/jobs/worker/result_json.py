"""A result as JSON by rows. orjson writes each column and a kernel weaves them, with no Python object per cell."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, Protocol, runtime_checkable

import numba
import numpy as np
import orjson
from numba.cpython.unsafe import numbers

from solver import Result

_COMMA, _QUOTE, _BACKSLASH, _OPEN_LIST, _CLOSE_LIST, _OPEN_OBJECT, _CLOSE_OBJECT = b',"\\[]{}'
_WORD = 8
_trailing_zeros: Any = numbers.trailing_zeros
_LOW_BITS, _TOP_BITS, _COMMAS = (np.uint64(0x0101010101010101 * byte) for byte in (1, 0x80, _COMMA))


@runtime_checkable
class _RowGroups(Protocol):
    """A column in which each cell is a table: the rows of `table` from one of `starts` to the next, if `present`."""

    table: Mapping[str, Any]
    starts: np.ndarray
    present: np.ndarray


def encode(document: Any) -> bytes:
    return orjson.dumps(document, option=orjson.OPT_SERIALIZE_NUMPY)


def encode_result(result: Result) -> bytes:
    """The JSON of `result.to_document()`."""
    pieces: list[Any] = [encode(replace(result, tables={}).to_document())[:-1]]
    for name, table in result.tables.items():
        pieces += [b",", encode(name), b":[", _rows(table)[0][:-1], b"]"]
    return b"".join([*pieces, b"}"])


def _column(column: Any) -> bytes:
    if isinstance(column, np.ndarray):
        if column.dtype.kind == "f":
            # Adding zero turns -0.0 into 0.0; orjson writes NaN and infinity as null.
            return encode(np.add(column, 0.0, dtype=float, order="C"))
        return encode(np.ascontiguousarray(column) if column.dtype.kind in "ib" and column.size else column.tolist())
    return _groups(column) if isinstance(column, _RowGroups) else encode(list(column))


def _groups(column: _RowGroups) -> bytes:
    text, row_starts = _rows(column.table)
    bounds = row_starts[column.starts].tolist()
    pieces: list[Any] = []
    for start, stop, present in zip(bounds, bounds[1:], column.present.tolist(), strict=False):
        pieces += [b",[", text[start : max(start, stop - 1)], b"]"] if present else [b",null"]
    return b"".join([b"[", pieces[0][1:], *pieces[1:], b"]"])


def _rows(table: Mapping[str, Any]) -> tuple[Any, np.ndarray]:
    """The rows, each with a comma after it, and the offsets at which they start and the last ends."""
    lengths = {len(column) for column in table.values()}
    if len(lengths) > 1:
        raise ValueError("the columns of a result table differ in length")
    row_starts = np.zeros((count := max(lengths, default=0)) + 1, dtype=np.uint64)
    if not count:
        return b"", row_starts
    keys = [(b"," if index else b"{") + encode(field) + b":" for index, field in enumerate(table)]
    columns = [_column(column) for column in table.values()]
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


@numba.njit(cache=True, nogil=True)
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
