"""The network document that a reader builds, with the warnings and errors that it meets on the way."""

import math
from collections import Counter, defaultdict
from typing import Any

from gridsolve.service.formats.document_size import DocumentSize
from gridsolve.service.formats.errors import invalid
from gridsolve.service.formats.limits import USUAL_LIMITS, Limits
from gridsolve.service.formats.notices import kind_of, shared_warning
from gridsolve.solver import InvalidInput, Network, Notice

Row = dict[str, Any]

UNLIMITED_MW = 1e9

_WARNINGS_PER_CODE = 20
_MOST_KINDS = 200
_MOST_ERRORS = 1000
# A few bytes of a file can ask for a long table, so a small network gets fewer entries than a large one.
_POSITIONS_ALWAYS_ALLOWED = 100_000
_POSITIONS_PER_ROW = 20
_AUXILIARY_TABLES = ("controls", "measurements")
_MOST_SIFTINGS = 5
_LONGEST_REFERENCE = 3  # a measurement names a generator, that its transformer, and that a bus


class Draft:
    """A network document under construction. `header` has its top-level fields, such as `name` and `base_mva`."""

    def __init__(self, limits: Limits = USUAL_LIMITS, **header: Any) -> None:
        self.limits = limits
        self.document: dict[str, Any] = {name: value for name, value in header.items() if value is not None}
        self.document["buses"] = []
        self.bus_kv: dict[str, float] = {}
        self.files: bytes | None = None  # what is to be stored of the upload itself
        self._warnings: list[Notice] = []
        self._warning_counts: Counter[str] = Counter()
        self._warning_kinds: set[tuple[str, str]] = set()
        self._left_out_counts: Counter[str] = Counter()
        self._remarks: defaultdict[tuple[str, str], list[object]] = defaultdict(list)  # subjects, by reason and code
        self._errors: list[Notice] = []
        self._position_count = 0
        self._size = DocumentSize(limits)

    def rows(self, table: str) -> list[Row]:
        """Return the rows that a table has so far."""
        return self.document.get(table, [])

    def add(self, table: str, /, **fields: Any) -> None:
        """Append a row, without the fields that are None or say only that it is in service or connected."""
        self._append(table, {}, fields)

    def add_between(self, table: str, buses: dict[str, str], /, **fields: Any) -> None:
        """Append a branch element. An end that repeats a bus gets a twin bus, switched to it."""
        row = {"id": fields["id"]}
        taken = set()
        for side, bus in buses.items():
            row[f"{side}_bus"] = self._add_twin(bus, f"{table}:{fields['id']}:{side}") if bus in taken else bus
            taken.add(bus)
        self._append(table, row, fields)

    def _append(self, table: str, row: Row, fields: Row) -> None:
        for name, value in fields.items():
            if value is not None and not (value is True and name.endswith(("in_service", "_closed"))):
                row[name] = value
        self._size.add(table, row)
        self.document.setdefault(table, []).append(row)

    def _add_twin(self, bus: str, id: str) -> str:
        self.warn(f"The bus and the switch {id!r} are added, between that end and bus {bus}.", "added_element")
        self.add("buses", id=id, vn_kv=self.bus_kv.get(bus))
        self.add("switches", id=id, from_bus=bus, to_bus=id)
        return id

    def reserve_positions(self, count: int) -> None:
        """Count tap or shunt positions against the limits, before one number of the file is expanded into a table."""
        self._position_count += count
        self.limits.check_list_entries(self._position_count)
        row_count = sum(len(rows) for rows in self.document.values() if isinstance(rows, list))
        most = _POSITIONS_ALWAYS_ALLOWED + _POSITIONS_PER_ROW * row_count
        if self._position_count > most:
            detail = f"The tap tables and curves have at least {self._position_count} entries"
            raise invalid("limit_exceeded", f"{detail}; a network of this size may have {most}.")

    def ordered_limits(self, subject: object, **limits: float | None) -> Row:
        """Return a lower and an upper limit as fields, or neither if they are crossed.

        Only some calculations use limits, so a crossed pair draws a warning and stops nothing.
        """
        low, high = limits.values()
        if low is None or high is None or low <= high:
            return limits
        self.remark(subject, f"{' is above '.join(limits)}, so neither is used")
        return {}

    def warn(self, detail: str, code: str = "ignored") -> None:
        """Add a warning of its own. For what may hold for many elements, use `remark`.

        Past the first few of a code, a warning is only counted, unless it is the first of its kind.
        """
        warning = Notice("", code, detail)
        kind = kind_of(warning)
        is_new_kind = kind not in self._warning_kinds and len(self._warning_kinds) < _MOST_KINDS
        if is_new_kind:
            self._warning_kinds.add(kind)
        if is_new_kind or self._warning_counts[code] < _WARNINGS_PER_CODE:
            self._warning_counts[code] += 1
            self._warnings.append(warning)
        else:
            self._left_out_counts[code] += 1

    def remark(self, subject: object, reason: str, code: str = "ignored") -> None:
        """Warn of one element. All with one reason share a warning, so a common reason cannot crowd out a rare one."""
        self._remarks[reason, code].append(subject)

    def refuse(self, detail: str, code: str = "not_modelled") -> None:
        """Note an error and go on, so that the client learns of them all at once.

        A file that is wrong throughout is not read to its end.
        """
        self._errors.append(Notice("", code, detail))
        if len(self._errors) >= _MOST_ERRORS:
            self.stop_at_errors()

    def stop_at_errors(self) -> None:
        """Raise the errors noted so far. Call it where they would only cause more."""
        if self._errors:
            raise InvalidInput(self._errors)

    def sift(self) -> None:
        """Leave out the invalid rows that a load flow does not use: controls, measurements, what is out of service."""
        self.stop_at_errors()
        tables = {name: rows for name, rows in self.document.items() if isinstance(rows, list) and name != "buses"}
        # Leaving a row out can invalidate one that names it, so this repeats.
        for _ in range(_MOST_SIFTINGS):
            invalid = _invalid_spare_rows(self.document)
            if not invalid:
                return
            for error in invalid.values():
                self.warn(f"{error.detail} It is ignored.")
            for rows in tables.values():
                rows[:] = [row for row in rows if id(row) not in invalid]

    def finish(self) -> tuple[dict[str, Any], list[Notice]]:
        """Return the document and its warnings, or raise the errors."""
        self.stop_at_errors()
        warnings = list(self._warnings)
        for (reason, code), subjects in self._remarks.items():
            warnings.append(shared_warning(code, reason, subjects, len(subjects)))
        for code, count in self._left_out_counts.items():
            warnings.append(Notice("", code, f"There are {count} more warnings of this kind."))
        return self.document, warnings


