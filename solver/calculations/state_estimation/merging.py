"""Merges the readings into one value and variance for each row, and shares the rows' estimates out again.

Readings of one thing merge into their weighted mean. The injectors on a bus (its loads, generators and so on) add up,
values and variances alike, to one more reading of the bus's injection: an exact 0 if the bus has no injector, and no
reading at all if one of them is not measured. So the injectors' powers never become unknowns of the matrix, and the
minimum of J is the same.
"""

import numpy as np

from gridsolve.solver.calculations.state_estimation.model import Model
from gridsolve.solver.calculations.state_estimation.readings import Readings
from gridsolve.solver.linalg.pattern import summed
from gridsolve.solver.model.table import Array


def wrapped(angle: Array) -> Array:
    """Return the angle within ±π."""
    return angle - 2 * np.pi * np.round(angle / (2 * np.pi))


class Merging:
    """The merging for readings of given weights, whatever their values. Arrays run over row or injector, and component.

    `variance` is that of each row's merged value, and infinite where the row has none. `unread` marks the injectors
    that have no reading, and `unread_count` counts them by bus. `angles` are the readings of an angle.
    """

    def __init__(self, model: Model, readings: Readings) -> None:
        self._model = model
        self._slot = readings.slot
        row_count, bus_count = model.row_count, len(model.vertex)
        self.angles = model.angle_slots[self._slot].nonzero()[0]
        self._weight = self._by_slot(readings.weight)
        self._share_in_mean = np.where(readings.weight > 0, readings.weight / self._weight.take(self._slot), 0)

        self._live = np.repeat(model.injectors.live[:, None], 2, axis=1)
        self._bus_slots = 2 * model.vertex[model.injectors.bus, None] + np.arange(2)
        self.unread = self._live & (self._weight[row_count:] == 0)
        self.unread_count = self._by_bus(self.unread)
        self._injector_variance = np.where(self._live & ~self.unread, 1 / self._weight[row_count:], 0)
        self._sum_variance = np.where(self.unread_count > 0, np.inf, self._by_bus(self._injector_variance))
        self._share_in_variance = np.where(
            self._injector_variance > 0, self._injector_variance / self._sum_variance.take(self._bus_slots), 0
        )
        self._share_in_misfit = np.where(
            self.unread, 1 / self.unread_count.take(self._bus_slots), self._share_in_variance
        )

        bus_weight = self._weight[:bus_count]
        self.variance = 1 / self._weight[:row_count]
        self.variance[:bus_count] = 1 / (1 / self._sum_variance + bus_weight)
        self._share_of_bus_reading = np.where(bus_weight > 0, self.variance[:bus_count] * bus_weight, 0)

    def _by_slot(self, values: Array) -> Array:
        return summed(self._slot, values, len(self._model.angle_slots)).reshape(-1, 2)

    def _by_bus(self, values: Array) -> Array:
        return summed(self._bus_slots, values.astype(float), 2 * len(self._model.vertex)).reshape(-1, 2)

    def merged(self, values: Array) -> Array:
        """Return the values of the rows and injectors, from those of the readings; 0 where there is none."""
        row_count, bus_count = self._model.row_count, len(self._model.vertex)
        values = np.where(self._share_in_mean > 0, values, 0)
        if len(self.angles):
            values[self.angles] = self._near_their_mean(values[self.angles])
        merged = self._by_slot(self._share_in_mean * values)
        merged[row_count:] *= self._live
        sums = self._by_bus(merged[row_count:])
        merged[:bus_count] = sums + self._share_of_bus_reading * (merged[:bus_count] - sums)
        return merged

    def _near_their_mean(self, angles: Array) -> Array:
        """Turn the readings of one angle by whole turns, so that 179° and −179° do not average to 0°."""
        slots = self._slot[self.angles]
        phasors = summed(slots, self._share_in_mean[self.angles] * np.exp(1j * angles), len(self._model.angle_slots))
        mean = np.angle(phasors[slots])
        return mean + wrapped(angles - mean)

    def redundancy(self, readings_in_use: int, usable_slots: Array) -> int:
        """Count the degrees of freedom that merging hides: readings that went into a value beside another."""
        has_reading = (self._weight > 0).ravel() & usable_slots
        has_sum_too = has_reading[: self._sum_variance.size] & np.isfinite(self._sum_variance).ravel()
        return int(readings_in_use - np.count_nonzero(has_reading) + np.count_nonzero(has_sum_too))

    def injectors(self, measured: Array, injection: Array) -> Array:
        """Return the injectors' estimates, from their own readings and the estimate of each bus's injection.

        The difference goes to the injectors without a reading, or else to all in proportion to their variances.
        """
        return measured + self._share_in_misfit * (injection - self._by_bus(measured)).take(self._bus_slots)

    def injector_variances(self, injection_variance: Array) -> Array:
        """Return the variances of the injectors' estimates, from those of the buses' injections."""
        share = self._share_in_variance
        from_bus = np.where(share > 0, share**2 * injection_variance.take(self._bus_slots), 0)
        return self._injector_variance * (1 - share) + from_bus
