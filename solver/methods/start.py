"""The voltages from which an iteration starts."""

import numpy as np

from gridsolve.solver.grid.balanced import BalancedGrid
from gridsolve.solver.grid.linearized import Couplings, outflow
from gridsolve.solver.grid.roles import SLACK
from gridsolve.solver.grid.set_points import SetPoints
from gridsolve.solver.linalg.factor import factorize_free
from gridsolve.solver.linalg.pattern import summed
from gridsolve.solver.methods.dc import DcSystem, nominal_angles
from gridsolve.solver.model.table import Array


def with_set_points(grid: BalancedGrid, set_points: SetPoints, vm_pu: Array | float, va_rad: Array) -> Array:
    """Return these voltages where they are unknown, the set points elsewhere, and 0 where no source reaches."""
    vm_pu = np.where(np.isnan(set_points.vm_pu), vm_pu, set_points.vm_pu) * grid.energized
    va_rad = np.where(grid.node_type == SLACK, set_points.va_rad, va_rad)
    v = np.empty(len(vm_pu), dtype=complex)
    v.real, v.imag = vm_pu * np.cos(va_rad), vm_pu * np.sin(va_rad)
    return v


def adapted_start(grid: BalancedGrid, set_points: SetPoints, v: Array) -> Array:
    """Return an earlier solution with the present set points, turned along with its slacks."""
    slacks, turn = grid.slack_nodes, np.zeros(len(v), dtype=complex)
    turn[slacks] = np.exp(1j * set_points.va_rad[slacks]) * abs(v[slacks]) / v[slacks]
    v = v * turn[grid.origin]
    holding = (grid.energized & ~np.isnan(set_points.vm_pu)).nonzero()[0]
    v[holding] *= set_points.vm_pu[holding] / abs(v[holding])
    return v


def flat_start(grid: BalancedGrid, set_points: SetPoints) -> Array:
    """Return 1 p.u. everywhere, at the slack's angle turned by the vector groups."""
    return with_set_points(grid, set_points, 1.0, nominal_angles(grid, set_points.va_rad))


def _no_load_magnitudes(grid: BalancedGrid, couplings: Couplings, set_points: SetPoints) -> Array:
    """Carry the set points through the ratios and even them out between the machines, by a linear flow in ln|V|."""
    free = grid.energized & np.isnan(set_points.vm_pu)
    known = np.where(grid.energized & ~free, np.log(set_points.vm_pu), 0)
    inner = {name: known[grid.topology.nodes[name]] - np.log(abs(port.turns)) for name, port in grid.ports.items()}
    factor = factorize_free(grid.topology.pattern, couplings.matrix(grid), free)
    return np.exp(known + factor.solve(-outflow(grid, couplings.flows(inner)) * free))


def _without_surplus(grid: BalancedGrid, p_pu: Array) -> Array:
    """Spread generation beyond the load over the loads. It is meant for the losses, and must not go to the slack."""
    demand = np.maximum(-p_pu, 0)
    surplus, total = (summed(grid.origin, part, len(p_pu))[grid.origin] for part in (p_pu, demand))
    return p_pu - np.where(total > 0, np.clip(surplus / total, 0, 0.1), 0) * demand


def estimated_start(grid: BalancedGrid, couplings: Couplings, set_points: SetPoints, p_pu: Array) -> Array:
    """Return magnitudes that follow the transformers' ratios, at the angles of a DC flow on |y|."""
    va_rad = DcSystem(grid, couplings, set_points.va_rad).solve(_without_surplus(grid, p_pu))
    return with_set_points(grid, set_points, _no_load_magnitudes(grid, couplings, set_points), va_rad)
