"""The voltages that an equivalent network is written with. Another tool starts its iteration from them."""

import numpy as np

from gridsolve.solver.elements.injections import stored_voltage
from gridsolve.solver.equivalent.rows import Branches, Shunts
from gridsolve.solver.grid.balanced import BalancedGrid
from gridsolve.solver.grid.set_points import SetPoints
from gridsolve.solver.linalg import sparse
from gridsolve.solver.linalg.pattern import summed
from gridsolve.solver.methods.dc import nominal_angles
from gridsolve.solver.model.network import Network
from gridsolve.solver.model.table import Array, otherwise


def stored_by_node(network: Network, grid: BalancedGrid) -> tuple[Array, Array]:
    """Return the stored magnitude and angle (rad) of each node's first bus that has one, or NaN."""
    stored = np.full((2, grid.topology.size), np.nan)
    vm_pu, va_rad = stored_voltage(network["buses"])
    for by_node, by_bus in zip(stored, (np.where(vm_pu > 0, vm_pu, np.nan), va_rad), strict=True):
        buses = (~np.isnan(by_bus)).nonzero()[0][::-1]
        by_node[grid.topology.bus_node[buses]] = by_bus[buses]
    return stored[0], stored[1]


def node_voltages(network: Network, grid: BalancedGrid, set_points: SetPoints) -> tuple[Array, Array]:
    """Return each node's magnitude and angle (rad): a slack's set point, else as stored, else those of a flat start."""
    vm_pu, va_rad = stored_by_node(network, grid)
    vm_pu = otherwise(vm_pu, set_points.vm_pu, 1)
    if np.isnan(va_rad).any():
        va_rad = otherwise(va_rad, nominal_angles(grid, set_points.va_rad))
    vm_pu[grid.slack_nodes] = set_points.vm_pu[grid.slack_nodes]
    va_rad[grid.slack_nodes] = set_points.va_rad[grid.slack_nodes]
    return vm_pu, va_rad


def with_passive_buses(v: Array, branches: Branches, shunts: Shunts, base_mva: float) -> Array:
    """Return the buses' voltages `v` with the NaN filled in: no current enters those buses from outside.

    A bus that no branch in service ties to a live one gets 0.
    """
    unknown = np.isnan(v)
    branches = branches[branches.in_service & branches.closed.all(axis=1) & unknown[branches.buses].any(axis=1)]
    v = otherwise(v, 0)
    if not len(branches):
        return v
    ratio, z, y_bus = branches.as_pi()
    first, second = branches.buses.T
    entries = [1 / z / abs(ratio) ** 2 + y_bus[:, 0], -1 / z / ratio.conj(), -1 / z / ratio, 1 / z + y_bus[:, 1]]
    places = np.concatenate([first, first, second, second]), np.concatenate([first, second, first, second])
    y_shunts = summed(shunts.bus, shunts.power_mva.conj() * shunts.in_service / base_mva, len(v))
    y = sparse.coo_array((np.concatenate(entries), places), shape=(len(v), len(v))) + sparse.diags_array(y_shunts)
    free = np.unique(branches.buses[unknown[branches.buses]])
    y_free = y.tocsr()[free]
    # The least leak keeps the matrix regular where a star point has lost all its buses.
    y_among = y_free[:, free] + 1e-12 * sparse.eye_array(len(free))
    v[free] = sparse.linalg.spsolve(y_among.tocsc(), -(y_free @ v))
    return v
