"""What the balanced AC flow and the DC flow share when they go side by side: schedules, outages and the slack."""

from abc import abstractmethod
from collections.abc import Mapping, Sequence
from functools import cached_property

import numpy as np

from gridsolve.solver.elements.injections import SCHEDULED, has_compensators, power_mva
from gridsolve.solver.flows.controls.distributed_slack import DistributedSlack, SlackCases
from gridsolve.solver.flows.positive_sequence import PositiveSequenceFlow
from gridsolve.solver.flows.settings import FlowSettings
from gridsolve.solver.flows.sharing import Sharing, sharing_at
from gridsolve.solver.flows.side_by_side.cases import CaseColumns, ManyCases, Powers, outage_columns
from gridsolve.solver.flows.side_by_side.choice import SideBySide
from gridsolve.solver.grid.roles import find_roles
from gridsolve.solver.linalg.jit import kernel
from gridsolve.solver.linalg.lanes import WIDTH, broadcast, empty_lanes, groups_of, put
from gridsolve.solver.methods.outages import ElementsByCase, Supply
from gridsolve.solver.model.case import Case
from gridsolve.solver.model.table import Array


@kernel
def _fill_lanes(s: Array, fixed: Array) -> None:
    for group in range(len(s)):
        for term in range(s.shape[1]):
            for node in range(len(fixed)):
                put(s[group, term], node, (broadcast(fixed[node, term].real), broadcast(fixed[node, term].imag)))


