"""The security analysis over time: each time step is the base case of a whole analysis.

There are as many cases as steps times outages, so a part keeps only what the result can still need: counts by step,
each outage's worst step, and the worst pairs. The number of parts does not grow with the steps beyond a bound.
"""

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from gridsolve.solver.calculations.contingency.analysis import analyse, outcome_counts
from gridsolve.solver.calculations.contingency.base_case import BaseCase, SolvedCases
from gridsolve.solver.calculations.contingency.extremes import Extremes, extremes_table
from gridsolve.solver.calculations.contingency.findings import Findings
from gridsolve.solver.calculations.contingency.format import OUTCOME_COUNTS, STEP_COUNTS, USUAL_MAX_WORST
from gridsolve.solver.calculations.contingency.plan import Plan, Studies
from gridsolve.solver.calculations.contingency.tables import (
    labels_at,
    outage_table,
    outage_warnings,
    ranked,
    worst_table,
)
from gridsolve.solver.calculations.contingency.verdict import verdict
from gridsolve.solver.errors import Notice, refuse
from gridsolve.solver.flows.state import Flow
from gridsolve.solver.model.network import Network
from gridsolve.solver.model.result import Result, ResultTable
from gridsolve.solver.model.table import Array
from gridsolve.solver.model.values import quoted
from gridsolve.solver.study.base import VALUES_PER_ROW, Options
from gridsolve.solver.study.batch import Batch, Part
from gridsolve.solver.study.batch_rows import (
    MergedRows,
    Rows,
    UncheckedVoltages,
    figure_column,
    unchecked_voltage_warnings,
)
from gridsolve.solver.study.flow_batch import row_figures
from gridsolve.solver.study.flow_study import Repeatable
from gridsolve.solver.study.outage_limits import outage_rating_warnings
from gridsolve.solver.study.profiles.checks import checked_profiles, later_warnings, rule_errors
from gridsolve.solver.study.profiles.profiles import Profiles, given_entries
from gridsolve.solver.study.progress import report_progress

_MOST_PARTS = 32
# Each part solves the base case of its steps, and that should be little beside their outages.
_FEWEST_OUTAGES_IN_A_PART = 256
# Each cut of the steps stores every outage's row once more, so the steps are cut only up to this many rows.
_MOST_STORED_ROWS = 6000


class _Tile(NamedTuple):
    """The share of one part: some time steps times some outages."""

    steps: range
    outages: range


