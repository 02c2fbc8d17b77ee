"""A PSS/E case as records, whichever syntax it came in. Fields bear the names of the RAW format."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from gridsolve.service.formats.exchange.text_record import TextRecord


class CaseRecord(TextRecord):
    """`place` is where it stands in the file, such as "line 12"."""

    def __init__(self, section: str, place: str, values: Mapping[str, Any]) -> None:
        self.kind, self.id, self.values = section, place, values

    def __str__(self) -> str:
        return f"The {self.kind} record in {self.id}"

    def label(self, field: str) -> str:
        """A circuit's or machine's id."""
        return self.text(field) or "1"

    def is_on(self, field: str = "STAT") -> bool:
        return self.number(field, 1) != 0


@dataclass(frozen=True)
class Case:
    """A section may build its records only as they are asked for, and can be gone through once."""

    header: CaseRecord
    sections: Mapping[str, Iterable[CaseRecord]]
    warnings: list[str] = field(default_factory=list)

    def __getitem__(self, section: str) -> Iterable[CaseRecord]:
        return self.sections.get(section, ())
