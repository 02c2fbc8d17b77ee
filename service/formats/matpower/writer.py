"""A network as a MATPOWER case of version 2, in an `.m` file."""

import re
from collections.abc import Mapping, Sequence

import numpy as np
import orjson

from gridsolve.service.formats.matpower.columns import BRANCH, BUS, GEN, LATER_BRANCH
from gridsolve.service.formats.writing.case import ExportCase
from gridsolve.service.formats.writing.cells import on_one_line, tidy
from gridsolve.service.formats.writing.report import Report
from gridsolve.solver import Network
from gridsolve.solver.equivalent import Abilities, Array, Loads, Shunts

_COSTS = ("cost_per_mw2h", "cost_per_mwh", "cost_fixed_per_h")
_DISPATCH = f"p_min_mw p_max_mw cost_points {' '.join(_COSTS)}"
_OWN_FIELDS = {
    "buses": "name vm_min_pu vm_max_pu area zone",
    "sources": _DISPATCH,
    "generators": f"sn_mva {_DISPATCH}",
    "lines": "max_i_ka ratings angle_min_deg angle_max_deg",
    "branches": "max_mva ratings angle_min_deg angle_max_deg",
    "transformers": "ratings",
    "transformers3w": "ratings",
}
# Version 2 has these after PMIN. They are all 0 here.
_UNUSED_GEN = "PC1 PC2 QC1MIN QC1MAX QC2MIN QC2MAX RAMP_AGC RAMP_10 RAMP_30 RAMP_Q APF".split()  # noqa: SIM905
_PIECEWISE, _POLYNOMIAL = 1, 2
_NO_ANGLE_LIMIT_DEG = 360
_LONGEST_IDENTIFIER = 63
# JSON has no infinity, so this stands for it until the text is made.
_INFINITE = 1e300


def write(network: Network, report: Report) -> bytes:
    case = ExportCase(network, report, Abilities())
    branch = _branch_matrix(case)  # first, as it adds shunts
    sections = [
        f"function mpc = {_function_name(network.name)}\n% Written by gridsolve.\n",
        f"mpc.version = '2';\nmpc.baseMVA = {network.base_mva!r};\n",
        _bus_matrix(case),
        _gen_matrix(case),
        branch,
        *_cost_matrix(case),
        _bus_names(case),
    ]
    report.finish(_OWN_FIELDS)
    return "\n".join(sections).encode()


def _function_name(name: str | None) -> str:
    """Return an identifier that starts with `case`, so that it is no keyword and hides no function."""
    words = "_".join(re.findall(r"[A-Za-z0-9_]+", name or "")) or "gridsolve"
    return (words if re.match(r"case.", words) else f"case_{words}")[:_LONGEST_IDENTIFIER]


def _matrix(field: str, headings: Sequence[str], values: Array) -> str:
    finite = np.where(np.isinf(values), np.sign(values) * _INFINITE, tidy(values))
    text = orjson.dumps(np.ascontiguousarray(finite), option=orjson.OPT_SERIALIZE_NUMPY).decode()
    text = text[2:-2].replace(orjson.dumps(_INFINITE).decode(), "Inf").replace("],[", ",\n\t") + ","
    rows = text.replace(".0,", ",").replace(",\n", ";\n").replace(",", "\t").removesuffix("\t")
    body = f"\t{rows};\n" if len(values) else ""
    return "%\t" + "\t".join(headings) + f"\nmpc.{field} = [\n{body}];\n"


def _named_matrix(field: str, headings: Sequence[str], columns: Mapping[str, Array]) -> str:
    """A column that is not given is 0."""
    values = np.zeros((len(next(iter(columns.values()))), len(headings)))
    for heading, column in columns.items():
        values[:, headings.index(heading)] = column
    return _matrix(field, headings, values)


def _or(values: Array, fallback: Array | float) -> Array:
    return np.where(np.isnan(values), fallback, values)


def _summed_by_bus(case: ExportCase, elements: Loads | Shunts, power_mva: Array) -> Array:
    """A bus has one load and one shunt, which our reader names after it. What is out of service has no place."""
    total = np.zeros(len(case.buses), dtype=complex)
    serving = elements[elements.in_service]
    np.add.at(total, serving.bus, power_mva[elements.in_service])
    case.report.name(serving, np.where(total[serving.bus] != 0, case.numbers[serving.bus].astype(str), np.array(None)))
    return total


def _bus_matrix(case: ExportCase) -> str:
    load_mva = _summed_by_bus(case, case.loads, case.loads.power_mva[:, 0])
    shunt_mva = _summed_by_bus(case, case.shunts, case.shunts.power_mva)
    low_pu, high_pu = case.voltage_limits()
    columns = {
        "BUS_I": case.numbers,
        "BUS_TYPE": case.bus_types(case.machines.regulated_bus >= 0),
        "PD": load_mva.real,
        "QD": load_mva.imag,
        "GS": shunt_mva.real,
        "BS": -shunt_mva.imag,
        "BUS_AREA": _group_numbers(case, "area"),
        "VM": case.buses.vm_pu,
        "VA": case.buses.va_deg,
        "BASE_KV": _or(case.bus_field("vn_kv"), 0),
        "ZONE": _group_numbers(case, "zone"),
        "VMAX": _or(high_pu, np.inf),
        "VMIN": _or(low_pu, 0),
    }
    return _named_matrix("bus", BUS, columns)


