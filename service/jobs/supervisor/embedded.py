"""The embedded server: Valkey on a unix socket, with every write on disk."""

import fcntl
import logging
import os
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO
from urllib.parse import quote

from redis import RedisError

from gridsolve.service.jobs.processes import Child
from gridsolve.service.jobs.store.disk import LOG_NAME, ROOM_TO_START_BYTES, DiskFull, require_room, why_down
from gridsolve.service.jobs.store.ledger import Ledger
from gridsolve.service.jobs.supervisor.binary import valkey_binary
from gridsolve.service.settings import EMBEDDED_DIR_VARIABLE, StartupError

log = logging.getLogger(__name__)

_MAX_SOCKET_PATH_BYTES = 100
# The processes of a service that was just killed take a moment to let go.
_LOCK_PATIENCE_S = 1.0
_SHUTDOWN_S = 30


class EmbeddedServer(Child):
    def __init__(self, data_dir: Path, runtime_dir: Path, lock: IO[str]) -> None:
        socket = data_dir / "valkey.sock"
        if len(bytes(socket)) > _MAX_SOCKET_PATH_BYTES:
            socket = runtime_dir / socket.name
        self.url = f"unix://{quote(str(socket))}"
        self.log_file = data_dir / LOG_NAME
        self._data_dir = data_dir
        self._needs_bytes = 0
        options = {
            "port": 0,
            "unixsocket": socket,
            "unixsocketperm": 700,
            "dir": data_dir,
            "logfile": self.log_file,
            "loglevel": "warning",
            "save": "",
            "appendonly": "yes",
            "appendfsync": "always",
            # A rewrite of the log takes a core for as long as it runs, and what it would compress mostly is.
            "auto-aof-rewrite-min-size": "256mb",
            "rdbcompression": "no",
            "maxmemory-policy": "noeviction",
        }
        arguments = [text for name, value in options.items() for text in (f"--{name}", str(value))]
        # It inherits the lock, so that no second server can ever write the same files.
        super().__init__("valkey", [str(valkey_binary()), *arguments], fds=[lock.fileno()])

    def ended(self, crashed: bool) -> None:
        if crashed and (cause := why_down(self._data_dir)):
            log.error("the embedded server waits for room on its disk", extra={"cause": str(cause)})
            # With no more room than now, the same write would fail again.
            self._needs_bytes = cause.free_bytes + ROOM_TO_START_BYTES

    def start(self) -> None:
        with suppress(DiskFull):
            require_room(self._data_dir, self._needs_bytes)
            self._needs_bytes = 0
            super().start()

    def wait_until_loaded(self) -> None:
        ledger = Ledger(self.url)
        while self.is_running:
            try:
                ledger.redis.ping()
                return
            except RedisError:
                time.sleep(0.02)
        cause = why_down(self._data_dir) or f"The reason is in {self.log_file}."
        raise StartupError(f"the embedded server did not start. {cause}")


@contextmanager
def embedded_server(data_dir: Path, runtime_dir: Path) -> Iterator[EmbeddedServer]:
    data_dir = data_dir.resolve()
    with _lock(data_dir) as lock:
        server = EmbeddedServer(data_dir, runtime_dir, lock)
        os.environ[EMBEDDED_DIR_VARIABLE] = str(data_dir)
        server.start()
        try:
            server.wait_until_loaded()
            yield server
        finally:
            os.environ.pop(EMBEDDED_DIR_VARIABLE, None)
            server.ask_to_stop()
            server.stop(_SHUTDOWN_S)


def _lock(data_dir: Path) -> IO[str]:
    try:
        data_dir.mkdir(mode=0o700, parents=True, exist_ok=True)
        require_room(data_dir, ROOM_TO_START_BYTES)
        lock = (data_dir / "lock").open("w")
    except DiskFull as full:
        raise StartupError(f"cannot use {data_dir}. {full}") from None
    except OSError as error:
        raise StartupError(f"cannot use {data_dir} as the data directory: {error.strerror}") from None
    deadline = time.monotonic() + _LOCK_PATIENCE_S
    while time.monotonic() < deadline:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            return lock
        except BlockingIOError:
            time.sleep(0.05)
    lock.close()
    raise StartupError(f"another gridsolve is using the data directory {data_dir}; stop it or choose a --data-dir")
