"""The topology (TP): which terminals are one electrical node, as the switches stand."""

from collections import defaultdict
from typing import NamedTuple

from gridsolve.service.formats.cgmes.model import CimObject, Model
from gridsolve.service.formats.cgmes.model_draft import ModelDraft
from gridsolve.service.formats.cgmes.profiles import main_profile
from gridsolve.service.formats.cgmes.rdf import Header
from gridsolve.service.formats.cgmes.topology import SWITCHES
from gridsolve.service.formats.cgmes.writer.rdf_text import ProfileText, Resource, Value, new_reference


class Node(NamedTuple):
    """A TopologicalNode. `bus` is one of its buses. `attributes` is None if the boundary set defines it."""

    reference: Resource
    bus: str
    attributes: dict[str, Value] | None


class TopologicalNodes:
    """The node of each bus. A node keeps the id that the original TP gave one of its buses, if no other has taken it.

    ConnectivityNodes are one node if a closed switch joins them, unless it is `retained` or ends on the boundary.
    """

    def __init__(self, draft: ModelDraft) -> None:
        self._draft = draft
        self._base_voltages = {base.optional("nominalVoltage"): base for base in draft.model.of_class("BaseVoltage")}
        self._by_original: dict[CimObject, Node] = {}
        self.of_bus: dict[str, Node] = {}
        self.all: list[Node] = []
        neighbours = self._switched_neighbours()
        for bus, origin in draft.topology.nodes.items():
            # A terminal that is disconnected and names no node is a bus for us, but no node.
            if bus not in self.of_bus and origin.kind != "Terminal":
                self._add_node(bus, neighbours)

    def of_terminal(self, terminal: CimObject) -> Node | None:
        if placed := self._draft.topology.terminals.get(terminal.id):
            return self.of_bus.get(placed.bus)
        # A Junction's terminal has no bus of its own.
        original = self._draft.model.find(terminal, "TopologicalNode")
        return self.of_bus.get(terminal.reference("ConnectivityNode") or "") or self._by_original.get(
            original or terminal
        )

    def _switched_neighbours(self) -> dict[str, list[str]]:
        draft = self._draft
        neighbours = defaultdict(list)
        for switch in draft.model.of_class(*SWITCHES):
            terminals = draft.topology.of_equipment.get(switch, [])
            if len(terminals) != 2 or switch.flag("retained", False) or not switch.flag("inService", True):
                continue
            one, other = (terminal.bus for terminal in terminals)
            is_closed = not switch.flag("open", switch.flag("normalOpen", False)) and all(
                draft.model.objects[terminal.id].flag("connected", True) for terminal in terminals
            )
            if (
                is_closed
                and self._can_merge(one)
                and self._can_merge(other)
                and draft.bus_kv[one] == draft.bus_kv[other]
            ):
                neighbours[one].append(other)
                neighbours[other].append(one)
        return neighbours

    def _can_merge(self, bus: str) -> bool:
        node = self._draft.topology.nodes[bus]
        return node.kind == "ConnectivityNode" and not _is_on_boundary(node)

    def _add_node(self, first: str, neighbours: dict[str, list[str]]) -> None:
        buses = [first]
        seen = {first}
        for bus in buses:
            fresh = [other for other in dict.fromkeys(neighbours.get(bus, ())) if other not in seen]
            seen.update(fresh)
            buses += fresh
        originals = filter(None, map(self._draft.topology.topological.get, buses))
        original = next((each for each in originals if each not in self._by_original), None)
        reference = Resource(original.spelling) if original else new_reference()
        attributes = None if original and _is_on_boundary(original) else self._attributes(first, original)
        node = Node(reference, first, attributes)
        if original:
            self._by_original[original] = node
        self.all.append(node)
        self.of_bus.update(dict.fromkeys(buses, node))

    def _attributes(self, bus: str, original: CimObject | None) -> dict[str, Value]:
        model = self._draft.model
        topology = self._draft.topology
        level = topology.voltage_level(bus)
        container = level or model.find(topology.nodes[bus], "ConnectivityNodeContainer")
        base = model.find(original, "BaseVoltage") or model.find(level, "BaseVoltage")
        base = base or self._base_voltages.get(self._draft.bus_kv[bus])
        return {
            "IdentifiedObject.name": (original or topology.nodes[bus]).text("name") or bus,
            "TopologicalNode.BaseVoltage": _reference_to(base),
            "TopologicalNode.ConnectivityNodeContainer": _reference_to(container),
        }


def _reference_to(target: CimObject | None) -> Resource | None:
    return Resource(target.spelling) if target else None


def _is_on_boundary(node: CimObject) -> bool:
    return main_profile(node.home) == "boundary"


def tp_file(model: Model, nodes: TopologicalNodes, equipment: list[Header], boundary: list[Header]) -> ProfileText:
    """Return one TP for all models."""
    file = ProfileText("TP", equipment[0], [header.spelling for header in (*equipment, *boundary)])
    for node in nodes.all:
        if node.attributes is not None:
            file.define("TopologicalNode", node.reference, node.attributes)
    for each in model.of_class("ConnectivityNode"):
        found = nodes.of_bus.get(each.id)
        if found and found.attributes is not None:
            file.describe(each.kind, Resource(each.spelling), {"ConnectivityNode.TopologicalNode": found.reference})
    for each in model.of_class("Terminal"):
        if found := nodes.of_terminal(each):
            file.describe(each.kind, Resource(each.spelling), {"Terminal.TopologicalNode": found.reference})
    _add_dc_topology(model, file)
    return file


def _add_dc_topology(model: Model, file: ProfileText) -> None:
    """Repeat the original's DC nodes, as no DC switch can change."""
    for node in model.of_class("DCTopologicalNode"):
        container = model.find(node, "DCEquipmentContainer")
        attributes: dict[str, Value] = {
            "IdentifiedObject.name": node.text("name"),
            "DCTopologicalNode.DCEquipmentContainer": _reference_to(container),
        }
        file.define(node.kind, Resource(node.spelling), attributes)
    for each in model.of_class("DCNode", "DCTerminal", "ACDCConverterDCTerminal"):
        if found := model.find(each, "DCTopologicalNode"):
            owner = "DCNode" if each.kind == "DCNode" else "DCBaseTerminal"
            file.describe(each.kind, Resource(each.spelling), {f"{owner}.DCTopologicalNode": Resource(found.spelling)})
