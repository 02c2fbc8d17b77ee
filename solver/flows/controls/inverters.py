"""Inverters in the balanced equations: what they deliver beyond the powers that they are scheduled with."""

from gridsolve.solver.elements.injections import power_mva
from gridsolve.solver.elements.inverter import Inverters, delivered_mva, slope_mva_per_pu
from gridsolve.solver.grid.balanced import BalancedGrid
from gridsolve.solver.linalg.pattern import summed
from gridsolve.solver.methods.equations import Response
from gridsolve.solver.model.network import Network
from gridsolve.solver.model.table import Array


class InverterRegulator:
    """A `Regulator` for these inverters. `per_pu` is for equations on another base than the network's."""

    def __init__(self, network: Network, grid: BalancedGrid, inverters: Inverters, per_pu: float = 1.0) -> None:
        rows = inverters.rows
        self._inverters = inverters
        self._set_mva = power_mva(network, "generators")[rows]
        self._node = grid.roles.node[rows]
        self._sensed_node = grid.roles.target[rows]
        self._slots = grid.topology.pattern.slots(self._node, self._sensed_node)
        running = grid.in_service["generators"][rows] & grid.energized[self._node]
        self._pu_per_mva = running * per_pu / network.base_mva

    def beyond_schedule_pu(self, v: Array) -> Array:
        """Return, by inverter, its delivered less its scheduled power at the nodes' voltages `v`."""
        delivered = delivered_mva(self._inverters, self._set_mva, abs(v[self._sensed_node]))
        return (delivered - self._set_mva) * self._pu_per_mva

    def respond(self, v: Array, surplus: Array) -> Response:
        vm = abs(v[self._sensed_node])
        by_size = -vm * slope_mva_per_pu(self._inverters, self._set_mva, vm) * self._pu_per_mva
        return Response(
            summed(self._node, self.beyond_schedule_pu(v), len(v)),
            q_by_size=(self._slots, by_size.imag),
            p_by_size=(self._slots, by_size.real),
        )
