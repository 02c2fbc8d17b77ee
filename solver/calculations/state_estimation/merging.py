"""Readings to one value and variance for each row, and the rows' estimates back to the readings.

Readings of one thing merge into their weighted mean. The elements on a bus add up, values and variances alike, to one
more reading of its injection: an exact 0 if it has none, and none at all if one of them is not read. So the elements'
powers never become unknowns of the matrix, and the minimum is the same.
"""

import numpy as np

from solver.calculations.state_estimation.model import Model
from solver.calculations.state_estimation.readings import Readings
from solver.model.table import Array


def wrapped(angle: Array) -> Array:
    return angle - 2 * np.pi * np.round(angle / (2 * np.pi))


class Merged:
    """Arrays run over row or injector, and component. Where there is no value it is 0, with an infinite variance."""

    def __init__(self, model: Model, readings: Readings) -> None:
        self._model, self._size, rows = model, len(model.vertex), model.row_count
        self.is_angle = model.angle_slots[readings.slot]
        weight, value = self._means(readings)
        live = model.injectors.live[:, None]
        self._bus_slots = 2 * model.vertex[model.injectors.bus, None] + np.arange(2)
        self.unread = live & (weight[rows:] == 0)
        self._own_value = value[rows:] * live
        self._own_variance = np.where(live & ~self.unread, 1 / weight[rows:], 0)
        self.unread_count, self._sum = self._by_bus(self.unread), self._by_bus(self._own_value)
        self._sum_variance = np.where(self.unread_count > 0, np.inf, self._by_bus(self._own_variance))
        self.value, self.variance = value[:rows], 1 / weight[:rows]
        at_buses = weight[: self._size]
        self.variance[: self._size] = merged = 1 / (1 / self._sum_variance + at_buses)
        self.value[: self._size] = self._sum + np.where(at_buses > 0, merged * at_buses, 0) * (
            value[: self._size] - self._sum
        )
        self._weight = weight

    def _means(self, readings: Readings) -> tuple[Array, Array]:
        slot, count = readings.slot, len(self._model.angle_slots)
        value = np.where(readings.weight > 0, readings.value, 0)
        if len(at := self.is_angle.nonzero()[0]):
            turns = (np.bincount(slot[at], readings.weight[at] * part(value[at]), count) for part in (np.sin, np.cos))
            middle = np.arctan2(*turns)[slot[at]]
            value[at] = middle + wrapped(value[at] - middle)
        weight = np.bincount(slot, readings.weight, count).astype(float, copy=False)
        mean = np.where(weight > 0, np.bincount(slot, readings.weight * value, count) / weight, 0)
        return weight.reshape(-1, 2), mean.reshape(-1, 2)

    def _by_bus(self, values: Array) -> Array:
        return np.bincount(self._bus_slots.ravel(), values.ravel(), 2 * self._size).reshape(-1, 2).astype(float)

    def surplus(self, in_use: int, usable_slots: Array) -> int:
        """How many of the readings in use have gone into the value of a row or injector beside another."""
        things = (self._weight > 0).ravel() & usable_slots
        summed_too = things[: 2 * self._size] & np.isfinite(self._sum_variance).ravel()
        return in_use - np.count_nonzero(things) + np.count_nonzero(summed_too)

    def injectors(self, injection: Array) -> Array:
        """From each bus's injection. What it differs by goes to those not read, or else to all by their variances."""
        share = np.where(self.unread, 1 / self.unread_count.take(self._bus_slots), self._shares)
        return self._own_value + share * (injection - self._sum).take(self._bus_slots)

    @property
    def _shares(self) -> Array:
        return np.where(self._own_variance > 0, self._own_variance / self._sum_variance.take(self._bus_slots), 0)

    def injector_variances(self, injection_variance: Array) -> Array:
        shares = self._shares
        from_bus = np.where(shares > 0, shares**2 * injection_variance.take(self._bus_slots), 0)
        return self._own_variance * (1 - shares) + from_bus
