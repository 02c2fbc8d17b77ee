"""The table `shunts` holds capacitors, reactors and other admittances to earth."""

from collections.abc import Iterator

import numpy as np

from gridsolve.solver.errors import Notice
from gridsolve.solver.model.fields import (
    choice,
    list_of,
    non_negative,
    number,
    three,
)
from gridsolve.solver.model.table import Array, Table, TableFormat, Tables
from gridsolve.solver.model.tables.common import bus, element

_ROW = element(
    "Shunt",
    "An admittance to earth, given by what it consumes at nominal voltage.",
    bus=bus(),
    p_mw=number("Active power.", default=0),
    q_mvar=number("Reactive power; a capacitor's is negative.", default=0),
    p_mw_abc=three(number(), "Active power by phase, or ab, bc, ca in a delta."),
    q_mvar_abc=three(number(), "Reactive power by phase, or ab, bc, ca in a delta."),
    connection=choice("Between phase and earth, or between phases.", "wye", "delta", default="wye"),
    step=non_negative("How many times its powers count.", default=1),
    step_min=non_negative("Lowest step.", default=0),
    step_max=non_negative("Highest step."),
    q_mvar_steps=list_of(number(), "Instead of `q_mvar`: the total at step 0, 1 and so on.", min_length=1),
    p0_mw=number("`p_mw` in the zero sequence, where it differs."),
    q0_mvar=number("`q_mvar` in the zero sequence, where it differs; 0 for an unearthed bank."),
)


def step_range(table: Table) -> tuple[Array, Array]:
    """Return each shunt's lowest and highest `step`; NaN where it is not known."""
    listed = [np.nan if steps is None else len(steps) - 1 for steps in table["q_mvar_steps"].tolist()]
    return table["step_min"], np.fmin(table["step_max"], listed)


def _faults(table: Table, _: Tables) -> Iterator[Notice]:
    for row in table.given("q_mvar_steps").nonzero()[0].tolist():
        rise = np.diff(table["q_mvar_steps"][row])
        if (rise > 0).any() and (rise < 0).any():
            yield table.notice(row, "q_mvar_steps", "out_of_range", "q_mvar_steps must either rise or fall.")
        if table["step"][row] > len(rise):
            yield table.notice(row, "step", "out_of_range", f"step is past q_mvar_steps, whose last is {len(rise)}.")


SHUNTS = TableFormat(
    "shunts",
    _ROW,
    alternatives=("p_mw q_mvar q_mvar_steps p0_mw q0_mvar | p_mw_abc q_mvar_abc", "q_mvar | q_mvar_steps"),
    ordered=(("step_min", "step"), ("step", "step_max")),
    rules=_faults,
)
