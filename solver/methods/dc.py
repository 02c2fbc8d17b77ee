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
    """The angle of each node's slack, turned by the vector groups on the way."""
    return np.where(grid.energized, va_set_rad[grid.origin] + np.angle(grid.turning), 0)


class _Elements(NamedTuple):
    """The rows of one table in a DC flow."""

    blocks: Array
    nodes: Array
    driven: Array  # by terminal: the flow at the nominal angles, which phase shifters drive
    nominal_rad: Array  # by node; angles count from these, so that rounding stays small


@inlined
def _flows_of(elements: _Elements, e: int, va_rad: Array, energized: Array) -> tuple[float, float, float]:
    """A block's rows sum to 0, so angles count against the first terminal's, which then takes what the others leave."""
    blocks, nodes, driven, nominal = elements
    first = va_rad[nodes[e, 0]] - nominal[nodes[e, 0]]
    second = va_rad[nodes[e, 1]] - nominal[nodes[e, 1]] - first
    live = energized[nodes[e, 0]] | energized[nodes[e, 1]]
    if nodes.shape[1] == 2:
        into_second = (driven[e, 1] + blocks[e, 1, 1] * second) * live
        return -into_second, into_second, 0.0
    third = va_rad[nodes[e, 2]] - nominal[nodes[e, 2]] - first
    live |= energized[nodes[e, 2]]
    return (
        (driven[e, 0] + blocks[e, 0, 1] * second + blocks[e, 0, 2] * third) * live,
        (driven[e, 1] + blocks[e, 1, 1] * second + blocks[e, 1, 2] * third) * live,
        (driven[e, 2] + blocks[e, 2, 1] * second + blocks[e, 2, 2] * third) * live,
    )


@kernel
def _carried(elements: _Elements, va_rad: Array, energized: Array) -> Array:
    """The angles are by case. So is `energized`, unless one row stands for all."""
    flows = np.empty((len(va_rad), elements.nodes.shape[0], elements.nodes.shape[1]))
    for case in range(len(va_rad)):
        angles, live = va_rad[case], energized[min(case, len(energized) - 1)]
        for e in range(flows.shape[1]):
            flows[case, e, 0], flows[case, e, 1], third = _flows_of(elements, e, angles, live)
            if flows.shape[2] == 3:
                flows[case, e, 2] = third
    return flows


@kernel
def _loading(elements: _Elements, percent_per_pu: Array, va_rad: Array, energized: Array) -> Array:
    """The worst terminal of `_carried`, without room for every terminal of every case. NaN stands for no rating."""
    loading = np.empty((len(va_rad), len(percent_per_pu)))
    for case in range(len(va_rad)):
        angles, live = va_rad[case], energized[min(case, len(energized) - 1)]
        for e in range(len(percent_per_pu)):
            first, second, third = _flows_of(elements, e, angles, live)
            worst = np.fmax(abs(first) * percent_per_pu[e, 0], abs(second) * percent_per_pu[e, 1])
            if percent_per_pu.shape[1] == 3:
                worst = np.fmax(worst, abs(third) * percent_per_pu[e, 2])
            loading[case, e] = worst
    return loading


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

    def _elements(self, name: str, rows: Array | slice) -> _Elements:
        nodes = self._grid.topology.nodes[name]
        return _Elements(self._couplings.blocks[name][rows], nodes[rows], self._driven[name][rows], self._nominal)

    def flows_into(self, name: str, rows: Array | slice, va_rad: Array, energized: Array) -> Array:
        """The power into each terminal of some rows, in per unit. All three arrays have a first axis of cases."""
        return _carried(self._elements(name, rows), va_rad, energized)

    def loading(self, name: str, percent_per_pu: Array, va_rad: Array, energized: Array) -> Array:
        """The loading of a whole table, by case."""
        return _loading(self._elements(name, slice(None)), percent_per_pu, va_rad, energized)

    def flows(self, va_rad: Array) -> dict[str, Array]:
        """By table: the power into each terminal, in per unit."""
        angles, energized = va_rad[None], self._grid.energized[None]
        return {name: self.flows_into(name, slice(None), angles, energized)[0] for name in self._couplings.blocks}
