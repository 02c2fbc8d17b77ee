"""The balanced equations of a network, with its machines free or at their reactive limits."""

from dataclasses import replace

import numpy as np

from gridsolve.solver.elements.inverter import inverters
from gridsolve.solver.flows.controls.distributed_slack import DistributedSlack
from gridsolve.solver.flows.controls.inverters import InverterRegulator
from gridsolve.solver.flows.controls.remote_voltage import RemoteRegulator
from gridsolve.solver.grid.balanced import BalancedGrid, schedule
from gridsolve.solver.grid.roles import PQ, PV, machine_limit_exponents, reactive_limits_pu
from gridsolve.solver.grid.set_points import SetPoints
from gridsolve.solver.linalg.pattern import add_at
from gridsolve.solver.methods.equations import Equations, Regulator
from gridsolve.solver.model.network import Network
from gridsolve.solver.model.table import Array


def _remote(network: Network, grid: BalancedGrid, set_points: SetPoints, targets: Array) -> tuple[Regulator, ...]:
    return (RemoteRegulator(network, grid, set_points.vm_pu, targets[grid.energized[targets]]),) if len(targets) else ()


def balanced_equations(network: Network, grid: BalancedGrid, set_points: SetPoints, tolerance_pu: float) -> Equations:
    """Return a network's equations with no machine at a reactive limit.

    Inverters come first among the regulators, because the others share what the inverters leave.
    """
    regulators: list[Regulator] = []
    if found := inverters(network):
        regulators.append(InverterRegulator(network, grid, found))
    if grid.roles.shared_slack:
        regulators.append(DistributedSlack(network, grid))
    regulators += _remote(network, grid, set_points, grid.roles.remote_targets)
    pattern, entries, scheduled = grid.topology.pattern, grid.topology.entries, schedule(network, grid)
    return Equations(
        pattern, entries, grid.y, scheduled, grid.unknowns, tolerance_pu, grid.rounding_pu, tuple(regulators)
    )


def at_limits(
    network: Network, grid: BalancedGrid, set_points: SetPoints, free: Equations, at_limit: Array
) -> Equations:
    """Return the equations `free` with some machines fixed at their reactive limits.

    `at_limit` is −1 or 1 at the nodes whose machines no longer hold their voltage.
    """
    roles, scheduled = grid.roles, free.schedule.copy()
    side, (low, high) = at_limit[roles.target] * roles.holds, reactive_limits_pu(network, roles)
    pinned = side.nonzero()[0]
    # The schedule has a term for each power of |V|: a compensator at its limit is a current or an admittance.
    entries = 3 * roles.node[pinned] + machine_limit_exponents(network)[pinned]
    add_at(scheduled.reshape(-1), entries, 1j * np.where(side > 0, high, low)[pinned])
    others = tuple(each for each in free.regulators if not isinstance(each, RemoteRegulator))
    remote = _remote(network, grid, set_points, roles.remote_targets[at_limit[roles.remote_targets] == 0])
    unknowns = np.where((at_limit != 0) & (free.unknowns == PV), np.int8(PQ), free.unknowns)
    return replace(free, schedule=scheduled, unknowns=unknowns, regulators=others + remote)
