"""The whole network with per-unit branches. A balanced flow solves it to the same voltages as the original."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from gridsolve.solver.calculations.per_unit.bases import Bases
from gridsolve.solver.elements.common import end_switches, terminal_buses
from gridsolve.solver.elements.dc_link import LINK_ENDS
from gridsolve.solver.elements.injections import (
    holds_voltage,
    limit_exponents,
    regulated_buses,
    set_voltage_pu,
    weighted,
    zip_shares,
)
from gridsolve.solver.elements.ratings import base_case_limits
from gridsolve.solver.elements.star import Sequence, Star
from gridsolve.solver.grid.balanced import ONE_BUS_TABLES
from gridsolve.solver.grid.topology import stars, terminal_pairs
from gridsolve.solver.model.format import FORMAT_VERSION, SIDES
from gridsolve.solver.model.network import Network
from gridsolve.solver.model.result import ResultTable, as_rows, plain
from gridsolve.solver.model.table import Array, Table, otherwise

Row = dict[str, Any]

# A field is multiplied by the base voltage over the nominal one, to this power.
_SCALE_EXPONENTS = {
    "vm_pu": -1,
    "vm_min_pu": -1,
    "vm_max_pu": -1,
    "emergency_vm_min_pu": -1,
    "emergency_vm_max_pu": -1,
    "sk_mva": 2,
    "sk_min_mva": 2,
}


def _given(table: ResultTable) -> list[Row]:
    """Return the rows of a table without their empty fields."""
    rows = as_rows(table)
    return [{key: value for key, value in row.items() if value is not None and value != [None] * 3} for row in rows]


def _as_columns(network: Network, table: Table, keys: tuple[str, ...] | None = None) -> ResultTable:
    """Return the fields as they were given, with the ids of the buses that they refer to."""
    columns: ResultTable = {"id": table.ids}
    for key in table.columns:
        if key == "type" or (keys is not None and key not in keys):
            continue
        if table.fields[key].target == "buses":
            columns[key] = [network["buses"].ids[row] if row >= 0 else None for row in table[key].tolist()]
        elif not table.fields[key].target:
            columns[key] = table[key] if table.fields[key].kind == "boolean" else table.as_given(key)
    return columns


def _voltage_dependent(table: Table, scale: Array) -> dict[str, Array]:
    """Return the fields that give the same ZIP law at another nominal voltage."""
    shares = zip_shares(table) * scale[:, None] ** np.arange(3)
    if not shares[:, 1:].any():
        return {}
    total = shares.sum(axis=1)
    columns = {}
    for key in table.columns.keys() & {"p_mw", "q_mvar", "p_mw_abc", "q_mvar_abc"}:
        columns[key] = (table[key].T * (total.real if key.startswith("p") else total.imag)).T
    percent = weighted(100 * shares, (1 / total.real + 1j / total.imag)[:, None]).round(12)
    for kind, values in (("i", percent[:, 1]), ("z", percent[:, 2])):
        columns |= {f"const_{kind}_percent": values.real, f"const_{kind}_q_percent": values.imag}
    return columns


def _rebased_shunts(shunts: Table, scale: Array) -> ResultTable:
    keys = shunts.present("p_mw q_mvar p0_mw q0_mvar p_mw_abc q_mvar_abc")
    listed = zip(shunts["q_mvar_steps"].tolist(), (scale**2).tolist(), strict=True)
    by_position = [totals and [q_mvar * factor for q_mvar in totals] for totals, factor in listed]
    return {key: (shunts.as_given(key).T * scale**2).T for key in keys} | {"q_mvar_steps": by_position}


def _rebased_regulation(generators: Table, scale: Array, at_regulated_bus: Array) -> ResultTable:
    of_limits = scale ** limit_exponents(generators)
    columns: ResultTable = {key: generators[key] * of_limits for key in ("q_min_mvar", "q_max_mvar")}
    columns |= {key: generators[key] / scale for key in ("vm_min_pu", "vm_max_pu")}
    for key in ("q_curve", "p_curve"):
        listed = zip(generators[key].tolist(), at_regulated_bus.tolist(), strict=True)
        columns[key] = [curve and [each | {"vm_pu": each["vm_pu"] / base} for each in curve] for curve, base in listed]
    return columns


def _rebased(bases: Bases, name: str) -> ResultTable:
    """Return a table with its fields in per unit, or at nominal voltage, rewritten for the base voltages."""
    network = bases.network
    table = network[name]
    columns = _as_columns(network, table)
    # Like the controls, a storage's band is left out: its element becomes a branch, perhaps under another id.
    columns = {key: column for key, column in columns.items() if not key.startswith("band_")}
    if name == "switches":
        return columns
    if name == "dc_links":
        keys = ((f"vm_{end}_pu", f"{end}_bus") for end in LINK_ENDS)
        return columns | {key: table[key] / bases.scale[table[bus]] for key, bus in keys}
    buses = np.arange(len(table)) if name == "buses" else table["bus"]
    scale = bases.scale[buses]
    columns |= {key: columns[key] * scale**exponent for key, exponent in _SCALE_EXPONENTS.items() if key in columns}
    if name == "buses" and "vn_kv" in columns:
        columns["vn_kv"] = columns["vn_kv"] * scale
    if name == "shunts":
        columns |= _rebased_shunts(table, scale)
    if name == "generators":
        columns |= _rebased_regulation(table, scale, bases.scale[regulated_buses(table)])
    if name in ("sources", "generators"):
        at_regulated_bus = bases.scale[regulated_buses(table)] if name == "generators" else scale
        has_set_point = ~table.given("vm_kv_abc") if name == "sources" else holds_voltage(table)
        set_point_pu = set_voltage_pu(network, name) / at_regulated_bus
        columns["vm_pu"] = np.where(has_set_point & ~table.given("vm_kv"), set_point_pu, np.nan)
    if name in ("generators", "motors"):
        columns["vn_kv"] = otherwise(table["vn_kv"], np.where(scale == 1, np.nan, network["buses"]["vn_kv"][buses]))
    if name == "loads" and table.present("vn_kv exponent_p exponent_q vm_min_pu vm_max_pu"):
        return columns | {"vn_kv": otherwise(table["vn_kv"], network["buses"]["vn_kv"][buses])}
    if name in ("loads", "generators"):
        columns |= _voltage_dependent(table, scale)
    return columns


def _branch_columns(z: Array, ratio: Array) -> ResultTable:
    return {"r_pu": z.real, "x_pu": z.imag, "ratio": abs(ratio), "shift_deg": np.angle(ratio, deg=True)}


def _two_ended(bases: Bases, name: str, star: Star) -> list[Row]:
    """Return the lines, transformers or branches as rows of `branches`."""
    network = bases.network
    table = network[name]
    turns = bases.turns(name, star)
    to_new = abs(turns[:, 1]) ** 2 * bases.power_scale
    t_to_pi = 1 + star.z.sum(axis=1) * star.y_star / 4  # the series impedance of a T's pi, over that of the T
    alike = star.y_end[:, 0] == star.y_end[:, 1]
    y = (star.y_end.sum(axis=1) * alike + star.y_star / t_to_pi) / to_new
    y_terminals = star.y_end * ~alike[:, None] / abs(turns) ** 2 / bases.power_scale
    columns = _as_columns(
        network,
        table,
        ("name", "in_service", "equipment", "meta", "max_loading_percent", "angle_min_deg", "angle_max_deg"),
    )
    for end, side, closed in zip(("from", "to"), SIDES[name], end_switches(network, name).T, strict=True):
        columns[f"{end}_bus"] = [network["buses"].ids[row] for row in table[f"{side}_bus"].tolist()]
        columns[f"{end}_closed"] = np.where(closed, np.array(None), False)
    for end, y_terminal in zip(("from", "to"), y_terminals.T, strict=True):
        columns[f"g_{end}_pu"] = np.where(alike, np.nan, y_terminal.real)
        columns[f"b_{end}_pu"] = np.where(alike, np.nan, y_terminal.imag)
    columns |= _branch_columns(star.z.sum(axis=1) * t_to_pi * to_new, turns[:, 0] / turns[:, 1])
    limit_pu = base_case_limits(network, name, "normal", None).at_nominal_voltage_pu
    max_mva = np.fmin.reduce(limit_pu, axis=1) * network.base_mva
    return _given(columns | {"g_pu": y.real, "b_pu": y.imag, "max_mva": max_mva})


def _three_ended(bases: Bases, star: Star) -> Iterator[tuple[str, Row]]:
    """Yield each three-winding transformer as a delta of branches, with shunts for its magnetizing branch.

    A star would not do, as one of its arms may have no impedance.
    """
    network = bases.network
    name = "transformers3w"
    table = network[name]
    sides = SIDES[name]
    turns = bases.turns(name, star)
    without_turns = replace(star, closed=end_switches(network, name), turns=np.ones_like(turns))
    admittances = without_turns.ports().y / bases.power_scale
    for row, buses in enumerate(terminal_buses(network, name).tolist()):
        y = admittances[row]
        ends = [network["buses"].ids[bus] for bus in buses]
        state = {"in_service": bool(table["in_service"][row])}
        for i, j in terminal_pairs(3):
            if abs(y[i, j]) > 1e-12 * abs(y).max():
                values = _branch_columns(-(abs(turns[row, j]) ** 2) / y[i, j], turns[row, i] / turns[row, j])
                branch = {"id": f"{table.ids[row]}:{sides[i]}-{sides[j]}", "from_bus": ends[i], "to_bus": ends[j]}
                yield "branches", branch | state | {key: plain(value) for key, value in values.items()}
        if not star.y_star[row]:
            continue
        for i, side in enumerate(sides):
            power = complex(y[i].sum() / abs(turns[row, i]) ** 2).conjugate() * bases.mva
            shunt = {"id": f"{table.ids[row]}:{side}", "bus": ends[i]}
            yield "shunts", shunt | state | {"p_mw": power.real, "q_mvar": power.imag}


def _with_unique_ids(rows: list[tuple[str, Row]]) -> list[Row]:
    """Join rows from several tables. An id that two of them share gets its table's name in front."""
    counts = Counter(row["id"] for _, row in rows)
    return [row | {"id": f"{source}/{row['id']}"} if counts[row["id"]] > 1 else row for source, row in rows]


def per_unit_network(bases: Bases) -> dict[str, Any]:
    """Return the converted network as a document in our format."""
    network = bases.network
    kept = (name for name in network.sizes if name in (*ONE_BUS_TABLES, "buses", "switches", "dc_links"))
    tables = {name: [(name, row) for row in _given(_rebased(bases, name))] for name in kept}
    for name, star in stars(network, Sequence.POSITIVE).items():
        if name == "transformers3w":
            for target, row in _three_ended(bases, star):
                tables.setdefault(target, []).append((name, row))
        elif name not in ("switches", "transformers1p"):
            tables.setdefault("branches", []).extend((name, row) for row in _two_ended(bases, name, star))
    header = {
        "format_version": FORMAT_VERSION,
        "name": network.name,
        "base_mva": bases.mva,
        "frequency_hz": network.frequency_hz,
    }
    return header | {name: _with_unique_ids(rows) for name, rows in tables.items()}
