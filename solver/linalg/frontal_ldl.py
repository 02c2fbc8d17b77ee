"""L·D·Lᵀ of the augmented matrix [[HᵀWH, Jᵀ], [J, −R]], front by front, with pivoting; and its selected inverse.

A row is either folded into HᵀWH with its weight, or kept in J with its variance R and a multiplier. A step eliminates
an unknown together with a multiplier, or one variable alone. A variable without a safe pivot is left to the parent
front, so the order need not depend on what is measured. A "place" is a position within a front. Indices are unsigned,
so that numba need not allow for negative ones.
"""

from typing import NamedTuple

import numpy as np
from numpy import uint64 as u

from solver.linalg.fronts import Fronts, Lists
from solver.linalg.jit import inlined, kernel
from solver.model.table import Array

DONE, SINGULAR, OUT_OF_ROOM = 0, 1, 2
# A step may add one row to another at most this many times.
_LARGEST_MULTIPLE = 1e3
# Where this many variables wait in one front, pivots that are up to so much worse are taken.
_CROWD, _SLACK_IN_A_CROWD, _SLACK_AT_A_ROOT = 32, 1e4, 1e40
_VARIABLES, _LEFT, _STEPS, _LOWER, _PASSED = range(5)


class System(NamedTuple):
    """By variable, but for the weights."""

    present: Array  # in pairs: the unknowns that are free, and the multipliers of the rows that are kept
    diagonal: Array
    strictness: Array  # 1 over the most that a step may add to its diagonal entry
    weights: Array  # by row and component; 0 unless folded


class Factors(NamedTuple):
    offsets: Array  # by front and one more: where its variables, left places, steps, L and passed entries begin
    waiting: Array  # by front: how many of those left are its own, for want of a pivot
    variables: Array
    left: Array  # the variables that it leaves to its parent: their places here and there
    pivots: Array  # by step: its two places; the same twice for one alone
    inverse: Array  # by step: the upper triangle of the pivot's inverse
    first: Array  # by step and place: its two columns of L
    second: Array
    passed: Array  # the upper triangle of what is left
    work: Array  # the front at hand: its own variables' rows whole, and the upper triangle of the rest


@inlined
def _listed(variables: Array, end: u, lists: Lists, front: int, present: Array) -> u:
    for at in range(u(lists.starts[front]), u(lists.starts[front + 1])):
        variables[end] = lists.items[at]
        end += u(present[lists.items[at]])
    return end


@inlined
def _add_kept(work: Array, place: Array, present: Array, h: Array, entry: u, row: u, vertex: u) -> None:
    for c in range(u(2)):
        for i in range(u(2)):
            if present[row, c] and present[vertex, i]:
                one, other = place[row, c], place[vertex, i]
                work[min(one, other), max(one, other)] += h[entry, c, i]


@inlined
def _add_folded(work: Array, place: Array, present: Array, h: Array, rows: Lists, weights: Array, row: u) -> None:
    for a in range(u(rows.starts[row]), u(rows.starts[row + u(1)])):
        for i in range(u(2)):
            if present[rows.items[a], i]:
                one, first, second = place[rows.items[a], i], weights[row, 0] * h[a, 0, i], weights[row, 1] * h[a, 1, i]
                for b in range(a, u(rows.starts[row + u(1)])):
                    for j in range(u(2)):
                        if present[rows.items[b], j] and (b > a or j >= i):
                            other = place[rows.items[b], j]
                            work[min(one, other), max(one, other)] += first * h[b, 0, j] + second * h[b, 1, j]


