"""Labels that are dates with a time, as ISO 8601, spreadsheets and meters write them."""

import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import date, datetime, timedelta
from itertools import repeat
from operator import contains, sub
from typing import NamedTuple

import numpy as np

from gridsolve.solver.model.table import Array

_TIME = re.compile(
    r"(?:(?<=\d)T)?(?<!\d)(\d\d?):(\d\d)(?::(\d\d(?:[.,]\d+)?))?\s*([AP]M)?\s*(Z|UTC|GMT|([-+]\d\d):?(\d\d)?)?"
)
_UNTIL = re.compile(r"(?<=\d:\d\d)\s*[-–]\s*")
_WORDS = re.compile(r"\d+|[A-Z]+")
_MONTHS = ("JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC")
# The places of the year, the month and the day
_DAY_FIRST, _MONTH_FIRST, _YEAR_FIRST = (2, 1, 0), (2, 0, 1), (0, 1, 2)


class _Stamp(NamedTuple):
    day: str  # as written
    since_midnight_s: float
    has_offset: bool


def _stamp(label: str) -> _Stamp:
    if not (time := _TIME.search(label := label.upper())):
        raise ValueError(label)
    hour, minute, second, half, zone, zone_hour, zone_minute = time.groups("")
    hours = int(hour) % 12 + 12 * (half == "PM") if half else int(hour)
    minutes = 60 * hours + int(minute)
    if zone_hour:
        minutes -= 60 * int(zone_hour) + int(zone_hour[0] + (zone_minute or "0"))
    seconds = 60 * minutes + float(second.replace(",", ".") or 0)
    return _Stamp(label[: time.start()] + " " + label[time.end() :], seconds, bool(zone))


def _day_number(text: str, order: tuple[int, int, int]) -> int:
    if len(words := _WORDS.findall(text)) != len(order):
        raise ValueError(text)
    year, month, day = (words[place] for place in order)
    if len(year) not in (2, 4) or (order == _MONTH_FIRST and "." in text and month.isdigit()):
        raise ValueError(text)
    number = int(month) if month.isdigit() else _MONTHS.index(month[:3]) + 1
    return date(int(year.rjust(3, "0").rjust(4, "2")), number, int(day)).toordinal()


def _starts(labels: list[str]) -> list[str]:
    """Of intervals such as 00:00-00:15. Their ends look like offsets from UTC, but change with every label."""
    first = [parts for label in labels[:3] if len(parts := _UNTIL.split(label, maxsplit=1)) > 1]
    ends = {end for _, end in first}
    if len(ends) > 2 or (len(ends) == 2 and first[1][0].endswith(first[0][1])):
        return [_UNTIL.split(label, maxsplit=1)[0] for label in labels]
    return labels


def looks_like_a_timestamp(label: str) -> bool:
    with suppress(ValueError):
        return len(_WORDS.findall(_stamp(label).day)) >= len(_DAY_FIRST)
    return False


def gaps_by_reading_s(labels: list[str]) -> Iterator[Array]:
    """The gaps between the labels, for each order of day, month and year in which all of them can be read."""
    if not all(map(contains, labels, repeat(":"))):
        return
    labels = _starts(labels)
    with suppress(ValueError, TypeError):  # the latter where only some have an offset
        moments = list(map(datetime.fromisoformat, labels))
        yield np.fromiter(map(timedelta.total_seconds, map(sub, moments[1:], moments)), float)
        return
    try:
        days, since_midnight_s, have_offsets = zip(*map(_stamp, labels), strict=True)
    except ValueError:
        return
    for order in (_DAY_FIRST, _MONTH_FIRST, _YEAR_FIRST) if len(set(have_offsets)) == 1 else ():
        with suppress(ValueError, OverflowError):
            numbers = {day: _day_number(day, order) for day in set(days)}
            yield (86400 * np.diff([numbers[day] for day in days]) + np.diff(since_midnight_s)).round(6)
