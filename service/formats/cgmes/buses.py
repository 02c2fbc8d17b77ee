"""Buses, with their solved state, limits and positions; and the current ratings at their terminals."""

from contextlib import suppress

from gridsolve.service.formats.cgmes.model import CimObject
from gridsolve.service.formats.cgmes.model_draft import ModelDraft
from gridsolve.service.formats.draft import Row
from gridsolve.service.formats.records import convert_each
from gridsolve.solver import InvalidInput


def add_buses(draft: ModelDraft) -> None:
    topology = draft.topology
    positions = _positions(draft)
    by_level: dict[CimObject | None, Row] = {None: {}}

    def add_bus(node: CimObject) -> None:
        if (level := topology.voltage_level(node.id)) not in by_level and level:
            by_level[level] = _level_fields(level, draft.bus_kv[node.id], positions, draft)
        state = _solved_state(node.id, draft)
        draft.add("buses", id=node.id, name=node.text("name"), vn_kv=draft.bus_kv[node.id], **state, **by_level[level])
        draft.buses[node.id] = draft.rows("buses")[-1]

    convert_each(topology.nodes.values(), add_bus, draft)
    draft.stop_at_errors()


def _solved_state(bus: str, draft: ModelDraft) -> Row:
    node = draft.topology.topological.get(bus)
    for state in draft.model.referring("SvVoltage", "TopologicalNode", node) if node else ():
        if voltage_kv := state.above_zero("v"):
            return {"vm_pu": voltage_kv / draft.bus_kv[bus], "va_deg": state.optional("angle")}
    return {}


def _level_fields(level: CimObject, vn_kv: float, positions: dict[str | None, Row], draft: ModelDraft) -> Row:
    station = draft.model.find(level, "Substation")
    zone = draft.model.find(station, "Region")
    area = draft.model.find(zone, "Region")
    low_kv, high_kv = level.above_zero("lowVoltageLimit"), level.above_zero("highVoltageLimit")
    return {
        **draft.ordered_limits(level, vm_min_pu=low_kv and low_kv / vn_kv, vm_max_pu=high_kv and high_kv / vn_kv),
        "area": area and (area.text("name") or area.id),
        "zone": zone and (zone.text("name") or zone.id),
        **(positions.get(level.id) or positions.get(station.id if station else "", {})),
    }


def _positions(draft: ModelDraft) -> dict[str | None, Row]:
    """The middle of each located object's points. A faulty point stops nothing."""
    positions: dict[str | None, Row] = {}
    for location in draft.model.of_class("Location"):
        if points := draft.model.referring("PositionPoint", "Location", location):
            with suppress(InvalidInput):
                positions[location.reference("PowerSystemResources")] = {
                    axis: sum(point.number(f"{axis}Position") for point in points) / len(points) for axis in "xy"
                }
    return positions


def read_limits(draft: ModelDraft) -> None:
    """The permanent current limits, and the voltage limits that terminals have."""
    model = draft.model
    kinds = {kind.id: _limit_kind(kind) for kind in model.of_class("OperationalLimitType")}

    def read(limit: CimObject) -> None:
        kind = kinds.get(limit.reference("OperationalLimitType") or "")
        if kind not in ("patl", "highVoltage", "lowVoltage") or not (group := model.find(limit, "OperationalLimitSet")):
            return
        owner = group.reference("Terminal") or group.reference("Equipment") or ""
        if not (value := limit.above_zero("value") or limit.above_zero("normalValue")):
            return
        if limit.kind == "CurrentLimit" and kind == "patl":
            draft.ratings_ka[owner] = min(value / 1000, draft.ratings_ka.get(owner, value))
        elif limit.kind == "VoltageLimit" and kind != "patl" and (terminal := draft.topology.terminals.get(owner)):
            bus = draft.buses[terminal.bus]
            limits = {"vm_min_pu": bus.get("vm_min_pu"), "vm_max_pu": bus.get("vm_max_pu")}
            limits["vm_max_pu" if kind == "highVoltage" else "vm_min_pu"] = value / bus["vn_kv"]
            bus.update({field: pu for field, pu in draft.ordered_limits(limit, **limits).items() if pu})

    convert_each(model.of_class("CurrentLimit", "VoltageLimit"), read, draft)
    for limit in model.of_class("ActivePowerLimit", "ApparentPowerLimit"):
        draft.remark(limit, "Limits in MW or MVA are not used, only those in amperes")


def _limit_kind(kind: CimObject) -> str:
    is_permanent = (kind.text("name") or "").upper() == "PATL"
    return kind.word("limitType") or kind.word("kind") or ("patl" if is_permanent else "")
