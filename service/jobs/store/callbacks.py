"""The callbacks that are due, as their sender sees them."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

from gridsolve.service.jobs.store.ledger import SHOWN_FIELDS, Ledger, key
from gridsolve.service.jobs.store.records import Job

PATIENCE_S = 3_600
_LONGEST_PAUSE_S = 300

State = Literal["delivered", "pending", "failed"]


@dataclass(frozen=True)
class Callback:
    owner: str
    url: str
    job: Job


class Callbacks:
    def __init__(self, ledger: Ledger) -> None:
        self._ledger = ledger

    def claim(self, lease_s: float, busy_owners: Iterable[str] = ()) -> Callback | None:
        """One that is due, of any other owner than these. Unless it is settled within `lease_s`, it is due again."""
        job_id = self._ledger.run("claim_callback", lease_s, " ".join(busy_owners))
        if not job_id:
            return None
        values = self._ledger.redis.hmget(key("callback", job_id.decode()), SHOWN_FIELDS)
        record = dict(zip(SHOWN_FIELDS, values, strict=True))
        if not record["callback_url"]:
            return None
        job = Job.of(job_id.decode(), record, self._ledger.now_s)
        return Callback(record["owner"].decode(), record["callback_url"].decode(), job)

    def settle(self, callback: Callback, state: State, asked_pause_s: float = 0) -> str:
        """Returns the new state. That is `failed` instead of `pending` if the next try would come too late."""
        limits = (PATIENCE_S, _LONGEST_PAUSE_S)
        return self._ledger.run("settle_callback", callback.job.id, state, asked_pause_s, *limits).decode()
