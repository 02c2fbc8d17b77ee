"""A MATPOWER case as a network in our format, read as `runpf` reads it."""

import math
from typing import Any

import numpy as np

from gridsolve.service.formats.draft import Draft, Row, positive
from gridsolve.service.formats.errors import invalid
from gridsolve.service.formats.limits import Limits
from gridsolve.service.formats.matpower import dispatch
from gridsolve.service.formats.matpower.columns import BRANCH, BUS, GEN, LATER_BRANCH, LATER_GEN, NONE, PQ, PV, REF
from gridsolve.service.formats.matpower.dc_lines import add_dc_lines
from gridsolve.service.formats.matpower.interfaces import INTERFACE_FIELDS, add_interfaces
from gridsolve.service.formats.matpower.matrices import Record, bus_id, finite, flaw, matrix_of, records_of, texts_of

NETWORK_FIELDS = ("baseMVA", "bus", "gen", "branch")

_READ_FIELDS = (*NETWORK_FIELDS, "name", "bus_name", "branch_g", "gencost", "dcline", *INTERFACE_FIELDS)
# Labels, the traces of an earlier run, and the cost of links, which are not dispatched.
_IDLE_FIELDS = ("version", "dclinecost", "areas", "gentype", "genfuel", "success", "et", "iterations")
# MATPOWER 8's three-phase tables, and what pandapower's export adds.
_UNMODELLED_FIELDS = (
    *("bus3p", "gen3p", "load3p", "shunt3p", "line3p", "xfmr3p", "buslink", "svc", "tcsc", "ssc", "vsc"),
    *(f"branch_{part}_asym" for part in "rxgb"),
)
# A row's buses, its status, and the other columns that a flow needs.
_NEEDED = {
    "gen": (("GEN_BUS",), "GEN_STATUS", ("PG", "QG", "VG")),
    "branch": (("F_BUS", "T_BUS"), "BR_STATUS", ("BR_R", "BR_X", "BR_B", "TAP", "SHIFT")),
}
_POWERS = ("PD", "QD", "GS", "BS")
_NEEDED_OF_BUS: dict[float, tuple[str, ...]] = {PQ: _POWERS, PV: _POWERS, REF: (*_POWERS, "VA"), NONE: ()}


def convert_case(case: dict[str, Any], limits: Limits) -> Draft:
    """Convert a case, which maps MATPOWER's field names to matrices or to lists of text."""
    limits.check_rows(_row_count(case))
    buses, generators, branches = _records(case)
    base_mva = matrix_of(case, "baseMVA")
    if base_mva.size != 1 or not 0 < base_mva.item() < math.inf:
        raise invalid("invalid_matpower", "The case's baseMVA must be one positive number.")
    draft = Draft(limits, name=texts_of(case, "name", 1)[0], base_mva=float(base_mva.item()))
    _report_other_fields(case, draft)
    dispatch.warn_of_other_limits(generators, draft)
    for row, (bus, name) in enumerate(zip(buses, texts_of(case, "bus_name", len(buses)), strict=True), 1):
        _add_bus(row, bus, name, draft)
    bus_types = {bus["BUS_I"]: bus["BUS_TYPE"] for bus in buses}
    costs = dispatch.read_costs(case, len(generators), draft)
    _add_generators(_usable(generators, "gen", bus_types, draft), costs, bus_types, draft)
    conductances_pu = _conductances_pu(case, len(branches))
    for row, branch in _usable(branches, "branch", bus_types, draft).items():
        _add_branch(row, branch, conductances_pu[row - 1], draft)
    add_dc_lines(case, draft)
    draft.sift()
    add_interfaces(case, draft)
    return draft


def _row_count(case: dict[str, Any]) -> int:
    """Count the rows of the network that a case becomes, where a bus's load and shunt are rows too."""
    powers = (matrix_of(case, "bus")[:, BUS.index(name) :][:, :2] for name in ("PD", "GS"))
    rows = sum(len(matrix_of(case, field)) for field in ("bus", "gen", "branch"))
    return rows + sum(int(np.count_nonzero(power.any(axis=1))) for power in powers)


