"""Finds wrong readings by the largest normalized residual."""

from dataclasses import dataclass, replace

import numpy as np

from solver.calculations.state_estimation.estimate import Estimate, EstimationSettings
from solver.calculations.state_estimation.readings import readings_of
from solver.errors import CalculationFailed
from solver.linalg.factor import SingularMatrix
from solver.model.network import Network
from solver.model.values import quoted
from solver.study.progress import report_progress

# So many readings may be wild enough to keep the iteration from converging.
_MOST_WILD_READINGS = 5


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


def _without_wild_readings(first: Estimate) -> Outcome | None:
    """For an estimate that has not converged. Each reading that it drops must stand out, and prove wrong in the end."""
    estimate: Estimate | None = first
    removed: list[int] = []
    while estimate and not estimate.converged and len(removed) < _MOST_WILD_READINGS:
        worst = _worst(estimate)
        if worst is None or estimate.normalized_residuals[worst] ** 2 < estimate.objective / (2 * _MOST_WILD_READINGS):
            return None
        estimate, removed = _repeated(estimate, worst, None), [*removed, worst]
    if not estimate or not estimate.converged:
        return None
    misfit = abs(estimate.residuals[removed]) * np.sqrt(first.readings.weight[removed])
    return Outcome(estimate, tuple(removed)) if (misfit > first.settings.max_normalized_residual).all() else None


def _converged_outcome(first: Estimate) -> Outcome:
    if first.converged:
        return Outcome(first)
    if (outcome := _without_wild_readings(first)) and first.settings.remove_bad_data:
        return outcome
    count, change = first.iteration.count, first.iteration.change
    detail = f"After {count} iterations a voltage still changed by {change:.1e} p.u. "
    if outcome:
        names = ", ".join(quoted(first.readings.ids[row]) for row in outcome.removed)
        detail += f"It converges without the reading of {names}; check the unit, or set remove_bad_data."
    else:
        detail += "Readings may be wrong, or determine a voltage only weakly, which pseudo_std_percent can mend."
    raise CalculationFailed("not_converged", detail, {"iterations": count})


def estimated(network: Network, settings: EstimationSettings) -> Outcome:
    """With bad data removed, if the settings say so."""
    outcome = _converged_outcome(_first_estimate(network, settings))
    at_first = outcome.estimate.objective
    while settings.remove_bad_data and (last := outcome.estimate).has_bad_data and (worst := _worst(last)) is not None:
        report_progress(np.log(at_first / last.objective) / np.log(at_first / last.chi_square_limit))
        without = _repeated(last, worst, last)
        if without and not without.converged:
            without = _repeated(last, worst, None)
        if not without or not without.converged:
            return replace(outcome, suspect=(worst,))
        alike = (~np.isnan(last.normalized_residuals) & np.isnan(without.normalized_residuals)).nonzero()[0]
        if len(alike) > 1:
            return replace(outcome, suspect=tuple(alike.tolist()))
        outcome = Outcome(without, (*outcome.removed, worst))
    return outcome
