"""Real-valued stand-ins for the admittance matrix: the DC model, B′ and B″, and the one behind a first guess."""

from dataclasses import dataclass, replace

import numpy as np

from gridsolve.solver.elements.common import bus_kv
from gridsolve.solver.elements.star import Sequence, Star
from gridsolve.solver.grid.balanced import BalancedGrid, balanced_grid
from gridsolve.solver.grid.topology import stars
from gridsolve.solver.linalg.pattern import add_at
from gridsolve.solver.model.network import Network, RowsByTable, grid_origin, per_grid
from gridsolve.solver.model.table import Array


@dataclass(frozen=True)
class Couplings:
    """These are the elements of a linear model, such as the DC flow's.

    Each has a real matrix whose rows sum to 0, and carries that matrix times its terminals' angles, less its own phase
    shift.
    """

    blocks: dict[str, Array]

    def matrix(self, grid: BalancedGrid) -> Array:
        return grid.topology.assemble(self.blocks, np.zeros(grid.topology.size))

    def flows(self, at_terminals: dict[str, Array]) -> dict[str, Array]:
        return {name: np.einsum("eij,ej->ei", block, at_terminals[name]) for name, block in self.blocks.items()}

    def without(self, outages: RowsByTable) -> "Couplings":
        """Return the couplings after these rows have gone out of service."""
        blocks = dict(self.blocks)
        for name in outages.keys() & blocks.keys():
            blocks[name] = blocks[name].copy()
            blocks[name][outages[name]] = 0
        return Couplings(blocks)


def outflow(grid: BalancedGrid, flows: dict[str, Array]) -> Array:
    """Add up what leaves each node through the elements."""
    total = np.zeros(grid.topology.size)
    for name, flow in flows.items():
        add_at(total, grid.topology.nodes[name], flow)
    return total


def angles_across(grid: BalancedGrid, va_rad: Array) -> dict[str, Array]:
    """Return each terminal's angle against the element's first, less the element's own shift, within ±180°."""
    inner = {name: va_rad[grid.topology.nodes[name]] - np.angle(port.turns) for name, port in grid.ports.items()}
    return {name: (angle - angle[:, :1] + np.pi) % (2 * np.pi) - np.pi for name, angle in inner.items()}


def _reactance_blocks(star: Star, scale: Array | float) -> Array:
    reactances = replace(star.without_shunts(), z=star.z.imag * scale + 0j, turns=np.ones_like(star.turns))
    return reactances.ports().y.real.copy()


def _with_sources(grid: BalancedGrid, blocks: dict[str, Array]) -> Couplings:
    if "sources" in grid.ports:
        x = (1 / grid.ports["sources"].y).imag
        blocks["sources"] = np.where(x == 0, 0, 1 / x)
    return Couplings(blocks)


@per_grid
def dc_couplings(network: Network) -> Couplings:
    """Return the susceptances of the DC flow: b = 1/(x·ratio), as in MATPOWER.

    The arms of a three-winding transformer count as three transformers around a bus at the HV level.
    """
    if origin := grid_origin(network):
        return dc_couplings(origin.before).without(origin.outages)
    blocks = {}
    for name, star in stars(network, Sequence.POSITIVE).items():
        scale = abs(star.turns).prod(axis=1, keepdims=True)
        if name == "transformers3w":
            scale = abs(star.turns) * (network[name]["vn_hv_kv"] / bus_kv(network, name, "hv_bus"))[:, None]
        blocks[name] = _reactance_blocks(star, scale)
    return _with_sources(balanced_grid(network), blocks)


def _from_weights(weights: Array) -> Array:
    every = np.arange(weights.shape[1])
    blocks = -weights
    blocks[:, every, every] -= blocks.sum(axis=2)
    return blocks


@per_grid
def admittance_couplings(network: Network) -> Couplings:
    """Return couplings by |y| for a first guess. Their matrix is definite whatever the data."""
    return Couplings({name: _from_weights(abs(port.y)) for name, port in balanced_grid(network).ports.items()})


@per_grid
def b_prime(network: Network) -> Array:
    """Return B′ of the fast decoupled method.

    It has 1/x, without ratios, shifts or shunts, and |y| for an element without reactance.
    """
    grid, sizes = balanced_grid(network), admittance_couplings(network).blocks
    circuits = stars(network, Sequence.POSITIVE)
    blocks = _with_sources(grid, {name: _reactance_blocks(star, 1) for name, star in circuits.items()}).blocks
    filled = {
        name: np.where(block.any(axis=(1, 2), keepdims=True), block, sizes[name]) for name, block in blocks.items()
    }
    return Couplings(filled).matrix(grid)


@per_grid
def b_double_prime(network: Network) -> Array:
    """Return B″ of the fast decoupled method, which is −Im Y with the phase shifts taken out."""
    grid, corrections = balanced_grid(network), {}
    for name, port in grid.ports.items():
        turn = port.turns / abs(port.turns)
        corrections[name] = port.y * (turn.conj()[:, :, None] * turn[:, None, :] - 1)
    return -(grid.y + grid.topology.assemble(corrections, np.zeros(grid.topology.size, complex))).imag
