"""Tap control against pandapower's controllers, and what a distributed slack with remote control adds to a flow."""

from collections.abc import Iterator

import numpy as np
import pandapower
from pandapower.control import DiscreteTapControl
from pandapower.networks import mv_oberrhein

from benchmarks.measuring import Finding, agreement, faster, in_turns, timed, within
from benchmarks.networks import matpower_document
from gridsolve.service.formats import read_network
from gridsolve.solver import Network, calculate

_BUSES = {"tables": ["buses"]}


def _tap_control() -> Finding:
    """Each run starts from the file's taps, and prepares the grid of every further step anew."""
    net = mv_oberrhein()
    net.trafo["tap_pos"] = start = np.full(len(net.trafo), 3.0)
    for unit in net.trafo.index:
        DiscreteTapControl(net, unit, 1.02, 1.04)
    network = Network.from_document(read_network(pandapower.to_json(net).encode()).document)

    def theirs() -> None:
        net.trafo["tap_pos"] = start.copy()
        pandapower.runpp(net, run_control=True, tolerance_mva=1e-6)

    def ours() -> np.ndarray:
        return calculate(network, "load_flow", _BUSES | {"apply_controls": True}).tables["buses"]["vm_pu"]

    ours_s, theirs_s = in_turns(timed(ours), timed(theirs), rounds=7)
    difference = agreement(ours()[: len(net.bus)], net.res_bus.vm_pu, 1e-6)
    return faster("Flow with tap control, mv_oberrhein", ours_s, "pandapower", theirs_s, 20, difference=difference)


def _remote_and_distributed() -> Finding:
    """Each machine behind a branch of its own holds that branch's far end, at the voltage that it has anyway."""
    document = matpower_document("case9241pegase")
    plain = Network.from_document(document)
    buses = calculate(plain, "load_flow", _BUSES).tables["buses"]
    vm_pu, neighbours = dict(zip(buses["id"], buses["vm_pu"], strict=True)), {}
    for branch in document["branches"]:
        neighbours.setdefault(branch["from_bus"], set()).add(branch["to_bus"])
        neighbours.setdefault(branch["to_bus"], set()).add(branch["from_bus"])
    taken, updates = {machine["bus"] for machine in document["generators"]}, []
    for machine in (each for each in document["generators"] if not each.get("slack")):
        if len(ends := neighbours[machine["bus"]]) == 1 and (far := min(ends)) not in taken:
            taken.add(far)
            updates.append({"id": machine["id"], "regulated_bus": far, "vm_pu": float(vm_pu[far])})
    remote = plain.updated({"generators": updates})
    agreement(calculate(remote, "load_flow", _BUSES).tables["buses"]["vm_pu"], buses["vm_pu"], 1e-6)
    ours_s, plain_s = in_turns(
        timed(lambda: calculate(remote, "load_flow", _BUSES | {"distributed_slack": True})),
        timed(lambda: calculate(plain, "load_flow", _BUSES)),
    )
    return within(f"Distributed slack and {len(updates)} remote controls, case9241pegase", ours_s, "plain", plain_s, 2)


def run() -> Iterator[Finding]:
    yield _tap_control()
    yield _remote_and_distributed()
