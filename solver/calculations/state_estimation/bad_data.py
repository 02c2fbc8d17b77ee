"""Finds wrong readings by the largest normalized residual."""

from dataclasses import dataclass, replace

import numpy as np

from gridsolve.solver.calculations.state_estimation.estimate import Estimate, EstimationSettings
from gridsolve.solver.calculations.state_estimation.readings import readings_of
from gridsolve.solver.errors import CalculationFailed
from gridsolve.solver.linalg.factor import SingularMatrix
from gridsolve.solver.model.network import Network
from gridsolve.solver.study.progress import report_progress

# So many readings may be wild enough to keep the iteration from converging.
_MOST_WILD_READINGS = 5
# A reading with such a normalized residual may have drawn the estimate too far away to start from it again.
_WILD = 100


@dataclass(frozen=True)
class Outcome:
    estimate: Estimate
    removed: tuple[int, ...] = ()
    suspect: tuple[int, ...] = ()


def _worst(estimate: Estimate) -> int | None:
    """The reading with the largest normalized residual, if that is above the limit."""
    normalized = estimate.normalized_residuals
    return int(np.nanargmax(normalized)) if (normalized > estimate.settings.max_normalized_residual).any() else None


def _repeated(last: Estimate, without: int, near: Estimate | None) -> Estimate | None:
    """None if that reading is needed to see the same buses."""
    try:
        estimate = Estimate(last.network, last.readings.without(without), last.settings, near)
    except SingularMatrix:
        return None
    return estimate if (estimate.reach.observable == last.reach.observable).all() else None


def _first_estimate(network: Network, settings: EstimationSettings) -> Estimate:
    try:
        estimate = Estimate(network, readings_of(network, settings.pseudo_std_percent), settings)
    except SingularMatrix as error:
        detail = (
            "The readings would determine the voltages if all elements were reactances, but do not in this network."
            " Measure both P and Q on its purely resistive elements."
        )
        raise CalculationFailed("singular_matrix", detail) from error
    if not estimate.reach.observable.any():
        detail = (
            "The readings determine no bus's voltage. An island needs a voltage reading, and P and Q on the way from"
            " its first source or a measured angle; pseudo_std_percent fills in the loads that are not measured."
        )
        raise CalculationFailed("not_observable", detail)
    return estimate


def _alike(before: Estimate, after: Estimate) -> tuple[int, ...]:
    """A removed reading and those that it leaves critical, if it leaves any."""
    rows = (~np.isnan(before.normalized_residuals) & np.isnan(after.normalized_residuals)).nonzero()[0]
    return tuple(rows.tolist()) if len(rows) > 1 else ()


def _without_wild_readings(first: Estimate) -> Outcome | None:
    """For an estimate that has not converged. Each reading that it drops must stand out, and prove wrong in the end."""
    outcome = Outcome(first)
    while not (last := outcome.estimate).converged:
        if (worst := _worst(last)) is None or len(outcome.removed) == _MOST_WILD_READINGS:
            return None
        stands_out = last.normalized_residuals[worst] ** 2 >= last.objective / (2 * _MOST_WILD_READINGS)
        if not stands_out or not (without := _repeated(last, worst, None)):
            return None
        outcome = Outcome(without, (*outcome.removed, worst), outcome.suspect + _alike(last, without))
    removed = list(outcome.removed)
    misfit = abs(last.residuals[removed]) * np.sqrt(first.readings.weight[removed])
    return outcome if (misfit > first.settings.max_normalized_residual).all() else None


def _negative_voltages(estimate: Estimate) -> tuple[int, ...]:
    table = estimate.network["measurements"]
    rows = ((table["value"] < 0) & table["in_service"]).nonzero()[0].tolist()
    return tuple(row for row in rows if table["field"][row] in ("vm_pu", "vm_kv"))


def _converged_outcome(first: Estimate) -> Outcome:
    if first.converged:
        return Outcome(first)
    if (outcome := _without_wild_readings(first)) and first.settings.remove_bad_data and not outcome.suspect:
        return outcome
    count, change = first.iteration.count, first.iteration.change
    detail = f"After {count} iterations a voltage still changed by {change:.1e} p.u. "
    if outcome is None and (negative := _negative_voltages(first)):
        detail += f"A voltage's size cannot be negative, as it is in {first.readings.named(negative)}."
    elif outcome is None:
        detail += "Readings may be wrong, or determine a voltage only weakly, which pseudo_std_percent can mend."
    elif outcome.suspect:
        detail += f"One of {first.readings.named(outcome.suspect)} is far off, but nothing tells which; check units."
    else:
        detail += f"It converges without {first.readings.named(outcome.removed)}; see remove_bad_data."
    raise CalculationFailed("not_converged", detail, {"iterations": count})


def estimated(network: Network, settings: EstimationSettings) -> Outcome:
    """With bad data removed, if the settings say so."""
    outcome = _converged_outcome(_first_estimate(network, settings))
    at_first = outcome.estimate.objective
    while settings.remove_bad_data and (last := outcome.estimate).has_bad_data and (worst := _worst(last)) is not None:
        report_progress(np.log(at_first / last.objective) / np.log(at_first / last.chi_square_limit))
        without = _repeated(last, worst, last if last.normalized_residuals[worst] < _WILD else None)
        if without and not without.converged:
            without = _repeated(last, worst, None)
        if not without or not without.converged:
            return replace(outcome, suspect=(worst,))
        if alike := _alike(last, without):
            return replace(outcome, suspect=alike)
        outcome = Outcome(without, (*outcome.removed, worst))
    return outcome
