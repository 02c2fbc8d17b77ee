"""Lines, their codes, geometries and wires."""

import math
from functools import lru_cache, partial
from typing import Any

import numpy as np

from gridsolve.service.formats.opendss.classes import METRES, Record, Values
from gridsolve.service.formats.opendss.effects.common import Effect, Effects, put
from gridsolve.service.formats.opendss.syntax import Matrix, symmetric

_SEQUENCE_VALUES = ("r1", "x1", "r0", "x0", "c1", "c0")
_MATRICES = ("rmatrix", "xmatrix", "cmatrix")
_SOLID_GMR, _AC_OVER_DC = 0.7788, 1.02
_SWITCH = {"r1": 1, "x1": 1, "r0": 1, "x0": 1, "c1": 1.1, "c0": 1, "length": 0.001}


@lru_cache(maxsize=256)
def _transposed(order: int, positive: float, zero: float) -> Matrix:
    own, mutual = (2 * positive + zero) / 3, (zero - positive) / 3
    return tuple(tuple(own if i == j else mutual for j in range(order)) for i in range(order))


def _from_sequences(values: Values, _: Any = None) -> None:
    """A line of one phase takes the positive sequence alone; a code does not."""
    order = values.get("phases") or values["nphases"]
    for key in "rxc":
        if values.get("phases") == 1:
            values[f"{key}0"] = values[f"{key}1"]
        values[f"{key} matrix"] = _transposed(order, values[f"{key}1"], values[f"{key}0"])
    values["is stale"] = False


def _own_impedance(values: Values, by_sequence: bool) -> None:
    values |= {"by sequence": by_sequence, "is stale": by_sequence or values["is stale"]}
    if "length" in values:
        values |= {"geometry": None, "code unit": None, "has code": False, "length unit": None, "per length": 1}


def _set_sequence(values: Values, _: Any) -> None:
    _own_impedance(values, True)


def _set_capacitance(values: Values, _: Any) -> None:
    values["default c"] = False
    _own_impedance(values, True)


def _set_susceptance(key: str, values: Values, b_us: float) -> None:
    values[key] = 1e3 * b_us / (2 * math.pi * values["basefreq"])
    _set_capacitance(values, None)


def _set_matrix(key: str, values: Values, rows: Matrix) -> None:
    values[f"{key[0]} matrix"] = symmetric(rows, len(values["r matrix"]))
    values["default c"] = values.get("default c") and key != "cmatrix"
    _own_impedance(values, False)


def _set_switch(values: Values, is_switch: bool) -> None:
    if is_switch:
        values |= _SWITCH
        _own_impedance(values, True)


def _ratio(one_m: float | None, other_m: float | None) -> float:
    return one_m / other_m if one_m and other_m else 1


def _set_length_unit(values: Values, unit_m: float | None) -> None:
    """`per length` turns the length into the unit that the ohms are for."""
    if values["has code"]:
        values["per length"] = _ratio(unit_m, values["code unit"])
    else:
        values["per length"] *= _ratio(unit_m, values["length unit"])
    values["length unit"] = unit_m


def _set_line_code(values: Values, code: Record) -> None:
    given = code.values
    for key in ("basefreq", "normamps", "rg", "xg", "rho", "by sequence", "r matrix", "x matrix", "c matrix"):
        values[key] = given[key]
    values |= {
        "phases": given["nphases"],
        "geometry": None,
        "has code": True,
        "code unit": given["units"],
        "is stale": False,
    }
    _set_length_unit(values, values["length unit"])
    if given["by sequence"]:
        values |= {key: given[key] for key in _SEQUENCE_VALUES}
        _from_sequences(values)


def _set_line_phases(values: Values, phases: int) -> None:
    if phases != (order := len(values["r matrix"])):
        if values["geometry"] or not values["by sequence"]:
            raise ValueError(f"its matrices or its geometry have {order} conductors")
        _from_sequences(values)


def _set_geometry(values: Values, geometry: Record) -> None:
    given = geometry.values
    values["phases"] = min(given["nphases"], given["nconds"]) if given["reduce"] else given["nconds"]
    values |= {"normamps": given["normamps"], "has code": False}
    _from_sequences(values)


def _kron(values: Values, wanted: bool) -> None:
    if wanted and not values["by sequence"] and (order := values["nphases"]) > 1:
        kept = [i for i in range(order) if i + 1 != (values["neutral"] or order)]
        values |= {f"{key} matrix": rows for key, rows in zip("rxc", earthed(values, tuple(kept)), strict=True)}
        values |= {"nphases": len(kept), "neutral": None}


