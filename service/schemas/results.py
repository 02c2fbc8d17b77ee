"""The shape of each calculation's result, for the API description. Tests hold real results to it."""

from dataclasses import replace

from service.schemas.derive import schema_of
from solver import NETWORK_FORMAT, Field

_NUMBER = Field("number")
_TEXT = Field("text")
_FLAG = Field("boolean")
_COUNT = Field("integer")


def _list(item: Field, doc: str = "") -> Field:
    return Field("list", doc, item=item, gaps=item.kind in ("number", "either"))


def _record(title: str, doc: str, numbers: str = "", /, **others: Field) -> Field:
    """`numbers` names the numeric fields. Each may be null where it does not apply; `_abc` is a list of three."""
    numeric = {key: _list(_NUMBER) if key.endswith("_abc") else _NUMBER for key in numbers.split()}
    return Field("record", doc, title=title, fields=others | numeric)


def _table(title: str, doc: str, numbers: str = "", /, **others: Field) -> Field:
    return _list(_record(title, doc, numbers, **others), doc)


def _elements(title: str, doc: str, numbers: str, /, **others: Field) -> Field:
    return _table(title, doc, numbers, id=replace(_TEXT, required=True), **others)


def _at(sides: str, patterns: str) -> str:
    return " ".join(patterns.replace("*", side) for side in sides.split()) + " "


_NOTICE = _record(
    "Notice",
    "A fault or a warning.",
    pointer=Field("text", "A JSON Pointer into the input.", required=True),
    code=Field("text", "Stable.", required=True),
    detail=Field("text", "For people; it names the element.", required=True),
)
_LINKS = {
    "lines": ("Line", "from to"),
    "transformers": ("Transformer", "hv lv"),
    "transformers3w": ("Transformer3w", "hv mv lv"),
    "branches": ("Branch", "from to"),
    "switches": ("Switch", "from to"),
}
_VIOLATION = {
    "table": _TEXT,
    "id": _TEXT,
    "kind": Field("text", "undervoltage, overvoltage, overload, q_above_max, q_below_min or unbalance."),
    "field": Field("text", "The result field that `value` and `limit` are of."),
}
_VIOLATIONS = _table("Violation", "A limit that is exceeded.", "value limit", **_VIOLATION)
_POWER = "p_mw q_mvar p_mw_abc q_mvar_abc"
_TOTALS = "p_load_mw q_load_mvar p_generation_mw q_generation_mvar p_loss_mw q_loss_mvar "
_STEP = "p_loss_mw vm_min_pu vm_max_pu max_loading_percent "
_GROUPS = _elements("GroupTotals", "Sums over the buses of a group.", _TOTALS)

_FLOW = {
    "summary": _record(
        "FlowSummary",
        "The flow as a whole.",
        _TOTALS + _STEP + "solve_time_s max_mismatch_pu max_unbalance_percent p_loss_mw_abc q_loss_mvar_abc",
        converged=_FLAG,
        method=_TEXT,
        iterations=_COUNT,
        deenergized_bus_count=_COUNT,
        violation_count=_COUNT,
    ),
    "buses": _elements(
        "BusFlow",
        "Voltage and net injection. In an unbalanced flow `vm_pu` and `va_deg` are the positive sequence.",
        f"vm_pu vm_kv va_deg {_POWER} p_mismatch_mw q_mismatch_mvar vm_pu_abc vm_kv_abc va_deg_abc vll_kv_abc"
        " vm_zero_pu va_zero_deg vm_negative_pu va_negative_deg unbalance_percent",
        energized=_FLAG,
        energized_abc=_list(_FLAG),
    ),
    "sources": _elements("SourceFlow", "Power produced.", _POWER),
    "generators": _elements(
        "GeneratorFlow", "Power produced.", _POWER, control=Field("text", "slack, pv, pq, at_q_min, at_q_max or off.")
    ),
    **dict.fromkeys(("loads", "motors", "shunts"), _elements("ConsumerFlow", "Power consumed.", _POWER)),
    **{
        name: _elements(
            f"{title}Flow",
            "Flow into the element at each end.",
            _at(sides, "p_*_mw q_*_mvar i_*_ka p_*_mw_abc q_*_mvar_abc i_*_ka_abc i_neutral_*_ka")
            + "p_loss_mw q_loss_mvar p_loss_mw_abc q_loss_mvar_abc q_charging_mvar loading_percent",
        )
        for name, (title, sides) in _LINKS.items()
    },
    "violations": _VIOLATIONS,
    **dict.fromkeys(("areas", "zones", "voltage_levels"), _GROUPS),
    "faults": _table("StandingFaultFlow", "Current into a standing fault.", "i_ka_abc i_earth_ka p_mw", bus=_TEXT),
    "trace": _table(
        "Iteration",
        "The state after an iteration; 0 is the start.",
        "max_mismatch_pu max_voltage_change_pu",
        iteration=_COUNT,
        bus=Field("text", "Where the mismatch is largest."),
    ),
}

