"""Generators whose reactive power follows their voltage, in the unbalanced flow's equations."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from gridsolve.solver.grid.conductors import DELTA
from gridsolve.solver.grid.consumers import Legs
from gridsolve.solver.linalg.pattern import add_at
from gridsolve.solver.methods.phase_loads import renew_currents
from gridsolve.solver.model.table import Array


@dataclass(frozen=True)
class PhaseCurves:
    """Each reads a voltage Σ|c·V| over its three rows c of `sensors`. Arrays are by curve."""

    rows: Array  # among the consumers
    node: Array
    delta: Array
    sensors: Array
    mva_per_pu: Array  # by leg: what it takes of the curve's Q
    at: Callable[[Array], tuple[Array, Array]]  # Q and its slope at these voltages

    def _sensed(self, v: Array) -> Array:
        return np.einsum("nka,na->nk", self.sensors, v[self.node])

    def added_to(self, power_mva: Array, v: Array) -> Array:
        power_mva = power_mva.copy()
        power_mva[self.rows] += 1j * self.mva_per_pu * self.at(abs(self._sensed(v)).sum(axis=1))[0][:, None]
        return power_mva

    def add_slopes(self, slopes: Array, legs: Legs, power_mva: Array, v: Array) -> None:
        """dI = (∂I/∂Q)·(∂Q/∂|V|)·Re(conj(g)·dV), as the matrices of `consumer_slopes`."""
        unit, by_leg = np.zeros((2, *power_mva.shape), dtype=complex)
        unit[self.rows] = 1j * self.mva_per_pu
        none = np.zeros(len(legs.start), dtype=complex)
        by_leg.reshape(-1)[legs.place] = renew_currents(legs, unit, v, none, np.zeros_like(v))
        sensed, per_q = self._sensed(v), np.where(self.delta[:, None], by_leg[self.rows] @ DELTA, by_leg[self.rows])
        g = np.einsum("nka,nk->na", self.sensors.conj(), np.exp(1j * np.angle(sensed)))
        per_volt = per_q * self.at(abs(sensed).sum(axis=1))[1][:, None] / 2
        for part, towards in zip(slopes, (g.conj(), g), strict=True):
            add_at(part, self.node, per_volt[:, :, None] * towards[:, None, :])
