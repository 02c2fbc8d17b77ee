"""Many balanced flows side by side, all from one solved flow (the anchor) and on the factors of its Jacobian.

The cases may differ in their schedules, in the elements that they lack, and in which machines are at their reactive
limits. A `Compensation` corrects each step for the last two, and `broyden.py` for whatever else is different.

Every bus whose voltage is held counts as PQ here. Its voltage error enters its equation of reactive power with a very
large gain, so that the error all but vanishes in each step. A switch between PV and PQ then only adds or removes that
gain, which is a change of rank one.
"""

import math
from typing import NamedTuple

import numpy as np

from gridsolve.solver.linalg.jit import bare_kernel, inlined
from gridsolve.solver.linalg.lanes import (
    WIDTH,
    Lanes,
    broadcast,
    empty_lanes,
    get,
    get_pair,
    groups_of,
    in_lanes,
    lane,
    put,
)
from gridsolve.solver.methods.broyden import StepMemory, forget, improve_step
from gridsolve.solver.methods.compensation import (
    Compensation,
    Factors,
    begin_case,
    factor_lane,
    place_of,
    solve_compensated,
)
from gridsolve.solver.methods.equations import STIFFNESS, VOLTAGE_MARGIN_PU
from gridsolve.solver.methods.lane_equations import (
    Admittances,
    LaneInverters,
    SlackMembers,
    VoltageHolders,
    limit_at,
    magnitude,
    mismatch_size,
    network_mismatch,
    of_group,
    with_inverters,
    with_shared_slack,
    with_voltage_holders,
    without_elements,
)
from gridsolve.solver.methods.outages import LostElements
from gridsolve.solver.model.table import Array

# A case is slow once a step leaves more than this share of its squared mismatch.
_SLOW = 0.01
# A case that has not halved its least squared mismatch for so many steps is left to Newton's method.
_PATIENCE = 4
# Reactive limits are looked at as soon as the mismatch is this small. What exceeds a limit by several times the
# mismatch will still do so in the end, so it is switched at once.
_NEARLY_SOLVED_PU = 0.02
_SURE = 3.0
# Machines that switch more often than this are left to the single flow's more careful search.
_MOST_SWITCHES = 4
_GOING, _SOLVED, _FAILED = 0, 1, 2


class Anchor(NamedTuple):
    """The solved flow that the cases start from."""

    grid: Admittances
    factors: Factors
    v: Array
    slack_nodes: Array
    holding: Array  # by holder: whether the factors have it holding its voltage
    slack_level: float
    tolerance_pu: float
    most_iterations: int


class LaneCases(NamedTuple):
    """What the cases are. Arrays by case fill whole groups of lanes."""

    schedule: Array  # by group and power of |V|, as pairs of lanes by node
    energized: Array  # by case, or one for all, and node
    lost: LostElements
    inverters: LaneInverters
    slack: SlackMembers
    holders: VoltageHolders
    may_switch: Array  # by group, in lanes by holder: 1 where reactive limits are enforced


class Solutions(NamedTuple):
    """By group, in lanes."""

    v: Array  # pairs by node
    vm: Array  # by node: |V|, and NaN where there is no supply
    at_slacks: Array  # pairs by slack node: the power that it needs beyond its schedule
    at_members: Array  # by member of the holders: the same for reactive power
    at_limit: Array  # by holder: −1, 0 or 1. It is filled beforehand with where they start.
    converged: Array  # by case
    lowest_pu: Array  # by case
    slack_level: Array  # by case: as in `SlackMembers`


class _Workspace(NamedTuple):
    compensation: Compensation
    memory: StepMemory
    x: Array  # the mismatch, and then the step
    supplied: Array  # in lanes by node: 1 or 0
    error: Array  # in lanes by holder
    switches: Array  # by holder and lane
    level: Array
    # By lane.
    status: Array
    sign: Array  # of the compensation's determinant
    last_norm: Array
    best_norm: Array
    idle: Array  # steps since the mismatch was last halved
    slow: Array
    going: Array  # 1 or 0
    switched: Array


