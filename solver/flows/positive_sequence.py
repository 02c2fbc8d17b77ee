"""What the balanced AC flow and the DC flow share: who covers the active power that the schedule leaves open."""

from abc import abstractmethod
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from gridsolve.solver.errors import Notice
from gridsolve.solver.flows.controls.distributed_slack import DistributedSlack
from gridsolve.solver.flows.sharing import sharing_at
from gridsolve.solver.flows.state import Flow
from gridsolve.solver.grid.balanced import balanced_grid
from gridsolve.solver.grid.roles import displaced_warnings
from gridsolve.solver.model.table import Array

_ROUNDING_MW = 1e-6


class PositiveSequenceFlow(Flow):
    @property
    @abstractmethod
    def unscheduled(self) -> Array:
        """By node: the power that it needs beyond its schedule."""

    @cached_property
    def _slack(self) -> DistributedSlack:
        return DistributedSlack(self.network, self.grid)

    def balancing_p_pu(self, name: str) -> Array:
        """What each source or generator gives beyond the nodes' schedule."""
        p_pu = self.unscheduled.real
        if self.grid.roles.shared_slack:
            return self._slack.by_table(self._slack.dispatch(p_pu).p_pu)[name]
        shares = sharing_at(self.network, self.grid, self.v)
        if name == "sources":
            return p_pu[shares.source_node] * shares.source_share
        return p_pu[self.grid.node[name]] * shares.p_share

    def _assigned_slacks(self) -> Iterator[Notice]:
        generators, p_mw = self.network["generators"], self.injection("generators").real * self.mva_per_pu
        beyond = p_mw > generators["p_max_mw"] + _ROUNDING_MW

        def words(row: int) -> str:
            excess = f", with {p_mw[row]:.4g} MW where its p_max_mw is {generators['p_max_mw'][row]:g}"
            return f"its island has no source or slack, so it balances the island{excess if beyond[row] else ''}."

        yield from generators.warnings(self.grid.roles.assigned, "", "slack_assigned", words)

    def solution_warnings(self) -> Iterator[Notice]:
        roles, usual = self.grid.roles, balanced_grid(self.network).roles
        if roles is not usual and roles.assigned.any():
            yield from self._assigned_slacks()
        if roles is not usual and self.has_magnitudes:
            yield from displaced_warnings(self.network, np.greater(roles.displaced, usual.displaced))
        if roles.shared_slack:
            yield from self._slack.warnings(self._slack.dispatch(self.unscheduled.real))
        yield from super().solution_warnings()
