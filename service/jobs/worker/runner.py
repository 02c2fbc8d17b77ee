"""From a claimed task to its outcome: the only place where a worker calls the solver."""

import logging
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import orjson

from gridsolve.service.jobs.cache import Cache
from gridsolve.service.jobs.store.compression import TooLong, compressed_pieces
from gridsolve.service.jobs.store.jobs import JobGone
from gridsolve.service.jobs.store.networks import NetworkStore
from gridsolve.service.jobs.store.packing import pack_part, unpack_part, with_arrays
from gridsolve.service.jobs.store.tasks import Outcome, Task, Tasks
from gridsolve.service.jobs.worker.result_json import encode, result_pieces
from gridsolve.service.schemas.request import changed_network
from gridsolve.service.settings import MEGABYTE
from gridsolve.solver import CalculationFailed, InvalidInput, Network, Notice, Study

log = logging.getLogger(__name__)

# Redis takes no longer value, and the API must hold a result whole.
_MAX_OUTCOME_BYTES = 500 * MEGABYTE
# A worker is not told when a batch ends elsewhere, so it forgets a job that it has not served for a while.
_KEEP_JOB_S = 30
# Parsed JSON takes about this many times its text.
_PARSED_PER_BYTE = 6


@dataclass
class Prepared:
    """What the tasks of one job share. `network` is JSON until it is built; `changed` is the job's version of it."""

    request: dict[str, Any]
    size_bytes: int
    network: Network | bytes
    changed: Network | None = None
    study: Study | None = None

    def slice_of(self, task: Task) -> range | None:
        """The steps of a part that needs no others."""
        slices = self.request.get("slices")
        return range(*slices[task.number]) if slices and not task.is_merge else None

    def parts_needed_by(self, task: Task) -> range:
        if task.is_merge:
            return range(task.parts)
        return range(task.number)[-1:] if self.request.get("sequential") else range(0)


@dataclass(frozen=True)
class Inputs:
    job: Prepared
    options: dict[str, Any]
    parts: list[bytes]


class Runner:
    def __init__(self, tasks: Tasks, networks: NetworkStore, cache: Cache) -> None:
        self._tasks = tasks
        self._networks = networks
        self._cache = cache

    def fetch(self, task: Task) -> Inputs | None:
        """Read all that the task needs from Redis. None if the job has ended and its data is gone."""
        try:
            job = self._cache.get(task.job_id) or self._fetch_job(task)
            read = partial(self._tasks.arrays, task)
            options = {} if job.study else with_arrays(job.request, read, job.slice_of(task))["options"]
            return Inputs(job, options, self._tasks.parts(task, job.parts_needed_by(task)))
        except JobGone:
            return None

    def _fetch_job(self, task: Task) -> Prepared:
        request_json = self._tasks.request_json(task)
        if (network := self._cache.get(task.digest) or self._networks.content(task.digest)) is None:
            raise JobGone
        return Prepared(orjson.loads(request_json), len(request_json) * _PARSED_PER_BYTE, network)

    def remember(self, task: Task, job: Prepared) -> None:
        """Keep what `compute` has built."""
        if isinstance(job.network, bytes):
            return
        self._cache.put(task.digest, job.network, job.network.memory_bytes)
        if task.is_merge:
            self._cache.drop(task.job_id)
        elif task.parts > 1:
            self._cache.put(task.job_id, job, job.network.memory_bytes + job.size_bytes, _KEEP_JOB_S)


def compute(task: Task, inputs: Inputs) -> Outcome:
    """Touches neither Redis nor the cache, so it may be interrupted anywhere."""
    try:
        return _solve(task, inputs)
    except CalculationFailed as error:
        return _failure(error.code, error.detail, diagnostics=error.diagnostics)
    except InvalidInput as error:
        return _failure("invalid_input", str(error))
    except TooLong:
        return _failure("result_too_large", "The result is larger than 500 MB. Ask for fewer `tables`.")
    except MemoryError:
        return _failure("out_of_memory", "The worker ran out of memory.")
    except Exception as error:
        log.exception("task raised", extra={"job_id": task.job_id})
        return _failure("internal_error", f"A fault in gridsolve ({type(error).__name__}); see the worker's log.")


def _network_of(job: Prepared) -> Network:
    if isinstance(job.network, bytes):
        job.network = Network.from_document(orjson.loads(job.network))
    if job.changed is None:
        job.changed = changed_network(job.network, job.request.get("additions"), job.request["updates"])
    return job.changed


def _solve(task: Task, inputs: Inputs) -> Outcome:
    job, calculation = inputs.job, inputs.job.request["calculation"]
    parts = list(map(unpack_part, inputs.parts))
    carry = parts[0]["carry"] if parts and not task.is_merge else None
    if (steps := job.slice_of(task)) is not None:
        return _part(Study.run_slice(_network_of(job), calculation, inputs.options, steps, carry))
    study = job.study = job.study or Study(_network_of(job), calculation, inputs.options)
    # A single task is never a mismatch: it is how a batch from an earlier format runs.
    if task.parts not in (1, study.parts):
        return _failure("version_mismatch", "The API and a worker cut this batch differently: their versions differ.")
    if task.parts > 1 and not task.is_merge:
        return _part(study.run_part(task.number, carry, arrays=True))
    result = study.merge(parts) if task.is_merge else study.run(progress=task.note_progress)
    of_files = [Notice(**warning) for warning in job.request.get("warnings", ())]
    pieces = result_pieces(replace(result, warnings=[*of_files, *result.warnings]))
    return Outcome("succeeded", compressed_pieces(pieces, _MAX_OUTCOME_BYTES))


def _part(found: dict[str, Any]) -> Outcome:
    return Outcome("part", compressed_pieces([pack_part(found)], _MAX_OUTCOME_BYTES))


def _failure(code: str, detail: str, **more: Any) -> Outcome:
    return Outcome("failed", encode({"code": code, "detail": detail, **more}))
