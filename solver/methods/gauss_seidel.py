"""Gauss-Seidel: node after node, each using the voltages just found.

    V_i ← V_i + α·(conj(S_i/V_i) − Σ_k Y_ik·V_k) / Y_ii

At a PV node Q_i is first taken from the present voltages, and |V_i| is put back afterwards.
"""

import math

import numpy as np

from gridsolve.solver.linalg.jit import abs_squared, kernel
from gridsolve.solver.linalg.pattern import Pattern
from gridsolve.solver.methods.equations import BalancedState
from gridsolve.solver.model.table import Array

# Sweeps follow each other without a pause for about this many entries of Y, some milliseconds' worth.
_ENTRIES_PER_STEP = 1_000_000


@kernel
def _sweeps(
    pattern: Pattern, y: Array, s: Array, unknowns: Array, order: Array, gain: Array, v: Array, most: int, enough: float
) -> int:
    """Sweep over the nodes several times, and stop early once a sweep meets no mismatch above `enough`."""
    starts, columns, _ = pattern
    for sweep in range(most):
        largest = 0.0
        for i in order:
            current = 0j
            for slot in range(np.uint64(starts[i]), np.uint64(starts[i + 1])):
                current += y[slot] * v[columns[slot]]
            vm_squared = abs_squared(v[i])
            lacking = s[i, 0] + math.sqrt(vm_squared) * s[i, 1] + vm_squared * s[i, 2] - v[i] * current.conjugate()
            if unknowns[i] == 1:
                lacking = complex(lacking.real, 0.0)
            largest = max(largest, abs(lacking.real), abs(lacking.imag))
            moved = v[i] + lacking.conjugate() * (gain[i] * v[i] * (1 / vm_squared))
            v[i] = moved * math.sqrt(vm_squared / abs_squared(moved)) if unknowns[i] == 1 else moved
        if not largest > enough:
            return sweep + 1
    return most


class GaussSeidel:
    """This is the Gauss-Seidel method, with an acceleration factor."""

    def __init__(self, state: BalancedState, order: Array, acceleration: float) -> None:
        e = state.equations
        self.state, self._order = state, order[e.unknowns[order] > 0].astype(np.uint32)
        self._gain = acceleration / e.y[e.pattern.diagonal]

    def step(self, most: int) -> int:
        state, e = self.state, self.state.equations
        # A sweep meets each mismatch at its peak, so the state may be within the tolerance a little earlier.
        most, enough = min(most, 1 + _ENTRIES_PER_STEP // len(e.y)), 5 * e.tolerance_pu
        taken = _sweeps(e.pattern, e.y, e.schedule, e.unknowns, self._order, self._gain, state.v, most, enough)
        state.evaluate()
        return taken
