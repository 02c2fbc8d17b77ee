"""Generators, and the FACTS devices that are only a shunt."""

import math
from collections import defaultdict

from gridsolve.service.formats.draft import Row
from gridsolve.service.formats.psse.case import CaseRecord
from gridsolve.service.formats.psse.case_draft import BusType, CaseDraft

_NO_LIMIT = 9999
_USUAL_RMPCT = 100
# Values of WMOD
_LIMITS_BY_POWER_FACTOR = 2
_FIXED_POWER_FACTOR = 3
_FIXED_Q = 4


def mvar_per_mw(record: CaseRecord, field: str) -> float:
    """Return tan φ of the power factor in a field, with that factor's sign."""
    factor = record.number(field, 1)
    if not 0 < abs(factor) <= 1:
        raise record.error(f"{field} is {factor:g}, and must be a power factor")
    return math.sqrt(1 - factor**2) / factor


def add_generator(record: CaseRecord, draft: CaseDraft, droops_in_use: set[str]) -> None:
    """Add a machine. `droops_in_use` names the voltage droop controls that are in service."""
    bus = draft.bus(record, "I")
    id = draft.new_id("generators", f"{bus}:{record.label('ID')}", record)
    bus_type = draft.bus_types[bus]
    label = f"generator {id}"
    if bus_type == BusType.LOAD and record.is_on():
        draft.remark(label, "Generators on a bus of type 1 are out of service, as in PSS/E")
    in_service = record.is_on() and bus_type != BusType.LOAD
    is_running = in_service and draft.is_live(bus)
    if is_running and record.text("DROOPNAME") in droops_in_use:
        raise record.error("it is under a voltage droop control, which is not modelled", "not_modelled")
    q_min_mvar, q_max_mvar = _reactive_limits(record)
    has_fixed_q = q_min_mvar == q_max_mvar
    vm_pu = record.positive("VS", 1) if is_running else record.above_zero("VS") or 1
    regulated = bus if bus_type == BusType.SWING else draft.regulated_bus(record, "IREG", bus)
    draft.add(
        "generators",
        id=id,
        name=record.text("NAME"),
        bus=bus,
        in_service=in_service,
        p_mw=record.number("PG", 0),
        vm_pu=vm_pu if not has_fixed_q or bus_type == BusType.SWING else None,
        q_mvar=q_max_mvar if has_fixed_q else None,
        regulated_bus=regulated if regulated != bus and not has_fixed_q else None,
        **draft.ordered_limits(label, q_min_mvar=q_min_mvar, q_max_mvar=q_max_mvar),
        **draft.ordered_limits(
            label, p_min_mw=record.number("PB", -_NO_LIMIT), p_max_mw=record.number("PT", _NO_LIMIT)
        ),
        sn_mva=record.above_zero("MBASE") or draft.base_mva,
    )
    if record.number("RT", 0) or record.number("XT", 0):
        draft.remark(label, "The step-up transformer in a generator's RT and XT is left out")
    draft.rmpct[id] = record.above_zero("RMPCT") or _USUAL_RMPCT


def _reactive_limits(record: CaseRecord) -> tuple[float, float]:
    """Return the lower and upper limit in Mvar. They are equal for a machine with a fixed Q."""
    mode = record.code("WMOD", range(5), 0)
    if mode == _FIXED_Q:
        return record.number("QG", 0), record.number("QG", 0)
    if mode in (_LIMITS_BY_POWER_FACTOR, _FIXED_POWER_FACTOR):
        q_mvar = record.number("PG", 0) * mvar_per_mw(record, "WPF")
        return (q_mvar, q_mvar) if mode == _FIXED_POWER_FACTOR else (-abs(q_mvar), abs(q_mvar))
    return record.number("QB", -_NO_LIMIT), record.number("QT", _NO_LIMIT)


def add_facts_device(record: CaseRecord, draft: CaseDraft) -> None:
    """Add a STATCOM as a generator. A device with a series part is refused if it is in service."""
    bus = draft.bus(record, "I")
    name = record.label("NAME")
    is_on = record.is_on("MODE")
    if record.number("J", 0):
        if is_on and draft.is_live(bus, draft.bus(record, "J")):
            raise record.error(f"{name!r} is in service, and its series part is not modelled", "not_modelled")
        draft.remark(record.id, "FACTS devices with a series part are out of service, and left out")
        return
    regulated = bus if draft.bus_types[bus] == BusType.SWING else draft.regulated_bus(record, "FCREG", bus)
    limit_mvar = abs(record.number("SHMX", _NO_LIMIT))
    id = draft.new_id("generators", name, record)
    draft.rmpct[id] = record.above_zero("RMPCT") or _USUAL_RMPCT
    draft.add(
        "generators",
        id=id,
        bus=bus,
        in_service=is_on,
        p_mw=0,
        p_max_mw=0,
        vm_pu=record.positive("VSET", 1),
        regulated_bus=regulated if regulated != bus else None,
        q_min_mvar=-limit_mvar,
        q_max_mvar=limit_mvar,
        statcom=True,
    )


def set_reactive_shares(draft: CaseDraft, node_of: dict[str, int]) -> None:
    """Give a `q_share` to the machines of plants that hold one voltage together.

    A plant is the machines of one bus. Plants share by their RMPCT, and a plant's machines by their reactive ranges.
    """
    plants: defaultdict[int, defaultdict[tuple[str, bool], list[Row]]] = defaultdict(lambda: defaultdict(list))
    for row in draft.rows("generators"):
        if "vm_pu" in row:
            regulated = node_of[row.get("regulated_bus") or row["bus"]]
            plants[regulated][row["bus"], "statcom" in row].append(row)
    for together in plants.values():
        if len(together) > 1:
            for machines in together.values():
                running = [row for row in machines if row.get("in_service", True)] or machines
                share_per_mvar = draft.rmpct[running[0]["id"]] / sum(map(_range_mvar, running))
                for row in machines:
                    row["q_share"] = share_per_mvar * _range_mvar(row)


def _range_mvar(row: Row) -> float:
    """A machine without a range counts a little, as a share must be above 0."""
    return min(max(row.get("q_max_mvar", _NO_LIMIT) - row.get("q_min_mvar", -_NO_LIMIT), 1e-6), 1e9)
