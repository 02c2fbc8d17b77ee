"""Converts power-grid-model's components to a network in our format. Its units are SI, without prefixes."""

import math
from collections.abc import Callable
from functools import partial

from gridsolve.service.formats.draft import Draft, Row
from gridsolve.service.formats.measured_injections import add_measured_loads
from gridsolve.service.formats.power_grid_model import branches, transformers
from gridsolve.service.formats.power_grid_model.dataset import read_components
from gridsolve.service.formats.power_grid_model.sensors import Instruments
from gridsolve.service.formats.records import Record, always, convert_each, warn_of_unread_fields
from gridsolve.service.formats.upload import Upload

_INJECTIONS = ("sym_load", "asym_load", "sym_gen", "asym_gen")
_VOLTAGE_DEPENDENCE: dict[str, Row] = {"0": {}, "1": {"const_z_percent": 100}, "2": {"const_i_percent": 100}}
_IGNORED = {"fault": "a fault is an option of the calculation"}


def read(upload: Upload) -> Draft:
    components = read_components(upload.json, upload.limits)
    draft = Draft(upload.limits, base_mva=branches.BASE_MVA, frequency_hz=branches.FREQUENCY_HZ)
    convert_each(components["node"], partial(_add_node, draft=draft), draft)
    draft.stop_at_errors()
    regulators: dict[str, Record] = {}
    has_sensors = any(records for kind, records in components.items() if kind.endswith("_sensor"))
    converters: dict[str, Callable[..., None]] = {
        "source": _add_source,
        "voltage_regulator": partial(_note_regulator, regulators=regulators),
        **dict.fromkeys(_INJECTIONS, partial(_add_injection, regulators=regulators, has_sensors=has_sensors)),
        "shunt": _add_shunt,
        "line": branches.add_line,
        "asym_line": branches.add_asym_line,
        "link": branches.add_link,
        "generic_branch": branches.add_generic_branch,
        "transformer": transformers.add_transformer,
        "three_winding_transformer": transformers.add_three_winding_transformer,
    }
    for kind, convert in converters.items():
        convert_each(components.get(kind, []), partial(convert, draft=draft), draft, _is_off)
    for regulator in regulators.values():
        draft.refuse(f"{regulator}: regulated_object is no load or generator.", "unknown_reference")
    instruments = Instruments(components, draft)
    spare_converters: dict[str, Callable[[Record], None]] = {
        "transformer_tap_regulator": instruments.add_tap_regulator,
        "sym_voltage_sensor": instruments.add_voltage_sensor,
        "sym_power_sensor": instruments.add_power_sensor,
        "sym_current_sensor": instruments.add_current_sensor,
        "asym_voltage_sensor": partial(instruments.add_by_phase, instruments.add_voltage_sensor),
        "asym_power_sensor": partial(instruments.add_by_phase, instruments.add_power_sensor),
        "asym_current_sensor": partial(instruments.add_by_phase, instruments.add_current_sensor),
    }
    for kind, convert in spare_converters.items():
        convert_each(components.get(kind, []), convert, draft, always)
    _report_the_rest(components, {"node", *converters, *spare_converters}, draft)
    draft.sift()
    add_measured_loads(draft)
    return draft


def _is_off(record: Record) -> bool:
    statuses = [field for field in record.values if "status" in field]
    return bool(statuses) and all(map(record.is_off, statuses))


def _report_the_rest(components: dict[str, list[Record]], kinds_read: set[str], draft: Draft) -> None:
    for kind, records in components.items():
        if kind in kinds_read:
            warn_of_unread_fields(records, draft)
        elif records and kind in _IGNORED:
            draft.warn(f"{kind} is ignored: {_IGNORED[kind]}.")
        elif records:
            draft.refuse(f"The component {kind[:60]!r} is not modelled.")
    if any(line.get("b_us") or line.get("b_us_abc") for line in draft.document.get("lines", ())):
        draft.warn("The file has no frequency; the lines' capacitances are taken at 50 Hz.", "assumed")


def _add_node(node: Record, draft: Draft) -> None:
    draft.bus_kv[node.id] = node.positive("u_rated") / 1e3
    draft.add("buses", id=node.id, vn_kv=draft.bus_kv[node.id])


def _appliance(record: Record, draft: Draft) -> Row:
    return {"id": record.id, "bus": record.bus("node", draft), "in_service": record.flag("status")}


