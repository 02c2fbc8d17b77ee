"""Short circuits at every bus, against power-grid-model's batch of faults and pandapower's `calc_sc`."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import pandapower
import pandapower.networks
from pandapower.shortcircuit import calc_sc
from power_grid_model import FaultPhase, FaultType, PowerGridModel

from benchmarks.measuring import Finding, agreement, faster, in_turns, ms, timed, within
from benchmarks.networks import Document, feeder, pgm_array, pgm_feeder_input
from gridsolve.service.formats import read_network
from gridsolve.solver import Network, calculate

_PGM_FAULTS = {
    "three_phase": {"fault_type": FaultType.three_phase, "fault_phase": FaultPhase.abc},
    "single_phase": {"fault_type": FaultType.single_phase_to_ground, "fault_phase": FaultPhase.a},
}


def _faults(network: Network, fault: str = "three_phase", **options: Any) -> dict[str, Any]:
    return calculate(network, "short_circuit", {"fault": fault, **options}).tables["faults"]


def _on_a_feeder(fault: str, size: int = 1_000) -> Iterator[Finding]:
    document = feeder(size)
    for line in document["lines"]:  # the peer would keep the capacitances, which the standard leaves out
        line.update(b_us=0, b0_us=0)
    inputs, fault_id = pgm_feeder_input(document), 3 * size + 1
    document["sources"][0]["sk_mva"] *= 1.1  # the peer's source impedance is Un²/Sk, without c
    inputs["fault"] = pgm_array("input", "fault", 1, id=fault_id, status=1, fault_object=0, **_PGM_FAULTS[fault])
    each_bus = pgm_array("update", "fault", (size, 1), id=fault_id, fault_object=np.arange(size)[:, None])
    peer = partial(
        PowerGridModel(inputs).calculate_short_circuit,
        update_data={"fault": each_bus},
        output_component_types={"fault": ["i_f"]},
        threading=-1,
    )
    ours = partial(_faults, Network.from_document(document), fault)
    unprepared = timed(lambda: _faults(Network.from_document(document), fault))
    ours_s, unprepared_s, theirs_s = in_turns(timed(ours), unprepared, timed(peer), rounds=9)
    difference = agreement(ours()["i_ka_abc"], peer()["fault"]["i_f"][:, 0] / 1e3, 1e-9, "kA")
    measure = f"{fault.replace('_', '-').capitalize()} faults, feeder of {size:,} buses"
    yield faster(measure, ours_s, "power-grid-model", theirs_s, 10, difference=difference)
    ratio = f"{theirs_s / unprepared_s:.2f}× as fast"
    yield Finding("The same, with our validation and ordering", ms(unprepared_s), "as above", ratio, "", True)


def _with_options(document: Document) -> Iterator[Finding]:
    network, buses, lines = Network.from_document(document), document["buses"][:1_000], document["lines"][:1_000]
    along = [{"id": f"on {line['id']}", "line": line["id"], "at_percent": 40} for line in lines]
    choices = {}, {"breaking_time_s": 0.1}, {"buses": [bus["id"] for bus in buses]}, {"line_faults": along}
    plain_s, breaking_s, buses_s, lines_s = in_turns(*(timed(partial(_faults, network, **each)) for each in choices))
    yield within("The same with breaking currents", breaking_s, "without", plain_s, 5)
    yield within("1,000 faults along its lines", lines_s, "at 1,000 buses", buses_s, 2)


def _on_a_meshed_grid() -> Iterator[Finding]:
    """case1354pegase, with made-up fault data for its machines."""
    net = pandapower.networks.case1354pegase()
    net.sgen.drop(net.sgen.index, inplace=True)  # they stand for negative loads
    net.trafo["shift_degree"] = 0.0  # the peer leaves phase shifts out
    net.ext_grid[["s_sc_max_mva", "rx_max"]] = 10_000, 0.1
    net.gen["vn_kv"] = net.bus.vn_kv[net.gen.bus].to_numpy()
    net.gen[["sn_mva", "xdss_pu", "rdss_ohm", "cos_phi"]] = 300, 0.2, 0.5, 0.85
    document = read_network(pandapower.to_json(net).encode()).document
    ours = partial(_faults, Network.from_document(document))
    peers = (timed(partial(calc_sc, net, inverse_y=dense)) for dense in (True, False))
    ours_s, *theirs_s = in_turns(timed(ours), *peers, rounds=5)
    difference = agreement(ours()["ikss_ka"], net.res_bus_sc.ikss_ka, 1e-9, "kA")
    measure = "Three-phase faults, case1354pegase"
    yield faster(measure, ours_s, "pandapower's calc_sc", min(theirs_s), 10, difference=difference)
    yield from _with_options(document)


def run() -> Iterator[Finding]:
    for fault in _PGM_FAULTS:
        yield from _on_a_feeder(fault)
    yield from _on_a_meshed_grid()