@bare_kernel
def _change_gain(anchor: Anchor, holders: VoltageHolders, work: _Workspace, at: int, holder: int, sign: float) -> None:
    """Take a holder's gain out of one lane's Jacobian (sign 1), or put it in (−1)."""
    own, gain = work.compensation, STIFFNESS * holders.admittance[holder] * holders.vm_set_pu[holder]
    column = place_of(anchor.factors, own, at, holders.target[holder])
    for member in range(holders.first_member[holder], holders.first_member[holder + 1]):
        row = place_of(anchor.factors, own, at, holders.node[member])
        if row < 0 or column < 0:
            work.status[at] = _FAILED
        else:
            own.change[at, 2 * row + 1, 2 * column + 1] += sign * gain * holders.share[member]


@bare_kernel
def _begin(anchor: Anchor, cases: LaneCases, found: Solutions, work: _Workspace, group: int) -> None:
    at_limit = found.at_limit[group]
    for at in range(WIDTH):
        case = group * WIDTH + at
        if group == 0 or len(cases.energized) > 1:
            energized = of_group(cases.energized, case)
            for i in range(len(energized)):
                work.supplied[i, at] = energized[i]
        work.status[at] = _GOING
        work.last_norm[at] = work.best_norm[at] = np.inf
        work.idle[at] = work.slow[at] = 0
        work.level[0, at] = anchor.slack_level
        forget(work.memory, at)
        if not begin_case(anchor.factors, work.compensation, at, cases.lost, case):
            work.status[at] = _FAILED
        for holder in range(len(anchor.holding)):
            work.switches[holder, at] = 0
            if (at_limit[holder, at] == 0) != anchor.holding[holder]:
                _change_gain(anchor, cases.holders, work, at, holder, 1.0 if anchor.holding[holder] else -1.0)
        work.sign[at] = factor_lane(work.compensation, at)
        if work.sign[at] == 0:
            work.status[at] = _FAILED


@bare_kernel
def _switch_limits(
    anchor: Anchor, cases: LaneCases, found: Solutions, work: _Workspace, group: int, doubt: Lanes
) -> bool:
    """One round of `ReactiveLimitLoop` for each lane. `doubt` is how far its powers may still be off."""
    holders, v, at_limit = cases.holders, found.v[group], found.at_limit[group]
    low, high, may_switch = (
        of_group(holders.low, group),
        of_group(holders.high, group),
        of_group(cases.may_switch, group),
    )
    put(work.switched, 0, broadcast(0))
    for holder in range(len(holders.target)):
        first, target = holders.first_member[holder], holders.target[holder]
        above, below = broadcast(0), broadcast(0)
        for member in range(first, holders.first_member[holder + 1]):
            vm, needed = magnitude(get_pair(v, holders.node[member])), get(found.at_members[group], member)
            above += needed - limit_at(high, member, vm)
            below += limit_at(low, member, vm) - needed
        margin, side = max(doubt, max(anchor.tolerance_pu, anchor.grid.rounding_pu[target])), get(at_limit, holder)
        vm_error = magnitude(get_pair(v, target)) - holders.vm_set_pu[holder]
        pinned = (1 - abs(side)) * ((above > margin) - (below > margin))
        released = side * vm_error > max(0.1 * doubt, VOLTAGE_MARGIN_PU)
        move = (pinned - side * released) * get(may_switch, holder) * get(work.supplied, holders.node[first])
        for at in range(WIDTH):
            if lane(move, at) != 0 and work.status[at] == _GOING:
                at_limit[holder, at] += lane(move, at)
                _change_gain(anchor, holders, work, at, holder, -1.0 if at_limit[holder, at] == 0 else 1.0)
                work.switched[at] = 1
                work.switches[holder, at] += 1
                if work.switches[holder, at] > _MOST_SWITCHES:
                    work.status[at] = _FAILED
    any_switched = False
    for at in range(WIDTH):
        if work.switched[at]:
            any_switched = True
            work.last_norm[at] = work.best_norm[at] = np.inf
            forget(work.memory, at)
            # A change of sign means that more reactive power lowers some voltage. There may then be several
            # consistent states, and only the single flow's own search finds the one that it would give.
            if factor_lane(work.compensation, at) != work.sign[at]:
                work.status[at] = _FAILED
    return any_switched


