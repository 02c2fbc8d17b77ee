"""A scan as a historian exports it, turned into updates of the network's `measurements`.

One bad tag costs one reading, never the scan. So a value, quality or time that cannot be used is no error: the reading
is lost, and one warning for each cause names the tags. A scan has thousands of rows every few seconds, so it is checked
by columns.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from gridsolve.solver.errors import InvalidInput, Notice, refuse
from gridsolve.solver.model.fields import LARGEST_NUMBER, SMALLEST_MARGIN, Field, identifier, list_of, record
from gridsolve.solver.model.network import Network
from gridsolve.solver.model.table import Array, Table
from gridsolve.solver.model.tags import counted_tags, flag_value, is_flag, is_good_quality, is_no_value
from gridsolve.solver.model.timestamps import SECONDS_PER_DAY, looks_like_a_timestamp, possible_times_s
from gridsolve.solver.model.values import NUMBER_TYPES, field_faults

_ROW = record(
    "ScanRow",
    "The reading of one tag.",
    id=identifier("The tag: the id of one of the network's `measurements`.", required=True),
    value=Field("any", "A number in the tag's own unit, or a flag such as `open`. Anything else is a lost reading."),
    quality=Field("any", "The reading is used if this is empty, `good`, `ok`, `valid`, true, 1, or 192 to 219."),
    time=Field("any", "When it was read: a date with a time, or Unix seconds or milliseconds."),
    std_dev=Field("any", "Replaces the measurement's own."),
    in_service=Field("boolean", "Replaces the measurement's own."),
)
SCAN = list_of(_ROW, "Readings for a state estimation. They are applied after `updates`.", min_length=1)

_PLAIN_TYPES = {*NUMBER_TYPES, str, bool, type(None)}
_CAUSES = {
    "unknown_tag": "These are skipped, as they are not among the network's measurements",
    "repeated_tag": "These come more than once, so the newest counts, or else the last",
    "not_a_number": "These readings are lost, as their value or std_dev is no usable number",
    "bad_quality": "These readings are lost to their quality",
    "old_reading": "These readings are lost, as they are more than max_reading_age_s behind the newest",
    "unreadable_time": "These count as having no time, as theirs cannot be read like the others",
}


@dataclass(frozen=True)
class ScanUpdates:
    """What a scan comes to: `rows` for `updates` of `measurements`, and the warnings."""

    rows: list[dict[str, Any]]
    warnings: list[Notice]


def read_scan(network: Network, scan: Any, calculation: str, options: Mapping[str, Any]) -> ScanUpdates:
    """Check a job's scan against the network's measurements. The job's `options` have been checked.

    Raises `InvalidInput` if the scan is malformed, or none of its tags is known.
    """
    if not str(options.get("calculation") or calculation).endswith("state_estimation"):
        return ScanUpdates([], [Notice("/scan", "ignored", "The scan is ignored: only an estimate uses readings.")])
    return _Scan(network["measurements"], scan).updates(options.get("max_reading_age_s"))


class _Scan:
    """Arrays run over the rows of the scan."""

    def __init__(self, measurements: Table, scan: Any) -> None:
        are_objects = isinstance(scan, list) and set(map(type, scan)) == {dict}
        self._keys = set().union(*scan) if are_objects else set()
        self._rows: Sequence[Mapping[str, Any]] = scan
        if not (are_objects and self._keys <= _ROW.fields.keys() and self._has_plain_ids_and_flags()):
            refuse(field_faults(SCAN, scan, "/scan", "scan"))
            self._keys = set().union(*scan)
        self._measurements = measurements
        self._tags = [str(row["id"]) for row in scan]
        self._targets = np.array([measurements.row_of.get(tag, -1) for tag in self._tags])
        self._warnings: list[Notice] = []

    def updates(self, max_age_s: float | None) -> ScanUpdates:
        counts = self._known()
        is_repeated = counts & (np.bincount(self._targets + 1)[self._targets + 1] > 1)
        times_s = self._times_s() if max_age_s is not None or is_repeated.any() else np.zeros(len(counts))
        if is_repeated.any():
            self._warn("repeated_tag", is_repeated)
            counts &= self._is_newest(times_s)
        values, is_unusable = self._values()
        std_devs, has_no_std_dev = self._std_devs()
        is_bad = self._has_bad_quality(counts & ~np.isnan(values))
        is_old = np.zeros(len(counts), dtype=bool)
        if max_age_s is not None:
            is_old = times_s < np.fmax.reduce(times_s) - max_age_s
        is_unusable |= has_no_std_dev
        self._warn("not_a_number", counts & is_unusable)
        self._warn("bad_quality", counts & is_bad)
        self._warn("old_reading", counts & is_old & ~np.isnan(values))
        cells = np.where(is_unusable | is_bad | is_old | np.isnan(values), np.array(None), values).tolist()
        rows = [{"id": tag, "value": value} for tag, value in zip(self._tags, cells, strict=True)]
        for index in (~np.isnan(std_devs)).nonzero()[0].tolist():
            rows[index]["std_dev"] = float(std_devs[index])
        for row, in_service in zip(rows, self._column("in_service"), strict=False):
            if in_service is not None:
                row["in_service"] = in_service
        return ScanUpdates(rows if counts.all() else [rows[index] for index in counts.nonzero()[0]], self._warnings)

    def _has_plain_ids_and_flags(self) -> bool:
        ids = [row.get("id") for row in self._rows]
        has_plain_ids = set(map(type, ids)) <= {str, int} and "" not in ids
        return has_plain_ids and set(map(type, self._column("in_service"))) <= {bool, type(None)}

    def _column(self, key: str) -> list[Any]:
        """Return a field of every row, or nothing if no row has it. A list or an object counts as some odd text."""
        if key not in self._keys:
            return []
        cells = [row.get(key) for row in self._rows]
        if set(map(type, cells)) <= _PLAIN_TYPES:
            return cells
        return [cell if type(cell) in _PLAIN_TYPES else str(cell) for cell in cells]

    def _warn(self, code: str, rows: Array, words: str | None = None) -> None:
        if rows.any():
            tags = list(dict.fromkeys(self._tags[index] for index in rows.nonzero()[0].tolist()))
            self._warnings.append(Notice("/scan", code, f"{words or _CAUSES[code]}: {counted_tags(tags)}."))

    def _known(self) -> Array:
        known = self._targets >= 0
        if not known.any():
            detail = f"The network's measurements have none of the scan's {counted_tags(self._tags)}."
            raise InvalidInput([Notice("/scan", "unknown_reference", detail)])
        self._warn("unknown_tag", ~known)
        return known

    def _is_newest(self, times_s: Array) -> Array:
        """Mark one row of each tag: the newest, and of those the last. A row with a time beats one without."""
        oldest_first = np.argsort(np.nan_to_num(times_s, nan=-np.inf), kind="stable")
        newest_row = np.zeros(len(self._measurements) + 1, dtype=np.int64)
        newest_row[self._targets[oldest_first]] = oldest_first  # the last assignment stays
        return newest_row[self._targets] == np.arange(len(times_s))

    def _values(self) -> tuple[Array, Array]:
        """Return the values with NaN for none, and which of those were something other than empty."""
        cells = self._column("value") or [None] * len(self._rows)
        values, is_unusable = _numbers(cells)
        for index in is_unusable.nonzero()[0].tolist():
            flag, target = flag_value(cells[index]), self._targets[index]
            if flag is not None and target >= 0 and is_flag(self._measurements["field"][target]):
                values[index] = flag
                is_unusable[index] = False
        return values, is_unusable

    def _std_devs(self) -> tuple[Array, Array]:
        """Return the deviations with NaN for none, and the meters whose deviation cannot be used."""
        if "std_dev" not in self._keys:
            return np.full(len(self._rows), np.nan), np.zeros(len(self._rows), dtype=bool)
        std_devs, is_unusable = _numbers(self._column("std_dev"))
        is_unusable |= std_devs <= SMALLEST_MARGIN
        is_meter = self._measurements.given("std_dev")[self._targets]
        return np.where(is_unusable, np.nan, std_devs), is_unusable & is_meter

    def _has_bad_quality(self, has_value: Array) -> Array:
        cells = self._column("quality")
        bad_codes = {code for code in set(cells) if not is_good_quality(code)}
        if not bad_codes:
            return np.zeros(len(self._rows), dtype=bool)
        is_bad = np.fromiter(map(bad_codes.__contains__, cells), bool, len(cells))
        if has_value.any() and is_bad[has_value].all():
            self._warn("bad_quality", has_value, "No quality is one that we know as good, so all readings are used")
            return np.zeros(len(self._rows), dtype=bool)
        return is_bad

    def _times_s(self) -> Array:
        """Return each row's time in seconds from any one moment, with NaN for none."""
        cells = self._column("time") or [None] * len(self._rows)
        distinct = [cell for cell in dict.fromkeys(cells) if cell is not None and cell != ""]
        by_cell = dict(zip(distinct, _seconds([str(cell) for cell in distinct]).tolist(), strict=True))
        if unreadable := {cell for cell, seconds in by_cell.items() if math.isnan(seconds)}:
            self._warn("unreadable_time", np.array([cell in unreadable for cell in cells]))
        return np.array(list(map(by_cell.get, cells)), dtype=float)


