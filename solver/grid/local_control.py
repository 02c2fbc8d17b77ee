"""Machines that give up a regulated bus, and hold their own at the voltage that it had.

That gives the same flow without any rule of sharing, so a solved network and a file for another tool both use it.
"""

import numpy as np

from gridsolve.solver.grid.balanced import BalancedGrid
from gridsolve.solver.grid.roles import Roles, find_roles
from gridsolve.solver.model.network import Network, with_columns
from gridsolve.solver.model.table import Array


def holding_together(roles: Roles) -> Array:
    """Tell by machine whether it holds a node from afar that a machine on another node holds too."""
    holds, size = roles.holds, len(roles.node_type)
    some_holder = np.full(size, -1)
    some_holder[roles.target[holds]] = roles.node[holds]
    has_several = np.zeros(size, dtype=bool)
    has_several[roles.target[holds & (roles.node != some_holder[roles.target])]] = True
    return holds & has_several[roles.target] & (roles.node != roles.target)


def with_disturbed(network: Network, grid: BalancedGrid, local: Array, slack: Array | None = None) -> Array:
    """Return the generators that must hold their own bus if the `local` ones do, and if `slack` marks the slacks.

    The others among them are those that would newly be cut off from their regulated bus, or no longer be.
    """
    slack = grid.roles.slack if slack is None else slack
    if not local.any() and (slack == grid.roles.slack).all():
        return local
    while True:
        regulated = np.where(local, -1, network["generators"]["regulated_bus"])
        columns = {"regulated_bus": regulated, "slack": slack.astype(float)}
        roles = find_roles(with_columns(network, {"generators": columns}, same_grid=True), grid.link_count)
        disturbed = (roles.displaced != grid.roles.displaced) & grid.holding & ~local
        if not disturbed.any():
            return local
        local = local | disturbed
