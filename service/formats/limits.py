"""What an upload may expand to. A reader counts before it builds."""

from dataclasses import dataclass

from gridsolve.service.formats.errors import OverLimit, TooLarge
from gridsolve.service.settings import MEGABYTE, Settings

# An element with every field that another tool writes takes fewer, and small elements make up for wide ones.
_VALUES_PER_ROW = 16
_FEWEST_VALUES = 1_000_000
_BYTES_PER_NUMBER = 6
_FEWEST_NUMBERS = 10_000_000
_LINES_PER_ROW = 2


@dataclass(frozen=True)
class Limits:
    max_bytes: int = 2**28
    max_depth: int = Settings.max_depth
    max_rows: int = Settings.max_rows
    max_steps: int = Settings.max_batch_size

    @classmethod
    def of(cls, settings: Settings) -> "Limits":
        return cls(settings.max_body_mb * MEGABYTE, settings.max_depth, settings.max_rows, settings.max_batch_size)

    @property
    def max_values(self) -> int:
        return max(_VALUES_PER_ROW * self.max_rows, _FEWEST_VALUES)

    def check_bytes(self, count: int) -> None:
        if count > self.max_bytes:
            raise TooLarge(self.max_bytes)

    def check_rows(self, count: int, what: str = "rows") -> None:
        if count > self.max_rows:
            raise OverLimit(f"The file has at least {count} {what}", self.max_rows, "max_rows")

    def check_values(self, count: int, what: str = "values") -> None:
        """The cells of all rows together."""
        if count > self.max_values:
            raise OverLimit(f"The file has at least {count} {what}", self.max_values, "max_rows")

    def check_numbers(self, count: int) -> None:
        """The values of JSON or of a profile, which no limit on rows bounds."""
        if count > (most := max(self.max_bytes // _BYTES_PER_NUMBER, _FEWEST_NUMBERS)):
            raise OverLimit(f"The file has at least {count} values", most, "max_body_mb")

    def check_lines(self, count: int) -> None:
        """Empty ones and comments too."""
        if count > (most := _LINES_PER_ROW * max(self.max_rows, self.max_steps, _FEWEST_VALUES)):
            raise OverLimit(f"The file has {count} lines", most, "max_rows")

    def check_steps(self, count: int) -> None:
        if count > self.max_steps:
            raise OverLimit(f"The profile has at least {count} steps", self.max_steps, "max_batch_size")


USUAL_LIMITS = Limits()
