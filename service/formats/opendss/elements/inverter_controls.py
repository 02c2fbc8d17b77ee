"""InvControl: volt-var, volt-watt and watt-pf. Its curves become fields of the PV systems that it acts on."""

import math
from itertools import islice

import numpy as np

from gridsolve.service.formats.draft import Row
from gridsolve.service.formats.opendss.conversion import Conversion, refuse_lacking
from gridsolve.service.formats.opendss.elements import inverters
from gridsolve.service.formats.opendss.elements.legs import phases_of
from gridsolve.service.formats.opendss.script.classes import NotModelled, Record, Values
from gridsolve.service.formats.opendss.script.curves import Curve
from gridsolve.service.formats.opendss.script.effects.injections import kvar_per_kw
from gridsolve.service.formats.opendss.script.syntax import first_beginning
from gridsolve.service.formats.opendss.terminals import legs_of

_MODES = ("voltvar", "voltwatt", "dynamicreaccurr", "wattpf", "wattvar", "avr", "gfm", "vv_vw", "vv_drc")
# The curves that each mode needs, with the range in which their y is kept.
_VOLT_VAR = {"vvc_curve1": (-1.0, 1.0)}
_VOLT_WATT = {"voltwatt_curve": (0.0, 1.0)}
_CURVES_BY_MODE = {
    "voltvar": _VOLT_VAR,
    "voltwatt": _VOLT_WATT,
    "vv_vw": _VOLT_VAR | _VOLT_WATT,
    "wattpf": {"wattpf_curve": (-1.0, 1.0)},
}
_HIGHEST_X = 2.0  # in p.u. of voltage or of power: how far a curve's last piece is carried on
_LEAST_POWER_FACTOR = 0.01


def _continued(curve: Curve, low: float, high: float) -> Curve:
    """Return a curve whose end pieces go on until they reach `low` or `high`. Ours are level beyond their points."""
    x = np.unique([0.0, *curve.x[curve.x > 0], _HIGHEST_X])
    y = curve.at(x)
    points = [x]
    for level in (low, 0.0, high):  # at 0, the factor from y to Mvar may change
        crosses = np.flatnonzero((y[:-1] - level) * (y[1:] - level) < 0)
        points.append(x[crosses] + np.diff(x)[crosses] * (level - y[crosses]) / np.diff(y)[crosses])
    x = np.unique(np.round(np.concatenate(points), 12))
    y = np.round(np.clip(curve.at(x), low, high), 9) + 0.0
    changes = np.flatnonzero(np.diff(y))
    kept = slice(changes[0], changes[-1] + 2) if len(changes) else slice(0, 2)
    return Curve(x[kept], y[kept])


def _read_curves(conversion: Conversion, control: Record, mode: str) -> dict[str, Curve]:
    curves = {}
    for key, (low, high) in _CURVES_BY_MODE[mode].items():
        if control.values[key] is None:
            raise ValueError(f"the mode {mode} needs a {key}")
        given = conversion.circuit.curves.curve(control.values[key])
        conversion.draft.reserve_positions(len(given.x))
        if mode == "wattpf":
            if given.y.min() <= 0 <= given.y.max():
                raise NotModelled(f"has a {key} with both signs")
            low, high = (low, -_LEAST_POWER_FACTOR) if given.y[0] < 0 else (_LEAST_POWER_FACTOR, high)
        curves[key] = _continued(given, low, high)
        if mode != "wattpf" and (np.diff(curves[key].y) > 0).any():
            raise NotModelled(f"has a {key} that rises with the voltage")
    return curves


def _units(conversion: Conversion, control: Record) -> list[Record]:
    """List the enabled units that a control acts on: those of its list, else those that were defined before it."""
    circuit = conversion.circuit
    if control.values["derlist"]:
        units = [circuit.named(*circuit.split(label)) for label in control.values["derlist"]]
    else:
        earlier = control.values["earlier units"]
        count = earlier if any(earlier.values()) else dict.fromkeys(earlier)
        units = [unit for kind in count for unit in islice(circuit.records[kind].values(), count[kind])]
        if len(units) < sum(len(circuit.records[kind]) for kind in earlier):
            conversion.warn(control, "has no DERList, so as in OpenDSS it skips the units defined after it", "assumed")
    conversion.draft.reserve_positions(len(units))
    return [unit for unit in units if unit.values.get("enabled")]


def _check_unit(conversion: Conversion, control: Record, unit: Record) -> None:
    values = unit.values
    if unit.kind != "pvsystem":
        raise NotModelled(f"acts on {unit.label}")
    if conversion.inverter_controls.get(unit.name, control) is not control:
        raise NotModelled(f"acts on {unit.label} beside another InvControl")
    if values["phases"] < 3 and any(len(phases_of(leg)) == 2 for leg in legs_of(unit)):
        raise NotModelled(f"acts on {unit.label} between two phases")
    if values["phases"] > 1 and not "avg".startswith(control.values["monvoltagecalc"]):
        raise NotModelled("has a monvoltagecalc other than avg")
    for key, usual in (("%pminnovars", 0), ("%pminkvarmax", 0), ("model", 1)):
        if values[key] > usual:
            raise NotModelled(f"acts on {unit.label} with its {key}")


