"""Buses."""

from collections.abc import Iterator

from gridsolve.solver.errors import Notice
from gridsolve.solver.model.fields import identifier, non_negative, number, positive
from gridsolve.solver.model.table import Table, TableFormat, Tables
from gridsolve.solver.model.tables.common import element

_ROW = element(
    "Bus",
    "A busbar or junction.",
    vn_kv=positive("Nominal voltage. Optional where only per-unit elements touch the bus."),
    vm_min_pu=non_negative("Lower voltage limit."),
    vm_max_pu=positive("Upper voltage limit."),
    vm_pu=non_negative("A known or starting voltage."),
    vm_kv=non_negative("A known or starting voltage."),
    va_deg=number("A known or starting angle."),
    area=identifier("Results are summed by area."),
    zone=identifier("Results are summed by zone."),
    x=number("Position on a diagram, to the right."),
    y=number("Position on a diagram, upwards."),
)


def _faults(table: Table, _: Tables) -> Iterator[Notice]:
    yield from table.faults(
        table.given("vm_kv") & ~table.given("vn_kv"), "vn_kv", "missing_field", "vn_kv is required with vm_kv."
    )


BUSES = TableFormat(
    "buses", _ROW, alternatives=("vm_pu | vm_kv",), ordered=(("vm_min_pu", "vm_max_pu"),), rules=_faults
)
