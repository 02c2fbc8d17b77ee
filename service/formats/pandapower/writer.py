"""A network as the JSON file of pandapower 3: the buses, and what sits on one bus."""

from itertools import pairwise

import numpy as np
import orjson

from gridsolve.service.formats.pandapower.branch_frames import add_branches, plain_three_windings
from gridsolve.service.formats.pandapower.controller_frames import Controllers
from gridsolve.service.formats.pandapower.frames import Columns, Frames, index_of
from gridsolve.service.formats.writing.case import ExportCase
from gridsolve.service.formats.writing.report import Report
from gridsolve.solver import Network
from gridsolve.solver.equivalent import Abilities, Array, Machines
from gridsolve.solver.grid.connectivity import bus_nodes

_COSTS = {"cp0_eur": "cost_fixed_per_h", "cp1_eur_per_mw": "cost_per_mwh", "cp2_eur_per_mw2": "cost_per_mw2h"}
_DISPATCH = f"name participation p_min_mw p_max_mw cost_points {' '.join(_COSTS.values())}"
_RATED = "name ratings max_loading_percent"
_OWN_FIELDS = {
    "buses": "name vm_min_pu vm_max_pu zone x y",
    "sources": f"{_DISPATCH} hold_voltage",
    "generators": f"{_DISPATCH} sn_mva controllable",
    "loads": "name",
    "motors": "name",
    "shunts": "name step_max",
    "lines": f"{_RATED} max_i_ka",
    "branches": f"{_RATED} max_mva tap_min tap_max",
    "transformers": f"{_RATED} tap_min tap_max",
    "transformers3w": f"{_RATED} tap_min tap_max",
    "switches": "name ratings max_i_ka",
    "dc_links": "name",
    "controls": "name table element bus vm_min_pu vm_max_pu order",
}
# Only ratios matter at a bus that has none.
_ASSUMED_KV = 1.0


def write(network: Network, report: Report) -> bytes:
    links = network["dc_links"]
    three_windings, loss_side = plain_three_windings(network)
    kept = {
        "motors": np.ones(len(network["motors"]), dtype=bool),
        "dc_links": links.given("vm_from_pu") & links.given("vm_to_pu"),
        "transformers3w": three_windings,
    }
    follows_voltage = _may_follow_voltage(network, kept["dc_links"])
    case = ExportCase(network, report, Abilities(switches=True, voltage_dependence=follows_voltage, kept=kept), 0)
    frames, controllers = Frames(), Controllers(case)
    bus_kv = np.nan_to_num(case.bus_field("vn_kv"), nan=_ASSUMED_KV)
    _add_buses(case, frames, bus_kv)
    _add_machines(case, frames)
    _add_loads(case, frames, follows_voltage)
    _add_motors(case, frames)
    _add_links(case, frames, kept["dc_links"].nonzero()[0])
    add_branches(case, frames, bus_kv, three_windings.nonzero()[0], controllers)
    _add_shunts(case, frames, bus_kv, controllers)
    controllers.add_to(frames)
    report.finish(_OWN_FIELDS)
    return frames.to_bytes(
        name=network.name or "",
        f_hz=network.frequency_hz,
        sn_mva=network.base_mva,
        user_pf_options={} if loss_side == "hv" else {"trafo3w_losses": loss_side},
    )


def _shares_percent(network: Network) -> dict[str, Array]:
    """Return the loads' voltage dependence under pandapower's names."""
    loads, shares = network["loads"], {}
    for kind in ("z", "i"):
        of_p, of_q = loads[f"const_{kind}_percent"], loads[f"const_{kind}_q_percent"]
        shares[f"const_{kind}_p_percent"] = of_p
        shares[f"const_{kind}_q_percent"] = np.where(np.isnan(of_q), of_p, of_q)
    return shares


def _may_follow_voltage(network: Network, kept_links: Array) -> Array:
    """Tell which loads may keep their voltage dependence.

    pandapower applies one set of shares to all fixed powers on joined buses, so those must be loads that agree.
    """
    loads, generators, links = network["loads"], network["generators"], network["dc_links"]
    shares = np.stack(list(_shares_percent(network).values()), axis=1)
    if not shares.any():
        return np.zeros(len(loads), dtype=bool)
    node = bus_nodes(network)
    some_load = np.zeros(len(node), dtype=int)
    some_load[node[loads["bus"]]] = np.arange(len(loads))
    differs = (shares != shares[some_load[node[loads["bus"]]]]).any(axis=1)
    is_refused = (shares[:, :2] + shares[:, 2:] > 100).any(axis=1)
    is_rated_otherwise = loads.given("vn_kv") & (loads["vn_kv"] != network["buses"]["vn_kv"][loads["bus"]])
    mixed_buses = [
        loads["bus"][differs | is_refused | is_rated_otherwise],
        generators["bus"][~generators.given("vm_pu", "vm_kv") & ~generators["slack"]],
        network["motors"]["bus"],
        links.stacked("{}_bus", ("from", "to"))[~kept_links].ravel(),
    ]
    return ~np.isin(node[loads["bus"]], node[np.concatenate(mixed_buses)])


