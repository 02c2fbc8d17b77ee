"""Jobs as their owners see them: submit, read, wait, list, cancel, delete."""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from itertools import islice
from typing import Any

import orjson
from redis import RedisError

from gridsolve.service.jobs.store.compression import compressed, expanded
from gridsolve.service.jobs.store.ledger import SHOWN_FIELDS, JobGone, Ledger, LimitReached, id_suffix, key
from gridsolve.service.jobs.store.networks import NetworkGone
from gridsolve.service.jobs.store.packing import digest_of, with_arrays
from gridsolve.service.jobs.store.records import Idempotency, Job, Submission
from gridsolve.service.settings import MEGABYTE, Settings

# A long poll blocks in Redis for this long at a time, then looks whether it should give up.
_WAIT_SLICE_S = 1.0
# Its first slice is just long enough for a small job, which is then read only once.
_FIRST_SLICE_S = 0.05
_UNCLAIMED_ARRAYS_S = 60


class KeyReused(Exception):
    """The idempotency key belongs to a job with another request."""


@dataclass(frozen=True)
class JobFilter:
    status: str | None = None
    calculation: str | None = None
    name: str | None = None
    network_id: str | None = None

    def index(self, owner: str) -> str:
        if self.name is not None:
            return name_key(owner, self.name, "all")
        if self.network_id is not None:
            return key("owner", owner, "on", self.network_id)
        return key("owner", owner, "jobs", self.status or "*", self.calculation or "*")

    def admits(self, job: Job) -> bool:
        return all(wanted in (None, getattr(job, name)) for name, wanted in vars(self).items())


def name_key(owner: str, name: str, which: str) -> str:
    """The key of one of the indexes of a job name."""
    return key("owner", owner, "name", digest_of(name.encode()), which)


def read_arrays(ledger: Ledger, job_id: str, start: int, stop: int) -> bytes:
    data = ledger.redis.getrange(key("job", job_id, "arrays"), start, stop - 1)
    if len(data) != stop - start:
        raise JobGone
    return data


