"""What the routes of one API process share."""

import threading
from collections.abc import Callable

from flask import current_app

from service.jobs.cache import Cache
from service.jobs.store.jobs import JobStore
from service.jobs.store.ledger import Ledger
from service.jobs.store.networks import NetworkStore
from service.settings import MEGABYTE, Settings


class Backend:
    def __init__(self, settings: Settings, is_stopping: Callable[[], bool]) -> None:
        self.settings = settings
        self.is_stopping = is_stopping
        self.ledger = Ledger(settings.redis_url)
        self.jobs = JobStore(self.ledger, settings)
        self.networks = NetworkStore(self.ledger, settings)
        self.cache = Cache(settings.cache_mb * MEGABYTE)
        self.wait_slots = threading.BoundedSemaphore(settings.max_waits)
        self.kernels_loaded = threading.Event()


def backend() -> Backend:
    return current_app.extensions["gridsolve"]
