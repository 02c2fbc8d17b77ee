"""A pandapower network in our format, read as `runpp` reads it."""

from functools import partial

import orjson

from service.formats.draft import Draft, positive
from service.formats.pandapower import branches, injections, transformers
from service.formats.pandapower.conversion import Conversion
from service.formats.pandapower.tables import read_net
from service.formats.records import Record, convert_each, warn_of_unread_fields
from service.formats.upload import Upload

# Switches open the ends of lines and transformers, and so come before them.
_CONVERTERS = {
    "switch": branches.note_open_end,
    "ext_grid": injections.add_ext_grid,
    "gen": injections.add_gen,
    "motor": injections.add_motor,
    "sgen": injections.add_sgen,
    "asymmetric_sgen": injections.add_asymmetric,
    "load": injections.add_load,
    "asymmetric_load": injections.add_asymmetric,
    "storage": injections.add_load,
    "shunt": injections.add_shunt,
    "impedance": branches.add_impedance,
    "line": branches.add_line,
    "ward": injections.add_ward,
    "xward": injections.add_xward,
    "trafo": transformers.add_trafo,
    "trafo3w": transformers.add_trafo3w,
}
_SUPPORTING_TABLES = ("bus", "bus_geodata", "trafo_characteristic_table", "shunt_characteristic_table")
_CONNECTIONS = frozenset(("bus", "from_bus", "hv_bus", "bus_dc", "from_bus_dc"))
# Labels, and the data of an optimal power flow.
_IDLE_FIELDS = ("std_type", "type", "controllable", "slack_weight", "min_p_mw", "max_p_mw", "max_loading_percent")
_UNMODELLED_OPTIONS = ("distributed_slack", "tdpf", "enforce_p_lims", "neglect_open_switch_branches")


def read(upload: Upload) -> Draft:
    conversion = Conversion(read_net(upload.json))
    net, draft = conversion.net, conversion.draft
    positions = {record.id: record for record in net["bus_geodata"]}
    convert_each(net["bus"], partial(_add_bus, positions=positions, conversion=conversion), draft)
    draft.stop_at_faults()
    for name, convert in _CONVERTERS.items():
        convert_each(net[name], partial(convert, conversion=conversion), draft)
    convert_each(net["switch"], partial(branches.add_bus_switch, conversion=conversion), draft)
    injections.warn_of_mixed_loads(draft)
    _report_options(net.options, draft)
    for name, records in net.tables.items():
        if name == "bus" or name in _CONVERTERS:
            warn_of_unread_fields(records, draft, _IDLE_FIELDS)
        elif records and name not in _SUPPORTING_TABLES:
            _report_other_table(name, records, draft)
    draft.stop_at_faults()
    for (table, element, bus), switch in conversion.open_ends.items():
        draft.refuse(f"{switch}: there is no {table} {element} with an end on bus {bus}.", "unknown_reference")
    return draft


def _add_bus(bus: Record, positions: dict[str, Record], conversion: Conversion) -> None:
    row = conversion.identity("buses", bus)
    conversion.draft.bus_kv[bus.id] = bus.positive("vn_kv")
    position = positions.get(bus.id) or _position(bus, conversion.draft)
    conversion.draft.add(
        "buses",
        **row,
        vn_kv=conversion.draft.bus_kv[bus.id],
        vm_min_pu=positive(bus.optional("min_vm_pu")),
        vm_max_pu=positive(bus.optional("max_vm_pu")),
        zone=bus.text("zone"),
        x=position.optional("x"),
        y=position.optional("y"),
    )


def _position(bus: Record, draft: Draft) -> Record:
    """From a GeoJSON point, which may be inside a string."""
    point, values = bus.raw("geo"), {}
    try:
        point = orjson.loads(point) if isinstance(point, str) and point else point
        if point:
            values = {axis: float(value) for axis, value in zip("xy", point["coordinates"], strict=False)}
    except (ValueError, TypeError, KeyError, OverflowError):
        draft.warn(f"{bus}: geo is not a point, and is ignored.", "ignored_position")
    return Record(bus.kind, bus.id, values, set())


def _report_options(options: Record, draft: Draft) -> None:
    for option in _UNMODELLED_OPTIONS:
        if options.flag(option, False):
            draft.refuse(f"user_pf_options sets {option}, which would change the answer and is not modelled.")
    if options.flag("enforce_q_lims", False):
        draft.warn(
            "user_pf_options sets enforce_q_lims; here that is a job's option, enforce_q_limits.", "model_differs"
        )
    if options.raw("calculate_voltage_angles") is False:
        draft.warn("user_pf_options turns phase shifts off; here they always count.", "model_differs")
    warn_of_unread_fields([options], draft)


def _report_other_table(name: str, records: list[Record], draft: Draft) -> None:
    """Whatever is in service on a bus is an element, even of a kind that a later version adds."""
    elements = [record for record in records if "in_service" in record.values and _CONNECTIONS & record.values.keys()]
    if active := [record for record in elements if record.flag("in_service", True)]:
        ids = ", ".join(record.id for record in active[:5]) + ", ..." * (len(active) > 5)
        draft.refuse(f"{name} {ids} would change the answer, and that kind of element is not modelled.")
    elif name == "controller":
        draft.warn("controller is ignored: controllers do not run, as by default in runpp.")
    else:
        draft.warn(f"The table {name[:60]!r} is ignored: nothing in it takes part in a load flow.")
