"""These fields say what sources and generators may produce, and at what cost."""

from gridsolve.solver.model.fields import list_of, non_negative, number, record

_COST_POINT = record(
    "CostPoint",
    "One corner of a piecewise linear cost.",
    p_mw=number("Active power.", required=True),
    cost_per_h=number("The cost at that power.", required=True),
)

DISPATCH = {
    "participation": non_negative("Its weight in a distributed slack (1 for a source or slack, else 0)."),
    "p_min_mw": number("The least active power as a slack, in a distributed slack and in `optimal_flow`."),
    "p_max_mw": number("The most active power as a slack, in a distributed slack and in `optimal_flow`."),
    "cost_fixed_per_h": number("The cost of running.", default=0),
    "cost_per_mwh": number("The cost that goes with P.", default=0),
    "cost_per_mw2h": number("The cost that goes with P².", default=0),
    "cost_points": list_of(_COST_POINT, "Instead of those three: by rising power; the end pieces go on.", min_length=2),
    "cost_up_per_mwh": number("In a redispatch: the price of each MW more."),
    "cost_down_per_mwh": number("In a redispatch: the price of each MW less. A refund is negative."),
}
COST_ALTERNATIVES = "cost_fixed_per_h cost_per_mwh cost_per_mw2h | cost_points"
