"""Sources, loads, generators, capacitors and reactors."""

import math

from gridsolve.service.formats.draft import Row
from gridsolve.service.formats.opendss.classes import Record, Values
from gridsolve.service.formats.opendss.conversion import SQRT3, Conversion, NotModelled, is_series, terminal
from gridsolve.service.formats.opendss.effects.injections import reactive_power
from gridsolve.service.formats.opendss.lines import add_series_reactor

Leg = tuple[int, int]

_DELTA_LEGS = {frozenset(pair): index for index, pair in enumerate(((1, 2), (2, 3), (3, 1)))}
_STORAGE_KVAR = 25  # its limit until kva or kvarmax is given
_LAWS: dict[int, Row] = {1: {}, 2: {"const_z_percent": 100}, 3: {"exponent_p": 0, "exponent_q": 2}}
_LAWS[5] = {"const_i_percent": 100}


def _legs(record: Record) -> list[Leg]:
    """Of what is connected as a load is."""
    count = record.values["phases"]
    nodes = terminal(record, 1, count + 1).nodes
    if not record.values["conn"]:
        return [(node, nodes[-1]) for node in nodes[:-1]]
    return [(nodes[i], nodes[(i + 1) % max(count, 3)]) for i in range(count)]


def _by_leg(legs: list[Leg], each_kva: complex) -> Row:
    """The nodes decide the connection."""
    if max(map(max, legs)) > 3:
        raise NotModelled("is on a node above 3, such as a neutral that is not earthed")
    if any(one == other for one, other in legs) or len(to_earth := {0 in leg for leg in legs}) > 1:
        raise NotModelled("lies both between phases and to earth, or across nothing")
    counts = [0, 0, 0]
    for leg in legs:
        counts[max(leg) - 1 if 0 in leg else _DELTA_LEGS[frozenset(leg)]] += 1
    return {
        "connection": None if True in to_earth else "delta",
        "p_mw_abc": [count * each_kva.real / 1e3 for count in counts],
        "q_mvar_abc": [count * each_kva.imag / 1e3 for count in counts],
    }


def _in_total(row: Row) -> Row:
    """Where the phases are alike."""
    if len({*zip(row["p_mw_abc"], row["q_mvar_abc"], strict=True)}) > 1:
        return row
    return {"connection": row["connection"], "p_mw": sum(row["p_mw_abc"]), "q_mvar": sum(row["q_mvar_abc"])}


def _leg_kv(values: Values) -> float:
    return values["kv"] / SQRT3 if not values["conn"] and values["phases"] > 1 else values["kv"]


def _head(record: Record, id: str, may_open: bool = True) -> Row:
    if (
        record.opened
        and {(end, n + 1) for end, _ in record.opened for n in range(record.values["phases"])} != record.opened
    ):
        raise NotModelled("has some of its conductors open")
    in_service = record.values["enabled"] and not (record.opened and may_open)
    return {"id": id, "bus": terminal(record, 1).bus, "in_service": in_service}


def add_source(conversion: Conversion, record: Record) -> None:
    values = record.values
    if terminal(record, 1).nodes != (1, 2, 3) or (values["bus2"] and any(terminal(record, 2).nodes)):
        raise NotModelled("is not between the nodes 1, 2, 3 and earth")
    if (values["frequency"] or values["basefreq"]) != conversion.circuit.frequency_hz:
        raise NotModelled("has another frequency than the circuit")
    if values["z2"] not in (None, complex(values["r1"], values["x1"])):
        raise NotModelled("has a z2 other than its z1")
    if values["r0"] < 0:
        words = "has a single-phase fault level (2100 MVA unless given) over 1.5 times its three-phase one"
        conversion.differs(record, f"{words}, so its zero-sequence impedance is 0; in OpenDSS it is negative")
        values = values | {"r0": 0.0, "x0": 0.0}
    head = _head(record, record.name)
    conversion.draft.add(
        "sources",
        **head,
        vm_pu=values["pu"] * values["basekv"] / conversion.bus_kv[head["bus"]],
        va_deg=values["angle"],
        **{ours: values[key] for key, ours in (("r1", "r_ohm"), ("x1", "x_ohm"), ("r0", "r0_ohm"), ("x0", "x0_ohm"))},
        behind_impedance=True,
    )


def _zip_law(conversion: Conversion, record: Record) -> tuple[Row, complex]:
    """And what its shares add up to."""
    shares: list[float] = list(record.values["zipv"] or ())
    if len(shares) < 6:
        raise ValueError("model 8 needs a zipv of seven numbers")
    if any(shares[6:]):
        conversion.differs(record, f"stays on below {shares[6]:g} p.u., where OpenDSS cuts it off")
    law: Row = {}
    totals = (sum(shares[:3]), sum(shares[3:6]))
    for part, total, (z, i) in zip(("", "_q"), totals, (shares[:2], shares[3:5]), strict=True):
        if total == 0 and (z or i):
            raise NotModelled("has shares in zipv that add up to 0")
        law |= {f"const_z{part}_percent": 100 * z / (total or 1), f"const_i{part}_percent": 100 * i / (total or 1)}
    return law, complex(*totals)


def add_load(conversion: Conversion, record: Record) -> None:
    values, total = record.values, 1 + 1j
    if (model := values["model"]) == 8:
        law, total = _zip_law(conversion, record)
    elif model == 4:
        law = {"exponent_p": values["cvrwatts"], "exponent_q": values["cvrvars"]}
    elif model in _LAWS:
        law = _LAWS[model]
    else:
        raise NotModelled(f"has model={model}")
    share = (conversion.circuit.load_multiplier if values["status"] == "variable" else 1) / values["phases"]
    powers = _by_leg(_legs(record), share * complex(values["kw"] * total.real, values["kvar"] * total.imag))
    conversion.draft.add(
        "loads",
        **_head(record, record.name),
        **powers,
        vn_kv=_leg_kv(values) * (1 if powers["connection"] else SQRT3),
        **law,
        vm_min_pu=max(values["vminpu"], 0.5),
        vm_max_pu=max(values["vmaxpu"], values["vminpu"], 0.5),
    )


