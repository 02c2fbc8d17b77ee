"""Generators, the slacks among them, and the FACTS devices that are only a shunt."""

import math

from gridsolve.service.formats.psse.case import CaseRecord
from gridsolve.service.formats.psse.case_draft import BusType, CaseDraft

_NO_LIMIT = 9999
# Values of WMOD
_LIMITS_BY_POWER_FACTOR, _FIXED_POWER_FACTOR, _FIXED_Q = 2, 3, 4


def mvar_per_mw(record: CaseRecord, field: str) -> float:
    """tan φ, with the sign of the power factor."""
    if not 0 < abs(factor := record.number(field, 1)) <= 1:
        raise record.fault(f"{field} is {factor:g}, and must be a power factor")
    return math.sqrt(1 - factor**2) / factor


def add_generator(record: CaseRecord, draft: CaseDraft) -> None:
    bus = draft.bus(record, "I")
    id = draft.new_id("generators", f"{bus}:{record.label('ID')}", record)
    kind, label = draft.bus_types[bus], f"generator {id}"
    q_min_mvar, q_max_mvar = _reactive_limits(record)
    if kind == BusType.LOAD and record.is_on():
        draft.remark(label, "Generators on a bus of type 1 are out of service, as in PSS/E")
    in_service = record.is_on() and kind != BusType.LOAD
    vm_pu = record.positive("VS", 1) if in_service and draft.is_live(bus) else record.above_zero("VS") or 1
    held = bus if kind == BusType.SWING else draft.held_bus(record, "IREG", bus)
    draft.add(
        "generators",
        id=id,
        bus=bus,
        in_service=in_service,
        p_mw=record.number("PG", 0),
        vm_pu=vm_pu if q_min_mvar != q_max_mvar or kind == BusType.SWING else None,
        q_mvar=q_max_mvar if q_min_mvar == q_max_mvar else None,
        regulated_bus=held if held != bus and q_min_mvar != q_max_mvar else None,
        **draft.ordered_limits(label, q_min_mvar=q_min_mvar, q_max_mvar=q_max_mvar),
        **draft.ordered_limits(
            label, p_min_mw=record.number("PB", -_NO_LIMIT), p_max_mw=record.number("PT", _NO_LIMIT)
        ),
        sn_mva=record.above_zero("MBASE") or draft.base_mva,
    )
    if record.number("RT", 0) or record.number("XT", 0):
        draft.remark(label, "The step-up transformer in a generator's RT and XT is left out")
    if record.number("RMPCT", 100) != 100:
        draft.remark(label, "RMPCT is not used, so machines that hold one bus share by their reactive ranges")


def _reactive_limits(record: CaseRecord) -> tuple[float, float]:
    mode = record.code("WMOD", range(5), 0)
    if mode == _FIXED_Q:
        return record.number("QG", 0), record.number("QG", 0)
    if mode in (_LIMITS_BY_POWER_FACTOR, _FIXED_POWER_FACTOR):
        q_mvar = record.number("PG", 0) * mvar_per_mw(record, "WPF")
        return (q_mvar, q_mvar) if mode == _FIXED_POWER_FACTOR else (-abs(q_mvar), abs(q_mvar))
    return record.number("QB", -_NO_LIMIT), record.number("QT", _NO_LIMIT)


def choose_slacks(draft: CaseDraft) -> None:
    """The first machine in service on each swing bus. Until now each one there has both a voltage and its fixed Q."""
    lacking = dict.fromkeys((bus for bus, kind in draft.bus_types.items() if kind == BusType.SWING), True)
    for row in draft.rows("generators"):
        is_machine = "sn_mva" in row  # and no FACTS device
        if is_machine and row.get("in_service", True) and lacking.pop(row["bus"], False):
            row["slack"] = True
            row.pop("q_mvar", None)
        elif "q_mvar" in row:
            row.pop("vm_pu", None)
    for bus in lacking:
        draft.remark(f"bus {bus}", "A swing bus without a machine in service is a PQ bus", "slack_moved")


def add_facts_device(record: CaseRecord, draft: CaseDraft) -> None:
    bus, name, is_on = draft.bus(record, "I"), record.label("NAME"), record.is_on("MODE")
    if record.number("J", 0):
        if is_on and draft.is_live(bus, draft.bus(record, "J")):
            raise record.fault(f"{name!r} is in service, and its series part is not modelled", "not_modelled")
        draft.remark(record.id, "FACTS devices with a series part are out of service, and left out")
        return
    held = bus if draft.bus_types[bus] == BusType.SWING else draft.held_bus(record, "FCREG", bus)
    limit_mvar = abs(record.number("SHMX", _NO_LIMIT))
    draft.add(
        "generators",
        id=draft.new_id("generators", name, record),
        bus=bus,
        in_service=is_on,
        p_mw=0,
        p_max_mw=0,
        vm_pu=record.positive("VSET", 1),
        regulated_bus=held if held != bus else None,
        q_min_mvar=-limit_mvar,
        q_max_mvar=limit_mvar,
    )
