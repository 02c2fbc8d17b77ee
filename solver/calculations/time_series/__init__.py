"""A flow for each step of some profiles."""

from functools import partial

from gridsolve.solver.calculations.time_series.calculation import TimeSeries, run_slice
from gridsolve.solver.calculations.time_series.energies import EXCHANGED, OF_GENERATORS, OF_STORAGE, SUMMED
from gridsolve.solver.model.fields import Field, boolean, identifier, list_of, positive, record, text
from gridsolve.solver.study.batch import SlicedDeclaration
from gridsolve.solver.study.declaration import RING, Declaration, WarmUp, tables_option
from gridsolve.solver.study.flow_batch import OUTCOME, repeated_options, row_figures
from gridsolve.solver.study.flow_format import FLOW_FIGURES, UNCHECKED_COUNTS
from gridsolve.solver.study.flow_study import Repeatable
from gridsolve.solver.study.outputs import OUTPUT, SERIES
from gridsolve.solver.study.profiles.format import PROFILE
from gridsolve.solver.study.shapes import COUNT, TEXT, element_rows, figures, result_shape

_SUMMARY = figures(
    "TimeSeriesSummary",
    "The lowest `vm_min_pu` and the highest of the other figures; the duration and energies of the steps that solved.",
    FLOW_FIGURES + " ".join(("duration_h violation_h e_loss_mwh e_load_mwh e_generation_mwh", *SUMMED, *EXCHANGED)),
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
_ENERGIES = element_rows(
    "Energy", "What a generator or a storage did over all steps.", " ".join((*OF_GENERATORS, *OF_STORAGE)), table=TEXT
)
_DOUBLING = {"profiles": [{"table": "generators", "field": "p_mw", "scale": [1, 2] * 8}]}
_STORING = {
    **RING,
    "generators": [{"id": "G", "bus": "B", "p_mw": 9, "e_max_mwh": 1, "soc_percent": 100, "curtailable": True}],
}
_INVERTER = {**RING, "generators": [{"id": "G", "bus": "B", "p_mw": 0.1, "s_max_mva": 0.15}]}
_WARM_UP = (WarmUp(_DOUBLING, _INVERTER), WarmUp(_DOUBLING | {"apply_storage": True, "step_s": 1}, _STORING))


def declaration(*flows: Repeatable) -> Declaration:
    """`flows` are those that it may repeat, the default first."""
    options = record(
        "TimeSeriesOptions",
        "A flow for each step of some profiles.",
        **repeated_options(flows),
        steps=list_of(identifier(), "A label for each step (numbers from 0 if not given).", min_length=1),
        step_s=positive("How long each step lasts (if not given, from labels that are dates with a time)."),
        step_lengths_s=list_of(positive(), "Instead of `step_s`: how long each single step lasts.", min_length=1),
        apply_storage=boolean("Follow the charge of each storage, and keep it within its limits and its band.", False),
        profiles=list_of(PROFILE, "What changes. Without it, the network's own series is run.", min_length=1),
        network_series=text("The name of the network's own series to run (its first, if there are no `profiles`)."),
        outputs=list_of(OUTPUT, "The series wanted."),
        tables=tables_option("steps", "series", "extremes", "energies"),
    )
    steps = element_rows("Step", "One step.", "deenergized_bus_count violation_count", **OUTCOME, **row_figures(*flows))
    return SlicedDeclaration(
        "time_series",
        options,
        result_shape(
            "TimeSeriesResult", summary=_SUMMARY, steps=steps, series=SERIES, extremes=_EXTREMES, energies=_ENERGIES
        ),
        partial(TimeSeries, flows=flows),
        _WARM_UP,
        run_slice=partial(run_slice, flows=flows),
    )
