"""The options and result tables that all flows share."""

from gridsolve.solver.model.fields import Field, boolean, choice, integer, non_negative, number, positive, text
from gridsolve.solver.study.shapes import COUNT, FLAG, TEXT, at_each, element_rows, figures, result_shape, rows, values

LIMIT_OPTIONS = {
    "rating": text("The class of the elements' `ratings` to use.", default="normal"),
    "ambient_c": number("Ambient temperature. Without it, each element's lowest rating of the class holds."),
    "default_vm_min_pu": non_negative("The lower voltage limit of buses that have none."),
    "default_vm_max_pu": positive("The upper voltage limit of buses that have none."),
}
ITERATION_OPTIONS = {
    "tolerance_pu": positive("The largest power mismatch accepted.", maximum=1, default=1e-8),
    "max_iterations": integer("The limit of iterations; each method has its own default.", minimum=1, maximum=10**9),
}
APPLY_CONTROLS = boolean("Let the network's `controls` move taps and shunts.", False)
OPERATION_OPTIONS = {
    "apply_controls": APPLY_CONTROLS,
    "distributed_slack": boolean("Share each island's slack among its machines, by `participation`.", False),
    "keep_islands": boolean("An island without a source or slack lives on if it has a PV generator.", False),
}
BALANCED_OPTIONS = {
    "method": choice(
        "How to iterate.", "newton_raphson", "gauss_seidel", "decoupled", "fast_decoupled", default="newton_raphson"
    ),
    "acceleration": positive("Gauss-Seidel's acceleration factor.", maximum=2, default=1),
    "enforce_q_limits": boolean("Hold generators within their reactive limits.", False),
    "start": choice("The starting voltages.", "auto", "flat", "stored", default="auto"),
    **OPERATION_OPTIONS,
}
TRACE_OPTION = boolean("Add the table `trace`, a row per iteration.", False)

LINKS = {
    "lines": ("Line", "from to"),
    "transformers": ("Transformer", "hv lv"),
    "transformers3w": ("Transformer3w", "hv mv lv"),
    "transformers1p": ("Transformer1p", "hv mv lv"),
    "branches": ("Branch", "from to"),
    "switches": ("Switch", "from to"),
}
VIOLATION = {
    "table": TEXT,
    "id": TEXT,
    "kind": Field(
        "text",
        "undervoltage, overvoltage, overload, unbalance, voltage_change, or q, p or angle with _above_max, _below_min.",
    ),
    "field": Field("text", "The result field that `value` and `limit` are of."),
}
VIOLATIONS = rows("Violation", "A limit that is exceeded.", "value limit", **VIOLATION)
_POWER = "p_mw q_mvar p_mw_abc q_mvar_abc"
_TOTALS = "p_load_mw q_load_mvar p_generation_mw q_generation_mvar p_loss_mw q_loss_mvar "
FLOW_FIGURES = "p_loss_mw vm_min_pu vm_max_pu max_loading_percent "
_GROUPS = element_rows(
    "GroupTotals",
    "Sums over the buses of a group.",
    _TOTALS,
    p_export_mw=number("Of an area or zone: what leaves it, with each tie metered at its middle."),
    p_scheduled_export_mw=number("Of an area: its scheduled interchange, if the network's `areas` give one."),
)

UNCHECKED_COUNTS = {
    "unchecked_bus_count": Field("integer", "Buses in service that lack a voltage limit; in a DC flow, all."),
    "unchecked_branch_count": Field("integer", "Lines and branches in service without a rating."),
}

FLOW_RESULT = result_shape(
    "FlowResult",
    summary=figures(
        "FlowSummary",
        "The flow as a whole.",
        _TOTALS + FLOW_FIGURES + "solve_time_s max_mismatch_pu max_unbalance_percent vm_neutral_max_kv"
        " p_loss_mw_abc q_loss_mvar_abc",
        converged=FLAG,
        method=TEXT,
        iterations=COUNT,
        deenergized_bus_count=COUNT,
        violation_count=COUNT,
        control_moves=Field("number", "How far the steps of the controls ended from their start, added up."),
        **UNCHECKED_COUNTS,
    ),
    buses=element_rows(
        "BusFlow",
        "Voltage and net injection. In an unbalanced flow `vm_pu` and `va_deg` are the positive sequence.",
        f"vm_pu vm_kv va_deg {_POWER} p_mismatch_mw q_mismatch_mvar vm_pu_abc vm_kv_abc va_deg_abc vll_kv_abc"
        " vln_pu_abc vln_kv_abc vm_neutral_kv va_neutral_deg"
        " vm_zero_pu va_zero_deg vm_negative_pu va_negative_deg unbalance_percent",
        energized=FLAG,
        energized_abc=values(FLAG),
    ),
    sources=element_rows("SourceFlow", "Power produced.", _POWER),
    generators=element_rows(
        "GeneratorFlow",
        "Power produced.",
        _POWER,
        control=Field("text", "slack, pv, pq, q_curve, at_q_min, at_q_max or off."),
    ),
    **dict.fromkeys(("loads", "motors", "shunts"), element_rows("ConsumerFlow", "Power consumed.", _POWER)),
    **{
        name: element_rows(
            f"{title}Flow",
            "Flow into the element at each end.",
            at_each(sides, "p_*_mw q_*_mvar i_*_ka p_*_mw_abc q_*_mvar_abc i_*_ka_abc i_neutral_*_ka")
            + "p_loss_mw q_loss_mvar p_loss_mw_abc q_loss_mvar_abc q_charging_mvar loading_percent",
        )
        for name, (title, sides) in LINKS.items()
    },
    dc_links=element_rows(
        "DcLinkFlow", "Flow into the link at each end.", at_each("from to", "p_*_mw q_*_mvar") + "p_loss_mw"
    ),
    controls=element_rows(
        "ControlState",
        "Where each control ended, and what it reads.",
        "step vm_pu p_mw q_mvar",
        status=Field("text", "in_band, at_limit, hunting, no_effect or off."),
    ),
    interfaces=element_rows("InterfaceFlow", "The flow across each interface.", "p_mw"),
    violations=VIOLATIONS,
    **dict.fromkeys(("areas", "zones", "voltage_levels"), _GROUPS),
    faults=rows("StandingFaultFlow", "Current into a standing fault.", "i_ka_abc i_earth_ka p_mw", bus=TEXT),
    trace=rows(
        "Iteration",
        "The state after an iteration; 0 is the start.",
        "max_mismatch_pu max_voltage_change_pu",
        iteration=COUNT,
        bus=Field("text", "Where the mismatch is largest."),
    ),
)
