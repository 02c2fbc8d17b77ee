"""Columns as the data frames of a pandapower file."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import orjson

from gridsolve.service.formats.writing.cells import tidy
from gridsolve.service.formats.writing.numbering import numbered
from gridsolve.solver.equivalent import Array

# A column is an array, a list, or one value for all rows.
Columns = Mapping[str, Any]

# pandapower refuses a file of a later version than its own, and this is the first that has all our columns.
_VERSION = "3.1.0"
_TYPES = {"f": "float64", "i": "int64", "b": "bool"}


class Frames:
    """The tables of one file."""

    def __init__(self) -> None:
        self._frames: dict[str, Any] = {}

    def add(self, name: str, index: Array, columns: Columns) -> None:
        if not len(index):
            return
        arrays = {key: _as_array(column, len(index)) for key, column in columns.items()}
        cells = [tidy(array).tolist() if array.dtype.kind == "f" else array.tolist() for array in arrays.values()]
        frame = {"columns": list(arrays), "index": index.tolist(), "data": list(zip(*cells, strict=True))}
        self._frames[name] = {
            **serialized("pandas.core.frame", "DataFrame", frame),
            "orient": "split",
            # Without these, pandas would turn a name such as "1" into a number.
            "dtype": {key: _TYPES.get(array.dtype.kind, "object") for key, array in arrays.items()},
        }

    def to_bytes(self, **settings: Any) -> bytes:
        members = {**self._frames, "version": _VERSION, "format_version": _VERSION, **settings}
        net = {"_module": "pandapower.auxiliary", "_class": "pandapowerNet", "_object": members}
        return orjson.dumps(net, option=orjson.OPT_INDENT_2)


def serialized(module: str, class_name: str, content: Mapping[str, Any]) -> dict[str, str]:
    """Return an object as pandapower stores it: its content is JSON inside a string."""
    return {"_module": module, "_class": class_name, "_object": orjson.dumps(content).decode()}


def _as_array(column: Any, count: int) -> Array:
    if isinstance(column, np.ndarray):
        return column
    if isinstance(column, list):
        return np.fromiter(column, dtype=object, count=count)
    return np.full(count, column)


def index_of(ids: Sequence[str], kind: str) -> Array:
    """Return an index for each row. An id that our reader has made from one, such as `7` or `sgen:7`, gives it back."""
    return numbered((each.removeprefix(f"{kind}:") for each in ids), lowest=0)
