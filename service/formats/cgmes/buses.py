"""Buses, with their solved state, limits, busbar sections and positions."""

from contextlib import suppress

from gridsolve.service.formats.cgmes.model import CimObject
from gridsolve.service.formats.cgmes.model_draft import ModelDraft
from gridsolve.service.formats.draft import Row
from gridsolve.service.formats.records import convert_each
from gridsolve.solver import InvalidInput

# A node has one SvVoltage in each SV. The bound keeps thousands of them from being read for each of its buses.
_MOST_VOLTAGES = 10


def add_buses(draft: ModelDraft) -> None:
    """Add a bus for each node that has a terminal."""
    positions = _positions(draft)
    busbars = _busbars(draft)
    by_level: dict[CimObject | None, Row] = {None: {}}

    def add_bus(node: CimObject) -> None:
        level = draft.topology.voltage_level(node.id)
        if level and level not in by_level:
            by_level[level] = _level_fields(level, draft.bus_kv[node.id], positions, draft)
        fields = {"id": node.id, "name": node.text("name"), "vn_kv": draft.bus_kv[node.id]}
        if busbar := busbars.get(node.id):
            fields["equipment"] = busbar.id
            fields["name"] = busbar.text("name") or fields["name"]
        draft.add("buses", **fields, **_solved_state(node.id, draft), **by_level[level])
        draft.buses[node.id] = draft.rows("buses")[-1]

    convert_each(draft.topology.nodes.values(), add_bus, draft)
    draft.stop_at_errors()


def _busbars(draft: ModelDraft) -> dict[str, CimObject]:
    """Return the busbar section of each bus that has just one. Several on one bus cannot go out one by one."""
    on_bus: dict[str, list[CimObject]] = {}
    for busbar in draft.model.of_class("BusbarSection"):
        for terminal in draft.topology.of_equipment.get(busbar, [])[:1]:
            on_bus.setdefault(terminal.bus, []).append(busbar)
    return {bus: busbars[0] for bus, busbars in on_bus.items() if len(busbars) == 1}


def _solved_state(bus: str, draft: ModelDraft) -> Row:
    node = draft.topology.topological.get(bus)
    if not node:
        return {}
    for state in draft.model.referring("SvVoltage", "TopologicalNode", node)[:_MOST_VOLTAGES]:
        if voltage_kv := state.above_zero("v"):
            return {"vm_pu": voltage_kv / draft.bus_kv[bus], "va_deg": state.optional("angle")}
    return {}


def _level_fields(level: CimObject, vn_kv: float, positions: dict[str | None, Row], draft: ModelDraft) -> Row:
    """Return what all buses of a voltage level share: their limits, area, zone and position."""
    station = draft.model.find(level, "Substation")
    zone = draft.model.find(station, "Region")
    area = draft.model.find(zone, "Region")
    low_kv = level.above_zero("lowVoltageLimit")
    high_kv = level.above_zero("highVoltageLimit")
    return {
        **draft.ordered_limits(level, vm_min_pu=low_kv and low_kv / vn_kv, vm_max_pu=high_kv and high_kv / vn_kv),
        "area": area and (area.text("name") or area.id),
        "zone": zone and (zone.text("name") or zone.id),
        **(positions.get(level.id) or positions.get(station.id if station else "", {})),
    }


def _positions(draft: ModelDraft) -> dict[str | None, Row]:
    """Return the middle of each located object's points. A bad point stops nothing."""
    positions: dict[str | None, Row] = {}
    for location in draft.model.of_class("Location"):
        if points := draft.model.referring("PositionPoint", "Location", location):
            with suppress(InvalidInput):
                positions[location.reference("PowerSystemResources")] = {
                    axis: sum(point.number(f"{axis}Position") for point in points) / len(points) for axis in "xy"
                }
    return positions
