"""A small cache for values that most scans share with the scan before."""

from collections.abc import Callable
from typing import Generic, TypeVar

T = TypeVar("T")


class RecentValues(Generic[T]):
    """The last few values, each under a key that holds everything that the value depends on.

    So a value never changes a result, whichever job made it. The entries are replaced in one assignment, which neither
    an interrupt nor another thread can split. Keys are long, and comparing them is much quicker than hashing them.
    """

    def __init__(self, most: int) -> None:
        self._most = most
        self._entries: tuple[tuple[bytes, T], ...] = ()

    def get(self, key: bytes, make: Callable[[], T]) -> T:
        """Return the value for this key, and call `make` if there is none yet."""
        for known_key, value in self._entries:
            if known_key == key:
                return value
        value = make()
        self._entries = ((key, value), *self._entries)[: self._most]
        return value
