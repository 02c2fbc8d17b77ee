"""Generators."""

from collections.abc import Iterator

from solver.errors import Notice
from solver.model.fields import boolean, identifier, non_negative, number, positive
from solver.model.table import Table, TableFormat, Tables
from solver.model.tables.common import POWER, POWER_ALTERNATIVES, bus, element, zip_faults

_ROW = element(
    "Generator",
    "Produces when positive. With a voltage it is PV, else PQ.",
    bus=bus(),
    **POWER,
    vm_pu=positive("The voltage that it holds."),
    vm_kv=positive("The voltage that it holds."),
    q_min_mvar=number("Lower reactive limit."),
    q_max_mvar=number("Upper reactive limit."),
    slack=boolean("It balances its island, and holds its bus's `va_deg` (or 0).", False),
    sn_mva=positive("Rated power."),
    vn_kv=positive("Rated voltage (the bus's if not given)."),
    xdss_pu=positive("Subtransient reactance on its own rating."),
    x2_pu=positive("Negative-sequence reactance (as `xdss_pu` if not given)."),
    x0_pu=positive("Zero-sequence reactance. Without it the star point is not earthed."),
    r_ohm=non_negative("Stator resistance (0 if not given)."),
    rn_ohm=non_negative("Neutral earthing resistance.", default=0),
    xn_ohm=non_negative("Neutral earthing reactance.", default=0),
    cos_phi=positive("Rated power factor.", maximum=1),
    unit_transformer=identifier("The transformer that makes a power station unit with it.", target="transformers"),
    pg_percent=number("How far its voltage lies permanently above the rated one.", above=-100, default=0),
    converter_current_pu=non_negative("Converter-fed: fault current over rated current, instead of `xdss_pu`."),
)


def _faults(table: Table, tables: Tables) -> Iterator[Notice]:
    yield from zip_faults(table, tables)
    holds_voltage = table["slack"] | table.given("vm_pu", "vm_kv")
    for key in table.present("const_z_percent const_i_percent const_z_q_percent const_i_q_percent"):
        words = f"{key} does not go with holding a voltage."
        yield from table.faults(holds_voltage & (table[key] > 0), key, "conflicting_fields", words)
    for key in table.present("q_mvar q_mvar_abc p_mw_abc"):
        words = f"a slack holds a voltage, so it takes no {key}."
        yield from table.faults(table["slack"] & table.given(key), key, "conflicting_fields", words)


GENERATORS = TableFormat(
    "generators",
    _ROW,
    alternatives=(POWER_ALTERNATIVES, "vm_pu | vm_kv | q_mvar q_mvar_abc p_mw_abc", "xdss_pu | converter_current_pu"),
    needs=("> p_mw p_mw_abc q_mvar q_mvar_abc vm_pu vm_kv slack sn_mva", "rn_ohm xn_ohm > x0_pu"),
    ordered=(("q_min_mvar", "q_max_mvar"),),
    in_kilovolts="vm_kv vn_kv r_ohm rn_ohm xn_ohm",
    injections="p_mw q_mvar p_mw_abc q_mvar_abc vm_pu vm_kv",
    rules=_faults,
)
