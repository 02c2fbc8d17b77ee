"""The numbers of load shapes, temperature shapes and XY curves.

They can be long and can lie in other files, and a snapshot needs few of them. So an object keeps only the text of its
properties, and `Curves` reads the numbers when someone asks for them.
"""

import re
from collections.abc import Callable
from typing import NamedTuple, TypeVar

import numpy as np

from gridsolve.service.formats.errors import quote
from gridsolve.service.formats.limits import Limits
from gridsolve.service.formats.opendss.script import syntax
from gridsolve.service.formats.opendss.script.classes import Record
from gridsolve.service.formats.opendss.script.files import Files
from gridsolve.service.formats.text import decode_or_guess
from gridsolve.solver import InvalidInput

_BINARY_TYPES = {"sngfile": "<f4", "dblfile": "<f8"}
_NAMES_A_FILE = re.compile(r"(file|sngfile|dblfile)\s*=")
_LARGEST = 1e30
_STEP_WIDTH = 1e-6
# The numbers are bounded by the limit on bytes. Opening a file counts too, as a script can name one over and over.
_BYTES_PER_NUMBER = 32
_NUMBERS_PER_FILE = 100


class Shape(NamedTuple):
    """A load shape or a temperature shape. It repeats after its last point."""

    p: np.ndarray  # multipliers, kW with `is_actual`, or temperatures
    q: np.ndarray | None
    hours: np.ndarray  # the time of each point; the first is after one interval, not at 0
    interval_h: float  # 0 where the points are unevenly spaced
    is_actual: bool
    peak: complex  # the largest p, with the q of that point
    holds_values: bool  # whether a value lasts until the next point, where others take the nearest or interpolate

    def at(self, values: np.ndarray, hours: np.ndarray) -> np.ndarray:
        """Return `p` or `q` at some times, as OpenDSS picks them."""
        if self.interval_h:
            position = np.round(hours / self.interval_h, 9)
            position = np.floor(position) if self.holds_values else np.rint(position)
            return values[(position.astype(int) - 1) % len(values)]
        period_h = self.hours[-1]
        hours = np.where(hours > period_h, hours % period_h, hours)
        if self.holds_values:
            return values[np.maximum(np.searchsorted(self.hours, hours + 1e-9) - 1, 0)]
        return np.interp(hours, self.hours, values)


class Curve(NamedTuple):
    """An XY curve. It is straight between its points, and its end pieces go on for ever."""

    x: np.ndarray
    y: np.ndarray

    def at(self, x: np.ndarray | float) -> np.ndarray:
        if len(self.x) == 1:
            return np.full(np.shape(x), self.y[0])
        right = np.clip(np.searchsorted(self.x, x), 1, len(self.x) - 1)
        left = right - 1
        return self.y[left] + (x - self.x[left]) * (self.y[right] - self.y[left]) / (self.x[right] - self.x[left])


_Numbers = TypeVar("_Numbers", Shape, Curve)


