"""The unbalanced flow's two methods: current injection on one factorization, and Newton where that stalls."""

import numpy as np

from gridsolve.solver.linalg.block_lu import invert
from gridsolve.solver.linalg.conductor_lu import pattern_slots
from gridsolve.solver.linalg.factor import factorize
from gridsolve.solver.linalg.jit import kernel
from gridsolve.solver.methods.phase_equations import PhaseState, positive_direction
from gridsolve.solver.methods.phase_inverters import add_inverter_slopes
from gridsolve.solver.methods.phase_loads import consumer_slopes, take_leg_currents
from gridsolve.solver.model.table import Array

# An iteration that leaves more than this share of the squared mismatch is slow, and the next ones are mixed.
SLOW = 0.02
# Current injection has stalled once `_PATIENCE` iterations together leave more than this share.
_STALLED = 0.1
_PATIENCE = 4
MIXED_ITERATIONS = 4
_NEWTON_STEP_LENGTHS = (1, 1 / 2, 1 / 4, 1 / 8, 1 / 16, 1 / 32)


@kernel
def mixed_currents(injected: Array, drawn: Array, last: int) -> Array:
    """Return Anderson's blend of the currents that the legs drew, by iteration and leg, whose errors cancel best.

    `last` is the place of the latest iteration. The weights solve the normal equations of the errors' differences.
    """
    count, legs = drawn.shape
    products = np.zeros((count, count))
    right_side = np.zeros(count)
    changes = np.empty(count, np.complex128)
    for leg in range(legs):
        error = drawn[last, leg] - injected[last, leg]
        for i in range(count):
            changes[i] = drawn[i, leg] - injected[i, leg] - error
            right_side[i] -= (changes[i] * error.conjugate()).real
            for j in range(i + 1):
                products[i, j] += (changes[i] * changes[j].conjugate()).real
    for i in range(count):
        products[i, i] += 1e-12 * products[i, i] + 1e-300  # the changes need not be independent
        for j in range(i):
            products[j, i] = products[i, j]
    invert(products.reshape(-1), 0, count, np.empty((count, 2 * count)))
    mixed = drawn[last].copy()
    for i in range(count):
        weight = 0.0
        for j in range(count):
            weight += products[i, j] * right_side[j]
        for leg in range(legs):
            mixed[leg] += weight * (drawn[i, leg] - drawn[last, leg])
    return mixed


class CurrentInjection:
    """The iteration V ← V − Y⁻¹·R(V), with the factors of the network without its loads.

    Where that is slow, Anderson's mixing injects the blend of the last currents whose errors cancel best.
    """

    def __init__(self, state: PhaseState) -> None:
        self.state = state
        self._refining = False  # the currents have settled, and only rounding remains
        self._norms: list[float] = []
        self._tried: list[tuple[Array, Array]] = []  # the currents injected, and those that the legs then drew

    def _is_progressing(self) -> bool:
        norms = self._norms
        if self.state.mismatch.within_tolerance or len(norms) < 2:
            return True
        if len(norms) > _PATIENCE:
            return norms[-1] < _STALLED * norms[-1 - _PATIENCE]
        return norms[-1] < norms[0]

    def step(self, most: int) -> int:
        state = self.state
        norms = self._norms
        currents = state.leg_currents
        if len(norms) > 2 and norms[-1] > SLOW * norms[-2] and not self._refining:
            injected, drawn = (np.array(each) for each in zip(*self._tried, strict=True))
            currents = mixed_currents(injected, drawn, len(drawn) - 1)
            change = np.zeros_like(state.v)
            take_leg_currents(state.equations.legs, currents - state.leg_currents, change)
            state.residual += state.in_free_directions(change)
        correction = state.equations.grid.factor.solve(state.residual)
        v = np.subtract(state.v, correction, out=correction)
        if self._refining:
            state.move_to(v)
        else:
            state.move_to_linear_solution(v, currents)
            self._tried = [*self._tried[1 - MIXED_ITERATIONS :], (currents, state.leg_currents)]
            if state.mismatch.within_tolerance:
                state.confirm()
                self._refining = True
                norms.clear()
        norms.append(state.mismatch.norm)
        return 1 if self._is_progressing() else 0


