"""The routes of jobs."""

import re
from typing import Any

import orjson
from flask import Response, g, request

from gridsolve.service.api.admission import accept_job
from gridsolve.service.api.backend import backend
from gridsolve.service.api.bodies import upload
from gridsolve.service.api.known_networks import solution_of
from gridsolve.service.api.network_files import Downloadable, NetworkQuery, network_answer, network_response
from gridsolve.service.api.responses import Problem, encode, job_not_found, json_response, no_content, require_result
from gridsolve.service.api.results import result_routes
from gridsolve.service.api.routing import NOT_MODIFIED, Blueprint
from gridsolve.service.api.transfer import is_unchanged, not_modified, relayed_json, tagged
from gridsolve.service.api.waiting import should_give_up, wait_slot
from gridsolve.service.jobs.store.jobs import JobFilter
from gridsolve.service.jobs.store.records import Job
from gridsolve.service.results.blocks import text_of, uncompressed
from gridsolve.service.schemas.http import (
    ID_PATTERN,
    JobListQuery,
    JobListSchema,
    NoQuery,
    SubmitHeaders,
    SubmitQuery,
    WaitQuery,
)
from gridsolve.service.schemas.request import REQUEST_FIELDS
from gridsolve.solver.model.result import NO_STATE

blueprint = Blueprint("jobs", __name__, url_prefix="/v1/jobs", description="Calculations, from request to result.")

