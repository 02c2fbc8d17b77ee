"""pandapower's elements that sit on one bus."""

import math

from service.formats.draft import Draft, Row, positive
from service.formats.pandapower.conversion import Conversion
from service.formats.records import Record


def _connection(record: Record) -> str | None:
    return "delta" if (record.text("type") or "").lower() == "delta" else None


def _power(record: Record) -> Row:
    scaling = record.number("scaling", 1)
    return {
        "p_mw": record.number("p_mw") * scaling,
        "q_mvar": record.number("q_mvar") * scaling,
        "connection": _connection(record),
    }


def add_ext_grid(grid: Record, conversion: Conversion) -> None:
    conversion.add_at_bus(
        "sources",
        grid,
        vm_pu=grid.number("vm_pu"),
        va_deg=grid.number("va_degree", 0),
        sk_mva=grid.optional("s_sc_max_mva"),
        sk_min_mva=grid.optional("s_sc_min_mva"),
        rx=grid.optional("rx_max"),
        rx_min=grid.optional("rx_min"),
        x0_x=grid.optional("x0x_max"),
        x0_x_min=grid.optional("x0x_min"),
        r0_x0=grid.optional("r0x0_max"),
        r0_x0_min=grid.optional("r0x0_min"),
    )


def add_gen(gen: Record, conversion: Conversion) -> None:
    sn_mva, vn_kv = positive(gen.optional("sn_mva")), positive(gen.optional("vn_kv"))
    r_ohm = gen.optional("rdss_ohm")
    if r_ohm is None and sn_mva and vn_kv:  # early versions had it in per unit
        r_ohm = gen.number("rdss_pu", 0) * vn_kv**2 / sn_mva or None
    if gen.flag("reactive_capability_curve", False):
        conversion.draft.warn(
            f"{gen}: min_q_mvar and max_q_mvar hold instead of its capability curve.", "model_differs"
        )
    conversion.add_at_bus(
        "generators",
        gen,
        p_mw=gen.number("p_mw") * gen.number("scaling", 1),
        vm_pu=gen.number("vm_pu"),
        q_min_mvar=gen.optional("min_q_mvar"),
        q_max_mvar=gen.optional("max_q_mvar"),
        slack=gen.flag("slack", False) or None,
        sn_mva=sn_mva,
        vn_kv=vn_kv,
        xdss_pu=positive(gen.optional("xdss_pu")),
        r_ohm=r_ohm,
        cos_phi=positive(gen.optional("cos_phi")),
        pg_percent=gen.optional("pg_percent"),
        unit_transformer=gen.text("power_station_trafo"),
    )


def add_sgen(sgen: Record, conversion: Conversion) -> None:
    sn_mva = positive(sgen.optional("sn_mva"))
    is_converter = sgen.flag("current_source", sgen.text("type") != "motor")
    current_pu = (sn_mva and sgen.optional("k")) if is_converter else 0
    conversion.add_at_bus("generators", sgen, **_power(sgen), sn_mva=sn_mva, converter_current_pu=current_pu)
    if (kind := sgen.text("generator_type")) in ("async", "async_doubly_fed"):
        _add_induction_machine(sgen, sn_mva or 1, kind == "async_doubly_fed", conversion)


def _add_induction_machine(sgen: Record, sn_mva: float, is_doubly_fed: bool, conversion: Conversion) -> None:
    """It feeds a fault as a motor does, so an unloaded motor stands beside the generator."""
    current_pu = sgen.optional("lrc_pu")
    if is_doubly_fed and (kappa := sgen.optional("kappa")) and (peak_ka := sgen.optional("max_ik_ka")):
        # IEC 60909: Z = √2·κ·U / (√3·i_max)
        bus_kv = conversion.draft.bus_kv[sgen.bus("bus", conversion.draft)]
        current_pu = math.sqrt(3) * bus_kv * peak_ka / (math.sqrt(2) * kappa * sn_mva)
    rating = {"pn_mw": sn_mva, "cos_phi": 1, "efficiency_percent": 100, "loading_percent": 0}
    conversion.add_at_bus("motors", sgen, **rating, locked_rotor_pu=current_pu, rx=sgen.optional("rx"))


