"""Weighted least squares in which some rows hold exactly, and others may be far heavier than the rest."""

from dataclasses import dataclass

import numpy as np

from solver.linalg import frontal_ldl
from solver.linalg.factor import SingularMatrix
from solver.linalg.frontal_ldl import Factors, System
from solver.linalg.fronts import Fronts
from solver.linalg.jit import kernel
from solver.model.table import Array


@dataclass(frozen=True)
class Scales:
    """Beyond these, rounding would drown what the other rows say."""

    weight: float  # on an unknown; a row that is heavier is kept out of the normal equations
    variance: float  # of a row


def system_of(fronts: Fronts, variance: Array, slope: Array, free: Array, scales: Scales) -> System:
    """By row and component, the variance is 0 if it holds exactly and infinite if it is left out.

    `slope` is the size of each row's largest derivative, and `free` marks the unknowns by vertex and component.
    """
    kept = slope[:, None] ** 2 >= scales.weight * variance
    kept[: fronts.vertex_count] = np.isfinite(variance[: fronts.vertex_count])
    own_variance = np.where(kept, variance, 0).ravel()
    return System(
        np.vstack([free, kept]),
        np.append(np.zeros(free.size), -own_variance),
        np.append(np.full(free.size, 0.01 / scales.weight), 1 / np.maximum(scales.variance, 1e6 * own_variance)),
        np.where(kept, 0, 1 / variance),
    )


def _room(fronts: Fronts, spare: float) -> Factors:
    """For fronts in which all is present, and so many times that."""
    count, variables = len(fronts.own.starts) - 1, len(fronts.own.items)
    own, later, further = (np.diff(each.starts).astype(int) for each in (fronts.own, fronts.later, fronts.further_rows))
    own -= 2 * further
    size = own + later
    listed, lower, passed = (int(spare * each) + 100 for each in (size.sum(), own @ size / 2, later @ (later + 1) / 2))
    side = int(np.sqrt(spare) * size.max()) + 9 | 1
    return Factors(
        np.empty((count + 1, 5), np.uint64),
        np.empty(count, np.uint64),
        np.empty(listed + 2 * variables, np.uint32),
        np.empty((listed + 2 * variables, 2), np.uint32),
        np.empty((variables + 1, 2), np.uint32),
        np.empty((variables + 1, 3)),
        *np.empty((2, lower + side**2)),
        np.empty(passed + side**2),
        np.empty((side, side)),
    )


@kernel
def _right_side(fronts: Fronts, system: System, h: Array, residual: Array, multipliers: Array) -> Array:
    """Hᵀλ, and r − R·λ for the rows kept. A folded row's λ is its weighted residual."""
    rows, side = fronts.rows, np.zeros(system.present.shape)
    for row in range(len(residual)):
        for c in range(2):
            variable, multiplier = 2 * (fronts.vertex_count + row) + c, multipliers[row, c]
            if system.present[fronts.vertex_count + row, c]:
                side[fronts.vertex_count + row, c] = residual[row, c] + system.diagonal[variable] * multiplier
            elif system.weights[row, c]:
                multiplier = system.weights[row, c] * residual[row, c]
            else:
                continue
            for entry in range(np.uint64(rows.starts[row]), np.uint64(rows.starts[row + 1])):
                side[rows.items[entry], 0] += h[entry, c, 0] * multiplier
                side[rows.items[entry], 1] += h[entry, c, 1] * multiplier
    return side


class LeastSquares:
    """Steps towards the minimum of Σ residual²/variance. The factors may be those of an earlier Jacobian."""

    def __init__(self, fronts: Fronts) -> None:
        self._fronts, self._spare = fronts, 1.25
        self._factors = _room(fronts, self._spare)

    def factorize(self, system: System, h: Array) -> None:
        while (status := frontal_ldl.factor(self._fronts, system, h, self._factors)) == frontal_ldl.OUT_OF_ROOM:
            self._spare *= 3
            self._factors = _room(self._fronts, self._spare)
        if status == frontal_ldl.SINGULAR:
            raise SingularMatrix("the rows do not determine the unknowns")
        self._system, self._h, self._multipliers = system, h, np.zeros(system.weights.shape)

    def step(self, h: Array, residual: Array) -> Array:
        """The change of the unknowns, by vertex and component."""
        size, change = (
            self._fronts.vertex_count,
            _right_side(self._fronts, self._system, h, residual, self._multipliers),
        )
        frontal_ldl.solve(self._factors, change.reshape(-1))
        self._multipliers -= change[size:]
        return change[:size] * self._system.present[:size]

    def variances(self) -> tuple[Array, Array]:
        """Of the unknowns, and of the rows' estimates; 0 for what is held or left out."""
        system, size = self._system, self._fronts.vertex_count
        diagonal, folded = frontal_ldl.inverse_diagonal(self._fronts, system.present, self._h, self._factors)
        own, diagonal = -system.diagonal.reshape(-1, 2)[size:], diagonal.reshape(-1, 2)
        return diagonal[:size], np.where(system.weights != 0, folded, own + own**2 * diagonal[size:])