_LOCATION = {"Location": {"description": "The job's address.", "schema": {"type": "string"}}}
_FORM = {
    "type": "object",
    "title": "JobForm",
    "description": (
        "Each other part is a file. An `outage_list` is a MATPOWER contab or a PSS/E .con file. "
        "A `scan`, or a profile such as `loads.p_mw.scale`, is a CSV file or a workbook."
    ),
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
    """Refuse a job id that is none. An id becomes part of a key in Redis, so other text could name another key."""
    if (job_id := (request.view_args or {}).get("job_id")) is not None:
        if not re.fullmatch(ID_PATTERN, job_id):
            raise job_not_found()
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
    with wait_slot(wait) as wait_s:
        with upload() as body:
            job_id = g.log_facts["job_id"] = accept_job(g.owner, *body.read_job(encoding), idempotency_key)
        job = _found(backend().jobs.wait(g.owner, job_id, wait_s, should_give_up))
    response = job_response(job, 200 if wait and job.has_ended else 202)
    response.headers["Location"] = f"{request.script_root}/v1/jobs/{job.id}"
    return response


@blueprint.get("")
@blueprint.operation("list_jobs")
@blueprint.query(JobListQuery)
@blueprint.alt_response(200, schema=JobListSchema)
def list_jobs(limit: int, cursor: str | None = None, **wanted: str) -> Response:
    """List your jobs"""
    # A deleted network's id still finds its jobs.
    if "network_id" in wanted and (found := backend().networks.find(g.owner, wanted["network_id"])):
        wanted["network_id"] = found[0]
    jobs, next_cursor = backend().jobs.page(g.owner, JobFilter(**wanted), cursor, limit)
    return json_response({"jobs": [job.to_document() for job in jobs], "next_cursor": next_cursor})


@blueprint.get("/<job_id>")
@blueprint.operation("get_job", 404, 429)
@blueprint.query(WaitQuery)
@blueprint.alt_response(200, schema="Job")
@blueprint.doc(responses={"304": NOT_MODIFIED})
def get_job(job_id: str, wait: float) -> Response:
    """Read a job, with its result or error once it has ended"""
    job = _found(backend().jobs.get(g.owner, job_id, awaited=bool(wait)))
    with wait_slot(0 if job.has_ended else wait) as wait_s:
        if wait_s:
            job = _found(backend().jobs.wait(g.owner, job_id, wait_s, should_give_up))
    return job_response(job)


@result_routes(blueprint, "/<job_id>/result", "get_result", NoQuery, 404, 409)
def _job_with_result(job_id: str) -> Job:
    """Read a job's result alone"""
    return _found(backend().jobs.get(g.owner, job_id))


@blueprint.get("/<job_id>/request")
@blueprint.operation("get_request", 404, 409)
@blueprint.query(NoQuery)
@blueprint.alt_response(200, schema={"type": "object"}, description="A `JobRequest`, with its files' content in it.")
def get_request(job_id: str) -> Response:
    """Read a job's request, ready to be posted again"""
    job = _found(backend().jobs.get(g.owner, job_id))
    stored, digest = backend().jobs.request(job_id)
    if stored is None:
        raise Problem(409, "request_not_kept", "The job ended under an earlier release, which kept no request.")
    document = stored | {"network_id": job.network_id, "from_job": job.from_job, "name": job.name, "meta": job.meta}
    if job.network_id is None and job.from_job is None:
        if (content := backend().networks.content(digest)) is None:
            raise job_not_found()
        document["network"] = orjson.Fragment(content)
    return json_response({name: document[name] for name in REQUEST_FIELDS if document.get(name) is not None})


@blueprint.get("/<job_id>/network")
@blueprint.operation("get_solved_network", 404, 409)
@blueprint.query(NetworkQuery)
@blueprint.doc(responses={"200": network_answer()})
def get_solved_network(job_id: str, format: str, report: bool) -> Response:
    """Read the network as a job has solved it, in gridsolve's format or as a file for another tool"""
    job = _found(backend().jobs.get(g.owner, job_id))
    require_result(job)
    if not (solution := solution_of(job_id)):
        raise Problem(409, "no_state", f"This {job.calculation} job has no solved network. {NO_STATE}")

    def cgmes_files() -> bytes | None:
        network_id = backend().jobs.origin_network_id(job_id)
        return backend().networks.files(g.owner, network_id) if network_id else None

    def result() -> dict[str, Any]:
        return orjson.loads(b"".join(map(text_of, backend().results.open(job_id).json())))

    network = solution.network
    subject = Downloadable(network, job_id, cgmes_files, network.to_document, result, solution.has_voltages)
    return network_response(subject, format, report)


@blueprint.post("/<job_id>/cancel")
@blueprint.operation("cancel_job", 404, 409)
@blueprint.query(NoQuery)
@blueprint.alt_response(200, schema="Job")
def cancel_job(job_id: str) -> Response:
    """Stop a job that is queued or running"""
    if not backend().jobs.cancel(g.owner, job_id):
        raise job_not_found()
    job = _found(backend().jobs.get(g.owner, job_id, awaited=True))
    if job.status != "cancelled":
        raise Problem(409, "job_ended", f"The job cannot be cancelled: it has already {job.status}.")
    return job_response(job)


@blueprint.delete("/<job_id>")
@blueprint.operation("delete_job", 404)
@blueprint.query(NoQuery)
@blueprint.alt_response(204)
def delete_job(job_id: str) -> Response:
    """Remove a job and its result, stopping it first if need be"""
    if not backend().jobs.delete(g.owner, job_id):
        raise job_not_found()
    return no_content()


def _found(job: Job | None) -> Job:
    if job is None:
        raise job_not_found()
    return job


def job_response(job: Job, status: int = 200, age_s: float | None = None) -> Response:
    """The job with its result, which is relayed as the worker wrote it. Its age is no part of its tag."""
    document = job.to_document()
    version = encode(document)
    if is_unchanged(version):
        return not_modified(version)
    head = version if age_s is None else encode(document | {"age_s": round(age_s, 6)})
    if job.status != "succeeded":
        return tagged(Response(head, status, mimetype="application/json"), version)
    result = backend().results.open(job.id).json()
    pieces = [uncompressed(head[:-1] + b',"result":'), *result, uncompressed(b"}")]
    return tagged(relayed_json(pieces, status), version)
