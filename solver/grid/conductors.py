"""The elements as admittances between conductors, and the phases that they supply at each node.

A block is 3×3, or 4×4 in a network with neutrals, where it is in the frame that `neutrals.py` describes.
"""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np

from gridsolve.solver.elements.common import in_phases, in_service
from gridsolve.solver.elements.injections import power_mva_abc, shunt_admittance
from gridsolve.solver.elements.line_admittance import (
    PiMatrices,
    closed_conductors,
    line_admittance,
    pi_matrices,
    widened,
)
from gridsolve.solver.elements.line_conductors import arrivals, conductors, has_neutral, is_broken, is_by_conductor
from gridsolve.solver.elements.single_phase import UNITS, single_phase_admittance
from gridsolve.solver.elements.star import Ports, Sequence
from gridsolve.solver.grid.balanced import balanced_grid
from gridsolve.solver.grid.earthing import earthing
from gridsolve.solver.grid.neutrals import in_neutral_frame, neutrals
from gridsolve.solver.grid.topology import anywhere_in, components, flow_ports, stars, topology
from gridsolve.solver.linalg.conductor_lu import by_columns
from gridsolve.solver.model.network import Network, per_grid
from gridsolve.solver.model.table import Array
from gridsolve.solver.model.tables.transformers1p import winding_ends

# By leg and phase: 1 where a delta's leg starts, −1 where it ends.
DELTA = np.eye(3) - np.roll(np.eye(3), 1, axis=1)
# The tables whose conductors run straight from one bus to the other, over the earth.
OVER_EARTH = ("lines", "branches")


class SuppliedPhases(NamedTuple):
    """The phases of each node, by node and phase. A node that is not energized has none."""

    exists: Array
    fed: Array  # it exists, and no open conductor cuts it off


def conductors_of(nodes: Array, width: int = 3) -> Array:
    """Number the conductors of these nodes, by node and then conductor."""
    return width * nodes[..., None] + np.arange(width)


def sequence_blocks(by_sequence: list[Array]) -> Array:
    """Return the 3×3 matrices of symmetrical elements from their zero, positive and negative sequence."""
    return in_phases(np.stack(by_sequence, axis=-1))


def line_pi_matrices(network: Network, rows: Array) -> PiMatrices:
    circuits = [stars(network, sequence)["lines"] for sequence in Sequence]
    return pi_matrices(network, circuits, rows, neutrals(network).width)


def element_blocks(network: Network, name: str, by_sequence: list[Array], width: int) -> Array:
    """Return y[element, terminal, terminal, conductor, conductor] from a table's `Ports.y` in each sequence."""
    if name == UNITS:
        return widened(single_phase_admittance(network[name], by_sequence[Sequence.POSITIVE]), width)
    blocks = widened(sequence_blocks(by_sequence), width)
    return in_neutral_frame(blocks) if width == 4 and name in OVER_EARTH else blocks


def _in_order_of_to_bus(y: Array, arrives_at: Array) -> Array:
    """Reorder the to ends of lines' blocks, from the lines' own conductors to those of the bus that they arrive at."""
    same = np.eye(arrives_at.shape[1])
    renaming = np.stack([np.broadcast_to(same, y[:, 0, 0].shape), same[arrives_at]], axis=1)
    return np.einsum("eiac,eijab,ejbd->eijcd", renaming, y, renaming)


def conductor_blocks(
    network: Network, ports: list[dict[str, Ports]], line_matrices: Callable[[Network, Array], PiMatrices]
) -> dict[str, Array]:
    """Return each table's `element_blocks`. `ports` are by sequence; lines that they cannot describe take matrices."""
    width = neutrals(network).width
    blocks = {name: element_blocks(network, name, [each[name].y for each in ports], width) for name in ports[0]}
    lines = network["lines"]
    uneven = is_by_conductor(lines) | is_broken(lines) | has_neutral(lines)
    uneven[topology(network).joined.get("lines", [])] = False
    if uneven.any():
        rows = uneven.nonzero()[0]
        turns = ports[Sequence.POSITIVE]["lines"].turns[rows].real
        y = line_admittance(network, line_matrices(network, rows), turns, rows)
        if lines.present("to_phases"):
            y = _in_order_of_to_bus(y, arrivals(lines)[rows, :width])
        blocks["lines"][rows] = in_neutral_frame(y) if width == 4 else y
    return {name: by_columns(block) for name, block in blocks.items()}


@per_grid
def phase_blocks(network: Network) -> dict[str, Array]:
    """Return the `conductor_blocks` of the unbalanced flow."""
    zero, positive = earthing(network).ports, balanced_grid(network).ports
    return conductor_blocks(network, [zero, positive, flow_ports(network, Sequence.NEGATIVE)], line_pi_matrices)


