"""The rq worker.

It keeps rq's queue, loop and registry of workers. rq's bookkeeping of each job is replaced by the ledger's,
which survives a kill at any point and costs two fsyncs instead of a dozen.
"""

import logging
import time
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from itertools import chain
from typing import Any, TypeVar

from redis import OutOfMemoryError, RedisError
from rq import Queue, SimpleWorker
from rq.exceptions import DequeueTimeout
from rq.job import Job
from rq.serializers import JSONSerializer
from rq.suspension import WORKERS_SUSPENDED
from rq.utils import now
from rq.worker_registration import WORKERS_BY_QUEUE_KEY

from gridsolve.service.jobs.cache import Cache
from gridsolve.service.jobs.kernels import Kernels
from gridsolve.service.jobs.store.diagnosis import describe_outage
from gridsolve.service.jobs.store.ledger import Ledger
from gridsolve.service.jobs.store.networks import NetworkStore
from gridsolve.service.jobs.store.tasks import NotCompiled, Task, Tasks
from gridsolve.service.jobs.worker.runner import Runner, compute
from gridsolve.service.jobs.worker.watchdog import Interrupted, Watchdog
from gridsolve.service.settings import MEGABYTE, Settings

log = logging.getLogger("service.jobs.worker")
T = TypeVar("T")

# A stop is a flag that the loop reads between dequeues. An exception could strand a job just dequeued.
_DEQUEUE_S = 1
_RETRY_S = 0.2
_REGISTRATION_S = 10


class Worker(SimpleWorker):
    """Solves in its own process, without forking, so that its kernels and prepared networks stay warm."""

    def __init__(self, name: str, settings: Settings, kernels: Kernels) -> None:
        self._ledger = ledger = Ledger(settings.redis_url)
        super().__init__(
            [ledger.queue], name, connection=ledger.redis, serializer=JSONSerializer, prepare_for_work=False
        )
        self._tasks = Tasks(ledger)
        self._runner = Runner(self._tasks, NetworkStore(ledger, settings), Cache(settings.cache_mb * MEGABYTE))
        self._watchdog = Watchdog(self._tasks, self._announce)
        self._kernels = kernels
        self._postponed: set[str] = set()
        self._outcomes: Counter[str] = Counter()

    def execute_job(self, job: Job, queue: Queue) -> None:
        """Only the job's id is used: nothing that the queue names is ever imported or called."""
        if (task := self._claim(job.id)) is None:
            return
        self._state = "busy"
        try:
            with self._watchdog.watching(task):
                self._perform(task)
        except Interrupted:
            log.info("task stopped", extra={"job_id": task.job_id, "task": task.number})
        self._state = "idle"

    def _claim(self, job_id: str) -> Task | None:
        try:
            return self._insist(lambda: self._tasks.claim(job_id, self.name, self._kernels.missing))
        except NotCompiled as refusal:
            self._kernels.hurry(refusal.calculation)
        # The jobs behind it get their turn at once. Only a whole round of the queue is followed by a pause.
        if job_id in self._postponed:
            self._postponed.clear()
            time.sleep(_RETRY_S)
        self._postponed.add(job_id)
        return None

    def _perform(self, task: Task) -> None:
        inputs = self._insist(lambda: self._runner.fetch(task))
        if inputs is None:
            return
        log.debug("task started", extra={"job_id": task.job_id, "task": task.number})
        with self._watchdog.interruptible():
            outcome = compute(task, inputs)
        running_s = task.running_s
        self._insist(lambda: self._tasks.report(task, outcome, running_s))
        self._runner.remember(task, inputs.job)
        self._outcomes[outcome.kind] += 1
        facts = {"job_id": task.job_id, "task": task.number, "outcome": outcome.kind, "duration_s": round(running_s, 6)}
        log.log(logging.DEBUG if outcome.kind == "part" else logging.INFO, "task ended", extra=facts)

    def dequeue_job_and_maintain_ttl(self, *_: Any, **__: Any) -> tuple[Job, Queue] | None:
        while not self._stop_requested:
            self._kernels.catch_up()
            with suppress(DequeueTimeout):
                if job_id := self._insist(self._dequeue):
                    return Job(job_id.decode(), self.connection, serializer=JSONSerializer), self._ledger.queue
        return None

    def _dequeue(self) -> bytes | None:
        self._state = "suspended" if self.connection.exists(WORKERS_SUSPENDED) else "idle"
        if self._state == "idle":
            try:
                return Queue.lmove(self.connection, self._ledger.queue.key, _DEQUEUE_S)[1]
            except OutOfMemoryError:
                if job_id := self._ledger.run("dequeue"):
                    return job_id
        time.sleep(_RETRY_S)
        return None

    def _insist(self, step: Callable[[], T]) -> T | None:
        """Repeat a step until Redis is back. A stopping worker gives up, and its lease hands the task on."""
        warned = False
        while True:
            try:
                return step()
            except RedisError as error:
                if self._stop_requested:
                    return None
                if not warned:
                    log.warning("waiting for Redis", extra={"cause": describe_outage(error)})
                    warned = True
                time.sleep(_RETRY_S)

    def bootstrap(self, *_: Any, **__: Any) -> None:
        self.birth_date, self._state = now(), "idle"
        with suppress(RedisError):
            self._announce()
        self._watchdog.start()
        log.info("worker ready", extra={"worker": self.name})

    def _announce(self) -> None:
        """Register anew each time, so that a worker outlives a Redis that has forgotten it."""
        self.last_heartbeat = now()
        facts = {name: value for name, value in self.serialize().items() if value is not None}
        registries = (self.redis_workers_keys, WORKERS_BY_QUEUE_KEY % self._ledger.queue.name)
        counts = {"successful_job_count": self._outcomes["succeeded"], "failed_job_count": self._outcomes["failed"]}
        fields = chain.from_iterable((facts | counts | {"state": self._state}).items())
        self._ledger.run("announce", self.key, _REGISTRATION_S, *registries, *fields)

    def request_stop(self, *_: Any) -> None:
        self._stop_requested = True

    def teardown(self) -> None:
        self._watchdog.stop()

    def heartbeat(self, *_: Any, **__: Any) -> None:
        """Left to the watchdog."""

    def run_maintenance_tasks(self) -> None:
        """Left to the supervisor."""

    def check_for_suspension(self, burst: bool) -> None:
        """Left to `_dequeue`: rq's check ends the worker when Redis is away."""
