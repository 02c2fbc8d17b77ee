"""These are the fields and rules that several tables share."""

from collections.abc import Iterator

import numpy as np

from gridsolve.solver.errors import Notice
from gridsolve.solver.model.fields import (
    Field,
    boolean,
    choice,
    identifier,
    integer,
    late,
    number,
    positive,
    record,
    text,
    three,
)
from gridsolve.solver.model.rules import nominal_kv
from gridsolve.solver.model.table import Array, Table, Tables
from gridsolve.solver.model.values import quoted

# A line may join nominal voltages that differ this much, as 380 kV and 400 kV do.
_SAME_LEVEL = 1.2


def element(title: str, doc: str, /, **fields: Field) -> Field:
    """Declare the row of a piece of equipment, which an outage can take out of service."""
    equipment = identifier("Rows of one table that share this name go out together in a list of single outages.")
    return table_row(title, doc, **fields, equipment=equipment)


def table_row(title: str, doc: str, /, **fields: Field) -> Field:
    """Declare a row with the fields that every table has."""
    return record(
        title,
        doc,
        id=identifier("Unique within the table. An integer means its text.", required=True),
        name=text("A label for people."),
        in_service=boolean("Whether the element takes part.", True),
        **fields,
        meta=Field("any", "Your own data, kept and ignored."),
    )


def bus(doc: str = "The bus that it is connected to.") -> Field:
    return identifier(doc, required=True, target="buses")


def percent(doc: str, **rules: float) -> Field:
    return number(doc, minimum=0, maximum=100, **rules)


POWER = {
    "p_mw": number("Active power of the three phases together (0 if not given)."),
    "q_mvar": number("Reactive power of the three phases together (0 if not given)."),
    "p_mw_abc": three(number(), "Active power by phase, or ab, bc, ca in a delta."),
    "q_mvar_abc": three(number(), "Reactive power by phase, or ab, bc, ca in a delta."),
    "connection": choice("Between phase and earth, or between phases.", "wye", "delta", default="wye"),
    "shape": identifier("The name of a load shape, such as `H0`, by which a time series' profile finds it."),
    "const_z_percent": number("The share that goes with the square of the voltage.", default=0),
    "const_i_percent": number("The share that goes with the voltage.", default=0),
    "const_z_q_percent": number("`const_z_percent` for reactive power, where it differs."),
    "const_i_q_percent": number("`const_i_percent` for reactive power, where it differs."),
}
POWER_ALTERNATIVES = "p_mw q_mvar | p_mw_abc q_mvar_abc"
ENDS = {"from_bus": bus("The bus at the from end."), "to_bus": bus("The bus at the to end.")}
END_SWITCHES = {
    "from_closed": boolean("Whether the from end is connected.", True),
    "to_closed": boolean("Whether the to end is connected.", True),
}
MAX_LOADING = positive("The `loading_percent` above which it is overloaded.", default=100)
ANGLE_LIMITS = {
    "angle_min_deg": late(number("The least that the from end may lead the to end.")),
    "angle_max_deg": late(number("The most that the from end may lead the to end.")),
}
PARALLEL = integer("How many identical ones run side by side.", minimum=1, maximum=1_000_000, default=1)


def level_errors(table: Table, tables: Tables, exempt: Array | None = None) -> Iterator[Notice]:
    """Yield errors for lines and switches that join different voltage levels."""
    from_kv, to_kv = (nominal_kv(tables["buses"], table[key]) for key in ("from_bus", "to_bus"))
    apart = np.maximum(from_kv / to_kv, to_kv / from_kv)
    if exempt is not None:
        apart[exempt] = 1
    yield from table.errors(
        apart > _SAME_LEVEL if table.name == "lines" else (apart > 1 + 1e-9) & table["closed"] & table["in_service"],
        "to_bus",
        "voltage_mismatch",
        lambda row: f"from_bus is at {from_kv[row]:g} kV and to_bus at {to_kv[row]:g} kV; that takes a transformer.",
    )


def named_rows(table: Table, tables: Tables) -> Array:
    """Return, for rows that name an `element` of some `table`, its row there, or -1."""
    pairs = zip(table["table"].tolist(), table["element"].tolist(), strict=True)
    return np.array([tables[name].row_of.get(each, -1) if name else -1 for name, each in pairs], dtype=np.int64)


def reference_errors(table: Table, rows: Array) -> Iterator[Notice]:
    """Yield errors for rows whose `element` does not exist. `rows` are the `named_rows`."""
    yield from table.errors(
        (rows < 0) & table.given("table") & table.given("element"),
        "element",
        "unknown_reference",
        lambda row: f"element {quoted(table['element'][row])} is not among the {table['table'][row]}.",
    )
