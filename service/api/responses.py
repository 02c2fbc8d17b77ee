"""JSON answers, and RFC 9457 problems for every way in which a request can fail."""

import logging
from collections.abc import Mapping, Sequence
from http import HTTPStatus
from typing import Any

import orjson
from flask import Flask, Response, g
from redis import OutOfMemoryError, RedisError
from werkzeug.exceptions import HTTPException

from gridsolve.service.api.backend import backend
from gridsolve.service.api.budget import BudgetSpent
from gridsolve.service.formats import TooLarge, UnreadableFile
from gridsolve.service.jobs.store.diagnosis import describe_outage
from gridsolve.service.jobs.store.disk import DiskFull, why_down
from gridsolve.service.jobs.store.ledger import JobGone, LimitReached
from gridsolve.service.jobs.store.records import Job
from gridsolve.service.results.selection import InvalidQuery
from gridsolve.service.schemas.http import MOST_NOTICES
from gridsolve.service.settings import name_of
from gridsolve.solver import InvalidInput, Notice

log = logging.getLogger(__name__)

PROBLEM_TYPE = "application/problem+json"

_QUOTAS = {
    "max_queued_jobs": ("queue_full", "This key has too many jobs queued or running"),
    "max_stored_mb": ("storage_full", "This key would store too much; delete jobs or networks"),
    "max_waits": ("too_many_waits", "Too many requests are waiting; repeat this one later, or without ?wait="),
}
_HTTP_CODES = {400: "bad_request", 404: "not_found", 405: "method_not_allowed"}


class Problem(Exception):
    def __init__(self, status: int, code: str, detail: str, errors: Sequence[Notice] = ()) -> None:
        super().__init__(detail)
        self.status = status
        self.code = code
        self.detail = detail
        self.errors = errors

    def to_json(self, request_id: str) -> bytes:
        document = {
            "title": HTTPStatus(self.status).phrase,
            "status": self.status,
            "code": self.code,
            "detail": self.detail,
            "request_id": request_id,
        }
        if self.errors:
            document |= {"errors": self.errors[:MOST_NOTICES], "error_count": len(self.errors)}
        return encode(document)


def encode(document: Any) -> bytes:
    return orjson.dumps(document, option=orjson.OPT_UTC_Z | orjson.OPT_SERIALIZE_NUMPY)


def json_response(document: Any, status: int = 200, headers: Mapping[str, str] | None = None) -> Response:
    return Response(encode(document), status, headers, mimetype="application/json")


def download(content: bytes, media_type: str, name: str) -> Response:
    return Response(content, mimetype=media_type, headers={"Content-Disposition": f'attachment; filename="{name}"'})


def no_content() -> Response:
    response = Response(status=204)
    del response.headers["Content-Type"]
    return response


def limit_text(setting: str) -> str:
    return f"the limit is {getattr(backend().settings, setting)}, set by {name_of(setting)}"


def body_too_large() -> Problem:
    return Problem(413, "body_too_large", f"The body has too many megabytes: {limit_text('max_body_mb')}.")


def job_not_found() -> Problem:
    return Problem(404, "job_not_found", "You have no job with this id. It may have been deleted, or have expired.")


def require_result(job: Job) -> None:
    if job.status != "succeeded":
        cause = job.error["detail"] if job.error else "Wait for it with GET /v1/jobs/{id}?wait=."
        raise Problem(409, "no_result", f"The job {job.id} has no result, as its status is {job.status}. {cause}")


def invalid_parameter(name: str, detail: str) -> Problem:
    return invalid_parameters([Notice(f"/{name}", "invalid_parameter", detail)])


def invalid_parameters(errors: Sequence[Notice]) -> Problem:
    return Problem(422, "invalid_parameter", " ".join(error.detail for error in errors), errors)


def _outage(error: RedisError) -> Problem:
    if (directory := backend().embedded_dir) and (full := why_down(directory)):
        return _as_problem(full)
    code = "redis_full" if isinstance(error, OutOfMemoryError) else "redis_unavailable"
    return Problem(503, code, describe_outage(error))


def _as_problem(error: Exception) -> Problem:
    match error:
        case Problem():
            return error
        case TooLarge():
            return body_too_large()
        case InvalidQuery():
            return invalid_parameters(error.faults)
        case InvalidInput():
            code = "unreadable_file" if isinstance(error, UnreadableFile) else "invalid_input"
            hint = f" The limit is set by {name_of('max_depth')}." if error.faults[0].code == "too_deep" else ""
            return Problem(422, code, f"{error}{hint}", error.faults)
        case LimitReached():
            code, cause = _QUOTAS[error.setting]
            return Problem(429, code, f"{cause}: {limit_text(error.setting)}.")
        case JobGone():
            return job_not_found()
        case BudgetSpent():
            return Problem(503, "uploads_busy", f"Other uploads take all the memory: {limit_text('max_uploads_mb')}.")
        case MemoryError():
            return Problem(503, "out_of_memory", "The API ran out of memory on this request. Send less at a time.")
        case DiskFull():
            return Problem(503, "disk_full", str(error))
        case RedisError():
            return _outage(error)
        case HTTPException(code=int(status)):
            return Problem(status, _HTTP_CODES.get(status, "bad_request"), error.description or error.name)
    log.error("request raised", exc_info=error, extra={"request_id": g.request_id})
    return Problem(500, "internal_error", "A bug in gridsolve. The service's log has it under this request_id.")


def _answer(error: Exception) -> Response:
    problem = _as_problem(error)
    g.log_facts["code"] = problem.code
    headers = error.get_headers() if isinstance(error, HTTPException) else None
    response = Response(problem.to_json(g.request_id), problem.status, headers, content_type=PROBLEM_TYPE)
    if problem.status in (429, 503):
        response.headers["Retry-After"] = "1"
    if problem.status == 415:
        response.headers["Accept-Encoding"] = "gzip, zstd, deflate"
    if problem.status == 401:
        response.headers["WWW-Authenticate"] = "Bearer"
    return response


def answer_errors_as_problems(app: Flask) -> None:
    app.register_error_handler(Exception, _answer)
