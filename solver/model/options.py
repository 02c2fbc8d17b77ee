"""The options of each calculation."""

from solver.model.fields import (
    Field,
    boolean,
    choice,
    either,
    identifier,
    integer,
    list_of,
    non_negative,
    number,
    phases,
    positive,
    record,
    text,
    three,
)
from solver.model.format import ELEMENTS, SIDES

_FLOW_TABLES = (*ELEMENTS, "violations", "areas", "zones", "voltage_levels")


def _tables(*names: str) -> Field:
    return list_of(choice("", "summary", "warnings", *names), "The only tables wanted; the first two always come.")


def _bus_ids(doc: str) -> Field:
    return list_of(identifier(), doc, min_length=1)


_RATINGS = {
    "rating": text("The class of the lines' `ratings` to use.", default="normal"),
    "ambient_c": number("Ambient temperature. Without it, each line's lowest rating of the class holds."),
}
_ITERATION = {
    "tolerance_pu": positive("The largest power mismatch accepted.", maximum=1, default=1e-8),
    "max_iterations": integer("The limit of iterations; each method has its own default.", minimum=1, maximum=10**9),
}
_BALANCED = {
    "method": choice(
        "How to iterate.", "newton_raphson", "gauss_seidel", "decoupled", "fast_decoupled", default="newton_raphson"
    ),
    "acceleration": positive("Gauss-Seidel's acceleration factor.", maximum=2, default=1),
    "enforce_q_limits": boolean("Hold generators within their reactive limits.", False),
    "start": choice("The starting voltages.", "auto", "flat", "stored", default="auto"),
}
_UNBALANCED = {
    "faults": list_of(
        record(
            "StandingFault",
            "A fault that stands while the network is loaded.",
            bus=identifier("Where it is.", required=True),
            phases=phases("The phases that it touches.", min_length=1, required=True),
            earth=Field("boolean", "Whether it touches earth (if not given, only a fault on one phase does)."),
            r_ohm=non_negative("Fault resistance.", default=0),
            x_ohm=non_negative("Fault reactance.", default=0),
        ),
        "Faults that stand during the flow.",
    ),
    "max_unbalance_percent": positive("Unbalance above this is a violation.", default=2),
    "const_z_below_pu": non_negative("Below this voltage a load acts as an impedance.", maximum=1, default=0),
}
_TRACE = boolean("Add the table `trace`, a row per iteration.", False)

# The options that a batch passes on to each kind of flow.
FLOW_OPTIONS = {
    "load_flow": _ITERATION | _BALANCED | _RATINGS,
    "dc_flow": _RATINGS,
    "unbalanced_load_flow": _ITERATION | _UNBALANCED | _RATINGS,
}

LOAD_FLOW = record(
    "LoadFlowOptions",
    "Balanced AC load flow.",
    **FLOW_OPTIONS["load_flow"],
    fixed_iterations=integer("Run exactly so many plain iterations and return that state.", minimum=0, maximum=10**9),
    trace=_TRACE,
    tables=_tables(*_FLOW_TABLES, "trace"),
)

DC_FLOW = record("DcFlowOptions", "Linear flow of active power.", **_RATINGS, tables=_tables(*_FLOW_TABLES))

STATE_FLOWS = record(
    "StateFlowsOptions",
    "Flows and mismatches from the buses' given voltages.",
    **_RATINGS,
    tables=_tables(*_FLOW_TABLES),
)

UNBALANCED_LOAD_FLOW = record(
    "UnbalancedLoadFlowOptions",
    "Three-phase load flow.",
    **FLOW_OPTIONS["unbalanced_load_flow"],
    trace=_TRACE,
    tables=_tables(*_FLOW_TABLES, "faults", "trace"),
)

PHASORS = record(
    "PhasorsOptions",
    "The sending end and phasor diagram of one element, from its receiving end.",
    table=choice("The element's table.", "lines", "transformers", "branches", required=True),
    id=identifier("The element.", required=True),
    vm_kv=positive("Voltage at the `to` or `lv` end.", required=True),
    p_mw=number("Active power delivered there.", default=0),
    q_mvar=number("Reactive power delivered there.", default=0),
    tables=_tables("phasors"),
)

PER_UNIT = record(
    "PerUnitOptions",
    "Every element in ohms and in per unit.",
    base_mva=number("Base power (the network's if not given).", minimum=1e-6, maximum=1e9),
    base_voltages=choice("Nominal, or carried through the rated ratios.", "nominal", "ratio", default="nominal"),
    reference_bus=identifier("Where bases start and impedances are referred to (the first bus if not given)."),
    tables=_tables(*(name for name in ELEMENTS if name != "switches"), "network"),
)

MATRICES = record(
    "MatricesOptions",
    "The nodal admittance and impedance matrices.",
    matrices=list_of(choice("", "ybus", "zbus"), "The matrices wanted.", min_length=1, default=("ybus",)),
    sequence=choice("Which sequence network.", "positive", "negative", "zero", default="positive"),
    buses=_bus_ids("The rows and columns wanted (all if not given)."),
    machines=boolean("Include the impedances of sources, generators and motors.", False),
    tables=_tables("ybus", "zbus"),
)

SHORT_CIRCUIT = record(
    "ShortCircuitOptions",
    "Fault currents, one fault at a time.",
    fault=choice(
        "The kind of fault.", "three_phase", "two_phase", "two_phase_earth", "single_phase", default="three_phase"
    ),
    buses=_bus_ids("Where to put it (every bus if not given)."),
    method=choice("How to calculate.", "iec60909", "classical", "superposition", default="iec60909"),
    case=choice("`iec60909`: maximum or minimum currents.", "max", "min", default="max"),
    lv_tolerance_percent=number("`iec60909`: voltage tolerance up to 1 kV, 6 or 10.", default=10),
    end_temperature_c=number("`iec60909` minimum: for lines without their own (80 if not given).", minimum=-100),
    c=positive("`classical`: the voltage factor.", maximum=10, default=1.1),
    r_fault_ohm=non_negative("Fault resistance.", default=0),
    x_fault_ohm=non_negative("Fault reactance.", default=0),
    duration_s=positive("How long the fault lasts, for `ith_ka`.", default=1),
    details=boolean("Add every bus's voltage and every element's current during each fault.", False),
    tables=_tables("faults"),
)

_ENTRY = either(
    "One step: a value for all the elements, or a list with one for each.",
    number(),
    Field("boolean"),
    list_of(either("", number(), Field("boolean"), three(number()))),
)
_SELECTION = {
    "table": choice("The elements' table.", *ELEMENTS, required=True),
    "field": text("The field.", required=True),
    "ids": list_of(identifier(), "The elements (the whole table if not given).", min_length=1),
}

TIME_SERIES = record(
    "TimeSeriesOptions",
    "A flow for each step of some profiles.",
    calculation=choice("The flow to run.", *FLOW_OPTIONS, default="load_flow"),
    **(FLOW_OPTIONS["load_flow"] | FLOW_OPTIONS["unbalanced_load_flow"]),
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
    tables=_tables("steps", "series"),
)

OUTAGE_TABLES = (*SIDES, "generators")

CONTINGENCY = record(
    "ContingencyOptions",
    "A flow for each outage.",
    calculation=choice("The flow to run.", "load_flow", "dc_flow", default="load_flow"),
    **FLOW_OPTIONS["load_flow"],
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
    tables=_tables("outages", "violations", "worst"),
)
