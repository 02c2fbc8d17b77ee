"""The chord method: Newton's method on old factors, for a start near the solution."""

import numpy as np

from gridsolve.solver.linalg import block_lu_2x2
from gridsolve.solver.linalg.factor import BlockFactor
from gridsolve.solver.linalg.jit import kernel
from gridsolve.solver.linalg.pattern import Pattern
from gridsolve.solver.methods.equations import BalancedState, KernelEquations, evaluate, moved
from gridsolve.solver.methods.iteration import Mismatch
from gridsolve.solver.methods.newton import jacobian
from gridsolve.solver.model.table import Array

# Factors are kept while each step with them cuts the sum of squared mismatches to this share.
_WORTH_KEEPING = 0.02


@kernel
def chord_steps(
    pattern: Pattern,
    lu: Array,
    equations: KernelEquations,
    v: Array,
    power: Array,
    residual: Array,
    norm: float,
    most: int,
) -> tuple[Array, tuple[float, int, float, bool], int, bool]:
    """Iterate on the same factors for as long as that pays.

    Return the voltages, their mismatch, the number of iterations, and whether the factors still pay.
    """
    taken = 0
    while True:
        block_lu_2x2.solve(pattern, lu, residual.view(np.float64))
        v = moved(v, residual, -1.0)
        mismatch = evaluate(equations, v, power, residual)
        _, _, new_norm, is_solved = mismatch
        paying = new_norm < _WORTH_KEEPING * norm
        norm = new_norm
        taken += 1
        if is_solved or not paying or taken >= most:
            return v, mismatch, taken, paying


class Chord:
    """The chord method renews its factors only when they stop paying.

    It stalls where even new factors do not help, and plain Newton can then take over.
    """

    def __init__(self, state: BalancedState, factor: BlockFactor | None = None) -> None:
        self.state, self.factor = state, factor

    def step(self, most: int) -> int:
        state, pattern, norm = self.state, self.state.equations.pattern, self.state.mismatch.norm
        factor, is_new = self.factor or BlockFactor(pattern, jacobian(state)), self.factor is None
        if not factor.ok:
            return 0
        state.v, mismatch, taken, paying = chord_steps(
            pattern, factor.lu, state.for_kernels, state.v, state.power, state.residual, norm, most
        )
        state.mismatch, self.factor = Mismatch(*mismatch), factor if paying else None
        return taken if state.mismatch.norm < norm or state.mismatch.within_tolerance or not is_new else 0
