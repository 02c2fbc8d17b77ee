"""The elements as 3×3 phase admittances, and which phases of each node they supply."""

from collections.abc import Mapping

import numpy as np

from gridsolve.solver.elements.common import in_phases, in_service
from gridsolve.solver.elements.injections import power_mva_abc, shunt_admittance
from gridsolve.solver.elements.line_admittance import closed_conductors, line_admittance, pi_matrices
from gridsolve.solver.elements.line_conductors import conductors, is_broken, is_by_conductor
from gridsolve.solver.elements.single_phase import UNITS, single_phase_admittance
from gridsolve.solver.elements.star import Sequence
from gridsolve.solver.grid.balanced import balanced_grid
from gridsolve.solver.grid.earthing import earthing
from gridsolve.solver.grid.topology import anywhere_in, components, flow_ports, stars
from gridsolve.solver.linalg.block_lu_3x3 import by_columns
from gridsolve.solver.model.network import Network, per_grid
from gridsolve.solver.model.table import Array
from gridsolve.solver.model.tables.transformers1p import winding_ends

# By leg and phase: 1 where a delta's leg starts, −1 where it ends.
DELTA = np.eye(3) - np.roll(np.eye(3), 1, axis=1)


def conductors_of(nodes: Array) -> Array:
    """Conductors are numbered by node, then phase."""
    return 3 * nodes[..., None] + np.arange(3)


def sequence_blocks(by_sequence: list[Array]) -> Array:
    return in_phases(np.stack(by_sequence, axis=-1))


@per_grid
def phase_blocks(network: Network) -> dict[str, Array]:
    """By table: y[element, terminal, terminal, phase, phase]."""
    grid, lines = balanced_grid(network), network["lines"]
    sequences = (earthing(network).ports, grid.ports, flow_ports(network, Sequence.NEGATIVE))
    blocks = {
        name: single_phase_admittance(network[name], port.y)
        if name == UNITS
        else sequence_blocks([ports[name].y for ports in sequences])
        for name, port in grid.ports.items()
    }
    uneven = is_by_conductor(lines) | is_broken(lines)
    uneven[grid.topology.joined.get("lines", [])] = False
    if uneven.any():
        circuits = [stars(network, each)["lines"] for each in Sequence]
        rows = uneven.nonzero()[0]
        pi = pi_matrices(network, circuits, rows, 3)
        blocks["lines"][rows] = line_admittance(network, pi, circuits[1].turns[rows].real, rows)
    return {name: by_columns(block) for name, block in blocks.items()}


@per_grid
def shunt_blocks(network: Network) -> Array:
    """y[shunt, phase, phase]."""
    shunts = network["shunts"]
    blocks = sequence_blocks([shunt_admittance(network, sequence) for sequence in Sequence])
    if (uneven := shunts.given("p_mw_abc", "q_mvar_abc")).any():
        y = 3 * power_mva_abc(network, "shunts").conj() * shunts["step"][:, None] / network.base_mva
        legs = np.where((shunts["connection"] == "delta")[:, None, None], DELTA / np.sqrt(3), np.eye(3))
        blocks[uneven] = np.einsum("el,ela,elb->eab", y, legs, legs)[uneven]
    return blocks * in_service(network, "shunts")[:, None, None]


@per_grid
def closed_by_phase(network: Network) -> dict[str, Array]:
    """For the tables whose conductors run straight through, by element, end and phase: connected to the bus."""
    grid, circuits = balanced_grid(network), stars(network, Sequence.POSITIVE)
    ends: dict[str, Array] = {name: circuits[name].closed for name in ("lines", "branches") if name in circuits}
    ends |= {"sources": grid.ports["sources"].linked} if "sources" in grid.ports else {}
    closed = {name: np.repeat(each[:, :, None], 3, axis=2) for name, each in ends.items()}
    return closed | ({"lines": closed_conductors(network, 3)} if "lines" in closed else {})


def straight_links(network: Network, closed: Mapping[str, Array]) -> Array:
    """The pairs of conductors that these elements connect."""
    nodes = balanced_grid(network).topology.nodes
    pairs = (conductors_of(nodes[name]).swapaxes(1, 2)[ends.all(axis=1)] for name, ends in closed.items())
    return np.concatenate([np.empty((0, 2), dtype=int), *pairs])


def _reached(network: Network, closed: Mapping[str, Array]) -> Array:
    """By node and phase, over the `closed` conductors and whatever a transformer couples."""
    grid, edges = balanced_grid(network), [straight_links(network, closed)]
    for name in (name for name in ("transformers", "transformers3w") if name in grid.ports):
        size, at = abs(phase_blocks(network)[name]), conductors_of(grid.topology.nodes[name])
        element, i, j, a, b = (size > 1e-9 * size.max(axis=(1, 2, 3, 4), keepdims=True)).nonzero()
        edges.append(np.stack([at[element, i, a], at[element, j, b]], axis=1))
    labels = components(3 * grid.topology.size, *np.concatenate(edges).T)
    reached = anywhere_in(labels, conductors_of(grid.slack_nodes))
    if UNITS in grid.ports:  # a core is live once any of its windings is supplied at both ends
        at, linked = conductors_of(grid.topology.nodes[UNITS]), grid.ports[UNITS].linked
        touched = (winding_ends(network[UNITS]) != 0) & linked[:, :, None]
        while True:
            live = ((reached[at] | ~touched).all(axis=2) & linked).any(axis=1)
            if reached[fed := at[touched & live[:, None, None]]].all():
                break
            reached |= anywhere_in(labels, fed)
    return reached.reshape(-1, 3)


@per_grid
def supplied_phases(network: Network) -> tuple[Array, Array]:
    """By node and phase: whether it exists at a node that is energized, and whether no open conductor cuts it off."""
    grid, lines, closed = balanced_grid(network), network["lines"], closed_by_phase(network)
    energized = np.repeat(grid.energized[:, None], 3, axis=1)
    if not is_broken(lines).any() and UNITS not in grid.ports:
        return energized, energized
    fed, (present, opened) = _reached(network, closed) & energized, conductors(lines)
    if not opened.any():
        return fed, fed
    mended = stars(network, Sequence.POSITIVE)["lines"].closed[:, :, None] & present[:, None, :3]
    return _reached(network, closed | {"lines": mended}) & energized, fed


@per_grid
def energized_nodes(network: Network) -> Array:
    """Those that have a phase. A single-phase transformer on one that is absent supplies nothing."""
    return supplied_phases(network)[0].sum(axis=1) > 0
