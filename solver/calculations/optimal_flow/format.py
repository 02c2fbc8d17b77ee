"""The options and the result of the optimal flow."""

from dataclasses import replace

from gridsolve.solver.flows.tables import FLOW_TABLES
from gridsolve.solver.model.fields import Field, boolean, choice, number, positive, record
from gridsolve.solver.study.declaration import tables_option
from gridsolve.solver.study.flow_format import FLOW_RESULT, LIMIT_OPTIONS
from gridsolve.solver.study.outages import outages_option
from gridsolve.solver.study.shapes import COUNT, TEXT, element_rows

OUTAGE_TABLES = ("lines", "transformers", "transformers3w", "branches")
DC_ONLY = ("secure", "outages", "outage_loading_percent")

OPTIONS = record(
    "OptimalFlowOptions",
    "The cheapest dispatch within the limits.",
    method=choice("The model: `ac` finds a local optimum, `dc` is `dc_flow`'s.", "ac", "dc", default="ac"),
    secure=boolean("DC: the same dispatch also keeps the ratings after each outage.", False),
    outages=outages_option(
        "For `secure` (each line, transformer and branch alone if not given).", OUTAGE_TABLES, "SecuredOutage"
    ),
    outage_loading_percent=positive("The `loading_percent` allowed after an outage.", default=100),
    relax_limits=boolean("If the limits cannot be met, return the cheapest state of least excess.", False),
    **LIMIT_OPTIONS,
    tables=tables_option(*FLOW_TABLES, "binding", "exceeded"),
)


def _widened(shape: Field, **more: Field) -> Field:
    """A flow's summary or table, with more fields."""
    if shape.item is not None:
        return replace(shape, item=_widened(shape.item, **more))
    return replace(shape, title=f"Optimal{shape.title}", fields={**shape.fields, **more})


_COST = number("Of running at this power.")
_LIMIT = {
    "table": TEXT,
    "limit": Field("text", "The field's name, or `rating`, whose unit is MVA."),
    "outage": Field("text", "Null in the base case."),
}
_FLOW = {name: shape for name, shape in FLOW_RESULT.fields.items() if name not in ("trace", "faults")}

RESULT = _widened(
    replace(FLOW_RESULT, fields=_FLOW),
    summary=_widened(
        _FLOW["summary"],
        cost_per_h=number("Of all sources and generators in service."),
        feasible=Field("boolean", "Whether all limits are met."),
        skipped_outage_count=COUNT,
    ),
    buses=_widened(
        _FLOW["buses"],
        price_per_mwh=number("The cost of more load here."),
        price_per_mvarh=number("The cost of more reactive load here."),
    ),
    sources=_widened(_FLOW["sources"], cost_per_h=_COST),
    generators=_widened(_FLOW["generators"], cost_per_h=_COST),
    binding=element_rows(
        "BindingLimit", "A limit, and what easing it by one unit saves per hour.", "shadow_price", **_LIMIT
    ),
    exceeded=element_rows("ExceededLimit", "A limit that cannot be met, and by how much.", "excess", **_LIMIT),
)
