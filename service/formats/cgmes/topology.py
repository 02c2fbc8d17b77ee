"""Which bus each terminal is on, and each bus's nominal voltage."""

from collections import defaultdict
from typing import NamedTuple

from gridsolve.service.formats.cgmes.model import CimObject, Model
from gridsolve.service.formats.draft import Draft
from gridsolve.service.formats.records import convert_each

SWITCHES = (
    *("Switch", "Breaker", "Disconnector", "LoadBreakSwitch", "Fuse", "Jumper", "Recloser", "Sectionaliser"),
    *("ProtectedSwitch", "DisconnectingCircuitBreaker", "GroundDisconnector"),
)


class Terminal(NamedTuple):
    """One end of a piece of equipment, and the bus that it is on."""

    id: str
    bus: str
    connected: bool


class Topology:
    """The buses and terminals of a model. A bus is a terminal's ConnectivityNode, else its TopologicalNode."""

    def __init__(self, model: Model, draft: Draft) -> None:
        self._model = model
        self.nodes: dict[str, CimObject] = {}  # by bus
        self.topological: dict[str, CimObject] = {}  # by bus, where the files tell
        self.terminals: dict[str, Terminal] = {}
        self.of_equipment: defaultdict[CimObject, list[Terminal]] = defaultdict(list)
        self._bus_within: dict[str, str] = {}  # by TopologicalNode
        self._sequence: dict[str, float] = {}
        # Those with a ConnectivityNode come first, so that the others can join them.
        in_order = sorted(model.of_class("Terminal"), key=lambda terminal: "ConnectivityNode" not in terminal.values)
        convert_each(in_order, self._add_terminal, draft)
        draft.stop_at_errors()
        for terminals in self.of_equipment.values():
            terminals.sort(key=lambda terminal: self._sequence[terminal.id])

    def _add_terminal(self, terminal: CimObject) -> None:
        model = self._model
        if "ConductingEquipment" not in terminal.values:
            raise model.dangling(terminal, "no EQ gives its ConductingEquipment")
        equipment = model.required(terminal, "ConductingEquipment")
        connected = terminal.flag("connected", True)
        if equipment.kind == "Junction":
            return
        if node := model.linked(terminal, "ConnectivityNode"):
            bus = node.id
            if topological := model.find(node, "TopologicalNode") or model.find(terminal, "TopologicalNode"):
                self._bus_within.setdefault(topological.id, bus)
        elif node := model.linked(terminal, "TopologicalNode"):
            topological = node
            bus = self._bus_within.get(node.id, node.id)
        elif not connected:
            node = terminal
            topological = None
            bus = terminal.id
        else:
            raise terminal.error("it has no ConnectivityNode, and no TP gives its TopologicalNode", "missing_profile")
        self.nodes.setdefault(bus, node)
        if topological:
            self.topological.setdefault(bus, topological)
        self._sequence[terminal.id] = terminal.number("sequenceNumber", 0)
        placed = Terminal(terminal.id, bus, connected)
        self.terminals[terminal.id] = placed
        self.of_equipment[equipment].append(placed)

    def voltage_level(self, bus: str) -> CimObject | None:
        """Return the VoltageLevel that contains a bus, directly or by a Bay."""
        for node in (self.nodes[bus], self.topological.get(bus)):
            container = self._model.find(node, "ConnectivityNodeContainer")
            if container and container.kind == "Bay":
                container = self._model.find(container, "VoltageLevel")
            if container and container.kind == "VoltageLevel":
                return container
        return None

    def nominal_voltages_kv(self, draft: Draft) -> dict[str, float]:
        """Return each bus's nominal voltage.

        It is that of its node or voltage level, else that of the equipment on it, else that of a neighbour.
        """
        model = self._model
        found_kv: dict[str, float] = {}

        def learn(bus: str, *owners: CimObject | None) -> None:
            for owner in owners:
                if bus not in found_kv and owner and (base := model.linked(owner, "BaseVoltage")):
                    found_kv[bus] = base.positive("nominalVoltage")

        def learn_from_node(node: CimObject) -> None:
            learn(bus_of[node], self.topological.get(bus_of[node]), self.voltage_level(bus_of[node]))

        bus_of = {node: bus for bus, node in self.nodes.items()}
        convert_each(bus_of, learn_from_node, draft)
        draft.stop_at_errors()
        if len(found_kv) < len(self.nodes):
            for end in model.of_class("PowerTransformerEnd"):
                if terminal := self.terminals.get(end.reference("Terminal") or ""):
                    learn(terminal.bus, end)
            for equipment, terminals in self.of_equipment.items():
                for terminal in terminals:
                    learn(terminal.bus, equipment, model.find(equipment, "EquipmentContainer"))
            self._pass_on(found_kv)
        for bus in (bus for bus in self.nodes if bus not in found_kv):
            draft.refuse(f"{self.nodes[bus]}: neither it nor anything on it has a BaseVoltage.", "missing_field")
        draft.stop_at_errors()
        return found_kv

    def _pass_on(self, found_kv: dict[str, float]) -> None:
        """Give buses without a voltage that of a bus which anything but a transformer connects them to."""
        neighbours = defaultdict(list)
        for equipment, terminals in self.of_equipment.items():
            if len(terminals) == 2 and equipment.kind != "PowerTransformer":
                neighbours[terminals[0].bus].append(terminals[1].bus)
                neighbours[terminals[1].bus].append(terminals[0].bus)
        waiting = list(found_kv)
        for bus in waiting:
            for other in neighbours[bus]:
                if other not in found_kv:
                    found_kv[other] = found_kv[bus]
                    waiting.append(other)
