"""A table's numbers by column, which a named job stores beside its JSON.

A trend wants one value from each of hundreds of results. In JSON it would have to expand and parse thousands of rows
for each. Here a value is eight bytes at a known offset: the columns are float64, one after another. An index lists the
rows' keys and the columns. Jobs on one network have the same index, so a trend reads it only once.
"""

import math
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np
import orjson

VALUE_BYTES = 8


def _number_or_null(value: float) -> float | None:
    return value if math.isfinite(value) else None


_TYPE_OF_KIND: dict[str, Callable[[float], Any]] = {"f": _number_or_null, "i": int, "b": bool}


class Column(NamedTuple):
    """`offset` counts values from the table's first. A row has `width` of them: 1, or 3 by phase."""

    offset: int
    width: int
    kind: str  # numpy's letter for the type that the values had

    def byte_range(self, first_row: int, stop_row: int) -> tuple[int, int]:
        start = self.offset + first_row * self.width
        stop = self.offset + stop_row * self.width
        return start * VALUE_BYTES, stop * VALUE_BYTES

    def cells(self, data: bytes, rows: list[int]) -> list[Any]:
        """These rows of what was read, as JSON has them."""
        values = memoryview(data).cast("d")
        as_type = _TYPE_OF_KIND[self.kind]
        if self.width == 1:
            return [as_type(values[row]) for row in rows]
        return [list(map(as_type, values[row * self.width : (row + 1) * self.width])) for row in rows]


class ColumnIndex:
    def __init__(self, text: bytes) -> None:
        index = orjson.loads(text)
        self.key_field: str = index["key_field"]
        self.keys: list[str] = index["keys"]
        self.columns = {name: Column(*column) for name, column in index["columns"].items()}


def numeric_columns(table: Mapping[str, Any]) -> dict[str, np.ndarray]:
    """The columns that hold a number or a flag for each row, or one for each phase."""
    found = {}
    for name, column in table.items():
        if not isinstance(column, np.ndarray) or column.dtype.kind not in _TYPE_OF_KIND:
            continue
        if column.ndim == 1 or (name.endswith("_abc") and column.shape[1:] == (3,)):
            found[name] = column
    return found


def index_and_values(key_field: str, keys_json: bytes, columns: Mapping[str, np.ndarray]) -> tuple[bytes, bytes]:
    """The text of a `ColumnIndex`, and the bytes that it describes."""
    described = {}
    offset = 0
    for name, column in columns.items():
        described[name] = (offset, column.size // len(column), column.dtype.kind)
        offset += column.size
    index = {"key_field": key_field, "keys": orjson.Fragment(keys_json), "columns": described}
    values = np.concatenate([column.reshape(-1) for column in columns.values()], dtype=float)
    # Adding zero turns -0.0 into 0.0, as in the JSON.
    return orjson.dumps(index), (values + 0.0).tobytes()
