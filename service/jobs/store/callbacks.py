"""The callbacks that are due, as their sender sees them."""

from dataclasses import dataclass

from gridsolve.service.jobs.store.ledger import SHOWN_FIELDS, Ledger, key
from gridsolve.service.jobs.store.records import Job

PATIENCE_S = 3_600
_LONGEST_PAUSE_S = 300


@dataclass(frozen=True)
class Callback:
    url: str
    job: Job


class Callbacks:
    def __init__(self, ledger: Ledger) -> None:
        self._ledger = ledger

    def claim(self, lease_s: float) -> Callback | None:
        """One that is due. Unless it is settled within `lease_s`, it is due again."""
        if not (job_id := self._ledger.run("claim_callback", lease_s)):
            return None
        values = self._ledger.redis.hmget(key("callback", job_id.decode()), SHOWN_FIELDS)
        record = dict(zip(SHOWN_FIELDS, values, strict=True))
        return record["callback_url"] and Callback(record["callback_url"].decode(), Job.of(job_id.decode(), record))

    def settle(self, callback: Callback, delivered: bool) -> str:
        """Returns the state: `delivered`, `pending` if it will be tried again, or `failed`."""
        state = self._ledger.run("settle_callback", callback.job.id, int(delivered), PATIENCE_S, _LONGEST_PAUSE_S)
        return state.decode()
