"""The roles of the machines: which of them hold an angle or a voltage. An outage may change them.

"Machines" are the generators, followed by the two ends of each DC link.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from gridsolve.solver.elements.common import in_service
from gridsolve.solver.elements.dc_link import link_buses, link_reactive_range_mvar, link_voltage_pu
from gridsolve.solver.elements.injections import (
    has_compensators,
    holds_voltage,
    is_compensator,
    limit_exponents,
    power_mva,
    regulated_buses,
)
from gridsolve.solver.errors import Notice
from gridsolve.solver.grid.topology import anywhere_in, topology
from gridsolve.solver.model.network import Network, per_layout
from gridsolve.solver.model.table import Array, otherwise

# A node's type is its number of unknowns. A node that no source reaches has none either.
SLACK, PV, PQ = 0, 1, 2


@dataclass(frozen=True, eq=False)
class Roles:
    """The roles say which nodes are slack, PV or PQ, and which machine holds which node's voltage."""

    slack_nodes: Array  # those that hold their angle
    node_type: Array  # as if every node were supplied; one that is held from afar is PQ
    slack: Array  # by generator
    assigned: Array  # by generator: a slack only because its island had none
    live_links: Array
    node: Array  # by machine
    holds: Array  # by machine: whether it is in service and holds a voltage
    target: Array  # by machine: the node whose voltage it holds, or its curve reads
    displaced: Array  # by generator: it cannot reach its regulated bus, so its target is its own
    shared_slack: bool = False
    limits_bound_shares: bool = False  # whether a machine's `q_share` ends at its reactive limits

    @cached_property
    def remote_targets(self) -> Array:
        """The nodes that some machine holds from afar."""
        return np.unique(self.target[self.holds & (self.target != self.node)])


def depends_on_islands(network: Network) -> bool:
    """Tell whether any role depends on which nodes are connected."""
    return len(network["dc_links"]) > 0 or "regulated_bus" in network["generators"].columns


def _first_in_each(labels: Array, order: Array) -> Array:
    """Return, of the rows in `order`, the first with each label."""
    return order[np.sort(np.unique(labels[order], return_index=True)[1])]


def _island_slacks(network: Network, island: Array, candidates: Array) -> Array:
    """Mark the largest candidate of each island. `island` is by generator."""
    generators, chosen = network["generators"], np.zeros(len(island), dtype=bool)
    order = np.argsort(-otherwise(generators["p_max_mw"], power_mva(network, "generators").real), kind="stable")
    chosen[_first_in_each(island, order[(candidates & ~is_compensator(generators))[order]])] = True
    return chosen


def _out_of_reach(
    network: Network, link_count: Array, slack_nodes: Array, node: Array, holds: Array, target: Array, given_up: Array
) -> Array:
    """Mark the machines that cannot act on their target. The nodes `given_up` are not in their way."""
    layout, remote = topology(network), target != node
    island, fixed = layout.islands(link_count), np.zeros(layout.size, dtype=bool)
    fixed[slack_nodes] = True
    lost = remote & ((island[node] != island[target]) | (holds & (fixed[node] | fixed[target])))
    # Reactive power has no effect beyond a bus whose voltage is held, so a machine's part of the grid ends there.
    acting = holds & ~lost
    is_fixing = holds & ((acting & remote) | ~given_up[node])
    fixed[np.where(acting, target, node)[is_fixing]] = True
    rows, columns = layout.pattern.rows, layout.pattern.columns
    part = layout.islands(link_count * ~(fixed[rows] | fixed[columns]))
    border = (link_count > 0) & fixed[columns]
    touches = np.isin(part[node] * layout.size + target, part[rows[border]] * layout.size + columns[border])
    reached = np.zeros(layout.size, dtype=bool)
    reached[target[acting & (touches | fixed[node])]] = True
    return lost | (remote & holds & ~reached[target])


