"""Balanced AC flows side by side: time steps that differ in their powers, and outages."""

from dataclasses import replace
from functools import cached_property
from typing import ClassVar

import numpy as np

from gridsolve.solver.elements.injections import shunt_admittance
from gridsolve.solver.elements.inverter import inverters
from gridsolve.solver.elements.star import Sequence
from gridsolve.solver.flows.balanced import LOWEST_PLAUSIBLE_PU, BalancedFlow, BalancedResults
from gridsolve.solver.flows.controls.inverters import InverterRegulator
from gridsolve.solver.flows.controls.regained_control import may_regain_control
from gridsolve.solver.flows.settings import FlowSettings
from gridsolve.solver.flows.side_by_side.branch_flows import BranchFlows, Elements, branch_flows
from gridsolve.solver.flows.side_by_side.cases import CaseColumns, ManyCases
from gridsolve.solver.flows.side_by_side.machines import Holders, lane_inverters, lane_slack, slack_level
from gridsolve.solver.flows.side_by_side.positive_sequence import PositiveSequenceCases, PositiveSequenceSideBySide
from gridsolve.solver.grid.balanced import balanced_grid, schedule
from gridsolve.solver.grid.roles import PQ, SLACK
from gridsolve.solver.linalg.factor import BlockFactor
from gridsolve.solver.linalg.lanes import by_case
from gridsolve.solver.methods.compensation import Factors
from gridsolve.solver.methods.equations import BalancedState
from gridsolve.solver.methods.lane_equations import Admittances
from gridsolve.solver.methods.newton import jacobian
from gridsolve.solver.methods.outages import LostElements, Terminals, share_of_jacobian, where_it_counts
from gridsolve.solver.methods.side_by_side import Anchor, LaneCases, Solutions, solve_side_by_side
from gridsolve.solver.model.table import Array

_MOST_ITERATIONS = 40
# With reactive limits, a case whose lowest voltage falls to this share of the base's may have several solutions.
_SUSPICIOUS_DROP = 0.9


class BalancedCases(PositiveSequenceCases, BalancedResults):
    """The balanced AC flows of many cases."""

    def take_solutions(self, found: Solutions, solved: Array, holders: Holders, flows: dict[str, BranchFlows]) -> None:
        """`solved` are these cases' positions in what was `found`."""
        self._found = found
        self._solved = solved
        self._holders = holders
        self._flows = flows

    def only(self, cases: Array) -> "BalancedCases":
        if len(cases) == self.cases.count:
            return self
        some = BalancedCases(self.base, self.cases.only(cases))
        some.take_solutions(self._found, self._solved[cases], self._holders, self._flows)
        return some

    @cached_property
    def v(self) -> Array:  # type: ignore[override]
        return by_case(self._found.v, self._solved)

    def voltages_at(self, nodes: Array) -> Array:
        return by_case(self._found.v, self._solved, nodes.ravel()).reshape(*self.case_shape, *nodes.shape)

    @cached_property
    def bus_vm_range(self) -> tuple[Array, Array]:
        vm_pu = by_case(self._found.vm, self._solved, self.grid.topology.bus_node)
        return vm_pu, vm_pu

    @cached_property
    def unscheduled(self) -> Array:
        """It is 0 where no machine holds a voltage. Of a shared slack, all stands at the slack's node."""
        power = np.zeros(self.energized.shape, dtype=complex)
        power.imag[:, self._holders.node] = by_case(self._found.at_members, self._solved)
        power[:, self.grid.slack_nodes] = by_case(self._found.at_slacks, self._solved)
        return power

    @cached_property
    def at_limit(self) -> Array:  # type: ignore[override]
        at_limit = np.zeros(self.energized.shape, dtype=np.int8)
        at_limit[:, self._holders.target] = by_case(self._found.at_limit, self._solved)
        return at_limit

    def through_rows_in_place(self, name: str, rows: Array | slice) -> Array:
        return self.currents_into(name, rows)

    def loading_in_place(self, name: str) -> Array:
        return by_case(self._flows[name].loading_percent, self._solved)

    def p_loss_mw(self) -> Array:
        loss_pu = np.zeros(self.cases.count)
        for name in (name for name in self._flows if name != "sources"):
            loss_pu += self._flows[name].loss_pu[self._solved]
            if name in self.cases.outages:
                cases, rows = self.cases.outages[name]
                v = self.v[cases[:, None], self.grid.topology.nodes[name][rows]]
                not_lost = np.einsum("ci,cik,ck->c", v.conj(), self.grid.ports[name].y[rows], v).real
                loss_pu -= np.bincount(cases, not_lost, len(loss_pu))
        return self.network.base_mva * loss_pu


class BalancedSideBySide(PositiveSequenceSideBySide):
    """It models Newton-Raphson with reactive limits, a shared slack, remote control, DC links and inverters."""

    times_as_fast: ClassVar[int] = 8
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

    def _lost_elements(self, terminals: Terminals, energized: Array) -> LostElements:
        y = terminals.by_pair(self._admittances, complex)
        share = share_of_jacobian(self._base.v[terminals.nodes], y)
        is_free = self._base.grid.unknowns != SLACK
        return LostElements(terminals.nodes, y, where_it_counts(share, terminals.nodes, is_free, energized))

    def _solve(self, cases: CaseColumns, terminals: Terminals, fit: Array) -> tuple[Array, ManyCases]:
        given = BalancedCases(self._base, cases)
        holders, at_limit, may_switch = self._holders.in_lanes(given)
        lanes = LaneCases(
            given.schedule_in_lanes(self._schedule, self._shares),
            cases.energized,
            self._lost_elements(terminals, cases.energized),
            lane_inverters(given),
            lane_slack(given),
            holders,
            may_switch,
        )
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
