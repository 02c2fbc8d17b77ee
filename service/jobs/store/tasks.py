"""Jobs as workers see them: tasks to claim under a lease, and outcomes to report."""

import time
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal

from gridsolve.service.jobs.store.compression import expanded
from gridsolve.service.jobs.store.jobs import JobGone, read_arrays
from gridsolve.service.jobs.store.ledger import Ledger, key


@dataclass
class Task:
    """A whole job if `parts` is 1. Otherwise the part `number` of a batch or, after the last, their merge."""

    job_id: str
    lease: bytes
    number: int
    parts: int
    digest: str
    claimed_at: float = field(default_factory=time.monotonic)
    progress: float = 0.0

    def note_progress(self, share: float) -> None:
        self.progress = float(share)

    @property
    def is_merge(self) -> bool:
        return self.number == self.parts

    @property
    def running_s(self) -> float:
        return time.monotonic() - self.claimed_at


@dataclass(frozen=True)
class Outcome:
    kind: Literal["part", "succeeded", "failed"]
    data: bytes  # as it is to be stored


class NotCompiled(Exception):
    """The job is back in the queue, since the worker lacks the kernels of its calculation."""

    def __init__(self, calculation: str) -> None:
        super().__init__(calculation)
        self.calculation = calculation


def _present(stored: bytes | None) -> bytes:
    if stored is None:
        raise JobGone
    return expanded(stored)


class Tasks:
    """What reads a task's inputs raises `JobGone` if they have been removed."""

    def __init__(self, ledger: Ledger) -> None:
        self._ledger = ledger

    def claim(self, job_id: str, worker_name: str, uncompiled: Sequence[str] = ()) -> Task | None:
        """The next task of a dequeued job, unless it has ended, gives way to a smaller one, or rq is suspended."""
        match self._ledger.run("claim", job_id, worker_name, " ".join(uncompiled)):
            case [lease, number, parts, digest]:
                return Task(job_id, lease, number, parts, digest.decode())
            case bytes(calculation):
                raise NotCompiled(calculation.decode())
        return None

    def request_json(self, task: Task) -> bytes:
        return _present(self._ledger.redis.hget(key("job", task.job_id), "request"))

    def arrays(self, task: Task, start: int, stop: int) -> bytes:
        return read_arrays(self._ledger, task.job_id, start, stop)

    def parts(self, task: Task, numbers: Sequence[int]) -> list[bytes]:
        stored = self._ledger.redis.hmget(key("job", task.job_id, "parts"), list(numbers)) if numbers else []
        return list(map(_present, stored))

    def renew(self, task: Task) -> bool:
        """Extend the lease. False if the job was cancelled, ran out of time or has otherwise ended."""
        return bool(self._ledger.run("renew", task.lease, task.running_s, task.progress))

    def report(self, task: Task, outcome: Outcome, running_s: float) -> None:
        self._ledger.run("report", task.lease, running_s, outcome.kind, outcome.data)
