"""The table `extremes`: how far each voltage and loading goes in a series, when, and for how long beyond its limit."""

from collections import defaultdict

import numpy as np

from gridsolve.solver.flows.assessment import Assessment
from gridsolve.solver.model.format import TABLES
from gridsolve.solver.model.network import Network
from gridsolve.solver.model.result import ResultTable, concatenated
from gridsolve.solver.model.table import Array, ids_at
from gridsolve.solver.study.batch import Part
from gridsolve.solver.study.peaks import ALIKE, NEVER, joined_peaks, peak, watched_field

_COLUMNS = ("table", "id", "field", "min", "min_step", "max", "max_step", "violation_steps", "violation_h")


class Extremes:
    """This collects the extremes of one part. A minimum is kept as the peak of the negated values."""

    def __init__(self, steps: range) -> None:
        self._steps = steps
        self._peaks: dict[str, dict[str, tuple[Array, Array]]] = defaultdict(dict)
        self._violated: dict[str, Array] = {}  # by row and step

    def add(self, at: Array, assessment: Assessment) -> None:
        ranges = {name: (percent, percent) for name, percent in assessment.loading_percent.items()}
        for name, (low, high) in ({"buses": (assessment.lowest_pu, assessment.highest_pu)} | ranges).items():
            peaks, alike = self._peaks[name], ALIKE[watched_field(name)]
            for end, values in (("min", -low), ("max", high)):
                found = peak(values, self._steps.start + at[:, None], alike)
                peaks[end] = joined_peaks([peaks[end], found], alike) if end in peaks else found
            if name not in self._violated:
                self._violated[name] = np.zeros((low.shape[1], len(self._steps)), dtype=bool)
        for flows, violated in assessment.violations_by_case():
            if violated.field == watched_field(violated.table):
                self._violated[violated.table][violated.rows, at[flows]] = True

    def part(self) -> Part:
        part: Part = {}
        for name, violated in self._violated.items():
            rows = np.flatnonzero(violated.any(axis=1))
            part[name] = {"violating": rows, "when": np.packbits(violated[rows], axis=1)}
            for end, (values, steps) in self._peaks[name].items():
                part[name] |= {end: values, f"{end}_step": steps}
        return part


def _rows_of(network: Network, name: str, parts: list[tuple[Part, Array]], labels: list[str]) -> ResultTable:
    """Return the rows for one table of the network. Each of the `parts` comes with the hours of its time steps."""
    columns, size = {}, len(network[name])
    for end, sign in (("min", -1), ("max", 1)):
        values, steps = joined_peaks(
            [(part[end], part[f"{end}_step"]) for part, _ in parts], ALIKE[watched_field(name)]
        )
        columns[end] = sign * values
        columns[f"{end}_step"] = np.array([None if step == NEVER else labels[step] for step in steps.tolist()])
    count, hours = np.zeros(size, dtype=np.int64), np.zeros(size) * parts[0][1][0]
    for part, hours_by_step in parts:
        violated = np.unpackbits(part["when"], axis=1, count=len(hours_by_step))
        count[part["violating"]] += violated.sum(axis=1, dtype=np.int64)
        hours[part["violating"]] += violated @ hours_by_step
    columns |= {"violation_steps": count, "violation_h": hours}
    known = ~np.isnan(columns["max"])
    rows = (known | (name == "buses" and known.any())).nonzero()[0]  # a dead bus has a row, but none has in a DC flow
    names = {"table": [name] * len(rows), "id": ids_at(network[name], rows), "field": [watched_field(name)] * len(rows)}
    return names | {key: column[rows] for key, column in columns.items()}


def extremes_table(network: Network, parts: list[Part], hours: list[Array], labels: list[str]) -> ResultTable:
    """Merge the parts' extremes. `hours` are those of each part's time steps, NaN where they are not known."""
    tables: list[ResultTable] = [{key: [] for key in _COLUMNS}]
    for name in TABLES:
        if found := [(part[name], each) for part, each in zip(parts, hours, strict=True) if name in part]:
            tables.append(_rows_of(network, name, found, labels))
    return concatenated(tables)
