"""The base power and base voltages that a per-unit conversion uses."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from gridsolve.solver.elements.common import terminal_buses
from gridsolve.solver.elements.star import Ports, Sequence, Star
from gridsolve.solver.errors import Notice
from gridsolve.solver.grid.topology import stars, topology
from gridsolve.solver.linalg.pattern import breadth_first
from gridsolve.solver.model.network import Network
from gridsolve.solver.model.table import Array


@dataclass(frozen=True)
class Bases:
    """The new bases of a network. The solver's own are the network's `base_mva` and the nominal voltages."""

    network: Network
    mva: float
    scale: Array  # by bus: its base voltage over its nominal one
    referred_kv: Array  # by bus: its nominal voltage as seen from the reference bus; NaN on another island

    @property
    def power_scale(self) -> float:
        """A per-unit impedance is multiplied by this for the new base power."""
        return self.mva / self.network.base_mva

    def turns(self, name: str, star: Star) -> Array:
        """Return the turns at each terminal of a table's elements, in per unit of the new base voltages."""
        return star.turns / self.scale[terminal_buses(self.network, name)]


def _rated_ports(network: Network) -> dict[str, Ports]:
    """Return every element as its ratio alone, in service or not. A per-unit branch has the ratio 1 here."""
    ports = {}
    for name, star in stars(network, Sequence.POSITIVE).items():
        # A closed switch makes one node of its buses, and a single-phase unit is refused unless out of service.
        if name in ("switches", "transformers1p"):
            continue
        turns = np.ones(star.turns.shape) if name == "branches" else abs(star.turns)
        every = np.ones(turns.shape, dtype=bool)
        ports[name] = Ports(np.empty(0), turns, every, every)
    return ports


def carried_scale(network: Network, reference_bus: int) -> tuple[Array, Array]:
    """Carry the reference bus's nominal voltage through the rated ratios to every bus.

    Return for each bus that voltage over its own nominal one, and whether it is on the reference bus's island. Each
    other island starts from its first bus.
    """
    layout = topology(network)
    link_count, ratio = layout.connections(_rated_ports(network))
    nodes = layout.bus_node[np.append(reference_bus, np.arange(len(layout.bus_node)))]
    roots = nodes[np.unique(layout.islands(link_count)[nodes], return_index=True)[1]]
    origin, product = breadth_first(layout.pattern, link_count, ratio, roots)
    return product.real[layout.bus_node], origin[layout.bus_node] == nodes[0]


def ratio_loop_warnings(network: Network, scale: Array) -> Iterator[Notice]:
    """Warn of each element that closes a loop in which no choice of bases makes all ratios 1."""
    for name, port in _rated_ports(network).items():
        inner = scale[terminal_buses(network, name)] / port.turns
        off_percent = 100 * abs(inner / inner[:, :1] - 1).max(axis=1)
        for row in (off_percent > 1e-7).nonzero()[0][:10].tolist():
            words = f"it closes a loop whose rated ratios disagree by {off_percent[row]:.3g} %; see ratio_pu."
            yield network[name].notice(row, "", "ratio_loop", words)
