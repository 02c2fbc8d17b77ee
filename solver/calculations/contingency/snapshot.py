"""The security analysis of one state of the network. Its parts each take some of the outages."""

from collections.abc import Callable, Iterator
from functools import cached_property, partial
from math import prod

import numpy as np

from gridsolve.solver.calculations.contingency.analysis import analyse, outcome_counts
from gridsolve.solver.calculations.contingency.base_case import BaseCase, SolvedCases
from gridsolve.solver.calculations.contingency.extremes import Extremes, extremes_table
from gridsolve.solver.calculations.contingency.findings import Findings
from gridsolve.solver.calculations.contingency.plan import Plan
from gridsolve.solver.calculations.contingency.tables import (
    outage_table,
    outage_warnings,
    ranked,
    remedy_table,
    worst_table,
)
from gridsolve.solver.calculations.contingency.verdict import verdict
from gridsolve.solver.errors import CalculationFailed, Notice, refuse
from gridsolve.solver.flows.tables import violation_table
from gridsolve.solver.model.network import Network
from gridsolve.solver.model.result import Result, ResultTable
from gridsolve.solver.model.table import Array
from gridsolve.solver.model.values import quoted
from gridsolve.solver.study.base import Options
from gridsolve.solver.study.batch import Batch, Part
from gridsolve.solver.study.batch_rows import UncheckedVoltages, unchecked_voltage_warnings
from gridsolve.solver.study.flow_batch import row_figures
from gridsolve.solver.study.flow_study import Repeatable
from gridsolve.solver.study.outage_limits import outage_rating_warnings
from gridsolve.solver.study.outputs import Series, output_errors, series_table


class Contingency(Batch):
    """If the base case has no solution, the job fails with that flow's diagnostics."""

    def __init__(self, network: Network, options: Options, flows: tuple[Repeatable, ...]) -> None:
        super().__init__(network, options)
        if options["steps"] is not None:
            refuse([Notice("/options/profiles", "missing_field", "profiles is required with steps.")])
        self._plan = Plan.of(network, options, flows)
        self._studies = self._plan.studies_of(network)
        study = self._studies.before
        self.warnings += [*study.warnings, *outage_rating_warnings(network, self._plan.repetition.options)]
        if options["outputs"]:
            refuse(output_errors(network, options["outputs"], study.tables_of(study.blank_flow())))
        self._outputs = self._plan.outputs
        self.cut(len(self._plan.outages), self._plan.seconds_per_outage(study))

    def wants(self, table: str) -> bool:
        named = table in (self.options["tables"] or ())
        match table:
            case "extremes":
                return named
            case "series":
                return named or (super().wants(table) and bool(self._outputs))
            case "remedies":
                is_asked = self.options["remedies"] is not None or self.options["resupply"] is not None
                return named or (super().wants(table) and is_asked)
            case "outages":  # a series means nothing without the outages' ids
                return super().wants(table) or self.wants("series")
        return super().wants(table)

    @property
    def result_values(self) -> int:
        plan = self._plan
        remedy_rows = sum(self.units if remedy.outages is None else len(remedy.outages) for remedy in plan.remedies)
        if plan.resupply is not None:
            remedy_rows += self.units
        series_values = self.units * sum(prod(output.shape) for output in self._outputs)
        return (self.units + remedy_rows) * plan.values_per_row() + series_values + plan.extreme_values()

    def option_warnings(self) -> Iterator[Notice]:
        return self._plan.option_warnings()

    @cached_property
    def _base(self) -> BaseCase:
        try:
            flow = self._studies.before.settled(self._studies.before.quick_flow(None))
        except CalculationFailed:
            self._studies.before.run()  # it fails too, and says why
            raise
        return BaseCase(self._plan, self._studies, flow)

    def run_part(self, part: int) -> Part:
        numbers = self.units_of(part)
        series = Series(self._outputs, len(numbers))
        unchecked = UncheckedVoltages(len(self.network["buses"]))
        extremes = Extremes()

        def observe(solved: SolvedCases) -> None:
            series.add(solved.positions, solved.values)
            unchecked.add(numbers.start + solved.positions, solved.assessment)
            if self._plan.wants_extremes():
                extremes.add(numbers.start + solved.positions, solved.assessment)

        outages, remedies = analyse(self._plan, self._base, numbers, [observe])
        return {
            "outages": outages.to_part(),
            "remedies": remedies.to_part(),
            "series": series.part(),
            "unchecked": unchecked.part(),
            "extremes": extremes.part(),
        }

    def _labels(self, outages: Array) -> dict[str, list[str]]:
        return {"outage": [self._plan.outages[number].id for number in outages.tolist()]}

    def _tables(self, parts: list[Part], outages: Findings, worst: Findings) -> dict[str, ResultTable]:
        plan = self._plan

        def each(key: str) -> list[Part]:
            return [part[key] for part in parts]

        builders: dict[str, Callable[[], ResultTable]] = {
            "outages": partial(outage_table, plan, outages),
            "violations": partial(violation_table, self.network, self._base.assessment.violations),
            "worst": lambda: worst_table(plan, ranked(worst, self.options["max_worst"])),
            "remedies": lambda: remedy_table(plan, Findings.of_parts(parts, "remedies")),
            "series": partial(series_table, self.network, self._outputs, each("series"), outages.converged),
            "extremes": partial(extremes_table, self.network, each("extremes"), plan.monitored, self._labels),
        }
        return {name: build() for name, build in builders.items() if self.wants(name)}

    def merge(self, parts: list[Part]) -> Result:
        plan = self._plan
        base = self._base
        outages = Findings.of_parts(parts, "outages")
        worst = ranked(outages)
        counts = {
            "outage_count": self.units,
            **outcome_counts(outages),
            "violation_count": sum(len(violated.rows) for violated in base.assessment.violations),
        }
        wanted = row_figures(plan.repetition.flow)
        summary = {
            **{key: np.asarray(figure).item() for key, figure in base.assessment.figures.items() if key in wanted},
            **counts,
            **base.unchecked_counts(),
            "verdict": verdict(plan, counts, worst),
        }
        ids = [outage.id for outage in plan.outages]
        warnings = [
            *base.flow.solution_warnings(),
            *base.unchecked_voltages(),
            *outage_warnings(plan, outages),
            *unchecked_voltage_warnings(
                self.network["buses"], [part["unchecked"] for part in parts], lambda at: f"outage {quoted(ids[at])}"
            ),
        ]
        return self.result(summary, self._tables(parts, outages, worst), warnings)
