"""All that follows from which readings there are and how good they are, whatever their values."""

from abc import ABC, abstractmethod
from functools import cached_property
from typing import Any

import numpy as np

from gridsolve.solver.calculations.state_estimation.merging import Merging
from gridsolve.solver.calculations.state_estimation.model import Model, model_of
from gridsolve.solver.calculations.state_estimation.observability import islands_of, observability
from gridsolve.solver.calculations.state_estimation.quantities import CURRENT, POWER, VOLTAGE
from gridsolve.solver.calculations.state_estimation.readings import Readings
from gridsolve.solver.linalg.frontal_ldl import System
from gridsolve.solver.linalg.least_squares import LeastSquares, Scales, system_of
from gridsolve.solver.model.network import Network, per_grid
from gridsolve.solver.model.recent import Recent
from gridsolve.solver.model.table import Array

# The normal equations bear a row that is so many times heavier than the voltage readings, within these bounds.
_TIMES_VOLTAGES = 1e8
_BEARABLE_WEIGHTS = (1e12, 1e16)
_TIMES_TYPICAL_VARIANCE = 1e6
_USUAL_VARIANCE = 1e-4


class RowWeights(ABC):
    """The weights of a set of readings on the rows of a model, as the iteration takes them.

    It is a pure value: no estimate writes to it. Arrays run over row and component unless they say otherwise.
    """

    model: Any
    variance: Array  # 0 for a row that holds exactly, and infinite for one that is left out
    free: Array  # by vertex and component: the unknowns that are estimated
    angles: Array  # the rows with an angle reading
    currents: Array  # the rows with a current reading
    in_use: Array  # by reading
    degrees_of_freedom: int  # the number of readings in use, less the unknowns that they determine
    system: System
    _scales: Scales

    @abstractmethod
    def flat_state(self) -> Array:
        """Return the unknowns at a flat start."""

    def system_with(self, variance: Array) -> System:
        return system_of(variance, self.model.slope, self.free, self._scales)

    @cached_property
    def system_without_currents(self) -> System:
        if not len(self.currents):
            return self.system
        variance = self.variance.copy()
        variance[self.currents] = np.inf
        return self.system_with(variance)

    def factors_at_flat_start(self, system: System) -> LeastSquares:
        h = np.empty((len(self.model.fronts.row_of), 2, 2))
        self.model.evaluate(self.flat_state(), np.empty(self.variance.shape), h)
        return LeastSquares(self.model.fronts, system, h)

    @cached_property
    def flat_factors(self) -> LeastSquares:
        """The factors at a flat start. They serve every scan, as turning an island changes no derivative."""
        return self.factors_at_flat_start(self.system_without_currents)


class Weighting(RowWeights):
    """The weights of a set of readings in the balanced model, and what they make observable."""

    model: Model

    def __init__(self, network: Network, readings: Readings) -> None:
        self.model = model_of(network)
        self.islands = islands_of(network)
        self.merging = Merging(self.model, readings)
        self.observability = observability(network, np.isfinite(self.merging.variance))
        self.in_use = (readings.weight > 0) & self.observability.usable_slots[readings.slot]
        self.variance = np.where(self.observability.usable, self.merging.variance, np.inf)
        self.counted = np.isfinite(self.variance)
        kind = self.model.quantities.kind
        self.angles = (self.counted[:, 0] & (kind == VOLTAGE)).nonzero()[0]
        self.currents = (self.counted[:, 0] & (kind == CURRENT)).nonzero()[0]
        self.free = self.observability.free
        merged = self.merging.redundancy(int(self.in_use.sum()), self.observability.usable_slots)
        self.degrees_of_freedom = int(merged + np.count_nonzero(self.counted) - np.count_nonzero(self.free))
        self._scales = scales_of(self.variance[kind == POWER], self.variance[kind == VOLTAGE, 1])
        self.system = self.system_with(self.variance)

    def flat_start(self, island_angles: Array) -> Array:
        """Return the unknowns at 1 p.u., with the angles that the vector groups give against each island's own."""
        angles = island_angles[self.islands.island] + self.islands.turn_rad
        x = np.stack([angles, np.ones(len(angles))], axis=1)
        x[self.model.quantities.is_potential.nonzero()[0]] = 0
        return x

    def flat_state(self) -> Array:
        return self.flat_start(np.zeros(len(self.islands.reference)))

    @cached_property
    def by_readings_alone(self) -> Array:
        """By bus's vertex and component, whether its injection is exact, or the voltages have no say in it."""
        variance = self.merging.variance[: len(self.model.vertex)]
        return (variance == 0) | (np.isfinite(variance) & ~self.observability.usable[: len(variance)])

    @cached_property
    def known(self) -> Array:
        """By row or injector, and component, whether its value is determined."""
        model, merging = self.model, self.merging
        bus_count = len(model.vertex)
        is_current = (model.quantities.kind == CURRENT)[:, None]
        known = np.where(is_current, self.observability.usable, self.observability.determined)
        known[:bus_count] |= self.by_readings_alone
        # The one injector without a reading on a bus is the rest of that bus's injection.
        is_the_rest = (known[:bus_count] & (merging.unread_count == 1))[model.vertex[model.injectors.bus]]
        return np.vstack([known, ~merging.unread | is_the_rest]) & self.observability.usable_slots.reshape(-1, 2)

    @cached_property
    def unknown_injectors(self) -> Array:
        return self.model.injectors.live[:, None] & ~self.known[self.model.row_count :]


def weighting_of(network: Network, readings: Readings) -> Weighting:
    """Return the weighting of these readings. Most scans differ from the one before only in their values."""
    # The measurements' slots are the model's, so only those of the pseudo-measurements belong in the key.
    key = readings.weight.tobytes() + readings.slot[len(network["measurements"]) :].tobytes()
    return _recent_weightings(network).get(key, lambda: Weighting(network, readings))


@per_grid
def _recent_weightings(_: Network) -> Recent[Weighting]:
    return Recent(1)


def typical_variance(of_powers: Array) -> float:
    """Return a variance that nine in ten of these power readings do not exceed."""
    of_powers = of_powers[(of_powers > 0) & (of_powers < np.inf)]
    place = 9 * len(of_powers) // 10
    return np.partition(of_powers, place)[place] if len(of_powers) else _USUAL_VARIANCE


def scales_of(of_powers: Array, of_voltages: Array) -> Scales:
    """Return the scales that go with these variances of the readings of powers and of voltages' magnitudes."""
    bearable = np.clip(_TIMES_VOLTAGES * np.sum(1 / of_voltages), *_BEARABLE_WEIGHTS)
    return Scales(bearable, _TIMES_TYPICAL_VARIANCE * typical_variance(of_powers))
