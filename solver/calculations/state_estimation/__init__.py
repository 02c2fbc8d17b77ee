"""The state of a grid from a scan of measurements, by weighted least squares."""

from collections.abc import Callable, Iterator
from itertools import chain
from time import perf_counter
from typing import cast

from gridsolve.solver.calculations.state_estimation.bad_data import Outcome, estimated
from gridsolve.solver.calculations.state_estimation.by_phase.estimate import PhaseEstimate
from gridsolve.solver.calculations.state_estimation.by_phase.flow import PhaseEstimatedFlow
from gridsolve.solver.calculations.state_estimation.estimate import Estimate, EstimationSettings
from gridsolve.solver.calculations.state_estimation.flow import EstimatedFlow
from gridsolve.solver.calculations.state_estimation.format import FIGURES, OPTIONS, REPEATED_OPTIONS, RESULT, TABLES
from gridsolve.solver.calculations.state_estimation.readings import readings_of
from gridsolve.solver.calculations.state_estimation.solved_network import state_of_estimate
from gridsolve.solver.calculations.state_estimation.statuses import Statuses, with_statuses
from gridsolve.solver.errors import Notice
from gridsolve.solver.flows.state import Flow
from gridsolve.solver.grid.checks import grid_warnings, supply_errors, symmetry_warnings
from gridsolve.solver.grid.phase_checks import conductor_data_errors, conductor_warnings
from gridsolve.solver.model.network import Network
from gridsolve.solver.model.result import Result, ResultTable
from gridsolve.solver.model.solved_state import DeferredState
from gridsolve.solver.study.base import Options, settings_of
from gridsolve.solver.study.declaration import RING, Declaration, WarmUp
from gridsolve.solver.study.flow_study import Repeatable, RepeatableStudy

Estimated = EstimatedFlow | PhaseEstimatedFlow


class RepeatedEstimation(RepeatableStudy):
    """The estimate at each step of a time series. Its network is as stored, and each step applies its own statuses."""

    uses_set_voltages = False

    def __init__(self, network: Network, options: Options) -> None:
        super().__init__(network, options)
        self.stored = network  # before the status points are applied

    def network_errors(self) -> Iterator[Notice]:
        if not self.options["unbalanced"]:
            return super().network_errors()
        return chain(supply_errors(self.network), conductor_data_errors(self.network))

    def network_warnings(self) -> Iterator[Notice]:
        yield from grid_warnings(self.network)
        if self.options["unbalanced"]:
            yield from conductor_warnings(self.network)
        else:
            yield from symmetry_warnings(self.network, "lines", "shunts")

    def quick_flow(self, near: Flow | None) -> Estimated:
        """Estimate from a flat start, so that no scan depends on the one before."""
        return self._estimated_flow(with_statuses(self.network))

    def _estimated_flow(self, statuses: Statuses) -> Estimated:
        settings = settings_of(EstimationSettings, self.options)
        if settings.unbalanced:
            return PhaseEstimatedFlow(estimated(PhaseEstimate, statuses.network, settings), statuses, self.limits)
        return EstimatedFlow(estimated(Estimate, statuses.network, settings), statuses, self.limits)

    def blank_flow(self) -> Estimated:
        network = self.network
        if self.options["unbalanced"]:
            return PhaseEstimatedFlow(Outcome(PhaseEstimate.blank(network)), with_statuses(network), self.limits)
        estimate = Estimate(network, readings_of(network, None).without(slice(None)), EstimationSettings())
        return EstimatedFlow(Outcome(estimate), with_statuses(network), self.limits)

    def tables_of(self, flow: Flow) -> Callable[[str], ResultTable]:
        return cast(Estimated, flow).table

    def run(self) -> Result:
        started = perf_counter()
        flow = self.quick_flow(None)
        head = {
            "converged": True,
            "iterations": flow.estimate.iteration.count,
            "solve_time_s": perf_counter() - started,
        }
        tables = {name: flow.table(name) for name in TABLES if self.wants(name)}
        warnings = [*flow.solution_warnings(), *flow.unchecked_voltages()]
        state = DeferredState(lambda: state_of_estimate(self.stored, flow)) if isinstance(flow, EstimatedFlow) else None
        return self.result(head | flow.summary(), tables, warnings, state=state)


class StateEstimation(RepeatedEstimation):
    """One estimate. The statuses are applied first, so that the checks and warnings are about the network as it is."""

    gives_solved_network = True

    def __init__(self, network: Network, options: Options) -> None:
        self._statuses = with_statuses(network)
        super().__init__(self._statuses.network, options)
        self.stored = network
        self.gives_solved_network = not options["unbalanced"]

    def quick_flow(self, near: Flow | None) -> Estimated:
        return self._estimated_flow(self._statuses)


_READING = {"id": "U", "table": "buses", "element": "A", "field": "vm_pu", "value": 1, "std_dev": 0.01}
_MEASURED_RING = {**RING, "measurements": [_READING]}
_WARM_UP = tuple(WarmUp({"pseudo_std_percent": 10, "unbalanced": each}, _MEASURED_RING) for each in (False, True))

DECLARATION = Declaration("state_estimation", OPTIONS, RESULT, StateEstimation, _WARM_UP)
REPEATABLE = Repeatable("state_estimation", REPEATED_OPTIONS, RepeatedEstimation, seconds_per_row=5e-7, figures=FIGURES)
