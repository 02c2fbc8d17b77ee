"""The table `switches` holds breakers and disconnectors, which have no impedance."""

from collections.abc import Iterator

from gridsolve.solver.errors import Notice
from gridsolve.solver.model.fields import boolean, positive
from gridsolve.solver.model.table import Table, TableFormat, Tables
from gridsolve.solver.model.tables.common import ENDS, element, level_errors
from gridsolve.solver.model.tables.ratings import RATINGS, rating_errors

_ROW = element(
    "Switch",
    "Joins two buses when closed.",
    **ENDS,
    closed=boolean("Whether it conducts.", True),
    max_i_ka=positive("The current allowed."),
    ratings=RATINGS,
)


def _errors(table: Table, tables: Tables) -> Iterator[Notice]:
    yield from level_errors(table, tables)
    yield from rating_errors(table, tables)


SWITCHES = TableFormat("switches", _ROW, sides=("from", "to"), rules=_errors)
