"""What the balanced AC flow and the DC flow share: who covers the active power that the schedule leaves open."""

from abc import abstractmethod
from collections.abc import Iterator
from functools import cached_property

from gridsolve.solver.elements.injections import power_mva
from gridsolve.solver.errors import Notice
from gridsolve.solver.flows.controls.distributed_slack import Dispatch, DistributedSlack
from gridsolve.solver.flows.limits import ViolatedRows
from gridsolve.solver.flows.operating_limits import active_power_violations, angle_violations
from gridsolve.solver.flows.sharing import Sharing, sharing_at
from gridsolve.solver.flows.state import Flow
from gridsolve.solver.grid.balanced import balanced_grid, scheduled_by_links
from gridsolve.solver.grid.roles import displaced_warnings
from gridsolve.solver.model.network import layout_origin
from gridsolve.solver.model.table import Array

_ROUNDING_MW = 1e-6


class PositiveSequenceFlow(Flow):
    """This is a flow with one voltage at each node: the balanced AC flow or the DC flow."""

    @property
    @abstractmethod
    def unscheduled(self) -> Array:
        """Return the power that each node needs beyond its schedule."""

    def scheduled_mva(self, name: str) -> Array:
        """Return the P + jQ that each load, motor or generator is set to, at nominal voltage."""
        return power_mva(self.network, name)

    def scheduled_by_links(self) -> Array:
        """Return the power that each end of each DC link is set to inject, in per unit."""
        return scheduled_by_links(self.network, self.grid)

    @cached_property
    def sharing(self) -> Sharing:
        return sharing_at(self.network, self.grid, self.v)

    @cached_property
    def slack(self) -> DistributedSlack:
        return DistributedSlack(self.network, self.grid)

    @cached_property
    def slack_dispatch(self) -> Dispatch:
        return self.slack.dispatch(self.unscheduled.real)

    def balancing_p_pu(self, name: str) -> Array:
        """Return the active power that each source or generator gives beyond the schedule, to balance the flow."""
        if self.grid.roles.shared_slack:
            return self.slack.by_table(self.slack_dispatch.p_pu)[name]
        if name == "sources":
            return self.unscheduled.real[..., self.sharing.source_node] * self.sharing.source_share
        return self.unscheduled.real[..., self.grid.node[name]] * self.sharing.p_share

    def violations(self) -> Iterator[ViolatedRows]:
        yield from super().violations()
        yield from angle_violations(self)
        yield from active_power_violations(self)

    def _assigned_slacks(self) -> Iterator[Notice]:
        generators, p_mw = self.network["generators"], self.injection("generators").real * self.mva_per_pu
        beyond = p_mw > generators["p_max_mw"] + _ROUNDING_MW

        def words(row: int) -> str:
            excess = f", with {p_mw[row]:.4g} MW where its p_max_mw is {generators['p_max_mw'][row]:g}"
            return f"its island has no source or slack, so it balances the island{excess if beyond[row] else ''}."

        yield from generators.warnings(self.grid.roles.assigned, "", "slack_assigned", words)

    def solution_warnings(self) -> Iterator[Notice]:
        roles = self.grid.roles
        if roles.assigned.any():
            yield from self._assigned_slacks()
        if self.has_magnitudes and roles.displaced.any():
            # The study has warned already of those that are displaced without any outage.
            origin = layout_origin(self.network)
            usual = balanced_grid(origin.before if origin else self.network).roles
            yield from displaced_warnings(self.network, roles.displaced & ~usual.displaced)
        if roles.shared_slack:
            yield from self.slack.warnings(self.slack_dispatch)
        yield from super().solution_warnings()
