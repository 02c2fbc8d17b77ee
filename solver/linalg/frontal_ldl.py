"""L·D·Lᵀ of the augmented matrix [[HᵀWH, Jᵀ], [J, −R]], front by front, with pivoting.

A row is either folded into HᵀWH with its weight, or kept in J with its variance R and a multiplier. The variables come
in groups of four, one group for each row: the two unknowns of its vertex, if it has one, and its two multipliers.
A step eliminates an unknown together with a multiplier, or one variable alone. A variable without a safe pivot waits
for the parent front, so the order need not depend on what is measured.
"""

from typing import NamedTuple

import numpy as np
from numpy import uint64 as u

from gridsolve.solver.linalg.frontal_factors import (
    BASE,
    GROUPS,
    LOWER,
    STEPS,
    Factors,
    Front,
    Index,
    add_four,
    clear,
    four,
    front_at,
    items,
)
from gridsolve.solver.linalg.fronts import Fronts, Lists
from gridsolve.solver.linalg.jit import bare_kernel, inlined
from gridsolve.solver.linalg.lanes import WIDTH, broadcast, get, lane, put
from gridsolve.solver.model.table import Array

DONE, SINGULAR, OUT_OF_ROOM = 0, 1, 2
# A step may add one row to another at most this many times.
_LARGEST_MULTIPLE = 1e3
# For each crowd of so many variables that wait in one front, pivots that are a hundred times worse are taken.
_CROWD, _SLACK_AT_A_ROOT = 32, 1e60


class System(NamedTuple):
    """This is the augmented system that is to be factored, apart from the Jacobian's values."""

    present: Array  # by group and variable: the unknowns that are free, and the multipliers of the rows that are kept
    variance: Array  # by row and component; 0 unless kept
    strictness: Array  # by group and variable: 1 over the most that a step may add to its diagonal entry
    weights: Array  # by row and component; 0 unless folded


@inlined
def _add_kept(out: Factors, at: Front, h: Array, entry: Index, row: Index, vertex: Index) -> None:
    for c in range(u(2)):
        for i in range(u(2)):
            one, other = out.place[row] + u(2) + c, out.place[vertex] + i
            out.work[at.base + one * at.stride + other] += h[entry, c, i]
            out.work[at.base + other * at.stride + one] += h[entry, c, i]


@inlined
def _add_folded(out: Factors, at: Front, h: Array, rows: Lists, row: Index, first: float, second: float) -> None:
    for a in items(rows, row):
        for b in items(rows, row):
            corner = at.base + out.place[rows.items[a]] * at.stride + out.place[rows.items[b]]
            a00, a01, a10, a11 = first * h[a, 0, 0], first * h[a, 0, 1], second * h[a, 1, 0], second * h[a, 1, 1]
            b00, b01, b10, b11 = h[b, 0, 0], h[b, 0, 1], h[b, 1, 0], h[b, 1, 1]
            out.work[corner] += a00 * b00 + a10 * b10
            out.work[corner + u(1)] += a00 * b01 + a10 * b11
            out.work[corner + at.stride] += a01 * b00 + a11 * b10
            out.work[corner + at.stride + u(1)] += a01 * b01 + a11 * b11


@inlined
def _add_child(out: Factors, at: Front, child: Front) -> None:
    for a in range(child.begin, child.begin + child.size):
        out.in_parent[a] = np.int64(out.place[out.groups[a]]) if out.in_parent[a] >= 0 else -1
    for a in range(child.size):
        for b in range(child.size if out.in_parent[child.begin + a] >= 0 else u(0)):
            if out.in_parent[child.begin + b] >= 0:
                target = at.base + u(out.in_parent[child.begin + a]) * at.stride + u(out.in_parent[child.begin + b])
                source = child.base + u(4) * (a * child.stride + b)
                for i in range(u(4)):
                    add_four(out.work, target + i * at.stride, source + i * child.stride)


