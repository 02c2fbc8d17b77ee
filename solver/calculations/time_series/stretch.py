"""Solves some consecutive steps of a series: one of its parts."""

from functools import partial

import numpy as np

from solver.calculations.time_series.extremes import Extremes
from solver.calculations.time_series.outputs import Series, outputs_of
from solver.calculations.time_series.profiles import Profiles
from solver.errors import refuse
from solver.flows.readings import Readings, exchanged_mw
from solver.flows.state import Flow
from solver.flows.tables import FlowTables
from solver.model.table import Array
from solver.study.batch import Carry, Part
from solver.study.batch_rows import Rows
from solver.study.flow_batch import Repetition, row_figures
from solver.study.flow_study import RepeatableStudy

COUNTS = ("deenergized_bus_count", "violation_count")
POWERS = ("p_loss_mw", "p_load_mw", "p_generation_mw")
_GRIDS_KEPT = 8


class Stretch:
    """`profiles` hold only these steps, which it counts from 0."""

    def __init__(self, repetition: Repetition, profiles: Profiles, steps: range) -> None:
        self._repetition, self._profiles = repetition, profiles
        network, options = profiles.network, repetition.options
        self._rows = Rows(steps, (*row_figures(repetition.flow), *COUNTS, *POWERS), len(network["buses"]))
        self._series = Series(outputs_of(network, options), len(steps))
        self._extremes = Extremes(steps) if "extremes" in (options["tables"] or ()) else None
        self._unchecked_counts: dict[str, int] = {}
        self._grid_of_step = profiles.first_alike(profiles.structural)
        self._studies: dict[int, RepeatableStudy] = {}  # by grid

    def _study_at(self, step: int) -> RepeatableStudy:
        if study := self._studies.get(grid := self._grid_of_step[step]):
            return study.with_injections(self._profiles.network_at(step, like=study.network))
        if len(self._studies) >= _GRIDS_KEPT:
            del self._studies[next(iter(self._studies))]
        network = self._profiles.network_at(step)
        refuse(self._profiles.faults_of(network) if self._profiles.structural else ())
        study = self._studies[grid] = self._repetition.study_of(network)
        return study

    def _flow_at(self, step: int, near: Flow | None) -> Flow:
        study = self._study_at(step)
        flow = study.quick_flow(near)
        self._series.add(np.array([step]), FlowTables(flow).table)
        if near is None or near.limits is not flow.limits:
            counts = flow.unchecked_counts().items()
            self._unchecked_counts = {key: max(count, self._unchecked_counts.get(key, 0)) for key, count in counts}
        return flow

    def _add(self, at: Array, readings: Readings, powers: dict[str, float]) -> None:
        flows = np.concatenate([np.empty(0, dtype=int), *(flows for flows, _ in readings.located_breaches())])
        counts = (~readings.bus_energized).sum(axis=1), np.bincount(flows, minlength=len(at))
        self._rows.add(at, readings, powers | dict(zip(COUNTS, counts, strict=True)))
        if self._extremes is not None:
            self._extremes.add(at, readings)

    def run(self, carry: Carry) -> Part:
        near = None
        for step in np.argsort(self._grid_of_step, kind="stable").tolist():
            if flow := self._rows.attempt(step, partial(self._flow_at, step, near)):
                self._add(np.array([step]), Readings.of(flow), exchanged_mw(near := flow))
        return {
            "rows": self._rows.part(),
            "series": self._series.part(),
            "extremes": self._extremes.part() if self._extremes else {},
            "unchecked_counts": self._unchecked_counts,
            "carry": carry,
        }
