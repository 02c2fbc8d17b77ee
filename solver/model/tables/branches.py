"""Lines and transformers in per unit."""

from solver.model.fields import number, positive
from solver.model.table import TableFormat
from solver.model.tables.common import END_SWITCHES, ENDS, element

_ROW = element(
    "Branch",
    "A pi section in per unit of `base_mva`, behind an ideal transformer at its from end.",
    **ENDS,
    r_pu=number("Resistance.", default=0),
    x_pu=number("Reactance.", required=True),
    b_pu=number("Susceptance, half at each end.", default=0),
    g_pu=number("Conductance, half at each end.", default=0),
    r0_pu=number("Zero-sequence resistance."),
    x0_pu=number("Zero-sequence reactance."),
    b0_pu=number("Zero-sequence susceptance.", default=0),
    ratio=positive("Off-nominal ratio.", default=1),
    shift_deg=number("How far the to end lags.", default=0),
    max_mva=positive("The apparent power allowed."),
    **END_SWITCHES,
)


BRANCHES = TableFormat("branches", _ROW, sides=("from", "to"), needs=("r0_pu > x0_pu",))
