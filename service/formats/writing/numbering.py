"""Numbers and short labels for formats that cannot take our ids."""

import re
from collections.abc import Hashable, Iterable, Iterator, Sequence
from itertools import count, product
from string import ascii_uppercase, digits

import numpy as np

from gridsolve.solver.equivalent import Array

HIGHEST_BUS_NUMBER = 999_997

_PLAIN_NUMBER = re.compile(r"0|[1-9][0-9]{0,8}")


def numbered(ids: Iterable[str | None], lowest: int = 1, highest: int = HIGHEST_BUS_NUMBER) -> Array:
    """Return a number for each id. One in plain digits keeps it, and the others take the lowest free ones from 1."""
    numbers = np.array([int(each) if each and _PLAIN_NUMBER.fullmatch(each) else -1 for each in ids], dtype=np.int64)
    keeps = np.zeros(len(numbers), dtype=bool)
    keeps[np.unique(numbers, return_index=True)[1]] = True
    keeps &= (numbers >= lowest) & (numbers <= highest)
    free = np.setdiff1d(np.arange(1, len(numbers) + 1), numbers[keeps])
    numbers[~keeps] = free[: np.count_nonzero(~keeps)]
    return numbers


def labelled(places: Sequence[Hashable], wanted: Sequence[str | None]) -> list[str]:
    """Return a label for each element that is unique at its place: the one wanted if it is free, else from 1 up."""
    taken: set[tuple[Hashable, str]] = set()
    labels = [""] * len(places)
    for index, (place, label) in enumerate(zip(places, wanted, strict=True)):
        if label and (place, label) not in taken:
            taken.add((place, label))
            labels[index] = label
    counters: dict[Hashable, Iterator[str]] = {}
    for index, place in enumerate(places):
        if labels[index]:
            continue
        label = "1"
        while (place, label) in taken:
            if place not in counters:
                counters[place] = _two_characters()
            label = next(counters[place])
        taken.add((place, label))
        labels[index] = label
    return labels


def _two_characters() -> Iterator[str]:
    """Yield 1 to 99, and then A0 to ZZ. Past those there is no choice but longer labels."""
    yield from map(str, range(1, 100))
    yield from map("".join, product(ascii_uppercase, digits + ascii_uppercase))
    yield from map(str, count(100))
