"""Posts ended jobs to their `callback_url`, from threads of the API, so that no worker waits for a receiver."""

import http.client
import logging
import socket
import threading
import time
from contextlib import closing, suppress
from importlib.metadata import version
from typing import NamedTuple

from redis import RedisError
from werkzeug.http import parse_date

from gridsolve.service.api.responses import encode
from gridsolve.service.api.shares import Shares
from gridsolve.service.jobs.store.callbacks import Callback, Callbacks, State
from gridsolve.service.settings import Settings
from gridsolve.service.webhooks import Address, allowed_address, signed_headers

log = logging.getLogger(__name__)

_LOOK_INTERVAL_S = 0.2
_AT_ONCE = 32
# Standard Webhooks recommends from 15 to 30 s.
_TIMEOUT_S = 15
# Longer than a try can take: the timeout to connect, and once more for the answer.
_LEASE_S = 35
_HEADERS = {"Content-Type": "application/json", "User-Agent": f"gridsolve/{version('gridsolve')}"}


class Attempt(NamedTuple):
    """How one try went. `cause` leaves out the URL, which may hold a token."""

    state: State
    cause: str = ""
    asked_pause_s: float = 0


class Sender:
    def __init__(self, callbacks: Callbacks, settings: Settings) -> None:
        self._callbacks = callbacks
        self._settings = settings
        self._slots = Shares(_AT_ONCE, len(settings.api_keys))

    def start(self) -> None:
        threading.Thread(target=self._send_all, name="callbacks", daemon=True).start()

    def _send_all(self) -> None:
        while True:
            callback = None
            with suppress(RedisError):
                callback = self._callbacks.claim(_LEASE_S, self._slots.owners_without_room())
            if callback and self._slots.take(callback.owner):
                threading.Thread(target=self._send, args=(callback,), daemon=True).start()
            else:
                time.sleep(_LOOK_INTERVAL_S)

    def _send(self, callback: Callback) -> None:
        try:
            attempt = self._try(callback)
            with suppress(RedisError):
                state = self._callbacks.settle(callback, attempt.state, attempt.asked_pause_s)
                facts = {"job_id": callback.job.id, "state": state}
                if attempt.cause:
                    facts["cause"] = attempt.cause
                log.log(logging.WARNING if state == "failed" else logging.INFO, "callback", extra=facts)
        finally:
            self._slots.give_back(callback.owner)

    def _try(self, callback: Callback) -> Attempt:
        try:
            # It is checked again, since the operator may have withdrawn a prefix.
            address = allowed_address(callback.url, self._settings.callback_prefixes)
            body = encode(callback.job.to_document())
            headers = signed_headers(self._settings.webhook_secret, f"msg_{callback.job.id}", int(time.time()), body)
            status, retry_after = _post(address, body, headers | _HEADERS)
        except (OSError, ValueError, http.client.HTTPException) as error:
            return Attempt("pending", f"{type(error).__name__}: {str(error)[:200]}")
        if 200 <= status < 300:
            return Attempt("delivered")
        state: State = "failed" if status == http.client.GONE else "pending"
        return Attempt(state, f"The receiver answered {status}.", _pause_s(retry_after))


def _pause_s(retry_after: str) -> float:
    """The header `Retry-After` is a number of seconds or a date (RFC 9110, 10.2.3)."""
    retry_after = retry_after.strip()
    if retry_after.isdecimal():
        return float(retry_after[:12])
    with suppress(OverflowError):
        if date := parse_date(retry_after):
            return max(date.timestamp() - time.time(), 0)
    return 0


def _post(address: Address, body: bytes, headers: dict[str, str]) -> tuple[int, str]:
    """The answer's status and its `Retry-After`. http.client follows no redirect and knows no proxy."""
    kind = http.client.HTTPSConnection if address.scheme == "https" else http.client.HTTPConnection
    with closing(kind(address.host, address.port, timeout=_TIMEOUT_S)) as connection:
        connection.connect()
        # The timeout is for each read, so a receiver that trickles its answer would never meet it.
        deadline = threading.Timer(_TIMEOUT_S, _hang_up, [connection.sock])
        deadline.daemon = True
        deadline.start()
        try:
            connection.request("POST", address.target, body, headers)
            with connection.getresponse() as answer:
                return answer.status, answer.headers.get("Retry-After", "")
        finally:
            deadline.cancel()


def _hang_up(connection: socket.socket) -> None:
    with suppress(OSError):
        connection.shutdown(socket.SHUT_RDWR)
