"""Observability by phase, in the lossless linear model of `phasors.py`.

Kirchhoff's law stays in force at unobservable buses too, as the neutrals' currents pass through them. What the readings
leave open is closed by fixing as few unknowns as it takes, and those are legs' currents wherever that will do.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from gridsolve.solver.calculations.state_estimation.by_phase.model import PhaseModel
from gridsolve.solver.calculations.state_estimation.by_phase.quantities import ANGLE, LAW, SIZE
from gridsolve.solver.calculations.state_estimation.rank import freedom, modular_product
from gridsolve.solver.model.table import Array
from gridsolve.solver.model.tables.lines import NEUTRAL


class Assumptions(NamedTuple):
    """What an estimate takes as given, beside the network."""

    has_leg: Array  # by injector and leg
    tied: Array  # by island and component: whether the three voltages E only turn, or scale, together


@dataclass(frozen=True)
class PhaseObservability:
    """What a set of readings determines."""

    observable: Array  # by bus; false if it is dead
    free: Array  # by vertex and component: the unknowns that are estimated
    exact: Array  # by row and component: it holds exactly
    usable: Array  # by row: a meter's row that needs nothing unobservable
    determined: Array  # by row and component
    drift: Array  # by unknown and component: a random change, modulo the prime, that no reading sees


def _order_of_fixing(model: PhaseModel) -> Array:
    """Order the unknowns so that the last are the best to fix: E, and before it the legs that are no reference's."""
    unknowns = model.unknowns
    turn = np.zeros(unknowns.count, dtype=int)
    turn[unknowns.of_legs] = 2
    turn[unknowns.of_legs[unknowns.references.machine]] = 1
    turn[unknowns.of_references] = 3
    return np.lexsort((model.vertex, turn))


def _drift_and_fixed(model: PhaseModel, counted: Array, given: Array) -> tuple[Array, Array]:
    """Solve both rank problems. `counted` is by row and component, and `given` by unknown and component."""
    order = _order_of_fixing(model)
    linear = model.linear[:, order]
    drift = np.zeros(given.shape, dtype=np.int64)
    fixed = np.zeros(given.shape, dtype=bool)
    for component in range(2):
        found = freedom(linear[counted[:, component]], np.flatnonzero(given[order, component]))
        drift[order, component], fixed[order, component] = found
    return drift, fixed


def _usable_rows(model: PhaseModel, observable: Array) -> Array:
    """Mark the meters' rows that touch only observable buses."""
    unknowns = model.unknowns
    is_unobservable = np.zeros(unknowns.count, dtype=np.int64)
    is_unobservable[unknowns.of_voltages[~observable]] = 1
    usable = model.live_rows & observable[model.row_bus] & ((model.linear != 0) @ is_unobservable == 0)
    usable[: unknowns.count + model.tie_rows.size] = False
    return usable


def phase_observability(model: PhaseModel, is_read: Array, assumptions: Assumptions) -> PhaseObservability:
    """Return what is determined if the rows' components that `is_read` marks have a value."""
    unknowns = model.unknowns
    kind = model.quantities.kind
    fed = unknowns.supplied.fed[unknowns.bus_node]
    is_variable = np.concatenate([unknowns.is_variable.ravel(), assumptions.has_leg.ravel()])
    is_variable = np.append(is_variable, np.ones(unknowns.of_references.size, dtype=bool))
    in_linear_model = is_variable.copy()
    in_linear_model[unknowns.of_conductors[:, NEUTRAL:]] = False
    in_linear_model[unknowns.of_conductors[:, :NEUTRAL]] &= fed
    exact = np.zeros(is_read.shape, dtype=bool)
    exact[model.vertex] = (is_variable & (kind[model.vertex] == LAW))[:, None]
    row_island = unknowns.references.island[unknowns.bus_node[model.row_bus]]

    # Readings that need an unobservable bus are dropped until none does. An island that thereby loses its last angle
    # starts again with the angles of its reference.
    counted = is_read & (model.live_rows & (kind != SIZE))[:, None]
    wanted = counted.copy()
    while True:
        has_angle = np.bincount(row_island[counted[:, 0] & (kind == ANGLE)], minlength=len(model.tie_rows)) > 0
        exact[model.tie_rows] = (assumptions.tied & np.c_[has_angle, np.ones_like(has_angle)])[:, None]
        given = np.c_[~in_linear_model, ~in_linear_model]
        given[unknowns.of_references[~has_angle], 0] = True
        drift, fixed = _drift_and_fixed(model, exact | counted, given)
        observable = np.any(fed, axis=1) & ~np.any(drift[unknowns.of_voltages], axis=(1, 2))
        usable = _usable_rows(model, observable)
        if not counted[~usable].any():
            break
        lost_angles = counted[:, 0] & (kind == ANGLE) & ~usable
        wanted[lost_angles] = False
        counted = wanted.copy() if lost_angles.any() else counted & usable[:, None]

    determined = usable[:, None] & np.stack([modular_product(model.linear, each) == 0 for each in drift.T], axis=1)
    # A current says nothing of P and Q, so it can only be used where both are determined without it.
    usable &= (kind != SIZE) | determined.all(axis=1)
    usable &= (kind != ANGLE) | counted[:, 0] | ~is_read[:, 0]
    free = np.empty(given.shape, dtype=bool)
    free[model.vertex] = is_variable[:, None] & ~fixed & ~(given & in_linear_model[:, None])
    return PhaseObservability(observable, free, exact, usable, determined, drift)
