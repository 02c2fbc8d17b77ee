"""The options and the result of the optimal flow."""

from dataclasses import replace
from functools import partial

from gridsolve.solver.flows.tables import FLOW_TABLES
from gridsolve.solver.model.fields import Field, boolean, choice, non_negative, number, record
from gridsolve.solver.study.declaration import tables_option
from gridsolve.solver.study.flow_format import FLOW_RESULT, LIMIT_OPTIONS
from gridsolve.solver.study.moves import MOVES, SHIFTER_TABLES
from gridsolve.solver.study.regions import ids_by_table
from gridsolve.solver.study.secured_outages import SECURITY_OPTIONS
from gridsolve.solver.study.shapes import COUNT, TEXT, element_rows, widened

DC_ONLY = ("secure", *SECURITY_OPTIONS, "shifters")

OPTIONS = record(
    "OptimalFlowOptions",
    "The cheapest dispatch within the limits, or the least redispatch that keeps them.",
    objective=choice("What is minimised: the cost of generation, or the moves.", "cost", "redispatch", default="cost"),
    method=choice("The model: `ac` finds a local optimum, `dc` is `dc_flow`'s.", "ac", "dc", default="ac"),
    secure=boolean("DC: the same dispatch also keeps the ratings after each outage.", False),
    **SECURITY_OPTIONS,
    shifters=record("Shifters", "DC redispatch: the phase shifters that may move.", **ids_by_table(SHIFTER_TABLES)),
    shifter_cost_per_deg=non_negative("What it costs per hour to move a shifter by one degree.", default=0.01),
    relax_limits=boolean("If the limits cannot be met, return the cheapest state of least excess.", False),
    **LIMIT_OPTIONS,
    tables=tables_option(*FLOW_TABLES, "binding", "exceeded", "moves"),
)


_optimal = partial(widened, "Optimal")
_COST = number("Of running at this power; in a redispatch, of its move.")
_LIMIT = {
    "table": TEXT,
    "limit": Field("text", "The field's name, or `rating`, whose unit is MVA."),
    "outage": Field("text", "Null in the base case."),
}
_FLOW = {name: shape for name, shape in FLOW_RESULT.fields.items() if name not in ("trace", "faults")}

RESULT = _optimal(
    replace(FLOW_RESULT, fields=_FLOW),
    summary=_optimal(
        _FLOW["summary"],
        cost_per_h=number("Of all sources and generators in service."),
        feasible=Field("boolean", "Whether all limits are met."),
        skipped_outage_count=COUNT,
        p_up_mw=number("In a redispatch: the moves up, added up."),
        p_down_mw=number("In a redispatch: the moves down, added up; positive too."),
        move_count=COUNT,
    ),
    buses=_optimal(
        _FLOW["buses"],
        price_per_mwh=number("The cost of more load here."),
        price_per_mvarh=number("The cost of more reactive load here."),
    ),
    sources=_optimal(_FLOW["sources"], cost_per_h=_COST),
    generators=_optimal(_FLOW["generators"], cost_per_h=_COST),
    binding=element_rows(
        "BindingLimit", "A limit, and what easing it by one unit saves per hour.", "shadow_price", **_LIMIT
    ),
    exceeded=element_rows("ExceededLimit", "A limit that cannot be met, and by how much.", "excess", **_LIMIT),
    moves=MOVES,
)