def _is_spare(table: str, row: Row) -> bool:
    """Tell whether a load flow can do without the row."""
    return table in _AUXILIARY_TABLES or row.get("in_service") is False


def _invalid_spare_rows(document: dict[str, Any]) -> dict[int, Notice]:
    """Return an error for each spare row that the solver would refuse, by the row's Python `id`."""
    part = _spare_part(document)
    spare = {
        f"/{name}/{index}": row
        for name, rows in part.items()
        if isinstance(rows, list) and name != "buses"
        for index, row in enumerate(rows)
        if _is_spare(name, row)
    }
    if not spare:
        return {}
    errors = {"/".join(error.pointer.split("/")[:3]): error for error in _errors_of(part)}
    return {id(spare[pointer]): error for pointer, error in errors.items() if pointer in spare}


def _spare_part(document: dict[str, Any]) -> dict[str, Any]:
    """Return the document with only the spare rows and what they may name. That is quicker to check than all."""
    tables = {name: rows for name, rows in document.items() if isinstance(rows, list)}
    part = {name: [row for row in rows if _is_spare(name, row)] for name, rows in tables.items()}
    if not (spare := {id(row) for rows in part.values() for row in rows}):
        return document | part
    ids = {name: [str(row.get("id")) for row in rows] for name, rows in tables.items()}
    for _ in range(_LONGEST_REFERENCE):
        values = (value for rows in part.values() for row in rows for value in row.values())
        named = {str(value) for value in values if isinstance(value, str | int)}
        part = {
            name: [row for row, row_id in zip(rows, ids[name], strict=True) if row_id in named or id(row) in spare]
            for name, rows in tables.items()
        }
    return document | part


def _errors_of(document: dict[str, Any]) -> list[Notice]:
    try:
        Network.from_document(document)
    except InvalidInput as refusal:
        return refusal.faults
    return []


def positive(value: float | None) -> float | None:
    """Return a rating or limit, or None for the 0, NaN or infinity with which other tools say "none"."""
    return value if value is not None and 0 < value < math.inf else None