def as_real(linear: Array, conjugate: Array) -> Array:
    """Write x ↦ A·x + B·conj(x) as a real matrix on the real and imaginary parts, which alternate."""
    count, rows, columns = linear.shape
    real = np.empty((count, 2 * rows, 2 * columns))
    plus = linear + conjugate
    minus = linear - conjugate
    real[:, ::2, ::2] = plus.real
    real[:, ::2, 1::2] = -minus.imag
    real[:, 1::2, ::2] = plus.imag
    real[:, 1::2, 1::2] = minus.real
    return real


def _parts(vectors: Array) -> Array:
    """Return the real and imaginary parts in turn. Re(conj(w)·x) is the dot product of those of w and x."""
    return np.ascontiguousarray(vectors).view(float)


def _with_voltage_control(state: PhaseState, blocks: Array) -> Array:
    """Put the PV nodes' own equations into the rows of their positive sequence.

    S = (v₁·conj(r₁) − vᵀ·conj(y·v))/3 is the generators' power, and Re(conj(w)·dx) each part of its change.
    """
    control = state.equations.control
    pattern = state.equations.grid.pattern
    v = state.v[control.node]
    positive = positive_direction(v.shape[1])
    at_limit = ~np.isnan(control.q_pu)[:, None]
    v1 = np.outer(v @ positive.conj(), positive)
    r1 = np.outer(state.surplus[control.node] @ positive.conj(), positive)
    y_v = np.einsum("nab,nb->na", control.admittance, v)
    y_h_v = np.einsum("nba,nb->na", control.admittance.conj(), v)
    magnitude_slope = v1 / np.linalg.norm(v1, axis=1, keepdims=True) / np.sqrt(3)
    rows = np.array([_parts(positive), _parts(1j * positive)])

    def in_rows(first: Array, second: Array) -> Array:
        return rows.T @ np.stack([_parts(first), _parts(second)], axis=1)

    row_change = np.eye(rows.shape[1]) - rows.T @ rows + in_rows(v1 / 3, -1j * v1 * at_limit / 3)
    slots = pattern_slots(pattern, control.node)
    blocks[slots] = np.repeat(row_change, np.diff(pattern.starts)[control.node], axis=0) @ blocks[slots]
    second_slope = np.where(at_limit, 1j * (r1 - y_v + y_h_v) / 3, magnitude_slope)
    blocks[pattern.diagonal[control.node]] += in_rows((r1 - y_v - y_h_v) / 3, second_slope)
    return blocks


def phase_jacobian(state: PhaseState) -> Array:
    """Return the derivative of the residual by the voltages' real and imaginary parts, by slot."""
    equations = state.equations
    grid = equations.grid
    slopes = consumer_slopes(equations.legs, equations.power_at(state.v), state.v)
    if equations.inverters is not None:
        add_inverter_slopes(equations.inverters, slopes, equations.legs, equations.power_mva, state.v)
    linear = grid.y.copy()
    conjugate = np.zeros(grid.y.shape, dtype=complex)
    linear[grid.pattern.diagonal] -= slopes[0]
    conjugate[grid.pattern.diagonal] -= slopes[1]
    slots = np.arange(len(linear))
    blocks = as_real(grid.with_conditions(linear, slots), grid.with_conditions(conjugate, slots, on_diagonal=False))
    return _with_voltage_control(state, blocks) if len(equations.control.node) else blocks


class PhaseNewton:
    """Newton's method, damped and in rectangular form.

    From V = 0 its first iteration solves the network with every load as an impedance.
    """

    def __init__(self, state: PhaseState, from_nothing: bool = True) -> None:
        """`from_nothing` leaves the first iteration undamped, as the mismatch of such a start says nothing."""
        self.state = state
        self._undamped = from_nothing

    def step(self, most: int) -> int:
        state = self.state
        origin = state.v
        norm = state.mismatch.norm
        factor = factorize(state.equations.grid.pattern, lambda: phase_jacobian(state))
        correction = factor.solve(state.residual.view(float)).view(complex)
        undamped = self._undamped
        self._undamped = False
        for length in _NEWTON_STEP_LENGTHS:
            state.move_to(origin - length * correction)
            if state.mismatch.norm < norm or state.mismatch.within_tolerance or undamped:
                return 1
        state.move_to(origin)
        return 0
