"""The DC flow: B·θ = P, with flat voltages and no losses."""

from typing import NamedTuple

import numpy as np

from gridsolve.solver.grid.balanced import BalancedGrid
from gridsolve.solver.grid.linearized import Couplings, angles_across, outflow
from gridsolve.solver.grid.roles import SLACK
from gridsolve.solver.linalg.factor import factorize_free
from gridsolve.solver.linalg.jit import inlined, kernel
from gridsolve.solver.model.table import Array


def nominal_angles(grid: BalancedGrid, va_set_rad: Array) -> Array:
    """Return each node's angle at no load: that of its slack, turned by the vector groups on the way."""
    return np.where(grid.energized, va_set_rad[grid.origin] + np.angle(grid.turning), 0)


class _Elements(NamedTuple):
    """These are the rows of one table in a DC flow."""

    blocks: Array
    nodes: Array
    driven: Array  # by terminal: the flow at the nominal angles, which phase shifters drive


@inlined
def _between_two(elements: _Elements, e: int, moved_rad: Array, energized: Array) -> float:
    """Return the flow into an element's second terminal. `moved_rad` are the angles less the nominal ones."""
    first, second = np.uint64(elements.nodes[e, 0]), np.uint64(elements.nodes[e, 1])
    flow = elements.driven[e, 1] + elements.blocks[e, 1, 1] * (moved_rad[second] - moved_rad[first])
    return flow * energized[first]


@inlined
def _among_three(elements: _Elements, e: int, moved_rad: Array, energized: Array) -> tuple[float, float, float]:
    """Return the flows into three terminals. A block's rows sum to 0, so angles count against the first one's."""
    blocks, nodes, driven = elements
    second = moved_rad[nodes[e, 1]] - moved_rad[nodes[e, 0]]
    third = moved_rad[nodes[e, 2]] - moved_rad[nodes[e, 0]]
    live = energized[nodes[e, 0]] | energized[nodes[e, 1]] | energized[nodes[e, 2]]
    return (
        (driven[e, 0] + blocks[e, 0, 1] * second + blocks[e, 0, 2] * third) * live,
        (driven[e, 1] + blocks[e, 1, 1] * second + blocks[e, 1, 2] * third) * live,
        (driven[e, 2] + blocks[e, 2, 1] * second + blocks[e, 2, 2] * third) * live,
    )


@kernel
def _carried(elements: _Elements, moved_rad: Array, energized: Array) -> Array:
    """Return the flow into each terminal, by case. `energized` is by case too, unless one row stands for all."""
    flows = np.empty((len(moved_rad), elements.nodes.shape[0], elements.nodes.shape[1]))
    for case in range(len(moved_rad)):
        angles, live = moved_rad[case], energized[min(case, len(energized) - 1)]
        for e in range(flows.shape[1]):
            if flows.shape[2] == 2:
                flows[case, e, 1] = _between_two(elements, e, angles, live)
                flows[case, e, 0] = -flows[case, e, 1]
            else:
                flows[case, e, 0], flows[case, e, 1], flows[case, e, 2] = _among_three(elements, e, angles, live)
    return flows


@kernel
def _loading(elements: _Elements, percent_per_pu: Array, moved_rad: Array, energized: Array) -> Array:
    """Return each element's loading by its worst terminal, by case. NaN stands for no rating."""
    loading = np.empty((len(moved_rad), len(percent_per_pu)))
    for case in range(len(moved_rad)):
        angles, live = moved_rad[case], energized[min(case, len(energized) - 1)]
        if percent_per_pu.shape[1] == 1:
            for e in range(len(percent_per_pu)):
                loading[case, e] = abs(_between_two(elements, e, angles, live)) * percent_per_pu[e, 0]
            continue
        for e in range(len(percent_per_pu)):
            flows, loading[case, e] = _among_three(elements, e, angles, live), np.nan
            for terminal in range(3):
                loading[case, e] = np.fmax(loading[case, e], abs(flows[terminal]) * percent_per_pu[e, terminal])
    return loading


class DcSystem:
    """This is B·θ = P, factored once for a grid and its slacks' angles. Each `solve` is then two substitutions."""

    def __init__(self, grid: BalancedGrid, couplings: Couplings, va_set_rad: Array) -> None:
        self._grid, self._couplings, self._free = grid, couplings, grid.unknowns != SLACK
        self._factor = factorize_free(grid.topology.pattern, couplings.matrix(grid), self._free)
        self._nominal = nominal_angles(grid, va_set_rad)
        across = angles_across(grid, self._nominal)
        live = {name: angles * grid.energized[grid.topology.nodes[name]] for name, angles in across.items()}
        self._driven = couplings.flows(live)  # by the phase shifters
        self._shifted = outflow(grid, self._driven)

    def solve(self, p_pu: Array) -> Array:
        """Return the angles in radians, from the net injections."""
        return self._nominal + self._factor.solve((p_pu - self._shifted) * self._free)

    def _elements(self, name: str, rows: Array | slice) -> _Elements:
        nodes = self._grid.topology.nodes[name]
        return _Elements(self._couplings.blocks[name][rows], nodes[rows], self._driven[name][rows])

    def flows_into(self, name: str, rows: Array | slice, va_rad: Array, energized: Array) -> Array:
        """Return the power into each terminal of some rows, in per unit. All arrays have a first axis of cases."""
        return _carried(self._elements(name, rows), va_rad - self._nominal, energized)

    def loading(self, name: str, percent_per_pu: Array, va_rad: Array, energized: Array) -> Array:
        """Return the loading of a whole table, by case."""
        if percent_per_pu.shape[1] == 2:  # both ends carry the same
            percent_per_pu = np.fmax(percent_per_pu[:, :1], percent_per_pu[:, 1:])
        return _loading(self._elements(name, slice(None)), percent_per_pu, va_rad - self._nominal, energized)

    def flows(self, va_rad: Array) -> dict[str, Array]:
        """Return, by table, the power into each terminal in per unit."""
        angles, energized = va_rad[None], self._grid.energized[None]
        return {name: self.flows_into(name, slice(None), angles, energized)[0] for name in self._couplings.blocks}