def _add_buses(case: ExportCase, frames: Frames, bus_kv: Array) -> None:
    reason = f"pandapower needs a nominal voltage, so these have {_ASSUMED_KV:g} kV"
    case.report.warn(case.buses, np.isnan(case.bus_field("vn_kv")) & case.is_own_bus, reason, "assumed")
    positions = np.stack([case.bus_field("x"), case.bus_field("y")], axis=1)
    points = [orjson.dumps({"coordinates": each, "type": "Point"}).decode() for each in positions.tolist()]
    low_pu, high_pu = case.voltage_limits()
    columns = {
        "name": case.names(case.buses),
        "vn_kv": bus_kv,
        "type": "b",
        "zone": case.bus_field("zone"),
        "in_service": case.bus_field("in_service") | ~case.is_own_bus,
        "min_vm_pu": low_pu,
        "max_vm_pu": high_pu,
        "geo": np.where(np.isnan(positions).any(axis=1), np.array(None), np.array(points, dtype=object)),
    }
    frames.add("bus", case.numbers, columns)
    if case.network["buses"].given("vm_pu", "vm_kv").any():  # a start for runpp's init="results"
        vm_pu, va_deg = (np.where(case.buses.energized, each, np.nan) for each in (case.buses.vm_pu, case.buses.va_deg))
        frames.add("res_bus", case.numbers, {"vm_pu": vm_pu, "va_degree": va_deg, "p_mw": np.nan, "q_mvar": np.nan})


def _add_machines(case: ExportCase, frames: Frames) -> None:
    machines, network = case.machines, case.network
    # A gen that is a slack holds the angle 0, so any other takes an ext_grid.
    angle_deg = case.buses.va_deg[machines.bus]
    is_source = machines.table == "sources"
    is_turned = machines.is_slack & ~is_source & machines.in_service & (angle_deg != 0)
    kinds = np.select([is_source | is_turned, machines.regulated_bus >= 0], ["ext_grid", "gen"], "sgen")
    p_mw, q_mvar = machines.power_mva.real, machines.power_mva.imag
    # With enforce_q_lims, pandapower would cut an sgen's Q to its limits.
    is_outside = (kinds == "sgen") & ((q_mvar < machines.q_min_mvar) | (q_mvar > machines.q_max_mvar))
    case.report.warn(machines, is_outside, "The reactive limits of a generator whose fixed Q lies outside are left out")
    low_mw, high_mw = case.power_limits()
    weight = machines.field(network, "participation")
    weight = np.where(np.isnan(weight), machines.is_slack, weight)
    controllable = machines.field(network, "controllable", False)
    for_all = {
        "name": np.array(case.names(machines), dtype=object),
        "bus": case.numbers[machines.bus],
        "in_service": machines.in_service,
        "min_p_mw": low_mw,
        "max_p_mw": high_mw,
        "min_q_mvar": np.where(is_outside, np.nan, machines.q_min_mvar),
        "max_q_mvar": np.where(is_outside, np.nan, machines.q_max_mvar),
    }
    generating = {"p_mw": p_mw, "sn_mva": machines.field(network, "sn_mva"), "scaling": np.ones(len(machines))}
    holding = {"vm_pu": machines.vm_pu, "slack_weight": weight}
    by_kind = {
        "ext_grid": {**holding, "va_degree": angle_deg, "controllable": ~machines.field(network, "hold_voltage", True)},
        "gen": {**generating, **holding, "slack": machines.is_slack, "controllable": controllable},
        "sgen": {**generating, "q_mvar": q_mvar, "controllable": controllable & ~np.isnan(high_mw)},
    }
    index = np.zeros(len(machines), dtype=int)
    for kind, columns in by_kind.items():
        chosen = kinds == kind
        index[chosen] = index_of(machines[chosen].ids(network), kind)
        picked = {key: column[chosen] for key, column in (for_all | columns).items()}
        frames.add(kind, index[chosen], picked if kind == "ext_grid" else {**picked, "type": None})
    # Our reader puts both kinds into one table, where the first keeps its bare numbers.
    prefixes = np.where((kinds == "sgen") & (kinds == "gen").any(), "sgen:", "")
    case.report.name(machines, np.char.add(prefixes, index.astype(str)))
    _add_costs(network, frames, machines, kinds, index)


def _add_costs(network: Network, frames: Frames, machines: Machines, kinds: Array, index: Array) -> None:
    coefficients = {theirs: machines.field(network, ours, 0.0) for theirs, ours in _COSTS.items()}
    is_priced = np.zeros(len(machines), dtype=bool)
    for name, at in machines.by_table():
        is_priced[at] = network[name].given(*_COSTS.values())[machines.row[at]]
    columns: Columns = {
        "element": index[is_priced],
        "et": kinds[is_priced],
        **{key: column[is_priced] for key, column in coefficients.items()},
        **dict.fromkeys(("cq0_eur", "cq1_eur_per_mvar", "cq2_eur_per_mvar2"), 0.0),
    }
    frames.add("poly_cost", np.arange(is_priced.sum()), columns)

    curves = machines.field(network, "cost_points", None)
    pieces = {at: _pieces(points) for at, points in enumerate(curves.tolist()) if points}
    pieces = {at: each for at, each in pieces.items() if each}
    at = np.array(list(pieces), dtype=int)
    columns = {"power_type": "p", "element": index[at], "et": kinds[at], "points": list(pieces.values())}
    frames.add("pwl_cost", np.arange(len(at)), columns)


