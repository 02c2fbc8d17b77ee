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
from typing import Any

from gunicorn.glogging import Logger
from gunicorn.http import errors
from gunicorn.workers.gthread import ThreadWorker

log = logging.getLogger("service.api")

_OUR_FAULTS = (errors.InvalidResponseHeader, errors.InvalidResponseHeaderName)
_DISCARD_S = 60
_DISCARD_PAUSE_S = 2


def limit_stalls(listener_fd: int, stall_s: int) -> None:
    """Connections inherit this, and it bounds each read and write, those of the headers too.

    Python's own timeout would not do: gunicorn clears it, and it bounds the sending of a whole answer.
    """
    with socket.socket(fileno=os.dup(listener_fd)) as listener:
        for option in (socket.SO_RCVTIMEO, socket.SO_SNDTIMEO):
            listener.setsockopt(socket.SOL_SOCKET, option, struct.pack("ll", stall_s, 0))


def allow_open_files(count: int) -> None:
    """A long poll holds a connection to its client and one to Redis, and the usual limit is 1,024."""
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


class HttpWorker(ThreadWorker):
    def handle_request(self, req: Any, conn: Any) -> bool:
        """Most clients read nothing until they have sent all, so closing on a refused body would hide the refusal."""
        keeps_alive = super().handle_request(req, conn)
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
        """gunicorn would answer in HTML, and log the faulty line, which may be the one with the key."""
        if not isinstance(exc, errors.ParseException) or isinstance(exc, _OUR_FAULTS):
            super().handle_error(req, client, addr, exc)
            return
        # Not at the top, since it brings in numba, which is not safe to fork.
        from gridsolve.service.api.responses import PROBLEM_TYPE, Problem

        request_id, cause = secrets.token_hex(8), type(exc).__name__
        log.info("request", extra={"request_id": request_id, "status": 400, "code": "bad_request", "cause": cause})
        body = Problem(400, "bad_request", f"The request is not valid HTTP ({cause}).").to_json(request_id)
        head = f"HTTP/1.1 400 Bad Request\r\nConnection: close\r\nContent-Type: {PROBLEM_TYPE}\r\n"
        with suppress(OSError):
            client.sendall(f"{head}Content-Length: {len(body)}\r\n\r\n".encode() + body)
