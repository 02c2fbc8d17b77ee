"""The routes of a job's result, whole or in part."""

from collections.abc import Callable
from copy import deepcopy
from dataclasses import fields, replace
from typing import Any

from flask import Response, g
from marshmallow import Schema

from gridsolve.service.api.backend import backend
from gridsolve.service.api.gauges import age_gauge
from gridsolve.service.api.responses import no_content, require_result
from gridsolve.service.api.result_forms import ResultForm, check_form, converted
from gridsolve.service.api.routing import NO_NEWS, NOT_MODIFIED, Blueprint
from gridsolve.service.api.transfer import is_unchanged, not_modified, relayed_json, tagged
from gridsolve.service.formats import PARQUET_TYPE, WORKBOOK_TYPE
from gridsolve.service.jobs.store.ledger import JobGone
from gridsolve.service.jobs.store.records import Job
from gridsolve.service.schemas.http import LatestResultQuery, ResultQuery, SelectionQuery

_MOST_KEPT_BYTES = 4_000_000
_KEEP_S = 5
BINARY = {"type": "string", "format": "binary"}
# Generators of clients that do not know the first type know the second.
WORKBOOK_CONTENT = {WORKBOOK_TYPE: {"schema": BINARY}, "application/octet-stream": {"schema": BINARY}}
_CSV_CONTENT = {"text/csv": {"schema": {"type": "string"}}}
FILE_CONTENT = {**_CSV_CONTENT, WORKBOOK_TYPE: {"schema": BINARY}, PARQUET_TYPE: {"schema": BINARY}}
# By the suffix of the route.
_CONTENT: dict[str | None, dict[str, Any]] = {
    None: {"application/json": {"schema": "Result"}, **FILE_CONTENT},
    "csv": _CSV_CONTENT,
    "xlsx": WORKBOOK_CONTENT,
    "parquet": {PARQUET_TYPE: {"schema": BINARY}, "application/octet-stream": {"schema": BINARY}},
}

# It gives None for "no news".
FindJob = Callable[..., Job | None]


def result_routes(
    blueprint: Blueprint, rule: str, name: str, query: type[Schema], *problems: int, gauges: bool = False
) -> Callable[[FindJob], None]:
    """A decorator that makes the routes of a result from a function that finds its job.

    Some generated clients read one media type for each route, so each kind of file has a route of its own too.
    With `gauges` the result can also be read as Prometheus wants it.
    """

    def add_route(find_job: FindJob, format: str | None) -> None:
        def view(**arguments: Any) -> Response:
            asked = {each.name: arguments.pop(each.name) for each in fields(ResultForm) if each.name in arguments}
            form = replace(ResultForm(format or "json"), **asked)
            return answer_about(lambda: find_job(**arguments), lambda job: _result_response(job, form))

        view.__name__ = f"{name}_as_{format}" if format else name
        view.__doc__ = f"{find_job.__doc__}, as {format.upper()}" if format else find_job.__doc__
        content = deepcopy(_CONTENT[format])
        answers = {"200": {"description": "The result.", "content": content}, "304": NOT_MODIFIED}
        if "after" in query().fields:
            answers["204"] = NO_NEWS
        form_query: type[Schema] = SelectionQuery if format else ResultQuery
        if gauges and not format:
            form_query = LatestResultQuery
            content["text/plain"] = {"schema": {"type": "string"}}
        schema = type("Query", (form_query, query), {})
        documented = blueprint.query(schema)(blueprint.doc(responses=answers)(view))
        blueprint.get(f"{rule}.{format}" if format else rule)(blueprint.operation(view.__name__, *problems)(documented))

    def add_routes(find_job: FindJob) -> None:
        for format in _CONTENT:
            add_route(find_job, format)

    return add_routes


def answer_about(find_job: Callable[[], Job | None], respond: Callable[[Job], Response]) -> Response:
    """Find a job and answer about it.

    If `keep_last` removes the job while it is being read, the answer is about the one that took its place.
    """
    removed_id = None
    while job := find_job():
        try:
            return respond(job)
        except JobGone:
            if job.id == removed_id:
                raise
            removed_id = job.id
    return no_content()


def _result_response(job: Job, form: ResultForm) -> Response:
    require_result(job)
    version = f"{job.id} {form}".encode()
    if form.format == "prometheus":  # it has no tag, as it tells the age
        response = _converted_once(job, form)
        response.set_data(age_gauge(job.name or "", backend().jobs.age_s(job)) + response.get_data())
    elif is_unchanged(version):
        response = not_modified(version)
    elif form.is_as_stored:
        response = tagged(_as_stored(job, form), version)
    else:
        response = tagged(_converted_once(job, form), version)
    response.last_modified = job.created_at
    return response


def _as_stored(job: Job, form: ResultForm) -> Response:
    result = backend().results.open(job.id)
    if form.table is None:
        return relayed_json(result.json())
    check_form(form, result.names)
    return relayed_json(result.json(form.members(result.names)))


def _converted_once(job: Job, form: ResultForm) -> Response:
    """Convert a result to the form that was asked for.

    When a job ends, hundreds of dashboards may ask for the same at once, so a short answer is kept a moment.
    """
    name = f"result {job.id} {form}"
    with backend().conversion_slots.awaited_slot(g.owner):
        kept = backend().cache.get(name)
        if kept is None:
            response = converted(job, backend().results.open(job.id), form)
            kept = (response.get_data(), list(response.headers))
            if len(kept[0]) <= _MOST_KEPT_BYTES:
                backend().cache.put(name, kept, len(kept[0]), _KEEP_S)
    body, headers = kept
    return Response(body, headers=headers)
