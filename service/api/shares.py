"""Slots of one API process, such as those for long polls, shared out so that one key cannot take them all."""

import threading
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager


class Shares:
    """A key gets a slot while any of the `slot_count` is free, and in any case up to its equal share of them.

    So a key that is alone can use all, and at worst about twice `slot_count` are taken.
    """

    def __init__(self, slot_count: int, key_count: int) -> None:
        self._slot_count = slot_count
        self._equal_share = max(1, slot_count // max(key_count, 1))
        self._taken: Counter[str] = Counter()
        self._changed = threading.Condition()

    def take(self, owner: str, *, wait: bool = False) -> bool:
        """False if the owner gets no slot now."""
        with self._changed:
            if not self._changed.wait_for(lambda: self._has_room_for(owner), None if wait else 0):
                return False
            self._taken[owner] += 1
            return True

    def give_back(self, owner: str) -> None:
        with self._changed:
            self._taken[owner] -= 1
            self._changed.notify_all()

    @contextmanager
    def awaited_slot(self, owner: str) -> Iterator[None]:
        self.take(owner, wait=True)
        try:
            yield
        finally:
            self.give_back(owner)

    def owners_without_room(self) -> list[str]:
        with self._changed:
            return [owner for owner in self._taken if not self._has_room_for(owner)]

    def _has_room_for(self, owner: str) -> bool:
        return self._taken.total() < self._slot_count or self._taken[owner] < self._equal_share
