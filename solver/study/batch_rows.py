"""A row for each flow of a batch: how a part records them, and how the parts' records become one table."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any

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


class Rows:
    """One part's. `at` is a position in the part; a row without a solution has no figures, only its reason."""

    def __init__(self, units: range, keys: Iterable[str], bus_count: int) -> None:
        self._first = units.start
        self.figures = {key: np.full(len(units), np.nan) for key in keys}
        self._texts: dict[str, list[tuple[int, str]]] = {"error": [], "warning": []}
        self._unchecked = np.zeros(bus_count, dtype=bool)
        self._furthest: list[tuple[float, int, int, float]] = []  # how far out, which unit, which bus, its voltage

    def attempt(self, at: int, solve: Callable[[], Flow]) -> Flow | None:
        try:
            flow = solve()
        except (InvalidInput, CalculationFailed) as error:
            self._texts["error"].append((self._first + at, str(error)))
            return None
        first_by_code: dict[str, str] = {}
        for doubt in flow.solution_warnings():
            first_by_code.setdefault(doubt.code, doubt.detail)
        if first_by_code:
            self._texts["warning"].append((self._first + at, " ".join(first_by_code.values())))
        return flow

    def add(self, at: Array, assessment: Assessment, more: Mapping[str, Any]) -> None:
        for key, values in {**assessment.figures, **more}.items():
            if key in self.figures:
                self.figures[key][at] = values
        (low, high), limits = USUAL_BAND_PU, assessment.limits
        if np.count_nonzero(assessment.figures["vm_min_pu"] < low):
            self._note_unchecked(at, assessment.lowest_pu, low - assessment.lowest_pu, limits.vm_min_pu)
        if np.count_nonzero(assessment.figures["vm_max_pu"] > high):
            self._note_unchecked(at, assessment.highest_pu, assessment.highest_pu - high, limits.vm_max_pu)

    def _note_unchecked(self, at: Array, vm_pu: Array, beyond_pu: Array, limit_pu: Array) -> None:
        if (outside := (beyond_pu > _MARGIN_PU) & np.isnan(limit_pu)).any():
            self._unchecked |= outside.any(axis=0)
            flow, bus = divmod(int(np.where(outside, beyond_pu, 0).argmax()), len(limit_pu))
            found = float(beyond_pu[flow, bus]), self._first + int(at[flow]), bus, float(vm_pu[flow, bus])
            self._furthest = [max([*self._furthest, found], key=lambda each: each[0])]

    def part(self) -> Part:
        unchecked = {"buses": np.packbits(self._unchecked), "furthest": self._furthest}
        return {"figures": self.figures, **self._texts, "unchecked": unchecked}


class MergedRows:
    """`noun` is what a row stands for, such as "step"."""

    def __init__(self, parts: list[Part], ids: list[str], noun: str) -> None:
        self._parts, self._ids, self._noun = parts, ids, noun
        self.figures = {key: np.concatenate([part["figures"][key] for part in parts]) for key in parts[0]["figures"]}
        self._texts = {key: dict(entry for part in parts for entry in part[key]) for key in ("error", "warning")}
        self.converged = np.ones(len(ids), dtype=bool)
        self.converged[list(self._texts["error"])] = False
        self.failed_count = len(self._texts["error"])

    def where_solved(self, values: Iterable[Any]) -> list[Any]:
        return [value if solved else None for value, solved in zip(values, self.converged.tolist(), strict=True)]

    def _column(self, key: str, field: Field) -> Any:
        values = self.figures[key]
        if field.kind == "number":
            return values
        known = ~np.isnan(values)
        whole = np.where(known, values, 0).astype(bool if field.kind == "boolean" else np.int64)
        return whole if known.all() else np.where(known, whole, np.array(None)).tolist()

    def table(self, fields: Mapping[str, Field]) -> ResultTable:
        table: ResultTable = {"id": self._ids, "converged": self.converged}
        for key, texts in self._texts.items():
            table[key] = [None] * len(self._ids)
            for row, words in texts.items():
                table[key][row] = words
        return table | {key: self._column(key, field) for key, field in fields.items()}

    def warnings(self, buses: Table) -> Iterator[Notice]:
        """So that a client who reads only the summary and the warnings still learns of trouble in some row."""
        for key, code, words in (("error", "some_failed", "failed"), ("warning", "some_doubtful", "have a warning")):
            if rows := self._texts[key]:
                first = quoted(self._ids[min(rows)])
                yield Notice("", code, f"{len(rows)} of the {self._noun}s {words}, the first being {first}.")
        yield from self._unchecked_voltages(buses)

    def _unchecked_voltages(self, buses: Table) -> Iterator[Notice]:
        found = [part["unchecked"] for part in self._parts]
        if furthest := [each for part in found for each in part["furthest"]]:
            _, row, bus, vm_pu = max(furthest, key=lambda each: each[0])
            key = "vm_min_pu" if vm_pu < 1 else "vm_max_pu"
            more = np.unpackbits(np.bitwise_or.reduce([part["buses"] for part in found])).sum() - 1
            words = (
                f"its {vm_pu:.3f} p.u. at {self._noun} {quoted(self._ids[row])} is no violation only because it has no"
                f" {key}; see the option default_{key}."
            )
            words += f" Of the other buses, {more} also go unchecked beyond the usual band." if more else ""
            yield buses.notice(bus, "", "voltage_unchecked", words)
