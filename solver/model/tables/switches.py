"""Switches."""

from gridsolve.solver.model.fields import boolean, positive
from gridsolve.solver.model.table import TableFormat
from gridsolve.solver.model.tables.common import ENDS, element, level_faults

_ROW = element(
    "Switch",
    "Joins two buses when closed.",
    **ENDS,
    closed=boolean("Whether it conducts.", True),
    max_i_ka=positive("The current allowed."),
)


SWITCHES = TableFormat("switches", _ROW, sides=("from", "to"), rules=level_faults)
