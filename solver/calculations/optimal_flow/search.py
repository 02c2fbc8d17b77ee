"""The cheapest state within the limits; or, if there is none, the cheapest of those that exceed them least."""

from collections.abc import Callable
from typing import Protocol

from gridsolve.solver.calculations.optimal_flow.findings import total_excess
from gridsolve.solver.calculations.optimal_flow.problem import STEEPEST, Goal, Optimum, Problem
from gridsolve.solver.study.progress import report_progress

_LEAST_EXCESS = Goal(cost=0, excess=10)
# What a unit of excess is worth in the steepest cost. With each, the share by which it may miss the least excess.
_EXCESS_PRICES = {1e3: 1e-5, 1e5: 1e-3}


class Optimizer(Protocol):
    """A method that solves one problem for any goal."""

    unresolved_excess: float  # by this much it may miss the least excess, however high that is priced

    def solve(self, goal: Goal, report: Callable[[float], None]) -> Optimum: ...


def _reporting(start: float, end: float) -> Callable[[float], None]:
    """Return a function that reports one solution's progress as this part of the whole."""
    return lambda share: report_progress(start + share * (end - start))


def best_state(problem: Problem, optimizer: Optimizer) -> Optimum:
    """Solve within the limits, or else find the least excess and then the cheapest state with no more than that.

    Elastic limits are also a second way to an optimum that the first attempt has missed.
    """
    strict = optimizer.solve(Goal(), _reporting(0, 0.8))
    if strict.stop == "converged" and not total_excess(problem, strict):
        return strict
    least = optimizer.solve(_LEAST_EXCESS, _reporting(0.8, 0.9))
    if least.stop != "converged":
        return strict if strict.stop == "unbounded" else least
    if not (excess := total_excess(problem, least)) and strict.stop == "unbounded":
        return strict
    for price, miss in _EXCESS_PRICES.items():
        cost = 1 / price**0.5 if excess else 1  # prices need the cost at its full weight
        cheapest = optimizer.solve(Goal(cost, cost * price * STEEPEST), _reporting(0.9, 1))
        allowed = excess * (1 + miss) + optimizer.unresolved_excess
        if cheapest.stop == "converged" and total_excess(problem, cheapest) <= allowed:
            return cheapest
    if excess:
        return least
    return cheapest._replace(stop="stalled") if cheapest.stop == "converged" else cheapest
