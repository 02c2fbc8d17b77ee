"""Results in Redis. A result's bytes are cut into slices, so that no single command carries or waits on much."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any, NamedTuple

import orjson
from redis import OutOfMemoryError

from gridsolve.service.jobs.store.compression import expanded
from gridsolve.service.jobs.store.ledger import JobGone, Ledger, key
from gridsolve.service.results.stored import ResultInPieces, StoredResult, WholeResult

# Part of the stored format.
SLICE_BYTES = 1 << 20
# A worker sets the slices and then reports them. If it dies between the two, they expire after this long.
_UNREPORTED_S = 600
# Redis buffers the answers of a pipeline, so no more than this is asked for in one.
_BYTES_PER_ROUND_TRIP = 4 * SLICE_BYTES


class ByteRange(NamedTuple):
    """Some bytes of the result that is stored at `location`."""

    location: str
    start: int
    stop: int


def location_of(job_id: str, attempt: str) -> str:
    return key("job", job_id, "result", attempt)


class ResultStore:
    """Reading raises `JobGone` once the job has been removed. The caller has checked who owns the job."""

    def __init__(self, ledger: Ledger) -> None:
        self._ledger = ledger
        self._redis = ledger.redis

    def set_slices(self, location: str, data: bytes | bytearray) -> int:
        """Returns how many slices there are. Setting them once more does no harm."""
        starts = range(0, len(data), SLICE_BYTES)
        for number, start in enumerate(starts):
            content = memoryview(data)[start : start + SLICE_BYTES]
            try:
                self._redis.set(f"{location}:{number}", content, nx=True, ex=_UNREPORTED_S)
            except OutOfMemoryError:
                self._ledger.run("set_slice", f"{location}:{number}", bytes(content), _UNREPORTED_S)
        return len(starts)

    def open(self, job_id: str) -> StoredResult:
        """The result of a job that has succeeded, also for a moment after `keep_last` has removed it."""
        for record in (key("job", job_id), key("job", job_id, "superseded")):
            contents, attempt, whole = self._redis.hmget(record, "contents", "attempt", "result")
            if contents:
                return self.in_pieces(job_id, contents, attempt)
            if whole:
                return WholeResult(expanded(whole))
        raise JobGone

    def in_pieces(self, job_id: str, contents: bytes, attempt: bytes) -> ResultInPieces:
        """The result that these two fields of a job's record describe."""
        location = location_of(job_id, attempt.decode())
        return ResultInPieces(orjson.loads(contents), location, partial(self._read_from, location))

    def _read_from(self, location: str, ranges: Sequence[tuple[int, int]]) -> list[bytes]:
        """Ranges that follow one another are fetched as one."""
        runs: list[ByteRange] = []
        run_of_range = []
        for start, stop in ranges:
            if runs and runs[-1].stop == start and stop - runs[-1].start <= SLICE_BYTES:
                runs[-1] = runs[-1]._replace(stop=stop)
            else:
                runs.append(ByteRange(location, start, stop))
            run_of_range.append(len(runs) - 1)
        fetched = self.read(runs)
        found = []
        for (start, stop), number in zip(ranges, run_of_range, strict=True):
            data = fetched[number]
            if data is None:
                raise JobGone
            found.append(data[start - runs[number].start : stop - runs[number].start])
        return found

    def read(self, ranges: Sequence[ByteRange]) -> list[bytes | None]:
        """The bytes of each range, of any results. None stands for a result that has been removed."""
        by_slice = [list(_within_slices(each)) for each in ranges]
        answers = self._fetch([part for parts in by_slice for part in parts])
        found = []
        for wanted, parts in zip(ranges, by_slice, strict=True):
            data = b"".join([next(answers) for _ in parts])
            found.append(data if len(data) == wanted.stop - wanted.start else None)
        return found

    def _fetch(self, parts: Sequence[ByteRange]) -> Iterator[bytes]:
        pipeline: Any = self._redis.pipeline(transaction=False)
        asked_bytes = 0
        for slice_key, start, stop in parts:
            pipeline.getrange(slice_key, start, stop - 1)
            asked_bytes += stop - start
            if asked_bytes >= _BYTES_PER_ROUND_TRIP:
                yield from pipeline.execute()
                asked_bytes = 0
        yield from pipeline.execute()


def _within_slices(wanted: ByteRange) -> Iterator[ByteRange]:
    """The range as ranges of the slices that it touches, each with the slice's key for its location."""
    for number in range(wanted.start // SLICE_BYTES, (wanted.stop - 1) // SLICE_BYTES + 1):
        offset = number * SLICE_BYTES
        start = max(wanted.start - offset, 0)
        stop = min(wanted.stop - offset, SLICE_BYTES)
        yield ByteRange(f"{wanted.location}:{number}", start, stop)
