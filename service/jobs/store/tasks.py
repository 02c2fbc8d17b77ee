"""Jobs as workers see them: tasks to claim under a lease, and outcomes to report."""

import time
from dataclasses import dataclass, field
from typing import Literal

import zstandard

from service.jobs.store.ledger import Ledger, key

_WORTH_THREADS_BYTES = 4_000_000


@dataclass(frozen=True)
class Task:
    """A whole job if `parts` is 1. Otherwise the part `number` of a batch or, after the last, their merge."""

    job_id: str
    lease: bytes
    number: int
    parts: int
    digest: str
    claimed_at: float = field(default_factory=time.monotonic)

    @property
    def is_merge(self) -> bool:
        return self.number == self.parts

    @property
    def running_s(self) -> float:
        return time.monotonic() - self.claimed_at


@dataclass(frozen=True)
class Outcome:
    kind: Literal["part", "succeeded", "failed"]
    json: bytes


def _compressed(json: bytes) -> bytes:
    return zstandard.ZstdCompressor(level=1, threads=2 if len(json) > _WORTH_THREADS_BYTES else 0).compress(json)


class Tasks:
    def __init__(self, ledger: Ledger) -> None:
        self._ledger = ledger

    def claim(self, job_id: str, worker_name: str) -> Task | None:
        """The next task of a dequeued job, unless it has ended or gives way to a smaller one."""
        if claimed := self._ledger.run("claim", job_id, worker_name):
            lease, number, parts, digest = claimed
            return Task(job_id, lease, number, parts, digest.decode())
        return None

    def request_json(self, task: Task) -> bytes | None:
        return self._ledger.redis.hget(key("job", task.job_id), "request")

    def parts_json(self, task: Task) -> list[bytes | None]:
        return self._ledger.redis.hmget(key("job", task.job_id, "parts"), list(range(task.parts)))

    def renew(self, task: Task) -> bool:
        """Extend the lease. False if the job was cancelled, ran out of time or has otherwise ended."""
        return bool(self._ledger.run("renew", task.lease, task.running_s))

    def report(self, task: Task, outcome: Outcome, running_s: float) -> None:
        # A result shrinks to a quarter in less time than the rest would take to reach the disk.
        stored = _compressed(outcome.json) if outcome.kind == "succeeded" else outcome.json
        self._ledger.run("report", task.lease, running_s, outcome.kind, stored)
