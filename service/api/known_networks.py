"""Stored networks and the solved networks of jobs, as the API builds them."""

from dataclasses import dataclass

import orjson

from gridsolve.service.api.backend import backend
from gridsolve.service.jobs.handover import Solution
from gridsolve.service.jobs.store.ledger import JobGone
from gridsolve.service.jobs.store.networks import Content, NetworkGone
from gridsolve.solver import Network


@dataclass(frozen=True)
class CheckedNetwork:
    """A network, with its `content` in our spelling, and the name under which the cache has the two."""

    network: Network
    content: Content
    cache_name: str

    def remember(self) -> None:
        backend().cache.put(self.cache_name, self, self.network.memory_bytes + len(self.content.data))


def stored_network(digest: str) -> CheckedNetwork:
    checked = backend().cache.get(digest)
    if checked is None:
        content = backend().networks.content(digest)
        if content is None:
            raise NetworkGone
        checked = CheckedNetwork(Network.from_document(orjson.loads(content)), Content(digest), digest)
        checked.remember()
    return checked


def solution_of(job_id: str) -> Solution | None:
    """Return the solved network of a job that has succeeded, if it has one. Raises `JobGone` if it has been removed."""
    handover = backend().jobs.handover(job_id)
    if handover is None:
        return None
    request, digest = backend().jobs.request(job_id, with_profiles=False)
    try:
        return Solution.of(stored_network(digest).network, request or {}, handover)
    except NetworkGone:
        raise JobGone from None
