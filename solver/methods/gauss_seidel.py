"""Gauss-Seidel: node after node, each using the voltages just found.

    V_i ← V_i + α·(conj(S_i/V_i) − Σ_k Y_ik·V_k) / Y_ii

At a PV node Q_i is first taken from the present voltages, and |V_i| is put back afterwards.
"""

from solver.linalg.jit import kernel
from solver.linalg.pattern import Pattern
from solver.methods.equations import BalancedState
from solver.model.table import Array


@kernel
def _sweep(pattern: Pattern, y: Array, s: Array, unknowns: Array, order: Array, acceleration: float, v: Array) -> None:
    starts, columns, diagonal = pattern
    for i in order:
        if unknowns[i] == 0 or v[i] == 0 or y[diagonal[i]] == 0:
            continue
        current = 0j
        for slot in range(starts[i], starts[i + 1]):
            current += y[slot] * v[columns[slot]]
        vm_squared = v[i].real ** 2 + v[i].imag ** 2
        power = s[i, 0] + vm_squared**0.5 * s[i, 1] + vm_squared * s[i, 2]
        if unknowns[i] == 1:
            power = complex(power.real, (v[i] * current.conjugate()).imag)
        v[i] += acceleration * (power.conjugate() * v[i] * (1 / vm_squared) - current) / y[diagonal[i]]
        if unknowns[i] == 1:
            v[i] *= (vm_squared / (v[i].real ** 2 + v[i].imag ** 2)) ** 0.5


class GaussSeidel:
    def __init__(self, state: BalancedState, order: Array, acceleration: float) -> None:
        self.state, self._order, self._acceleration = state, order, float(acceleration)

    def step(self) -> bool:
        e = self.state.equations
        _sweep(e.pattern, e.y, e.schedule, e.unknowns, self._order, self._acceleration, self.state.v)
        self.state.evaluate()
        return True