def _number(cell: Any) -> float:
    """Return NaN for an empty cell, and infinity for one that is no number."""
    if is_no_value(cell):
        return math.nan
    try:
        return math.inf if isinstance(cell, bool) else float(cell)
    except (ValueError, OverflowError):
        return math.inf


def _numbers(cells: list[Any]) -> tuple[Array, Array]:
    """Return the cells as numbers with NaN for none, and which of those were something other than empty."""
    numbers = np.array([cell if type(cell) is float else _number(cell) for cell in cells])
    is_unusable = abs(numbers) > LARGEST_NUMBER
    return np.where(is_unusable, np.nan, numbers), is_unusable


def _seconds(labels: list[str]) -> Array:
    """Return the labels as seconds from any one moment. Those that cannot be read like the rest are NaN."""
    seconds = _seconds_of_all(labels) if labels else np.zeros(0)
    if seconds is not None:
        return seconds
    seconds = np.full(len(labels), np.nan)
    readable = [index for index, label in enumerate(labels) if _seconds_of_all([label]) is not None]
    if readable and (found := _seconds_of_all([labels[index] for index in readable])) is not None:
        seconds[readable] = found
    return seconds


def _seconds_of_all(labels: list[str]) -> Array | None:
    has_no_dates = ":" in labels[0] and not looks_like_a_timestamp(labels[0])
    if has_no_dates:
        labels = [f"2000-01-01 {label}" for label in labels]
    # The wrong order of day, month and year would spread one scan over months.
    seconds = min(possible_times_s(labels), key=np.ptp, default=None)
    if seconds is not None:
        return np.unwrap(seconds, period=SECONDS_PER_DAY) if has_no_dates else seconds
    seconds, is_unusable = _numbers(list(labels))  # any other numbers are the seconds of some clock
    return None if (is_unusable | np.isnan(seconds)).any() else seconds
