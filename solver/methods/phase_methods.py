"""The unbalanced flow's two methods: current injection on one factorization, and Newton where that stalls."""

import numpy as np

from solver.linalg.factor import factorize
from solver.methods.phase_equations import POSITIVE, PhaseState, consumer_slopes
from solver.model.table import Array

# Current injection has stalled once an iteration leaves more than this share of the squared mismatch.
_STALLED = 0.4
_STEP_LENGTHS = (1, 1 / 2, 1 / 4, 1 / 8, 1 / 16, 1 / 32)


class CurrentInjection:
    """V ← V − Y⁻¹·R(V), with the factors of the network without its loads."""

    def __init__(self, state: PhaseState) -> None:
        self.state, self._steps, self._refining = state, 0, False

    def step(self, most: int) -> int:
        state, norm = self.state, self.state.mismatch.norm
        v = state.v - state.equations.grid.factor.solve(state.residual)
        self._steps += 1
        if self._refining:
            state.move_to(v)
        else:
            state.move_to_linear_solution(v)
            if state.mismatch.within_tolerance:
                state.evaluate()
                self._refining = True  # if there is another step, rounding is what remains, and only Y·V shows that
                return 1
        # The start need not fit the network, so the first iteration's gain says nothing.
        return state.mismatch.norm < _STALLED * norm or state.mismatch.within_tolerance or self._steps == 1


def _as_real(linear: Array, conjugate: Array) -> Array:
    """x ↦ A·x + B·conj(x) as a 6×6 matrix on the real and imaginary parts, which alternate."""
    real = np.empty((len(linear), 6, 6))
    plus, minus = linear + conjugate, linear - conjugate
    real[:, ::2, ::2], real[:, ::2, 1::2], real[:, 1::2, ::2], real[:, 1::2, 1::2] = (
        plus.real,
        -minus.imag,
        plus.imag,
        minus.real,
    )
    return real


def _parts(vectors: Array) -> Array:
    """Re(conj(w)·x) is the dot product of the parts of w and x."""
    return np.ascontiguousarray(vectors).view(float)


def _with_voltage_control(state: PhaseState, blocks: Array) -> Array:
    control, pattern = state.equations.control, state.equations.grid.balanced.topology.pattern
    v = state.v[control.node]
    v1 = np.outer(v @ POSITIVE.conj(), POSITIVE)
    r1 = np.outer(state.surplus[control.node] @ POSITIVE.conj(), POSITIVE)
    for_power, for_magnitude = _parts(POSITIVE), _parts(1j * POSITIVE)
    others = np.eye(6) - np.outer(for_power, for_power) - np.outer(for_magnitude, for_magnitude)
    row_change = others + for_power[:, None] * _parts(v1)[:, None, :] / 3
    index = np.full(pattern.size, -1)
    index[control.node] = np.arange(len(control.node))
    of_slot = index[pattern.rows]
    blocks[of_slot >= 0] = row_change[of_slot[of_slot >= 0]] @ blocks[of_slot >= 0]
    power_slope = _parts(r1 - 2 * np.einsum("nab,nb->na", control.conductance, v)) / 3
    magnitude_slope = _parts(v1 / np.linalg.norm(v1, axis=1, keepdims=True)) / np.sqrt(3)
    blocks[pattern.diagonal[control.node]] += (
        for_power[:, None] * power_slope[:, None, :] + for_magnitude[:, None] * magnitude_slope[:, None, :]
    )
    return blocks


def phase_jacobian(state: PhaseState) -> Array:
    e, grid = state.equations, state.equations.grid
    diagonal = grid.balanced.topology.pattern.diagonal
    linear, conjugate = grid.y.copy(), np.zeros_like(grid.y)
    slopes = consumer_slopes(e.consumers, e.power_mva, e.floor_pu, state.v)
    linear[diagonal] -= slopes[0]
    conjugate[diagonal] -= slopes[1]
    blocks = _as_real(grid.with_conditions(linear), grid.with_conditions(conjugate, conjugate_part=True))
    return _with_voltage_control(state, blocks) if len(e.control.node) else blocks


class PhaseNewton:
    """Damped, in rectangular form. From V = 0 its first step solves the network with every load as an impedance."""

    def __init__(self, state: PhaseState) -> None:
        self.state, self._steps = state, 0

    def step(self, most: int) -> int:
        state = self.state
        origin, norm = state.v, state.mismatch.norm
        factor = factorize(state.equations.grid.balanced.topology.pattern, lambda: phase_jacobian(state))
        correction = factor.solve(state.residual.view(float)).view(complex)
        self._steps += 1
        for length in _STEP_LENGTHS:
            state.move_to(origin - length * correction)
            if state.mismatch.norm < norm or state.mismatch.within_tolerance or self._steps == 1:
                return 1
        state.move_to(origin)
        return 0
