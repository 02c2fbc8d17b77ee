"""The state that the converters of pandapower's tables share."""

from typing import Any

from gridsolve.service.formats.draft import Draft, Row
from gridsolve.service.formats.limits import Limits
from gridsolve.service.formats.pandapower.tables import Net
from gridsolve.service.formats.records import Record

UNHEATED_C = 20  # the end temperature of an impedance that is no conductor, and keeps its ohms in a fault


class Conversion:
    """A pandapower network on its way into a draft. It remembers which of our rows stands for each element."""

    def __init__(self, net: Net, limits: Limits) -> None:
        self.net = net
        self.base_mva = net.settings.positive("sn_mva", 1)
        self.frequency_hz = net.settings.positive("f_hz", 50)
        self.draft = Draft(
            limits, name=net.settings.text("name"), base_mva=self.base_mva, frequency_hz=self.frequency_hz
        )
        # Open switches by table, element and bus, until they are used.
        self.open_ends: dict[tuple[str, str, str], Record] = {}
        self.controllable: set[tuple[str, str]] = set()  # the generators whose power an optimal flow may change
        self.shunt_steps: dict[str, Row] = {}  # the fields that a shunt gets if a controller moves it
        self.lost_buses: set[str] = set()
        self._rows: dict[tuple[str, str], tuple[str, Row]] = {}
        self._first_kinds: dict[str, str] = {}
        self._characteristics: dict[str, dict[float | None, dict[float, Record]]] = {}

    def identity(self, table: str, record: Record) -> Row:
        """Return a row's id, name and state. Of several tables that fill one of ours, the first keeps its numbers."""
        is_first = self._first_kinds.setdefault(table, record.kind) == record.kind
        return {
            "id": record.id if is_first else f"{record.kind}:{record.id}",
            "name": record.text("name"),
            "in_service": record.kind == "switch" or record.flag("in_service"),
        }

    def add_at_bus(self, table: str, record: Record, /, **fields: Any) -> None:
        self.draft.add(table, **self.identity(table, record), bus=record.bus("bus", self.draft), **fields)
        self.remember(table, record)

    def add_between(self, table: str, record: Record, buses: dict[str, str], /, **fields: Any) -> None:
        """Add an element between buses, with those ends open at which pandapower has an open switch."""
        opened = [side for side, bus in buses.items() if self.open_ends.pop((record.kind, record.id, bus), None)]
        row = self.identity(table, record) | fields | {f"{side}_closed": False for side in opened}
        self.draft.add_between(table, buses, **row)
        self.remember(table, record)

    def remember(self, table: str, record: Record) -> None:
        """Note that the last row of `table` stands for the record, unless an earlier one does."""
        self._rows.setdefault((record.kind, record.id), (table, self.draft.document[table][-1]))

    def has_row(self, record: Record) -> bool:
        return (record.kind, record.id) in self._rows

    def row_of(self, kind: str, id: str, asker: Record) -> tuple[str, Row]:
        """Return our table and row for one of pandapower's elements."""
        if (kind, id) not in self._rows:
            raise asker.error(f"there is no {kind} {id}")
        return self._rows[kind, id]

    def is_idle(self, record: Record) -> bool:
        """Tell whether an element is out of service, or stands on an unreadable bus that is out of service."""
        buses = (record.text(field) for field in record.values if field.endswith("bus"))
        return record.is_off("in_service") or not self.lost_buses.isdisjoint(buses)

    def buses(self, record: Record, *sides: str) -> dict[str, str]:
        return {side: record.bus(f"{side}_bus", self.draft) for side in sides}

    def characteristic(self, table: str, record: Record, position_field: str) -> dict[float, Record]:
        """Return an element's rows of a characteristic table by position. One of them is for its present position."""
        if table not in self._characteristics:
            self._characteristics[table] = {}
            for row in self.net[table]:
                if (position := row.optional("step")) is not None:
                    self._characteristics[table].setdefault(row.optional("id_characteristic"), {})[position] = row
        rows = self._characteristics[table].get(record.number("id_characteristic_table"), {})
        if record.number(position_field) not in rows:
            raise record.error(f"{table} has no row for its id_characteristic_table and {position_field}")
        return rows
