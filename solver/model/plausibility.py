"""Warnings about values that are allowed but probably not meant."""

from collections.abc import Iterator

import numpy as np

from gridsolve.solver.errors import Notice
from gridsolve.solver.model.rules import nominal_kv
from gridsolve.solver.model.table import Table, Tables
from gridsolve.solver.model.tables.lines import NEUTRAL, strung_conductors
from gridsolve.solver.model.tables.ratings import rating_entries
from gridsolve.solver.model.tables.transformers3w import WINDING_PAIRS

_VOLTAGE_FIELDS = ("vm_pu", "vm_min_pu", "vm_max_pu", "emergency_vm_min_pu", "emergency_vm_max_pu")
_UK_FIELDS = ("uk_percent", "uk0_percent", *(f"uk_{pair}_percent" for pair in WINDING_PAIRS))

# Field: the lowest and highest magnitude (other than 0) seen in practice, and the likely slip.
_USUAL = {
    **dict.fromkeys(("vn_kv", "vm_kv", "vn_hv_kv", "vn_mv_kv", "vn_lv_kv"), (0, 1300, "volts instead of kV")),
    **dict.fromkeys(_VOLTAGE_FIELDS, (0, 3, "kV or percent instead of per unit")),
    **dict.fromkeys((*_UK_FIELDS, "efficiency_percent"), (1, np.inf, "a fraction instead of percent")),
    "tap_step_percent": (0.05, np.inf, "a fraction instead of percent"),
    "xdss_pu": (0, 2, "percent instead of per unit"),
    "length_km": (0, 2000, "metres instead of km"),
    "max_i_ka": (0, 50, "amperes instead of kA"),
}
# Table: the fields that hold a power, and the current in kA that no such element draws above 1 kV.
_POWERS = {
    "loads": (("p_mw", "q_mvar", "p_mw_abc", "q_mvar_abc"), 10),
    "generators": (("p_mw", "p_mw_abc"), 60),
    "motors": (("pn_mw",), 10),
    "shunts": (("q_mvar",), 10),
    "transformers": (("sn_mva",), 60),
}
_LOW_VOLTAGE_KA = {"transformers": 15}


def _units(table: Table) -> Iterator[Notice]:
    """Warn of values so unusual that they are probably in another unit."""
    for key in (key for key in _USUAL if key in table.columns):
        if (table.name, key) == ("transformers1p", "uk_percent"):  # a step regulator has next to none
            continue
        low, high, slip = _USUAL[key]
        size = abs(table[key])
        words = f"{key} is unusual; is it in {slip}?"
        yield from table.warnings(((size > 0) & (size < low)) | (size > high), key, "suspicious_unit", words)


def _powers(table: Table, buses: Table) -> Iterator[Notice]:
    """Warn of powers that are too large for the voltage of their bus."""
    keys, limit_ka = _POWERS[table.name]
    bus_kv = nominal_kv(buses, table["lv_bus" if table.name == "transformers" else "bus"])
    limit_mva = np.sqrt(3) * bus_kv * np.where(bus_kv <= 1, _LOW_VOLTAGE_KA.get(table.name, 5), limit_ka)
    for key in (key for key in keys if key in table.columns):
        size_mva = 3 * abs(table[key]).max(axis=1) if key.endswith("_abc") else abs(table[key])
        words = f"{key} is very large for the voltage of its bus; is it in kW, kvar or kVA?"
        yield from table.warnings(size_mva > limit_mva, key, "suspicious_unit", words)


def _lines(table: Table, buses: Table) -> Iterator[Notice]:
    differs = nominal_kv(buses, table["from_bus"]) != nominal_kv(buses, table["to_bus"])
    differs &= strung_conductors(table)[:, :NEUTRAL].any(axis=1)  # a bond may join any voltages
    words = "its buses differ in vn_kv; it joins them as plain ohms."
    yield from table.warnings(differs, "to_bus", "unequal_nominal_voltages", words)
    for key in ("r_ohm", "r_ohm_per_km"):
        yield from table.warnings(table[key] < 0, key, "negative_resistance", f"{key} is negative.")


def _no_load_loss(table: Table) -> Iterator[Notice]:
    sn_mva = table["sn_hv_mva" if table.name == "transformers3w" else "sn_mva"]
    words = "p0_kw is more than i0_percent allows, so the magnetizing branch has no susceptance."
    too_high = table["p0_kw"] > 10 * sn_mva * table["i0_percent"] * (1 + 1e-9)
    yield from table.warnings(too_high, "p0_kw", "no_load_loss_above_current", words)


def _copper_loss(table: Table) -> Iterator[Notice]:
    lossless = table.given("type") & table.given("x_ohm") & ~table.given("r_ohm")
    words = "x_ohm takes the place of its type's uk_percent and pk_kw, so without r_ohm it has no copper loss."
    yield from table.warnings(lossless, "r_ohm", "no_copper_loss", words)


def _ratings(table: Table) -> Iterator[Notice]:
    _, highest_ka, slip = _USUAL["max_i_ka"]
    entries = rating_entries(table)
    rows = np.isin(np.arange(len(table)), entries.row[entries.max_i_ka > highest_ka])
    return table.warnings(rows, "ratings", "suspicious_unit", f"a rating's max_i_ka is unusual; is it in {slip}?")


def table_warnings(table: Table, tables: Tables) -> Iterator[Notice]:
    """Yield all warnings about one table."""
    yield from _units(table)
    if table.name in _POWERS:
        yield from _powers(table, tables["buses"])
    if table.name == "lines":
        yield from _lines(table, tables["buses"])
    if table.name == "transformers":
        yield from _copper_loss(table)
    if "ratings" in table.columns:
        yield from _ratings(table)
    if "p0_kw" in table.columns:
        yield from _no_load_loss(table)
