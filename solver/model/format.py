"""The network format: every table and field."""

from solver.model.fields import (
    Field,
    boolean,
    choice,
    either,
    identifier,
    integer,
    list_of,
    non_negative,
    number,
    phases,
    positive,
    record,
    text,
    three,
)

FORMAT_VERSION = 1


def _element(title: str, doc: str, /, **fields: Field) -> Field:
    return record(
        title,
        doc,
        id=identifier("Unique within the table. An integer means its text.", required=True),
        name=text("A label for people."),
        in_service=boolean("Whether the element takes part.", True),
        **fields,
        meta=Field("any", "Your own data, kept and ignored."),
    )


def _bus(doc: str = "The bus that it is connected to.") -> Field:
    return identifier(doc, required=True, target="buses")


def _percent(doc: str, **rules: float) -> Field:
    return number(doc, minimum=0, maximum=100, **rules)


def _phase_matrix(doc: str) -> Field:
    return either(f"{doc} Three values, or a 3×3 matrix.", three(number()), three(three(number())))


_POWER = {
    "p_mw": number("Active power of the three phases together (0 if not given)."),
    "q_mvar": number("Reactive power of the three phases together (0 if not given)."),
    "p_mw_abc": three(number(), "Active power by phase, or ab, bc, ca in a delta."),
    "q_mvar_abc": three(number(), "Reactive power by phase, or ab, bc, ca in a delta."),
    "connection": choice("Between phase and earth, or between phases.", "wye", "delta", default="wye"),
    "const_z_percent": _percent("The share that goes with the square of the voltage.", default=0),
    "const_i_percent": _percent("The share that goes with the voltage.", default=0),
    "const_z_q_percent": _percent("`const_z_percent` for reactive power, where it differs."),
    "const_i_q_percent": _percent("`const_i_percent` for reactive power, where it differs."),
}
_ENDS = {"from_bus": _bus("The bus at the from end."), "to_bus": _bus("The bus at the to end.")}
_END_SWITCHES = {
    "from_closed": boolean("Whether the from end is connected.", True),
    "to_closed": boolean("Whether the to end is connected.", True),
}
_PARALLEL = integer("How many identical ones run side by side.", minimum=1, maximum=1_000_000, default=1)

BUS = _element(
    "Bus",
    "A busbar or junction.",
    vn_kv=positive("Nominal voltage. Optional where only per-unit elements touch the bus."),
    vm_min_pu=non_negative("Lower voltage limit."),
    vm_max_pu=positive("Upper voltage limit."),
    vm_pu=non_negative("A known or starting voltage."),
    vm_kv=non_negative("A known or starting voltage."),
    va_deg=number("A known or starting angle."),
    area=identifier("Results are summed by area."),
    zone=identifier("Results are summed by zone."),
    x=number("Position on a diagram, to the right."),
    y=number("Position on a diagram, upwards."),
)

SOURCE = _element(
    "Source",
    "An external grid, and a slack.",
    bus=_bus(),
    vm_pu=positive("Voltage (1 p.u. if none is given)."),
    vm_kv=positive("Voltage."),
    va_deg=number("Angle (0 if not given)."),
    vm_kv_abc=three(non_negative(), "Phase-to-earth voltages."),
    va_deg_abc=three(number(), "Angles by phase."),
    sk_mva=positive("Short-circuit power."),
    sk_min_mva=positive("Short-circuit power for minimum currents."),
    rx=non_negative("R/X.", default=0.1),
    x0_x=positive("X0/X.", default=1),
    r0_x0=non_negative("R0/X0 (as `rx` if not given)."),
    rx_min=non_negative("`rx` for minimum currents, where it differs."),
    x0_x_min=positive("`x0_x` for minimum currents, where it differs."),
    r0_x0_min=non_negative("`r0_x0` for minimum currents, where it differs."),
    r_ohm=non_negative("Resistance, instead of `sk_mva`."),
    x_ohm=non_negative("Reactance, instead of `sk_mva`."),
    r0_ohm=non_negative("Zero-sequence resistance (as `r_ohm` if neither it nor `x0_ohm` is given)."),
    x0_ohm=non_negative("Zero-sequence reactance (as `x_ohm` if neither it nor `r0_ohm` is given)."),
    behind_impedance=boolean("In a flow, the voltage stands behind the impedance instead of at the bus.", False),
)

