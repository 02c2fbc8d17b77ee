"""Stott and Alsaç's fast decoupled method (XB): two constant matrices, each factored once.

B′·Δθ = ΔP/|V|,  then from the new angles  B″·Δ|V| = ΔQ/|V|
"""

from functools import cached_property

import numpy as np

from gridsolve.solver.linalg.factor import Factor, factorize_free
from gridsolve.solver.methods.equations import BalancedState
from gridsolve.solver.model.table import Array


class FastDecoupled:
    """This is the fast decoupled method. One iteration corrects the angles, and then the magnitudes."""

    def __init__(self, state: BalancedState, b_prime: Array, b_double_prime: Array) -> None:
        self.state, self._matrices = state, (b_prime, b_double_prime)

    @cached_property
    def _factors(self) -> list[Factor]:
        e = self.state.equations
        return [factorize_free(e.pattern, matrix, e.unknowns > half) for half, matrix in enumerate(self._matrices)]

    def step(self, most: int) -> int:
        state, (for_angles, for_magnitudes) = self.state, self._factors
        vm = np.where(state.v == 0, 1, abs(state.v))
        state.move(state.v, for_angles.solve(state.residual.real / vm) + 0j, 1.0)
        state.move(state.v, 1j * for_magnitudes.solve(state.residual.imag / vm) / vm, 1.0)
        return 1
