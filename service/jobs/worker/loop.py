"""The rq worker.

It keeps rq's queues, loop and registry of workers. rq's bookkeeping of each job is replaced by the ledger's,
which survives a kill at any point and costs two fsyncs instead of a dozen.
"""

import logging
import time
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from itertools import chain
from typing import Any, TypeVar

from redis import RedisError
from rq import Queue, SimpleWorker
from rq.serializers import JSONSerializer
from rq.utils import now

from gridsolve.service.jobs.cache import Cache
from gridsolve.service.jobs.kernels import Kernels
from gridsolve.service.jobs.store.diagnosis import describe_outage
from gridsolve.service.jobs.store.ledger import Ledger
from gridsolve.service.jobs.store.networks import NetworkStore
from gridsolve.service.jobs.store.tasks import Failure, Part, Plan, Success, Task, Tasks
from gridsolve.service.jobs.worker.runner import Runner, compute
from gridsolve.service.jobs.worker.watchdog import Interrupted, Watchdog
from gridsolve.service.settings import MEGABYTE, Settings

log = logging.getLogger("gridsolve.service.jobs.worker")
T = TypeVar("T")

# An idle worker looks this often whether it is to stop, and whether there is work whose bell it has missed.
_IDLE_S = 1
_RETRY_S = 0.2
_REGISTRATION_S = 10
_OUTCOME_NAMES = {Part: "part", Plan: "plan", Failure: "failed", Success: "succeeded"}


class Worker(SimpleWorker):
    """A worker process.

    It solves in its own process, without forking, so that its kernels and prepared networks stay warm.
    """

    def __init__(self, name: str, settings: Settings, kernels: Kernels, small_only: bool = False) -> None:
        self._ledger = ledger = Ledger(settings.redis_url)
        self._sizes = ("small",) if small_only else ("small", "long")
        queues = [ledger.queues[size] for size in self._sizes]
        super().__init__(queues, name, connection=ledger.redis, serializer=JSONSerializer, prepare_for_work=False)
        self._tasks = Tasks(ledger)
        self._runner = Runner(self._tasks, NetworkStore(ledger, settings), Cache(settings.cache_mb * MEGABYTE))
        self._watchdog = Watchdog(self._tasks, self._announce, small_only)
        self._kernels = kernels
        self._outcomes: Counter[str] = Counter()

    def dequeue_job_and_maintain_ttl(self, *_: Any, **__: Any) -> tuple[Any, Queue] | None:
        """rq's loop hands the task to `execute_job`. A stop is only a flag, as an exception could strand the task."""
        while not self._stop_requested:
            self._kernels.catch_up()
            if task := self._insist(self._claim_or_wait):
                return task, self.queues[0]
        return None

    def _claim_or_wait(self) -> Task | None:
        claim = self._tasks.claim(self.name, self._sizes, self._kernels.missing)
        self._state = "suspended" if claim.suspended else "idle"
        if claim.awaited:
            self._kernels.hurry(claim.awaited)
        if claim.task:
            return claim.task
        if claim.suspended:
            time.sleep(_RETRY_S)
        else:
            self._tasks.wait_for_work(self._sizes, _RETRY_S if claim.awaited else _IDLE_S)
        return None

    def execute_job(self, task: Any, queue: Queue) -> None:
        """Run a claimed task. Nothing that an entry of the queue names is ever imported or called."""
        self._state = "busy"
        try:
            with self._watchdog.watching(task):
                self._perform(task)
        except Interrupted:
            log.info("task stopped", extra={"job_id": task.job_id, "task": task.number})
        self._state = "idle"

    def _perform(self, task: Task) -> None:
        inputs = self._insist(lambda: self._runner.fetch(task))
        if inputs is None:
            return
        log.debug("task started", extra={"job_id": task.job_id, "task": task.number})
        try:
            with self._watchdog.interruptible():
                outcome = compute(task, inputs)
            running_s = task.running_s
            if not isinstance(outcome, Part | Plan):
                self._insist(lambda: self._tasks.let_predecessor_end(task))
            self._insist(lambda: self._tasks.report(task, outcome, running_s))
        finally:
            self._runner.remember(task, inputs.job)
        name = _OUTCOME_NAMES[type(outcome)]
        self._outcomes[name] += 1
        facts = {"job_id": task.job_id, "task": task.number, "outcome": name, "duration_s": round(running_s, 6)}
        log.log(logging.DEBUG if name in ("part", "plan") else logging.INFO, "task ended", extra=facts)

    def _insist(self, action: Callable[[], T]) -> T | None:
        """Repeat an action until Redis is back. A stopping worker gives up, and its lease hands the task on."""
        has_warned = False
        while True:
            try:
                return action()
            except RedisError as error:
                if self._stop_requested:
                    return None
                if not has_warned:
                    log.warning("waiting for Redis", extra={"cause": describe_outage(error)})
                    has_warned = True
                time.sleep(_RETRY_S)

    def bootstrap(self, *_: Any, **__: Any) -> None:
        self.birth_date = now()
        self._state = "idle"
        with suppress(RedisError):
            self._announce()
        self._watchdog.start()
        log.info("worker ready", extra={"worker": self.name})

    def _announce(self) -> None:
        """Register in full each time, so that a worker outlives a Redis that has forgotten it."""
        self.last_heartbeat = now()
        facts = {name: value for name, value in self.serialize().items() if value is not None}
        counts = {"successful_job_count": self._outcomes["succeeded"], "failed_job_count": self._outcomes["failed"]}
        fields = chain.from_iterable((facts | counts | {"state": self._state}).items())
        self._ledger.run("announce", self.key, _REGISTRATION_S, " ".join(self._sizes), *fields)

    def request_stop(self, *_: Any) -> None:
        self._stop_requested = True

    def teardown(self) -> None:
        self._watchdog.stop()

    def heartbeat(self, *_: Any, **__: Any) -> None:
        """The watchdog does this."""

    def run_maintenance_tasks(self) -> None:
        """The supervisor does this."""

    def check_for_suspension(self, burst: bool) -> None:
        """Each claim does this. rq's own check would end the worker when Redis is away."""