def find_roles(
    network: Network,
    link_count: Array,
    keep_islands: bool = False,
    shared_slack: bool = False,
    given_up: Array | None = None,
) -> Roles:
    """Give each machine its role. `link_count` says by slot where the network conducts.

    `given_up` marks the nodes whose own machines stand at a reactive limit, so that others can act through them.
    """
    layout, generators, links = topology(network), network["generators"], network["dc_links"]
    node, serving = layout.bus_node[generators["bus"]], in_service(network, "generators")
    holding, source_nodes = serving & holds_voltage(generators), layout.source_node[in_service(network, "sources")]
    slack, assigned = holding & generators["slack"], np.zeros(len(generators), dtype=bool)
    slack_nodes = np.concatenate([source_nodes, node[slack]])
    needs_islands = keep_islands or shared_slack or depends_on_islands(network)
    island = layout.islands(link_count) if needs_islands else np.zeros(layout.size, dtype=np.int64)
    if keep_islands:
        assigned = _island_slacks(network, island[node], holding & ~anywhere_in(island, slack_nodes)[node])
        slack, slack_nodes = slack | assigned, np.concatenate([slack_nodes, node[assigned]])
    supplied, ends = anywhere_in(island, slack_nodes), layout.bus_node[link_buses(links)]
    live_links = in_service(network, "dc_links") & supplied[ends].all(axis=1)
    target = np.concatenate([np.where(serving, layout.bus_node[regulated_buses(generators)], node), ends.ravel()])
    holds = np.concatenate([holding, (live_links[:, None] & ~np.isnan(link_voltage_pu(links))).ravel()])
    node = np.concatenate([node, ends.ravel()])
    if (displaced := target != node).any():
        given_up = np.zeros(layout.size, dtype=bool) if given_up is None else given_up
        displaced = _out_of_reach(network, link_count, slack_nodes, node, holds, target, given_up)
        target = np.where(displaced, node, target)
    node_type = np.full(layout.size, PQ, dtype=np.int8)
    node_type[node[holds]] = node_type[slack_nodes] = PV
    node_type[node[holds & np.isin(target, target[holds & (target != node)])]] = PQ
    if shared_slack:
        slack_nodes = _first_in_each(island, slack_nodes)
    node_type[slack_nodes] = SLACK
    displaced = (displaced & supplied[node])[: len(generators)]
    return Roles(slack_nodes, node_type, slack, assigned, live_links, node, holds, target, displaced, shared_slack)


@per_layout
def _reactive_limits_pu(network: Network) -> tuple[Array, Array]:
    generators, (link_low, link_high) = network["generators"], link_reactive_range_mvar(network["dc_links"])
    low, high = np.append(generators["q_min_mvar"], link_low), np.append(generators["q_max_mvar"], link_high)
    return otherwise(low / network.base_mva, -np.inf), otherwise(high / network.base_mva, np.inf)


def machine_limit_exponents(network: Network) -> Array:
    """Return, by machine, the power of |V| that its reactive limits go with."""
    return np.append(limit_exponents(network["generators"]), np.zeros(2 * len(network["dc_links"]), dtype=int))


def reactive_limits_pu(network: Network, roles: Roles, v: Array | None = None) -> tuple[Array, Array]:
    """Return each machine's reactive limits, at the voltages `v` or else at 1 p.u. A missing limit is infinite."""
    low, high = _reactive_limits_pu(network)
    if v is None or not has_compensators(network["generators"]):
        return low, high
    vm_pu = abs(v[..., roles.node])
    scale = np.where(vm_pu != 0, vm_pu, 1) ** machine_limit_exponents(network)
    return low * scale, high * scale


def roles_past_limits(network: Network, link_count: Array, roles: Roles, given_up: Array) -> Roles:
    """Return the roles when the machines of the nodes `given_up` stand at a limit, and cut no other off its bus."""
    found = find_roles(network, link_count, bool(roles.assigned.any()), roles.shared_slack, given_up)
    return replace(found, limits_bound_shares=roles.limits_bound_shares)


def displaced_warnings(network: Network, displaced: Array) -> Iterator[Notice]:
    """Warn of the machines that regulate their own bus because they cannot reach the one they are meant to."""
    words = (
        "its regulated_bus is dead, in another island, or cut off from it by a held voltage, so it regulates its own."
    )
    return network["generators"].warnings(displaced, "regulated_bus", "regulates_locally", words)
