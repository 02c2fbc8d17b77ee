"""Current injection for case after case, without a return to Python in between.

A time step starts from the one before. An outage takes its elements out of a copy of the matrix, and factors again only
the rows that depend on them. An element's admittance stays at an end that has lost its supply, as if its other end were
earthed. That keeps the dead part regular, and at 0.
"""

from typing import NamedTuple

import numpy as np

from gridsolve.solver.elements.inverter import inverters_of
from gridsolve.solver.grid.consumers import Legs
from gridsolve.solver.grid.phases import Conditions
from gridsolve.solver.linalg.conductor_lu import Shape, add_rows, factor_rows, flat, solve_in_place
from gridsolve.solver.linalg.fronts import Lists
from gridsolve.solver.linalg.jit import abs_squared, kernel
from gridsolve.solver.linalg.pattern import Pattern, dependent_rows
from gridsolve.solver.methods.phase_equations import PhaseEquations, impose, measure
from gridsolve.solver.methods.phase_inverters import PhaseInverters, with_inverters
from gridsolve.solver.methods.phase_loads import lowest_insisting_voltage, renew_currents, take_leg_currents
from gridsolve.solver.methods.phase_methods import MIXED_ITERATIONS, SLOW, mixed_currents
from gridsolve.solver.model.network import Network
from gridsolve.solver.model.table import Array

# A start goes on by at most so many times the last change, whose errors grow with it.
_FURTHEST = 30
# If an outage raises the impedance at one of its live ends so many times, it may have taken an earth or a return path.
_LARGEST_WEAKENING = 50
# This current has a part in every direction that a node's voltages can float in.
_PROBE = np.array([1, 0.8 + 0.3j, 0.7 - 0.5j])
# A dead node's voltages are below this, unless a neutral still ties it to the rest.
_DEAD_PU = 1e-12


class Problem(NamedTuple):
    """The equations without their powers, in the form that kernels take. The matrix and its factors are flat."""

    pattern: Pattern
    y: Array
    lu: Array
    conditions: Conditions
    fixed_v: Array
    source_nodes: Array
    source_currents: Array
    legs: Legs
    inverters: PhaseInverters
    rounding_pu: Array
    tolerance_pu: float
    iteration_limit: int
    lowest_plausible_pu: float

    @classmethod
    def of(cls, network: Network, equations: PhaseEquations, iteration_limit: int, lowest_pu: float) -> "Problem":
        grid = equations.grid
        found = equations.inverters
        if found is None:
            no_rows = np.empty(0, dtype=np.int64)
            no_flags = np.empty(0, dtype=bool)
            laws = inverters_of(network["generators"], no_rows)
            found = PhaseInverters(laws, no_rows, no_flags, no_flags.reshape(0, 3), no_flags)
        return cls(
            grid.pattern,
            flat(grid.y),
            grid.factor.lu,
            grid.conditions,
            equations.fixed_v,
            equations.source_nodes,
            equations.source_currents,
            equations.legs,
            found,
            grid.rounding_pu,
            equations.tolerance_pu,
            iteration_limit,
            lowest_pu,
        )


class Solutions(NamedTuple):
    """What is found for each case. The arrays are those of a `PhaseState`, with a first axis of cases."""

    x: Array
    surplus: Array
    leg_currents: Array
    solved: Array

    @classmethod
    def room_for(cls, count: int, equations: PhaseEquations) -> "Solutions":
        shape = (count, equations.grid.pattern.size, equations.grid.width)
        currents = np.empty((count, len(equations.legs.start)), dtype=complex)
        return cls(
            np.empty(shape, dtype=complex), np.empty(shape, dtype=complex), currents, np.zeros(count, dtype=bool)
        )

    def only(self, cases: Array | slice) -> "Solutions":
        return Solutions(*(each[cases] for each in self))


class Removals(NamedTuple):
    """The blocks that the cases take out of the matrix."""

    of_case: Lists
    slot: Array  # by block
    row_node: Array
    blocks: Array  # flat, each by columns


@kernel
def _leg_currents(problem: Problem, power: Array, v: Array, before: Array, change: Array) -> Array:
    if len(problem.inverters.node):
        power = with_inverters(problem.inverters, power, v, 0.0)
    return renew_currents(problem.legs, power, v, before, change)


