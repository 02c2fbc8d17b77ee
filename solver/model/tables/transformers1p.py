"""The table `transformers1p` holds single-phase transformers: pole units, centre taps and step regulators."""

from collections.abc import Iterator

import numpy as np

from gridsolve.solver.errors import Notice
from gridsolve.solver.model.fields import Field, boolean, choice, identifier, list_of, non_negative, number, positive
from gridsolve.solver.model.rules import nominal_kv
from gridsolve.solver.model.table import Array, Table, TableFormat, Tables, per_table
from gridsolve.solver.model.tables.common import MAX_LOADING, element
from gridsolve.solver.model.tables.taps import TAP_ORDER, TAPS, tap_errors
from gridsolve.solver.model.tables.transformers3w import WINDING_PAIRS
from gridsolve.solver.model.tables.windings import RATED_LEVEL, copper_loss_errors

_SIDES = ("hv", "mv", "lv")
_CONDUCTORS = ("a", "b", "c", "n")
_PAIR_FIELDS = " ".join(f"uk_{pair}_percent pk_{pair}_kw" for pair in WINDING_PAIRS)
_THIRD_WINDING = ("mv_bus", "mv_phases", "vn_mv_kv", *(f"uk_{pair}_percent" for pair in WINDING_PAIRS))


def _winding(side: str) -> dict[str, Field]:
    winding, required = f"the {side.upper()} winding", side != "mv"
    ends = f"Where {winding} starts and ends; `n` is the bus's neutral."
    return {
        f"{side}_bus": identifier(f"The bus of {winding}.", target="buses", required=required),
        f"{side}_phases": list_of(choice("", *_CONDUCTORS), ends, min_length=2, max_length=2, required=required),
        f"vn_{side}_kv": positive(f"Rated voltage across {winding}.", required=required),
        f"{side}_closed": boolean(f"Whether {winding} is connected.", True),
    }


_ROW = element(
    "Transformer1p",
    "A single-phase transformer of two windings, or with `mv` of three. Only the unbalanced flow takes it.",
    **{key: field for side in _SIDES for key, field in _winding(side).items()},
    sn_mva=positive("Rated power.", required=True),
    uk_percent=positive("Short-circuit voltage, with two windings."),
    pk_kw=non_negative("Load loss, with two windings.", default=0),
    **{f"uk_{pair}_percent": positive("Short-circuit voltage of the pair.") for pair in WINDING_PAIRS},
    **{f"pk_{pair}_kw": non_negative("Load loss of the pair.", default=0) for pair in WINDING_PAIRS},
    p0_kw=non_negative("No-load loss.", default=0),
    i0_percent=non_negative("No-load current. If not given, just what `p0_kw` takes."),
    magnetizing=choice("The winding that the magnetizing branch lies across.", *_SIDES, default="hv"),
    tap_side=choice("The winding with the taps.", *_SIDES, default="hv"),
    **{key: field for key, field in TAPS.items() if key != "tap_step_deg"},
    tap_step_kv=number("Change of the winding's rated voltage per step."),
    max_loading_percent=MAX_LOADING,
)


@per_table
def winding_ends(table: Table) -> Array:
    """Return, by unit, winding and phase, 1 where the winding starts and −1 where it ends. The neutral is left out."""
    column = {name: index for index, name in enumerate(_CONDUCTORS)}
    signs = np.eye(4)[:, :3]
    ends = [[column[name] for pair in table[f"{side}_phases"].tolist() for name in pair or "nn"] for side in _SIDES]
    start, end = np.array(ends, dtype=int).reshape(3, -1, 2).T
    return signs[start] - signs[end]


def _winding_errors(table: Table, buses: Table, side: str) -> Iterator[Notice]:
    count = abs(winding_ends(table)[:, _SIDES.index(side)]).sum(axis=1)
    key = f"{side}_phases"
    yield from table.errors(table.given(key) & (count == 0), key, "out_of_range", f"{key} must name two conductors.")
    bus_kv, rated_kv = nominal_kv(buses, table[f"{side}_bus"]), table[f"vn_{side}_kv"]
    across_kv = np.where(count == 1, bus_kv / np.sqrt(3), bus_kv)
    yield from table.errors(
        (count > 0) & (np.maximum(across_kv / rated_kv, rated_kv / across_kv) > RATED_LEVEL),
        f"vn_{side}_kv",
        "voltage_mismatch",
        lambda row: f"vn_{side}_kv is {rated_kv[row]:g} kV, but {across_kv[row]:.4g} kV lie between its {key}.",
    )
    if side == "mv":
        words = "its mv_bus needs vn_kv."
        yield from table.errors(table.given("mv_bus") & np.isnan(bus_kv), "mv_bus", "missing_field", words)


def _faults(table: Table, tables: Tables) -> Iterator[Notice]:
    for side in _SIDES:
        yield from _winding_errors(table, tables["buses"], side)
    for pair in ("", *(f"{pair}_" for pair in WINDING_PAIRS)):
        yield from copper_loss_errors(table, f"pk_{pair}kw", table["sn_mva"], table[f"uk_{pair}percent"])
    for key in ("magnetizing", "tap_side"):
        lacking = (table[key] == "mv") & ~table.given("mv_bus")
        yield from table.errors(lacking, key, "conflicting_fields", f"{key} is mv, but it has no such winding.")
    shifting = [any(each["shift_deg"] for each in rows or ()) for rows in table["tap_table"].tolist()]
    yield from table.errors(np.array(shifting), "tap_table", "out_of_range", "one core cannot shift the phase.")
    yield from tap_errors(table)


TRANSFORMERS1P = TableFormat(
    "transformers1p",
    _ROW,
    noun="Single-phase transformer",
    sides=_SIDES,
    alternatives=(
        f"uk_percent pk_kw | mv_bus {_PAIR_FIELDS}",
        "tap_step_percent | tap_step_kv | tap_table",
    ),
    needs=("> uk_percent mv_bus uk_hv_lv_percent", *(f"{' '.join(_THIRD_WINDING)} > {key}" for key in _THIRD_WINDING)),
    ordered=TAP_ORDER,
    in_kilovolts="id",
    rules=_faults,
)
