"""The table `transformers` holds three-phase transformers with two windings."""

from collections.abc import Iterator

from gridsolve.solver.errors import Notice
from gridsolve.solver.model.fields import choice, late, non_negative, number, positive
from gridsolve.solver.model.table import Table, TableFormat, Tables, otherwise
from gridsolve.solver.model.tables.common import PARALLEL, element, percent
from gridsolve.solver.model.tables.taps import TAP_ALTERNATIVES, TAP_ORDER
from gridsolve.solver.model.tables.windings import copper_loss_errors, winding_errors, winding_fields

_ROW = element(
    "Transformer",
    "A two-winding transformer, by nameplate or by ohms.",
    **winding_fields("hv", "lv"),
    sn_mva=positive("Rated power.", required=True),
    uk_percent=number("Short-circuit voltage. Negative for an equivalent with a negative reactance."),
    pk_kw=number("Load loss (0 if not given)."),
    r_ohm=number("Resistance, instead of `pk_kw`."),
    x_ohm=number("Reactance, instead of `uk_percent`."),
    impedance_side=choice("The side that `r_ohm` and `x_ohm` are on.", "hv", "lv", default="hv"),
    magnetizing=choice(
        "The magnetizing branch in the middle, half at each end, or across one winding.",
        "t",
        "pi",
        "hv",
        "lv",
        default="t",
    ),
    tap2_side=choice("The winding with a second tap changer.", "hv", "lv", default="hv"),
    tap2_percent=number("That changer's present effect on the winding's rated voltage.", above=-100, default=0),
    shift_deg=number("How far the LV side lags, on top of the vector group.", default=0),
    uk0_percent=late(positive("Zero-sequence short-circuit voltage.")),
    ukr0_percent=late(non_negative("Its resistive part (R/X as in the positive sequence if not given).")),
    z0_hv_percent=late(percent("The share of the zero-sequence impedance on the HV side of the T.", default=50)),
    parallel=PARALLEL,
)


def _faults(table: Table, tables: Tables) -> Iterator[Notice]:
    yield from winding_errors(table, tables)
    yield from copper_loss_errors(table, "pk_kw", table["sn_mva"], table["uk_percent"])
    words = "a transformer needs an impedance; a tiny one makes it nearly ideal."
    yield from table.errors(table["uk_percent"] == 0, "uk_percent", "out_of_range", words)
    yield from table.errors((table["x_ohm"] == 0) & (otherwise(table["r_ohm"], 0) == 0), "x_ohm", "out_of_range", words)


TRANSFORMERS = TableFormat(
    "transformers",
    _ROW,
    sides=("hv", "lv"),
    alternatives=("uk_percent pk_kw | r_ohm x_ohm", *TAP_ALTERNATIVES),
    needs=("> uk_percent x_ohm", "ukr0_percent > uk0_percent", "p0_zero_kw > i0_zero_percent"),
    ordered=(*TAP_ORDER, ("ukr0_percent", "uk0_percent")),
    in_kilovolts="id",
    rules=_faults,
)
