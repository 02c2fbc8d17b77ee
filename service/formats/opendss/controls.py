"""Regulator and capacitor controls. One that cannot be read is ignored."""

from gridsolve.service.formats.draft import Row
from gridsolve.service.formats.opendss.classes import Record
from gridsolve.service.formats.opendss.conversion import CONDUCTORS, SQRT3, Conversion, NotModelled, terminal, windings
from gridsolve.service.formats.opendss.transformers import delta_lag, table_of


def _pt_phase(record: Record, count: int) -> int:
    """From 0."""
    if not (given := record.values["ptphase"]).isdecimal():
        raise NotModelled(f"has ptphase={given[:20]}")
    return int(given) - 1 if 1 <= int(given) <= count else 0


def _band(conversion: Conversion, bus: str, nodes: tuple[int, ...], volts: tuple[float, float] | None) -> Row:
    """For the voltage between two nodes."""
    if max(nodes) > 3 or len(set(nodes)) < 2 or bus not in conversion.bus_kv:
        raise NotModelled("reads a voltage that is not between phases or to earth")
    base_v = 1e3 * conversion.bus_kv[bus] / (SQRT3 if 0 in nodes else 1)
    row: Row = {"bus": bus, "phase": "".join(CONDUCTORS[node] for node in nodes if node)}
    return row | ({"vm_min_pu": volts[0] / base_v, "vm_max_pu": volts[1] / base_v} if volts else {})


def _head(conversion: Conversion, record: Record, id: str, table: str, element: Record) -> Row:
    acts = record.values["enabled"] and conversion.circuit.controls_act and record.values.get("maxtapchange") != 0
    return {"id": id, "in_service": acts, "table": table, "element": element.name, "order": record.values["delay"]}


def add_regulator_control(conversion: Conversion, record: Record) -> None:
    values, unit = record.values, record.values["transformer"]
    if unit is None or max(values["winding"], values["tapwinding"]) > unit.values["windings"]:
        raise ValueError("it names no transformer with such a winding")
    count, is_delta = unit.values["phases"], unit.values["each conn"][values["winding"] - 1]
    bus, nodes = windings(unit)[values["winding"] - 1]
    ratio, z_ohm = values["ptratio"], complex(values["r"], values["x"]) * values["ptratio"] / values["ctprim"]
    if values["bus"]:
        (bus, given), ratio, z_ohm = values["bus"], values["remoteptratio"], 0j
        nodes = (*given, *range(len(given) + 1, count + 1), 0)[: count + 1]
    at = _pt_phase(record, count)
    other = (at + delta_lag(unit.values)) % 3 if is_delta and count == 3 else count
    volts = (values["vreg"] - values["band"] / 2) * ratio, (values["vreg"] + values["band"] / 2) * ratio
    conversion.draft.add(
        "controls",
        **_head(conversion, record, record.name, table_of(unit), unit),
        **_band(conversion, bus, (nodes[at], nodes[other]), volts),
        r_comp_ohm=z_ohm.real or None,
        x_comp_ohm=z_ohm.imag or None,
    )
    if values["reversible"] or values["cogen"]:
        conversion.differs(record, "keeps its forward settings when the power reverses")
    held = windings(unit)[values["winding"] - 1].bus
    if not values["bus"] and any(conversion.feeds(held, other.bus) for other in windings(unit)):
        conversion.differs(record, "holds the side of the source, where OpenDSS may run its tap to the end")


def add_capacitor_control(conversion: Conversion, record: Record) -> None:
    values, watched, capacitor = record.values, record.values["element"], record.values["capacitor"]
    if watched is None or capacitor is None or "phases" not in watched.values:
        raise ValueError("it needs a capacitor, and an element with terminals")
    if values["terminal"] > watched.values.get("windings", 2):
        raise ValueError(f"{watched.label} has no such terminal")
    bus, nodes = terminal(watched, values["terminal"])
    at, ratio = _pt_phase(record, len(nodes)), values["ptratio"]
    across = nodes[at], nodes[(at + 1) % len(nodes)] if capacitor.values["conn"] else 0
    if values["type"] == "voltage":
        held = _band(conversion, bus, across, (values["onsetting"] * ratio, values["offsetting"] * ratio))
    elif values["type"] == "kvar" and watched.kind == "line":
        volts = (values["vmin"] * ratio, values["vmax"] * ratio) if values["voltoverride"] else None
        held = _band(conversion, bus, across, volts) if volts else {"bus": bus}
        held |= {
            "line": watched.name,
            "q_min_mvar": values["offsetting"] / 1e3,
            "q_max_mvar": values["onsetting"] / 1e3,
        }
        onward = terminal(watched, 3 - values["terminal"]).bus
        if conversion.feeds(onward, bus) or not conversion.lies_behind(terminal(capacitor, 1).bus, onward):
            words = "does not look towards its capacitor, and moves only if that helps; OpenDSS switches regardless"
            conversion.differs(record, words)
    else:
        raise NotModelled(f"has type={values['type']} on a {watched.kind}")
    conversion.draft.add(
        "controls", **_head(conversion, record, f"capcontrol:{record.name}", "shunts", capacitor), **held
    )