@kernel
def add_scheduled(s: Array, nodes: Array, shares: Array, p_mw: Array, q_mvar: Array) -> None:
    """Add to the schedules `s` the powers of one table, which are by case, or in one entry for all, and by row."""
    for case in range(len(s) * WIDTH):
        own, at = s[case // WIDTH], np.uint64(case % WIDTH)
        p, q = p_mw[min(case, len(p_mw) - 1)], q_mvar[min(case, len(q_mvar) - 1)]
        for term in range(s.shape[1]):
            for row in range(len(nodes)):
                own[term, np.uint64(nodes[row]), 0, at] += p[row] * shares[row, term].real
                own[term, np.uint64(nodes[row]), 1, at] += q[row] * shares[row, term].imag


class PositiveSequenceCases(ManyCases, PositiveSequenceFlow):
    """Many cases of a balanced AC flow or a DC flow. All but their voltages is known before they are solved."""

    def scheduled_mva(self, name: str) -> Array:
        if name not in self.cases.powers:
            return power_mva(self.network, name)
        p_mw, q_mvar = self.cases.powers[name]
        return p_mw + 1j * q_mvar

    @cached_property
    def machines_holding(self) -> Array:
        """By machine, and by case if generators are taken out: whether it is in service and holds a voltage."""
        holds = self.grid.roles.holds
        if "generators" in self.cases.outages:
            holds = np.tile(holds, (self.cases.count, 1))
            holds[self.cases.outages["generators"]] = False
        return holds

    @cached_property
    def sharing(self) -> Sharing:
        # Only a compensator's limits depend on the voltages, which are costly to gather.
        v = self.v if has_compensators(self.network["generators"]) else None
        return sharing_at(self.network, self.grid, v, self.machines_holding)

    @cached_property
    def slack(self) -> DistributedSlack:
        cases = self.cases
        running = self.in_service("generators") & cases.energized[:, self.grid.node["generators"]]
        p_mw = cases.powers["generators"][0] if "generators" in cases.powers else self.scheduled_mva("generators").real
        return DistributedSlack(self.network, self.grid, SlackCases(running, p_mw, cases.energized))

    def schedule_in_lanes(self, whole: Array, shares: Mapping[str, Array], groups: int = 1) -> Array:
        """The cases' schedules by group, from the base's, which is by node and power of |V|.

        `shares` take each table's MVA to per unit. If the cases do not differ, there are only `groups` groups.
        """
        names = [name for name in shares if name in self.cases.powers or name in self.cases.outages]
        fixed = whole.astype(complex)
        for name in names:
            power = power_mva(self.network, name)[:, None]
            np.subtract.at(fixed, self.grid.node[name], power.real * shares[name].real)
            np.subtract.at(fixed, self.grid.node[name], 1j * power.imag * shares[name].imag)
        s = empty_lanes(groups_of(self.cases.count) if names else groups, whole.shape[1], len(whole), 2)
        _fill_lanes(s, fixed)
        for name in names:
            power = power_mva(self.network, name)[None]
            p_mw, q_mvar = self.cases.powers.get(name, (power.real.copy(), power.imag.copy()))
            if name in self.cases.outages:
                p_mw, q_mvar = p_mw * self.in_service(name), q_mvar * self.in_service(name)
            add_scheduled(s, self.grid.node[name], shares[name], p_mw, q_mvar)
        return s

    def _injected_mw(self, *names: str) -> Array:
        """A table of constant powers that no case cuts into needs no voltages."""
        total = np.zeros(self.cases.count)
        for name in (name for name in names if len(self.network[name])):
            is_plain = name in ("loads", "motors") and not self.grid.shares[name][:, 1:].any()
            if is_plain and name not in self.cases.outages and len(self.cases.energized) == 1:
                p_mw = self.cases.powers[name][0] if name in self.cases.powers else self.scheduled_mva(name).real
                shares = self.grid.shares[name][:, 0].real * self.cases.energized[0, self.grid.node[name]]
                total += self.network.base_mva * np.einsum("...r,r->...", p_mw, shares)
            else:
                total += super()._injected_mw(name)
        return total

    def exchanged_mw(self) -> dict[str, Array]:
        """Generation is load plus losses, which is quicker than to ask each machine."""
        load_mw = -self._injected_mw("loads", "motors", "shunts")
        in_links_mw = -self.network.base_mva * self.scheduled_by_links().real.sum()
        return {"p_load_mw": load_mw, "p_generation_mw": load_mw + self.p_loss_mw() + in_links_mw}


class PositiveSequenceSideBySide(SideBySide):
    """Its outages may take out branches, shunts, loads, motors, and generators that are no slack."""

    def __init__(self, base: PositiveSequenceFlow, settings: FlowSettings) -> None:
        self._base = base
        self._settings = settings
        grid, generators = base.grid, base.network["generators"]
        self._nodes = {**grid.topology.nodes, "shunts": grid.node["shunts"][:, None]}
        self._nodes.pop("sources", None)
        # By table that an outage may name: the rows that it may not.
        self._barred: dict[str, set[int]] = {name: set() for name in (*self._nodes, *SCHEDULED)}
        self._barred |= {name: set(rows.tolist()) for name, rows in grid.topology.joined.items()}
        self._barred["generators"] = set(np.flatnonzero(grid.roles.slack | generators["slack"]).tolist())

    @staticmethod
    def models_the_slack(flow: PositiveSequenceFlow) -> bool:
        """A slack that had to be assigned draws a warning in each row, and only one island's slack can be shared."""
        roles = flow.grid.roles
        return not roles.assigned.any() and not (roles.shared_slack and len(roles.slack_nodes) > 1)

    @abstractmethod
    def _solve(self, cases: CaseColumns, fit: Array) -> tuple[Array, ManyCases]:
        """Only cases that are `fit` may count as solved."""

    def steps(self, changed: Powers, count: int, starts: Array | None = None) -> tuple[Array, ManyCases]:
        cases = CaseColumns(count, self._base.energized[None], changed, starts=starts)
        return self._solve(cases, np.ones(count, dtype=bool))

    def takes(self, case: Case) -> bool:
        for name, rows in case.outages.items():
            if name not in self._barred or not self._barred[name].isdisjoint(rows):
                return False
        return not case.changes

    @cached_property
    def _supply(self) -> Supply:
        return Supply(self._base.grid)

    def outages(self, cases: list[Case]) -> tuple[Array, ManyCases]:
        return self._solve(*self._in_columns(cases))

    def _in_columns(self, cases: Sequence[Case]) -> tuple[CaseColumns, Array]:
        """The cases with the nodes that each leaves energized, and whether each is fit to go side by side."""
        outages = outage_columns(cases)
        energized = self._supply.energized(ElementsByCase(outages, self._nodes, len(cases)), len(cases))
        fit = np.broadcast_to(energized[:, self._needed_nodes].all(axis=1), len(cases)).copy()
        if self._base.has_magnitudes and "regulated_bus" in self._base.network["generators"].columns:
            for position in np.flatnonzero(fit).tolist():
                fit[position] = self._keeps_targets(cases[position], energized[min(position, len(energized) - 1)])
        return CaseColumns(len(cases), energized, outages=outages), fit

    @cached_property
    def _needed_nodes(self) -> Array:
        """The nodes that must stay supplied, since roles would change without them."""
        grid, roles = self._base.grid, self._base.grid.roles
        generators, link_ends = np.split(roles.node, [len(roles.slack)])
        nodes = [
            grid.topology.source_node[grid.in_service["sources"]],
            generators[grid.holding if self._settings.keep_islands else roles.slack],
            link_ends[np.repeat(roles.live_links, 2)],
        ]
        needed = np.concatenate(nodes)
        return needed[grid.energized[needed]]

    def _keeps_targets(self, case: Case, energized: Array) -> bool:
        """Whether every machine that is still running reads the same bus's voltage as in the base flow."""
        grid, roles = self._base.grid, self._base.grid.roles
        link_count = grid.link_count_without(case.outages)
        network = Case(outages={"generators": case.outages.get("generators", [])}).applied_to(self._base.network)
        after = find_roles(network, link_count, shared_slack=roles.shared_slack)
        running = energized[roles.node]
        running[case.outages.get("generators", [])] = False
        if (running & (after.target != roles.target)).any():
            return False
        # Machines on several nodes that hold one voltage must all stay, or all go, as their shares are fixed.
        is_remote = roles.holds & np.isin(roles.target, roles.remote_targets)
        return not np.isin(roles.target[is_remote & running], roles.target[is_remote & ~running]).any()
