"""The quantities that can be measured in a grid, as functions of its unknowns: h(x) and its Jacobian H.

Buses that closed switches *join* form one node, with one voltage. Each bus is a vertex with two unknowns. For one bus
of a node they are the node's angle and magnitude. For each other bus they are a potential φ, whose differences are the
P and Q through the joins; so a loop of joins shares its power as equal resistors do.

Every power is then S = V·conj(Σ y·V′) + Σ ±φ, which makes one row of coefficients.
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
    """The ends of the elements between buses, and the shunts. The matrices have a row for each, and a column by bus."""

    first: dict[str, int]  # by table: the number of its first terminal
    bus: Array
    live: Array
    flows: sparse.csr_array  # the coefficients of the power into each
    linear: sparse.csr_array  # the same in the lossless linear model, with arbitrary reactances
    voltage_bus: Array  # by bus: the one of its node whose unknowns are the node's voltage


class Quantities(NamedTuple):
    """The rows of the model, over the vertices. The first are the power that each vertex's bus sends into the grid."""

    rows: Lists
    coefficients: Array  # by entry
    own: Array  # by row: the entry of the voltage at which it is measured
    kind: Array  # by row: `POWER`, `CURRENT` or `VOLTAGE`
    is_potential: Array  # by vertex


def voltage_buses(network: Network) -> Array:
    """Choose the best connected bus of each node, because its row then gives the node's voltage a good pivot."""
    grid = balanced_grid(network)
    strength = np.zeros(len(network["buses"]))
    if grid.topology.joined:
        for name in grid.ports:
            if name in SIDES:
                np.add.at(strength, terminal_buses(network, name), abs(np.einsum("ett->et", grid.ports[name].y)))
    weakest_first = np.argsort(strength, kind="stable")
    by_node = np.zeros(grid.topology.size, dtype=np.int64)
    by_node[grid.topology.bus_node[weakest_first]] = weakest_first  # the last assignment stays
    return by_node[grid.topology.bus_node]


Entries = list[tuple[Array, Array, Array]]  # rows, columns and values, which broadcast against each other


def sparse_matrix(entries: Entries, shape: tuple[int, int]) -> sparse.csr_array:
    """Return the matrix of these entries. Those in one place add up."""
    parts = zip(*(np.broadcast_arrays(*entry) for entry in entries), strict=True)
    rows, columns, values = (np.concatenate([each.ravel() for each in part]) for part in parts)
    matrix = sparse.csr_array((values, (rows, columns)), shape=shape)
    matrix.eliminate_zeros()
    return matrix


def terminals_of(network: Network) -> Terminals:
    """Return the network's terminals: the shunts first, and then the elements' ends, table after table."""
    grid = balanced_grid(network)
    voltage_bus = voltage_buses(network)
    random = np.random.default_rng(0)
    shunt_buses = network["shunts"]["bus"]
    count = len(shunt_buses)
    first = {"shunts": 0}
    buses = [shunt_buses]
    live = [grid.in_service["shunts"]]
    shunt_y = shunt_admittance(network, Sequence.POSITIVE) * grid.in_service["shunts"]
    flows: Entries = [(np.arange(count), voltage_bus[shunt_buses], shunt_y)]
    linear: Entries = [(np.arange(count), shunt_buses, np.zeros(count, dtype=np.int64))]
    for name, port in grid.ports.items():
        if name not in SIDES:
            continue
        ends = terminal_buses(network, name)
        columns = voltage_bus[ends]
        numbers = count + np.arange(ends.size).reshape(ends.shape)
        flows.append((numbers[:, :, None], columns[:, None, :], port.y))
        for pair in map(list, terminal_pairs(ends.shape[1])):
            susceptance = random.integers(1, PRIME, len(ends)) * port.linked[:, pair].all(axis=1)
            linear.append((numbers[:, pair, None], columns[:, None, pair], susceptance[:, None, None] * _ACROSS))
        if (rows := grid.topology.joined.get(name)) is not None:
            join = (numbers[rows, :, None], ends[rows, None, :], _ACROSS * (columns != ends)[rows, None, :])
            flows.append(join)
            linear.append(join)
        first[name] = count
        count += ends.size
        buses.append(ends.ravel())
        live.append(closed_ends(network, name).ravel())
    bus = np.concatenate(buses)
    shape = (count, len(voltage_bus))
    energized = np.concatenate(live) & grid.energized[grid.topology.bus_node[bus]]
    return Terminals(first, bus, energized, sparse_matrix(flows, shape), sparse_matrix(linear, shape), voltage_bus)


