"""The ended jobs of a name, read together for a trend."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import NamedTuple

from gridsolve.service.jobs.store.jobs import name_key
from gridsolve.service.jobs.store.ledger import Ledger, key
from gridsolve.service.jobs.store.results import ResultStore
from gridsolve.service.results.stored import ResultInPieces

_JOBS_PER_ROUND_TRIP = 250
_FIELDS = ("calculation", "status", "created_at", "contents", "attempt")
# An id begins with the time of its job's creation, but an earlier release took that from the API's clock.
_CLOCK_MARGIN_S = 60
_ID_TIME_DIGITS = 14


@dataclass(frozen=True)
class Period:
    """Both ends are within it, and None leaves an end open."""

    since: datetime | None = None
    until: datetime | None = None

    def __contains__(self, time: datetime) -> bool:
        return (self.since is None or self.since <= time) and (self.until is None or time <= self.until)


class PastJob(NamedTuple):
    """An ended job. `result` is None if it has none, or if that is of an earlier format and must be opened alone."""

    id: str
    calculation: str
    status: str
    created_at: datetime
    result: ResultInPieces | None


class History:
    def __init__(self, ledger: Ledger, results: ResultStore) -> None:
        self._redis = ledger.redis
        self._results = results

    def ids(self, owner: str, name: str, period: Period, most: int) -> list[str]:
        """The first ids of the name's ended jobs, oldest first. A few may lie just outside the period."""
        lowest = _id_bound(period.since.timestamp() - _CLOCK_MARGIN_S) if period.since else "-"
        highest = _id_bound(period.until.timestamp() + _CLOCK_MARGIN_S) if period.until else "+"
        found = self._redis.zrangebylex(name_key(owner, name, "ended"), lowest, highest, 0, most)
        return [each.decode() for each in found]

    def jobs(self, ids: list[str], period: Period) -> Iterator[list[PastJob]]:
        """Those of these jobs that are within the period and still kept, a few at a time."""
        for first in range(0, len(ids), _JOBS_PER_ROUND_TRIP):
            some_ids = ids[first : first + _JOBS_PER_ROUND_TRIP]
            pipeline = self._redis.pipeline(transaction=False)
            for job_id in some_ids:
                pipeline.hmget(key("job", job_id), _FIELDS)
            jobs = []
            for job_id, record in zip(some_ids, pipeline.execute(), strict=True):
                calculation, status, created_s, contents, attempt = record
                if not status:
                    continue
                created_at = datetime.fromtimestamp(float(created_s), UTC)
                result = self._results.in_pieces(job_id, contents, attempt) if contents else None
                if created_at in period:
                    jobs.append(PastJob(job_id, calculation.decode(), status.decode(), created_at, result))
            yield jobs


def _id_bound(time_s: float) -> str:
    """The time as the start of an id, in the form in which Redis takes the end of a range."""
    microseconds = min(max(int(time_s * 1e6), 0), 16**_ID_TIME_DIGITS - 1)
    return f"[{microseconds:0{_ID_TIME_DIGITS}x}"
