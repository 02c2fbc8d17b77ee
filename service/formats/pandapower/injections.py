"""Converts pandapower's elements that stand on one bus."""

from gridsolve.service.formats.draft import Draft, Row, positive
from gridsolve.service.formats.pandapower import dispatch
from gridsolve.service.formats.pandapower.conversion import UNHEATED_C, Conversion
from gridsolve.service.formats.records import Record
from gridsolve.solver import InvalidInput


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
        participation=dispatch.participation(grid, 1, conversion),
        hold_voltage=False if grid.flag("controllable", False) else None,
        **dispatch.limits(grid),
    )


def _note_controllable(record: Record, default: bool, conversion: Conversion) -> bool:
    if is_controllable := record.flag("controllable", default):
        conversion.controllable.add((record.kind, record.id))
    return is_controllable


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
        **dispatch.limits(gen),
        participation=dispatch.participation(gen, gen.flag("slack", False), conversion),
        controllable=None if _note_controllable(gen, True, conversion) else False,
        slack=gen.flag("slack", False) or None,
        sn_mva=sn_mva,
        vn_kv=vn_kv,
        xdss_pu=positive(gen.optional("xdss_pu")),
        r_ohm=r_ohm,
        cos_phi=positive(gen.optional("cos_phi")),
        pg_percent=gen.optional("pg_percent"),
        unit_transformer=gen.text("power_station_trafo"),
    )


def check_unit_transformers(draft: Draft) -> None:
    """Drop a generator's reference to a unit transformer that is not there. Only short circuits would use it."""
    transformers = {row["id"] for row in draft.document.get("transformers", ())}
    for row in draft.document.get("generators", ()):
        if "unit_transformer" in row and row["unit_transformer"] not in transformers:
            draft.warn(
                f"gen {row['id']}: there is no trafo {row.pop('unit_transformer')}; power_station_trafo is ignored."
            )


def add_sgen(sgen: Record, conversion: Conversion) -> None:
    sn_mva = positive(sgen.optional("sn_mva"))
    kind = sgen.text("generator_type")
    row = _power(sgen)
    row |= dispatch.static_limits(sgen, row["q_mvar"], conversion)
    _note_controllable(sgen, False, conversion)
    is_converter = sgen.flag("current_source", sgen.text("type") != "motor")
    if kind == "async_doubly_fed" and (peak_ka := sgen.optional("max_ik_ka")):
        row |= {"peak_current_ka": peak_ka, "peak_factor": sgen.optional("kappa"), "rx": sgen.optional("rx")}
    else:
        row["converter_current_pu"] = (sn_mva and sgen.optional("k")) if is_converter else 0
    conversion.add_at_bus("generators", sgen, **row, sn_mva=sn_mva)
    if kind in ("async", "async_doubly_fed") and "peak_current_ka" not in row:
        # It feeds a fault as a motor does, so an unloaded motor stands beside the generator.
        rating = {"pn_mw": sn_mva or 1, "cos_phi": 1, "efficiency_percent": 100, "loading_percent": 0}
        current_pu = sn_mva and sgen.optional("lrc_pu")
        conversion.add_at_bus("motors", sgen, **rating, locked_rotor_pu=current_pu, rx=sgen.optional("rx"))


def add_svc(svc: Record, conversion: Conversion) -> None:
    if not svc.flag("controllable", True):
        raise svc.error("one that is not controllable is not modelled; make it a shunt", "not_modelled")
    regulation = {"vm_pu": svc.number("set_vm_pu"), "svc": True, "controllable": False}
    conversion.add_at_bus("generators", svc, p_mw=0, **regulation, converter_current_pu=0)
    svc.asked.update(svc.values)
    conversion.draft.warn(f"{svc}: it holds its voltage without limits, whatever its firing angles.", "model_differs")


def add_load(load: Record, conversion: Conversion, **more: float | None) -> None:
    shares = {}
    if load.flag("controllable", False):
        conversion.draft.warn(f"{load}: controllable is ignored; an optimal flow keeps its power.")
    load.asked.update(("sn_mva", "min_p_mw", "max_p_mw", "min_q_mvar", "max_q_mvar"))
    if conversion.net.options.flag("voltage_depend_loads", True):
        for kind in ("z", "i"):
            both = load.number(f"const_{kind}_percent", 0)  # early versions had one share for P and Q
            of_p, of_q = (load.number(f"const_{kind}_{part}_percent", both) for part in "pq")
            shares[f"const_{kind}_percent"] = of_p or None
            shares[f"const_{kind}_q_percent"] = None if of_q == of_p else of_q
    conversion.add_at_bus("loads", load, **_power(load), **shares, **more)