def quantities_of(coefficients: sparse.csr_array, own_vertex: Array, kind: Array, is_potential: Array) -> Quantities:
    """Return the rows in the kernel's form. Each gets an entry for `own_vertex`, the voltage at its meter."""
    given = coefficients.tocoo()
    places = np.append(given.row, np.arange(len(own_vertex))), np.append(given.col, own_vertex)
    matrix = sparse.csr_array((np.append(given.data, np.zeros(len(own_vertex), complex)), places), shape=given.shape)
    own = (matrix.indices == np.repeat(own_vertex, np.diff(matrix.indptr))).nonzero()[0]
    rows = Lists(matrix.indptr.astype(np.uint32), matrix.indices.astype(np.uint32))
    return Quantities(rows, matrix.data, own.astype(np.uint32), kind.astype(np.int8), is_potential)


@kernel
def evaluate(quantities: Quantities, x: Array, values: Array, h: Array) -> None:
    """Fill in the rows' `values` at the state `x`, and the Jacobian `h` by entry, component and unknown."""
    starts, vertices = quantities.rows.starts, quantities.rows.items
    coefficients, kind, is_potential = quantities.coefficients, quantities.kind, quantities.is_potential
    phasor = np.empty(len(x), np.complex128)
    for k in range(len(x)):
        phasor[k] = complex(x[k, 0], x[k, 1]) if is_potential[k] else complex(np.cos(x[k, 0]), np.sin(x[k, 0]))
    for row in range(len(kind)):
        own = quantities.own[row]
        begin, end = np.uint64(starts[row]), np.uint64(starts[row + 1])
        angle, vm = x[vertices[own], 0], x[vertices[own], 1]
        if kind[row] == VOLTAGE:  # a magnitude below 0 is the same phasor turned by π, and must not fit such a reading
            values[row, 0], values[row, 1] = angle, abs(vm)
            h[own, 0, 0], h[own, 0, 1] = 1, 0
            h[own, 1, 0], h[own, 1, 1] = 0, -1 if vm < 0 else 1
            continue
        through_joins = 0j
        per_volt = 0j  # S/|V|, without the joins
        for entry in range(begin, end):
            k = vertices[entry]
            if is_potential[k]:
                by_first = coefficients[entry]
                by_second = 1j * coefficients[entry]
                through_joins += coefficients[entry] * phasor[k]
            else:
                term = phasor[vertices[own]] * (coefficients[entry] * phasor[k]).conjugate()
                per_volt += term * x[k, 1]
                by_first = complex(term.imag, -term.real) * (vm * x[k, 1])
                by_second = term * vm
            h[entry, 0, 0], h[entry, 1, 0] = by_first.real, by_first.imag
            h[entry, 0, 1], h[entry, 1, 1] = by_second.real, by_second.imag
        h[own, 0, 0] -= vm * per_volt.imag
        h[own, 1, 0] += vm * per_volt.real
        h[own, 0, 1] += per_volt.real
        h[own, 1, 1] += per_volt.imag
        power = vm * per_volt + through_joins
        values[row, 0], values[row, 1] = power.real, power.imag
        if kind[row] == CURRENT:  # |I| = |S|/|V|, so the derivatives turn with S
            turn = (power.conjugate() / abs(power) if power else 1 + 0j) / vm
            for entry in range(begin, end):
                for unknown in range(2):
                    turned = turn * complex(h[entry, 0, unknown], h[entry, 1, unknown])
                    h[entry, 0, unknown], h[entry, 1, unknown] = turned.real, turned.imag
            values[row, 0], values[row, 1] = abs(power) / vm, 0
            h[own, 0, 1] -= abs(power) / vm**2
