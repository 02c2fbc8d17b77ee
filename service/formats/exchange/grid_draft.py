"""A draft of a large grid, in which one remark may hold for thousands of elements."""

from collections import defaultdict
from typing import Any

from gridsolve.service.formats.draft import Draft, Row
from gridsolve.service.formats.limits import Limits
from gridsolve.solver import Notice

_SUBJECTS_NAMED = 5
_MOST_FAULTS = 1000
_VALUES_PER_STEP = 12  # a step of a table takes about the memory of a row


class GridDraft(Draft):
    def __init__(self, limits: Limits, **header: Any) -> None:
        super().__init__(**header)
        self._size_limits = limits
        self._step_count = self._fault_count = 0
        self._subjects: defaultdict[tuple[str, str], list[object]] = defaultdict(list)

    def rows(self, table: str) -> list[Row]:
        return self.document.get(table, [])

    def remark(self, subject: object, reason: str, code: str = "ignored") -> None:
        """All subjects with one reason share a warning, so that a common reason cannot crowd out a rare one."""
        self._subjects[reason, code].append(subject)

    def refuse(self, detail: str, code: str = "not_modelled") -> None:
        """A file that is wrong throughout is not read to its end."""
        super().refuse(detail, code)
        self._fault_count += 1
        if self._fault_count >= _MOST_FAULTS:
            self.stop_at_faults()

    def reserve_steps(self, count: int) -> None:
        """Call it before one number of the file, such as a count of taps, is expanded into a table."""
        self._step_count += count
        self._size_limits.check_values(_VALUES_PER_STEP * self._step_count, "values in tables of steps")

    def ordered_limits(self, subject: object, **limits: float | None) -> Row:
        """A lower and an upper limit as fields. Only some calculations use them, so a crossed pair stops none."""
        low, high = limits.values()
        if low is None or high is None or low <= high:
            return limits
        self.remark(subject, f"{' is above '.join(limits)}, so neither is used")
        return {}

    def finish(self) -> tuple[dict[str, Any], list[Notice]]:
        for (reason, code), subjects in self._subjects.items():
            more = f"; and {len(subjects) - _SUBJECTS_NAMED} more" if len(subjects) > _SUBJECTS_NAMED else ""
            self.warn(f"{reason}: {'; '.join(map(str, subjects[:_SUBJECTS_NAMED]))}{more}.", code)
        self._subjects.clear()
        return super().finish()
