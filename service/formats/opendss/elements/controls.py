"""The controls of regulators and capacitors. One that cannot be converted is left out with a warning."""

from gridsolve.service.formats.draft import Row
from gridsolve.service.formats.opendss.conversion import Conversion, conductor_name
from gridsolve.service.formats.opendss.elements.legs import phases_of
from gridsolve.service.formats.opendss.elements.transformers import delta_lag, needs_units, table_of
from gridsolve.service.formats.opendss.script.classes import NotModelled, Record
from gridsolve.service.formats.opendss.terminals import EARTH, SQRT3, Leg, terminal, windings


def _measured_phase(record: Record, phase_count: int) -> int:
    """Return the phase, from 0, that a control's voltage transformer is on."""
    given = record.values["ptphase"]
    if not given.isdecimal():
        raise NotModelled(f"has ptphase={given[:20]}")
    return int(given) - 1 if 1 <= int(given) <= phase_count else 0


def _voltage_band(conversion: Conversion, bus: str, across: Leg, low_v: float, high_v: float) -> Row:
    """Return the fields of a control that keeps the voltage between two nodes in a band."""
    phases = phases_of(across)
    if not phases or across[0] == across[1] or bus not in conversion.bus_kv:
        raise NotModelled("reads a voltage that is not between phases or to the neutral")
    base_v = 1e3 * conversion.bus_kv[bus] / (SQRT3 if len(phases) == 1 else 1)
    return {
        "bus": conversion.bus_for(bus, across),
        "phase": "".join(map(conductor_name, phases)),
        "vm_min_pu": low_v / base_v,
        "vm_max_pu": high_v / base_v,
    }


def _add(conversion: Conversion, record: Record, id: str, table: str, element: Record, **target: object) -> None:
    """Add a control. One that OpenDSS lets act and then turns off stays in service, as we never solve the script."""
    in_service = conversion.circuit.may_act(record)
    if not in_service and element.values["moved at"]:
        in_service = True
        words = f"acts in the Solve at {element.values['moved at']}, and is then turned off; OpenDSS keeps its position"
        conversion.differs(record, f"{words}, but here the position is as written unless a job has apply_controls")
    head = {"id": id, "in_service": in_service, "table": table, "element": element.name}
    conversion.draft.add("controls", **head, order=record.values["delay"], **target)


def add_regulator_control(conversion: Conversion, record: Record) -> None:
    values = record.values
    transformer = values["transformer"]
    if transformer is None or max(values["winding"], values["tapwinding"]) > transformer.values["windings"]:
        raise ValueError("it names no transformer with such a winding")
    if needs_units(transformer):
        raise NotModelled(f"moves the single-phase units of {transformer.label} together")
    phase_count = transformer.values["phases"]
    is_delta = transformer.values["each conn"][values["winding"] - 1]
    if values["bus"]:
        bus, given = values["bus"]
        nodes = (*given, *range(len(given) + 1, phase_count + 1), EARTH)
        pt_ratio = values["remoteptratio"]
        z_ohm = 0j
    else:
        bus, nodes = windings(transformer)[values["winding"] - 1]
        pt_ratio = values["ptratio"]
        z_ohm = complex(values["r"], values["x"]) * pt_ratio / values["ctprim"]
    phase = _measured_phase(record, phase_count)
    other_end = (phase + delta_lag(transformer.values)) % 3 if is_delta and phase_count == 3 else phase_count
    low_v = (values["vreg"] - values["band"] / 2) * pt_ratio
    high_v = (values["vreg"] + values["band"] / 2) * pt_ratio
    target = _voltage_band(conversion, bus, (nodes[phase], nodes[other_end]), low_v, high_v)
    target |= {"r_comp_ohm": z_ohm.real or None, "x_comp_ohm": z_ohm.imag or None}
    _add(conversion, record, record.name, table_of(transformer), transformer, **target)
    if values["reversible"] or values["cogen"]:
        conversion.differs(record, "keeps its forward settings when the power reverses")
    if not values["bus"] and any(conversion.levels.feeds(bus, other.bus) for other in windings(transformer)):
        conversion.differs(record, "holds the side of the source, where OpenDSS may run its tap to the end")


def _check_direction(conversion: Conversion, record: Record) -> None:
    """Warn of a kvar control whose capacitor does not lie beyond the line that it watches."""
    values = record.values
    bus = terminal(values["element"], values["terminal"]).bus
    onward = terminal(values["element"], 3 - values["terminal"]).bus
    capacitor_bus = terminal(values["capacitor"], 1).bus
    if conversion.levels.feeds(onward, bus) or not conversion.levels.lies_behind(capacitor_bus, onward):
        words = "does not look towards its capacitor, and moves only if that helps; OpenDSS switches regardless"
        conversion.differs(record, words)


def add_capacitor_control(conversion: Conversion, record: Record) -> None:
    values = record.values
    watched = values["element"]
    capacitor = values["capacitor"]
    if watched is None or capacitor is None or "phases" not in watched.values:
        raise ValueError("it needs a capacitor, and an element with terminals")
    if values["terminal"] > watched.values.get("windings", 2):
        raise ValueError(f"{watched.label} has no such terminal")
    if capacitor.values.get("has two rows"):
        raise NotModelled(f"switches {capacitor.label} with its legs both to earth and between phases")
    bus, nodes = terminal(watched, values["terminal"])
    phase = _measured_phase(record, len(nodes))
    across = nodes[phase], nodes[(phase + 1) % len(nodes)] if capacitor.values["conn"] else EARTH
    pt_ratio = values["ptratio"]
    if values["type"] == "voltage":
        target = _voltage_band(conversion, bus, across, values["onsetting"] * pt_ratio, values["offsetting"] * pt_ratio)
    elif values["type"] == "kvar" and watched.kind == "line":
        target = {"bus": bus}
        if values["voltoverride"]:
            target = _voltage_band(conversion, bus, across, values["vmin"] * pt_ratio, values["vmax"] * pt_ratio)
        target |= {
            "line": watched.name,
            "q_min_mvar": values["offsetting"] / 1e3,
            "q_max_mvar": values["onsetting"] / 1e3,
        }
        _check_direction(conversion, record)
    else:
        raise NotModelled(f"has type={values['type']} on a {watched.kind}")
    _add(conversion, record, f"capcontrol:{record.name}", "shunts", capacitor, **target)
