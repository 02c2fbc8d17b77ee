"""Lines, and the reactors, capacitors and faults that lie between two buses."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from gridsolve.service.formats.draft import Row, positive
from gridsolve.service.formats.opendss.conversion import Conversion, conductor_name
from gridsolve.service.formats.opendss.elements.geometries import geometry_fields
from gridsolve.service.formats.opendss.script.classes import NotModelled, Record, Values
from gridsolve.service.formats.opendss.script.effects.lines import as_matrix, reduced_matrices
from gridsolve.service.formats.opendss.script.syntax import Matrix
from gridsolve.service.formats.opendss.terminals import EARTH, is_closed, terminal

Rows = list[list[float]]

# In Ω/kV². A line with less would join all three phases of its buses.
_LEAST_IMPEDANCE = 1e-10


class _Wiring(NamedTuple):
    """What a line's conductors are, by the nodes at their two ends."""

    conductors: tuple[str, ...]  # a, b, c or n as at the from end; empty for one that is earthed at both ends
    to_phases: list[str] | None  # where a, b and c arrive, if the line changes phase
    neutral_ends: tuple[tuple[int, ...], tuple[int, ...]]  # the nodes that its neutral has at each end


@lru_cache(maxsize=256)
def _wiring(from_nodes: tuple[int, ...], to_nodes: tuple[int, ...]) -> _Wiring:
    conductors = []
    arrivals: dict[str, str] = {}
    neutrals = set()
    for start, end in zip(from_nodes, to_nodes, strict=True):
        conductor = conductor_name(start)
        if (conductor == "n") != (conductor_name(end) == "n"):
            raise NotModelled("joins a phase to earth or to a node above 3")
        if start == end == EARTH:
            conductor = ""
        elif conductor == "n":
            neutrals.add((start, end))
        elif arrivals.setdefault(conductor, conductor_name(end)) != conductor_name(end):
            raise NotModelled("leads from one phase to two")
        conductors.append(conductor)
    if len(set(arrivals.values())) < len(arrivals):
        raise NotModelled("leads from two phases to one")
    if len(neutrals) > 1:
        raise NotModelled("has two conductors on different nodes above 3, such as a neutral and a protective conductor")
    if not any(conductors):
        raise NotModelled("has all its conductors on earth")
    to_phases = None
    if any(start != end for start, end in arrivals.items()):
        unused = iter(sorted(set("abc") - set(arrivals.values())))
        to_phases = [arrivals.get(phase) or next(unused) for phase in "abc"]
    neutral_ends = tuple(start for start, _ in neutrals), tuple(end for _, end in neutrals)
    return _Wiring(tuple(conductors), to_phases, neutral_ends)


@lru_cache(maxsize=1024)
def _in_our_order(r: Matrix, x: Matrix, c: Matrix, conductors: tuple[str, ...]) -> list[Rows]:
    """Return R, X and C over a, b, c, and n if there is one. Earthed conductors are reduced, and bundles joined."""
    present = list(dict.fromkeys(filter(None, conductors)))
    matrices: list[Matrix] | list[Rows] = [r, x, c]
    if len(present) < len(conductors):
        joins = np.array([[conductor == name for name in present] for conductor in conductors], dtype=float)
        matrices = [matrix.tolist() for matrix in reduced_matrices(r, x, c, joins)]
    order = [present.index(name) if name in present else None for name in ("abcn" if "n" in present else "abc")]
    return [[[0 if i is None or j is None else rows[i][j] for j in order] for i in order] for rows in matrices]


def _at_frequency(values: Values, frequency_hz: float) -> tuple[Matrix, Matrix]:
    """Return R and X at the circuit's frequency. The earth's return changes with the frequency as Carson's does."""
    r, x = values["r matrix"], values["x matrix"]
    ratio = frequency_hz / values["basefreq"]
    if ratio == 1:
        return r, x
    x_earth = values["xg"] / math.log(658.5 * math.sqrt(values["rho"] / values["basefreq"])) * math.log(ratio) / 2
    r = tuple(tuple(each + values["rg"] * (ratio - 1) for each in row) for row in r)
    return r, tuple(tuple((each - x_earth) * ratio for each in row) for row in x)


def _scaled(rows: Rows, factor: float) -> Rows:
    return [[each and each * factor for each in row] for row in rows]  # a 0 stays short in JSON


