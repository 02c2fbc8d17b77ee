"""From a claimed task to its outcome: the only place where a worker calls the solver."""

import logging
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import orjson

from gridsolve.service.jobs.cache import Cache
from gridsolve.service.jobs.handover import Solution, handover_of
from gridsolve.service.jobs.store.compression import TooLong, compressed
from gridsolve.service.jobs.store.ledger import JobGone
from gridsolve.service.jobs.store.networks import NetworkStore
from gridsolve.service.jobs.store.packing import pack_part, unpack_part, with_arrays
from gridsolve.service.jobs.store.tasks import Failure, Outcome, Part, Plan, Success, Task, Tasks
from gridsolve.service.jobs.worker.alarms import alarm_lines, alarm_tables
from gridsolve.service.jobs.worker.following import plan_of
from gridsolve.service.jobs.worker.result_json import encode
from gridsolve.service.jobs.worker.result_writer import write_result
from gridsolve.service.results.contents import TooManyValues
from gridsolve.service.schemas.request import changed_network
from gridsolve.service.settings import name_of
from gridsolve.solver import CalculationFailed, InvalidInput, Network, Notice, Result, Study
from gridsolve.solver.model.memory import bytes_held_by

log = logging.getLogger(__name__)

# A worker is not told when a batch ends elsewhere, so it forgets a job that it has not served for a while.
_KEEP_JOB_S = 30


@dataclass
class Prepared:
    """What the tasks of one job share. `network` is JSON until it is built; `changed` is the job's version of it."""

    request: dict[str, Any]
    network: Network | bytes
    changed: Network | None = None
    study: Study | None = None
    planned: tuple[str, Network] | None = None  # the digest and the network that an unplanned task has built
    tasks_done: int = 0
    size_bytes: int = 0

    def slice_of(self, task: Task) -> range | None:
        """The time steps of a part that needs only its own slice of the profiles."""
        slices = self.request.get("slices")
        if not slices or task.parts == 1 or task.is_merge:
            return None
        return range(*slices[task.number])

    def parts_needed_by(self, task: Task) -> range:
        if task.is_merge:
            return range(task.parts)
        if self.request.get("sequential") and task.number > 0:
            return range(task.number - 1, task.number)
        return range(0)


@dataclass(frozen=True)
class Inputs:
    job: Prepared
    options: dict[str, Any]
    parts: list[bytes]
    first_job: tuple[bytes, bytes] | None = None  # for an unplanned task: the request and handover of its `from_job`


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
            first_job = self._tasks.first_job(task) if task.is_unplanned else None
            return Inputs(job, options, self._tasks.parts(task, job.parts_needed_by(task)), first_job)
        except JobGone:
            return None

    def _fetch_job(self, task: Task) -> Prepared:
        request_json = self._tasks.request_json(task)
        if (network := self._cache.get(task.digest) or self._networks.content(task.digest)) is None:
            raise JobGone
        return Prepared(orjson.loads(request_json), network)

    def remember(self, task: Task, job: Prepared) -> None:
        """Keep what `compute` has built, under the size that it has now: each job may prepare more on a network."""
        if isinstance(job.network, bytes):
            return
        self._cache.put(task.digest, job.network, job.network.memory_bytes)
        if job.planned:
            digest, network = job.planned
            self._cache.put(digest, network, network.memory_bytes)
        elif task.is_merge:
            self._cache.drop(task.job_id)
        elif task.parts > 1:
            job.tasks_done += 1
            # Measuring takes a while and a study grows mostly at its start, so it is done after 1, 2, 4, ... tasks.
            if job.tasks_done.bit_count() == 1:
                job.size_bytes = bytes_held_by(job)
            self._cache.put(task.job_id, job, job.size_bytes, _KEEP_JOB_S)


