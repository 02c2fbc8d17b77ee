"""Solves the balanced AC flow of a network, and holds its state."""

from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property

import numpy as np

from solver.elements.injections import power_mva, shunt_admittance, stored_voltage
from solver.elements.star import Sequence
from solver.grid.balanced import BalancedGrid, SetPoints, balanced_grid, reactive_range, schedule
from solver.grid.linearized import admittance_couplings, b_double_prime, b_prime
from solver.linalg.factor import BlockFactor, SingularMatrix
from solver.linalg.jit import kernel
from solver.methods.chord import Chord
from solver.methods.dc import nominal_angles
from solver.methods.decoupled import Decoupled
from solver.methods.equations import BalancedState, Equations
from solver.methods.fast_decoupled import FastDecoupled
from solver.methods.gauss_seidel import GaussSeidel
from solver.methods.iteration import History, Method, iterate
from solver.methods.newton import Newton
from solver.methods.reactive_limits import enforce_reactive_limits
from solver.methods.start import adapted_start, estimated_start, flat_start, with_set_points
from solver.model.network import Network, per_grid
from solver.model.table import Array, otherwise
from solver.studies.base import Options
from solver.studies.flows.sharing import sharing
from solver.studies.flows.state import Flow, Ratings

ITERATION_LIMITS = {"newton_raphson": 60, "gauss_seidel": 100_000, "decoupled": 300, "fast_decoupled": 500}
# Newton-Raphson that has not arrived by then is better off with another start.
ITERATIONS_PER_START = 20
# The equations have other solutions, with collapsed voltages or a half turn across an element.
LOWEST_PLAUSIBLE_PU = 0.5


@kernel
def _terminal_currents(y: Array, nodes: Array, v: Array) -> Array:
    currents = np.empty(nodes.shape, np.complex128)
    for e in range(len(nodes)):
        if nodes.shape[1] == 2:
            first, second = v[nodes[e, 0]], v[nodes[e, 1]]
            currents[e, 0], currents[e, 1] = (
                y[e, 0, 0] * first + y[e, 0, 1] * second,
                y[e, 1, 0] * first + y[e, 1, 1] * second,
            )
        else:
            for i in range(3):
                currents[e, i] = y[e, i, 0] * v[nodes[e, 0]] + y[e, i, 1] * v[nodes[e, 1]] + y[e, i, 2] * v[nodes[e, 2]]
    return currents


@kernel
def _at_voltage(power: Array, shares: Array, nodes: Array, v: Array) -> Array:
    injected = np.empty_like(power)
    for row, node in enumerate(nodes):
        vm = np.sqrt(v[node].real ** 2 + v[node].imag ** 2)
        share = shares[row, 0] + vm * (shares[row, 1] + vm * shares[row, 2])
        injected[row] = complex(power[row].real * share.real, power[row].imag * share.imag)
    return injected


@kernel
def _beyond_right_angle(nodes: Array, turns: Array, linked: Array, v: Array) -> list[int]:
    rows = []
    for e in range(len(nodes)):
        first = v[nodes[e, 0]] * turns[e, 0].conjugate()
        for i in range(1, nodes.shape[1]):
            if (first * (v[nodes[e, i]].conjugate() * turns[e, i])).real < 0 and linked[e, 0] and linked[e, i]:
                rows.append(e)
    return rows


@kernel
def _collapsed(v: Array, unknowns: Array) -> bool:
    found = False
    for i in range(len(v)):
        found |= (unknowns[i] > 1) & (v[i].real ** 2 + v[i].imag ** 2 < LOWEST_PLAUSIBLE_PU**2)
    return found


def is_plausible(grid: BalancedGrid, v: Array) -> bool:
    """Whether a network could be operating at these voltages."""
    for name, port in grid.ports.items():
        twisted = _beyond_right_angle(grid.topology.nodes[name], port.turns, port.linked, v)
        if twisted and not set(twisted) <= set(grid.taken_out.get(name, ())):
            return False
    return not _collapsed(v, grid.unknowns)


@per_grid
def _usable_stored_voltages(network: Network) -> Array | None:
    """By node, if every bus that is supplied has a voltage and together they make sense."""
    grid, (vm, va) = balanced_grid(network), stored_voltage(network["buses"])
    v = np.where(grid.energized, (vm * np.exp(1j * va))[grid.topology.first_bus], 0)
    return v if (abs(v[grid.energized]) > 0).all() and is_plausible(grid, v) else None


