"""A flow for each step of some profiles."""

from functools import partial

from solver.calculations.time_series.calculation import TimeSeries
from solver.model.fields import Field, choice, either, identifier, list_of, number, record, text, three
from solver.model.format import TABLES
from solver.study.declaration import Declaration, WarmUp, tables_option
from solver.study.flow_batch import ERROR, WARNING, repeated_options
from solver.study.flow_format import FLOW_FIGURES, UNCHECKED_COUNTS
from solver.study.flow_study import Repeatable
from solver.study.shapes import COUNT, FLAG, NUMBER, TEXT, element_rows, figures, result_shape, values

_ENTRY = either(
    "One step: a value for all the elements, or a list with one for each.",
    number(),
    Field("boolean"),
    list_of(either("", number(), Field("boolean"), three(number()))),
)
_SELECTION = {
    "table": choice("The elements' table.", *TABLES, required=True),
    "field": text("The field.", required=True),
    "ids": list_of(identifier(), "The elements (the whole table if not given).", min_length=1),
}

_RESULT = result_shape(
    "TimeSeriesResult",
    summary=figures(
        "TimeSeriesSummary",
        "The lowest `vm_min_pu` and the highest of the other figures.",
        FLOW_FIGURES,
        step_count=COUNT,
        violation_count=Field("integer", "Of all the steps together."),
        failed_count=COUNT,
        **UNCHECKED_COUNTS,
    ),
    steps=element_rows(
        "Step",
        "One step.",
        FLOW_FIGURES + "max_unbalance_percent deenergized_bus_count violation_count",
        converged=FLAG,
        error=ERROR,
        warning=WARNING,
    ),
    series=element_rows(
        "Series",
        "One field of one element at every step; null where the step failed.",
        "",
        table=TEXT,
        field=TEXT,
        values=values(Field("either", forms=(NUMBER, values(NUMBER)))),
    ),
)


def declaration(*flows: Repeatable) -> Declaration:
    """`flows` are those that it may repeat, the default first."""
    options = record(
        "TimeSeriesOptions",
        "A flow for each step of some profiles.",
        **repeated_options(flows),
        steps=list_of(identifier(), "A label for each step (numbers from 0 if not given).", min_length=1),
        profiles=list_of(
            record(
                "Profile",
                "How one field changes from step to step.",
                **_SELECTION,
                values=list_of(_ENTRY, "The field's value at each step.", min_length=1),
                scale=list_of(_ENTRY, "A factor on the network's value at each step.", min_length=1),
            ),
            "What changes.",
            required=True,
            min_length=1,
        ),
        outputs=list_of(record("Output", "A result field to keep for every step.", **_SELECTION), "The series wanted."),
        tables=tables_option("steps", "series"),
    )
    return Declaration(
        "time_series",
        options,
        _RESULT,
        partial(TimeSeries, flows=flows),
        (WarmUp({"profiles": [{"table": "generators", "field": "p_mw", "scale": [1, 2]}]}),),
    )