@kernel
def _full_residual(problem: Problem, v: Array, currents: Array, surplus: Array, residual: Array, shape: Shape) -> None:
    fixed = problem.conditions
    surplus.fill(0)
    add_rows(problem.pattern, problem.y, v, surplus, shape)
    take_leg_currents(problem.legs, currents, surplus)
    conditions = np.empty_like(problem.fixed_v)
    for conductor in range(len(shape)):
        for index, node in enumerate(problem.source_nodes):
            surplus[node, conductor] -= problem.source_currents[index, conductor]
        for index, node in enumerate(fixed.nodes):
            off_pu = v[node, conductor] - problem.fixed_v[index, conductor]
            conditions[index, conductor] = fixed.weights[index] * off_pu
    copy_into(residual, surplus)
    impose(residual, fixed.nodes, fixed.projectors, conditions)


@kernel
def copy_into(target: Array, source: Array) -> None:
    """Copy an array. numba's own assignment is several times slower, and slow to compile."""
    to = target.reshape(-1)
    given = source.reshape(-1)
    for index in range(len(to)):
        to[index] = given[index]


@kernel
def iterate_case(problem: Problem, power: Array, out: Solutions, case: int, limit: int, shape: Shape) -> bool:
    """Iterate as `CurrentInjection` does, from the case's voltages in `out`. Say whether the solution is sound."""
    v = out.x[case]
    fixed = problem.conditions
    conditions_met = np.zeros_like(problem.fixed_v)
    residual = np.zeros_like(v)
    currents = _leg_currents(problem, power, v, np.zeros_like(out.leg_currents[case]), residual)
    _full_residual(problem, v, currents, out.surplus[case], residual, shape)
    injected = np.empty((MIXED_ITERATIONS, len(currents)), np.complex128)
    drawn = np.empty_like(injected)
    _, _, norm, within = measure(residual, problem.tolerance_pu, problem.rounding_pu, shape)
    is_slow = False
    for iteration in range(limit):
        if within or not norm < np.inf:
            break
        if is_slow:
            tried = min(iteration, MIXED_ITERATIONS)
            mixed = mixed_currents(injected[:tried], drawn[:tried], (iteration - 1) % MIXED_ITERATIONS)
            take_leg_currents(problem.legs, mixed - currents, residual)
            impose(residual, fixed.nodes, fixed.projectors, conditions_met)
            currents = mixed
        solve_in_place(problem.pattern, problem.lu, residual, shape)
        for node in range(len(v)):
            for conductor in range(len(shape)):
                v[node, conductor] -= residual[node, conductor]
                residual[node, conductor] = 0
        copy_into(injected[iteration % MIXED_ITERATIONS], currents)
        currents = _leg_currents(problem, power, v, currents, residual)
        copy_into(drawn[iteration % MIXED_ITERATIONS], currents)
        impose(residual, fixed.nodes, fixed.projectors, conditions_met)
        last_norm = norm
        _, _, norm, within = measure(residual, problem.tolerance_pu, problem.rounding_pu, shape)
        is_slow = iteration > 0 and norm > SLOW * last_norm and not within
        if within:
            _full_residual(problem, v, currents, out.surplus[case], residual, shape)
            _, _, norm, within = measure(residual, problem.tolerance_pu, problem.rounding_pu, shape)
    copy_into(out.leg_currents[case], currents)
    return within and lowest_insisting_voltage(problem.legs, power, v) >= problem.lowest_plausible_pu


@kernel
def _share_of_last_change(power: Array, last: Array, before_last: Array) -> float:
    """Return how far the powers go on along their last change, as a multiple of it."""
    size = along = 0.0
    for row in range(len(power)):
        for leg in range(3):
            last_change = last[row, leg] - before_last[row, leg]
            size += abs_squared(last_change)
            along += ((power[row, leg] - last[row, leg]) * last_change.conjugate()).real
    return along / size if abs(along) < _FURTHEST * size else 0.0


