"""What the inverter of a PV system or a storage gives, by OpenDSS's rules, when no InvControl acts on it.

The powers are numpy arrays, so the same functions serve the snapshot and all the steps of a shape.
"""

import numpy as np

from gridsolve.service.formats.opendss.script.classes import Values
from gridsolve.service.formats.opendss.script.curves import Curves
from gridsolve.service.formats.opendss.script.effects.injections import kvar_per_kw

Power = np.ndarray | float

_STORAGE_KVAR = 25  # a storage's reactive limit until `kva` or `kvarmax` is given


def rated_kva(values: Values) -> float:
    return values["kva"] or values["kwrated"]


def kvar_limits(values: Values) -> tuple[float, float]:
    """Return the most reactive power that an inverter may give, and the most that it may absorb."""
    default = values["kva"] or _STORAGE_KVAR
    most_given, most_absorbed = (default if values[key] is None else values[key] for key in ("kvarmax", "kvarmaxabs"))
    return most_given, most_absorbed


def cut_in_range_kw(values: Values) -> tuple[float, float]:
    """Return the power below which an inverter is off, and the power from which it is on whatever came before."""
    low, high = sorted((values["%cutin"], values["%cutout"]))
    return low / 100 * rated_kva(values), high / 100 * rated_kva(values)


def efficiency(values: Values, curves: Curves, dc_kw: Power) -> Power:
    return curves.curve(values["effcurve"]).at(dc_kw / rated_kva(values)) if values["effcurve"] else 1.0


def _reactive_share(values: Values, kw: Power, rated_kw: float) -> Power:
    """Return the share of its reactive limits that holds: 0 below `%PminNoVars`, rising up to `%PminkvarMax`."""
    share = np.abs(kw) >= values["%pminnovars"] / 100 * rated_kw
    if values["%pminkvarmax"] > 0:
        return share * np.minimum(np.abs(kw) / (values["%pminkvarmax"] / 100 * rated_kw), 1)
    return 1.0 * share


def _within_rating(values: Values, kw: Power, is_on: np.ndarray | bool, reactive_share: Power) -> np.ndarray:
    """Add the reactive power, and keep within `kva`. Reactive power comes first unless another priority is set."""
    kva = rated_kva(values)
    wanted_kvar = kw * kvar_per_kw(values["pf"]) if values["kvar"] is None else values["kvar"]
    if values["varfollowinverter"]:
        wanted_kvar = wanted_kvar * is_on
    most_given, most_absorbed = kvar_limits(values)
    kvar = np.clip(wanted_kvar, -most_absorbed * reactive_share, most_given * reactive_share)
    if values["pfpriority"]:
        is_cut = (kvar != wanted_kvar) & (kvar != 0)
        power = kw * np.where(is_cut, kvar, 1) / np.where(is_cut, wanted_kvar, 1) + 1j * kvar
        return power * kva / np.maximum(abs(power), kva)
    if values["wattpriority"]:
        kw = np.clip(kw, -kva, kva)
        headroom = np.sqrt(kva**2 - kw**2)
        return kw + 1j * np.clip(kvar, -headroom, headroom)
    kvar = np.clip(kvar, -kva, kva)
    headroom = np.sqrt(kva**2 - kvar**2)
    return np.clip(kw, -headroom, headroom) + 1j * kvar


def panel_kw(values: Values, curves: Curves, sun: Power = 1.0, temperature_c: Power | None = None) -> Power:
    """Return a PV system's DC power. `sun` is its shape's factor on the irradiance."""
    kw = values["pmpp"] * values["irradiance"] * sun
    if values["p-tcurve"]:
        return kw * curves.curve(values["p-tcurve"]).at(
            values["temperature"] if temperature_c is None else temperature_c
        )
    return kw


def available_kw(values: Values, curves: Curves, dc_kw: Power) -> Power:
    """Return the AC power that a PV system could give, if its rating `kva` did not limit it."""
    ac_kw = np.minimum(dc_kw * efficiency(values, curves, dc_kw), values["pmpp"] * values["%pmpp"] / 100)
    return np.where(dc_kw >= cut_in_range_kw(values)[0], ac_kw, 0.0)


def pv_kva(values: Values, curves: Curves, dc_kw: Power) -> np.ndarray:
    """Return what a PV system gives when its panels have `dc_kw`."""
    kw = available_kw(values, curves, dc_kw)
    is_on = dc_kw >= cut_in_range_kw(values)[0]
    return _within_rating(values, kw, is_on, _reactive_share(values, kw, values["pmpp"]))


def storage_kva(values: Values, curves: Curves, wanted_kw: Power) -> np.ndarray:
    """Return what a storage gives when it is asked for `wanted_kw`. While it idles, it draws its idling losses."""
    idling_kw = values["%idlingkw"] / 100 * values["kwrated"]
    idling_kw /= efficiency(values, curves, idling_kw)
    most_kw = values["kwrated"] * values["%kwrated"] / 100
    is_on = np.abs(wanted_kw) >= cut_in_range_kw(values)[0]
    is_working = is_on & (wanted_kw != 0)
    kw = np.where(is_working, np.clip(wanted_kw, -most_kw, most_kw), -idling_kw)
    return _within_rating(values, kw, is_on, np.where(is_working, _reactive_share(values, kw, values["kwrated"]), 1))
