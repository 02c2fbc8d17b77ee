"""Meter readings and status points from the field, for state estimation."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from gridsolve.solver.errors import Notice
from gridsolve.solver.model.fields import (
    SMALLEST_MARGIN,
    choice,
    identifier,
    number,
    positive,
    text,
)
from gridsolve.solver.model.table import Array, Table, TableFormat, Tables, per_table
from gridsolve.solver.model.tables.common import named_rows, reference_errors, table_row
from gridsolve.solver.model.values import quoted


def _at_ends(sides: str, current: bool = True) -> tuple[str, ...]:
    patterns = ("p_{}_mw", "q_{}_mvar", "i_{}_ka") if current else ("p_{}_mw", "q_{}_mvar")
    return tuple(pattern.format(side) for side in sides.split() for pattern in patterns)


PHASES = ("a", "b", "c")
PAIRS = ("ab", "bc", "ca")

# By table: the result fields that can be measured.
MEASURABLE = {
    "buses": ("vm_pu", "vm_kv", "va_deg", "p_mw", "q_mvar"),
    **dict.fromkeys(("sources", "generators", "loads", "motors", "shunts"), ("p_mw", "q_mvar")),
    **dict.fromkeys(("lines", "branches", "switches"), _at_ends("from to")),
    "transformers": _at_ends("hv lv"),
    "transformers3w": _at_ends("hv mv lv"),
    "dc_links": _at_ends("from to", current=False),
}

# By table: the fields that a status point can set.
_ENDS = ("from_closed", "to_closed")
_STATUS_FIELDS = dict.fromkeys(MEASURABLE, ("in_service",)) | {
    "shunts": ("in_service", "step"),
    "lines": ("in_service", *_ENDS),
    "branches": ("in_service", *_ENDS, "tap_pos"),
    "switches": ("in_service", "closed"),
    "transformers": ("in_service", "hv_closed", "lv_closed", "tap_pos"),
    "transformers3w": ("in_service", "hv_closed", "mv_closed", "lv_closed", "tap_pos"),
}

_ROW = table_row(
    "Measurement",
    "The map from a tag to the network: a meter on a field of a load flow's result, or a status point.",
    table=choice("The element's table.", *MEASURABLE, required=True),
    element=identifier("The element.", required=True),
    field=text(
        "A result field such as `vm_kv` or `p_from_mw`, or a status such as `closed` or `tap_pos`.", required=True
    ),
    phase=choice("For the estimate by phase: one phase, two, or the neutral.", *PHASES, *PAIRS, "n"),
    value=number("The reading, in the tag's own unit. Without one, the row is not used."),
    std_dev=positive("The standard deviation of its error, in the tag's own unit. Required, but for a status point."),
    scale=number("Turns the tag's unit and sign into the field's: 0.001 for kW, -1 for a reversed meter.", default=1),
)


@dataclass(frozen=True)
class MeasurementGroup:
    """The measurements of one field of one table."""

    table: str
    field: str
    rows: Array  # in `measurements`
    element_ids: Array

    @property
    def is_status(self) -> bool:
        return self.field in _STATUS_FIELDS[self.table]

    def elements_in(self, table: Table) -> Array:
        """Return each measurement's row in the table of its element."""
        return np.fromiter(map(table.row_of.__getitem__, self.element_ids), np.int64, len(self.rows))

    def rows_on(self, element_id: str) -> Array:
        return self.rows[self.element_ids == element_id]


@per_table
def measurement_groups(table: Table) -> list[MeasurementGroup]:
    """Group the measurements by table and field. Rows that lack either are left out."""
    rows_by_pair = defaultdict(list)
    for row, pair in enumerate(zip(table["table"].tolist(), table["field"].tolist(), strict=True)):
        rows_by_pair[pair].append(row)
    groups = []
    for (name, field), rows in rows_by_pair.items():
        if name is not None and field is not None:
            row_numbers = np.array(rows)
            groups.append(MeasurementGroup(name, field, row_numbers, table["element"][row_numbers]))
    return groups


def _phase_errors(table: Table, tables: Tables, group: MeasurementGroup) -> Iterator[Notice]:
    """Refuse a pair of phases, or the neutral, on a field that has none; and any phase on a status point."""
    elements = tables[group.table]
    is_voltage = group.field in ("vm_pu", "vm_kv")
    has_neutral = group.field == "vm_kv" or (group.table == "lines" and group.field.startswith("i_"))
    for row, phase in zip(group.rows.tolist(), table["phase"][group.rows].tolist(), strict=True):
        if phase is None:
            continue
        if group.is_status:
            words = "a status point has no phase."
        elif phase == "n" and not has_neutral:
            words = "phase n reads only a bus's vm_kv, or a line's current."
        elif phase in PAIRS and not is_voltage and not _is_delta(elements, table["element"][row]):
            words = f"phase {phase} reads only a voltage's magnitude, or the power of an element in delta."
        else:
            continue
        yield table.notice(row, "phase", "conflicting_fields", words)


def _is_delta(elements: Table, element_id: str) -> bool:
    if "connection" not in elements.fields:
        return elements.name in ("motors", "dc_links")
    row = elements.row_of.get(element_id)  # an unknown element has an error of its own
    return row is None or elements["connection"][row] == "delta"


def _errors(table: Table, tables: Tables) -> Iterator[Notice]:
    yield from reference_errors(table, named_rows(table, tables))
    needs_std_dev = np.ones(len(table), dtype=bool)
    for group in measurement_groups(table):
        if "phase" in table.columns:
            yield from _phase_errors(table, tables, group)
        if group.is_status:
            needs_std_dev[group.rows] = False
        elif group.field not in MEASURABLE[group.table]:
            choices = ", ".join(MEASURABLE[group.table] + _STATUS_FIELDS[group.table])
            words = f"field must be one of {choices} for {group.table}, not {quoted(group.field)}."
            yield from (table.notice(row, "field", "unknown_field", words) for row in group.rows.tolist())
    yield from table.errors(needs_std_dev & ~table.given("std_dev"), "std_dev", "missing_field", "std_dev is required.")
    yield from table.errors(abs(table["scale"]) <= SMALLEST_MARGIN, "scale", "out_of_range", "scale must not be 0.")


MEASUREMENTS = TableFormat("measurements", _ROW, readings="value std_dev in_service", rules=_errors)
