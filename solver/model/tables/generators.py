"""The table `generators`: machines, inverters and storage that produce when their power is positive."""

from collections.abc import Iterator

from gridsolve.solver.errors import Notice
from gridsolve.solver.model.fields import boolean, identifier, late, non_negative, number, positive
from gridsolve.solver.model.table import Table, TableFormat, Tables
from gridsolve.solver.model.tables.common import POWER, POWER_ALTERNATIVES, bus, element
from gridsolve.solver.model.tables.dispatch import COST_ALTERNATIVES, DISPATCH
from gridsolve.solver.model.tables.inverters import INVERTER, INVERTER_FUNCTIONS, inverter_errors
from gridsolve.solver.model.tables.storage import BAND_EDGES, CURTAILMENT, STORAGE, STORAGE_NEEDS, storage_errors

_ROW = element(
    "Generator",
    "Produces when positive. With a voltage it is PV, else PQ.",
    bus=bus(),
    **POWER,
    vm_pu=positive("The voltage that it holds."),
    vm_kv=positive("The voltage that it holds."),
    q_min_mvar=late(number("Lower reactive limit.")),
    q_max_mvar=number("Upper reactive limit."),
    regulated_bus=identifier(
        "The bus that its voltage or its curves are about (its own if not given).", target="buses"
    ),
    vm_min_pu=non_negative("Unbalanced flow: below this voltage of its bus, a leg is the impedance that it has there."),
    vm_max_pu=positive("Unbalanced flow: the same above this voltage."),
    **INVERTER,
    **STORAGE,
    **CURTAILMENT,
    svc=boolean("A static var compensator: its reactive limits are for 1 p.u., and go with |V|².", False),
    statcom=boolean("A STATCOM: its reactive limits are currents. They are for 1 p.u., and go with |V|.", False),
    q_share=positive("Its weight in the reactive power of all that hold one voltage, if each of those has one."),
    controllable=boolean("`optimal_flow`: whether its set points may change.", True),
    **DISPATCH,
    slack=boolean("It balances its island, and holds its bus's `va_deg` (or 0).", False),
    sn_mva=late(positive("Rated power.")),
    vn_kv=late(positive("Rated voltage (the bus's if not given).")),
    xdss_pu=late(positive("Subtransient reactance on its own rating.")),
    x2_pu=late(positive("Negative-sequence reactance (as `xdss_pu` if not given).")),
    x0_pu=late(positive("Zero-sequence reactance. Without it the star point is not earthed.")),
    r_ohm=late(non_negative("Stator resistance (0 if not given).")),
    rn_ohm=late(non_negative("Neutral earthing resistance.", default=0)),
    xn_ohm=late(non_negative("Neutral earthing reactance.", default=0)),
    cos_phi=late(positive("Rated power factor, for short circuits. A flow takes `power_factor`.", maximum=1)),
    unit_transformer=identifier("The transformer that makes a power station unit with it.", target="transformers"),
    pg_percent=late(number("How far its voltage lies permanently above the rated one.", above=-100, default=0)),
    converter_current_pu=late(non_negative("Converter-fed: fault current over rated current, instead of `xdss_pu`.")),
    peak_current_ka=late(positive("Doubly fed: peak fault current behind its transformer, instead of `xdss_pu`.")),
    peak_factor=late(positive("Doubly fed: κ.", default=1.7)),
    sk_mva=late(positive("The short-circuit power of a network that it stands for, instead of `xdss_pu`.")),
    rx=late(non_negative("R/X, with `peak_current_ka` or `sk_mva`.", default=0.1)),
    x0_x=late(positive("X0/X, with `sk_mva`.", default=1)),
    r0_x0=late(non_negative("R0/X0, with `sk_mva` (as `rx` if not given).")),
)


def _problems(table: Table, tables: Tables) -> Iterator[Notice]:
    yield from inverter_errors(table)
    yield from storage_errors(table, tables)
    own_law = table["slack"] | table.given("vm_pu", "vm_kv", *INVERTER_FUNCTIONS)
    for key in table.present("const_z_percent const_i_percent const_z_q_percent const_i_q_percent"):
        words = f"{key} does not go with holding a voltage, or with an inverter's functions."
        yield from table.errors(own_law & (table[key] != 0) & table.given(key), key, "conflicting_fields", words)
    holds_voltage = table["slack"] | table.given("vm_pu", "vm_kv")
    for key in table.present("vm_min_pu vm_max_pu"):
        words = f"{key} does not go with holding a voltage."
        yield from table.errors(holds_voltage & table.given(key), key, "conflicting_fields", words)
    words = "it is either an svc or a statcom."
    yield from table.errors(table["svc"] & table["statcom"], "statcom", "conflicting_fields", words)
    for key in table.present("q_mvar q_mvar_abc regulated_bus"):
        words = f"a slack holds its own bus's voltage, so it takes no {key}."
        yield from table.errors(table["slack"] & table.given(key), key, "conflicting_fields", words)


GENERATORS = TableFormat(
    "generators",
    _ROW,
    alternatives=(
        POWER_ALTERNATIVES,
        "vm_pu | vm_kv | q_mvar q_mvar_abc | q_curve | power_factor | power_factor_curve",
        "p_mw_abc q_mvar_abc | phases",
        "xdss_pu | converter_current_pu | peak_current_ka | sk_mva",
        COST_ALTERNATIVES,
    ),
    needs=(
        "> p_mw p_mw_abc q_mvar q_mvar_abc vm_pu vm_kv q_curve slack sn_mva p_max_mw peak_current_ka sk_mva",
        "rn_ohm xn_ohm > x0_pu",
        *STORAGE_NEEDS,
    ),
    ordered=(("q_min_mvar", "q_max_mvar"), ("vm_min_pu", "vm_max_pu"), BAND_EDGES),
    in_kilovolts="vm_kv peak_current_ka vn_kv r_ohm rn_ohm xn_ohm",
    injections="p_mw q_mvar p_mw_abc q_mvar_abc vm_pu vm_kv",
    rules=_problems,
)
