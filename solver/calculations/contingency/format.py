"""The options and the result of the security analysis."""

from dataclasses import replace

from gridsolve.solver.calculations.contingency.resupply import RESUPPLY
from gridsolve.solver.model.fields import Field, boolean, identifier, integer, list_of, positive, record
from gridsolve.solver.model.format import EQUIPMENT, UPDATES
from gridsolve.solver.study.declaration import tables_option
from gridsolve.solver.study.flow_batch import OUTCOME, repeated_options, row_figures
from gridsolve.solver.study.flow_format import UNCHECKED_COUNTS, VIOLATION, VIOLATIONS
from gridsolve.solver.study.flow_study import Repeatable
from gridsolve.solver.study.outage_limits import OUTAGE_RATING_OPTIONS, OUTAGE_VOLTAGE_OPTIONS
from gridsolve.solver.study.outages import OUTAGE_LIST, outages_option, single_outages_option
from gridsolve.solver.study.outputs import OUTPUT, SERIES
from gridsolve.solver.study.profiles.format import PROFILE
from gridsolve.solver.study.regions import MONITORED, ids_by_table
from gridsolve.solver.study.shapes import COUNT, FLAG, NUMBER, TEXT, element_rows, figures, result_shape, rows, values

USUAL_MAX_WORST = 100

_REMEDY = record(
    "Remedy",
    "A remedial action. It is tried alone, on top of each of its outages that is not secure.",
    id=identifier("A label for the remedy.", required=True),
    outages=list_of(identifier(), "The ids of the outages after which it is tried (all if not given)."),
    when=record("Trigger", "It is tried only if one of these rows has a violation.", **ids_by_table(EQUIPMENT)),
    updates=UPDATES,
)


def options(flows: tuple[Repeatable, ...]) -> Field:
    return record(
        "ContingencyOptions",
        "Security analysis: a flow for each outage, with remedies, and over time.",
        **repeated_options(flows),
        outages=outages_option("Outages that you list yourself.", updates=UPDATES),
        outage_list=OUTAGE_LIST,
        single_outages=single_outages_option(),
        **OUTAGE_RATING_OPTIONS,
        **OUTAGE_VOLTAGE_OPTIONS,
        max_voltage_change_pu=positive("How far an outage may move a bus's voltage."),
        monitored=MONITORED,
        remedies=list_of(_REMEDY, "Remedial actions."),
        resupply=RESUPPLY,
        freeze_controls=boolean("With `apply_controls`: keep the base case's positions after an outage.", False),
        max_violations=integer("The most violations listed per outage, new ones first.", minimum=0, default=100),
        outputs=list_of(OUTPUT, "The result fields wanted after each outage."),
        steps=list_of(identifier(), "Over time: a label for each step (numbers from 0 if not given).", min_length=1),
        profiles=list_of(PROFILE, "Over time: what changes. Each step is then a base case.", min_length=1),
        max_worst=integer(f"The most rows in `worst` (all, or over time {USUAL_MAX_WORST}, if not given).", minimum=0),
        tables=tables_option("outages", "violations", "worst", "remedies", "series", "extremes", "steps"),
    )


# What each outage and remedy adds to the figures of its flow.
CASE_FIGURES = {
    "p_lost_load_mw": Field("number", "The load that was supplied, and is now dead or out of service."),
    "p_lost_generation_mw": Field("number", "The same for generators and sources."),
    "violation_count": COUNT,
    "new_violation_count": COUNT,
    "severity": Field("number", "How far it pushes elements beyond their limits, or further than the base case does."),
}
RANKED_COLUMNS = {
    **{key: CASE_FIGURES[key] for key in ("p_lost_load_mw", "new_violation_count", "severity")},
    "max_loading_percent": NUMBER,
    "vm_min_pu": NUMBER,
}
OUTCOME_COUNTS = {
    "failed_count": Field("integer", "Outages without a solution."),
    "insecure_count": Field("integer", "Outages that fail, cut off a load or machine, or bring or worsen a violation."),
    "unremedied_count": Field("integer", "Insecure outages without a `remedy`."),
}
STEP_COUNTS = {"deenergized_bus_count": COUNT, "violation_count": COUNT}

_CASE = {
    **OUTCOME,
    "secure": FLAG,
    **CASE_FIGURES,
    "deenergized_buses": values(TEXT, "The buses that lose their supply."),
    "violations": rows(
        "OutageViolation",
        "`base_value` is the base case's, against the same limit. It is `new` if that keeps the limit.",
        "value limit base_value",
        **VIOLATION,
        new=FLAG,
    ),
}
_AFTER_REMEDIES = {
    "remedy": Field("text", "The first remedy that makes it secure."),
    "closed": values(TEXT, "With `resupply`: what is closed, as `table/id`."),
    "p_unrestored_mw": Field("number", "With `resupply`: the load that stays lost."),
}
_STEP = Field("text", "Over time: the label of the step.")
_EXTREMES = element_rows(
    "OutageExtreme",
    "The range of a bus's voltage, or the highest loading of a rated element, over all outages.",
    "min max",
    table=TEXT,
    field=TEXT,
    min_outage=TEXT,
    max_outage=TEXT,
    min_step=_STEP,
    max_step=_STEP,
    violation_count=Field("integer", "The outages after which it is beyond its limit."),
)


def result(flows: tuple[Repeatable, ...]) -> Field:
    flow_figures = row_figures(*flows)
    summary = figures(
        "ContingencySummary",
        "The base case, and counts of outages. Over time these count pairs of a step and an outage.",
        verdict=Field("text", "For people: whether it is secure, the worst outage, and what remedies it."),
        **flow_figures,
        step_count=COUNT,
        failed_step_count=COUNT,
        outage_count=COUNT,
        violation_count=Field("integer", "Of the base case, or of all steps together."),
        **OUTCOME_COUNTS,
        **UNCHECKED_COUNTS,
    )
    over_time = {"step": _STEP, "insecure_steps": replace(COUNT, doc="Over time: the steps at which it is insecure.")}
    return result_shape(
        "ContingencyResult",
        summary=summary,
        outages=element_rows("OutageFlow", "One outage.", "", **_CASE, **flow_figures, **_AFTER_REMEDIES, **over_time),
        violations=VIOLATIONS,
        worst=element_rows(
            "RankedOutage",
            "The insecure outages, worst first.",
            "",
            rank=COUNT,
            step=_STEP,
            converged=FLAG,
            **RANKED_COLUMNS,
            **_AFTER_REMEDIES,
        ),
        remedies=element_rows("RemedyFlow", "One remedy after one outage.", "", outage=TEXT, **_CASE, **flow_figures),
        series=SERIES,
        extremes=_EXTREMES,
        steps=element_rows(
            "SecurityStep",
            "Over time: the base case of one step, and counts of its outages.",
            "",
            **OUTCOME,
            **flow_figures,
            **STEP_COUNTS,
            **OUTCOME_COUNTS,
            worst_outage=Field("text", "Null if all outages are secure."),
        ),
    )
