"""From a claimed task to its outcome: the only place where a worker calls the solver."""

import logging
from dataclasses import dataclass
from typing import Any

import orjson

from service.jobs.cache import Cache
from service.jobs.store.networks import NetworkStore
from service.jobs.store.tasks import Outcome, Task, Tasks
from service.jobs.worker.result_json import encode, encode_result
from service.settings import MEGABYTE
from solver import CalculationFailed, InvalidInput, Network, Study

log = logging.getLogger(__name__)

# Redis takes no longer value, and the API must hold a result whole.
_MAX_OUTCOME_BYTES = 500 * MEGABYTE
# A worker is not told when a batch ends elsewhere, so it forgets a study that it has not used for a while.
_KEEP_STUDY_S = 30
# Parsed JSON takes about this many times its text.
_PARSED_PER_BYTE = 6


@dataclass
class Inputs:
    """What a task needs. The network and the study are JSON until they are built, unless they were cached."""

    network: Network | bytes
    study: Study | bytes
    study_bytes: int
    parts_json: list[Any]


class Runner:
    def __init__(self, tasks: Tasks, networks: NetworkStore, cache: Cache) -> None:
        self._tasks = tasks
        self._networks = networks
        self._cache = cache

    def fetch(self, task: Task) -> Inputs | None:
        """Read all that the task needs from Redis. None if the job has ended and its data is gone."""
        inputs = self._cache.get(task.job_id)
        if inputs is None:
            network = self._cache.get(task.digest) or self._networks.content(task.digest)
            request_json = self._tasks.request_json(task)
            if network is None or request_json is None:
                return None
            inputs = Inputs(network, request_json, len(request_json) * _PARSED_PER_BYTE, [])
        if task.is_merge:
            inputs = Inputs(inputs.network, inputs.study, inputs.study_bytes, self._tasks.parts_json(task))
        return None if None in inputs.parts_json else inputs

    def remember(self, task: Task, inputs: Inputs) -> None:
        """Keep what `compute` has built."""
        if isinstance(inputs.network, bytes):
            return
        self._cache.put(task.digest, inputs.network, inputs.network.memory_bytes)
        if task.parts > 1 and not task.is_merge:
            self._cache.put(task.job_id, inputs, inputs.network.memory_bytes + inputs.study_bytes, _KEEP_STUDY_S)


def compute(task: Task, inputs: Inputs) -> Outcome:
    """Touches neither Redis nor the cache, so it may be interrupted anywhere."""
    try:
        outcome = _solve(task, _build(inputs), inputs.parts_json)
    except CalculationFailed as error:
        return _failure(error.code, error.detail, diagnostics=error.diagnostics)
    except InvalidInput as error:
        return _failure("invalid_input", str(error))
    except MemoryError:
        return _failure("out_of_memory", "The worker ran out of memory.")
    except Exception as error:
        log.exception("task raised", extra={"job_id": task.job_id})
        return _failure("internal_error", f"A fault in gridsolve ({type(error).__name__}); see the worker's log.")
    if len(outcome.json) > _MAX_OUTCOME_BYTES:
        return _failure("result_too_large", "The result is larger than 500 MB. Ask for fewer `tables`.")
    return outcome


def _build(inputs: Inputs) -> Study:
    if isinstance(inputs.network, bytes):
        inputs.network = Network.from_document(orjson.loads(inputs.network))
    if isinstance(inputs.study, bytes):
        request = orjson.loads(inputs.study)
        network = inputs.network.updated(request["updates"]) if request["updates"] else inputs.network
        inputs.study = Study(network, request["calculation"], request["options"])
    return inputs.study


def _solve(task: Task, study: Study, parts_json: list[bytes]) -> Outcome:
    if study.parts != task.parts:
        return _failure("version_mismatch", "The API and a worker cut this batch differently: their versions differ.")
    if task.parts == 1:
        return Outcome("succeeded", encode_result(study.run()))
    if task.is_merge:
        return Outcome("succeeded", encode_result(study.merge([orjson.loads(part) for part in parts_json])))
    return Outcome("part", encode(study.run_part(task.number)))


def _failure(code: str, detail: str, **more: Any) -> Outcome:
    return Outcome("failed", encode({"code": code, "detail": detail, **more}))
