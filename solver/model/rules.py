"""What must hold between the fields of a row, and between an element and its buses."""

from collections.abc import Callable, Iterator, Mapping
from itertools import chain, combinations, product

import numpy as np

from solver.errors import Notice
from solver.model.format import SIDES, WINDING_PAIRS
from solver.model.table import Array, Table, otherwise
from solver.model.values import quoted
from solver.model.vector_group import parse_vector_group

Tables = Mapping[str, Table]

# A line may join nominal voltages that differ this much, as 380 kV and 400 kV do.
_SAME_LEVEL = 1.2
# A winding's rated voltage may lie this factor from its bus's.
_RATED_LEVEL = 1.5

_TOTALS = "r_ohm x_ohm b_us g_us r0_ohm x0_ohm b0_us g0_us"
_PER_KM = " ".join(f"{key}_per_km" for key in _TOTALS.split()) + " c_nf_per_km c0_nf_per_km"
_POWER = ["p_mw q_mvar | p_mw_abc q_mvar_abc"]

# Groups of fields that exclude each other.
_ALTERNATIVES = {
    "buses": ["vm_pu | vm_kv"],
    "sources": [
        "vm_pu | vm_kv | vm_kv_abc",
        "va_deg | va_deg_abc",
        "sk_mva sk_min_mva rx x0_x r0_x0 rx_min x0_x_min r0_x0_min | r_ohm x_ohm r0_ohm x0_ohm",
    ],
    "generators": [*_POWER, "vm_pu | vm_kv | q_mvar q_mvar_abc p_mw_abc", "xdss_pu | converter_current_pu"],
    "loads": _POWER,
    "lines": [
        f"{_TOTALS} | {_PER_KM} | r_ohm_abc x_ohm_abc b_us_abc",
        "b_us_per_km | c_nf_per_km",
        "b0_us_per_km | c0_nf_per_km",
        "max_i_ka | ratings",
    ],
    "transformers": ["uk_percent pk_kw | r_ohm x_ohm", "tap_step_percent | tap_step_kv"],
    "transformers3w": ["tap_step_percent | tap_step_kv"],
}

# Any field on the left needs one of those on the right; an empty left stands for every row.
_NEEDS = {
    "sources": ["r0_ohm x0_ohm > x_ohm r_ohm"],
    "generators": ["> p_mw p_mw_abc q_mvar q_mvar_abc vm_pu vm_kv slack sn_mva", "rn_ohm xn_ohm > x0_pu"],
    "loads": ["> p_mw p_mw_abc q_mvar q_mvar_abc"],
    "lines": [
        "> x_ohm x_ohm_per_km x_ohm_abc",
        "> r_ohm r_ohm_per_km r_ohm_abc",
        f"{_PER_KM} > length_km",
        "r0_ohm r0_ohm_per_km > x0_ohm x0_ohm_per_km",
        "x0_ohm x0_ohm_per_km > r0_ohm r0_ohm_per_km",
    ],
    "transformers": ["> uk_percent x_ohm", "ukr0_percent > uk0_percent", "p0_zero_kw > i0_zero_percent"],
    "transformers3w": [
        *(
            f"uk0_{one}_percent > uk0_{other}_percent"
            for one, other in product(WINDING_PAIRS, repeat=2)
            if one != other
        ),
        *(f"ukr0_{pair}_percent > uk0_{pair}_percent" for pair in WINDING_PAIRS),
        "p0_zero_kw > i0_zero_percent",
    ],
    "branches": ["r0_pu > x0_pu"],
}

_ORDERED = {
    "buses": [("vm_min_pu", "vm_max_pu")],
    "sources": [("sk_min_mva", "sk_mva")],
    "generators": [("q_min_mvar", "q_max_mvar")],
    "transformers": [("tap_min", "tap_pos"), ("tap_pos", "tap_max"), ("ukr0_percent", "uk0_percent")],
    "transformers3w": [
        ("tap_min", "tap_pos"),
        ("tap_pos", "tap_max"),
        *((f"ukr0_{pair}_percent", f"uk0_{pair}_percent") for pair in WINDING_PAIRS),
    ],
}

# The fields that mean nothing without the bus's nominal voltage; none listed stands for every row.
_IN_KILOVOLTS = {
    "sources": ("vm_kv", "vm_kv_abc", "r_ohm", "x_ohm"),
    "generators": ("vm_kv", "vn_kv", "r_ohm", "rn_ohm", "xn_ohm"),
    "motors": ("vn_kv",),
    "lines": (),
    "transformers": (),
    "transformers3w": (),
}


def _present(table: Table, keys: str) -> list[str]:
    return [key for key in keys.split() if key in table.columns]


def _alternatives(table: Table) -> Iterator[Notice]:
    for rule in _ALTERNATIVES.get(table.name, ()):
        groups = [keys for group in rule.split("|") if (keys := _present(table, group))]
        for pair in combinations(groups, 2):
            given = {key: table.given(key) for keys in pair for key in keys}
            for row in (table.given(*pair[0]) & table.given(*pair[1])).nonzero()[0].tolist():
                one, other = (next(key for key in keys if given[key][row]) for keys in pair)
                yield table.notice(row, other, "conflicting_fields", f"give either {one} or {other}, not both.")


