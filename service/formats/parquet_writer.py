"""One table of a result as a Parquet file, with its types and nulls.

Arrow is imported on first use, since it would slow every start.
"""

import io
from collections.abc import Iterable, Iterator, Mapping
from itertools import chain
from typing import Any

import numpy as np
import orjson

from gridsolve.service.formats.tables import Rows
from gridsolve.solver import Field

PARQUET_TYPE = "application/vnd.apache.parquet"


def write_parquet(row_chunks: Iterable[Rows], declared: Mapping[str, Field], time_column: str | None = None) -> bytes:
    """The columns are those of the first row, or all the `declared` ones if there is no row.

    A `time_column` holds ISO 8601 texts, which become timestamps.
    """
    from arro3.core import DataType, RecordBatchReader, Schema
    from arro3.core import Field as ArrowField
    from arro3.io import read_json

    chunks = (rows for rows in row_chunks if rows)
    first = next(chunks, [])
    names = first[0] if first else declared
    known = {"vn_kv": Field("number"), **declared}  # of the columns that describe an element, the others are text
    fields = {name: _arrow_field(name, known.get(name, Field("text"))) for name in names}
    if time_column:
        fields[time_column] = ArrowField(time_column, DataType.timestamp("us", tz="+00:00"))
    schema = Schema(list(fields.values()))
    # Arrow's reader of JSON lines builds nested columns, which arro3 cannot build from Python's lists.
    batches: list[Any] = []
    for rows in chain([first], chunks):
        batches += read_json(io.BytesIO(b"\n".join(map(orjson.dumps, rows))), schema, batch_size=max(len(rows), 1))
    return _file_of(RecordBatchReader.from_batches(schema, batches))


def write_series_parquet(columns: Iterator[tuple[str, list[Any]]]) -> bytes:
    """The first column has the labels of the time steps, and each other one numbers."""
    from arro3.core import Array, DataType, Table

    label_name, labels = next(columns)
    arrays: dict[str, Any] = {label_name: Array(list(map(str, labels)), DataType.string())}
    for name, values in columns:
        numbers = np.array(values, dtype=float)
        arrays[name] = _with_nulls(numbers)
    return _file_of(Table.from_pydict(arrays))


def _with_nulls(numbers: np.ndarray) -> Any:
    from arro3.core import Array, DataType

    is_null = np.isnan(numbers)
    if is_null.any():
        return Array(np.where(is_null, np.array(None), numbers).tolist(), DataType.float64())
    return Array.from_numpy(numbers)


def _file_of(table: Any) -> bytes:
    from arro3.io import write_parquet as write

    file = io.BytesIO()
    write(table, file, compression="snappy")
    return file.getvalue()


def _arrow_field(name: str, declared: Field) -> Any:
    from arro3.core import DataType
    from arro3.core import Field as ArrowField

    if declared.item is not None:
        kind = DataType.list(_arrow_field("item", declared.item))
    elif declared.kind == "record":
        kind = DataType.struct([_arrow_field(key, member) for key, member in declared.fields.items()])
    else:
        kinds = {"number": DataType.float64, "integer": DataType.int64, "boolean": DataType.bool}
        kind = kinds.get(declared.kind, DataType.string)()
    return ArrowField(name, kind, nullable=True)
