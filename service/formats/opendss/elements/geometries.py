"""Line geometries, with their wires and cables, as the `geometry` of a line."""

import math
from collections.abc import Sequence

from gridsolve.service.formats.draft import Row
from gridsolve.service.formats.opendss.script.classes import METRES, NotModelled, Record, Values

_COPPER_TAPE_OHM_M = 2.3718e-8
_FOOT_M = METRES["ft"] or 1


def _needed(wire: Record, key: str) -> float:
    if wire.values[key] is None:
        raise ValueError(f"{wire.label} has no {key}")
    return wire.values[key]


def _screen(cable: Record) -> Row:
    """Return the fields of a concentric neutral's strands, or of a tape shield."""
    values = cable.values
    metres = values["radunits"] or 1
    if cable.kind == "cndata":
        return {
            "screen_radius_m": (_needed(cable, "diacable") - _needed(cable, "diastrand")) / 2 * metres,
            "screen_r_ohm_per_km": _needed(cable, "rstrand") / round(values["k"]) * 1e3 / (values["runits"] or 1),
            "strand_count": round(values["k"]),
            "strand_gmr_m": _needed(cable, "gmrstrand") * (values["gmrunits"] or 1),
        }
    diameter_m = _needed(cable, "diashield") * metres
    thickness_m = _needed(cable, "tapelayer") * metres
    if not 0 <= values["tapelap"] < 100:
        raise ValueError(f"tapelap of {cable.label} is not from 0 to under 100")
    section_m2 = math.pi * diameter_m * thickness_m * math.sqrt(50 / (100 - values["tapelap"]))
    return {
        "screen_radius_m": (diameter_m - thickness_m) / 2,
        "screen_r_ohm_per_km": 1e3 * _COPPER_TAPE_OHM_M / section_m2,
    }


def _cable(cable: Record) -> Row:
    metres = cable.values["radunits"] or 1
    return {
        "insulation_radius_m": _needed(cable, "diains") / 2 * metres,
        "insulation_thickness_m": _needed(cable, "inslayer") * metres,
        "permittivity": cable.values["epsr"],
        **_screen(cable),
    }


def _conductor(wire: Record) -> Row:
    values = wire.values
    per_km = 1e3 / (values["runits"] or 1)
    sizes = {
        "radius_m": (values["capradius"] or values["radius"], values["radunits"] or 1),
        "gmr_m": (values["gmrac"], values["gmrunits"] or 1),
        "r_ohm_per_km": (values["rac"], per_km),
        "r_dc_ohm_per_km": (values["rdc"], per_km),
    }
    return {key: size * unit for key, (size, unit) in sizes.items() if size}


def geometry_fields(line: Values, conductors: Sequence[str]) -> Row:
    """Return a line's `length_km` and `geometry`. The wires past its `conductors` are earthed along the line."""
    if line["earthmodel"] == "fullcarson":
        raise NotModelled("has the earth model FullCarson")
    given = line["own geometry"] or line["geometry"].values
    has_neutral = "n" in conductors
    wires = []
    places = zip(*(given[f"each {key}"] for key in ("wire", "x", "h", "units")), strict=True)
    for position, (wire, x, height, unit_m) in enumerate(places):
        if wire is None or height is None:
            raise ValueError("a conductor of its geometry has no wire or no height")
        conductor = conductors[position] if position < len(conductors) else ""
        row: Row = {"phase": conductor or ("earth" if has_neutral else "n")}
        row |= {"x_m": (x or 0) * (unit_m or _FOOT_M), "height_m": height * (unit_m or _FOOT_M), **_conductor(wire)}
        if wire.kind != "wiredata" and position < given["nphases"]:  # OpenDSS takes any further cable for a bare wire
            row["cable"] = _cable(wire)
        wires.append(row)
    if any("cable" in row for row in wires):
        for row in wires:  # OpenDSS takes all of them to be buried, whatever the sign
            row["height_m"] = -abs(row["height_m"])
    geometry = {"wires": wires, "earth_model": line["earthmodel"], "earth_ohm_m": line["rho"]}
    return {
        "length_km": line["length"] * (line["length unit"] or 1) / 1e3,
        "geometry": geometry | ({"keep_neutral": True} if has_neutral else {}),
    }
