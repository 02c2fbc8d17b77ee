"""What an inverter delivers, from the power that it is set to and the voltage that it reads.

1. P is the smaller of the set power and the ceiling of the volt-watt curve.
2. Q is the set one, or follows the Q(U) curve, or goes with that P by the power factor.
3. The apparent-power limit cuts P, Q or both, by the priority.

The law is written once, without a branch on any power or voltage, so kernels may call it on numbers or on lanes.
Powers are in MW and Mvar, the phases together.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from gridsolve.solver.elements.injections import leg_shares, power_mva, power_mva_abc
from gridsolve.solver.linalg.jit import inlined, kernel
from gridsolve.solver.model.network import Network, per_layout
from gridsolve.solver.model.table import Array, Table, otherwise
from gridsolve.solver.model.tables.inverters import CURVE_AXES, INVERTER_FUNCTIONS, curve_points

_KEEP_Q, _KEEP_P, _KEEP_POWER_FACTOR = range(3)
# Slopes are differences over this much voltage. Curves are straight between their points, so that is all but exact.
_SLOPE_SPAN_PU = 1e-8

_POINT = np.dtype([("x", float), ("y", float), ("slope", float)])  # the slope is that towards the next point
_SETTINGS = np.dtype(
    [
        # Each curve is a range of the points, from `first` up to but not including `end`. It may be empty.
        *((f"{key}_{edge}", np.int64) for key in CURVE_AXES for edge in ("first", "end")),
        ("q_sign", float),  # of the Q that a power factor gives
        ("s_max_mva", float),  # infinite if there is no limit
        ("priority", np.int64),
        ("q_by_headroom", np.int64),
    ]
)


class Inverters(NamedTuple):
    """The generators in service that have a curve, a power factor or an apparent-power limit."""

    rows: Array  # by inverter: its row among the generators
    settings: Array  # by inverter
    points: Array  # of all curves, one curve after another


@inlined
def _on_curve(points: Array, first: int, end: int, x: Any) -> Any:
    """Each piece adds its slope times the part of it that lies below x."""
    y = points[first].y + 0.0 * x
    for k in range(first, end - 1):
        y = y + points[k].slope * (min(max(x, points[k].x), points[k + 1].x) - points[k].x)
    return y


@inlined
def _within_rating(p_mw: Any, q_mvar: Any, s_max_mva: float, priority: int) -> tuple[Any, Any]:
    if priority == _KEEP_POWER_FACTOR:
        share = s_max_mva / max(math.sqrt(p_mw * p_mw + q_mvar * q_mvar), s_max_mva)
        return share * p_mw, share * q_mvar
    kept, cut = (q_mvar, p_mw) if priority == _KEEP_Q else (p_mw, q_mvar)
    kept = min(max(kept, -s_max_mva), s_max_mva)
    room = math.sqrt((s_max_mva - kept) * (s_max_mva + kept))
    cut = min(max(cut, 0.0 - room), room)
    return (cut, kept) if priority == _KEEP_Q else (kept, cut)


@inlined
def inverter_power(own: Any, points: Array, p_mw: Any, q_mvar: Any, vm_pu: Any) -> tuple[Any, Any]:
    """Return the P and Q that one inverter delivers. `own` is its entry of `Inverters.settings`."""
    if own.p_curve_end > own.p_curve_first:
        p_mw = min(p_mw, _on_curve(points, own.p_curve_first, own.p_curve_end, vm_pu))
    if own.q_curve_end > own.q_curve_first:
        q_mvar = _on_curve(points, own.q_curve_first, own.q_curve_end, vm_pu)
    if own.q_by_headroom:
        used = p_mw / own.s_max_mva
        q_mvar = q_mvar * math.sqrt(max(1.0 - used * used, 0.0))
    if own.power_factor_curve_end > own.power_factor_curve_first:
        cos_phi = _on_curve(points, own.power_factor_curve_first, own.power_factor_curve_end, p_mw)
        q_mvar = own.q_sign * abs(p_mw) * math.sqrt(max(1.0 - cos_phi * cos_phi, 0.0)) / cos_phi
    if own.s_max_mva < np.inf:
        p_mw, q_mvar = _within_rating(p_mw, q_mvar, own.s_max_mva, own.priority)
    return p_mw, q_mvar


@kernel
def _delivered(settings: Array, points: Array, set_mva: Array, vm_pu: Array) -> Array:
    delivered = np.empty_like(set_mva)
    for i in range(len(settings)):
        p_mw, q_mvar = inverter_power(settings[i], points, set_mva[i].real, set_mva[i].imag, vm_pu[i])
        delivered[i] = complex(p_mw, q_mvar)
    return delivered


def delivered_mva(found: Inverters, set_mva: Array, vm_pu: Array) -> Array:
    """Return each inverter's P + jQ. Both arrays run over the inverters, and may have a first axis of cases."""
    if vm_pu.ndim > 1:
        settings, flat_mva = np.tile(found.settings, len(vm_pu)), np.broadcast_to(set_mva, vm_pu.shape).flatten()
        return _delivered(settings, found.points, flat_mva, vm_pu.ravel()).reshape(vm_pu.shape)
    return _delivered(found.settings, found.points, set_mva, vm_pu)


