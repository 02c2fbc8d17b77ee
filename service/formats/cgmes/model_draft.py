"""The network that a model becomes, with the look-ups that all kinds of equipment need."""

from typing import Any, NamedTuple

from gridsolve.service.formats.cgmes.dc_poles import Pole
from gridsolve.service.formats.cgmes.model import CimObject, Model
from gridsolve.service.formats.cgmes.topology import Terminal, Topology
from gridsolve.service.formats.draft import Draft, Row
from gridsolve.service.formats.limits import Limits

BASE_MVA = 100


class Rating(NamedTuple):
    """One kind of limit on a flow. `field` is `max_i_ka` or `max_mva`, and a permanent one has no duration."""

    duration_s: float | None
    field: str

    @property
    def is_permanent(self) -> bool:
        return self.duration_s is None


TerminalRatings = dict[Rating, float]


class ModelDraft(Draft):
    """The draft of a CGMES model. Rows have the ids of the objects that they stand for."""

    def __init__(self, model: Model, limits: Limits) -> None:
        super().__init__(limits)
        self.model = model
        self.topology = Topology(model, self)
        limits.check_rows(len(self.topology.nodes) + len(self.topology.of_equipment), "nodes and pieces of equipment")
        self.bus_kv = self.topology.nominal_voltages_kv(self)
        self.buses: dict[str, Row] = {}
        self.sides: dict[tuple[str, str], dict[str, Terminal]] = {}  # by table and id: a branch's terminals by side
        self.changers: dict[str, CimObject] = {}  # by the id of the row whose tap each one is
        self.poles: dict[str, Pole] = {}  # by the id of their link
        self.ratings: dict[str, TerminalRatings] = {}  # by the id of a terminal or of equipment

    def terminals(self, equipment: CimObject, count: int) -> list[Terminal]:
        """Return the terminals of a piece of equipment in their order. It must have `count` of them."""
        found = self.topology.of_equipment.get(equipment, [])
        if len(found) != count:
            raise equipment.error(f"it has {len(found)} terminals, and must have {count}")
        return found

    def add_branch(self, table: str, terminals: dict[str, Terminal], /, **fields: Any) -> None:
        """Append the row of a piece of equipment between these terminals, which are by side."""
        self.sides[table, fields["id"]] = {side: terminal for side, terminal in terminals.items() if terminal.id}
        if table != "switches":
            fields |= {f"{side}_closed": terminal.connected for side, terminal in terminals.items()}
        self.add_between(table, {side: terminal.bus for side, terminal in terminals.items()}, **fields)

    def on_one_bus(self, equipment: CimObject) -> Row:
        """Return the fields that every load, machine and shunt has."""
        (terminal,) = self.terminals(equipment, 1)
        return self.identity(equipment, terminal.connected) | {"bus": terminal.bus}

    def identity(self, equipment: CimObject, connected: bool = True) -> Row:
        """Return the fields that every row has."""
        in_service = connected and equipment.flag("inService", True)
        return {"id": equipment.id, "name": equipment.values.get("name"), "in_service": in_service}
