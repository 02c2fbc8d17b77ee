"""Weighted least squares in which some rows hold exactly, and others may be far heavier than the rest."""

from dataclasses import dataclass

import numpy as np
from numpy import uint64 as u

from solver.linalg import frontal_ldl, frontal_solve
from solver.linalg.factor import SingularMatrix
from solver.linalg.frontal_ldl import Factors, System
from solver.linalg.fronts import Fronts, Lists
from solver.linalg.jit import bare_kernel
from solver.linalg.lanes import WIDTH, empty_lanes, groups_of
from solver.model.table import Array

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


def _room(fronts: Fronts, spare: float) -> Factors:
    """So many times what is needed if no pivot waits."""
    count, rows, own = len(fronts.parity), len(fronts.rows.starts) - 1, np.diff(fronts.own.starts).astype(int)
    groups = own + np.diff(fronts.later.starts)
    listed, side = int(spare * groups.sum()) + rows + 1, groups_of(int(4 * np.sqrt(spare) * groups.max()) + 2 * WIDTH)
    front_vectors, lower_vectors = WIDTH * side**2, int(spare * own @ (groups + 1))
    first, second = empty_lanes(2, lower_vectors + front_vectors).reshape(2, -1)
    alive, strictness, multiple = empty_lanes(3, side).reshape(3, -1)
    strictness[:] = 0
    return Factors(
        offsets=np.empty((count + 1, 4), np.uint64),
        groups=np.empty(listed, np.uint32),
        in_parent=np.empty(listed, np.int32),
        pivots=np.empty((4 * rows + 1, 2), np.uint32),
        inverse=np.empty((4 * rows + 1, 3)),
        first=first,
        second=second,
        work=empty_lanes(2, int(spare * (WIDTH * count + 4 * front_vectors))).reshape(-1),
        place=np.empty(rows, np.uint32),
        left=np.empty((rows, 4), bool),
        alive=alive,
        strictness=strictness,
        multiple=multiple,
    )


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
def _apply(present: Array, side: Array, multipliers: Array) -> None:
    for row in range(len(side)):
        for c in range(2):
            side[row, c] = side[row, c] if present[row, c] else 0
            multipliers[row, c] -= side[row, 2 + c] if present[row, 2 + c] else 0


class LeastSquares:
    """The factors for one Jacobian. They also serve for steps from states nearby."""

    def __init__(self, fronts: Fronts) -> None:
        self._fronts, self._spare = fronts, 1.1
        self._factors = _room(fronts, self._spare)
        self._h = np.empty((len(fronts.rows.items), 2, 2))

    def factorize(self, system: System, h: Array) -> None:
        self._system, self._h[:] = system, h
        while True:
            self._factors.left[:] = system.present
            status = frontal_ldl.factor(self._fronts, system, h, self._factors)
            if status == frontal_ldl.DONE:
                return
            if status == frontal_ldl.SINGULAR:
                raise SingularMatrix("the rows do not determine the unknowns")
            self._spare *= 3
            self._factors = _room(self._fronts, self._spare)

    def step(self, h: Array, residual: Array, multipliers: Array, change: Array) -> None:
        """Towards the least Σ residual²/variance. It updates the kept rows' `multipliers`, which begin at 0.

        `change` runs over group and variable; the unknowns' change ends up in it.
        """
        _right_side(self._fronts.rows, self._system, h, residual, multipliers, change)
        frontal_solve.solve(self._factors, change.reshape(-1))
        _apply(self._system.present, change, multipliers)

    def variances(self) -> tuple[Array, Array]:
        """Of the unknowns by vertex, and of the rows' estimates; 0 for what is held or left out."""
        system, size = self._system, len(self._fronts.own.items)
        diagonal, folded = np.zeros(system.present.shape), np.zeros(system.weights.shape)
        frontal_solve.inverse_diagonal(self._fronts, self._h, self._factors, diagonal.reshape(-1), folded)
        kept = system.variance * (1 + system.variance * diagonal[:, 2:])
        return diagonal[:size, :2], np.where(system.weights != 0, folded, kept)
