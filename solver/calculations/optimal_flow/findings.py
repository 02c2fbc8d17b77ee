"""Which limits hold an optimum back, and which it exceeds."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from gridsolve.solver.calculations.optimal_flow.problem import TOLERANCE, Optimum, Problem
from gridsolve.solver.model.result import ResultTable
from gridsolve.solver.model.table import Array

# In the solver's units. A multiplier below this is only the trace of the barrier.
_LEAST_MULTIPLIER = 1e-4
_CLEARLY = 100
# The columns that name a limit: its table, its field, the element's row, and the outage's number or −1.
_Key = tuple[str, str, int, int]


class _Limits(NamedTuple):
    """Some limits of any one kind, with their room and their multipliers in the solver's units."""

    table: str
    limit: str
    rows: Array
    outage: Array
    room: Array
    multiplier: Array
    units: Array
    excess: Array

    def keys(self, which: Array) -> list[_Key]:
        pairs = zip(self.rows[which].tolist(), self.outage[which].tolist(), strict=True)
        return [(self.table, self.limit, row, outage) for row, outage in pairs]


def _of_outputs(problem: Problem, optimum: Optimum) -> Iterator[_Limits]:
    """Yield the machines' limits. Easing one saves the difference between the bus's price and the machine's cost."""
    scale = problem.scale
    for each, chosen in zip(problem.outputs, optimum.outputs, strict=True):
        price = optimum.prices[each.node, each.part] * optimum.vm_pu[each.node] ** each.exponent
        for key, sign, limit, rows in each.limits():
            saving = sign * (price - each.costs.marginal(limit, upwards=sign > 0))[rows] / scale.price
            room = sign * (limit - chosen)[rows] / scale.mva
            units = np.full(len(rows), scale.mva)
            no_outage = np.full(len(rows), -1)
            yield _Limits(each.table.name, key, rows, no_outage, room, saving, units, units * each.excess_per_mva)


def _limits(problem: Problem, optimum: Optimum) -> Iterator[_Limits]:
    """Yield all limits: those of the network, and then those of the machines."""
    for each, room, multiplier, outage in optimum.standings:
        outages = np.full(len(each.rows), -1) if outage is None else outage
        if each.kind == "voltage":  # its room is a difference of logarithms
            room = -each.sign * np.expm1(-each.sign * room)
        yield _Limits(each.table, each.limit, each.rows, outages, room, multiplier, each.units, each.excess)
    yield from _of_outputs(problem, optimum)


def total_excess(problem: Problem, optimum: Optimum) -> float:
    """Return the weighted sum of what the optimum exceeds its limits by. It is 0 if all are met."""
    return float(sum(-each.room @ (each.excess * (each.room < -TOLERANCE)) for each in _limits(problem, optimum)))


def _table(problem: Problem, values: dict[_Key, float], key: str, outage_ids: list[str]) -> ResultTable:
    """Return one value for each of some limits as a table, with the largest first."""
    order = sorted(values, key=values.__getitem__, reverse=True)
    return {
        "table": [table for table, _, _, _ in order],
        "id": [problem.network[table].ids[row] for table, _, row, _ in order],
        "limit": [limit for _, limit, _, _ in order],
        "outage": [None if outage < 0 else outage_ids[outage] for _, _, _, outage in order],
        key: np.array([values[each] for each in order]),
    }


def binding_table(problem: Problem, optimum: Optimum, outage_ids: list[str]) -> ResultTable:
    """List the limits that bind, with their shadow prices.

    Room times multiplier is all but zero for every limit. It binds if it is the room that has vanished.
    """
    prices: dict[_Key, float] = {}
    for each in _limits(problem, optimum):
        binds = each.multiplier > np.maximum(_CLEARLY * each.room, _LEAST_MULTIPLIER)
        shadow_prices = (each.multiplier / each.units)[binds] * problem.scale.cost_per_h
        for key, price in zip(each.keys(binds), shadow_prices.tolist(), strict=True):
            prices[key] = prices.get(key, 0) + price  # easing a rating eases all its ends
    return _table(problem, _netted(prices), "shadow_price", outage_ids)


def _netted(prices: dict[_Key, float]) -> dict[_Key, float]:
    """Net out the prices of a minimum and a maximum that are equal, as only their difference is determined."""
    netted = {}
    for key, price in prices.items():
        table, limit, row, outage = key
        other = limit.replace("min", "max") if "min" in limit else limit.replace("max", "min")
        opposed = 0 if other == limit else prices.get((table, other, row, outage), 0)
        if price > opposed:
            netted[key] = price - opposed
    return netted


def exceeded_table(problem: Problem, optimum: Optimum, outage_ids: list[str]) -> ResultTable:
    """List the limits that are exceeded. A rating counts by its worst end."""
    worst: dict[_Key, float] = {}
    for each in _limits(problem, optimum):
        beyond = each.room < -TOLERANCE
        for key, excess in zip(each.keys(beyond), (-each.room * each.units)[beyond].tolist(), strict=True):
            worst[key] = max(worst.get(key, 0), excess)
    return _table(problem, worst, "excess", outage_ids)
