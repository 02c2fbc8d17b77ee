"""Costs far above the rest, such as that of shedding load. They set the scale, in which the rest then drown."""

from collections.abc import Callable, Iterator
from copy import copy

import numpy as np

from gridsolve.solver.calculations.optimal_flow.findings import total_excess
from gridsolve.solver.calculations.optimal_flow.problem import Optimum, Problem, slopes_of
from gridsolve.solver.errors import Notice

# A cost of this many times the highest price is clearly unused.
_OUT_OF_REACH = 100
# Beside a cost of this many times the usual one, the usual ones have about three digits left.
_DROWNING = 1e5


def _highest_price(optimum: Optimum) -> float:
    return float(np.nan_to_num(abs(optimum.prices)).max())


def _usual_cost(problem: Problem) -> float:
    """Return the median of the costs per MWh."""
    slopes = np.sort(slopes_of(problem.outputs, problem.scale.mva))
    return float(slopes[(len(slopes) - 1) // 2]) if len(slopes) else np.inf


def without_unused_penalties(problem: Problem, solve: Callable[[Problem], Optimum]) -> tuple[Problem, Optimum]:
    """Solve a problem, and again in a finer scale if its prices show that some costs are out of reach."""
    first = solve(problem)
    if first.stop != "converged" or first.goal.excess:
        return problem, first
    reach = _OUT_OF_REACH * max(_highest_price(first), _usual_cost(problem))
    if slopes_of(problem.outputs, problem.scale.mva).max(initial=0) <= reach:
        return problem, first
    narrowed = Problem(
        problem.network, problem.grid, problem.set_points, [each.up_to(reach) for each in problem.outputs]
    )
    second = solve(narrowed)
    if second.stop != "converged" or total_excess(narrowed, second) or _highest_price(second) > reach:
        return problem, first
    whole = copy(narrowed)
    whole.outputs = problem.outputs  # whose limits are the ones to report
    return whole, second


def scale_warnings(problem: Problem) -> Iterator[Notice]:
    if (steepest := problem.scale.steepest_per_mwh) > _DROWNING * (usual := _usual_cost(problem)):
        detail = (
            f"Beside a cost of {steepest:g} per MWh, those near {usual:g} are lost in rounding, so their dispatch and"
            " prices are rough. Lower the highest cost."
        )
        yield Notice("", "costs_out_of_scale", detail)
