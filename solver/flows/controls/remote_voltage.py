"""Machines that hold the voltage of another bus.

Their nodes and that bus are all PQ. The machines share whatever their nodes need together, and in each Newton step that
total follows the voltage's error so stiffly that the error all but vanishes. The Jacobian so keeps its pattern.
"""

import numpy as np

from gridsolve.solver.elements.injections import has_compensators
from gridsolve.solver.flows.sharing import sharing_at
from gridsolve.solver.grid.balanced import BalancedGrid
from gridsolve.solver.linalg.pattern import summed
from gridsolve.solver.methods.equations import STIFFNESS, Response
from gridsolve.solver.model.network import Network
from gridsolve.solver.model.table import Array


class RemoteRegulator:
    """This is the `Regulator` for the machines that hold the voltages of the nodes `targets` from afar."""

    def __init__(self, network: Network, grid: BalancedGrid, vm_set_pu: Array, targets: Array) -> None:
        """Every machine that holds one of the `targets` takes part, also one that stands on it."""
        self._network, self._grid, roles, pattern = network, grid, grid.roles, grid.topology.pattern
        self._machines = (roles.holds & np.isin(roles.target, targets)).nonzero()[0]
        self._node, self._target = roles.node[self._machines], roles.target[self._machines]
        self._slots = pattern.slots(self._node, self._target)
        self._vm_set_pu, self._admittance = vm_set_pu[self._target], abs(grid.y[pattern.diagonal[self._target]])
        follows_voltage = has_compensators(network["generators"])
        self._fixed_sharing = None if follows_voltage else sharing_at(network, grid, np.ones(pattern.size))

    def respond(self, v: Array, surplus: Array) -> Response:
        shares = self._fixed_sharing or sharing_at(self._network, self._grid, v)
        q, slope = (each[self._machines] for each in shares.reactive(surplus.imag))
        vm, error_pu = abs(v[self._target]), np.zeros(len(v))
        gain = STIFFNESS * self._admittance * slope
        error_pu[self._target] = self._admittance * (vm - self._vm_set_pu)
        pull = summed(self._node, gain * (vm - self._vm_set_pu), len(v))
        return Response(1j * summed(self._node, q, len(v)), (self._slots, gain * vm), pull, error_pu)