def add_load(load: Record, conversion: Conversion) -> None:
    shares = {}
    if conversion.net.options.flag("voltage_depend_loads", True):
        for kind in ("z", "i"):
            both = load.number(f"const_{kind}_percent", 0)  # early versions had one share for P and Q
            of_p, of_q = (load.number(f"const_{kind}_{part}_percent", both) for part in "pq")
            shares[f"const_{kind}_percent"] = of_p or None
            shares[f"const_{kind}_q_percent"] = None if of_q == of_p else of_q
    conversion.add_at_bus("loads", load, **_power(load), **shares)


def warn_of_mixed_loads(draft: Draft) -> None:
    shares: dict[str, set[frozenset[tuple[str, float]]]] = {}
    for table in ("loads", "motors", "generators"):
        for row in draft.document.get(table, ()):
            if row.get("in_service", True) and "vm_pu" not in row:
                own = frozenset(item for item in row.items() if item[0].startswith("const_"))
                shares.setdefault(row["bus"], set()).add(own)
    for bus in (bus for bus, kinds in shares.items() if len(kinds) > 1):
        detail = "each element keeps its own voltage dependence, where pandapower gives them all the loads' average"
        draft.warn(f"bus {bus}: {detail}.", "model_differs")


def add_asymmetric(record: Record, conversion: Conversion) -> None:
    scaling = record.number("scaling", 1)
    generates = record.kind.endswith("sgen")
    conversion.add_at_bus(
        "generators" if generates else "loads",
        record,
        p_mw_abc=[record.number(f"p_{phase}_mw") * scaling for phase in "abc"],
        q_mvar_abc=[record.number(f"q_{phase}_mvar") * scaling for phase in "abc"],
        connection=_connection(record),
        converter_current_pu=0 if generates else None,
    )


def add_motor(motor: Record, conversion: Conversion) -> None:
    cos_phi, efficiency_percent = motor.positive("cos_phi"), motor.positive("efficiency_percent", 100)
    # We have one operating point where pandapower has two, so the current is rescaled to keep the rated impedance.
    rated = motor.positive("cos_phi_n", cos_phi) * motor.positive("efficiency_n_percent", efficiency_percent)
    current_pu = positive(motor.optional("lrc_pu"))
    conversion.add_at_bus(
        "motors",
        motor,
        pn_mw=motor.number("pn_mech_mw"),
        vn_kv=motor.optional("vn_kv"),
        cos_phi=cos_phi,
        efficiency_percent=efficiency_percent,
        loading_percent=motor.number("loading_percent", 100) * motor.number("scaling", 1),
        locked_rotor_pu=current_pu and current_pu * (cos_phi * efficiency_percent / rated),
        rx=motor.optional("rx"),
    )


def add_shunt(shunt: Record, conversion: Conversion) -> None:
    bus_kv = conversion.draft.bus_kv[shunt.bus("bus", conversion.draft)]
    factor = (bus_kv / shunt.positive("vn_kv", bus_kv)) ** 2
    if shunt.flag("step_dependency_table", False):
        values = conversion.characteristic("shunt_characteristic_table", shunt, "step")
    else:
        values, factor = shunt, factor * shunt.number("step", 1)
    conversion.add_at_bus(
        "shunts", shunt, p_mw=values.number("p_mw", 0) * factor, q_mvar=values.number("q_mvar") * factor
    )


def add_ward(ward: Record, conversion: Conversion) -> None:
    conversion.add_at_bus("loads", ward, p_mw=ward.number("ps_mw"), q_mvar=ward.number("qs_mvar"))
    conversion.add_at_bus("shunts", ward, p_mw=ward.number("pz_mw"), q_mvar=ward.number("qz_mvar"))


def add_xward(ward: Record, conversion: Conversion) -> None:
    """A ward, and behind an impedance a bus whose voltage is held without active power."""
    add_ward(ward, conversion)
    draft, inner = conversion.draft, f"xward:{ward.id}"
    bus = ward.bus("bus", draft)
    row = {"id": inner, "name": ward.text("name"), "in_service": ward.flag("in_service")}
    draft.add("buses", **row, vn_kv=draft.bus_kv[bus])
    draft.add("lines", **row, from_bus=bus, to_bus=inner, r_ohm=ward.number("r_ohm"), x_ohm=ward.number("x_ohm"))
    draft.add("generators", **row, bus=inner, p_mw=0, vm_pu=ward.number("vm_pu"), converter_current_pu=0)
