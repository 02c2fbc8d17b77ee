"""Weighted least squares in which some rows hold exactly, and others may be far heavier than the rest.

The normal equations HᵀWH·Δx = HᵀW·r lose their accuracy where the weights differ widely, and cannot hold a row of
infinite weight. So only the light rows are *folded* into them. The others are *kept* as equations of their own, each
with a multiplier λ and its variance R, in an augmented matrix:

    | HᵀWH   Hᵀ | | Δx |   | HᵀW·r |
    | H     −R  | | −λ | = |   r   |

A vertex has two unknowns and a row has two components. The first rows belong to the vertices, one to each.
"""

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
# The factors get this many times the memory that they need if no pivot has to wait. It doubles until they fit.
_FIRST_ROOM = 1.1


@dataclass(frozen=True)
class Scales:
    """The sizes beyond which rounding would drown what the other rows say."""

    weight: float  # on an unknown; a row that is heavier is kept out of the normal equations
    variance: float  # of a row
    times_own: float = 1e6  # or so many times the row's own variance, if that is more


def system_of(variance: Array, slope: Array, free: Array, scales: Scales) -> System:
    """Decide which rows are folded into the normal equations and which are kept.

    `variance` is by row and component: 0 for a row that holds exactly, and infinite for one that is left out.
    `slope` is the size of each row's largest derivative, and `free` marks the unknowns by vertex and component.
    """
    vertex_count = len(free)
    kept = slope[:, None] ** 2 >= scales.weight * variance
    kept[:vertex_count] = np.isfinite(variance[:vertex_count])
    kept_variance = np.where(kept, variance, 0)
    present = np.zeros((len(variance), 4), dtype=bool)
    present[:vertex_count, :2] = free
    present[:, 2:] = kept
    strictness = np.empty(present.shape)
    strictness[:, :2] = _SHARE_OF_ONE_ROW / scales.weight
    strictness[:, 2:] = 1 / np.maximum(scales.variance, scales.times_own * kept_variance)
    return System(present, kept_variance, strictness, np.where(kept, 0, 1 / variance))


@bare_kernel
def _right_side(rows: Lists, system: System, h: Array, residual: Array, multipliers: Array, side: Array) -> None:
    """Fill `side` with Hᵀλ for the unknowns and r − R·λ for the kept rows. A folded row's λ is W·r."""
    for row in range(u(len(residual))):
        for c in range(2):
            side[row, c] = 0
            side[row, 2 + c] = residual[row, c] - system.variance[row, c] * multipliers[row, c]
    for row in range(u(len(residual))):
        first = multipliers[row, 0] + system.weights[row, 0] * residual[row, 0]
        second = multipliers[row, 1] + system.weights[row, 1] * residual[row, 1]
        for entry in range(u(rows.starts[row]), u(rows.starts[row + u(1)])):
            side[rows.items[entry], 0] += h[entry, 0, 0] * first + h[entry, 1, 0] * second
            side[rows.items[entry], 1] += h[entry, 0, 1] * first + h[entry, 1, 1] * second


@bare_kernel
def _apply(present: Array, side: Array, multipliers: Array, change: Array) -> None:
    """Split the solution in `side` into the `change` of the unknowns and an update of the `multipliers`."""
    for row in range(len(side)):
        for c in range(2):
            if row < len(change):
                change[row, c] = side[row, c] if present[row, c] else 0
            if present[row, 2 + c]:
                multipliers[row, c] -= side[row, 2 + c]


class LeastSquares:
    """The factors of the augmented matrix for one Jacobian `h`. They also serve for states nearby.

    An object is whole once it exists, so an interrupt cannot leave a half-built one behind. `h` must not change while
    it is in use. `reusing` gives up an earlier one, whose memory this one takes over. Raises `SingularMatrix`.
    """

    def __init__(self, fronts: Fronts, system: System, h: Array, reusing: "LeastSquares | None" = None) -> None:
        self._fronts = fronts
        self._system = system
        self._h = h
        self._room: float = reusing._room if reusing else _FIRST_ROOM
        self._factors: Factors = reusing._factors if reusing else self._allocate()
        while (status := self._factorize()) == frontal_ldl.OUT_OF_ROOM:
            self._room *= 2
            self._factors = self._allocate()
        if status == frontal_ldl.SINGULAR:
            raise SingularMatrix("the rows do not determine the unknowns")

    def _allocate(self) -> Factors:
        has_multiplier = self._system.present[:, 2] | self._system.present[:, 3]
        return room_for(self._fronts, has_multiplier, self._room)

    def _factorize(self) -> int:
        self._factors.left[:] = self._system.present
        return frontal_ldl.factor(self._fronts, self._system, self._h, self._factors)

    def correction(self, h: Array, residual: Array, multipliers: Array) -> Array:
        """Return the change of the unknowns towards the least Σ residual²/variance, for the present Jacobian `h`.

        It updates `multipliers`, which begin at 0, and only reads the factors.
        """
        side = np.empty(self._system.present.shape)
        change = np.empty((len(self._fronts.own.items), 2))
        _right_side(self._fronts.rows, self._system, h, residual, multipliers, side)
        frontal_solve.solve(self._factors, side.reshape(-1))
        _apply(self._system.present, side, multipliers, change)
        return change

    def variances(self) -> tuple[Array, Array]:
        """Return the variances of the unknowns by vertex, and of the rows' estimates; 0 for an unknown that is fixed.

        It writes to the factors' work area, so it is not for factors that are shared between runs.
        """
        system = self._system
        diagonal = np.zeros(system.present.shape)
        of_folded_rows = np.zeros(system.weights.shape)
        frontal_solve.inverse_diagonal(self._fronts, self._h, self._factors, diagonal.reshape(-1), of_folded_rows)
        of_kept_rows = system.variance * (1 + system.variance * diagonal[:, 2:])
        of_unknowns = diagonal[: len(self._fronts.own.items), :2]
        return of_unknowns, np.where(system.present[:, 2:], of_kept_rows, of_folded_rows)