def _inverter_kva(values: Values, kw: float, kva: float, kvar_max: float | None = None) -> complex:
    """Within its rating; reactive power comes first unless another priority is set."""
    kvar = reactive_power(kw, values["pf"]) if values["kvar"] is None else values["kvar"]
    most, least = (kvar_max or kva if values[key] is None else values[key] for key in ("kvarmax", "kvarmaxabs"))
    limited = min(max(kvar, -least), most)
    power = complex(kw * limited / kvar if values["pfpriority"] and kvar and values["kvar"] is None else kw, limited)
    if abs(power) <= kva:
        return power
    if values["pfpriority"]:
        return power * kva / abs(power)
    if values["wattpriority"]:
        kw = min(max(kw, -kva), kva)
        return complex(kw, math.copysign(math.sqrt(kva**2 - kw**2), limited))
    limited = min(max(limited, -kva), kva)
    return complex(math.copysign(math.sqrt(kva**2 - limited**2), kw), limited)


def _solar_kva(conversion: Conversion, record: Record) -> complex:
    values = record.values
    kw = values["pmpp"] * values["irradiance"]
    low_kw, high_kw = sorted(values[key] / 100 * values["kva"] for key in ("%cutin", "%cutout"))
    if low_kw <= kw < high_kw:
        conversion.differs(record, "is on between %cutin and %cutout, where in OpenDSS it depends on what came before")
    if kw < low_kw:
        return 0j if values["varfollowinverter"] else _inverter_kva(values, 0, values["kva"])
    return _inverter_kva(values, min(kw, values["pmpp"] * values["%pmpp"] / 100), values["kva"])


def _storage_kva(values: Values) -> complex:
    """One that is full does not charge, and one at its reserve does not discharge."""
    percent = -values["%idlingkw"]
    if values["state"] == "discharging" and values["%stored"] > (values["%reserve"] or 0):
        percent = min(values["%discharge"], values["%kwrated"])
    elif values["state"] == "charging" and values["%stored"] < 100:
        percent = -min(values["%charge"], values["%kwrated"])
    kva = values["kva"] or values["kwrated"]
    return _inverter_kva(values, percent / 100 * values["kwrated"], kva, values["kva"] or _STORAGE_KVAR)


def add_generator(conversion: Conversion, record: Record) -> None:
    values, is_plain = record.values, record.kind == "generator"
    if is_plain:
        kva = complex(values["kw"], values["kvar"])
    else:
        kva = _solar_kva(conversion, record) if record.kind == "pvsystem" else _storage_kva(values)
    head = _head(record, record.name if is_plain else f"{record.kind}:{record.name}")
    conversion.draft.add("generators", **head, **_in_total(_by_leg(_legs(record), kva / values["phases"])))
    if head["in_service"]:
        words = f"keeps its power at any voltage; in OpenDSS only from {values['vminpu']:g} to {values['vmaxpu']:g} p.u"
        conversion.differs(record, words)


def _shunt_powers(conversion: Conversion, record: Record, leg_siemens: complex) -> Row:
    bus, nodes = terminal(record, 1)
    if record.values["conn"] and len(nodes) == 2:
        raise NotModelled("is a delta of two phases")
    ends = terminal(record, 2).nodes if record.values["bus2"] else (0,) * len(nodes)
    legs = _legs(record) if record.values["conn"] else list(zip(nodes, ends, strict=True))
    if not record.values["conn"] and len(set(ends)) == 1 and ends[0] > 3 and len(nodes) > 1:
        conversion.takes_spare_node(bus, ends[0])
        legs, leg_siemens = [(a, b) for a in nodes for b in nodes if a < b], leg_siemens / len(nodes)
    kv = conversion.bus_kv[bus] / (SQRT3 if 0 in legs[0] else 1)
    return _in_total(_by_leg(legs, 1e3 * kv**2 * leg_siemens.conjugate()))


def _rated_siemens(values: Values, kvar: float) -> float:
    return kvar / values["phases"] / (1e3 * _leg_kv(values) ** 2)


def add_capacitor(conversion: Conversion, record: Record) -> None:
    values = record.values
    if is_series(record):
        raise NotModelled("lies in series")
    siemens = _rated_siemens(values, values["kvar"][0]) * conversion.circuit.frequency_hz / values["basefreq"]
    powers, step = _shunt_powers(conversion, record, 1j * siemens), int(bool(values["states"][0]) and not record.opened)
    conversion.draft.add("shunts", **_head(record, record.name, may_open=False), **powers, step=step, step_max=1)


def reactor_ohms(conversion: Conversion, record: Record) -> complex:
    values = record.values
    x_ohm = 1 / _rated_siemens(values, values["kvar"]) if values["x"] is None else values["x"]
    return complex(values["r"], x_ohm * conversion.circuit.frequency_hz / values["basefreq"])


def add_reactor(conversion: Conversion, record: Record) -> None:
    if record.label in conversion.converted:
        return
    if is_series(record):
        add_series_reactor(conversion, record, reactor_ohms(conversion, record))
    else:
        powers = _shunt_powers(conversion, record, 1 / reactor_ohms(conversion, record))
        conversion.draft.add("shunts", **_head(record, f"reactor:{record.name}"), **powers)
