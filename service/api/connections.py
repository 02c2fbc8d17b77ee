"""What happens to a connection outside Flask: a client that stalls, and a request that is not HTTP."""

import logging
import os
import resource
import secrets
import socket
import struct
import sys
import time
from contextlib import suppress
from http import HTTPStatus
from typing import Any

from gunicorn.glogging import Logger
from gunicorn.http import errors, message
from gunicorn.workers.gthread import ThreadWorker

log = logging.getLogger("gridsolve.service.api")

_OUR_ERRORS = (errors.InvalidResponseHeader, errors.InvalidResponseHeaderName)
# Room for ?ids= with 1,500 of CGMES's ids.
_LONGEST_REQUEST_LINE = 65_536
_DISCARD_S = 60
_DISCARD_PAUSE_S = 2


def limit_stalls(listener_fd: int, stall_s: int) -> None:
    """Bound the time of each read and write, those of the headers too, on all the listener's connections.

    Python's own timeout would not do: gunicorn clears it, and it bounds the sending of a whole answer.
    """
    with socket.socket(fileno=os.dup(listener_fd)) as listener:
        for option in (socket.SO_RCVTIMEO, socket.SO_SNDTIMEO):
            listener.setsockopt(socket.SOL_SOCKET, option, struct.pack("ll", stall_s, 0))


def allow_long_addresses() -> int:
    """Returns the limit to set. gunicorn would cut any setting down to 8,190 bytes, unless it is "no limit"."""
    message.MAX_REQUEST_LINE = _LONGEST_REQUEST_LINE
    return _LONGEST_REQUEST_LINE


def allow_open_files(count: int) -> None:
    """Raise the limit on open files.

    A long poll holds a connection to its client and one to Redis, and the usual limit is 1,024.
    """
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    if 0 <= soft < count:
        resource.setrlimit(resource.RLIMIT_NOFILE, (count if hard < 0 else min(count, hard), hard))


class JsonLogger(Logger):
    def setup(self, cfg: Any) -> None:
        self.loglevel = logging.WARNING
        self.error_log.propagate = True

    def exception(self, *arguments: Any, **options: Any) -> None:
        if isinstance(sys.exception(), BlockingIOError):
            log.info("client stalled")
        else:
            super().exception(*arguments, **options)


class _BodyOnRequest:
    """The body of a client that sent `Expect: 100-continue`. It is asked for only when a route begins to read it."""

    def __init__(self, req: Any, connection: socket.socket) -> None:
        self._req = req
        self._body = req.body
        self._connection: socket.socket | None = connection
        # If it is never asked for, nobody knows whether it will come, so the connection cannot be used again.
        req.must_close = True

    def read(self, size: int | None = None) -> bytes:
        if self._connection is not None:
            self._connection.sendall(b"HTTP/1.1 100 Continue\r\n\r\n")
            self._connection = None
            self._req.must_close = False
        return self._body.read(size)


class HttpWorker(ThreadWorker):
    def handle_request(self, req: Any, conn: Any) -> bool:
        """Answer a request, and then discard what is left of its body.

        Most clients read nothing until they have sent all, so closing on a refused body would hide the refusal.
        """
        body = req.body
        if req._expected_100_continue:
            req._expected_100_continue = False  # or gunicorn would answer 100 before any check
            req.body = _BodyOnRequest(req, conn.sock)
        keeps_alive = super().handle_request(req, conn)
        req.body = body
        if req.body.failed:
            return False
        deadline = time.monotonic() + _DISCARD_S
        with suppress(OSError, errors.ParseException):
            conn.sock.settimeout(_DISCARD_PAUSE_S)
            while self.alive and time.monotonic() < deadline:
                if not req.body.read(1 << 16):
                    return keeps_alive
        return False

    def handle_error(self, req: Any, client: socket.socket, addr: Any, exc: BaseException) -> None:
        """gunicorn would answer in HTML, and log the bad line, which may be the one with the key."""
        if not isinstance(exc, errors.ParseException) or isinstance(exc, _OUR_ERRORS):
            super().handle_error(req, client, addr, exc)
            return
        # Not at the top, since it brings in numba, which is not safe to fork.
        from gridsolve.service.api.responses import PROBLEM_TYPE, Problem

        cause = type(exc).__name__
        problem = Problem(400, "bad_request", f"The request is not valid HTTP ({cause}).")
        if isinstance(exc, errors.LimitRequestLine):
            detail = f"The address is longer than {_LONGEST_REQUEST_LINE} bytes. Ask for fewer ids at a time."
            problem = Problem(414, "address_too_long", detail)
        request_id = secrets.token_hex(8)
        facts = {"request_id": request_id, "status": problem.status, "code": problem.code, "cause": cause}
        log.info("request", extra=facts)
        body = problem.to_json(request_id)
        status = f"{problem.status} {HTTPStatus(problem.status).phrase}"
        head = f"HTTP/1.1 {status}\r\nConnection: close\r\nContent-Type: {PROBLEM_TYPE}\r\n"
        with suppress(OSError):
            client.sendall(f"{head}Content-Length: {len(body)}\r\n\r\n".encode() + body)