GENERATOR = _element(
    "Generator",
    "Produces when positive. With a voltage it is PV, else PQ.",
    bus=_bus(),
    **_POWER,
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

LOAD = _element("Load", "Consumes when positive.", bus=_bus(), **_POWER)

MOTOR = _element(
    "Motor",
    "An asynchronous motor: a load in a flow, and a source of fault current.",
    bus=_bus(),
    pn_mw=positive("Rated shaft power.", required=True),
    vn_kv=positive("Rated voltage (the bus's if not given)."),
    cos_phi=positive("Rated power factor.", maximum=1, required=True),
    efficiency_percent=positive("Rated efficiency.", maximum=100, required=True),
    loading_percent=non_negative("The share of its rated input that it draws in a flow.", default=100),
    locked_rotor_pu=positive("Locked-rotor current over rated current."),
    rx=non_negative("R/X with the rotor locked."),
)

SHUNT = _element(
    "Shunt",
    "An admittance to earth, given by what it consumes at nominal voltage.",
    bus=_bus(),
    p_mw=number("Active power.", default=0),
    q_mvar=number("Reactive power; a capacitor's is negative.", default=0),
    p0_mw=number("`p_mw` in the zero sequence, where it differs."),
    q0_mvar=number("`q_mvar` in the zero sequence, where it differs; 0 for an unearthed bank."),
)

RATING = record(
    "Rating",
    "One point of a line's current rating.",
    name=text("The class of rating, such as `normal` or `emergency`.", default="normal"),
    ambient_c=number("Ambient temperature. Leave it out where the class has one value for all."),
    max_i_ka=positive("The current allowed.", required=True),
)

LINE = _element(
    "Line",
    "An overhead line or cable as a pi section: by totals, by values per km, or by phase.",
    **_ENDS,
    r_ohm=number("Resistance."),
    x_ohm=number("Reactance."),
    b_us=number("Susceptance of the whole line, half at each end."),
    g_us=number("Conductance of the whole line, half at each end."),
    r0_ohm=number("Zero-sequence resistance."),
    x0_ohm=number("Zero-sequence reactance."),
    b0_us=number("Zero-sequence susceptance."),
    g0_us=number("Zero-sequence conductance."),
    length_km=non_negative("Length, for the values per km."),
    r_ohm_per_km=number("Resistance."),
    x_ohm_per_km=number("Reactance."),
    b_us_per_km=number("Susceptance."),
    c_nf_per_km=number("Capacitance, instead of susceptance."),
    g_us_per_km=number("Conductance."),
    r0_ohm_per_km=number("Zero-sequence resistance."),
    x0_ohm_per_km=number("Zero-sequence reactance."),
    b0_us_per_km=number("Zero-sequence susceptance."),
    c0_nf_per_km=number("Zero-sequence capacitance, instead of susceptance."),
    g0_us_per_km=number("Zero-sequence conductance."),
    r_ohm_abc=_phase_matrix("Resistance by phase."),
    x_ohm_abc=_phase_matrix("Reactance by phase."),
    b_us_abc=_phase_matrix("Nodal susceptance of the whole line by phase."),
    phases=phases("The conductors that a lateral has (all three if not given).", min_length=1),
    open_phases=phases("Conductors that are open at the from end."),
    **_END_SWITCHES,
    parallel=_PARALLEL,
    max_i_ka=positive("The current allowed in one circuit."),
    ratings=list_of(RATING, "The current allowed, by class and ambient temperature.", min_length=1),
    end_temperature_c=number("Conductor temperature at the end of a fault, for minimum currents.", minimum=-100),
)


def _windings(*sides: str) -> dict[str, Field]:
    """What two- and three-winding transformers have in common."""
    fields = {f"{side}_bus": _bus(f"The bus of the {side.upper()} winding.") for side in sides}
    for side in sides:
        winding = f"the {side.upper()} winding"
        fields[f"vn_{side}_kv"] = positive(f"Rated voltage of {winding}.", required=True)
        fields[f"rn_{side}_ohm"] = non_negative(f"Neutral earthing resistance of {winding}.", default=0)
        fields[f"xn_{side}_ohm"] = non_negative(f"Neutral earthing reactance of {winding}.", default=0)
        fields[f"{side}_closed"] = boolean(f"Whether {winding} is connected.", True)
    return fields | {
        "p0_kw": non_negative("No-load loss.", default=0),
        "i0_percent": non_negative("No-load current. If not given, just what `p0_kw` takes."),
        "vector_group": text("Such as `Dyn11`, `YNyn0d11` or `YNa0d1`. Without one there is no shift."),
        "tap_side": choice("The winding with the taps.", *sides, default="hv"),
        "tap_pos": number("Tap position; 0 is neutral.", default=0),
        "tap_min": number("Lowest tap position."),
        "tap_max": number("Highest tap position."),
        "tap_step_percent": number("Change of the winding's rated voltage per step."),
        "tap_step_kv": number("Change of the winding's rated voltage per step."),
        "tap_step_deg": number("A phase shifter's advance of the tapped winding per step."),
        "on_load_taps": boolean("Whether taps change under load, which picks K_S over K_SO.", False),
        "i0_zero_percent": non_negative("Zero-sequence magnetizing current."),
        "p0_zero_kw": non_negative("The loss that goes with `i0_zero_percent` (as `p0_kw` if not given)."),
        "core": choice("Decides zero-sequence magnetizing.", "three_limb", "five_limb", "single_phase_bank"),
    }


TRANSFORMER = _element(
    "Transformer",
    "A two-winding transformer, by nameplate or by ohms.",
    **_windings("hv", "lv"),
    sn_mva=positive("Rated power.", required=True),
    uk_percent=number("Short-circuit voltage. Negative for an equivalent with a negative reactance."),
    pk_kw=number("Load loss (0 if not given)."),
    r_ohm=number("Resistance, instead of `pk_kw`."),
    x_ohm=number("Reactance, instead of `uk_percent`."),
    impedance_side=choice("The side that `r_ohm` and `x_ohm` are on.", "hv", "lv", default="hv"),
    magnetizing=choice("The magnetizing branch in the middle, or half at each end.", "t", "pi", default="t"),
    shift_deg=number("How far the LV side lags, on top of the vector group.", default=0),
    uk0_percent=positive("Zero-sequence short-circuit voltage."),
    ukr0_percent=non_negative("Its resistive part (R/X as in the positive sequence if not given)."),
    z0_hv_percent=_percent("The share of the zero-sequence impedance on the HV side of the T.", default=50),
    parallel=_PARALLEL,
)

WINDING_PAIRS = ("hv_mv", "hv_lv", "mv_lv")

TRANSFORMER3W = _element(
    "Transformer3w",
    "A three-winding transformer, or an autotransformer with a tertiary.",
    **_windings("hv", "mv", "lv"),
    **{f"sn_{side}_mva": positive("Rated power of the winding.", required=True) for side in ("hv", "mv", "lv")},
    **{f"uk_{pair}_percent": positive("Short-circuit voltage of the pair.", required=True) for pair in WINDING_PAIRS},
    **{f"pk_{pair}_kw": non_negative("Load loss at the pair's smaller rating.", default=0) for pair in WINDING_PAIRS},
    **{f"uk0_{pair}_percent": positive("Zero-sequence short-circuit voltage.") for pair in WINDING_PAIRS},
    **{f"ukr0_{pair}_percent": non_negative("Its resistive part.") for pair in WINDING_PAIRS},
    uk_base_mva=positive("The base of every `uk` (the smaller rating of each pair if not given)."),
    magnetizing_side=choice("At the star point, or halfway along an arm.", "star", "hv", "mv", "lv", default="star"),
    shift_mv_deg=number("How far the MV side lags, on top of the vector group.", default=0),
    shift_lv_deg=number("How far the LV side lags, on top of the vector group.", default=0),
)

BRANCH = _element(
    "Branch",
    "A pi section in per unit of `base_mva`, behind an ideal transformer at its from end.",
    **_ENDS,
    r_pu=number("Resistance.", default=0),
    x_pu=number("Reactance.", required=True),
    b_pu=number("Susceptance, half at each end.", default=0),
    g_pu=number("Conductance, half at each end.", default=0),
    r0_pu=number("Zero-sequence resistance."),
    x0_pu=number("Zero-sequence reactance."),
    b0_pu=number("Zero-sequence susceptance.", default=0),
    ratio=positive("Off-nominal ratio.", default=1),
    shift_deg=number("How far the to end lags.", default=0),
    max_mva=positive("The apparent power allowed."),
    **_END_SWITCHES,
)

SWITCH = _element(
    "Switch",
    "Joins two buses when closed.",
    **_ENDS,
    closed=boolean("Whether it conducts.", True),
    max_i_ka=positive("The current allowed."),
)

ELEMENTS = {
    "buses": BUS,
    "sources": SOURCE,
    "generators": GENERATOR,
    "loads": LOAD,
    "motors": MOTOR,
    "shunts": SHUNT,
    "lines": LINE,
    "transformers": TRANSFORMER,
    "transformers3w": TRANSFORMER3W,
    "branches": BRANCH,
    "switches": SWITCH,
}

# The terminals of the elements that run between buses.
SIDES = {
    "lines": ("from", "to"),
    "transformers": ("hv", "lv"),
    "transformers3w": ("hv", "mv", "lv"),
    "branches": ("from", "to"),
    "switches": ("from", "to"),
}

HEADER = {
    "format_version": integer("The version of this format.", minimum=1, maximum=FORMAT_VERSION),
    "name": text("A label for people."),
    "base_mva": number("The base of per-unit values.", minimum=1e-6, maximum=1e9, default=100),
    "frequency_hz": positive("Turns capacitance into susceptance.", maximum=1e6, default=50),
    "meta": Field("any", "Your own data, kept and ignored."),
}

NETWORK = record(
    "Network",
    "A power network.",
    **HEADER,
    **{name: list_of(element, required=name == "buses") for name, element in ELEMENTS.items()},
)
