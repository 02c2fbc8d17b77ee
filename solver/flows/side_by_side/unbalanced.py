"""Unbalanced steps: solved one after another by the single flow's own method, and read together."""

from dataclasses import replace
from functools import partial
from typing import ClassVar

import numpy as np

from gridsolve.solver.elements.common import in_phases
from gridsolve.solver.elements.injections import SCHEDULED
from gridsolve.solver.flows.balanced import LOWEST_PLAUSIBLE_PU
from gridsolve.solver.flows.limits import violated_rows
from gridsolve.solver.flows.settings import FlowSettings
from gridsolve.solver.flows.side_by_side.fields import Fields
from gridsolve.solver.flows.side_by_side.meter import Elements, Powers, metered, rates_a_join, readings
from gridsolve.solver.flows.state import Flow, magnitude_range
from gridsolve.solver.flows.unbalanced import UnbalancedFlow, unbalance_percent_of
from gridsolve.solver.flows.unbalanced_solver import ITERATION_LIMIT, loose_legs
from gridsolve.solver.grid.conductors import conductors_of
from gridsolve.solver.grid.phase_checks import phase_faults
from gridsolve.solver.linalg.lanes import in_lanes
from gridsolve.solver.methods.iteration import History, iterate
from gridsolve.solver.methods.phase_equations import PhaseState
from gridsolve.solver.methods.phase_loads import lowest_insisting_voltage
from gridsolve.solver.methods.phase_methods import CurrentInjection
from gridsolve.solver.model.network import Network, with_columns
from gridsolve.solver.model.table import Array

# A start goes on by at most so many times the last change, whose errors grow with it.
_FURTHEST = 30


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


class UnbalancedSideBySide:
    by_phase: ClassVar[bool] = True
    times_as_fast: ClassVar[int] = 2

    def __init__(self, base: UnbalancedFlow, settings: FlowSettings) -> None:
        self._base, self._equations = base, base.state.equations
        self._last = base.state
        self._changes = 0 * self._equations.power_mva, 0 * base.v  # from the solution before the last
        self._limit = settings.max_iterations or ITERATION_LIMIT
        self._elements = {name: _elements(base, name, blocks) for name, blocks in base.phases.blocks.items()}
        self._admittances, legs = _consuming_admittances(base), self._equations.legs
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
            limited or len(loose_legs(flow.network, flow.phases)) or rates_a_join(flow) or _must_stay_even(flow.network)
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

    def _solved(self, power: Array) -> PhaseState | None:
        change, history = power - self._last.equations.power_mva, History()
        state = PhaseState(replace(self._equations, power_mva=power), self._start(change))
        iterate(CurrentInjection(state), self._limit, history)
        lowest_pu = lowest_insisting_voltage(self._equations.legs, power, state.v)
        if not history.converged or lowest_pu < LOWEST_PLAUSIBLE_PU:
            return None
        self._last, self._changes = state, (change, state.v - self._last.v)
        return state

    def steps(self, changed: Powers, count: int) -> tuple[Array, Fields]:
        v, drawn_pu, good = np.empty((count, *self._base.v.shape), complex), np.empty(count), np.zeros(count, bool)
        for case, power in enumerate(self._powers(changed, count)):
            if state := self._solved(power):
                v[case], drawn_pu[case], good[case] = state.v, self._drawn_pu(state), True
        return np.flatnonzero(good), self._read(v if good.all() else v[good], drawn_pu[good])

    def _read(self, v: Array, drawn_pu: Array) -> Fields:
        base, (count, size, _), buses = self._base, v.shape, len(self._base.network["buses"])
        by_conductor = v.reshape(count, 3 * size)
        lanes, nodes = in_lanes(by_conductor), (size * np.arange(count)[:, None] + base.grid.topology.bus_node).ravel()
        meters = {name: metered(each, lanes, count) for name, each in self._elements.items()}
        stacked = v.reshape(-1, 3), nodes, np.tile(base.exists, (count, 1))
        lowest, highest = (each.reshape(count, buses) for each in magnitude_range(*stacked))
        unbalance = unbalance_percent_of(*stacked).reshape(count, buses)
        loss_mw = base.mva_per_pu * sum(
            (each.loss_pu for name, each in meters.items() if name != "sources"), np.zeros(count)
        )
        load_mw = base.mva_per_pu * (drawn_pu + metered(self._admittances, lanes, count).loss_pu)
        figures = {"p_loss_mw": loss_mw, "p_load_mw": load_mw, "p_generation_mw": load_mw + loss_mw}
        figures["max_unbalance_percent"] = np.fmax.reduce(unbalance, axis=1)
        more = list(
            violated_rows("buses", "unbalance", "unbalance_percent", unbalance, base.max_unbalance_percent, upper=True)
        )
        loadings = {name: meters[name].loading_percent for name in base.limits.percent_per_pu}
        read = readings(base, (lowest, highest), loadings, figures, more)
        return Fields(base, read, self._elements, partial(by_conductor.take, axis=1))
