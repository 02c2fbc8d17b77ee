"""The weighted-least-squares estimate from one set of readings."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy

from gridsolve.solver.calculations.state_estimation.iteration import Iteration
from gridsolve.solver.calculations.state_estimation.merging import wrapped
from gridsolve.solver.calculations.state_estimation.observability import reference_angles
from gridsolve.solver.calculations.state_estimation.readings import Readings
from gridsolve.solver.calculations.state_estimation.weighting import Weighting, weighting_of
from gridsolve.solver.linalg.pattern import summed
from gridsolve.solver.model.network import Network
from gridsolve.solver.model.table import Array

# A reading whose residual has less than this share of its own variance is critical.
_CRITICAL = 1e-6


@dataclass(frozen=True)
class EstimationSettings:
    """The options of an estimate. Each field is the option of that name."""

    tolerance_pu: float = 1e-8
    max_iterations: int = 50
    pseudo_std_percent: float | None = None
    confidence_percent: float = 99
    remove_bad_data: bool = False
    max_normalized_residual: float = 3

    def chi_square_limit(self, degrees_of_freedom: int) -> float:
        """Return the J above which the readings fail the chi-square test; NaN if they have no redundancy."""
        if degrees_of_freedom <= 0:
            return np.nan
        return float(scipy.special.chdtri(degrees_of_freedom, 1 - self.confidence_percent / 100))


class Estimate:
    """The state that fits the readings best, in per unit. It starts flat, or from the estimate `near`.

    Unless it has `converged`, its residuals are those of a linear fit near the start.
    """

    def __init__(
        self,
        network: Network,
        readings: Readings,
        settings: EstimationSettings,
        near: "Estimate | None" = None,
        weighting: Weighting | None = None,
    ) -> None:
        self.network = network
        self.readings = readings
        self.settings = settings
        self.weighting = weighting or weighting_of(network, readings)
        self.model = self.weighting.model
        self.observability = self.weighting.observability
        self._merged = self.weighting.merging.merged(readings.value)
        start = self.weighting.flat_start(self._island_angles())
        if near is not None:
            start = np.where(self.observability.free, near.iteration.x, start)
        measured = self._merged[: self.model.row_count]
        self.iteration: Iteration = Iteration(self.weighting, measured, start, starts_near=near is not None)
        self.converged = self.iteration.converges(settings.tolerance_pu, settings.max_iterations)

    def without(self, reading: int, starts_here: bool) -> "Estimate":
        """Return the estimate without one reading. Its weighting does not displace the scan's in the cache."""
        readings = self.readings.without(reading)
        near = self if starts_here else None
        return Estimate(self.network, readings, self.settings, near, Weighting(self.network, readings))

    def _island_angles(self) -> Array:
        """Return each island's reference angle: the mean that its angle readings imply, or else the network's own."""
        quantities, islands = self.model.quantities, self.weighting.islands
        angles = reference_angles(self.network)
        rows = self.weighting.angles
        if not len(rows):
            return angles
        vertices = quantities.rows.items[quantities.own[rows]]
        implied = np.exp(1j * (self._merged[rows, 0] - islands.turn_rad[vertices]))
        phasors = summed(islands.island[vertices], implied, len(angles))
        return np.where(phasors != 0, np.angle(phasors), angles)

    @cached_property
    def slot_values(self) -> Array:
        """The estimates by row or injector, and component. One that is not determined is one of the values that fit."""
        bus_count, values = len(self.model.vertex), self.iteration.values
        injection = np.where(self.weighting.by_readings_alone, self._merged[:bus_count], values[:bus_count])
        injectors = self.weighting.merging.injectors(self._merged[len(values) :], injection)
        return np.concatenate([injection, values[bus_count:], injectors])

    @cached_property
    def residuals(self) -> Array:
        """Each reading's value less its estimate."""
        residuals = self.readings.value - self.slot_values.take(self.readings.slot)
        if len(angles := self.weighting.merging.angles):
            residuals[angles] = wrapped(residuals[angles])
        return residuals

    @cached_property
    def objective(self) -> float:
        """J, the sum of (residual/σ)² over the readings in use."""
        return float(np.where(self.weighting.in_use, self.residuals**2 * self.readings.weight, 0).sum())

    @cached_property
    def chi_square_limit(self) -> float:
        return self.settings.chi_square_limit(self.weighting.degrees_of_freedom)

    @property
    def has_bad_data(self) -> bool:
        return self.objective > self.chi_square_limit

    @cached_property
    def variances(self) -> tuple[Array, Array]:
        """The variances of the unknowns, and of the rows' estimates."""
        return self.iteration.variances()

    @cached_property
    def normalized_residuals(self) -> Array:
        """|residual|/√Ω, where Ω is σ² less the variance of the estimate. NaN for a critical or unused reading."""
        weighting, weight = self.weighting, self.readings.weight
        of_rows = np.where(weighting.counted, self.variances[1], weighting.merging.variance)
        of_slots = np.append(of_rows, weighting.merging.injector_variances(of_rows[: len(self.model.vertex)]))
        share = 1 - weight * of_slots[self.readings.slot]  # Ω/σ²
        return np.where(weighting.in_use & (share >= _CRITICAL), abs(self.residuals) * np.sqrt(weight / share), np.nan)
