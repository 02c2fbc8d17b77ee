"""Solves some consecutive steps of a series: one of its parts."""

from functools import partial

import numpy as np

from gridsolve.solver.calculations.time_series.extremes import Extremes
from gridsolve.solver.calculations.time_series.lookahead import Lookahead
from gridsolve.solver.calculations.time_series.studies import Studies
from gridsolve.solver.flows.assessment import Assessment
from gridsolve.solver.flows.side_by_side.choice import SideBySide, block_size
from gridsolve.solver.flows.state import Flow
from gridsolve.solver.flows.tables import FlowTables
from gridsolve.solver.model.table import Array
from gridsolve.solver.study.batch import Carry, Part
from gridsolve.solver.study.batch_rows import Rows
from gridsolve.solver.study.flow_batch import Repetition, row_figures
from gridsolve.solver.study.outputs import Series, outputs_of
from gridsolve.solver.study.profiles.profiles import Profiles

COUNTS = ("deenergized_bus_count", "violation_count")
POWERS = ("p_loss_mw", "p_load_mw", "p_generation_mw")
# Steps go side by side where there are more than this many, until that has failed this often.
_FEWEST, _MISSES = 8, 3


class Stretch:
    """`profiles` hold only these steps, which it counts from 0."""

    def __init__(self, repetition: Repetition, profiles: Profiles, steps: range, carry: Carry) -> None:
        self._repetition, self._profiles = repetition, profiles
        network, options = profiles.network, repetition.options
        self._studies = Studies(repetition, profiles, np.array(carry["steps"]) if carry else None)
        self._rows = Rows(steps, (*row_figures(repetition.flow), *COUNTS, *POWERS), len(network["buses"]))
        self._outputs = outputs_of(network, options)
        self._series = Series(self._outputs, len(steps))
        self._extremes = Extremes(steps) if "extremes" in (options["tables"] or ()) else None
        self._unchecked_counts: dict[str, int] = {}
        self._near: Flow | None = None

    def _add(self, at: Array, flow: Flow) -> None:
        """Record one flow, or the flows of many cases."""
        assessment = Assessment.of(flow)
        flows = np.concatenate([np.empty(0, dtype=int), *(flows for flows, _ in assessment.violations_by_case())])
        counts = (~assessment.bus_energized).sum(axis=1), np.bincount(flows, minlength=len(at))
        self._rows.add(at, assessment, {**flow.exchanged_mw(), **dict(zip(COUNTS, counts, strict=True))})
        if self._extremes is not None:
            self._extremes.add(at, assessment)

    def _flow_at(self, step: int) -> Flow:
        study = self._last_study = self._studies.at(step)
        flow = study.settled(study.quick_flow(self._near))
        self._series.add_from_tables(step, study.tables_of(flow))
        return flow

    def _alone(self, step: int) -> Flow | None:
        if flow := self._rows.attempt(step, partial(self._flow_at, step)):
            if self._near is None or self._near.limits is not flow.limits:
                counts, most = flow.unchecked_counts(), self._unchecked_counts
                self._unchecked_counts = {key: max(count, most.get(key, 0)) for key, count in counts.items()}
            self._near = flow
            self._studies.carry_on_from(flow)
            self._add(np.array([step]), flow)
        return flow

    def _around(self, flow: Flow) -> SideBySide | None:
        """The fast path around the flow that was solved last."""
        return self._last_study.side_by_side(flow, self._outputs)

    def _add_many(self, at: Array, flows: Flow) -> None:
        self._add(at, flows)
        self._series.add(at, FlowTables(flows).values)

    def _side_by_side(self, flow: Flow, steps: Array) -> Array:
        """Around this flow. Returns the steps that are left."""
        if not (many := self._around(flow)):
            return steps
        size, done = block_size(flow), np.zeros(len(steps), dtype=bool)
        for first in range(0, len(steps), size):
            block = steps[first : first + size]
            solved, flows = many.steps(self._profiles.powers_at(block, many.by_phase), len(block))
            if len(solved):
                self._add_many(block[solved], flows)
                done[first + solved] = True
        return steps[~done]

    def _alike(self, steps: Array) -> None:
        """Solve time steps that differ only in their injections, sorted by load, on the factors of the median one."""
        misses = 0
        while len(steps) > _FEWEST and misses < _MISSES:
            middle, before = len(steps) // 2, len(steps)
            flow, steps = self._alone(steps[middle]), np.delete(steps, middle)
            steps = self._side_by_side(flow, steps) if flow else steps
            misses += len(steps) > 0.9 * (before - 1)
        for step in steps.tolist():
            self._alone(step)

    def _in_order(self) -> None:
        ahead, step = Lookahead(self._profiles, self._around, self._add_many), 0
        while step < len(self._profiles):
            flow, step = self._alone(step), step + 1
            if flow and self._profiles.change_only_powers:
                step = ahead.next_to_solve(flow, step)
        ahead.finish()

    def run(self) -> Part:
        if self._repetition.moves_controls(self._profiles.network):
            self._in_order()
        else:
            alike = self._profiles.first_alike([each for each in self._profiles.each if not each.is_power])
            order = np.lexsort((self._profiles.net_load_mw(), alike, self._studies.grid_of_step))
            for steps in np.split(order, np.flatnonzero(np.diff(alike[order])) + 1):
                self._alike(steps)
        carried = self._studies.carried
        return {
            "rows": self._rows.part(),
            "series": self._series.part(),
            "extremes": self._extremes.part() if self._extremes else {},
            "unchecked_counts": self._unchecked_counts,
            "carry": {} if carried is None else {"steps": carried.tolist()},
        }
