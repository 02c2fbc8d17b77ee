"""A time series, also called a quasi-static simulation: its checks, its parts and its result."""

from collections.abc import Callable, Iterator
from functools import cached_property, partial
from math import prod
from typing import Any

import numpy as np

from gridsolve.solver.calculations.time_series.durations import durations_h
from gridsolve.solver.calculations.time_series.energies import energies_result
from gridsolve.solver.calculations.time_series.estimates import findings, unused_profiles
from gridsolve.solver.calculations.time_series.extremes import extremes_table
from gridsolve.solver.calculations.time_series.flexible import FlexibleRows
from gridsolve.solver.calculations.time_series.part import SeriesPart
from gridsolve.solver.calculations.time_series.records import COUNTS, CURTAILED, POWERS, SOC, fields_needed
from gridsolve.solver.calculations.time_series.storage_checks import storage_errors, storage_warnings
from gridsolve.solver.errors import InvalidInput, Notice, refuse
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
from gridsolve.solver.study.outputs import output_errors, outputs_of, series_table
from gridsolve.solver.study.profiles.checks import checked_profiles, later_warnings, rule_errors
from gridsolve.solver.study.profiles.profiles import Profiles, given_entries
from gridsolve.solver.study.shapes import COUNT

# Allowed for each step, so that a part still ends soon where its steps turn out to go one by one.
_LEAST_SECONDS = 3e-5
# A part prepares each of its grids once, and with new grids has about so many steps.
_STEPS_SHARING_GRIDS = 40
# How many steps need peak shaving or curtailment is not known beforehand.
_SLOWER_WITH_DISPATCH = 2


def _with_array(profile: Options, entries: Any) -> Options:
    return {**profile, "values" if profile.get("scale") is None else "scale": np.asarray(entries, dtype=float)}


def _given_hours(options: Options, step_count: int) -> Array | None:
    """Return the lengths of the time steps as far as the options state them, without the labels."""
    if options["step_lengths_s"] is not None:
        return np.asarray(options["step_lengths_s"], dtype=float) / 3600
    return None if options["step_s"] is None else np.full(step_count, options["step_s"] / 3600)


def _hours(options: Options, step_count: int) -> tuple[Array | None, list[Notice]]:
    """Return the lengths of the time steps, if they are known, and the warnings about the labels."""
    hours, warnings = durations_h(options["steps"], step_count, options["step_s"])
    if (lengths_s := options["step_lengths_s"]) is None:
        return hours, warnings
    pointer = "/options/step_lengths_s"
    if options["step_s"] is not None:
        raise InvalidInput([Notice(pointer, "conflicting_fields", "Give either step_s or step_lengths_s, not both.")])
    if len(lengths_s) != step_count:
        detail = f"step_lengths_s must have {step_count} entries, one for each step, not {len(lengths_s)}."
        raise InvalidInput([Notice(pointer, "wrong_length", detail)])
    given = np.asarray(lengths_s, dtype=float) / 3600
    return given, warnings if hours is not None and np.allclose(hours, given) else []


def run_slice(network: Network, options: Options, steps: range, carry: Carry, flows: tuple[Repeatable, ...]) -> Part:
    """Run one part from options whose arrays are cut to its time steps."""
    profiles = Profiles.of(network, [_with_array(each, given_entries(each)) for each in options["profiles"]])
    if len(profiles) != len(steps):
        raise ValueError(f"the profiles have {len(profiles)} entries for a slice of {len(steps)} steps")
    hours = _given_hours(options, len(steps))
    return SeriesPart(Repetition.chosen(options, flows), profiles, steps, hours, carry).run()