def slope_mva_per_pu(found: Inverters, set_mva: Array, vm_pu: Array) -> Array:
    """Return the derivative of each inverter's P + jQ by its voltage. At a corner it is that of the upper side."""
    higher_pu = vm_pu + _SLOPE_SPAN_PU
    return (delivered_mva(found, set_mva, higher_pu) - delivered_mva(found, set_mva, vm_pu)) / _SLOPE_SPAN_PU


def _points(generators: Table, key: str, row: int) -> list[tuple[float, float, float]]:
    """A fixed power factor is a curve of one point."""
    if key == "power_factor_curve" and not np.isnan(generators["power_factor"][row]):
        return [(0.0, generators["power_factor"][row], 0.0)]
    if generators[key][row] is None:
        return []
    x, y = curve_points(generators, key, row).T
    return list(zip(x, y, [*(np.diff(y) / np.diff(x)), 0.0], strict=True))


def _priorities(generators: Table) -> Array:
    has_factor = generators.given("power_factor", "power_factor_curve")
    chosen = np.where(generators.given("priority"), generators["priority"], np.where(has_factor, "power_factor", "q"))
    return np.select([chosen == "q", chosen == "p"], [_KEEP_Q, _KEEP_P], _KEEP_POWER_FACTOR)


def inverters_of(generators: Table, rows: Array) -> Inverters:
    """Collect the laws of these generators in the form that kernels take."""
    settings = np.zeros(len(rows), _SETTINGS)
    points: list[tuple[float, float, float]] = []
    for index, row in enumerate(rows.tolist()):
        for key in CURVE_AXES:
            settings[f"{key}_first"][index] = len(points)
            points += _points(generators, key, row)
            settings[f"{key}_end"][index] = len(points)
    settings["q_sign"] = np.where(generators["q_direction"][rows] == "absorb", -1, 1)
    settings["s_max_mva"] = otherwise(generators["s_max_mva"][rows], np.inf)
    settings["priority"] = _priorities(generators)[rows]
    settings["q_by_headroom"] = generators["q_by_headroom"][rows]
    return Inverters(rows, settings, np.array(points, _POINT))


@per_layout
def inverters(network: Network) -> Inverters | None:
    """Return the network's inverters, or None if it has none."""
    generators = network["generators"]
    rows = (generators.given(*INVERTER_FUNCTIONS) & generators["in_service"]).nonzero()[0]
    return inverters_of(generators, rows) if len(rows) else None


def expected_mva_abc(network: Network, name: str) -> Array:
    """Return each row's P + jQ at nominal voltage by leg, after any inverter functions. It serves as a forecast."""
    power = power_mva_abc(network, name)
    if name != "generators" or (found := inverters(network)) is None:
        return power
    set_mva = power_mva(network, name)[found.rows]
    p_mw = power.real[found.rows]
    shares = np.where(set_mva.real[:, None] != 0, p_mw / set_mva.real[:, None], leg_shares(network[name])[found.rows])
    power = power.copy()
    power[found.rows] += shares * (delivered_mva(found, set_mva, np.ones(len(set_mva))) - set_mva)[:, None]
    return power
