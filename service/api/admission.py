"""Everything that is checked before a network is stored or a job is queued."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from hashlib import sha256
from typing import Any

import orjson

from gridsolve.service.api.backend import backend
from gridsolve.service.api.known_networks import CheckedNetwork, solution_of, stored_network
from gridsolve.service.api.responses import Problem, limit_text
from gridsolve.service.jobs.sizing import is_small
from gridsolve.service.jobs.store.compression import MOST_BYTES
from gridsolve.service.jobs.store.jobs import KeyReused
from gridsolve.service.jobs.store.ledger import JobGone
from gridsolve.service.jobs.store.networks import Content, NetworkGone
from gridsolve.service.jobs.store.packing import digest_of, pack
from gridsolve.service.jobs.store.records import Idempotency, Submission
from gridsolve.service.schemas import JobRequest, load_job_request, load_network
from gridsolve.service.schemas.http import ID_PATTERN
from gridsolve.service.settings import MEGABYTE, name_of
from gridsolve.service.webhooks import allowed_address
from gridsolve.solver import CalculationFailed, InvalidInput, Network, Notice, Study
from gridsolve.solver.model.result import NO_STATE


def check_network(document: Any) -> CheckedNetwork:
    """Check a network's document. A document that was sent before is not checked again."""
    _refuse(_over_limit("", "The network has {} rows", _rows_in(document), "max_rows"))
    sent_json = orjson.dumps(document)
    sent_digest = digest_of(sent_json)
    checked = backend().cache.get(sent_digest)
    if checked is None or not checked.content.data:
        clean, network = load_network(document)
        content = Content.of(sent_json, sent_digest) if clean is document else Content.of(orjson.dumps(clean))
        checked = CheckedNetwork(network, content, sent_digest)
        checked.remember()
    return checked


def _rows_in(tables: Any) -> int:
    return sum(len(table) for table in tables.values() if isinstance(table, list)) if isinstance(tables, dict) else 0


def accept_job(owner: str, document: Any, warnings: Sequence[Notice], key: str) -> str:
    """Check and queue a job, and return its id.

    That is an earlier job's if the idempotency `key` has been seen. `warnings` are about the request's files.
    """
    jobs = backend().jobs
    idempotency = Idempotency(digest_of(key.encode()), _fingerprint(document)) if key else Idempotency()
    try:
        # A repeat is not checked again, since its network may have been deleted meanwhile.
        if repeated := jobs.find_repeated(owner, idempotency):
            return repeated
        job, inline = _load_job(document)

        def submit(submission: Submission) -> str:
            backend().require_room(len(submission.request.arrays) + len(submission.network.data))
            return jobs.submit(owner, submission, idempotency)

        def submit_on_stored(network_id: str, digest: str) -> str:
            of_import = backend().networks.import_warnings(owner, network_id)
            return submit(_check_job(job, stored_network(digest), network_id, [*of_import, *warnings]))

        if inline:
            return submit(_check_job(job, inline, None, warnings))
        if job.from_job is not None:
            return submit(_check_follower(owner, job, job.from_job, warnings))
        return backend().networks.with_current(owner, str(job.network_id), submit_on_stored)
    except JobGone:
        raise InvalidInput([Notice("/from_job", "job_not_found", "You have no job with this id.")]) from None
    except KeyReused:
        raise Problem(422, "idempotency_key_reused", "This Idempotency-Key came with another request before.") from None
    except NetworkGone:
        error = Notice("/network_id", "network_not_found", "You have no stored network with this id or alias.")
        raise InvalidInput([error]) from None


def _fingerprint(document: Any) -> str:
    packed = pack(document if isinstance(document, dict) else {"": document}, "options", sort_keys=True)
    digest = sha256(packed.outline)
    digest.update(packed.arrays)
    return digest.hexdigest()


def _load_job(document: Any) -> tuple[JobRequest, CheckedNetwork | None]:
    """The request, and its network unless it names a stored one."""
    inline: list[CheckedNetwork] = []

    def load_inline(network_document: Any) -> tuple[Any, Network]:
        inline.append(check_network(network_document))
        return network_document, inline[0].network

    if isinstance(document, dict):
        for name in ("additions", "updates"):
            _refuse(_over_limit(f"/{name}", f"{name} has {{}} rows", _rows_in(document.get(name)), "max_rows"))
        _refuse(_over_limit("/scan", "scan has {} rows", _rows_in({"scan": document.get("scan")}), "max_rows"))
    job = load_job_request(document, load=load_inline)
    return job, inline[0] if inline else None