def _add_source(source: Record, draft: Draft) -> None:
    if source.raw("u_ref") is None:
        draft.warn(f"{source} has no u_ref; it is 1 until an update gives it.", "assumed")
    impedance = {"rx": source.number("rx_ratio", 0.1), "x0_x": source.number("z01_ratio", 1), "behind_impedance": True}
    is_ideal = (source.as_number(source.raw("sk"), "sk") or 0) > 1e60
    draft.add(
        "sources",
        **_appliance(source, draft),
        vm_pu=source.number("u_ref", 1),
        va_deg=math.degrees(source.number("u_ref_angle", 0)),
        **({} if is_ideal else {"sk_mva": source.positive("sk", 1e10) / 1e6} | impedance),
    )


def _note_regulator(regulator: Record, draft: Draft, regulators: dict[str, Record]) -> None:
    if not regulator.flag("status"):
        regulator.asked.update(regulator.values)
        draft.warn(f"{regulator} is ignored: it is out of service.")
    elif regulators.setdefault(str(regulator.whole("regulated_object")), regulator) is not regulator:
        raise regulator.error("its regulated_object has another regulator")


def _power_mega(record: Record, field: str, draft: Draft) -> list[float]:
    """Read a power in MW or Mvar: one value for a symmetric element, and three for an asymmetric one."""
    count = 3 if record.kind.startswith("asym") else 1
    given = record.raw(field)
    values = [given] * count if count == 1 or given is None else given
    if not isinstance(values, list) or len(values) != count:
        raise record.error(f"{field} must be a list of three numbers")
    numbers = [record.as_number(value, field) for value in values]
    if None in numbers:
        draft.warn(f"{record} lacks {field}; it is 0 until an update gives it.", "assumed")
    if not all(math.isfinite(number or 0) for number in numbers):
        raise record.error(f"{field} must be finite")
    return [(number or 0) / 1e6 for number in numbers]


def _voltage_dependence(record: Record, draft: Draft, has_sensors: bool) -> Row:
    """Read a load's or generator's `type`. An estimate does not use it, so a file with sensors may have any or none."""
    if has_sensors and record.text("type") not in _VOLTAGE_DEPENDENCE:
        draft.remark(record, "type is not 0, 1 or 2, so a flow takes the power as constant", "assumed")
        return {}
    return _VOLTAGE_DEPENDENCE[record.choice("type", _VOLTAGE_DEPENDENCE)]


def _add_injection(record: Record, draft: Draft, regulators: dict[str, Record], has_sensors: bool) -> None:
    regulator = regulators.pop(record.id, None)
    row = _appliance(record, draft) | _voltage_dependence(record, draft, has_sensors)
    p_mw = _power_mega(record, "p_specified", draft)
    generates = record.kind.endswith("gen")
    if generates or regulator:
        row["converter_current_pu"] = 0  # power-grid-model's generators feed no fault
    if regulator:
        p_mw = [value if generates else 0.0 - value for value in p_mw]
        active = {"p_mw_abc": p_mw} if len(set(p_mw)) > 1 else {"p_mw": sum(p_mw)}
        record.asked.add("q_specified")
        draft.add("generators", **row, **_regulation(regulator, generates), **active)
        return
    q_mvar = _power_mega(record, "q_specified", draft)
    power = {"p_mw_abc": p_mw, "q_mvar_abc": q_mvar} if len(p_mw) == 3 else {"p_mw": p_mw[0], "q_mvar": q_mvar[0]}
    draft.add("generators" if generates else "loads", **row, **power)


def _regulation(regulator: Record, generates: bool) -> Row:
    """Return a voltage regulator's fields. A regulated load becomes a generator, so its limits turn round."""
    low, high = (q and q / 1e6 for q in (regulator.optional("q_min"), regulator.optional("q_max")))
    if not generates:
        low, high = high and -high, low and -low
    return {"vm_pu": regulator.positive("u_ref"), "q_min_mvar": low, "q_max_mvar": high}


def _add_shunt(shunt: Record, draft: Draft) -> None:
    row = _appliance(shunt, draft)
    kv_squared = draft.bus_kv[row["bus"]] ** 2
    g1, b1 = shunt.number("g1"), shunt.number("b1")
    draft.add(
        "shunts",
        **row,
        p_mw=g1 * kv_squared,
        q_mvar=0.0 - b1 * kv_squared,
        p0_mw=shunt.number("g0", g1) * kv_squared,
        q0_mvar=0.0 - shunt.number("b0", b1) * kv_squared,
    )
