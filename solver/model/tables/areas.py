"""The table `areas` holds what is agreed for an area. The buses say by their `area` which of them belong to it."""

from gridsolve.solver.model.fields import number
from gridsolve.solver.model.table import TableFormat
from gridsolve.solver.model.tables.common import table_row

_ROW = table_row(
    "Area",
    "The schedule of the buses whose `area` is this id.",
    p_scheduled_export_mw=number("The scheduled interchange. A flow shows it beside the export, but does not hold it."),
)

AREAS = TableFormat("areas", _ROW)
