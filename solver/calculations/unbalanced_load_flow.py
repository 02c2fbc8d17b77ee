"""The unbalanced three-phase load flow."""

from collections.abc import Iterator
from copy import copy
from dataclasses import replace
from time import perf_counter
from typing import Self

import numpy as np

from gridsolve.solver.elements.common import base_ka
from gridsolve.solver.errors import CalculationFailed, Notice, in_network, refuse
from gridsolve.solver.flows.controls.bands import case_at_steps, present_steps
from gridsolve.solver.flows.diagnosis import briefly, loading_hint, not_converged, solvable_share
from gridsolve.solver.flows.side_by_side.unbalanced import UnbalancedSideBySide
from gridsolve.solver.flows.state import Flow
from gridsolve.solver.flows.tables import FLOW_TABLES
from gridsolve.solver.flows.unbalanced import DEFAULT_MAX_UNBALANCE_PERCENT, UnbalancedFlow
from gridsolve.solver.flows.unbalanced_limits import within_reactive_limits
from gridsolve.solver.flows.unbalanced_solver import ITERATION_LIMIT, PhaseSolver
from gridsolve.solver.grid.checks import grid_warnings, supply_errors
from gridsolve.solver.grid.phase_checks import phase_errors, phase_warnings
from gridsolve.solver.grid.phase_steps import at_steps, decide_earthing
from gridsolve.solver.grid.phases import PhaseGrid, phase_grid, sound_phase_grid
from gridsolve.solver.grid.roles import PQ
from gridsolve.solver.grid.standing_faults import standing_fault
from gridsolve.solver.methods.iteration import History, iterate
from gridsolve.solver.methods.phase_equations import PhaseEquations, PhaseState
from gridsolve.solver.methods.phase_methods import CurrentInjection
from gridsolve.solver.model.fields import Field, identifier, list_of, non_negative, positive, record
from gridsolve.solver.model.network import Network, shares_grid, with_injections_of
from gridsolve.solver.model.result import Result, ResultTable
from gridsolve.solver.model.table import Array, ids_at
from gridsolve.solver.model.tables.controls import CONTROLLED_TABLES, step_key
from gridsolve.solver.model.tables.lines import NEUTRAL, conductor_names
from gridsolve.solver.study.base import Options, unknown_ids
from gridsolve.solver.study.declaration import FOUR_WIRE_RING, RING, Declaration, WarmUp, tables_option
from gridsolve.solver.study.flow_format import (
    APPLY_CONTROLS,
    BALANCED_OPTIONS,
    FLOW_RESULT,
    ITERATION_OPTIONS,
    LIMIT_OPTIONS,
    TRACE_OPTION,
)
from gridsolve.solver.study.flow_study import Repeatable, RepeatableStudy
from gridsolve.solver.study.shapes import NUMBER

