"""Reactive limits in the unbalanced flow, on the total of the machines that hold each node."""

from dataclasses import replace

import numpy as np

from gridsolve.solver.flows.balanced import LOWEST_PLAUSIBLE_PU
from gridsolve.solver.flows.controls.reactive_limits import Trial, enforce_reactive_limits
from gridsolve.solver.grid.balanced import reactive_range
from gridsolve.solver.methods.iteration import History, iterate
from gridsolve.solver.methods.phase_equations import PhaseState
from gridsolve.solver.methods.phase_methods import PhaseNewton
from gridsolve.solver.model.network import Network
from gridsolve.solver.model.table import Array

_ITERATIONS_PER_TRIAL = 30
# A state, and why its iteration ended.
Ended = tuple[PhaseState, str]


def within_reactive_limits(network: Network, free: PhaseState, history: History) -> Trial[Ended]:
    """Search from the state that ignores the limits. `history` goes on, and ends as the returned trial did."""
    equations = free.equations
    control = equations.control
    size = len(free.v)
    low, high = (limit[control.node] for limit in reactive_range(network, equations.grid.balanced))
    margin = np.maximum(equations.tolerance_pu, equations.grid.rounding_pu[control.node])

    def by_node(values: Array) -> Array:
        at_nodes = np.zeros(size, dtype=values.dtype)
        at_nodes[control.node] = values
        return at_nodes

    def trial(state: PhaseState, at_limit: Array) -> Trial[Ended]:
        q_pu = state.pv_power().imag
        vm_pu = state.pv_voltage()
        solved = history.converged
        lowest_pu = float(vm_pu.min()) if solved else 0.0
        plausible = lowest_pu >= LOWEST_PLAUSIBLE_PU
        excess = q_pu - np.clip(q_pu, low, high)
        excess = by_node(excess * (abs(excess) > margin))
        error = by_node(vm_pu - control.vm_pu)
        return Trial((state, history.stop), at_limit, solved, plausible, excess, error, lowest_pu)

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
