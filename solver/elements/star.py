"""The one equivalent circuit of every element that runs between buses.

    terminal i ── ideal turns_i : 1 ──┬── z_i ──┬── star point
                                    y_end_i   y_star

A line is two arms with its charging at the ends, a transformer a T or a three-armed star.
"""

from dataclasses import dataclass, replace
from enum import IntEnum
from itertools import combinations

import numpy as np

from gridsolve.solver.model.table import Array

# On 100 MVA. Under this an impedance joins its buses: the flow through it would drown in rounding.
_NEGLIGIBLE_PU = 1e-9


class Sequence(IntEnum):
    ZERO = 0
    POSITIVE = 1
    NEGATIVE = 2


class Arm(IntEnum):
    """Where the outer end of an arm leads. Only the zero sequence has any but the first."""

    TERMINAL = 0
    EARTH = 1  # a delta winding
    OPEN = 2  # an unearthed star, or a zigzag


def negligible(z_pu: Array, base_mva: float) -> Array:
    return abs(z_pu) * 100 / base_mva < _NEGLIGIBLE_PU


def at_least_tiny(z_pu: Array, base_mva: float) -> Array:
    return np.where(negligible(z_pu, base_mva), 1j * _NEGLIGIBLE_PU * base_mva / 100, z_pu)


@dataclass(frozen=True)
class Ports:
    """Elements as seen from their terminals: I = y·V, in per unit of each bus."""

    y: Array  # element, terminal, terminal
    turns: Array  # the terminals' voltages at no load
    linked: Array  # the terminals between which current passes
    earthed: Array  # the terminals that have a path to earth through the element


@dataclass(frozen=True)
class Star:
    """The circuits of one table's elements. Arrays run over element and terminal, and are in per unit."""

    z: Array
    y_star: Array
    y_end: Array
    turns: Array
    closed: Array
    joined: Array  # no series impedance: the buses are one node, and only the shunts count
    arm: Array | None = None
    y_earthing: Array | None = None  # a ZN winding's own path to earth
    z_neutral: Array | None = None  # three times the neutral's impedance, on the bus side of the turns
    shared_neutral: Array | None = None  # an autotransformer's first bus's kV over its second's, else 0

    def without_shunts(self) -> "Star":
        return replace(self, y_star=np.zeros_like(self.y_star), y_end=np.zeros_like(self.y_end))

    def ports(self) -> Ports:
        """Reduce each circuit to the admittance matrix between its terminals."""
        arm = np.zeros(self.z.shape, dtype=int) if self.arm is None else self.arm
        y_end = self.y_end if self.y_earthing is None else self.y_end + self.y_earthing
        live = self.closed & (arm == Arm.TERMINAL)
        # Each arm's admittance is q/p, so that it may be infinite or zero. An open end hangs on its shunt.
        hanging = ~self.closed & (arm == Arm.TERMINAL)
        q = np.where(hanging, y_end, arm != Arm.OPEN)
        p = np.where(hanging, 1 + self.z * y_end, np.where(arm == Arm.OPEN, 1, self.z))
        y = _eliminate_star_point(p, q, self.y_star) * (live[:, :, None] & live[:, None, :])
        y[self.joined] = 0
        every = np.arange(self.z.shape[1])
        y[:, every, every] += y_end * self.closed
        y /= self.turns.conj()[:, :, None] * self.turns[:, None, :]
        through_star = (self.y_star != 0) | ((q != 0) & ~live).any(axis=1)
        earthed = (live & through_star[:, None]) | (self.closed & (y_end != 0))
        linked = live & ~self.joined[:, None] & (live.sum(axis=1) > 1)[:, None]
        ports = Ports(y, self.turns, linked, earthed)
        return ports if self.z_neutral is None else self._with_neutrals(ports)

    def _with_neutrals(self, ports: Ports) -> Ports:
        """Add the neutrals' earthing impedances.

        An impedance z in the return path c of some terminals turns Y into Y − Yc·cᵀY / (cᵀYc + 1/z).
        """
        assert self.z_neutral is not None and self.shared_neutral is not None
        y = ports.y
        turns = ports.turns.copy()
        linked = ports.linked
        earthed = ports.earthed
        for side in range(y.shape[1]):
            rows = np.flatnonzero(self.z_neutral[:, side])
            if len(rows) == 0:
                continue
            c = np.zeros((len(rows), y.shape[1]))
            c[:, side] = 1
            if side == 0:
                c[:, 1] += self.shared_neutral[rows]
            yc = np.einsum("eij,ej->ei", y[rows], c)
            cy = np.einsum("ei,eij->ej", c, y[rows])
            z = self.z_neutral[rows, side]
            loop = (cy * c).sum(axis=1) + np.where(np.isinf(z), 0, 1 / z)
            y[rows] -= yc[:, :, None] * cy[:, None, :] / np.where(loop == 0, 1, loop)[:, None, None]
        # An unearthed autotransformer passes the same amperes from side to side, if its core lets them flow.
        floating = np.isinf(self.z_neutral[:, 0])
        passes = earthed[floating, 0] & earthed[floating, 1]
        linked[floating, :2] = passes[:, None]
        earthed[floating, :2] = False
        turns[floating, 0] = 1
        turns[floating, 1] = self.shared_neutral[floating]
        y[floating.nonzero()[0][~passes]] = 0
        return Ports(y, turns, linked, earthed)


def _eliminate_star_point(p: Array, q: Array, y_star: Array) -> Array:
    """Return the admittances between the outer ends of the arms.

    Y_ij = δ_ij·y_i − y_i·y_j / (y_star + Σy) with y = q/p. It is multiplied out so that no p divides.
    """
    count, arms = p.shape

    def p_without(*left_out: int) -> Array | float:
        kept = [p[:, i] for i in range(arms) if i not in left_out]
        return np.prod(kept, axis=0) if kept else 1.0

    y = np.zeros((count, arms, arms), dtype=complex)
    to_earth = [q[:, i] * p_without(i) for i in range(arms)]
    for i in range(arms):
        y[:, i, i] = y_star * to_earth[i]
    for i, j in combinations(range(arms), 2):
        across = q[:, i] * q[:, j] * p_without(i, j)
        y[:, i, j] = y[:, j, i] = -across
        y[:, i, i] += across
        y[:, j, j] += across
    total = y_star * p_without() + sum(to_earth)
    return y / np.where(total == 0, 1, total)[:, None, None]


def pi_section(z: Array, y: Array, turns: Array, closed: Array, joined: Array) -> Star:
    """Build pi sections with the series impedance `z`, half of `y` at each end, and `turns` at the from end."""
    zeros = np.zeros(len(z), dtype=complex)
    arms = np.stack([z, zeros], axis=1)
    ends = np.stack([y / 2, y / 2], axis=1).astype(complex)
    return Star(arms, zeros, ends, np.stack([turns, zeros + 1], axis=1), closed, joined & closed.all(axis=1))


def series_or_join(z: Array, z_positive: Array, base_mva: float) -> tuple[Array, Array]:
    """Return the series impedance, and mark the elements that join their buses because they have none.

    A missing zero-sequence impedance is refused wherever it would matter. Elsewhere any value serves.
    """
    joined = negligible(z_positive, base_mva)
    return np.where(joined, 0, np.where(np.isnan(z), z_positive, z)), joined