@inlined
def _assemble(fronts: Fronts, system: System, out: Factors, h: Array, place: Array, front: int, own: u) -> None:
    work, present, rows, size = out.work, system.present, fronts.rows, u(fronts.vertex_count)
    for at in range(u(fronts.entries.starts[front]), u(fronts.entries.starts[front + 1])):
        entry = u(fronts.entries.items[at])
        _add_kept(work, place, present, h, entry, size + fronts.row_of[entry], u(rows.items[entry]))
    for at in range(u(fronts.further_rows.starts[front]), u(fronts.further_rows.starts[front + 1])):
        row = u(fronts.further_rows.items[at])
        _add_folded(work, place, present, h, rows, system.weights, row)
        if present[size + row, 0] or present[size + row, 1]:
            for entry in range(u(rows.starts[row]), u(rows.starts[row + u(1)])):
                _add_kept(work, place, present, h, entry, size + row, u(rows.items[entry]))
    for at in range(u(fronts.children.starts[front]), u(fronts.children.starts[front + 1])):
        child = fronts.children.items[at]
        begin, end, passed = out.offsets[child, _LEFT], out.offsets[child + 1, _LEFT], out.offsets[child, _PASSED]
        for a in range(begin, end):
            variable = out.variables[out.offsets[child, _VARIABLES] + out.left[a, 0]]
            out.left[a, 1] = place[variable >> 1, variable & 1]
        for a in range(begin, end):
            one = out.left[a, 1]
            for b in range(a, end):
                work[min(one, out.left[b, 1]), max(one, out.left[b, 1])] += out.passed[passed + b - a]
            passed += end - a
    for a in range(own):
        for b in range(a):
            work[a, b] = work[b, a]


@inlined
def _try_step(out: Factors, marks: Array, step: u, lower: u, count: u, k: u, r: u) -> float:
    """Writes down the step on these places. Returns how far it is from safe; up to 1 is safe."""
    work, determinant = out.work, out.work[k, k] * out.work[r, r] - out.work[k, r] ** 2
    d00, d01, d11 = 1 / work[k, k], 0.0, 0.0
    if r != k:
        d00, d01, d11 = work[r, r] / determinant, -work[k, r] / determinant, work[k, k] / determinant
    out.pivots[step, 0], out.pivots[step, 1] = k, r
    out.inverse[step, 0], out.inverse[step, 1], out.inverse[step, 2] = d00, d01, d11
    worst = 0.0 if abs(d00) + abs(d01) + abs(d11) < np.inf else np.inf
    for j in range(count):
        a, b = (work[k, j], work[r, j]) if marks[j, 0] and j != k and j != r else (0.0, 0.0)
        first, second = a * d00 + b * d01, a * d01 + b * d11
        out.first[lower + j], out.second[lower + j] = first, second
        worst = max(worst, abs(a * first + b * second) * marks[j, 1], abs(second) * marks[j, 2])
    return worst


@inlined
def _eliminate(out: Factors, marks: Array, step: u, lower: u, own: u, count: u, at_root: bool) -> u:
    """Takes the safe steps of a front, unknowns before lone multipliers. Returns the number of the next step."""
    work, waiting, slack = out.work, np.int64(own), 1.0
    while waiting:
        before = waiting
        for turn in range(u(2) * own):
            k = r = turn if turn < own else turn - own
            if not marks[k, 0] or (marks[k, 2] != 0) != (turn >= own):
                continue
            largest = 0.0
            for j in range(own if turn < own else u(0)):
                if marks[j, 0] and marks[j, 2] and abs(work[k, j]) > largest:
                    r, largest = j, abs(work[k, j])
            if _try_step(out, marks, step, lower, count, k, r) <= slack:
                marks[k, 0] = marks[r, 0] = 0
                for a in range(count):
                    first, second = out.first[lower + a], out.second[lower + a]
                    if first or second:
                        for b in range(u(0) if a < own else a, count):
                            work[a, b] -= first * work[k, b] + second * work[r, b]
                step, lower, waiting = step + u(1), lower + count, waiting - 1 - (r != k)
        if waiting == before:
            if slack >= (_SLACK_AT_A_ROOT if at_root else _SLACK_IN_A_CROWD if waiting > _CROWD else 1):
                break
            slack *= 100
    return step


@inlined
def _pass_on(out: Factors, marks: Array, front: int, own: u, count: u) -> None:
    begin, passed = out.offsets[front, _LEFT], out.offsets[front, _PASSED]
    end = begin
    for a in range(count):
        out.left[end, 0] = a
        end += u(marks[a, 0] != 0)
    for a in range(begin, end):
        for b in range(a, end):
            out.passed[passed + b - a] = out.work[out.left[a, 0], out.left[b, 0]]
        passed += end - a
    out.waiting[front] = end - begin - (count - own)
    out.offsets[front + 1, _LEFT], out.offsets[front + 1, _PASSED] = end, passed


