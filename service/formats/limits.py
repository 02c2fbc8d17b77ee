"""What an upload may expand to. A reader counts what a file holds, and checks it here, before it builds anything."""

from dataclasses import dataclass

from gridsolve.service.formats.errors import OverLimit, TooLarge
from gridsolve.service.settings import MEGABYTE, Settings

# An element with every field that another tool writes has fewer values, and small elements make up for wide ones.
_VALUES_PER_ROW = 16
_BYTES_PER_NUMBER = 6
_LINES_PER_ROW = 2
_ROWS_PER_LIST_ENTRY = 4
# However low the settings are, this much is always allowed.
_FEWEST_VALUES = 1_000_000
_FEWEST_NUMBERS = 10_000_000
_FEWEST_LIST_ENTRIES = 100_000


@dataclass(frozen=True)
class Limits:
    """The service's settings that bound a file. Each check raises `InvalidInput`, and names the setting."""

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
        """Check the size of a file once it is unpacked."""
        if count > self.max_bytes:
            raise TooLarge(self.max_bytes)

    def check_converted_bytes(self, count: int) -> None:
        """Check the size, as JSON, of the document that a reader makes of a file."""
        if count > self.max_bytes:
            raise OverLimit(f"In our format the network takes at least {count} bytes", self.max_bytes, "max_body_mb")

    def check_rows(self, count: int, what: str = "rows") -> None:
        if count > self.max_rows:
            raise OverLimit(f"The file has at least {count} {what}", self.max_rows, "max_rows")

    def check_values(self, count: int, what: str = "values") -> None:
        """Check the number of cells in all rows together."""
        if count > self.max_values:
            raise OverLimit(f"The file has at least {count} {what}", self.max_values, "max_rows")

    def check_list_entries(self, count: int) -> None:
        """Check the number of entries in the tap tables, curves and other lists of all elements together."""
        most = max(self.max_rows // _ROWS_PER_LIST_ENTRY, _FEWEST_LIST_ENTRIES)
        if count > most:
            raise OverLimit(f"The network's tap tables and curves have at least {count} entries", most, "max_rows")

    def check_numbers(self, count: int) -> None:
        """Check the number of values in JSON or in a profile, which no limit on rows bounds."""
        most = max(self.max_bytes // _BYTES_PER_NUMBER, _FEWEST_NUMBERS)
        if count > most:
            raise OverLimit(f"The file has at least {count} values", most, "max_body_mb")

    def check_lines(self, count: int) -> None:
        """Check the number of lines in a text, empty ones and comments included."""
        most = _LINES_PER_ROW * max(self.max_rows, self.max_steps, _FEWEST_VALUES)
        if count > most:
            raise OverLimit(f"The file has {count} lines", most, "max_rows")

    def check_steps(self, count: int) -> None:
        """Check the number of time steps in a profile."""
        if count > self.max_steps:
            raise OverLimit(f"The profile has at least {count} steps", self.max_steps, "max_batch_size")


USUAL_LIMITS = Limits()
