"""Switches, and the equipment that is an impedance between two nodes."""

from gridsolve.service.formats.cgmes.model import CimObject
from gridsolve.service.formats.cgmes.model_draft import BASE_MVA, ModelDraft
from gridsolve.service.formats.cgmes.ratings import line_ratings
from gridsolve.service.formats.cgmes.topology import Terminal
from gridsolve.service.formats.draft import Row

LINES = ("ACLineSegment", "SeriesCompensator", "EquivalentBranch")

# The nominal voltages of a row of `lines` differ by at most this factor.
_SAME_LEVEL = 1.2
_LEAST_X_PU = 1e-6  # a branch with a ratio needs some impedance
_MICRO = 1e6


def add_switch(switch: CimObject, draft: ModelDraft) -> None:
    """Add a switch. One that is closed between unequal nominal voltages becomes a line without impedance."""
    if switch.kind == "GroundDisconnector" and len(draft.topology.of_equipment.get(switch, ())) < 2:
        return
    terminals = draft.terminals(switch, 2)
    one, other = terminals
    closed = one.connected and other.connected and not switch.flag("open", switch.flag("normalOpen", False))
    if one.bus == other.bus:
        draft.remark(switch, "Switches with both ends on one node are left out")
    elif closed and draft.bus_kv[one.bus] != draft.bus_kv[other.bus]:
        reason = "Closed switches between unequal nominal voltages became lines or branches without impedance"
        draft.remark(switch, reason, "unequal_nominal_voltages")
        _add_impedance(switch, terminals, {"r_ohm": 0.0, "x_ohm": 0.0}, draft)
    else:
        ratings = line_ratings(switch, terminals, "max_i_ka", draft)
        if not ratings and (rated_a := switch.above_zero("ratedCurrent")):
            ratings = {"max_i_ka": rated_a / 1000}
        state = {} if closed else {"closed": False}
        draft.add_branch("switches", {"from": one, "to": other}, **draft.identity(switch), **state, **ratings)


def add_line(line: CimObject, draft: ModelDraft) -> None:
    terminals = draft.terminals(line, 2)
    r_ohm = line.number("r")
    x_ohm = line.number("x")
    if line.kind == "EquivalentBranch" and draft.identity(line)["in_service"]:
        reverse_ohm = complex(line.number("r21", r_ohm), line.number("x21", x_ohm))
        if reverse_ohm and abs(reverse_ohm - complex(r_ohm, x_ohm)) > 1e-6 * abs(reverse_ohm):
            raise line.error("an impedance that differs by direction is not modelled", "not_modelled")
    fields = {"r_ohm": r_ohm, "x_ohm": x_ohm, "b_us": _microsiemens(line, "bch"), "g_us": _microsiemens(line, "gch")}
    if x0_ohm := line.optional("x0"):
        fields |= {"r0_ohm": line.number("r0", 0), "x0_ohm": x0_ohm}
        fields |= {"b0_us": _microsiemens(line, "b0ch"), "g0_us": _microsiemens(line, "g0ch")}
    _add_impedance(line, terminals, fields, draft)


def _microsiemens(line: CimObject, field: str) -> float | None:
    return line.number(field, 0) * _MICRO or None


def _add_impedance(equipment: CimObject, terminals: list[Terminal], fields: Row, draft: ModelDraft) -> None:
    """Add a line with these `fields` in ohms, or a branch if its ends' nominal voltages are far apart."""
    one, other = terminals
    from_kv = draft.bus_kv[one.bus]
    to_kv = draft.bus_kv[other.bus]
    if max(from_kv / to_kv, to_kv / from_kv) <= _SAME_LEVEL:
        table = "lines"
        fields |= line_ratings(equipment, terminals, "max_i_ka", draft)
        fields["end_temperature_c"] = equipment.above_zero("shortCircuitEndTemperature")
    else:
        reason = "Lines between nominal voltages over 20 % apart became rows of branches, with the same ohms"
        draft.remark(equipment, reason, "unequal_nominal_voltages")
        table = "branches"
        fields = _per_unit(fields, to_kv**2 / BASE_MVA) | {"ratio": to_kv / from_kv}
        if not fields["r_pu"] and not fields["x_pu"]:
            fields["x_pu"] = _LEAST_X_PU
        fields |= line_ratings(equipment, terminals, "max_mva", draft)
    draft.add_branch(table, {"from": one, "to": other}, **draft.identity(equipment), **fields)


def _per_unit(fields: Row, base_ohm: float) -> Row:
    """Turn a line's fields, such as `r_ohm` and `b_us`, into those of a branch."""
    factors = {"ohm": 1 / base_ohm, "us": base_ohm / _MICRO}
    parts = {tuple(name.split("_")): value for name, value in fields.items() if value is not None and name != "g0_us"}
    return {f"{quantity}_pu": value * factors[unit] for (quantity, unit), value in parts.items()}
