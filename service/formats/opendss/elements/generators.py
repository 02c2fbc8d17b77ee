"""Generators, PV systems and storage. All three become rows of `generators`."""

from gridsolve.service.formats.draft import Row
from gridsolve.service.formats.opendss.conversion import Conversion, conductor_name
from gridsolve.service.formats.opendss.elements import inverters
from gridsolve.service.formats.opendss.elements.inverter_controls import controlled_fields
from gridsolve.service.formats.opendss.elements.legs import in_total_if_even, load_like_fields, phases_of
from gridsolve.service.formats.opendss.script.classes import NotModelled, Record, Values
from gridsolve.service.formats.opendss.terminals import SQRT3, legs_of, terminal

# OpenDSS's models of a generator. Inverters have the first two.
_CONSTANT_POWER, _IMPEDANCE, _HOLDS_VOLTAGE, _FIXED_Q, _FIXED_REACTANCE, _CURRENT_LIMITED = 1, 2, 3, 4, 5, 7


def rated_voltage_pu(conversion: Conversion, record: Record) -> float:
    """Return the voltage that OpenDSS calls 1 p.u. for a unit, in per unit of what its legs have at its bus."""
    values = record.values
    rated_kv = values["phase kv"] * (SQRT3 if values["conn"] and values["phases"] > 1 else 1)
    is_between_phases = len(phases_of(legs_of(record)[0])) == 2
    return rated_kv * (1 if is_between_phases else SQRT3) / conversion.bus_kv[terminal(record, 1).bus]


def _voltage_range(conversion: Conversion, record: Record) -> Row:
    """Return the range outside which a unit is an impedance."""
    values = record.values
    rated_pu = rated_voltage_pu(conversion, record)
    if values["model"] == _CURRENT_LIMITED or values.get("limitcurrent"):
        conversion.differs(record, "is an impedance below its vminpu, where OpenDSS holds its current")
        return {"vm_min_pu": max(values["vminpu"], 0) * rated_pu}
    if values["model"] == _FIXED_Q and values["kvar"]:
        conversion.differs(record, "has another reactive power than in OpenDSS outside vminpu to vmaxpu")
    if values["conn"] and values["phases"] == 1:
        reason = "Outside vminpu to vmaxpu, OpenDSS gives these single-phase units in delta a third of our power"
        conversion.draft.remark(record.label, reason, "model_differs")
    vm_min_pu = max(values["vminpu"], 0) * rated_pu
    return {"vm_min_pu": vm_min_pu, "vm_max_pu": max(values["vmaxpu"] * rated_pu, vm_min_pu) or None}


def _on_its_phases(record: Record, powers: Row) -> Row:
    """Give a wye's powers as totals with `phases`, so that it keeps its phases while its power is 0."""
    if powers["connection"] == "delta":
        return in_total_if_even(powers)
    phases = sorted({conductor_name(phases_of(leg)[0]) for leg in legs_of(record)})
    totals = {"p_mw": sum(powers["p_mw_abc"]), "q_mvar": sum(powers["q_mvar_abc"])}
    return totals | {"connection": None, "phases": phases if len(phases) < 3 else None}


def _add(conversion: Conversion, record: Record, id: str, kva: complex, **more: object) -> None:
    """Add a unit whose power is set, by the law of its model."""
    model = record.values["model"]
    law: Row = {}
    p_factor = q_factor = 1.0
    if model in (_IMPEDANCE, _FIXED_REACTANCE):  # our shares are for the bus's nominal voltage
        q_factor = 1 / rated_voltage_pu(conversion, record) ** 2
        law["const_z_q_percent"] = 100
    if model == _IMPEDANCE:
        p_factor = q_factor
        law["const_z_percent"] = 100
    else:
        law |= _voltage_range(conversion, record)
    head, powers = load_like_fields(conversion, record, id, complex(kva.real * p_factor, kva.imag * q_factor))
    powers = _on_its_phases(record, powers) if record.kind == "storage" else in_total_if_even(powers)
    conversion.draft.add("generators", **head, **powers, **law, **more)
    has_fixed_q = model in (_FIXED_Q, _FIXED_REACTANCE)
    conversion.note_shapes(record, "generators", complex(p_factor, 0 if has_fixed_q else q_factor))


def _add_voltage_holder(conversion: Conversion, record: Record, kw: float) -> None:
    values = record.values
    head, powers = load_like_fields(conversion, record, record.name, kw)
    powers = in_total_if_even(powers)
    if "p_mw" not in powers or values["phases"] != 3:
        raise NotModelled("has model=3 on fewer than three phases")
    limits = {"q_min_mvar": values["minkvar"] / 1e3, "q_max_mvar": values["maxkvar"] / 1e3}
    conversion.draft.add(
        "generators",
        **head,
        connection=powers["connection"],
        p_mw=powers["p_mw"],
        vm_pu=values["vpu"] * values["kv"] / conversion.bus_kv[head["bus"]],
        **conversion.draft.ordered_limits(record.label, **limits),
    )
    conversion.note_shapes(record, "generators", 1)
    reason = (
        "These generators hold the positive sequence, where OpenDSS holds the mean of the phases, and keep to their"
        " reactive limits only with enforce_q_limits"
    )
    conversion.draft.remark(record.label, reason, "model_differs")


