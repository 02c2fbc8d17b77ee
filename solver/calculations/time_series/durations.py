"""How long each step lasts, from the option `step_s` or from labels that are dates with a time."""

import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime, timedelta
from itertools import repeat
from operator import contains, sub

import numpy as np

from solver.errors import Notice
from solver.model.table import Array
from solver.model.values import quoted

_AS_WRITTEN = re.compile(
    r"(\d{1,4})([-/.])(\d\d?)[-/.](\d{1,4}),?[T\s]+(\d\d?):(\d\d)(?::(\d\d))?\s*([AP]M)?\s*(Z|UTC|[-+]\d\d:?\d\d)?"
)


def _moment(label: str, month_first: bool) -> datetime:
    """Also 31.12.2024 24:00, or 12/31/2024 1:00 PM."""
    if not (match := _AS_WRITTEN.fullmatch(label.strip().upper())):
        raise ValueError(label)
    first, mark, second, third, hour, minute, seconds, half, zone = match.groups()
    day, month = (second, first) if month_first and mark != "." else (first, second)
    year, month, day = (first, second, third) if len(first) == 4 else (third.rjust(3, "0").rjust(4, "2"), month, day)
    hours = int(hour) % 12 + 12 * (half == "PM") if half else int(hour)
    midnight = datetime.fromisoformat(f"{year}-{month:0>2}-{day:0>2}T00:00{(zone or '').replace('UTC', 'Z')}")
    return midnight + timedelta(hours=hours, minutes=int(minute), seconds=int(seconds or 0))


def _gaps_s(moments: list[datetime]) -> Array:
    return np.fromiter(map(timedelta.total_seconds, map(sub, moments[1:], moments)), float)


def _readings_of(labels: list[str]) -> Iterator[Array]:
    """The gaps between the labels, for each way in which all of them can be read."""
    if not all(map(contains, labels, repeat(":"))):
        return
    with suppress(ValueError, TypeError):  # the latter where only some have an offset
        yield _gaps_s(list(map(datetime.fromisoformat, labels)))
        return
    for month_first in (False, True):
        with suppress(ValueError, TypeError, OverflowError):
            yield _gaps_s([_moment(label, month_first) for label in labels])


def durations_h(labels: list[str], step_s: float | None) -> tuple[Array | None, list[Notice]]:
    """By step; None where nothing tells."""
    if step_s is not None:
        return np.full(len(labels), step_s / 3600), []
    # Of day first and month first, the wrong one takes leaps.
    gaps_s = min(_readings_of(labels), key=lambda gaps: abs(gaps).sum(), default=np.empty(0))
    lengths_s, counts = np.unique(gaps_s, return_counts=True)
    if not (lengths_s > 0).any():
        return None, []
    usual_s = lengths_s[(counts * (lengths_s > 0)).argmax()]
    if len(lengths_s) == 1:
        return np.full(len(labels), usual_s / 3600), []
    if lengths_s[0] > 0:
        odd = int((gaps_s != usual_s).argmax())
        detail = f"Most steps last {usual_s:g} s, but {quoted(labels[odd])} lasts {gaps_s[odd]:g} s, until the next."
    else:
        odd, gaps_s = int((gaps_s <= 0).argmax()), np.full(len(gaps_s), usual_s)
        detail = f"The labels repeat or go back after {quoted(labels[odd])}, so every step counts as {usual_s:g} s."
    warning = Notice("/options/steps", "uneven_steps", f"{detail} The option step_s gives all one length.")
    return np.append(gaps_s, gaps_s[-1]) / 3600, [warning]
