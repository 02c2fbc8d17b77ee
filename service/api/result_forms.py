"""A result in the form that a client asks for. Tables pass through in chunks of rows, so memory follows the answer."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, partial
from itertools import chain
from typing import Any

import numpy as np
import orjson
from flask import Response

from gridsolve.service.api.backend import backend
from gridsolve.service.api.gauges import PROMETHEUS_TYPE, table_gauges
from gridsolve.service.api.responses import Problem, download, encode, invalid_parameter, json_response
from gridsolve.service.formats import (
    PARQUET_TYPE,
    WORKBOOK_TYPE,
    require_room_in_workbook,
    series_columns,
    write_csv_chunks,
    write_parquet,
    write_result_workbook,
    write_series_parquet,
)
from gridsolve.service.formats.tables import header_of
from gridsolve.service.jobs.store.ledger import JobGone
from gridsolve.service.jobs.store.records import Job
from gridsolve.service.results import Elements, Selection, StoredResult
from gridsolve.service.results.selection import checked_fields, declared_columns, split_entries
from gridsolve.service.results.stored import Row
from gridsolve.solver import Result

_ALWAYS_GIVEN = ("summary", "warnings")
_ONE_TABLE_FORMATS = {"csv": "CSV", "parquet": "Parquet"}
_BYTES_PER_ELEMENT = 500
_WIDE_ROWS_AT_ONCE = 100


@dataclass(frozen=True)
class ResultForm:
    """The query of a result's route. `columns` is the parameter `fields`."""

    format: str = "json"
    layout: str = "rows"
    table: str | None = None
    columns: list[str] = field(default_factory=list)
    ids: list[str] = field(default_factory=list)
    describe: bool = False

    @property
    def is_as_stored(self) -> bool:
        """Whether the answer is whole tables in JSON rows, which need no parsing."""
        return self == ResultForm(table=self.table)

    def members(self, names: Sequence[str]) -> list[str]:
        """Those of a result's members that the answer has."""
        return [name for name in names if self.table in (None, name) or name in _ALWAYS_GIVEN]


def check_form(form: ResultForm, names: Sequence[str]) -> None:
    """Refuse a form that a result with these members cannot take."""
    known = [name for name in names if form.format == "json" or name != "network"]
    if form.table is not None and form.table not in known:
        reason = f"There is no table {form.table!r}"
    elif form.table is None and form.format in _ONE_TABLE_FORMATS:
        reason = f"{_ONE_TABLE_FORMATS[form.format]} holds one table, so ?table= is needed"
    elif form.table is None and (form.columns or form.ids):
        reason = "?fields= and ?ids= choose from one table, so ?table= is needed"
    elif form.table == "series" and form.columns and form.format != "json":
        raise invalid_parameter("fields", "In a sheet each series is a column; choose among them with ?ids=.")
    else:
        return
    raise invalid_parameter("table", f"{reason}. This result has: {', '.join(known)}.")


class ChosenPart:
    """The part of a job's result that a form chooses."""

    def __init__(self, job: Job, result: StoredResult, form: ResultForm) -> None:
        check_form(form, result.names)
        self.job = job
        self.result = result
        self.form = form
        self._elements = cache(partial(_elements_of, job))

    def row_chunks(self, name: str) -> Iterator[list[Row]]:
        selection = Selection(name, describe=self.form.describe)
        if name == self.form.table:
            selection = replace(selection, fields=self.form.columns, ids=self.form.ids)
        return selection.row_chunks(self.result, self.job.calculation, self._elements)

    def member(self, name: str) -> list[Row] | Row:
        rows = list(chain.from_iterable(self.row_chunks(name)))
        return rows if self.result.is_table(name) else rows[0]

    def label_tables(self) -> list[str]:
        """The table whose ids name the rows of the wide table `series`, if the result has one."""
        return [name for name in ("steps", "outages") if name in self.result.names]

    def series_columns(self) -> Iterator[tuple[str, list[Any]]]:
        """Return the table `series` turned wide, with the column of labels first."""
        labels = {
            name: [{"id": row["id"]} for rows in self.result.row_chunks(name) for row in rows]
            for name in self.label_tables()
        }
        return series_columns(chain.from_iterable(self.row_chunks("series")), labels)


