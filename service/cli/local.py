"""Solving a job request in this process."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from gridsolve.files import OWN_FILES
from gridsolve.service.cli.exits import CommandFailed, Exit
from gridsolve.service.cli.inputs.request import Input
from gridsolve.service.cli.outputs.terminal import tell, warn
from gridsolve.service.formats import attach_files
from gridsolve.service.results import Elements, described
from gridsolve.service.schemas import JobRequest, load_job_request
from gridsolve.solver import Network, Notice, Result, Study


def prepare(given: Input) -> tuple[JobRequest, Network, Study]:
    """Check a request and build its study. Raise `InvalidInput` for all that is known to be wrong before solving."""
    job = load_job_request(_with_files(given))
    if job.built is None:
        raise CommandFailed(
            Exit.BAD_INPUT, "The request has a network_id or from_job, which only `run --url` can look up."
        )
    built = job.built
    job = job.with_scan_as_updates(built)
    network = job.changed(built)
    return job, network, Study(network, job.calculation, job.options)


def solve_here(given: Input, describes: bool, on_progress: Callable[[float], None]) -> tuple[Result, dict[str, Any]]:
    """Return the result and its document. With `describes`, the latter's rows get their elements' names and buses."""
    job, _, study = prepare(given)
    if job.callback_url:
        tell("warning: Only a service posts to callback_url.")
    solved = study.run(progress=on_progress)
    result = replace(solved, warnings=[*job.scan_warnings, *solved.warnings])
    if not describes:
        return result, result.to_document()
    elements = Elements.of(job.network or {}).changed(job.additions, job.updates)
    return result, described(result.to_document(), elements.for_outages(job.options))


def _with_files(given: Input) -> dict[str, Any]:
    warnings: list[Notice] = []
    encodings = dict.fromkeys(given.files, given.encoding)
    request = attach_files(given.request, given.files, encodings, limits=OWN_FILES, warnings=warnings)
    warn(warning.to_document() for warning in warnings)
    return request
