"""Readings to one value and variance for each row, and the rows' estimates back to the readings.

Readings of one thing merge into their weighted mean. The elements on a bus add up, values and variances alike, to one
more reading of its injection: an exact 0 if it has none, and none at all if one of them is not read. So the elements'
powers never become unknowns of the matrix, and the minimum is the same.
"""

import numpy as np

from gridsolve.solver.calculations.state_estimation.model import Model
from gridsolve.solver.calculations.state_estimation.readings import Readings
from gridsolve.solver.linalg.pattern import summed
from gridsolve.solver.model.table import Array


def wrapped(angle: Array) -> Array:
    return angle - 2 * np.pi * np.round(angle / (2 * np.pi))


class Merging:
    """For readings of these weights. Arrays run over row or injector, and component."""

    def __init__(self, model: Model, readings: Readings) -> None:
        self._model, self._slot, rows, size = model, readings.slot, model.row_count, len(model.vertex)
        self.angles = model.angle_slots[self._slot].nonzero()[0]
        self._weight = weight = self._by_slot(readings.weight)
        self._part = np.where(readings.weight > 0, readings.weight / weight.take(self._slot), 0)
        self._live = np.repeat(model.injectors.live[:, None], 2, axis=1)
        self._bus_slots = 2 * model.vertex[model.injectors.bus, None] + np.arange(2)
        self.unread = self._live & (weight[rows:] == 0)
        self.unread_count = self._by_bus(self.unread)
        self._own_variance = np.where(self._live & ~self.unread, 1 / weight[rows:], 0)
        self._sum_variance = np.where(self.unread_count > 0, np.inf, self._by_bus(self._own_variance))
        self._shares = np.where(
            self._own_variance > 0, self._own_variance / self._sum_variance.take(self._bus_slots), 0
        )
        self._takes = np.where(self.unread, 1 / self.unread_count.take(self._bus_slots), self._shares)
        self.variance = 1 / weight[:rows]  # infinite where there is no value
        self.variance[:size] = 1 / (1 / self._sum_variance + weight[:size])
        self._bus_part = np.where(weight[:size] > 0, self.variance[:size] * weight[:size], 0)

    def _by_slot(self, values: Array) -> Array:
        return summed(self._slot, values, len(self._model.angle_slots)).reshape(-1, 2)

    def _by_bus(self, values: Array) -> Array:
        return summed(self._bus_slots, 1.0 * values, 2 * len(self._model.vertex)).reshape(-1, 2)

    def merged(self, values: Array) -> Array:
        """From the readings' values, those of the rows and injectors; 0 where there is none."""
        values, at, size = np.where(self._part > 0, values, 0), self.angles, len(self._model.vertex)
        if len(at):
            turns = summed(self._slot[at], self._part[at] * np.exp(1j * values[at]), len(self._model.angle_slots))
            middle = np.angle(turns[self._slot[at]])
            values[at] = middle + wrapped(values[at] - middle)
        merged = self._by_slot(self._part * values)
        merged[self._model.row_count :] *= self._live
        sums = self._by_bus(merged[self._model.row_count :])
        merged[:size] = sums + self._bus_part * (merged[:size] - sums)
        return merged

    def surplus(self, in_use: int, usable_slots: Array) -> int:
        """How many of the readings in use have gone into the value of a row or injector beside another."""
        things = (self._weight > 0).ravel() & usable_slots
        summed_too = things[: self._sum_variance.size] & np.isfinite(self._sum_variance).ravel()
        return int(in_use - np.count_nonzero(things) + np.count_nonzero(summed_too))

    def injectors(self, own_values: Array, injection: Array) -> Array:
        """What each bus's injection differs by goes to those not read, or else to all by their variances."""
        return own_values + self._takes * (injection - self._by_bus(own_values)).take(self._bus_slots)

    def injector_variances(self, injection_variance: Array) -> Array:
        from_bus = np.where(self._shares > 0, self._shares**2 * injection_variance.take(self._bus_slots), 0)
        return self._own_variance * (1 - self._shares) + from_bus
