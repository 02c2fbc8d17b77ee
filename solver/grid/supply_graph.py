"""Which phases keep their supply after an outage, traced quickly enough to be done for each of thousands.

It follows the same rule as `conductors.supplied_phases`, on a graph that is prepared once.
"""

from typing import NamedTuple

import numpy as np

from gridsolve.solver.elements.single_phase import UNITS
from gridsolve.solver.grid.balanced import balanced_grid
from gridsolve.solver.grid.conductors import closed_by_phase, conductors_at_ends, conductors_of, coupled_phases
from gridsolve.solver.linalg.fronts import Lists
from gridsolve.solver.linalg.jit import kernel
from gridsolve.solver.model.network import Network
from gridsolve.solver.model.table import Array
from gridsolve.solver.model.tables.transformers1p import winding_ends


class SupplyGraph(NamedTuple):
    """The links along which a phase is supplied. Phases are numbered 3·node + phase, and elements table after table."""

    roots: Array
    links: Lists  # by phase: the links that start there
    target: Array  # by link: the phase that it supplies
    partner: Array  # by link: a phase that must be supplied too, as the other end of a winding must
    element: Array  # by link


def first_elements(network: Network) -> dict[str, int]:
    """Return the number of each table's first element, and under "" the count of all."""
    ports = balanced_grid(network).ports
    starts = np.cumsum([0, *(len(port.y) for port in ports.values())]).tolist()
    return dict(zip([*ports, ""], starts, strict=True))


def _unit_links(network: Network) -> tuple[Array, Array, Array, Array]:
    """Return start, target, partner and row of the links from each end of a winding to all ends of its unit."""
    grid = balanced_grid(network)
    at = conductors_of(grid.topology.nodes[UNITS])
    touched = (winding_ends(network[UNITS]) != 0) & grid.ports[UNITS].linked[:, :, None]
    row, winding, phase, other_winding, other_phase = (touched[..., None, None] & touched[:, None, None]).nonzero()
    start = at[row, winding, phase]
    is_between_phases = touched.sum(axis=2)[row, winding] == 2
    partner = np.where(is_between_phases, (at * touched).sum(axis=2)[row, winding] - start, start)
    return start, at[row, other_winding, other_phase], partner, row


def supply_graph(network: Network) -> SupplyGraph:
    grid = balanced_grid(network)
    first = first_elements(network)
    parts = [(np.empty(0, dtype=int),) * 4]
    for name, closed in closed_by_phase(network).items():
        row, phase = np.nonzero(np.all(closed, axis=1))
        one, other = conductors_at_ends(network, name, 3)[row, :, phase].T
        parts += [(one, other, one, first[name] + row), (other, one, other, first[name] + row)]
    for name in grid.ports.keys() & {"transformers", "transformers3w"}:
        pairs, row = coupled_phases(network, name)
        parts.append((pairs[:, 0], pairs[:, 1], pairs[:, 0], first[name] + row))
    if UNITS in grid.ports:
        start, target, partner, row = _unit_links(network)
        parts.append((start, target, partner, first[UNITS] + row))
    start, target, partner, element = (np.concatenate(column) for column in zip(*parts, strict=True))
    order = np.argsort(start, kind="stable")
    links = Lists.of(start[order], np.arange(len(start)), 3 * grid.topology.size)
    by_link = (each[order].astype(np.uint32) for each in (target, partner, element))
    return SupplyGraph(conductors_of(grid.slack_nodes).ravel(), links, *by_link)


@kernel
def trace_supply(graph: SupplyGraph, is_out: Array, supplied: Array) -> None:
    """Mark the phases that are `supplied`, by case and phase, when `is_out` marks the elements lost in each case."""
    starts = graph.links.starts
    waiting = np.empty(supplied.shape[1], np.uint32)
    for case in range(len(is_out)):
        reached = supplied[case]
        count = 0
        for root in graph.roots:
            if not reached[root]:
                reached[root] = True
                waiting[count] = root
                count += 1
        while count:
            count -= 1
            phase = waiting[count]
            for link in range(np.uint64(starts[phase]), np.uint64(starts[phase + 1])):
                target = graph.target[link]
                if not reached[target] and reached[graph.partner[link]] and not is_out[case, graph.element[link]]:
                    reached[target] = True
                    waiting[count] = target
                    count += 1
