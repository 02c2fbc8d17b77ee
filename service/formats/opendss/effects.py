"""What setting a property does to an object's other properties, and what follows at the end of each command."""

import math
from collections.abc import Callable
from functools import lru_cache, partial
from typing import Any

import numpy as np

from service.formats.opendss.classes import METRES, Record, Values
from service.formats.opendss.syntax import Matrix, symmetric

Effect = Callable[[Values, Any], None]

_SEQUENCE_VALUES = ("r1", "x1", "r0", "x0", "c1", "c0")
_MATRICES = ("rmatrix", "xmatrix", "cmatrix")
_SWITCH = {"r1": 1, "x1": 1, "r0": 1, "x0": 1, "c1": 1.1, "c0": 1, "length": 0.001}
_WINDING = {"conn": False, "kv": 12.47, "kva": 1000, "tap": 1, "%r": 0.2, "rneut": -1, "xneut": 0}
_WINDING |= {"maxtap": 1.1, "mintap": 0.9, "numtaps": 32}
_WINDING_ARRAYS = {"buses": "bus", "conns": "conn", "kvs": "kv", "kvas": "kva", "taps": "tap", "%rs": "%r"}


def _sets(**fixed: Any) -> Effect:
    return lambda values, _: values.update(fixed)


def _stands_for(key: str, factor: float = 1) -> Effect:
    return lambda values, value: values.update({key: value * factor})


def _put(values: Values, key: str, position: int, value: Any) -> None:
    """In one winding or conductor. They are tuples, so that a copy of the object shares nothing that changes."""
    each = values[f"each {key}"]
    if position > len(each):
        raise ValueError(f"there are only {len(each)}, so there is no number {position}")
    values[f"each {key}"] = (*each[: position - 1], value, *each[position:])


def reactive_power(p: float, power_factor: float) -> float:
    return p * math.sqrt(1 - power_factor**2) / power_factor if power_factor else 0.0


def _power_factor_of(values: Values) -> None:
    if size := math.hypot(values["kw"], values["kvar"]):
        values["pf"] = values["kw"] / size * (-1 if values["kw"] * values["kvar"] < 0 else 1)


# Lines and their codes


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
    values["stale"] = False


def _own_impedance(values: Values, by_sequence: bool) -> None:
    values |= {"by sequence": by_sequence, "stale": by_sequence or values["stale"]}
    if "length" in values:
        values |= {"geometry": None, "code unit": None, "coded": False, "length unit": None, "per length": 1}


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
    if values["coded"]:
        values["per length"] = _ratio(unit_m, values["code unit"])
    else:
        values["per length"] *= _ratio(unit_m, values["length unit"])
    values["length unit"] = unit_m


def _set_line_code(values: Values, code: Record) -> None:
    given = code.values
    for key in ("basefreq", "normamps", "rg", "xg", "rho", "by sequence", "r matrix", "x matrix", "c matrix"):
        values[key] = given[key]
    values |= {"phases": given["nphases"], "geometry": None, "coded": True, "code unit": given["units"], "stale": False}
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
    values |= {"normamps": given["normamps"], "coded": False}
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


def _finish_code(values: Values) -> None:
    if values["by sequence"]:
        _from_sequences(values)


def finish_line(values: Values) -> bool:
    """At the script's end. Whether sequence values that were still pending have replaced matrices given later."""
    if is_pending := values["stale"]:
        if values["default c"]:  # then it counts as per kft
            values |= {key: values[key] * _ratio(values["length unit"], METRES["kft"]) for key in ("c1", "c0")}
        _from_sequences(values)
    return is_pending and not values["by sequence"]


def _line_like(values: Values, _: Any) -> None:
    """Neither units nor a geometry are copied."""
    values |= {"geometry": None, "code unit": None, "coded": False, "length unit": None, "per length": 1}


_IMPEDANCES: dict[str, Effect] = {
    **dict.fromkeys(_SEQUENCE_VALUES, _set_sequence),
    **dict.fromkeys(("c1", "c0"), _set_capacitance),
    **{key: partial(_set_matrix, key) for key in _MATRICES},
    **{f"b{n}": partial(_set_susceptance, f"c{n}") for n in "10"},
}


# Geometries


def _set_conductor_count(values: Values, count: int) -> None:
    values |= {f"each {key}": (None,) * count for key in ("wire", "x", "h", "units")}
    values |= {"cond": 1, "nphases": min(values["nphases"], count)}


