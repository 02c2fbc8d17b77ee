"""The unbalanced three-phase load flow."""

from collections.abc import Iterator
from dataclasses import replace
from time import perf_counter

import numpy as np

from solver.elements.common import base_ka
from solver.errors import CalculationFailed, Notice, in_network, refuse
from solver.flows.diagnosis import briefly, loading_hint, not_converged, solvable_share
from solver.flows.state import Flow
from solver.flows.tables import FLOW_TABLES
from solver.flows.unbalanced import UnbalancedFlow
from solver.flows.unbalanced_solver import ITERATION_LIMIT, phase_equations, solve_phases
from solver.grid.balanced import PQ
from solver.grid.checks import grid_warnings, supply_faults
from solver.grid.phase_checks import phase_faults, phase_warnings
from solver.grid.phases import phase_grid, sound_phase_grid, standing_fault
from solver.methods.iteration import History
from solver.methods.phase_equations import PhaseEquations, PhaseState
from solver.model.fields import Field, identifier, list_of, non_negative, phases, positive, record
from solver.model.network import Network
from solver.model.result import Result, ResultTable
from solver.model.table import ids_at
from solver.study.base import Options, unknown_ids
from solver.study.declaration import RING, Declaration, WarmUp, tables_option
from solver.study.flow_format import FLOW_RESULT, ITERATION_OPTIONS, LIMIT_OPTIONS, TRACE_OPTION
from solver.study.flow_study import Repeatable, RepeatableStudy

_UNBALANCED = {
    "faults": list_of(
        record(
            "StandingFault",
            "A fault that stands while the network is loaded.",
            bus=identifier("Where it is.", required=True),
            phases=phases("The phases that it touches.", min_length=1, required=True),
            earth=Field("boolean", "Whether it touches earth (if not given, only a fault on one phase does)."),
            r_ohm=non_negative("Fault resistance.", default=0),
            x_ohm=non_negative("Fault reactance.", default=0),
        ),
        "Faults that stand during the flow.",
    ),
    "max_unbalance_percent": positive("Unbalance above this is a violation.", default=2),
    "const_z_below_pu": non_negative("Below this voltage a load acts as an impedance.", maximum=1, default=0),
}
_REPEATED = ITERATION_OPTIONS | _UNBALANCED | LIMIT_OPTIONS
_OPTIONS = record(
    "UnbalancedLoadFlowOptions",
    "Three-phase load flow.",
    **_REPEATED,
    trace=TRACE_OPTION,
    tables=tables_option(*FLOW_TABLES, "faults", "trace"),
)


