"""A row for each flow of a batch: how a part records them, and how the parts' records become one table."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from gridsolve.solver.errors import CalculationFailed, InvalidInput, Notice
from gridsolve.solver.flows.assessment import Assessment
from gridsolve.solver.flows.limits import USUAL_BAND_PU
from gridsolve.solver.flows.state import Flow
from gridsolve.solver.model.fields import Field
from gridsolve.solver.model.result import ResultTable
from gridsolve.solver.model.table import Array, Table
from gridsolve.solver.model.values import quoted
from gridsolve.solver.study.batch import Part

_MARGIN_PU = 1e-6


def warning_text(warnings: Iterable[Notice]) -> str | None:
    """Join what a flow warns of into the `warning` of its row, with the first warning of each kind."""
    first_by_code: dict[str, str] = {}
    for warning in warnings:
        first_by_code.setdefault(warning.code, warning.detail)
    return " ".join(first_by_code.values()) or None


def figure_column(values: Array, field: Field) -> Any:
    """Turn floats into a result column of the declared kind. NaN becomes None."""
    if field.kind == "number":
        return values
    known = ~np.isnan(values)
    whole = np.where(known, values, 0).astype(bool if field.kind == "boolean" else np.int64)
    return whole if known.all() else np.where(known, whole, np.array(None)).tolist()


def trouble_warnings(noun: str, ids: list[str], failed: Collection[int], warned: Collection[int]) -> Iterator[Notice]:
    """Tell a client who reads only the summary and the warnings that some rows have failed or have a warning."""
    for rows, code, words in ((failed, "some_failed", "failed"), (warned, "some_doubtful", "have a warning")):
        if rows:
            yield Notice("", code, f"{len(rows)} of the {noun}s {words}, the first being {quoted(ids[min(rows)])}.")


class _Excursion(NamedTuple):
    """A voltage outside the usual band."""

    beyond_pu: float
    case: int
    bus: int
    vm_pu: float


class UncheckedVoltages:
    """Notes the buses that leave the usual band in some case of a part, on a side where they have no limit."""

    def __init__(self, bus_count: int) -> None:
        self._buses = np.zeros(bus_count, dtype=bool)
        self._furthest: _Excursion | None = None

    def add(self, cases: Array, assessment: Assessment) -> None:
        """`cases` are the numbers by which the warning will know the assessment's flows."""
        low_pu, high_pu = USUAL_BAND_PU
        limits = assessment.limits
        if np.count_nonzero(assessment.figures["vm_min_pu"] < low_pu) and np.isnan(limits.vm_min_pu).any():
            self._note(cases, assessment.lowest_pu, low_pu - assessment.lowest_pu, limits.vm_min_pu)
        if np.count_nonzero(assessment.figures["vm_max_pu"] > high_pu) and np.isnan(limits.vm_max_pu).any():
            self._note(cases, assessment.highest_pu, assessment.highest_pu - high_pu, limits.vm_max_pu)

    def _note(self, cases: Array, vm_pu: Array, beyond_pu: Array, limit_pu: Array) -> None:
        outside = (beyond_pu > _MARGIN_PU) & np.isnan(limit_pu)
        if not outside.any():
            return
        self._buses |= outside.any(axis=0)
        flow, bus = divmod(int(np.where(outside, beyond_pu, 0).argmax()), len(limit_pu))
        if self._furthest is None or beyond_pu[flow, bus] > self._furthest.beyond_pu:
            self._furthest = _Excursion(float(beyond_pu[flow, bus]), int(cases[flow]), bus, float(vm_pu[flow, bus]))

    def part(self) -> Part:
        return {"buses": np.packbits(self._buses), "furthest": [list(self._furthest)] if self._furthest else []}


def unchecked_voltage_warnings(buses: Table, parts: list[Part], in_words: Callable[[int], str]) -> Iterator[Notice]:
    """Name the bus and the case that go furthest. `parts` are of `UncheckedVoltages`, and `in_words` names a case."""
    excursions = [_Excursion(*each) for part in parts for each in part["furthest"]]
    if not excursions:
        return
    furthest = max(excursions, key=lambda each: each.beyond_pu)
    key = "vm_min_pu" if furthest.vm_pu < 1 else "vm_max_pu"
    words = (
        f"its {furthest.vm_pu:.3f} p.u. at {in_words(furthest.case)} is no violation only because it has no {key}; "
        f"see the option default_{key}."
    )
    if more := np.unpackbits(np.bitwise_or.reduce([part["buses"] for part in parts])).sum() - 1:
        words += f" Of the other buses, {more} also go unchecked beyond the usual band."
    yield buses.notice(furthest.bus, "", "voltage_unchecked", words)


class Rows:
    """The rows of one part. `at` is a position in the part. A row without a solution has only its reason."""

    def __init__(self, units: range, keys: Iterable[str], bus_count: int) -> None:
        self._first = units.start
        self.figures = {key: np.full(len(units), np.nan) for key in keys}
        self._texts: dict[str, list[tuple[int, str]]] = {"error": [], "warning": []}
        self._unchecked = UncheckedVoltages(bus_count)

    def attempt(self, at: int, solve: Callable[[], Flow]) -> Flow | None:
        """Solve one row's flow, and note its error or its warning. Return None if it has no solution."""
        try:
            flow = solve()
        except (InvalidInput, CalculationFailed) as error:
            self._texts["error"].append((self._first + at, str(error)))
            return None
        if warning := warning_text(flow.solution_warnings()):
            self._texts["warning"].append((self._first + at, warning))
        return flow

    def add(self, at: Array, assessment: Assessment, more: Mapping[str, Any]) -> None:
        for key, values in {**assessment.figures, **more}.items():
            if key in self.figures:
                self.figures[key][at] = values
        self._unchecked.add(self._first + at, assessment)

    def part(self) -> Part:
        return {"figures": self.figures, **self._texts, "unchecked": self._unchecked.part()}


class MergedRows:
    """The rows of all parts together. `noun` is what a row stands for, such as "step"."""

    def __init__(self, parts: list[Part], ids: list[str], noun: str) -> None:
        self._parts = parts
        self._ids = ids
        self._noun = noun
        self.figures = {key: np.concatenate([part["figures"][key] for part in parts]) for key in parts[0]["figures"]}
        self._texts = {key: dict(entry for part in parts for entry in part[key]) for key in ("error", "warning")}
        self.converged = np.ones(len(ids), dtype=bool)
        self.converged[list(self._texts["error"])] = False
        self.failed_count = len(self._texts["error"])

    def table(self, fields: Mapping[str, Field]) -> ResultTable:
        table: ResultTable = {"id": self._ids, "converged": self.converged}
        for key, texts in self._texts.items():
            table[key] = [None] * len(self._ids)
            for row, words in texts.items():
                table[key][row] = words
        return table | {key: figure_column(self.figures[key], field) for key, field in fields.items()}

    def warnings(self, buses: Table) -> Iterator[Notice]:
        yield from trouble_warnings(self._noun, self._ids, self._texts["error"], self._texts["warning"])
        unchecked = [part["unchecked"] for part in self._parts]
        yield from unchecked_voltage_warnings(buses, unchecked, lambda row: f"{self._noun} {quoted(self._ids[row])}")
