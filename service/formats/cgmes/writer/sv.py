"""The state variables (SV): the voltages, terminal flows, steps and islands of a solution."""

from collections import defaultdict
from collections.abc import Iterator

from gridsolve.service.formats.cgmes.dc_links import SIDES as LINK_SIDES
from gridsolve.service.formats.cgmes.model import CimObject
from gridsolve.service.formats.cgmes.model_draft import ModelDraft
from gridsolve.service.formats.cgmes.rdf import Header
from gridsolve.service.formats.cgmes.taps import CHANGERS
from gridsolve.service.formats.cgmes.topology import SWITCHES
from gridsolve.service.formats.cgmes.writer.comparison import Comparison
from gridsolve.service.formats.cgmes.writer.rdf_text import ProfileText, Resource, Value, new_reference
from gridsolve.service.formats.cgmes.writer.tp import Node, TopologicalNodes
from gridsolve.service.formats.draft import Row
from gridsolve.solver import Network, calculate
from gridsolve.solver.grid.connectivity import bus_islands

Flows = dict[tuple[str, str], Row]  # the rows of a result, by table and id

# What turns a result's powers into those that flow from the node into the equipment.
_SIGNS = {"generators": -1, "loads": 1, "shunts": 1}


def solved_flows(network: Network) -> Flows:
    """Return the flows that the buses' voltages give, whichever tables the job itself was asked for."""
    buses = network["buses"]
    dead = [
        {"id": id, "vm_pu": 0, "va_deg": 0}
        for id, given in zip(buses.ids, buses.given("vm_pu"), strict=True)
        if not given
    ]
    result = calculate(network.updated({"buses": dead}), "state_flows").to_document()
    return {(table, row["id"]): row for table in network.sizes for row in result.get(table) or ()}


def sv_file(
    draft: ModelDraft, comparison: Comparison, nodes: TopologicalNodes, flows: Flows, model: Header, others: list[str]
) -> ProfileText:
    """Return one SV for all models. `others` are the ids of the files that it depends on."""
    file = ProfileText("SV", model, others)
    objects = draft.model.objects

    def add(kind: str, **attributes: Value) -> None:
        file.define(kind, new_reference(), {f"{kind}.{name}": value for name, value in attributes.items()})

    _add_islands(comparison, nodes, file)
    for node in nodes.all:
        bus = flows["buses", node.bus]
        add("SvVoltage", v=bus["vm_kv"] or 0, angle=bus["va_deg"] or 0, TopologicalNode=node.reference)
    for terminal, p_mw, q_mvar in _terminal_flows(draft, flows):
        add("SvPowerFlow", p=p_mw, q=q_mvar, Terminal=Resource(objects[terminal].spelling))
    for changer in draft.model.of_class(*CHANGERS):
        add("SvTapStep", position=_position(changer, "step", "normalStep"), TapChanger=Resource(changer.spelling))
    for shunt in draft.model.of_class("LinearShuntCompensator", "NonlinearShuntCompensator"):
        sections = _position(shunt, "sections", "normalSections")
        add("SvShuntCompensatorSections", sections=sections, ShuntCompensator=Resource(shunt.spelling))
    for equipment, terminals in draft.topology.of_equipment.items():
        is_connected = any(objects[terminal.id].flag("connected", True) for terminal in terminals)
        in_service = is_connected and equipment.flag("inService", True)
        add("SvStatus", inService=in_service, ConductingEquipment=Resource(equipment.spelling))
        if file.is_version_3 and equipment.kind in SWITCHES:
            is_open = equipment.flag("open", equipment.flag("normalOpen", False))
            add("SvSwitch", open=is_open, Switch=Resource(equipment.spelling))
    return file


def _position(equipment: CimObject, present: str, normal: str) -> float:
    return equipment.number(present, equipment.number(normal, 0))


def _add_islands(comparison: Comparison, nodes: TopologicalNodes, file: ProfileText) -> None:
    """Add each island that has a slack, with that slack's node as its angle reference."""
    network = comparison.network
    island_of = dict(zip(network["buses"].ids, bus_islands(network).tolist(), strict=True))
    members: defaultdict[int, list[Node]] = defaultdict(list)
    for node in nodes.all:
        members[island_of[node.bus]].append(node)
    slacks = [row for row, _ in comparison.known_rows("generators") if row.get("slack") and row.get("in_service", True)]
    references = {island_of[row["bus"]]: nodes.of_bus[row["bus"]] for row in reversed(slacks)}
    for number, (island, reference) in enumerate(sorted(references.items()), 1):
        attributes: dict[str, Value] = {
            "IdentifiedObject.name": f"Island {number}",
            "TopologicalIsland.AngleRefTopologicalNode": reference.reference,
            "TopologicalIsland.TopologicalNodes": [node.reference for node in members[island]],
        }
        file.define("TopologicalIsland", new_reference(), attributes)


def _terminal_flows(draft: ModelDraft, flows: Flows) -> Iterator[tuple[str, float, float]]:
    """Yield the id of each terminal, and the MW and Mvar that flow into its equipment."""

    def at_side(row: Row, side: str) -> tuple[float, float]:
        return row[f"p_{side}_mw"] or 0, row[f"q_{side}_mvar"] or 0

    def only_terminal(equipment: CimObject) -> str:
        return draft.topology.of_equipment[equipment][0].id

    idle_converters = {id for table, id in flows if table == "generators"}
    for (table, id), row in flows.items():
        if table in _SIGNS:
            sign = _SIGNS[table]
            yield only_terminal(draft.model.objects[id]), sign * (row["p_mw"] or 0), sign * (row["q_mvar"] or 0)
        elif table == "dc_links":
            for side, converter in zip(LINK_SIDES, draft.poles[id].converters, strict=True):
                if converter.id not in idle_converters:
                    yield only_terminal(converter), *at_side(row, side)
        else:
            for side, terminal in draft.sides.get((table, id), {}).items():
                yield terminal.id, *at_side(row, side)
