"""The network that a case becomes, with what its later sections need to know of the buses."""

from collections import Counter
from enum import IntEnum

from gridsolve.service.formats.draft import Draft, Row
from gridsolve.service.formats.limits import Limits
from gridsolve.service.formats.psse.case import CaseRecord, PsseCase


class BusType(IntEnum):
    """The values of a bus's IDE."""

    LOAD = 1
    GENERATOR = 2
    SWING = 3
    ISOLATED = 4


class CaseDraft(Draft):
    """The draft of a PSS/E case. `buses` and `bus_types` are by bus id."""

    def __init__(self, case: PsseCase, limits: Limits) -> None:
        self.version = case.version
        self.header = header = case.header
        self.base_mva = header.positive("SBASE", 100)
        frequency_hz = header.above_zero("BASFRQ") or 60
        super().__init__(limits, name=header.text("TITLE1"), base_mva=self.base_mva, frequency_hz=frequency_hz)
        self.schedules: dict[str, Row] = {}  # by area
        self.buses: dict[str, Row] = {}
        self.bus_types: dict[str, int] = {}
        self.rmpct: dict[str, float] = {}  # by generator id
        self._id_counts: Counter[tuple[str, str]] = Counter()

    def bus(self, record: CaseRecord, field: str) -> str:
        """Return the id of the bus that a field names.

        A minus sign only marks the metered end, or the side that a control is on.
        """
        if isinstance(bus := record.raw(field), str) and bus in self.bus_types:
            return bus
        if (bus := str(abs(record.whole(field)))) not in self.bus_types:
            raise record.error(f"{field} is {bus}, and no bus has that number", "unknown_reference")
        return bus

    def regulated_bus(self, record: CaseRecord, field: str, own: str) -> str:
        """Return the bus that a machine regulates. PSS/E takes its `own` unless the other is of type 1 or 2."""
        if not record.number(field, 0):
            return own
        bus = self.bus(record, field)
        return bus if self.bus_types[bus] in (BusType.LOAD, BusType.GENERATOR) else own

    def is_live(self, *buses: str) -> bool:
        return all(self.bus_types[bus] != BusType.ISOLATED for bus in buses)

    def new_id(self, table: str, id: str, record: CaseRecord) -> str:
        """Return the id for a new row, with a number behind it if the table has that id already."""
        self._id_counts[table, id] += 1
        count = self._id_counts[table, id]
        if count == 1:
            return id
        self.remark(f"{id}#{count}, from {record.id}", "Ids are repeated, and get a number", "repeated_id")
        return f"{id}#{count}"
