"""Posts ended jobs to their `callback_url`, from threads of the API, so that no worker waits for a receiver."""

import http.client
import logging
import socket
import threading
import time
from contextlib import closing, suppress

from redis import RedisError

from gridsolve.service.api.responses import encode
from gridsolve.service.jobs.store.callbacks import Callback, Callbacks
from gridsolve.service.settings import Settings
from gridsolve.service.webhooks import Address, allowed_address, signed_headers

log = logging.getLogger(__name__)

_LOOK_INTERVAL_S = 0.2
_AT_ONCE = 32
_TIMEOUT_S = 10
# Longer than a try can take: the timeout to connect, and once more for the answer.
_LEASE_S = 25


class Sender:
    def __init__(self, callbacks: Callbacks, settings: Settings) -> None:
        self._callbacks = callbacks
        self._settings = settings
        self._slots = threading.Semaphore(_AT_ONCE)

    def start(self) -> None:
        threading.Thread(target=self._send_all, name="callbacks", daemon=True).start()

    def _send_all(self) -> None:
        while self._slots.acquire():
            callback = None
            with suppress(RedisError):
                callback = self._callbacks.claim(_LEASE_S)
            if callback:
                threading.Thread(target=self._send, args=(callback,), daemon=True).start()
            else:
                self._slots.release()
                time.sleep(_LOOK_INTERVAL_S)

    def _send(self, callback: Callback) -> None:
        try:
            cause = self._try(callback)
            with suppress(RedisError):
                state = self._callbacks.settle(callback, delivered=not cause)
                facts = {"job_id": callback.job.id, "state": state} | ({"cause": cause} if cause else {})
                log.log(logging.WARNING if state == "failed" else logging.INFO, "callback", extra=facts)
        finally:
            self._slots.release()

    def _try(self, callback: Callback) -> str:
        """Why it was not delivered, if it was not. The URL may hold a token, so it is left out."""
        try:
            # Again, since the operator may have withdrawn a prefix.
            address = allowed_address(callback.url, self._settings.callback_prefixes)
            body = encode(callback.job.to_document())
            headers = signed_headers(self._settings.webhook_secret, f"msg_{callback.job.id}", int(time.time()), body)
            status = _post(address, body, headers | {"Content-Type": "application/json"})
        except (OSError, ValueError, http.client.HTTPException) as error:
            return f"{type(error).__name__}: {str(error)[:200]}"
        return "" if 200 <= status < 300 else f"The receiver answered {status}."


def _post(address: Address, body: bytes, headers: dict[str, str]) -> int:
    """http.client follows no redirect and knows no proxy."""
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
                return answer.status
        finally:
            deadline.cancel()


def _hang_up(connection: socket.socket) -> None:
    with suppress(OSError):
        connection.shutdown(socket.SHUT_RDWR)
