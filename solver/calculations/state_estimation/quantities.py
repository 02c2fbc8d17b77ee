"""What can be measured in a grid, as functions of its unknowns.

Each bus is a vertex with two unknowns. For one bus of a node they are the node's angle and magnitude. For a bus that
is joined to it they are a potential φ, whose differences are the P and Q through the joins; so a loop of joins shares
as equal resistors do. Every power is then S = V·conj(Σ y·V′) + Σ ±φ, which makes one row of coefficients.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from gridsolve.solver.elements.common import closed_ends, terminal_buses
from gridsolve.solver.elements.injections import shunt_admittance
from gridsolve.solver.elements.star import Sequence
from gridsolve.solver.grid.balanced import balanced_grid
from gridsolve.solver.grid.topology import terminal_pairs
from gridsolve.solver.linalg import sparse
from gridsolve.solver.linalg.fronts import Lists
from gridsolve.solver.linalg.jit import kernel
from gridsolve.solver.model.format import SIDES
from gridsolve.solver.model.network import Network
from gridsolve.solver.model.table import Array

# A row's two components: P and Q; a current's size and its part across itself; the angle and the magnitude.
POWER, CURRENT, VOLTAGE = 0, 1, 2
# The lossless linear model counts modulo this prime, so that what is 0 is exactly so.
PRIME = 2**31 - 1
_ACROSS = np.array([[1, -1], [-1, 1]])


@dataclass(frozen=True)
class Terminals:
    """The ends of the elements between buses, and the shunts. Columns are buses."""

    first: dict[str, int]  # by table
    bus: Array
    live: Array
    flows: sparse.csr_array  # the power into each
    linear: sparse.csr_array  # the same in the lossless linear model, with arbitrary reactances
    lead: Array  # by bus: the one of its node that holds the voltage


def _lead_buses(network: Network) -> Array:
    """The best connected of each node, as its row then gives its voltage a pivot."""
    grid, strength = balanced_grid(network), np.zeros(len(network["buses"]))
    for name in grid.ports.keys() & SIDES if grid.topology.joined else ():
        np.add.at(strength, terminal_buses(network, name), abs(np.einsum("ett->et", grid.ports[name].y)))
    order, lead = np.argsort(strength, kind="stable"), np.zeros(grid.topology.size, dtype=np.int64)
    lead[grid.topology.bus_node[order]] = order
    return lead[grid.topology.bus_node]


Entries = list[tuple[Array, Array, Array]]


def _matrix(entries: Entries, shape: tuple[int, int]) -> sparse.csr_array:
    rows, columns, values = (
        np.concatenate([each.ravel() for each in part])
        for part in zip(*(np.broadcast_arrays(*entry) for entry in entries), strict=True)
    )
    matrix = sparse.csr_array((values, (rows, columns)), shape=shape)
    matrix.eliminate_zeros()
    return matrix


def terminals_of(network: Network) -> Terminals:
    grid, lead, random = balanced_grid(network), _lead_buses(network), np.random.default_rng(0)
    first, count, shunt_buses = {"shunts": 0}, len(network["shunts"]), network["shunts"]["bus"]
    buses, live = [shunt_buses], [grid.in_service["shunts"]]
    flows: Entries = [(np.arange(count), lead[shunt_buses], shunt_admittance(network, Sequence.POSITIVE) * live[0])]
    linear: Entries = [(np.arange(count), shunt_buses, np.zeros(count, dtype=np.int64))]
    for name in (name for name in grid.ports if name in SIDES):
        port, ends = grid.ports[name], terminal_buses(network, name)
        numbers = count + np.arange(ends.size).reshape(ends.shape)
        flows.append((numbers[:, :, None], lead[ends][:, None, :], port.y))
        for pair in map(list, terminal_pairs(ends.shape[1])):
            weight = random.integers(1, PRIME, len(ends)) * port.linked[:, pair].all(axis=1)
            linear.append((numbers[:, pair, None], lead[ends][:, None, pair], weight[:, None, None] * _ACROSS))
        if (rows := grid.topology.joined.get(name)) is not None:
            join = (numbers[rows, :, None], ends[rows, None, :], _ACROSS * (lead[ends] != ends)[rows, None, :])
            flows.append(join)
            linear.append(join)
        first[name], count = count, count + ends.size
        buses.append(ends.ravel())
        live.append(closed_ends(network, name).ravel())
    bus, shape = np.concatenate(buses), (count, len(lead))
    energized = np.concatenate(live) & grid.energized[grid.topology.bus_node[bus]]
    return Terminals(first, bus, energized, _matrix(flows, shape), _matrix(linear, shape), lead)


class Quantities(NamedTuple):
    """Rows over the vertices; the first are the power that each vertex's bus sends into the grid."""

    rows: Lists
    coefficients: Array  # by entry
    own: Array  # by row: the entry of the voltage at which it is measured
    kind: Array
    is_potential: Array  # by vertex


