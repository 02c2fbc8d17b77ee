"""What the solver has to say besides numbers: notices, and the errors that carry them."""

from collections.abc import Iterable
from dataclasses import asdict, dataclass, replace
from typing import Any


@dataclass(frozen=True)
class Notice:
    """A notice is an error or a warning. `pointer` is a JSON Pointer into the input, and is empty for the whole."""

    pointer: str
    code: str
    detail: str

    def under(self, prefix: str) -> "Notice":
        return replace(self, pointer=prefix + self.pointer)

    def to_document(self) -> dict[str, str]:
        return asdict(self)


class SolverError(Exception):
    """The base of every error that the solver raises on purpose."""


class InvalidInput(SolverError):
    """The input is wrong in ways that are known before solving. `faults` lists them all."""

    def __init__(self, faults: Iterable[Notice]) -> None:
        self.faults = list(faults)
        shown = "; ".join(fault.detail for fault in self.faults[:3])
        super().__init__(shown + (f" (and {len(self.faults) - 3} more)" if len(self.faults) > 3 else ""))


class CalculationFailed(SolverError):
    """The input is valid but has no answer. `code` says why, for example `not_converged`."""

    def __init__(self, code: str, detail: str, diagnostics: dict[str, Any] | None = None) -> None:
        super().__init__(detail)
        self.code = code
        self.detail = detail
        self.diagnostics = diagnostics or {}


def refuse(faults: Iterable[Notice]) -> None:
    """Raise `InvalidInput` if there is any error."""
    if found := list(faults):
        raise InvalidInput(found)


def in_network(notices: Iterable[Notice]) -> list[Notice]:
    """Make notices that point into a network point into the job request that holds it."""
    return [notice.under("/network") for notice in notices]
