"""A flow for each step of some profiles."""

from functools import partial

from gridsolve.solver.calculations.time_series.calculation import TimeSeries, run_slice
from gridsolve.solver.model.fields import Field, identifier, list_of, positive, record, text
from gridsolve.solver.study.batch import SlicedDeclaration
from gridsolve.solver.study.declaration import Declaration, WarmUp, tables_option
from gridsolve.solver.study.flow_batch import OUTCOME, repeated_options, row_figures
from gridsolve.solver.study.flow_format import FLOW_FIGURES, UNCHECKED_COUNTS
from gridsolve.solver.study.flow_study import Repeatable
from gridsolve.solver.study.outputs import OUTPUT, SERIES
from gridsolve.solver.study.profiles.format import PROFILE
from gridsolve.solver.study.shapes import COUNT, TEXT, element_rows, figures, result_shape

_SUMMARY = figures(
    "TimeSeriesSummary",
    "The lowest `vm_min_pu` and the highest of the other figures; the duration and energies of the steps that solved.",
    FLOW_FIGURES + "duration_h e_loss_mwh e_load_mwh e_generation_mwh",
    step_count=COUNT,
    violation_count=Field("integer", "Of all the steps together."),
    control_moves=Field("number", "Of all the steps together."),
    failed_count=COUNT,
    **UNCHECKED_COUNTS,
)
_EXTREMES = element_rows(
    "Extreme",
    "The range of a bus's voltage or a rated element's loading, and its time beyond a limit.",
    "min max violation_h",
    table=TEXT,
    field=TEXT,
    min_step=Field("text", "The label of the first step at `min`."),
    max_step=Field("text", "The label of the first step at `max`."),
    violation_steps=COUNT,
)


def declaration(*flows: Repeatable) -> Declaration:
    """`flows` are those that it may repeat, the default first."""
    options = record(
        "TimeSeriesOptions",
        "A flow for each step of some profiles.",
        **repeated_options(flows),
        steps=list_of(identifier(), "A label for each step (numbers from 0 if not given).", min_length=1),
        step_s=positive("How long each step lasts (if not given, from labels that are dates with a time)."),
        profiles=list_of(PROFILE, "What changes. Without it, the network's own series is run.", min_length=1),
        network_series=text("The name of the network's own series to run (its first, if there are no `profiles`)."),
        outputs=list_of(OUTPUT, "The series wanted."),
        tables=tables_option("steps", "series", "extremes"),
    )
    steps = element_rows("Step", "One step.", "deenergized_bus_count violation_count", **OUTCOME, **row_figures(*flows))
    return SlicedDeclaration(
        "time_series",
        options,
        result_shape("TimeSeriesResult", summary=_SUMMARY, steps=steps, series=SERIES, extremes=_EXTREMES),
        partial(TimeSeries, flows=flows),
        (WarmUp({"profiles": [{"table": "generators", "field": "p_mw", "scale": [1, 2] * 8}]}),),
        run_slice=partial(run_slice, flows=flows),
    )
