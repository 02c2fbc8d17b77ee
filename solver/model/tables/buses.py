"""The table `buses` holds the busbars and junctions to which all other elements connect."""

from collections.abc import Iterator

from gridsolve.solver.errors import Notice
from gridsolve.solver.model.fields import choice, identifier, non_negative, number, positive
from gridsolve.solver.model.table import Table, TableFormat, Tables
from gridsolve.solver.model.tables.common import element

_ROW = element(
    "Bus",
    "A busbar or junction.",
    vn_kv=positive("Nominal voltage. Optional where only per-unit elements touch the bus."),
    vm_min_pu=non_negative("Lower voltage limit."),
    vm_max_pu=positive("Upper voltage limit."),
    emergency_vm_min_pu=non_negative("Lower voltage limit after an outage, beside the emergency ratings."),
    emergency_vm_max_pu=positive("Upper voltage limit after an outage, beside the emergency ratings."),
    vm_pu=non_negative("A known or starting voltage."),
    vm_kv=non_negative("A known or starting voltage."),
    va_deg=number("A known or starting angle."),
    earthing=choice("How its neutral is earthed, instead of `rn_ohm` and `xn_ohm`.", "solid", "none"),
    rn_ohm=non_negative("Resistance from its neutral to earth."),
    xn_ohm=number("Reactance from its neutral to earth."),
    max_ikss_ka=positive("The three-phase short-circuit current that it is built for; a limit in `hosting_capacity`."),
    area=identifier("Results are summed by area."),
    zone=identifier("Results are summed by zone."),
    x=number("Position on a diagram, to the right."),
    y=number("Position on a diagram, upwards."),
)


def _faults(table: Table, _: Tables) -> Iterator[Notice]:
    for key in table.present("vm_kv rn_ohm xn_ohm"):
        lacking = table.given(key) & ~table.given("vn_kv")
        yield from table.errors(lacking, "vn_kv", "missing_field", f"vn_kv is required with {key}.")


BUSES = TableFormat(
    "buses",
    _ROW,
    alternatives=("vm_pu | vm_kv", "earthing | rn_ohm xn_ohm"),
    ordered=(("vm_min_pu", "vm_max_pu"), ("emergency_vm_min_pu", "emergency_vm_max_pu")),
    rules=_faults,
)