_PHASORS = {
    "summary": _record(
        "PhasorsSummary",
        "The sending end; angles count from the receiving end's voltage.",
        "vm_kv va_deg p_mw q_mvar i_ka p_loss_mw q_loss_mvar voltage_loss_kv voltage_loss_deg voltage_drop_kv"
        " voltage_drop_percent",
    ),
    "phasors": _elements(
        "Phasor",
        "A vector of the diagram, referred to the sending side.",
        "magnitude angle_deg real imag start_real start_imag",
        unit=Field("text", "kv (line to line) or ka."),
    ),
}

_IMPEDANCE = "r_ohm x_ohm r_pu x_pu r_referred_ohm x_referred_ohm r0_ohm x0_ohm r0_pu x0_pu "
_SHUNT = "g_us b_us g_pu b_pu "
_WINDING_ZERO = "r0_*_ohm x0_*_ohm"
_PER_UNIT = {
    "summary": _record("PerUnitSummary", "The bases.", "base_mva", base_voltages=_TEXT, reference_bus=_TEXT),
    "buses": _elements("BusBase", "Base quantities.", "base_kv base_ohm base_ka"),
    **dict.fromkeys(
        ("sources", "generators", "motors"),
        _elements("MachinePerUnit", "Internal impedance.", _IMPEDANCE + "p_pu q_pu"),
    ),
    **dict.fromkeys(
        ("loads", "shunts"), _elements("ConsumerPerUnit", "Power at nominal voltage.", "p_pu q_pu " + _SHUNT)
    ),
    **dict.fromkeys(
        ("lines", "branches"),
        _elements(
            "LinePerUnit",
            "A pi section.",
            _IMPEDANCE + _SHUNT + "b0_us b0_pu ratio_pu shift_deg natural_power_mw q_charging_mvar",
        ),
    ),
    "transformers": _elements(
        "TransformerPerUnit",
        "Ohms are on the HV side, per unit as in `branches`.",
        _IMPEDANCE
        + _SHUNT
        + _at("series hv lv", "r_pi_*_pu x_pi_*_pu r_pi_*_ohm x_pi_*_ohm")
        + _at("hv lv magnetizing", _WINDING_ZERO)
        + "ratio ratio_pu shift_deg",
    ),
    "transformers3w": _elements(
        "Transformer3wPerUnit",
        "The star, in ohms on the HV side.",
        _at("hv mv lv", "r_*_ohm x_*_ohm r_*_pu x_*_pu r_*_referred_ohm x_*_referred_ohm")
        + _at("hv mv lv magnetizing star", _WINDING_ZERO)
        + _at("mv lv", "ratio_* ratio_*_pu")
        + _SHUNT,
    ),
    "network": NETWORK_FORMAT,
}

_MATRICES = {
    "summary": _record("MatricesSummary", "What the matrices are of.", "base_mva", sequence=_TEXT, bus_count=_COUNT),
    "ybus": _table(
        "Admittance", "An entry that is not zero.", "g_siemens b_siemens g_pu b_pu", row=_TEXT, column=_TEXT
    ),
    "zbus": _table("Impedance", "An entry.", "r_ohm x_ohm r_pu x_pu", row=_TEXT, column=_TEXT),
}