def earthed(values: Values, kept: tuple[int, ...]) -> list[Matrix]:
    """R, X and C with the other conductors at earth potential."""
    z, c = np.array(values["r matrix"]) + 1j * np.array(values["x matrix"]), np.array(values["c matrix"])
    others = [i for i in range(len(z)) if i not in kept]
    try:
        z = (z - z[:, others] @ np.linalg.solve(z[np.ix_(others, others)], z[others]))[np.ix_(kept, kept)]
    except np.linalg.LinAlgError:
        raise ValueError("its earthed conductors have no impedance") from None
    return [tuple(map(tuple, each.tolist())) for each in (z.real, z.imag, c[np.ix_(kept, kept)])]


def finish_code(values: Values) -> None:
    if values["by sequence"]:
        _from_sequences(values)


def finish_line(values: Values) -> bool:
    """At the script's end. Whether sequence values that were still pending have replaced matrices given later."""
    if is_pending := values["is stale"]:
        if values["default c"]:  # then it counts as per kft
            values |= {key: values[key] * _ratio(values["length unit"], METRES["kft"]) for key in ("c1", "c0")}
        _from_sequences(values)
    return is_pending and not values["by sequence"]


def _line_like(values: Values, _: Any) -> None:
    """Neither units nor a geometry are copied."""
    values |= {"geometry": None, "code unit": None, "has code": False, "length unit": None, "per length": 1}


_IMPEDANCES: dict[str, Effect] = {
    **dict.fromkeys(_SEQUENCE_VALUES, _set_sequence),
    **dict.fromkeys(("c1", "c0"), _set_capacitance),
    **{key: partial(_set_matrix, key) for key in _MATRICES},
    **{f"b{n}": partial(_set_susceptance, f"c{n}") for n in "10"},
}


def _set_conductor_count(values: Values, count: int) -> None:
    values |= {f"each {key}": (None,) * count for key in ("wire", "x", "h", "units")}
    values |= {"cond": 1, "nphases": min(values["nphases"], count)}


def _set_conductor(values: Values, position: int) -> None:
    """The last unit carries on."""
    put(values, "units", position, (values["each units"] + (None,) * position)[position - 1] or values["units"] or 1)


def _set_wires(values: Values, wires: tuple[Record, ...], first: int = 1) -> None:
    for position, wire in enumerate(wires, first):
        put(values, "wire", position, wire)
        if position == 1 and not values["normamps"]:
            values["normamps"] = wire.values["normamps"]


def _in_conductor(key: str, values: Values, value: Any) -> None:
    put(values, key, values["cond"], 1 if value is None else value)


def _fills(key: str, factor: float = 1) -> Effect:
    """A wire's missing value follows from the first that is given, and stays when that one is edited."""
    return lambda values, value: values.update({key: value and value * factor} if values[key] is None else {})


def _set_radius(values: Values, radius: float) -> None:
    values["radius"] = radius
    _fills("gmrac", _SOLID_GMR)(values, radius)
    _fills("capradius")(values, radius)


def prepare(kind: str, values: Values) -> None:
    if kind == "linegeometry":
        _set_conductor_count(values, 3)
    elif kind != "wiredata":
        _from_sequences(values)
        _own_impedance(values, True)
        values |= {"is stale": False, "default c": kind == "line"}


EFFECTS: Effects = {
    "line": {
        **_IMPEDANCES,
        "switch": _set_switch,
        "units": _set_length_unit,
        "linecode": _set_line_code,
        "phases": _set_line_phases,
        "geometry": _set_geometry,
        "like": _line_like,
    },
    "linecode": {**_IMPEDANCES, "nphases": _from_sequences, "kron": _kron},
    "linegeometry": {
        **{key: partial(_in_conductor, key) for key in ("x", "h", "units")},
        "nconds": _set_conductor_count,
        "cond": _set_conductor,
        "wires": _set_wires,
        "wire": lambda values, wire: _set_wires(values, (wire,), values["cond"]),
    },
    "wiredata": {
        "rdc": _fills("rac", _AC_OVER_DC),
        "rac": _fills("rdc", 1 / _AC_OVER_DC),
        "gmrac": _fills("radius", 1 / _SOLID_GMR),
        "gmrunits": _fills("radunits"),
        "radunits": _fills("gmrunits"),
        "radius": _set_radius,
        "diam": lambda values, diameter: _set_radius(values, diameter / 2),
    },
}
