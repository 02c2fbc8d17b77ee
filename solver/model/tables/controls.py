"""The table `controls` holds what moves a tap changer or a switched shunt to keep a quantity within a band."""

from collections.abc import Iterator

import numpy as np

from gridsolve.solver.errors import Notice
from gridsolve.solver.model.fields import (
    boolean,
    choice,
    identifier,
    non_negative,
    number,
    positive,
)
from gridsolve.solver.model.table import Array, Table, TableFormat, Tables
from gridsolve.solver.model.tables.common import named_rows, reference_errors, table_row
from gridsolve.solver.model.tables.shunts import step_range
from gridsolve.solver.model.tables.taps import tap_effect, tap_range
from gridsolve.solver.model.values import quoted

CONTROLLED_TABLES = ("transformers", "transformers3w", "transformers1p", "branches", "shunts")
VOLTAGE_BAND, ACTIVE_BAND, REACTIVE_BAND = (
    ("vm_min_pu", "vm_max_pu"),
    ("p_min_mw", "p_max_mw"),
    ("q_min_mvar", "q_max_mvar"),
)

_ROW = table_row(
    "Control",
    "Moves an element step by step, under the option `apply_controls`.",
    table=choice("The element's table.", *CONTROLLED_TABLES, required=True),
    element=identifier("The element that it moves.", required=True),
    bus=identifier("The bus whose voltage it holds.", target="buses"),
    vm_min_pu=non_negative("The lower edge of the voltage band."),
    vm_max_pu=positive("The upper edge of the voltage band."),
    p_min_mw=number("The lower edge of a band for the element's `p_hv_mw` or `p_from_mw`."),
    p_max_mw=number("The upper edge of that band."),
    line=identifier("For a shunt: the line whose reactive power at `bus` it holds.", target="lines"),
    q_min_mvar=number("The lower edge of a band for the reactive power into `line`."),
    q_max_mvar=number("The upper edge of that band."),
    r_comp_ohm=number("Line-drop compensation: resistance.", default=0),
    x_comp_ohm=number("Line-drop compensation: reactance.", default=0),
    phase=choice(
        "What the unbalanced flow reads, instead of the positive sequence.",
        "a",
        "b",
        "c",
        "ab",
        "bc",
        "ca",
        "ba",
        "cb",
        "ac",
    ),
    continuous=boolean("It sets any value in the element's range, not only whole steps.", False),
    order=number("Lower ones move first.", default=0),
)


def step_key(name: str) -> str:
    """Return the field that holds the position of this table's elements."""
    return "step" if name == "shunts" else "tap_pos"


def steps_allowed(table: Table) -> tuple[Array, Array]:
    """Return the lowest and highest position of each tap changer or shunt."""
    return step_range(table) if table.name == "shunts" else tap_range(table)


def _is_end(table: Table, rows: Array, buses: Array) -> Array:
    return (table.stacked("{}_bus", table.sides)[rows] == buses[:, None]).any(axis=1)


def _element_errors(controls: Table, mine: Array, table: Table, rows: Array) -> Iterator[Notice]:
    """Yield errors for controls that do not suit their element. `mine` marks those on this table, at `rows`."""

    def errors(wrong: Array, key: str, code: str, words: str) -> Iterator[Notice]:
        return controls.errors(mine & wrong, key, code, lambda row: f"{table.label(rows[row])} {words}")

    key, by_power, compensated = (
        step_key(table.name),
        controls.given(*ACTIVE_BAND),
        (controls["r_comp_ohm"] != 0) | (controls["x_comp_ohm"] != 0),
    )
    needed = "step_max" if key == "step" else "tap_min and tap_max"
    yield from errors(np.isnan(np.add(*steps_allowed(table)))[rows], "element", "missing_field", f"needs {needed}.")
    if table.name == "shunts":
        yield from errors(by_power, "p_min_mw", "conflicting_fields", "cannot hold an active power.")
        yield from errors(compensated, "r_comp_ohm", "conflicting_fields", "has no line drop to compensate.")
        return
    for edge in steps_allowed(table):
        voltageless = tap_effect(table.with_columns({"tap_pos": edge})).ratio <= 0
        yield from errors(voltageless[rows], "element", "out_of_range", "has no voltage left at the end of its range.")
    if table.name == "branches":
        joins = (table["r_pu"] == 0) & (table["x_pu"] == 0)
        yield from errors(joins[rows], "element", "impedance_required", "joins its buses, so it cannot take a tap.")
    turns, scales = (
        table.given("tap_step_deg", "tap_table"),
        table.given("tap_step_percent", "tap_step_kv", "tap_table"),
    )
    yield from errors(by_power & ~turns[rows], "element", "missing_field", "needs tap_step_deg to hold a power.")
    yield from errors(
        ~by_power & ~scales[rows], "element", "missing_field", "needs tap_step_percent to hold a voltage."
    )
    yield from errors(
        controls.given("line"), "line", "conflicting_fields", "is no shunt, so it cannot hold a line's Q."
    )
    elsewhere = compensated & ~_is_end(table, rows, controls["bus"])
    yield from errors(elsewhere, "bus", "conflicting_fields", "does not end at bus, as line-drop compensation needs.")


def _faults(controls: Table, tables: Tables) -> Iterator[Notice]:
    rows = named_rows(controls, tables)
    yield from reference_errors(controls, rows)
    for name in CONTROLLED_TABLES:
        if (mine := (controls["table"] == name) & (rows >= 0)).any():
            yield from _element_errors(controls, mine, tables[name], rows * mine)
    first: dict[tuple[str, int], int] = {}
    for row in ((rows >= 0) & controls["in_service"]).nonzero()[0].tolist():
        if (earlier := first.setdefault((controls["table"][row], rows[row]), row)) != row:
            words = f"its element is already moved by control {quoted(controls.ids[earlier])}."
            yield controls.notice(row, "element", "conflicting_fields", words)
    if "line" in controls.columns and len(tables["lines"]):
        elsewhere = controls.given("line") & ~_is_end(tables["lines"], controls["line"], controls["bus"])
        yield from controls.errors(elsewhere, "bus", "conflicting_fields", "bus must be an end of line.")
    volts = np.append(tables["buses"]["vn_kv"], 1)[controls["bus"]]
    in_ohms = np.isnan(volts) & ((controls["r_comp_ohm"] != 0) | (controls["x_comp_ohm"] != 0))
    yield from controls.errors(in_ohms, "bus", "missing_field", "its bus needs vn_kv for line-drop compensation.")


CONTROLS = TableFormat(
    "controls",
    _ROW,
    alternatives=("vm_min_pu vm_max_pu q_min_mvar q_max_mvar r_comp_ohm x_comp_ohm | p_min_mw p_max_mw",),
    needs=(
        "> vm_min_pu vm_max_pu p_min_mw p_max_mw q_min_mvar q_max_mvar",
        "vm_min_pu vm_max_pu line > bus",
        "q_min_mvar q_max_mvar > line",
    ),
    ordered=(VOLTAGE_BAND, ACTIVE_BAND, REACTIVE_BAND),
    looks_at=(*CONTROLLED_TABLES, "lines"),
    rules=_faults,
)
