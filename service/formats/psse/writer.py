"""A network as a RAW file of version 33 or 35: the header, the buses, and what sits on one bus."""

import re

import numpy as np

from gridsolve.service.formats.psse.branch_records import add_branches
from gridsolve.service.formats.psse.record_text import LABEL, NO_LIMIT, RawText, clean_name, name_cells, quoted
from gridsolve.service.formats.psse.shunt_records import add_shunts
from gridsolve.service.formats.writing.case import ExportCase
from gridsolve.service.formats.writing.numbering import labelled
from gridsolve.service.formats.writing.report import Report
from gridsolve.solver import Network
from gridsolve.solver.equivalent import Abilities, Array

_TAPPED = "name ratings tap_min tap_max"
_OWN_FIELDS = {
    "buses": "name vm_min_pu vm_max_pu emergency_vm_min_pu emergency_vm_max_pu area zone",
    "sources": "p_min_mw p_max_mw",
    "generators": "p_min_mw p_max_mw sn_mva q_share",
    "shunts": "step_min step_max",
    "lines": "name max_i_ka ratings",
    "branches": f"max_mva {_TAPPED}",
    "transformers": _TAPPED,
    "transformers3w": _TAPPED,
    "areas": "name p_scheduled_export_mw",
    "controls": "table element bus vm_min_pu vm_max_pu p_min_mw p_max_mw r_comp_ohm x_comp_ohm continuous",
}
_LONGEST_NAME = 12
# Equal limits would make a machine PQ, so those of one that holds a voltage are parted by this.
_LEAST_RANGE_MVAR = 1e-5
# The ids that our reader gives: a bus, a label, and for a load the part of constant current or impedance.
_READER_ID = re.compile(rf"([0-9]+:({LABEL}))(?::[iz])?")


def write(network: Network, report: Report, version: int) -> bytes:
    case = ExportCase(network, report, Abilities(remote_control=True, voltage_dependence=True))
    raw = RawText(version)
    _add_buses(case, raw)
    _add_loads(case, raw)
    _add_generators(case, raw)
    ratings_are_currents = add_branches(case, raw)
    add_shunts(case, raw)
    report.finish(_OWN_FIELDS)
    header = (0, network.base_mva, version, *map(int, ratings_are_currents), network.frequency_hz)
    return raw.text(header, network.name or "").encode()


def _add_buses(case: ExportCase, raw: RawText) -> None:
    columns: dict[str, Array | list[str]] = {
        "I": case.numbers,
        "NAME": name_cells(case, case.buses, _LONGEST_NAME),
        "BASKV": np.nan_to_num(case.bus_field("vn_kv")),
        "IDE": case.bus_types(np.ones(len(case.machines), dtype=bool)),
        "VM": case.buses.vm_pu,
        "VA": case.buses.va_deg,
    }
    columns["NVLO"], columns["NVHI"] = case.voltage_limits()
    columns["EVLO"], columns["EVHI"] = case.voltage_limits("emergency_")
    for key in ("area", "zone"):
        columns[key.upper()], names = case.group_numbers(key)
        numbers = sorted(names)
        cells = quoted(clean_name(names[number] or "", _LONGEST_NAME) for number in numbers)
        schedule = {"PDES": _scheduled_exports_mw(case, numbers)} if key == "area" else {}
        raw.add(key, {"I": np.array(numbers), "NAME": cells, **schedule})
    raw.add("bus", columns)


def _scheduled_exports_mw(case: ExportCase, numbers: list[int]) -> np.ndarray:
    """Return the scheduled interchange of the areas with these numbers, and 0 where there is none."""
    areas = case.network["areas"]
    number_of = dict(zip(case.bus_field("area").tolist(), case.group_numbers("area")[0].tolist(), strict=True))
    is_scheduled = areas["in_service"] & areas.given("p_scheduled_export_mw")
    rows = [row for row in np.flatnonzero(is_scheduled).tolist() if areas.ids[row] in number_of]
    scheduled_mw = {number_of[areas.ids[row]]: areas["p_scheduled_export_mw"][row] for row in rows}
    case.report.name_rows("areas", np.array(rows, dtype=int), [str(number) for number in scheduled_mw])
    return np.array([scheduled_mw.get(number, 0.0) for number in numbers])