_SHORT_CIRCUIT = {
    "summary": _record(
        "ShortCircuitSummary", "The range of currents.", "ikss_min_ka ikss_max_ka", fault=_TEXT, method=_TEXT
    ),
    "faults": _table(
        "Fault",
        "One fault. The tables come with `details`.",
        "c ikss_ka i_ka_abc i_earth_ka skss_mva ip_ka ith_ka r1_ohm x1_ohm r0_ohm x0_ohm vm_kv_abc",
        bus=replace(_TEXT, required=True),
        energized=_FLAG,
        buses=_elements("BusDuringFault", "Voltages.", "vm_kv_abc vm_pu_abc va_deg_abc vll_kv_abc"),
        **dict.fromkeys(("sources", "generators", "motors"), _elements("MachineDuringFault", "Currents.", "i_ka_abc")),
        **{
            name: _elements(f"{title}DuringFault", "Currents.", _at(sides, "i_*_ka_abc"))
            for name, (title, sides) in _LINKS.items()
        },
    ),
}

_ERROR = Field("text", "Why there is no solution.")
_WARNING = Field("text", "Why the solution is doubtful.")
_TIME_SERIES = {
    "summary": _record(
        "TimeSeriesSummary",
        "The lowest `vm_min_pu` and the highest of the other figures.",
        _STEP,
        step_count=_COUNT,
        violation_count=Field("integer", "Of all the steps together."),
        failed_count=_COUNT,
    ),
    "steps": _elements(
        "Step",
        "One step.",
        _STEP + "max_unbalance_percent deenergized_bus_count violation_count",
        converged=_FLAG,
        error=_ERROR,
        warning=_WARNING,
    ),
    "series": _elements(
        "Series",
        "One field of one element at every step; null where the step failed.",
        "",
        table=_TEXT,
        field=_TEXT,
        values=_list(Field("either", forms=(_NUMBER, _list(_NUMBER)))),
    ),
}

_CONTINGENCY = {
    "summary": _record(
        "ContingencySummary",
        "The base case, and counts of outages.",
        _STEP,
        outage_count=_COUNT,
        violation_count=Field("integer", "Of the base case."),
        failed_count=_COUNT,
        insecure_count=Field("integer", "Outages that fail, cut off a bus, or bring or worsen a violation."),
    ),
    "outages": _elements(
        "OutageFlow",
        "One outage.",
        _STEP + "p_lost_load_mw p_lost_generation_mw violation_count new_violation_count severity",
        converged=_FLAG,
        error=_ERROR,
        warning=_WARNING,
        deenergized_buses=_list(_TEXT, "The buses that the outage cuts off."),
        violations=_table(
            "OutageViolation", "`new` if the base case lacks it.", "value limit", **_VIOLATION, new=_FLAG
        ),
    ),
    "violations": _VIOLATIONS,
    "worst": _elements(
        "RankedOutage",
        "The insecure outages, worst first.",
        "p_lost_load_mw new_violation_count severity max_loading_percent vm_min_pu",
        rank=_COUNT,
        converged=_FLAG,
    ),
}


def _result(title: str, members: dict[str, Field]) -> Field:
    always = {"summary": members["summary"], "warnings": _list(_NOTICE)}
    return _record(title, "", **members | {key: replace(member, required=True) for key, member in always.items()})


RESULTS = {
    **dict.fromkeys(("load_flow", "dc_flow", "state_flows", "unbalanced_load_flow"), _result("FlowResult", _FLOW)),
    "phasors": _result("PhasorsResult", _PHASORS),
    "per_unit": _result("PerUnitResult", _PER_UNIT),
    "matrices": _result("MatricesResult", _MATRICES),
    "short_circuit": _result("ShortCircuitResult", _SHORT_CIRCUIT),
    "time_series": _result("TimeSeriesResult", _TIME_SERIES),
    "contingency": _result("ContingencyResult", _CONTINGENCY),
}

NoticeSchema = schema_of(_NOTICE)
RESULT_SCHEMAS = {name: schema_of(result) for name, result in RESULTS.items()}
