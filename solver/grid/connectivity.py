"""Which buses are one node, and which lie in one island.

The readers and writers of other tools' files ask here too, so that they join buses exactly as a flow does.
"""

from collections.abc import Iterable

import numpy as np

from gridsolve.solver.elements.common import closed_ends, terminal_buses
from gridsolve.solver.elements.star import Sequence
from gridsolve.solver.grid.topology import components, stars, terminal_pairs
from gridsolve.solver.model.format import SIDES
from gridsolve.solver.model.network import Network
from gridsolve.solver.model.table import Array


def bus_nodes(network: Network) -> Array:
    """Return a label for each bus. Buses share it if closed switches or branches without impedance join them."""
    with np.errstate(all="ignore"):
        circuits = stars(network, Sequence.POSITIVE)
    joins = (terminal_buses(network, name)[star.joined] for name, star in circuits.items() if star.joined.any())
    return _labels(network, joins)


def bus_islands(network: Network) -> Array:
    """Return a label for each bus. Buses share it if closed AC elements in service connect them."""
    links = []
    for name in SIDES.keys() & network.sizes.keys():
        buses = terminal_buses(network, name)
        closed = closed_ends(network, name)
        for pair in terminal_pairs(buses.shape[1]):
            links.append(buses[:, pair][closed[:, pair].all(axis=1)])
    return _labels(network, links)


def _labels(network: Network, bus_pairs: Iterable[Array]) -> Array:
    pairs = np.concatenate([np.empty((0, 2), dtype=np.int64), *bus_pairs])
    return components(len(network["buses"]), pairs[:, 0], pairs[:, 1])
