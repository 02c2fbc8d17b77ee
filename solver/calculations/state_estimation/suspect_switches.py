"""Looks for a switch that is in another state in the field than in the model.

When a feeder's breaker has tripped and the model still has it closed, its true 0 MW looks like bad data. So before any
reading is blamed, the switches and line ends near the largest residuals are tried in their other state, one at a time.
A switch is suspect if all the readings pass the chi-square test with it changed.
"""

from typing import NamedTuple

import numpy as np

from gridsolve.solver.calculations.state_estimation.estimate import Fit
from gridsolve.solver.elements.common import in_service, terminal_buses
from gridsolve.solver.grid.balanced import balanced_grid
from gridsolve.solver.linalg.factor import SingularMatrix
from gridsolve.solver.model.format import SIDES
from gridsolve.solver.model.network import Network, with_columns
from gridsolve.solver.model.table import Array
from gridsolve.solver.model.tables.measurements import MEASURABLE, measurement_groups

_SWITCHED_TABLES = [name for name in SIDES if name in MEASURABLE]
_MOST_TRIALS = 20
# Suspicion starts at the buses of so many readings, and fades as it crosses up to so many elements.
_WORST_READINGS = 10
_MOST_CROSSINGS = 6
_FADING_AT_A_SWITCH = 0.9
_FADING_AT_A_BRANCH = 0.5
_LEAST_SUSPICION = 0.15  # as a share of the largest
# Once a switch passes, only those with this share of its suspicion are still tried, such as others in series with it.
_NEARLY_AS_NEAR = 0.45
# One test in a hundred fails by chance, and any idle switch might then tip it. So J must fall by 3² or more.
_LEAST_GAIN = 9
# An element is not open if that would leave its own meters this much of J, which is 7σ for one meter.
_PLAINLY_CLOSED = 50
# An element with an open end draws at most what it would at this voltage.
_HIGHEST_VM_PU = 1.25


class Switch(NamedTuple):
    """A flag that opens an element or one of its ends: `closed`, `from_closed` and the like."""

    table: str
    row: int
    field: str


class SuspectSwitch(NamedTuple):
    switch: Switch
    objective: float  # J with the switch in its other state


def suspect_switches(estimate: Fit) -> tuple[SuspectSwitch, ...]:
    """Return the switches whose other state explains the readings of a failed estimate, the best fit first."""
    suspects = []
    trials_left = _MOST_TRIALS
    least_nearness = 0.0
    for nearness, name, row in _nearest_first(estimate):
        if nearness < least_nearness:
            break
        for switch in _switches_to_try(estimate, name, row)[:trials_left]:
            trials_left -= 1
            objective, limit = _trial(estimate, switch)
            if objective <= min(limit, estimate.objective - _LEAST_GAIN):
                suspects.append(SuspectSwitch(switch, objective))
                least_nearness = max(least_nearness, _NEARLY_AS_NEAR * nearness)
            elif objective > estimate.objective and len(SIDES[name]) == 2 and _is_closed(estimate.network, name, row):
                break  # opening it makes the fit worse, and so would opening its other end
        if not trials_left:
            break
    return tuple(sorted(suspects, key=lambda suspect: suspect.objective))


def suspicion_in_words(network: Network, suspects: tuple[SuspectSwitch, ...]) -> str:
    """Return a sentence that names the likeliest switch."""
    name, row, field = suspects[0].switch
    other_state = "false" if network[name][field][row] else "true"
    words = f"All readings fit if {network[name].label(row)} has {field}: {other_state}"
    if len(suspects) > 1:
        words += f", or if one of {len(suspects) - 1} more switches is changed"
    return f"{words}. Check the switch before you trust the model."


def _flags(name: str) -> list[str]:
    return ["closed"] if name == "switches" else [f"{side}_closed" for side in SIDES[name]]


def _suspicion_by_bus(estimate: Fit, buses_by_table: dict[str, Array]) -> Array:
    """Return the largest normalized residuals, spread from their buses across the elements, open or closed."""
    normalized = np.nan_to_num(estimate.normalized_residuals)
    worst = np.argsort(-normalized, kind="stable")[:_WORST_READINGS]
    suspicion = np.zeros(len(estimate.network["buses"]))
    np.maximum.at(suspicion, estimate.reading_buses[worst], normalized[worst])
    for _ in range(_MOST_CROSSINGS):
        for name, buses in buses_by_table.items():
            fading = _FADING_AT_A_SWITCH if name == "switches" else _FADING_AT_A_BRANCH
            passed_on = fading * suspicion[buses].max(axis=1)
            reached = passed_on.nonzero()[0]
            np.maximum.at(suspicion, buses[reached], passed_on[reached, None])
    return suspicion


