"""A flow for each outage, set against the base case."""

from collections import Counter
from collections.abc import Iterator
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np

from solver.elements.common import in_service
from solver.elements.injections import power_mva
from solver.errors import CalculationFailed, Notice, refuse
from solver.model.network import Network
from solver.model.options import OUTAGE_TABLES
from solver.model.result import Result, ResultTable, concatenated
from solver.model.table import Array
from solver.model.values import quoted
from solver.studies.base import Options, ids_at, unknown_ids
from solver.studies.batch import Part
from solver.studies.flow_batch import FIGURES, FlowBatch, as_part, attempt, batch_warnings
from solver.studies.flow_study import FlowStudy
from solver.studies.flows.state import Breach, Flow
from solver.studies.flows.tables import violation_table

_BY_DEFAULT = ("lines", "transformers", "transformers3w", "branches")
_LOSSES = ("deenergized_buses", "p_lost_load_mw", "p_lost_generation_mw")
_KEYS = (*FIGURES, *_LOSSES, "violation_count", "new_violation_count", "severity", "violations")
_RANKED = ("id", "converged", "p_lost_load_mw", "new_violation_count", "severity", "max_loading_percent", "vm_min_pu")
# How far beyond its limit each field must be to add 1 to an outage's severity.
_SEVERITY_UNIT = {"loading_percent": 10, "vm_pu": 0.01, "q_mvar": 100}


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
    def __init__(self, network: Network, options: Options) -> None:
        super().__init__(network, options)
        self._outages = _outages(network, options["outages"])
        self._joins = {name: set(rows.tolist()) for name, rows in self.base.grid.topology.joined.items()}
        anew = sum(map(self._changes_the_nodes, self._outages)) / max(len(self._outages), 1)
        self.cut(len(self._outages), anew * self.seconds_per_flow(True) + (1 - anew) * self.seconds_per_flow(False))

    @property
    def result_values(self) -> int:
        return self.units * (4 + len(_KEYS) + 7 * min(self.options["max_violations"], 10))

    def _changes_the_nodes(self, outage: Outage) -> bool:
        """Opening a join or losing a generator takes a grid of its own; the rest only changes values in Y."""
        return any(
            name == "generators" or not self._joins.get(name, set()).isdisjoint(rows)
            for name, rows in outage.rows.items()
        )

    def _study(self, outage: Outage) -> FlowStudy:
        if not self._changes_the_nodes(outage):
            return self.base.without(outage.rows)
        columns = {name: {"in_service": self.network[name]["in_service"].astype(float)} for name in outage.rows}
        for name, rows in outage.rows.items():
            columns[name]["in_service"][rows] = 0
        return self.study_of(self.network._with_columns(columns))

    @cached_property
    def _base_flow(self) -> Flow:
        """If the base case fails, so does the job, with that flow's diagnostics."""
        try:
            return self.base.quick_flow(None)
        except CalculationFailed:
            self.base.run()
            raise

    @cached_property
    def _base_breaches(self) -> dict[tuple[str, str], set[int]]:
        return {(breach.table, breach.kind): set(breach.rows.tolist()) for breach in self._base_flow.breaches()}

    @cached_property
    def _scheduled_mw(self) -> dict[str, Array]:
        """By bus."""

        def by_bus(name: str) -> Array:
            p_mw = power_mva(self.network, name).real * self.base.grid.in_service[name]
            return np.bincount(self.network[name]["bus"], p_mw, len(self.network["buses"]))

        return {"p_lost_load_mw": by_bus("loads") + by_bus("motors"), "p_lost_generation_mw": by_bus("generators")}

    def _lost(self, flow: Flow) -> dict[str, Any]:
        cut_off = (self._base_flow.bus_energized > flow.bus_energized).nonzero()[0]
        lost = {key: float(p_mw[cut_off].sum()) if len(cut_off) else 0.0 for key, p_mw in self._scheduled_mw.items()}
        return lost | {"deenergized_buses": ids_at(self.network["buses"], cut_off)}

    def _violations(self, found: Iterator[Breach]) -> dict[str, Any]:
        new: list[dict[str, Any]] = []
        old: list[dict[str, Any]] = []
        for table, kind, field, rows, values, limits in found:
            known, ids = self._base_breaches.get((table, kind), ()), self.network[table].ids
            for row, value, limit in zip(rows.tolist(), values.tolist(), limits.tolist(), strict=True):
                is_new = row not in known
                entry = {
                    "table": table,
                    "id": ids[row],
                    "kind": kind,
                    "field": field,
                    "value": value,
                    "limit": limit,
                    "new": is_new,
                }
                (new if is_new else old).append(entry)
        new.sort(key=_severity, reverse=True)
        return {
            "violation_count": len(new) + len(old),
            "new_violation_count": len(new),
            "severity": float(sum(map(_severity, new))),
            "violations": (new + old)[: self.options["max_violations"]],
        }

    def run_part(self, part: int) -> Part:
        rows, base_flow = [], self._base_flow
        for outage in (self._outages[index] for index in self.units_of(part)):
            flow, row = attempt(partial(self._study, outage), base_flow)
            if flow is not None:
                row |= self._lost(flow) | self._violations(flow.breaches())
            rows.append(row | {"id": outage.id})
        return as_part(rows, _KEYS)

    def merge(self, parts: list[Part]) -> Result:
        outages = concatenated(parts)
        worst = _ranked(outages)
        summary = {
            **self._base_flow.figures(),
            "outage_count": self.units,
            "failed_count": outages["converged"].count(False),
            "insecure_count": len(worst["id"]),
        }
        tables = {
            "outages": outages,
            "violations": violation_table(self.network, self._base_flow.breaches()),
            "worst": worst,
        }
        return self.result(summary, tables, [*self.base.doubts(self._base_flow), *batch_warnings(outages, "outages")])


def _severity(violation: dict[str, Any]) -> float:
    return abs(violation["value"] - violation["limit"]) / _SEVERITY_UNIT[violation["field"]]


def _ranked(outages: ResultTable) -> ResultTable:
    """The outages that fail come first, then those that lose most load, then those with the severest new violations."""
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
