"""The options and the result of a short circuit."""

from dataclasses import replace

from gridsolve.solver.model.fields import (
    boolean,
    choice,
    identifier,
    list_of,
    non_negative,
    number,
    phases,
    positive,
    record,
)
from gridsolve.solver.study.declaration import bus_ids_option, tables_option
from gridsolve.solver.study.flow_format import LINKS
from gridsolve.solver.study.shapes import FLAG, TEXT, at_each, element_rows, figures, result_shape, rows, values

_LINE_FAULT = record(
    "LineFault",
    "A fault on one circuit of a line.",
    id=identifier("Its `bus` in the result; no bus may have this id.", required=True),
    line=identifier("The line.", required=True),
    at_percent=positive("How far along it from `from_bus`; below 100.", required=True),
)

OPTIONS = record(
    "ShortCircuitOptions",
    "Fault currents, one fault at a time.",
    fault=choice(
        "The kind of fault.", "three_phase", "two_phase", "two_phase_earth", "single_phase", default="three_phase"
    ),
    buses=bus_ids_option("Where to put it (every bus, unless there are `line_faults`)."),
    line_faults=list_of(_LINE_FAULT, "Faults along lines; their rows follow those of the buses."),
    method=choice("How to calculate.", "iec60909", "classical", "superposition", default="iec60909"),
    case=choice("`iec60909`: maximum or minimum currents.", "max", "min", default="max"),
    lv_tolerance_percent=number("`iec60909`: voltage tolerance up to 1 kV, 6 or 10.", default=10),
    end_temperature_c=number("`iec60909` minimum: for lines without their own (80 if not given).", minimum=-100),
    c=positive("`classical`: the voltage factor.", maximum=10, default=1.1),
    r_fault_ohm=non_negative("Fault resistance.", default=0),
    x_fault_ohm=non_negative("Fault reactance.", default=0),
    duration_s=positive("How long the fault lasts, for `ith_ka`.", default=1),
    breaking_time_s=number("`iec60909`: when the contacts part; adds `ib_ka` and `idc_ka`.", minimum=0.02),
    unbalanced=boolean("Calculate by phase, on the network of the unbalanced flow with its neutrals.", False),
    phases=phases("`unbalanced`: the only phases to put the fault on (each is tried if not given).", min_length=1),
    fault_to=choice("`unbalanced`: where the fault leads (to the neutral if not given).", "neutral", "earth"),
    details=boolean("Add every bus's voltage and every element's current during each fault.", False),
    tables=tables_option("faults"),
)

RESULT = result_shape(
    "ShortCircuitResult",
    summary=figures(
        "ShortCircuitSummary", "The range of currents.", "ikss_min_ka ikss_max_ka", fault=TEXT, method=TEXT
    ),
    faults=rows(
        "Fault",
        "One fault. The tables come with `details`.",
        "c ikss_ka i_ka_abc i_earth_ka skss_mva ip_ka ith_ka ib_ka idc_ka r1_ohm x1_ohm r0_ohm x0_ohm vm_kv_abc"
        " vm_neutral_kv r_loop_ohm x_loop_ohm",
        bus=replace(TEXT, required=True),
        energized=FLAG,
        phases=values(TEXT, "`unbalanced`: the faulted phases; none if the bus lacks them."),
        buses=element_rows("BusDuringFault", "Voltages.", "vm_kv_abc vm_pu_abc va_deg_abc vll_kv_abc vm_neutral_kv"),
        **dict.fromkeys(
            ("sources", "generators", "motors"), element_rows("MachineDuringFault", "Currents.", "i_ka_abc")
        ),
        **{
            name: element_rows(f"{title}DuringFault", "Currents.", at_each(sides, "i_*_ka_abc i_neutral_*_ka"))
            for name, (title, sides) in LINKS.items()
        },
    ),
)
