"""A job as it goes into the store, and as it comes out."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any

import orjson

from gridsolve.service.jobs.store.ledger import TIME_FIELDS
from gridsolve.service.jobs.store.networks import Content
from gridsolve.service.jobs.store.packing import Packed

# A number in a compressed result. Room for a result is reserved when its job is accepted.
BYTES_PER_RESULT_VALUE = 10


@dataclass(frozen=True)
class Idempotency:
    """Hashes of a client's key and of the request that came with it."""

    key: str = ""
    fingerprint: str = ""


@dataclass(frozen=True)
class Submission:
    """A checked request. `request` is what a worker needs of it, and what its owner gets back."""

    calculation: str
    request: Packed
    network: Content
    network_id: str | None = None
    parts: int = 1
    sequential: bool = False
    is_small: bool = False
    result_values: int = 0
    name: str | None = None
    meta: Any = None
    keep_last: int | None = None
    stale_after_s: float | None = None
    callback_url: str | None = None
    callback_on: str | None = None
    from_job: str | None = None
    is_waiting: bool = False  # for its `from_job`, so that it has no network yet and has not been checked against one
    origin_network_id: str | None = None  # the stored network that its chain of jobs began with

    def plan(self) -> dict[str, Any]:
        """Return how it is to run, under the names that the scripts use."""
        return {
            "digest": self.network.digest,
            "parts": self.parts,
            "sequential": "yes" if self.sequential else "",
            "size": "small" if self.is_small else "long",
            "network_bytes": self.network.json_bytes,
            "reserved_bytes": self.result_values * BYTES_PER_RESULT_VALUE,
        }


@dataclass(frozen=True)
class Job:
    """What a job's owner is told of it, without its result."""

    id: str
    calculation: str
    status: str
    progress: float
    name: str | None
    meta: Any
    network_id: str | None
    from_job: str | None
    callback: str | None
    created_at: datetime
    started_at: datetime | None
    ended_at: datetime | None
    expires_at: datetime | None
    stale: bool
    stale_after_s: float | None
    changes: dict[str, Any] | None
    error: dict[str, Any] | None

    @classmethod
    def of(cls, job_id: str, record: dict[str, Any], now_s: Callable[[], float]) -> "Job":
        """The job from the `SHOWN_FIELDS` of its record. `now_s` reads the store's clock."""
        status = record["status"].decode()
        texts: dict[str, Any] = {
            name: record[name].decode() if record[name] else None
            for name in ("name", "network_id", "from_job", "callback")
        }
        times: dict[str, Any] = {
            name: record[name] and datetime.fromtimestamp(float(record[name]), UTC) for name in TIME_FIELDS
        }
        documents = {name: orjson.loads(record[name] or "null") for name in ("meta", "changes", "error")}
        stale_after_s = float(record["stale_after_s"]) if record["stale_after_s"] else None
        return cls(
            id=job_id,
            calculation=record["calculation"].decode(),
            status=status,
            progress=1.0 if status == "succeeded" else _progress(record),
            stale=stale_after_s is not None and now_s() - float(record["created_at"]) > stale_after_s,
            stale_after_s=stale_after_s,
            **texts,
            **times,
            **documents,
        )

    @property
    def has_ended(self) -> bool:
        return self.ended_at is not None

    def to_document(self) -> dict[str, Any]:
        document = dict(vars(self))
        for name in ("from_job", "stale_after_s", "changes", "error"):
            if document[name] is None:
                del document[name]
        return document


def _progress(record: dict[str, Any]) -> float:
    """Return the share of a job that is done.

    The merge counts as one more part, so that only a finished job shows 1.
    """
    return float(record["progress"] or int(record["parts_done"]) / (int(record["parts"]) + 1))
