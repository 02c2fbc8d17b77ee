"""The network document that a reader builds, with the warnings and faults that it meets on the way."""

import math
from collections import Counter
from typing import Any

from gridsolve.solver import InvalidInput, Network, Notice

Row = dict[str, Any]

UNLIMITED_MW = 1e9

_WARNINGS_PER_CODE = 20
_AUXILIARY_TABLES = ("controls", "measurements")
_MOST_SIFTINGS = 5
_LONGEST_REFERENCE = 3  # a measurement names a generator, that its transformer, and that a bus


class Draft:
    def __init__(self, **header: Any) -> None:
        self.document: dict[str, Any] = {name: value for name, value in header.items() if value is not None}
        self.document["buses"] = []
        self.bus_kv: dict[str, float] = {}
        self._warnings: list[Notice] = []
        self._warning_counts: Counter[str] = Counter()
        self._faults: list[Notice] = []

    def add(self, table: str, /, **fields: Any) -> None:
        """Append a row, without the fields that are None or say only that it is in service or connected."""
        self._append(table, {}, fields)

    def add_between(self, table: str, buses: dict[str, str], /, **fields: Any) -> None:
        """Append a branch element. An end that repeats a bus gets a twin bus, switched to it."""
        row, taken = {"id": fields["id"]}, set()
        for side, bus in buses.items():
            row[f"{side}_bus"] = self._add_twin(bus, f"{table}:{fields['id']}:{side}") if bus in taken else bus
            taken.add(bus)
        self._append(table, row, fields)

    def _append(self, table: str, row: Row, fields: Row) -> None:
        for name, value in fields.items():
            if value is not None and not (value is True and name.endswith(("in_service", "_closed"))):
                row[name] = value
        self.document.setdefault(table, []).append(row)

    def _add_twin(self, bus: str, id: str) -> str:
        self.warn(f"The bus and the switch {id!r} are added, between that end and bus {bus}.", "added_element")
        self.add("buses", id=id, vn_kv=self.bus_kv.get(bus))
        self.add("switches", id=id, from_bus=bus, to_bus=id)
        return id

    def warn(self, detail: str, code: str = "ignored") -> None:
        self._warning_counts[code] += 1
        if self._warning_counts[code] <= _WARNINGS_PER_CODE:
            self._warnings.append(Notice("", code, detail))

    def refuse(self, detail: str, code: str = "not_modelled") -> None:
        """Note a fault and go on, so that the client learns of them all at once."""
        self._faults.append(Notice("", code, detail))

    def stop_at_faults(self) -> None:
        """For where the faults so far would only cause more."""
        if self._faults:
            raise InvalidInput(self._faults)

    def sift(self) -> None:
        """Leave out the invalid rows that a load flow does not use: controls, measurements, what is out of service."""
        self.stop_at_faults()
        tables = {name: rows for name, rows in self.document.items() if isinstance(rows, list) and name != "buses"}
        for _ in range(_MOST_SIFTINGS):
            part = _spare_part(self.document)
            spare = {
                f"/{name}/{index}": row
                for name in tables
                for index, row in enumerate(part[name])
                if _is_spare(name, row)
            }
            if not spare:
                return
            faults = {"/".join(fault.pointer.split("/")[:3]): fault for fault in _faults_of(part)}
            if not (invalid := {id(spare[place]): faults[place] for place in faults if place in spare}):
                return
            for fault in invalid.values():
                self.warn(f"{fault.detail} It is ignored.")
            for rows in tables.values():
                rows[:] = [row for row in rows if id(row) not in invalid]

    def finish(self) -> tuple[dict[str, Any], list[Notice]]:
        self.stop_at_faults()
        return self.document, self._warnings + [
            Notice("", code, f"There are {count - _WARNINGS_PER_CODE} more warnings of this kind.")
            for code, count in self._warning_counts.items()
            if count > _WARNINGS_PER_CODE
        ]


def _is_spare(table: str, row: Row) -> bool:
    return table in _AUXILIARY_TABLES or row.get("in_service") is False


def _spare_part(document: dict[str, Any]) -> dict[str, Any]:
    """With only the spare rows and what they may name, which is quicker to check than the whole."""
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


def _faults_of(document: dict[str, Any]) -> list[Notice]:
    try:
        Network.from_document(document)
    except InvalidInput as refusal:
        return refusal.faults
    return []


def positive(value: float | None) -> float | None:
    """A rating or limit, where other tools write 0, NaN or infinity for "none"."""
    return value if value is not None and 0 < value < math.inf else None