def quantities_of(coefficients: sparse.csr_array, at: Array, kind: Array, is_potential: Array) -> Quantities:
    """`at` is the vertex of each row's voltage."""
    given, every = coefficients.tocoo(), np.arange(len(at))
    places = np.append(given.row, every), np.append(given.col, at)
    matrix = sparse.csr_array((np.append(given.data, np.zeros(len(at), complex)), places), shape=given.shape)
    own = (matrix.indices == np.repeat(at, np.diff(matrix.indptr))).nonzero()[0]
    rows = Lists(matrix.indptr.astype(np.uint32), matrix.indices.astype(np.uint32))
    return Quantities(rows, matrix.data, own.astype(np.uint32), kind.astype(np.int8), is_potential)


@kernel
def evaluate(quantities: Quantities, x: Array, values: Array, h: Array) -> None:
    """Fills in the rows' values, and their derivatives by entry, component and unknown."""
    (starts, vertices), coefficients, own, kind, is_potential = quantities
    phasor = np.empty(len(x), np.complex128)
    for k in range(len(x)):
        phasor[k] = complex(x[k, 0], x[k, 1]) if is_potential[k] else complex(np.cos(x[k, 0]), np.sin(x[k, 0]))
    for row in range(len(kind)):
        at, begin, end = own[row], np.uint64(starts[row]), np.uint64(starts[row + 1])
        angle, size = x[vertices[at], 0], x[vertices[at], 1]
        if kind[row] == VOLTAGE:  # a size below 0 is the same phasor turned by π, and must not fit a negative reading
            values[row, 0], values[row, 1] = angle, abs(size)
            h[at, 0, 0], h[at, 0, 1], h[at, 1, 0], h[at, 1, 1] = 1, 0, 0, -1 if size < 0 else 1
            continue
        through_joins = per_volt = 0j
        for entry in range(begin, end):
            k = vertices[entry]
            if is_potential[k]:
                by_first, by_second = coefficients[entry], 1j * coefficients[entry]
                through_joins += coefficients[entry] * phasor[k]
            else:
                term = phasor[vertices[at]] * (coefficients[entry] * phasor[k]).conjugate()
                per_volt += term * x[k, 1]
                by_first, by_second = complex(term.imag, -term.real) * (size * x[k, 1]), term * size
            h[entry, 0, 0], h[entry, 1, 0] = by_first.real, by_first.imag
            h[entry, 0, 1], h[entry, 1, 1] = by_second.real, by_second.imag
        h[at, 0, 0], h[at, 1, 0] = h[at, 0, 0] - size * per_volt.imag, h[at, 1, 0] + size * per_volt.real
        h[at, 0, 1], h[at, 1, 1] = h[at, 0, 1] + per_volt.real, h[at, 1, 1] + per_volt.imag
        power = size * per_volt + through_joins
        values[row, 0], values[row, 1] = power.real, power.imag
        if kind[row] == CURRENT:  # |I| = |S|/|V|, so the derivatives turn with S
            turn = (power.conjugate() / abs(power) if power else 1 + 0j) / size
            for entry in range(begin, end):
                for unknown in range(2):
                    turned = turn * complex(h[entry, 0, unknown], h[entry, 1, unknown])
                    h[entry, 0, unknown], h[entry, 1, unknown] = turned.real, turned.imag
            values[row, 0], values[row, 1] = abs(power) / size, 0
            h[at, 0, 1] -= abs(power) / size**2
