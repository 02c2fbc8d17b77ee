"""A job as it goes into the store, and as it comes out."""

from dataclasses import dataclass, field
from datetime import UTC, datetime
from typing import Any

import orjson

from gridsolve.service.jobs.store.ledger import TIME_FIELDS
from gridsolve.service.jobs.store.networks import Content
from gridsolve.service.jobs.store.packing import Packed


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
    result_values: int = 0
    name: str | None = None
    meta: Any = None
    keep_last: int | None = None
    callback_url: str | None = None


@dataclass(frozen=True)
class Job:
    id: str
    calculation: str
    status: str
    progress: float
    name: str | None
    meta: Any
    network_id: str | None
    callback: str | None
    created_at: datetime
    started_at: datetime | None
    ended_at: datetime | None
    expires_at: datetime | None
    error: dict[str, Any] | None
    stored_result: bytes | None = field(repr=False)

    @classmethod
    def of(cls, job_id: str, record: dict[str, Any]) -> "Job":
        """From the `SHOWN_FIELDS` of a record, and its `result` if that was read."""
        status = record["status"].decode()
        texts: dict[str, Any] = {
            name: record[name].decode() if record[name] else None for name in ("name", "network_id", "callback")
        }
        times: dict[str, Any] = {
            name: record[name] and datetime.fromtimestamp(float(record[name]), UTC) for name in TIME_FIELDS
        }
        return cls(
            id=job_id,
            calculation=record["calculation"].decode(),
            status=status,
            progress=1.0 if status == "succeeded" else _progress(record),
            meta=orjson.loads(record["meta"] or "null"),
            error=orjson.loads(record["error"] or "null"),
            stored_result=record.get("result"),
            **texts,
            **times,
        )

    @property
    def has_ended(self) -> bool:
        return self.ended_at is not None

    def to_document(self) -> dict[str, Any]:
        """The job without its result."""
        document = {name: value for name, value in vars(self).items() if name not in ("error", "stored_result")}
        return document | {"error": self.error} if self.error else document


def _progress(record: dict[str, Any]) -> float:
    """The merge counts as one more part, so that only a finished job shows 1."""
    return float(record["progress"] or int(record["parts_done"]) / (int(record["parts"]) + 1))
