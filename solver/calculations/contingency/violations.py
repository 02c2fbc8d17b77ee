"""The violations after an outage, set against the base case: which are new, and how severe they are."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property

import numpy as np

from gridsolve.solver.calculations.contingency.findings import Findings, Kind, Lists
from gridsolve.solver.flows.assessment import Assessment
from gridsolve.solver.flows.limits import ViolatedRows, violated_rows
from gridsolve.solver.flows.operating_limits import angles_across_deg
from gridsolve.solver.flows.state import Flow
from gridsolve.solver.model.result import ResultTable
from gridsolve.solver.model.table import Array

# How far beyond its limit each kind must be to add 1 to an outage's severity, in the unit of its field.
_SEVERITY_UNIT = {
    "overload": 10,
    "undervoltage": 0.01,
    "overvoltage": 0.01,
    "voltage_change": 0.01,
    "unbalance": 1,
    "angle_below_min": 10,
    "angle_above_max": 10,
    "p_below_min": 100,
    "p_above_max": 100,
    "q_below_min": 100,
    "q_above_max": 100,
}
# A violation of the base case counts against an outage only if it adds this much severity.
_NOTICEABLE = 0.1


def with_voltage_changes(assessment: Assessment, change_pu: Array, limit_pu: float) -> Assessment:
    """Add the buses whose voltage has moved too far. `change_pu` is by case and bus, and NaN where a bus is dead."""
    too_far = violated_rows("buses", "voltage_change", "vm_change_pu", change_pu, limit_pu, upper=True)
    return replace(assessment, violations=[*assessment.violations, *too_far])


def only_monitored(assessment: Assessment, monitored: dict[str, Array] | None) -> Assessment:
    """Return the assessment as if the rows that are not monitored had no voltage, no loading and no violation."""
    if monitored is None:
        return assessment
    violations = []
    for violated in assessment.violations:
        chosen = monitored[violated.table]
        kept = chosen[violated.rows % len(chosen)]
        if kept.any():
            rows, values, limits = violated.rows[kept], violated.values[kept], violated.limits[kept]
            violations.append(violated._replace(rows=rows, values=values, limits=limits))
    lowest_pu = highest_pu = np.where(monitored["buses"], assessment.lowest_pu, np.nan)
    if assessment.highest_pu is not assessment.lowest_pu:
        highest_pu = np.where(monitored["buses"], assessment.highest_pu, np.nan)
    loading = {
        name: np.where(monitored[name], percent, np.nan)
        for name, percent in assessment.loading_percent.items()
        if monitored[name].any()
    }
    max_loading_percent = np.full(len(lowest_pu), np.nan)
    for percent in loading.values():
        max_loading_percent = np.fmax(max_loading_percent, np.fmax.reduce(percent, axis=1))
    figures = {
        **assessment.figures,
        "vm_min_pu": np.fmin.reduce(lowest_pu, axis=1),
        "vm_max_pu": np.fmax.reduce(highest_pu, axis=1),
        "max_loading_percent": max_loading_percent,
    }
    return replace(
        assessment,
        figures=figures,
        lowest_pu=lowest_pu,
        highest_pu=highest_pu,
        loading_percent=loading,
        violations=violations,
    )


class BaseViolations:
    """The base case against the limits after an outage, with which each outage's violations are compared."""

    def __init__(self, flow: Flow, tables: Callable[[str], ResultTable], most_listed: int) -> None:
        """`tables` gives the result tables of the `flow`."""
        self._flow = flow
        self._tables = tables
        self._most_listed = most_listed
        self._values: dict[Kind, Array] = {}

    @cached_property
    def _excesses(self) -> dict[Kind, Array]:
        """How far beyond its limit each row is, or NaN if it keeps it."""
        excesses = {}
        for violated in self._flow.violations():
            excess = np.full(len(self._flow.network[violated.table]), np.nan)
            excess[violated.rows] = abs(violated.values - violated.limits)
            excesses[violated[:3]] = excess
        return excesses

    def _values_of(self, kind: Kind) -> Array:
        flow = self._flow
        table, name, field = kind
        nothing = np.full(len(flow.network[table]), np.nan)
        match name:
            case "undervoltage":
                return flow.bus_vm_range[0]
            case "overvoltage":
                return flow.bus_vm_range[1]
            case "voltage_change":
                return np.zeros_like(nothing)
            case "overload":
                return flow.loading_percent.get(table, nothing)
            case "angle_below_min" | "angle_above_max":
                return angles_across_deg(flow, table)
        return self._tables(table).get(field, nothing)

    def _compared(self, violated: ViolatedRows) -> dict[str, Array]:
        kind = violated[:3]
        if kind not in self._values:
            self._values[kind] = self._values_of(kind)
        if kind in self._excesses:
            excess_before = self._excesses[kind][violated.rows]
        else:
            excess_before = np.full(len(violated.rows), np.nan)
        new = np.isnan(excess_before)
        growth = abs(violated.values - violated.limits) - np.where(new, 0, excess_before)
        severity = growth / _SEVERITY_UNIT[violated.kind]
        return {
            "row": violated.rows,
            "value": violated.values,
            "limit": violated.limits,
            "base_value": self._values[kind][violated.rows],
            "new": new,
            "severity": np.where(new | (severity >= _NOTICEABLE), severity, 0),
        }

    def findings(self, assessment: Assessment) -> Findings:
        """Count and list the violations of each case. The new ones come first, and the severer before the rest."""
        count = len(assessment.bus_energized)
        if not assessment.violations:
            return Findings.of(count, {}).with_figures(violation_count=0, new_violation_count=0, severity=0)
        kinds: list[Kind] = []
        compared = []
        for cases, violated in assessment.violations_by_case():
            compared.append({"case": cases, "kind": np.full(len(cases), len(kinds)), **self._compared(violated)})
            kinds.append(violated[:3])
        columns = {key: np.concatenate([each[key] for each in compared]) for key in compared[0]}
        cases = columns.pop("case")
        severity = columns.pop("severity")
        counts = np.bincount(cases, minlength=count)
        order = np.lexsort((-severity, ~columns["new"], cases))
        place_in_list = np.arange(len(order)) - (np.cumsum(counts) - counts)[cases[order]]
        most = min(self._most_listed, len(order))
        listed = {key: column[order[place_in_list < most]] for key, column in columns.items()}
        found = Findings.of(count, {}, kinds, violations=Lists.of("violations", np.minimum(counts, most), **listed))
        return found.with_figures(
            violation_count=counts,
            new_violation_count=np.bincount(cases[columns["new"]], minlength=count),
            severity=np.bincount(cases, severity, count),
        )
