"""Converts pandapower's measurements."""

from gridsolve.service.formats.draft import Row
from gridsolve.service.formats.pandapower.conversion import Conversion
from gridsolve.service.formats.records import Record

_AT_A_BUS = {"v": "vm_pu", "va": "va_deg", "p": "p_mw", "q": "q_mvar"}
_AT_AN_END = {"p": "p_{}_mw", "q": "q_{}_mvar", "i": "i_{}_ka"}
_BRANCHES = ("line", "trafo", "trafo3w", "impedance", "dcline")
_INJECTIONS = ("ext_grid", "gen", "sgen", "load", "storage", "motor", "shunt")


def add_measurement(measurement: Record, conversion: Conversion) -> None:
    kind = measurement.choice("element_type", ("bus", *_BRANCHES, *_INJECTIONS))
    table, row = conversion.row_of(kind, str(measurement.whole("element")), measurement)
    quantity = measurement.choice("measurement_type", _AT_AN_END if kind in _BRANCHES else _AT_A_BUS)
    value = measurement.optional("value")
    if value and kind == "bus" and quantity in ("p", "q"):  # pandapower's bus consumes, and ours injects
        value = -value
    conversion.draft.add(
        "measurements",
        id=measurement.id,
        name=measurement.text("name"),
        table=table,
        element=row["id"],
        field=_AT_AN_END[quantity].format(_side(measurement, row)) if kind in _BRANCHES else _AT_A_BUS[quantity],
        value=value,
        std_dev=measurement.positive("std_dev"),
    )


def _side(measurement: Record, row: Row) -> str:
    """Return the measured end of a branch. The file gives it by its name, or by the bus there."""
    ends = {field.removesuffix("_bus"): bus for field, bus in row.items() if field.endswith("_bus")}
    sides = {bus: side for side, bus in ends.items()} | {side: side for side in ends}
    return sides[measurement.choice("side", sides)]
