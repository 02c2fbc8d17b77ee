"""The routes of jobs."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import orjson
from flask import Response, g, request

from service.api.admission import check_job
from service.api.backend import backend
from service.api.bodies import read_job_document
from service.api.responses import Problem, encode, json_response, no_content
from service.api.results import result_response
from service.api.routing import Blueprint
from service.jobs.store.jobs import Idempotency, Job, KeyReused, NetworkGone
from service.jobs.store.ledger import LimitReached
from service.jobs.store.networks import digest_of
from service.schemas.http import (
    ID_PATTERN,
    LONGEST_WAIT_S,
    JobListQuery,
    JobListSchema,
    NoQuery,
    ResultQuery,
    SubmitHeaders,
    SubmitQuery,
    WaitQuery,
)
from solver import InvalidInput, Notice

blueprint = Blueprint("jobs", __name__, url_prefix="/v1/jobs", description="Calculations, from request to result.")

_LOCATION = {"Location": {"description": "The job's address.", "schema": {"type": "string"}}}
_FORM = {
    "type": "object",
    "title": "JobForm",
    "description": "Each other part is a CSV profile, named like `loads.p_mw` or `loads.p_mw.scale`.",
    "required": ["request"],
    "properties": {"request": {"type": "string", "description": "The job request, as JSON."}},
    "additionalProperties": {"type": "string", "format": "binary"},
}
_BODY = {
    "required": True,
    "content": {"application/json": {"schema": "JobRequest"}, "multipart/form-data": {"schema": _FORM}},
}


@blueprint.before_request
def _check_id() -> None:
    """An id becomes part of a key in Redis, so other text could name another key."""
    if (job_id := (request.view_args or {}).get("job_id")) is not None:
        if not re.fullmatch(ID_PATTERN, job_id):
            raise _not_found()
        g.log_facts["job_id"] = job_id


@blueprint.post("")
@blueprint.operation("submit_job", 400, 413, 429, requestBody=_BODY)
@blueprint.arguments(SubmitHeaders(), location="headers", as_kwargs=True)
@blueprint.query(SubmitQuery)
@blueprint.alt_response(200, schema="Job", description="The job ended within `wait`.", headers=_LOCATION)
@blueprint.alt_response(202, schema="Job", description="The job is on disk, and will end.", headers=_LOCATION)
def submit_job(wait: float, encoding: str | None = None, idempotency_key: str = "") -> Response:
    """Submit a job"""
    # The slot comes first, so that a refusal never follows an accepted job.
    with _wait_slot(wait):
        job_id = g.log_facts["job_id"] = _accept(read_job_document(encoding), idempotency_key)
        job = _await_job(job_id, wait)
    response = _job_response(job, 200 if wait and job.has_ended else 202)
    response.headers["Location"] = f"{request.script_root}/v1/jobs/{job.id}"
    return response


@blueprint.get("")
@blueprint.operation("list_jobs")
@blueprint.query(JobListQuery)
@blueprint.alt_response(200, schema=JobListSchema)
def list_jobs(
    limit: int, cursor: str | None = None, status: str | None = None, calculation: str | None = None
) -> Response:
    """List your jobs"""
    jobs, next_cursor = backend().jobs.page(g.owner, status, calculation, cursor, limit)
    return json_response({"jobs": [_describe(job) for job in jobs], "next_cursor": next_cursor})


@blueprint.get("/<job_id>")
@blueprint.operation("get_job", 404, 429)
@blueprint.query(WaitQuery)
@blueprint.alt_response(200, schema="Job")
def get_job(job_id: str, wait: float) -> Response:
    """Read a job, with its result or error once it has ended"""
    with _wait_slot(wait):
        return _job_response(_await_job(job_id, wait))


@blueprint.get("/<job_id>/result")
@blueprint.operation("get_result", 404, 409)
@blueprint.query(ResultQuery)
@blueprint.alt_response(200, schema="Result", description="The result; with `format=csv`, one table of it.")
@blueprint.alt_response(200, schema={"type": "string"}, content_type="text/csv")
def get_result(job_id: str, format: str, layout: str, table: str | None = None) -> Response:
    """Read a job's result alone"""
    job = _found(backend().jobs.get(g.owner, job_id))
    if job.result_json is None:
        cause = f" {job.error['detail']}" if job.error else " Wait for it with GET /v1/jobs/{id}?wait=."
        raise Problem(409, "no_result", f"The job has no result, as its status is {job.status}.{cause}")
    return result_response(job.id, job.result_json, table, format, layout)


@blueprint.post("/<job_id>/cancel")
@blueprint.operation("cancel_job", 404, 409)
@blueprint.query(NoQuery)
@blueprint.alt_response(200, schema="Job")
def cancel_job(job_id: str) -> Response:
    """Stop a job that is queued or running"""
    backend().jobs.cancel(g.owner, job_id)
    job = _found(backend().jobs.get(g.owner, job_id, with_result=False))
    if job.status != "cancelled":
        raise Problem(409, "job_ended", f"The job cannot be cancelled: it has already {job.status}.")
    return _job_response(job)


@blueprint.delete("/<job_id>")
@blueprint.operation("delete_job", 404)
@blueprint.query(NoQuery)
@blueprint.alt_response(204)
def delete_job(job_id: str) -> Response:
    """Remove a job and its result, stopping it first if need be"""
    if not backend().jobs.delete(g.owner, job_id):
        raise _not_found()
    return no_content()


def _accept(document: Any, key: str) -> str:
    jobs, idempotency = backend().jobs, Idempotency()
    if key:
        idempotency = Idempotency(
            digest_of(key.encode()), digest_of(orjson.dumps(document, option=orjson.OPT_SORT_KEYS))
        )
    try:
        # A repeat is not checked again, since its network may have been deleted meanwhile.
        repeated = jobs.find_repeated(g.owner, idempotency)
        return repeated or jobs.submit(g.owner, check_job(g.owner, document), idempotency)
    except KeyReused:
        raise Problem(422, "idempotency_key_reused", "This Idempotency-Key came with another request before.") from None
    except NetworkGone:
        fault = Notice("/network_id", "network_not_found", "You have no stored network with this network_id.")
        raise InvalidInput([fault]) from None


@contextmanager
def _wait_slot(wait_s: float) -> Iterator[None]:
    """Long polls get only some of the threads, or they would starve every other request."""
    if wait_s and not backend().wait_slots.acquire(blocking=False):
        raise LimitReached("max_waits")
    try:
        yield
    finally:
        if wait_s:
            backend().wait_slots.release()


def _await_job(job_id: str, wait_s: float) -> Job:
    return _found(backend().jobs.wait(g.owner, job_id, min(wait_s, LONGEST_WAIT_S), backend().is_stopping))


def _found(job: Job | None) -> Job:
    if job is None:
        raise _not_found()
    return job


def _not_found() -> Problem:
    return Problem(404, "job_not_found", "You have no job with this id. It may have been deleted, or have expired.")


def _describe(job: Job) -> dict[str, Any]:
    document = {name: value for name, value in vars(job).items() if name not in ("error", "result_json")}
    return document | {"error": job.error} if job.error else document


def _job_response(job: Job, status: int = 200) -> Response:
    """The result is relayed as the worker wrote it."""
    head = encode(_describe(job))
    body = head if job.result_json is None else [head[:-1] + b',"result":', job.result_json, b"}"]
    return Response(body, status, mimetype="application/json")
