"""DC flows side by side. They are linear, so one compensated step from the base flow solves each exactly.

For an outage this gives the same answer as the line outage distribution factors (LODF), and it also serves outages of
several elements and outages that cut buses off.
"""

from functools import cached_property
from typing import ClassVar

import numpy as np

from gridsolve.solver.flows.dc import DcFlow, DcResults
from gridsolve.solver.flows.settings import FlowSettings
from gridsolve.solver.flows.side_by_side.cases import CaseColumns, ManyCases
from gridsolve.solver.flows.side_by_side.positive_sequence import (
    PositiveSequenceCases,
    PositiveSequenceSideBySide,
    add_scheduled,
)
from gridsolve.solver.flows.state import ALL_ROWS
from gridsolve.solver.grid.linearized import dc_couplings
from gridsolve.solver.grid.roles import SLACK
from gridsolve.solver.linalg.factor import BlockFactor
from gridsolve.solver.linalg.jit import bare_kernel
from gridsolve.solver.linalg.lanes import WIDTH, by_case, groups_of
from gridsolve.solver.linalg.pattern import add_at, sum_by
from gridsolve.solver.methods.compensation import Compensation, Factors, begin_case, factor_lane, solve_compensated
from gridsolve.solver.methods.outages import ElementsByCase, LostElements, where_it_counts
from gridsolve.solver.model.table import Array

# A smaller pivot than the inverse of this means a nearly singular grid, which is left to the single flow.
_MOST_GROWTH = 1e6


@bare_kernel
def _solve_groups(factors: Factors, own: Compensation, lost: LostElements, x: Array, regular: Array) -> None:
    for group in range(len(x)):
        for at in range(WIDTH):
            case = group * WIDTH + at
            regular[case] = begin_case(factors, own, at, lost, case)
            regular[case] &= factor_lane(own, at) != 0
            for k in range(2 * own.node_count[at]):
                regular[case] &= abs(own.system[at, k, k]) * _MOST_GROWTH > 1
        solve_compensated(factors, own, x[group])


class DcCases(PositiveSequenceCases, DcResults):
    """The DC flows of many cases."""

    def __init__(self, base: DcFlow, cases: CaseColumns) -> None:
        super().__init__(base, cases)
        self.system = base.system
        self._dc_base = base

    def only(self, cases: Array) -> "DcCases":
        if self.cases.are_all(cases):
            return self
        some = DcCases(self._dc_base, self.cases.only(cases))
        some.va_rad = self.va_rad[cases]
        return some

    @cached_property
    def v(self) -> Array:  # type: ignore[override]
        return self.energized.astype(float)

    def voltages_at(self, nodes: Array) -> Array:
        return self.energized[:, nodes].astype(float)

    @cached_property
    def needed_pu(self) -> Array:
        """By case: the active power that the schedules of all energized nodes leave open."""
        names = (name for name in ("generators", "loads", "motors", "shunts") if len(self.network[name]))
        injected = sum((self.scheduled_pu(name).sum(axis=-1) for name in names), np.zeros(self.cases.count))
        return -injected - self.scheduled_by_links().real.sum()

    @cached_property
    def unscheduled(self) -> Array:
        """It is real, and 0 but at the slacks. With one slack, all that the schedule leaves open is at its node."""
        grid, slacks = self.grid, np.unique(self.grid.slack_nodes)
        power = np.zeros(self.energized.shape)
        if len(slacks) == 1:
            power[:, slacks[0]] = self.needed_pu
            return power
        for name, nodes in grid.topology.nodes.items():
            rows = np.flatnonzero(np.isin(nodes, slacks).any(axis=1))
            flows = self.through_rows(name, rows).real.reshape(self.cases.count, -1)
            power += sum_by(nodes[rows].ravel(), flows, grid.topology.size)
        for name in (name for name in ("generators", "loads", "motors", "shunts") if len(self.network[name])):
            power -= sum_by(grid.node[name], self.scheduled_pu(name), grid.topology.size)
        power -= sum_by(
            grid.roles.node[len(grid.holding) :], self.scheduled_by_links().real.ravel(), grid.topology.size
        )
        return power * (grid.unknowns == SLACK)

    def through_rows_in_place(self, name: str, rows: Array | slice) -> Array:
        return self.system.flows_into(name, rows, self.va_rad, self.cases.energized).astype(complex)

    def loading_in_place(self, name: str) -> Array:
        return self.system.loading(name, self.limits.percent_per_pu[name], self.va_rad, self.cases.energized)