def _set_conductor(values: Values, position: int) -> None:
    """The last unit carries on."""
    _put(values, "units", position, (values["each units"] + (None,) * position)[position - 1] or values["units"] or 1)


def _set_wires(values: Values, wires: tuple[Record, ...], first: int = 1) -> None:
    for position, wire in enumerate(wires, first):
        _put(values, "wire", position, wire)
        if position == 1 and not values["normamps"]:
            values["normamps"] = wire.values["normamps"]


def _in_conductor(key: str, values: Values, value: Any) -> None:
    _put(values, key, values["cond"], 1 if value is None else value)


# Transformers and their codes


def _set_winding_count(values: Values, count: int) -> None:
    values |= {f"each {key}": (default,) * count for key, default in _WINDING.items()}
    values |= {"each bus": (values.get("each bus", ()) + (None,) * count)[:count], "windings": count}


def _in_winding(key: str, values: Values, value: Any) -> None:
    _put(values, key, values["wdg"], value)
    if key == "kva" and (values["wdg"] == 1 or values["windings"] == 2):
        values["each kva"] = (value,) * values["windings"]


def _in_windings(key: str, values: Values, given: tuple[Any, ...]) -> None:
    each = values[f"each {key}"]
    values[f"each {key}"], values["wdg"] = (given + each[len(given) :])[: len(each)], len(each)


def _set_load_loss(values: Values, percent: float) -> None:
    values["each %r"] = (percent / 2, percent / 2, *values["each %r"][2:])


def _set_transformer_code(values: Values, code: Record) -> None:
    _set_winding_count(values, code.values["windings"])
    values |= {key: value for key, value in code.values.items() if key not in ("wdg", "each bus", "basefreq")}


def _set_tap_number(values: Values, number: float) -> None:
    if values["transformer"] is None or values["tapwinding"] > values["transformer"].values["windings"]:
        raise ValueError("the transformer and its winding must be given first")
    unit, at = values["transformer"].values, values["tapwinding"] - 1
    high, low = unit["each maxtap"][at], unit["each mintap"][at]
    tap = (high + low) / 2 + round(number) * (high - low) / unit["each numtaps"][at]
    _put(unit, "tap", at + 1, min(max(tap, low), high))


_WINDINGS: dict[str, Effect] = {
    **{key: partial(_in_winding, key) for key in ("bus", *_WINDING)},
    **{name: partial(_in_windings, key) for name, key in _WINDING_ARRAYS.items()},
    **{name: _stands_for(key) for name, key in (("x12", "xhl"), ("x13", "xht"), ("x23", "xlt"))},
    "windings": _set_winding_count,
    "%loadloss": _set_load_loss,
    "xscarray": lambda values, given: values.update(zip(("xhl", "xht", "xlt"), given, strict=False)),
}


# Sources


def _set_source_ohms(digit: str, per_unit: bool, values: Values, z: complex) -> None:
    z *= values["basekv"] ** 2 / values["basemva"] if per_unit else 1
    for each in {digit} | ({"0"} if values["z0"] is None and values["puz0"] is None else set()):
        values |= {f"r{each}": z.real, f"x{each}": z.imag, "given by": "ohms"}


def _finish_source(values: Values) -> None:
    """Its three forms follow the one that was given last."""
    kv = values["basekv"]
    if values["given by"] != "ohms":
        by_mva = values["given by"] == "mva"
        z3, z1 = (kv**2 / (values[f"mvasc{n}"] if by_mva else 3**0.5 * kv * values[f"isc{n}"] / 1e3) for n in "31")
        r1 = z3 / math.hypot(1, values["x1r1"])
        # |2·Z1 + Z0| = 3·z1 is a quadratic in R0.
        a, half_b = 1 + values["x0r0"] ** 2, 2 * r1 * (1 + values["x1r1"] * values["x0r0"])
        r0 = (math.sqrt(max(half_b**2 - a * (4 * z3**2 - 9 * z1**2), 0)) - half_b) / a
        values |= {"r1": r1, "x1": r1 * values["x1r1"], "r0": r0, "x0": r0 * values["x0r0"]}
    else:
        positive, zero = complex(values["r1"], values["x1"]), complex(values["r0"], values["x0"])
        z3, z1 = abs(positive), abs(2 * positive + zero) / 3
    for n, z in (("3", z3), ("1", z1)):
        values |= {f"mvasc{n}": kv**2 / z, f"isc{n}": 1e3 * kv / 3**0.5 / z} if z else {}


# Loads and generators


