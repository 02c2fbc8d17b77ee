"""Which buses and figures a set of readings determines."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from gridsolve.solver.calculations.state_estimation.model import Model, model_of
from gridsolve.solver.calculations.state_estimation.quantities import CURRENT, VOLTAGE
from gridsolve.solver.calculations.state_estimation.rank import Freedom, freedom, modular_product
from gridsolve.solver.elements.injections import source_voltage
from gridsolve.solver.grid.balanced import balanced_grid, clock_turn
from gridsolve.solver.linalg.pattern import spread
from gridsolve.solver.model.network import Network, per_grid
from gridsolve.solver.model.table import Array, otherwise

_OUTCOMES_KEPT = 4


class Islands(NamedTuple):
    """Those that are energized."""

    machine: Array  # by island: its first source, else slack; the generators follow the sources
    reference: Array  # by island: that machine's vertex
    island: Array  # by vertex; −1 if it is dead
    turn_rad: Array  # by vertex: how the vector groups turn it against the reference


@per_grid
def islands_of(network: Network) -> Islands:
    grid, model, layout = balanced_grid(network), model_of(network), balanced_grid(network).topology
    buses = np.append(network["sources"]["bus"], network["generators"]["bus"])
    slacks = np.append(grid.in_service["sources"], grid.roles.slack).nonzero()[0]
    machine = slacks[np.unique(layout.islands(grid.link_count)[layout.bus_node[buses[slacks]]], return_index=True)[1]]
    roots, number = layout.bus_node[buses[machine]], np.full(layout.size, -1)
    origin, turning = spread(layout.pattern, grid.link_count, clock_turn(layout.connections(grid.ports)[1]), roots)
    number[roots], node = np.arange(len(roots)), layout.bus_node[np.argsort(model.vertex)]
    return Islands(machine, model.voltage_vertex[buses[machine]], number[origin[node]], np.angle(turning[node]))


def reference_angles(network: Network) -> Array:
    """By island, in radians."""
    of_slacks = np.radians(otherwise(network["buses"]["va_deg"][network["generators"]["bus"]], 0))
    return np.append(source_voltage(network)[1], of_slacks)[islands_of(network).machine]


@dataclass(frozen=True)
class Observability:
    observable: Array  # by bus; false if it is dead
    free: Array  # by vertex and component: the unknowns that are estimated
    usable: Array  # by row and component: it needs nothing that is unobservable
    determined: Array  # by row and component
    drift: Array  # by vertex and component: not 0 where a potential is undetermined
    usable_slots: Array


def _has_angle(model: Model, islands: Islands, angle_rows: Array) -> Array:
    vertices = model.quantities.rows.items[model.quantities.own[angle_rows]]
    return np.bincount(islands.island[vertices], minlength=len(islands.reference)) > 0


def _narrowed(model: Model, counted: Array, fixed: Array) -> tuple[Array, Array, list[Freedom]]:
    """Drops the rows that need an unobservable voltage, until none does. Returns the vertices and rows left."""
    quantities, usable = model.quantities, model.live_rows
    while True:
        left = [freedom(model.linear[counted[:, c] & usable], fixed[: len(fixed) * (1 - c)]) for c in range(2)]
        seen = quantities.is_potential | ((left[0].drift == 0) & (left[1].drift == 0))
        before, usable = (
            usable,
            usable & np.logical_and.reduceat(seen[quantities.rows.items], quantities.rows.starts[:-1]),
        )
        if not counted[before & ~usable].any():
            return seen, usable, left


def _observability(model: Model, islands: Islands, known: Array) -> Observability:
    kind = model.quantities.kind
    counted = known & (model.live_rows & (kind != CURRENT))[:, None]
    while True:
        angles = counted[:, 0] & (kind == VOLTAGE)
        measured = _has_angle(model, islands, angles)
        seen, rows, left = _narrowed(model, counted, islands.reference[~measured])
        if (measured == _has_angle(model, islands, angles & rows)).all():
            break
        counted[angles & ~rows, 0] = False  # an angle at an unobservable bus is no reference
    drift, observable = np.stack([each.drift for each in left], axis=1), seen[model.voltage_vertex]
    determined = rows[:, None] & np.stack([modular_product(model.linear, each) == 0 for each in drift.T], axis=1)
    usable = np.where((kind == CURRENT)[:, None], determined.all(axis=1, keepdims=True), np.c_[rows, rows])
    usable[(kind == VOLTAGE) & known[:, 0] & ~counted[:, 0], 0] = False
    free = seen[:, None] & ~np.stack([each.held for each in left], axis=1)
    free[islands.reference[~measured], 0] = False
    # A bus's or an element's reading stands even where the bus's balance needs an unobservable neighbour.
    slots = np.vstack([usable, np.repeat((model.injectors.live & observable[model.injectors.bus])[:, None], 2, axis=1)])
    slots[model.vertex] = observable[:, None]
    return Observability(observable, free, usable, determined, drift, slots.ravel())


def observability(network: Network, known: Array) -> Observability:
    """From the rows' components that have a value. Most scans have the same ones as the last."""
    model, key = model_of(network), np.packbits(known).tobytes()
    if (found := model.remembered.get(key)) is None:
        if len(model.remembered) >= _OUTCOMES_KEPT:
            model.remembered.clear()
        found = model.remembered[key] = _observability(model, islands_of(network), known)
    return found
