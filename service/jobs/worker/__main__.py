"""The supervisor starts a worker as `python -m gridsolve.service.jobs.worker NAME SIZE`."""

import logging
import signal
import sys

from gridsolve.service.jobs.kernels import Kernels
from gridsolve.service.jobs.worker.loop import Worker
from gridsolve.service.logs import configure_logging
from gridsolve.service.settings import Settings

if __name__ == "__main__":
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    settings = Settings.load()
    configure_logging(settings.log_level)
    logging.getLogger("rq.worker").setLevel(logging.WARNING)
    name, size = sys.argv[1:]
    Worker(name, settings, Kernels(), small_only=size == "small").work()
