"""The balanced load-flow equations of `equations.py`, for eight cases at once.

The mismatch is built up in passes: the network and its schedule, the elements that a case lacks, the inverters, the
shared slack, and the machines that hold voltages. An array "by group" has an entry for each group of eight cases, or
one entry that stands for all groups.
"""

import math
from typing import NamedTuple

import numba
import numpy as np

from gridsolve.solver.elements.inverter import inverter_power
from gridsolve.solver.linalg.jit import bare_kernel, inlined
from gridsolve.solver.linalg.lanes import WIDTH, Lanes, Pair, broadcast, get, get_pair, put
from gridsolve.solver.linalg.lanes_lu import plus_product
from gridsolve.solver.methods.iteration import TOLERANCES_IN_ALL
from gridsolve.solver.methods.outages import LostElements
from gridsolve.solver.model.table import Array

# Stands for a limit that there is not. Unlike infinity, it gives 0 when it is multiplied by 0.
NO_LIMIT = 1e30
# The sum of the shares is piecewise linear in their level, so Newton's method ends after a few pieces.
_LEVEL_ROUNDS = 3


class Admittances(NamedTuple):
    """The admittance matrix in compressed rows, without the room that its pattern keeps for the factors."""

    starts: Array
    columns: Array
    y: Array
    rounding_pu: Array  # by node


class LaneInverters(NamedTuple):
    """By inverter."""

    settings: Array
    points: Array
    node: Array
    sensed_node: Array
    set_mva: Array  # by group, as pairs of lanes
    pu_per_mva: float


class SlackMembers(NamedTuple):
    """The machines that share the slack of the one island. Each gives `own_pu`, and its weight times a common level."""

    node: Array
    own_pu: Array
    weight: Array  # by group, in lanes by member, as are the bounds on what it adds
    low: Array
    high: Array


class VoltageHolders(NamedTuple):
    """The sets of machines that hold one node's voltage. A holder's members are the nodes on which they stand."""

    target: Array  # by holder
    vm_set_pu: Array
    admittance: Array  # of the target, which makes a mismatch of a voltage error
    first_member: Array  # with one more entry, for the end of the last
    node: Array  # by member
    share: Array  # of the holder's reactive power
    offset: Array
    low: Array  # by group, in lanes by member and power of |V|: the reactive limits
    high: Array


@numba.njit(inline="always")  # a function of its own could not return an array to a bare kernel
def of_group(values: Array, group: int) -> Array:
    return values[min(group, len(values) - 1)]


@inlined
def magnitude(v: Pair) -> Lanes:
    return math.sqrt(v[0] * v[0] + v[1] * v[1])


@bare_kernel
def network_mismatch(grid: Admittances, schedule: Array, supplied: Array, v: Array, f: Array) -> None:
    """f = V·conj(Y·V) − (s₀ + s₁|V| + s₂|V|²). The schedule is by power of |V|, and may have only the first."""
    size = len(v)
    for i in range(size):
        current = broadcast(0), broadcast(0)
        for entry in range(np.uint64(grid.starts[i]), np.uint64(grid.starts[i + 1])):
            current = plus_product(current, grid.y[entry], get_pair(v, grid.columns[entry]))
        re, im = get_pair(v, i)
        p, q = get_pair(schedule, i)
        if len(schedule) > 1:
            vm = magnitude((re, im))
            by_current, by_impedance = get_pair(schedule, size + i), get_pair(schedule, 2 * size + i)
            p += vm * (by_current[0] + vm * by_impedance[0])
            q += vm * (by_current[1] + vm * by_impedance[1])
        live = get(supplied, i)
        put(f, i, ((re * current[0] + im * current[1] - p) * live, (im * current[0] - re * current[1] - q) * live))


@bare_kernel
def without_elements(lost: LostElements, group: int, supplied: Array, v: Array, f: Array) -> None:
    """Take out of f what each lane's lost elements would draw."""
    for at in range(WIDTH):
        for element in range(lost.first[group * WIDTH + at], lost.first[group * WIDTH + at + 1]):
            nodes = lost.nodes[element]
            for i in range(3):
                if nodes[i] < 0 or not supplied[nodes[i], at]:
                    continue
                current = 0j
                for k in range(3):
                    if nodes[k] >= 0:
                        current += lost.y[element, i, k] * complex(v[nodes[k], 0, at], v[nodes[k], 1, at])
                power = complex(v[nodes[i], 0, at], v[nodes[i], 1, at]) * current.conjugate()
                f[nodes[i], 0, at] -= power.real
                f[nodes[i], 1, at] -= power.imag