def _records(case: dict[str, Any]) -> tuple[list[Record], list[Record], list[Record]]:
    """Return the buses, generators and branches. In version 1, results stand where later columns would."""
    generators = records_of(case, "gen", GEN, LATER_GEN)
    branches = records_of(case, "branch", BRANCH, LATER_BRANCH)
    is_stated = "version" in case and case["version"] != ["1"]
    if not (is_stated or matrix_of(case, "branch").shape[1] == 13 or matrix_of(case, "gen").shape[1] >= 21):
        generators = [row | dict.fromkeys(LATER_GEN, 0.0) for row in generators]
        branches = [row | dict.fromkeys(LATER_BRANCH, 0.0) for row in branches]
    return records_of(case, "bus", BUS, []), generators, branches


def _usable(records: list[Record], field: str, bus_types: dict[float, float], draft: Draft) -> dict[int, Record]:
    """Return the rows by number. One that lacks a value is refused if it takes part in a flow, and else left out."""
    buses, status, numbers = _NEEDED[field]
    usable = {}
    for row, record in enumerate(records, 1):
        if not (problem := flaw(record, buses, (status, *numbers))):
            usable[row] = record
        elif record[status] <= 0 or any(bus_types.get(record[bus]) == NONE for bus in buses):
            draft.warn(f"Row {row} of {field!r} is out of service, and ignored: {problem}.")
        else:
            raise invalid("invalid_matpower", f"Row {row} of {field!r}: {problem}.")
    return usable


def _report_other_fields(case: dict[str, Any], draft: Draft) -> None:
    for field, value in case.items():
        if field in _READ_FIELDS or field in _IDLE_FIELDS or (isinstance(value, np.ndarray) and not value.size):
            continue
        if field in _UNMODELLED_FIELDS:
            draft.refuse(f"The case's {field!r} would change the answer, and is not modelled.")
        else:
            draft.warn(f"The case's field {field[:60]!r} is ignored; MATPOWER's load flow does not use it.")


def _add_bus(row: int, bus: Record, name: str | None, draft: Draft) -> None:
    if bus["BUS_TYPE"] not in (PQ, PV, REF, NONE):
        raise invalid("invalid_matpower", f"Row {row} of 'bus': BUS_TYPE is {bus['BUS_TYPE']}, not 1, 2, 3 or 4.")
    if problem := flaw(bus, ("BUS_I",), _NEEDED_OF_BUS[bus["BUS_TYPE"]]):
        raise invalid("invalid_matpower", f"Row {row} of 'bus': {problem}.")
    number = bus_id(bus["BUS_I"])
    if finite(bus["BASE_KV"]):
        draft.bus_kv[number] = bus["BASE_KV"]
    draft.add(
        "buses",
        id=number,
        name=name,
        in_service=bus["BUS_TYPE"] != NONE,
        vn_kv=draft.bus_kv.get(number),
        vm_pu=positive(bus["VM"]),
        va_deg=finite(bus["VA"]),
        vm_min_pu=positive(bus["VMIN"]),
        vm_max_pu=positive(bus["VMAX"]),
        area=_label(bus["BUS_AREA"]),
        zone=_label(bus["ZONE"]),
    )
    for table, p_mw, q_mvar in (("loads", bus["PD"], bus["QD"]), ("shunts", bus["GS"], 0.0 - bus["BS"])):
        if not math.isfinite(p_mw + q_mvar):
            draft.warn(f"Bus {number} is out of service, and its row in {table} is ignored: it lacks a number.")
        elif p_mw or q_mvar:
            draft.add(table, id=number, bus=number, p_mw=p_mw, q_mvar=q_mvar)


def _label(number: float) -> str | None:
    return f"{number:.15g}" if math.isfinite(number) else None