@bare_kernel
def _mismatch(anchor: Anchor, cases: LaneCases, found: Solutions, work: _Workspace, group: int) -> Lanes:
    """All passes but that of the voltage holders. Returns what is left over of a shared slack."""
    v, f = found.v[group], work.x
    network_mismatch(anchor.grid, of_group(cases.schedule, group), work.supplied, v, f)
    without_elements(cases.lost, group, work.supplied, v, f)
    with_inverters(cases.inverters, group, work.supplied, v, f)
    needed, left_over = broadcast(0), broadcast(0)
    if len(cases.slack.node):
        needed, left_over = with_shared_slack(cases.slack, group, work.level, f)
    for index, node in enumerate(anchor.slack_nodes):
        p, q = get_pair(f, node)
        put(found.at_slacks[group], index, (needed if len(cases.slack.node) else p, q))
        put(f, node, (broadcast(0), broadcast(0)))
    for member, node in enumerate(cases.holders.node):
        put(found.at_members[group], member, get_pair(f, node)[1])
    return left_over


@bare_kernel
def _size(anchor: Anchor, cases: LaneCases, found: Solutions, work: _Workspace, group: int) -> tuple[Lanes, Lanes]:
    at_limit, needed, v = found.at_limit[group], found.at_members[group], found.v[group]
    with_voltage_holders(cases.holders, group, at_limit, needed, work.supplied, v, work.x, work.error)
    return mismatch_size(anchor.grid, cases.holders, anchor.tolerance_pu, work.x, work.error)


@inlined
def _judge(work: _Workspace, norm: Lanes, outside: Lanes) -> bool:
    """Note which lanes are solved, slow or hopeless. Returns whether any goes on."""
    any_going = False
    for at in range(WIDTH):
        now = lane(norm, at)
        work.idle[at] = 0 if now < 0.5 * work.best_norm[at] else work.idle[at] + 1
        work.best_norm[at] = min(work.best_norm[at], now)
        if now > _SLOW * work.last_norm[at]:
            work.slow[at] = 1
        work.last_norm[at] = now
        if work.status[at] == _GOING and lane(outside, at) == 0 and now < np.inf:
            work.status[at] = _SOLVED
        elif work.status[at] == _GOING and (work.idle[at] >= _PATIENCE or not now < np.inf):
            work.status[at] = _FAILED
        work.going[at] = work.status[at] == _GOING
        any_going |= work.status[at] == _GOING
    return any_going


@bare_kernel
def _step(anchor: Anchor, holders: VoltageHolders, work: _Workspace, v: Array, iteration: int) -> None:
    """Move by −(Δθ + jΔ|V|/|V|). The turn (1 − jΔθ/2)/(1 + jΔθ/2) needs no sine, and keeps the magnitude."""
    x, going = work.x, get(work.going, 0)
    for holder in range(len(holders.target)):
        for member in range(holders.first_member[holder], holders.first_member[holder + 1]):
            p, q = get_pair(x, holders.node[member])
            put(x, holders.node[member], (p, q + STIFFNESS * holders.share[member] * get(work.error, holder)))
    solve_compensated(anchor.factors, work.compensation, x)
    improve_step(work.memory, iteration, going * get(work.slow, 0), x)
    for i in range(len(v)):
        angle, size = going * get_pair(x, i)[0], going * get_pair(x, i)[1]
        re, im = get_pair(v, i)
        squared = 0.25 * angle * angle
        scale = (1 - size) / (1 + squared)
        cos, sin = scale * (1 - squared), scale * angle
        put(v, i, (re * cos + im * sin, im * cos - re * sin))


