"""Converts pandapower's lines, impedances and switches."""

import math

from gridsolve.service.formats.draft import Row, positive
from gridsolve.service.formats.pandapower.conversion import UNHEATED_C, Conversion
from gridsolve.service.formats.records import Record

_SWITCHED_TABLES = {"b": "bus", "l": "line", "t": "trafo", "t3": "trafo3w"}
_UNRATED_KA = 9999  # converted cases have 99999 for "no limit"


def _max_i_ka(record: Record, field: str) -> float | None:
    current_ka = positive(record.optional(field))
    derating = record.number("df", 1)
    return positive(current_ka * derating) if current_ka and current_ka < _UNRATED_KA else None


def loading_limit(record: Record, derating: float = 1) -> float | None:
    """Return `max_loading_percent`, or None where it is our default."""
    limit_percent = derating * (positive(record.optional("max_loading_percent")) or 100)
    return None if limit_percent == 100 else limit_percent


def _per_km(line: Record, conversion: Conversion) -> Row:
    heating = 1.0
    if conversion.net.options.flag("consider_line_temperature", False):
        alpha = line.number("alpha", 0 if "alpha" in line.values else 0.004)
        heating += alpha * (line.number("temperature_degree_celsius") - 20)
    row: Row = {
        "r_ohm_per_km": line.number("r_ohm_per_km") * heating,
        "x_ohm_per_km": line.number("x_ohm_per_km"),
        "c_nf_per_km": line.number("c_nf_per_km"),
        "g_us_per_km": line.number("g_us_per_km", 0),
    }
    # pandapower fills these columns with zeros for the lines that lack them.
    if line.optional("r0_ohm_per_km") or line.optional("x0_ohm_per_km"):
        row |= {field: line.optional(field) for field in ("r0_ohm_per_km", "x0_ohm_per_km")}
        row |= {field: line.number(field, 0) for field in ("c0_nf_per_km", "g0_us_per_km")}
    return row


def add_line(line: Record, conversion: Conversion) -> None:
    buses = conversion.buses(line, "from", "to")
    from_kv, to_kv = (conversion.draft.bus_kv[bus] for bus in buses.values())
    row = _per_km(line, conversion) | {
        "length_km": line.number("length_km"),
        "parallel": line.whole("parallel", 1),
        "max_i_ka": _max_i_ka(line, "max_i_ka"),
        "max_loading_percent": loading_limit(line),
    }
    if from_kv == to_kv:
        conversion.add_between("lines", line, buses, **row, end_temperature_c=line.optional("endtemp_degree"))
    else:
        detail = f"it joins {from_kv:g} kV to {to_kv:g} kV, so it is a per-unit branch, as in pandapower"
        conversion.draft.warn(f"{line}: {detail}. Its id in branches is 'line:{line.id}'.", "unequal_nominal_voltages")
        conversion.add_between("branches", line, buses, id=f"line:{line.id}", **_per_unit(row, from_kv, conversion))


def _sequence_marks(has_zero_sequence: bool) -> tuple[str, ...]:
    """Return what tells the sequences apart in a field's name, as in `r_pu` and `r0_pu`."""
    return ("", "0") if has_zero_sequence else ("",)


def _per_unit(line: Row, base_kv: float, conversion: Conversion) -> Row:
    base_ohm = base_kv**2 / conversion.base_mva
    series = line["length_km"] / line["parallel"] / base_ohm
    shunt = line["length_km"] * line["parallel"] * base_ohm
    row = {
        "g_pu": line["g_us_per_km"] * 1e-6 * shunt,
        "max_mva": line["max_i_ka"] and math.sqrt(3) * base_kv * line["max_i_ka"] * line["parallel"],
        "max_loading_percent": line["max_loading_percent"],
    }
    has_zero_sequence = None not in (line.get("r0_ohm_per_km"), line.get("x0_ohm_per_km"))
    for zero in _sequence_marks(has_zero_sequence):
        row |= {f"{part}{zero}_pu": line[f"{part}{zero}_ohm_per_km"] * series for part in "rx"}
        row[f"b{zero}_pu"] = 2 * math.pi * conversion.frequency_hz * line[f"c{zero}_nf_per_km"] * 1e-9 * shunt
    return row


def _either_way(impedance: Record, forward: str, backward: str, default: float | None = None) -> float:
    """Read a value that pandapower has for each direction, and that must be the same in both."""
    value = impedance.number(forward, default)
    if not math.isclose(value, impedance.number(backward, value), rel_tol=1e-9):
        raise impedance.error(f"{forward} differs from {backward}, which is not modelled", "not_modelled")
    return value


def add_impedance(impedance: Record, conversion: Conversion) -> None:
    rebase = conversion.base_mva / impedance.positive("sn_mva")
    row = {"g_pu": 2 * _either_way(impedance, "gf_pu", "gt_pu", 0) / rebase}
    for zero in _sequence_marks(bool(impedance.optional("rft0_pu") or impedance.optional("xft0_pu"))):
        for part in "rx":
            undirected = impedance.optional(f"{part}{zero}_pu")  # of the first versions
            series_pu = _either_way(impedance, f"{part}ft{zero}_pu", f"{part}tf{zero}_pu", undirected)
            row[f"{part}{zero}_pu"] = series_pu * rebase
        row[f"b{zero}_pu"] = 2 * _either_way(impedance, f"bf{zero}_pu", f"bt{zero}_pu", 0) / rebase
    conversion.add_between("branches", impedance, conversion.buses(impedance, "from", "to"), **row)


def add_dcline(link: Record, conversion: Conversion) -> None:
    row: Row = {field: link.number(field, 0) for field in ("loss_mw", "loss_percent")}
    for end in ("from", "to"):
        # pandapower's limits are of what the end injects.
        low, high = (link.optional(f"{limit}_q_{end}_mvar") for limit in ("max", "min"))
        row |= {f"q_min_{end}_mvar": low and -low, f"q_max_{end}_mvar": high and -high}
        row[f"vm_{end}_pu"] = link.number(f"vm_{end}_pu")
    conversion.add_between("dc_links", link, conversion.buses(link, "from", "to"), p_mw=link.number("p_mw"), **row)


def note_open_end(switch: Record, conversion: Conversion) -> None:
    """Remember an open switch on a line or transformer, for when that element is converted."""
    table = _SWITCHED_TABLES[switch.choice("et", _SWITCHED_TABLES)]
    if table == "bus":
        return
    switch.asked.update(("bus", "element", "name"))
    if not switch.flag("closed"):
        end = (table, str(switch.whole("element")), switch.bus("bus", conversion.draft))
        conversion.open_ends[end] = switch


def add_bus_switch(switch: Record, conversion: Conversion) -> None:
    if (switch.text("et") or "").lower() != "b":
        return
    draft = conversion.draft
    buses = {"from": switch.bus("bus", draft), "to": switch.bus("element", draft)}
    closed = switch.flag("closed")
    max_i_ka = _max_i_ka(switch, "in_ka")
    if (z_ohm := switch.number("z_ohm", 0)) > 0:
        rx = conversion.net.options.number("switch_rx_ratio", 2)
        x_ohm = z_ohm / math.hypot(1, rx)
        impedance = {"r_ohm": rx * x_ohm, "x_ohm": x_ohm, "r0_ohm": rx * x_ohm, "x0_ohm": x_ohm}
        conversion.add_between(
            "lines", switch, buses, in_service=closed, **impedance, max_i_ka=max_i_ka, end_temperature_c=UNHEATED_C
        )
    else:
        conversion.add_between("switches", switch, buses, closed=closed, max_i_ka=max_i_ka)