@kernel
def factor(fronts: Fronts, system: System, h: Array, out: Factors) -> int:
    """`h` holds the Jacobian's entries. `out.variables` must have room for all variables beyond what it needs."""
    offsets, variables, present = out.offsets, out.variables, system.present.ravel()
    places = np.empty(system.present.shape, np.uint32)
    place = places.ravel()
    marks = np.empty((len(out.work), 3))  # by place: not yet eliminated; its strictness; that for a row's multiples
    offsets[0] = 0
    for front in range(len(out.waiting)):
        begin = end = offsets[front, _VARIABLES]
        for at in range(u(fronts.children.starts[front]), u(fronts.children.starts[front + 1])):
            child = fronts.children.items[at]
            for a in range(offsets[child, _LEFT], offsets[child, _LEFT] + out.waiting[child]):
                variables[end] = variables[offsets[child, _VARIABLES] + out.left[a, 0]]
                end += u(1)
        inherited, end = end - begin, _listed(variables, end, fronts.own, front, present)
        own, count = end - begin, _listed(variables, end, fronts.later, front, present) - begin
        step, lower = offsets[front, _STEPS], offsets[front, _LOWER]
        if (
            count >= len(out.work)
            or begin + count + u(len(present)) >= len(variables)
            or lower + own * count >= len(out.first)
            or offsets[front, _PASSED] + (count * (count + u(1)) >> u(1)) >= len(out.passed)
        ):
            return OUT_OF_ROOM
        for a in range(count):
            variable = variables[begin + a]
            place[variable], marks[a, 0], marks[a, 1] = a, 1, system.strictness[variable]
            marks[a, 2] = (variable >= 2 * fronts.vertex_count) / _LARGEST_MULTIPLE
            for b in range(a, count):
                out.work[a, b] = 0
            out.work[a, a] = system.diagonal[variable] * (inherited <= a < own)
        _assemble(fronts, system, out, h, places, front, own)
        at_root = fronts.later.starts[front] == fronts.later.starts[front + 1]
        offsets[front + 1, _STEPS] = last = _eliminate(out, marks, step, lower, own, count, at_root)
        offsets[front + 1, _VARIABLES], offsets[front + 1, _LOWER] = begin + count, lower + (last - step) * count
        _pass_on(out, marks, front, own, count)
        if at_root and out.waiting[front]:
            return SINGULAR
    return DONE


@kernel
def solve(factors: Factors, x: Array) -> None:
    """Overwrites the right-hand side."""
    offsets, variables, first, second = factors.offsets, factors.variables, factors.first, factors.second
    for front in range(len(offsets) - 1):
        begin, end, lower = offsets[front, _VARIABLES], offsets[front + 1, _VARIABLES], offsets[front, _LOWER]
        for step in range(offsets[front, _STEPS], offsets[front + 1, _STEPS]):
            k, r = variables[begin + factors.pivots[step, 0]], variables[begin + factors.pivots[step, 1]]
            a, b = x[k], x[r]
            for j in range(end - begin):
                x[variables[begin + j]] -= first[lower + j] * a + second[lower + j] * b
            x[r] = factors.inverse[step, 1] * a + factors.inverse[step, 2] * b
            x[k] = factors.inverse[step, 0] * a + factors.inverse[step, 1] * b
            lower += end - begin
    for front in range(len(offsets) - 2, -1, -1):
        begin, end, lower = offsets[front, _VARIABLES], offsets[front + 1, _VARIABLES], offsets[front + 1, _LOWER]
        for back in range(offsets[front + 1, _STEPS] - offsets[front, _STEPS]):
            step, lower, a, b = offsets[front + 1, _STEPS] - back - u(1), lower - (end - begin), 0.0, 0.0
            for j in range(end - begin):
                a += first[lower + j] * x[variables[begin + j]]
                b += second[lower + j] * x[variables[begin + j]]
            x[variables[begin + factors.pivots[step, 0]]] -= a
            x[variables[begin + factors.pivots[step, 1]]] -= b


