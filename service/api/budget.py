"""The memory that the uploads of one API process share."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

# A dashboard's request never waits for another client's file.
_FREE_BYTES = 256_000


class BudgetSpent(Exception):
    """Other uploads have taken up the budget for as long as one waits."""


class Budget:
    """Bytes are counted as they arrive, so a slow client takes only what it has sent.

    One upload at a time may overdraw. So one of any size gets through, and two never wait for each other.
    """

    def __init__(self, max_bytes: int, patience_s: float) -> None:
        self._max_bytes = max_bytes
        self._patience_s = patience_s
        self._changed = threading.Condition()
        self._reserved: dict[object, int] = {}
        self._overdrawn: object = None

    @contextmanager
    def share(self) -> Iterator[Callable[[int], None]]:
        """Gives a function that sets how many bytes this upload takes, and waits until it may."""
        upload = object()
        try:
            yield lambda size_bytes: self._reserve(upload, size_bytes)
        finally:
            self._reserve(upload, 0)

    def _reserve(self, upload: object, size_bytes: int) -> None:
        def fits() -> bool:
            others = sum(size for each, size in self._reserved.items() if each not in (upload, self._overdrawn))
            return size_bytes <= _FREE_BYTES or others + size_bytes <= self._max_bytes

        with self._changed:
            if not self._changed.wait_for(lambda: fits() or self._overdrawn in (None, upload), self._patience_s):
                raise BudgetSpent
            if not fits():
                self._overdrawn = upload
            elif self._overdrawn is upload:
                self._overdrawn = None
            self._reserved[upload] = size_bytes
            if size_bytes <= _FREE_BYTES:
                del self._reserved[upload]
            self._changed.notify_all()
