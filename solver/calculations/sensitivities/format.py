"""The options and the result of the sensitivities."""

from gridsolve.solver.model.fields import Field, choice, identifier, list_of, record
from gridsolve.solver.study.declaration import bus_ids_option, tables_option
from gridsolve.solver.study.flow_study import Repeatable
from gridsolve.solver.study.outages import outages_option
from gridsolve.solver.study.shapes import COUNT, TEXT, element_rows, figures, result_shape, rows

OUTAGE_TABLES = ("lines", "transformers", "branches")
ELEMENT_TABLES = ("lines", "transformers", "transformers3w", "branches")


def flow_options(flow: Repeatable) -> dict[str, Field]:
    """Return the options of a flow that apply here. The derivatives are Newton's, so there is no choice of method."""
    return {key: field for key, field in flow.options.items() if key not in ("method", "acceleration")}


def declared_options(ac: Repeatable, dc: Repeatable) -> Field:
    monitored = {name: list_of(identifier(), f"Ids of {name}.") for name in ("buses", *ELEMENT_TABLES)}
    return record(
        "SensitivitiesOptions",
        "Derivatives at the solved flow.",
        method=choice("The flow: `load_flow`'s or `dc_flow`'s.", "ac", "dc", default="ac"),
        injections=bus_ids_option("The buses where power is put in. This or `outages` is needed."),
        withdrawal_bus=identifier("The bus that takes the same MW out (the slack if not given)."),
        monitored=record("Monitored", "Whose factors are wanted (everything if not given).", **monitored),
        outages=outages_option("DC: each of one element.", OUTAGE_TABLES, "SingleOutage"),
        **flow_options(ac) | flow_options(dc),
        tables=tables_option("flow_factors", "voltage_factors", "loss_factors", "outages", "outage_factors"),
    )


_BUS = Field("text", "Where the power is put in.")

RESULT = result_shape(
    "SensitivitiesResult",
    summary=figures(
        "SensitivitiesSummary", "What was derived.", "p_loss_mw", method=TEXT, injection_count=COUNT, outage_count=COUNT
    ),
    flow_factors=element_rows(
        "FlowFactor",
        "The change of the flow into the from or hv end.",
        "p_mw_per_mw p_mw_per_mvar q_mvar_per_mw q_mvar_per_mvar",
        table=TEXT,
        bus=_BUS,
    ),
    voltage_factors=element_rows(
        "VoltageFactor",
        "The change of a bus's voltage.",
        "vm_pu_per_mw vm_pu_per_mvar va_deg_per_mw va_deg_per_mvar",
        bus=_BUS,
    ),
    loss_factors=rows("LossFactor", "The change of the losses.", "p_loss_mw_per_mw p_loss_mw_per_mvar", bus=_BUS),
    outages=element_rows(
        "FactorOutage", "One outage.", "", splits=Field("boolean", "It cuts buses off, and its factors are null.")
    ),
    outage_factors=element_rows(
        "OutageFactor",
        "The change of flow per MW that the lost element carried.",
        "p_mw_per_mw",
        table=TEXT,
        outage=TEXT,
    ),
)
