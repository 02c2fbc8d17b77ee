"""Capacitors, reactors and other admittances to earth."""

from solver.model.fields import number
from solver.model.table import TableFormat
from solver.model.tables.common import bus, element

_ROW = element(
    "Shunt",
    "An admittance to earth, given by what it consumes at nominal voltage.",
    bus=bus(),
    p_mw=number("Active power.", default=0),
    q_mvar=number("Reactive power; a capacitor's is negative.", default=0),
    p0_mw=number("`p_mw` in the zero sequence, where it differs."),
    q0_mvar=number("`q_mvar` in the zero sequence, where it differs; 0 for an unearthed bank."),
)


SHUNTS = TableFormat("shunts", _ROW)
