"""A series of unbalanced flows in which taps and shunts hold voltages, without a return to Python in between.

It follows the rounds of the discrete controls for as long as they are plain: every control that is outside its band
has a clear effect, room to move, and has not begun to hunt. At the first time step that is not so it stops, and leaves
that one to the single flow.
"""

from typing import NamedTuple

import numpy as np

from gridsolve.solver.linalg.conductor_lu import Shape
from gridsolve.solver.linalg.jit import abs_squared, kernel
from gridsolve.solver.linalg.pattern import dependent_rows
from gridsolve.solver.methods.phase_cases import Problem, Solutions, copy_into, iterate_case, refactor
from gridsolve.solver.model.table import Array

# A voltage this near an edge of its band could lie on the other side in the single flow.
_DOUBTFUL_PU = 1e-6
# A move that is worth less than this is too near to having no effect.
_CLEAR_EFFECT_PU = 1e-3
_TRIAL_ITERATIONS = 2
_MOST_TURNS = 2


class VoltageControls(NamedTuple):
    """The working controls and their elements, by control. An element has up to three terminals."""

    terminal_count: Array
    nodes: Array  # by terminal
    slots: Array  # by terminal and terminal
    blocks: Array  # by place, terminal, terminal, row and column; the places are the positions from the lowest up
    last_place: Array
    base_place: Array  # the one that the base matrix has
    read_node: Array
    of_voltage: Array  # by phase: how the voltage that it reads is made up
    of_current: Array  # by terminal and phase: what the current into its element adds to that
    low_pu: Array
    high_pu: Array
    order: Array


class Run(NamedTuple):
    """The memory of one run through some time steps."""

    base: Problem
    own: Problem  # with copies of the base's matrix and factors, which follow the controls
    controls: VoltageControls
    places: Array  # by control: where `own` has its element
    trial: Solutions  # room for one case


@kernel
def _read(controls: VoltageControls, control: int, place: int, v: Array) -> float:
    """Return |U − Z·I| of one control whose element is at this place."""
    value = 0j
    for phase in range(3):
        value += controls.of_voltage[control, phase] * v[controls.read_node[control], phase]
        for i in range(controls.terminal_count[control]):
            for j in range(controls.terminal_count[control]):
                for k in range(v.shape[1]):
                    current = controls.blocks[control, place, i, j, phase, k] * v[controls.nodes[control, j], k]
                    value += controls.of_current[control, i, phase] * current
    return np.sqrt(abs_squared(value))


@kernel
def _move_to(run: Run, wanted: Array, shape: Shape) -> bool:
    """Bring the run's matrix and factors to these places. Say whether they could be factored."""
    base, own, controls, now, _ = run
    width = len(shape)
    y = own.y.reshape(-1, width, width)
    changed = np.zeros(len(base.rounding_pu), np.bool_)
    for control, count in enumerate(controls.terminal_count):
        for i in range(count):
            changed[controls.nodes[control, i]] |= now[control] != wanted[control]
            for slot in controls.slots[control, i, :count]:
                copy_into(y[slot], base.y.reshape(y.shape)[slot])
        now[control] = wanted[control]
    # Starting from the base each time keeps rounding from adding up.
    for control, count in enumerate(controls.terminal_count):
        new = controls.blocks[control, now[control]]
        old = controls.blocks[control, controls.base_place[control]]
        for i in range(count):
            for j in range(count):
                for r in range(width):
                    for c in range(width):
                        y[controls.slots[control, i, j], c, r] += new[i, j, r, c] - old[i, j, r, c]
    return refactor(own, dependent_rows(base.pattern, changed), shape)


@kernel
def _distances(controls: VoltageControls, places: Array, v: Array) -> Array:
    """Return how far each control is above (+) or below (−) its band; NaN where that is doubtful."""
    distances = np.empty(len(places))
    for control, place in enumerate(places):
        value = _read(controls, control, place, v)
        above = value - controls.high_pu[control]
        below = value - controls.low_pu[control]
        distances[control] = max(above, 0) + min(below, 0)
        if min(abs(above), abs(below)) < _DOUBTFUL_PU:
            distances[control] = np.nan
    return distances


@kernel
def _effect(run: Run, control: int, start: Array, power: Array, v: Array, shape: Shape) -> float:
    """Return what one position up from `start` does to a control's own voltage, by trying it; NaN if that fails."""
    controls = run.controls
    tried = start.copy()
    direction = 1 if start[control] < controls.last_place[control] else -1
    tried[control] += direction
    if not _move_to(run, tried, shape):
        return np.nan
    copy_into(run.trial.x[0], v)
    iterate_case(run.own, power, run.trial, 0, _TRIAL_ITERATIONS, shape)
    after = _read(controls, control, tried[control], run.trial.x[0])
    return direction * (after - _read(controls, control, start[control], v))


@kernel
def _settle(run: Run, power: Array, out: Solutions, case: int, shape: Shape) -> bool:
    """Solve one time step and move its controls into their bands. Say whether all its rounds were plain."""
    controls = run.controls
    effects = np.zeros(len(run.places))
    last_move = np.zeros_like(run.places)
    turns = np.zeros_like(run.places)
    while iterate_case(run.own, power, out, case, run.own.iteration_limit, shape):
        distances = _distances(controls, run.places, out.x[case])
        lowest_order = np.inf
        for control, distance in enumerate(distances):
            if np.isnan(distance):
                return False
            if distance != 0:
                lowest_order = min(lowest_order, controls.order[control])
        if lowest_order == np.inf:
            return True
        start = run.places.copy()
        wanted = start.copy()
        for control, distance in enumerate(distances):
            if distance != 0 and controls.order[control] == lowest_order:
                if effects[control] == 0:
                    effects[control] = _effect(run, control, start, power, out.x[case], shape)
                move = -1 if distance * effects[control] > 0 else 1
                turns[control] += move * last_move[control] < 0
                last_move[control] = move
                wanted[control] += move
                has_room = 0 <= wanted[control] <= controls.last_place[control]
                if not (has_room and abs(effects[control]) > _CLEAR_EFFECT_PU and turns[control] <= _MOST_TURNS):
                    return False
        if not _move_to(run, wanted, shape):
            return False
    return False


@kernel
def solve_controlled_steps(run: Run, powers: Array, places: Array, out: Solutions, shape: Shape) -> int:
    """Solve time steps in order from the first entries of `places` and `out`, and return how many were plain.

    It fills in `places` by time step and control.
    """
    if not _move_to(run, places[0], shape):
        return 0
    for case in range(len(powers)):
        copy_into(out.x[case], out.x[max(case - 1, 0)])
        if not _settle(run, powers[case], out, case, shape):
            return case
        copy_into(places[case], run.places)
    return len(powers)
