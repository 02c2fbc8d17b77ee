"""Solves some consecutive steps of a series: one of its parts."""

from functools import partial

import numpy as np

from solver.calculations.time_series.extremes import Extremes
from solver.calculations.time_series.outputs import Output, Series, is_read, outputs_of, read_table
from solver.calculations.time_series.profiles import Profiles
from solver.elements.injections import SCHEDULED
from solver.errors import refuse
from solver.flows.readings import Readings, exchanged_mw
from solver.flows.side_by_side.balanced import BalancedSideBySide
from solver.flows.side_by_side.choice import SideBySide, around, block_size
from solver.flows.state import Flow
from solver.flows.tables import FlowTables
from solver.model.table import Array
from solver.study.batch import Carry, Part
from solver.study.batch_rows import Rows
from solver.study.flow_batch import Repetition, row_figures
from solver.study.flow_study import RepeatableStudy

COUNTS = ("deenergized_bus_count", "violation_count")
POWERS = ("p_loss_mw", "p_load_mw", "p_generation_mw")
_SIDE_BY_SIDE: dict[str, type[SideBySide]] = {"load_flow": BalancedSideBySide}
_GRIDS_KEPT = 8
# Steps go side by side where there are more than this many, until that has failed this often.
_FEWEST, _MISSES = 8, 3
_SAMPLED = 32


def side_by_side_kind(repetition: Repetition, outputs: list[Output]) -> type[SideBySide] | None:
    """None unless readings hold all that is asked for."""
    kind = _SIDE_BY_SIDE.get(repetition.flow.name)
    return kind if kind and all(is_read(output, kind.by_phase) for output in outputs) else None


class Stretch:
    """`profiles` hold only these steps, which it counts from 0."""

    def __init__(self, repetition: Repetition, profiles: Profiles, steps: range) -> None:
        self._repetition, self._profiles = repetition, profiles
        network, options = profiles.network, repetition.options
        self._rows = Rows(steps, (*row_figures(repetition.flow), *COUNTS, *POWERS), len(network["buses"]))
        outputs = outputs_of(network, options)
        self._series, self._kind = Series(outputs, len(steps)), side_by_side_kind(repetition, outputs)
        self._near: Flow | None = None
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

    def _alone(self, step: int) -> Flow | None:
        if flow := self._rows.attempt(step, partial(self._flow_at, step, self._near)):
            self._near = flow
            self._add(np.array([step]), Readings.of(flow), exchanged_mw(flow))
        return flow

    def _typical(self, steps: Array) -> int:
        """The position of a step with a middling net load."""
        sample = np.arange(0, len(steps), -(-len(steps) // _SAMPLED))
        powers = self._profiles.powers_at(steps[sample], by_phase=False)
        net_mw = sum((SCHEDULED[name] * p_mw.sum(axis=1) for name, (p_mw, _) in powers.items()), np.zeros(len(sample)))
        return int(sample[np.argsort(net_mw)[len(sample) // 2]])

    def _side_by_side(self, many: SideBySide, steps: Array) -> Array:
        """Returns the steps that are left."""
        size, done = block_size(self._profiles.network), np.zeros(len(steps), dtype=bool)
        for first in range(0, len(steps), size):
            block = steps[first : first + size]
            solved, readings = many.steps(self._profiles.powers_at(block, many.by_phase), len(block))
            self._add(block[solved], readings, {})
            self._series.add(block[solved], partial(read_table, readings))
            done[first + solved] = True
        return steps[~done]

    def _alike(self, steps: Array) -> None:
        """They differ only in their powers. As long as it pays, they go side by side around one of those left."""
        misses = 0
        while self._kind and len(steps) > _FEWEST and misses < _MISSES:
            middle, before = self._typical(steps), len(steps)
            flow, steps = self._alone(steps[middle]), np.delete(steps, middle)
            if flow and (many := around(self._kind, flow, self._studies[self._grid_of_step[steps[0]]].settings)):
                steps = self._side_by_side(many, steps)
            misses += len(steps) > 0.9 * before
        for step in steps.tolist():
            self._alone(step)

    def run(self, carry: Carry) -> Part:
        alike = self._profiles.first_alike([each for each in self._profiles.each if not each.is_power])
        order = np.lexsort((alike, self._grid_of_step))
        for steps in np.split(order, np.flatnonzero(np.diff(alike[order])) + 1):
            self._alike(steps)
        return {
            "rows": self._rows.part(),
            "series": self._series.part(),
            "extremes": self._extremes.part() if self._extremes else {},
            "unchecked_counts": self._unchecked_counts,
            "carry": carry,
        }
