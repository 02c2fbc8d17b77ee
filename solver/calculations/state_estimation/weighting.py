"""All that follows from which readings there are and how good they are, whatever their values."""

from functools import cached_property

import numpy as np

from gridsolve.solver.calculations.state_estimation.merging import Merging
from gridsolve.solver.calculations.state_estimation.model import model_of
from gridsolve.solver.calculations.state_estimation.observability import islands_of, observability
from gridsolve.solver.calculations.state_estimation.quantities import CURRENT, POWER, VOLTAGE, evaluate
from gridsolve.solver.calculations.state_estimation.readings import Readings
from gridsolve.solver.linalg.frontal_ldl import System
from gridsolve.solver.linalg.least_squares import LeastSquares, Scales, system_of
from gridsolve.solver.model.network import Network, per_grid
from gridsolve.solver.model.table import Array

# The normal equations bear a row that is so many times heavier than the voltage readings, within these bounds.
_TIMES_VOLTAGES, _BEARABLE_WEIGHTS = 1e8, (1e12, 1e16)
_TIMES_TYPICAL_VARIANCE, _USUAL_VARIANCE = 1e6, 1e-4


def _scales(variance: Array, kind: Array) -> Scales:
    of_powers = variance[kind == POWER].ravel()
    of_powers = of_powers[(of_powers > 0) & (of_powers < np.inf)]
    place = 9 * len(of_powers) // 10
    typical = np.partition(of_powers, place)[place] if len(of_powers) else _USUAL_VARIANCE
    bearable = np.clip(_TIMES_VOLTAGES * np.sum(1 / variance[kind == VOLTAGE, 1]), *_BEARABLE_WEIGHTS)
    return Scales(bearable, _TIMES_TYPICAL_VARIANCE * typical)


class Weighting:
    """Arrays run over row and component unless they say otherwise."""

    def __init__(self, network: Network, readings: Readings) -> None:
        self.model = model = model_of(network)
        self._slot, self._weight, self.islands = readings.slot, readings.weight, islands_of(network)
        self.merging = Merging(model, readings)
        self.reach = reach = observability(network, np.isfinite(self.merging.variance))
        self.in_use = (readings.weight > 0) & reach.usable_slots[readings.slot]  # by reading
        self.variance = np.where(reach.usable, self.merging.variance, np.inf)
        self.counted, kind = np.isfinite(self.variance), model.quantities.kind
        self.angles, self.currents = ((self.counted[:, 0] & (kind == each)).nonzero()[0] for each in (VOLTAGE, CURRENT))
        self._scales = _scales(self.variance, kind)
        self.system = self.system_with(self.variance)

    def serves(self, readings: Readings) -> bool:
        return np.array_equal(readings.weight, self._weight) and np.array_equal(readings.slot, self._slot)

    def system_with(self, variance: Array) -> System:
        return system_of(variance, self.model.slope, self.reach.free, self._scales)

    @cached_property
    def system_without_currents(self) -> System:
        variance = self.variance.copy()
        variance[self.currents] = np.inf
        return self.system_with(variance) if len(self.currents) else self.system

    def flat_start(self, angles: Array) -> Array:
        """The vector groups' angles, turned by island."""
        x = np.stack([angles[self.islands.island] + self.islands.turn_rad, np.ones(len(self.islands.island))], axis=1)
        x[self.model.quantities.is_potential.nonzero()[0]] = 0
        return x

    @cached_property
    def flat_factors(self) -> LeastSquares:
        """They serve every flat start, as turning an island changes no derivative."""
        quantities, factors = self.model.quantities, LeastSquares(self.model.fronts)
        h = np.empty((len(quantities.coefficients), 2, 2))
        evaluate(quantities, self.flat_start(np.zeros(len(self.islands.reference))), np.empty(self.variance.shape), h)
        factors.factorize(self.system_without_currents, h)
        return factors

    @cached_property
    def degrees_of_freedom(self) -> int:
        surplus = self.merging.surplus(int(self.in_use.sum()), self.reach.usable_slots)
        return int(surplus + np.count_nonzero(self.counted) - np.count_nonzero(self.reach.free))

    @cached_property
    def by_readings_alone(self) -> Array:
        """The buses' injections that are exact, or that the voltages have no say in."""
        variance = self.merging.variance[: len(self.model.vertex)]
        return (variance == 0) | (np.isfinite(variance) & ~self.reach.usable[: len(variance)])

    @cached_property
    def known(self) -> Array:
        """By row or injector, and component: whether its value is determined."""
        model, reach, merging, size = self.model, self.reach, self.merging, len(self.model.vertex)
        known = np.where((model.quantities.kind == CURRENT)[:, None], reach.usable, reach.determined)
        known[:size] |= self.by_readings_alone
        alone = (known[:size] & (merging.unread_count == 1))[model.vertex[model.injectors.bus]]
        return np.vstack([known, ~merging.unread | alone]) & reach.usable_slots.reshape(-1, 2)

    @cached_property
    def unknown_injectors(self) -> Array:
        return self.model.injectors.live[:, None] & ~self.known[self.model.row_count :]


@per_grid
def _last_weighting(_: Network) -> list[Weighting]:
    return []


def weighting_of(network: Network, readings: Readings) -> Weighting:
    """Most scans differ from the last only in their values."""
    kept = _last_weighting(network)
    if (found := next((each for each in kept.copy() if each.serves(readings)), None)) is None:
        kept[:] = [found := Weighting(network, readings)]
    return found
