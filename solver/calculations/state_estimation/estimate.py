"""The weighted-least-squares estimate from one set of readings."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np
import scipy

from gridsolve.solver.calculations.state_estimation.iteration import Iteration
from gridsolve.solver.calculations.state_estimation.merging import wrapped
from gridsolve.solver.calculations.state_estimation.model import Model
from gridsolve.solver.calculations.state_estimation.observability import Observability, reference_angles
from gridsolve.solver.calculations.state_estimation.readings import Readings, readings_of
from gridsolve.solver.calculations.state_estimation.weighting import RowWeights, Weighting, weighting_of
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
    unbalanced: bool = False

    def chi_square_limit(self, degrees_of_freedom: int) -> float:
        """Return the J above which the readings fail the chi-square test; NaN if they have no redundancy."""
        if degrees_of_freedom <= 0:
            return np.nan
        return float(scipy.special.chdtri(degrees_of_freedom, 1 - self.confidence_percent / 100))


class Fit(ABC):
    """An estimate as the test for bad data sees it, whether it is balanced or by phase. Arrays are by reading."""

    network: Network
    readings: Readings
    settings: EstimationSettings
    weighting: RowWeights
    model: Any
    observability: Any
    iteration: Iteration
    converged: bool

    @classmethod
    @abstractmethod
    def of(cls, network: Network, settings: EstimationSettings) -> Self:
        """Estimate from the network's own measurements, from a flat start."""

    @abstractmethod
    def without(self, reading: int, starts_here: bool) -> Self:
        """Return the estimate without one reading. Its weighting does not displace the scan's in the cache."""

    @property
    @abstractmethod
    def residuals(self) -> Array:
        """Each reading's value less its estimate."""

    @property
    @abstractmethod
    def reading_estimates(self) -> Array:
        """What each reading would be at the estimate. One that is not determined is one of the values that fit."""

    @property
    @abstractmethod
    def reading_is_known(self) -> Array:
        """Whether each of the `reading_estimates` is determined."""

    @property
    @abstractmethod
    def reading_buses(self) -> Array:
        """The bus at which each reading is taken."""

    @abstractmethod
    def _estimate_variances(self) -> Array:
        """Return the variances of the `reading_estimates`."""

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
        weight = self.readings.weight
        share = 1 - weight * self._estimate_variances()  # Ω/σ²
        is_redundant = self.weighting.in_use & (share >= _CRITICAL)
        return np.where(is_redundant, abs(self.residuals) * np.sqrt(weight / share), np.nan)


class Estimate(Fit):
    """The balanced state that fits the readings best, in per unit. It starts flat, or from the estimate `near`.

    Unless it has `converged`, its residuals are those of a linear fit near the start.
    """

    weighting: Weighting
    model: Model
    observability: Observability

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

    @classmethod
    def of(cls, network: Network, settings: EstimationSettings) -> Self:
        return cls(network, readings_of(network, settings.pseudo_std_percent), settings)

    def without(self, reading: int, starts_here: bool) -> Self:
        readings = self.readings.without(reading)
        near = self if starts_here else None
        return type(self)(self.network, readings, self.settings, near, Weighting(self.network, readings))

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
        residuals = self.readings.value - self.slot_values.take(self.readings.slot)
        if len(angles := self.weighting.merging.angles):
            residuals[angles] = wrapped(residuals[angles])
        return residuals

    @cached_property
    def reading_estimates(self) -> Array:
        estimates = self.slot_values.take(self.readings.slot)
        angles = self.weighting.merging.angles
        estimates[angles] = np.angle(np.exp(1j * estimates[angles]))
        return estimates

    @property
    def reading_is_known(self) -> Array:
        return self.weighting.known.take(self.readings.slot)

    @property
    def reading_buses(self) -> Array:
        model = self.model
        of_pseudo = model.injectors.bus[self.readings.slot[len(model.bus) :] // 2 - model.row_count]
        return np.append(model.bus, of_pseudo)

    def _estimate_variances(self) -> Array:
        weighting = self.weighting
        of_rows = np.where(weighting.counted, self.variances[1], weighting.merging.variance)
        of_slots = np.append(of_rows, weighting.merging.injector_variances(of_rows[: len(self.model.vertex)]))
        return of_slots[self.readings.slot]
