"""A PSS/E case as records, whichever syntax it came in. Fields bear the names of the RAW format."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from gridsolve.service.formats.exchange.text_record import TextRecord


class CaseRecord(TextRecord):
    """One record of a section. `place` is where it stands in the file, such as "line 12"."""

    def __init__(self, section: str, place: str, values: Mapping[str, Any]) -> None:
        self.kind = section
        self.id = place
        self.values = values

    def __str__(self) -> str:
        return f"The {self.kind} record in {self.id}"

    def label(self, field: str) -> str:
        """Return a circuit's or machine's id, which is 1 if it is left out."""
        return self.text(field) or "1"

    def is_on(self, field: str = "STAT") -> bool:
        return self.number(field, 1) != 0


@dataclass(frozen=True)
class PsseCase:
    """The records of a file, by section.

    A section may build its records only as they are asked for, so it can be gone through only once.
    """

    version: int
    header: CaseRecord
    sections: Mapping[str, Iterable[CaseRecord]]
    warnings: list[str] = field(default_factory=list)

    def __getitem__(self, section: str) -> Iterable[CaseRecord]:
        return self.sections.get(section, ())
