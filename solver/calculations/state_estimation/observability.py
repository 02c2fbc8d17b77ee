"""Observability: which voltages and powers a set of readings determines.

It is judged in the lossless linear model, where P and angle readings determine the angles, and Q and voltage readings
the magnitudes. Those are the two components of every row, so each is a rank problem of its own (see `rank.py`).
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from gridsolve.solver.calculations.state_estimation.model import Model, model_of
from gridsolve.solver.calculations.state_estimation.quantities import CURRENT, VOLTAGE
from gridsolve.solver.calculations.state_estimation.rank import Freedom, freedom, modular_product
from gridsolve.solver.elements.injections import source_voltage
from gridsolve.solver.grid.balanced import balanced_grid, clock_turn
from gridsolve.solver.linalg.pattern import breadth_first
from gridsolve.solver.model.network import Network, per_grid
from gridsolve.solver.model.recent import Recent
from gridsolve.solver.model.table import Array, otherwise

_OUTCOMES_KEPT = 4


class References(NamedTuple):
    """The machine that gives each energized island its angles."""

    machine: Array  # by island: its first source, or else its slack; the generators are numbered after the sources
    bus: Array  # by island: that machine's bus
    island: Array  # by node; −1 if it is dead
    turning: Array  # by node: how the vector groups turn it against the reference


class Islands(NamedTuple):
    """The energized islands, and the reference for the angles in each."""

    machine: Array  # by island, as in `References`
    reference: Array  # by island: that machine's vertex
    island: Array  # by vertex; −1 if it is dead
    turn_rad: Array  # by vertex: how far the vector groups turn it against the reference


@dataclass(frozen=True)
class Observability:
    """What a set of readings determines."""

    observable: Array  # by bus; false if it is dead
    free: Array  # by vertex and component: the unknowns that are estimated
    usable: Array  # by row and component: it needs nothing that is unobservable
    determined: Array  # by row and component
    drift: Array  # by vertex and component: not 0 where an unknown is undetermined
    usable_slots: Array


@per_grid
def references_of(network: Network) -> References:
    grid = balanced_grid(network)
    topology = grid.topology
    buses = np.append(network["sources"]["bus"], network["generators"]["bus"])
    slacks = np.append(grid.in_service["sources"], grid.roles.slack).nonzero()[0]
    slack_islands = topology.islands(grid.link_count)[topology.bus_node[buses[slacks]]]
    machine = slacks[np.unique(slack_islands, return_index=True)[1]]
    roots = topology.bus_node[buses[machine]]
    origin, turning = breadth_first(
        topology.pattern, grid.link_count, clock_turn(topology.connections(grid.ports)[1]), roots
    )
    island_of_root = np.full(topology.size, -1)
    island_of_root[roots] = np.arange(len(roots))
    return References(machine, buses[machine], island_of_root[origin], turning)


@per_grid
def islands_of(network: Network) -> Islands:
    found = references_of(network)
    model = model_of(network)
    node = balanced_grid(network).topology.bus_node[np.argsort(model.vertex)]
    return Islands(found.machine, model.voltage_vertex[found.bus], found.island[node], np.angle(found.turning[node]))


def reference_angles(network: Network) -> Array:
    """Return the angle of each island's reference, in radians."""
    of_slacks = np.radians(otherwise(network["buses"]["va_deg"][network["generators"]["bus"]], 0))
    return np.append(source_voltage(network)[1], of_slacks)[references_of(network).machine]


def observability(network: Network, known: Array) -> Observability:
    """Return what is determined if the rows' components that `known` marks have a value."""
    key = np.packbits(known).tobytes()
    return _recent_outcomes(network).get(key, lambda: _observability(model_of(network), islands_of(network), known))


@per_grid
def _recent_outcomes(_: Network) -> Recent[Observability]:
    return Recent(_OUTCOMES_KEPT)


def _has_angle(model: Model, islands: Islands, angle_rows: Array) -> Array:
    """Tell for each island whether one of these rows lies in it."""
    vertices = model.quantities.rows.items[model.quantities.own[angle_rows]]
    return np.bincount(islands.island[vertices], minlength=len(islands.reference)) > 0


def _observable_part(model: Model, counted: Array, references: Array) -> tuple[Array, Array, tuple[Freedom, Freedom]]:
    """Drop the rows that need an unobservable voltage, until none does.

    Returns the vertices and the rows that are left, and the freedom of the angles and of the magnitudes.
    """
    quantities = model.quantities
    usable = model.live_rows
    while True:
        of_angles = freedom(model.linear[counted[:, 0] & usable], references)
        of_magnitudes = freedom(model.linear[counted[:, 1] & usable], references[:0])
        observable = quantities.is_potential | ((of_angles.drift == 0) & (of_magnitudes.drift == 0))
        needs_only_observable = np.logical_and.reduceat(observable[quantities.rows.items], quantities.rows.starts[:-1])
        dropped = usable & ~needs_only_observable
        usable = usable & needs_only_observable
        if not counted[dropped].any():
            return observable, usable, (of_angles, of_magnitudes)


def _observability(model: Model, islands: Islands, known: Array) -> Observability:
    kind = model.quantities.kind
    counted = known & (model.live_rows & (kind != CURRENT))[:, None]
    while True:
        angles = counted[:, 0] & (kind == VOLTAGE)
        has_angle = _has_angle(model, islands, angles)
        vertices, rows, freedoms = _observable_part(model, counted, islands.reference[~has_angle])
        if (has_angle == _has_angle(model, islands, angles & rows)).all():
            break
        counted[angles & ~rows, 0] = False  # an angle at an unobservable bus is no reference

    observable = vertices[model.voltage_vertex]
    determined = rows[:, None] & np.stack([modular_product(model.linear, each.drift) == 0 for each in freedoms], axis=1)
    # A current says nothing of P and Q, so it can only be used where both are determined without it.
    usable = np.where((kind == CURRENT)[:, None], determined.all(axis=1, keepdims=True), np.c_[rows, rows])
    usable[(kind == VOLTAGE) & known[:, 0] & ~counted[:, 0], 0] = False
    free = vertices[:, None] & ~np.stack([each.fixed for each in freedoms], axis=1)
    free[islands.reference[~has_angle], 0] = False
    # A bus's or an injector's reading stands even where the bus's balance needs an unobservable neighbour.
    usable_injectors = model.injectors.live & observable[model.injectors.bus]
    usable_slots = np.vstack([usable, np.c_[usable_injectors, usable_injectors]])
    usable_slots[model.vertex] = observable[:, None]
    drift = np.stack([each.drift for each in freedoms], axis=1)
    return Observability(observable, free, usable, determined, drift, usable_slots.ravel())
