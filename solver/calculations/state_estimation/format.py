"""The options and the result of a state estimation."""

from dataclasses import replace

from gridsolve.solver.flows.tables import FLOW_TABLES
from gridsolve.solver.model.fields import Field, boolean, integer, non_negative, positive, record
from gridsolve.solver.study.declaration import tables_option
from gridsolve.solver.study.flow_format import FLOW_RESULT, LIMIT_OPTIONS
from gridsolve.solver.study.shapes import COUNT, FLAG, NUMBER, TEXT, element_rows, result_shape, values

TABLES = (*FLOW_TABLES, "measurements", "suspect_switches")

REPEATED_OPTIONS = {
    "tolerance_pu": positive("The largest change of a voltage at which to stop.", maximum=1, default=1e-8),
    "max_iterations": integer("The limit of iterations.", minimum=1, maximum=10**9, default=50),
    "pseudo_std_percent": positive("Take schedules as readings, with this share of their apparent power as `std_dev`."),
    "confidence_percent": positive("Of the chi-square test.", maximum=99.999999, default=99),
    "remove_bad_data": boolean("While the test fails, remove the reading with the largest normalized residual.", False),
    "max_normalized_residual": positive("No reading with a smaller one is removed.", default=3),
    "unbalanced": boolean("Estimate by phase, on the network of the unbalanced flow with its neutrals.", False),
    "max_reading_age_s": non_negative("A reading of the `scan` whose `time` is further behind the newest is lost."),
    **LIMIT_OPTIONS,
}
OPTIONS = record(
    "StateEstimationOptions",
    "The state that fits the network's `measurements` best.",
    **REPEATED_OPTIONS,
    tables=tables_option(*TABLES),
)

FIGURES = {
    "objective": Field("number", "J, the sum of the squares of residual over `std_dev`."),
    "bad_data": Field("boolean", "Whether J is above the chi-square limit."),
    "removed_count": COUNT,
    "suspect_switch_count": COUNT,
    "unobservable_bus_count": COUNT,
}


def _extended(shape: Field, title: str, **more: Field) -> Field:
    return replace(shape, title=title, fields={**shape.fields, **more})


_FLOW = FLOW_RESULT.fields
_BUS = _FLOW["buses"].item or FLOW_RESULT
_DEVIATIONS = {"vm_std_pu": NUMBER, "va_std_deg": NUMBER, "vm_std_pu_abc": values(NUMBER)}

RESULT = result_shape(
    "StateEstimationResult",
    summary=_extended(
        _FLOW["summary"], "EstimateSummary", **FIGURES, degrees_of_freedom=COUNT, chi_square_limit=NUMBER
    ),
    **{name: _FLOW[name] for name in FLOW_TABLES}
    | {"buses": replace(_FLOW["buses"], item=_extended(_BUS, "BusEstimate", observable=FLAG, **_DEVIATIONS))},
    measurements=element_rows(
        "MeasurementEstimate",
        "What the estimate makes of each reading, in the reading's unit.",
        "estimate residual normalized_residual",
        status=Field("text", "used, critical, suspect, removed or unused."),
    ),
    suspect_switches=element_rows(
        "SuspectSwitch",
        "A switch or an element's end in whose other state all readings pass the test. `objective` is J in that state.",
        "objective",
        table=TEXT,
        field=Field("text", "The flag, such as `closed` or `from_closed`."),
    ),
)
