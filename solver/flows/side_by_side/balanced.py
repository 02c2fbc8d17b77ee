"""Balanced AC flows side by side: time steps that differ in their powers, and outages."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from typing import ClassVar

import numpy as np

from gridsolve.solver.elements.injections import shunt_admittance
from gridsolve.solver.elements.inverter import inverters
from gridsolve.solver.elements.star import Sequence
from gridsolve.solver.flows.balanced import LOWEST_PLAUSIBLE_PU, BalancedFlow
from gridsolve.solver.flows.controls.inverters import InverterRegulator
from gridsolve.solver.flows.controls.regained_control import may_regain_control
from gridsolve.solver.flows.settings import FlowSettings
from gridsolve.solver.flows.side_by_side.balanced_cases import BalancedCases
from gridsolve.solver.flows.side_by_side.bays import Bay, Bays
from gridsolve.solver.flows.side_by_side.branch_flows import Elements, branch_flows
from gridsolve.solver.flows.side_by_side.cases import CaseColumns, ManyCases, outage_columns
from gridsolve.solver.flows.side_by_side.controls import settle_side_by_side
from gridsolve.solver.flows.side_by_side.machines import Holders, lane_inverters, lane_slack, slack_level
from gridsolve.solver.flows.side_by_side.positive_sequence import PositiveSequenceSideBySide
from gridsolve.solver.grid.balanced import balanced_grid, schedule
from gridsolve.solver.grid.roles import PQ, SLACK
from gridsolve.solver.linalg.factor import BlockFactor
from gridsolve.solver.linalg.lanes import in_lanes
from gridsolve.solver.methods.compensation import Factors
from gridsolve.solver.methods.equations import BalancedState
from gridsolve.solver.methods.lane_equations import Admittances, VoltageHolders
from gridsolve.solver.methods.newton import jacobian
from gridsolve.solver.methods.outages import ElementsByCase, LostElements, TakenOut, share_of_jacobian, where_it_counts
from gridsolve.solver.methods.side_by_side import Anchor, LaneCases, solve_side_by_side
from gridsolve.solver.model.case import Case
from gridsolve.solver.model.table import Array

_MOST_ITERATIONS = 40
# With reactive limits, a case whose lowest voltage falls to this share of the base's may have several solutions.
_SUSPICIOUS_DROP = 0.9


class BalancedSideBySide(PositiveSequenceSideBySide):
    """It models Newton-Raphson with reactive limits, a shared slack, remote control, DC links and inverters."""

    times_as_fast: ClassVar[int] = 8
    seconds_per_outage = 3e-5, 1.2e-7
    _base: BalancedFlow

    def __init__(self, base: BalancedFlow, settings: FlowSettings) -> None:
        super().__init__(base, settings)
        network, grid = base.network, base.grid
        self._holders = Holders(base, settings.enforce_q_limits)
        self._schedule = schedule(network, grid)
        if not any(shares[:, 1:].any() for shares in grid.shares.values()):
            self._schedule = self._schedule[:, :1]
        self._shares = {name: shares[:, : self._schedule.shape[1]].copy() for name, shares in grid.shares.items()}
        shunts = shunt_admittance(network, Sequence.POSITIVE) * grid.in_service["shunts"]
        self._admittances = {name: port.y for name, port in grid.ports.items()} | {"shunts": shunts[:, None, None]}
        self._elements = {name: self._elements_of(name) for name in grid.ports}
        if found := inverters(network):
            self._barred["generators"] |= set(found.rows.tolist())
        factor = self._factored_jacobian()
        entries = grid.topology.entries
        starts = np.searchsorted(entries.rows, np.arange(grid.topology.size + 1)).astype(np.uint32)
        self._anchor = Anchor(
            Admittances(starts, entries.columns, grid.y[entries.slots], grid.rounding_pu),
            Factors.of(grid.topology.pattern, factor),
            base.v,
            np.unique(grid.slack_nodes),
            self._holders.at_limit == 0,
            slack_level(base),
            float(settings.tolerance_pu),
            min(settings.max_iterations or _MOST_ITERATIONS, _MOST_ITERATIONS),
        )
        self._is_usable = factor.ok and self._holders.share_by_fixed_parts

    @staticmethod
    def models(flow: BalancedFlow, settings: FlowSettings) -> bool:
        if settings.enforce_q_limits and may_regain_control(flow.network, balanced_grid(flow.network)):
            return False
        is_cycling = flow.wrongly_at_limit is not None and flow.wrongly_at_limit.any()
        is_newton = settings.method == "newton_raphson"
        return is_newton and not is_cycling and PositiveSequenceSideBySide.models_the_slack(flow)

    @staticmethod
    def gives(flow: BalancedFlow, table: str, field: str, rows: Array) -> bool:
        """A branch's charging is worked out at the base flow's tap."""
        return (table, field) != ("branches", "q_charging_mvar") or flow.settled is None

    def _elements_of(self, name: str) -> Elements:
        grid, port = self._base.grid, self._base.grid.ports[name]
        turns = port.turns * port.turns[:, :1].conj() * (port.linked & port.linked[:, :1])
        return Elements.of(port.y, grid.topology.nodes[name], self._base.limits.ratings.get(name), turns)

    def _factored_jacobian(self) -> BlockFactor:
        """That of the base flow, with every node but the slacks as PQ, and the holders' gains."""
        equations = self._base.state.equations
        unknowns = np.where(equations.unknowns == SLACK, np.int8(SLACK), np.int8(PQ))
        regulators = tuple(each for each in equations.regulators if isinstance(each, InverterRegulator))
        blocks = jacobian(BalancedState(replace(equations, unknowns=unknowns, regulators=regulators), self._base.v))
        slots, gains = self._holders.gains()
        blocks[slots, 1, 1] += gains
        return BlockFactor(equations.pattern, blocks)

    @cached_property
    def _bays(self) -> Bays:
        barred = self._barred["generators"]
        if self._settings.keep_islands:  # a machine that is cut off would become a slack
            barred = barred | set(np.flatnonzero(self._base.grid.holding).tolist())
        return Bays(self._base, barred)

    def _bay_of(self, case: Case) -> Bay | None:
        """If the case opens just one switch, and that lies in a bay."""
        if case.changes or list(case.outages) != ["switches"] or len(case.outages["switches"]) > 1:
            return None
        return self._bays.behind(case.outages["switches"][0])

    def takes(self, case: Case) -> bool:
        return super().takes(case) or self._bay_of(case) is not None

    def outages(self, cases: list[Case]) -> tuple[Array, ManyCases]:
        bays = np.fromiter(map(self._bay_of, cases), object, len(cases))
        if not any(bays):
            return super().outages(cases)
        # For the supply an open end is as good as an outage, but for the equations it is a changed element.
        for_supply, for_equations = list(cases), list(cases)
        for position, bay in enumerate(bays):
            if bay:
                end = bay.open_end
                for_supply[position] = Case(outages={end.table: [end.row]} if end else bay.cut_off)
                for_equations[position] = Case(outages={**cases[position].outages, **bay.cut_off})
        columns, fit = self._in_columns(for_supply)
        return self._solve(replace(columns, outages=outage_columns(for_equations), bays=bays), fit)

    def _lost_elements(self, given: BalancedCases) -> LostElements:
        """A changed element counts as the loss of the admittance that it no longer has."""
        cases = given.cases
        rows, nodes, admittances = dict(cases.outages), dict(self._nodes), dict(self._admittances)
        for name, changed in given.changed.items():
            key = f"changed {name}"
            rows[key] = TakenOut(changed.cases, np.arange(len(changed.rows)))
            nodes[key] = self._nodes[name][changed.rows]
            admittances[key] = -changed.added_y
        lost = ElementsByCase(rows, nodes, cases.count)
        y = lost.laid_out(admittances, (3, 3), complex)
        share = share_of_jacobian(self._base.v[lost.nodes], y)
        is_free = self._base.grid.unknowns != SLACK
        return LostElements(lost.first, lost.nodes, y, where_it_counts(share, lost, is_free, cases.energized))

    def _solve(self, cases: CaseColumns, fit: Array) -> tuple[Array, ManyCases]:
        given = BalancedCases(self._base, cases)
        return self._solved(given, *self._holders.in_lanes(given), fit)

    def settled(self, flows: ManyCases) -> Iterator[tuple[Array, ManyCases]]:
        return settle_side_by_side(self, flows)

    def at_positions(self, flows: ManyCases, positions: Array, is_trial: bool) -> tuple[Array, ManyCases]:
        """Solve the cases again, from these flows, with the controlled elements at other positions."""
        assert isinstance(flows, BalancedCases)
        given = BalancedCases(self._base, replace(flows.cases, starts=flows.v, positions=positions))
        holders, _, may_switch = self._holders.in_lanes(given)
        if is_trial:
            may_switch = np.zeros_like(may_switch)
        return self._solved(given, holders, in_lanes(flows.holders_at_limit), may_switch, np.ones(len(positions), bool))

    def _solved(
        self, given: BalancedCases, holders: VoltageHolders, at_limit: Array, may_switch: Array, fit: Array
    ) -> tuple[Array, ManyCases]:
        cases, schedules = given.cases, given.schedule_in_lanes(self._schedule, self._shares)
        inverters, slack = lane_inverters(given), lane_slack(given)
        lanes = LaneCases(schedules, cases.energized, self._lost_elements(given), inverters, slack, holders, may_switch)
        found = solve_side_by_side(self._anchor, lanes, cases.count, at_limit, cases.starts)
        flows = {name: branch_flows(elements, found.v) for name, elements in self._elements.items()}
        good = fit & found.converged & self._is_usable & (found.lowest_pu >= self._lowest_trusted_pu)
        for each in flows.values():
            good &= ~each.twisted[: cases.count]
        solved = np.flatnonzero(good)
        given.take_solutions(found, np.arange(cases.count), self._holders, flows)
        return solved, given.only(solved)

    @cached_property
    def _lowest_trusted_pu(self) -> float:
        if not self._settings.enforce_q_limits or not len(self._holders.target):
            return LOWEST_PLAUSIBLE_PU
        return max(LOWEST_PLAUSIBLE_PU, _SUSPICIOUS_DROP * abs(self._base.v[self._base.energized]).min())
