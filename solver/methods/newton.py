"""Newton-Raphson in polar form.

With t_ik = V_i·conj(Y_ik·V_k) and S_i = Σ_k t_ik, the Jacobian for the unknowns θ and ln|V| is

    ∂f_i/∂θ_k = −j·t_ik + δ_ik·j·S_i        ∂f_i/∂ln|V_k| = t_ik + δ_ik·(S_i − s₁|V_i| − 2s₂|V_i|²)

Every node keeps a 2×2 block, with the identity for what it holds, so a change of type changes no pattern.
"""

import numpy as np

from gridsolve.solver.linalg.block_lu_2x2 import set_product
from gridsolve.solver.linalg.factor import Factor, factorize
from gridsolve.solver.linalg.jit import kernel
from gridsolve.solver.linalg.pattern import add_at
from gridsolve.solver.methods.equations import BalancedState, KernelEquations, SlackShares
from gridsolve.solver.model.table import Array

# From so many nodes on, a factorization costs several times the rest of an iteration.
_LARGE = 500
_HALVINGS = 7
# Near the corner of a steep curve, only a very short step gets on.
_HALVINGS_AT_CORNERS = 30


@kernel
def _fill_jacobian(diagonal: Array, equations: KernelEquations, v: Array, power: Array, values: Array) -> None:
    """Fill `values` with the Jacobian's blocks.

    With α + jβ = V_i·conj(Y_ik) and e + jf = V_k, t_ik's part of a block is [[α, β], [β, −α]]·[[−f, e], [e, f]].
    """
    slots, rows, columns = equations.entries
    y, s, unknowns = equations.y, equations.schedule, equations.unknowns
    blocks, by_column = values.reshape((-1, 4)), np.empty((len(v), 4))
    for at in range(len(values)):
        values[at] = 0
    for k in range(len(v)):
        by_angle, by_size = 1.0 * (unknowns[k] > 0), 1.0 * (unknowns[k] > 1)
        by_column[k, 0], by_column[k, 1] = -v[k].imag * by_angle, v[k].real * by_size
        by_column[k, 2], by_column[k, 3] = v[k].real * by_angle, v[k].imag * by_size
    for entry in range(len(slots)):
        slot, i = slots[entry], rows[entry]
        has_p, has_q, c = 1.0 * (unknowns[i] > 0), 1.0 * (unknowns[i] > 1), v[i] * y[slot].conjugate()
        by_row = c.real * has_p, c.imag * has_p, c.imag * has_q, -c.real * has_q
        set_product(values, slot, by_row, by_column, columns[entry])  # type: ignore[call-arg]
    for i in range(len(v)):
        has_p, has_q = 1.0 * (unknowns[i] > 0), 1.0 * (unknowns[i] > 1)
        own = power[i]
        if s[i, 1] != 0 or s[i, 2] != 0:
            vm = abs(v[i])
            own -= vm * (s[i, 1] + 2 * vm * s[i, 2])
        slot = diagonal[i]
        blocks[slot, 0] += -power[i].imag * has_p + (1 - has_p)
        blocks[slot, 1] += own.real * has_q
        blocks[slot, 2] += power[i].real * has_q
        blocks[slot, 3] += own.imag * has_q + (1 - has_q)


def jacobian(state: BalancedState, decoupled: bool = False, room: Array | None = None) -> Array:
    """Return the Jacobian by slot, as blocks [[∂P/∂θ, ∂P/∂ln|V|], [∂Q/∂θ, ∂Q/∂ln|V|]].

    It is written into `room` if that is given. `decoupled` leaves out the two corners that couple P with |V| and Q with
    θ.
    """
    pattern = state.equations.pattern
    blocks = np.empty((len(state.equations.y), 2, 2)) if room is None else room
    _fill_jacobian(pattern.diagonal, state.for_kernels, state.v, state.power, blocks.ravel())
    if decoupled:
        blocks[:, 0, 1] = blocks[:, 1, 0] = 0
    for response in state.responses:
        for equation, by_size in enumerate((response.p_by_size, response.q_by_size)):
            if by_size is not None:
                slots, values = by_size
                rows = np.searchsorted(pattern.starts, slots, side="right") - 1
                unknowns = state.equations.unknowns
                counts = (unknowns[rows] > equation) & (unknowns[pattern.columns[slots]] > 1)
                add_at(blocks.reshape(-1), 4 * slots + 2 * equation + 1, values * counts)
    return blocks