class TimeSeries(SlicedBatch):
    """Its units are the time steps."""

    def __init__(self, network: Network, options: Options, flows: tuple[Repeatable, ...]) -> None:
        first = given_entries(options["profiles"][0])
        steps = len(options["steps"] or (() if first is None else first))
        self._given = checked_profiles(network, options["profiles"], steps)
        self._profiles = Profiles.of(network, self._given)
        refuse(rule_errors(self._profiles))
        super().__init__(self._profiles.network_at(0), options)
        self._repetition = Repetition.chosen(options, flows)
        refuse(self._repetition.foreign_options(flows))
        self._first = self._repetition.study_of(self.network)
        self._hours, self._timing_warnings = _hours(options, steps)
        if options["outputs"]:
            refuse(output_errors(network, options["outputs"], self._result_table))
        refuse(storage_errors(options, self._hours))
        self._flexible = FlexibleRows(self._profiles, options)
        self._outputs = outputs_of(network, options)
        self._fields = row_figures(self._repetition.flow) | dict.fromkeys(COUNTS, COUNT)
        self._values_per_step = sum(prod(output.shape) for output in self._outputs)
        self.warnings += [
            *self._first.warnings,
            *later_warnings(self._profiles, self.network, partial(self._repetition.warnings_of, self._first)),
            *storage_warnings(self.network, options),
            *_legs_lost_at_zero(self._profiles, options),
        ]
        self.sequential = self._repetition.moves_controls(network) or bool(self._flexible.is_storage.any())
        self.cut(steps, self._seconds_per_step())

    def _result_table(self, name: str) -> ResultTable:
        """Return a table with the fields that `outputs` may name."""
        table = self._tables_of_any_flow(name)
        if name == "generators":
            table = table | {CURTAILED: np.empty(0)}
        return table | {SOC: np.empty(0)} if "e_max_mwh" in self.network[name].columns else table

    @cached_property
    def _tables_of_any_flow(self) -> Callable[[str], ResultTable]:
        return self._first.tables_of(self._first.blank_flow())

    def _seconds_per_step(self) -> float:
        repetition, profiles = self._repetition, self._profiles
        moves_controls = repetition.moves_controls(self.network)
        grids = len(np.unique(profiles.first_alike(profiles.structural)))
        new_grid_share = min(1, (grids - 1) / _STEPS_SHARING_GRIDS)
        alone_s = repetition.seconds_per_flow(self.network, new_grid_share, rounds=2 if moves_controls else 1)
        if self._flexible.may_move.any():
            alone_s *= _SLOWER_WITH_DISPATCH
        needed = fields_needed(self.network, self.options, self._hours is not None or self._flexible.count > 0)
        first, kind = self._first, self._first.side_by_side_kind
        if kind and profiles.change_only_powers and first.goes_side_by_side(first.blank_flow(), needed):
            times_as_fast = 3 if moves_controls else kind.times_as_fast
            return max(alone_s / times_as_fast, _LEAST_SECONDS) + 3e-8 * self._values_per_step
        return alone_s * (1.5 if self._outputs else 1) + 1e-8 * self._values_per_step

    def option_warnings(self) -> Iterator[Notice]:
        return unused_profiles(self.network, self.options, self._repetition.flow.figures)

    def wants(self, table: str) -> bool:
        """A series means nothing without the steps' labels."""
        if table in ("extremes", "energies"):
            return table in (self.options["tables"] or ())
        return super().wants(table) or (table == "steps" and super().wants("series"))

    @property
    def result_values(self) -> int:
        extremes = 9 * sum(self.network.sizes.values()) * self.wants("extremes")
        energies = 8 * (len(self.network["generators"]) + len(self.network["loads"])) * self.wants("energies")
        return self.units * (4 + len(self._fields) + self._values_per_step) + extremes + energies

    def with_arrays(self, given: Options) -> Options:
        """A slice gets no labels, so the lengths that follow from them become an array too."""
        options = {**given, "profiles": list(map(_with_array, given["profiles"], map(given_entries, self._given)))}
        if self._hours is not None and self.options["step_s"] is None:
            options["step_lengths_s"] = (self._hours * 3600).round(6)
        return options

    def run_units(self, units: range, carry: Carry) -> Part:
        hours = None if self._hours is None else self._hours[units.start : units.stop]
        return SeriesPart(self._repetition, self._profiles.cut(units), units, hours, carry).run()

    def merge(self, parts: list[Part]) -> Result:
        labels = self.options["steps"] or list(map(str, range(self.units)))
        hours = self._hours
        energy_sums, energies = energies_result(self.network, [part.get("energies", {}) for part in parts])
        steps = MergedRows([part["rows"] for part in parts], labels, "step")
        tables = {
            "steps": steps.table(self._fields),
            "series": series_table(self.network, self._outputs, [part["series"] for part in parts], steps.converged),
            "energies": energies,
        }
        if self.wants("extremes"):
            tables["extremes"] = self._extremes([part["extremes"] for part in parts], labels, hours)
        summary = {"step_count": self.units, **_summary(steps, hours), **energy_sums, **self._unchecked_counts(parts)}
        warnings = [*steps.warnings(self.network["buses"]), *_blackouts(steps, labels)]
        result = self.result(summary, tables, [*warnings, *findings(steps.figures, labels)])
        result.warnings.extend(self._timing_warnings)
        return result

    def _extremes(self, parts: list[Part], labels: list[str], hours: Array | None) -> ResultTable:
        if not self.sequential:  # steps with the same entries have the same answer, however their iterations ended
            labels = [labels[step] for step in self._profiles.first_alike(self._profiles.each).tolist()]
        hours = np.full(self.units, np.nan) if hours is None else hours
        return extremes_table(self.network, parts, [hours[self.units_of(part)] for part in range(self.parts)], labels)

    def _unchecked_counts(self, parts: list[Part]) -> dict[str, int]:
        """Return the most that went unchecked at any time step."""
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
    counted = {"duration_h": solved, "violation_h": figures["violation_count"] > 0}
    duration = {key: None if hours is None else float(hours[chosen].sum()) for key, chosen in counted.items()}
    return summary | {key: float(value) for key, value in peaks.items()} | duration | energies


def _legs_lost_at_zero(profiles: Profiles, options: Options) -> Iterator[Notice]:
    """Warn of a generator whose Q(U) curve is on some phases only by its `p_mw_abc`, which a profile sets to 0."""
    generators = profiles.network["generators"]
    if options["calculation"] != "unbalanced_load_flow" or not generators.present("q_curve"):
        return
    goes_idle = np.zeros(len(generators), dtype=bool)
    for profile in profiles.each:
        if profile.table == "generators" and profile.field in ("p_mw", "p_mw_abc"):
            entries = np.atleast_3d(profile.at(slice(None)))
            goes_idle[profile.rows] |= (entries == 0).all(axis=2).any(axis=0)
    on_some_phases = generators.given("q_curve") & (generators["p_mw_abc"] == 0).any(axis=1)
    words = "at the steps where its p_mw_abc is all 0, its Q goes on every phase of its bus; give p_mw and phases."
    yield from generators.warnings(goes_idle & on_some_phases, "p_mw_abc", "phases_unknown", words)


def _blackouts(steps: MergedRows, labels: list[str]) -> Iterator[Notice]:
    """Warn of buses that lose their supply later on. The first time step has warnings of its own."""
    counts = steps.figures["deenergized_bus_count"]
    if len(dark := (counts > np.nan_to_num(counts[0])).nonzero()[0]):
        detail = f"At {len(dark)} of the steps buses lose their supply, first at {quoted(labels[dark[0]])}."
        yield Notice("", "not_energized", detail)
