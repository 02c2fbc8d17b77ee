"""The largest new plant that each bus can take."""

from functools import partial

from gridsolve.solver.calculations.hosting_capacity.calculation import CRITERIA, HostingCapacity
from gridsolve.solver.model.fields import Field, boolean, choice, identifier, list_of, phases, positive, record
from gridsolve.solver.model.format import UPDATES
from gridsolve.solver.model.tables.inverters import Q_DIRECTION
from gridsolve.solver.study.declaration import Declaration, WarmUp, bus_ids_option, tables_option
from gridsolve.solver.study.fault_levels import FaultLevels
from gridsolve.solver.study.flow_batch import repeated_options
from gridsolve.solver.study.flow_format import UNCHECKED_COUNTS, VIOLATIONS
from gridsolve.solver.study.flow_study import Repeatable
from gridsolve.solver.study.shapes import COUNT, TEXT, element_rows, figures, result_shape

_MOST_CASES = 200

_CASE = record(
    "HostingCase",
    "One state of the network in which the plant must fit.",
    id=identifier("Its name in the result.", required=True),
    updates=UPDATES,
)
_CAPACITIES = element_rows(
    "Capacity",
    "The largest plant at one bus, and the limit that it meets.",
    "p_mw " + " ".join(CRITERIA),
    limited_by=Field("text", "The kind of that limit, or no_solution, max_p_mw or deenergized."),
    table=TEXT,
    element=TEXT,
    case=TEXT,
)
assert VIOLATIONS.item is not None
_RESULT = result_shape(
    "HostingCapacityResult",
    summary=figures(
        "HostingCapacitySummary", "What was studied.", "", bus_count=COUNT, case_count=COUNT, **UNCHECKED_COUNTS
    ),
    buses=_CAPACITIES,
    violations=list_of(record("CaseViolation", "A violation of a base flow.", **VIOLATIONS.item.fields, case=TEXT)),
)


def declaration(*flows: Repeatable, fault_levels: type[FaultLevels]) -> Declaration:
    """`flows` are those that it may use, the default first."""
    options = record(
        "HostingCapacityOptions",
        "For each bus alone, the largest new plant that keeps the limits everywhere.",
        **repeated_options(flows),
        buses=bus_ids_option("The buses to study (all if not given)."),
        max_p_mw=positive("Where the search ends.", maximum=1e9, default=1000),
        kind=choice("What is to be connected.", "generation", "load", default="generation"),
        power_factor=positive("The plant's power factor.", maximum=1, default=1),
        q_direction=Q_DIRECTION,
        phases=phases("Unbalanced flow: the plant has equal power on those of them that the bus has.", min_length=1),
        max_voltage_change_pu=positive("The most that the plant may raise or lower any voltage."),
        converter_current_pu=positive("The plant's fault current over its rated one; `max_ikss_ka` is then a limit."),
        cases=list_of(_CASE, "The least capacity of these cases counts.", min_length=1, max_length=_MOST_CASES),
        each_criterion=boolean("Also give the capacity for each kind of limit alone.", False),
        tables=tables_option("buses", "violations"),
    )
    build = partial(HostingCapacity, flows=flows, fault_levels=fault_levels)
    return Declaration(
        "hosting_capacity", options, _RESULT, build, (WarmUp(), WarmUp({"calculation": "unbalanced_load_flow"}))
    )