class BalancedFlow(Flow):
    def __init__(self, network: Network, grid: BalancedGrid, ratings: Ratings, state: BalancedState) -> None:
        super().__init__(network, grid, ratings, state.v)
        self.state = state
        # For the next flow of a batch: the solution without reactive limits, and the factors that led to it.
        self.free_state = state
        self.factor: BlockFactor | None = None

    def through_elements(self) -> dict[str, Array]:
        nodes = self.grid.topology.nodes
        currents = {name: _terminal_currents(port.y, nodes[name], self.v) for name, port in self.grid.ports.items()}
        for name, rows in self.grid.taken_out.items():
            currents[name][rows] = 0
        return currents

    @cached_property
    def unscheduled(self) -> Array:
        power = self.state.unscheduled()
        if self.held_at_limit is not None:
            low, high = reactive_range(self.network, self.grid)
            power.imag = np.where(self.held_at_limit == 0, power.imag, np.where(self.held_at_limit > 0, high, low))
        return power

    def injection(self, name: str) -> Array:
        grid, node = self.grid, self.grid.node[name]
        if name == "sources":
            power = sharing(self.network).of_sources(self.unscheduled)
            if "sources" in grid.ports:
                at_bus = -_terminal_currents(grid.ports[name].y, grid.topology.nodes[name], self.v)[:, 1]
                behind = grid.topology.source_node != node
                power[behind] = self.v[node[behind]] * at_bus.conj()
            return power
        if name == "shunts":
            return (
                -shunt_admittance(self.network, Sequence.POSITIVE).conj()
                * abs(self.v[node]) ** 2
                * grid.in_service[name]
            )
        power = _at_voltage(power_mva(self.network, name), grid.shares[name], node, self.v)
        if name == "generators":
            power += sharing(self.network).of_generators(self.unscheduled)
        return power * self.energized[node]

    def bus_columns(self) -> dict[str, Array]:
        v = self.v[self.grid.topology.bus_node]
        vm = abs(v)
        return {"vm_pu": vm, "vm_kv": vm * self.network["buses"]["vn_kv"], "va_deg": np.angle(v, deg=True) * (vm > 0)}


class BalancedSolver:
    """One solution, by the method and from the start that the options name."""

    def __init__(self, network: Network, grid: BalancedGrid, held: SetPoints, options: Options) -> None:
        self.network, self.grid, self.held, self.options = network, grid, held, options
        self.fixed_iterations = options.get("fixed_iterations")
        self.limit = options["max_iterations"] or ITERATION_LIMITS[options["method"]]
        self.history = History(changes_pu=[] if options.get("trace") else None)
        self._factor: BlockFactor | None = None
        self.equations = Equations(
            grid.topology.pattern,
            grid.y,
            schedule(network, grid),
            grid.unknowns,
            float(options["tolerance_pu"]),
            grid.rounding_pu,
        )

    def _method(self, state: BalancedState) -> Method:
        match self.options["method"]:
            case "gauss_seidel":
                return GaussSeidel(state, np.argsort(self.grid.topology.first_bus), self.options["acceleration"])
            case "fast_decoupled":
                return FastDecoupled(state, b_prime(self.network), b_double_prime(self.network))
            case "decoupled":
                return Decoupled(state, mixed=self.fixed_iterations is None)
        return Newton(state, damped=self.fixed_iterations is None)

    def _stored_start(self) -> Array:
        """What is not stored is as in a flat start."""
        grid, (vm, va) = self.grid, stored_voltage(self.network["buses"])
        vm, va = vm[grid.topology.first_bus], va[grid.topology.first_bus]
        return with_set_points(
            grid, self.held, np.where(vm > 0, vm, 1), otherwise(va, nominal_angles(grid, self.held.va_rad))
        )

    def _starts(self) -> Iterator[Array]:
        start = self.options["start"]
        if start == "stored":
            yield self._stored_start()
            return
        if start == "auto" and (stored := _usable_stored_voltages(self.network)) is not None:
            yield adapted_start(self.grid, self.held, stored)
        if start == "auto" and self.fixed_iterations is None:
            p_pu = self.equations.schedule.real.sum(axis=1)
            with suppress(SingularMatrix):
                yield estimated_start(self.grid, admittance_couplings(self.network), self.held, p_pu)
        yield flat_start(self.grid, self.held)

    def _iterated(self, state: BalancedState, limit: int | None = None) -> BalancedState:
        iterate(
            self._method(state), self.limit if limit is None else limit, self.history, self.fixed_iterations is not None
        )
        return state

    def solve(self) -> BalancedState:
        """The state reached; `history` says whether it is a solution."""
        if (
            self.fixed_iterations is not None
            or self.options["method"] != "newton_raphson"
            or self.options["start"] != "auto"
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
        """From a solution on the same pattern. None where that does not lead straight to a plausible one."""
        if self.options["method"] != "newton_raphson":
            return None
        grid, v = self.grid, near.free_state.v
        if near.grid is not grid:
            if (grid.energized > near.energized).any():
                return None
            v = v * grid.energized
        state = BalancedState(
            self.equations, v if same_set_points else adapted_start(grid, self.held, v), bound_the_sum=True
        )
        chord = Chord(state, near.factor if near.grid is grid else None)
        iterate(chord, min(self.limit, ITERATIONS_PER_START), self.history)
        if self.history.converged and is_plausible(grid, chord.state.v):
            self._factor = chord.factor
            return chord.state
        self.history = History()
        return None

    def flow(self, state: BalancedState, ratings: Ratings) -> BalancedFlow:
        """From the state of `solve`, with reactive limits enforced if the options ask for it."""
        held_at_limit, free_state = None, state
        if self.options["enforce_q_limits"]:
            limits = reactive_range(self.network, self.grid)
            state, held_at_limit = enforce_reactive_limits(state, self.held.vm_pu, limits, self._iterated)
        flow = BalancedFlow(self.network, self.grid, ratings, state)
        flow.held_at_limit, flow.free_state, flow.factor = held_at_limit, free_state, self._factor
        return flow
