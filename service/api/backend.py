"""What the routes of one API process share."""

import os
import threading
from collections.abc import Callable
from pathlib import Path

from flask import current_app

from gridsolve.service.api.budget import Budget
from gridsolve.service.api.shares import Shares
from gridsolve.service.formats import Limits
from gridsolve.service.jobs.cache import Cache
from gridsolve.service.jobs.store.disk import ROOM_TO_ACCEPT_BYTES, require_room
from gridsolve.service.jobs.store.history import History
from gridsolve.service.jobs.store.jobs import JobStore
from gridsolve.service.jobs.store.ledger import Ledger
from gridsolve.service.jobs.store.networks import NetworkStore
from gridsolve.service.jobs.store.results import ResultStore
from gridsolve.service.settings import EMBEDDED_DIR_VARIABLE, MEGABYTE, Settings

_LONGEST_UPLOAD_WAIT_S = 15
_RESULTS_CONVERTED_AT_ONCE = 4


class Backend:
    def __init__(self, settings: Settings, is_stopping: Callable[[], bool]) -> None:
        self.settings = settings
        self.is_stopping = is_stopping
        self.ledger = Ledger(settings.redis_url)
        self.jobs = JobStore(self.ledger, settings)
        self.networks = NetworkStore(self.ledger, settings)
        self.results = ResultStore(self.ledger)
        self.history = History(self.ledger, self.results)
        self.cache = Cache(settings.cache_mb * MEGABYTE)
        self.wait_slots = Shares(settings.max_waits, len(settings.api_keys))
        self.conversion_slots = Shares(_RESULTS_CONVERTED_AT_ONCE, len(settings.api_keys))
        self.kernels_loaded = threading.Event()
        self.limits = Limits.of(settings)
        self.budget = Budget(settings.max_uploads_mb * MEGABYTE, min(_LONGEST_UPLOAD_WAIT_S, settings.max_stall_s))
        self.embedded_dir = Path(directory) if (directory := os.environ.get(EMBEDDED_DIR_VARIABLE)) else None

    def require_room(self, size_bytes: int = 0) -> None:
        """Raise `DiskFull` unless the data directory has room.

        The embedded server would exit on a full disk, so new work is refused before that.
        """
        if self.embedded_dir:
            require_room(self.embedded_dir, ROOM_TO_ACCEPT_BYTES + size_bytes)


def backend() -> Backend:
    return current_app.extensions["gridsolve"]