def _group_numbers(case: ExportCase, key: str) -> Array:
    numbers, names = case.group_numbers(key)
    renamed = [number for number, name in names.items() if name not in (None, str(number))]
    reason = f"An {key} is only a number here" if key == "area" else f"A {key} is only a number here"
    case.report.warn(case.buses, np.isin(numbers, renamed) & case.is_own_bus, f"{reason}, so its name is left out")
    return numbers


def _gen_matrix(case: ExportCase) -> str:
    machines, network = case.machines, case.network
    p_mw, q_mvar = machines.power_mva.real, machines.power_mva.imag
    leader = case.leading_machines()
    # All machines on a PV bus hold its voltage. Equal limits keep one of them at its Q.
    is_pinned = (machines.regulated_bus < 0) & (machines.regulated_bus[leader] >= 0)
    reason = "A generator of fixed Q on a bus whose voltage is regulated gets that Q as both of its limits"
    case.report.warn(machines, is_pinned, reason, "model_differs")
    # Without a p_max_mw, only a slack is free to change its power.
    low_mw, high_mw = case.power_limits()
    is_fixed = ~machines.is_slack & np.isnan(high_mw)
    columns = {
        "GEN_BUS": case.numbers[machines.bus],
        "PG": p_mw,
        "QG": q_mvar,
        "QMAX": np.where(is_pinned, q_mvar, _or(machines.q_max_mvar, np.inf)),
        "QMIN": np.where(is_pinned, q_mvar, _or(machines.q_min_mvar, -np.inf)),
        "VG": machines.vm_pu[leader],
        "MBASE": _or(machines.field(network, "sn_mva"), network.base_mva),
        "GEN_STATUS": machines.in_service,
        "PMAX": np.where(is_fixed, p_mw, _or(high_mw, np.inf)),
        "PMIN": np.where(is_fixed, np.fmin(p_mw, low_mw), _or(low_mw, -np.inf)),
    }
    case.report.name(machines, np.arange(1, len(machines) + 1).astype(str))
    return _named_matrix("gen", [*GEN, *_UNUSED_GEN], columns)


def _branch_matrix(case: ExportCase) -> str:
    branches, network = case.branches, case.network
    ratio, z_pu, y_bus = branches.as_pi()
    # BR_B lies behind the ratio, half at each end.
    charging = 0.5j * branches.charging[:, None] / np.stack([abs(ratio) ** 2, np.ones(len(ratio))], axis=1)
    case.add_shunts(branches, y_bus - charging)
    is_line = (ratio == 1) & np.isin(branches.table, ("lines", "branches", "sources"))
    ratings = case.ratings(branches, ("RATE_B", "RATE_C"))
    columns = {
        "F_BUS": case.numbers[branches.buses[:, 0]],
        "T_BUS": case.numbers[branches.buses[:, 1]],
        "BR_R": z_pu.real,
        "BR_X": z_pu.imag,
        "BR_B": branches.charging,
        **{f"RATE_{letter}": _or(rating.mva, 0) for letter, rating in zip("ABC", ratings, strict=True)},
        "TAP": np.where(is_line, 0, abs(ratio)),
        "SHIFT": np.angle(ratio, deg=True),
        "BR_STATUS": case.is_live(branches),
        "ANGMIN": _or(branches.field(network, "angle_min_deg"), -_NO_ANGLE_LIMIT_DEG),
        "ANGMAX": _or(branches.field(network, "angle_max_deg"), _NO_ANGLE_LIMIT_DEG),
    }
    case.report.name(branches, np.arange(1, len(branches) + 1).astype(str))
    return _named_matrix("branch", [*BRANCH, *LATER_BRANCH], columns)


def _cost_matrix(case: ExportCase) -> list[str]:
    """Return `gencost`, if any machine has a cost."""
    machines, network = case.machines, case.network
    if not any(network[name].given("cost_points", *_COSTS).any() for name in ("sources", "generators")):
        return []
    curves = machines.field(network, "cost_points", None).tolist()
    width = max(len(_COSTS), *(2 * len(points or ()) for points in curves))
    values = np.zeros((len(machines), 4 + width))
    values[:, 0] = _POLYNOMIAL
    values[:, 3] = len(_COSTS)
    values[:, 4:7] = np.stack([machines.field(network, key, 0.0) for key in _COSTS], axis=1)
    for row, points in enumerate(curves):
        if points:
            figures = [point[key] for point in points for key in ("p_mw", "cost_per_h")]
            values[row, : 4 + len(figures)] = [_PIECEWISE, 0, 0, len(points), *figures]
    return [_matrix("gencost", ("MODEL", "STARTUP", "SHUTDOWN", "NCOST", "COST"), values)]


def _bus_names(case: ExportCase) -> str:
    """Each quote is doubled. For the readers that only match patterns, the names come last and never hold `};`."""
    names = (on_one_line(name).replace("'", "''").replace("};", "} ;") for name in case.names(case.buses))
    return "mpc.bus_name = {\n" + "".join(f"\t'{name}';\n" for name in names) + "};\n"
