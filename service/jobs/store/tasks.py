"""Jobs as workers see them: tasks to claim under a lease, and outcomes to report."""

import secrets
import time
from collections.abc import Sequence
from dataclasses import dataclass, field

import orjson

from gridsolve.service.jobs.store.compression import compressed, expanded
from gridsolve.service.jobs.store.jobs import read_arrays
from gridsolve.service.jobs.store.ledger import JobGone, Ledger, key
from gridsolve.service.jobs.store.records import Submission
from gridsolve.service.jobs.store.results import SLICE_BYTES, ResultStore, location_of
from gridsolve.service.results.contents import Contents

# A result up to this size travels with its report, which saves a write to the disk.
_SHORT_RESULT_BYTES = 1 << 16
_PREDECESSOR_WAIT_MS = 500


@dataclass
class Task:
    """A whole job if `parts` is 1. Otherwise it is the part `number` of a batch or, after the last, their merge."""

    job_id: str
    lease: str
    attempt: str
    number: int
    parts: int
    digest: str
    is_named: bool
    predecessor_id: str
    is_unplanned: bool = False  # it is the first task of a job that has waited for its `from_job`
    max_result_values: int | None = None
    claimed_at: float = field(default_factory=time.monotonic)
    told_s: float = 0.0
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
class Claim:
    """What a worker gets when it asks for work. `awaited` is a calculation whose job waits for its kernels."""

    task: Task | None = None
    awaited: str | None = None
    suspended: bool = False


@dataclass(frozen=True)
class Part:
    data: bytes


@dataclass(frozen=True)
class Failure:
    error_json: bytes


@dataclass(frozen=True)
class Success:
    """A result as it is to be stored. `alarms` has a line of JSON for each, if the job is to have `changes`."""

    contents: Contents
    data: bytes | bytearray
    alarms: bytes | None = None
    handover: bytes = b""


@dataclass(frozen=True)
class Plan:
    """The outcome of an unplanned task: its job as it would have been submitted, had its network been known."""

    submission: Submission


Outcome = Part | Failure | Success | Plan


def _present(stored: bytes | None) -> bytes:
    if stored is None:
        raise JobGone
    return expanded(stored)


class Tasks:
    """A worker's side of the store. What reads a task's inputs raises `JobGone` if they have been removed."""

    def __init__(self, ledger: Ledger) -> None:
        self._ledger = ledger
        self._redis = ledger.redis
        self._results = ResultStore(ledger)

    def claim(self, worker_name: str, sizes: Sequence[str], uncompiled: Sequence[str] = ()) -> Claim:
        """The task whose turn it is, among the jobs of these sizes."""
        attempt = secrets.token_hex(8)
        answer = orjson.loads(self._ledger.run("claim", worker_name, attempt, " ".join(sizes), " ".join(uncompiled)))
        if "task" in answer:
            answer["task"] = Task(attempt=attempt, **answer["task"])
        return Claim(**answer)

    def wait_for_work(self, sizes: Sequence[str], longest_s: float) -> None:
        self._redis.blpop([key("bell", size) for size in sizes], longest_s)

    def request_json(self, task: Task) -> bytes:
        return _present(self._redis.hget(key("job", task.job_id), "request"))

    def first_job(self, task: Task) -> tuple[bytes, bytes]:
        """For an unplanned task: the request and the handover of its `from_job`."""
        request, handover = self._redis.hmget(key("job", task.job_id), "first_request", "first_handover")
        return _present(request), handover

    def arrays(self, task: Task, start: int, stop: int) -> bytes:
        return read_arrays(self._ledger, task.job_id, start, stop)

    def parts(self, task: Task, numbers: Sequence[int]) -> list[bytes]:
        """The finished parts. They are read slice by slice, since together they are as large as the result."""
        stored = key("job", task.job_id, "parts")
        parts = []
        for number in numbers:
            first_slice, later_fields = self._redis.hmget(stored, number, f"{number}:later")
            slices = [first_slice, *(self._redis.hget(stored, name) for name in (later_fields or b"").split())]
            parts.append(_present(None if None in slices else b"".join(slices)))
        return parts

    def renew(self, task: Task) -> bool:
        """Extend the lease. False if the job was cancelled, ran out of time or has otherwise ended."""
        return bool(self._ledger.run("renew", task.lease, *self._times(task, task.running_s), task.progress))

    def make_way(self, task: Task) -> bool:
        """Hand the task to the workers for long jobs, if a small job is waiting. True if it was handed on."""
        return bool(self._ledger.run("make_way", task.lease))

    def let_predecessor_end(self, task: Task) -> None:
        """Wait a moment for the job before this one of its name.

        Jobs of one name that run side by side should end in their order, so that `changes` is final at once.
        """
        if task.predecessor_id and self._redis.zscore(key("active"), task.predecessor_id) is not None:
            self._redis.xread({key("job", task.predecessor_id, "ended"): 0}, block=_PREDECESSOR_WAIT_MS)

    def report(self, task: Task, outcome: Outcome, running_s: float) -> None:
        """Store a task's outcome. This may be repeated if its answer is lost."""
        lease_and_times = (task.lease, *self._times(task, running_s))
        match outcome:
            case Part():
                self._ledger.run("report_part", *lease_and_times, *self._part_arguments(task, outcome.data))
            case Failure():
                self._ledger.run("report_failure", *lease_and_times, outcome.error_json)
            case Plan(submission):
                documents = compressed(submission.request.outline), submission.network.data
                self._ledger.run("report_plan", *lease_and_times, orjson.dumps(submission.plan()), *documents)
            case Success():
                self._ledger.run("report_result", *lease_and_times, *self._result_arguments(task, outcome))

    def _part_arguments(self, task: Task, data: bytes) -> tuple[bytes, int]:
        later_starts = range(SLICE_BYTES, len(data), SLICE_BYTES)
        for number, start in enumerate(later_starts, start=1):
            self._ledger.run("set_part_slice", task.lease, number, data[start : start + SLICE_BYTES])
        return data[:SLICE_BYTES], len(later_starts)

    def _result_arguments(self, task: Task, success: Success) -> list[bytes | int]:
        arguments: list[bytes | int] = [orjson.dumps(success.contents)]
        if len(success.data) <= _SHORT_RESULT_BYTES:
            arguments += [1, bytes(success.data)]
        else:
            arguments += [self._results.set_slices(location_of(task.job_id, task.attempt), success.data), b""]
        arguments.append(success.handover)
        if success.alarms is not None:
            arguments.append(success.alarms)
        return arguments

    def _times(self, task: Task, running_s: float) -> tuple[float, float]:
        """The seconds that the task has run, and those of them that the store has not yet been told of."""
        new_s = max(running_s - task.told_s, 0.0)
        task.told_s += new_s
        return running_s, new_s
