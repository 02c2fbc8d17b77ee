"""A flow for each outage, set against the base case."""

from functools import partial

from solver.calculations.contingency.calculation import OUTAGE_TABLES, Contingency
from solver.model.fields import Field, identifier, integer, list_of, record
from solver.study.declaration import Declaration, WarmUp, tables_option
from solver.study.flow_batch import ERROR, WARNING, repeated_options
from solver.study.flow_format import FLOW_FIGURES, UNCHECKED_COUNTS, VIOLATION, VIOLATIONS
from solver.study.flow_study import Repeatable
from solver.study.shapes import COUNT, FLAG, TEXT, element_rows, figures, result_shape, rows, values

_RESULT = result_shape(
    "ContingencyResult",
    summary=figures(
        "ContingencySummary",
        "The base case, and counts of outages.",
        FLOW_FIGURES,
        outage_count=COUNT,
        violation_count=Field("integer", "Of the base case."),
        failed_count=COUNT,
        **UNCHECKED_COUNTS,
        insecure_count=Field("integer", "Outages that fail, cut off a bus, or bring or worsen a violation."),
    ),
    outages=element_rows(
        "OutageFlow",
        "One outage.",
        FLOW_FIGURES + "p_lost_load_mw p_lost_generation_mw violation_count new_violation_count severity",
        converged=FLAG,
        error=ERROR,
        warning=WARNING,
        deenergized_buses=values(TEXT, "The buses that the outage cuts off."),
        violations=rows("OutageViolation", "`new` if the base case lacks it.", "value limit", **VIOLATION, new=FLAG),
    ),
    violations=VIOLATIONS,
    worst=element_rows(
        "RankedOutage",
        "The insecure outages, worst first.",
        "p_lost_load_mw new_violation_count severity max_loading_percent vm_min_pu",
        rank=COUNT,
        converged=FLAG,
    ),
)


def declaration(*flows: Repeatable) -> Declaration:
    """`flows` are those that it may repeat, the default first."""
    options = record(
        "ContingencyOptions",
        "A flow for each outage.",
        **repeated_options(flows),
        outages=list_of(
            record(
                "Outage",
                "Elements that go out of service together.",
                id=identifier("A label for the outage.", required=True),
                **{name: list_of(identifier(), f"Ids of {name}.") for name in OUTAGE_TABLES},
            ),
            "The outages (each line, transformer and branch alone if not given).",
        ),
        max_violations=integer("The most violations listed per outage, new ones first.", minimum=0, default=100),
        tables=tables_option("outages", "violations", "worst"),
    )
    return Declaration(
        "contingency",
        options,
        _RESULT,
        partial(Contingency, flows=flows),
        (WarmUp(), WarmUp({"enforce_q_limits": True})),
    )
