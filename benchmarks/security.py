"""Security analysis: N-1 over time against a plain N-1, and resupply against a loop of pandapower flows."""

import json
import tracemalloc
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandapower as pp

from benchmarks.measuring import Finding, agreement, faster, in_turns, timed, within
from benchmarks.networks import Document, matpower_document
from gridsolve.solver import Network, Study, calculate
from tests.open_rings import open_rings

CASE = "case1354pegase"
GROWTH_OUTAGES = 400


def _over_time(steps: int) -> dict[str, Any]:
    """A daily cycle of load and generation, with the upper voltage level monitored."""
    scale = 0.95 + 0.05 * np.sin(np.arange(steps) * 2 * np.pi / 24)
    fields = (("loads", "p_mw"), ("loads", "q_mvar"), ("generators", "p_mw"))
    return {
        "profiles": [{"table": table, "field": field, "scale": scale} for table, field in fields],
        "monitored": {"min_kv": 300},
        "tables": ["steps", "outages", "worst", "extremes"],
    }


def _outage_at_a_step(network: Network, steps: int = 6) -> Finding:
    plain = timed(lambda: calculate(network, "contingency"))
    ours_s, plain_s = in_turns(timed(lambda: calculate(network, "contingency", _over_time(steps))), plain, rounds=2)
    count = Study(network, "contingency").units
    measure = f"An outage at a step of {CASE}, with `monitored` and `extremes`"
    return within(measure, ours_s / steps / count, "a plain outage", plain_s / count, 2)


def _bytes_over_time(network: Network, steps: int) -> tuple[int, int]:
    """Return the peak of memory while the first part runs, and the size of all parts as JSON."""
    outages = [{"id": branch, "branches": [branch]} for branch in network["branches"].ids[:GROWTH_OUTAGES]]
    study = Study(network, "contingency", _over_time(steps) | {"outages": outages})
    tracemalloc.start()
    study.run_part(0)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak, sum(len(json.dumps(study.run_part(part))) for part in range(study.parts))


def _growth(network: Network) -> Iterator[Finding]:
    sizes = zip(_bytes_over_time(network, 24), _bytes_over_time(network, 240), strict=True)
    for what, (short, long) in zip(("Solver memory", "Stored parts"), sizes, strict=True):
        cells = f"{long / 1e6:.1f} MB", f"24 steps {short / 1e6:.1f} MB", f"{long / short:.2f}×"
        yield Finding(
            f"{what} for {GROWTH_OUTAGES} outages of {CASE} over 240 steps", *cells, "≤ 1.5×", long <= 1.5 * short
        )


def _in_pandapower(grid: Document) -> tuple[Any, dict[int, list[int]]]:
    """Return the grid, and the two buses of each open switch."""
    net = pp.create_empty_network()
    bus = {row["id"]: pp.create_bus(net, row["vn_kv"]) for row in grid["buses"]}
    pp.create_ext_grid(net, bus["S"], grid["sources"][0]["vm_pu"])
    for row in grid["loads"]:
        pp.create_load(net, bus[row["bus"]], row["p_mw"], row["q_mvar"])
    ties = {}
    for row in grid["lines"]:
        cable = [row[key] for key in ("length_km", "r_ohm_per_km", "x_ohm_per_km", "c_nf_per_km", "max_i_ka")]
        ends = [bus[row["from_bus"]], bus[row["to_bus"]]]
        line = pp.create_line_from_parameters(net, *ends, *cable)
        if not row.get("to_closed", True):
            ties[pp.create_switch(net, ends[1], line, "l", closed=False)] = ends
    for row in grid["switches"]:
        ends = [bus[row["from_bus"]], bus[row["to_bus"]]]
        ties[pp.create_switch(net, *ends, "b", closed=False)] = ends
    return net, ties


def _unrestored_by_loop(net: Any, ties: dict[int, list[int]]) -> list[float]:
    """For each line: a flow without it, and if load is lost, one more for each tie that touches a dead bus."""

    def lost_mw() -> float:
        pp.runpp(net)
        return net.load.p_mw[net.res_bus.vm_pu[net.load.bus].isna().to_numpy()].sum()

    unrestored_mw = []
    for line in net.line.index:
        net.line.loc[line, "in_service"] = False
        outcomes = [lost_mw()]
        dead = net.res_bus.vm_pu.isna()
        for tie in [tie for tie, ends in ties.items() if outcomes[0] > 0 and dead[ends].any()]:
            net.switch.loc[tie, "closed"] = True
            left_mw = lost_mw()
            if net.res_bus.vm_pu.min() >= 0.97 and net.res_line.loading_percent.max() <= 100:
                outcomes.append(left_mw)
            net.switch.loc[tie, "closed"] = False
        net.line.loc[line, "in_service"] = True
        unrestored_mw.append(min(outcomes))
    return unrestored_mw


def _resupply() -> Finding:
    """The grid has the size of SimBench's rural MV grid: 97 buses on 8 feeders, and 6 open ties."""
    grid = open_rings(1, feeders=8, length=12, ties=6, load_mw=0.25)
    network = Network.from_document(grid)
    net, ties = _in_pandapower(grid)
    found: dict[str, Any] = {}

    def ours() -> None:
        found["ours"] = calculate(network, "contingency", {"resupply": {}}).tables["outages"]["p_unrestored_mw"]

    def peer() -> None:
        found["peer"] = _unrestored_by_loop(net, ties)

    (ours_s,) = in_turns(timed(ours), rounds=9)
    pp.runpp(net)  # its first flow compiles
    peer_s = timed(peer)()
    difference = agreement(found["ours"], found["peer"], 1e-9, "MW")
    measure = f"Resupply after each of {len(net.line)} outages of an open ring"
    return faster(measure, ours_s, "a loop of pandapower flows", peer_s, 50, difference=difference)


def run() -> Iterator[Finding]:
    network = Network.from_document(matpower_document(CASE))
    yield _outage_at_a_step(network)
    yield from _growth(network)
    yield _resupply()