def converted(job: Job, result: StoredResult, form: ResultForm) -> Response:
    part = ChosenPart(job, result, form)
    if form.format == "csv" and form.table:
        return download(_csv(part, form.table), "text/csv", f"{form.table}-{job.id}.csv")
    if form.format == "parquet" and form.table:
        return download(_parquet(part, form.table), PARQUET_TYPE, f"{form.table}-{job.id}.parquet")
    if form.format == "prometheus":
        return Response(_gauges(job, result, form), content_type=PROMETHEUS_TYPE)
    if form.format == "xlsx":
        return download(_workbook(part), WORKBOOK_TYPE, f"{job.id}.xlsx")
    document: dict[str, object] = {}
    for name in form.members(result.names):
        if not result.is_table(name) or name == "warnings":
            document[name] = part.member(name)
        elif form.layout == "columns":
            document[name] = json_columns(part.row_chunks(name))
        else:
            document[name] = _json_list(encode(rows) for rows in part.row_chunks(name) if rows)
    return json_response(document)


def _json_list(lists: Iterable[bytes]) -> orjson.Fragment:
    """Several JSON lists, none of them empty, as one."""
    return orjson.Fragment(b"[" + b",".join(each[1:-1] for each in lists) + b"]")


def json_columns(row_chunks: Iterable[list[Row]]) -> dict[str, orjson.Fragment]:
    lists = defaultdict(list)
    for rows in filter(None, row_chunks):
        for name in rows[0]:
            lists[name].append(encode([row[name] for row in rows]))
    return {name: _json_list(each) for name, each in lists.items()}


def _csv(part: ChosenPart, table: str) -> bytes:
    if table == "series":
        return write_csv_chunks(_wide_row_chunks(part.series_columns()), ["step"])
    return write_csv_chunks(part.row_chunks(table), header_of([], part.job.calculation, table))


def _wide_row_chunks(columns: Iterator[tuple[str, list[Any]]]) -> Iterator[list[Row]]:
    """Turn wide columns into rows. All the columns must be read first, and as arrays they take little memory."""
    label_name, labels = next(columns)
    arrays = {name: np.array(values, dtype=float) for name, values in columns}
    for first in range(0, max(len(labels), 1), _WIDE_ROWS_AT_ONCE):
        some = slice(first, first + _WIDE_ROWS_AT_ONCE)
        table = {label_name: labels[some]} | {name: values[some] for name, values in arrays.items()}
        yield Result({}, {"series": table}).to_document()["series"]


def _parquet(part: ChosenPart, table: str) -> bytes:
    if table == "series":
        return write_series_parquet(part.series_columns())
    chunks = part.row_chunks(table)
    columns = declared_columns(part.job.calculation, table)
    if part.form.columns:
        wanted = {"id", "bus", *split_entries(part.form.columns)}
        columns = {name: column for name, column in columns.items() if name in wanted}
    return write_parquet(chunks, columns)


def _gauges(job: Job, result: StoredResult, form: ResultForm) -> bytes:
    """Write the summary and the chosen table as gauges.

    The rows keep all their columns, since some that were not asked for may be labels.
    """
    name = job.name or ""
    text = b"" if form.table == "summary" else table_gauges(name, "summary", result.rows("summary"))
    if form.table is None:
        return text
    fields = checked_fields(form.columns, list(declared_columns(job.calculation, form.table)), form.table)
    chunks = ChosenPart(job, result, replace(form, columns=[])).row_chunks(form.table)
    return text + table_gauges(name, form.table, chain.from_iterable(chunks), fields)


def _workbook(part: ChosenPart) -> bytes:
    names = part.form.members(part.result.names)
    if part.form.table == "series":
        for name in part.label_tables():
            names.insert(names.index("series"), name)
    if not (part.form.ids or part.form.columns):
        require_room_in_workbook(sum(map(part.result.value_count, names)))
    return write_result_workbook({name: part.member(name) for name in names})


def _elements_of(job: Job) -> Elements:
    request, digest = backend().jobs.request(job.id, with_profiles=False)
    elements = backend().cache.get(f"elements of {digest}")
    if elements is None:
        content = backend().networks.content(digest)
        if content is None and request is None:
            raise Problem(409, "request_not_kept", "The job ended under an earlier release, which kept no network.")
        if content is None:
            raise JobGone
        elements = Elements.of(orjson.loads(content))
        backend().cache.put(f"elements of {digest}", elements, len(elements) * _BYTES_PER_ELEMENT)
    if request is None:
        return elements
    elements = elements.changed(request.get("additions"), request["updates"])
    return elements.for_outages(request["options"])