class Curves:
    """The reader of a script's shapes and curves. It raises `ValueError` with the object's name and what is wrong."""

    def __init__(self, files: Files, limits: Limits) -> None:
        self._files = files
        self.most_numbers = max(limits.max_bytes // _BYTES_PER_NUMBER, 100_000)
        self.number_count = 0

    def shape(self, record: Record) -> Shape:
        return self._read_once(record, self._shape)

    def curve(self, record: Record) -> Curve:
        return self._read_once(record, self._curve)

    def _read_once(self, record: Record, read: Callable[[Record], _Numbers]) -> _Numbers:
        """Keep the numbers, or why they cannot be read, in the object. An edit of the object drops them."""
        if "its numbers" not in record.values:
            try:
                record.values["its numbers"] = read(record)
            except (ValueError, InvalidInput) as reason:
                record.values["its numbers"] = f"{record.label} cannot be read: {str(reason).rstrip('.')}"
        if isinstance(record.values["its numbers"], str):
            raise ValueError(record.values["its numbers"])
        return record.values["its numbers"]

    def _shape(self, record: Record) -> Shape:
        values = record.values
        interval_h = max(values["interval"], 0)
        names = ["p", "q"] if values["data property"] == "pqcsvfile" else ["p"]
        columns = self._columns(record, names if interval_h else ["hours", *names])
        for name, text in (("q", values.get("qmult")), ("hours", None if interval_h else values["hour"])):
            if text:
                columns[name] = self._array(record, text)
        p = columns["p"][: max(round(values["npts"] or 0), 0) or None]  # a file that is too short ends the shape
        q = _to_length(columns["q"], len(p)) if "q" in columns else None
        hours = interval_h * np.arange(1, len(p) + 1) if interval_h else columns.get("hours", p[:0])[: len(p)]
        if len(hours) < len(p) or (np.diff(hours) < 0).any() or hours[-1] <= 0:
            raise ValueError("it needs an interval, or a rising hour for each point")
        if values.get("is normalized"):
            p = _normalized(p, values["pbase"])
            q = None if q is None else _normalized(q, values["qbase"])
        holds_values = values.get("interpolation", "").startswith("e")
        highest = abs(p).argmax()
        peak = complex(p[highest], 0 if q is None else q[highest])
        return Shape(p, q, hours, interval_h, values.get("useactual", False), peak, holds_values)

    def _curve(self, record: Record) -> Curve:
        values = record.values
        if values["data property"] in ("xarray", "yarray"):
            columns = {name: self._array(record, values[f"{name}array"] or "") for name in "xy"}
        else:
            columns = self._columns(record, ["x", "y"])
        x = _to_length(columns["x"], values["npts"])
        if (np.diff(x) < 0).any():
            raise ValueError("its x must not fall from point to point")
        if (np.diff(x) == 0).any():  # a vertical step becomes a very steep piece
            x = x + _STEP_WIDTH * np.cumsum(np.diff(x, prepend=np.nan) == 0)
        return Curve(x, _to_length(columns["y"], len(x)))

    def _columns(self, record: Record, names: list[str]) -> dict[str, np.ndarray]:
        """Read the property that gave the object its numbers last. A file or `points` has the columns side by side."""
        key = record.values["data property"]
        if key is None:
            raise ValueError("it has no points")
        text = record.values[key]
        if key in ("csvfile", "pqcsvfile"):
            return {name: self._text_column(record, text, column) for column, name in enumerate(names)}
        if key in _BINARY_TYPES:
            numbers = self._binary_file(record, text, _BINARY_TYPES[key])
        elif key == "points":
            numbers = self._array(record, text)
        else:
            return {"p": self._array(record, text)}
        return {name: numbers[column :: len(names)] for column, name in enumerate(names)}

    def _array(self, record: Record, text: str) -> np.ndarray:
        """Read an array that is written out, or that names a file as in (file=day.csv, col=2, header=yes)."""
        if not _NAMES_A_FILE.match(text):
            self._count(len(text) // 2)
            return _as_numbers(text.replace(",", " ").split())
        (kind, path), *options = syntax.words_of(text)
        if kind in _BINARY_TYPES:
            return self._binary_file(record, syntax.unquoted(path), _BINARY_TYPES[kind])
        given = {name[:1]: value for name, value in options}
        column = max(round(syntax.number(given.get("c", "1"))), 1) - 1
        return self._text_column(record, syntax.unquoted(path), column, syntax.flag(given.get("h", "no")))

    def _text_column(self, record: Record, path: str, column: int, has_header: bool = False) -> np.ndarray:
        data = self._file(record, path)
        self._count(max(data.count(b"\n"), data.count(b"\r"), len(data) // _BYTES_PER_NUMBER))
        lines = decode_or_guess(data, None)[0].splitlines()[has_header:]
        if point_count := record.values["npts"]:
            lines = lines[: max(round(point_count), 0)]
        rows = (line.replace(",", " ").split(maxsplit=column + 1) for line in lines)
        return _as_numbers([row[column] if column < len(row) else "" for row in rows if row])

    def _binary_file(self, record: Record, path: str, number_type: str) -> np.ndarray:
        data = self._file(record, path)
        count = len(data) // np.dtype(number_type).itemsize
        self._count(count)
        return _as_numbers(np.frombuffer(data, number_type, count))

    def _file(self, record: Record, path: str) -> bytes:
        self._count(_NUMBERS_PER_FILE)
        name = self._files.find(path, record.place.file)
        if name is None:
            raise ValueError(f"{quote(path)} is missing")
        return self._files.read(name)

    def _count(self, number_count: int) -> None:
        self.number_count += number_count
        if self.number_count > self.most_numbers:
            raise ValueError(f"the script's shapes and curves have over {self.most_numbers} numbers (max_body_mb)")


def _as_numbers(entries: list[str] | np.ndarray) -> np.ndarray:
    try:
        numbers = np.array(entries, dtype=float)
    except ValueError:
        raise ValueError("it holds something that is not a number") from None
    if not len(numbers) or not (abs(numbers) < _LARGEST).all():
        raise ValueError("it needs one finite number or more")
    return numbers


def _to_length(numbers: np.ndarray, count: float | None) -> np.ndarray:
    """Cut an array to the number of points that is given. One that is too short is refused."""
    if count and len(numbers) < round(count):
        raise ValueError(f"it has {len(numbers)} numbers for {round(count)} points")
    return numbers[: max(round(count), 1)] if count else numbers


def _normalized(numbers: np.ndarray, base: float) -> np.ndarray:
    return numbers / (base if base > 0 else abs(numbers).max() or 1)
