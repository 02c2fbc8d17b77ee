"""Cuts a result into the pieces in which it is stored. `service/results/contents.py` describes the layout."""

import hashlib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from gridsolve.service.jobs.store.compression import MOST_BYTES, TooLong
from gridsolve.service.jobs.worker.result_json import column_json, encode, row_count, rows_json
from gridsolve.service.results.blocks import Compressor
from gridsolve.service.results.columns import index_and_values, numeric_columns
from gridsolve.service.results.contents import Contents, Member, Place, TooManyValues, key_field, values_in
from gridsolve.solver import Result

Table = Mapping[str, Any]

# A piece of this size fits the processor's cache while it is written, and is parsed in a few milliseconds.
_VALUES_PER_PIECE = 25_000
# A result's tables get a copy by column, in their order, until the copies hold so many values.
_MOST_VALUES_BY_COLUMN = 1_000_000
# A worker writes one result at a time.
_COMPRESSOR = Compressor()


@dataclass(frozen=True)
class WrittenResult:
    contents: Contents
    data: bytearray


def write_result(result: Result, *, max_values: int | None = None, for_trends: bool = False) -> WrittenResult:
    """Raises `TooManyValues` before it writes anything, or `TooLong` as soon as the JSON is."""
    values_by_row = {name: _values_by_row(table) for name, table in result.tables.items()}
    value_count = sum(int(values.sum()) for values in values_by_row.values())
    if max_values is not None and value_count > max_values:
        raise TooManyValues(value_count)

    writer = _Writer()
    head = replace(result, tables={}).to_document()
    members = {"summary": writer.add_record(head["summary"]), "warnings": writer.add_list(head["warnings"])}
    for name, table in result.tables.items():
        members[name] = writer.add_table(table, values_by_row[name])
    if result.network is not None:
        members["network"] = writer.add_record(result.network)
    if for_trends:
        for name, table in result.tables.items():
            writer.add_columns(members[name], table)
    return WrittenResult({"members": members}, writer.data)


class _Writer:
    def __init__(self) -> None:
        self.data = bytearray()
        self._text_bytes = 0
        self._values_by_column = 0

    def add_piece(self, text: bytes) -> Place:
        self._text_bytes += len(text)
        if self._text_bytes > MOST_BYTES:
            raise TooLong
        start = len(self.data)
        self.data += _COMPRESSOR.compress(text).data
        return start, len(self.data), len(text)

    def add_record(self, record: Mapping[str, Any]) -> Member:
        return {"is_table": False, "pieces": [self.add_piece(encode(record))], "value_count": len(record)}

    def add_list(self, rows: list[Any]) -> Member:
        pieces = [self.add_piece(encode(rows)[1:-1])] if rows else []
        return {"is_table": True, "pieces": pieces, "value_count": values_in(rows)}

    def add_table(self, table: Table, values_by_row: np.ndarray) -> Member:
        cuts = list(_cuts(values_by_row))
        pieces = [self.add_piece(rows_json(table, first, stop)) for first, stop in cuts]
        member: Member = {"is_table": True, "pieces": pieces, "value_count": int(values_by_row.sum())}
        key = key_field(table)
        if key and len(cuts) > 1:
            member["keys"] = [self.add_piece(column_json(table[key], first, stop)) for first, stop in cuts]
        return member

    def add_columns(self, member: Member, table: Table) -> None:
        if not member["pieces"]:
            return
        key = key_field(table)
        columns = numeric_columns(table)
        value_count = sum(column.size for column in columns.values())
        if not key or not value_count or self._values_by_column + value_count > _MOST_VALUES_BY_COLUMN:
            return
        self._values_by_column += value_count
        index, values = index_and_values(key, column_json(table[key], 0, row_count(table)), columns)
        digest = hashlib.blake2b(index, digest_size=12).hexdigest()
        member["columns"] = {"index": self.add_piece(index), "index_digest": digest, "start": len(self.data)}
        self.data += values


def _cuts(values_by_row: np.ndarray) -> Iterator[tuple[int, int]]:
    """The first row and the stop of each piece. A row is never cut, however many values it has."""
    values_so_far = values_by_row.cumsum()
    first = 0
    while first < len(values_by_row):
        before = values_so_far[first] - values_by_row[first]
        stop = max(first + 1, int(np.searchsorted(values_so_far, before + _VALUES_PER_PIECE, side="right")))
        yield first, stop
        first = stop


def _values_by_row(table: Table) -> np.ndarray:
    """How many values each row holds, with those of the lists and tables within its cells."""
    counts = np.zeros(row_count(table), dtype=np.int64)
    if len(counts):
        for column in table.values():
            counts += _values_by_cell(column)
    return counts


def _values_by_cell(column: Any) -> Any:
    """One number for all the cells, or one for each."""
    if isinstance(column, np.ndarray) and column.dtype != object:
        return column.size // len(column)
    if hasattr(column, "starts"):  # each cell is a table
        return np.maximum(np.diff(column.starts) * len(column.table), 1)
    first_given = next((cell for cell in column if cell is not None), None)
    if isinstance(first_given, list | dict):
        return np.array([values_in(cell) for cell in column])
    return 1
