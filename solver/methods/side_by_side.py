"""The chord method for many balanced flows side by side, all from one solution and with its factors.

They solve the equations of `equations.py`, and differ in their schedules or in the elements that they lack. What such
elements would draw is given back to their nodes, and a `Compensation` corrects each step for their absence.
"""

import math
from typing import NamedTuple

import numpy as np

from gridsolve.solver.linalg.factor import BlockFactor
from gridsolve.solver.linalg.jit import inlined, kernel
from gridsolve.solver.linalg.lanes import WIDTH, Lanes, broadcast, empty_lanes, get, get_pair, groups_of, lane, put
from gridsolve.solver.linalg.lanes_lu import plus_product, solve_2x2
from gridsolve.solver.linalg.pattern import Pattern
from gridsolve.solver.methods.equations import BalancedState
from gridsolve.solver.methods.iteration import TOLERANCES_IN_ALL
from gridsolve.solver.model.table import Array

# A flow whose steps keep more than this share of the squared mismatch is left to Newton's method.
_TOO_SLOW = 0.5


class Compensation(NamedTuple):
    """By case: the elements that it lacks between a few nodes. A step x of the whole grid becomes x + W·G·x[nodes]."""

    nodes: Array
    y: Array  # from the voltages there to all the current that they would draw from each
    gains: Array  # G
    responses: Array  # W: by group, then for each unknown of the nodes, in lanes by node
    supplied: Array  # by group, in lanes by node: 1 or 0


class Solutions(NamedTuple):
    """By group, as pairs of lanes by node."""

    v: Array
    unscheduled: Array  # only where a voltage is held
    converged: Array  # by case