def _add_loads(case: ExportCase, raw: RawText) -> None:
    """The parts that our reader has made of one record become one record again."""
    loads = case.loads
    matches = [_READER_ID.fullmatch(each) for each in loads.ids(case.network)]
    first_of: dict[object, int] = {}
    keys = zip(matches, loads.bus.tolist(), loads.in_service.tolist(), strict=True)
    first = [
        first_of.setdefault((match[1], bus, is_on), index) if match else index
        for index, (match, bus, is_on) in enumerate(keys)
    ]
    leaders, record = np.unique(np.array(first, dtype=int), return_inverse=True)
    power_mva = np.zeros((len(leaders), 3), dtype=complex)
    np.add.at(power_mva, record, loads.power_mva)
    bus = loads.bus[leaders]
    numbers = case.numbers[bus]
    labels = labelled(numbers.tolist(), [(match := matches[index]) and match[2] for index in leaders.tolist()])
    columns: dict[str, Array | list[str]] = {
        "I": numbers,
        "ID": quoted(labels),
        "STAT": loads.in_service[leaders],
        "AREA": case.group_numbers("area")[0][bus],
        "ZONE": case.group_numbers("zone")[0][bus],
        "PL": power_mva[:, 0].real,
        "QL": power_mva[:, 0].imag,
        "IP": power_mva[:, 1].real,
        "IQ": power_mva[:, 1].imag,
        "YP": power_mva[:, 2].real,
        "YQ": -power_mva[:, 2].imag,  # a susceptance
    }
    raw.add("load", columns)

    has_part = loads.power_mva != 0
    suffixes = np.where(has_part.sum(axis=1) == 1, np.array(["", ":i", ":z"])[has_part.argmax(axis=1)], "").tolist()
    record_ids = [f"{number}:{label}" for number, label in zip(numbers.tolist(), labels, strict=True)]
    case.report.name(loads, [record_ids[at] + suffix for at, suffix in zip(record.tolist(), suffixes, strict=True)])


def _add_generators(case: ExportCase, raw: RawText) -> None:
    machines, network = case.machines, case.network
    numbers = case.numbers[machines.bus]
    wanted = [(match := _READER_ID.fullmatch(each)) and match[2] for each in machines.ids(network)]
    labels = labelled(numbers.tolist(), wanted)
    holds, q_mvar = machines.regulated_bus >= 0, machines.power_mva.imag
    low_mvar = np.nan_to_num(machines.q_min_mvar, nan=-NO_LIMIT)
    high_mvar = np.nan_to_num(machines.q_max_mvar, nan=NO_LIMIT)
    has_range = (machines.q_min_mvar < q_mvar) | (machines.q_max_mvar > q_mvar)
    case.report.warn(machines, ~holds & has_range, "A generator of fixed Q gets that Q in place of its reactive limits")
    low_mw, high_mw = case.power_limits()
    leader = case.leading_machines()
    regulated_bus = machines.regulated_bus[leader]
    columns: dict[str, Array | list[str]] = {
        "I": numbers,
        "ID": quoted(labels),
        "PG": machines.power_mva.real,
        "QG": q_mvar,
        "QT": np.where(holds, high_mvar + _LEAST_RANGE_MVAR * (high_mvar == low_mvar), q_mvar),
        "QB": np.where(holds, low_mvar, q_mvar),
        "VS": machines.vm_pu[leader],
        "IREG": np.where((regulated_bus >= 0) & (regulated_bus != machines.bus), case.numbers[regulated_bus], 0),
        "MBASE": np.nan_to_num(machines.field(network, "sn_mva"), nan=network.base_mva),
        "STAT": machines.in_service,
        "RMPCT": _plant_shares_percent(case),
        "PT": np.nan_to_num(high_mw, nan=NO_LIMIT),
        "PB": np.nan_to_num(low_mw, nan=-NO_LIMIT),
    }
    raw.add("generator", columns)
    case.report.name(machines, [f"{number}:{label}" for number, label in zip(numbers.tolist(), labels, strict=True)])


def _plant_shares_percent(case: ExportCase) -> Array:
    """Return for each machine its bus's part of the reactive power of all that hold the same voltage."""
    machines = case.machines
    share = np.nan_to_num(machines.field(case.network, "q_share")) * (
        machines.in_service & (machines.regulated_bus >= 0)
    )
    regulated_bus = np.maximum(machines.regulated_bus, 0)
    of_plant = np.bincount(machines.bus, share)[machines.bus]
    of_all = np.bincount(regulated_bus, share)[regulated_bus]
    return np.divide(100 * of_plant, of_all, out=np.full(len(machines), 100.0), where=share > 0)
