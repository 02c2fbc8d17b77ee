"""Stored networks. Their JSON is kept compressed and once per content, for as long as a network or a job uses it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any, TypeVar

import orjson

from gridsolve.service.jobs.store.compression import compressed, expanded
from gridsolve.service.jobs.store.ledger import Ledger, LimitReached, key, new_id
from gridsolve.service.jobs.store.packing import digest_of
from gridsolve.service.settings import MEGABYTE, Settings
from gridsolve.solver import Notice

T = TypeVar("T")

# It is stored within a network's description, but is no part of what a client sees of that.
_IMPORT_WARNINGS = "import_warnings"


class NetworkGone(Exception):
    """The stored network does not exist, or no longer."""


@dataclass(frozen=True)
class Content:
    """A network's JSON, ready to be stored. Only the digest is given for one that Redis has already."""

    digest: str
    data: bytes = b""
    json_bytes: int = 0

    @classmethod
    def of(cls, network_json: bytes, digest: str | None = None) -> "Content":
        return cls(digest or digest_of(network_json), compressed(network_json), len(network_json))


class NetworkStore:
    def __init__(self, ledger: Ledger, settings: Settings) -> None:
        self._ledger = ledger
        self._redis = ledger.redis
        self._max_bytes = settings.max_stored_mb * MEGABYTE

    def add(
        self,
        owner: str,
        content: Content,
        facts: dict[str, Any],
        alias: str | None = None,
        import_warnings: Sequence[Notice] = (),
        files: bytes | None = None,
    ) -> dict[str, Any]:
        """Store a checked network. Returns its description: the `facts`, with an id, a time and the alias.

        `files` are those of a CGMES model, which count as stored bytes too.
        """
        network_id = new_id()
        description = {"id": network_id, "created_at": datetime.now(UTC), **facts}
        encoded = orjson.dumps(description | {_IMPORT_WARNINGS: import_warnings}, option=orjson.OPT_UTC_Z)
        stored = (content.digest, content.data, content.json_bytes, encoded)
        if not self._ledger.run("add_network", owner, network_id, alias or "", *stored, self._max_bytes, files or b""):
            raise LimitReached("max_stored_mb")
        return description | {"alias": alias}

    def find(self, owner: str, id_or_alias: str) -> tuple[str, str] | None:
        """The network's real id and its digest."""
        found = self._ledger.run("find_network", owner, id_or_alias)
        return (found[0].decode(), found[1].decode()) if found else None

    def description(self, owner: str, network_id: str) -> tuple[dict[str, Any], list[Notice]]:
        """A network's description as a list has it, and what the reader said about its file."""
        text, alias = self._redis.hmget(key("owner", owner, "network", network_id), "description", "alias")
        if not text:
            raise NetworkGone
        description = orjson.loads(text) | {"alias": alias and alias.decode()}
        warnings = [Notice(**warning) for warning in description.pop(_IMPORT_WARNINGS, [])]
        return description, warnings

    def import_warnings(self, owner: str, network_id: str) -> list[Notice]:
        """What the reader said about the network's file, for its results. Earlier releases did not keep that."""
        _, warnings = self.description(owner, network_id)
        return [warning.under("/network") for warning in warnings]

    def files(self, owner: str, network_id: str) -> bytes | None:
        """The files of a network that was uploaded as CGMES."""
        return self._redis.hget(key("owner", owner, "network", network_id), "files")

    def with_current(self, owner: str, id_or_alias: str, action: Callable[[str, str], T]) -> T:
        """Run an action on a network's real id and digest. It raises `NetworkGone` if it finds the network deleted.

        An alias may have moved on just before that, and the action then runs again on the alias's new network.
        """
        deleted = None
        while (found := self.find(owner, id_or_alias)) and found != deleted:
            try:
                return action(*found)
            except NetworkGone:
                deleted = found
        raise NetworkGone

    def content(self, digest: str) -> bytes | None:
        data = self._redis.hget(key("content", digest), "data")
        return data and expanded(data)

    def page(self, owner: str, cursor: str | None, limit: int) -> tuple[list[dict[str, Any]], str | None]:
        """The descriptions of the newest networks before `cursor`, and the cursor of the next page."""
        ids = self._ledger.newest_ids(key("owner", owner, "networks"), cursor, limit + 1)
        found = (
            self._redis.hmget(key("owner", owner, "network", each), "description", "alias") for each in ids[:limit]
        )
        descriptions = [orjson.loads(text) | {"alias": alias and alias.decode()} for text, alias in found if text]
        for description in descriptions:
            description.pop(_IMPORT_WARNINGS, None)
        return descriptions, ids[limit - 1] if len(ids) > limit else None

    def delete(self, owner: str, id_or_alias: str) -> bool:
        return bool(self._ledger.run("delete_network", owner, id_or_alias))
