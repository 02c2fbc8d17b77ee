"""The table `extremes`: how far each voltage and loading goes over all outages, and after which of them."""

from collections.abc import Callable

import numpy as np

from gridsolve.solver.flows.assessment import Assessment
from gridsolve.solver.model.format import TABLES
from gridsolve.solver.model.network import Network
from gridsolve.solver.model.result import ResultTable, concatenated
from gridsolve.solver.model.table import Array, ids_at
from gridsolve.solver.study.batch import Part
from gridsolve.solver.study.peaks import ALIKE, NEVER, joined_peaks, peak, watched_field

# The labels of some cases, by column: their outage and, over time, their step.
Labels = Callable[[Array], dict[str, list[str]]]


class Extremes:
    """The extremes of one part's cases. A minimum is kept as the peak of the negated values."""

    def __init__(self) -> None:
        self._tables: dict[str, dict[str, Array]] = {}

    def _raise_peak(self, name: str, end: str, values: Array, cases: Array) -> None:
        kept = self._tables[name]
        alike = ALIKE[watched_field(name)]
        found = peak(values, cases[:, None], alike)
        if end in kept:
            found = joined_peaks([(kept[end], kept[f"{end}_case"]), found], alike)
        kept[end], kept[f"{end}_case"] = found

    def add(self, cases: Array, assessment: Assessment) -> None:
        """`cases` are numbers by which the first of equal values is told."""
        for name, highest in {"buses": assessment.highest_pu, **assessment.loading_percent}.items():
            self._tables.setdefault(name, {"violation_count": np.zeros(highest.shape[1], dtype=np.int64)})
            self._raise_peak(name, "max", highest, cases)
        self._raise_peak("buses", "min", -assessment.lowest_pu, cases)
        beyond: dict[str, list[Array]] = {}
        for violated in assessment.violations:
            if violated.field == watched_field(violated.table):
                beyond.setdefault(violated.table, []).append(violated.rows)
        for name, rows in beyond.items():
            counts = self._tables[name]["violation_count"]
            # One phase of a bus may be too low while another is too high, which counts once.
            counts += np.bincount(np.unique(np.concatenate(rows)) % len(counts), minlength=len(counts))

    def part(self) -> Part:
        return dict(self._tables)


def _rows_of(network: Network, name: str, parts: list[Part], watched: Array, labels: Labels) -> ResultTable:
    peaks = {"min": (np.full(len(watched), np.nan), np.full(len(watched), NEVER))}
    for end in parts[0].keys() & {"min", "max"}:
        found = [(part[end], part[f"{end}_case"]) for part in parts]
        peaks[end] = joined_peaks(found, ALIKE[watched_field(name)])
    known = ~np.isnan(peaks["max"][0])
    # A bus that is always dead has a row, but none has in a DC flow.
    rows = np.flatnonzero(watched if name == "buses" and known.any() else known)
    table = {"table": [name] * len(rows), "id": ids_at(network[name], rows), "field": [watched_field(name)] * len(rows)}
    columns: ResultTable = dict(table)
    for end, sign in (("min", -1), ("max", 1)):
        values, cases = peaks[end]
        columns[end] = sign * values[rows]
        reached = cases[rows] != NEVER
        for key, texts in labels(cases[rows][reached]).items():
            columns[f"{end}_{key}"] = np.full(len(rows), None)
            columns[f"{end}_{key}"][reached] = texts
    return columns | {"violation_count": np.sum([part["violation_count"][rows] for part in parts], axis=0)}


def extremes_table(
    network: Network, parts: list[Part], monitored: dict[str, Array] | None, labels: Labels
) -> ResultTable:
    ends = (key for end in ("min", "max") for key in (end, *(f"{end}_{label}" for label in labels(np.arange(0)))))
    tables: list[ResultTable] = [{key: [] for key in ("table", "id", "field", *ends, "violation_count")}]
    for name in TABLES:
        if found := [part[name] for part in parts if name in part]:
            watched = np.ones(len(network[name]), dtype=bool) if monitored is None else monitored[name]
            tables.append(_rows_of(network, name, found, watched, labels))
    return concatenated(tables)
