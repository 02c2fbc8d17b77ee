"""Finds wrong readings by the largest normalized residual, after ruling out that a wrong switch explains them."""

from dataclasses import dataclass, replace

import numpy as np

from gridsolve.solver.calculations.state_estimation.estimate import EstimationSettings, Fit
from gridsolve.solver.calculations.state_estimation.suspect_switches import (
    SuspectSwitch,
    suspect_switches,
    suspicion_in_words,
)
from gridsolve.solver.errors import CalculationFailed
from gridsolve.solver.linalg.factor import SingularMatrix
from gridsolve.solver.model.network import Network
from gridsolve.solver.study.progress import report_progress

# A wild reading is so far off that it keeps the iteration from converging. Up to so many are looked for.
_MOST_WILD_READINGS = 5
# A reading with such a normalized residual may have drawn the estimate too far away to start from it again.
_FAR_OFF = 100


@dataclass(frozen=True)
class Outcome:
    """The final estimate, and what the test for bad data found on the way."""

    estimate: Fit
    removed: tuple[int, ...] = ()  # readings, in the order of their removal
    suspect: tuple[int, ...] = ()  # readings of which one is wrong, but that had to stay
    switches: tuple[SuspectSwitch, ...] = ()


def estimated(kind: type[Fit], network: Network, settings: EstimationSettings) -> Outcome:
    """Estimate the state and test it. Bad data is removed if the settings say so and no switch is suspect."""
    first = _first_estimate(kind, network, settings)
    outcome = Outcome(first) if first.converged else _made_to_converge(first)
    if first.converged and first.has_bad_data and (switches := suspect_switches(first)):
        return Outcome(first, switches=switches)
    return _without_bad_data(outcome) if settings.remove_bad_data else outcome


def _first_estimate(kind: type[Fit], network: Network, settings: EstimationSettings) -> Fit:
    try:
        estimate = kind.of(network, settings)
    except SingularMatrix as error:
        detail = (
            "The readings would determine the voltages if all elements were reactances, but do not in this network."
            " Measure both P and Q on its purely resistive elements."
        )
        raise CalculationFailed("singular_matrix", detail) from error
    if not estimate.observability.observable.any():
        detail = (
            "The readings determine no bus's voltage. An island needs a voltage reading, and P and Q on the way from"
            " its first source or a measured angle; pseudo_std_percent fills in the loads that are not measured."
        )
        raise CalculationFailed("not_observable", detail)
    return estimate


def _without_bad_data(outcome: Outcome) -> Outcome:
    """Remove the worst reading and estimate again, for as long as the chi-square test fails."""
    first_objective = outcome.estimate.objective
    while outcome.estimate.has_bad_data:
        last = outcome.estimate
        worst = _worst_reading(last)
        if worst is None:
            break
        report_progress(np.log(first_objective / last.objective) / np.log(first_objective / last.chi_square_limit))
        without = _estimate_without(last, worst, starts_there=last.normalized_residuals[worst] < _FAR_OFF)
        if without and not without.converged:
            without = _estimate_without(last, worst, starts_there=False)
        if not without or not without.converged:
            return replace(outcome, suspect=(worst,))
        if alike := _indistinguishable(last, without):
            return replace(outcome, suspect=alike)
        outcome = Outcome(without, (*outcome.removed, worst))
    return outcome


def _worst_reading(estimate: Fit) -> int | None:
    """Return the reading with the largest normalized residual, if that is above the limit."""
    normalized = estimate.normalized_residuals
    return int(np.nanargmax(normalized)) if (normalized > estimate.settings.max_normalized_residual).any() else None


def _estimate_without(last: Fit, reading: int, starts_there: bool) -> Fit | None:
    """Return the estimate without a reading, or None if fewer buses are observable without it."""
    try:
        estimate = last.without(reading, starts_there)
    except SingularMatrix:
        return None
    return estimate if (estimate.observability.observable == last.observability.observable).all() else None


def _indistinguishable(before: Fit, after: Fit) -> tuple[int, ...]:
    """Return a removed reading with those that it leaves critical, if there are any: each may be the wrong one."""
    rows = (~np.isnan(before.normalized_residuals) & np.isnan(after.normalized_residuals)).nonzero()[0]
    return tuple(rows.tolist()) if len(rows) > 1 else ()


def _made_to_converge(first: Fit) -> Outcome:
    """Return the outcome without wild readings, if they may be removed. Else raise the failure, with its cause."""
    count = first.iteration.count
    detail = f"After {count} iterations a voltage still changed by {first.iteration.change:.1e} p.u. "
    if switches := suspect_switches(first):
        detail += suspicion_in_words(first.network, switches)
    elif (outcome := _without_wild_readings(first)) is None:
        if negative := _negative_voltages(first):
            detail += f"A voltage's size cannot be negative, as it is in {first.readings.named(negative)}."
        else:
            detail += "Readings may be wrong, or determine a voltage only weakly, which pseudo_std_percent can mend."
    elif outcome.suspect:
        detail += f"One of {first.readings.named(outcome.suspect)} is far off, but nothing tells which; check units."
    elif not first.settings.remove_bad_data:
        detail += f"It converges without {first.readings.named(outcome.removed)}; see remove_bad_data."
    else:
        return outcome
    raise CalculationFailed("not_converged", detail, {"iterations": count})


def _without_wild_readings(first: Fit) -> Outcome | None:
    """Drop readings until the estimate converges. Each must stand out from the rest, and prove wrong in the end."""
    outcome = Outcome(first)
    while not outcome.estimate.converged:
        last = outcome.estimate
        worst = _worst_reading(last)
        if worst is None or len(outcome.removed) == _MOST_WILD_READINGS:
            return None
        stands_out = last.normalized_residuals[worst] ** 2 >= last.objective / (2 * _MOST_WILD_READINGS)
        if not stands_out or not (without := _estimate_without(last, worst, starts_there=False)):
            return None
        outcome = Outcome(without, (*outcome.removed, worst), outcome.suspect + _indistinguishable(last, without))
    removed = list(outcome.removed)
    misfit = abs(outcome.estimate.residuals[removed]) * np.sqrt(first.readings.weight[removed])
    return outcome if (misfit > first.settings.max_normalized_residual).all() else None


def _negative_voltages(estimate: Fit) -> tuple[int, ...]:
    table = estimate.network["measurements"]
    rows = ((table["value"] * table["scale"] < 0) & table["in_service"]).nonzero()[0].tolist()
    return tuple(row for row in rows if table["field"][row] in ("vm_pu", "vm_kv"))
