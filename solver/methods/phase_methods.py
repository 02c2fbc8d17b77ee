"""The unbalanced flow's two methods: current injection on one factorization, and Newton where that stalls."""

import numpy as np

from gridsolve.solver.linalg.block_lu_3x3 import pattern_slots
from gridsolve.solver.linalg.factor import factorize
from gridsolve.solver.methods.phase_equations import POSITIVE, PhaseState
from gridsolve.solver.methods.phase_loads import consumer_slopes, take_leg_currents
from gridsolve.solver.model.table import Array

# Shares of the squared mismatch. An iteration that leaves more than the first is slow, and the next ones are mixed;
# current injection has stalled once `_PATIENCE` of them together leave more than the second.
_SLOW, _STALLED = 0.02, 0.1
_PATIENCE = 4
_MIXED_ITERATIONS = 4
_STEP_LENGTHS = (1, 1 / 2, 1 / 4, 1 / 8, 1 / 16, 1 / 32)


class CurrentInjection:
    """V ← V − Y⁻¹·R(V), with the factors of the network without its loads.

    Where that is slow, Anderson's mixing injects the blend of the last currents whose errors cancel best.
    """

    def __init__(self, state: PhaseState) -> None:
        self.state, self._refining = state, False
        self._norms: list[float] = []
        self._tried: list[tuple[Array, Array]] = []  # the currents injected, and those that the legs then drew

    def _mixed_currents(self) -> Array:
        injected, drawn = (np.array(each).view(float) for each in zip(*self._tried, strict=True))
        errors = drawn - injected
        changes = errors[:-1] - errors[-1]
        products = changes @ changes.T
        products += np.diag(1e-12 * products.diagonal() + 1e-300)  # the changes need not be independent
        weights = np.linalg.solve(products, -(changes @ errors[-1]))
        return (np.append(weights, 1 - weights.sum()) @ drawn).view(complex)

    def step(self, most: int) -> int:
        state, norms = self.state, self._norms
        currents = state.leg_currents
        if len(norms) > 2 and norms[-1] > _SLOW * norms[-2] and not self._refining:
            currents, change = self._mixed_currents(), np.zeros_like(state.v)
            take_leg_currents(state.equations.legs, currents - state.leg_currents, change)
            state.residual += state.in_free_directions(change)
        correction = state.equations.grid.factor.solve(state.residual)
        v = np.subtract(state.v, correction, out=correction)
        if self._refining:
            state.move_to(v)
        else:
            state.move_to_linear_solution(v, currents)
            self._tried = [*self._tried[1 - _MIXED_ITERATIONS :], (currents, state.leg_currents)]
            if state.mismatch.within_tolerance:
                state.confirm()
                self._refining = True  # if there is another step, rounding is what remains
                norms.clear()
        norms.append(state.mismatch.norm)
        if state.mismatch.within_tolerance or len(norms) < 2:
            return 1
        return norms[-1] < (_STALLED * norms[-1 - _PATIENCE] if len(norms) > _PATIENCE else norms[0])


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
    """S = (v₁·conj(r₁) − vᵀ·conj(y·v))/3 is the generators' power, and Re(conj(w)·dx) each part of its change."""
    control, pattern = state.equations.control, state.equations.grid.balanced.topology.pattern
    v, at_limit = state.v[control.node], ~np.isnan(control.q_pu)[:, None]
    v1 = np.outer(v @ POSITIVE.conj(), POSITIVE)
    r1 = np.outer(state.surplus[control.node] @ POSITIVE.conj(), POSITIVE)
    y_v, y_h_v = np.einsum("nab,nb->na", control.admittance, v), np.einsum("nba,nb->na", control.admittance.conj(), v)
    magnitude_slope = v1 / np.linalg.norm(v1, axis=1, keepdims=True) / np.sqrt(3)
    rows = np.array([_parts(POSITIVE), _parts(1j * POSITIVE)])

    def in_rows(first: Array, second: Array) -> Array:
        return rows.T @ np.stack([_parts(first), _parts(second)], axis=1)

    row_change = np.eye(6) - rows.T @ rows + in_rows(v1 / 3, -1j * v1 * at_limit / 3)
    slots = pattern_slots(pattern, control.node)
    blocks[slots] = np.repeat(row_change, np.diff(pattern.starts)[control.node], axis=0) @ blocks[slots]
    blocks[pattern.diagonal[control.node]] += in_rows(
        (r1 - y_v - y_h_v) / 3, np.where(at_limit, 1j * (r1 - y_v + y_h_v) / 3, magnitude_slope)
    )
    return blocks


def phase_jacobian(state: PhaseState) -> Array:
    e, grid = state.equations, state.equations.grid
    diagonal = grid.balanced.topology.pattern.diagonal
    linear, conjugate = grid.y.copy(), np.zeros(grid.y.shape, dtype=complex)
    slopes = consumer_slopes(e.legs, e.power_at(state.v), state.v)
    if e.curves is not None:
        e.curves.add_slopes(slopes, e.legs, e.power_mva, state.v)
    linear[diagonal] -= slopes[0]
    conjugate[diagonal] -= slopes[1]
    blocks = _as_real(grid.with_conditions(linear), grid.with_conditions(conjugate, conjugate_part=True))
    return _with_voltage_control(state, blocks) if len(e.control.node) else blocks


class PhaseNewton:
    """Damped, in rectangular form. From V = 0 its first step solves the network with every load as an impedance."""

    def __init__(self, state: PhaseState, from_nothing: bool = True) -> None:
        """`from_nothing` takes the first step whole, as the mismatch of a start that does not fit says nothing."""
        self.state, self._undamped = state, from_nothing

    def step(self, most: int) -> int:
        state = self.state
        origin, norm = state.v, state.mismatch.norm
        factor = factorize(state.equations.grid.balanced.topology.pattern, lambda: phase_jacobian(state))
        correction = factor.solve(state.residual.view(float)).view(complex)
        undamped, self._undamped = self._undamped, False
        for length in _STEP_LENGTHS:
            state.move_to(origin - length * correction)
            if state.mismatch.norm < norm or state.mismatch.within_tolerance or undamped:
                return 1
        state.move_to(origin)
        return 0
