"""Solving a job request on a service."""

import os
import re
import time
import urllib.request
import uuid
from collections.abc import Callable
from contextlib import suppress
from http.client import HTTPException
from typing import Any
from urllib.error import HTTPError, URLError

import orjson

from service.cli.exits import CommandFailed, Exit
from service.cli.outputs.refusals import bad_input, failed_job

_KEY_VARIABLE = "GRIDSOLVE_API_KEY"
_ADDRESS = re.compile(r"https?://([\w-]+(\.[\w-]+)*\.?|\[[\da-fA-F:.]+\])(:\d{1,5})?(/[\w./~%-]*)?", re.ASCII)
_POLL_S = 1
_TIMEOUT_S = 120
# Enough to sit out a restart of the service.
_PAUSES_S = (0.5, 1, 2, 4, 8, 15)
_PASSING_STATUSES = (429, 502, 503, 504)


def solve_on_service(url: str, request: dict[str, Any], on_progress: Callable[[float], None]) -> dict[str, Any]:
    if not _ADDRESS.fullmatch(url):
        raise CommandFailed(Exit.BAD_INPUT, f"--url is an address such as http://localhost:8080, not {url!r}.")
    jobs = f"{url.rstrip('/')}/v1/jobs"
    job = _ask(_prepared("POST", jobs, orjson.dumps(request)), is_known_to_answer=False)
    address = f"{jobs}/{job['id']}"
    try:
        while job["status"] in ("queued", "running"):
            job = _ask(_prepared("GET", f"{address}?wait={_POLL_S}"))
            on_progress(job["progress"])
    except KeyboardInterrupt:
        with suppress(OSError, HTTPException):
            urllib.request.urlopen(_prepared("POST", f"{address}/cancel"), timeout=5).close()
        raise
    if job["status"] != "succeeded":
        raise failed_job(job["error"]["code"], job["error"]["detail"], job["error"].get("diagnostics", {}))
    return job["result"]


def _prepared(method: str, url: str, body: bytes | None = None) -> urllib.request.Request:
    # With the idempotency key, repeating a request whose answer was lost makes no second job.
    headers = {"Content-Type": "application/json", "Idempotency-Key": str(uuid.uuid4())}
    request = urllib.request.Request(url, body, headers, method=method)
    if key := os.environ.get(_KEY_VARIABLE, "").strip():
        if not (key.isascii() and key.isprintable()):
            raise CommandFailed(Exit.BAD_INPUT, f"{_KEY_VARIABLE} must be one line of ASCII.")
        request.add_unredirected_header("Authorization", f"Bearer {key}")
    return request


def _ask(request: urllib.request.Request, is_known_to_answer: bool = True) -> dict[str, Any]:
    """The job in the answer. An address that was never reached is more likely wrong than busy, so it is tried once."""
    for pause_s in (0, *_PAUSES_S):
        time.sleep(pause_s)
        try:
            with urllib.request.urlopen(request, timeout=_TIMEOUT_S) as answer:
                return _job(answer.read(), request.host)
        except HTTPError as refusal:
            failure = _refused(refusal)
            if refusal.code not in _PASSING_STATUSES:
                break
        except (OSError, HTTPException) as error:
            failure = CommandFailed(Exit.FAILED, f"No answer from {request.host}: {getattr(error, 'reason', error)}.")
            if isinstance(error, URLError) and not is_known_to_answer:
                break
    raise failure


def _members(body: bytes) -> dict[str, Any]:
    """Empty unless the body is a JSON object: a proxy, or the wrong server, may answer with a page."""
    with suppress(orjson.JSONDecodeError):
        if isinstance(document := orjson.loads(body), dict):
            return document
    return {}


def _job(body: bytes, host: str) -> dict[str, Any]:
    if not {"id", "status", "progress"} <= (job := _members(body)).keys():
        raise CommandFailed(Exit.FAILED, f"The answer from {host} is not a job. Is that a gridsolve service?")
    return job


def _refused(refusal: HTTPError) -> CommandFailed:
    problem = _members(refusal.read())
    if "error_count" in problem:
        return bad_input(problem["errors"], problem["error_count"])
    if refusal.code == 401:
        return CommandFailed(Exit.FAILED, f"The service wants a valid API key in {_KEY_VARIABLE}.")
    return CommandFailed(Exit.FAILED, f"The service answered {refusal.code}: {problem.get('detail', refusal.reason)}")
