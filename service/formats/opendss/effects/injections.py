"""Sources, loads, generators and reactors."""

import math
from functools import partial
from typing import Any

from gridsolve.service.formats.opendss.classes import Values
from gridsolve.service.formats.opendss.effects.common import Effect, Effects, sets, stands_for


def reactive_power(p: float, power_factor: float) -> float:
    return p * math.sqrt(1 - power_factor**2) / power_factor if power_factor else 0.0


def _power_factor_of(values: Values) -> None:
    if size := math.hypot(values["kw"], values["kvar"]):
        values["pf"] = values["kw"] / size * (-1 if values["kw"] * values["kvar"] < 0 else 1)


def _set_source_ohms(digit: str, values: Values, z: complex) -> None:
    for each in {digit} | ({"0"} if values["z0"] is None else set()):
        values |= {f"r{each}": z.real, f"x{each}": z.imag, "given by": "ohms"}


def finish_source(values: Values) -> None:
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
        if (per_unit := values["puz1"]) is not None:  # it wins over ohms, and follows the bases wherever they are given
            for n, z_pu in (("1", per_unit), ("0", per_unit if values["puz0"] is None else values["puz0"])):
                z_ohm = z_pu * kv**2 / values["basemva"]
                values |= {f"r{n}": z_ohm.real, f"x{n}": z_ohm.imag}
        positive, zero = complex(values["r1"], values["x1"]), complex(values["r0"], values["x0"])
        z3, z1 = abs(positive), abs(2 * positive + zero) / 3
    for n, z in (("3", z3), ("1", z1)):
        values |= {f"mvasc{n}": kv**2 / z, f"isc{n}": 1e3 * kv / 3**0.5 / z} if z else {}


def _allocate(values: Values, _: Any) -> None:
    values["given by"] = "allocation"
    if values["xfkva"] > 0:
        values["kw"] = values["xfkva"] * values["allocationfactor"] * abs(values["pf"])
        _follow_power_factor(values)


def _bill(values: Values, _: Any) -> None:
    values |= {"given by": "allocation", "kw": values["kwh"] / (24 * values["kwhdays"]) * values["cfactor"]}
    _follow_power_factor(values)


def finish_load(values: Values) -> None:
    has_new_pf = values.pop("has new pf", False)
    if values["given by"] == "kvar":
        _power_factor_of(values)
        return
    if values["given by"] == "kva":
        values["kw"] = values["kva"] * abs(values["pf"])
    if has_new_pf or values["given by"] != "allocation":
        _follow_power_factor(values)


def _follow_power_factor(values: Values, _: Any = None) -> None:
    values["kvar"] = reactive_power(values["kw"], values["pf"])


def _set_storage_power(values: Values, kw: float) -> None:
    state = "discharging" if kw > 0 else "charging" if kw < 0 else "idling"
    values |= {"state": state, "%discharge" if kw > 0 else "%charge": 100 * abs(kw) / values["kwrated"]}


def _set_capacity(values: Values, _: Any) -> None:
    values |= {"%stored": 100, "%reserve": 20 if values["%reserve"] is None else values["%reserve"]}


def _given_by(form: str) -> Effect:
    return sets(**{"given by": form})


def prepare(kind: str, values: Values) -> None:
    values["given by"] = "mva" if kind == "vsource" else "kw"


_INVERTER = {"pf": sets(kvar=None), "kvarmax": stands_for("kvarmaxabs")}
EFFECTS: Effects = {
    "vsource": {
        **dict.fromkeys(("mvasc3", "mvasc1"), _given_by("mva")),
        **dict.fromkeys(("isc3", "isc1"), _given_by("amperes")),
        **dict.fromkeys(("r1", "x1", "r0", "x0", "puz1"), _given_by("ohms")),
        **{f"z{n}": partial(_set_source_ohms, n) for n in "10"},
    },
    "load": {
        **{key: _given_by(key) for key in ("kw", "kvar", "kva")},
        "pf": sets(**{"has new pf": True}),
        **dict.fromkeys(("xfkva", "allocationfactor"), _allocate),
        **dict.fromkeys(("kwh", "kwhdays", "cfactor"), _bill),
    },
    "reactor": {
        "kvar": sets(x=None),
        "z": lambda values, z: values.update(r=z.real, x=z.imag),
        "lmh": lambda values, mh: values.update(x=2e-3 * math.pi * values["basefreq"] * mh),
    },
    "generator": {"kw": _follow_power_factor, "pf": _follow_power_factor, "kvar": lambda v, _: _power_factor_of(v)},
    "pvsystem": _INVERTER,
    "storage": {
        **_INVERTER,
        "kw": _set_storage_power,
        "kwhrated": _set_capacity,
        "kwhstored": lambda values, kwh: values.update({"%stored": 100 * kwh / values["kwhrated"]}),
    },
}
