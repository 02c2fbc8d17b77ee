"""The cheapest dispatch within the limits."""

from gridsolve.solver.calculations.optimal_flow.calculation import OptimalFlow
from gridsolve.solver.calculations.optimal_flow.format import OPTIONS, RESULT
from gridsolve.solver.study.declaration import RING, Declaration, WarmUp

_PRICED = {**RING, "sources": [{**RING["sources"][0], "cost_per_mwh": 1}]}

DECLARATION = Declaration(
    "optimal_flow",
    OPTIONS,
    RESULT,
    OptimalFlow,
    (WarmUp({}, _PRICED), WarmUp({"method": "dc", "secure": True}, _PRICED)),
)
