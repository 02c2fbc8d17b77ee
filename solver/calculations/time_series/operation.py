"""Storage and curtailment over the time steps of one part of a series.

Most time steps need nothing but the storages' clipped profiles. Only those with a band to keep or a violation to
clear get a search of their own (`dispatch.py`), and the flow at its outcome is the step's result.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from gridsolve.solver.calculations.time_series.dispatch import BAND_TOLERANCE_MW, Request, Rules, State, StepDispatch
from gridsolve.solver.calculations.time_series.flexible import FlexibleRows
from gridsolve.solver.calculations.time_series.storage import Schedule, follow_profile, stored_after
from gridsolve.solver.errors import CalculationFailed
from gridsolve.solver.flows.controls.bands import case_at_steps, present_steps
from gridsolve.solver.flows.limits import Limits
from gridsolve.solver.flows.side_by_side.cases import ManyCases
from gridsolve.solver.flows.side_by_side.choice import SideBySide, block_size
from gridsolve.solver.flows.state import Flow
from gridsolve.solver.model.network import Network
from gridsolve.solver.model.table import Array
from gridsolve.solver.study.flow_study import RepeatableStudy
from gridsolve.solver.study.profiles.profiles import Profiles
from gridsolve.solver.study.trials import run_together

_SAME_MW = 1e-9
_QUANTITIES_AT_ONCE = 1_000_000

# Gives the study of a time step at its profiles.
StudyAt = Callable[[int], RepeatableStudy]


class Block(NamedTuple):
    """Time steps that were solved side by side. Those that found no solution there are left out."""

    steps: Array
    flows: ManyCases

    def only(self, chosen: Array) -> "Block":
        return Block(self.steps[chosen], self.flows.only(np.flatnonzero(chosen)))


class Operation:
    """It keeps the charge, and notes by time step and flexible row what was wanted and what was set.

    With storage the time steps must come in their order. `stored_mwh` is the charge before the first of them.
    """

    def __init__(self, profiles: Profiles, rows: FlexibleRows, hours: Array, stored_mwh: Array) -> None:
        self.rows = rows
        self.stored_mwh = stored_mwh
        self.wanted_mw, self.set_mw, self.soc_percent = np.full((3, len(profiles), rows.count), np.nan)
        self._profiles = profiles
        self._hours = hours
        self._rules: tuple[Limits, Rules] | None = None

    def _rules_of(self, flow: Flow) -> Rules:
        """They serve for as long as only powers and tap positions change."""
        if self._rules is None or self._rules[0] is not flow.limits:
            self._rules = flow.limits, self.rows.rules(flow.base if isinstance(flow, ManyCases) else flow)
        return self._rules[1]

    def _schedule(self, network: Network, steps: Array, running: Array) -> Schedule:
        stores = self.rows.stores(network)
        return follow_profile(stores, self.stored_mwh, self.wanted_mw[steps], self._hours[steps], running)

    def needs_dispatch(self, flows: Flow) -> Array:
        """Mark the cases with a band that is not kept, or with a violation that curtailment is for."""
        needed = np.zeros(flows.case_shape or 1, dtype=bool)
        if not self.rows.may_move.any():
            return needed
        rules, watched_mw = self._rules_of(flows), self.rows.watched_mw(flows)
        needed |= (np.fmax(rules.band_min_mw - watched_mw, watched_mw - rules.band_max_mw) > BAND_TOLERANCE_MW).any(1)
        if rules.curtailable.any():
            for violated in flows.violations():
                if violated.kind in ("overvoltage", "overload"):
                    needed[violated.rows // len(flows.network[violated.table])] = True
        return needed

    # One time step alone.

    def flow_alone(self, step: int, study: RepeatableStudy, near: Flow | None) -> Flow:
        """Return the flow of a time step after storage and curtailment have acted, and update the charge."""
        network = study.network
        self.wanted_mw[step] = self.rows.wanted_mw(network, {}, 1)[0]
        schedule = self._schedule(network, np.array([step]), np.ones(self.rows.count, dtype=bool))
        set_mw = schedule.p_mw[0]
        study = study.for_case(self.rows.case(network, set_mw))
        flow = study.settled(study.quick_flow(near))
        if self.needs_dispatch(flow)[0]:
            if flow.settled is not None:
                study = study.for_case(case_at_steps(study.network, present_steps(flow.network)))
            set_mw, flow = self._dispatched_alone(step, study, flow, schedule)
        self.set_mw[step] = set_mw
        stores = self.rows.stores(network)
        self.stored_mwh = stored_after(stores, self.stored_mwh, self.rows.injected_mw(flow)[0], self._hours[step])
        self.soc_percent[step] = 100 * self.stored_mwh / stores.capacity_mwh
        return flow

    def _state_alone(self, study: RepeatableStudy, near: Flow, set_mw: Array) -> State | None:
        try:
            flow = study.for_case(self.rows.case(study.network, set_mw)).quick_flow(near)
        except CalculationFailed:
            return None
        return self.rows.states(flow, set_mw[None], self._rules_of(flow))[0]

    def _dispatched_alone(
        self, step: int, study: RepeatableStudy, first: Flow, schedule: Schedule
    ) -> tuple[Array, Flow]:
        """`study` has the taps and shunts where they settled in the `first` flow."""
        rules = self._rules_of(first)
        (state,) = self.rows.states(first, schedule.p_mw, rules)
        search = StepDispatch(step, rules, state, schedule.lowest_mw[0], schedule.highest_mw[0]).run()

        def solve(requests: list[Request]) -> list[State | None]:
            return [self._state_alone(study, first, request.set_mw) for request in requests]

        (last,) = run_together([search], solve, 1)
        flow = study.for_case(self.rows.case(study.network, last.set_mw)).quick_flow(first)
        flow.settled = first.settled
        return last.set_mw, flow

    # Many time steps side by side. Their profiles change only powers.

    def _solved(self, many: SideBySide, steps: Array, set_mw: Array, starts: Array) -> tuple[Array, ManyCases]:
        changed = self._profiles.powers_at(steps, many.by_phase)
        powers = self.rows.with_powers(self._profiles.network, changed, set_mw, many.by_phase)
        return many.steps(powers, len(steps), starts)

    def scheduled_block(self, many: SideBySide, base: Flow, steps: Array) -> tuple[Block, Array]:
        """Solve time steps at their profiles, with the storages clipped as if they came next and in this order.

        Return them with the powers that were set, by time step.
        """
        changed = self._profiles.powers_at(steps, many.by_phase)
        self.wanted_mw[steps] = self.rows.wanted_mw(self._profiles.network, changed, len(steps))
        set_mw = self._schedule(base.network, steps, self.rows.running(base)).p_mw
        powers = self.rows.with_powers(self._profiles.network, changed, set_mw, many.by_phase)
        solved, flows = many.steps(powers, len(steps))
        return Block(steps[solved], flows), set_mw

    def runs_as_scheduled(self, block: Block, set_mw: Array) -> Array:
        """Mark the cases that need no dispatch, and in which every storage delivers just what it is set to."""
        error_mw = self.rows.injected_mw(block.flows) - set_mw * self.rows.running(block.flows.base)
        return (abs(error_mw[:, self.rows.is_storage]) < _SAME_MW).all(axis=1) & ~self.needs_dispatch(block.flows)

    def go_through(self, base: Flow, steps: Array, set_mw: Array) -> int:
        """Let these next time steps happen for as long as the charge calls for the powers that they were solved with.

        Return how many did.
        """
        schedule = self._schedule(base.network, steps, self.rows.running(base))
        is_same = (abs(schedule.p_mw - set_mw) < _SAME_MW).all(axis=1)
        if count := int(np.append(is_same, False).argmin()):
            self.set_mw[steps[:count]] = set_mw[:count]
            capacity_mwh = self.rows.stores(base.network).capacity_mwh
            self.soc_percent[steps[:count]] = 100 * schedule.stored_mwh[:count] / capacity_mwh
            self.stored_mwh = schedule.stored_mwh[count - 1]
        return count

    def _states(self, many: SideBySide, base: Flow, study_at: StudyAt, requests: list[Request]) -> list[State | None]:
        """Solve the flows that some searches ask for side by side, and alone those that are left."""
        states: list[State | None] = [None] * len(requests)
        for first in range(0, len(requests), size := block_size(base)):
            steps, set_mw, starts = map(np.array, zip(*requests[first : first + size], strict=True))
            solved, flows = self._solved(many, steps, set_mw, starts)
            if len(solved):
                found = self.rows.states(flows, set_mw[solved], self._rules_of(base))
                for index, state in zip(solved.tolist(), found, strict=True):
                    states[first + index] = state
        for index, (step, set_mw, _) in enumerate(requests):
            states[index] = states[index] or self._state_alone(study_at(step), base, set_mw)
        return states

    def curtailed_block(self, many: SideBySide, block: Block, study_at: StudyAt) -> Block:
        """Curtail the time steps of a `scheduled_block` together. Without storage they do not depend on each other."""
        base, rules = block.flows.base, self._rules_of(block.flows)
        lowest_mw = np.zeros(self.rows.count)
        highest_mw = np.full(self.rows.count, np.inf)
        states = self.rows.states(block.flows, self.wanted_mw[block.steps], rules)
        searches = (
            StepDispatch(step, rules, state, lowest_mw, highest_mw).run()
            for step, state in zip(block.steps.tolist(), states, strict=True)
        )
        # Each search keeps the effect of every row on every quantity.
        at_once = max(1, _QUANTITIES_AT_ONCE // (self.rows.count * rules.bounds.quantities.size))
        ends = run_together(searches, partial(self._states, many, base, study_at), at_once)
        self.set_mw[block.steps] = [end.set_mw for end in ends]
        solved, flows = self._solved(many, block.steps, self.set_mw[block.steps], np.array([end.v for end in ends]))
        return Block(block.steps[solved], flows)
