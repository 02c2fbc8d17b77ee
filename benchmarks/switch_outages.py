"""The outage of each breaker of a node-breaker model, beside pypowsybl's security analysis. Times are CPU time."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd
import pypowsybl

from benchmarks.measuring import Finding, agreement, cpu_timed, faster, in_turns
from benchmarks.networks import Document
from gridsolve import Network, calculate

STATIONS = 120
COUPLERS = STATIONS // 10
KV = 110.0


def node_breaker_grid() -> Document:
    """A meshed grid in which each feeder has a bay of three switches, and each tenth station has coupled busbars.

    A bus is called by its station and its number there.
    """
    random, counts = np.random.default_rng(0), [0] * STATIONS
    document: Document = {key: [] for key in ("buses", "switches", "lines", "loads", "generators")}

    def new_bus(station: int) -> str:
        counts[station] += 1
        document["buses"].append({"id": f"{station}.{counts[station] - 1}", "vn_kv": KV})
        return document["buses"][-1]["id"]

    def connect(*buses: str) -> str:
        document["switches"] += [{"id": f"S{b}", "from_bus": a, "to_bus": b} for a, b in pairwise(buses)]
        return buses[-1]

    busbars = [[new_bus(station)] for station in range(STATIONS)]
    for station in range(5, STATIONS, 10):
        busbars[station].append(connect(busbars[station][0], new_bus(station)))

    def bay(station: int) -> str:
        busbars[station].reverse()
        return connect(busbars[station][0], *(new_bus(station) for _ in range(3)))

    pairs = [
        (station, (station + apart) % STATIONS) for apart in (1, 7) for station in range(0, STATIONS, 1 + apart // 7)
    ]
    for one, other in pairs:
        x_ohm = random.uniform(3, 9)
        ends = {"from_bus": bay(one), "to_bus": bay(other)}
        document["lines"].append({"id": f"L{one}-{other}", **ends, "r_ohm": x_ohm / 4, "x_ohm": x_ohm, "b_us": 40.0})
    for station in range(STATIONS):
        document["loads"].append(
            {"id": f"D{station}", "bus": bay(station), "p_mw": random.uniform(5, 15), "q_mvar": 2.0}
        )
    for station in range(0, STATIONS, 6):
        bus = bay(station) if station else busbars[0][0]
        document["generators"].append(
            {"id": f"G{station}", "bus": bus, "p_mw": 60.0, "vm_pu": 1.02, "slack": not station}
        )
    return document


def _peer_network(document: Document) -> Any:
    def frame(table: str, columns: dict[str, str], **fixed: Any) -> pd.DataFrame:
        """`columns` name our field for each of the peer's. A bus gives both a voltage level and a node."""
        rows = []
        for row in document[table]:
            rows.append({"id": row["id"], **fixed})
            for theirs, ours in columns.items():
                if theirs.startswith("node"):
                    station, node = row[ours].split(".")
                    level = "voltage_level_id" if table != "lines" else f"voltage_level{theirs[-1]}_id"
                    rows[-1] |= {level: f"V{station}", theirs: int(node)}
                else:
                    rows[-1][theirs] = row[ours]
        return pd.DataFrame(rows).set_index("id")

    network, levels = pypowsybl.network.create_empty(), [f"V{station}" for station in range(STATIONS)]
    network.create_voltage_levels(id=levels, topology_kind=["NODE_BREAKER"] * STATIONS, nominal_v=[KV] * STATIONS)
    network.create_switches(frame("switches", {"node1": "from_bus", "node2": "to_bus"}, kind="BREAKER", open=False))
    ends = {"node1": "from_bus", "node2": "to_bus"}
    network.create_lines(frame("lines", ends | {"r": "r_ohm", "x": "x_ohm"}, g1=0.0, g2=0.0, b1=20e-6, b2=20e-6))
    network.create_loads(frame("loads", {"node": "bus", "p0": "p_mw", "q0": "q_mvar"}))
    machine = {"min_p": 0.0, "max_p": 500.0, "target_v": 1.02 * KV, "voltage_regulator_on": True}
    network.create_generators(frame("generators", {"node": "bus", "target_p": "p_mw"}, **machine))
    return network


def run() -> Iterator[Finding]:
    document = node_breaker_grid()
    network, peer, found = Network.from_document(document), _peer_network(document), {}
    # The peer keeps each switch that may open as a branch, so it is quickest with only the couplers and the breakers.
    switches = [switch["id"] for switch in document["switches"]]
    ids, watched = switches[:COUPLERS] + switches[COUPLERS + 1 :: 3], document["lines"][0]["id"]
    options = {"outages": [{"id": each, "switches": [each]} for each in ids]}
    options["outputs"] = [{"table": "lines", "field": "p_from_mw", "ids": [watched]}]
    provider = {"slackBusSelectionMode": "NAME", "slackBusesIds": "V0", "newtonRaphsonConvEpsPerEq": "1e-8"}
    parameters = pypowsybl.loadflow.Parameters(
        distributed_slack=False, use_reactive_limits=False, provider_parameters=provider
    )

    def theirs() -> None:
        analysis = pypowsybl.security.create_analysis()
        analysis.add_single_element_contingencies(ids)
        analysis.add_monitored_elements(branch_ids=[watched])
        found["theirs"] = analysis.run_ac(peer, parameters).branch_results["p1"].droplevel([1, 2])

    def ours() -> None:
        found["ours"] = calculate(network, "contingency", options).tables["series"]["values"][0]

    ours_s, theirs_s = in_turns(cpu_timed(ours), cpu_timed(theirs), rounds=2)
    expected = found["theirs"].reindex(ids).to_numpy()  # it gives no flow for the line that it has opened
    known = ~np.isnan(expected)
    difference = agreement(found["ours"][known], expected[known], 1e-3, "MW")
    measure = f"Outage of each of {len(ids):,} breakers of a node-breaker model"
    yield faster(measure, ours_s, "pypowsybl", theirs_s, 1, 3, difference=difference)
