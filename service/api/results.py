"""A stored result in the form that a client asks for. Only the whole, by rows, needs no parsing."""

from collections.abc import Callable
from copy import deepcopy
from dataclasses import dataclass, field, fields, replace
from functools import cache, partial
from typing import Any

import orjson
from flask import Response, g
from marshmallow import Schema

from gridsolve.service.api.backend import backend
from gridsolve.service.api.responses import (
    Problem,
    invalid_parameter,
    invalid_parameters,
    job_not_found,
    json_response,
    no_content,
    stored_response,
)
from gridsolve.service.api.routing import NO_NEWS, NOT_MODIFIED, Blueprint
from gridsolve.service.api.transfer import accepts_zstd, is_unchanged, not_modified, tagged
from gridsolve.service.formats import WORKBOOK_TYPE, write_csv, write_result_workbook
from gridsolve.service.jobs.store.compression import expanded, is_compressed
from gridsolve.service.jobs.store.records import Job
from gridsolve.service.results import Elements, described, selected
from gridsolve.service.schemas.http import ResultQuery, SelectionQuery
from gridsolve.solver import InvalidInput

_ALWAYS = ("summary", "warnings")
_BYTES_PER_ELEMENT = 500
_MOST_KEPT_BYTES = 4_000_000
_KEEP_S = 5
BINARY = {"type": "string", "format": "binary"}
# Generators that do not know the first type know the second.
WORKBOOK_CONTENT = {WORKBOOK_TYPE: {"schema": BINARY}, "application/octet-stream": {"schema": BINARY}}
_CSV_CONTENT = {"text/csv": {"schema": {"type": "string"}}}
_CONTENT = {
    None: {"application/json": {"schema": "Result"}, **_CSV_CONTENT, WORKBOOK_TYPE: {"schema": BINARY}},
    "csv": _CSV_CONTENT,
    "xlsx": WORKBOOK_CONTENT,
}


@dataclass(frozen=True)
class ResultForm:
    format: str = "json"
    layout: str = "rows"
    table: str | None = None
    columns: list[str] = field(default_factory=list)
    ids: list[str] = field(default_factory=list)
    describe: bool = False


def result_routes(
    blueprint: Blueprint, rule: str, name: str, query: type[Schema], *problems: int
) -> Callable[..., Any]:
    """Makes the routes of a result from a function that finds its job, or None for "no news".

    Some generated clients read one media type for each route, so CSV and the workbook have a route of their own too.
    """

    def add_route(find_job: Callable[..., Job | None], format: str | None) -> None:
        def view(**arguments: Any) -> Response:
            form = {each.name: arguments.pop(each.name) for each in fields(ResultForm) if each.name in arguments}
            job = find_job(**arguments)
            return _result_response(job, replace(ResultForm(format or "json"), **form)) if job else no_content()

        view.__name__ = f"{name}_as_{format}" if format else name
        view.__doc__ = f"{find_job.__doc__}, as {format.upper()}" if format else find_job.__doc__
        answers = {"200": {"description": "The result.", "content": deepcopy(_CONTENT[format])}, "304": NOT_MODIFIED}
        answers |= {"204": NO_NEWS} if "after" in query().fields else {}
        schema = type("Query", (SelectionQuery if format else ResultQuery, query), {})
        documented = blueprint.query(schema)(blueprint.doc(responses=answers)(view))
        blueprint.get(f"{rule}.{format}" if format else rule)(blueprint.operation(view.__name__, *problems)(documented))

    def add_routes(find_job: Callable[..., Job | None]) -> None:
        for format in _CONTENT:
            add_route(find_job, format)

    return add_routes


def _result_response(job: Job, form: ResultForm) -> Response:
    """`job` was read without its result, which is not fetched for a client that has it."""
    if job.status != "succeeded":
        cause = f" {job.error['detail']}" if job.error else " Wait for it with GET /v1/jobs/{id}?wait=."
        raise Problem(409, "no_result", f"The job {job.id} has no result, as its status is {job.status}.{cause}")
    version = f"{job.id} {form}".encode()
    if is_unchanged(version):
        return not_modified(version)
    return tagged(_whole(job) if form == ResultForm() else _shared(job, form), version)


