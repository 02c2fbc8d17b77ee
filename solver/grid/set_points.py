"""The voltages and angles that machines hold, by node."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from gridsolve.solver.elements.dc_link import LINK_ENDS
from gridsolve.solver.elements.injections import (
    set_voltage_pu,
    source_voltage,
)
from gridsolve.solver.errors import Notice, in_network, refuse
from gridsolve.solver.grid.balanced import BalancedGrid
from gridsolve.solver.grid.topology import topology
from gridsolve.solver.model.network import Network
from gridsolve.solver.model.table import Array, otherwise
from gridsolve.solver.model.values import quoted

_SAME_SET_POINT = 1e-7


@dataclass(frozen=True)
class SetPoints:
    """These are the voltage and the angle at which each node is held. NaN stands for one that is free."""

    vm_pu: Array
    va_rad: Array


class _Claims(NamedTuple):
    """These are the set points that some rows of one table have, each with the node that it is for."""

    name: str
    key: str
    rows: Array
    nodes: Array
    values: Array


def _clashes(network: Network, claims: _Claims, settled: Array, in_degrees: bool) -> Iterator[Notice]:
    """Yield an error for each claim that differs from the set point which its node has ended up with."""
    table, own, other = network[claims.name], claims.values, settled[claims.nodes]
    apart = abs(np.exp(1j * (own - other)) - 1) if in_degrees else abs(own - other)
    for at in (apart > _SAME_SET_POINT).nonzero()[0].tolist():
        row, bus = int(claims.rows[at]), network["buses"].ids[topology(network).first_bus[claims.nodes[at]]]
        mine, theirs = (
            f"{np.degrees(each):.7g}°" if in_degrees else f"{each:.7g} p.u." for each in (own[at], other[at])
        )
        words = f"it holds {mine}, but another machine holds {theirs} at bus {quoted(bus)}, or at a bus joined to it."
        key = "vm_kv" if claims.key == "vm_pu" and table.given("vm_kv")[row] else claims.key
        yield table.notice(row, key, "conflicting_set_points", words)


def _split_targets(network: Network, grid: BalancedGrid) -> Iterator[Notice]:
    """Yield an error for machines on one node that regulate different buses."""
    roles, count = grid.roles, len(network["generators"])
    others = (roles.holds & (roles.target == roles.node)).nonzero()[0]
    target = np.full(grid.topology.size, -1)
    for rows in (roles.holds, others):
        target[roles.node[rows]] = roles.target[rows]
    apart = (roles.holds & (target[roles.node] != roles.target))[:count]
    words = "another machine on its bus, or on a bus joined to it, holds another bus's voltage."
    return network["generators"].errors(apart, "regulated_bus", "conflicting_set_points", words)


def _magnitude_claims(network: Network, grid: BalancedGrid) -> Iterator[_Claims]:
    roles, count = grid.roles, len(network["generators"])
    # Beside a slack, a machine that was meant to hold another bus has no say.
    idle = roles.displaced & ~roles.slack
    if idle.any():
        node = grid.node["generators"]
        idle &= np.isin(node, np.append(grid.topology.source_node[grid.in_service["sources"]], node[roles.slack]))
    if len(network["dc_links"]):
        for end, side in enumerate(LINK_ENDS):
            rows, key = roles.holds[count + end :: 2].nonzero()[0], f"vm_{side}_pu"
            yield _Claims("dc_links", key, rows, roles.target[count + end :: 2][rows], network["dc_links"][key][rows])
    rows = (grid.holding & ~idle).nonzero()[0]
    yield _Claims("generators", "vm_pu", rows, roles.target[rows], set_voltage_pu(network, "generators")[rows])
    rows = grid.in_service["sources"].nonzero()[0]
    yield _Claims("sources", "vm_pu", rows, grid.topology.source_node[rows], source_voltage(network)[0][rows])


def _angle_claims(network: Network, grid: BalancedGrid) -> Iterator[_Claims]:
    """Yield the angles that slacks hold. The last claim on a node counts, and that is the first source's."""
    rows = grid.roles.slack.nonzero()[0][::-1]
    va_deg = otherwise(network["buses"]["va_deg"][network["generators"]["bus"][rows]], 0) * ~grid.roles.assigned[rows]
    yield _Claims("generators", "slack", rows, grid.node["generators"][rows], np.radians(va_deg))
    rows = grid.in_service["sources"].nonzero()[0][::-1]
    yield _Claims("sources", "va_deg", rows, grid.topology.source_node[rows], source_voltage(network)[1][rows])


def find_set_points(network: Network, grid: BalancedGrid, magnitudes_matter: bool = True) -> SetPoints:
    """Collect the set points by node. Raise `InvalidInput` where machines disagree about a node that is supplied."""
    found = SetPoints(*np.full((2, grid.topology.size), np.nan))
    errors = list(_split_targets(network, grid)) if magnitudes_matter and len(grid.roles.remote_targets) else []
    for values, claims, in_degrees, matter in (
        (found.vm_pu, list(_magnitude_claims(network, grid)), False, magnitudes_matter),
        (found.va_rad, list(_angle_claims(network, grid)), True, not grid.roles.shared_slack),
    ):
        for each in claims:
            values[each.nodes] = each.values
        settled = np.where(grid.energized, values, np.nan)
        errors += [error for each in claims if matter for error in _clashes(network, each, settled, in_degrees)]
    refuse(in_network(errors))
    return found
