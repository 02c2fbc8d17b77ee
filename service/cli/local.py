"""Solving a job request in this process."""

from collections.abc import Callable
from typing import Any

from service.cli.exits import CommandFailed, Exit
from service.schemas import load_job_request
from solver import Network, Study


def prepare(request: dict[str, Any]) -> tuple[Network, Study]:
    """Raises `InvalidInput` for all that is known to be wrong before solving."""
    job = load_job_request(request)
    if job.built is None:
        raise CommandFailed(Exit.BAD_INPUT, "The request has a network_id, which only `run --url` can look up.")
    network = job.built.updated(job.updates) if job.updates else job.built
    return network, Study(network, job.calculation, job.options)


def solve_here(request: dict[str, Any], on_progress: Callable[[float], None]) -> dict[str, Any]:
    _, study = prepare(request)
    if study.parts == 1:
        return study.run().to_document()
    parts = []
    for part in range(study.parts):
        parts.append(study.run_part(part))
        on_progress(len(parts) / study.parts)
    return study.merge(parts).to_document()
