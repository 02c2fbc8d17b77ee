"""Reactive limits, as an outer loop around any balanced method."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from solver.methods.equations import BalancedState
from solver.model.table import Array

# A node that has gone back to PV this often stays at its limit the next time, so the loop must end.
_MOST_RELEASES = 3
_VOLTAGE_MARGIN_PU = 1e-7


def enforce_reactive_limits(
    state: BalancedState,
    vm_set_pu: Array,
    q_range_pu: tuple[Array, Array],
    solve: Callable[[BalancedState], BalancedState],
) -> tuple[BalancedState, Array]:
    """From a solved state, turn PV nodes beyond a limit into PQ, and back where their voltage allows it.

    Returns the last state, and by node −1 or 1 where it is held at its lower or upper limit.
    """
    free, (low, high) = state.equations, q_range_pu
    is_pv, margin = free.unknowns == 1, np.maximum(free.tolerance_pu, free.rounding_pu)
    held, releases = np.zeros((2, len(state.v)), dtype=int)
    while state.mismatch.within_tolerance:
        q, vm = state.unscheduled().imag, abs(state.v)
        hit = (is_pv & (held == 0)) * ((q > high + margin).astype(int) - (q < low - margin))
        released = (held * (vm - vm_set_pu) > _VOLTAGE_MARGIN_PU) & (releases < _MOST_RELEASES)
        if not hit.any() and not released.any():
            break
        held, releases = np.where(released, 0, held + hit), releases + released
        schedule = free.schedule.copy()
        schedule[:, 0] += 1j * np.where(held > 0, high, np.where(held < 0, low, 0))
        equations = replace(free, schedule=schedule, unknowns=free.unknowns + (held != 0))
        state = solve(BalancedState(equations, np.where(released, state.v * vm_set_pu / vm, state.v)))
    return state, held
