"""The network that a model becomes, with the look-ups that all kinds of equipment need."""

from gridsolve.service.formats.cgmes.model import CimObject, Model
from gridsolve.service.formats.cgmes.topology import Terminal, Topology
from gridsolve.service.formats.draft import Draft, Row
from gridsolve.service.formats.limits import Limits

BASE_MVA = 100


class ModelDraft(Draft):
    def __init__(self, model: Model, limits: Limits) -> None:
        super().__init__(limits)
        self.model = model
        self.topology = Topology(model, self)
        limits.check_rows(len(self.topology.nodes) + len(self.topology.of_equipment), "nodes and pieces of equipment")
        self.bus_kv = self.topology.nominal_voltages_kv(self)
        self.buses: dict[str, Row] = {}
        self.ratings_ka: dict[str, float] = {}  # by terminal or equipment

    def terminals(self, equipment: CimObject, count: int) -> list[Terminal]:
        if len(found := self.topology.of_equipment.get(equipment, [])) != count:
            raise equipment.fault(f"it has {len(found)} terminals, and must have {count}")
        return found

    def on_one_bus(self, equipment: CimObject) -> Row:
        """The fields that every load, machine and shunt has."""
        (terminal,) = self.terminals(equipment, 1)
        return self.identity(equipment, terminal.connected) | {"bus": terminal.bus}

    def identity(self, equipment: CimObject, connected: bool = True) -> Row:
        in_service = connected and equipment.flag("inService", True)
        return {"id": equipment.id, "name": equipment.values.get("name"), "in_service": in_service}

    def rating_ka(self, equipment: CimObject, terminals: list[Terminal]) -> float | None:
        owners = (equipment.id, *(terminal.id for terminal in terminals))
        return min((self.ratings_ka[owner] for owner in owners if owner in self.ratings_ka), default=None)
