"""Generators whose reactive power follows a voltage along a Q(U) curve."""

from dataclasses import dataclass

import numpy as np

from gridsolve.solver.grid.balanced import BalancedGrid
from gridsolve.solver.linalg.pattern import summed
from gridsolve.solver.methods.equations import Response
from gridsolve.solver.model.network import Network, per_layout
from gridsolve.solver.model.table import Array


@dataclass(frozen=True)
class Curves:
    """The points of all curves, one curve after another."""

    rows: Array  # the generators in service that have one
    first: Array  # by curve: its first point
    last: Array
    vm_pu: Array
    q_pu: Array

    def at(self, vm_pu: Array) -> tuple[Array, Array]:
        """By curve: Q at its voltage, and dQ/d|V|."""
        below = np.add.reduceat(self.vm_pu <= np.repeat(vm_pu, self.last - self.first + 1), self.first)
        left = np.clip(self.first + below - 1, self.first, self.last - 1)
        slope = (self.q_pu[left + 1] - self.q_pu[left]) / (self.vm_pu[left + 1] - self.vm_pu[left])
        inside = np.clip(vm_pu, self.vm_pu[self.first], self.vm_pu[self.last])
        return self.q_pu[left] + slope * (inside - self.vm_pu[left]), slope * (inside == vm_pu)


@per_layout
def curves(network: Network) -> Curves | None:
    generators = network["generators"]
    if not len(rows := (generators.given("q_curve") & generators["in_service"]).nonzero()[0]):
        return None
    points = np.array([(point["vm_pu"], point["q_mvar"]) for curve in generators["q_curve"][rows] for point in curve])
    lengths = np.array([len(curve) for curve in generators["q_curve"][rows]])
    return Curves(rows, lengths.cumsum() - lengths, lengths.cumsum() - 1, points[:, 0], points[:, 1] / network.base_mva)


class CurveRegulator:
    def __init__(self, grid: BalancedGrid, followed: Curves) -> None:
        self._curves, self._node, self._target = (
            followed,
            grid.roles.node[followed.rows],
            grid.roles.target[followed.rows],
        )
        self._slots = grid.topology.pattern.slots(self._node, self._target)
        self._live = grid.energized[self._node]

    def reactive_power(self, v: Array) -> Array:
        """By curve."""
        return self._curves.at(abs(v[self._target]))[0] * self._live

    def respond(self, v: Array, surplus: Array) -> Response:
        vm = abs(v[self._target])
        q, slope = self._curves.at(vm)
        return Response(1j * summed(self._node, q * self._live, len(v)), (self._slots, -slope * vm))
