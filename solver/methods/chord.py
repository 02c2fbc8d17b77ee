"""Newton's method on old factors, which are renewed only when they stop paying. For a start near the solution."""

import numpy as np

from gridsolve.solver.linalg import block_lu_2x2
from gridsolve.solver.linalg.factor import BlockFactor
from gridsolve.solver.linalg.jit import kernel
from gridsolve.solver.linalg.pattern import Pattern
from gridsolve.solver.methods.equations import BalancedState, evaluate, moved
from gridsolve.solver.methods.iteration import Mismatch
from gridsolve.solver.methods.newton import jacobian
from gridsolve.solver.model.table import Array

# Factors are kept while each step with them cuts the sum of squared mismatches to this share.
_WORTH_KEEPING = 0.02


@kernel
def chord_steps(
    pattern: Pattern, lu: Array, given: tuple, v: Array, power: Array, residual: Array, norm: float, most: int
) -> tuple[Array, tuple[float, int, float, bool], int, bool]:
    """Returns the voltages, their mismatch, the number of steps, and whether the factors still pay."""
    taken = 0
    while True:
        block_lu_2x2.solve(pattern, lu, residual.view(np.float64))
        v = moved(v, residual, -1.0)
        mismatch = evaluate(given, v, power, residual)
        taken, paying, norm = taken + 1, mismatch[2] < _WORTH_KEEPING * norm, mismatch[2]
        if mismatch[3] or not paying or taken >= most:
            return v, mismatch, taken, paying


class Chord:
    """It stalls where even new factors do not help, or a pivot vanishes; plain Newton can then take over."""

    def __init__(self, state: BalancedState, factor: BlockFactor | None = None) -> None:
        self.state, self.factor = state, factor

    def step(self, most: int) -> int:
        state, pattern, norm = self.state, self.state.equations.pattern, self.state.mismatch.norm
        factor, is_new = self.factor or BlockFactor(pattern, jacobian(state)), self.factor is None
        if not factor.ok:
            return 0
        state.v, mismatch, taken, paying = chord_steps(
            pattern, factor.lu, state.given, state.v, state.power, state.residual, norm, most
        )
        state.mismatch, self.factor = Mismatch(*mismatch), factor if paying else None
        return taken if state.mismatch.norm < norm or state.mismatch.within_tolerance or not is_new else 0
