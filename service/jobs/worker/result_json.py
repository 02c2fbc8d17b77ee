"""A result as JSON by rows. orjson writes each column and a kernel weaves them, with no Python object per cell."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numba
import numpy as np
import orjson

from solver import Result

_COMMA, _QUOTE, _BACKSLASH, _OPEN_LIST, _CLOSE_LIST, _OPEN_OBJECT, _CLOSE_OBJECT = b',"\\[]{}'


def encode(document: Any) -> bytes:
    return orjson.dumps(document, option=orjson.OPT_SERIALIZE_NUMPY)


def encode_result(result: Result) -> bytes:
    """The JSON of `result.to_document()`."""
    pieces: list[Any] = [encode(replace(result, tables={}).to_document())[:-1]]
    for name, table in result.tables.items():
        pieces += [b",", encode(name), b":[", _rows(table), b"]"]
    return b"".join([*pieces, b"}"])


def _column(column: Any) -> bytes:
    if isinstance(column, np.ndarray):
        # Adding zero turns -0.0 into 0.0; orjson writes NaN and infinity as null.
        column = np.add(column, 0.0, dtype=float, order="C") if column.dtype.kind == "f" else column.tolist()
    return encode(column)


def _rows(table: Mapping[str, Any]) -> Any:
    lengths = {len(column) for column in table.values()}
    if len(lengths) > 1:
        raise ValueError("the columns of a result table differ in length")
    if not (count := max(lengths, default=0)):
        return b""
    keys = [(b"," if index else b"{") + encode(field) + b":" for index, field in enumerate(table)]
    columns = [_column(column) for column in table.values()]
    starts = np.cumsum([0, *map(len, keys), *map(len, columns)], dtype=np.uint64)
    is_flat = np.array([getattr(column, "ndim", 0) == 1 and column.dtype.kind in "fib" for column in table.values()])
    woven = np.empty(count * (sum(map(len, keys)) + 2) + sum(map(len, columns)), dtype=np.uint8)
    return woven.data[: _weave(np.frombuffer(b"".join(keys + columns), np.uint8), starts, is_flat, count, woven)]


@numba.njit(cache=True, nogil=True)
def _weave(text: Any, starts: Any, is_flat: Any, count: int, woven: Any) -> int:
    """`text` holds the keys and then the columns, which begin at `starts`. Returns the length written."""
    one, width = np.uint64(1), len(is_flat)  # unsigned, so that numba need not allow for negative indices
    cursors, end = starts[width:-1] + one, np.uint64(0)
    for _ in range(count):
        for column in range(width):
            for at in range(starts[column], starts[column + 1]):
                woven[end] = text[at]
                end += one
            at, flat = cursors[column], is_flat[column]
            depth, in_text, escaped = 0, False, False
            while flat and text[at] != _COMMA and text[at] != _CLOSE_LIST:
                woven[end] = text[at]
                at, end = at + one, end + one
            while in_text or depth or (text[at] != _COMMA and text[at] != _CLOSE_LIST):
                woven[end] = byte = text[at]
                at, end = at + one, end + one
                if in_text:
                    in_text, escaped = escaped or byte != _QUOTE, not escaped and byte == _BACKSLASH
                else:
                    in_text = byte == _QUOTE
                    depth += (byte == _OPEN_LIST) + (byte == _OPEN_OBJECT)
                    depth -= (byte == _CLOSE_LIST) + (byte == _CLOSE_OBJECT)
            cursors[column] = at + one
        woven[end], woven[end + one] = _CLOSE_OBJECT, _COMMA
        end += one + one
    return int(end) - 1
