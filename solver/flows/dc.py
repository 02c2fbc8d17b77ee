"""The state of a DC flow. Every voltage counts as 1, so a current is a power."""

from functools import cached_property

import numpy as np

from gridsolve.solver.elements.injections import shunt_admittance
from gridsolve.solver.elements.star import Sequence
from gridsolve.solver.errors import CalculationFailed
from gridsolve.solver.flows.limits import Limits
from gridsolve.solver.flows.positive_sequence import PositiveSequenceFlow
from gridsolve.solver.grid.balanced import BalancedGrid, balanced_grid, schedule
from gridsolve.solver.grid.linearized import dc_couplings, outflow
from gridsolve.solver.grid.set_points import SetPoints
from gridsolve.solver.linalg.factor import SingularMatrix
from gridsolve.solver.linalg.pattern import summed
from gridsolve.solver.methods.dc import DcSystem
from gridsolve.solver.model.network import Network, per_grid
from gridsolve.solver.model.table import Array


def dc_system(network: Network, grid: BalancedGrid, set_points: SetPoints) -> DcSystem:
    """Return the factored DC equations of a grid, or fail the job if they are singular."""
    try:
        return DcSystem(grid, dc_couplings(network), set_points.va_rad)
    except SingularMatrix as error:
        detail = "The DC flow has no single solution: positive and negative reactances cancel somewhere."
        raise CalculationFailed("singular_matrix", detail) from error


@per_grid
def _shunt_demand_pu(network: Network) -> Array:
    """Return the active power that the shunts at each node take at 1 p.u."""
    grid = balanced_grid(network)
    demand_pu = shunt_admittance(network, Sequence.POSITIVE).real * grid.in_service["shunts"]
    return summed(grid.node["shunts"], demand_pu, grid.topology.size)


class DcResults(PositiveSequenceFlow):
    """This class derives the results from the angles of a DC flow, for one flow or for many cases."""

    has_magnitudes = False
    system: DcSystem
    va_rad: Array  # by node

    def scheduled_pu(self, name: str) -> Array:
        """Return the active power that each row of a one-bus table injects by its schedule."""
        if name == "shunts":
            p = -shunt_admittance(self.network, Sequence.POSITIVE).real
        else:
            p = self.scheduled_mva(name).real * self.grid.shares[name].real.sum(axis=1)
        return p * self.takes_part(name)

    def injection(self, name: str) -> Array:
        if name == "sources":
            return self.balancing_p_pu(name) * self.takes_part(name) + 0j
        if name == "generators":
            return self.scheduled_pu(name) + self.balancing_p_pu(name) * self.takes_part(name) + 0j
        return self.scheduled_pu(name) + 0j

    def link_injection(self) -> Array:
        return self.scheduled_by_links().real + super().link_injection()

    @cached_property
    def bus_vm_range(self) -> tuple[Array, Array]:
        unknown = np.broadcast_to(np.nan, (*self.case_shape, len(self.network["buses"])))
        return unknown, unknown

    def p_loss_mw(self) -> Array:
        return np.zeros(self.case_shape)

    def bus_columns(self) -> dict[str, Array]:
        return {"va_deg": np.degrees(self.va_rad[..., self.grid.topology.bus_node])}


class DcFlow(DcResults):
    """This is one DC flow. It is solved as it is built."""

    def __init__(self, network: Network, grid: BalancedGrid, limits: Limits, system: DcSystem) -> None:
        super().__init__(network, grid, limits, grid.energized.astype(float))
        self.system = system
        s = schedule(network, grid).real
        self._p_pu = s[:, 0] + s[:, 1] + s[:, 2]
        self._p_pu -= _shunt_demand_pu(network)
        self._p_pu *= grid.energized
        self.va_rad = system.solve(self._p_pu + self._slack_shares())
        self._flows = system.flows(self.va_rad)

    def _slack_shares(self) -> Array | float:
        """Return what a distributed slack adds at each node. Without losses, that is known before solving."""
        return self.slack.by_node(self.slack.dispatch(-self._p_pu).p_pu) if self.grid.roles.shared_slack else 0.0

    def through_elements(self) -> dict[str, Array]:
        return {name: flow.astype(complex) for name, flow in self._flows.items()}

    @cached_property
    def unscheduled(self) -> Array:
        return outflow(self.grid, self._flows) - self._p_pu + 0j
