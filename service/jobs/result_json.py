"""A result as JSON by rows, written a column at a time: about twice as fast as through a dict for each row."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import orjson

from solver import Result


def encode(document: Any) -> bytes:
    return orjson.dumps(document, option=orjson.OPT_SERIALIZE_NUMPY)


def encode_result(result: Result) -> bytes:
    """The JSON of `result.to_document()`."""
    # Text and not bytes, which Python joins several times more slowly.
    pieces = [_text(replace(result, tables={}).to_document())[:-1]]
    for name, table in result.tables.items():
        pieces += [",", _text(name), ":[", _rows(table), "]"]
    return "".join([*pieces, "}"]).encode()


def _text(value: Any) -> str:
    return encode(value).decode()


def _rows(table: Mapping[str, Any]) -> str:
    count = len(next(iter(table.values()), ()))
    if not count:
        return ""
    # Each row is a key, a cell, a key, a cell, ..., and its end.
    row = [piece for field in table for piece in (f",{_text(field)}:", "")] + ["},"]
    row[0] = "{" + row[0][1:]
    pieces = row * count
    for index, column in enumerate(table.values()):
        pieces[2 * index + 1 :: len(row)] = _cells(column)
    pieces[-1] = "}"
    return "".join(pieces)


def _cells(column: Any) -> list[str]:
    if isinstance(column, np.ndarray):
        # Adding zero turns -0.0 into 0.0; orjson writes NaN and infinity as null.
        column = np.add(column, 0.0, dtype=float, order="C") if column.dtype.kind == "f" else column.tolist()
    text = _text(column)[1:-1]
    # A comma inside a cell would make too many pieces, so the right number proves the cut.
    if len(cells := text.split(",")) == len(column):
        return cells
    if isinstance(column, np.ndarray) and column.ndim == 2:
        return text.replace("],[", "]\n[").split("\n")
    return list(map(_text, column))