@bare_kernel
def with_inverters(inverters: LaneInverters, group: int, supplied: Array, v: Array, f: Array) -> None:
    """The schedule holds their set powers, so only what they deliver beyond those is taken off."""
    set_mva = of_group(inverters.set_mva, group)
    for i in range(len(inverters.node)):
        node, vm = inverters.node[i], magnitude(get_pair(v, inverters.sensed_node[i]))
        p_set, q_set = get_pair(set_mva, i)
        p_mw, q_mvar = inverter_power(inverters.settings[i], inverters.points, p_set, q_set, vm)
        scale = inverters.pu_per_mva * get(supplied, node)
        p, q = get_pair(f, node)
        put(f, node, (p - (p_mw - p_set) * scale, q - (q_mvar - q_set) * scale))


@bare_kernel
def with_shared_slack(members: SlackMembers, group: int, level: Array, f: Array) -> tuple[Lanes, Lanes]:
    """Share out the active power that the island lacks. Returns that power, and the part of it that none can take.

    `level` is that of the last iteration, and is brought up to date.
    """
    weight, low, high = of_group(members.weight, group), of_group(members.low, group), of_group(members.high, group)
    needed = broadcast(0)
    for i in range(len(f)):
        needed += get_pair(f, i)[0]
    now = get(level, 0)
    for _ in range(_LEVEL_ROUNDS):
        left, slope = needed, broadcast(0)
        for i in range(len(members.node)):
            wanted = now * get(weight, i)
            amount = min(max(wanted, get(low, i)), get(high, i))
            left -= members.own_pu[i] + amount
            slope += get(weight, i) * (1 - (abs(wanted - amount) > 0))
        now += left * (slope > 0) / max(slope, 1 / NO_LIMIT)
    put(level, 0, now)
    left = needed
    for i in range(len(members.node)):
        amount = members.own_pu[i] + min(max(now * get(weight, i), get(low, i)), get(high, i))
        p, q = get_pair(f, members.node[i])
        put(f, members.node[i], (p - amount, q))
        left -= amount
    return needed, left


@inlined
def limit_at(limits: Array, member: int, vm: Lanes) -> Lanes:
    return get(limits, 3 * member) + vm * (get(limits, 3 * member + 1) + vm * get(limits, 3 * member + 2))


@bare_kernel
def with_voltage_holders(
    holders: VoltageHolders,
    group: int,
    at_limit: Array,
    needed: Array,
    supplied: Array,
    v: Array,
    f: Array,
    error: Array,
) -> None:
    """Put into f what is left of the reactive power that each member's node has `needed`.

    Holders give all that their members need together, unless they are at a limit. `error` gets, by holder, the
    mismatch that stands for its voltage's error.
    """
    low, high = of_group(holders.low, group), of_group(holders.high, group)
    for holder in range(len(holders.target)):
        first, end = holders.first_member[holder], holders.first_member[holder + 1]
        at_high, at_low = get(at_limit, holder) > 0, broadcast(0) > get(at_limit, holder)
        holding, total = 1 - at_high - at_low, broadcast(0)
        for member in range(first, end):
            total += get(needed, member)
        for member in range(first, end):
            node = holders.node[member]
            vm = magnitude(get_pair(v, node))
            given = holding * (holders.offset[member] + holders.share[member] * total)
            given += at_high * limit_at(high, member, vm) + at_low * limit_at(low, member, vm)
            put(f, node, (get_pair(f, node)[0], (get(needed, member) - given) * get(supplied, node)))
        vm_error = magnitude(get_pair(v, holders.target[holder])) - holders.vm_set_pu[holder]
        put(error, holder, holders.admittance[holder] * vm_error * holding * get(supplied, holders.node[first]))


@bare_kernel
def mismatch_size(
    grid: Admittances, holders: VoltageHolders, tolerance_pu: float, f: Array, error: Array
) -> tuple[Lanes, Lanes]:
    """The sum of the squared mismatches, and a number above 0 where the tolerance is not met yet."""
    norm, total, outside = broadcast(0), broadcast(0), broadcast(0)
    for i in range(len(f)):
        p, q = get_pair(f, i)
        largest = max(abs(p), abs(q))
        norm += p * p + q * q
        total += largest * (largest > grid.rounding_pu[i])
        outside += largest > max(tolerance_pu, grid.rounding_pu[i])
    for holder in range(len(holders.target)):
        size = abs(get(error, holder))
        norm += size * size
        outside += size > max(tolerance_pu, grid.rounding_pu[holders.target[holder]])
    return norm, outside + (total > TOLERANCES_IN_ALL * tolerance_pu)
