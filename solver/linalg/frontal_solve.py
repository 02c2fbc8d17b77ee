"""Solutions, and the diagonal of the inverse, from the factors of `frontal_ldl`."""

from numpy import uint64 as u

from gridsolve.solver.linalg.frontal_factors import (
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
from gridsolve.solver.linalg.lanes import WIDTH, get, put
from gridsolve.solver.model.table import Array


@inlined
def _variable(factors: Factors, at: Front, place: Index) -> Index:
    return u(4) * factors.groups[at.begin + place // u(4)] + place % u(4)


@bare_kernel
def solve(factors: Factors, x: Array) -> None:
    """Overwrite the right-hand side, which runs over the groups' variables, with the solution."""
    offsets, first, second = factors.offsets, factors.first, factors.second
    count: Index = u(len(offsets) - 1)
    for front in range(count):
        at, lower = front_at(factors, front), offsets[front, LOWER]
        for step in range(offsets[front, STEPS], offsets[front + u(1), STEPS]):
            k, r = (
                _variable(factors, at, u(factors.pivots[step, 0])),
                _variable(factors, at, u(factors.pivots[step, 1])),
            )
            a, b = float(x[k]), float(x[r])
            for group in range(at.size):
                start, entry = u(4) * factors.groups[at.begin + group], lower + u(4) * group
                before, by_a, by_b = four(x, start), four(first, entry), four(second, entry)
                for i in range(4):
                    x[start + u(i)] = before[i] - by_a[i] * a - by_b[i] * b
            x[r] = factors.inverse[step, 1] * a + factors.inverse[step, 2] * b
            x[k] = factors.inverse[step, 0] * a + factors.inverse[step, 1] * b
            lower += at.stride
    for after in range(count):
        front = count - after - u(1)
        at, lower = front_at(factors, front), offsets[front + u(1), LOWER]
        for back in range(offsets[front + u(1), STEPS] - offsets[front, STEPS]):
            step, lower, a, b = offsets[front + u(1), STEPS] - back - u(1), lower - at.stride, 0.0, 0.0
            for group in range(at.size):
                start, entry, of_a, of_b = u(4) * factors.groups[at.begin + group], lower + u(4) * group, 0.0, 0.0
                for i in range(u(4)):
                    of_a, of_b = of_a + first[entry + i] * x[start + i], of_b + second[entry + i] * x[start + i]
                a, b = a + of_a, b + of_b
            x[_variable(factors, at, u(factors.pivots[step, 0]))] -= a
            x[_variable(factors, at, u(factors.pivots[step, 1]))] -= b


@inlined
def _step_back(factors: Factors, at: Front, step: Index, lower: Index) -> None:
    """Find Z on a pivot's places from Z on those after it, by Takahashi's equations."""
    z, first, second, base, vectors = (
        factors.work,
        factors.first,
        factors.second,
        at.base // u(WIDTH),
        at.stride // u(WIDTH),
    )
    k, r = u(factors.pivots[step, 0]), u(factors.pivots[step, 1])
    for group in range(at.size):
        of_first, of_second = four(first, lower + u(4) * group), four(second, lower + u(4) * group)
        for vector in range(base, base + vectors):
            of_k, of_r = get(z, vector + k * vectors), get(z, vector + r * vectors)
            for i in range(4):
                row = get(z, vector + (u(4) * group + u(i)) * vectors)
                of_k, of_r = of_k - row * of_first[i], of_r - row * of_second[i]
            put(z, vector + r * vectors, of_r)
            put(z, vector + k * vectors, of_k)
    row_k, row_r = at.base + k * at.stride, at.base + r * at.stride
    z_kk, z_kr, z_rr = factors.inverse[step, 0], factors.inverse[step, 1], factors.inverse[step, 2]
    for a in range(u(4) * at.size):
        z_k, z_r = z[row_k + a], z[row_r + a]
        z[at.base + a * at.stride + r], z[at.base + a * at.stride + k] = z_r, z_k
        z_kk, z_kr, z_rr = z_kk - first[lower + a] * z_k, z_kr - first[lower + a] * z_r, z_rr - second[lower + a] * z_r
    z[row_r + r], z[row_k + r], z[row_r + k] = z_rr, z_kr, z_kr
    z[row_k + k] = z_kk


@inlined
def _hand_down(factors: Factors, at: Front, child: Front) -> None:
    """Give a child front Z on what it left. Its own eliminated variables are 0 in this front, as they must be there."""
    z, in_parent = factors.work, factors.in_parent
    clear(z, child)
    for a in range(child.size):
        for b in range(child.size if in_parent[child.begin + a] >= 0 else u(0)):
            if in_parent[child.begin + b] >= 0:
                source = at.base + u(in_parent[child.begin + a]) * at.stride + u(in_parent[child.begin + b])
                target = child.base + u(4) * (a * child.stride + b)
                for i in range(u(4)):
                    add_four(z, target + i * child.stride, source + i * at.stride)


@inlined
def _row_variance(factors: Factors, at: Front, rows: Lists, h: Array, row: Index, c: int) -> float:
    total, z = 0.0, factors.work
    for a in items(rows, row):
        for b in items(rows, row):
            corner = at.base + factors.place[rows.items[a]] * at.stride + factors.place[rows.items[b]]
            total += h[a, c, 0] * (z[corner] * h[b, c, 0] + z[corner + u(1)] * h[b, c, 1])
            total += h[a, c, 1] * (z[corner + at.stride] * h[b, c, 0] + z[corner + at.stride + u(1)] * h[b, c, 1])
    return total


@bare_kernel
def inverse_diagonal(fronts: Fronts, h: Array, factors: Factors, diagonal: Array, by_row: Array) -> None:
    """Fill in the diagonal of the inverse Z, by variable, and that of H·Z·Hᵀ for the further rows."""
    offsets, count = factors.offsets, u(len(fronts.parity))
    for after in range(count):
        front = count - after - u(1)
        at, lower = front_at(factors, front), offsets[front + u(1), LOWER]
        if fronts.later.starts[front] == fronts.later.starts[front + u(1)]:
            clear(factors.work, at)
        for back in range(offsets[front + u(1), STEPS] - offsets[front, STEPS]):
            step, lower = offsets[front + u(1), STEPS] - back - u(1), lower - at.stride
            _step_back(factors, at, step, lower)
            for place in (u(factors.pivots[step, 0]), u(factors.pivots[step, 1])):
                diagonal[_variable(factors, at, place)] = factors.work[at.base + place * (at.stride + u(1))]
        for item in items(fronts.children, front):
            _hand_down(factors, at, front_at(factors, u(fronts.children.items[item])))
        for a in range(at.size):
            factors.place[factors.groups[at.begin + a]] = u(4) * a
        for item in items(fronts.further_rows, front):
            row = u(fronts.further_rows.items[item])
            for c in range(2):
                by_row[row, c] = _row_variance(factors, at, fronts.rows, h, row, c)
