"""Networks and studies that a process keeps prepared, within a bound on their memory."""

import math
import threading
from dataclasses import dataclass
from typing import Any

from cachetools import TLRUCache

# The Python objects around even the smallest network's arrays.
_OVERHEAD_BYTES = 100_000


@dataclass(frozen=True)
class _Entry:
    value: Any
    size_bytes: int
    keep_s: float


class Cache:
    """A cache by name, with a bound on the bytes of its values.

    The least recently used goes first. One value that exceeds the bound by itself is kept alone.
    """

    def __init__(self, max_bytes: int) -> None:
        self._lock = threading.Lock()
        self._entries: TLRUCache[str, _Entry] = TLRUCache(
            max_bytes,
            ttu=lambda _, entry, now: now + entry.keep_s,
            getsizeof=lambda entry: min(entry.size_bytes + _OVERHEAD_BYTES, max_bytes),
        )

    def get(self, name: str) -> Any:
        with self._lock:
            entry = self._entries.get(name)
        return entry and entry.value

    def put(self, name: str, value: Any, size_bytes: int, keep_s: float = math.inf) -> None:
        with self._lock:
            self._entries.pop(name, None)
            self._entries[name] = _Entry(value, size_bytes, keep_s)

    def drop(self, name: str) -> None:
        with self._lock:
            self._entries.pop(name, None)
