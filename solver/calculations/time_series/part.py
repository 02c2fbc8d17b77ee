"""One part of a time series: some consecutive time steps, solved side by side wherever that can be done."""

from functools import partial

import numpy as np

from gridsolve.solver.calculations.time_series.flexible import FlexibleRows
from gridsolve.solver.calculations.time_series.lookahead import Lookahead
from gridsolve.solver.calculations.time_series.operation import Block, Operation
from gridsolve.solver.calculations.time_series.records import Records
from gridsolve.solver.calculations.time_series.studies import Studies
from gridsolve.solver.flows.side_by_side.choice import SideBySide, block_size
from gridsolve.solver.flows.state import Flow
from gridsolve.solver.model.table import Array
from gridsolve.solver.study.batch import Carry, Part
from gridsolve.solver.study.flow_batch import Repetition
from gridsolve.solver.study.profiles.profiles import Profiles

# Time steps go side by side where there are more than this many, until that has failed this often.
_FEWEST, _MISSES = 8, 3


class SeriesPart:
    """`profiles` and `hours` hold only these time steps, which it counts from 0. `hours` is None if not known."""

    def __init__(
        self, repetition: Repetition, profiles: Profiles, steps: range, hours: Array | None, carry: Carry
    ) -> None:
        carry = carry or {}
        flexible = FlexibleRows(profiles, repetition.options)
        self._profiles = profiles
        self._in_order = repetition.moves_controls(profiles.network) or flexible.is_storage.any()
        positions = np.array(carry["steps"]) if "steps" in carry else None
        self._studies = Studies(flexible.with_tolerance(repetition), profiles, positions)
        self._operation = None
        if flexible.count:
            stored_mwh = np.array(carry.get("stored_mwh", flexible.first_stored_mwh))
            self._operation = Operation(profiles, flexible, np.ones(len(steps)) if hours is None else hours, stored_mwh)
        self._records = Records(repetition, profiles.network, steps, hours, self._operation)
        self._near: Flow | None = None

    def _flow_at(self, step: int) -> Flow:
        study = self._last_study = self._studies.at(step)
        if self._operation is None:
            return study.settled(study.quick_flow(self._near))
        return self._operation.flow_alone(step, study, self._near)

    def _alone(self, step: int) -> Flow | None:
        if flow := self._records.rows.attempt(step, partial(self._flow_at, step)):
            self._near = flow
            self._studies.carry_on_from(flow)
            self._records.add_alone(step, flow, self._last_study.tables_of(flow))
        return flow

    def _around(self, flow: Flow) -> SideBySide | None:
        """Return the fast path around the flow that was solved last, if there is one for it."""
        return self._last_study.side_by_side(flow, self._records.fields_needed)

    def _blocks(self, many: SideBySide, base: Flow, steps: Array) -> list[Block]:
        """Solve these time steps side by side. Those that must be curtailed come in a block of their own."""
        if self._operation is None:
            solved, flows = many.steps(self._profiles.powers_at(steps, many.by_phase), len(steps))
            return [Block(steps[solved], flows)]
        block, self._operation.set_mw[steps] = self._operation.scheduled_block(many, base, steps)
        if not len(block.steps) or not (needed := self._operation.needs_dispatch(block.flows)).any():
            return [block]
        return [block.only(~needed), self._operation.curtailed_block(many, block.only(needed), self._studies.at)]

    def _side_by_side(self, base: Flow, steps: Array) -> Array:
        """Solve and record what can be solved around this flow, and return the time steps that are left."""
        if not (many := self._around(base)):
            return steps
        done = np.zeros(len(self._profiles), dtype=bool)
        for first in range(0, len(steps), size := block_size(base)):
            for block in self._blocks(many, base, steps[first : first + size]):
                if len(block.steps):
                    self._records.add_block(block)
                    done[block.steps] = True
        return steps[~done[steps]]

    def _solve_alike(self, steps: Array) -> None:
        """Solve time steps that differ only in their injections, sorted by load, on the factors of the median one."""
        misses = 0
        while len(steps) > _FEWEST and misses < _MISSES:
            median = self._alone(steps[len(steps) // 2])
            others = np.delete(steps, len(steps) // 2)
            steps = self._side_by_side(median, others) if median else others
            if len(steps) > 0.9 * len(others):
                misses += 1
        for step in steps.tolist():
            self._alone(step)

    def _solve_by_likeness(self) -> None:
        profiles = self._profiles
        alike = profiles.first_alike([each for each in profiles.each if not each.is_power])
        order = np.lexsort((profiles.net_load_mw(), alike, self._studies.grid_of_step))
        for steps in np.split(order, np.flatnonzero(np.diff(alike[order])) + 1):
            self._solve_alike(steps)

    def _follow_controls(self, many: SideBySide, base: Flow, step: int) -> int:
        """Let the fast path move the controls itself from this time step on, and return the first that it leaves."""
        size = _FEWEST  # it grows, so that little is prepared in vain if the fast path stops soon
        while step < len(self._profiles):
            assert self._studies.carried is not None
            steps = np.arange(step, min(step + size, len(self._profiles)))
            powers = self._profiles.powers_at(steps, many.by_phase)
            flows = many.controlled_steps(powers, len(steps), self._studies.carried)
            done = flows.cases.count
            if done and flows.positions is not None:
                self._records.add_block(Block(steps[:done], flows))
                self._studies.carried = flows.positions[-1]
            step += done
            if done < len(steps):
                break
            size = min(4 * size, block_size(base))
        return step

    def _solve_in_order(self) -> None:
        ahead = Lookahead(self._profiles, self._operation, self._around, self._records.add_block)
        many: SideBySide | None = None  # around the first flow whose controls have settled
        step = 0
        while step < len(self._profiles):
            flow = self._alone(step)
            step += 1
            if flow is None or not self._profiles.change_only_powers:
                continue
            are_in_band = flow.settled is not None and not flow.settled.warnings
            if many is None and are_in_band and self._operation is None and flow.by_phase:
                many = self._around(flow)
            if are_in_band and many is not None and many.follows_controls:
                step = self._follow_controls(many, flow, step)
            else:
                step = ahead.next_to_solve(flow, step)
        ahead.finish()

    def run(self) -> Part:
        if self._in_order:
            self._solve_in_order()
        else:
            self._solve_by_likeness()
        carry = {}
        if self._studies.carried is not None:
            carry["steps"] = self._studies.carried.tolist()
        if self._operation is not None:
            carry["stored_mwh"] = self._operation.stored_mwh.tolist()
        return self._records.part() | {"carry": carry}
