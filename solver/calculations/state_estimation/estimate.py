"""The weighted-least-squares estimate from one set of readings."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from solver.calculations.state_estimation.iteration import Iteration
from solver.calculations.state_estimation.merging import Merged, wrapped
from solver.calculations.state_estimation.model import model_of
from solver.calculations.state_estimation.observability import islands_of, observability, reference_angles
from solver.calculations.state_estimation.quantities import CURRENT
from solver.calculations.state_estimation.readings import Readings
from solver.linalg.pattern import summed
from solver.model.network import Network
from solver.model.table import Array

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
        self.network, self.readings, self.settings, self.model = network, readings, settings, model_of(network)
        self.merged = merged = Merged(self.model, readings)
        self.reach = reach = observability(network, np.isfinite(merged.variance))
        self.in_use = (readings.weight > 0) & reach.usable_slots[readings.slot]
        variance = np.where(reach.usable, merged.variance, np.inf)
        self._counted = np.isfinite(variance)
        start = self._flat_start()
        if near is not None:
            start = np.where(reach.free, near.iteration.x, start)
        self.iteration = Iteration(self.model, merged.value, variance, reach.free, start)
        self.converged = self.iteration.converges(settings.tolerance_pu, settings.max_iterations, near is not None)

    def _flat_start(self) -> Array:
        """The vector groups' angles, turned to the reference or to the measured ones."""
        quantities, islands = self.model.quantities, islands_of(self.network)
        angle, rows = (
            reference_angles(self.network),
            self._counted[:, 0] & self.model.angle_slots[: self._counted.size : 2],
        )
        if rows.any():
            at = quantities.rows.items[quantities.own[rows]]
            turns = summed(
                islands.island[at], np.exp(1j * (self.merged.value[rows, 0] - islands.turn_rad[at])), len(angle)
            )
            angle = np.where(turns != 0, np.angle(turns), angle)
        x = np.stack([angle[islands.island] + islands.turn_rad, np.ones(len(islands.island))], axis=1)
        x[quantities.is_potential] = 0
        return x

    @cached_property
    def known_injections(self) -> Array:
        """By vertex and component: whether its bus's injection is determined."""
        size = len(self.model.vertex)
        return (self.reach.determined[:size] | np.isfinite(self.merged.variance[:size])) & self.reach.usable_slots[
            : 2 * size
        ].reshape(-1, 2)

    @cached_property
    def slot_values(self) -> Array:
        """By row or injector, and component. Where it is not determined, it is one of the values that fit."""
        size, merged, values = len(self.model.vertex), self.merged, self.iteration.values.copy()
        own = (merged.variance[:size] == 0) | (~self.reach.usable[:size] & np.isfinite(merged.variance[:size]))
        values[:size][own] = merged.value[:size][own]
        return np.vstack([values, merged.injectors(values[:size])])

    @cached_property
    def known_slots(self) -> Array:
        """By row or injector, and component: whether its value is determined."""
        size, merged, injectors = len(self.model.vertex), self.merged, self.model.injectors
        rows = np.where((self.model.quantities.kind == CURRENT)[:, None], self.reach.usable, self.reach.determined)
        rows[:size] = self.known_injections
        alone = (self.known_injections & (merged.unread_count == 1))[self.model.vertex[injectors.bus]]
        return np.vstack([rows, (~merged.unread | alone) & self.reach.usable_slots[rows.size :].reshape(-1, 2)])

    @cached_property
    def residuals(self) -> Array:
        """By reading: its value less its estimate."""
        residuals = self.readings.value - self.slot_values.take(self.readings.slot)
        residuals[self.merged.is_angle] = wrapped(residuals[self.merged.is_angle])
        return residuals

    @cached_property
    def objective(self) -> float:
        return float(np.sum(self.residuals**2 * self.readings.weight, where=self.in_use))

    @cached_property
    def degrees_of_freedom(self) -> int:
        surplus = self.merged.surplus(np.count_nonzero(self.in_use), self.reach.usable_slots)
        return int(surplus + np.count_nonzero(self._counted) - np.count_nonzero(self.reach.free))

    @cached_property
    def chi_square_limit(self) -> float:
        """NaN with no freedom."""
        from scipy.special import chdtri  # slow to import

        degrees = self.degrees_of_freedom
        return float(chdtri(degrees, 1 - self.settings.confidence_percent / 100)) if degrees > 0 else np.nan

    @property
    def has_bad_data(self) -> bool:
        return self.objective > self.chi_square_limit

    @cached_property
    def variances(self) -> tuple[Array, Array]:
        """Of the unknowns by vertex, and of the estimates by slot."""
        unknowns, rows = self.iteration.variances()
        rows = np.where(self._counted, rows, self.merged.variance)
        return unknowns, np.append(rows, self.merged.injector_variances(rows[: len(unknowns)]))

    @cached_property
    def normalized_residuals(self) -> Array:
        """|residual|/√Ω, where Ω is σ² less the variance of the estimate. NaN if it is critical or not in use."""
        weight = self.readings.weight
        share = 1 - weight * self.variances[1][self.readings.slot]
        return np.where(self.in_use & (share >= _CRITICAL), abs(self.residuals) * np.sqrt(weight / share), np.nan)