class DcSideBySide(PositiveSequenceSideBySide):
    """The compensation is written for two unknowns a node. The angle is the first here, and the second is idle."""

    times_as_fast: ClassVar[int] = 30
    seconds_per_outage = 2e-5, 2e-8
    _base: DcFlow

    def __init__(self, base: DcFlow, settings: FlowSettings) -> None:
        super().__init__(base, settings)
        grid, pattern = base.grid, base.grid.topology.pattern
        self._couplings = dc_couplings(base.network)
        self._is_free = grid.unknowns != SLACK
        blocks = np.zeros((len(pattern.columns), 2, 2))
        blocks[:, 0, 0] = self._couplings.matrix(grid) * (self._is_free[pattern.rows] & self._is_free[pattern.columns])
        blocks[pattern.diagonal, 0, 0] += ~self._is_free
        blocks[pattern.diagonal, 1, 1] = 1
        factor = BlockFactor(pattern, blocks)
        self._is_usable = factor.ok
        self._factors = Factors.of(pattern, factor)
        self._shares = {name: shares.real.sum(axis=1, keepdims=True) + 0j for name, shares in grid.shares.items()}
        self._carried = {name: base.through_rows(name, ALL_ROWS).real for name in grid.ports}
        self._carried["shunts"] = -base.injection("shunts").real[:, None]

    @staticmethod
    def models(flow: DcFlow, settings: FlowSettings) -> bool:
        return PositiveSequenceSideBySide.models_the_slack(flow)

    def _share_slack(self, given: DcCases, x: Array) -> Array:
        """Add the change of the slack's shares to the injections `x`. Returns the cases in which they suffice."""
        dispatch, slack = given.slack_dispatch, given.slack
        change = dispatch.p_pu - self._base.slack_dispatch.p_pu
        add_scheduled(x, slack.node, np.ones((len(slack.node), 1), complex), change, change)
        return np.count_nonzero(slack.is_exhausted(dispatch), axis=1) == 0

    def _solve(self, cases: CaseColumns, fit: Array) -> tuple[Array, ManyCases]:
        base, given = self._base, DcCases(self._base, cases)
        lost = ElementsByCase(cases.outages, self._nodes, cases.count)
        # The changes of the injections. What a lost element took from a node is left over there.
        x = given.schedule_in_lanes(np.zeros((len(self._is_free), 1)), self._shares, groups_of(cases.count))
        group, at = np.divmod(lost.cases[:, None], WIDTH)
        places = np.ravel_multi_index((group, 0, lost.nodes, 0, at), x.shape, mode="clip")
        add_at(x.reshape(-1), places, lost.laid_out(self._carried, (3,), float))
        if base.grid.roles.shared_slack:
            fit = fit & self._share_slack(given, x)
        x[:, :, ~self._is_free] = 0
        share = np.zeros((len(lost.cases), 6, 6))
        share[:, ::2, ::2] = lost.laid_out(self._couplings.blocks, (3, 3), float)
        change = where_it_counts(share, lost, self._is_free, cases.energized)
        elements = LostElements(lost.first, lost.nodes, np.empty((0, 3, 3), complex), change)
        x, regular = x.reshape(len(x), *x.shape[2:]), np.empty(len(x) * WIDTH, bool)
        _solve_groups(self._factors, Compensation.empty(self._factors), elements, x, regular)
        angles = 2 * np.arange(len(self._is_free))
        given.va_rad = by_case(x.reshape(len(x), -1, WIDTH), np.arange(cases.count), angles)
        given.va_rad += base.va_rad
        if len(cases.energized) > 1:
            given.va_rad *= cases.energized
        solved = np.flatnonzero(fit & regular[: cases.count] & self._is_usable)
        return solved, given.only(solved)