def _nearest_first(estimate: Fit) -> list[tuple[float, str, int]]:
    """Return the elements in service near the largest normalized residuals, each as its nearness, table and row."""
    network = estimate.network
    buses_by_table = {name: terminal_buses(network, name) for name in _SWITCHED_TABLES if len(network[name])}
    suspicion = _suspicion_by_bus(estimate, buses_by_table)
    ranked = []
    for name, buses in buses_by_table.items():
        nearness = suspicion[buses].mean(axis=1) * in_service(network, name)
        for row in (nearness > _LEAST_SUSPICION * suspicion.max()).nonzero()[0].tolist():
            ranked.append((float(nearness[row]), name, row))
    return sorted(ranked, key=lambda element: -element[0])


def _is_closed(network: Network, name: str, row: int) -> bool:
    return all(network[name][field][row] for field in _flags(name))


def _switches_to_try(estimate: Fit, name: str, row: int) -> list[Switch]:
    """Return an element's flags, the open ones first. A closed element's own meters may rule some out."""
    switches = [Switch(name, row, field) for field in _flags(name)]
    if _is_closed(estimate.network, name, row):
        return [switch for switch in switches if not _carries_power(estimate, switch)]
    return sorted(switches, key=lambda switch: estimate.network[name][switch.field][row])


def _idle_flow_pu(network: Network, switch: Switch, side: str) -> float:
    """Return the most power or current that can enter the element at `side` while the switch is open."""
    if switch.field in ("closed", f"{side}_closed"):
        return 0
    sides = SIDES[switch.table]
    if len(sides) > 2:
        return np.inf
    y = balanced_grid(network).ports[switch.table].y[switch.row]
    this, other = sides.index(side), 1 - sides.index(side)
    idle_admittance = y[this, this] - y[this, other] * y[other, this] / y[other, other] if y[other, other] else 0
    return abs(idle_admittance) * _HIGHEST_VM_PU**2


def _carries_power(estimate: Fit, switch: Switch) -> bool:
    """Tell whether a closed element's own meters show that it is not open. That saves its trial."""
    network, readings = estimate.network, estimate.readings
    table = network[switch.table]
    objective = 0.0
    for group in measurement_groups(network["measurements"]):
        if group.table == switch.table and not group.is_status:
            rows = group.rows_on(table.ids[switch.row])
            idle_pu = _idle_flow_pu(network, switch, side=group.field.split("_")[1])
            objective += np.nansum(readings.weight[rows] * np.maximum(abs(readings.value[rows]) - idle_pu, 0) ** 2)
    return objective > _PLAINLY_CLOSED


def _trial(failed: Fit, switch: Switch) -> tuple[float, float]:
    """Return J and its limit with the switch in its other state. Both are NaN if that leaves no whole estimate."""
    flags = failed.network[switch.table][switch.field].copy()
    flags[switch.row] = not flags[switch.row]
    network = with_columns(failed.network, {switch.table: {switch.field: flags.astype(float)}})
    settings = failed.settings
    try:
        trial = type(failed).of(network, settings)
    except SingularMatrix:
        return np.nan, np.nan
    # Pseudo-measurements are no evidence, so those of dead loads simply go. Every real reading must be accounted for.
    measured = slice(len(network["measurements"]))
    weight, value = trial.readings.weight[measured], trial.readings.value[measured]
    should_be_zero = (weight > 0) & ~trial.model.is_live
    is_lost = failed.weighting.in_use[measured] & ~trial.weighting.in_use[measured] & ~should_be_zero
    if not trial.converged or is_lost.any():
        return np.nan, np.nan
    objective = trial.objective + float(np.sum(weight[should_be_zero] * value[should_be_zero] ** 2))
    limit = settings.chi_square_limit(trial.weighting.degrees_of_freedom + int(should_be_zero.sum()))
    return objective, limit
