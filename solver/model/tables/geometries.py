"""A line's geometry: where its wires and cables lie, from which its impedances are calculated."""

from collections.abc import Iterator, Mapping
from math import dist
from typing import Any

from gridsolve.solver.errors import Notice
from gridsolve.solver.model.fields import boolean, choice, integer, list_of, number, positive, record
from gridsolve.solver.model.table import Table

Wire = Mapping[str, Any]

_PHASES = ("a", "b", "c")
_SIZE = {"minimum": 1e-12, "maximum": 1e4}
_RESISTANCE = {"minimum": 1e-10}

_CABLE = record(
    "Cable",
    "The insulation and the earthed screen round a wire. The screen is a tube, or with `strand_count` made of strands.",
    insulation_radius_m=number("The outer radius of the insulation.", required=True, **_SIZE),
    insulation_thickness_m=number("The thickness of the insulation.", required=True, **_SIZE),
    permittivity=number("The insulation's relative permittivity.", default=2.3, minimum=1, maximum=1e4),
    screen_radius_m=number("The radius to the middle of the screen, or of its strands.", required=True, **_SIZE),
    screen_r_ohm_per_km=number("The resistance of the whole screen.", required=True, **_RESISTANCE),
    strand_count=integer("The number of strands of a concentric neutral.", minimum=1, maximum=1000),
    strand_gmr_m=number("The geometric mean radius of one strand.", **_SIZE),
)
_WIRE = record(
    "Wire",
    "One wire or single-core cable. It needs one of its two radii, and one of its two resistances.",
    phase=choice(
        "Its phase. `earth` is earthed along the line, and so is `n` unless the geometry has `keep_neutral`.",
        *(*_PHASES, "n", "earth"),
        required=True,
    ),
    x_m=number("Its place across the line.", required=True, minimum=-1e4, maximum=1e4),
    height_m=number("Its height above the ground; negative if buried.", required=True, minimum=-1e4, maximum=1e4),
    radius_m=number("The outer radius of its conductor.", minimum=1e-12),
    gmr_m=number("Its geometric mean radius (0.7788 of `radius_m` if not given).", minimum=1e-12),
    r_ohm_per_km=number("Its AC resistance (1.02 of `r_dc_ohm_per_km` if not given).", **_RESISTANCE),
    r_dc_ohm_per_km=number("Its DC resistance.", **_RESISTANCE),
    cable=_CABLE,
)
GEOMETRY = record(
    "Geometry",
    "Where a line's wires or cables lie, instead of its ohms.",
    wires=list_of(_WIRE, "Several on one phase are a bundle.", min_length=1, max_length=32, required=True),
    earth_model=choice("How the earth's return is calculated.", "deri", "carson", default="deri"),
    keep_neutral=boolean("Whether the `n` wires together are the line's neutral.", False),
    earth_ohm_m=positive("The earth's resistivity.", default=100, maximum=1e9),
)


def _conductor_radius_m(wire: Wire) -> float:
    return wire["radius_m"] or wire["gmr_m"] or 0


def _outer_radius_m(wire: Wire) -> float:
    return wire["cable"]["screen_radius_m"] if wire["cable"] else _conductor_radius_m(wire)


def _cable_errors(wire: Wire) -> Iterator[tuple[str, str, str]]:
    """Yield the field, the code and the words of what is wrong with a cable."""
    cable = wire["cable"]
    if cable["insulation_thickness_m"] >= cable["insulation_radius_m"]:
        yield "cable/insulation_thickness_m", "out_of_range", "has an insulation as thick as its outer radius"
    if cable["screen_radius_m"] <= _conductor_radius_m(wire):
        yield "cable/screen_radius_m", "out_of_range", "has its screen inside its conductor"
    if (cable["strand_count"] is None) != (cable["strand_gmr_m"] is None):
        yield "cable", "missing_field", "needs both strand_count and strand_gmr_m, or neither"


def _wire_errors(wire: Wire, earlier: list[Wire]) -> Iterator[tuple[str, str, str]]:
    """Yield the field, the code and the words of what is wrong with a wire."""
    for one, other in (("radius_m", "gmr_m"), ("r_ohm_per_km", "r_dc_ohm_per_km")):
        if wire[one] is None and wire[other] is None:
            yield one, "missing_field", f"needs {one} or {other}"
    radius_m = _outer_radius_m(wire)
    place = (wire["x_m"], wire["height_m"])
    touches_wire = any(
        dist(place, (other["x_m"], other["height_m"])) <= radius_m + _outer_radius_m(other) for other in earlier
    )
    may_be_buried = wire["cable"] or (wire["phase"] not in _PHASES and wire["height_m"] <= 0)
    if touches_wire or (wire["height_m"] <= radius_m and not may_be_buried):
        yield "", "out_of_range", "touches another one, or the earth"
    if wire["cable"]:
        yield from _cable_errors(wire)


def geometry_errors(table: Table) -> Iterator[Notice]:
    """Check the geometries of a table of lines."""
    for row in table.given("geometry").nonzero()[0].tolist():
        geometry = table["geometry"][row]
        wires = geometry["wires"]
        conductors = (*_PHASES, "n") if geometry["keep_neutral"] else _PHASES
        if not any(wire["phase"] in conductors for wire in wires):
            yield table.notice(row, "geometry/wires", "missing_field", "its geometry needs a wire on a phase.")
        for index, wire in enumerate(wires):
            for field, code, words in _wire_errors(wire, wires[:index]):
                yield table.notice(row, f"geometry/wires/{index}/{field}".rstrip("/"), code, f"wire {index} {words}.")
