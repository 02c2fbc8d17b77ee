"""The fields of `generators` that describe an inverter: its power factor, its curves and its apparent-power limit."""

from collections.abc import Iterator

import numpy as np

from gridsolve.solver.errors import Notice
from gridsolve.solver.model.fields import boolean, choice, list_of, non_negative, number, phases, positive, record
from gridsolve.solver.model.table import Array, Table

_Q_POINT = record(
    "CurvePoint",
    "One point of a Q(U) curve.",
    vm_pu=non_negative("Voltage.", required=True),
    q_mvar=number("Reactive power produced there.", required=True),
)
_P_POINT = record(
    "VoltWattPoint",
    "One point of a volt-watt curve.",
    vm_pu=non_negative("Voltage.", required=True),
    p_mw=non_negative("The most active power produced there.", required=True),
)
_POWER_FACTOR_POINT = record(
    "PowerFactorPoint",
    "One point of a cos φ(P) curve.",
    p_mw=number("Active power.", required=True),
    power_factor=positive("The power factor at that power.", maximum=1, required=True),
)
Q_DIRECTION = choice("With a power factor below 1. `absorb` is underexcited, with Q below 0.", "absorb", "inject")

INVERTER = {
    "q_curve": list_of(_Q_POINT, "Reactive power by voltage: linear between the points, level beyond.", min_length=2),
    "q_by_headroom": boolean("Multiplies the Q of `q_curve` by √(1 − (P/`s_max_mva`)²).", False),
    "power_factor": positive("The power factor that it runs at, instead of `q_mvar`. It has no sign.", maximum=1),
    "power_factor_curve": list_of(
        _POWER_FACTOR_POINT, "cos φ(P): linear between the points, level beyond.", min_length=2
    ),
    "q_direction": Q_DIRECTION,
    "p_curve": list_of(_P_POINT, "Volt-watt: a ceiling on the active power, by voltage.", min_length=2),
    "s_max_mva": positive("The limit of its apparent power."),
    "priority": choice(
        "What it keeps at `s_max_mva` (if not given, its power factor if it has one, else `q`).",
        "q",
        "p",
        "power_factor",
    ),
    "phases": phases("The wye legs that share `p_mw` and Q evenly, and whose voltage it reads.", min_length=1),
}
# These start from the generator's set powers, so an optimal flow cannot choose those.
FIXED_POWER_FUNCTIONS = ("power_factor", "power_factor_curve", "p_curve", "s_max_mva")
# A generator with any of these may deliver other powers than its p_mw and q_mvar.
INVERTER_FUNCTIONS = ("q_curve", *FIXED_POWER_FUNCTIONS)
# Each curve's fields for the horizontal and the vertical axis.
CURVE_AXES = {
    "q_curve": ("vm_pu", "q_mvar"),
    "p_curve": ("vm_pu", "p_mw"),
    "power_factor_curve": ("p_mw", "power_factor"),
}


def curve_points(generators: Table, key: str, row: int) -> Array:
    """Return one generator's curve as an array with a row (x, y) for each point."""
    x, y = CURVE_AXES[key]
    return np.array([(point[x], point[y]) for point in generators[key][row]], dtype=float)


def _curve_errors(generators: Table) -> Iterator[Notice]:
    for key, (x, y) in CURVE_AXES.items():
        for row in generators.given(key).nonzero()[0].tolist():
            x_rise, y_rise = np.diff(curve_points(generators, key, row), axis=0).T
            if (x_rise <= 0).any():
                yield generators.notice(row, key, "out_of_range", f"along {key}, {x} must rise.")
            elif x == "vm_pu" and (y_rise > 0).any():
                yield generators.notice(row, key, "out_of_range", f"along {key}, {y} must not rise.")


def _missing_fields(generators: Table) -> Iterator[Notice]:
    below_one = generators["power_factor"] < 1
    for row in generators.given("power_factor_curve").nonzero()[0].tolist():
        below_one[row] |= curve_points(generators, "power_factor_curve", row)[:, 1].min() < 1
    words = "q_direction is required with a power factor below 1: absorb or inject."
    yield from generators.errors(below_one & ~generators.given("q_direction"), "q_direction", "missing_field", words)
    for key in ("q_curve", "s_max_mva"):
        lacking = generators["q_by_headroom"] & ~generators.given(key)
        yield from generators.errors(lacking, key, "missing_field", f"{key} is required with q_by_headroom.")


def _conflicts(generators: Table) -> Iterator[Notice]:
    holds_voltage = generators["slack"] | generators.given("vm_pu", "vm_kv")
    for key in generators.present(" ".join(INVERTER)):
        given = generators[key] if key == "q_by_headroom" else generators.given(key)
        words = f"it holds a voltage, so it takes no {key}."
        yield from generators.errors(holds_voltage & given, key, "conflicting_fields", words)
    in_delta = generators.given("phases") & (generators["connection"] == "delta")
    words = "phases are legs of a wye; for a delta, give p_mw_abc."
    yield from generators.errors(in_delta, "phases", "conflicting_fields", words)


def cos_phi_warnings(generators: Table) -> Iterator[Notice]:
    """Warn a flow's user of a `cos_phi` that was probably meant as `power_factor`."""
    if "cos_phi" not in generators.columns:
        return
    q_keys = ("q_mvar", "q_mvar_abc", "q_curve", "power_factor", "power_factor_curve", "vm_pu", "vm_kv")
    sets_q = generators.given(*q_keys) | generators["slack"]
    unused = generators.given("cos_phi") & ~generators.given("xdss_pu") & ~sets_q & generators["in_service"]
    words = "cos_phi is data for short circuits, so its Q is 0; give power_factor and q_direction."
    yield from generators.warnings(unused, "cos_phi", "cos_phi_unused", words)


def inverter_errors(generators: Table) -> Iterator[Notice]:
    """Yield what is wrong with the inverters' fields, beyond each value's own range."""
    if generators.present(" ".join(INVERTER)):
        yield from _curve_errors(generators)
        yield from _missing_fields(generators)
        yield from _conflicts(generators)
