"""Solves the balanced AC flow of a network."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cached_property

import numpy as np

from gridsolve.solver.elements.injections import stored_voltage
from gridsolve.solver.elements.inverter import inverters
from gridsolve.solver.errors import Notice
from gridsolve.solver.flows.balanced import BalancedFlow, is_plausible
from gridsolve.solver.flows.balanced_equations import at_limits, balanced_equations
from gridsolve.solver.flows.controls.distributed_slack import DistributedSlack
from gridsolve.solver.flows.controls.outer_loop import run_outer_loop
from gridsolve.solver.flows.controls.reactive_limits import ReactiveLimitLoop, Trial, enforce_reactive_limits
from gridsolve.solver.flows.controls.regained_control import RegainedControl
from gridsolve.solver.flows.diagnosis import loading_hint, not_converged, solvable_share
from gridsolve.solver.flows.limits import Limits
from gridsolve.solver.flows.settings import FlowSettings
from gridsolve.solver.flows.sharing import sharing_at
from gridsolve.solver.grid.balanced import BalancedGrid, balanced_grid, reactive_range
from gridsolve.solver.grid.linearized import admittance_couplings, b_double_prime, b_prime
from gridsolve.solver.grid.roles import SLACK
from gridsolve.solver.grid.set_points import SetPoints
from gridsolve.solver.linalg.factor import BlockFactor, SingularMatrix
from gridsolve.solver.methods.chord import Chord
from gridsolve.solver.methods.dc import nominal_angles
from gridsolve.solver.methods.decoupled import Decoupled
from gridsolve.solver.methods.equations import BalancedState
from gridsolve.solver.methods.fast_decoupled import FastDecoupled
from gridsolve.solver.methods.gauss_seidel import GaussSeidel
from gridsolve.solver.methods.iteration import History, Method, iterate
from gridsolve.solver.methods.newton import Newton
from gridsolve.solver.methods.start import adapted_start, estimated_start, flat_start, with_set_points
from gridsolve.solver.model.network import Network, per_grid
from gridsolve.solver.model.table import Array, otherwise

ITERATION_LIMITS = {"newton_raphson": 60, "gauss_seidel": 100_000, "decoupled": 300, "fast_decoupled": 500}
# Newton-Raphson that has not arrived by then is better off with another start.
ITERATIONS_PER_START = 20

# A state, and why its iteration stopped.
_Trial = Trial[tuple[BalancedState, str]]


@per_grid
def _usable_stored_voltages(network: Network) -> Array | None:
    """Return the network's stored voltages by node, or None if a supplied bus lacks one or they make no sense."""
    grid, (vm, va) = balanced_grid(network), stored_voltage(network["buses"])
    v = np.where(grid.energized, (vm * np.exp(1j * va))[grid.topology.first_bus], 0)
    return v if (abs(v[grid.energized]) > 0).all() and is_plausible(grid, v) else None


def _on_nodes_of(grid: BalancedGrid, other: BalancedGrid, v: Array) -> Array:
    """Carry voltages over from another grid of the same buses, whose nodes may be others."""
    if grid.topology is other.topology:
        return v
    return v[other.topology.bus_node[grid.topology.first_bus]]