@inlined
def _assemble(fronts: Fronts, system: System, out: Factors, h: Array, front: Index, at: Front, new: range) -> None:
    """Add a front's own entries to its matrix. The groups at the positions `new` are in no front below."""
    clear(out.work, at)
    put(out.alive, at.size // u(2), broadcast(0.0))
    for a in range(at.size):
        group = out.groups[at.begin + a]
        out.place[group] = u(4) * a
        for i in range(u(4)):
            out.alive[u(4) * a + i], out.strictness[u(4) * a + i] = out.left[group, i], system.strictness[group, i]
    for a in new:
        for c in range(u(2)):
            place = u(4) * a + u(2) + c
            out.work[at.base + place * at.stride + place] = -system.variance[out.groups[at.begin + a], c]
    for item in items(fronts.entries, front):
        entry = u(fronts.entries.items[item])
        _add_kept(out, at, h, entry, u(fronts.row_of[entry]), u(fronts.rows.items[entry]))
    for item in items(fronts.further_rows, front):
        row = u(fronts.further_rows.items[item])
        if system.weights[row, 0] or system.weights[row, 1]:
            _add_folded(out, at, h, fronts.rows, row, system.weights[row, 0], system.weights[row, 1])
        if system.present[row, 2] or system.present[row, 3]:
            for each in items(fronts.rows, row):
                _add_kept(out, at, h, each, row, u(fronts.rows.items[each]))
    for item in items(fronts.children, front):
        _add_child(out, at, front_at(out, u(fronts.children.items[item])))


@inlined
def _try_step(out: Factors, at: Front, step: Index, lower: Index, k: Index, r: Index) -> float:
    """Write down the pivot on these places, and return how far it is from safe. Up to 1 is safe."""
    work, row_k, row_r, worst = out.work, at.base + k * at.stride, at.base + r * at.stride, broadcast(0.0)
    if r == k:
        d00, d01, d11 = 1 / work[row_k + k], 0.0, 0.0
    else:
        scale = 1 / (work[row_k + k] * work[row_r + r] - work[row_k + r] ** 2)
        d00, d01, d11 = work[row_r + r] * scale, -work[row_k + r] * scale, work[row_k + k] * scale
    out.pivots[step, 0], out.pivots[step, 1] = k, r
    out.inverse[step, 0], out.inverse[step, 1], out.inverse[step, 2] = d00, d01, d11
    for vector in range(at.stride // u(WIDTH)):
        alive = get(out.alive, vector)
        a, b = get(work, row_k // u(WIDTH) + vector) * alive, get(work, row_r // u(WIDTH) + vector) * alive
        first, second = a * d00 + b * d01, a * d01 + b * d11
        put(out.first, lower // u(WIDTH) + vector, first)
        put(out.second, lower // u(WIDTH) + vector, second)
        worst = max(worst, abs(a * first + b * second) * get(out.strictness, vector))
        worst = max(worst, abs(second) * get(out.multiple, u(0)))
    largest = 0.0 if abs(d00) + abs(d01) + abs(d11) < np.inf else np.inf
    for each in range(WIDTH):
        largest = max(largest, lane(worst, each))
    return largest


@inlined
def _take_step(out: Factors, at: Front, lower: Index, k: Index, r: Index, first_group: Index) -> None:
    """Eliminate the pivot that was written down. The groups before the first are done with."""
    work, base, vectors = out.work, at.base // u(WIDTH), at.stride // u(WIDTH)
    for group in range(first_group, at.size):
        first, second, row = four(out.first, lower + u(4) * group), four(out.second, lower + u(4) * group), u(4) * group
        for vector in range(base + first_group // u(2), base + vectors):
            of_k, of_r = get(work, vector + k * vectors), get(work, vector + r * vectors)
            for i in range(4):
                target = vector + (row + u(i)) * vectors
                put(work, target, get(work, target) - of_k * first[i] - of_r * second[i])


@inlined
def _has_any(alive: Array, group: Index) -> bool:
    return max(four(alive, u(4) * group)) > 0


@inlined
def _partner(out: Factors, at: Front, own: range, k: Index) -> Index:
    """Return the multiplier that an unknown is most strongly tied to, or the unknown itself if there is none."""
    partner, largest = k, 0.0
    for group in own:
        for i in range(u(2), u(4)):
            size = abs(out.work[at.base + k * at.stride + u(4) * group + i]) * out.alive[u(4) * group + i]
            partner, largest = u(4) * group + i if size > largest else partner, max(size, largest)
    return partner


@inlined
def _eliminate(out: Factors, at: Front, step: Index, lower: Index, own: Index) -> Index:
    """Eliminate the safe pivots in the first `own` groups, unknowns before lone multipliers. Return the next pivot."""
    alive, waiting, slack, first_group = out.alive, 0.0, 1.0, u(0)
    for a in range(u(4) * own):
        waiting += alive[a]
    while waiting:
        before = waiting
        for turn in range(u(4) * own):
            alone = turn >= u(2) * own
            k = u(4) * (turn // u(2) % own if alone else turn // u(2)) + u(2) * u(alone) + turn % u(2)
            if not alive[k]:
                continue
            r = k if alone else _partner(out, at, range(first_group, own), k)
            alive[k] = alive[r] = 0
            if not _try_step(out, at, step, lower, k, r) <= slack:
                alive[k] = alive[r] = 1
                continue
            while first_group < own and not _has_any(alive, first_group):
                first_group += u(1)
            _take_step(out, at, lower, k, r, first_group)
            step, lower, waiting = step + u(1), lower + at.stride, waiting - 1 - (r != k)
            if not waiting:
                break
        if waiting == before:
            if slack >= (_SLACK_AT_A_ROOT if own == at.size else 100 ** min(waiting // _CROWD, 30)):
                break
            slack *= 100
    return step


@inlined
def _list_groups(fronts: Fronts, system: System, out: Factors, front: Index) -> tuple[Index, Index]:
    """List a front's groups: those that wait from below, those that come new, and the later ones.

    Return where the first two kinds end.
    """
    end = begin = out.offsets[front, GROUPS]
    for item in items(fronts.children, front):
        child = u(fronts.children.items[item])
        later = u(fronts.later.starts[child + u(1)] - fronts.later.starts[child])
        for a in range(out.offsets[child, GROUPS], out.offsets[child + u(1), GROUPS] - later):
            out.groups[end], end = out.groups[a], end + u(out.in_parent[a] >= 0)
    inherited = end - begin
    for item in items(fronts.own, front):
        out.groups[end], end = fronts.own.items[item], end + u(1)
    for item in items(fronts.further_rows, front):
        row = fronts.further_rows.items[item]
        out.groups[end], end = row, end + u(system.present[row, 2] | system.present[row, 3])
    own = end - begin
    for item in items(fronts.later, front):
        out.groups[end], end = fronts.later.items[item], end + u(1)
    out.offsets[front + u(1), GROUPS] = end
    return inherited, own


@bare_kernel
def factor(fronts: Fronts, system: System, h: Array, out: Factors) -> int:
    """Factor the system front by front. `h` holds the Jacobian's entries, and `out.left` a copy of what is present."""
    offsets, half = out.offsets, u(len(out.work) // 2)
    offsets[0, GROUPS] = offsets[0, STEPS] = offsets[0, LOWER] = 0
    for each in range(WIDTH):
        out.multiple[each] = (each % 4 >= 2) / _LARGEST_MULTIPLE
    tops = u(0), half
    for front in range(u(len(fronts.parity))):
        if offsets[front, GROUPS] + u(len(out.place)) >= len(out.groups):
            return OUT_OF_ROOM
        (inherited, own), odd = _list_groups(fronts, system, out, front), fronts.parity[front]
        offsets[front, BASE], step, lower = tops[odd], offsets[front, STEPS], offsets[front, LOWER]
        at = front_at(out, front)
        top, below = at.base + u(4) * at.size * at.stride, tops[1 - odd]
        if top > half * u(1 + odd) or at.stride >= len(out.alive) or lower + u(4) * own * at.stride > len(out.first):
            return OUT_OF_ROOM
        _assemble(fronts, system, out, h, front, at, range(inherited, own))
        if fronts.children.starts[front] < fronts.children.starts[front + u(1)]:
            below = offsets[fronts.children.items[fronts.children.starts[front]], BASE]
        tops = (below, top) if odd else (top, below)
        offsets[front + u(1), STEPS] = last = _eliminate(out, at, step, lower, own)
        offsets[front + u(1), LOWER] = lower + (last - step) * at.stride
        for a in range(at.size):
            out.in_parent[at.begin + a] = 0 if a >= own or _has_any(out.alive, a) else -1
            if a < own and _has_any(out.alive, a):
                if own == at.size:
                    return SINGULAR
                for i in range(u(4)):
                    out.left[out.groups[at.begin + a], i] = out.alive[u(4) * a + i] > 0
    return DONE
