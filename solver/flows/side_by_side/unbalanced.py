"""Unbalanced steps: solved one after another by the single flow's own method, and evaluated together."""

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from typing import ClassVar

import numpy as np

from gridsolve.solver.elements.common import in_phases
from gridsolve.solver.elements.injections import SCHEDULED
from gridsolve.solver.flows.balanced import LOWEST_PLAUSIBLE_PU
from gridsolve.solver.flows.limits import ViolatedRows, violated_rows
from gridsolve.solver.flows.settings import FlowSettings
from gridsolve.solver.flows.side_by_side.branch_flows import BranchFlows, Elements, branch_flows
from gridsolve.solver.flows.side_by_side.cases import CaseColumns, ManyCases, Powers
from gridsolve.solver.flows.side_by_side.choice import SideBySide
from gridsolve.solver.flows.state import Flow, magnitude_range
from gridsolve.solver.flows.unbalanced import UnbalancedFlow, unbalance_percent_of
from gridsolve.solver.flows.unbalanced_solver import ITERATION_LIMIT, loose_legs
from gridsolve.solver.grid.conductors import conductors_of
from gridsolve.solver.grid.phase_checks import phase_faults
from gridsolve.solver.linalg.lanes import by_case, in_lanes
from gridsolve.solver.methods.iteration import History, iterate
from gridsolve.solver.methods.phase_equations import PhaseState
from gridsolve.solver.methods.phase_loads import lowest_insisting_voltage
from gridsolve.solver.methods.phase_methods import CurrentInjection
from gridsolve.solver.model.format import SIDES
from gridsolve.solver.model.network import Network, with_columns
from gridsolve.solver.model.table import Array
from gridsolve.solver.model.tables.controls import REACTIVE_BAND

# A start goes on by at most so many times the last change, whose errors grow with it.
_FURTHEST = 30
_BRANCH_FIELD = re.compile(r"loading_percent|[pqi]_(from|to|hv|mv|lv|loss)_(mw|mvar|ka)(_abc)?")


def _elements(base: UnbalancedFlow, name: str, blocks: Array) -> Elements:
    count, terminals = blocks.shape[:2]
    y = blocks.transpose(0, 1, 3, 2, 4).reshape(count, 3 * terminals, 3 * terminals)
    conductors = conductors_of(base.grid.topology.nodes[name].ravel()).reshape(count, -1)
    return Elements.of(y, conductors, base.limits.ratings.get(name))


def _consuming_admittances(base: UnbalancedFlow) -> Elements:
    """The shunts, and the motors in the other sequences."""
    motors = base.phases.machines["motors"]
    y = np.concatenate([base.phases.elements["shunts"].whole, in_phases(motors.y)])
    return Elements.of(y, conductors_of(np.concatenate([base.grid.node["shunts"], motors.node])))


def _must_stay_even(network: Network) -> bool:
    """Whether the flow would refuse some powers by phase, as it does for want of zero-sequence data."""
    tables = (network[name] for name in ("loads", "generators"))
    uneven = {
        table.name: {"p_mw_abc": np.where(table.given("p_mw_abc", "q_mvar_abc")[:, None], [1.0, 2.0, 3.0], np.nan)}
        for table in tables
    }
    return any(phase_faults(with_columns(network, uneven, same_grid=True), ()))


def _rates_a_join(flow: Flow) -> bool:
    """What passes through a join needs the currents of all elements at its buses, which `UnbalancedCases` lacks."""
    rated, joined = flow.limits.percent_per_pu, flow.grid.topology.joined
    return any(np.isfinite(rated[name][rows]).any() for name, rows in joined.items() if name in rated)