def _needs(table: Table) -> Iterator[Notice]:
    for rule in _NEEDS.get(table.name, ()):
        left, right = rule.split(">")
        causes, needed = _present(table, left), right.split()
        if left and not causes:
            continue
        lacking = ~table.given(*needed) & (table.given(*causes) if causes else True)
        words = f"{' or '.join(needed[:3])} is required" + (f" with {' or '.join(causes)}." if causes else ".")
        yield from table.faults(lacking, needed[0], "missing_field", words)


def _ordered(table: Table) -> Iterator[Notice]:
    for low, high in _ORDERED.get(table.name, ()):
        if low in table.columns or high in table.columns:
            key = "tap_pos" if high == "tap_pos" else low
            yield from table.faults(table[low] > table[high], key, "out_of_range", f"{low} is above {high}.")


def _bus_rules(table: Table, buses: Table) -> Iterator[Notice]:
    keys = [f"{side}_bus" for side in SIDES[table.name]] if table.name in SIDES else ["bus"]
    for one, other in combinations(keys, 2):
        yield from table.faults(table[one] == table[other], other, "same_bus", f"{one} and {other} are the same bus.")
    if table.name in _IN_KILOVOLTS and not buses.given("vn_kv").all():
        fields = _IN_KILOVOLTS[table.name]
        needs = table.given(*fields) if fields else np.ones(len(table), dtype=bool)
        for key in keys:
            for row in (needs & (table[key] >= 0) & np.isnan(nominal_kv(buses, table[key]))).nonzero()[0].tolist():
                words = f"vn_kv is required, as {table.label(row)} is given in physical units."
                yield buses.notice(table[key][row], "vn_kv", "missing_field", words)


def nominal_kv(buses: Table, rows: Array) -> Array:
    """NaN where the reference is at fault (-1)."""
    return np.append(buses["vn_kv"], np.nan)[rows]


def _buses(table: Table, _: Tables) -> Iterator[Notice]:
    yield from table.faults(
        table.given("vm_kv") & ~table.given("vn_kv"), "vn_kv", "missing_field", "vn_kv is required with vm_kv."
    )


def _zip_shares(table: Table, _: Tables) -> Iterator[Notice]:
    for part in ("", "_q") if any(key.startswith("const_") for key in table.columns) else ():
        z, i = (otherwise(table[f"const_{kind}{part}_percent"], table[f"const_{kind}_percent"]) for kind in "zi")
        keys = f"const_z{part}_percent", f"const_i{part}_percent"
        words = f"{keys[0]} and {keys[1]} add up to more than 100."
        yield from table.faults((z + i > 100 + 1e-9) & table.given(*keys), keys[1], "out_of_range", words)


def _generators(table: Table, tables: Tables) -> Iterator[Notice]:
    yield from _zip_shares(table, tables)
    holds_voltage = table["slack"] | table.given("vm_pu", "vm_kv")
    for key in _present(table, "const_z_percent const_i_percent const_z_q_percent const_i_q_percent"):
        words = f"{key} does not go with holding a voltage."
        yield from table.faults(holds_voltage & (table[key] > 0), key, "conflicting_fields", words)
    for key in _present(table, "q_mvar q_mvar_abc p_mw_abc"):
        words = f"a slack holds a voltage, so it takes no {key}."
        yield from table.faults(table["slack"] & table.given(key), key, "conflicting_fields", words)


def _same_level(table: Table, tables: Tables) -> Iterator[Notice]:
    from_kv, to_kv = (nominal_kv(tables["buses"], table[key]) for key in ("from_bus", "to_bus"))
    apart = np.maximum(from_kv / to_kv, to_kv / from_kv)
    yield from table.faults(
        apart > _SAME_LEVEL if table.name == "lines" else (apart > 1 + 1e-9) & table["closed"] & table["in_service"],
        "to_bus",
        "voltage_mismatch",
        lambda row: f"from_bus is at {from_kv[row]:g} kV and to_bus at {to_kv[row]:g} kV; that takes a transformer.",
    )


def _lines(table: Table, tables: Tables) -> Iterator[Notice]:
    yield from _same_level(table, tables)
    for row in table.given("ratings").nonzero()[0].tolist():
        points = [(point["name"].strip().lower(), point["ambient_c"]) for point in table["ratings"][row]]
        names = [name for name, _ in points]
        if len(set(points)) < len(points) or any(names.count(name) > 1 for name, at in points if at is None):
            words = "each point of one class of ratings needs an ambient_c of its own."
            yield table.notice(row, "ratings", "conflicting_fields", words)
    for key in _present(table, "r_ohm_abc x_ohm_abc b_us_abc"):
        for row in table.given(key).nonzero()[0].tolist():
            matrix = np.array(table[key][row], dtype=float)
            if abs(matrix - matrix.T).max() > 1e-6 * abs(matrix).max():
                yield table.notice(row, key, "out_of_range", f"the matrix {key} must be symmetric.")