def _energy_fields(storage: Record) -> Row | None:
    """Return our storage fields, or None if the record's values cannot be those of a storage."""
    keys = ("max_e_mwh", "min_e_mwh", "soc_percent", "max_p_mw", "min_p_mw")
    storage.asked.update(keys)
    try:
        capacity_mwh, reserve_mwh, soc_percent, most_mw, least_mw = map(storage.optional, keys)
    except InvalidInput:
        return None
    if capacity_mwh is None or not 1e-20 < capacity_mwh < 1e20:
        return None
    fields = {
        "e_max_mwh": capacity_mwh,
        "soc_min_percent": None if reserve_mwh is None else 100 * (reserve_mwh / capacity_mwh),
        "soc_percent": soc_percent,
        "charge_max_mw": most_mw,
        "discharge_max_mw": None if least_mw is None else 0.0 - least_mw,
    }
    for key, value in fields.items():
        if value is not None and not 0 <= value <= (100 if key.endswith("_percent") else 1e20):
            return None
    return fields


def add_storage(storage: Record, conversion: Conversion) -> None:
    """A storage is a load, which charges when its power is positive."""
    fields = _energy_fields(storage)
    if fields is None:
        conversion.draft.warn(f"{storage}: its energies or power limits are missing or faulty, so it is a plain load.")
    add_load(storage, conversion, **(fields or {}))


def warn_of_mixed_loads(draft: Draft) -> None:
    """Warn of the buses whose elements differ in how they depend on the voltage, as pandapower averages that."""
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
    cos_phi = motor.positive("cos_phi")
    efficiency_percent = motor.positive("efficiency_percent", 100)
    # We have one operating point where pandapower has two, so the current is rescaled to keep the rated impedance.
    rated_cos_phi, rated_percent = (positive(motor.optional(field)) for field in ("cos_phi_n", "efficiency_n_percent"))
    rated = (rated_cos_phi or cos_phi) * (rated_percent or efficiency_percent)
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
    by_table = shunt.flag("step_dependency_table", False)
    values = shunt
    if by_table:
        values = conversion.characteristic("shunt_characteristic_table", shunt, "step")[shunt.number("step")]
    power = {"p_mw": values.number("p_mw", 0) * factor, "q_mvar": values.number("q_mvar") * factor}
    step = 1 if by_table else shunt.number("step", 1)
    step_max = shunt.optional("max_step")
    conversion.add_at_bus("shunts", shunt, **{field: value * step for field, value in power.items()})
    if step_max is not None and step >= 0 and not by_table:
        conversion.shunt_steps[shunt.id] = power | {"step": step, "step_max": max(step, step_max)}


def add_ward(ward: Record, conversion: Conversion) -> None:
    ps_mw, qs_mvar, pz_mw, qz_mvar = map(ward.number, ("ps_mw", "qs_mvar", "pz_mw", "qz_mvar"))
    conversion.add_at_bus("loads", ward, p_mw=ps_mw, q_mvar=qs_mvar)
    conversion.add_at_bus("shunts", ward, p_mw=pz_mw, q_mvar=qz_mvar)
    if pz_mw or qz_mvar:
        conversion.draft.warn(f"{ward}: pz_mw and qz_mvar feed a fault in pandapower, and not here.", "model_differs")


def add_xward(ward: Record, conversion: Conversion) -> None:
    """Add an extended ward: a ward, and behind an impedance a generator that keeps a voltage at no active power."""
    r_ohm, x_ohm, vm_pu = map(ward.number, ("r_ohm", "x_ohm", "vm_pu"))
    add_ward(ward, conversion)
    draft = conversion.draft
    inner = f"xward:{ward.id}"
    bus = ward.bus("bus", draft)
    row = {"id": inner, "name": ward.text("name"), "in_service": ward.flag("in_service")}
    draft.add("buses", **row, vn_kv=draft.bus_kv[bus])
    draft.add("lines", **row, from_bus=bus, to_bus=inner, r_ohm=r_ohm, x_ohm=x_ohm, end_temperature_c=UNHEATED_C)
    draft.add("generators", **row, bus=inner, p_mw=0, vm_pu=vm_pu, controllable=False, converter_current_pu=0)
