"""Converts a pandapower network to our format, with the meaning that `runpp` gives it."""

from functools import partial

import orjson

from gridsolve.service.formats.draft import Draft, positive
from gridsolve.service.formats.measured_injections import add_measured_loads
from gridsolve.service.formats.pandapower import branches, controllers, dispatch, injections, measurements, transformers
from gridsolve.service.formats.pandapower.conversion import Conversion
from gridsolve.service.formats.pandapower.simbench import add_time_series
from gridsolve.service.formats.pandapower.tables import read_net
from gridsolve.service.formats.records import Record, always, convert_each, warn_of_unread_fields
from gridsolve.service.formats.upload import Upload

# Switches open the ends of lines and transformers, and so come before them.
_CONVERTERS = {
    "switch": branches.note_open_end,
    "ext_grid": injections.add_ext_grid,
    "gen": injections.add_gen,
    "motor": injections.add_motor,
    "sgen": injections.add_sgen,
    "asymmetric_sgen": injections.add_asymmetric,
    "svc": injections.add_svc,
    "load": injections.add_load,
    "asymmetric_load": injections.add_asymmetric,
    "storage": injections.add_storage,
    "shunt": injections.add_shunt,
    "impedance": branches.add_impedance,
    "line": branches.add_line,
    "ward": injections.add_ward,
    "xward": injections.add_xward,
    "trafo": transformers.add_trafo,
    "trafo3w": transformers.add_trafo3w,
    "dcline": branches.add_dcline,
}
# These refer to the elements, and no load flow needs them.
_SPARE_CONVERTERS = {
    "poly_cost": dispatch.add_poly_cost,
    "pwl_cost": dispatch.add_pwl_cost,
    "controller": controllers.add_controller,
    "measurement": measurements.add_measurement,
}
_SUPPORTING_TABLES = ("bus", "bus_geodata", "trafo_characteristic_table", "shunt_characteristic_table")
_CONNECTIONS = frozenset(("bus", "from_bus", "hv_bus", "bus_dc", "from_bus_dc"))
# Labels, the route of a line, and the order and bookkeeping of controllers.
_IDLE_FIELDS = ("std_type", "type", "geo", "order", "initial_run", "recycle")
_UNMODELLED_OPTIONS = ("tdpf", "enforce_p_lims", "neglect_open_switch_branches")
_JOB_OPTIONS = {"enforce_q_lims": "enforce_q_limits", "distributed_slack": "distributed_slack"}
_NO_UPPER_LIMIT_PU = 2  # pandapower fills max_vm_pu with this


def read(upload: Upload) -> Draft:
    if upload.archive:
        from gridsolve.service.formats.pandapower.workbook import read_members

        net = read_net(read_members(upload), upload.limits)
    else:
        net = read_net(upload.json, upload.limits)
    conversion = Conversion(net, upload.limits)
    draft = conversion.draft
    positions = {record.id: record for record in net["bus_geodata"]}
    convert_each(net["bus"], partial(_add_bus, positions=positions, conversion=conversion), draft, conversion.is_idle)
    draft.stop_at_errors()
    conversion.lost_buses = {bus.id for bus in net["bus"]} - draft.bus_kv.keys()
    for name, convert in _CONVERTERS.items():
        convert_each(net[name], partial(convert, conversion=conversion), draft, conversion.is_idle)
    convert_each(net["switch"], partial(branches.add_bus_switch, conversion=conversion), draft, conversion.is_idle)
    for name, convert in _SPARE_CONVERTERS.items():
        convert_each(net[name], partial(convert, conversion=conversion), draft, always)
    injections.warn_of_mixed_loads(draft)
    injections.check_unit_transformers(draft)
    _report_options(net.options, draft)
    idle_fields = (*_IDLE_FIELDS, "profile") if net.profiles else _IDLE_FIELDS
    for name, records in net.tables.items():
        if name == "bus" or name in _CONVERTERS or name in _SPARE_CONVERTERS:
            warn_of_unread_fields(records, draft, idle_fields)
        elif records and name not in _SUPPORTING_TABLES:
            _report_other_table(name, records, draft)
    draft.stop_at_errors()
    _report_unused_switches(conversion)
    draft.sift()
    add_time_series(conversion)
    # A file with measurements but no loads or generators is made for an estimate, in which any bus may inject.
    is_bare = bool(draft.rows("measurements")) and not (draft.rows("loads") or draft.rows("generators"))
    add_measured_loads(draft, at_every_bus=is_bare)
    return draft


def _report_unused_switches(conversion: Conversion) -> None:
    tables = {table for table, _, _ in conversion.open_ends}
    idle = {(table, record.id) for table in tables for record in conversion.net[table] if conversion.is_idle(record)}
    for (table, element, bus), switch in conversion.open_ends.items():
        if (table, element) not in idle:
            detail = f"{switch}: there is no {table} {element} with an end on bus {bus}."
            conversion.draft.refuse(detail, "unknown_reference")


def _add_bus(bus: Record, positions: dict[str, Record], conversion: Conversion) -> None:
    row = conversion.identity("buses", bus)
    vn_kv = bus.positive("vn_kv")
    vm_max_pu = positive(bus.optional("max_vm_pu"))
    position = positions.get(bus.id) or _position(bus, conversion.draft)
    conversion.draft.add(
        "buses",
        **row,
        vn_kv=vn_kv,
        vm_min_pu=positive(bus.optional("min_vm_pu")),
        vm_max_pu=None if vm_max_pu == _NO_UPPER_LIMIT_PU else vm_max_pu,
        zone=bus.text("zone"),
        x=position.optional("x"),
        y=position.optional("y"),
    )
    conversion.draft.bus_kv[bus.id] = vn_kv
    conversion.remember("buses", bus)


def _position(bus: Record, draft: Draft) -> Record:
    """Read a bus's coordinates from a GeoJSON point, which may be inside a string."""
    point = bus.raw("geo")
    values = {}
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
    for theirs, ours in _JOB_OPTIONS.items():
        if options.flag(theirs, False):
            draft.warn(f"user_pf_options sets {theirs}; here that is a job's option, {ours}.", "model_differs")
    if options.raw("calculate_voltage_angles") is False:
        draft.warn("user_pf_options turns phase shifts off; here they always count.", "model_differs")
    warn_of_unread_fields([options], draft)


def _report_other_table(name: str, records: list[Record], draft: Draft) -> None:
    """Refuse a table of unknown elements, and warn of any other. Whatever is in service on a bus is an element."""
    elements = [record for record in records if "in_service" in record.values and _CONNECTIONS & record.values.keys()]
    if active := [record for record in elements if record.flag("in_service", True)]:
        ids = ", ".join(record.id for record in active[:5])
        if len(active) > 5:
            ids += ", ..."
        draft.refuse(f"{name} {ids} would change the answer, and that kind of element is not modelled.")
    else:
        draft.warn(f"The table {name[:60]!r} is ignored: no calculation here uses it.")
