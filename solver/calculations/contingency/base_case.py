"""A solved base case. It solves other cases around itself, and judges each of them against itself."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from gridsolve.solver.calculations.contingency.findings import Findings, Lists
from gridsolve.solver.calculations.contingency.losses import Losses
from gridsolve.solver.calculations.contingency.plan import Plan, Studies
from gridsolve.solver.calculations.contingency.violations import BaseViolations, only_monitored, with_voltage_changes
from gridsolve.solver.errors import CalculationFailed, InvalidInput, Notice
from gridsolve.solver.flows.assessment import Assessment
from gridsolve.solver.flows.side_by_side.cases import ManyCases
from gridsolve.solver.flows.state import ALL_ROWS, Flow
from gridsolve.solver.flows.tables import FlowTables
from gridsolve.solver.grid.checks import supply_errors
from gridsolve.solver.model.case import Case
from gridsolve.solver.model.network import Network
from gridsolve.solver.model.table import Array
from gridsolve.solver.study.batch_rows import warning_text
from gridsolve.solver.study.case_solver import CaseSolver
from gridsolve.solver.study.moving_slack import MovingSlack


class SolvedCases(NamedTuple):
    """Some cases that have a solution. The assessment holds only the monitored rows."""

    positions: Array  # in the list of cases
    assessment: Assessment
    values: Callable[[str, str, Array], Array]  # gives a result field of some rows of a table


Observer = Callable[[SolvedCases], None]


class BaseCase:
    """`flow` is the solution of `studies.before`, with the limits of the base case."""

    def __init__(self, plan: Plan, studies: Studies, flow: Flow) -> None:
        self.flow = flow
        self.network = studies.before.network
        self.assessment = only_monitored(Assessment.of(flow), plan.monitored)
        self.losses = Losses(flow)
        self._plan = plan
        after = studies.after
        if after is not studies.before:
            # The same state once more, now checked against the limits after an outage.
            frozen = CaseSolver(after, flow, controls_act=False)
            after = frozen.study
            flow = frozen.flow_of(Case())
        self._solver = CaseSolver(after, flow, plan.controls_act(self.network), plan.outputs)
        # The verdict needs each outage's worst violation, even if the result lists none.
        self._violations = BaseViolations(flow, after.tables_of(flow), max(plan.options["max_violations"], 1))
        self.slack = MovingSlack(self.network, is_allowed=not (flow.by_phase or after.settings.keep_islands))

    def unchecked_counts(self) -> dict[str, int]:
        return self.flow.limits.unchecked_counts(self.network, self.flow.has_magnitudes, self._plan.monitored)

    def unchecked_voltages(self) -> Iterator[Notice]:
        lowest_pu = self.assessment.lowest_pu[0]
        highest_pu = self.assessment.highest_pu[0]
        return self.flow.limits.unchecked_voltages(self.network["buses"], lowest_pu, highest_pu)

    def findings(
        self, cases: Sequence[Case], observers: Sequence[Observer] = (), errors: Mapping[int, str] | None = None
    ) -> Findings:
        """Solve and judge the cases. Those whose position is in `errors` are not run, and fail with that text."""
        blocks = [(np.array([position]), Findings.failed(error)) for position, error in (errors or {}).items()]
        left = {position: case for position, case in enumerate(cases) if position not in (errors or ())}
        for positions, flows in self._solver.in_groups(dict(left)):
            stays = np.flatnonzero(~self.slack.may_move([cases[at] for at in positions], flows.bus_energized))
            if len(stays):
                positions = positions[stays]
                blocks.append((positions, self._judge_many(positions, flows.only(stays), observers)))
                for position in positions.tolist():
                    del left[position]
        for position, case in left.items():
            positions = np.array([position])
            blocks.append((positions, self._one_by_one(positions, case, observers)))
        order = np.argsort(np.concatenate([np.empty(0, dtype=int), *(positions for positions, _ in blocks)]))
        return Findings.joined([found for _, found in blocks]).take(order)

    def _judge_many(self, positions: Array, flows: ManyCases, observers: Sequence[Observer]) -> Findings:
        found = self._judge_flows(positions, flows, observers)
        if flows.cases.warnings is None:
            return found
        return replace(found, warnings=np.array([each and each.detail for each in flows.cases.warnings], dtype=object))

    def _one_by_one(self, positions: Array, case: Case, observers: Sequence[Observer]) -> Findings:
        after = case.applied_to(self.network)
        notices: list[Notice] = []
        if move := self.slack.move(after):
            case = case.then(move.case)
            notices = move.warnings
        elif any(supply_errors(after, self._solver.study.settings.keep_islands)):
            return self._judge_blackout(positions, after, observers)
        try:
            flow = self._solver.flow_of(case)
        except (InvalidInput, CalculationFailed) as error:
            return Findings.failed(str(error))
        found = self._judge_flows(positions, flow, observers)
        warning = warning_text([*notices, *flow.solution_warnings()])
        return replace(found, warnings=np.array([warning], dtype=object))

    def _voltage_change_pu(self, flows: Flow) -> Array:
        """Return by case and bus how far the voltage has moved, in its worst phase. It is NaN at a dead bus."""
        if not flows.by_phase:
            return np.atleast_2d(abs(flows.bus_vm_range[0] - self.flow.bus_vm_range[0]))
        before_pu, after_pu = (each.bus_column("vm_pu_abc", ALL_ROWS) for each in (self.flow, flows))
        change_pu = np.where((before_pu > 0) & (after_pu > 0), abs(after_pu - before_pu), np.nan)
        return np.atleast_2d(np.fmax.reduce(change_pu, axis=-1))

    def _judge_flows(self, positions: Array, flows: Flow, observers: Sequence[Observer]) -> Findings:
        assessment = Assessment.of(flows)
        if (limit_pu := self._plan.options["max_voltage_change_pu"]) is not None:
            assessment = with_voltage_changes(assessment, self._voltage_change_pu(flows), limit_pu)
        solved = SolvedCases(positions, only_monitored(assessment, self._plan.monitored), FlowTables(flows).values)
        return self._judge(solved, self.losses.of_flows(flows), observers)

    def _judge_blackout(self, positions: Array, after: Network, observers: Sequence[Observer]) -> Findings:
        """An outage that leaves no source or slack has a state too: every bus is dead, and nothing flows."""
        base = self.assessment
        unknown = np.full_like(base.lowest_pu, np.nan)
        loading = {name: 0 * percent for name, percent in base.loading_percent.items()}
        figures = dict.fromkeys(base.figures, np.nan) | {"p_loss_mw": 0, "control_moves": 0}
        figures["max_loading_percent"] = 0 * base.figures["max_loading_percent"]
        dead = np.zeros_like(base.bus_energized)
        assessment = Assessment(after, base.limits, figures, dead, unknown, unknown, loading, [])

        def values(name: str, key: str, rows: Array) -> Array:
            before = FlowTables(self.flow).values(name, key, rows)
            return before if (name, key) == ("controls", "step") else 0 * before

        return self._judge(SolvedCases(positions, assessment, values), self.losses.of_blackout(after), observers)

    def _judge(self, solved: SolvedCases, losses: dict[str, Array], observers: Sequence[Observer]) -> Findings:
        for observe in observers:
            observe(solved)
        assessment = solved.assessment
        found = self._violations.findings(assessment)
        cases, buses = np.divmod(
            np.flatnonzero(self.flow.bus_energized > assessment.bus_energized), len(self.network["buses"])
        )
        dead_counts = np.bincount(cases, minlength=len(found))
        found = replace(found, lists=found.lists | {"dead_buses": Lists.of("dead_buses", dead_counts, row=buses)})
        secure = (found["severity"] == 0) & (losses["cut_off_count"] == 0)
        return found.with_figures(**assessment.figures, **losses, dead_bus_count=dead_counts, secure=secure)
