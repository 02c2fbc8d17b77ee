"""The records of a PSS/E case as a network in our format."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial

from gridsolve.service.formats.draft import Draft
from gridsolve.service.formats.exchange.connections import connections
from gridsolve.service.formats.exchange.set_points import settle_set_points
from gridsolve.service.formats.limits import Limits
from gridsolve.service.formats.psse.case import Case, CaseRecord
from gridsolve.service.formats.psse.case_draft import BusType, CaseDraft
from gridsolve.service.formats.psse.corrections import Corrections
from gridsolve.service.formats.psse.dc_lines import add_two_terminal_line, add_vsc_line
from gridsolve.service.formats.psse.generators import add_facts_device, add_generator, choose_slacks
from gridsolve.service.formats.psse.shunts import add_fixed_shunt, add_switched_shunt
from gridsolve.service.formats.psse.transformers import add_transformer
from gridsolve.service.formats.records import convert_each
from gridsolve.solver import InvalidInput

_TERMINAL_SHUNTS = {"g_from_pu": "GI", "b_from_pu": "BI", "g_to_pu": "GJ", "b_to_pu": "BJ"}


def convert_case(case: Case, limits: Limits) -> Draft:
    draft = CaseDraft(case.header, limits)
    for warning in case.warnings:
        draft.warn(warning, "assumed")
    convert_each(case["bus"], partial(_add_bus, draft=draft), draft)
    draft.stop_at_errors()
    corrections = Corrections()
    convert_each(case["impedance correction"], corrections.add_point, draft)
    converters: dict[str, Callable[..., None]] = {
        "load": _add_load,
        "fixed shunt": add_fixed_shunt,
        "generator": add_generator,
        "branch": _add_branch,
        "switching device": _add_branch,
        "transformer": partial(add_transformer, corrections=corrections),
        "area": _note_area,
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
    _place_buses(case, draft)
    choose_slacks(draft)
    settle_set_points(draft, connections(draft).node_of)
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
        area=str(record.whole("AREA", 1)),
        zone=str(record.whole("ZONE", 1)),
    )
    draft.buses[bus] = draft.rows("buses")[-1]
    if any(shunt := (record.number("GL", 0), record.number("BL", 0))):
        draft.add("shunts", id=bus, bus=bus, p_mw=shunt[0], q_mvar=0.0 - shunt[1])


def _add_load(record: CaseRecord, draft: CaseDraft) -> None:
    def power(active: str, reactive: str) -> complex:
        return complex(record.number(active, 0), record.number(reactive, 0))

    bus = draft.bus(record, "I")
    id = draft.new_id("loads", f"{bus}:{record.label('ID')}", record)
    constant = power("PL", "QL") - (power("DGENP", "DGENQ") if record.number("DGENF", 0) else 0)
    draft.add("loads", id=id, bus=bus, in_service=record.is_on(), p_mw=constant.real, q_mvar=constant.imag)
    # YQ is a susceptance, and so negative for an inductive load.
    for kind, part in (("i", power("IP", "IQ")), ("z", power("YP", "YQ").conjugate())):
        if part:
            fields = {"p_mw": part.real, "q_mvar": part.imag, f"const_{kind}_percent": 100}
            draft.add("loads", id=f"{id}:{kind}", bus=bus, in_service=record.is_on(), **fields)


def _add_branch(record: CaseRecord, draft: CaseDraft) -> None:
    from_bus, to_bus = draft.bus(record, "I"), draft.bus(record, "J")
    draft.add_between(
        "branches",
        {"from": from_bus, "to": to_bus},
        id=draft.new_id("branches", f"{from_bus}-{to_bus}:{record.label('CKT')}", record),
        name=record.text("NAME"),
        in_service=record.is_on(),
        r_pu=record.number("R", 0),
        x_pu=record.number("X", 1e-4 if record.kind == "switching device" else None),
        b_pu=record.number("B", 0),
        max_mva=record.above_zero("RATE"),
        **{ours: value for ours, theirs in _TERMINAL_SHUNTS.items() if (value := record.number(theirs, 0))},
    )


def _note_area(record: CaseRecord, draft: CaseDraft) -> None:
    if record.number("ISW", 0) or record.number("PDES", 0):
        draft.remark(f"area {record.text('I')}", "Area interchange is not held")


def _refuse_if_on(record: CaseRecord, draft: CaseDraft, status: str = "STAT", default: int = 1) -> None:
    if record.number(status, default):
        name = record.text("NAME") or f"{record.text('I')}:{record.label('ID')}"
        raise record.fault(f"{name!r} is in service, and its kind is not modelled", "not_modelled")
    draft.remark(
        f"{record.kind} in {record.id}", "Elements of a kind that is not modelled are out of service, and left out"
    )


def _refuse_induction_machine(record: CaseRecord, draft: CaseDraft) -> None:
    if draft.is_live(draft.bus(record, "I")):
        _refuse_if_on(record, draft)


def _place_buses(case: Case, draft: CaseDraft) -> None:
    """Of a substation only the position is used, and a faulty one stops nothing."""
    positions = {}
    with suppress(InvalidInput):
        for station in case["substation"]:
            draft.remark(station.id, "The switches within substations are not read, so each bus is taken to be whole")
            if any(position := (station.number("LONG", 0), station.number("LATI", 0))):
                positions[station.whole("IS")] = dict(zip("xy", position, strict=True))
        for node in case["substation node"]:
            draft.buses[draft.bus(node, "I")].update(positions.get(node.whole("IS"), {}))
