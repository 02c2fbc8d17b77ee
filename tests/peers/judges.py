"""Other tools solve the files that we write. Each judge returns its complex voltages in per unit, by bus number."""

import warnings

import pandapower
import pypowsybl
from lightsim2grid.network import init_from_matpower
from matpowercaseframes import CaseFrames

from gridsolve.service.formats import read_network
from gridsolve.solver import Network, calculate
from tests.peers.support import phasors


def ourselves(data, folder, enforce_q_limits=False):
    network = Network.from_document(read_network(data).document)
    buses = calculate(network, "load_flow", {"enforce_q_limits": enforce_q_limits}).tables["buses"]
    return dict(zip(buses["id"], phasors(buses["vm_pu"], buses["va_deg"]), strict=True))


def by_pypowsybl(data, folder, enforce_q_limits=False):
    """It starts from the file's voltages, and holds the angle 0 at its slack. So they are turned back to the file's."""
    (path := folder / "case.raw").write_bytes(data)
    network = pypowsybl.network.load(path)
    start = network.get_buses()["v_angle"]
    parameters = pypowsybl.loadflow.Parameters(
        distributed_slack=False,
        use_reactive_limits=enforce_q_limits,
        voltage_init_mode=pypowsybl.loadflow.VoltageInitMode.PREVIOUS_VALUES,
        component_mode=pypowsybl.loadflow.ComponentMode.ALL_CONNECTED,
        provider_parameters={
            "newtonRaphsonConvEpsPerEq": "1e-8",
            "useLoadModel": "true",
            "generatorsWithZeroMwTargetAreNotStarted": "false",
        },
    )
    results = pypowsybl.loadflow.run_ac(network, parameters)
    turn_deg = {each.connected_component_num: start.get(each.reference_bus_id, 0) for each in results}
    buses = network.get_bus_breaker_view_buses()
    nominal_kv = network.get_voltage_levels()["nominal_v"][buses["voltage_level_id"]].to_numpy()
    angle_deg = buses["v_angle"] + buses["connected_component"].map(turn_deg)
    voltages = phasors(buses["v_mag"].to_numpy() / nominal_kv, angle_deg.to_numpy())
    return dict(zip(buses.index.str.removeprefix("B"), voltages, strict=True))


def by_lightsim2grid(data, folder, enforce_q_limits=False):
    """It starts from 1 p.u. at the file's angles. It has no reactive limits."""
    (path := folder / "case.m").write_bytes(data)
    buses = CaseFrames(str(path)).bus
    with warnings.catch_warnings(action="ignore"):
        grid = init_from_matpower(path)
    voltages = grid.ac_pf(phasors(1, buses["VA"].to_numpy(float)), 20, 1e-9)
    return dict(zip(buses["BUS_I"].astype(int).astype(str), voltages, strict=True))


def by_pandapower(data, folder, enforce_q_limits=False, **options):
    net = pandapower.from_json_string(data.decode(), convert=True)
    pandapower.runpp(net, enforce_q_lims=enforce_q_limits, numba=False, lightsim2grid=False, **options)
    return dict(zip(net.bus.index.astype(str), phasors(net.res_bus["vm_pu"], net.res_bus["va_degree"]), strict=True))


JUDGES = {"psse": by_pypowsybl, "psse35": by_pypowsybl, "matpower": by_lightsim2grid, "pandapower": by_pandapower}


def distance_pu(result, exported, voltages):
    """The largest difference at a live bus. It is NaN if the judge has no voltage for one."""
    buses = result.tables["buses"]
    theirs = [voltages[row["file_id"]] for row in exported.ids if row["table"] == "buses"]
    return abs(phasors(buses["vm_pu"], buses["va_deg"]) - theirs)[buses["energized"]].max()
