"""The state of an unbalanced flow."""

from abc import abstractmethod
from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np

from gridsolve.solver.elements.common import SQRT3, TO_PHASES, TO_SEQUENCES
from gridsolve.solver.errors import CalculationFailed, Notice
from gridsolve.solver.flows.balanced import LOWEST_PLAUSIBLE_PU
from gridsolve.solver.flows.diagnosis import briefly
from gridsolve.solver.flows.limits import Limits, ViolatedRows, violated_rows
from gridsolve.solver.flows.machine_currents import machine_currents
from gridsolve.solver.flows.phase_results import (
    angle_deg,
    bus_figures,
    neutral_currents,
    neutral_kv,
    neutral_percent_per_pu,
    neutral_voltage,
    phase_voltage_columns,
    to_earth,
)
from gridsolve.solver.flows.settings import FlowSettings, LimitSettings
from gridsolve.solver.flows.state import ALL_ROWS, Flow
from gridsolve.solver.flows.unbalanced_solver import ITERATION_LIMIT, PhaseSolver
from gridsolve.solver.grid.conductors import SuppliedPhases, supplied_phases
from gridsolve.solver.grid.consumers import consumers
from gridsolve.solver.grid.phases import PhaseGrid, sound_phase_grid
from gridsolve.solver.grid.set_points import find_set_points
from gridsolve.solver.linalg.conductor_lu import terminal_currents
from gridsolve.solver.linalg.pattern import add_at
from gridsolve.solver.methods.iteration import History
from gridsolve.solver.methods.phase_equations import PhaseState
from gridsolve.solver.methods.phase_loads import lowest_insisting_voltage
from gridsolve.solver.model.network import Network
from gridsolve.solver.model.table import Array
from gridsolve.solver.model.tables.lines import NEUTRAL

DEFAULT_MAX_UNBALANCE_PERCENT = 2