class UnbalancedCases(ManyCases):
    """The unbalanced flows of many cases. Their branches are evaluated together, and their injections one by one."""

    base: UnbalancedFlow

    def __init__(
        self,
        base: UnbalancedFlow,
        cases: CaseColumns,
        states: list[PhaseState],
        load_pu: Array,
        elements: dict[str, Elements],
    ) -> None:
        super().__init__(base, cases)
        self.v = np.array([state.v for state in states]).reshape(len(states), *base.v.shape)
        self._states = states
        self._load_pu = load_pu
        self._elements = elements

    def only(self, cases: Array) -> "UnbalancedCases":
        if len(cases) == self.cases.count:
            return self
        states = [self._states[case] for case in cases.tolist()]
        return UnbalancedCases(self.base, self.cases.only(cases), states, self._load_pu[cases], self._elements)

    @cached_property
    def _flows(self) -> dict[str, BranchFlows]:
        lanes = in_lanes(self.v.reshape(len(self.v), -1))
        return {name: branch_flows(elements, lanes) for name, elements in self._elements.items()}

    def through_rows_in_place(self, name: str, rows: Array | slice) -> Array:
        elements = self._elements[name]
        v = self.v.reshape(len(self.v), -1).take(elements.conductors[rows], axis=1)
        return np.einsum("eik,cek->cei", elements.y[rows], v).reshape(*v.shape[:2], -1, 3)

    def loading_in_place(self, name: str) -> Array:
        return by_case(self._flows[name].loading_percent, np.arange(len(self.v)))

    @cached_property
    def _single_flows(self) -> list[UnbalancedFlow]:
        network, allowed = self.network, self.base.max_unbalance_percent
        return [UnbalancedFlow(network, network, self.limits, state, allowed) for state in self._states]

    def injection(self, name: str) -> Array:
        return np.array([flow.injection(name) for flow in self._single_flows])

    def _loss_pu(self, *names: str) -> Array:
        return sum((self._flows[name].loss_pu[: len(self.v)] for name in names), np.zeros(len(self.v)))

    def p_loss_mw(self) -> Array:
        return self.mva_per_pu * self._loss_pu(*(name for name in self._flows if name in SIDES))

    def exchanged_mw(self) -> dict[str, Array]:
        load_mw = self.mva_per_pu * (self._load_pu + self._loss_pu("shunts"))
        return {"p_load_mw": load_mw, "p_generation_mw": load_mw + self.p_loss_mw()}

    @cached_property
    def _stacked(self) -> tuple[Array, Array, Array]:
        """The cases as one long flow: the voltages, each bus's node, and the phases that exist."""
        count, size, _ = self.v.shape
        nodes = (size * np.arange(count)[:, None] + self.grid.topology.bus_node).ravel()
        return self.v.reshape(-1, 3), nodes, np.tile(self.base.exists, (count, 1))

    @cached_property
    def bus_vm_range(self) -> tuple[Array, Array]:
        lowest, highest = magnitude_range(*self._stacked)
        return lowest.reshape(len(self.v), -1), highest.reshape(len(self.v), -1)

    @cached_property
    def unbalance_percent(self) -> Array:
        return unbalance_percent_of(*self._stacked).reshape(len(self.v), -1)

    def figures(self) -> dict[str, Array]:
        unbalance = np.fmax.reduce(self.unbalance_percent, axis=1)
        return super().figures() | {"max_unbalance_percent": unbalance, "vm_neutral_max_kv": np.zeros(len(self.v))}

    def violations(self) -> Iterator[ViolatedRows]:
        yield from super().violations()
        allowed = self.base.max_unbalance_percent
        yield from violated_rows("buses", "unbalance", "unbalance_percent", self.unbalance_percent, allowed, upper=True)

    def bus_column(self, key: str, rows: Array | slice) -> Array:
        nodes = self.grid.topology.bus_node[rows]
        return abs(self.voltages_at(nodes)) * self.base.exists[nodes]

    def bus_columns(self) -> dict[str, Array]:
        return {"vm_pu_abc": self.bus_column("vm_pu_abc", slice(None))}