def _matrix_fields(
    conversion: Conversion, record: Record, wiring: _Wiring, matrices: tuple[Matrix, Matrix, Matrix], length: float
) -> Row:
    """Return the ohms of the whole line, from its R and X in Ω and its C in nF per unit of length."""
    r_per_length, x_per_length, c_per_length = _in_our_order(*matrices, wiring.conductors)
    r = _scaled(r_per_length, length)
    x = _scaled(x_per_length, length)
    if record.opened or sorted(wiring.conductors) != ["a", "b", "c"] or wiring.to_phases:
        least_ohm = _LEAST_IMPEDANCE * conversion.bus_kv[terminal(record, 2).bus] ** 2
        for i in {"abcn".index(conductor) for conductor in wiring.conductors if conductor}:
            if math.hypot(r[i][i], x[i][i]) < least_ohm:
                r[i][i] = least_ohm
    suffix = "abcn"[: len(r)]
    fields: Row = {f"r_ohm_{suffix}": r, f"x_ohm_{suffix}": x}
    if any(map(any, c_per_length)):
        fields[f"b_us_{suffix}"] = _scaled(c_per_length, 2e-3 * math.pi * conversion.circuit.frequency_hz * length)
    return fields


def _switching(conversion: Conversion, record: Record, conductors: tuple[str, ...]) -> Row:
    """Return the fields for the line's open ends and open conductors."""
    if not record.opened:
        return {}
    cut = {(end, number) for end, number in record.opened if is_closed(record, end)}
    opened = {conductors[number - 1] if number <= len(conductors) else "" for _, number in cut}
    if any(not name or conductors.count(name) > 1 for name in opened):
        raise NotModelled("has an open conductor that is earthed, or part of a bundle")
    if any(end == 2 for end, _ in cut):
        conversion.differs(record, "has a conductor open at its second terminal, which is opened at the first")
    return {
        "from_closed": is_closed(record, 1),
        "to_closed": is_closed(record, 2),
        "open_phases": sorted(opened) or None,
    }


def _ratings(values: Values) -> Row:
    """Return the ratings. OpenDSS's default `emergamps` of 600 does not follow `normamps`, so it is no rating."""
    emergency_ka = positive((values.get("emergamps") or 0) / 1e3)
    return {
        "max_i_ka": positive((values.get("normamps") or 0) / 1e3),
        "ratings": [{"name": "emergency", "max_i_ka": emergency_ka}] if emergency_ka else None,
    }


def _add(conversion: Conversion, record: Record, wiring: _Wiring, **fields: object) -> None:
    buses = {"from": terminal(record, 1).bus, "to": terminal(record, 2).bus}
    for side, neutral_nodes in zip(buses, wiring.neutral_ends, strict=True):
        if neutral_nodes:
            buses[side] = conversion.bus_for(buses[side], neutral_nodes)
            conversion.mark_solid(buses[side])
    switching = _switching(conversion, record, wiring.conductors)
    conversion.draft.add_between(
        "lines", buses, **fields, to_phases=wiring.to_phases, **_ratings(record.values), **switching
    )


def add_line(conversion: Conversion, record: Record) -> None:
    values = record.values
    wiring = _wiring(terminal(record, 1).nodes, terminal(record, 2).nodes)
    if values["geometry"] or values["own geometry"]:
        fields = geometry_fields(values, wiring.conductors)
        conversion.circuit.count_matrix(len(fields["geometry"]["wires"]))
    else:
        matrices = (*_at_frequency(values, conversion.circuit.frequency_hz), values["c matrix"])
        fields = _matrix_fields(conversion, record, wiring, matrices, values["length"] * values["per length"])
        if values["length unit"]:
            fields["length_km"] = values["length"] * values["length unit"] / 1e3
    _add(conversion, record, wiring, id=record.name, in_service=values["enabled"], **fields)


def add_series_element(conversion: Conversion, record: Record, id: str, z_ohm: np.ndarray, in_service: bool) -> None:
    """Add a reactor, capacitor or fault between two buses, as a line without capacitance."""
    wiring = _wiring(terminal(record, 1).nodes, terminal(record, 2).nodes)
    matrices = as_matrix(z_ohm.real), as_matrix(z_ohm.imag), as_matrix(np.zeros(z_ohm.shape))
    fields = _matrix_fields(conversion, record, wiring, matrices, 1)
    _add(conversion, record, wiring, id=id, in_service=in_service, **fields)
