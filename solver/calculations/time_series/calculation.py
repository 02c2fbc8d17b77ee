"""A flow for each step of some profiles."""

from collections.abc import Iterator
from functools import partial
from math import prod
from typing import Any

import numpy as np

from gridsolve.solver.calculations.time_series.durations import durations_h
from gridsolve.solver.calculations.time_series.estimates import findings, unused_profiles
from gridsolve.solver.calculations.time_series.extremes import extremes_table
from gridsolve.solver.calculations.time_series.stretch import COUNTS, POWERS, Stretch
from gridsolve.solver.errors import Notice, refuse
from gridsolve.solver.model.network import Network
from gridsolve.solver.model.result import Result, ResultTable
from gridsolve.solver.model.table import Array
from gridsolve.solver.model.values import quoted
from gridsolve.solver.study.base import Options
from gridsolve.solver.study.batch import Carry, Part, SlicedBatch
from gridsolve.solver.study.batch_rows import MergedRows
from gridsolve.solver.study.flow_batch import Repetition, row_figures
from gridsolve.solver.study.flow_format import FLOW_FIGURES
from gridsolve.solver.study.flow_study import Repeatable
from gridsolve.solver.study.outputs import output_faults, outputs_of, series_table
from gridsolve.solver.study.profiles.checks import checked_profiles, later_warnings, rule_faults
from gridsolve.solver.study.profiles.profiles import Profiles, given_entries
from gridsolve.solver.study.shapes import COUNT

# Allowed for each step, so that a part still ends soon where its steps turn out to go one by one.
_LEAST_SECONDS = 3e-5
# A part prepares each of its grids once, and with new grids has about so many steps.
_STEPS_SHARING_GRIDS = 40


def _with_array(profile: Options, entries: Any) -> Options:
    return {**profile, "values" if profile.get("scale") is None else "scale": np.asarray(entries, dtype=float)}


def run_slice(network: Network, options: Options, steps: range, carry: Carry, flows: tuple[Repeatable, ...]) -> Part:
    profiles = Profiles.of(network, [_with_array(each, given_entries(each)) for each in options["profiles"]])
    if len(profiles) != len(steps):
        raise ValueError(f"the profiles have {len(profiles)} entries for a slice of {len(steps)} steps")
    return Stretch(Repetition.chosen(options, flows), profiles, steps, carry).run()


