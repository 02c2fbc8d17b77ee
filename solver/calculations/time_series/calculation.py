"""A flow for each step of some profiles."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from solver.calculations.time_series.profiles import Profiles
from solver.errors import Notice, refuse
from solver.flows.state import Flow
from solver.flows.tables import FlowTables
from solver.model.network import Network
from solver.model.result import Result, ResultTable, concatenated, plain
from solver.model.table import ids_at
from solver.model.values import quoted, suggestion
from solver.study.base import Options, chosen_rows, unknown_ids
from solver.study.batch import Part
from solver.study.flow_batch import FIGURES, FlowBatch, as_part, attempt, batch_warnings, extreme
from solver.study.flow_study import Repeatable, RepeatableStudy

_GRIDS_KEPT = 8


def _is_numeric(column: Any) -> bool:
    return isinstance(column, np.ndarray) and column.dtype.kind == "f"


def _blackouts(steps: ResultTable) -> Iterator[Notice]:
    """The first step has warnings of its own."""
    counts = steps["deenergized_bus_count"]
    if ids := [label for label, count in zip(steps["id"], counts, strict=True) if (count or 0) > (counts[0] or 0)]:
        yield Notice(
            "", "not_energized", f"At {len(ids)} of the steps buses lose their supply, first at {quoted(ids[0])}."
        )


class TimeSeries(FlowBatch):
    def __init__(self, network: Network, options: Options, flows: tuple[Repeatable, ...]) -> None:
        first = options["profiles"][0]
        self._labels = options["steps"] or [str(step) for step in range(len(first["values"] or first["scale"] or ()))]
        self._profiles = Profiles(network, options["profiles"], len(self._labels))
        super().__init__(self._profiles.network_at(0), options, flows)
        self.warnings += self._profiles.warnings()
        self._outputs = options["outputs"] or ()
        refuse(self._output_faults())
        self._rows = [chosen_rows(network[output["table"]], output["ids"]) for output in self._outputs]
        self._keys = (
            *FIGURES,
            "deenergized_bus_count",
            "violation_count",
            *["max_unbalance_percent"] * (options["calculation"] == "unbalanced_load_flow"),
        )
        keys = [
            self._profiles.grid_key(step) for step in range(len(self._labels) if self._profiles.change_the_grid else 1)
        ]
        regrids = len(set(keys)) > 1
        self.cut(
            len(self._labels),
            self.seconds_per_flow(regrids) * (2 if self._outputs else 1) + 1e-7 * self._values_per_step,
        )

    def wants(self, table: str) -> bool:
        """A series means nothing without the steps' labels."""
        return super().wants(table) or (table == "steps" and super().wants("series"))

    def _output_faults(self) -> Iterator[Notice]:
        tables = FlowTables(self.base.blank_flow()) if self._outputs else None
        for index, output in enumerate(self._outputs):
            assert tables is not None
            table, key, pointer = self.network[output["table"]], output["field"], f"/options/outputs/{index}"
            yield from unknown_ids(table, output["ids"] or (), f"{pointer}/ids/{{}}")
            known = [name for name, column in tables.table(table.name).items() if _is_numeric(column)]
            if not len(table):
                yield Notice(f"{pointer}/table", "unknown_reference", f"The network has no {table.name}.")
            elif key not in known:
                detail = f"{quoted(key)} is not a number in this flow's table of {table.name}{suggestion(key, known)}"
                yield Notice(f"{pointer}/field", "unknown_field", detail)

    @property
    def _values_per_step(self) -> int:
        return sum(
            len(rows) * (3 if output["field"].endswith("_abc") else 1)
            for output, rows in zip(self._outputs, self._rows, strict=True)
        )

    @property
    def result_values(self) -> int:
        return self.units * (4 + len(self._keys) + self._values_per_step)

    def _study_at(self, step: int, grids: dict[bytes, RepeatableStudy]) -> RepeatableStudy:
        key = self._profiles.grid_key(step)
        if key in grids:
            return grids[key].with_injections(self._profiles.network_at(step, like=grids[key].network))
        if len(grids) >= _GRIDS_KEPT:
            del grids[next(iter(grids))]
        network = self._profiles.network_at(step)
        refuse(self._profiles.faults_of(network))
        grids[key] = self.study_of(network)
        return grids[key]

    def _series_at(self, flow: Flow | None) -> list[Any]:
        """A value for each series."""
        if flow is None or not self._outputs:
            return [None] * sum(map(len, self._rows))
        tables = FlowTables(flow)
        found = {name: tables.table(name) for name in {output["table"] for output in self._outputs}}
        picked = (
            found[output["table"]][output["field"]][rows]
            for output, rows in zip(self._outputs, self._rows, strict=True)
        )
        return [value for values in picked for value in plain(values)]

    def run_part(self, part: int) -> Part:
        grids, near, rows, series = {self._profiles.grid_key(0): self.base}, None, [], []
        for step in self.units_of(part):
            flow, row = attempt(partial(self._study_at, step, grids), near)
            if flow is not None:
                near, row["violation_count"] = flow, sum(len(breach.rows) for breach in flow.breaches())
                row["deenergized_bus_count"] = len(flow.bus_energized) - np.count_nonzero(flow.bus_energized)
            rows.append(row | {"id": self._labels[step]})
            series.append(self._series_at(flow))
        return {"steps": as_part(rows, self._keys), "series": [list(values) for values in zip(*series, strict=True)]}

    def merge(self, parts: list[Part]) -> Result:
        steps = concatenated([part["steps"] for part in parts])
        chosen = list(zip(self._outputs, self._rows, strict=True))
        series = {key: [output[key] for output, rows in chosen for _ in rows] for key in ("table", "field")}
        series["id"] = [each for output, rows in chosen for each in ids_at(self.network[output["table"]], rows)]
        series["values"] = [
            [value for part in parts for value in part["series"][index]] for index in range(len(series["id"]))
        ]
        summary = {"step_count": self.units, "failed_count": steps["converged"].count(False)}
        summary["violation_count"] = sum(filter(None, steps["violation_count"]))
        summary |= {key: extreme(steps[key], min if key == "vm_min_pu" else max) for key in FIGURES}
        return self.result(
            summary, {"steps": steps, "series": series}, [*batch_warnings(steps, "steps"), *_blackouts(steps)]
        )
