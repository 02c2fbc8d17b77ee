"""One sequence network as each fault sees it, all from one factorization.

A site that hangs on two nodes with the weights w, and adds ΔY between them, needs only their 2×2 part of Z:
its voltage is wᵀ·(1 + Z·ΔY)⁻¹ times the voltages that the unchanged network would have there.
"""

from collections.abc import Iterator
from dataclasses import fields
from functools import cached_property

import numpy as np

from gridsolve.solver.calculations.short_circuit.sites import Coupling
from gridsolve.solver.grid.sequence import SequenceNetwork
from gridsolve.solver.linalg.pattern import summed
from gridsolve.solver.model.table import Array

# How many transfer impedances are kept at a time; few enough to stay in the processor's cache.
_BLOCK_ENTRIES = 40_000
_UNCOUPLED = Coupling(np.empty(0, int), np.empty((0, 2), int), np.empty((0, 2)), np.empty(0), np.empty((0, 2, 2)))


def _inverted(matrices: Array) -> Array:
    (a, b), (c, d) = matrices.transpose(1, 2, 0)
    return (np.array([[d, -b], [-c, a]]) / (a * d - b * c)).transpose(2, 0, 1)


class SiteImpedances:
    """The Thevenin and transfer impedances of some sites. One that no coupling names is simply its node."""

    def __init__(self, network: SequenceNetwork, node: Array, couplings: list[Coupling]) -> None:
        self.network = network
        self.node = node
        columns = ([getattr(each, field.name) for each in (_UNCOUPLED, *couplings)] for field in fields(Coupling))
        self.coupling = Coupling(*map(np.concatenate, columns))

    @cached_property
    def _z_pairs(self) -> Array:
        nodes = self.coupling.nodes
        return self.network.near_impedances[self.network.layout.pattern.slots(nodes[:, :, None], nodes[:, None, :])]

    @cached_property
    def _feedback(self) -> Array:
        """The matrix (1 + Z·ΔY)⁻¹ of each coupled site."""
        return _inverted(np.eye(2) + np.einsum("sij,sjk->sik", self._z_pairs, self.coupling.change))

    @cached_property
    def weights(self) -> Array:
        """The coupled sites' weights for the voltages of the unchanged network."""
        if not self.coupling.change.any():
            return self.coupling.weights
        return np.einsum("si,sij->sj", self.coupling.weights, self._feedback)

    @cached_property
    def impedance(self) -> Array:
        """The Thevenin impedance at each site; NaN where there is none."""
        z = self.network.own_impedance[self.node]
        coupling = self.coupling
        if len(coupling.rows):
            found = coupling.z_series + np.einsum("si,sij,sj->s", self.weights, self._z_pairs, coupling.weights)
            z[coupling.rows] = np.where(np.isnan(z[coupling.rows]), np.nan, found)
        return z

    def at_sites(self, v: Array, weights: Array | None = None) -> Array:
        """Return the sites' voltages from the nodes', which lie on the last axis."""
        found = v.take(self.node, axis=-1)
        nodes = self.coupling.nodes
        if len(nodes):
            weights = self.coupling.weights if weights is None else weights
            found[..., self.coupling.rows] = weights[:, 0] * v[..., nodes[:, 0]] + weights[:, 1] * v[..., nodes[:, 1]]
        return found

    def _by_node(self, site: int, weights: Array) -> Array:
        """Return the site's weights by node, or 1 at its node if it has none."""
        if len(place := (self.coupling.rows == site).nonzero()[0]):
            return summed(self.coupling.nodes[place[0]], weights[place[0]], self.network.layout.size)
        return np.eye(1, self.network.layout.size, self.node[site])[0]

    def row(self, site: int) -> Array:
        """Return the site's voltage from 1 p.u. injected at each node."""
        return self.network.sensitivity(self._by_node(site, self.weights))

    def transfers(self, nodes: Array) -> Iterator[tuple[slice, slice, Array]]:
        """Yield Z[node, site] in blocks, by a substitution for each of these nodes or each site, whichever are fewer.

        The nodes must be in rising order.
        """
        count = len(self.node)
        size = self.network.layout.size
        if count < len(np.unique(nodes)):
            block_length = max(1, _BLOCK_ENTRIES // len(nodes))
            for start in range(0, count, block_length):
                rows = [self.row(site)[nodes] for site in range(start, min(start + block_length, count))]
                yield slice(None), slice(start, start + block_length), np.array(rows).T
            return
        block_length = max(1, _BLOCK_ENTRIES // size)
        for start in range(0, len(nodes), block_length):
            distinct, place = np.unique(nodes[start : start + block_length], return_inverse=True)
            z = self.at_sites(np.array([self.network.column(node) for node in distinct.tolist()]), self.weights)
            yield slice(start, start + block_length), slice(None), z if len(distinct) == len(place) else z[place]

    def response(self, site: int, currents: Array) -> Array:
        """Return the voltages from currents into the nodes, with the site's change of the network."""
        v = self.network.response(currents)
        for place in (self.coupling.rows == site).nonzero()[0].tolist():
            nodes = self.coupling.nodes[place]
            change = self.coupling.change[place]
            if change.any():
                v -= self.network.response(summed(nodes, change @ self._feedback[place] @ v[nodes], len(v)))
        return v

    def column(self, site: int) -> Array:
        """Return the voltages from 1 p.u. injected at the site."""
        return self.response(site, self._by_node(site, self.coupling.weights))