def _split(count: int, pieces: int) -> list[range]:
    return [range(count * piece // pieces, count * (piece + 1) // pieces) for piece in range(pieces)]


def _tiles(step_count: int, outage_count: int, wanted_parts: int) -> list[_Tile]:
    """Cut the outages as far as that pays, and then the steps."""
    parts = min(wanted_parts, _MOST_PARTS)
    outage_pieces = min(parts, max(1, outage_count // _FEWEST_OUTAGES_IN_A_PART))
    step_pieces = min(step_count, parts // outage_pieces, max(1, _MOST_STORED_ROWS // max(outage_count, 1)))
    return [
        _Tile(steps, outages)
        for steps in _split(step_count, step_pieces)
        for outages in _split(outage_count, outage_pieces)
    ]


def _worst_of_each(found: Findings, key: str) -> Findings:
    """Return the worst case of each outage or of each step, in their order. If all are secure, that is the first."""
    order = found.worst_first()
    return found.take(order[np.unique(found[key][order], return_index=True)[1]])


def _most_worst(options: Options) -> int:
    return USUAL_MAX_WORST if options["max_worst"] is None else options["max_worst"]


class _TileRun:
    """Analyses one tile, step by step."""

    def __init__(self, plan: Plan, first: Studies, profiles: Profiles, tile: _Tile) -> None:
        self._plan = plan
        self._first = first
        self._profiles = profiles
        self._tile = tile
        bus_count = len(plan.network["buses"])
        self._rows = Rows(tile.steps, (*row_figures(plan.repetition.flow), *STEP_COUNTS), bus_count)
        self._unchecked_counts: dict[str, int] = {}
        self._unchecked = UncheckedVoltages(bus_count)
        self._extremes = Extremes()
        self._counts = {key: np.zeros(len(tile.steps), dtype=np.int32) for key in OUTCOME_COUNTS}
        self._insecure_steps = np.zeros(len(tile.outages), dtype=np.int32)
        self._by_outage = Findings.joined([])
        self._worst = Findings.joined([])
        self._worst_by_step: list[Findings] = []

    def _base_case(self, step: int) -> BaseCase | None:
        """Solve a step and note its row. Return None if it has no solution."""
        solved: list[BaseCase] = []

        def solve() -> Flow:
            studies = self._first.for_case(self._profiles.case_at(step))
            solved.append(BaseCase(self._plan, studies, studies.before.settled(studies.before.quick_flow(None))))
            return solved[0].flow

        position = step - self._tile.steps.start
        if self._rows.attempt(position, solve) is None:
            return None
        base = solved[0]
        counts = {
            "deenergized_bus_count": np.count_nonzero(~base.flow.bus_energized),
            "violation_count": sum(len(violated.rows) for violated in base.assessment.violations),
        }
        self._rows.add(np.array([position]), base.assessment, counts)
        for key, count in base.unchecked_counts().items():
            self._unchecked_counts[key] = max(count, self._unchecked_counts.get(key, 0))
        return base

    def _observe(self, step: int, solved: SolvedCases) -> None:
        pairs = step * len(self._plan.outages) + self._tile.outages.start + solved.positions
        self._unchecked.add(pairs, solved.assessment)
        if self._plan.wants_extremes():
            self._extremes.add(pairs, solved.assessment)

    def _keep(self, step: int, found: Findings) -> None:
        for key, count in outcome_counts(found).items():
            self._counts[key][step - self._tile.steps.start] = count
        self._insecure_steps += ~found.secure
        self._by_outage = _worst_of_each(Findings.joined([self._by_outage, found]), "outage")
        most = max(_most_worst(self._plan.options), 1)  # the verdict needs one
        worst = ranked(found, most)
        self._worst = ranked(Findings.joined([self._worst, worst]), most)
        self._worst_by_step.append(worst.take(np.arange(len(worst))[:1]).only_for_ranking())

    def run(self) -> Part:
        for done, step in enumerate(self._tile.steps):
            report_progress(done / len(self._tile.steps))
            if base := self._base_case(step):
                found = analyse(self._plan, base, self._tile.outages, [partial(self._observe, step)]).outages
                self._keep(step, found.with_figures(step=step))
        part = {
            "counts": self._counts,
            "insecure_steps": self._insecure_steps,
            "outages": self._by_outage.to_part(),
            "worst": self._worst.to_part(),
            "worst_by_step": Findings.joined(self._worst_by_step).to_part(),
            "unchecked": self._unchecked.part(),
            "extremes": self._extremes.part(),
        }
        if self._tile.outages.start == 0:  # the other tiles of these steps have the same rows
            part |= {"rows": self._rows.part(), "unchecked_counts": self._unchecked_counts}
        return part


def _errors_over_time(options: Options) -> Iterator[Notice]:
    if options["outputs"]:
        detail = "outputs cannot be kept for every step and outage; the table extremes has their range."
        yield Notice("/options/outputs", "conflicting_fields", detail)
    for index, name in enumerate(options["tables"] or ()):
        if name in ("violations", "remedies", "series"):
            yield Notice(f"/options/tables/{index}", "conflicting_fields", f"With profiles there is no table {name}.")


class ContingencyOverTime(Batch):
    """Its units are the pairs of a step and an outage. Each step starts from the network's own tap positions."""

    def __init__(self, network: Network, options: Options, flows: tuple[Repeatable, ...]) -> None:
        refuse(_errors_over_time(options))
        entries = given_entries(options["profiles"][0])
        step_count = len(options["steps"] or (() if entries is None else entries))
        self._labels = options["steps"] or list(map(str, range(step_count)))
        self._profiles = Profiles.of(network, checked_profiles(network, options["profiles"], step_count))
        refuse(rule_errors(self._profiles))
        super().__init__(self._profiles.network_at(0), options)
        self._plan = plan = Plan.of(network, options, flows)
        self._first = plan.studies_of(self.network)
        study = self._first.before
        self.warnings += [
            *study.warnings,
            *later_warnings(self._profiles, self.network, partial(plan.repetition.warnings_of, study)),
            *outage_rating_warnings(network, plan.repetition.options),
        ]
        outage_count = len(plan.outages)
        base_case_s = plan.repetition.seconds_per_flow(network, new_grid_share=0, rounds=5)
        self.cut(step_count * max(outage_count, 1), plan.seconds_per_outage(study) + base_case_s / max(outage_count, 1))
        self._tiles = _tiles(step_count, outage_count, self.parts)
        self.parts = len(self._tiles)

    def wants(self, table: str) -> bool:
        return self._plan.wants_extremes() if table == "extremes" else super().wants(table)

    @property
    def result_values(self) -> int:
        plan = self._plan
        short_rows = len(self._labels) + min(_most_worst(self.options), self.units)
        return len(plan.outages) * plan.values_per_row() + short_rows * VALUES_PER_ROW + plan.extreme_values()

    def option_warnings(self) -> Iterator[Notice]:
        return self._plan.option_warnings()

    def run_part(self, part: int) -> Part:
        return _TileRun(self._plan, self._first, self._profiles, self._tiles[part]).run()

    def _pair_labels(self, pairs: Array) -> dict[str, list[str]]:
        steps, outages = np.divmod(pairs, max(len(self._plan.outages), 1))
        return {
            "step": [self._labels[step] for step in steps.tolist()],
            "outage": [self._plan.outages[number].id for number in outages.tolist()],
        }

    def _pair_in_words(self, pair: int) -> str:
        labels = self._pair_labels(np.array([pair]))
        return f"step {quoted(labels['step'][0])} after the outage {quoted(labels['outage'][0])}"

    def _step_table(self, parts: list[Part], steps: MergedRows) -> ResultTable:
        table = steps.table(row_figures(self._plan.repetition.flow) | STEP_COUNTS)
        for key, field in OUTCOME_COUNTS.items():
            counts = np.where(steps.converged, 0, np.nan)
            for tile, part in zip(self._tiles, parts, strict=True):
                counts[tile.steps.start : tile.steps.stop] += part["counts"][key]
            table[key] = figure_column(counts, field)
        worst = _worst_of_each(Findings.of_parts(parts, "worst_by_step"), "step")
        numbers = np.full(len(self._labels), np.nan)
        numbers[worst["step"].astype(int)] = worst["outage"]
        return table | {"worst_outage": labels_at([outage.id for outage in self._plan.outages], numbers)}

    def _outage_table(self, parts: list[Part], outages: Findings) -> ResultTable:
        insecure_steps = np.zeros(len(self._plan.outages), dtype=np.int64)
        for tile, part in zip(self._tiles, parts, strict=True):
            insecure_steps[tile.outages.start : tile.outages.stop] += part["insecure_steps"]
        steps = labels_at(self._labels, outages["step"])
        return outage_table(self._plan, outages, step=steps, insecure_steps=insecure_steps)

    def _outages_at_their_worst(self, parts: list[Part]) -> Findings:
        found = _worst_of_each(Findings.of_parts(parts, "outages"), "outage")
        if len(found):
            return found
        numbers = np.arange(len(self._plan.outages))
        return Findings.failed("No step has a solution.").take(0 * numbers).with_figures(outage=numbers)

    def _summary(self, parts: list[Part], steps: MergedRows, worst: Findings) -> dict[str, object]:
        counts = {
            "step_count": len(self._labels),
            "failed_step_count": steps.failed_count,
            "outage_count": len(self._plan.outages),
            **{key: sum(int(part["counts"][key].sum()) for part in parts) for key in OUTCOME_COUNTS},
            "violation_count": int(np.nansum(steps.figures["violation_count"])),
        }
        unchecked = [part["unchecked_counts"] for part in parts if part.get("unchecked_counts")]
        unchecked = unchecked or [self._first.before.limits.unchecked_counts(self.network)]
        return {
            **counts,
            **{key: max(each[key] for each in unchecked) for key in unchecked[0]},
            "verdict": verdict(self._plan, counts, worst, self._labels),
        }

    def merge(self, parts: list[Part]) -> Result:
        plan = self._plan
        buses = self.network["buses"]
        steps = MergedRows([part["rows"] for part in parts if "rows" in part], self._labels, "step")
        outages = self._outages_at_their_worst(parts)
        pairs = ranked(Findings.of_parts(parts, "worst"))
        worst = ranked(pairs, _most_worst(self.options))
        tables = {
            "steps": self._step_table(parts, steps),
            "outages": self._outage_table(parts, outages),
            "worst": worst_table(plan, worst, step=labels_at(self._labels, worst["step"])),
        }
        if plan.wants_extremes():
            extremes = [part["extremes"] for part in parts]
            tables["extremes"] = extremes_table(self.network, extremes, plan.monitored, self._pair_labels)
        warnings = [
            *steps.warnings(buses),
            *outage_warnings(plan, outages),
            *unchecked_voltage_warnings(buses, [part["unchecked"] for part in parts], self._pair_in_words),
        ]
        return self.result(self._summary(parts, steps, pairs), tables, warnings)
