"""Stored networks. Their JSON is kept once per content, for as long as a network or an unfinished job uses it."""

import hashlib
from datetime import UTC, datetime
from typing import Any

import orjson

from service.jobs.store.ledger import Ledger, LimitReached, key, new_id
from service.settings import MEGABYTE, Settings


def digest_of(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


class NetworkStore:
    def __init__(self, ledger: Ledger, settings: Settings) -> None:
        self._ledger = ledger
        self._redis = ledger.redis
        self._max_bytes = settings.max_stored_mb * MEGABYTE

    def add(self, owner: str, digest: str, network_json: bytes, facts: dict[str, Any]) -> dict[str, Any]:
        """Store a checked network. Returns its description: the `facts`, with an id and a time."""
        network_id = new_id()
        description = {"id": network_id, "created_at": datetime.now(UTC), **facts}
        encoded = orjson.dumps(description, option=orjson.OPT_UTC_Z)
        if not self._ledger.run("add_network", owner, network_id, digest, network_json, encoded, self._max_bytes):
            raise LimitReached("max_stored_mb")
        return description

    def digest(self, owner: str, network_id: str) -> str | None:
        digest = self._redis.hget(key("owner", owner, "network", network_id), "digest")
        return digest and digest.decode()

    def content(self, digest: str) -> bytes | None:
        return self._redis.hget(key("content", digest), "data")

    def page(self, owner: str, cursor: str | None, limit: int) -> tuple[list[dict[str, Any]], str | None]:
        """The descriptions of the newest networks before `cursor`, and the cursor of the next page."""
        ids = self._ledger.newest_ids(key("owner", owner, "networks"), cursor, limit + 1)
        found = (self._redis.hget(key("owner", owner, "network", each), "description") for each in ids[:limit])
        return [orjson.loads(each) for each in found if each], ids[limit - 1] if len(ids) > limit else None

    def delete(self, owner: str, network_id: str) -> bool:
        return bool(self._ledger.run("delete_network", owner, network_id))
