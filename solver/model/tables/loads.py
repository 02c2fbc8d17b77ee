"""Loads."""

from solver.model.table import TableFormat
from solver.model.tables.common import POWER, POWER_ALTERNATIVES, bus, element

_ROW = element("Load", "Consumes when positive.", bus=bus(), **POWER)


LOADS = TableFormat(
    "loads",
    _ROW,
    alternatives=(POWER_ALTERNATIVES,),
    needs=("> p_mw p_mw_abc q_mvar q_mvar_abc",),
    injections="p_mw q_mvar p_mw_abc q_mvar_abc",
)
