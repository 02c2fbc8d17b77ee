"""A thread beside the solve that renews its lease, and stops it when its job has ended."""

import faulthandler
import logging
import os
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from redis import RedisError

from gridsolve.service.jobs.store.tasks import Task, Tasks

log = logging.getLogger(__name__)

_TICK_S = 0.25
_TICKS_PER_ANNOUNCEMENT = 8
# A solve that outlasts the signal by this long is in compiled code or has swallowed it, and only an exit stops it.
_STOP_GRACE_S = 1.25
# If even this thread cannot run for so long, the interpreter is stuck, and faulthandler ends the process.
_STUCK_S = 120
# On the worker for small jobs, a task that has computed for this long makes way for the next small job.
_SMALL_JOB_CPU_S = 0.7


class Interrupted(BaseException):
    """This is raised into a solve to stop it. It is not an `Exception`, so that nothing on the way up swallows it."""


class Watchdog:
    """A thread that watches over a worker's task. Make it in the main thread, which is the one that it interrupts."""

    def __init__(self, tasks: Tasks, announce: Callable[[], None], small_only: bool = False) -> None:
        self._tasks = tasks
        self._announce = announce
        self._small_only = small_only
        self._task: Task | None = None
        self._cpu_at_start_s = 0.0
        self._unwanted: Task | None = None
        self._interruptible = False
        self._stopped = threading.Event()
        self._thread = threading.Thread(target=self._watch, name="watchdog", daemon=True)
        signal.signal(signal.SIGUSR1, self._interrupt)

    def start(self) -> None:
        self._thread.start()

    def stop(self) -> None:
        self._stopped.set()
        self._thread.join()

    @contextmanager
    def watching(self, task: Task) -> Iterator[None]:
        self._cpu_at_start_s = time.process_time()
        self._task = task
        try:
            yield
        finally:
            self._task = None
            self._interruptible = False

    @contextmanager
    def interruptible(self) -> Iterator[None]:
        self._interruptible = True
        try:
            self._interrupt()
            yield
        finally:
            self._interruptible = False

    def _interrupt(self, *_: object) -> None:
        # The signal may arrive late, when the next task has begun.
        if self._interruptible and self._task is self._unwanted:
            raise Interrupted

    def _watch(self) -> None:
        ticks = 0
        while not self._stopped.wait(_TICK_S):
            ticks += 1
            faulthandler.dump_traceback_later(_STUCK_S, exit=True)
            with suppress(RedisError):
                task = self._task
                if task and task.running_s > _TICK_S and not self._may_go_on(task):
                    self._stop_task(task)
                if ticks % _TICKS_PER_ANNOUNCEMENT == 0:
                    self._announce()

    def _may_go_on(self, task: Task) -> bool:
        is_overlong = self._small_only and time.process_time() - self._cpu_at_start_s > _SMALL_JOB_CPU_S
        if is_overlong and self._interruptible and self._tasks.make_way(task):
            log.info("job moved to the long queue", extra={"job_id": task.job_id})
            return False
        return self._tasks.renew(task)

    def _stop_task(self, task: Task) -> None:
        self._unwanted = task
        os.kill(os.getpid(), signal.SIGUSR1)
        deadline = time.monotonic() + _STOP_GRACE_S
        while self._task is task and self._interruptible:
            if time.monotonic() > deadline:
                log.warning("exiting to stop a solve", extra={"job_id": task.job_id})
                os._exit(1)
            time.sleep(0.02)
