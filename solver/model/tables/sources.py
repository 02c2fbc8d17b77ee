"""The table `sources` holds the external grids that feed the network."""

from gridsolve.solver.model.fields import (
    boolean,
    late,
    non_negative,
    number,
    positive,
    three,
)
from gridsolve.solver.model.table import TableFormat
from gridsolve.solver.model.tables.common import bus, element
from gridsolve.solver.model.tables.dispatch import COST_ALTERNATIVES, DISPATCH

_ROW = element(
    "Source",
    "An external grid, and a slack.",
    bus=bus(),
    vm_pu=positive("Voltage (1 p.u. if none is given)."),
    vm_kv=positive("Voltage."),
    va_deg=number("Angle (0 if not given)."),
    vm_kv_abc=three(non_negative(), "Phase-to-earth voltages."),
    va_deg_abc=three(number(), "Angles by phase."),
    sk_mva=late(positive("Short-circuit power.")),
    sk_min_mva=late(positive("Short-circuit power for minimum currents.")),
    rx=late(non_negative("R/X.", default=0.1)),
    x0_x=late(positive("X0/X.", default=1)),
    r0_x0=late(non_negative("R0/X0 (as `rx` if not given).")),
    rx_min=late(non_negative("`rx` for minimum currents, where it differs.")),
    x0_x_min=late(positive("`x0_x` for minimum currents, where it differs.")),
    r0_x0_min=late(non_negative("`r0_x0` for minimum currents, where it differs.")),
    r_ohm=late(non_negative("Resistance, instead of `sk_mva`.")),
    x_ohm=late(non_negative("Reactance, instead of `sk_mva`.")),
    r0_ohm=late(non_negative("Zero-sequence resistance (as `r_ohm` if neither it nor `x0_ohm` is given).")),
    x0_ohm=late(non_negative("Zero-sequence reactance (as `x_ohm` if neither it nor `r0_ohm` is given).")),
    behind_impedance=boolean("In a flow, the voltage stands behind the impedance instead of at the bus.", False),
    p_mw=number("Its schedule in a distributed slack.", default=0),
    **DISPATCH,
    q_min_mvar=number("`optimal_flow`: lower reactive limit."),
    q_max_mvar=number("`optimal_flow`: upper reactive limit."),
    hold_voltage=boolean("`optimal_flow`: whether its voltage stays at the set point.", True),
)


SOURCES = TableFormat(
    "sources",
    _ROW,
    alternatives=(
        "vm_pu | vm_kv | vm_kv_abc",
        "va_deg | va_deg_abc",
        COST_ALTERNATIVES,
        "sk_mva sk_min_mva rx x0_x r0_x0 rx_min x0_x_min r0_x0_min | r_ohm x_ohm r0_ohm x0_ohm",
    ),
    needs=("r0_ohm x0_ohm > x_ohm r_ohm",),
    ordered=(("sk_min_mva", "sk_mva"),),
    in_kilovolts="vm_kv vm_kv_abc r_ohm x_ohm",
    injections="p_mw vm_pu vm_kv va_deg vm_kv_abc va_deg_abc",
)
