"""The weighted-least-squares estimate from one set of readings."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy

from gridsolve.solver.calculations.state_estimation.iteration import Iteration
from gridsolve.solver.calculations.state_estimation.merging import wrapped
from gridsolve.solver.calculations.state_estimation.observability import reference_angles
from gridsolve.solver.calculations.state_estimation.readings import Readings
from gridsolve.solver.calculations.state_estimation.weighting import weighting_of
from gridsolve.solver.linalg.pattern import summed
from gridsolve.solver.model.network import Network
from gridsolve.solver.model.table import Array

# A reading whose residual has less than this share of its own variance is critical.
_CRITICAL = 1e-6


@dataclass(frozen=True)
class EstimationSettings:
    """Each field is the option of that name."""

    tolerance_pu: float = 1e-8
    max_iterations: int = 50
    pseudo_std_percent: float | None = None
    confidence_percent: float = 99
    remove_bad_data: bool = False
    max_normalized_residual: float = 3


class Estimate:
    """In per unit. Unless it has `converged`, its residuals are those of the linear fit from where it began."""

    def __init__(
        self, network: Network, readings: Readings, settings: EstimationSettings, near: "Estimate | None" = None
    ) -> None:
        self.network, self.readings, self.settings = network, readings, settings
        self.weighting = weighting = weighting_of(network, readings)
        self.model, self.reach = weighting.model, weighting.reach
        self._merged = weighting.merging.merged(readings.value)
        start = weighting.flat_start(self._island_angles())
        if near is not None:
            start = np.where(self.reach.free, near.iteration.x, start)
        self.iteration: Iteration = Iteration(weighting, self._merged[: self.model.row_count], start, near is not None)
        self.converged = self.iteration.converges(settings.tolerance_pu, settings.max_iterations)

    def _island_angles(self) -> Array:
        """The mean of what an island's measured angles make of its reference, or else the reference's own."""
        quantities, islands, rows = self.model.quantities, self.weighting.islands, self.weighting.angles
        angles = reference_angles(self.network)
        if not len(rows):
            return angles
        at = quantities.rows.items[quantities.own[rows]]
        turns = summed(islands.island[at], np.exp(1j * (self._merged[rows, 0] - islands.turn_rad[at])), len(angles))
        return np.where(turns != 0, np.angle(turns), angles)

    @cached_property
    def slot_values(self) -> Array:
        """By row or injector, and component. Where it is not determined, it is one of the values that fit."""
        size, values, weighting = len(self.model.vertex), self.iteration.values, self.weighting
        injection = np.where(weighting.by_readings_alone, self._merged[:size], values[:size])
        return np.concatenate(
            [injection, values[size:], weighting.merging.injectors(self._merged[len(values) :], injection)]
        )

    @cached_property
    def residuals(self) -> Array:
        """By reading: its value less its estimate."""
        residuals = self.readings.value - self.slot_values.take(self.readings.slot)
        if len(angles := self.weighting.merging.angles):
            residuals[angles] = wrapped(residuals[angles])
        return residuals

    @cached_property
    def objective(self) -> float:
        return float(np.where(self.weighting.in_use, self.residuals**2 * self.readings.weight, 0).sum())

    @cached_property
    def chi_square_limit(self) -> float:
        """NaN with no freedom."""
        degrees, risk = self.weighting.degrees_of_freedom, 1 - self.settings.confidence_percent / 100
        return float(scipy.special.chdtri(degrees, risk)) if degrees > 0 else np.nan

    @property
    def has_bad_data(self) -> bool:
        return self.objective > self.chi_square_limit

    @cached_property
    def variances(self) -> tuple[Array, Array]:
        """Of the unknowns, and of the rows' estimates."""
        return self.iteration.variances()

    @cached_property
    def normalized_residuals(self) -> Array:
        """|residual|/√Ω, where Ω is σ² less the variance of the estimate. NaN if it is critical or not in use."""
        weighting, weight = self.weighting, self.readings.weight
        rows = np.where(weighting.counted, self.variances[1], weighting.merging.variance)
        by_slot = np.append(rows, weighting.merging.injector_variances(rows[: len(self.model.vertex)]))
        share = 1 - weight * by_slot[self.readings.slot]
        return np.where(weighting.in_use & (share >= _CRITICAL), abs(self.residuals) * np.sqrt(weight / share), np.nan)
