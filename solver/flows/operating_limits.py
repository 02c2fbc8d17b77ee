"""The limits of a balanced or DC flow on the angle across an element, and on the active power that balances it."""

from collections.abc import Iterator

import numpy as np

from gridsolve.solver.elements.common import closed_ends
from gridsolve.solver.flows.limits import ViolatedRows, violated_rows
from gridsolve.solver.flows.state import ALL_ROWS, PRODUCERS, Flow
from gridsolve.solver.model.table import Array

# In degrees and in MW. An optimal flow ends on these limits, and its solved network must not count as a violation.
_MARGIN = 1e-3


def _outside(table: str, quantity: str, field: str, values: Array, low: Array, high: Array) -> Iterator[ViolatedRows]:
    yield from violated_rows(table, f"{quantity}_below_min", field, values, low, upper=False, margin=_MARGIN)
    yield from violated_rows(table, f"{quantity}_above_max", field, values, high, upper=True, margin=_MARGIN)


def angles_across_deg(flow: Flow, name: str) -> Array:
    """Return va_from − va_to within ±180°. It is NaN unless the element is in service, closed and alive."""
    table = flow.network[name]
    va_deg = flow.bus_column("va_deg", ALL_ROWS)
    across_deg = va_deg[..., table["from_bus"]] - va_deg[..., table["to_bus"]]
    across_deg -= 360 * np.round(across_deg / 360)
    closed = closed_ends(flow.network, name).all(axis=1) & ~flow.is_taken_out(name, np.arange(len(table)))
    return np.where(closed & flow.bus_energized[..., table["from_bus"]], across_deg, np.nan)


def angle_violations(flow: Flow) -> Iterator[ViolatedRows]:
    for name in ("lines", "branches"):
        table = flow.network[name]
        if not table.present("angle_min_deg angle_max_deg"):
            continue
        low_deg = table["angle_min_deg"]
        high_deg = table["angle_max_deg"]
        if (low_deg > -180).any() or (high_deg < 180).any():
            across_deg = angles_across_deg(flow, name)
            yield from _outside(name, "angle", "angle_deg", across_deg, low_deg, high_deg)


def active_power_violations(flow: Flow) -> Iterator[ViolatedRows]:
    """Only sources and slack generators are checked: the others give what they are told to."""
    for name in PRODUCERS:
        table = flow.network[name]
        if not table.present("p_min_mw p_max_mw"):
            continue
        is_checked = table.given("p_min_mw", "p_max_mw")
        if name == "generators":
            is_checked &= flow.grid.roles.slack
        if is_checked.any():
            p_mw = np.where(is_checked & flow.takes_part(name), flow.injection(name).real * flow.mva_per_pu, np.nan)
            yield from _outside(name, "p", "p_mw", p_mw, table["p_min_mw"], table["p_max_mw"])
