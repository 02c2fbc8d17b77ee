"""gunicorn on a listening socket. The supervisor starts it as `python -m gridsolve.service.api.server FD`."""

import math
import os
import sys
import threading
from typing import Any

from flask import Flask
from gunicorn.app.base import BaseApplication

from gridsolve.service.api.connections import (
    HttpWorker,
    JsonLogger,
    allow_long_addresses,
    allow_open_files,
    limit_stalls,
)
from gridsolve.service.jobs.processes import die_with_parent
from gridsolve.service.logs import configure_logging
from gridsolve.service.settings import RUNTIME_DIR_VARIABLE, Settings

# Threads for ordinary requests, which long polls cannot take.
_SPARE_THREADS = 32
_SPARE_CONNECTIONS = 1_000
# Parsing the largest body holds the interpreter for many seconds, and gunicorn must not take that for a hang.
_HANG_S = 120


def _most_waits(settings: Settings) -> int:
    """Each key gets its share of the long polls even when another has taken `max_waits` (shares.py)."""
    return 2 * settings.max_waits + len(settings.api_keys)


class _Server(BaseApplication):
    def __init__(self, settings: Settings, listener_fd: int) -> None:
        self._settings = settings
        self._listener_fd = listener_fd
        self._worker: Any = None
        super().__init__()

    def load_config(self) -> None:
        options = {
            "bind": f"fd://{self._listener_fd}",
            "workers": self._settings.api_processes,
            "worker_class": HttpWorker,
            "threads": _most_waits(self._settings) + _SPARE_THREADS,
            "worker_connections": _most_waits(self._settings) + _SPARE_CONNECTIONS,
            "timeout": _HANG_S,
            "graceful_timeout": math.ceil(self._settings.drain_s),
            "keepalive": 75,
            "limit_request_line": allow_long_addresses(),
            "sendfile": False,  # it would wait for a stalled client for ever
            "control_socket_disable": True,
            "logger_class": JsonLogger,
            "post_fork": self._forked,
        }
        for name, value in options.items():
            self.cfg.set(name, value)

    def _forked(self, _arbiter: Any, worker: Any) -> None:
        die_with_parent()
        self._worker = worker

    def load(self) -> Flask:
        # Imported after the fork: numba is not safe to fork, and the metrics need their directory first.
        os.environ["PROMETHEUS_MULTIPROC_DIR"] = os.environ[RUNTIME_DIR_VARIABLE]
        from gridsolve.service.api.app import create_app
        from gridsolve.service.api.backend import Backend
        from gridsolve.service.api.callbacks import Sender
        from gridsolve.service.jobs.kernels import load_first_kernels, load_reading_kernels
        from gridsolve.service.jobs.store.callbacks import Callbacks

        backend = Backend(self._settings, is_stopping=lambda: not self._worker.alive)

        def warm() -> None:
            try:
                load_first_kernels()
            finally:
                backend.kernels_loaded.set()
            load_reading_kernels()

        threading.Thread(target=warm, daemon=True).start()
        Sender(Callbacks(backend.ledger), self._settings).start()
        return create_app(backend)


if __name__ == "__main__":
    settings = Settings.load()
    configure_logging(settings.log_level)
    listener_fd = int(sys.argv[1])
    limit_stalls(listener_fd, settings.max_stall_s)
    allow_open_files(2 * (_most_waits(settings) + _SPARE_CONNECTIONS))
    _Server(settings, listener_fd).run()
