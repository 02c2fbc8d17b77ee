"""Weighted least squares in which some rows hold exactly, and others may be far heavier than the rest."""

from dataclasses import dataclass

import numpy as np
from numpy import uint64 as u

from gridsolve.solver.linalg import frontal_ldl, frontal_solve
from gridsolve.solver.linalg.factor import SingularMatrix
from gridsolve.solver.linalg.frontal_factors import Factors, room_for
from gridsolve.solver.linalg.frontal_ldl import System
from gridsolve.solver.linalg.fronts import Fronts, Lists
from gridsolve.solver.linalg.jit import bare_kernel
from gridsolve.solver.model.table import Array

# An unknown's diagonal entry may hold the weights of many rows.
_SHARE_OF_ONE_ROW = 0.01


@dataclass(frozen=True)
class Scales:
    """Beyond these, rounding would drown what the other rows say."""

    weight: float  # on an unknown; a row that is heavier is kept out of the normal equations
    variance: float  # of a row
    times_own: float = 1e6  # or so many times the row's own, if that is more


def system_of(variance: Array, slope: Array, free: Array, scales: Scales) -> System:
    """By row and component, the variance is 0 if it holds exactly and infinite if it is left out.

    `slope` is the size of each row's largest derivative, and `free` marks the unknowns by vertex and component.
    """
    size, present = len(free), np.zeros((len(variance), 4), dtype=bool)
    kept = slope[:, None] ** 2 >= scales.weight * variance
    kept[:size] = np.isfinite(variance[:size])
    present[:size, :2], present[:, 2:], own = free, kept, np.where(kept, variance, 0)
    strictness = np.empty(present.shape)
    strictness[:, :2] = _SHARE_OF_ONE_ROW / scales.weight
    strictness[:, 2:] = 1 / np.maximum(scales.variance, scales.times_own * own)
    return System(present, own, strictness, np.where(kept, 0, 1 / variance))


@bare_kernel
def _right_side(rows: Lists, system: System, h: Array, residual: Array, multipliers: Array, side: Array) -> None:
    """Hᵀλ, and r − R·λ for the rows kept. A folded row's λ is its weighted residual; the others' stay 0."""
    for row in range(u(len(residual))):
        side[row, 0] = side[row, 1] = 0
        for c in range(2):
            side[row, 2 + c] = residual[row, c] - system.variance[row, c] * multipliers[row, c]
    for row in range(u(len(residual))):
        first = multipliers[row, 0] + system.weights[row, 0] * residual[row, 0]
        second = multipliers[row, 1] + system.weights[row, 1] * residual[row, 1]
        for entry in range(u(rows.starts[row]), u(rows.starts[row + u(1)])):
            side[rows.items[entry], 0] += h[entry, 0, 0] * first + h[entry, 1, 0] * second
            side[rows.items[entry], 1] += h[entry, 0, 1] * first + h[entry, 1, 1] * second


@bare_kernel
def _apply(present: Array, side: Array, multipliers: Array, change: Array) -> None:
    for row in range(len(side)):
        for c in range(2):
            if row < len(change):
                change[row, c] = side[row, c] if present[row, c] else 0
            multipliers[row, c] -= side[row, 2 + c] if present[row, 2 + c] else 0


class LeastSquares:
    """The factors for one Jacobian. They also serve for steps from states nearby."""

    def __init__(self, fronts: Fronts) -> None:
        self._fronts, self._spare = fronts, 0.0
        self._factors: Factors  # made for the first system, and anew for any that it is too small for
        self._h = np.empty((len(fronts.rows.items), 2, 2))

    def factorize(self, system: System, h: Array) -> None:
        self._system, self._h[:] = system, h
        status = self._attempt() if self._spare else frontal_ldl.OUT_OF_ROOM
        while status == frontal_ldl.OUT_OF_ROOM:
            self._spare = 2 * self._spare or 1.1
            self._factors = room_for(self._fronts, system.present[:, 2] | system.present[:, 3], self._spare)
            status = self._attempt()
        if status == frontal_ldl.SINGULAR:
            raise SingularMatrix("the rows do not determine the unknowns")

    def _attempt(self) -> int:
        self._factors.left[:] = self._system.present
        return frontal_ldl.factor(self._fronts, self._system, self._h, self._factors)

    def step(self, h: Array, residual: Array, multipliers: Array) -> Array:
        """The unknowns' change towards the least Σ residual²/variance. It updates `multipliers`, which begin at 0."""
        side, change = np.empty(self._system.present.shape), np.empty((len(self._fronts.own.items), 2))
        _right_side(self._fronts.rows, self._system, h, residual, multipliers, side)
        frontal_solve.solve(self._factors, side.reshape(-1))
        _apply(self._system.present, side, multipliers, change)
        return change

    def variances(self) -> tuple[Array, Array]:
        """Of the unknowns by vertex, and of the rows' estimates; 0 for what is held or left out."""
        system, size = self._system, len(self._fronts.own.items)
        diagonal, folded = np.zeros(system.present.shape), np.zeros(system.weights.shape)
        frontal_solve.inverse_diagonal(self._fronts, self._h, self._factors, diagonal.reshape(-1), folded)
        kept = system.variance * (1 + system.variance * diagonal[:, 2:])
        return diagonal[:size, :2], np.where(system.weights != 0, folded, kept)
