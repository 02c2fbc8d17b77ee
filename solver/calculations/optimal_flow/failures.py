"""The errors and warnings of an optimal flow that has no optimum within its limits."""

import numpy as np

from gridsolve.solver.calculations.optimal_flow.problem import NEAR_ZERO_RATING, Optimum, Problem
from gridsolve.solver.errors import CalculationFailed, Notice
from gridsolve.solver.flows.diagnosis import not_converged
from gridsolve.solver.methods.iteration import History
from gridsolve.solver.model.network import Network
from gridsolve.solver.model.result import ResultTable, as_rows
from gridsolve.solver.model.values import quoted

_UNITS = {"rating": "MVA", "mw": "MW", "mvar": "Mvar", "pu": "p.u.", "deg": "degrees"}
_NAMED = 3
_SMALL_MISMATCH = 1e-3
_NEARLY = "It was close to a flow: look for impedances or costs that are far out of scale with the others."
_NO_REDISPATCH = (
    "The plain flow has a solution. Check that the machines with a price can cover the change of the losses."
)
_NO_FLOW = (
    "No state was found even with the limits relaxed, so the network probably cannot carry its load at all."
    " A load_flow tells how much of it has a solution."
)


def _described(network: Network, exceeded: ResultTable) -> str:
    """Say in words which limits are exceeded most."""
    named = [
        f"{network[row['table']].format.label(row['id'])} exceeds its {row['limit']} by {row['excess']:.4g}"
        f" {_UNITS[row['limit'].rpartition('_')[2]]}"
        + ("" if row["outage"] is None else f" after the outage {quoted(row['outage'])}")
        for row in as_rows({key: column[:_NAMED] for key, column in exceeded.items()})
    ]
    more = len(exceeded["id"]) - len(named)
    return "; ".join(named) + (f" (and {more} more)" if more else "")


def infeasible(network: Network, exceeded: ResultTable) -> CalculationFailed:
    detail = f"The limits cannot all be met. At best, {_described(network, exceeded)}. relax_limits returns that state."
    return CalculationFailed("infeasible", detail, {"exceeded": as_rows(exceeded)})


def relaxed_warning(network: Network, exceeded: ResultTable, cheapest: bool) -> Notice:
    doubt = "" if cheapest else " This state has the least excess, but the cheapest such state was not found."
    return Notice("", "limits_relaxed", f"The limits cannot all be met: {_described(network, exceeded)}.{doubt}")


def _ratings_near_zero(problem: Problem, optimum: Optimum) -> list[str]:
    """Return the labels of the elements that have such a rating."""
    labels: list[str] = []
    for each in (standing.restrictions for standing in optimum.standings):
        if each.kind == "rating":
            labels += map(problem.network[each.table].label, each.rows[each.bound < NEAR_ZERO_RATING].tolist())
    return labels


def no_optimum(problem: Problem, optimum: Optimum, suspects: list[Notice]) -> CalculationFailed:
    """Return the failure for a search that has not converged. `suspects` are warnings that may explain it."""
    if optimum.stop == "unbounded":
        sizes = [np.nan_to_num(abs(chosen)) for chosen in optimum.outputs]
        table, size = max(
            zip((each.table for each in problem.outputs), sizes, strict=True), key=lambda one: one[1].max()
        )
        detail = (
            f"The cost falls without end, as {table.label(int(size.argmax()))} trades ever more with another machine:"
            " give both a p_min_mw and a p_max_mw."
        )
        return CalculationFailed("unbounded", detail)
    history = History(iterations=optimum.iterations, stop=optimum.stop.replace("infeasible", "stalled"))
    hints = [_NEARLY if abs(optimum.mismatch_pu).max() * problem.per_pu < _SMALL_MISMATCH else _NO_FLOW]
    if problem.is_redispatch:
        hints = [_NO_REDISPATCH]
    if near_zero := _ratings_near_zero(problem, optimum):
        hints = [
            f"{near_zero[0]} has a rating near zero, which is hard to solve for. Correct it, or take it out of service."
        ]
    return not_converged(problem.network, history, optimum.mismatch_pu, optimum.vm_pu, suspects, hints)
