"""The elements between nodes as 3×3 phase admittances, and which phases of each node they supply."""

import numpy as np

from solver.elements.common import in_phases
from solver.elements.line import conductors, is_broken, is_by_phase, line_phase_admittance
from solver.elements.star import Sequence
from solver.grid.balanced import balanced_grid
from solver.grid.earthing import earthing
from solver.grid.topology import anywhere_in, components, flow_ports, stars
from solver.model.network import Network, per_grid
from solver.model.table import Array


@per_grid
def phase_blocks(network: Network) -> dict[str, Array]:
    """By table: y[element, terminal, terminal, phase, phase]."""
    positive = balanced_grid(network).ports
    sequences = (earthing(network).ports, positive, flow_ports(network, Sequence.NEGATIVE))
    blocks = {name: in_phases(np.stack([ports[name].y for ports in sequences], axis=-1)) for name in positive}
    lines = network["lines"]
    uneven = is_by_phase(lines) | is_broken(lines)
    uneven[balanced_grid(network).topology.joined.get("lines", [])] = False
    if uneven.any():
        blocks["lines"][uneven] = line_phase_admittance(
            network, [stars(network, each)["lines"] for each in Sequence], uneven.nonzero()[0]
        )
    return blocks


def _reached(network: Network, conducting: Array) -> Array:
    """By node and phase, over the lines' `conducting` phases and whatever a transformer couples."""
    grid, edges = balanced_grid(network), []
    for name, block in phase_blocks(network).items():
        coupled: Array = abs(block) > 1e-9 * abs(block).max(axis=(1, 2, 3, 4), keepdims=True)
        if not name.startswith("transformers"):
            along = grid.ports[name].linked[:, :1] & (conducting if name == "lines" else np.ones(3, bool))
            coupled[:] = along[:, None, None, :, None] & np.eye(3, dtype=bool)
        element, i, j, a, b = coupled.nonzero()
        edges.append([3 * grid.topology.nodes[name][element, i] + a, 3 * grid.topology.nodes[name][element, j] + b])
    labels = components(3 * grid.topology.size, *np.concatenate(edges, axis=1))
    return anywhere_in(labels, (3 * grid.slack_nodes[:, None] + np.arange(3)).ravel()).reshape(-1, 3)


@per_grid
def supplied_phases(network: Network) -> tuple[Array, Array]:
    """By node and phase: whether it exists at a node that is energized, and whether no open conductor cuts it off."""
    energized = np.repeat(balanced_grid(network).energized[:, None], 3, axis=1)
    if not is_broken(network["lines"]).any():
        return energized, energized
    present, opened = conductors(network["lines"])
    exists = _reached(network, present) & energized
    return exists, _reached(network, present & ~opened) & energized if opened.any() else exists


def loose_ends(network: Network) -> Array:
    """By node and phase: where a conductor is open or absent, so that nothing may fix the potential."""
    grid, (present, opened) = balanced_grid(network), conductors(network["lines"])
    loose = ~supplied_phases(network)[0] & grid.energized[:, None]
    line, phase = (~present | opened).nonzero()
    if len(line):
        loose[grid.topology.nodes["lines"][line], phase[:, None]] = True
    return loose