def _vector_groups(table: Table) -> Iterator[Notice]:
    sides = SIDES[table.name]
    for text in set(table["vector_group"].tolist()) - {None}:
        rows = table["vector_group"] == text
        try:
            group = parse_vector_group(text, len(sides))
        except ValueError as reason:
            yield from table.faults(rows, "vector_group", "bad_vector_group", f"vector_group {quoted(text)} {reason}.")
            continue
        for index, side in enumerate(sides):
            if not group.windings[index].endswith("n") or (group.auto and index == 1):
                for key in _present(table, f"rn_{side}_ohm xn_{side}_ohm"):
                    words = (
                        f"{key} is given, but in vector_group {quoted(text)} that winding has no neutral of its own."
                    )
                    yield from table.faults(rows & (table[key] > 0), key, "conflicting_fields", words)


def tapped_kv(table: Table) -> Array:
    """Each winding's rated voltage on its tap, a column per winding."""
    sides = SIDES[table.name]
    rated_kv = table.stacked("vn_{}_kv", sides)
    step_kv = otherwise(table["tap_step_kv"][:, None], table["tap_step_percent"][:, None] / 100 * rated_kv, 0)
    return rated_kv + (table["tap_side"][:, None] == np.array(sides)) * table["tap_pos"][:, None] * step_kv


def _windings(table: Table, tables: Tables) -> Iterator[Notice]:
    yield from _vector_groups(table)
    for side in SIDES[table.name]:
        bus_kv, rated_kv = nominal_kv(tables["buses"], table[f"{side}_bus"]), table[f"vn_{side}_kv"]
        for row in (np.maximum(bus_kv / rated_kv, rated_kv / bus_kv) > _RATED_LEVEL).nonzero()[0].tolist():
            words = f"vn_{side}_kv is {rated_kv[row]:g} kV, but {side}_bus is at {bus_kv[row]:g} kV."
            yield table.notice(row, f"{side}_bus", "voltage_mismatch", words + " Are its ends swapped?")
    if "tap_pos" in table.columns:
        stepless = (table["tap_pos"] != 0) & ~table.given("tap_step_percent", "tap_step_kv", "tap_step_deg")
        words = "tap_step_percent, tap_step_kv or tap_step_deg is required with a tap_pos other than 0."
        yield from table.faults(stepless, "tap_step_percent", "missing_field", words)
        words = "tap_pos leaves the winding no voltage."
        yield from table.faults(tapped_kv(table).min(axis=1) <= 0, "tap_pos", "out_of_range", words)


def _copper_loss(table: Table, key: str, sn_mva: Array, uk_percent: Array) -> Iterator[Notice]:
    ukr_percent = table[key] / (10 * sn_mva)
    yield from table.faults(
        abs(ukr_percent) > abs(uk_percent) * (1 + 1e-9),
        key,
        "out_of_range",
        lambda row: f"{key} is {ukr_percent[row]:.4g} % of the rating, above the {uk_percent[row]:.4g} % of its uk.",
    )


def _transformers(table: Table, tables: Tables) -> Iterator[Notice]:
    yield from _windings(table, tables)
    yield from _copper_loss(table, "pk_kw", table["sn_mva"], table["uk_percent"])
    words = "a transformer needs an impedance; a tiny one makes it nearly ideal."
    yield from table.faults(table["uk_percent"] == 0, "uk_percent", "out_of_range", words)
    yield from table.faults((table["x_ohm"] == 0) & (otherwise(table["r_ohm"], 0) == 0), "x_ohm", "out_of_range", words)


def pair_rating_mva(table: Table, pair: str) -> Array:
    return table.stacked("sn_{}_mva", tuple(pair.split("_"))).min(axis=1)


def _transformers3w(table: Table, tables: Tables) -> Iterator[Notice]:
    yield from _windings(table, tables)
    for pair in WINDING_PAIRS:
        sn_mva = pair_rating_mva(table, pair)
        uk_percent = table[f"uk_{pair}_percent"] * sn_mva / otherwise(table["uk_base_mva"], sn_mva)
        yield from _copper_loss(table, f"pk_{pair}_kw", sn_mva, uk_percent)


_OWN_RULES: dict[str, Callable[[Table, Tables], Iterator[Notice]]] = {
    "buses": _buses,
    "generators": _generators,
    "loads": _zip_shares,
    "lines": _lines,
    "switches": _same_level,
    "transformers": _transformers,
    "transformers3w": _transformers3w,
}


def table_faults(table: Table, tables: Tables) -> Iterator[Notice]:
    for key, field in table.fields.items():
        if field.required and key != "id":
            yield from table.faults(~table.given(key), key, "missing_field", f"{key} is required.")
    yield from chain(_alternatives(table), _needs(table), _ordered(table))
    if table.name != "buses":
        yield from _bus_rules(table, tables["buses"])
    if table.name in _OWN_RULES:
        yield from _OWN_RULES[table.name](table, tables)