def _pieces(points: list[dict[str, float]]) -> list[list[float]]:
    """Return a piecewise linear cost as pieces of (from, to, slope). Its level is lost, which moves no optimum."""
    return [
        [start["p_mw"], end["p_mw"], (end["cost_per_h"] - start["cost_per_h"]) / (end["p_mw"] - start["p_mw"])]
        for start, end in pairwise(points)
        if end["p_mw"] > start["p_mw"]
    ]


def _add_loads(case: ExportCase, frames: Frames, follows_voltage: Array) -> None:
    loads = case.loads
    power_mva = loads.power_mva.sum(axis=1)
    columns = {
        "name": case.names(loads),
        "bus": case.numbers[loads.bus],
        "p_mw": power_mva.real,
        "q_mvar": power_mva.imag,
        "scaling": 1.0,
        "type": "wye",
        "in_service": loads.in_service,
    }
    for key, shares in _shares_percent(case.network).items():
        # The network's own loads come first, and then the ends of links.
        columns[key] = np.pad(shares * follows_voltage, (0, len(loads) - len(shares)))
    index = index_of(loads.ids(case.network), "load")
    frames.add("load", index, columns)
    case.report.name(loads, index.astype(str))


def _add_motors(case: ExportCase, frames: Frames) -> None:
    motors = case.network["motors"]
    columns = {
        "name": [name or own_id for name, own_id in zip(motors["name"], motors.ids, strict=True)],
        "bus": case.numbers[motors["bus"]],
        "pn_mech_mw": motors["pn_mw"],
        **{key: motors[key] for key in ("cos_phi", "efficiency_percent", "loading_percent", "in_service")},
        "scaling": 1.0,
    }
    index = index_of(motors.ids, "motor")
    frames.add("motor", index, columns)
    case.report.name_rows("motors", np.arange(len(motors)), index.astype(str))


def _add_links(case: ExportCase, frames: Frames, rows: Array) -> None:
    """Add the DC links whose ends both hold a voltage, as pandapower's do."""
    links = case.network["dc_links"]
    ids = [links.ids[row] for row in rows.tolist()]
    columns = {
        "name": [name or own_id for name, own_id in zip(links["name"][rows], ids, strict=True)],
        **{key: links[key][rows] for key in ("p_mw", "loss_percent", "loss_mw", "vm_from_pu", "vm_to_pu")},
        "max_p_mw": np.nan,
        # A link with a dead end carries nothing here, and pandapower must be told so.
        "in_service": links["in_service"][rows]
        & case.buses.energized[links.stacked("{}_bus", ("from", "to"))[rows]].all(axis=1),
    }
    for end in ("from", "to"):
        columns[f"{end}_bus"] = case.numbers[links[f"{end}_bus"][rows]]
        # pandapower's limits are of what the end injects.
        columns[f"min_q_{end}_mvar"] = -links[f"q_max_{end}_mvar"][rows]
        columns[f"max_q_{end}_mvar"] = -links[f"q_min_{end}_mvar"][rows]
    index = index_of(ids, "dcline")
    frames.add("dcline", index, columns)
    case.report.name_rows("dc_links", rows, index.astype(str))


def _add_shunts(case: ExportCase, frames: Frames, bus_kv: Array, controllers: Controllers) -> None:
    shunts, table = case.shunts, case.network["shunts"]
    power_mva = shunts.power_mva.copy()
    step, step_max = np.ones((2, len(shunts)))
    # The network's own shunts come first. pandapower's steps are equal, and start from 0.
    is_stepped = np.zeros(len(shunts), dtype=bool)
    is_stepped[: len(table)] = table.given("step_max") & ~table.given("q_mvar_steps", "p_mw_abc", "q_mvar_abc")
    rows = is_stepped.nonzero()[0]
    power_mva[rows] = table["p_mw"][rows] + 1j * table["q_mvar"][rows]
    step[rows], step_max[rows] = table["step"][rows], table["step_max"][rows]
    is_fixed = table.given("step_max", "q_mvar_steps") & ~is_stepped[: len(table)]
    case.report.warn_of_rows("shunts", is_fixed, "A shunt with unequal steps is fixed at its present step")
    columns = {
        "name": case.names(shunts),
        "bus": case.numbers[shunts.bus],
        "p_mw": power_mva.real,
        "q_mvar": power_mva.imag,
        "vn_kv": bus_kv[shunts.bus],
        "step": step,
        "max_step": step_max,
        "id_characteristic_table": np.nan,
        "step_dependency_table": False,
        "in_service": shunts.in_service,
    }
    index = index_of(shunts.ids(case.network), "shunt")
    frames.add("shunt", index, columns)
    case.report.name(shunts, index.astype(str))
    controllers.add_for_shunts(shunts[rows], index[rows])