@inlined
def _finish(found: Solutions, work: _Workspace, group: int) -> None:
    v, lowest = found.v[group], broadcast(np.inf)
    for i in range(len(v)):
        live = get(work.supplied, i)
        put(v, i, (get_pair(v, i)[0] * live, get_pair(v, i)[1] * live))
        vm = magnitude(get_pair(v, i)) / live  # 0/0 is NaN, which `min` passes over
        put(found.vm[group], i, vm)
        lowest = min(lowest, vm)
    for at in range(WIDTH):
        found.converged[group * WIDTH + at] = work.status[at] == _SOLVED
        found.lowest_pu[group * WIDTH + at] = lane(lowest, at)
        found.slack_level[group * WIDTH + at] = work.level[0, at]


@inlined
def _goes_on(cases: LaneCases, work: _Workspace, group: int, has_limits: bool) -> bool:
    """Time steps come sorted, so the solutions of the group before are a better start than the anchor."""
    solved = 0
    for at in range(WIDTH):
        solved += work.status[at] == _SOLVED
    return group > 0 and solved == WIDTH and not has_limits and len(cases.lost.nodes) == 0


@bare_kernel
def _solve_groups(
    anchor: Anchor, cases: LaneCases, found: Solutions, work: _Workspace, has_limits: bool, from_anchor: bool
) -> None:
    for group in range(len(found.v)):
        v = found.v[group]
        if from_anchor and _goes_on(cases, work, group, has_limits):
            for i in range(len(v)):
                put(v, i, get_pair(found.v[group - 1], i))
        elif from_anchor:
            for i in range(len(v)):
                put(v, i, (broadcast(anchor.v[i].real), broadcast(anchor.v[i].imag)))
        _begin(anchor, cases, found, work, group)
        for iteration in range(anchor.most_iterations + 1):
            left_over = _mismatch(anchor, cases, found, work, group)
            norm, outside = _size(anchor, cases, found, work, group)
            if has_limits:
                off_pu = math.sqrt(norm)
                doubt = (outside > 0) * _SURE * off_pu + 1e9 * (off_pu > _NEARLY_SOLVED_PU)
                if _switch_limits(anchor, cases, found, work, group, doubt):
                    norm, outside = _size(anchor, cases, found, work, group)
            outside += abs(left_over) > anchor.tolerance_pu
            if not _judge(work, norm, outside) or iteration == anchor.most_iterations:
                break
            _step(anchor, cases.holders, work, v, iteration)
        _finish(found, work, group)


def solve_side_by_side(
    anchor: Anchor, cases: LaneCases, count: int, at_limit: Array, starts: Array | None
) -> Solutions:
    """Solve the cases. One that fails here may still be solvable.

    `at_limit` is where the holders start, by group in lanes. The voltages start at `starts`, or else at the anchor's.
    """
    groups, size, holders = groups_of(count), len(anchor.v), len(anchor.holding)
    found = Solutions(
        empty_lanes(groups, size, 2) if starts is None else in_lanes(starts),
        empty_lanes(groups, size),
        empty_lanes(groups, len(anchor.slack_nodes), 2),
        empty_lanes(groups, len(cases.holders.node)),
        empty_lanes(groups, holders),
        np.empty(groups * WIDTH, bool),
        np.empty(groups * WIDTH),
        np.empty(groups * WIDTH),
    )
    found.at_limit[:] = at_limit
    work = _Workspace(
        Compensation.empty(anchor.factors),
        StepMemory.empty(size),
        empty_lanes(size, 2),
        empty_lanes(size),
        empty_lanes(holders),
        empty_lanes(holders),
        empty_lanes(1),
        *empty_lanes(8),
    )
    _solve_groups(anchor, cases, found, work, bool(cases.may_switch.any()), starts is None)
    return found._replace(converged=found.converged[:count], lowest_pu=found.lowest_pu[:count])
