"""Reads the rows of another tool's file field by field, with errors that name the element and the field."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, TypeVar

from gridsolve.service.formats.draft import Draft
from gridsolve.service.formats.errors import invalid, quote
from gridsolve.service.schemas import parse_number
from gridsolve.solver import InvalidInput, Notice

_INFINITIES = {"inf": math.inf, "+inf": math.inf, "-inf": -math.inf, "infinity": math.inf, "-infinity": -math.inf}
_LONGEST_NAME = 200
_TRUTH = {"true": True, "false": False, "1": True, "0": False, "1.0": True, "0.0": False}


class Record:
    """One element of another tool's file, such as line 3. Among its `values`, None and NaN mean "not given".

    `asked` collects the fields that have been read, so that the others can be reported as unused.
    """

    def __init__(self, kind: str, id: str, values: Mapping[str, Any], asked: set[str]) -> None:
        self.kind = kind
        self.id = id
        self.values = values
        self.asked = asked

    def __str__(self) -> str:
        return f"{self.kind} {self.id}".strip()

    def error(self, problem: str, code: str = "invalid_value") -> InvalidInput:
        """Return an error that names this element, for the caller to raise."""
        return invalid(code, f"{self}: {problem}.")

    def raw(self, field: str) -> Any:
        self.asked.add(field)
        value = self.values.get(field)
        return None if value != value else value  # only NaN differs from itself

    def optional(self, field: str) -> float | None:
        """Read a number that may be missing. An infinite one says that there is no limit, and counts as missing."""
        value = self.as_number(self.raw(field), field)
        return value if value is not None and math.isfinite(value) else None

    def number(self, field: str, default: float | None = None) -> float:
        value = self.as_number(self.raw(field), field)
        if value is None:
            return self._default(field, default)
        if not math.isfinite(value):
            raise self.error(f"{field} must be finite")
        return value

    def positive(self, field: str, default: float | None = None) -> float:
        if (value := self.number(field, default)) <= 0:
            raise self.error(f"{field} is {value:g}, and must be above 0")
        return value

    def whole(self, field: str, default: int | None = None) -> int:
        if not float(value := self.number(field, default)).is_integer() or abs(value) > 2**53:
            raise self.error(f"{field} is {value:g}, and must be a whole number")
        return int(value)

    def bus(self, field: str, draft: Draft) -> str:
        if (bus := str(self.whole(field))) not in draft.bus_kv:
            raise self.error(f"{field} is {bus}, and no bus has that number", "unknown_reference")
        return bus

    def flag(self, field: str, default: bool | None = None) -> bool:
        if (value := self.raw(field)) is None:
            return self._default(field, default)
        if (truth := _TRUTH.get(str(value).strip().lower())) is None:
            raise self.error(f"{field} is {quote(value)}, and must be true, false, 1 or 0")
        return truth

    def is_off(self, field: str) -> bool:
        """Tell whether a flag plainly says false. It never raises an error."""
        return _TRUTH.get(str(self.values.get(field)).strip().lower()) is False

    def text(self, field: str) -> str | None:
        value = self.raw(field)
        if isinstance(value, float) and value.is_integer():
            value = int(value)
        return (str(value).strip() or None) if isinstance(value, str | int | float) else None

    def choice(self, field: str, choices: Iterable[str], default: str | None = None) -> str:
        if (value := self.text(field)) is None:
            return self._default(field, default)
        if value.lower() not in choices:
            raise self.error(f"{field} is {quote(value)}, and must be one of {', '.join(choices)}")
        return value.lower()

    def as_number(self, value: Any, field: str) -> float | None:
        if value is None or type(value) is float:
            return value
        try:
            if type(value) is int:
                return float(value)
            if isinstance(value, str):
                word = value.strip().lower()
                return None if word in ("", "nan") else _INFINITIES.get(word) or parse_number(value)
        except (ValueError, OverflowError) as reason:
            raise self.error(f"{field}: {reason}") from None
        raise self.error(f"{field} is {quote(value)}, and must be a number")

    def _default(self, field: str, default: Any) -> Any:
        if default is None:
            raise self.error(f"{field} is missing", "missing_field")
        return default


AnyRecord = TypeVar("AnyRecord", bound=Record)


def checked_name(name: str, owner: str) -> str:
    """Return the name of a table or column. It is repeated for every row, so a very long one is refused."""
    if len(name) > _LONGEST_NAME:
        raise invalid("limit_exceeded", f"{owner}: the name {quote(name)} has more than {_LONGEST_NAME} characters.")
    return name


def plain_keys(values: Mapping[str, Any], owner: str) -> dict[str, Any]:
    """Return the mapping with its keys in lower case and without stray spaces."""
    plain = {key.strip().lower(): value for key, value in values.items()}
    if len(plain) < len(values):
        raise invalid("repeated_key", f"{owner}: two keys differ only in letter case or spaces.")
    return plain


def convert_each(
    records: Iterable[AnyRecord],
    convert: Callable[[AnyRecord], object],
    draft: Draft,
    is_spare: Callable[[AnyRecord], bool] = lambda _: False,
) -> None:
    """Convert every record, and note the error of each that fails. A spare one, which no flow needs, is left out."""
    for record in records:
        try:
            convert(record)
            continue
        except InvalidInput as refusal:
            error = refusal.faults[0]
            if error.code == "limit_exceeded":
                raise
        except ArithmeticError:
            error = Notice("", "out_of_range", f"{record}: its values are too large or too small to calculate with.")
        if is_spare(record):
            record.asked.update(record.values)
            draft.warn(f"{error.detail} It is ignored.")
        else:
            draft.refuse(error.detail, error.code)


def always(_: Record) -> bool:
    """Mark every record as spare, for `convert_each`."""
    return True


def warn_of_unread_fields(records: Sequence[Record], draft: Draft, idle: Iterable[str] = ()) -> None:
    """Name the fields that hold something in a row and were not asked for there, other than the `idle` ones."""
    unread = {
        field
        for record in records
        for field in record.values.keys() - record.asked
        if record.values[field] not in (None, "", False) and record.values[field] == record.values[field]
    }.difference(idle)
    if unread:
        draft.warn(f"{records[0].kind}: these fields are not used: {', '.join(sorted(unread))[:400]}.")
