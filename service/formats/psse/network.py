"""The records of a PSS/E case as a network in our format."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial

from gridsolve.service.formats.draft import Draft
from gridsolve.service.formats.exchange.connections import connections
from gridsolve.service.formats.exchange.set_points import settle_set_points
from gridsolve.service.formats.limits import Limits
from gridsolve.service.formats.psse.case import CaseRecord, PsseCase
from gridsolve.service.formats.psse.case_draft import BusType, CaseDraft
from gridsolve.service.formats.psse.corrections import Corrections
from gridsolve.service.formats.psse.dc_lines import add_two_terminal_line, add_vsc_line
from gridsolve.service.formats.psse.generators import add_facts_device, add_generator, set_reactive_shares
from gridsolve.service.formats.psse.layouts import rating_count
from gridsolve.service.formats.psse.ratings import rating_fields
from gridsolve.service.formats.psse.shunts import add_fixed_shunt, add_switched_shunt
from gridsolve.service.formats.psse.slacks import choose_slacks
from gridsolve.service.formats.psse.transformers import add_transformer
from gridsolve.service.formats.records import convert_each
from gridsolve.solver import InvalidInput

_SWITCHING_DEVICE_X_PU = 1e-4  # PSS/E's default
_TERMINAL_SHUNTS = {"g_from_pu": "GI", "b_from_pu": "BI", "g_to_pu": "GJ", "b_to_pu": "BJ"}


def convert_case(case: PsseCase, limits: Limits) -> Draft:
    """Convert the buses, then every other section. The errors of all records are raised together."""
    draft = CaseDraft(case, limits)
    for warning in case.warnings:
        draft.warn(warning, "assumed")
    convert_each(case["bus"], partial(_add_bus, draft=draft), draft)
    draft.stop_at_errors()
    corrections = Corrections()
    convert_each(case["impedance correction"], corrections.add_point, draft)
    droops_in_use = {droop.label("NAME") for droop in case["voltage droop"] if droop.is_on("STATUS")}
    rating_sets = {ratings.label("RSETNAM"): ratings for ratings in case["rating set"]}
    converters: dict[str, Callable[..., None]] = {
        "load": _add_load,
        "fixed shunt": add_fixed_shunt,
        "generator": partial(add_generator, droops_in_use=droops_in_use),
        "branch": _add_branch,
        "switching device": partial(_add_switching_device, rating_sets=rating_sets),
        "transformer": partial(add_transformer, corrections=corrections),
        "area": _add_area,
        "two-terminal DC": add_two_terminal_line,
        "VSC DC": add_vsc_line,
        "multi-terminal DC": partial(_refuse_if_on, status="MDC", default=0),
        "FACTS": add_facts_device,
        "switched shunt": add_switched_shunt,
        "GNE": _refuse_if_on,
        "induction machine": _refuse_induction_machine,
    }
    for section, convert in converters.items():
        convert_each(case[section], partial(convert, draft=draft), draft)
    draft.stop_at_errors()
    for number, schedule in draft.schedules.items():
        draft.add("areas", id=number, **schedule)
    _place_buses(case, draft)
    grid = connections(draft)
    choose_slacks(draft, grid)
    settle_set_points(draft, grid.node_of)
    set_reactive_shares(draft, grid.node_of)
    return draft


def _add_bus(record: CaseRecord, draft: CaseDraft) -> None:
    bus = draft.new_id("buses", str(abs(record.whole("I"))), record)
    draft.bus_types[bus] = record.code("IDE", range(1, 5), BusType.LOAD)
    if vn_kv := record.above_zero("BASKV"):
        draft.bus_kv[bus] = vn_kv
    vm_pu = record.number("VM", 1)
    draft.add(
        "buses",
        id=bus,
        name=record.text("NAME"),
        in_service=draft.is_live(bus),
        vn_kv=vn_kv,
        vm_pu=vm_pu if vm_pu > 0 else None,
        va_deg=record.number("VA", 0),
        **draft.ordered_limits(record.id, vm_min_pu=record.above_zero("NVLO"), vm_max_pu=record.above_zero("NVHI")),
        **draft.ordered_limits(
            record.id, emergency_vm_min_pu=record.above_zero("EVLO"), emergency_vm_max_pu=record.above_zero("EVHI")
        ),
        area=str(record.whole("AREA", 1)),
        zone=str(record.whole("ZONE", 1)),
    )
    draft.buses[bus] = draft.rows("buses")[-1]
    # Version 30 has a bus's shunt in the bus's own record.
    shunt_mva = complex(record.number("GL", 0), record.number("BL", 0))
    if shunt_mva:
        draft.add("shunts", id=bus, bus=bus, p_mw=shunt_mva.real, q_mvar=0.0 - shunt_mva.imag)


def _add_load(record: CaseRecord, draft: CaseDraft) -> None:
    """Add a row for the constant power, and one each for a part of constant current or impedance."""

    def power(active: str, reactive: str) -> complex:
        return complex(record.number(active, 0), record.number(reactive, 0))

    bus = draft.bus(record, "I")
    id = draft.new_id("loads", f"{bus}:{record.label('ID')}", record)
    constant = power("PL", "QL")
    if record.number("DGENF", 0):
        constant -= power("DGENP", "DGENQ")
    # YQ is a susceptance, and so negative for an inductive load.
    parts = {"i": power("IP", "IQ"), "z": power("YP", "YQ").conjugate()}
    shared = {"name": record.text("NAME"), "bus": bus, "in_service": record.is_on()}
    if any(parts.values()):
        shared["equipment"] = id
    draft.add("loads", id=id, **shared, p_mw=constant.real, q_mvar=constant.imag)
    for kind, part in parts.items():
        if part:
            fields = {"p_mw": part.real, "q_mvar": part.imag, f"const_{kind}_percent": 100}
            draft.add("loads", id=f"{id}:{kind}", **shared, **fields)


def _add_branch(record: CaseRecord, draft: CaseDraft) -> None:
    buses = {"from": draft.bus(record, "I"), "to": draft.bus(record, "J")}
    if record.number("BP", 0) and record.is_on() and draft.is_live(*buses.values()):
        raise record.error("BP says that it is bypassed, which is not modelled", "not_modelled")
    draft.add_between(
        "branches",
        buses,
        id=draft.new_id("branches", f"{buses['from']}-{buses['to']}:{record.label('CKT')}", record),
        name=record.text("NAME"),
        in_service=record.is_on(),
        r_pu=record.number("R", 0),
        x_pu=record.number("X", _SWITCHING_DEVICE_X_PU if record.kind == "switching device" else None),
        b_pu=record.number("B", 0),
        **rating_fields(record, "", buses, draft),
        **{ours: value for ours, theirs in _TERMINAL_SHUNTS.items() if (value := record.number(theirs, 0))},
    )


def _add_switching_device(record: CaseRecord, draft: CaseDraft, rating_sets: dict[str, CaseRecord]) -> None:
    """Add it as a branch. From version 36 it names a set of ratings instead of listing them."""
    name = record.text("RSETNAM")
    if name in rating_sets:
        fields = (f"RATE{number}" for number in range(1, rating_count(draft.version) + 1))
        ratings = {field: rating_sets[name].raw(field) for field in fields}
        record = CaseRecord(record.kind, record.id, ratings | dict(record.values))
    elif name:
        draft.remark(record.id, "RSETNAM names a rating set that the file lacks, so the device has no rating")
    _add_branch(record, draft)


def _add_area(record: CaseRecord, draft: CaseDraft) -> None:
    """Add an area that has a scheduled interchange. A later record of the same area replaces an earlier one."""
    if record.number("ISW", 0) or record.number("PDES", 0):
        number = str(record.whole("I", 0))
        draft.schedules[number] = {
            "name": record.text("NAME") or None,
            "p_scheduled_export_mw": record.number("PDES", 0),
        }
        draft.remark(f"area {record.text('I')}", "Area interchange is not held")


def _refuse_if_on(record: CaseRecord, draft: CaseDraft, status: str = "STAT", default: int = 1) -> None:
    """Refuse an element of a kind that is not modelled, unless its field `status` says that it is off."""
    if record.number(status, default):
        name = record.text("NAME") or f"{record.text('I')}:{record.label('ID')}"
        raise record.error(f"{name!r} is in service, and its kind is not modelled", "not_modelled")
    draft.remark(
        f"{record.kind} in {record.id}", "Elements of a kind that is not modelled are out of service, and left out"
    )


def _refuse_induction_machine(record: CaseRecord, draft: CaseDraft) -> None:
    if draft.is_live(draft.bus(record, "I")):
        _refuse_if_on(record, draft)


def _place_buses(case: PsseCase, draft: CaseDraft) -> None:
    """Give buses the position of their substation. Nothing else of it is used, and a bad position stops nothing."""
    positions = {}
    with suppress(InvalidInput):
        for station in case["substation"]:
            draft.remark(station.id, "The switches within substations are not read, so each bus is taken to be whole")
            position = {"x": station.number("LONG", 0), "y": station.number("LATI", 0)}
            if any(position.values()):
                positions[station.whole("IS")] = position
        for node in case["substation node"]:
            draft.buses[draft.bus(node, "I")].update(positions.get(node.whole("IS"), {}))
