"""Jobs as their owners see them: submit, read, wait, list, cancel, delete."""

import math
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from itertools import chain
from typing import Any

import orjson
import zstandard
from redis import RedisError

from service.jobs.store.ledger import Ledger, LimitReached, key, new_id
from service.settings import MEGABYTE, Settings

# A number in a compressed result. Room for a result is reserved when its job is accepted.
BYTES_PER_RESULT_VALUE = 10
# A long poll blocks in Redis for this long at a time, then looks whether it should give up.
_WAIT_SLICE_S = 1.0
# Its first slice is just long enough for a small job, which is then read only once.
_FIRST_SLICE_S = 0.05

_TIMES = ("created_at", "started_at", "ended_at", "expires_at")
_FIELDS = ("owner", "calculation", "status", "network_id", "parts", "parts_done", "error", *_TIMES)


class KeyReused(Exception):
    """The idempotency key belongs to a job with another request."""


class NetworkGone(Exception):
    """The stored network does not exist, or no longer."""


@dataclass(frozen=True)
class Idempotency:
    """Hashes of a client's key and of the request that came with it."""

    key: str = ""
    fingerprint: str = ""


@dataclass(frozen=True)
class Submission:
    """A checked request. An inline network brings its JSON; a stored one has only its id."""

    calculation: str
    request: bytes
    digest: str
    network_json: bytes
    network_id: str | None
    parts: int
    result_values: int


@dataclass(frozen=True)
class Job:
    id: str
    calculation: str
    status: str
    progress: float
    network_id: str | None
    created_at: datetime
    started_at: datetime | None
    ended_at: datetime | None
    expires_at: datetime | None
    error: dict[str, Any] | None
    result_json: bytes | None

    @property
    def has_ended(self) -> bool:
        return self.ended_at is not None


class JobStore:
    def __init__(self, ledger: Ledger, settings: Settings) -> None:
        self._ledger = ledger
        self._redis = ledger.redis
        self._settings = settings

    def submit(self, owner: str, submission: Submission, idempotency: Idempotency) -> str:
        """The id of a job that is on disk when this returns: the earlier one, if the key has been seen."""
        job_id = new_id()
        header = {
            "id": job_id,
            "owner": owner,
            "calculation": submission.calculation,
            "digest": submission.digest,
            "network_id": submission.network_id or "",
            "parts": submission.parts,
            "reserved_bytes": submission.result_values * BYTES_PER_RESULT_VALUE,
            "key": idempotency.key,
            "fingerprint": idempotency.fingerprint,
            "timeout_s": f"{self._settings.job_timeout_s:g}",
            "ttl_s": self._settings.result_ttl_s,
            "max_active": self._settings.max_queued_jobs,
            "max_bytes": self._settings.max_stored_mb * MEGABYTE,
        }
        rq_job = self._ledger.queue.create_job("gridsolve", job_id=job_id, description=submission.calculation)
        rq_fields = chain.from_iterable(rq_job.to_dict().items())
        verdict, accepted_id = self._ledger.run(
            "submit", orjson.dumps(header), submission.request, submission.network_json, *rq_fields
        )
        match verdict:
            case b"key_reused":
                raise KeyReused
            case b"network_gone":
                raise NetworkGone
            case b"queue_full":
                raise LimitReached("max_queued_jobs")
            case b"storage_full":
                raise LimitReached("max_stored_mb")
        return accepted_id.decode()

    def find_repeated(self, owner: str, idempotency: Idempotency) -> str | None:
        """The id of the job that this very request has already made."""
        if not idempotency.key or not (job_id := self._redis.get(key("owner", owner, "key", idempotency.key))):
            return None
        if not (fingerprint := self._redis.hget(key("job", job_id.decode()), "fingerprint")):
            return None
        if fingerprint.decode() != idempotency.fingerprint:
            raise KeyReused
        return job_id.decode()

    def get(self, owner: str, job_id: str, *, with_result: bool = True) -> Job | None:
        names = (*_FIELDS, "result") if with_result else _FIELDS
        return _read_job(owner, job_id, dict(zip(names, self._redis.hmget(key("job", job_id), names), strict=True)))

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
        return self.get(owner, job_id)

    def page(
        self, owner: str, status: str | None, calculation: str | None, cursor: str | None, limit: int
    ) -> tuple[list[Job], str | None]:
        """The newest jobs before `cursor`, without their results, and the cursor of the next page."""
        ids = self._ledger.newest_ids(key("owner", owner, "jobs", status or "*", calculation or "*"), cursor, limit + 1)
        jobs = (self.get(owner, job_id, with_result=False) for job_id in ids[:limit])
        # A job may have moved on since the index was read.
        found = [job for job in jobs if job and status in (None, job.status)]
        return found, ids[limit - 1] if len(ids) > limit else None

    def cancel(self, owner: str, job_id: str) -> None:
        self._ledger.run("cancel", owner, job_id)

    def delete(self, owner: str, job_id: str) -> bool:
        return bool(self._ledger.run("delete", owner, job_id))


def _read_job(owner: str, job_id: str, record: dict[str, Any]) -> Job | None:
    if record["owner"] != owner.encode():
        return None
    status = record["status"].decode()
    times = {name: record[name] and datetime.fromtimestamp(float(record[name]), UTC) for name in _TIMES}
    return Job(
        id=job_id,
        calculation=record["calculation"].decode(),
        status=status,
        # The merge counts as one more part, so that only a finished job shows 1.
        progress=1.0 if status == "succeeded" else int(record["parts_done"]) / (int(record["parts"]) + 1),
        network_id=record["network_id"].decode() or None,
        error=record["error"] and orjson.loads(record["error"]),
        result_json=zstandard.decompress(record["result"]) if record.get("result") else None,
        **times,
    )
