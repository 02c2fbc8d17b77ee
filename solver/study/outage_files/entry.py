"""What the readers of outage lists have in common."""

from dataclasses import dataclass, field

from gridsolve.solver.errors import InvalidInput, Notice
from gridsolve.solver.model.values import quoted

POINTER = "/options/outage_list"


@dataclass
class Entry:
    """One outage of a file. Its rows are by table. With an `error` it is not run at all."""

    id: str
    opened: dict[str, list[int]] = field(default_factory=dict)
    closed: dict[str, list[int]] = field(default_factory=dict)
    error: str | None = None

    def fail(self, line_number: int, line: str, reason: str) -> None:
        """Note the first line that cannot be followed."""
        if self.error is None:
            self.error = _about_line(line_number, line, reason)


class CannotFollow(Exception):
    """A statement is not one that is read, or names an element that the network lacks. The message says which."""


def refused_line(line_number: int, line: str, reason: str, code: str = "not_modelled") -> InvalidInput:
    return InvalidInput([Notice(POINTER, code, _about_line(line_number, line, reason))])


def _about_line(line_number: int, line: str, reason: str) -> str:
    return f"outage_list, line {line_number} ({quoted(' '.join(line.split()))}): {reason}."