class JobStore:
    def __init__(self, ledger: Ledger, settings: Settings) -> None:
        self._ledger = ledger
        self._redis = ledger.redis
        self._settings = settings

    def submit(self, owner: str, submission: Submission, idempotency: Idempotency) -> str:
        """Store and queue a job, and return its id once it is on disk.

        If the idempotency key has been seen, the id is the earlier job's.
        """
        suffix = id_suffix()
        header = {"id_suffix": suffix, "owner": owner, **vars(idempotency), **self._header(submission)}
        if submission.request.arrays:
            self._redis.set(key("arrays", suffix), submission.request.arrays, ex=_UNCLAIMED_ARRAYS_S)
        documents = orjson.dumps(header), compressed(submission.request.outline), submission.network.data
        verdict, accepted_id = self._ledger.run("submit", *documents, *self._ledger.rq_fields(submission.calculation))
        match verdict:
            case b"key_reused":
                raise KeyReused
            case b"network_gone":
                raise NetworkGone
            case b"job_gone":
                raise JobGone
            case b"queue_full":
                raise LimitReached("max_queued_jobs")
            case b"storage_full":
                raise LimitReached("max_stored_mb")
        return accepted_id.decode()

    def _header(self, submission: Submission) -> dict[str, Any]:
        return {
            "calculation": submission.calculation,
            **submission.plan(),
            "network_id": submission.network_id or "",
            "from_job": submission.from_job or "",
            "stage": "waiting" if submission.is_waiting else "",
            "origin_network_id": submission.origin_network_id or "",
            "name": submission.name or "",
            "name_key": digest_of(submission.name.encode()) if submission.name else "",
            "meta": "" if submission.meta is None else orjson.dumps(submission.meta).decode(),
            "keep_last": submission.keep_last or "",
            "stale_after_s": str(submission.stale_after_s or ""),
            "callback_url": submission.callback_url or "",
            "callback_on": submission.callback_on or "",
            "callback": "pending" if submission.callback_url else "",
            "array_bytes": len(submission.request.arrays),
            "timeout_s": f"{self._settings.job_timeout_s:g}",
            "ttl_s": self._settings.result_ttl_s,
            "max_result_values": self._settings.max_result_values,
            "max_active": self._settings.max_queued_jobs,
            "max_bytes": self._settings.max_stored_mb * MEGABYTE,
        }

    def find_repeated(self, owner: str, idempotency: Idempotency) -> str | None:
        """The id of the job that this very request has already made."""
        if not idempotency.key or not (job_id := self._redis.get(key("owner", owner, "key", idempotency.key))):
            return None
        if not (fingerprint := self._redis.hget(key("job", job_id.decode()), "fingerprint")):
            return None
        if fingerprint.decode() != idempotency.fingerprint:
            raise KeyReused
        return job_id.decode()

    def get(self, owner: str, job_id: str, *, awaited: bool = False) -> Job | None:
        """The job, if it is this owner's. One that is `awaited` is found even if `keep_last` has just removed it."""
        places = [key("job", job_id)]
        if awaited:
            places.append(key("job", job_id, "superseded"))
        for place in places:
            record = dict(zip(SHOWN_FIELDS, self._redis.hmget(place, SHOWN_FIELDS), strict=True))
            if record["owner"] == owner.encode():
                return Job.of(job_id, record, self._ledger.now_s)
        return None

    def age_s(self, job: Job) -> float:
        """The time since the job was created, by the store's clock."""
        return max(self._ledger.now_s() - job.created_at.timestamp(), 0.0)

    def request(self, job_id: str, *, with_profiles: bool = True) -> tuple[dict[str, Any] | None, str]:
        """The stored request and the digest of its network. A job that ended under format 1 has no request."""
        stored, digest = self._redis.hmget(key("job", job_id), "request", "digest")
        if digest is None:
            raise JobGone
        request = stored and orjson.loads(expanded(stored))
        if request and with_profiles:
            request = with_arrays(request, partial(read_arrays, self._ledger, job_id))
        return request, digest.decode()

    def handover(self, job_id: str) -> bytes | None:
        """What a job that has succeeded keeps for its solved network, if it has one."""
        status, handover = self._redis.hmget(key("job", job_id), "status", "handover")
        if status is None:
            raise JobGone
        return handover

    def origin_network_id(self, job_id: str) -> str | None:
        """The stored network that a job ran on, or that the first job of its chain did."""
        found = self._redis.hmget(key("job", job_id), "network_id", "origin_network_id")
        return next((each.decode() for each in found if each), None)

    def wait(self, owner: str, job_id: str, wait_s: float, give_up: Callable[[], bool]) -> Job | None:
        """The job as soon as it has ended, or as it was last seen after `wait_s`."""
        deadline = time.monotonic() + wait_s
        job = self._get_after(owner, job_id, min(wait_s, _FIRST_SLICE_S))
        # A refusal now would hide the id of a job that is accepted, and its owner would submit it again.
        with suppress(RedisError):
            while job and not job.has_ended and (left_s := deadline - time.monotonic()) > 0 and not give_up():
                job = self._get_after(owner, job_id, min(left_s, _WAIT_SLICE_S))
        return job

    def _get_after(self, owner: str, job_id: str, slice_s: float) -> Job | None:
        if slice_s:
            self._redis.xread({key("job", job_id, "ended"): 0}, block=math.ceil(slice_s * 1000))
        return self.get(owner, job_id, awaited=True)

    def latest_id(self, owner: str, name: str, after: str, wait_s: float, give_up: Callable[[], bool]) -> str | None:
        """The newest job of that name that succeeded or failed. Waits while that is `after`, or there is none."""
        deadline = time.monotonic() + wait_s
        news = name_key(owner, name, "news")
        last_entry = 0
        latest = self._latest_id(owner, name)
        while latest in (None, after) and (left_s := deadline - time.monotonic()) > 0 and not give_up():
            block_ms = math.ceil(min(left_s, _WAIT_SLICE_S) * 1000)
            for _, entries in self._redis.xread({news: last_entry}, block=block_ms):
                last_entry = entries[-1][0]
                latest = self._latest_id(owner, name)
        # A removal is no news, but it may have happened meanwhile.
        return self._latest_id(owner, name) if wait_s and latest == after else latest

    def _latest_id(self, owner: str, name: str) -> str | None:
        return next(iter(self._ledger.newest_ids(name_key(owner, name, "answered"), None, 1)), None)

    def page(self, owner: str, wanted: JobFilter, cursor: str | None, limit: int) -> tuple[list[Job], str | None]:
        """The newest jobs before `cursor`, and the cursor of the next page."""
        ids = self._ids(wanted.index(owner), cursor, limit + 1)
        jobs = (self.get(owner, job_id) for job_id in ids)
        # An index serves some of the filters, and a job may have moved on since it was read.
        found = list(islice((job for job in jobs if job and wanted.admits(job)), limit + 1))
        return found[:limit], found[limit - 1].id if len(found) > limit else None

    def _ids(self, index: str, cursor: str | None, at_a_time: int) -> Iterator[str]:
        while ids := self._ledger.newest_ids(index, cursor, at_a_time):
            yield from ids
            cursor = ids[-1]

    def cancel(self, owner: str, job_id: str) -> bool:
        return bool(self._ledger.run("cancel", owner, job_id))

    def delete(self, owner: str, job_id: str) -> bool:
        return bool(self._ledger.run("delete", owner, job_id))
