"""The route of a name's trend: one answer with rows from each of its ended jobs."""

from collections.abc import Sequence
from datetime import datetime

from flask import Response, g

from gridsolve.service.api.backend import backend
from gridsolve.service.api.responses import Problem, download, invalid_parameter, json_response
from gridsolve.service.api.result_forms import json_columns
from gridsolve.service.api.results import FILE_CONTENT
from gridsolve.service.api.routing import Blueprint
from gridsolve.service.api.trends import Trend
from gridsolve.service.formats import (
    PARQUET_TYPE,
    WORKBOOK_TYPE,
    write_csv_chunks,
    write_parquet,
    write_result_workbook,
)
from gridsolve.service.jobs.store.history import Period
from gridsolve.service.results.contents import TooManyValues, key_field
from gridsolve.service.results.selection import checked_fields, declared_columns, listed, split_entries
from gridsolve.service.results.stored import Row
from gridsolve.service.schemas.http import HistoryQuery, HistorySchema
from gridsolve.solver import RESULTS, Field, Notice

blueprint = Blueprint("history", __name__, url_prefix="/v1/history", description="The trend of a name's jobs.")

MOST_JOBS = 100_000
# The rows are built in memory, where so many values take about 300 MB.
MOST_VALUES = 3_000_000
_JOB_COLUMNS = {"time": Field("text"), "job_id": Field("text")}
_CONTENT = {"application/json": {"schema": HistorySchema}, **FILE_CONTENT}


@blueprint.get("/<text:name>")
@blueprint.operation("get_history")
@blueprint.query(HistoryQuery)
@blueprint.doc(responses={"200": {"description": "The rows, oldest first.", "content": _CONTENT}})
def get_history(
    name: str,
    format: str,
    layout: str,
    table: str = "summary",
    columns: Sequence[str] = (),
    ids: Sequence[str] = (),
    since: datetime | None = None,
    until: datetime | None = None,
) -> Response:
    """Read the summaries, or some rows and fields of one table, of the ended jobs of this name"""
    declared = _declared_columns(table)
    key = key_field(declared)
    if ids and not key:
        raise invalid_parameter("ids", f"The rows of {table} have no id. Name another table with ?table=.")
    fields = [each for each in dict.fromkeys(checked_fields(columns, list(declared), table)) if each != key]
    if columns and not fields:
        fields = [str(key)]
    with backend().conversion_slots.awaited_slot(g.owner):
        most_values = min(MOST_VALUES, backend().settings.max_result_values)
        trend = Trend(backend().results, table, fields, ids, most_values)
        try:
            rows = _rows(name, Period(since, until), trend)
        except TooManyValues:
            raise _too_much(f"{most_values} values") from None
        if ids and trend.seen_tables and not _may_lack_elements(table):
            _check_ids(rows, str(key), ids)
        rows = _with_same_columns(rows, fields, table)
        if fields:
            declared = {each: declared[each] for each in (key, *fields) if each}
        status = {"status": Field("text")} if table == "summary" else {}
        return _in_format(rows, format, layout, _JOB_COLUMNS | status | declared)


def _declared_columns(table: str) -> dict[str, Field]:
    """Return the columns that the table has in any calculation, since the jobs of one name may differ."""
    columns: dict[str, Field] = {}
    for calculation, result in RESULTS.items():
        if table in result.fields and table != "network":
            columns |= declared_columns(calculation, table)
    if not columns:
        raise invalid_parameter("table", f"No result has a table {table[:80]!r}.")
    return columns


def _may_lack_elements(table: str) -> bool:
    """A table such as `violations` lacks the elements that have none, and to ask for one of those is no mistake."""
    return all("table" in declared_columns(name, table) for name, result in RESULTS.items() if table in result.fields)


def _rows(name: str, period: Period, trend: Trend) -> list[Row]:
    table = trend.table
    history = backend().history
    job_ids = history.ids(g.owner, name, period, MOST_JOBS + 1)
    if len(job_ids) > MOST_JOBS:
        raise _too_much(f"{MOST_JOBS} jobs")
    rows = []
    for jobs in history.jobs(job_ids, period):
        for job, own_rows in trend.rows_by_job(jobs):
            head = {"time": job.created_at.isoformat().replace("+00:00", "Z"), "job_id": job.id}
            if table == "summary":
                head["status"] = job.status
                own_rows = own_rows or [{}]
            rows += [head | row for row in own_rows]
    if trend.seen_tables and table not in trend.seen_tables:
        raise invalid_parameter("table", f"No job has the table {table}. They have: {', '.join(trend.seen_tables)}.")
    return rows


def _too_much(limit: str) -> Problem:
    detail = f"A history holds at most {limit}. Narrow it with since, until, fields or ids."
    return Problem(422, "invalid_parameter", detail, [Notice("/since", "limit_exceeded", detail)])


def _check_ids(rows: list[Row], key: str, ids: Sequence[str]) -> None:
    present = {row[key] for row in rows if key in row}
    if absent := [each for each in split_entries(ids, present) if each not in present]:
        raise invalid_parameter("ids", f"No job has a row with the {key} {listed(absent)}.")


def _with_same_columns(rows: list[Row], fields: list[str], table: str) -> list[Row]:
    """Give all the rows the same columns.

    A failed job has no figures, and another calculation has other ones. What a row lacks is null.
    """
    layouts = dict.fromkeys(map(tuple, rows))
    blank = dict.fromkeys(name for layout in layouts for name in layout)
    missing = [name for name in fields if name not in blank]
    if missing and rows and table != "summary":
        raise invalid_parameter("fields", f"No job has the column {listed(missing)} in {table}.")
    if len(layouts) == 1 and not missing:
        return rows
    blank |= dict.fromkeys(missing)
    return [blank | row for row in rows]


def _in_format(rows: list[Row], format: str, layout: str, declared: dict[str, Field]) -> Response:
    if format == "csv":
        return download(write_csv_chunks([rows], list(declared)), "text/csv", "history.csv")
    if format == "parquet":
        return download(write_parquet([rows], declared, time_column="time"), PARQUET_TYPE, "history.parquet")
    if format == "xlsx":
        return download(write_result_workbook({"history": rows}), WORKBOOK_TYPE, "history.xlsx")
    return json_response({"rows": json_columns([rows]) if layout == "columns" else rows})
