"""Keeps a machine's processes running, and stops them in order."""

import fcntl
import logging
import os
import signal
import socket
import tempfile
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from redis import RedisError

from gridsolve.service.jobs.processes import Child, python_module
from gridsolve.service.jobs.store.diagnosis import describe_outage, examine, is_lasting
from gridsolve.service.jobs.store.ledger import Ledger, new_id
from gridsolve.service.jobs.store.statistics import ready_workers
from gridsolve.service.jobs.supervisor.sweeper import Sweeper
from gridsolve.service.settings import RUNTIME_DIR_VARIABLE, Settings, StartupError, name_of

log = logging.getLogger(__name__)

_TICK_S = 0.05
_SWEEP_INTERVAL_S = 1.0
_MACHINE = socket.gethostname().replace(" ", "-")
# There is a worker for each core, and BLAS threads would only fight over them.
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "NUMBA_NUM_THREADS"), "1")
# Else glibc gives the API's threads a heap each, and every heap keeps the size of its largest request.
_FEW_HEAPS = {"MALLOC_ARENA_MAX": "2"}
# Else it hands each large buffer back to the system, and faulting the pages in again takes a third of a big job's time.
_KEEP_PAGES = {"MALLOC_MMAP_THRESHOLD_": "32000000", "MALLOC_TRIM_THRESHOLD_": "64000000"}


@contextmanager
def runtime_directory() -> Iterator[Path]:
    with tempfile.TemporaryDirectory(prefix="gridsolve-") as directory:
        # systemd's cleaner of old temporary files spares a directory that is locked.
        descriptor = os.open(directory, os.O_RDONLY)
        fcntl.flock(descriptor, fcntl.LOCK_SH)
        try:
            yield Path(directory)
        finally:
            os.close(descriptor)


def _child_environment(settings: Settings, runtime_dir: Path) -> dict[str, str]:
    return (
        _FEW_HEAPS
        | dict(os.environ)
        | settings.to_environment()
        | _ONE_THREAD
        | _KEEP_PAGES
        | {RUNTIME_DIR_VARIABLE: str(runtime_dir)}
    )


class ApiProcess(Child):
    """The API's process.

    The socket stays open in the supervisor, so that requests wait for an API that is being restarted.
    """

    def __init__(self, listener: socket.socket, environment: dict[str, str]) -> None:
        command = python_module("gridsolve.service.api.server", str(listener.fileno()))
        super().__init__("api", command, environment, [listener.fileno()])
        self._listener = listener

    def ask_to_stop(self) -> None:
        self._listener.close()
        super().ask_to_stop()


class WorkerProcess(Child):
    def __init__(self, ledger: Ledger, environment: dict[str, str], size: str) -> None:
        """`size` is that of the longest jobs that the worker takes: `small` or `long`."""
        super().__init__("worker", [], environment)
        self._size = size
        self._ledger = ledger
        self._name = ""

    def start(self) -> None:
        self._name = f"{_MACHINE}.{new_id()}"
        self.command = python_module("gridsolve.service.jobs.worker", self._name, self._size)
        super().start()

    def ended(self, crashed: bool) -> None:
        # Only a short cut: the worker's lease and registration would also run out by themselves.
        with suppress(RedisError):
            self._ledger.run("revoke_worker", self._name, int(crashed))


class Supervisor:
    def __init__(self, settings: Settings, runtime_dir: Path, listener: socket.socket | None = None) -> None:
        """With a `listener` it runs the API on that, beside the workers."""
        self._drain_s = settings.drain_s
        ledger = _connect(settings.redis_url)
        for warning in settings.warnings:
            log.warning("a setting is unsafe", extra={"cause": warning})
        self._sweeper = Sweeper(ledger)
        environment = _child_environment(settings, runtime_dir)
        sizes = ["long"] * settings.workers
        if settings.workers:
            sizes += ["small"] * settings.small_workers
        self._children: list[Child] = [WorkerProcess(ledger, environment, size) for size in sizes]
        if listener:
            self._children.append(ApiProcess(listener, environment))
        self._stop_signals = 0

    def run(self, server: Child | None = None) -> None:
        """Keep the processes running until SIGTERM or Ctrl-C, and then drain them.

        Whoever started the `server` stops it.
        """
        for stop_signal in (signal.SIGTERM, signal.SIGINT, signal.SIGHUP):
            if stop_signal != signal.SIGHUP or signal.getsignal(stop_signal) != signal.SIG_IGN:  # nohup
                signal.signal(stop_signal, self._note_signal)
        next_sweep = 0.0
        try:
            while not self._stop_signals:
                for child in filter(None, [server, *self._children]):
                    child.keep_running()
                if time.monotonic() >= next_sweep:
                    self._sweeper.sweep()
                    next_sweep = time.monotonic() + _SWEEP_INTERVAL_S
                time.sleep(_TICK_S)
        finally:
            self._drain(self._children)

    def _note_signal(self, *_: object) -> None:
        self._stop_signals += 1

    def _drain(self, children: Sequence[Child]) -> None:
        """Ask the processes to stop, and wait for them.

        What does not end in time is killed, and its task goes back to the queue.
        """
        log.info("draining")
        for child in children:
            child.ask_to_stop()
        deadline = time.monotonic() + self._drain_s
        # `make` passes a signal on that the terminal has sent too, so only a later one means "at once".
        time.sleep(_TICK_S)
        self._stop_signals = 0
        while any(child.is_running for child in children) and time.monotonic() < deadline and not self._stop_signals:
            time.sleep(_TICK_S)
        for child in children:
            child.stop()


def require_local_worker(redis_url: str) -> None:
    try:
        names = ready_workers(_ledger_at(redis_url))
    except RedisError as error:
        raise StartupError(describe_outage(error)) from None
    if not any(name.rpartition(".")[0] == _MACHINE for name in names):
        raise StartupError("no worker on this machine is ready")


def _ledger_at(url: str) -> Ledger:
    try:
        ledger = Ledger(url)
        ledger.redis.connection_pool.make_connection()  # which is where an unknown parameter shows
    except (ValueError, TypeError):
        schemes = "redis://, rediss://, unix:// or redis+sentinel://"
        raise StartupError(f"{name_of('redis_url')} must be a {schemes} address") from None
    return ledger


def _connect(url: str) -> Ledger:
    """Refuse a Redis that can never work. One that is merely away is waited for."""
    ledger = _ledger_at(url)
    try:
        for warning in examine(ledger.redis):
            log.warning("this Redis can lose accepted jobs", extra={"cause": warning})
    except RedisError as error:
        if is_lasting(error):
            raise StartupError(f"{describe_outage(error)} Check {name_of('redis_url')}.") from None
    return ledger
