"""The table `branches` holds lines and transformers that are given in per unit."""

from collections.abc import Iterator

from gridsolve.solver.errors import Notice
from gridsolve.solver.model.fields import late, number, positive
from gridsolve.solver.model.table import Table, TableFormat, Tables
from gridsolve.solver.model.tables.common import ANGLE_LIMITS, END_SWITCHES, ENDS, MAX_LOADING, element
from gridsolve.solver.model.tables.ratings import RATINGS, rating_errors
from gridsolve.solver.model.tables.taps import TAP_ALTERNATIVES, TAP_ORDER, TAPS, tap_errors

_ROW = element(
    "Branch",
    "A pi section in per unit of `base_mva`, behind an ideal transformer at its from end.",
    **ENDS,
    r_pu=number("Resistance.", default=0),
    x_pu=number("Reactance.", required=True),
    b_pu=number("Susceptance, half at each end.", default=0),
    g_pu=number("Conductance, half at each end.", default=0),
    **{
        f"{part}_{end}_pu": number(f"{noun} at the {end} terminal, outside the ratio.", default=0)
        for end in ("from", "to")
        for part, noun in (("g", "Conductance"), ("b", "Susceptance"))
    },
    r0_pu=late(number("Zero-sequence resistance.")),
    x0_pu=late(number("Zero-sequence reactance.")),
    b0_pu=number("Zero-sequence susceptance.", default=0),
    ratio=positive("Off-nominal ratio.", default=1),
    shift_deg=number("How far the to end lags.", default=0),
    **TAPS,
    max_mva=positive("The apparent power allowed."),
    ratings=RATINGS,
    max_loading_percent=MAX_LOADING,
    **ANGLE_LIMITS,
    **END_SWITCHES,
)


def _errors(table: Table, tables: Tables) -> Iterator[Notice]:
    yield from tap_errors(table)
    yield from rating_errors(table, tables)


BRANCHES = TableFormat(
    "branches",
    _ROW,
    sides=("from", "to"),
    alternatives=TAP_ALTERNATIVES,
    needs=("r0_pu > x0_pu",),
    ordered=TAP_ORDER,
    rules=_errors,
)
