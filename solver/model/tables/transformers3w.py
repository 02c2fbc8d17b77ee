"""The table `transformers3w` holds three-phase transformers with three windings."""

from collections.abc import Iterator
from itertools import permutations

from gridsolve.solver.errors import Notice
from gridsolve.solver.model.fields import boolean, choice, late, non_negative, number, positive
from gridsolve.solver.model.table import Array, Table, TableFormat, Tables, otherwise
from gridsolve.solver.model.tables.common import element
from gridsolve.solver.model.tables.taps import TAP_ALTERNATIVES, TAP_ORDER
from gridsolve.solver.model.tables.windings import copper_loss_errors, winding_errors, winding_fields

WINDING_PAIRS = ("hv_mv", "hv_lv", "mv_lv")


_ROW = element(
    "Transformer3w",
    "A three-winding transformer, or an autotransformer with a tertiary.",
    **winding_fields("hv", "mv", "lv"),
    **{f"sn_{side}_mva": positive("Rated power of the winding.", required=True) for side in ("hv", "mv", "lv")},
    **{f"uk_{pair}_percent": positive("Short-circuit voltage of the pair.", required=True) for pair in WINDING_PAIRS},
    **{f"pk_{pair}_kw": non_negative("Load loss at the pair's smaller rating.", default=0) for pair in WINDING_PAIRS},
    **{f"uk0_{pair}_percent": late(positive("Zero-sequence short-circuit voltage.")) for pair in WINDING_PAIRS},
    **{f"ukr0_{pair}_percent": late(non_negative("Its resistive part.")) for pair in WINDING_PAIRS},
    uk_base_mva=positive("The base of every `uk` (the smaller rating of each pair if not given)."),
    magnetizing_side=choice("At the star point, or halfway along an arm.", "star", "hv", "mv", "lv", default="star"),
    tap_at_star_point=boolean(
        "The taps sit at the star point, so the tapped arm keeps its ohms at its terminal.", False
    ),
    shift_mv_deg=number("How far the MV side lags, on top of the vector group.", default=0),
    shift_lv_deg=number("How far the LV side lags, on top of the vector group.", default=0),
)


def pair_rating_mva(table: Table, pair: str) -> Array:
    """Return the rating of a pair of windings, which is that of the smaller one."""
    return table.stacked("sn_{}_mva", tuple(pair.split("_"))).min(axis=1)


def _faults(table: Table, tables: Tables) -> Iterator[Notice]:
    yield from winding_errors(table, tables)
    for pair in WINDING_PAIRS:
        sn_mva = pair_rating_mva(table, pair)
        uk_percent = table[f"uk_{pair}_percent"] * sn_mva / otherwise(table["uk_base_mva"], sn_mva)
        yield from copper_loss_errors(table, f"pk_{pair}_kw", sn_mva, uk_percent)


TRANSFORMERS3W = TableFormat(
    "transformers3w",
    _ROW,
    noun="Three-winding transformer",
    sides=("hv", "mv", "lv"),
    alternatives=TAP_ALTERNATIVES,
    needs=(
        *(f"uk0_{one}_percent > uk0_{other}_percent" for one, other in permutations(WINDING_PAIRS, 2)),
        *(f"ukr0_{pair}_percent > uk0_{pair}_percent" for pair in WINDING_PAIRS),
        "p0_zero_kw > i0_zero_percent",
    ),
    ordered=(
        *TAP_ORDER,
        *((f"ukr0_{pair}_percent", f"uk0_{pair}_percent") for pair in WINDING_PAIRS),
    ),
    in_kilovolts="id",
    rules=_faults,
)