def assign_control(conversion: Conversion, control: Record) -> None:
    """Check an InvControl, and note it for each of its PV systems."""
    values = control.values
    written = values["combimode"] or values["mode"]
    is_on = conversion.circuit.may_act(control)
    if written is None or not (is_on or values.get("moved at")):
        return
    mode = first_beginning(written, _MODES)
    if mode == "gfm":  # it acts only on grid-forming units, and those are refused themselves
        return
    units = _units(conversion, control)
    if not units:
        return
    if mode not in _CURVES_BY_MODE:
        raise NotModelled(f"has the mode {written[:20]}")
    refuse_lacking(control)
    for unit in units:
        _check_unit(conversion, control, unit)
    values["its curves"] = _read_curves(conversion, control, mode)
    if not is_on:
        words = f"acts in the Solve at {values['moved at']}, and is then turned off"
        conversion.differs(control, f"{words}; OpenDSS keeps those powers, but here its curves go on acting")
    conversion.inverter_controls |= {unit.name: control for unit in units}


def _points(x_key: str, x: np.ndarray, y_key: str, y: np.ndarray) -> list[Row]:
    return [{x_key: one, y_key: other} for one, other in zip(x.tolist(), y.tolist(), strict=True)]


def _volt_var(conversion: Conversion, control: Record, unit: Record, available_kw: float, rated_pu: float) -> Row:
    values = unit.values
    curve = control.values["its curves"]["vvc_curve1"]
    most_given, most_absorbed = inverters.kvar_limits(values)
    by_headroom = control.values["refreactivepower"] == "varaval"
    if by_headroom:
        headroom_kvar = math.sqrt(max(values["kva"] ** 2 - available_kw**2, 0))
        if min(most_given, most_absorbed) < values["kva"]:
            if "voltwatt_curve" in control.values["its curves"]:
                raise NotModelled(f"has a kvarmax under {control.label} with VV_VW and VARAVAL")
            conversion.differs(unit, "keeps its kvarmax under VARAVAL only at the irradiance as written")
        if headroom_kvar:
            curve = _continued(curve, -min(most_absorbed / headroom_kvar, 1), min(most_given / headroom_kvar, 1))
        most_given = most_absorbed = values["kva"]
    q_mvar = curve.y * np.where(curve.y > 0, most_given, most_absorbed) / 1e3
    return {"q_curve": _points("vm_pu", curve.x * rated_pu, "q_mvar", q_mvar), "q_by_headroom": by_headroom or None}


def _volt_watt(conversion: Conversion, control: Record, unit: Record, rated_pu: float) -> Row:
    vm_pu, share = control.values["its curves"]["voltwatt_curve"]
    values = unit.values
    axis = control.values["voltwattyaxis"]
    dc_kw = inverters.panel_kw(values, conversion.circuit.curves)
    base_kw = {
        "pmpppu": values["pmpp"],
        "pctpmpppu": values["pmpp"] * values["%pmpp"] / 100,
        "kvaratingpu": values["kva"],
        "pavailablepu": dc_kw * inverters.efficiency(values, conversion.circuit.curves, dc_kw),
    }[axis]
    if axis == "pavailablepu":
        conversion.differs(unit, "has a volt-watt curve on the available power as written, which follows no profile")
    return {"p_curve": _points("vm_pu", vm_pu * rated_pu, "p_mw", share * base_kw / 1e3)}


def _own_reactive_power(values: Values) -> Row:
    """Return the reactive power of a PV system whose control only limits P."""
    if values["kvar"] is not None:
        most_given, most_absorbed = inverters.kvar_limits(values)
        return {"q_mvar": min(max(values["kvar"], -most_absorbed), most_given) / 1e3}
    if kvar_per_kw(values["pf"]) == 0:
        return {"q_mvar": 0.0}
    return {"power_factor": abs(values["pf"]), "q_direction": "absorb" if values["pf"] < 0 else "inject"}


def _check_kvar_limit(control: Record, values: Values, fields: Row) -> None:
    """Refuse a power factor that could ask for more than `kvarmax`, as only `kva` limits our inverters."""
    power_factors = [point["power_factor"] for point in fields.get("power_factor_curve", ())]
    lowest = min(power_factors, default=fields.get("power_factor", 1))
    most_kw = values["pmpp"] * values["%pmpp"] / 100
    if min(most_kw * kvar_per_kw(lowest), values["kva"]) > min(inverters.kvar_limits(values)):
        raise NotModelled(f"has a kvarmax that limits its power factor under {control.label}")


def controlled_fields(
    conversion: Conversion, control: Record, unit: Record, available_kw: float, rated_pu: float
) -> Row:
    """Return the inverter fields of a PV system under a control. `rated_pu` is its `kv` on its bus's voltage."""
    values = unit.values
    curves = control.values["its curves"]
    conversion.draft.reserve_positions(sum(len(curve.x) for curve in curves.values()))
    priority = "power_factor" if values["pfpriority"] else "p" if values["wattpriority"] else "q"
    fields: Row = {"s_max_mva": values["kva"] / 1e3, "priority": priority}
    if "voltwatt_curve" in curves:
        fields |= _volt_watt(conversion, control, unit, rated_pu)
    if values["varfollowinverter"] and available_kw == 0:
        fields["q_mvar"] = 0.0
    elif "vvc_curve1" in curves:
        fields |= _volt_var(conversion, control, unit, available_kw, rated_pu)
    elif "wattpf_curve" in curves:
        share, power_factor = curves["wattpf_curve"]
        fields["power_factor_curve"] = _points("p_mw", share * values["pmpp"] / 1e3, "power_factor", abs(power_factor))
        fields["q_direction"] = "absorb" if power_factor[0] < 0 else "inject"
    else:
        fields |= _own_reactive_power(values)
    _check_kvar_limit(control, values, fields)
    if values["varfollowinverter"]:
        conversion.differs(unit, "follows its varfollowinverter only at the irradiance as written, not in a series")
    return fields