class BalancedSolver:
    """The solver finds one balanced flow, by the method and from the start that the settings name."""

    def __init__(self, network: Network, grid: BalancedGrid, set_points: SetPoints, settings: FlowSettings) -> None:
        self.network, self.grid, self.set_points, self.settings = network, grid, set_points, settings
        self.fixed_iterations = settings.fixed_iterations
        self.limit = settings.max_iterations or ITERATION_LIMITS[settings.method]
        self.history = History(changes_pu=[] if settings.trace else None)
        self._factor: BlockFactor | None = None
        self.equations = balanced_equations(network, grid, set_points, float(settings.tolerance_pu))

    def _method(self, state: BalancedState) -> Method:
        match self.settings.method:
            case "gauss_seidel":
                return GaussSeidel(state, np.argsort(self.grid.topology.first_bus), self.settings.acceleration)
            case "fast_decoupled":
                return FastDecoupled(state, b_prime(self.network), b_double_prime(self.network))
            case "decoupled":
                return Decoupled(state, mixed=self.fixed_iterations is None)
        return Newton(state, damped=self.fixed_iterations is None)

    def _stored_start(self) -> Array:
        """Return the stored voltages as a start. What is not stored is as in a flat start."""
        grid, (vm, va) = self.grid, stored_voltage(self.network["buses"])
        vm, va = vm[grid.topology.first_bus], va[grid.topology.first_bus]
        return with_set_points(
            grid, self.set_points, np.where(vm > 0, vm, 1), otherwise(va, nominal_angles(grid, self.set_points.va_rad))
        )

    def _starts(self) -> Iterator[Array]:
        """Yield the starting voltages to try, the most promising first."""
        start = self.settings.start
        if start == "stored":
            yield self._stored_start()
            return
        if start == "auto" and (stored := _usable_stored_voltages(self.network)) is not None:
            yield adapted_start(self.grid, self.set_points, stored)
        if start == "auto" and self.fixed_iterations is None:
            p_pu = self.equations.schedule.real.sum(axis=1)
            if self.grid.roles.shared_slack:
                slack = DistributedSlack(self.network, self.grid)
                p_pu += slack.by_node(slack.dispatch(-p_pu).p_pu)
            with suppress(SingularMatrix):
                yield estimated_start(self.grid, admittance_couplings(self.network), self.set_points, p_pu)
        yield flat_start(self.grid, self.set_points)

    def _iterated(self, state: BalancedState, limit: int | None = None) -> BalancedState:
        iterate(
            self._method(state), self.limit if limit is None else limit, self.history, self.fixed_iterations is not None
        )
        return state

    def solve(self) -> BalancedState:
        """Solve without reactive limits, and return the state reached. `history` says whether it is a solution."""
        if (
            self.fixed_iterations is not None
            or self.settings.method != "newton_raphson"
            or self.settings.start != "auto"
        ):
            return self._iterated(BalancedState(self.equations, next(self._starts())), self.fixed_iterations)
        attempts = []
        for v in self._starts():
            left = self.limit - self.history.iterations
            state = self._iterated(
                BalancedState(self.equations, v), min(left, max(ITERATIONS_PER_START, self.limit // 3))
            )
            if self.history.converged and is_plausible(self.grid, state.v):
                return state
            attempts.append((state, self.history.stop))
            if self.history.iterations >= self.limit:
                break
        state, self.history.stop = min(
            attempts, key=lambda attempt: (attempt[1] != "converged", attempt[0].mismatch.norm)
        )
        return state

    def solve_near(self, near: BalancedFlow, same_set_points: bool) -> BalancedState | None:
        """Solve from the solution of a similar case. Return None unless that leads straight to a plausible state."""
        if self.settings.method != "newton_raphson":
            return None
        grid, v = self.grid, near.free_state.v
        if near.grid is not grid:
            v = _on_nodes_of(grid, near.grid, v) * grid.energized
            if (v[grid.energized] == 0).any():
                return None
        same_set_points &= near.grid.roles is grid.roles
        state = BalancedState(
            self.equations, v if same_set_points else adapted_start(grid, self.set_points, v), bound_the_sum=True
        )
        chord = Chord(state, near.factor if near.grid is grid else None)
        iterate(
            Newton(state, damped=True) if self.equations.regulators else chord,
            min(self.limit, ITERATIONS_PER_START),
            self.history,
        )
        if self.history.converged and is_plausible(grid, chord.state.v):
            self._factor = chord.factor
            return chord.state
        self.history = History()
        return None

    def _trial(self, state: BalancedState, at_limit: Array) -> _Trial:
        """Say how a state stands to the reactive limits, for the loop that enforces them."""
        limited = self._limited
        network, grid, solved, vm = self.network, self.grid, self.history.converged, abs(state.v)
        unscheduled = state.unscheduled() - state.responses[0].power if inverters(network) else state.unscheduled()
        q = sharing_at(network, grid, state.v).reactive_totals(unscheduled.imag)
        excess = q - np.clip(q, *reactive_range(network, grid, state.v))
        excess = np.where(
            limited & (abs(excess) > np.maximum(self.equations.tolerance_pu, grid.rounding_pu)), excess, 0
        )
        return Trial(
            (state, self.history.stop),
            at_limit,
            solved,
            solved and is_plausible(grid, state.v),
            excess,
            np.where(limited, vm - self.set_points.vm_pu, 0),
            float(vm[grid.energized].min()) if solved else 0.0,
        )

    @cached_property
    def _limited(self) -> Array:
        """Mark the nodes whose voltage is held only as far as the reactive limits of their machines allow."""
        return ~np.isnan(self.set_points.vm_pu) & (self.grid.unknowns != SLACK)

    def _solved_at(self, at_limit: Array, before: _Trial) -> _Trial:
        v = before.state[0].v if before.plausible else next(self._starts())
        v = np.where(self._limited & (at_limit == 0), v * self.set_points.vm_pu / abs(v), v)
        equations = at_limits(self.network, self.grid, self.set_points, self.equations, at_limit)
        return self._trial(self._iterated(BalancedState(equations, v)), at_limit)

    def _within_limits(self, free: BalancedState) -> _Trial:
        low, high = reactive_range(self.network, self.grid)
        start = self._trial(free, np.zeros(len(free.v), dtype=int))
        sides = (self._limited & np.isfinite(low), self._limited & np.isfinite(high))
        return enforce_reactive_limits(start, self._solved_at, sides)

    def _with_control_regained(self, best: _Trial) -> tuple["BalancedSolver", _Trial]:
        """Solve again if machines at their limits no longer cut others off from their regulated buses.

        Returns the solver with the new roles and its consistent state; or this solver and `best` if there is none.
        """
        regained = RegainedControl.of(self.network, self.grid, best.at_limit)
        if regained is None:
            return self, best
        solver = BalancedSolver(self.network, regained.grid, regained.set_points, self.settings)

        def solve(at_limit: Array, before: _Trial) -> _Trial:
            return solver._solved_at(regained.kept_in_reach(at_limit, before.at_limit), before)

        start = solver._solved_at(regained.at_limit, best)
        trial = run_outer_loop(ReactiveLimitLoop(solve, start, worst_first=False), start)
        return (solver, trial) if trial.is_consistent else (self, best)

    def flow(self, state: BalancedState, limits: Limits) -> BalancedFlow:
        """Turn the state from `solve` into a flow. Reactive limits are enforced here, if the settings ask for it."""
        solves_freely = self.history.converged
        solver = self
        if not self.settings.enforce_q_limits:
            flow = BalancedFlow(self.network, self.grid, limits, state)
        else:
            stop, best = self.history.stop, self._within_limits(state)
            if not best.is_within_limits and not solves_freely:
                self.history.stop = stop
                return BalancedFlow(self.network, self.grid, limits, state)
            if best.is_within_limits:
                solver, best = self._with_control_regained(best)
            limited_state, self.history.stop = best.state
            flow = BalancedFlow(self.network, solver.grid, limits, limited_state)
            flow.at_limit, flow.wrongly_at_limit = best.at_limit, best.wrongly_at_limit
        flow.vm_set_pu = solver.set_points.vm_pu
        flow.free_state, flow.factor = state if solves_freely else flow.state, self._factor
        return flow

    def solved_flow(self, limits: Limits, suspects: list[Notice]) -> BalancedFlow:
        """Return the solved flow.

        If there is none, raise `CalculationFailed` with diagnostics, among them the warnings in `suspects`.
        """
        flow = self.flow(self.solve(), limits)
        ran_as_asked = self.fixed_iterations is not None and self.history.stop == "iteration_limit"
        if not self.history.converged and not ran_as_asked:
            state = flow.state
            raise not_converged(self.network, self.history, state.residual, abs(state.v), suspects, self._hints(flow))
        return flow

    def _hints(self, flow: BalancedFlow) -> list[str]:
        """Find out by further trials why the flow failed, and say what the user can do."""
        plain = replace(
            self.settings, method="newton_raphson", start="auto", max_iterations=None, fixed_iterations=None
        )

        def newton_solves(share: float) -> bool:
            solver = BalancedSolver(self.network, self.grid, self.set_points, plain)
            solver.equations = replace(solver.equations, schedule=solver.equations.schedule * share)
            solver.solve()
            return solver.history.converged

        if flow.at_limit is not None and np.any(flow.at_limit):
            return [
                "It converges without enforce_q_limits, but no state was found with every machine within its limits."
            ]
        if self.settings != plain and newton_solves(1):
            return ["There is a solution: newton_raphson finds it with the default start and limit of iterations."]
        hints = [loading_hint(solvable_share(newton_solves))]
        if len(self.grid.roles.remote_targets):
            hints.append("A machine may be unable to hold its regulated_bus: give it limits, and enforce_q_limits.")
        return hints
