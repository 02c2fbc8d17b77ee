"""The state of a grid from a scan of measurements, by weighted least squares."""

from collections.abc import Callable, Iterator
from time import perf_counter
from typing import cast

from gridsolve.solver.calculations.state_estimation.bad_data import Outcome, estimated
from gridsolve.solver.calculations.state_estimation.estimate import Estimate, EstimationSettings
from gridsolve.solver.calculations.state_estimation.flow import EstimatedFlow
from gridsolve.solver.calculations.state_estimation.format import FIGURES, OPTIONS, REPEATED_OPTIONS, RESULT, TABLES
from gridsolve.solver.calculations.state_estimation.readings import readings_of
from gridsolve.solver.calculations.state_estimation.solved_network import state_of_estimate
from gridsolve.solver.calculations.state_estimation.statuses import Statuses, with_statuses
from gridsolve.solver.errors import Notice
from gridsolve.solver.flows.state import Flow
from gridsolve.solver.grid.checks import grid_warnings, symmetry_warnings
from gridsolve.solver.model.network import Network
from gridsolve.solver.model.result import Result, ResultTable
from gridsolve.solver.study.base import Options, settings_of
from gridsolve.solver.study.declaration import RING, Declaration, WarmUp
from gridsolve.solver.study.flow_study import Repeatable, RepeatableStudy


class RepeatedEstimation(RepeatableStudy):
    """The estimate at each step of a time series. Its network is as stored, and each step applies its own statuses."""

    uses_set_voltages = False

    def __init__(self, network: Network, options: Options) -> None:
        super().__init__(network, options)
        self.stored = network  # before the status points are applied

    def network_warnings(self) -> Iterator[Notice]:
        yield from grid_warnings(self.network)
        yield from symmetry_warnings(self.network, "lines", "shunts")

    def quick_flow(self, near: Flow | None) -> EstimatedFlow:
        """Estimate from a flat start, so that no scan depends on the one before."""
        return self._estimated_flow(with_statuses(self.network))

    def _estimated_flow(self, statuses: Statuses) -> EstimatedFlow:
        outcome = estimated(statuses.network, settings_of(EstimationSettings, self.options))
        return EstimatedFlow(outcome, statuses, self.limits)

    def blank_flow(self) -> EstimatedFlow:
        no_readings = readings_of(self.network, None).without(slice(None))
        estimate = Estimate(self.network, no_readings, EstimationSettings())
        return EstimatedFlow(Outcome(estimate), with_statuses(self.network), self.limits)

    def tables_of(self, flow: Flow) -> Callable[[str], ResultTable]:
        return cast(EstimatedFlow, flow).table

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
        return self.result(head | flow.summary(), tables, warnings, state=state_of_estimate(self.stored, flow))


class StateEstimation(RepeatedEstimation):
    """One estimate. The statuses are applied first, so that the checks and warnings are about the network as it is."""

    gives_solved_network = True

    def __init__(self, network: Network, options: Options) -> None:
        self._statuses = with_statuses(network)
        super().__init__(self._statuses.network, options)
        self.stored = network

    def quick_flow(self, near: Flow | None) -> EstimatedFlow:
        return self._estimated_flow(self._statuses)


_READING = {"id": "U", "table": "buses", "element": "A", "field": "vm_pu", "value": 1, "std_dev": 0.01}
_WARM_UP = WarmUp({"pseudo_std_percent": 10}, {**RING, "measurements": [_READING]})

DECLARATION = Declaration("state_estimation", OPTIONS, RESULT, StateEstimation, (_WARM_UP,))
REPEATABLE = Repeatable("state_estimation", REPEATED_OPTIONS, RepeatedEstimation, seconds_per_row=5e-7, figures=FIGURES)