@kernel
def solve_steps(problem: Problem, powers: Array, out: Solutions, follow_on: bool, shape: Shape) -> None:
    """Solve the cases with these powers by case, consumer and leg, each from its voltages in `out`.

    With `follow_on`, a case starts instead from the last two that were solved, as far as there are any.
    """
    last = before_last = -1
    for case in range(len(powers)):
        if follow_on and last >= 0:
            share = _share_of_last_change(powers[case], powers[last], powers[before_last])
            for node in range(out.x.shape[1]):
                for conductor in range(len(shape)):
                    known = out.x[last, node, conductor]
                    out.x[case, node, conductor] = known + share * (known - out.x[before_last, node, conductor])
        out.solved[case] = iterate_case(problem, powers[case], out, case, problem.iteration_limit, shape)
        if out.solved[case]:
            before_last = last if last >= 0 else case
            last = case


@kernel
def refactor(problem: Problem, rows: Array, shape: Shape) -> bool:
    """Factor these rows again from the matrix, with their conditions as `PhaseGrid.with_conditions` puts them."""
    starts, _, diagonal = problem.pattern
    fixed = problem.conditions
    width = len(shape)
    y = problem.y.reshape(-1, width, width)
    lu = problem.lu.reshape(-1, width, width)
    for row in rows:
        place = fixed.of_slot[diagonal[row]]
        for slot in range(starts[row], starts[row + 1]):
            for c in range(width):
                for r in range(width):
                    value = y[slot, c, r]
                    if place >= 0:
                        for k in range(width):
                            value -= fixed.projectors[place, r, k] * y[slot, c, k]
                        if slot == diagonal[row]:
                            value += fixed.weights[place] * fixed.projectors[place, r, c]
                    lu[slot, c, r] = value
    return factor_rows(problem.pattern, problem.lu, rows, shape)


@kernel
def _probed_impedance(problem: Problem, ends: Array, exists: Array, shape: Shape) -> float:
    """Return the size of the voltages at these nodes when a current is injected into their phases."""
    fixed = problem.conditions
    v = np.zeros((len(exists), len(shape)), np.complex128)
    for index, node in enumerate(ends):
        for phase in range(3):
            v[node, phase] += _PROBE[phase] * exists[node, phase] * (1 + index)
    impose(v, fixed.nodes, fixed.projectors, np.zeros_like(problem.fixed_v))
    solve_in_place(problem.pattern, problem.lu, v, shape)
    size = 0.0
    for node in ends:
        for phase in range(3):
            size += abs_squared(v[node, phase]) * exists[node, phase]
    return np.sqrt(size)


@kernel
def solve_outages(
    base: Problem, own: Problem, powers: Array, removals: Removals, exists: Array, out: Solutions, shape: Shape
) -> None:
    """Solve outages, each from its voltages in `out`. `exists` marks the phases that are left, by case and node.

    `own` has copies of the base's matrix and factors, which are changed for each case and then put back.
    """
    starts, columns, _ = base.pattern
    area = len(shape) * len(shape)
    is_live = np.empty(base.rounding_pu.shape, np.bool_)
    for case in range(len(powers)):
        for node in range(len(is_live)):
            is_live[node] = exists[case, node, 0] or exists[case, node, 1] or exists[case, node, 2]
        changed = np.zeros_like(is_live)
        blocks = removals.of_case.items[removals.of_case.starts[case] : removals.of_case.starts[case + 1]]
        for block in blocks:
            slot = removals.slot[block]
            changed[removals.row_node[block]] = True
            if is_live[removals.row_node[block]] or is_live[columns[slot]]:
                for entry in range(area):
                    own.y[area * slot + entry] -= removals.blocks[area * block + entry]
        ends = changed.nonzero()[0]
        rows = dependent_rows(base.pattern, changed)
        is_sound = refactor(own, rows, shape)
        if is_sound:
            before = _probed_impedance(base, ends, exists[case], shape)
            is_sound = _probed_impedance(own, ends, exists[case], shape) <= _LARGEST_WEAKENING * before + _DEAD_PU
        is_sound = is_sound and iterate_case(own, powers[case], out, case, own.iteration_limit, shape)
        for end in ends:
            for conductor in range(len(shape)):
                is_sound &= is_live[end] or abs_squared(out.x[case, end, conductor]) < _DEAD_PU * _DEAD_PU
        out.solved[case] = is_sound
        for row in rows:
            for entry in range(area * starts[row], area * starts[row + 1]):
                own.y[entry] = base.y[entry]
                own.lu[entry] = base.lu[entry]
