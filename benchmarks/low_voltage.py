"""The four-wire flow and the faults by phase against OpenDSS, and the estimate by phase against power-grid-model.

`python -m benchmarks.low_voltage MASTER` runs the faults on another feeder.
"""

import sys
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from opendssdirect import dss
from power_grid_model import MeasuredTerminalType, PowerGridModel

from benchmarks.measuring import Finding, agreement, cpu_timed, faster, in_turns
from benchmarks.networks import feeder, pgm_array, pgm_feeder_input
from benchmarks.opendss import script
from gridsolve.service.formats import read_opendss_file
from gridsolve.solver import Network, Result, Study, calculate

BUSES = 1_000
_HEAD = """New Circuit.village basekv=20 pu=1.03 r1=.4 x1=3 r0=.4 x0=3
New Transformer.t buses=[sourcebus b0.1.2.3.4] conns=[delta wye] kvs=[20 .4] kvas=[630 630] xhl=4 %loadloss=1 ppm=0
New Reactor.e0 phases=1 bus1=b0.4 r=2 x=0
New LineCode.cable nphases=4 units=km rmatrix=[.26|.05 .26|.05 .05 .26|.05 .05 .05 .49] cmatrix=[0|0 0|0 0 0|0 0 0 0]
~ xmatrix=[.78|.71 .78|.69 .71 .78|.71 .69 .71 .8]
Set VoltageBases=[20 .4]"""


def four_wire_script() -> str:
    """Return a village with a single-phase house at every bus, and an earthing at every tenth."""
    random = np.random.default_rng(4)
    lines = [_HEAD]
    for n in range(1, BUSES - 1):
        parent = random.integers(max(0, n - 60), n)
        lines.append(f"New Line.l{n} bus1=b{parent}.1.2.3.4 bus2=b{n}.1.2.3.4 length=.004 units=km linecode=cable")
        house = f"bus1=b{n}.{random.integers(1, 4)}.4 kv=.231 kw={random.uniform(0.1, 0.5):.3f} pf=.95 vminpu=.7"
        lines.append(f"New Load.d{n} phases=1 {house}")
        if n % 10 == 0:
            lines.append(f"New Reactor.e{n} phases=1 bus1=b{n}.4 r=20 x=0")
    return "\n".join([*lines, "CalcVoltageBases"])


def _peer_seconds(master: Path, command: str) -> float:
    dss(f'Clear\nRedirect "{master}"\nSet Tolerance=1e-8 MaxIterations=200 ControlMode=off')
    if "faultstudy" in command:
        dss("Solve")
    return cpu_timed(partial(dss, command))()


def _four_wire_flow(master: Path) -> Finding:
    network = Network.from_document(read_opendss_file(master).document)

    def ours() -> Result:
        return Study(network, "unbalanced_load_flow", {"tables": ["buses"], "tolerance_pu": 1e-10}).run()

    ours_s, theirs_s = in_turns(
        lambda: ours().summary["solve_time_s"], partial(_peer_seconds, master, "Solve"), rounds=5
    )
    buses = ours().tables["buses"]
    kv = dict(zip(buses["id"], np.c_[buses["vm_kv_abc"], buses["vm_neutral_kv"]], strict=True))
    nodes = [name.split(".") for name in dss.Circuit.AllNodeNames()]
    volts = [1e3 * kv[bus][int(node) - 1] for bus, node in nodes]
    difference = agreement(volts, dss.Circuit.AllBusVMag(), 0.01, "V")
    return faster(f"Four-wire flow, {len(kv):,} buses", ours_s, "OpenDSS", theirs_s, 1, 3, difference=difference)