def add_generator(conversion: Conversion, record: Record) -> None:
    values = record.values
    model = values["model"]
    if model not in (_CONSTANT_POWER, _IMPEDANCE, _HOLDS_VOLTAGE, _FIXED_Q, _FIXED_REACTANCE, _CURRENT_LIMITED):
        raise NotModelled(f"has model={model}")
    if values["balanced"] and model in (_IMPEDANCE, _CURRENT_LIMITED):  # the other models do not use it
        raise NotModelled("has balanced")
    multiplier = 1 if values["status"] == "fixed" else conversion.circuit.generator_multiplier
    kw = multiplier * values["kw"]
    kvar = values["kvar"] if model in (_FIXED_Q, _FIXED_REACTANCE) else multiplier * values["kvar"]
    if model == _HOLDS_VOLTAGE:
        _add_voltage_holder(conversion, record, kw)
    else:
        _add(conversion, record, record.name, complex(kw, kvar))


def _check_inverter(conversion: Conversion, record: Record, kw: float) -> None:
    if record.values["model"] not in (_CONSTANT_POWER, _IMPEDANCE):
        raise NotModelled(f"has model={record.values['model']}")
    low_kw, high_kw = inverters.cut_in_range_kw(record.values)
    if low_kw <= abs(kw) < high_kw:
        conversion.differs(record, "is on between %cutin and %cutout, where in OpenDSS it depends on what came before")


def add_pv_system(conversion: Conversion, record: Record) -> None:
    values = record.values
    curves = conversion.circuit.curves
    id = f"pvsystem:{record.name}"
    dc_kw = float(inverters.panel_kw(values, curves))
    _check_inverter(conversion, record, dc_kw)
    control = conversion.inverter_controls.get(record.name)
    if control is None:
        _add(conversion, record, id, complex(inverters.pv_kva(values, curves, dc_kw)))
        return
    available_kw = float(inverters.available_kw(values, curves, dc_kw))
    head, powers = load_like_fields(conversion, record, id, available_kw)
    row = _on_its_phases(record, powers) | {"q_mvar": None}
    row |= controlled_fields(conversion, control, record, available_kw, rated_voltage_pu(conversion, record))
    conversion.draft.add("generators", **head, **row, **_voltage_range(conversion, record))
    conversion.note_shapes(record, "generators", 1)


def _wanted_kw(conversion: Conversion, record: Record) -> float:
    """Return the power that a storage is set to. It neither charges when full nor discharges its reserve."""
    values = record.values
    if values["dispmode"] in ("loadlevel", "price") and (values["chargetrigger"] or values["dischargetrigger"]):
        raise NotModelled(f"has triggers with dispmode={values['dispmode']}")
    if values["state"] == "discharging" and values["%stored"] > (values["%reserve"] or 0):
        percent = values["%discharge"]
    elif values["state"] == "charging" and values["%stored"] < 100:
        percent = -values["%charge"]
    else:
        return 0.0
    if values["dispmode"] == "follow" and percent != 100:
        conversion.warn(
            record, "has dispmode=follow, so as in an OpenDSS snapshot it gives its full kWrated", "assumed"
        )
        percent = 100
    return percent / 100 * values["kwrated"]


def _energy_fields(values: Values) -> Row:
    """Return a storage's capacity and limits, or nothing if they are out of range."""
    efficiencies = (values["%effcharge"], values["%effdischarge"])
    reserve_percent = values["%reserve"] or 0
    most_mw = values["kwrated"] * values["%kwrated"] / 1e5
    are_percentages = all(0 <= percent <= 100 for percent in (values["%stored"], reserve_percent, *efficiencies))
    if not are_percentages or values["kwhrated"] <= 0 or 0 in efficiencies or most_mw < 0:
        return {}
    return {
        "e_max_mwh": values["kwhrated"] / 1e3,
        "soc_min_percent": reserve_percent,
        "soc_percent": values["%stored"],
        "charge_max_mw": most_mw,
        "discharge_max_mw": most_mw,
        "charge_efficiency_percent": efficiencies[0],
        "discharge_efficiency_percent": efficiencies[1],
    }


def add_storage(conversion: Conversion, record: Record) -> None:
    wanted_kw = _wanted_kw(conversion, record)
    _check_inverter(conversion, record, wanted_kw)
    energy = _energy_fields(record.values)
    if not energy:
        conversion.warn(
            record, "has a capacity, a charge or an efficiency out of range, so it stores nothing", "ignored"
        )
    kva = complex(inverters.storage_kva(record.values, conversion.circuit.curves, wanted_kw))
    _add(conversion, record, f"storage:{record.name}", kva, **energy)
