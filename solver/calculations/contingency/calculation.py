"""A flow for each outage, set against the base case."""

from collections.abc import Iterator, Mapping
from functools import cached_property, partial

import numpy as np

from gridsolve.solver.calculations.contingency.base_case import LOST, BaseCase
from gridsolve.solver.calculations.contingency.violations import COUNTS, Violations, listed_violations
from gridsolve.solver.errors import Notice, refuse
from gridsolve.solver.flows.assessment import Assessment
from gridsolve.solver.flows.tables import violation_table
from gridsolve.solver.model.network import Network
from gridsolve.solver.model.result import Result, ResultTable, plain
from gridsolve.solver.model.table import Array, ids_at
from gridsolve.solver.study.base import VALUES_PER_ROW, Options
from gridsolve.solver.study.batch import Batch, Part
from gridsolve.solver.study.batch_rows import MergedRows, Rows
from gridsolve.solver.study.flow_batch import Repetition, row_figures
from gridsolve.solver.study.flow_study import Repeatable
from gridsolve.solver.study.outages import outages_of
from gridsolve.solver.study.shapes import COUNT, NUMBER

_RANKED = ("id", "converged", "p_lost_load_mw", "new_violation_count", "severity", "max_loading_percent", "vm_min_pu")
_OWN_FIGURES = dict.fromkeys(LOST, NUMBER) | dict.fromkeys(COUNTS, COUNT) | {"severity": NUMBER}


class Contingency(Batch):
    def __init__(self, network: Network, options: Options, flows: tuple[Repeatable, ...]) -> None:
        super().__init__(network, options)
        self._repetition = Repetition.chosen(options, flows)
        refuse(self._repetition.foreign_options(flows))
        self._study = self._repetition.study_of(network)
        self.warnings += self._study.warnings
        self._outages = outages_of(network, options["outages"])
        self._fields = row_figures(self._repetition.flow) | _OWN_FIGURES
        self._controls_act = self._repetition.moves_controls(network) and not options["freeze_controls"]
        self._anew = self._take_a_new_grid()
        self.cut(len(self._outages), self._seconds_per_outage())

    def _take_a_new_grid(self) -> list[bool]:
        """By outage. Opening a join or losing a machine does; in a balanced flow the rest only changes values in Y."""
        grid, joined = self._study.grid, self._study.grid.topology.joined
        tables = () if self._repetition.flow.name == "unbalanced_load_flow" else grid.ports
        plain_rows = {name: set(range(len(grid.ports[name].y))).difference(joined.get(name, ())) for name in tables}
        return [
            not each.rows
            or not all(name in tables and plain_rows[name].issuperset(rows) for name, rows in each.rows.items())
            for each in self._outages
        ]

    def _seconds_per_outage(self) -> float:
        repetition, anew = self._repetition, sum(self._anew) / max(len(self._outages), 1)
        is_plain = repetition.flow.name == "load_flow" and not self._controls_act
        quick = is_plain and self._study.goes_side_by_side(self._study.blank_flow())
        rounds = (10 if self._controls_act else 1) * (0.6 if quick else 2)
        return repetition.seconds_per_flow(self.network, anew, rounds)

    @property
    def result_values(self) -> int:
        return self.units * (2 * VALUES_PER_ROW + 7 * min(self.options["max_violations"], 10))

    def option_warnings(self) -> Iterator[Notice]:
        if self.options["freeze_controls"] and not self.options["apply_controls"]:
            detail = "freeze_controls has no effect without apply_controls."
            yield Notice("/options/freeze_controls", "option_ignored", detail)

    @cached_property
    def _base(self) -> BaseCase:
        return BaseCase(self._repetition, self._study, self._controls_act)

    def run_part(self, part: int) -> Part:
        """As many as can be are solved side by side, and the rest one by one."""
        base, units = self._base, self.units_of(part)
        rows, left = Rows(units, self._fields, len(self.network["buses"])), np.ones(len(units), dtype=bool)
        violations, cut_off = Violations(base.excesses, self.options["max_violations"]), [np.empty((2, 0), int)]

        def add(at: Array, assessment: Assessment, lost_by_phase: Mapping[str, float]) -> None:
            flows, buses, lost = base.cut_off(assessment)
            rows.add(at, assessment, {**lost, **lost_by_phase, **violations.add(at, assessment)})
            cut_off.append(np.stack([units.start + at[flows], buses]))
            left[at] = False

        for positions, flows in base.solver.side_by_side([self._outages[number].case for number in units]):
            add(positions, Assessment.of(flows), {})
        for at in left.nonzero()[0].tolist():
            if flow := rows.attempt(at, partial(base.solver.flow_of, self._outages[units[at]].case)):
                add(np.array([at]), Assessment.of(flow), base.lost_by_phase(flow))
        return {"rows": rows.part(), "violations": violations.part(), "cut_off": np.hstack(cut_off).astype(np.int32)}

    def _outage_table(self, parts: list[Part], rows: MergedRows) -> ResultTable:
        outages, buses = np.hstack([part["cut_off"] for part in parts])
        cut_off: list[list[str]] = [[] for _ in self._outages]
        for outage, bus in zip(outages.tolist(), ids_at(self.network["buses"], buses), strict=True):
            cut_off[outage].append(bus)
        listed, counts = [part["violations"] for part in parts], rows.figures["violation_count"]
        return rows.table(self._fields) | {
            "deenergized_buses": rows.where_solved(cut_off),
            "violations": listed_violations(self.network, listed, counts, self.options["max_violations"]),
        }

    def merge(self, parts: list[Part]) -> Result:
        rows = MergedRows([part["rows"] for part in parts], [each.id for each in self._outages], "outage")
        outages, base, assessment = self._outage_table(parts, rows), self._base.flow, self._base.assessment
        violations, worst = violation_table(self.network, assessment.violations), _ranked(outages)
        summary = {
            **{key: figure for key, figure in assessment.figures.items() if key in self._fields},
            "outage_count": self.units,
            "failed_count": rows.failed_count,
            "insecure_count": len(worst["id"]),
            "violation_count": len(violations["id"]),
            **base.unchecked_counts(),
        }
        warnings = [*base.solution_warnings(), *base.unchecked_voltages(), *rows.warnings(self.network["buses"])]
        return self.result(summary, {"outages": outages, "violations": violations, "worst": worst}, warnings)


def _ranked(outages: ResultTable) -> ResultTable:
    """The outages that fail come first, then those that lose most load, then those with the severest violations."""
    cut_off = [len(buses or ()) for buses in outages["deenergized_buses"]]
    harm = np.nan_to_num(
        [cut_off, outages["severity"], np.maximum(outages["p_lost_load_mw"], 0), ~outages["converged"]]
    )
    order = np.lexsort(-harm)[: np.count_nonzero(harm.any(axis=0))].tolist()
    columns = {key: plain(outages[key]) for key in _RANKED}
    return {
        "rank": list(range(1, len(order) + 1)),
        **{key: [column[at] for at in order] for key, column in columns.items()},
    }
