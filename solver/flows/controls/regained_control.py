"""Remote voltage control through a bus whose own machine stands at a reactive limit.

A bus whose voltage is held takes up whatever reactive power reaches it. So a machine behind it cannot act on a bus
beyond, and regulates its own instead. Once the machine in between is at a limit, its bus is no longer held, and the
one behind it can do its real job.
"""

from dataclasses import dataclass, replace

import numpy as np

from gridsolve.solver.errors import InvalidInput
from gridsolve.solver.grid.balanced import BalancedGrid
from gridsolve.solver.grid.roles import roles_past_limits
from gridsolve.solver.grid.set_points import SetPoints, find_set_points
from gridsolve.solver.model.network import Network
from gridsolve.solver.model.table import Array


@dataclass(frozen=True)
class RegainedControl:
    """The grid and set points with which some machines reach their regulated buses again.

    `at_limit` says by node where machines stand at first, and `machines` are those that have regained control.
    """

    network: Network
    grid: BalancedGrid
    set_points: SetPoints
    at_limit: Array
    machines: Array

    @classmethod
    def of(cls, network: Network, grid: BalancedGrid, at_limit: Array) -> "RegainedControl | None":
        """Return None unless the limits in `at_limit` let some machine through."""
        if not grid.roles.displaced.any() or not at_limit.any():
            return None
        roles = roles_past_limits(network, grid.link_count, grid.roles, at_limit != 0)
        machines = np.flatnonzero(grid.roles.displaced & ~roles.displaced)
        if not len(machines):
            return None
        grid = replace(grid, roles=roles)
        try:
            set_points = find_set_points(network, grid)
        except InvalidInput:  # another machine holds the regulated bus, at another voltage
            return None
        at_limit = np.where(np.isnan(set_points.vm_pu), 0, at_limit)
        return cls(network, grid, set_points, at_limit, machines)

    def kept_in_reach(self, at_limit: Array, before: Array) -> Array:
        """Return the next `at_limit`, changed so that no machine has to act through a bus that is held.

        Where a release would lead to that, the two machines push against each other until one meets its other limit.
        So what was released goes to that limit instead.
        """
        roles = roles_past_limits(self.network, self.grid.link_count, self.grid.roles, at_limit != 0)
        is_regulating = at_limit[self.grid.roles.target[self.machines]] == 0
        if not (roles.displaced[self.machines] & is_regulating).any():
            return at_limit
        return np.where((at_limit == 0) & (before != 0), -before, at_limit)


def may_regain_control(network: Network, grid: BalancedGrid) -> bool:
    """Tell whether a machine is cut off from its regulated bus only by machines that could reach a limit."""
    if not grid.roles.displaced.any():
        return False
    everywhere = np.ones(grid.topology.size, dtype=bool)
    still_displaced = roles_past_limits(network, grid.link_count, grid.roles, everywhere).displaced
    return bool((grid.roles.displaced & ~still_displaced).any())
