"""This module checks a table against the rules that its `TableFormat` declares."""

from collections.abc import Iterator
from itertools import chain, combinations

import numpy as np

from gridsolve.solver.errors import Notice
from gridsolve.solver.model.table import Array, Table, Tables
from gridsolve.solver.model.values import field_faults, within_bounds


def _alternatives(table: Table) -> Iterator[Notice]:
    """Yield an error for each row that gives two fields which exclude each other."""
    for rule in table.format.alternatives:
        groups = [keys for group in rule.split("|") if (keys := table.present(group))]
        for pair in combinations(groups, 2):
            given = {key: table.given(key) for keys in pair for key in keys}
            for row in (table.given(*pair[0]) & table.given(*pair[1])).nonzero()[0].tolist():
                one, other = (next(key for key in keys if given[key][row]) for keys in pair)
                yield table.notice(row, other, "conflicting_fields", f"give either {one} or {other}, not both.")


def _needs(table: Table) -> Iterator[Notice]:
    """Yield an error for each row that gives a field without another that it needs."""
    for rule in table.format.needs:
        left, right = rule.split(">")
        causes = table.present(left)
        needed = right.split()
        if left and not causes:
            continue
        lacking = ~table.given(*needed)
        if causes:
            lacking &= table.given(*causes)
        words = f"{' or '.join(needed[:3])} is required" + (f" with {' or '.join(causes)}." if causes else ".")
        yield from table.errors(lacking, needed[0], "missing_field", words)


def _ordered(table: Table) -> Iterator[Notice]:
    """Yield an error for each row whose lower value is above its upper one."""
    for low, high in table.format.ordered:
        if low in table.columns or high in table.columns:
            key = high if high in ("tap_pos", "step") else low
            yield from table.errors(table[low] > table[high], key, "out_of_range", f"{low} is above {high}.")


def _bus_rules(table: Table, buses: Table) -> Iterator[Notice]:
    """Yield errors for ends on the same bus, and for buses that lack a nominal voltage that is needed."""
    keys = table.format.bus_keys
    for one, other in combinations(keys, 2):
        yield from table.errors(table[one] == table[other], other, "same_bus", f"{one} and {other} are the same bus.")
    if (fields := table.format.in_kilovolts.split()) and not buses.given("vn_kv").all():
        needs = np.ones(len(table), dtype=bool) if "id" in fields else table.given(*fields)
        for key in keys:
            for row in (needs & (table[key] >= 0) & np.isnan(nominal_kv(buses, table[key]))).nonzero()[0].tolist():
                words = f"vn_kv is required, as {table.label(row)} is given in physical units."
                yield buses.notice(table[key][row], "vn_kv", "missing_field", words)


def nominal_kv(buses: Table, rows: Array) -> Array:
    """Return the nominal voltages of these buses; NaN where a reference is unknown (-1)."""
    return np.append(buses["vn_kv"], np.nan)[rows]


def _all_errors(table: Table, tables: Tables) -> Iterator[Notice]:
    for key, field in table.fields.items():
        if field.required and key != "id":
            yield from table.errors(~table.given(key), key, "missing_field", f"{key} is required.")
    yield from chain(_alternatives(table), _needs(table), _ordered(table), _bus_rules(table, tables["buses"]))
    yield from table.format.rules(table, tables)


def _field_at(table: Table, error: Notice) -> str:
    """Return the field of this table that an error points at, or an empty text."""
    _, name, _, key, *_ = (*error.pointer.split("/"), "", "")
    return key if name == table.name else ""


def late_keys(table: Table) -> list[str]:
    """Return the fields that only the calculations which use them check in full."""
    return [key for key, field in table.fields.items() if field.when_used]


def table_errors(table: Table, tables: Tables) -> Iterator[Notice]:
    """Yield what is wrong with a table whatever the calculation."""
    late = late_keys(table)
    return (error for error in _all_errors(table, tables) if _field_at(table, error) not in late)


def late_errors(table: Table, tables: Tables) -> Iterator[tuple[str, int, Notice]]:
    """Yield what is wrong with the fields that only some calculations use, each as field, row and error."""
    if not any(key in table.columns for key in late_keys(table)):
        return
    for key, values in table.columns.items():
        if strict := table.fields[key].when_used:
            for row in (table.given(key) & ~within_bounds(strict, values)).nonzero()[0].tolist():
                for error in field_faults(strict, float(values[row]), name=key):
                    yield key, row, table.notice(row, key, error.code, error.detail)
    for error in _all_errors(table, tables):
        if (key := _field_at(table, error)) and table.fields[key].when_used:
            yield key, int(error.pointer.split("/")[2]), error
