"""A flow for each outage, set against the base case."""

from collections import Counter
from collections.abc import Iterator
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np

from solver.calculations.contingency.together import OutagesTogether
from solver.calculations.contingency.violations import by_outage, packed
from solver.elements.common import in_service
from solver.elements.injections import power_mva
from solver.errors import CalculationFailed, Notice, refuse
from solver.flows.limits import Breach
from solver.flows.state import Flow
from solver.flows.tables import violation_table
from solver.model.format import SIDES
from solver.model.network import Network, with_columns
from solver.model.result import Result, ResultTable, as_rows, concatenated
from solver.model.table import Array, ids_at
from solver.model.values import quoted
from solver.study.base import VALUES_PER_ROW, Options, unknown_ids
from solver.study.batch import Part
from solver.study.flow_batch import FIGURES, FlowBatch, as_part, attempt, batch_warnings
from solver.study.flow_study import Repeatable, RepeatableStudy

OUTAGE_TABLES = (*SIDES, "generators")
_BY_DEFAULT = ("lines", "transformers", "transformers3w", "branches")
_LOSSES = ("deenergized_buses", "p_lost_load_mw", "p_lost_generation_mw")
_RANKED = ("id", "converged", "p_lost_load_mw", "new_violation_count", "severity", "max_loading_percent", "vm_min_pu")

# Enough outages to spread the cost of Python, and few enough that their arrays stay in the cache.
_AT_ONCE = 32


class Outage(NamedTuple):
    id: str
    rows: dict[str, list[int]]


def _outage_faults(network: Network, outages: list[Options]) -> Iterator[Notice]:
    seen: set[str] = set()
    for index, outage in enumerate(outages):
        pointer = f"/options/outages/{index}"
        if outage["id"] in seen:
            yield Notice(
                f"{pointer}/id", "duplicate_id", f"Outage {quoted(outage['id'])}: an earlier one has this id too."
            )
        seen.add(outage["id"])
        for name in OUTAGE_TABLES:
            yield from unknown_ids(network[name], outage[name] or (), f"{pointer}/{name}/{{}}")


def _outages(network: Network, given: list[Options] | None) -> list[Outage]:
    if given is not None:
        refuse(_outage_faults(network, given))
        return [
            Outage(
                each["id"],
                {
                    name: sorted({network[name].row_of[one] for one in each[name]})
                    for name in OUTAGE_TABLES
                    if each[name]
                },
            )
            for each in given
        ]
    elements = [(name, row) for name in _BY_DEFAULT for row in in_service(network, name).nonzero()[0].tolist()]
    counts = Counter(network[name].ids[row] for name, row in elements)
    ids = (network[name].ids[row] for name, row in elements)
    return [
        Outage(f"{name}/{one}" if counts[one] > 1 else one, {name: [row]})
        for one, (name, row) in zip(ids, elements, strict=True)
    ]


