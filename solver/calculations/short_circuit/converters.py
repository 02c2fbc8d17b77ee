"""Converters j add Σ |Z_kj|·I_j to the voltage that drives a fault at k.

A substitution for each converter would make this quadratic. But across a node p that cuts the network,
Z_kj = (Z_kp/Z_pp)·Z_pp·(Z_pj/Z_pp), so all that lies beyond p acts as one converter at p. Only within a meshed block
does each source take a substitution, and the blocks take theirs side by side.
"""

from collections.abc import Iterator

import numpy as np

from gridsolve.solver.calculations.short_circuit.site_impedances import SiteImpedances
from gridsolve.solver.grid.sequence import SequenceNetwork, transposed
from gridsolve.solver.linalg.block_tree import BlockTree
from gridsolve.solver.linalg.pattern import summed
from gridsolve.solver.model.table import Array

# Cutting the network into blocks costs about as much as this many substitutions.
_SUBSTITUTIONS_PER_CUTTING = 16


def converter_voltage(impedances: SiteImpedances, currents: Array) -> Array:
    """Return that sum by site, from the sizes of the converters' currents by node."""
    nodes = currents.nonzero()[0]
    total = np.zeros(len(impedances.node))
    if (substitutions := min(len(nodes), len(total))) > _SUBSTITUTIONS_PER_CUTTING:
        blocks = _Blocks(impedances.network, currents)
        if 2 * blocks.round_count < substitutions:
            return blocks.voltage(impedances)
    for some, sites, z in impedances.transfers(nodes):
        total[sites] += np.einsum("n,ns->s", currents[nodes[some]], abs(z))
    return total


class _Blocks:
    """The network in blocks. In one that hangs on p, Z_kj = Z⁰_kj + h_k·Z_pp·g_j, where Z⁰ is with p earthed."""

    def __init__(self, network: SequenceNetwork, currents: Array) -> None:
        pattern = network.layout.pattern
        y = network.anchored()
        self._tree = tree = BlockTree.of(pattern, network.link_count)
        rows = pattern.rows
        columns = pattern.columns.astype(np.int64)
        z = network.near_impedances
        up = tree.anchor[rows] == columns
        down = tree.anchor[columns] == rows
        own_z = z[pattern.diagonal]
        y_mirrored = transposed(pattern, y)
        # Each anchor takes, as a shunt, the admittance of what hangs on it.
        apart = y * ~(up | down)
        apart[pattern.diagonal] += summed(columns[up], y_mirrored[up] * z[up] / own_z[columns[up]], pattern.size)
        self._factor = network.factorized(apart)
        in_use = network.in_use
        self._h = self._factor.solve(summed(rows[up], -y[up], pattern.size) * in_use)
        g_factor = network.factorized(transposed(pattern, apart))
        g = g_factor.solve(summed(rows[up], -y_mirrored[up], pattern.size) * in_use)
        self._at_anchor = own_z[tree.anchor] * g  # Z_pj
        self._currents = tree.gathered(currents, abs(g))
        sources = self._currents.nonzero()[0]
        self._sources = sources[np.argsort(tree.block[sources], kind="stable")]
        blocks = tree.block[self._sources]
        self._round = np.arange(len(blocks)) - np.searchsorted(blocks, blocks)
        self.round_count = int(self._round.max()) + 1

    def _rounds(self) -> Iterator[tuple[Array, Array]]:
        """Yield Z⁰_kj·I_j by node and Z_pj·I_j by block, for one source j of each block at a time."""
        for number in range(self.round_count):
            sources = self._sources[self._round == number]
            currents, at_anchor = np.zeros((2, len(self._h)), complex)
            currents[sources] = self._currents[sources]
            at_anchor[self._tree.block[sources]] = self._at_anchor[sources] * self._currents[sources]
            yield self._factor.solve(currents), at_anchor

    def voltage(self, impedances: SiteImpedances) -> Array:
        tree = self._tree
        h = self._h
        ends = impedances.coupling.nodes
        # A coupled site lies in the lower of its ends' blocks; the other end may be that block's anchor.
        lower = np.where(tree.anchor[ends[:, 1]] == ends[:, 0], ends[:, 1], ends[:, 0])
        inside = tree.block[ends] == tree.block[lower, None]
        site_h = (impedances.weights * np.where(inside, h[ends], 1)).sum(axis=1)
        own_weights = impedances.weights * inside
        at_nodes = np.zeros(len(h))
        at_sites = np.zeros(len(ends))
        raised = np.zeros(len(h))
        for v, at_anchor in self._rounds():
            at_nodes += abs(v + h * at_anchor[tree.block])
            at_sites += abs((own_weights * v[ends]).sum(axis=1) + site_h * at_anchor[tree.block[lower]])
            raised += abs(at_anchor)
        # From outside a block comes its anchor's sum, less what the block itself has added to that.
        at_nodes = tree.handed_down(at_nodes - abs(h) * raised[tree.block], abs(h))
        total = at_nodes[impedances.node]
        total[impedances.coupling.rows] = at_sites + abs(site_h) * (
            at_nodes[tree.anchor[lower]] - raised[tree.block[lower]]
        )
        return total
