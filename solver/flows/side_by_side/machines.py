"""The machines of a balanced flow, in the form that `methods/lane_equations.py` takes."""

import numpy as np

from gridsolve.solver.elements.inverter import Inverters, inverters, inverters_of
from gridsolve.solver.flows.balanced import BalancedFlow
from gridsolve.solver.flows.side_by_side.positive_sequence import PositiveSequenceCases
from gridsolve.solver.grid.roles import SLACK, machine_limit_exponents, reactive_limits_pu
from gridsolve.solver.linalg.lanes import in_lanes
from gridsolve.solver.linalg.pattern import sum_by
from gridsolve.solver.methods.equations import STIFFNESS
from gridsolve.solver.methods.lane_equations import NO_LIMIT, LaneInverters, SlackMembers, VoltageHolders
from gridsolve.solver.model.network import Network, per_layout
from gridsolve.solver.model.table import Array


class Holders:
    """The sets of machines that hold one node's voltage in a flow. The slacks are not among them."""

    def __init__(self, base: BalancedFlow, enforce_q_limits: bool) -> None:
        grid, roles = base.grid, base.grid.roles
        self._base = base
        self._enforce_q_limits = enforce_q_limits
        self._machines = np.flatnonzero(roles.holds & (grid.unknowns[roles.node] != SLACK))
        # With a shared slack, all sources but the first hold only the magnitude of their voltage.
        sources = grid.topology.source_node[grid.in_service["sources"]]
        sources = sources[grid.unknowns[sources] != SLACK]
        size = grid.topology.size
        keys = np.append(roles.target[self._machines] * size + roles.node[self._machines], sources * (size + 1))
        members, member_of = np.unique(keys, return_inverse=True)
        self._member_of_machine = member_of[: len(self._machines)]
        self._member_of_source = member_of[len(self._machines) :]
        self.node = members % size
        self.target, first_member, self.holder_of = np.unique(members // size, return_index=True, return_inverse=True)
        self._first_member = np.append(first_member, len(members))
        self.is_alone = np.diff(self._first_member)[self.holder_of] == 1  # by member
        self._share = np.where(self.is_alone, 1.0, self._by_member(base.sharing.q_share))
        self._offset = np.where(self.is_alone, 0.0, self._by_member(base.sharing.q_offset))
        self._vm_set_pu = abs(base.free_state.v[self.target]) if base.vm_set_pu is None else base.vm_set_pu[self.target]
        self._admittance = abs(grid.y[grid.topology.pattern.diagonal[self.target]])
        self.at_limit = np.zeros(len(self.target)) if base.at_limit is None else 1.0 * base.at_limit[self.target]
        self._unchanged = self._with_machines(roles.holds)

    def _by_member(self, by_machine: Array) -> Array:
        return sum_by(self._member_of_machine, by_machine[..., self._machines].astype(float), len(self.node))

    @property
    def share_by_fixed_parts(self) -> bool:
        """Whether machines on several nodes that hold one voltage share its reactive power in fixed parts."""
        varies = self._base.sharing.uneven | (machine_limit_exponents(self._base.network) > 0)
        return not self._by_member(varies)[~self.is_alone].any()

    def gains(self) -> tuple[Array, Array]:
        """The slots, and what they add to ∂Q/∂ln|V|, of the holders that are at no limit."""
        gain = STIFFNESS * self._admittance * self._vm_set_pu * (self.at_limit == 0)
        slots = self._base.grid.topology.pattern.slots(self.node, self.target[self.holder_of])
        return slots, gain[self.holder_of] * self._share

    def _with_machines(self, holds: Array) -> tuple[VoltageHolders, Array, Array]:
        network, holds = self._base.network, np.atleast_2d(holds)
        exponent = machine_limit_exponents(network)
        limits = []
        for by_machine, unlimited in zip(reactive_limits_pu(network, self._base.grid.roles), (-1, 1), strict=True):
            bounded = np.clip(by_machine, -NO_LIMIT, NO_LIMIT) * holds
            terms = np.zeros((len(holds), len(self.node), 3))
            for power in np.unique(exponent):
                terms[:, :, power] = self._by_member(bounded * (exponent == power))
            terms[:, self._member_of_source, 0] = unlimited * NO_LIMIT
            limits.append(in_lanes(terms.reshape(len(terms), -1)))
        machines = self._by_member(holds)
        machines[:, self._member_of_source] = 1
        has_machines = sum_by(self.holder_of, machines, len(self.target)) > 0
        fixed = self.target, self._vm_set_pu, self._admittance, self._first_member, self.node, self._share, self._offset
        # A node whose last machine has gone stands at limits of 0 for good.
        at_limit = in_lanes(np.where(has_machines, self.at_limit, 1.0))
        return VoltageHolders(*fixed, *limits), at_limit, in_lanes(1.0 * has_machines * self._enforce_q_limits)

    def in_lanes(self, cases: PositiveSequenceCases) -> tuple[VoltageHolders, Array, Array]:
        """The holders of these cases; and by holder, where each starts and whether it may switch."""
        return self._with_machines(cases.machines_holding) if "generators" in cases.cases.outages else self._unchanged


@per_layout
def _no_inverters(network: Network) -> Inverters:
    return inverters_of(network["generators"], np.empty(0, dtype=int))


def lane_inverters(cases: PositiveSequenceCases) -> LaneInverters:
    network, roles = cases.network, cases.grid.roles
    rows, settings, points = inverters(network) or _no_inverters(network)
    set_mva = np.atleast_2d(cases.scheduled_mva("generators")[..., rows]) if len(rows) else np.empty((1, 0), complex)
    return LaneInverters(
        settings, points, roles.node[rows], roles.target[rows], in_lanes(set_mva), 1 / network.base_mva
    )


def lane_slack(cases: PositiveSequenceCases) -> SlackMembers:
    """Without a shared slack it has no members."""
    if not cases.grid.roles.shared_slack:
        return SlackMembers(np.empty(0, np.int64), np.empty(0), *[in_lanes(np.empty((1, 0)))] * 3)
    slack = cases.slack
    members = np.flatnonzero(slack.weight.any(axis=0) | (slack.own_pu != 0))
    by_case = (np.atleast_2d(each)[:, members] for each in (slack.weight, slack.low, slack.high))
    lanes = (in_lanes(np.clip(each, -NO_LIMIT, NO_LIMIT)) for each in by_case)
    return SlackMembers(slack.node[members], slack.own_pu[members], *lanes)


def slack_level(base: BalancedFlow) -> float:
    """What each machine that shares the slack, and has room left, gives per unit of its weight."""
    if not base.grid.roles.shared_slack:
        return 0.0
    slack, dispatch = base.slack, base.slack_dispatch
    free = np.flatnonzero((dispatch.slope > 0) & (slack.weight > 0))
    return float((dispatch.p_pu - slack.own_pu)[free[0]] / slack.weight[free[0]]) if len(free) else 0.0