class Contingency(FlowBatch):
    def __init__(self, network: Network, options: Options, flows: tuple[Repeatable, ...]) -> None:
        super().__init__(network, options, flows)
        self._outages = _outages(network, options["outages"])
        self._joins = {name: set(rows.tolist()) for name, rows in self.base.grid.topology.joined.items()}
        anew = sum(map(self._changes_the_nodes, self._outages)) / max(len(self._outages), 1)
        self.cut(len(self._outages), anew * self.seconds_per_flow(True) + (1 - anew) * self.seconds_per_flow(False))

    @property
    def result_values(self) -> int:
        return self.units * (2 * VALUES_PER_ROW + 7 * min(self.options["max_violations"], 10))

    def _changes_the_nodes(self, outage: Outage) -> bool:
        """Opening a join or losing a generator takes a grid of its own; the rest only changes values in Y."""
        return any(
            name == "generators" or not self._joins.get(name, set()).isdisjoint(rows)
            for name, rows in outage.rows.items()
        )

    def _study(self, outage: Outage) -> RepeatableStudy:
        if not self._changes_the_nodes(outage):
            return self.base.without(outage.rows)
        columns = {name: {"in_service": self.network[name]["in_service"].astype(float)} for name in outage.rows}
        for name, rows in outage.rows.items():
            columns[name]["in_service"][rows] = 0
        return self.study_of(with_columns(self.network, columns))

    @cached_property
    def _base_flow(self) -> Flow:
        """If the base case fails, so does the job, with that flow's diagnostics."""
        try:
            return self.base.quick_flow(None)
        except CalculationFailed:
            self.base.run()
            raise

    @cached_property
    def _scheduled_mw(self) -> dict[str, Array]:
        """By bus."""

        def by_bus(name: str) -> Array:
            p_mw = power_mva(self.network, name).real * self.base.grid.in_service[name]
            return np.bincount(self.network[name]["bus"], p_mw, len(self.network["buses"]))

        return {"p_lost_load_mw": by_bus("loads") + by_bus("motors"), "p_lost_generation_mw": by_bus("generators")}

    @cached_property
    def _together(self) -> OutagesTogether | None:
        return OutagesTogether.if_possible(self._base_flow, self.base.settings)

    def _lost(self, bus_energized: Array) -> dict[str, Any]:
        cut_off = (self._base_flow.bus_energized > bus_energized).nonzero()[0]
        lost = {key: float(p_mw[cut_off].sum()) if len(cut_off) else 0.0 for key, p_mw in self._scheduled_mw.items()}
        return lost | {"deenergized_buses": ids_at(self.network["buses"], cut_off)}

    def _run_together(self, numbers: Array, rows: dict[int, dict[str, Any]], found: list[tuple[Array, Breach]]) -> None:
        assert self._together is not None
        solved = self._together.solve([self._outages[number].rows for number in numbers])
        found += [(numbers[positions], breach) for positions, breach in solved.breaches]
        figures = as_rows(solved.figures)
        for at in solved.positions.tolist():
            rows[int(numbers[at])] = {"converged": True, **figures[at], **self._lost(solved.bus_energized[at])}

    def run_part(self, part: int) -> Part:
        """As many as can be are solved together, and the rest one by one."""
        rows: dict[int, dict[str, Any]] = {}
        found: list[tuple[Array, Breach]] = []
        outages, numbers = self._outages, self.units_of(part)
        simple = np.array(
            [n for n in numbers if outages[n].rows and not self._changes_the_nodes(outages[n])], dtype=int
        )
        for first in range(0, len(simple) if self._together else 0, _AT_ONCE):
            self._run_together(simple[first : first + _AT_ONCE], rows, found)
        for number in (number for number in numbers if number not in rows):
            flow, rows[number] = attempt(partial(self._study, outages[number]), self._base_flow)
            if flow is not None:
                rows[number] |= self._lost(flow.bus_energized)
                found += [(np.full(len(breach.rows), number), breach) for breach in flow.breaches()]
        table = [rows[number] | {"id": outages[number].id} for number in numbers]
        return {"outages": as_part(table, (*FIGURES, *_LOSSES)), "violations": packed(found)}

    def merge(self, parts: list[Part]) -> Result:
        outages, base_breaches = concatenated([part["outages"] for part in parts]), list(self._base_flow.breaches())
        found = [part["violations"] for part in parts]
        outages |= by_outage(self.network, found, base_breaches, outages["converged"], self.options["max_violations"])
        tables = {
            "outages": outages,
            "violations": violation_table(self.network, base_breaches),
            "worst": _ranked(outages),
        }
        summary = {
            **self._base_flow.figures(),
            "outage_count": self.units,
            "failed_count": outages["converged"].count(False),
            "insecure_count": len(tables["worst"]["id"]),
            "violation_count": len(tables["violations"]["id"]),
            **self._base_flow.unchecked_counts(),
        }
        return self.result(
            summary,
            tables,
            [*self._base_flow.doubts(), *self._base_flow.unchecked_voltages(), *batch_warnings(outages, "outages")],
        )


def _ranked(outages: ResultTable) -> ResultTable:
    """The outages that fail come first, then those that lose most load, then those with the severest violations."""
    columns = zip(
        *(outages[key] for key in ("converged", "p_lost_load_mw", "severity", "deenergized_buses")), strict=True
    )
    harm = [
        (not converged, max(lost_mw or 0, 0), severity or 0, len(cut_off or ()))
        for converged, lost_mw, severity, cut_off in columns
    ]
    order = sorted((index for index, measures in enumerate(harm) if any(measures)), key=harm.__getitem__, reverse=True)
    return {
        "rank": list(range(1, len(order) + 1)),
        **{key: [outages[key][index] for index in order] for key in _RANKED},
    }
