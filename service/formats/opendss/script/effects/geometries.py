"""The effects of line geometries, spacings, wires and cables."""

from functools import partial
from typing import Any

from gridsolve.service.formats.opendss.script.classes import METRES, Record, Values
from gridsolve.service.formats.opendss.script.effects.common import ByClass, Effect, Effects, put, sets

SOLID_GMR = 0.7788  # a solid wire's geometric mean radius, over its radius
_AC_OVER_DC = 1.02
RATINGS = ("normamps", "emergamps")


def _set_conductor_count(values: Values, count: int) -> None:
    values |= {f"each {key}": (None,) * count for key in ("wire", "x", "h", "units")}
    values |= {"cond": 1, "nphases": min(values["nphases"], count)}


def _set_conductor(values: Values, position: int) -> None:
    """Go on to a conductor. If it has no unit yet, it takes the one that was given last."""
    if position > len(values["each units"]) or values["each units"][position - 1] is None:
        put(values, "units", position, values["units"] or 1)


def _in_conductor(key: str, values: Values, value: Any) -> None:
    put(values, key, values["cond"], 1 if value is None else value)  # the unit "none" is metres


def places_of(spacing: Record) -> Values:
    """Return where a spacing puts the conductors, as a geometry holds it."""
    given = spacing.values
    count = given["nconds"]
    places = {f"each {key}": ((given[key] or ()) + (0.0,) * count)[:count] for key in ("x", "h")}
    return places | {"each units": (given["units"] or 1,) * count}


def _set_spacing(values: Values, spacing: Record) -> None:
    if spacing.values["nconds"] != values["nconds"]:
        raise ValueError(f"{spacing.label} has {spacing.values['nconds']} conductors, not {values['nconds']}")
    values |= places_of(spacing)
    values["units"] = spacing.values["units"]


def _hang(values: Values, wires: tuple[Record, ...], first: int) -> None:
    """Put wires or cables in the conductors from `first` on. The first conductor gives the geometry its ratings."""
    for position, wire in enumerate(wires, first):
        put(values, "wire", position, wire)
    if first == 1:
        values |= {key: values[key] or wires[0].values[key] for key in RATINGS}


def hang_all(values: Values, wires: tuple[Record, ...]) -> None:
    """Fill the conductors from a list. Bare wires that follow cables are the neutrals, after the phases."""
    first_wire = values["each wire"][0]
    follows_cables = wires[0].kind == "wiredata" and first_wire is not None and first_wire.kind != "wiredata"
    is_partial = len(wires) < len(values["each wire"])
    _hang(values, wires, values["nphases"] + 1 if follows_cables and is_partial else 1)


def _hang_one(values: Values, wire: Record) -> None:
    _hang(values, (wire,), values["cond"])


def _fills(key: str, factor: float = 1) -> Effect:
    """Make an effect that fills a wire's missing value. That value stays when the first one is edited later."""

    def fill(values: Values, value: float | None) -> None:
        if values[key] is None and value is not None:
            values[key] = value * factor

    return fill


def _set_radius(values: Values, radius: float) -> None:
    values["radius"] = radius
    _fills("gmrac", SOLID_GMR)(values, radius)
    _fills("capradius")(values, radius)


_WIRE: dict[str, Effect] = {
    "rdc": _fills("rac", _AC_OVER_DC),
    "rac": _fills("rdc", 1 / _AC_OVER_DC),
    "gmrac": _fills("radius", 1 / SOLID_GMR),
    "gmrunits": _fills("radunits"),
    "radunits": _fills("gmrunits"),
    "radius": _set_radius,
    "diam": lambda values, diameter: _set_radius(values, diameter / 2),
}

PREPARERS: ByClass = {"linegeometry": lambda values: _set_conductor_count(values, 3)}
EFFECTS: Effects = {
    "linegeometry": {
        **{key: partial(_in_conductor, key) for key in ("x", "h", "units")},
        "nconds": _set_conductor_count,
        "cond": _set_conductor,
        "spacing": _set_spacing,
        **dict.fromkeys(("wires", "cncables", "tscables"), hang_all),
        **dict.fromkeys(("wire", "cncable", "tscable"), _hang_one),
    },
    "linespacing": {"nconds": sets({"units": METRES["ft"]})},
    "wiredata": _WIRE,
    "cndata": {**_WIRE, "diastrand": _fills("gmrstrand", SOLID_GMR / 2)},
    "tsdata": _WIRE,
}
