"""A flow for each outage, set against the base case."""

from functools import partial

from gridsolve.solver.calculations.contingency.calculation import Contingency
from gridsolve.solver.model.fields import Field, boolean, integer, record
from gridsolve.solver.study.declaration import Declaration, WarmUp, tables_option
from gridsolve.solver.study.flow_batch import OUTCOME, repeated_options, row_figures
from gridsolve.solver.study.flow_format import UNCHECKED_COUNTS, VIOLATION, VIOLATIONS
from gridsolve.solver.study.flow_study import Repeatable
from gridsolve.solver.study.outages import outages_option
from gridsolve.solver.study.shapes import COUNT, FLAG, TEXT, element_rows, figures, result_shape, rows, values


def _result(flow_figures: dict[str, Field]) -> Field:
    return result_shape(
        "ContingencyResult",
        summary=figures(
            "ContingencySummary",
            "The base case, and counts of outages.",
            **flow_figures,
            outage_count=COUNT,
            violation_count=Field("integer", "Of the base case."),
            failed_count=COUNT,
            **UNCHECKED_COUNTS,
            insecure_count=Field("integer", "Outages that fail, cut off a bus, or bring or worsen a violation."),
        ),
        outages=element_rows(
            "OutageFlow",
            "One outage.",
            "p_lost_load_mw p_lost_generation_mw violation_count new_violation_count severity",
            **OUTCOME,
            **flow_figures,
            deenergized_buses=values(TEXT, "The buses that the outage cuts off."),
            violations=rows(
                "OutageViolation", "`new` if the base case lacks it.", "value limit", **VIOLATION, new=FLAG
            ),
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
        outages=outages_option("The outages (each line, transformer and branch alone if not given)."),
        freeze_controls=boolean("With `apply_controls`: keep the base case's steps after an outage.", False),
        max_violations=integer("The most violations listed per outage, new ones first.", minimum=0, default=100),
        tables=tables_option("outages", "violations", "worst"),
    )
    return Declaration(
        "contingency",
        options,
        _result(row_figures(*flows)),
        partial(Contingency, flows=flows),
        (WarmUp(), WarmUp({"enforce_q_limits": True})),
    )
