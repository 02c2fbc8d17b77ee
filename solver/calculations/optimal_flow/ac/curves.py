"""Q(U) curves in the AC optimal flow. An optimum likes to sit on a corner, around which Newton's method would circle.

A curve is its first level plus a ramp max(0, d) at each corner, d being the voltage past it. Each ramp is rounded
to (d + √(d² + w²))/2, with a width w that vanishes with the barrier.
"""

from typing import NamedTuple

import numpy as np

from gridsolve.solver.grid.balanced import BalancedGrid
from gridsolve.solver.linalg.pattern import summed
from gridsolve.solver.methods.equations import Response
from gridsolve.solver.model.network import Network
from gridsolve.solver.model.table import Array
from gridsolve.solver.model.tables.inverters import curve_points


class Ramps(NamedTuple):
    """The corners of some Q(U) curves, with an entry for each. It is a `Regulator` once it has a width."""

    node: Array
    target: Array
    slots: Array
    vm_pu: Array
    level: Array
    rise: Array  # of the slope
    width_pu: float = 0.0

    @classmethod
    def of(cls, network: Network, grid: BalancedGrid, rows: Array, per_pu: float) -> "Ramps":
        """Take the Q(U) curves of these generators, of which there is at least one."""
        curves = [curve_points(network["generators"], "q_curve", row) for row in rows.tolist()]
        lengths = np.array([len(curve) for curve in curves])
        first = lengths.cumsum() - lengths
        vm_pu, q_mvar = np.concatenate(curves).T
        q = q_mvar * per_pu / network.base_mva
        slope_after = np.append(np.diff(q) / np.diff(vm_pu), 0)
        slope_after[first + lengths - 1] = 0
        level = np.zeros(len(q))
        level[first] = q[first]
        generator = np.repeat(rows, lengths)
        node = grid.roles.node[generator]
        target = grid.roles.target[generator]
        slots = grid.topology.pattern.slots(node, target)
        return cls(node, target, slots, vm_pu, level, rise=np.diff(slope_after, prepend=0))

    def _derivatives(self, v: Array) -> tuple[Array, Array, Array]:
        """Return each ramp's Q, and its first two derivatives by ln|V|."""
        vm = abs(v[self.target])
        past = vm - self.vm_pu
        root = np.hypot(past, self.width_pu)
        first = self.rise * vm * (1 + past / root) / 2
        second = first + self.rise * (vm * self.width_pu) ** 2 / (2 * root**3)
        return self.level + self.rise * (past + root) / 2, first, second

    def respond(self, v: Array, surplus: Array) -> Response:
        q, first, _ = self._derivatives(v)
        return Response(1j * summed(self.node, q, len(v)), (self.slots, -first))

    def curvature(self, v: Array, prices: Array) -> Array:
        """Return what the ramps add to the Hessian at each node's ln|V|."""
        return summed(self.target, -prices.imag[self.node] * self._derivatives(v)[2], len(v))