class UnbalancedSideBySide(SideBySide):
    by_phase: ClassVar[bool] = True
    times_as_fast: ClassVar[int] = 2

    def __init__(self, base: UnbalancedFlow, settings: FlowSettings) -> None:
        self._base, self._equations = base, base.state.equations
        self._last = base.state
        self._changes = 0 * self._equations.power_mva, 0 * base.v  # from the solution before the last
        self._limit = settings.max_iterations or ITERATION_LIMIT
        self._elements = {name: _elements(base, name, blocks) for name, blocks in base.phases.blocks.items()}
        self._elements["shunts"] = _consuming_admittances(base)
        legs = self._equations.legs
        consuming = np.zeros(len(self._equations.power_mva))
        for name in (name for name, sign in SCHEDULED.items() if sign < 0):
            consuming[base.consumers.rows[name]] = 1
        self._starts, self._ends = legs.start.astype(np.intp), legs.end[legs.start != legs.end].astype(np.intp)
        self._between_phases = np.flatnonzero(legs.start != legs.end)
        self._producing = np.flatnonzero(consuming[legs.place // 3] == 0)

    @staticmethod
    def models(flow: Flow, settings: FlowSettings) -> bool:
        """Where current injection will do whatever the powers, and no figure needs the machines' currents."""
        if not isinstance(flow, UnbalancedFlow) or flow.state.equations.needs_newton or flow.phases.faults:
            return False
        limited = flow.network["generators"].present("q_min_mvar q_max_mvar") or flow.grid.roles.live_links.any()
        return not (
            limited
            or len(loose_legs(flow.network, flow.phases))
            or _rates_a_join(flow)
            or _must_stay_even(flow.network)
        )

    @staticmethod
    def gives(flow: UnbalancedFlow, table: str, field: str, rows: Array) -> bool:
        if table == "buses":
            return field in ("vm_pu_abc", "vln_pu_abc")
        if table in ("sources", "generators", "loads"):
            return True
        joined = flow.grid.topology.joined
        if table == "controls":
            return "lines" not in joined or not flow.network["controls"].given(*REACTIVE_BAND).any()
        return (
            table in SIDES and not np.isin(rows, joined.get(table, ())).any() and bool(_BRANCH_FIELD.fullmatch(field))
        )

    def _drawn_pu(self, state: PhaseState) -> float:
        """By the legs of loads and motors."""
        v, currents = state.v.reshape(-1), state.leg_currents.copy()
        currents[self._producing] = 0
        return (
            np.vdot(v.take(self._ends), currents[self._between_phases]) - np.vdot(v.take(self._starts), currents)
        ).real

    def _start(self, change: Array) -> Array:
        """The last solution, moved on along the last change as far as the powers `change` that way again."""
        of_power, of_voltage = self._changes
        size, along = np.vdot(of_power, of_power).real, np.vdot(of_power, change).real
        return self._last.v + along / size * of_voltage if abs(along) < _FURTHEST * size else self._last.v

    def _powers(self, changed: Powers, count: int) -> Array:
        """By case, consumer and leg."""
        powers, base = np.empty((count, *self._equations.power_mva.shape), complex), self._equations.power_mva
        for name, rows in self._base.consumers.rows.items():
            powers[:, rows].real, powers[:, rows].imag = changed.get(name, (base[rows].real, base[rows].imag))
        return powers

    def _solved(self, power: Array, start: Array | None) -> PhaseState | None:
        change, history = power - self._last.equations.power_mva, History()
        state = PhaseState(replace(self._equations, power_mva=power), self._start(change) if start is None else start)
        iterate(CurrentInjection(state), self._limit, history)
        lowest_pu = lowest_insisting_voltage(self._equations.legs, power, state.v)
        if not history.converged or lowest_pu < LOWEST_PLAUSIBLE_PU:
            return None
        self._last, self._changes = state, (change, state.v - self._last.v)
        return state

    def steps(self, changed: Powers, count: int, starts: Array | None = None) -> tuple[Array, ManyCases]:
        states = {}
        for case, power in enumerate(self._powers(changed, count)):
            if state := self._solved(power, None if starts is None else starts[case]):
                states[case] = state
        solved = np.array(list(states), dtype=np.int64)
        cases = CaseColumns(count, self._base.energized[None], changed).only(solved)
        drawn_pu = np.array([self._drawn_pu(state) for state in states.values()])
        return solved, UnbalancedCases(self._base, cases, list(states.values()), drawn_pu, self._elements)
