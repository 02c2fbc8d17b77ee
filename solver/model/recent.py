"""A small cache that forgets what was used longest ago."""

from collections.abc import Callable, Hashable
from typing import Generic, TypeVar

T = TypeVar("T")


class Recent(Generic[T]):
    """Keeps the `most` values that were used last.

    A key must say all that its value depends on. It then makes no difference to any answer whether a value was
    still kept or had to be built again.
    """

    def __init__(self, most: int) -> None:
        self._most = most
        self.values: dict[Hashable, T] = {}

    def get(self, key: Hashable, build: Callable[[], T]) -> T:
        value = self.values.pop(key, None)
        if value is None:
            value = build()
        self.values[key] = value
        for oldest in list(self.values)[: -self._most]:
            self.values.pop(oldest, None)  # another thread may have been first
        return value
