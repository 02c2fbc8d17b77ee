"""Reactive limits in the unbalanced flow, on the total of the machines that hold each node."""

from dataclasses import replace

import numpy as np

from gridsolve.solver.flows.balanced import LOWEST_PLAUSIBLE_PU
from gridsolve.solver.flows.controls.reactive_limits import Trial, enforce_reactive_limits
from gridsolve.solver.grid.balanced import reactive_range
from gridsolve.solver.methods.iteration import History, iterate
from gridsolve.solver.methods.phase_equations import POSITIVE, PhaseState
from gridsolve.solver.methods.phase_methods import PhaseNewton
from gridsolve.solver.model.network import Network
from gridsolve.solver.model.table import Array

_ITERATIONS_PER_TRIAL = 30
# A state, and why its iteration ended.
Ended = tuple[PhaseState, str]


def within_reactive_limits(network: Network, free: PhaseState, history: History) -> Trial[Ended]:
    """From the state that ignores them. `history` goes on, and ends as the trial that is returned did."""
    equations, control, size = free.equations, free.equations.control, len(free.v)
    low, high = (limit[control.node] for limit in reactive_range(network, equations.grid.balanced))
    margin = np.maximum(equations.tolerance_pu, equations.grid.rounding_pu[control.node])

    def by_node(values: Array) -> Array:
        spread = np.zeros(size, dtype=values.dtype)
        spread[control.node] = values
        return spread

    def trial(state: PhaseState, at_limit: Array) -> Trial[Ended]:
        q, vm = state.held_power().imag, abs(state.v[control.node] @ POSITIVE.conj()) / np.sqrt(3)
        excess, solved = q - np.clip(q, low, high), history.converged
        plausible = solved and bool(vm.min() >= LOWEST_PLAUSIBLE_PU)
        excess, error = by_node(excess * (abs(excess) > margin)), by_node(vm - control.vm_pu)
        return Trial(
            (state, history.stop), at_limit, solved, plausible, excess, error, float(vm.min()) if solved else 0.0
        )

    def solve(at_limit: Array, before: Trial[Ended]) -> Trial[Ended]:
        q_pu = np.choose(at_limit[control.node] + 1, [low, np.nan, high])
        limited = replace(equations, control=control._replace(q_pu=q_pu))
        state = PhaseState(limited, before.state[0].v if before.plausible else free.v)
        iterate(PhaseNewton(state, from_nothing=False), _ITERATIONS_PER_TRIAL, history)
        return trial(state, at_limit)

    start = trial(free, np.zeros(size, dtype=int))
    best = enforce_reactive_limits(start, solve, (by_node(np.isfinite(low)), by_node(np.isfinite(high))))
    history.stop = best.state[1] if best.is_within_limits or not best.solved else "stalled"
    return best