def faults(master: Path, needed: float, aim: float = 0, within_percent: float = 0.01) -> Finding:
    """The peer takes loads as their rated impedances, so the currents agree closely only where they are such."""
    network = Network.from_document(read_opendss_file(master).document)
    options = {"unbalanced": True, "method": "superposition", "fault": "single_phase"}
    ours = partial(calculate, network, "short_circuit", options)
    ours_s, theirs_s = in_turns(cpu_timed(ours), partial(_peer_seconds, master, "Solve mode=faultstudy"), rounds=3)
    table = ours().tables["faults"]
    ratios = []
    for bus, ikss_ka in zip(table["bus"], table["ikss_ka"], strict=True):
        if dss.Circuit.SetActiveBus(bus) >= 0 and dss.Bus.NumNodes() == 1:  # our reader may have added the bus
            ratios.append(1e5 * ikss_ka / abs(complex(*dss.Bus.Isc())))
    measure = f"Faults by phase at all {len(table['bus']):,} buses"
    difference = agreement(ratios, 100, within_percent, "%")
    return faster(measure, ours_s, "OpenDSS", theirs_s, needed, aim, difference=difference)


def _estimate() -> Finding:
    """Z₀ equals Z₁ here, as the peer stops short of the minimum otherwise."""
    document = feeder(BUSES)
    document["sources"][0] = {"id": "S", "bus": 0, "vm_pu": 1.03}
    for line in document["lines"]:
        line |= {"r0_ohm": line["r_ohm"], "x0_ohm": line["x_ohm"], "b0_us": line["b_us"]}
    flow = calculate(Network.from_document(document), "unbalanced_load_flow").tables
    random = np.random.default_rng(0)
    meters = {"vm_kv": ("buses", "vln_kv_abc", 0.02), "p_mw": ("loads", "p_mw_abc", 1e-4)}
    meters["q_mvar"] = ("loads", "q_mvar_abc", 1e-4)
    values = {field: random.normal(flow[table][key], std_dev) for field, (table, key, std_dev) in meters.items()}
    document["measurements"] = [
        {"id": f"{field}/{element}/{phase}", "table": table, "element": element, "field": field, "phase": phase}
        | {"value": value, "std_dev": std_dev}
        for field, (table, _, std_dev) in meters.items()
        for element, by_phase in zip(flow[table]["id"], values[field].tolist(), strict=True)
        for phase, value in zip("abc", by_phase, strict=True)
    ]
    inputs = pgm_feeder_input(document)
    of_nodes = {"measured_object": np.arange(BUSES), "u_measured": 1e3 * values["vm_kv"], "u_sigma": 20}
    of_loads = {"measured_object": inputs["asym_load"]["id"], "measured_terminal_type": MeasuredTerminalType.load}
    of_loads |= {
        "p_measured": 1e6 * values["p_mw"],
        "q_measured": 1e6 * values["q_mvar"],
        "p_sigma": 100,
        "q_sigma": 100,
    }
    for first, (kind, columns) in enumerate((("asym_voltage_sensor", of_nodes), ("asym_power_sensor", of_loads)), 4):
        count = len(columns["measured_object"])
        inputs[kind] = pgm_array("input", kind, count, id=first * BUSES + np.arange(count), **columns)
    estimate = PowerGridModel(inputs).calculate_state_estimation
    theirs = partial(estimate, symmetric=False, calculation_method="newton_raphson", output_component_types=["node"])
    ours = partial(calculate, Network.from_document(document), "state_estimation")
    ours_s, theirs_s = in_turns(
        cpu_timed(partial(ours, {"unbalanced": True, "tables": []})), cpu_timed(theirs), rounds=7
    )
    difference = agreement(ours({"unbalanced": True}).tables["buses"]["vm_pu_abc"], theirs()["node"]["u_pu"], 1e-6)
    measure = f"Estimate by phase, {BUSES:,} buses and {len(document['measurements']):,} readings"
    return faster(measure, ours_s, "power-grid-model's Newton-Raphson", theirs_s, 0.25, 1, difference=difference)


def run() -> Iterator[Finding]:
    dss.Basic.AllowChangeDir(False)
    with TemporaryDirectory() as folder:
        master = Path(folder, "master.dss")
        master.write_text(four_wire_script())
        yield _four_wire_flow(master)
        master.write_text(script(trunk=400, laterals=1000, houses=800).replace("model=1", "model=2"))
        yield faults(master, 1, 3)
        master.write_text(script().replace("model=1", "model=2"))
        yield faults(master, 5)
    yield _estimate()


if __name__ == "__main__":
    dss.Basic.AllowChangeDir(False)
    print(faults(Path(sys.argv[1]), 1, within_percent=10).as_row())