@inlined
def _invert_front(factors: Factors, front: int, columns: Array) -> None:
    """Takahashi's equations: from Z on the places left, Z on the whole front, step by step backwards."""
    offsets, z, left = factors.offsets, factors.work, factors.left
    count, passed = offsets[front + 1, _VARIABLES] - offsets[front, _VARIABLES], offsets[front, _PASSED]
    for a in range(count):
        for b in range(count):
            z[a, b] = 0
    end, lower = offsets[front + 1, _LEFT], offsets[front + 1, _LOWER]
    for a in range(offsets[front, _LEFT], end):
        for b in range(a, end):
            z[left[a, 0], left[b, 0]] = z[left[b, 0], left[a, 0]] = factors.passed[passed + b - a]
        passed += end - a
    for back in range(offsets[front + 1, _STEPS] - offsets[front, _STEPS]):
        step, lower = offsets[front + 1, _STEPS] - back - u(1), lower - count
        for b in range(count):
            columns[0, b] = columns[1, b] = 0
        for a in range(count):
            first, second = factors.first[lower + a], factors.second[lower + a]
            if first or second:
                for b in range(count):
                    columns[0, b] -= first * z[a, b]
                    columns[1, b] -= second * z[a, b]
        k, r = factors.pivots[step, 0], factors.pivots[step, 1]
        z_kk, z_kr, z_rr = factors.inverse[step, 0], factors.inverse[step, 1], factors.inverse[step, 2]
        for a in range(count):
            z[a, r] = z[r, a] = columns[1, a]
            z[a, k] = z[k, a] = columns[0, a]
            z_kk -= factors.first[lower + a] * columns[0, a]
            z_kr -= factors.first[lower + a] * columns[1, a]
            z_rr -= factors.second[lower + a] * columns[1, a]
        z[r, r], z[k, r], z[r, k] = z_rr, z_kr, z_kr
        z[k, k] = z_kk


@kernel
def inverse_diagonal(fronts: Fronts, present: Array, h: Array, factors: Factors) -> tuple[Array, Array]:
    """The diagonal of the inverse Z, by variable; and that of H·Z·Hᵀ for the further rows."""
    offsets, z, left, rows = factors.offsets, factors.work, factors.left, fronts.rows
    diagonal, by_row = np.zeros(present.size), np.zeros((len(rows.starts) - 1, 2))
    pairs, columns = np.empty(present.shape, np.uint32), np.empty((2, len(z)))
    place = pairs.ravel()
    for front in range(len(offsets) - 2, -1, -1):
        _invert_front(factors, front, columns)
        for a in range(offsets[front + 1, _VARIABLES] - offsets[front, _VARIABLES]):
            variable = factors.variables[offsets[front, _VARIABLES] + a]
            place[variable], diagonal[variable] = a, z[a, a]
        for at in range(u(fronts.children.starts[front]), u(fronts.children.starts[front + 1])):
            child = fronts.children.items[at]
            end, passed = offsets[child + 1, _LEFT], offsets[child, _PASSED]
            for a in range(offsets[child, _LEFT], end):
                for b in range(a, end):
                    factors.passed[passed + b - a] = z[left[a, 1], left[b, 1]]
                passed += end - a
        for at in range(u(fronts.further_rows.starts[front]), u(fronts.further_rows.starts[front + 1])):
            row = u(fronts.further_rows.items[at])
            for a in range(u(rows.starts[row]), u(rows.starts[row + u(1)])):
                for b in range(a, u(rows.starts[row + u(1)])):
                    for i, j in ((0, 0), (0, 1), (1, 0), (1, 1)):
                        if present[rows.items[a], i] and present[rows.items[b], j]:
                            both = z[pairs[rows.items[a], i], pairs[rows.items[b], j]] * (1 + (a != b))
                            by_row[row, 0] += both * h[a, 0, i] * h[b, 0, j]
                            by_row[row, 1] += both * h[a, 1, i] * h[b, 1, j]
    return diagonal, by_row