class UnbalancedLoadFlow(RepeatableStudy):
    def __init__(self, network: Network, options: Options) -> None:
        super().__init__(network, options)
        self._faults = tuple(standing_fault(network, given) for given in options["faults"] or ())
        refuse([*in_network(phase_faults(network, self._faults)), *self._fault_site_faults()])
        self.warnings += phase_warnings(network, self._faults)
        self._phases = phase_grid(network, self._faults) if self._faults else sound_phase_grid(network)
        self._limit = options["max_iterations"] or ITERATION_LIMIT

    def network_faults(self) -> Iterator[Notice]:
        yield from supply_faults(self.network)

    def network_warnings(self) -> Iterator[Notice]:
        yield from grid_warnings(self.network)

    def option_faults(self) -> Iterator[Notice]:
        faults = self.options["faults"] or ()
        yield from unknown_ids(self.network["buses"], [fault["bus"] for fault in faults], "/options/faults/{}/bus")
        for index, fault in enumerate(faults):
            if fault["earth"] is False and len(set(fault["phases"])) < 2:
                detail = "A fault on one phase must touch earth."
                yield Notice(f"/options/faults/{index}/earth", "conflicting_fields", detail)

    def _fault_site_faults(self) -> Iterator[Notice]:
        bolted_nodes: set[int] = set()
        for index, fault in enumerate(self._faults):
            pointer, label = f"/options/faults/{index}/bus", self.network["buses"].label(fault.bus)
            if np.isnan(fault.y):
                yield Notice(pointer, "missing_field", f"{label} needs vn_kv for a fault impedance in ohms.")
            elif np.isinf(fault.y) and self.grid.node_type[fault.node] != PQ:
                detail = f"{label} has its voltage held, so a bolted fault cannot stand there; see behind_impedance."
                yield Notice(pointer, "impedance_required", detail)
            elif np.isinf(fault.y) and fault.node in bolted_nodes:
                yield Notice(pointer, "conflicting_fields", f"{label} has a bolted fault already; give the two as one.")
            bolted_nodes |= {fault.node} if np.isinf(fault.y) else set()

    def _flow(self, state: PhaseState) -> UnbalancedFlow:
        return UnbalancedFlow(self.network, self.limits, state, self.options["max_unbalance_percent"])

    def quick_flow(self, near: Flow | None) -> UnbalancedFlow:
        refuse(in_network(phase_faults(self.network, self._faults)))
        history, equations = History(), phase_equations(self.network, self._phases, self.held, self.settings)
        start = near.v if isinstance(near, UnbalancedFlow) and near.phases is equations.grid else None
        state, _ = solve_phases(self.network, equations, self.held, self._limit, history, start)
        if not history.converged:
            raise CalculationFailed("not_converged", briefly(history))
        return self._flow(state)

    def blank_flow(self) -> UnbalancedFlow:
        equations = phase_equations(self.network, self._phases, self.held, self.settings)
        return self._flow(PhaseState(equations, np.zeros((self.grid.topology.size, 3), dtype=complex)))

    def run(self) -> Result:
        history = History(changes_pu=[] if self.options["trace"] else None)
        started = perf_counter()
        equations = phase_equations(self.network, self._phases, self.held, self.settings)
        state, method = solve_phases(self.network, equations, self.held, self._limit, history)
        if not history.converged:
            power = (state.v * state.residual.conj()).sum(axis=1) / 3
            raise not_converged(
                self.network, history, power, abs(state.v).min(axis=1), self.warnings, self._hints(equations)
            )
        flow = self._flow(state)
        _ = flow.powers  # the branch flows count as part of solving
        head = {"solve_time_s": perf_counter() - started, "method": method}
        return self.iterated_result(flow, history, state.mismatch.largest_pu, head, {"faults": self._fault_table(flow)})

    def _fault_table(self, flow: UnbalancedFlow) -> ResultTable:
        buses = np.array([fault.bus for fault in self._faults], dtype=int)
        currents, ka_per_pu = flow.currents_into_faults(), base_ka(self.network)[buses]
        return {
            "bus": ids_at(self.network["buses"], buses),
            "i_ka_abc": abs(currents) * ka_per_pu[:, None],
            "i_earth_ka": abs(currents.sum(axis=1)) * ka_per_pu,
            "p_mw": (flow.v[self.grid.topology.bus_node[buses]] * currents.conj()).real.sum(axis=1) * flow.mva_per_pu,
        }

    def _hints(self, equations: PhaseEquations) -> list[str]:
        def solves(share: float) -> bool:
            control, history = equations.control._replace(p_pu=equations.control.p_pu * share), History()
            scaled = replace(equations, power_mva=equations.power_mva * share, control=control)
            solve_phases(self.network, scaled, self.held, ITERATION_LIMIT, history)
            return history.converged

        if self._limit < ITERATION_LIMIT and solves(1):
            return ["There is a solution, which the default limit of iterations reaches."]
        hints = [loading_hint(solvable_share(solves))]
        if self._faults or "open_phases" in self.network["lines"].columns:
            hints.insert(
                0,
                "Beside a fault or an open conductor, loads cannot keep their power: set const_z_below_pu, say to 0.7.",
            )
        return hints


_OPEN_CONDUCTOR = {**RING, "lines": [RING["lines"][0] | {"open_phases": ["a"]}, *RING["lines"][1:]]}
DECLARATION = Declaration(
    "unbalanced_load_flow", _OPTIONS, FLOW_RESULT, UnbalancedLoadFlow, (WarmUp(), WarmUp(network=_OPEN_CONDUCTOR))
)
REPEATABLE = Repeatable("unbalanced_load_flow", _REPEATED, UnbalancedLoadFlow, seconds_per_row=2e-7)
