"""Broyden's method on top of fixed factors, for eight cases at once.

Steps on fixed factors converge only linearly, and slowly where a case is far from the state that was factored.
Broyden's update learns the difference from the steps s₀ … sₙ that were taken. With z the plain step, it is

    z ← z + sⱼ₊₁·(sⱼ·z)/|sⱼ|²  for j = 0 … n − 1,        sₙ₊₁ = z / (1 − (sₙ·z)/|sₙ|²)

That costs a few passes over the steps, so a lane keeps its steps only once it has turned out to be slow.
"""

from typing import NamedTuple

import numpy as np

from gridsolve.solver.linalg.jit import bare_kernel, inlined
from gridsolve.solver.linalg.lanes import WIDTH, Lanes, broadcast, empty_lanes, get, get_pair, lane, put
from gridsolve.solver.model.table import Array

_STEPS_KEPT = 8
# The last divisor is the ratio of the new Jacobian's determinant to the old one's. Keeping it above 0 keeps the
# iteration from crossing to the branch of collapsed voltages.
_LEAST_DIVISOR = 0.2


class StepMemory(NamedTuple):
    """A ring of the last steps, in which an iteration's place is its number modulo the ring's size."""

    steps: Array  # by place, as pairs of lanes by node
    weights: Array  # in lanes by place: 1/|s|², or 0 where the lane has no step there

    @classmethod
    def empty(cls, size: int) -> "StepMemory":
        return cls(empty_lanes(_STEPS_KEPT, size, 2), np.zeros((_STEPS_KEPT, WIDTH)))


@inlined
def forget(memory: StepMemory, at: int) -> None:
    for place in range(_STEPS_KEPT):
        memory.weights[place, at] = 0


@inlined
def _any(values: Lanes) -> bool:
    found = False
    for at in range(WIDTH):
        found |= lane(values, at) > 0
    return found


@bare_kernel
def improve_step(memory: StepMemory, iteration: int, keeping: Lanes, x: Array) -> None:
    """Turn the plain step `x` into Broyden's. The lanes that are `keeping` (1, else 0) remember it."""
    place = iteration % _STEPS_KEPT
    for at in range(WIDTH):
        if memory.weights[place, at] > 0:  # its ring is full
            forget(memory, at)
    for age in range(_STEPS_KEPT - 1, 0, -1):
        earlier = (iteration - age) % _STEPS_KEPT
        if not _any(get(memory.weights, earlier)):
            continue
        step, along = memory.steps[earlier], broadcast(0)
        for i in range(len(x)):
            along += get_pair(step, i)[0] * get_pair(x, i)[0] + get_pair(step, i)[1] * get_pair(x, i)[1]
        along *= get(memory.weights, earlier)
        later = memory.steps[(earlier + 1) % _STEPS_KEPT]
        scale = 1 / max(1 - along, _LEAST_DIVISOR)
        for i in range(len(x)):
            angle, size = get_pair(x, i)
            if age > 1:
                put(x, i, (angle + along * get_pair(later, i)[0], size + along * get_pair(later, i)[1]))
            else:
                put(x, i, (angle * scale, size * scale))
    if _any(keeping):
        squared = broadcast(0)
        for i in range(len(x)):
            angle, size = get_pair(x, i)
            put(memory.steps[place], i, (angle, size))
            squared += angle * angle + size * size
        put(memory.weights, place, keeping / max(squared, 1e-300))
    for at in range(WIDTH):
        if lane(keeping, at) == 0:
            forget(memory, at)
