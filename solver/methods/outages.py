"""Many outages in one kernel, each by the chord method from the base case.

An outage changes a few rows of the Jacobian, so only the rows of the base case's factors that depend on those
are factored again. The mismatch after the first step shows where else the Jacobian has moved most, and renewing
those rows too saves a third of the steps.
"""

from typing import NamedTuple

import numpy as np

from solver.linalg import block_lu_2x2
from solver.linalg.jit import kernel
from solver.linalg.pattern import Pattern, dependent_rows, reachable
from solver.methods.chord import chord_steps
from solver.methods.equations import evaluate, unscheduled
from solver.methods.newton import fill_jacobian
from solver.model.table import Array

# A node counts as moved where its mismatch is above this share of the largest.
_MOVED = 0.005


class Removals(NamedTuple):
    """What each outage takes out of Y: the entries from `starts[outage]` up to the next one's."""

    starts: Array
    slots: Array
    y: Array
    links: Array


@kernel
def _solved(pattern: Pattern, given: tuple, lu: Array, changed: Array, v: Array, power: Array, limit: int) -> bool:
    """Moves `v` and `power` to the solution, if the chord method gets there."""
    residual, reached, first = np.empty_like(v), v, True
    _, _, norm, done = evaluate(pattern, given, v, power, residual)
    while not done and limit > 0:
        rows = dependent_rows(pattern, changed)
        fill_jacobian(pattern, given, reached, power, 1.0, rows, lu)
        if not block_lu_2x2.factor(pattern, lu, rows):
            return False
        reached, (largest, _, after, done), taken, _ = chord_steps(
            pattern, lu, given, reached, power, residual, norm, 1 if first else limit
        )
        if not done and taken == 1 and not after < norm:
            return False
        if first:
            for i in range(len(v)):
                changed[i] |= abs(residual[i].real) + abs(residual[i].imag) > _MOVED * largest
        else:  # the factors have stopped paying
            changed[:] = True
        norm, limit, first = after, limit - taken, False
    for i in range(len(v)):
        v[i] = reached[i]
    return done


@kernel
def solve_outages(
    pattern: Pattern,
    given: tuple,
    link_count: Array,
    slacks: Array,
    v: Array,
    lu: Array,
    removals: Removals,
    limit: int,
) -> tuple[Array, Array, Array]:
    """`v` and `lu` are the base case's. Returns, by outage: the voltages, the unscheduled powers, and success."""
    count, (base_y, s, base_unknowns, rounding, tolerance, tolerance_in_all) = len(removals.starts) - 1, given
    voltages, powers = np.empty((count, len(v)), v.dtype), np.empty((count, len(v)), v.dtype)
    y, links, factors, solved = base_y.copy(), link_count.copy(), np.empty_like(lu), np.empty(count, np.bool_)
    for outage in range(count):
        entries, changed = range(removals.starts[outage], removals.starts[outage + 1]), np.zeros(len(v), np.bool_)
        for entry in entries:
            y[removals.slots[entry]] -= removals.y[entry]
            links[removals.slots[entry]] -= removals.links[entry]
            changed[pattern.columns[removals.slots[entry]]] = True
        supplied, unknowns = reachable(pattern, links, slacks), base_unknowns.copy()
        for i in range(len(v)):
            voltages[outage, i], unknowns[i] = (v[i], unknowns[i]) if supplied[i] else (0j, 0)
            changed[i] |= unknowns[i] != base_unknowns[i]
        for i in range(len(lu)):
            factors[i] = lu[i]
        equations = (y, s, unknowns, rounding, tolerance, tolerance_in_all)
        solved[outage] = _solved(pattern, equations, factors, changed, voltages[outage], powers[outage], limit)
        powers[outage] = unscheduled(s, voltages[outage], powers[outage])
        for entry in entries:
            slot = removals.slots[entry]
            y[slot], links[slot] = base_y[slot], link_count[slot]
    return voltages, powers, solved
