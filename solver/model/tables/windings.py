"""These are the fields and rules that transformers with two and with three windings share."""

from collections.abc import Iterator

import numpy as np

from gridsolve.solver.errors import Notice
from gridsolve.solver.model.fields import Field, boolean, choice, late, non_negative, number, positive, text
from gridsolve.solver.model.rules import nominal_kv
from gridsolve.solver.model.table import Array, Table, Tables
from gridsolve.solver.model.tables.common import MAX_LOADING, bus
from gridsolve.solver.model.tables.ratings import WINDING_RATINGS, rating_errors
from gridsolve.solver.model.tables.taps import TAPS, tap_effect, tap_errors
from gridsolve.solver.model.values import quoted
from gridsolve.solver.model.vector_group import parse_vector_group

# A winding's rated voltage may lie this factor from its bus's.
RATED_LEVEL = 1.5


def winding_fields(*sides: str) -> dict[str, Field]:
    """Declare the shared fields for windings on these sides."""
    fields = {f"{side}_bus": bus(f"The bus of the {side.upper()} winding.") for side in sides}
    for side in sides:
        winding = f"the {side.upper()} winding"
        fields[f"vn_{side}_kv"] = positive(f"Rated voltage of {winding}.", required=True)
        fields[f"rn_{side}_ohm"] = late(non_negative(f"Neutral earthing resistance of {winding}.", default=0))
        fields[f"xn_{side}_ohm"] = late(non_negative(f"Neutral earthing reactance of {winding}.", default=0))
        fields[f"{side}_closed"] = boolean(f"Whether {winding} is connected.", True)
    return fields | {
        "p0_kw": non_negative("No-load loss.", default=0),
        "i0_percent": non_negative("No-load current. If not given, just what `p0_kw` takes."),
        "vector_group": text("Such as `Dyn11`, `YNyn0d11` or `YNa0d1`. Without one there is no shift."),
        "tap_side": choice("The winding with the taps.", *sides, default="hv"),
        **TAPS,
        "tap_step_kv": number("Change of the winding's rated voltage per step."),
        "ratings": WINDING_RATINGS[sides],
        "max_loading_percent": MAX_LOADING,
        "on_load_taps": boolean("Whether taps change under load, which picks K_S over K_SO.", False),
        "i0_zero_percent": late(non_negative("Zero-sequence magnetizing current.")),
        "p0_zero_kw": late(non_negative("The loss that goes with `i0_zero_percent` (as `p0_kw` if not given).")),
        "core": choice("Decides zero-sequence magnetizing.", "three_limb", "five_limb", "single_phase_bank"),
    }


def _vector_groups(table: Table) -> Iterator[Notice]:
    """Yield errors for vector groups that cannot exist, and for earthing impedances without a neutral."""
    sides = table.sides
    for name in set(table["vector_group"].tolist()) - {None}:
        rows = table["vector_group"] == name
        try:
            group = parse_vector_group(name, len(sides))
        except ValueError as reason:
            yield from table.errors(rows, "vector_group", "bad_vector_group", f"vector_group {quoted(name)} {reason}.")
            continue
        for index, side in enumerate(sides):
            if not group.windings[index].endswith("n") or (group.auto and index == 1):
                for key in table.present(f"rn_{side}_ohm xn_{side}_ohm"):
                    words = (
                        f"{key} is given, but in vector_group {quoted(name)} that winding has no neutral of its own."
                    )
                    yield from table.errors(rows & (table[key] > 0), key, "conflicting_fields", words)


def on_tap_side(table: Table, values: Array, elsewhere: float, key: str = "tap_side") -> Array:
    """Return a column for each winding, with each row's value on its tapped one."""
    return np.where(table[key][:, None] == np.array(table.sides), values[:, None], elsewhere)


def tapped_kv(table: Table) -> Array:
    """Return each winding's rated voltage at the present tap position, with a column for each winding."""
    kv = table.stacked("vn_{}_kv", table.sides) * on_tap_side(table, tap_effect(table).ratio, 1)
    if "tap2_percent" in table.columns:
        kv *= on_tap_side(table, 1 + table["tap2_percent"] / 100, 1, "tap2_side")
    return kv


def winding_errors(table: Table, tables: Tables) -> Iterator[Notice]:
    yield from _vector_groups(table)
    for side in table.sides:
        bus_kv, rated_kv = nominal_kv(tables["buses"], table[f"{side}_bus"]), table[f"vn_{side}_kv"]
        for row in (np.maximum(bus_kv / rated_kv, rated_kv / bus_kv) > RATED_LEVEL).nonzero()[0].tolist():
            words = f"vn_{side}_kv is {rated_kv[row]:g} kV, but {side}_bus is at {bus_kv[row]:g} kV."
            yield table.notice(row, f"{side}_bus", "voltage_mismatch", words + " Are its ends swapped?")
    yield from tap_errors(table)
    yield from rating_errors(table, tables)


def copper_loss_errors(table: Table, key: str, sn_mva: Array, uk_percent: Array) -> Iterator[Notice]:
    """Yield errors for copper losses that would make the resistance larger than the impedance."""
    ukr_percent = table[key] / (10 * sn_mva)
    yield from table.errors(
        abs(ukr_percent) > abs(uk_percent) * (1 + 1e-9),
        key,
        "out_of_range",
        lambda row: f"{key} is {ukr_percent[row]:.4g} % of the rating, above the {uk_percent[row]:.4g} % of its uk.",
    )
