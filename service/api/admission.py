"""Everything that is checked before a network is stored or a job is queued."""

from dataclasses import dataclass
from typing import Any

import orjson

from service.api.backend import backend
from service.api.responses import limit_text
from service.jobs.store.jobs import NetworkGone, Submission
from service.jobs.store.networks import digest_of
from service.schemas import JobRequest, load_job_request, load_network
from solver import CalculationFailed, InvalidInput, Network, Notice, Study


@dataclass(frozen=True)
class CheckedNetwork:
    """`json` is the network in our spelling. It is empty for one that Redis already holds under `digest`."""

    network: Network
    digest: str
    json: bytes = b""


def check_network(document: Any) -> CheckedNetwork:
    """A document that was sent before is not checked again."""
    if isinstance(document, dict):
        rows = sum(len(table) for table in document.values() if isinstance(table, list))
        _refuse(_over_limit("", "The network has {} rows", rows, "max_rows"))
    sent_json = orjson.dumps(document)
    sent_digest = digest_of(sent_json)
    checked = backend().cache.get(sent_digest)
    if checked is None or not checked.json:
        clean, network = load_network(document)
        clean_json = sent_json if clean is document else orjson.dumps(clean)
        checked = CheckedNetwork(network, sent_digest if clean is document else digest_of(clean_json), clean_json)
        _remember(sent_digest, checked)
    return checked


def check_job(owner: str, document: Any) -> Submission:
    inline: list[CheckedNetwork] = []

    def load_inline(network_document: Any) -> tuple[Any, Network]:
        inline.append(check_network(network_document))
        return network_document, inline[0].network

    job = load_job_request(document, load=load_inline)
    checked = inline[0] if job.network_id is None else _stored_network(owner, job.network_id)
    study = _check_study(job, checked.network)
    return Submission(
        calculation=job.calculation,
        request=orjson.dumps({"calculation": job.calculation, "options": job.options, "updates": job.updates}),
        digest=checked.digest,
        network_json=checked.json if job.network_id is None else b"",
        network_id=job.network_id,
        parts=study.parts,
        result_values=study.result_values,
    )


def _stored_network(owner: str, network_id: str) -> CheckedNetwork:
    if (digest := backend().networks.digest(owner, network_id)) is None:
        raise NetworkGone
    if (checked := backend().cache.get(digest)) is None:
        if (content := backend().networks.content(digest)) is None:
            raise NetworkGone
        checked = CheckedNetwork(Network.from_document(orjson.loads(content)), digest)
        _remember(digest, checked)
    return checked


def _remember(digest: str, checked: CheckedNetwork) -> None:
    backend().cache.put(digest, checked, checked.network.memory_bytes + len(checked.json))


def _check_study(job: JobRequest, network: Network) -> Study:
    faults = [
        fault
        for option in ("max_iterations", "fixed_iterations")
        for fault in _over_limit(f"/options/{option}", f"{option} is {{}}", job.options.get(option), "max_iterations")
    ]
    try:
        study = Study(network.updated(job.updates) if job.updates else network, job.calculation, job.options)
    except InvalidInput as refusal:
        raise InvalidInput([*faults, *refusal.faults]) from None
    except CalculationFailed as failure:
        raise InvalidInput([*faults, Notice("", failure.code, failure.detail)]) from None
    faults += _over_limit("/options", "The job has {} steps, outages or faults", study.units, "max_batch_size")
    faults += _over_limit("/options", "The result would hold about {} values", study.result_values, "max_result_values")
    _refuse(faults)
    return study


def _over_limit(pointer: str, statement: str, amount: int | None, setting: str) -> list[Notice]:
    if amount is None or amount <= getattr(backend().settings, setting):
        return []
    return [Notice(pointer, "limit_exceeded", f"{statement.format(amount)}: {limit_text(setting)}.")]


def _refuse(faults: list[Notice]) -> None:
    if faults:
        raise InvalidInput(faults)
