"""The DC flow: B·θ = P, with flat voltages and no losses."""

import numpy as np

from solver.grid.balanced import SLACK, BalancedGrid
from solver.grid.linearized import Couplings, angles_across, outflow
from solver.linalg.factor import factorize_free
from solver.model.table import Array


def nominal_angles(grid: BalancedGrid, va_set_rad: Array) -> Array:
    """The angle of each node's slack, turned by the vector groups on the way."""
    return np.where(grid.energized, va_set_rad[grid.origin] + np.angle(grid.turning), 0)


class DcSystem:
    """Factored once for a grid and its slacks' angles; each `solve` is then two substitutions."""

    def __init__(self, grid: BalancedGrid, couplings: Couplings, va_set_rad: Array) -> None:
        self._grid, self._couplings, self._free = grid, couplings, grid.unknowns != SLACK
        self._factor = factorize_free(grid.topology.pattern, couplings.matrix(grid), self._free)
        self._nominal = nominal_angles(grid, va_set_rad)
        self._across = angles_across(grid, self._nominal)
        self._shifted = outflow(grid, couplings.flows(grid, self._across))  # what the phase shifters drive

    def solve(self, p_pu: Array) -> Array:
        """The angles in radians, from the net injections."""
        return self._nominal + self._factor.solve((p_pu - self._shifted) * self._free)

    def flows(self, va_rad: Array) -> dict[str, Array]:
        """Into each terminal, in per unit."""
        grid, moved = self._grid, va_rad - self._nominal
        across = {
            name: (self._across[name] + moved[nodes]) * grid.energized[nodes]
            for name, nodes in grid.topology.nodes.items()
        }
        return self._couplings.flows(grid, across)
