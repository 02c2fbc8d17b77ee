"""A MATPOWER case as a network in our format, read as `runpf` reads it."""

import math
from typing import Any

import numpy as np

from service.formats.draft import Draft, positive
from service.formats.errors import invalid
from service.formats.matpower.columns import BRANCH, BUS, GEN, NONE, PQ, PV, REF

NETWORK_FIELDS = ("baseMVA", "bus", "gen", "branch")

_READ_FIELDS = (*NETWORK_FIELDS, "name", "bus_name", "branch_g")
# Costs, labels and the traces of an earlier run, none of which a flow uses.
_IDLE_FIELDS = ("version", "gencost", "dclinecost", "areas", "gentype", "genfuel", "success", "et", "iterations")
# MATPOWER 8's three-phase tables, and what pandapower's export adds.
_UNMODELLED_FIELDS = (
    *("bus3p", "gen3p", "load3p", "shunt3p", "line3p", "xfmr3p", "buslink", "svc", "tcsc", "ssc", "vsc"),
    *(f"branch_{part}_asym" for part in "rxgb"),
)
_LIMITS = ("VMAX", "VMIN", "QMAX", "QMIN", "PMAX", "PMIN", "MBASE", "RATE_A", "RATE_B", "RATE_C")
_WHOLE_NUMBERS = ("BUS_I", "BUS_TYPE", "GEN_BUS", "F_BUS", "T_BUS")

Record = dict[str, float]


def convert_case(case: dict[str, Any]) -> Draft:
    """`case` maps MATPOWER's field names to matrices, or to lists of text."""
    buses, generators, branches = (
        _records(case, field, columns) for field, columns in (("bus", BUS), ("gen", GEN), ("branch", BRANCH))
    )
    base_mva = _matrix(case, "baseMVA")
    if base_mva.size != 1 or not 0 < base_mva.item() < math.inf:
        raise invalid("invalid_matpower", "The case's baseMVA must be one positive number.")
    draft = Draft(name=_texts(case, "name", 1)[0], base_mva=float(base_mva.item()))
    _report_other_fields(case, draft)
    for bus, name in zip(buses, _texts(case, "bus_name", len(buses)), strict=True):
        _add_bus(bus, name, draft)
    _add_generators(generators, {bus["BUS_I"]: bus["BUS_TYPE"] for bus in buses}, draft)
    for row, (branch, g_pu) in enumerate(zip(branches, _conductances_pu(case, len(branches)), strict=True), 1):
        _add_branch(row, branch, g_pu, draft)
    return draft


def _matrix(case: dict[str, Any], field: str) -> np.ndarray:
    if not isinstance(case.get(field), np.ndarray):
        raise invalid("invalid_matpower", f"The file gives no real matrix {field!r}, which a MATPOWER case has.")
    return case[field].astype(float)


def _texts(case: dict[str, Any], field: str, count: int) -> list[str | None]:
    texts = case.get(field)
    return (
        [text.strip() or None for text in texts] if isinstance(texts, list) and len(texts) == count else [None] * count
    )


def _records(case: dict[str, Any], field: str, columns: list[str]) -> list[Record]:
    matrix = _matrix(case, field)
    if not matrix.size:
        return []
    if matrix.shape[1] < len(columns):
        detail = f"The rows of {field!r} have {matrix.shape[1]} values; MATPOWER's have at least {len(columns)}."
        raise invalid("invalid_matpower", detail)
    for name, values in zip(columns, matrix.T, strict=False):
        valid, wanted = np.isfinite(values), "a finite number"
        if name in _WHOLE_NUMBERS:
            valid, wanted = valid & (values == values.round()), "a whole number"
        if name == "BUS_TYPE":
            valid, wanted = np.isin(values, (PQ, PV, REF, NONE)), "1, 2, 3 or 4"
        if name not in _LIMITS and not valid.all():
            row = valid.argmin()
            raise invalid("invalid_matpower", f"Row {row + 1} of {field!r}: {name} is {values[row]}, not {wanted}.")
    return [dict(zip(columns, row, strict=True)) for row in matrix[:, : len(columns)].tolist()]


def _report_other_fields(case: dict[str, Any], draft: Draft) -> None:
    for field, value in case.items():
        if field in _READ_FIELDS or field in _IDLE_FIELDS or (isinstance(value, np.ndarray) and not value.size):
            continue
        if field in _UNMODELLED_FIELDS:
            draft.refuse(f"The case's {field!r} would change the answer, and is not modelled.")
        elif field == "dcline":
            draft.warn("The DC lines in 'dcline' are ignored, as MATPOWER's runpf ignores them.")
        else:
            draft.warn(f"The case's field {field[:60]!r} is ignored; MATPOWER's load flow does not use it.")


