"""HTTP to a service, with the repeats that sit out a busy moment or a restart."""

import re
import time
import urllib.request
import uuid
from collections.abc import Mapping
from contextlib import suppress
from http.client import HTTPException
from typing import Any
from urllib.error import HTTPError, URLError
from urllib.parse import urlencode

import orjson
import zstandard

from gridsolve.solver import InvalidInput, Notice

_ADDRESS = re.compile(r"https?://([\w-]+(\.[\w-]+)*\.?|\[[\da-fA-F:.]+\])(:\d{1,5})?(/[\w./~%-]*)?", re.ASCII)
_TIMEOUT_S = 120
_FIRST_PAUSE_S = 0.25
_LONGEST_PAUSE_S = 8
_PASSING_STATUSES = (429, 502, 503, 504)


class ServiceError(Exception):
    """The service is away, or refused for a reason other than the input. `status` is None without an answer."""

    def __init__(self, detail: str, code: str = "unreachable", status: int | None = None) -> None:
        super().__init__(detail)
        self.detail = detail
        self.code = code
        self.status = status


class RefusedInput(InvalidInput):
    """Input that a service has refused. It lists only the first errors, and `fault_count` counts them all."""

    def __init__(self, problem: Mapping[str, Any]) -> None:
        super().__init__(Notice(error["pointer"], error["code"], error["detail"]) for error in problem["errors"])
        self.fault_count: int = problem["error_count"]


class Transport:
    def __init__(self, url: str, key: str | None, patience_s: float) -> None:
        if not _ADDRESS.fullmatch(url):
            raise ValueError(f"A service's address is like http://localhost:8080, not {url!r}.")
        if key and not (key.isascii() and key.isprintable()):
            raise ValueError("An API key is one line of ASCII.")
        self.url = url.rstrip("/")
        self._key = key
        self._patience_s = patience_s
        self._has_answered = False

    def send(
        self, method: str, path: str, body: bytes | None = None, content_type: str = "application/json", **query: Any
    ) -> bytes:
        """The answer's body. Queries that are None are left out, and a list is repeated."""
        given = urlencode({name: value for name, value in query.items() if value is not None}, doseq=True)
        # The same key on every try, so that a job whose answer was lost is not made twice.
        headers = {"Content-Type": content_type, "Accept-Encoding": "zstd", "Idempotency-Key": str(uuid.uuid4())}
        request = urllib.request.Request(f"{self.url}{path}?{given}".rstrip("?"), body, headers, method=method)
        if self._key:
            request.add_unredirected_header("Authorization", f"Bearer {self._key}")
        return self._repeat(request, _TIMEOUT_S + (query.get("wait") or 0))

    def _repeat(self, request: urllib.request.Request, timeout_s: float) -> bytes:
        """Send a request until it is answered or the patience has run out.

        An address that was never reached is more likely wrong than busy, so it is tried once.
        """
        paused_s = 0.0
        pause_s = _FIRST_PAUSE_S
        while True:
            try:
                with urllib.request.urlopen(request, timeout=timeout_s) as answer:
                    self._has_answered = True
                    return _body(answer)
            except HTTPError as refusal:
                self._has_answered = True
                failure = _refused(refusal)
                may_pass = refusal.code in _PASSING_STATUSES
            except (OSError, HTTPException) as error:
                failure = ServiceError(f"No answer from {request.host}: {getattr(error, 'reason', error)}.")
                may_pass = self._has_answered or not isinstance(error, URLError)
            if not may_pass or paused_s >= self._patience_s:
                raise failure
            time.sleep(pause_s)
            paused_s += pause_s
            pause_s = min(2 * pause_s, _LONGEST_PAUSE_S)


def members(body: bytes) -> dict[str, Any]:
    """Parse a JSON object. It is empty for any other body, since a proxy or the wrong server may answer with a page."""
    with suppress(orjson.JSONDecodeError):
        if isinstance(document := orjson.loads(body), dict):
            return document
    return {}


def form(parts: Mapping[str, bytes]) -> tuple[bytes, str]:
    """A multipart body, and its content type."""
    boundary = uuid.uuid4().hex
    pieces = []
    for name, content in parts.items():
        if '"' in name or not name.isprintable():
            raise ValueError(f"A file is named like loads.p_mw, not {name!r}.")
        pieces += [f'--{boundary}\r\nContent-Disposition: form-data; name="{name}"\r\n\r\n'.encode(), content, b"\r\n"]
    return b"".join([*pieces, f"--{boundary}--\r\n".encode()]), f"multipart/form-data; boundary={boundary}"


def _body(answer: Any) -> bytes:
    content: bytes = answer.read()
    if answer.headers.get("Content-Encoding") != "zstd":
        return content
    return zstandard.ZstdDecompressor().stream_reader(content, read_across_frames=True).read()


def _refused(refusal: HTTPError) -> Exception:
    problem: dict[str, Any] = {}
    with refusal, suppress(OSError, HTTPException):
        problem = members(_body(refusal))
    if "error_count" in problem:
        return RefusedInput(problem)
    detail = f"The service answered {refusal.code}: {problem.get('detail', refusal.reason)}"
    return ServiceError(detail, problem.get("code", "unknown"), refusal.code)