def _stored_result(job: Job) -> bytes:
    found = backend().jobs.get(g.owner, job.id, awaited=True)
    if not (found and found.stored_result):
        raise job_not_found()
    return found.stored_result


def _whole(job: Job) -> Response:
    if is_compressed(stored := _stored_result(job)) and accepts_zstd():
        return Response(stored, mimetype="application/json", headers={"Content-Encoding": "zstd"})
    return stored_response(stored)


def _shared(job: Job, form: ResultForm) -> Response:
    """When a job ends, hundreds of dashboards may ask the same at once, and parsing takes ten times a result's size."""
    name = f"result {job.id} {form}"
    with backend().parsing_slots:
        if (kept := backend().cache.get(name)) is None:
            response = _in_form(job, form)
            kept = response.get_data(), list(response.headers)
            if len(kept[0]) <= _MOST_KEPT_BYTES:
                backend().cache.put(name, kept, len(kept[0]), _KEEP_S)
    return Response(kept[0], headers=kept[1])


def _in_form(job: Job, form: ResultForm) -> Response:
    result = orjson.loads(expanded(_stored_result(job)))
    _check(form, list(result))
    result = _narrowed(job, result, form)
    if form.format == "csv" and form.table:
        return download(write_csv(result, form.table, job.calculation), "text/csv", f"{form.table}-{job.id}.csv")
    if form.format == "xlsx":
        # The sheet of series names its rows by the steps.
        return download(write_result_workbook(_chosen(result, form.table, "steps")), WORKBOOK_TYPE, f"{job.id}.xlsx")
    chosen = _chosen(result, form.table)
    if form.layout == "columns":
        chosen |= {
            name: _columns(rows) for name, rows in chosen.items() if isinstance(rows, list) and name != "warnings"
        }
    return json_response(chosen)


def _check(form: ResultForm, tables: list[str]) -> None:
    known = [name for name in tables if form.format == "json" or name != "network"]
    if form.table is not None and form.table not in known:
        wanted = f"There is no table {form.table!r}"
    elif form.table is None and form.format == "csv":
        wanted = "CSV holds one table, so ?table= is needed"
    elif form.table is None and (form.columns or form.ids):
        wanted = "?fields= and ?ids= choose from one table, so ?table= is needed"
    elif form.table == "series" and form.columns and form.format != "json":
        raise invalid_parameter("fields", "In a sheet each series is a column; choose among them with ?ids=.")
    else:
        return
    raise invalid_parameter("table", f"{wanted}. This result has: {', '.join(known)}.")


def _narrowed(job: Job, result: dict[str, Any], form: ResultForm) -> dict[str, Any]:
    elements = cache(partial(_elements_of, job))
    if form.table is None:
        return described(result, elements()) if form.describe else result
    try:
        table = selected(result, job.calculation, form.table, form.columns, form.ids, elements, form.describe)
    except InvalidInput as refusal:
        raise invalid_parameters(refusal.faults) from None
    return result | {form.table: table}


def _elements_of(job: Job) -> Elements:
    request, digest = backend().jobs.request(job.id, with_profiles=False)
    if (elements := backend().cache.get(f"elements of {digest}")) is None:
        if not (content := digest and backend().networks.content(digest)):
            raise Problem(409, "request_not_kept", "The job ended under an earlier release, which kept no network.")
        elements = Elements.of(orjson.loads(content))
        backend().cache.put(f"elements of {digest}", elements, len(elements) * _BYTES_PER_ELEMENT)
    if request is None:
        return elements
    elements = elements.changed(request.get("additions"), request["updates"])
    return replace(elements, names_outages=not request["options"].get("outages"))


def _chosen(result: dict[str, Any], table: str | None, beside_series: str = "") -> dict[str, Any]:
    kept = (*_ALWAYS, table, beside_series if table == "series" else "")
    return {name: value for name, value in result.items() if table is None or name in kept}


def _columns(rows: list[dict[str, Any]]) -> dict[str, list[Any]]:
    return {field: [row[field] for row in rows] for field in (rows[0] if rows else ())}


def download(content: bytes, media_type: str, name: str) -> Response:
    return Response(content, mimetype=media_type, headers={"Content-Disposition": f'attachment; filename="{name}"'})
