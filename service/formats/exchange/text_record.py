"""A record whose numbers are text that a program wrote, so that `float` reads nearly all of them."""

import math
from typing import Any

from gridsolve.service.formats.errors import quote
from gridsolve.service.formats.records import Record

# Programs write their largest float for a limit or rating that there is none of.
_UNLIMITED = 1e30


class TextRecord(Record):
    """A record of a RAW or CGMES file.

    Each method takes its common case first and by the shortest way, as a large file calls them millions of times.
    """

    def raw(self, field: str) -> Any:
        return self.values.get(field)

    def number(self, field: str, default: float | None = None) -> float:
        if (value := self.values.get(field)) is None and default is not None:
            return default
        try:
            if math.isfinite(number := float(value)):  # type: ignore[arg-type]
                return number
        except (TypeError, ValueError, OverflowError):
            pass
        return super().number(field, default)

    def as_number(self, value: Any, field: str) -> float | None:
        if not isinstance(value, str):
            return super().as_number(value, field)
        try:
            return float(value.replace("D", "E")) if value.strip() else None  # Fortran writes 1.5D-3
        except ValueError:
            raise self.error(f"{field} is {quote(value)}, and must be a number") from None

    def optional(self, field: str) -> float | None:
        if (given := self.values.get(field)) is None:
            return None
        value = self.as_number(given, field)
        return value if value is not None and abs(value) < _UNLIMITED else None

    def whole(self, field: str, default: int | None = None) -> int:
        if (value := self.values.get(field)) is None and default is not None:
            return default
        if type(value) is str and value.isdecimal() and len(value) < 10:
            return int(value)
        return super().whole(field, default)

    def text(self, field: str) -> str | None:
        if (value := self.values.get(field)) is None:
            return None
        if type(value) is str:
            return value.strip() or None
        return super().text(field)

    def above_zero(self, field: str) -> float | None:
        """Return a value above 0, or None. Files leave it out, or write 0, where it is not known."""
        if (given := self.values.get(field)) is None:
            return None
        try:
            value = float(given) if type(given) is str else self.optional(field)
        except ValueError:
            value = self.optional(field)
        return value if value is not None and 0 < value < _UNLIMITED else None

    def code(self, field: str, allowed: range, default: int) -> int:
        """Return a whole number that stands for one of a few choices."""
        value = self.whole(field, default)
        if value not in allowed:
            raise self.error(f"{field} is {value}, and must be from {allowed[0]} to {allowed[-1]}")
        return value