def factored_jacobian(state: BalancedState, decoupled: bool = False) -> Factor:
    """Return the LU factors of the state's Jacobian."""
    return factorize(state.equations.pattern, lambda: jacobian(state, decoupled))


def _reference_power_change(state: BalancedState, references: Array, change: Array) -> Array:
    """Return ΔP at the slack nodes, whose rows the Jacobian lacks, for a change Δθ + jΔln|V| of the others."""
    starts, columns, _ = state.equations.pattern
    first, counts = starts[references].astype(np.int64), (starts[references + 1] - starts[references]).astype(np.int64)
    offsets = np.cumsum(counts) - counts
    slots = np.arange(counts.sum()) + np.repeat(first - offsets, counts)
    t = np.repeat(state.v[references], counts) * (state.equations.y[slots] * state.v[columns[slots]]).conj()
    return np.add.reduceat((t * change[columns[slots]]).imag, offsets)


def _with_slack_shares(state: BalancedState, factor: Factor, shares: SlackShares, change: Array, p_pu: Array) -> Array:
    """Correct a change for the distributed slack.

    The Jacobian is bordered by a column of shares and by the slack's row. Islands do not mix, so one solve serves them
    all.
    """
    by_total = factor.solve((shares.share * (state.equations.unknowns > 0) + 0j).view(float)).view(complex)
    at_slack, per_total = (_reference_power_change(state, shares.references, each) for each in (change, by_total))
    total = (at_slack - p_pu[shares.references]) / (per_total - shares.share[shares.references])
    return change - by_total * total[shares.island]


def response_to(state: BalancedState, factor: Factor, power: Array) -> Array:
    """Return Δθ + jΔln|V| by node when `power` is injected too, to first order and with every regulator at work."""
    unknowns, right_side = state.equations.unknowns, np.empty_like(power)
    right_side.real, right_side.imag = power.real * (unknowns > 0), power.imag * (unknowns > 1)
    change = factor.solve(right_side.view(float)).view(complex)
    for shares in (each.shares for each in state.responses if each.shares):
        change = _with_slack_shares(state, factor, shares, change, power.real)
    return change


def newton_correction(state: BalancedState, factor: Factor) -> Array:
    """Return the Newton correction of a state, which is to be subtracted from its θ and ln|V|."""
    if not state.responses:
        return factor.solve(state.residual.view(float).copy()).view(complex)
    pulls = (1j * each.q_pull for each in state.responses if each.q_pull is not None)
    return response_to(state, factor, sum(pulls, state.surplus))


class Newton:
    """This is the Newton-Raphson method.

    With `damped`, a correction that raises the mismatch is halved until it lowers it.

    On a large grid, it then also keeps its factors for the last step or two, where they will do.
    """

    def __init__(self, state: BalancedState, damped: bool) -> None:
        self.state, self._damped = state, damped
        self._room = np.empty((len(state.equations.y), 2, 2))
        self._kept: Factor | None = None

    def _will_do(self, before_pu: float, correction: Array) -> bool:
        """Tell whether the present factors will do for the rest.

        A further iteration on them cuts the mismatch about half as well as the last one did.

        It ends just inside the tolerance. On a weak grid, where a mismatch moves the voltages by more than its own
        size, that would leave them far less exact than a step with new factors does.
        """
        equations, now_pu = self.state.equations, self.state.mismatch.largest_pu
        worth_it = self._damped and len(self.state.v) >= _LARGE and not equations.regulators
        is_near = worth_it and now_pu * (2 * now_pu / before_pu) ** 2 < 2 * equations.tolerance_pu
        return is_near and abs(correction.view(float)).max() < before_pu

    def step(self, most: int) -> int:
        state = self.state
        origin, before = state.v, state.mismatch
        factor = self._kept or factorize(state.equations.pattern, lambda: jacobian(state, room=self._room))
        correction = newton_correction(state, factor)
        for halvings in range(_HALVINGS_AT_CORNERS if state.responses else _HALVINGS):
            state.move(origin, correction, 0.5**halvings)
            if not self._damped or state.mismatch.norm < before.norm or state.mismatch.within_tolerance:
                self._kept = factor if self._will_do(before.largest_pu, correction) else None
                return 1
        state.move(origin, correction, 0.0)
        was_old, self._kept = self._kept is not None, None
        return self.step(most) if was_old else 0
