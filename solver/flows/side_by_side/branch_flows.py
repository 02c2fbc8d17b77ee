"""The losses and loadings of all branches, from the voltages of many flows in lanes."""

import math
from typing import Any, NamedTuple

import numpy as np

from gridsolve.solver.elements.ratings import TerminalLimits
from gridsolve.solver.linalg.jit import kernel
from gridsolve.solver.linalg.lanes import broadcast, empty_lanes, get_pair, put
from gridsolve.solver.linalg.lanes_lu import plus_product
from gridsolve.solver.model.table import Array


class Elements(NamedTuple):
    """One table's, by element and then over its conductors: one for each terminal and phase."""

    y: Array
    conductors: Array
    percent_per_current: Array  # the loading that a current of 1 p.u. makes; NaN without such a rating
    percent_per_power: Array  # the same for a power
    turns: Array  # from the first conductor's voltage to each one's at no load; 0 where that is not to be checked

    @classmethod
    def of(cls, y: Array, conductors: Array, rating: TerminalLimits | None = None, turns: Any = 0) -> "Elements":
        percents = np.full((2, *conductors.shape), np.nan)
        if rating is not None:
            phases = conductors.shape[1] // rating.current_pu.shape[1]
            percents[:] = np.repeat(100 / np.array(rating), phases, axis=2)
        turns = np.broadcast_to(turns, conductors.shape).astype(complex, order="C")
        return cls(
            np.array(y, complex, order="C"), conductors.astype(np.uint32, order="C"), percents[0], percents[1], turns
        )


class BranchFlows(NamedTuple):
    """What one table's elements do in each case, whose number is a whole number of groups of lanes."""

    loss_pu: Array  # by case
    loading_percent: Array  # by group, in lanes by element
    twisted: Array  # by case: whether any has more than a right angle across it


@kernel
def _through_elements(elements: Elements, voltages: Array, losses: Array, loadings: Array, twists: Array) -> None:
    y, conductors, percent_per_current, percent_per_power, turns = elements
    for group in range(len(voltages)):
        v, loading, loss, twisted = voltages[group], loadings[group], broadcast(0), broadcast(0)
        for e in range(len(conductors)):
            worst, first = broadcast(-1), get_pair(v, conductors[e, 0])
            for i in range(conductors.shape[1]):
                current, (re, im) = (broadcast(0), broadcast(0)), get_pair(v, conductors[e, i])
                for k in range(conductors.shape[1]):
                    current = plus_product(current, y[e, i, k], get_pair(v, conductors[e, k]))
                loss += re * current[0] + im * current[1]
                squared = current[0] * current[0] + current[1] * current[1]
                if percent_per_current[e, i] > 0:
                    worst = max(worst, squared * percent_per_current[e, i] ** 2)
                if percent_per_power[e, i] > 0:
                    worst = max(worst, squared * percent_per_power[e, i] ** 2 * (re * re + im * im))
                unloaded = plus_product((broadcast(0), broadcast(0)), turns[e, i], first)
                twisted += broadcast(0) > unloaded[0] * re + unloaded[1] * im
            put(loading, e, math.sqrt(worst))  # NaN without a rating
        put(losses, group, loss)
        put(twists, group, twisted)


def branch_flows(elements: Elements, v: Array) -> BranchFlows:
    """`v` is by group, in pairs of lanes by conductor."""
    losses, loadings, twists = empty_lanes(len(v)), empty_lanes(len(v), len(elements.y)), empty_lanes(len(v))
    _through_elements(elements, v, losses, loadings, twists)
    return BranchFlows(losses.ravel(), loadings, twists.ravel() > 0)
