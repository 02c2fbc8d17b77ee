"""Reads labels that are a date with a time, as ISO 8601, spreadsheets, meters and historians write them."""

import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import UTC, date, datetime, timedelta
from itertools import repeat
from operator import sub
from typing import NamedTuple

import numpy as np

from gridsolve.solver.model.table import Array

SECONDS_PER_DAY = 86_400

_TIME = re.compile(
    r"(?:(?<=\d)T)?(?<!\d)(\d\d?):(\d\d)(?::(\d\d(?:[.,]\d+)?))?\s*([AP]M)?\s*(Z|UTC|GMT|([-+]\d\d):?(\d\d)?)?"
)
_UNTIL = re.compile(r"(?<=\d:\d\d)\s*[-–]\s*")
_WORDS = re.compile(r"\d+|[A-Z]+")
_MONTHS = ("JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC")
# The places of the year, the month and the day among a date's words
_DAY_FIRST = (2, 1, 0)
_MONTH_FIRST = (2, 0, 1)
_YEAR_FIRST = (0, 1, 2)
# Times as plain numbers are told by their size. Each range covers at least the years 2002 to 2096.
_SPREADSHEET_DAYS = (20_000, 80_000)
_UNIX_SECONDS = (1e9, 4e9)
_UNIX_MILLISECONDS = (1e12, 4e12)


class _Stamp(NamedTuple):
    day: str  # as written
    since_midnight_s: float
    has_offset: bool


def looks_like_a_timestamp(label: str) -> bool:
    """Tell whether a label has a time of day and enough words for a date."""
    return ":" in label and len(_WORDS.findall(_TIME.sub(" ", label.upper(), count=1))) >= len(_DAY_FIRST)


def possible_times_s(labels: list[str]) -> Iterator[Array]:
    """Yield the seconds from the first label to each, once for each order of day, month and year that fits them all.

    A date alone stands for its midnight, if other labels have a time.
    """
    if ":" not in "".join(labels):
        yield from _numeric_times_s(labels)
        return
    labels = _starts_of_intervals(labels)
    with suppress(ValueError, TypeError):  # the latter where only some have an offset
        moments = list(map(datetime.fromisoformat, labels))
        yield np.fromiter(map(timedelta.total_seconds, map(sub, moments, repeat(moments[0]))), float, len(labels))
        return
    days, since_midnight_s, have_offsets = zip(*map(_stamp, labels), strict=True)
    if len(set(have_offsets)) > 1:
        return
    for order in (_DAY_FIRST, _MONTH_FIRST, _YEAR_FIRST):
        try:
            numbers = {day: _day_number(day, order) for day in set(days)}
        except (ValueError, OverflowError):
            continue
        whole_days = np.array([numbers[day] for day in days]) - numbers[days[0]]
        yield SECONDS_PER_DAY * whole_days + (np.array(since_midnight_s) - since_midnight_s[0])


def as_datetimes(labels: list[str]) -> list[datetime] | None:
    """Return the dates and times that the labels stand for, or None if they are none or could be read in two ways.

    Labels with an offset from UTC come as UTC.
    """
    if not labels or not any(sign in labels[0] for sign in "-:"):
        return None
    labels = _starts_of_intervals(labels)
    with suppress(ValueError):
        moments = list(map(datetime.fromisoformat, labels))
        if not any(moment.tzinfo for moment in moments):
            return moments
        return [moment.astimezone(UTC) for moment in moments] if all(moment.tzinfo for moment in moments) else None
    stamps = list(map(_stamp, labels))
    if len({stamp.has_offset for stamp in stamps}) > 1:
        return None
    day_one = datetime(1, 1, 1, tzinfo=UTC if stamps[0].has_offset else None)
    candidates = []
    for order in (_DAY_FIRST, _MONTH_FIRST, _YEAR_FIRST):
        with suppress(ValueError, OverflowError):
            days = {day: _day_number(day, order) - 1 for day in {stamp.day for stamp in stamps}}
            candidates.append([day_one + timedelta(days[stamp.day], stamp.since_midnight_s) for stamp in stamps])
    # The order in which the labels lie closest together is the one that was meant.
    shortest = min((max(moments) - min(moments) for moments in candidates), default=None)
    closest = {tuple(moments) for moments in candidates if max(moments) - min(moments) == shortest}
    return list(closest.pop()) if len(closest) == 1 else None


def _numeric_times_s(labels: list[str]) -> Iterator[Array]:
    try:
        numbers = np.array([label.replace(",", ".") for label in labels], dtype=float)
    except ValueError:
        return

    def all_within(bounds: tuple[float, float]) -> bool:
        return bool(((numbers > bounds[0]) & (numbers < bounds[1])).all())

    if all_within(_UNIX_SECONDS):
        yield numbers - numbers[0]
    elif all_within(_UNIX_MILLISECONDS):
        yield (numbers - numbers[0]) / 1000
    elif all_within(_SPREADSHEET_DAYS) and (numbers % 1).any():
        # A spreadsheet's date numbers are saved with few decimals, so whole minutes may be off by a second or more.
        seconds = SECONDS_PER_DAY * numbers
        decimals = max(len(label.replace(",", ".").partition(".")[2]) for label in labels)
        minutes = 60 * (seconds / 60).round()
        is_rounded = (abs(seconds - minutes) <= max(SECONDS_PER_DAY * 10.0**-decimals, 0.01)).all()
        seconds = minutes if is_rounded else seconds.round()
        yield seconds - seconds[0]


def _stamp(label: str) -> _Stamp:
    label = label.upper()
    time = _TIME.search(label)
    if not time:
        return _Stamp(label, 0, has_offset=False)
    hour, minute, second, half_day, zone, zone_hour, zone_minute = time.groups("")
    hours = int(hour)
    if half_day:
        hours = hours % 12 + (12 if half_day == "PM" else 0)
    minutes = 60 * hours + int(minute)
    if zone_hour:
        sign = zone_hour[0]
        minutes -= 60 * int(zone_hour) + int(sign + (zone_minute or "0"))
    seconds = 60 * minutes + float(second.replace(",", ".") or 0)
    return _Stamp(f"{label[: time.start()]} {label[time.end() :]}", seconds, bool(zone))


def _day_number(text: str, order: tuple[int, int, int]) -> int:
    """Return the day's number since the year 1. Raises ValueError if the text is no date in this order."""
    words = _WORDS.findall(text)
    if len(words) != len(order):
        raise ValueError(text)
    year, month, day = (words[place] for place in order)
    # Nobody writes the month's number first with dots.
    if len(year) not in (2, 4) or (order == _MONTH_FIRST and "." in text and month.isdigit()):
        raise ValueError(text)
    month_number = int(month) if month.isdigit() else _MONTHS.index(month[:3]) + 1
    return date(int(year) if len(year) == 4 else 2000 + int(year), month_number, int(day)).toordinal()


def _starts_of_intervals(labels: list[str]) -> list[str]:
    """Cut the ends off labels such as 00:00-00:15. They look like offsets from UTC, but change with every label."""
    first = [parts for label in labels[:3] if len(parts := _UNTIL.split(label, maxsplit=1)) > 1]
    ends = {end for _, end in first}
    if len(ends) > 2 or (len(ends) == 2 and first[1][0].endswith(first[0][1])):
        return [_UNTIL.split(label, maxsplit=1)[0] for label in labels]
    return labels
