"""A column of a result that repeats a few labels over millions of rows."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import chain, repeat
from typing import Any

import numpy as np


class Repeated(Sequence[str]):
    """A repeated column reads as a list: `each` of every label in turn, and all that so many `times`."""

    def __init__(self, labels: Sequence[str], each: int = 1, times: int = 1) -> None:
        self.labels, self.each, self.times = labels, each, times

    def __len__(self) -> int:
        return len(self.labels) * self.each * self.times

    def __iter__(self) -> Iterator[str]:
        once = self.labels if self.each == 1 else [*chain.from_iterable(map(repeat, self.labels, repeat(self.each)))]
        return chain.from_iterable(repeat(once, self.times))

    def __getitem__(self, index: Any) -> Any:
        at = range(len(self))[index]
        if isinstance(at, range):
            return self._objects[np.arange(at.start, at.stop, at.step) // self.each % len(self.labels)].tolist()
        return self.labels[at // self.each % len(self.labels)]

    @cached_property
    def _objects(self) -> np.ndarray:
        return np.fromiter(self.labels, object, len(self.labels))
