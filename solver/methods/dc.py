"""The DC flow: B·θ = P, with flat voltages and no losses."""

import numpy as np

from gridsolve.solver.grid.balanced import BalancedGrid
from gridsolve.solver.grid.linearized import Couplings, angles_across, outflow
from gridsolve.solver.grid.roles import SLACK
from gridsolve.solver.linalg.factor import factorize_free
from gridsolve.solver.linalg.jit import kernel
from gridsolve.solver.model.table import Array


def nominal_angles(grid: BalancedGrid, va_set_rad: Array) -> Array:
    """The angle of each node's slack, turned by the vector groups on the way."""
    return np.where(grid.energized, va_set_rad[grid.origin] + np.angle(grid.turning), 0)


@kernel
def _carried(blocks: Array, nodes: Array, va_rad: Array, driven: Array) -> Array:
    """A block's rows sum to 0, so angles count against the first terminal's, which then takes what the others leave."""
    flows = np.empty_like(driven)
    for e in range(len(nodes)):
        second = va_rad[nodes[e, 1]] - va_rad[nodes[e, 0]]
        if nodes.shape[1] == 2:
            flows[e, 1] = driven[e, 1] + blocks[e, 1, 1] * second
            flows[e, 0] = -flows[e, 1]
        else:
            third = va_rad[nodes[e, 2]] - va_rad[nodes[e, 0]]
            for i in range(3):
                flows[e, i] = driven[e, i] + blocks[e, i, 1] * second + blocks[e, i, 2] * third
    return flows


class DcSystem:
    """Factored once for a grid and its slacks' angles; each `solve` is then two substitutions."""

    def __init__(self, grid: BalancedGrid, couplings: Couplings, va_set_rad: Array) -> None:
        self._grid, self._couplings, self._free = grid, couplings, grid.unknowns != SLACK
        self._factor = factorize_free(grid.topology.pattern, couplings.matrix(grid), self._free)
        self._nominal = nominal_angles(grid, va_set_rad)
        across = angles_across(grid, self._nominal)
        live = {name: angles * grid.energized[grid.topology.nodes[name]] for name, angles in across.items()}
        self._driven = couplings.flows(live)  # by the phase shifters
        self._shifted = outflow(grid, self._driven)

    def solve(self, p_pu: Array) -> Array:
        """The angles in radians, from the net injections."""
        return self._nominal + self._factor.solve((p_pu - self._shifted) * self._free)

    def flows(self, va_rad: Array) -> dict[str, Array]:
        """Into each terminal, in per unit."""
        grid, moved = self._grid, va_rad - self._nominal
        return {
            name: _carried(blocks, grid.topology.nodes[name], moved, self._driven[name])
            for name, blocks in self._couplings.blocks.items()
        }