class TimeSeries(SlicedBatch):
    def __init__(self, network: Network, options: Options, flows: tuple[Repeatable, ...]) -> None:
        first = given_entries(options["profiles"][0])
        steps = len(options["steps"] or (() if first is None else first))
        self._given = checked_profiles(network, options["profiles"], steps)
        self._profiles = Profiles.of(network, self._given)
        refuse(rule_faults(self._profiles))
        super().__init__(self._profiles.network_at(0), options)
        self._repetition = Repetition.chosen(options, flows)
        refuse(self._repetition.foreign_options(flows))
        self._first = self._repetition.study_of(self.network)
        if options["outputs"]:
            refuse(output_faults(network, options["outputs"], self._first.tables_of(self._first.blank_flow())))
        self._outputs = outputs_of(network, options)
        self._fields = row_figures(self._repetition.flow) | dict.fromkeys(COUNTS, COUNT)
        self._values_per_step = sum(prod(output.shape) for output in self._outputs)
        self.warnings += [
            *self._first.warnings,
            *later_warnings(self._profiles, self.network, partial(self._repetition.warnings_of, self._first)),
        ]
        self.sequential = self._repetition.moves_controls(network)
        self.cut(steps, self._seconds_per_step())

    def _seconds_per_step(self) -> float:
        repetition, profiles = self._repetition, self._profiles
        grids = len(np.unique(profiles.first_alike(profiles.structural)))
        anew_share = min(1, (grids - 1) / _STEPS_SHARING_GRIDS)
        alone_s = repetition.seconds_per_flow(self.network, anew_share, rounds=2 if self.sequential else 1)
        first, kind = self._first, self._first.side_by_side_kind
        if kind and profiles.change_only_powers and first.goes_side_by_side(first.blank_flow(), self._outputs):
            times_as_fast = 3 if self.sequential else kind.times_as_fast
            return max(alone_s / times_as_fast, _LEAST_SECONDS) + 3e-8 * self._values_per_step
        return alone_s * (1.5 if self._outputs else 1) + 1e-8 * self._values_per_step

    def option_warnings(self) -> Iterator[Notice]:
        return unused_profiles(self.network, self.options, self._repetition.flow.figures)

    def wants(self, table: str) -> bool:
        """A series means nothing without the steps' labels."""
        if table == "extremes":
            return table in (self.options["tables"] or ())
        return super().wants(table) or (table == "steps" and super().wants("series"))

    @property
    def result_values(self) -> int:
        extremes = 9 * sum(self.network.sizes.values()) * self.wants("extremes")
        return self.units * (4 + len(self._fields) + self._values_per_step) + extremes

    def with_arrays(self, given: Options) -> Options:
        return {**given, "profiles": list(map(_with_array, given["profiles"], map(given_entries, self._given)))}

    def run_units(self, units: range, carry: Carry) -> Part:
        return Stretch(self._repetition, self._profiles.cut(units), units, carry).run()

    def merge(self, parts: list[Part]) -> Result:
        labels = self.options["steps"] or list(map(str, range(self.units)))
        hours, timing = durations_h(self.options["steps"], self.units, self.options["step_s"])
        steps = MergedRows([part["rows"] for part in parts], labels, "step")
        tables = {
            "steps": steps.table(self._fields),
            "series": series_table(self.network, self._outputs, [part["series"] for part in parts], steps.converged),
        }
        if self.wants("extremes"):
            tables["extremes"] = self._extremes([part["extremes"] for part in parts], labels, hours)
        summary = {"step_count": self.units, **_summary(steps, hours), **self._unchecked_counts(parts)}
        warnings = [*steps.warnings(self.network["buses"]), *_blackouts(steps, labels)]
        result = self.result(summary, tables, [*warnings, *findings(steps.figures, labels)])
        result.warnings.extend(timing)
        return result

    def _extremes(self, parts: list[Part], labels: list[str], hours: Array | None) -> ResultTable:
        if not self.sequential:  # steps with the same entries have the same answer, however their iterations ended
            labels = [labels[step] for step in self._profiles.first_alike(self._profiles.each).tolist()]
        hours = np.full(self.units, np.nan) if hours is None else hours
        return extremes_table(self.network, parts, [hours[self.units_of(part)] for part in range(self.parts)], labels)

    def _unchecked_counts(self, parts: list[Part]) -> dict[str, int]:
        """The most at any step."""
        found = [part["unchecked_counts"] for part in parts if part["unchecked_counts"]]
        found = found or [self._first.limits.unchecked_counts(self.network)]
        return {key: max(counts[key] for counts in found) for key in found[0]}


def _summary(steps: MergedRows, hours: Array | None) -> dict[str, Any]:
    figures, solved = steps.figures, steps.converged
    summary: dict[str, Any] = {
        "failed_count": steps.failed_count,
        "violation_count": int(figures["violation_count"][solved].sum()),
    }
    summary |= {"control_moves": float(figures["control_moves"][solved].sum())} if "control_moves" in figures else {}
    peaks = {key: (np.fmin if key == "vm_min_pu" else np.fmax).reduce(figures[key]) for key in FLOW_FIGURES.split()}
    energies = {
        f"e{key[1:]}h": None if hours is None else float((figures[key] * hours)[solved].sum()) for key in POWERS
    }
    duration = {"duration_h": None if hours is None else float(hours[solved].sum())}
    return summary | {key: float(value) for key, value in peaks.items()} | duration | energies


def _blackouts(steps: MergedRows, labels: list[str]) -> Iterator[Notice]:
    """The first step has warnings of its own."""
    counts = steps.figures["deenergized_bus_count"]
    if len(dark := (counts > np.nan_to_num(counts[0])).nonzero()[0]):
        detail = f"At {len(dark)} of the steps buses lose their supply, first at {quoted(labels[dark[0]])}."
        yield Notice("", "not_energized", detail)
