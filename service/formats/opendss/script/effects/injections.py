"""The effects of sources, loads, generators, PV systems, storage and inverter controls.

A source's impedance and a load's power can be given in several forms. "given by" names the one that came last.
"""

import math
from functools import partial
from typing import Any

from gridsolve.service.formats.opendss.script.classes import Record, Values
from gridsolve.service.formats.opendss.script.curves import Shape
from gridsolve.service.formats.opendss.script.effects.common import ByClass, Effect, Effects, sets, stands_for

_SQRT3 = math.sqrt(3)
_RESERVE_PERCENT = 20


def _given_by(form: str) -> Effect:
    return sets({"given by": form})


def _set_source_ohms(sequence: str, values: Values, z_ohm: complex) -> None:
    """Set Z1 or Z0. Until Z0 is given, it follows Z1."""
    values |= {f"r{sequence}": z_ohm.real, f"x{sequence}": z_ohm.imag, "given by": "ohms"}
    if values["z0"] is None:
        values |= {"r0": z_ohm.real, "x0": z_ohm.imag}


def _ohms_from_fault_levels(values: Values) -> None:
    kv = values["basekv"]
    if values["given by"] == "amperes":
        values["mvasc3"] = _SQRT3 * kv * values["isc3"] / 1e3
        values["mvasc1"] = _phase_factor(values) * kv * values["isc1"] / 1e3
    z_positive = kv**2 / values["mvasc3"]
    z_self = kv**2 / values["mvasc1"]
    r1 = z_positive / math.hypot(1, values["x1r1"])
    # |2·Z1 + Z0| = 3·z_self is a quadratic in R0.
    a = 1 + values["x0r0"] ** 2
    half_b = 2 * r1 * (1 + values["x1r1"] * values["x0r0"])
    c = 4 * z_positive**2 - 9 * z_self**2
    r0 = (math.sqrt(max(half_b**2 - a * c, 0)) - half_b) / a
    values |= {"r1": r1, "x1": r1 * values["x1r1"], "r0": r0, "x0": r0 * values["x0r0"]}


def _phase_factor(values: Values) -> float:
    """Return a source's `basekv` over its voltage to earth."""
    return 1 if values["phases"] == 1 else _SQRT3


def _finish_source(values: Values) -> None:
    """Make a source's ohms, fault levels and fault currents follow the form that was given last."""
    kv = values["basekv"]
    if values["given by"] != "ohms":
        _ohms_from_fault_levels(values)
    else:
        if values["puz1"] is not None:  # it wins over ohms, and follows the bases wherever those are given
            zero_pu = values["puz1"] if values["puz0"] is None else values["puz0"]
            for sequence, z_pu in (("1", values["puz1"]), ("0", zero_pu)):
                z_ohm = z_pu * kv**2 / values["basemva"]
                values |= {f"r{sequence}": z_ohm.real, f"x{sequence}": z_ohm.imag}
        if values["phases"] == 1:
            values |= {"r0": values["r1"], "x0": values["x1"]}
        z_positive = complex(values["r1"], values["x1"])
        z_self = (2 * z_positive + complex(values["r0"], values["x0"])) / 3
        if z_positive and z_self:
            values |= {"mvasc3": kv**2 / abs(z_positive), "mvasc1": kv**2 / abs(z_self)}
    values["isc3"] = 1e3 * values["mvasc3"] / (_SQRT3 * kv)
    values["isc1"] = 1e3 * values["mvasc1"] / (_phase_factor(values) * kv)


def kvar_per_kw(power_factor: float) -> float:
    """Return Q/P. A negative power factor gives them opposite signs."""
    return math.sqrt(1 - power_factor**2) / power_factor if power_factor else 0.0


def _follow_power_factor(values: Values, _: Any = None) -> None:
    values["kvar"] = values["kw"] * kvar_per_kw(values["pf"])


def _follow_kvar(values: Values) -> None:
    kva = math.hypot(values["kw"], values["kvar"])
    if kva:
        values["pf"] = values["kw"] / kva * (-1 if values["kw"] * values["kvar"] < 0 else 1)


def _allocate(values: Values, _: Any) -> None:
    """Give a load its share of its transformer's rating."""
    values["given by"] = "allocation"
    if values["xfkva"] > 0:
        values["kw"] = values["xfkva"] * values["allocationfactor"] * abs(values["pf"])
        _follow_power_factor(values)


def _bill(values: Values, _: Any) -> None:
    """Give a load its power from the energy that was billed."""
    values |= {"given by": "allocation", "kw": values["kwh"] / (24 * values["kwhdays"]) * values["cfactor"]}
    _follow_power_factor(values)


