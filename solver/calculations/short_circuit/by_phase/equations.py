"""A fault on a bus's Thevenin matrix.

The rows of C are the fault's paths: each gives the voltage across one Z_f from the bus's voltages x. With i the
currents in the paths,

    x = x₀ − Z·Cᵀ·i + N·α,    C·x = Z_f·i,    (C·N)ᴴ·i = 0.

N holds the patterns in which the bus's voltages can float. No current can flow that would need a path through them;
instead they shift, by α, until the fault has no voltage across it.
"""

from typing import NamedTuple

import numpy as np

from gridsolve.solver.calculations.short_circuit.by_phase.circuit import factor_of
from gridsolve.solver.grid.phases import PhaseGrid
from gridsolve.solver.model.table import Array
from gridsolve.solver.model.tables.lines import NEUTRAL

# The phases that each kind of fault is tried on, in the order in which equal trials are preferred.
TRIALS = {
    "three_phase": ("abc",),
    "two_phase": ("bc", "ac", "ab"),
    "two_phase_earth": ("bc", "ac", "ab"),
    "single_phase": ("a", "b", "c"),
}
# The floating patterns are about 1 in size, so less than this across a path is rounding.
_FLOATS_ABOVE = 1e-6


class Thevenin(NamedTuple):
    """The network as some buses see it."""

    z: Array  # by bus, conductor and conductor
    patterns: Array  # N, by bus, conductor and pattern

    @classmethod
    def at(cls, grid: PhaseGrid, nodes: Array) -> "Thevenin":
        z = factor_of(grid).inverse_diagonal(nodes)
        # At a node with a condition, only the currents in its free directions enter the equations.
        place = grid.conditions.of_slot[grid.pattern.diagonal[nodes]]
        fixed = place >= 0
        z[fixed] -= z[fixed] @ grid.conditions.projectors[place[fixed]]
        z[grid.neutrals.solid[nodes], NEUTRAL:, NEUTRAL:] = 0
        return cls(z, grid.floating.patterns[nodes])

    def only(self, rows: Array) -> "Thevenin":
        return Thevenin(self.z[rows], self.patterns[rows])


class FaultState(NamedTuple):
    """What some faults do at their own buses."""

    current: Array  # into the fault, by bus and conductor
    x: Array  # the bus's voltages
    z_loop: Array  # of the first path, without Z_f; NaN where it has no return


def fault_paths(kind: str, phases: str, to_earth: bool, width: int) -> Array:
    """Return C, by path and conductor."""
    paths = np.eye(width)[["abc".index(phase) for phase in phases]]
    if kind == "two_phase":
        return paths[:1] - paths[1:]
    if to_earth:
        paths[:, NEUTRAL:] = 1
    return paths


def _solved(matrices: Array, right_sides: Array) -> Array:
    if matrices.shape[1] == 1:
        return right_sides / matrices[:, 0]
    return np.linalg.solve(matrices, right_sides[..., None])[..., 0]


def fault_state(thevenin: Thevenin, x_before: Array, paths: Array, z_fault: Array) -> FaultState:
    """Solve one fault at each of some buses."""
    unit = np.eye(len(paths))
    z_paths = np.tensordot(thevenin.z, paths, (2, 1))
    network_loops = np.einsum("pa,naq->npq", paths, z_paths)
    loops = network_loops + z_fault[:, None, None] * unit
    driving = x_before @ paths.T
    across = np.einsum("pa,nak->npk", paths, thevenin.patterns)
    floats = np.flatnonzero((abs(across) > _FLOATS_ABOVE).any(axis=(1, 2)))
    shift_for = np.linalg.pinv(across[floats], rcond=_FLOATS_ABOVE)
    blocked = across[floats] @ shift_for  # the projector onto the currents that cannot flow
    free = unit - blocked
    free[abs(free) < 1e-12] = 0
    loops[floats] = free @ loops[floats] @ free + blocked
    driving[floats] = np.einsum("npq,nq->np", free, driving[floats])
    i = _solved(loops, driving)
    x = x_before - np.einsum("nap,np->na", z_paths, i)
    left_across = z_fault[floats, None] * i[floats] - x[floats] @ paths.T
    x[floats] += np.einsum("nak,nkp,np->na", thevenin.patterns[floats], shift_for, left_across)
    z_loop = network_loops[:, 0, 0]
    z_loop[floats] = complex(np.nan, np.nan)
    return FaultState(i @ paths, x, z_loop)
