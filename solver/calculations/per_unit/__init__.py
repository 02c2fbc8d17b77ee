"""The calculation `per_unit` converts nameplates to ohms and to per unit, and per unit back to ohms."""

from gridsolve.solver.calculations.per_unit.calculation import CONVERTED_TABLES, PerUnit
from gridsolve.solver.model.fields import choice, identifier, number, record
from gridsolve.solver.model.format import NETWORK
from gridsolve.solver.study.declaration import Declaration, tables_option
from gridsolve.solver.study.shapes import TEXT, at_each, element_rows, figures, result_shape

_OPTIONS = record(
    "PerUnitOptions",
    "Every element in ohms and in per unit.",
    base_mva=number("Base power (the network's if not given).", minimum=1e-6, maximum=1e9),
    base_voltages=choice("Nominal, or carried through the rated ratios.", "nominal", "ratio", default="nominal"),
    reference_bus=identifier("Where bases start and impedances are referred to (the first bus if not given)."),
    tables=tables_option(*CONVERTED_TABLES, "network"),
)
_IMPEDANCE = "r_ohm x_ohm r_pu x_pu r_referred_ohm x_referred_ohm r0_ohm x0_ohm r0_pu x0_pu "
_SHUNT = "g_us b_us g_pu b_pu "
_WINDING_ZERO = "r0_*_ohm x0_*_ohm"
_RESULT = result_shape(
    "PerUnitResult",
    summary=figures("PerUnitSummary", "The bases.", "base_mva", base_voltages=TEXT, reference_bus=TEXT),
    buses=element_rows("BusBase", "Base quantities.", "base_kv base_ohm base_ka"),
    **dict.fromkeys(
        ("sources", "generators", "motors"),
        element_rows("MachinePerUnit", "Internal impedance.", _IMPEDANCE + "p_pu q_pu"),
    ),
    **dict.fromkeys(
        ("loads", "shunts"), element_rows("ConsumerPerUnit", "Power at nominal voltage.", "p_pu q_pu " + _SHUNT)
    ),
    **dict.fromkeys(
        ("lines", "branches"),
        element_rows(
            "LinePerUnit",
            "A pi section.",
            _IMPEDANCE + _SHUNT + "b0_us b0_pu ratio_pu shift_deg natural_power_mw q_charging_mvar",
        ),
    ),
    transformers=element_rows(
        "TransformerPerUnit",
        "Ohms are on the HV side, per unit as in `branches`.",
        _IMPEDANCE
        + _SHUNT
        + at_each("series hv lv", "r_pi_*_pu x_pi_*_pu r_pi_*_ohm x_pi_*_ohm")
        + at_each("hv lv magnetizing", _WINDING_ZERO)
        + "ratio ratio_pu shift_deg",
    ),
    transformers3w=element_rows(
        "Transformer3wPerUnit",
        "The star, in ohms on the HV side.",
        at_each("hv mv lv", "r_*_ohm x_*_ohm r_*_pu x_*_pu r_*_referred_ohm x_*_referred_ohm")
        + at_each("hv mv lv magnetizing star", _WINDING_ZERO)
        + at_each("mv lv", "ratio_* ratio_*_pu")
        + _SHUNT,
    ),
    network=NETWORK,
)

DECLARATION = Declaration("per_unit", _OPTIONS, _RESULT, PerUnit)