def _check_job(
    job: JobRequest, checked: CheckedNetwork, network_id: str | None, warnings: Sequence[Notice]
) -> Submission:
    job = job.with_scan_as_updates(checked.network)
    study = _check_study(job, checked.network)
    checked.remember()  # checking has prepared more on the network, so it has grown
    derived = {
        "options": dict(study.options),
        "warnings": [*warnings, *job.scan_warnings],
        "slices": [(each.start, each.stop) for each in study.slices] if study.parts > 1 else [],
        "sequential": study.sequential,
        "solves": study.gives_solved_network,
    }
    return replace(
        _submission(job, derived, checked.content if network_id is None else Content(checked.content.digest)),
        network_id=network_id,
        parts=study.parts,
        sequential=study.sequential,
        is_small=is_small(job.calculation, checked.network, study),
        result_values=study.result_values,
    )


def _check_follower(owner: str, job: JobRequest, first_id: str, warnings: Sequence[Notice]) -> Submission:
    """Check a job with `from_job`. If that job has not succeeded yet, a worker checks the rest once it has."""
    jobs = backend().jobs
    first = jobs.get(owner, first_id) if re.fullmatch(ID_PATTERN, first_id) else None
    if first is None:
        raise JobGone
    no_state = [Notice("/from_job", "no_state", f"That {first.calculation} job has no solved network. {NO_STATE}")]
    if first.status == "succeeded":
        if not (solution := solution_of(first_id)):
            raise InvalidInput(no_state)
        submission = _check_job(
            job, check_network(solution.network.to_document()), None, [*solution.warnings, *warnings]
        )
    else:
        first_request = jobs.request(first_id, with_profiles=False)[0] or {}
        if not first_request.get("solves", Study.may_give_solved_network(first.calculation)):
            raise InvalidInput(no_state)
        _refuse(list(_request_errors(job)))
        unchecked = {"options": job.options, "scan": job.scan, "warnings": warnings}
        limits = {"max_batch_size": backend().settings.max_batch_size}
        submission = replace(_submission(job, unchecked | limits, Content("")), is_waiting=True)
    return replace(submission, origin_network_id=jobs.origin_network_id(first_id))


def _submission(job: JobRequest, derived: dict[str, Any], network: Content) -> Submission:
    """Return what every job has. `derived` goes into its stored request."""
    given = ("calculation", "additions", "updates", "keep_last", "stale_after_s", "callback_url", "callback_on")
    request = pack({name: getattr(job, name) for name in given} | derived, "options")
    if len(request.arrays) > MOST_BYTES:
        detail = f"The profiles take more than {MOST_BYTES // MEGABYTE} MB as numbers. Split the job by time."
        _refuse([Notice("/options/profiles", "limit_exceeded", detail)])
    return Submission(
        calculation=job.calculation,
        request=request,
        network=network,
        name=job.name,
        meta=job.meta,
        keep_last=job.keep_last and int(job.keep_last),
        stale_after_s=job.stale_after_s,
        callback_url=job.callback_url,
        callback_on=job.callback_on,
        from_job=job.from_job,
    )


def _callback_errors(url: str | None) -> Iterator[Notice]:
    try:
        if url is not None:
            allowed_address(url, backend().settings.callback_prefixes)
    except ValueError as reason:
        detail = f"callback_url is refused: {reason}. The operator sets them with {name_of('callback_prefixes')}."
        yield Notice("/callback_url", "callback_not_allowed", detail)


def _request_errors(job: JobRequest) -> Iterator[Notice]:
    """Yield what the service does not allow, whatever the network."""
    yield from _callback_errors(job.callback_url)
    for option in ("max_iterations", "fixed_iterations"):
        yield from _over_limit(f"/options/{option}", f"{option} is {{}}", job.options.get(option), "max_iterations")


def _check_study(job: JobRequest, network: Network) -> Study:
    errors = list(_request_errors(job))
    if job.additions:
        rows = sum(network.sizes.values()) + _rows_in(job.additions)
        _refuse(_over_limit("/additions", "With its additions the network has {} rows", rows, "max_rows"))
    # Checking runs kernels too, which on a first start another process may be compiling.
    backend().kernels_loaded.wait()
    try:
        study = Study(job.changed(network), job.calculation, job.options)
    except InvalidInput as refusal:
        raise InvalidInput([*errors, *refusal.faults]) from None
    except CalculationFailed as failure:
        raise InvalidInput([*errors, Notice("", failure.code, failure.detail)]) from None
    errors += _over_limit("/options", "The job has {} steps, outages or faults", study.units, "max_batch_size")
    errors += _over_limit("/options", "The result would hold about {} values", study.result_values, "max_result_values")
    _refuse(errors)
    return study


def _over_limit(pointer: str, statement: str, amount: int | None, setting: str) -> list[Notice]:
    if amount is None or amount <= getattr(backend().settings, setting):
        return []
    return [Notice(pointer, "limit_exceeded", f"{statement.format(amount)}: {limit_text(setting)}.")]


def _refuse(errors: list[Notice]) -> None:
    if errors:
        raise InvalidInput(errors)
