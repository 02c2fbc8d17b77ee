"""The first task of a job that was accepted while its `from_job` was still active.

It builds that job's solved network and checks the request against it, as the API does for any other job. From then on
the job is an ordinary one, with that network as its own.
"""

from typing import Any

import orjson

from gridsolve.service.jobs.handover import Solution
from gridsolve.service.jobs.sizing import is_small
from gridsolve.service.jobs.store.networks import Content
from gridsolve.service.jobs.store.packing import Packed
from gridsolve.service.jobs.store.records import Submission
from gridsolve.service.jobs.store.tasks import Plan
from gridsolve.service.schemas.request import JobRequest
from gridsolve.service.settings import name_of
from gridsolve.solver import InvalidInput, Network, Notice, Study


def plan_of(solution: Solution, request: dict[str, Any], options: dict[str, Any]) -> tuple[Plan, Network]:
    """Return the plan, and the network that its content stands for. `options` are the request's, with their arrays."""
    content_json = orjson.dumps(solution.network.to_document())
    # It is read back, so that this worker calculates on exactly what any other will.
    network = Network.from_document(orjson.loads(content_json))
    given: dict[str, Any] = {name: request.get(name) for name in ("calculation", "additions", "updates", "scan")}
    job = JobRequest(network=None, network_id=None, built=None, options=options, **given)
    job = job.with_scan_as_updates(network)
    study = Study(job.changed(network), job.calculation, options)
    if study.units > request["max_batch_size"]:
        limit = f"the limit is {request['max_batch_size']}, set by {name_of('max_batch_size')}"
        detail = f"The job has {study.units} steps, outages or faults: {limit}."
        raise InvalidInput([Notice("/options", "limit_exceeded", detail)])

    checked = request | {
        "updates": job.updates,
        "scan": None,
        "warnings": [*solution.warnings, *request["warnings"], *job.scan_warnings],
        "sequential": study.sequential,
        "solves": study.gives_solved_network,
    }
    submission = Submission(
        job.calculation,
        Packed(orjson.dumps(checked)),
        Content.of(content_json),
        parts=study.parts,
        sequential=study.sequential,
        is_small=is_small(job.calculation, network, study),
        result_values=study.result_values,
    )
    return Plan(submission), network
