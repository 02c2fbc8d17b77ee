"""Readings from the field, for state estimation."""

from collections.abc import Iterator

from gridsolve.solver.errors import Notice
from gridsolve.solver.model.fields import (
    choice,
    identifier,
    number,
    positive,
    text,
)
from gridsolve.solver.model.table import Table, TableFormat, Tables
from gridsolve.solver.model.tables.common import named_rows, reference_faults, table_row
from gridsolve.solver.model.values import quoted


def _at_ends(sides: str, current: bool = True) -> tuple[str, ...]:
    return tuple(
        each.format(side) for side in sides.split() for each in ("p_{}_mw", "q_{}_mvar", "i_{}_ka")[: 2 + current]
    )


# By table: the result fields that can be measured.
MEASURABLE = {
    "buses": ("vm_pu", "vm_kv", "va_deg", "p_mw", "q_mvar"),
    **dict.fromkeys(("sources", "generators", "loads", "motors", "shunts"), ("p_mw", "q_mvar")),
    **dict.fromkeys(("lines", "branches", "switches"), _at_ends("from to")),
    "transformers": _at_ends("hv lv"),
    "transformers3w": _at_ends("hv mv lv"),
    "dc_links": _at_ends("from to", current=False),
}

_ROW = table_row(
    "Measurement",
    "A reading of one field of a load flow's result, in that field's unit and sign.",
    table=choice("The element's table.", *MEASURABLE, required=True),
    element=identifier("The element.", required=True),
    field=text("The result field, such as `vm_kv` or `p_from_mw`.", required=True),
    value=number("The reading. Without one, the row is not used."),
    std_dev=positive("The standard deviation of its error.", required=True),
)


def _faults(table: Table, tables: Tables) -> Iterator[Notice]:
    yield from reference_faults(table, named_rows(table, tables))
    for row, (name, key) in enumerate(zip(table["table"].tolist(), table["field"].tolist(), strict=True)):
        if name and key is not None and key not in MEASURABLE[name]:
            words = f"field must be one of {', '.join(MEASURABLE[name])} for {name}, not {quoted(key)}."
            yield table.notice(row, "field", "unknown_field", words)


MEASUREMENTS = TableFormat("measurements", _ROW, readings="value std_dev in_service", rules=_faults)