@kernel
def add_scheduled(s: Array, nodes: Array, shares: Array, p_mw: Array, q_mvar: Array) -> None:
    """Adds to the schedules `s` the powers of one table, which are by case and row."""
    for case in range(len(s) * WIDTH):
        own, p, q, at = (
            s[case // WIDTH],
            p_mw[min(case, len(p_mw) - 1)],
            q_mvar[min(case, len(q_mvar) - 1)],
            case % WIDTH,
        )
        for term in range(s.shape[1]):
            for row in range(len(nodes)):
                own[term, np.uint64(nodes[row]), 0, np.uint64(at)] += p[row] * shares[row, term].real
                own[term, np.uint64(nodes[row]), 1, np.uint64(at)] += q[row] * shares[row, term].imag


@kernel
def _mismatch(
    pattern: Pattern, given: tuple, s: Array, supplied: Array, v: Array, f: Array, unscheduled: Array
) -> tuple[Lanes, Lanes]:
    """Fills `f` and `unscheduled`. Returns the sum of squares, and whether the tolerance is still exceeded."""
    (starts, columns, _), (y, unknowns, rounding, tolerance), size = pattern, given, len(v)
    norm, total, outside = broadcast(0), broadcast(0), broadcast(0)
    for i in range(size):
        current = broadcast(0), broadcast(0)
        for slot in range(np.uint64(starts[i]), np.uint64(starts[i + 1])):
            current = plus_product(current, y[slot], get_pair(v, columns[slot]))
        (re, im), (p, q) = get_pair(v, i), get_pair(s, i)
        if len(s) > 1:
            vm, by_current, by_impedance = (
                math.sqrt(re * re + im * im),
                get_pair(s, size + i),
                get_pair(s, 2 * size + i),
            )
            p, q = p + vm * (by_current[0] + vm * by_impedance[0]), q + vm * (by_current[1] + vm * by_impedance[1])
        p, q = re * current[0] + im * current[1] - p, im * current[0] - re * current[1] - q
        if unknowns[i] < 2:
            put(unscheduled, i, (p, q))
            p, q = p * unknowns[i], broadcast(0)
        if len(supplied):
            p, q = p * get(supplied, i), q * get(supplied, i)
        put(f, i, (p, q))
        largest = max(abs(p), abs(q))
        norm += p * p + q * q
        total += largest * (largest > rounding[i])
        outside += largest > max(tolerance, rounding[i])
    return norm, outside + (total > TOLERANCES_IN_ALL * tolerance)


@inlined
def _give_back(nodes: Array, y: Array, v: Array, s: Array, scheduled: Array) -> None:
    for at in range(WIDTH):
        for i in range(nodes.shape[1]):
            current, node = 0j, nodes[at, i]
            for k in range(nodes.shape[1]):
                current += y[at, i, k] * complex(v[nodes[at, k], 0, at], v[nodes[at, k], 1, at])
            power = scheduled[node] + complex(v[node, 0, at], v[node, 1, at]) * current.conjugate()
            s[0, node, 0, at], s[0, node, 1, at] = power.real, power.imag


@inlined
def _weigh(nodes: Array, gains: Array, x: Array, weights: Array) -> None:
    for at in range(WIDTH):
        for i in range(len(weights)):
            total = 0.0
            for k in range(len(weights)):
                total += gains[at, i, k] * x[nodes[at, k // 2], k % 2, at]
            weights[i, at] = total


@inlined
def _move(v: Array, x: Array, responses: Array, weights: Array) -> None:
    """By −(Δθ + jΔ|V|/|V|). The turn (1 − jΔθ/2)/(1 + jΔθ/2) needs no sine, and keeps a held magnitude."""
    for i in range(len(v)):
        angle, size = get_pair(x, i)
        for k in range(len(weights)):
            response = get_pair(responses, k * len(v) + i)
            angle, size = angle + get(weights, k) * response[0], size + get(weights, k) * response[1]
        squared, (re, im) = 0.25 * angle * angle, get_pair(v, i)
        scale = (1 - size) / (1 + squared)
        cos, sin = scale * (1 - squared), scale * angle
        put(v, i, (re * cos + im * sin, im * cos - re * sin))


@kernel
def _iterate(
    pattern: Pattern, given: tuple, base: tuple, s: Array, lacking: Compensation, found: Solutions, x: Array, limit: int
) -> None:
    (start, scheduled, lu), weights = base, np.empty((lacking.gains.shape[1], WIDTH))
    for group in range(len(found.v)):
        v, cases, own = found.v[group], slice(group * WIDTH, (group + 1) * WIDTH), s[min(group, len(s) - 1)]
        nodes, supplied, before = lacking.nodes[cases], lacking.supplied[group], broadcast(np.inf)
        for i in range(len(v)):
            put(v, i, (broadcast(start[i].real), broadcast(start[i].imag)))
        for iteration in range(limit + 1):
            _give_back(nodes, lacking.y[cases], v, own, scheduled)
            norm, outside = _mismatch(pattern, given, own, supplied, v, x, found.unscheduled[group])
            going = False
            for at in range(WIDTH):
                found.converged[group * WIDTH + at] = lane(outside, at) == 0 and lane(norm, at) < np.inf
                going |= lane(outside, at) > 0 and (iteration < 3 or lane(norm, at) < _TOO_SLOW * lane(before, at))
            if iteration == limit or not going:
                break
            solve_2x2(pattern, lu, x)
            _weigh(nodes, lacking.gains[cases], x, weights)
            _move(v, x, lacking.responses[group], weights)
            before = norm
        _give_back(nodes, 0 * lacking.y[cases], v, own, scheduled)
        for i in range(len(supplied)):
            put(v, i, (get_pair(v, i)[0] * get(supplied, i), get_pair(v, i)[1] * get(supplied, i)))


def _nothing_lacking(groups: int) -> Compensation:
    by_case = (groups * WIDTH, 0, 0)
    nodes, y, gains = np.empty(by_case[:2], np.int64), np.empty(by_case, complex), np.empty(by_case)
    return Compensation(nodes, y, gains, np.empty((groups, 0, 0, 2, WIDTH)), np.empty((groups, 0, WIDTH)))


def solve_side_by_side(
    base: BalancedState, factor: BlockFactor, count: int, s: Array, lacking: Compensation | None, limit: int
) -> Solutions:
    """`s` holds the schedules by group, or one for all; then by power of |V|, as pairs of lanes by node."""
    e, groups, size = base.equations, groups_of(count), len(base.v)
    found = Solutions(empty_lanes(groups, size, 2), empty_lanes(groups, size, 2), np.empty(groups * WIDTH, bool))
    given, start = (e.y, e.unknowns, e.rounding_pu, e.tolerance_pu), (base.v, e.schedule[:, 0].copy(), factor.lu)
    lacking = lacking or _nothing_lacking(groups)
    _iterate(e.pattern, given, start, s, lacking, found, empty_lanes(size, 2), limit if factor.ok else 0)
    return found._replace(converged=found.converged[:count])
