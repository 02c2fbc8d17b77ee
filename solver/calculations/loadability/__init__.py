"""How much more the network can take: a continuation to the nose, or to the first limit."""

from gridsolve.solver.calculations.loadability.calculation import Loadability
from gridsolve.solver.model.fields import Field, boolean, choice, identifier, list_of, number, positive, record
from gridsolve.solver.study.declaration import Declaration, WarmUp, bus_ids_option, tables_option
from gridsolve.solver.study.flow_format import (
    BALANCED_OPTIONS,
    ITERATION_OPTIONS,
    LIMIT_OPTIONS,
    UNCHECKED_COUNTS,
    VIOLATIONS,
)
from gridsolve.solver.study.shapes import TEXT, element_rows, figures, result_shape, rows

_GROWTH = record(
    "Growth",
    "What one unit of growth adds there.",
    id=identifier("The element or bus.", required=True),
    p_mw=number("Active power.", default=0),
    q_mvar=number("Reactive power.", default=0),
)

_OPTIONS = record(
    "LoadabilityOptions",
    "The load flow of base + growth·direction, followed from 0.",
    direction=record(
        "Direction",
        "What grows (each load by its own power if not given).",
        loads=list_of(_GROWTH, "Consumed."),
        generators=list_of(_GROWTH, "Produced."),
        buses=list_of(_GROWTH, "New generation."),
    ),
    scale_generation=boolean("Without `direction`: the generators' active power grows too.", False),
    stop_at=choice("Where to stop.", "nose", "first_limit", default="nose"),
    max_growth=positive("The growth at which to stop in any case.", default=1e6),
    curve_buses=bus_ids_option("The buses in `curve` (the five weakest if not given)."),
    tolerance_pu=ITERATION_OPTIONS["tolerance_pu"],
    enforce_q_limits=BALANCED_OPTIONS["enforce_q_limits"],
    **LIMIT_OPTIONS,
    tables=tables_option("limits", "violations", "buses", "weakest_buses", "curve"),
)

_RESULT = result_shape(
    "LoadabilityResult",
    summary=figures(
        "LoadabilitySummary",
        "At the end.",
        "growth added_load_mw added_generation_mw",
        end=Field("text", "nose, limit, max_growth, or reactive_limit where reaching one leaves no way on."),
        weakest_bus=TEXT,
        **UNCHECKED_COUNTS,
    ),
    limits=element_rows("LimitMet", "The first limit of its kind that is met.", "growth", kind=TEXT, table=TEXT),
    violations=VIOLATIONS,
    buses=element_rows("EndVoltage", "The voltage at the end.", "vm_pu va_deg"),
    weakest_buses=element_rows("WeakBus", "How fast its magnitude moves at the end, against the fastest.", "share"),
    curve=rows("CurvePointOfBus", "A bus's voltage on the way.", "growth vm_pu", bus=TEXT),
)

DECLARATION = Declaration("loadability", _OPTIONS, _RESULT, Loadability, (WarmUp(),))
