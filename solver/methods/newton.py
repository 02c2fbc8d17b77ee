"""Newton-Raphson in polar form.

With t_ik = V_i·conj(Y_ik·V_k) and S_i = Σ_k t_ik, the Jacobian for the unknowns θ and ln|V| is

    ∂f_i/∂θ_k = −j·t_ik + δ_ik·j·S_i        ∂f_i/∂ln|V_k| = t_ik + δ_ik·(S_i − s₁|V_i| − 2s₂|V_i|²)

Every node keeps a 2×2 block, with the identity for what it holds, so a change of type changes no pattern.
"""

import numpy as np

from solver.linalg.factor import Factor, factorize
from solver.linalg.jit import kernel
from solver.linalg.pattern import Pattern, add_at
from solver.methods.equations import BalancedState, Pool
from solver.model.table import Array

_HALVINGS = 7
# Near the corner of a steep curve, only a very short step gets on.
_HALVINGS_AT_CORNERS = 30


@kernel
def fill_jacobian(
    pattern: Pattern, given: tuple, v: Array, power: Array, cross: float, rows: Array, values: Array
) -> None:
    y, s, unknowns = given[:3]
    starts, columns, diagonal = pattern
    blocks = values.reshape((-1, 4))
    for i in rows:
        has_p, has_q = 1.0 * (unknowns[i] > 0), 1.0 * (unknowns[i] > 1)
        for slot in range(np.uint64(starts[i]), np.uint64(starts[i + 1])):
            k = columns[slot]
            t = v[i] * (y[slot] * v[k]).conjugate()
            by_angle, by_size = 1.0 * (unknowns[k] > 0), 1.0 * (unknowns[k] > 1)
            blocks[slot, 0], blocks[slot, 1] = t.imag * (has_p * by_angle), t.real * (has_p * cross * by_size)
            blocks[slot, 2], blocks[slot, 3] = -t.real * (has_q * cross * by_angle), t.imag * (has_q * by_size)
        own = power[i]
        if s[i, 1] != 0 or s[i, 2] != 0:
            vm = abs(v[i])
            own -= vm * (s[i, 1] + 2 * vm * s[i, 2])
        slot = diagonal[i]
        blocks[slot, 0] += -power[i].imag * has_p + (1 - has_p)
        blocks[slot, 1] += own.real * has_q * cross
        blocks[slot, 2] += power[i].real * has_q * cross
        blocks[slot, 3] += own.imag * has_q + (1 - has_q)


def jacobian(state: BalancedState, decoupled: bool = False) -> Array:
    """[[∂P/∂θ, ∂P/∂ln|V|], [∂Q/∂θ, ∂Q/∂ln|V|]] by slot; `decoupled` leaves the off-diagonal two out."""
    pattern, blocks = state.equations.pattern, np.empty((len(state.equations.y), 2, 2))
    fill_jacobian(
        pattern, state.given, state.v, state.power, 0.0 if decoupled else 1.0, pattern.every_row, blocks.ravel()
    )
    for slots, values in (each.q_by_size for each in state.responses if each.q_by_size):
        rows = np.searchsorted(pattern.starts, slots, side="right") - 1
        free = (state.equations.unknowns[rows] > 1) & (state.equations.unknowns[pattern.columns[slots]] > 1)
        add_at(blocks.reshape(-1), 4 * slots + 3, values * free)
    return blocks


def factored_jacobian(state: BalancedState, decoupled: bool = False) -> Factor:
    return factorize(state.equations.pattern, lambda: jacobian(state, decoupled))


def _reference_power_change(state: BalancedState, references: Array, change: Array) -> Array:
    """ΔP at slack nodes, whose rows the Jacobian lacks, for a change Δθ + jΔln|V| of the others."""
    starts, columns, _ = state.equations.pattern
    first, counts = starts[references].astype(np.int64), (starts[references + 1] - starts[references]).astype(np.int64)
    offsets = np.cumsum(counts) - counts
    slots = np.arange(counts.sum()) + np.repeat(first - offsets, counts)
    t = np.repeat(state.v[references], counts) * (state.equations.y[slots] * state.v[columns[slots]]).conj()
    return np.add.reduceat((t * change[columns[slots]]).imag, offsets)


def _with_pool(state: BalancedState, factor: Factor, pool: Pool, change: Array, p_pu: Array) -> Array:
    """The Jacobian is bordered by a column of shares and the slack's row; islands do not mix, so one solve does all."""
    by_total = factor.solve((pool.share * (state.equations.unknowns > 0) + 0j).view(float)).view(complex)
    at_slack, per_total = (_reference_power_change(state, pool.references, each) for each in (change, by_total))
    total = (at_slack - p_pu[pool.references]) / (per_total - pool.share[pool.references])
    return change - by_total * total[pool.island]


def response_to(state: BalancedState, factor: Factor, power: Array) -> Array:
    """Δθ + jΔln|V| by node when so much more is injected, to first order and with every regulator at work."""
    unknowns, right_side = state.equations.unknowns, np.empty_like(power)
    right_side.real, right_side.imag = power.real * (unknowns > 0), power.imag * (unknowns > 1)
    change = factor.solve(right_side.view(float)).view(complex)
    for pool in (each.pool for each in state.responses if each.pool):
        change = _with_pool(state, factor, pool, change, power.real)
    return change


def newton_correction(state: BalancedState, factor: Factor) -> Array:
    if not state.responses:
        return factor.solve(state.residual.view(float).copy()).view(complex)
    pulls = (1j * each.q_pull for each in state.responses if each.q_pull is not None)
    return response_to(state, factor, sum(pulls, state.surplus))


class Newton:
    """With `damped`, a step that raises the mismatch is halved until it lowers it."""

    def __init__(self, state: BalancedState, damped: bool) -> None:
        self.state, self._damped = state, damped

    def step(self, most: int) -> int:
        state = self.state
        origin, norm = state.v, state.mismatch.norm
        correction = newton_correction(state, factored_jacobian(state))
        for halvings in range(_HALVINGS_AT_CORNERS if state.responses else _HALVINGS):
            state.move(origin, correction, 0.5**halvings)
            if not self._damped or state.mismatch.norm < norm or state.mismatch.within_tolerance:
                return 1
        state.move(origin, correction, 0.0)
        return 0
