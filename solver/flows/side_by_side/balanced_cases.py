"""The solved balanced AC flows of many cases, whose voltages lie in lanes."""

from collections import defaultdict
from functools import cached_property
from typing import NamedTuple

import numpy as np

from gridsolve.solver.elements.injections import shunt_admittance
from gridsolve.solver.elements.star import Sequence
from gridsolve.solver.flows.balanced import BalancedResults
from gridsolve.solver.flows.controls.bands import controlled_elements, present_steps
from gridsolve.solver.flows.controls.distributed_slack import Dispatch
from gridsolve.solver.flows.side_by_side.bays import Bay
from gridsolve.solver.flows.side_by_side.branch_flows import BranchFlows
from gridsolve.solver.flows.side_by_side.machines import Holders
from gridsolve.solver.flows.side_by_side.positive_sequence import PositiveSequenceCases
from gridsolve.solver.grid.topology import element_star
from gridsolve.solver.linalg.lanes import by_case
from gridsolve.solver.methods.side_by_side import Solutions
from gridsolve.solver.model.network import Network, with_columns, with_rows
from gridsolve.solver.model.table import Array
from gridsolve.solver.model.tables.controls import step_key


class ChangedRows(NamedTuple):
    """The rows of one table whose admittances differ from the base flow's, each with its case."""

    cases: Array
    rows: Array
    added_y: Array  # its admittances less those in the base flow; NaN if it has come to join its buses


def _admittances_at(network: Network, name: str, rows: Array, positions: Array) -> Array:
    some = with_columns(with_rows(network, name, rows), {name: {step_key(name): positions}})
    if name == "shunts":
        return shunt_admittance(some, Sequence.POSITIVE)[:, None, None]
    star = element_star(some, name, Sequence.POSITIVE)
    return np.where(star.joined[:, None, None], np.nan, star.ports().y)


class BalancedCases(PositiveSequenceCases, BalancedResults):
    """The balanced AC flows of many cases."""

    def take_solutions(self, found: Solutions, solved: Array, holders: Holders, flows: dict[str, BranchFlows]) -> None:
        """`solved` are these cases' positions in what was `found`."""
        self._found = found
        self._solved = solved
        self._holders = holders
        self._flows = flows

    def only(self, cases: Array) -> "BalancedCases":
        if self.cases.are_all(cases):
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
        for case, bay in self._bays:
            vm_pu[case, bay.buses] = abs(self._bus_voltages[case, bay.buses[:1]]).sum() or np.nan
        return vm_pu, vm_pu

    @cached_property
    def unscheduled(self) -> Array:
        """It is 0 where no machine holds a voltage. Of a shared slack, all stands at the slack's node."""
        power = np.zeros(self.energized.shape, dtype=complex)
        power.imag[:, self._holders.node] = by_case(self._found.at_members, self._solved)
        power[:, self.grid.slack_nodes] = by_case(self._found.at_slacks, self._solved)
        return power

    @property
    def holders_at_limit(self) -> Array:
        return by_case(self._found.at_limit, self._solved)

    @cached_property
    def at_limit(self) -> Array:  # type: ignore[override]
        at_limit = np.zeros(self.energized.shape, dtype=np.int8)
        at_limit[:, self._holders.target] = self.holders_at_limit
        return at_limit

    @cached_property
    def slack_dispatch(self) -> Dispatch:
        """The iteration has found the level at which all is shared out, so nothing is left over."""
        slack = self.slack
        amount = np.minimum(
            np.maximum(self._found.slack_level[self._solved, None] * slack.weight, slack.low), slack.high
        )
        return Dispatch(slack.own_pu + amount, np.empty(0), np.zeros(amount.shape))

    @cached_property
    def changed(self) -> dict[str, ChangedRows]:
        """By table: the rows whose tap or step has moved, and those that a bay has left with an open end."""
        found: dict[str, list[ChangedRows]] = defaultdict(list)
        network = self.network
        if self.positions is not None:
            cases, controls = np.nonzero(self.positions != present_steps(network))
            for name, at, rows in controlled_elements(network).grouped(controls):
                y = _admittances_at(network, name, rows, self.positions[cases[at], controls[at]])
                before = super().shunt_admittance_pu()[:, None, None] if name == "shunts" else self.grid.ports[name].y
                found[name].append(ChangedRows(cases[at], rows, y - before[rows]))
        for case, bay in self._bays:
            if end := bay.open_end:
                found[end.table].append(ChangedRows(np.array([case]), np.array([end.row]), end.added_y[None]))
        return {name: ChangedRows(*map(np.concatenate, zip(*some, strict=True))) for name, some in found.items()}

    @cached_property
    def _bays(self) -> list[tuple[int, Bay]]:
        return [] if self.cases.bays is None else [(case, bay) for case, bay in enumerate(self.cases.bays) if bay]

    @cached_property
    def _bus_voltages(self) -> Array:
        """By case and bus, where bays have parted some buses from their nodes."""
        v = self.voltages_at(self.grid.topology.bus_node)
        for case, (buses, _, end) in self._bays:
            v[case, buses] = end.ratio * self.v[case, end.other_node] if end else 0
        return v

    def bus_voltages(self, buses: Array | slice) -> Array:
        return self._bus_voltages[:, buses] if self._bays else super().bus_voltages(buses)

    @cached_property
    def bus_energized(self) -> Array:
        return self._bus_voltages != 0 if self._bays else super().bus_energized

    def shunt_admittance_pu(self) -> Array:
        y = super().shunt_admittance_pu()
        if changed := self.changed.get("shunts"):
            y = np.tile(y, (self.cases.count, 1))
            y[changed.cases, changed.rows] += changed.added_y[:, 0, 0]
        return y

    def _through(self, name: str, cases: Array, rows: Array, y: Array) -> tuple[Array, Array]:
        """The voltages at the terminals of single rows of single cases, and the currents that `y` draws at those."""
        v = self.v[cases[:, None], self.grid.topology.nodes[name][rows]]
        return v, np.einsum("eik,ek->ei", y, v)

    def through_rows_in_place(self, name: str, rows: Array | slice) -> Array:
        currents = self.currents_into(name, rows)
        if changed := self.changed.get(name):
            entries, places = np.nonzero(changed.rows[:, None] == np.arange(len(self.network[name]))[rows])
            currents[changed.cases[entries], places] += self._through(name, *changed)[1][entries]
        return currents

    def rows_with_own_currents(self, name: str) -> Array:
        rows = super().rows_with_own_currents(name)
        return np.union1d(rows, self.changed[name].rows) if name in self.changed else rows

    def loading_in_place(self, name: str) -> Array:
        return by_case(self._flows[name].loading_percent, self._solved)

    def p_loss_mw(self) -> Array:
        loss_pu = np.zeros(self.cases.count)
        for name in (name for name in self._flows if name != "sources"):
            loss_pu += self._flows[name].loss_pu[self._solved]
            corrections = [self.changed[name]] if name in self.changed else []
            if name in self.cases.outages:
                cases, rows = self.cases.outages[name]
                corrections.append(ChangedRows(cases, rows, -self.grid.ports[name].y[rows]))
            for each in corrections:
                v, currents = self._through(name, *each)
                loss_pu += np.bincount(each.cases, (v * currents.conj()).real.sum(axis=1), len(loss_pu))
        return self.network.base_mva * loss_pu