class FlowByConductor(Flow):
    """Voltages on a `PhaseGrid`, whatever found them.

    `x` has all of a node's voltages. `v` has those from the phases to the neutral, by which powers, limits and controls
    go. What follows from them here holds for many cases too, which then have a first axis.
    """

    max_unbalance_percent: float = DEFAULT_MAX_UNBALANCE_PERCENT

    def __init__(self, network: Network, phases: PhaseGrid, supplied: SuppliedPhases, limits: Limits, x: Array) -> None:
        super().__init__(network, phases.balanced, limits, np.ascontiguousarray(x[:, :NEUTRAL]))
        self.x = x
        self.phases = phases
        self.exists = supplied.exists
        self._fed = supplied.fed
        self.energized = self.exists[:, 0] | self.exists[:, 1] | self.exists[:, 2]

    @abstractmethod
    def injected_current(self, name: str) -> Array:
        """Return the current that each element of a one-bus table puts into its bus, by phase."""

    def injection(self, name: str) -> Array:
        return self.voltages_at(self.grid.node[name]) * self.injected_current(name).conj()

    def into_faults_by_conductor(self) -> Array:
        """Return what flows into faults, by bus and in the frame of `x`."""
        return np.zeros((*self.case_shape, len(self.network["buses"]), self.phases.width), dtype=complex)

    def fault_currents(self) -> Array:
        return self.into_faults_by_conductor()[..., :NEUTRAL]

    def _through_conductors(self) -> dict[str, Array]:
        nodes = self.grid.topology.nodes
        return {name: terminal_currents(y, nodes[name], self.x) for name, y in self.phases.blocks.items()}

    def through_elements(self) -> dict[str, Array]:
        return {name: np.ascontiguousarray(each[..., :NEUTRAL]) for name, each in self._through_conductors().items()}

    def through_rows(self, name: str, rows: Array) -> Array:
        y = self.phases.elements[name].at(rows)[..., :NEUTRAL, :]
        return np.einsum("eijab,ejb->eia", y, self.x[self.grid.topology.nodes[name][rows]])

    @cached_property
    def _neutral_currents(self) -> dict[str, Array]:
        totals = {}
        if self.phases.width == 4:
            totals = {name: each[..., NEUTRAL] for name, each in self._through_conductors().items()}
            totals.pop("sources", None)
        return neutral_currents(self.network, self.x, self.currents, totals, self.into_faults_by_conductor()[:, -1])

    def neutral_currents_of(self, name: str, rows: Array | slice) -> Array:
        return self._neutral_currents[name][rows]

    def loading_of(self, name: str, rows: Array | slice) -> Array:
        loading = super().loading_of(name, rows)
        if name == "lines" and self.phases.width == 4:
            percent_per_pu = neutral_percent_per_pu(self.network, self.limits)[rows]
            of_neutral = abs(self.neutral_currents_of(name, rows)) * percent_per_pu
            loading = np.fmax(loading, np.fmax.reduce(of_neutral, axis=-1))
        return loading

    @cached_property
    def _bus_figures(self) -> Array:
        x = self.x.reshape(-1, *self.x.shape[-2:])
        figures = bus_figures(x, self.grid.topology.bus_node, self.exists.reshape(-1, *self.exists.shape[-2:]))
        return figures if self.case_shape else figures[:, 0]

    @cached_property
    def bus_vm_range(self) -> tuple[Array, Array]:
        return self._bus_figures[0], self._bus_figures[1]

    @property
    def unbalance_percent(self) -> Array:
        """The negative sequence over the positive one, by bus; NaN where it lacks a phase."""
        return self._bus_figures[2]

    def figures(self) -> dict[str, Any]:
        neutral_max_kv = np.zeros(self.case_shape)
        if self.phases.width == 4:
            v_neutral = self.x[..., NEUTRAL].take(self.grid.topology.bus_node, axis=-1)
            neutral_max_kv = np.fmax.reduce(neutral_kv(self.network["buses"]["vn_kv"], v_neutral), axis=-1)
        own = {
            "max_unbalance_percent": np.fmax.reduce(self.unbalance_percent, axis=-1),
            "vm_neutral_max_kv": neutral_max_kv,
        }
        return super().figures() | (own if self.case_shape else {key: float(value) for key, value in own.items()})

    def violations(self) -> Iterator[ViolatedRows]:
        yield from super().violations()
        yield from violated_rows(
            "buses", "unbalance", "unbalance_percent", self.unbalance_percent, self.max_unbalance_percent, upper=True
        )

    def _bus_columns(self, rows: Array | slice) -> dict[str, Array]:
        node = self.grid.topology.bus_node[rows]
        vn_kv = self.network["buses"]["vn_kv"][rows]
        x = self.x.take(node, axis=-2)
        exists = self.exists.take(node, axis=-2)  # what is induced in a conductor that leads nowhere is no supply
        v = to_earth(x) * exists
        vln_pu = abs(x[..., :NEUTRAL]) * exists
        zero, positive, negative = np.tensordot(TO_SEQUENCES, v, (1, -1))
        return {
            "energized_abc": self._fed.take(node, axis=-2) | (abs(v) > 0.01),
            **phase_voltage_columns(vn_kv, v),
            "vln_pu_abc": vln_pu,
            "vln_kv_abc": vln_pu * (vn_kv / SQRT3)[:, None],
            "vm_neutral_kv": neutral_kv(vn_kv, neutral_voltage(x)),
            "va_neutral_deg": angle_deg(neutral_voltage(x)),
            "vm_pu": abs(positive),
            "vm_kv": abs(positive) * vn_kv,
            "va_deg": angle_deg(positive),
            "vm_negative_pu": abs(negative),
            "va_negative_deg": angle_deg(negative),
            "vm_zero_pu": abs(zero),
            "va_zero_deg": angle_deg(zero),
            "unbalance_percent": self.unbalance_percent[..., rows],
        }

    def bus_columns(self) -> dict[str, Array]:
        return self._bus_columns(ALL_ROWS)

    def bus_column(self, key: str, rows: Array | slice) -> Array:
        if key not in ("vm_pu_abc", "vln_pu_abc"):
            return self._bus_columns(rows)[key]
        node = self.grid.topology.bus_node[rows]  # series ask for these two most, so they go without the rest
        x = self.x.take(node, axis=-2)
        return abs(to_earth(x) if key == "vm_pu_abc" else x[..., :NEUTRAL]) * self.exists.take(node, axis=-2)