_UNBALANCED = {
    "apply_controls": APPLY_CONTROLS,
    "enforce_q_limits": BALANCED_OPTIONS["enforce_q_limits"],
    "faults": list_of(
        record(
            "StandingFault",
            "A fault that stands while the network is loaded.",
            bus=identifier("Where it is.", required=True),
            phases=conductor_names("The phases that it touches, and `n` for the neutral.", min_length=1, required=True),
            earth=Field("boolean", "Whether it touches earth (if not given, only a fault on one conductor does)."),
            r_ohm=non_negative("Fault resistance.", default=0),
            x_ohm=non_negative("Fault reactance.", default=0),
        ),
        "Faults that stand during the flow.",
    ),
    "max_unbalance_percent": positive("Unbalance above this is a violation.", default=DEFAULT_MAX_UNBALANCE_PERCENT),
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
# After fewer, the loads' currents may still lag by more than the least effect that counts.
_TRIAL_ITERATIONS = 6


class UnbalancedLoadFlow(RepeatableStudy[UnbalancedFlow]):
    """The unbalanced flow of one network, which batches and controls repeat for their cases."""

    side_by_side_kind = UnbalancedSideBySide

    def __init__(self, network: Network, options: Options) -> None:
        super().__init__(network, options)
        self._faults = tuple(standing_fault(network, given) for given in options["faults"] or ())
        refuse([*in_network(phase_errors(network, self._faults)), *self._fault_site_errors()])
        self.warnings += phase_warnings(network, self._faults)
        self._use_grid(network, phase_grid(network, self._faults) if self._faults else sound_phase_grid(network))
        self._limit = options["max_iterations"] or ITERATION_LIMIT

    def _use_grid(self, laid_out: Network, phases: PhaseGrid) -> None:
        """Solve on this grid. `laid_out` is the network at the positions for which its conductors have been traced."""
        self._solver = PhaseSolver(laid_out, phases, self.set_points, self.settings)

    def network_errors(self) -> Iterator[Notice]:
        yield from supply_errors(self.network)

    def network_warnings(self) -> Iterator[Notice]:
        yield from grid_warnings(self.network)

    def option_errors(self) -> Iterator[Notice]:
        faults = self.options["faults"] or ()
        yield from unknown_ids(self.network["buses"], [fault["bus"] for fault in faults], "/options/faults/{}/bus")
        for index, fault in enumerate(faults):
            if fault["earth"] is False and len(set(fault["phases"])) < 2:
                detail = "A fault on one conductor must touch earth."
                yield Notice(f"/options/faults/{index}/earth", "conflicting_fields", detail)

    def _fault_site_errors(self) -> Iterator[Notice]:
        bolted_nodes: set[int] = set()
        for index, fault in enumerate(self._faults):
            pointer = f"/options/faults/{index}/bus"
            label = self.network["buses"].label(fault.bus)
            if np.isnan(fault.y):
                yield Notice(pointer, "missing_field", f"{label} needs vn_kv for a fault impedance in ohms.")
            if not fault.is_bolted:
                continue
            if self.grid.node_type[fault.node] != PQ and fault.paths[:NEUTRAL].any():
                detail = f"{label} has its voltage held, so a bolted fault cannot stand there; see behind_impedance."
                yield Notice(pointer, "impedance_required", detail)
            elif fault.node in bolted_nodes:
                yield Notice(pointer, "conflicting_fields", f"{label} has a bolted fault already; give the two as one.")
            bolted_nodes.add(fault.node)

    @property
    def _laid_out(self) -> Network:
        """The network with its own injections, at the positions for which its conductors have been traced."""
        traced = self._solver.network
        return self.network if shares_grid(traced, self.network) else with_injections_of(traced, self.network)

    def _with_injections(self, network: Network) -> Self:
        study = super()._with_injections(network)
        if study.set_points is not self.set_points:
            study._use_grid(study._laid_out, self._solver.grid)
        return study

    def _after_outage(self, network: Network) -> Self:
        return type(self)(network, self.options)

    def _at_positions(self, network: Network) -> Self:
        traced = self._laid_out
        moved = {}
        for name in CONTROLLED_TABLES:
            positions = network[name][step_key(name)]
            rows = np.flatnonzero(positions != traced[name][step_key(name)])
            if len(rows):
                moved[name] = rows, positions[rows]
        study = copy(self)
        study.network = with_injections_of(network, self.network)
        if len(self._solver.loose_legs) or decide_earthing(traced, moved):
            study._use_grid(study.network, phase_grid(study.network, self._faults))
        else:
            phases = self._solver.grid
            study._use_grid(traced, at_steps(traced, phases.unpatched or phases, moved))
        return study

    def _equations(self) -> PhaseEquations:
        return self._solver.equations(self.network)

    def _flow(self, state: PhaseState) -> UnbalancedFlow:
        max_unbalance_percent = self.options["max_unbalance_percent"]
        return UnbalancedFlow(self.network, self._solver.network, self.limits, state, max_unbalance_percent)

    def _solve(self, history: History, near: UnbalancedFlow | None) -> tuple[UnbalancedFlow, str]:
        equations = self._equations()
        network = self._laid_out
        start = near.x if near is not None and near.phases.floating is equations.grid.floating else None
        state, method = self._solver.solve(network, equations, self._limit, history, start)
        if not self.settings.enforce_q_limits or not len(equations.control.node):
            return self._flow(state), method
        best = within_reactive_limits(network, state, history)
        flow = self._flow(best.state[0])
        flow.at_limit = best.at_limit
        flow.wrongly_at_limit = best.wrongly_at_limit
        return flow, method

    def quick_flow(self, near: UnbalancedFlow | None) -> UnbalancedFlow:
        refuse(in_network(phase_errors(self._laid_out, self._faults)))
        history = History()
        flow, _ = self._solve(history, near)
        if not history.converged:
            raise CalculationFailed("not_converged", briefly(history))
        return flow

    def trial_flows(self, flow: UnbalancedFlow, positions: Array, controls: Array) -> Iterator[Flow]:
        """A few iterations of current injection show what a move does, where that method will do."""
        solved = flow.state.equations
        if solved.needs_newton:
            yield from super().trial_flows(flow, positions, controls)
            return
        present = present_steps(flow.network)
        for row in controls:
            tried = np.where(np.arange(len(positions)) == row, positions, present)
            study = self.for_case(case_at_steps(self.network, tried))
            equations = study._equations()
            if equations.grid.floating is not solved.grid.floating:
                yield study.quick_flow(flow)
            else:
                state = PhaseState(equations, flow.x)
                iterate(CurrentInjection(state), _TRIAL_ITERATIONS, History())
                yield study._flow(state)

    def blank_flow(self) -> UnbalancedFlow:
        return self._flow(PhaseState(self._equations(), self._solver.grid.zero_voltages()))

    def run(self) -> Result:
        history = History(changes_pu=[] if self.options["trace"] else None)
        started = perf_counter()
        flow, method = self._solve(history, None)
        if not history.converged:
            power = (flow.x * flow.state.residual.conj()).sum(axis=1) / 3
            lowest_pu = abs(flow.v).min(axis=1)
            raise not_converged(self.network, history, power, lowest_pu, self.warnings, self._hints(flow))
        flow = self.settled(flow)
        _ = flow.powers  # the branch flows count as part of solving
        head = {"solve_time_s": perf_counter() - started, "method": method}
        mismatch_pu = flow.state.mismatch.largest_pu
        return self.iterated_result(flow, history, mismatch_pu, head, {"faults": self._fault_table(flow)})

    def _fault_table(self, flow: UnbalancedFlow) -> ResultTable:
        buses = np.array([fault.bus for fault in self._faults], dtype=int)
        currents = flow.currents_into_faults()[:, :NEUTRAL]
        ka_per_pu = base_ka(self.network)[buses]
        return {
            "bus": ids_at(self.network["buses"], buses),
            "i_ka_abc": abs(currents) * ka_per_pu[:, None],
            "i_earth_ka": abs(currents.sum(axis=1)) * ka_per_pu,
            "p_mw": (flow.v[self.grid.topology.bus_node[buses]] * currents.conj()).real.sum(axis=1) * flow.mva_per_pu,
        }

    def _hints(self, flow: UnbalancedFlow) -> list[str]:
        """Return what may help a flow that did not converge, found by solving easier ones."""
        equations = self._equations()

        def solves(share: float) -> bool:
            control = equations.control._replace(p_pu=equations.control.p_pu * share)
            scaled = replace(equations, power_mva=equations.power_mva * share, control=control)
            history = History()
            self._solver.solve(self._laid_out, scaled, ITERATION_LIMIT, history)
            return history.converged

        if flow.at_limit is not None and solves(1):
            return ["It converges without enforce_q_limits, but no state was found with all machines within limits."]
        if self._limit < ITERATION_LIMIT and solves(1):
            return ["There is a solution, which the default limit of iterations reaches."]
        hints = [loading_hint(solvable_share(solves))]
        if self._faults or "open_phases" in self.network["lines"].columns:
            hints.insert(
                0,
                "Beside a fault or an open conductor, loads cannot keep their power: set const_z_below_pu, say to 0.7.",
            )
        return hints


_WITH_PV_NODE = {**RING, "generators": [{"id": "G", "bus": "B", "p_mw": 0.1, "vm_pu": 1}]}
_SWITCHED = {
    **RING,
    "shunts": [{"id": "K", "bus": "C", "q_mvar": -1, "step": 0, "step_max": 1}],
    "controls": [{"id": "K", "table": "shunts", "element": "K", "bus": "C", "vm_min_pu": 1}],
}
_INVERTER = {"id": "G", "bus": "B", "p_mw": 0.1, "q_direction": "absorb", "power_factor": 0.9}
_WARM_UP = (
    WarmUp({"apply_controls": True}, _SWITCHED),
    WarmUp(network=_WITH_PV_NODE),
    WarmUp(network={**FOUR_WIRE_RING, "generators": [_INVERTER]}),
    WarmUp(network={**FOUR_WIRE_RING, "generators": _WITH_PV_NODE["generators"]}),
)
DECLARATION = Declaration("unbalanced_load_flow", _OPTIONS, FLOW_RESULT, UnbalancedLoadFlow, _WARM_UP)
REPEATABLE = Repeatable(
    "unbalanced_load_flow",
    _REPEATED,
    UnbalancedLoadFlow,
    seconds_per_row=2e-7,
    figures={"max_unbalance_percent": NUMBER, "vm_neutral_max_kv": NUMBER},
)
