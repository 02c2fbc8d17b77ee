"""From the voltages of many flows to their readings."""

import math
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from gridsolve.solver.elements.ratings import TerminalLimits
from gridsolve.solver.flows.assessment import Assessment
from gridsolve.solver.flows.limits import ViolatedRows, violated_rows
from gridsolve.solver.flows.state import Flow
from gridsolve.solver.linalg.jit import kernel
from gridsolve.solver.linalg.lanes import broadcast, by_case, empty_lanes, get_pair, put
from gridsolve.solver.linalg.lanes_lu import plus_product
from gridsolve.solver.model.table import Array

# By table: P and Q by case, or one case for all, and by row. In an unbalanced flow a third axis runs over the legs.
Powers = Mapping[str, tuple[Array, Array]]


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


class Metered(NamedTuple):
    """By case."""

    loss_pu: Array
    loading_percent: Array  # and by element
    twisted: Array  # whether any has more than a right angle across it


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


def metered(elements: Elements, v: Array, count: int) -> Metered:
    """`v` is by group, in pairs of lanes by conductor."""
    losses, loadings, twists = empty_lanes(len(v)), empty_lanes(len(v), len(elements.y)), empty_lanes(len(v))
    _through_elements(elements, v, losses, loadings, twists)
    return Metered(by_case(losses, count), by_case(loadings, count), by_case(twists, count) > 0)


def rates_a_join(flow: Flow) -> bool:
    """What passes through a join does not follow from the voltages."""
    rated, joined = flow.limits.percent_per_pu, flow.grid.topology.joined
    return any(np.isfinite(rated[name][rows]).any() for name, rows in joined.items() if name in rated)


def _limit_breaches(base: Flow, lowest: Array, highest: Array, loadings: Mapping[str, Array]) -> Iterator[ViolatedRows]:
    yield from violated_rows("buses", "undervoltage", "vm_pu", lowest, base.limits.vm_min_pu, upper=False)
    yield from violated_rows("buses", "overvoltage", "vm_pu", highest, base.limits.vm_max_pu, upper=True)
    for name, loading in loadings.items():
        allowed = base.limits.max_loading_percent[name]
        yield from violated_rows(name, "overload", "loading_percent", loading, allowed, upper=True)


def readings(
    base: Flow,
    vm_range: tuple[Array, Array],
    loadings: Mapping[str, Array],
    figures: dict[str, Array],
    more: list[ViolatedRows],
) -> Assessment:
    """`figures` and `more` breaches are those that do not follow from the buses' voltages and the loadings."""
    (lowest, highest), none = vm_range, np.full(len(vm_range[0]), np.nan)
    figures = figures | {
        "control_moves": np.zeros(len(lowest)),
        "vm_min_pu": np.fmin.reduce(lowest, axis=1),
        "vm_max_pu": np.fmax.reduce(highest, axis=1),
        "max_loading_percent": np.fmax.reduce([none, *(np.fmax.reduce(each, axis=1) for each in loadings.values())]),
    }
    found = [*_limit_breaches(base, lowest, highest, loadings), *more]
    return Assessment(base.network, base.limits, figures, ~np.isnan(highest), lowest, highest, loadings, found)
