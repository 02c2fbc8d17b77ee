"""Lines, and reactors between buses."""

import math
from functools import lru_cache

from gridsolve.service.formats.draft import Row, positive
from gridsolve.service.formats.opendss.classes import Record, Values
from gridsolve.service.formats.opendss.conversion import CONDUCTORS, Conversion, NotModelled, is_closed, terminal
from gridsolve.service.formats.opendss.effects.lines import earthed, finish_line
from gridsolve.service.formats.opendss.syntax import Matrix

# In Ω/kV². Less would join all three phases of its buses.
_LEAST_IMPEDANCE = 1e-10


def _nodes(record: Record) -> tuple[int, ...]:
    return _checked_nodes(terminal(record, 1).nodes, terminal(record, 2).nodes)


@lru_cache(maxsize=256)
def _checked_nodes(nodes: tuple[int, ...], far_nodes: tuple[int, ...]) -> tuple[int, ...]:
    if max(*nodes, *far_nodes) > 3:
        raise NotModelled("has a node above 3, such as a neutral that is not earthed")
    if nodes != far_nodes:
        raise NotModelled("changes phase between its ends")
    if not (live := [node for node in nodes if node]) or len(set(live)) < len(live):
        raise NotModelled("has no phase, or one twice")
    return nodes


@lru_cache(maxsize=1024)
def _by_phase(r: Matrix, x: Matrix, c: Matrix, nodes: tuple[int, ...]) -> list[list[list[float]]]:
    if 0 in nodes:
        kept = tuple(index for index, node in enumerate(nodes) if node)
        r, x, c = earthed({"r matrix": r, "x matrix": x, "c matrix": c}, kept)
    live = [node for node in nodes if node]
    at = [live.index(node) if node in live else None for node in (1, 2, 3)]
    return [[[0 if i is None or j is None else rows[i][j] for j in at] for i in at] for rows in (r, x, c)]


def _at_frequency(values: Values, frequency_hz: float) -> tuple[Matrix, Matrix]:
    """The earth's return changes with the frequency as Carson's does."""
    r, x = values["r matrix"], values["x matrix"]
    if (ratio := frequency_hz / values["basefreq"]) == 1:
        return r, x
    x_earth = values["xg"] / math.log(658.5 * math.sqrt(values["rho"] / values["basefreq"])) * math.log(ratio) / 2
    r = tuple(tuple(each + values["rg"] * (ratio - 1) for each in row) for row in r)
    return r, tuple(tuple((each - x_earth) * ratio for each in row) for row in x)


def _scaled(rows: list[list[float]], factor: float) -> list[list[float]]:
    return [[a and a * factor, b and b * factor, c and c * factor] for a, b, c in rows]


def _wire(wire: Record | None, x: float | None, height: float | None, unit_m: float | None) -> Row:
    if wire is None or height is None:
        raise ValueError("a conductor of its geometry has no wire or no height")
    given = wire.values
    gmr_m, radius_m = given["gmrunits"] or 1, given["radunits"] or 1
    per_km = 1e3 / (given["runits"] or 1)
    sizes = {
        "radius_m": (given["capradius"] or given["radius"], radius_m),
        "gmr_m": (given["gmrac"], gmr_m),
        "r_ohm_per_km": (given["rac"], per_km),
        "r_dc_ohm_per_km": (given["rdc"], per_km),
    }
    place = {"x_m": (x or 0) * (unit_m or 0.3048), "height_m": height * (unit_m or 0.3048)}
    return place | {key: size * unit for key, (size, unit) in sizes.items() if size}


def _geometry(values: Values, nodes: tuple[int, ...]) -> Row:
    geometry = values["geometry"]
    for key, place in geometry.lacking.items():
        raise NotModelled(f"has a geometry with {key}", place)
    if values["earthmodel"] == "fullcarson":
        raise NotModelled("has the earth model FullCarson")
    hung = zip(*(geometry.values[f"each {key}"] for key in ("wire", "x", "h", "units")), strict=True)
    wires = [{"phase": CONDUCTORS[nodes[i] if i < len(nodes) else 0]} | _wire(*each) for i, each in enumerate(hung)]
    return {
        "length_km": values["length"] * (values["length unit"] or 1) / 1e3,
        "geometry": {"wires": wires, "earth_model": values["earthmodel"], "earth_ohm_m": values["rho"]},
    }


def _switching(conversion: Conversion, record: Record, nodes: tuple[int, ...]) -> Row:
    if not record.opened:
        return {}
    live = {index + 1: CONDUCTORS[node] for index, node in enumerate(nodes) if node}
    if any(conductor not in live for end, conductor in record.opened if is_closed(record, end)):
        raise NotModelled("has an open conductor that is no phase")
    cut = {(end, live[conductor]) for end, conductor in record.opened if is_closed(record, end)}
    if any(end == 2 for end, _ in cut):
        conversion.differs(record, "has a conductor open at its second terminal, which is opened at the first")
    opened = sorted({phase for _, phase in cut}) or None
    return {"from_closed": is_closed(record, 1), "to_closed": is_closed(record, 2), "open_phases": opened}


def _add(conversion: Conversion, record: Record, id: str, nodes: tuple[int, ...], ohms: Row) -> None:
    buses, values = {"from": terminal(record, 1).bus, "to": terminal(record, 2).bus}, record.values
    if "r_ohm_abc" in ohms and (len(nodes) != 3 or 0 in nodes or record.opened):
        r, x, least = ohms["r_ohm_abc"], ohms["x_ohm_abc"], _LEAST_IMPEDANCE * conversion.bus_kv[buses["to"]] ** 2
        for i in (node - 1 for node in nodes if node):
            r[i][i] = r[i][i] if math.hypot(r[i][i], x[i][i]) >= least else least
    max_i_ka = positive((values["normamps"] or 0) / 1e3)
    switching = _switching(conversion, record, nodes)
    conversion.draft.add_between(
        "lines", buses, id=id, in_service=values["enabled"], **ohms, max_i_ka=max_i_ka, **switching
    )


def add_line(conversion: Conversion, record: Record) -> None:
    values, frequency_hz, nodes = record.values, conversion.circuit.frequency_hz, _nodes(record)
    if values["geometry"]:
        return _add(conversion, record, record.name, nodes, _geometry(values, nodes))
    if finish_line(values):
        words = "has sequence values before its matrices; as in OpenDSS, the matrices are ignored"
        conversion.draft.warn(f"At {record.place}, {record.label} {words}.")
    r, x, c = _by_phase(*_at_frequency(values, frequency_hz), values["c matrix"], nodes)
    length = values["length"] * values["per length"]
    ohms: Row = {"r_ohm_abc": _scaled(r, length), "x_ohm_abc": _scaled(x, length)}
    ohms["b_us_abc"] = _scaled(c, 2e-3 * math.pi * frequency_hz * length) if any(map(any, c)) else None
    ohms["length_km"] = values["length"] * values["length unit"] / 1e3 if values["length unit"] else None
    return _add(conversion, record, record.name, nodes, ohms)


def add_series_reactor(conversion: Conversion, record: Record, z_ohm: complex) -> None:
    nodes = _nodes(record)
    own = [[float(i == j and i in nodes) for j in (1, 2, 3)] for i in (1, 2, 3)]
    ohms = {"r_ohm_abc": _scaled(own, z_ohm.real), "x_ohm_abc": _scaled(own, z_ohm.imag)}
    _add(conversion, record, f"reactor:{record.name}", nodes, ohms)