class UnbalancedFlow(FlowByConductor):
    """A solution of the unbalanced flow's equations."""

    def __init__(
        self, network: Network, laid_out: Network, limits: Limits, state: PhaseState, max_unbalance_percent: float
    ) -> None:
        """`laid_out` differs from `network` at most in its taps and shunts, and has its conductors traced already."""
        super().__init__(network, state.equations.grid, supplied_phases(laid_out), limits, state.v)
        self.state = state
        self.max_unbalance_percent = max_unbalance_percent
        self.consumers = consumers(laid_out)
        self.laid_out = laid_out
        self.wrongly_at_limit: Array | None = None  # by node: left at a limit that its voltage speaks against
        self._equations = state.equations
        self._surplus = state.surplus
        self._drawn = state.leg_currents

    @cached_property
    def _machine_currents(self) -> dict[str, Array]:
        by_sequence = machine_currents(self.network, self.phases, self.x, self._surplus)
        return {name: np.tensordot(currents, TO_PHASES, (-1, 1)) for name, currents in by_sequence.items()}

    @cached_property
    def leg_currents(self) -> Array:
        """What each consumer injects, by consumer and leg."""
        currents = np.zeros((*self.case_shape, 3 * len(self.consumers.node)), dtype=complex)
        currents[..., self._equations.legs.place] = self._drawn
        return currents.reshape(*self.case_shape, len(self.consumers.node), 3)

    def _consumer_currents(self, name: str) -> Array:
        rows = self.consumers.rows[name]
        currents = self.leg_currents[..., rows, :].copy()
        delta = self.consumers.delta[rows]
        if delta.any():
            currents[..., delta, :] -= np.roll(currents[..., delta, :], 1, axis=-1)
        return currents

    def link_injection(self) -> Array:
        currents = self._consumer_currents("dc_links") + self._machine_currents["dc_links"]
        nodes = self.consumers.node[self.consumers.rows["dc_links"]]
        return (self.voltages_at(nodes) * currents.conj()).reshape(*self.case_shape, len(nodes) // 2, 2, 3)

    def injected_current(self, name: str) -> Array:
        if name == "shunts":
            v = self.voltages_at(self.grid.node[name])
            return -np.einsum("eab,...eb->...ea", self.phases.elements[name].whole, v)
        if name == "sources":
            return self._machine_currents[name]
        currents = self._consumer_currents(name)
        machines = self.phases.machines.get(name)
        if machines is not None and (machines.y.any() or self.grid.holding.any()):
            currents += self._machine_currents[name]
        return currents

    def currents_into_faults(self) -> Array:
        """Return the current into each standing fault, in the frame of `x`."""
        currents = np.zeros((len(self.phases.faults), self.phases.width), dtype=complex)
        for index, fault in enumerate(self.phases.faults):
            if fault.is_bolted:
                currents[index] = -fault.paths @ self.state.surplus[fault.node]
            else:
                currents[index] = fault.y * fault.paths @ self.x[fault.node]
        return currents

    def into_faults_by_conductor(self) -> Array:
        by_bus = super().into_faults_by_conductor()
        if self.phases.faults:
            add_at(by_bus, np.array([fault.bus for fault in self.phases.faults]), self.currents_into_faults())
        return by_bus

    def solution_warnings(self) -> Iterator[Notice]:
        equations = self.state.equations
        if lowest_insisting_voltage(equations.legs, equations.power_mva, self.x) < LOWEST_PLAUSIBLE_PU:
            detail = (
                f"A load keeps its power or current below {LOWEST_PLAUSIBLE_PU} p.u., which no real one does;"
                " see the option const_z_below_pu."
            )
            yield Notice("", "implausible_solution", detail)
        if self.wrongly_at_limit is not None:
            words = "its machines kept switching between its voltage and their reactive limit, and were left there."
            stuck = self.wrongly_at_limit[self.grid.topology.bus_node]
            yield from self.network["buses"].warnings(stuck, "", "q_limit_cycling", words)
        yield from super().solution_warnings()


def solved_unbalanced_flow(network: Network) -> UnbalancedFlow:
    """Solve the flow with the default options, on a network that has passed its checks."""
    grid = sound_phase_grid(network)
    solver = PhaseSolver(network, grid, find_set_points(network, grid.balanced), FlowSettings())
    history = History()
    state, _ = solver.solve(network, solver.equations(network), ITERATION_LIMIT, history)
    if not history.converged:
        raise CalculationFailed("not_converged", f"{briefly(history)} unbalanced_load_flow can say more about why.")
    return UnbalancedFlow(network, network, Limits.of(network, LimitSettings()), state, DEFAULT_MAX_UNBALANCE_PERCENT)