def _finish_load(values: Values) -> None:
    has_new_pf = values.pop("has new pf", False)
    if values["given by"] == "kvar":
        _follow_kvar(values)
        return
    if values["given by"] == "kva":
        values["kw"] = values["kva"] * abs(values["pf"])
    if has_new_pf or values["given by"] != "allocation":
        _follow_power_factor(values)


def take_peak_power(record: Record, shape_values: Values, shape: Shape) -> None:
    """Set a load's or generator's power to the peak of a shape in actual kW."""
    values = record.values
    peak = shape.peak
    values["kw"] = peak.real if shape_values["pmax"] is None else shape_values["pmax"]
    values["kvar"] = peak.imag if shape_values["qmax"] is None else shape_values["qmax"]
    if record.kind == "generator":
        _set_generator_kvar(values, None)
    else:
        values["given by"] = "kw" if values["keeps pf"] else "kvar"


def _set_generator_kvar(values: Values, _: Any) -> None:
    _follow_kvar(values)
    values |= {"maxkvar": 2 * values["kvar"], "minkvar": -2 * values["kvar"]}


def _set_generator_kw_or_pf(values: Values, _: Any) -> None:
    if values["pf"]:
        _follow_power_factor(values)
        limit_kvar = 2 * values["kw"] * abs(kvar_per_kw(values["pf"]))
        values |= {"maxkvar": limit_kvar, "minkvar": -limit_kvar}


def _set_phase_voltage(values: Values, _: Any) -> None:
    """Find the voltage that `vminpu` and `vmaxpu` are for. It does not always follow a later change of `phases`."""
    values["phase kv"] = values["kv"] / _SQRT3 if values["phases"] in (2, 3) else values["kv"]


def _set_kvar_limit(values: Values, kvar: float) -> None:
    if values["kvarmaxabs"] is None or values["absorption follows"]:
        values |= {"kvarmaxabs": abs(kvar), "absorption follows": True}


def _set_storage_power(values: Values, kw: float) -> None:
    percent = 100 * abs(kw) / values["kwrated"]
    if kw > 0:
        values |= {"state": "discharging", "%discharge": percent}
    elif kw < 0:
        values |= {"state": "charging", "%charge": percent}
    else:
        values["state"] = "idling"


def _set_capacity(values: Values, _: Any) -> None:
    """Fill a storage. OpenDSS's default reserve only starts to count here."""
    values["%stored"] = 100
    if values["%reserve"] is None:
        values["%reserve"] = _RESERVE_PERCENT


def _set_stored_energy(values: Values, kwh: float) -> None:
    values["%stored"] = 100 * kwh / values["kwhrated"] if values["kwhrated"] else 0


def _set_pv_list(values: Values, names: tuple[str, ...]) -> None:
    values["derlist"] = tuple(f"pvsystem.{name}" for name in names)


_UNIT = {"kv": _set_phase_voltage, "conn": _set_phase_voltage}
_INVERTER = {
    **_UNIT,
    "pf": sets({"kvar": None}),
    "kvarmax": _set_kvar_limit,
    "kvarmaxabs": sets({"absorption follows": False}),
}

PREPARERS: ByClass = {
    "vsource": sets({"given by": "mva"}),
    "load": sets({"given by": "kw", "keeps pf": False}),
    **dict.fromkeys(("generator", "pvsystem", "storage"), sets({"phase kv": 7.2})),
}
EFFECTS: Effects = {
    "vsource": {
        **dict.fromkeys(("mvasc3", "mvasc1"), _given_by("mva")),
        **dict.fromkeys(("isc3", "isc1"), _given_by("amperes")),
        **dict.fromkeys(("r1", "x1", "r0", "x0", "puz1"), _given_by("ohms")),
        "z1": partial(_set_source_ohms, "1"),
        "z0": partial(_set_source_ohms, "0"),
    },
    "load": {
        "kw": _given_by("kw"),
        "kva": _given_by("kva"),
        "kvar": sets({"given by": "kvar", "keeps pf": False}),
        "pf": sets({"has new pf": True, "keeps pf": True}),
        **dict.fromkeys(("xfkva", "allocationfactor"), _allocate),
        **dict.fromkeys(("kwh", "kwhdays", "cfactor"), _bill),
    },
    "generator": {**_UNIT, "kw": _set_generator_kw_or_pf, "pf": _set_generator_kw_or_pf, "kvar": _set_generator_kvar},
    "pvsystem": {**_INVERTER, "phases": _set_phase_voltage},
    "storage": {**_INVERTER, "kw": _set_storage_power, "kwhrated": _set_capacity, "kwhstored": _set_stored_energy},
    "invcontrol": {
        "mode": sets({"combimode": None}),
        "pvsystemlist": _set_pv_list,
        "vv_refreactivepower": stands_for("refreactivepower"),
    },
}
FINISHERS: ByClass = {"vsource": _finish_source, "load": _finish_load}