def _add_generators(
    generators: dict[int, Record], costs: list[Row], bus_types: dict[float, float], draft: Draft
) -> None:
    """Add the generators. On a PV or reference bus, the last one in service sets the voltage for all."""
    running: dict[float, list[Record]] = {bus: [] for bus, kind in bus_types.items() if kind in (PV, REF)}
    for generator in generators.values():
        if generator["GEN_STATUS"] > 0 and generator["GEN_BUS"] in running:
            running[generator["GEN_BUS"]].append(generator)
    slack_buses = _slack_buses(running, bus_types, draft)
    for bus, group in running.items():
        if len({generator["VG"] for generator in group}) > 1:
            detail = f"The generators of bus {bus_id(bus)} differ in voltage; the last one's holds, as in MATPOWER."
            draft.warn(detail, "conflicting_setpoints")
    for row, generator in generators.items():
        bus = generator["GEN_BUS"]
        group = running.get(bus) or [generator]
        draft.add(
            "generators",
            id=str(row),
            bus=bus_id(bus),
            in_service=generator["GEN_STATUS"] > 0,
            p_mw=generator["PG"],
            **({"vm_pu": group[-1]["VG"]} if bus in running and group[-1]["VG"] else {"q_mvar": generator["QG"]}),
            q_min_mvar=finite(generator["QMIN"]),
            q_max_mvar=finite(generator["QMAX"]),
            slack=(bus in slack_buses and generator is group[0]) or None,
            sn_mva=positive(generator["MBASE"]),
            **dispatch.power_limits(generator),
            **costs[row - 1],
        )
        if running.get(bus) and generator is group[-1] and generator["VG"] <= 0:
            draft.refuse(f"Row {row} of 'gen': VG is {generator['VG']}, not a voltage.", "invalid_matpower")


def _slack_buses(running: dict[float, list[Record]], bus_types: dict[float, float], draft: Draft) -> set[float]:
    """Return the reference buses with a running generator, or else the first PV bus with one."""
    regulated = [bus for bus, group in running.items() if group]
    slack_buses = {bus for bus in regulated if bus_types[bus] == REF}
    for bus, group in running.items():
        if bus_types[bus] == REF and not group:
            draft.warn(
                f"The reference bus {bus_id(bus)} has no generator in service, so it is a PQ bus.", "slack_moved"
            )
    if regulated and not slack_buses:
        draft.warn(f"Bus {bus_id(regulated[0])}, the first PV bus, is the slack, as in MATPOWER.", "slack_moved")
        return {regulated[0]}
    return slack_buses


def _conductances_pu(case: dict[str, Any], count: int) -> list[float]:
    """Return the branches' conductances, which pandapower's export keeps beside the matrix."""
    values = matrix_of(case, "branch_g").ravel() if "branch_g" in case else np.zeros(count)
    if len(values) != count or not np.isfinite(values).all():
        raise invalid("invalid_matpower", "The case's 'branch_g' must have one finite value for each branch.")
    return values.tolist()


def _add_branch(row: int, branch: Record, g_pu: float, draft: Draft) -> None:
    draft.add_between(
        "branches",
        {"from": bus_id(branch["F_BUS"]), "to": bus_id(branch["T_BUS"])},
        id=str(row),
        in_service=branch["BR_STATUS"] != 0,
        r_pu=branch["BR_R"],
        x_pu=branch["BR_X"],
        b_pu=branch["BR_B"],
        g_pu=g_pu or None,
        ratio=branch["TAP"] or None,
        shift_deg=branch["SHIFT"] or None,
        **_ratings(row, branch, draft),
        **dispatch.angle_limits(branch),
    )


def _ratings(row: int, branch: Record, draft: Draft) -> Row:
    """Return RATE_A as the permanent rating, and RATE_B and RATE_C as classes of those names."""
    classes = [{"name": name, "max_mva": branch[name]} for name in ("RATE_B", "RATE_C") if positive(branch[name])]
    if positive(branch["RATE_A"]):
        return {"max_mva": branch["RATE_A"], "ratings": classes or None}
    if classes:
        draft.remark(f"branch {row}", "Branches without a RATE_A get no RATE_B or RATE_C")
    return {}
