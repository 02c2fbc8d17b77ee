"""The same rows and fields of one table, from each of many results."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

from gridsolve.service.jobs.store.history import PastJob
from gridsolve.service.jobs.store.ledger import JobGone
from gridsolve.service.jobs.store.results import ByteRange, ResultStore
from gridsolve.service.results.blocks import text_of
from gridsolve.service.results.columns import Column, ColumnIndex
from gridsolve.service.results.contents import TooManyValues, key_field, values_in
from gridsolve.service.results.selection import possible_ids, split_entries
from gridsolve.service.results.stored import Row

_BYTES_READ_AT_ONCE = 8_000_000
_VALUES_ADDED_TO_A_ROW = 2  # its job's time and id


class _Plan(NamedTuple):
    """Where the wanted values lie in all the tables that have one index. `rows` count from the first that is read."""

    key_field: str
    keys: list[str]
    rows: list[int]
    columns: list[Column]
    byte_ranges: list[tuple[int, int]]


class Trend:
    """A reader of one table from many results. It raises `TooManyValues` once it has read more than `most_values`.

    Where a result has the table by column (results/columns.py), only the wanted values are read. Else its JSON is.
    """

    def __init__(
        self, store: ResultStore, table: str, fields: Sequence[str], ids: Sequence[str], most_values: int
    ) -> None:
        self._most_values = most_values
        self._value_count = 0
        self._store = store
        self.table = table
        self._fields = fields
        self._ids = ids
        self._plans: dict[str, _Plan | None] = {}
        # The tables that the results had, for a refusal to name.
        self.seen_tables: dict[str, None] = {}

    def rows_by_job(self, jobs: Sequence[PastJob]) -> Iterator[tuple[PastJob, list[Row]]]:
        """Each job in turn, with its rows. They have the key and those of the fields that its result has."""
        waiting: list[tuple[PastJob, _Plan | None]] = []
        waiting_bytes = 0
        for job in jobs:
            plan = self._plan_for(job)
            waiting.append((job, plan))
            if plan:
                waiting_bytes += sum(stop - start for start, stop in plan.byte_ranges)
            if waiting_bytes > _BYTES_READ_AT_ONCE:
                yield from self._read(waiting)
                waiting = []
                waiting_bytes = 0
        yield from self._read(waiting)

    def _plan_for(self, job: PastJob) -> _Plan | None:
        if not (self._fields and job.result and (stored := job.result.columns_of(self.table))):
            return None
        digest = stored["index_digest"]
        if digest not in self._plans:
            try:
                (index,) = job.result.pieces([stored["index"]])
            except JobGone:
                return None
            self.seen_tables |= dict.fromkeys(job.result.names)
            self._plans[digest] = self._plan(ColumnIndex(text_of(index)))
        return self._plans[digest]

    def _plan(self, index: ColumnIndex) -> _Plan | None:
        if not index.columns.keys() >= set(self._fields):
            return None
        rows = list(range(len(index.keys)))
        if self._ids:
            wanted = set(split_entries(self._ids, set(index.keys)))
            rows = [row for row in rows if index.keys[row] in wanted]
        if not rows:
            return _Plan(index.key_field, [], [], [], [])
        columns = [index.columns[name] for name in self._fields]
        byte_ranges = [column.byte_range(rows[0], rows[-1] + 1) for column in columns]
        keys = [index.keys[row] for row in rows]
        return _Plan(index.key_field, keys, [row - rows[0] for row in rows], columns, byte_ranges)

    def _read(self, jobs: list[tuple[PastJob, _Plan | None]]) -> Iterator[tuple[PastJob, list[Row]]]:
        ranges = []
        for job, plan in jobs:
            if plan and job.result and (stored := job.result.columns_of(self.table)):
                offset = stored["start"]
                location = job.result.location
                ranges += [ByteRange(location, offset + start, offset + stop) for start, stop in plan.byte_ranges]
        answers = iter(self._store.read(ranges))
        for job, plan in jobs:
            if plan is None:
                with suppress(JobGone):
                    yield job, self._rows_from_json(job)
                continue
            data: list[Any] = [next(answers) for _ in plan.columns]
            if None not in data:
                cells = [column.cells(each, plan.rows) for column, each in zip(plan.columns, data, strict=True)]
                names = (plan.key_field, *self._fields)
                rows = [dict(zip(names, row, strict=True)) for row in zip(plan.keys, *cells, strict=True)]
                yield job, self._counted(rows)

    def _rows_from_json(self, job: PastJob) -> list[Row]:
        if job.status != "succeeded":
            return []
        result = job.result or self._store.open(job.id)
        self.seen_tables |= dict.fromkeys(result.names)
        if self.table not in result.names:
            return []
        candidates = possible_ids(self._ids)
        rows: list[Row] = []
        key = None
        for chunk in result.row_chunks(self.table, candidates):
            key = key_field(chunk[0])
            if self._ids:
                chunk = [row for row in chunk if row.get(key or "") in candidates]
            if self._fields:
                chunk = [{name: row[name] for name in (key, *self._fields) if name in row} for row in chunk]
            rows += self._counted(chunk)
        if not (self._ids and key):
            return rows
        wanted = set(split_entries(self._ids, {row[key] for row in rows}))
        return [row for row in rows if row[key] in wanted]

    def _counted(self, rows: list[Row]) -> list[Row]:
        self._value_count += sum(map(values_in, rows)) + _VALUES_ADDED_TO_A_ROW * len(rows)
        if self._value_count > self._most_values:
            raise TooManyValues(self._value_count)
        return rows