@per_grid
def shunt_blocks(network: Network) -> Array:
    """Return y[shunt, phase, phase], for the voltages to the neutral."""
    shunts = network["shunts"]
    blocks = sequence_blocks([shunt_admittance(network, sequence) for sequence in Sequence])
    uneven = shunts.given("p_mw_abc", "q_mvar_abc")
    if uneven.any():
        y = 3 * power_mva_abc(network, "shunts").conj() * shunts["step"][:, None] / network.base_mva
        legs = np.where((shunts["connection"] == "delta")[:, None, None], DELTA / np.sqrt(3), np.eye(3))
        blocks[uneven] = np.einsum("el,ela,elb->eab", y, legs, legs)[uneven]
    return blocks * in_service(network, "shunts")[:, None, None]


@per_grid
def closed_by_phase(network: Network) -> dict[str, Array]:
    """Mark, by element, end and phase, what is connected to the bus in the tables whose phases run straight through."""
    grid = balanced_grid(network)
    closed = {}
    if "lines" in grid.ports:
        closed["lines"] = closed_conductors(network, 3)
    if "branches" in grid.ports:
        closed["branches"] = np.repeat(stars(network, Sequence.POSITIVE)["branches"].closed[:, :, None], 3, axis=2)
    if "sources" in grid.ports:
        closed["sources"] = np.repeat(grid.ports["sources"].linked[:, :, None], 3, axis=2)
    return closed


def conductors_at_ends(network: Network, name: str, width: int) -> Array:
    """Number, by element, end and the element's own conductor, the conductor of the node that it connects to."""
    at_ends = conductors_of(topology(network).nodes[name], width)
    if name == "lines" and network[name].present("to_phases"):
        at_ends[:, 1] = np.take_along_axis(at_ends[:, 1], arrivals(network[name])[:, :width], axis=1)
    return at_ends


def straight_links(network: Network, closed: Mapping[str, Array], width: int = 3) -> Array:
    """List the pairs of conductors that these elements connect."""
    pairs = [np.empty((0, 2), dtype=int)]
    for name, ends in closed.items():
        pairs.append(conductors_at_ends(network, name, width).swapaxes(1, 2)[ends.all(axis=1)])
    return np.concatenate(pairs)


def coupled_phases(network: Network, name: str) -> tuple[Array, Array]:
    """List the pairs of phases that three-phase transformers couple, and the row of each pair's transformer."""
    size = abs(phase_blocks(network)[name][..., :3, :3])
    at = conductors_of(topology(network).nodes[name])
    row, i, j, a, b = (size > 1e-9 * size.max(axis=(1, 2, 3, 4), keepdims=True)).nonzero()
    return np.stack([at[row, i, a], at[row, j, b]], axis=1), row


def _reached_phases(network: Network, closed: Mapping[str, Array], roots: Array) -> Array:
    """Mark, by node and phase, what the `roots` reach over the `closed` conductors and through transformers."""
    grid = balanced_grid(network)
    links = [straight_links(network, closed)]
    links += [coupled_phases(network, name)[0] for name in ("transformers", "transformers3w") if name in grid.ports]
    labels = components(3 * grid.topology.size, *np.concatenate(links).T)
    reached = anywhere_in(labels, conductors_of(roots))
    if UNITS in grid.ports:  # a core is live once any of its windings is supplied at both ends
        at = conductors_of(grid.topology.nodes[UNITS])
        linked = grid.ports[UNITS].linked
        touched = (winding_ends(network[UNITS]) != 0) & linked[:, :, None]
        while True:
            live = ((reached[at] | ~touched).all(axis=2) & linked).any(axis=1)
            fed = at[touched & live[:, None, None]]
            if reached[fed].all():
                break
            reached |= anywhere_in(labels, fed)
    return reached.reshape(-1, 3)


def phases_supplied_from(network: Network, roots: Array, energized: Array) -> SuppliedPhases:
    """Trace the phases from the nodes `roots`. `energized` marks the nodes that those reach in any way."""
    lines = network["lines"]
    every = np.repeat(energized[:, None], 3, axis=1)
    if not is_broken(lines).any() and not len(network[UNITS]):
        return SuppliedPhases(every, every)
    closed = closed_by_phase(network)
    fed = _reached_phases(network, closed, roots) & every
    present, opened = conductors(lines)
    if not opened[:, :3].any():
        return SuppliedPhases(fed, fed)
    mended = stars(network, Sequence.POSITIVE)["lines"].closed[:, :, None] & present[:, None, :3]
    return SuppliedPhases(_reached_phases(network, closed | {"lines": mended}, roots) & every, fed)


@per_grid
def supplied_phases(network: Network) -> SuppliedPhases:
    """Trace the phases from the slacks of a flow."""
    grid = balanced_grid(network)
    return phases_supplied_from(network, grid.slack_nodes, grid.energized)


@per_grid
def energized_nodes(network: Network) -> Array:
    """Mark the nodes that have a phase. A single-phase transformer on one that is absent supplies nothing."""
    return np.any(supplied_phases(network).exists, axis=1)