def compute(task: Task, inputs: Inputs) -> Outcome:
    """Solve a task. This touches neither Redis nor the cache, so it may be interrupted anywhere."""
    try:
        return _plan(inputs, *inputs.first_job) if inputs.first_job else _solve(task, inputs)
    except CalculationFailed as error:
        return _failure(error.code, error.detail, diagnostics=error.diagnostics)
    except InvalidInput as error:
        return _failure("invalid_input", str(error))
    except TooManyValues as error:
        limit = f"the limit is {task.max_result_values}, set by {name_of('max_result_values')}"
        return _failure("result_too_large", f"The result holds {error.count} values: {limit}. Ask for fewer `tables`.")
    except TooLong:
        return _failure("result_too_large", "The result is larger than 500 MB. Ask for fewer `tables`.")
    except MemoryError:
        return _failure("out_of_memory", "The worker ran out of memory.")
    except Exception as error:
        log.exception("task raised", extra={"job_id": task.job_id})
        return _failure("internal_error", f"A bug in gridsolve ({type(error).__name__}); see the worker's log.")


def _plan(inputs: Inputs, first_request: bytes, handover: bytes) -> Plan:
    """Until it is planned, a job's network is the one that its `from_job` was given."""
    job = inputs.job
    solution = Solution.of(_stored_network(job), orjson.loads(first_request), handover)
    plan, network = plan_of(solution, job.request, inputs.options)
    job.planned = plan.submission.network.digest, network
    return plan


def _stored_network(job: Prepared) -> Network:
    if isinstance(job.network, bytes):
        job.network = Network.from_document(orjson.loads(job.network))
    return job.network


def _network_of(job: Prepared) -> Network:
    if job.changed is None:
        job.changed = changed_network(_stored_network(job), job.request.get("additions"), job.request["updates"])
    return job.changed


def _solve(task: Task, inputs: Inputs) -> Outcome:
    job = inputs.job
    calculation = job.request["calculation"]
    options = _with_alarm_tables(calculation, inputs.options) if task.is_named else inputs.options
    parts = list(map(unpack_part, inputs.parts))
    carry = parts[0]["carry"] if parts and not task.is_merge else None
    if (time_steps := job.slice_of(task)) is not None:
        return _part(Study.run_slice(_network_of(job), calculation, options, time_steps, carry))
    if job.study is None:
        job.study = Study(_network_of(job), calculation, options)
    # A single task is never a mismatch: it is how a batch from an earlier format runs.
    if task.parts not in (1, job.study.parts):
        return _failure("version_mismatch", "The API and a worker cut this batch differently: their versions differ.")
    if task.is_merge:
        return _success(task, job.request, job.study.merge(parts))
    if task.parts > 1:
        return _part(job.study.run_part(task.number, carry, arrays=True))
    return _success(task, job.request, job.study.run(progress=task.note_progress))


def _with_alarm_tables(calculation: str, options: dict[str, Any]) -> dict[str, Any]:
    if options.get("tables") is None:
        return options
    return options | {"tables": list(dict.fromkeys([*options["tables"], *alarm_tables(calculation, options)]))}


def _success(task: Task, request: dict[str, Any], result: Result) -> Success:
    alarms = alarm_lines(request["calculation"], result) if task.is_named else None
    if (asked := request["options"].get("tables")) is not None:
        unasked = set(alarm_tables(request["calculation"], request["options"])).difference(asked)
        result = replace(result, tables={name: table for name, table in result.tables.items() if name not in unasked})
    # These are about its files, and those of its `from_job`, whose network may well draw the same ones again.
    if earlier := dict.fromkeys(Notice(**warning) for warning in request.get("warnings", ())):
        result = replace(result, warnings=[*earlier, *(each for each in result.warnings if each not in earlier)])
    written = write_result(result, max_values=task.max_result_values, for_trends=task.is_named)
    return Success(written.contents, written.data, alarms, handover_of(result))


def _part(found: dict[str, Any]) -> Part:
    return Part(compressed(pack_part(found)))


def _failure(code: str, detail: str, **more: Any) -> Failure:
    return Failure(encode({"code": code, "detail": detail, **more}))