def _id(number: float) -> str:
    return str(int(number))


def _finite(value: float) -> float | None:
    return value if math.isfinite(value) else None


def _add_bus(bus: Record, name: str | None, draft: Draft) -> None:
    number = _id(bus["BUS_I"])
    if bus["BASE_KV"]:
        draft.bus_kv[number] = bus["BASE_KV"]
    draft.add(
        "buses",
        id=number,
        name=name,
        in_service=bus["BUS_TYPE"] != NONE,
        vn_kv=draft.bus_kv.get(number),
        vm_pu=positive(bus["VM"]),
        va_deg=bus["VA"],
        vm_min_pu=positive(bus["VMIN"]),
        vm_max_pu=positive(bus["VMAX"]),
        area=f"{bus['BUS_AREA']:.15g}",
        zone=f"{bus['ZONE']:.15g}",
    )
    if bus["PD"] or bus["QD"]:
        draft.add("loads", id=number, bus=number, p_mw=bus["PD"], q_mvar=bus["QD"])
    if bus["GS"] or bus["BS"]:
        draft.add("shunts", id=number, bus=number, p_mw=bus["GS"], q_mvar=0.0 - bus["BS"])


def _add_generators(generators: list[Record], bus_types: dict[float, float], draft: Draft) -> None:
    running: dict[float, list[Record]] = {bus: [] for bus, kind in bus_types.items() if kind in (PV, REF)}
    for generator in generators:
        if generator["GEN_STATUS"] > 0 and generator["GEN_BUS"] in running:
            running[generator["GEN_BUS"]].append(generator)
    slack_buses = _slack_buses(running, bus_types, draft)
    for bus, group in running.items():
        if len({generator["VG"] for generator in group}) > 1:
            detail = f"The generators of bus {_id(bus)} differ in voltage; the last one's holds, as in MATPOWER."
            draft.warn(detail, "conflicting_setpoints")
    for row, generator in enumerate(generators, 1):
        bus = generator["GEN_BUS"]
        group = running.get(bus) or [generator]
        draft.add(
            "generators",
            id=str(row),
            bus=_id(bus),
            in_service=generator["GEN_STATUS"] > 0,
            p_mw=generator["PG"],
            **({"vm_pu": group[-1]["VG"]} if bus in running and group[-1]["VG"] else {"q_mvar": generator["QG"]}),
            q_min_mvar=_finite(generator["QMIN"]),
            q_max_mvar=_finite(generator["QMAX"]),
            slack=(bus in slack_buses and generator is group[0]) or None,
            sn_mva=positive(generator["MBASE"]),
        )
        if running.get(bus) and generator is group[-1] and generator["VG"] <= 0:
            draft.refuse(f"Row {row} of 'gen': VG is {generator['VG']}, not a voltage.", "invalid_matpower")


def _slack_buses(running: dict[float, list[Record]], bus_types: dict[float, float], draft: Draft) -> set[float]:
    """The reference buses with a running generator, or else the first PV bus with one."""
    held = [bus for bus, group in running.items() if group]
    slack_buses = {bus for bus in held if bus_types[bus] == REF}
    for bus, group in running.items():
        if bus_types[bus] == REF and not group:
            draft.warn(f"The reference bus {_id(bus)} has no generator in service, so it is a PQ bus.", "slack_moved")
    if held and not slack_buses:
        draft.warn(f"Bus {_id(held[0])}, the first PV bus, is the slack, as in MATPOWER.", "slack_moved")
        return {held[0]}
    return slack_buses


def _conductances_pu(case: dict[str, Any], count: int) -> list[float]:
    """pandapower's export keeps the branches' conductances beside the matrix."""
    values = _matrix(case, "branch_g").ravel() if "branch_g" in case else np.zeros(count)
    if len(values) != count or not np.isfinite(values).all():
        raise invalid("invalid_matpower", "The case's 'branch_g' must have one finite value for each branch.")
    return values.tolist()


def _add_branch(row: int, branch: Record, g_pu: float, draft: Draft) -> None:
    draft.add_between(
        "branches",
        {"from": _id(branch["F_BUS"]), "to": _id(branch["T_BUS"])},
        id=str(row),
        in_service=branch["BR_STATUS"] != 0,
        r_pu=branch["BR_R"],
        x_pu=branch["BR_X"],
        b_pu=branch["BR_B"],
        g_pu=g_pu or None,
        ratio=branch["TAP"] or None,
        shift_deg=branch["SHIFT"] or None,
        max_mva=positive(branch["RATE_A"]),
    )