def _allocate(values: Values, _: Any) -> None:
    values["given by"] = "allocation"
    if values["xfkva"] > 0:
        values["kw"] = values["xfkva"] * values["allocationfactor"] * abs(values["pf"])


def _bill(values: Values, _: Any) -> None:
    values |= {"given by": "allocation", "kw": values["kwh"] / (24 * values["kwhdays"]) * values["cfactor"]}


def _finish_load(values: Values) -> None:
    if values["given by"] == "kvar":
        _power_factor_of(values)
        return
    if values["given by"] == "kva":
        values["kw"] = values["kva"] * abs(values["pf"])
    values["kvar"] = reactive_power(values["kw"], values["pf"])


def _follow_power_factor(values: Values, _: Any) -> None:
    values["kvar"] = reactive_power(values["kw"], values["pf"])


def _set_storage_power(values: Values, kw: float) -> None:
    state = "discharging" if kw > 0 else "charging" if kw < 0 else "idling"
    values |= {"state": state, "%discharge" if kw > 0 else "%charge": 100 * abs(kw) / values["kwrated"]}


def _set_capacity(values: Values, _: Any) -> None:
    values |= {"%stored": 100, "%reserve": 20 if values["%reserve"] is None else values["%reserve"]}


def _given_by(form: str) -> Effect:
    return _sets(**{"given by": form})


EFFECTS: dict[str, dict[str, Effect]] = {
    "vsource": {
        **dict.fromkeys(("mvasc3", "mvasc1"), _given_by("mva")),
        **dict.fromkeys(("isc3", "isc1"), _given_by("amperes")),
        **dict.fromkeys(("r1", "x1", "r0", "x0"), _given_by("ohms")),
        **{f"{unit}z{n}": partial(_set_source_ohms, n, unit == "pu") for unit in ("", "pu") for n in "10"},
    },
    "line": _IMPEDANCES
    | {"switch": _set_switch, "units": _set_length_unit, "linecode": _set_line_code}
    | {"phases": _set_line_phases, "geometry": _set_geometry, "like": _line_like},
    "linecode": _IMPEDANCES | {"nphases": _from_sequences, "kron": _kron},
    "linegeometry": {key: partial(_in_conductor, key) for key in ("x", "h", "units")}
    | {"nconds": _set_conductor_count, "cond": _set_conductor, "wires": _set_wires}
    | {"wire": lambda values, wire: _set_wires(values, (wire,), values["cond"])},
    "wiredata": {"diam": _stands_for("radius", 0.5)},
    "transformer": _WINDINGS | {"xfmrcode": _set_transformer_code},
    "xfmrcode": _WINDINGS,
    "regcontrol": {"winding": _stands_for("tapwinding"), "ptratio": _stands_for("remoteptratio")}
    | {"tapnum": _set_tap_number},
    "load": {key: _given_by(key) for key in ("kw", "kvar", "kva")}
    | {"xfkva": _allocate, "allocationfactor": _allocate, "kwh": _bill, "kwhdays": _bill, "cfactor": _bill},
    "reactor": {
        "kvar": _sets(x=None),
        "z": lambda values, z: values.update(r=z.real, x=z.imag),
        "lmh": lambda values, mh: values.update(x=2e-3 * math.pi * values["basefreq"] * mh),
    },
    "generator": {"kw": _follow_power_factor, "pf": _follow_power_factor, "kvar": lambda v, _: _power_factor_of(v)},
    "pvsystem": {"pf": _sets(kvar=None), "kvarmax": _stands_for("kvarmaxabs")},
    "storage": {"pf": _sets(kvar=None), "kvarmax": _stands_for("kvarmaxabs"), "kw": _set_storage_power}
    | {"kwhrated": _set_capacity}
    | {"kwhstored": lambda values, kwh: values.update({"%stored": 100 * kwh / values["kwhrated"]})},
}
FINISHERS: dict[str, Callable[[Values], None]] = {
    "vsource": _finish_source,
    "linecode": _finish_code,
    "load": _finish_load,
}


def prepare(kind: str, values: Values) -> None:
    """Adds to a class's defaults what follows from them."""
    if kind in ("line", "linecode"):
        _from_sequences(values)
        _own_impedance(values, True)
        values |= {"stale": False, "default c": kind == "line"}
    elif kind in ("transformer", "xfmrcode"):
        _set_winding_count(values, 2)
    elif kind == "linegeometry":
        _set_conductor_count(values, 3)
    elif kind in ("vsource", "load"):
        values["given by"] = "mva" if kind == "vsource" else "kw"
    if kind in FINISHERS:
        FINISHERS[kind](values)
