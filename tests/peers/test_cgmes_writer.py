"""pypowsybl reads the CGMES files that we write beside the original EQ, and reaches our voltages."""

import numpy as np
import pypowsybl
import pytest
from pytest import approx

from tests.harness import ROOT
from tests.service.formats.cgmes.test_writer import CHANGES, station, written
from tests.service.formats.support import solve, zipped

ON_BUS = {"Plant": "North", "Homes": "Town", "Works": "Yard"}


def voltages_kv(peer):
    """At the buses of the equipment that is supplied, as phasors."""
    buses = peer.get_buses().dropna(subset="v_mag")
    bus_of = {**peer.get_loads()["bus_id"], **peer.get_generators()["bus_id"]}
    phasors = buses["v_mag"] * np.exp(1j * np.radians(buses["v_angle"]))
    return {ON_BUS[id]: phasors[bus] for id, bus in bus_of.items() if id in ON_BUS and bus in phasors}


def assert_agrees(files, result, folder):
    (folder / "model.zip").write_bytes(zipped(files))
    peer = pypowsybl.network.load(folder / "model.zip")
    ours = {bus["id"]: bus["vm_kv"] * np.exp(1j * np.radians(bus["va_deg"])) for bus in result["buses"] if bus["vm_kv"]}
    ours = {bus: kv for bus, kv in ours.items() if bus in ON_BUS.values()}
    assert voltages_kv(peer) == approx(ours, abs=1e-3), "as read from the SV"
    slack = {"slackBusSelectionMode": "NAME", "slackBusesIds": peer.get_generators()["bus_id"]["Plant"]}
    parameters = pypowsybl.loadflow.Parameters(
        distributed_slack=False,
        use_reactive_limits=False,
        read_slack_bus=False,
        provider_parameters={"newtonRaphsonConvEpsPerEq": "1e-9", **slack},
    )
    assert pypowsybl.loadflow.run_ac(peer, parameters)[0].status.name == "CONVERGED"
    assert voltages_kv(peer) == approx(ours, abs=1e-3), "as solved from the SSH"


def test_it_reads_the_example(tmp_path):
    files = {path.name: path.read_bytes() for path in (ROOT / "examples/transmission/cgmes").iterdir()}
    assert_agrees(files, solve(zipped(files)), tmp_path)


@pytest.mark.parametrize(("version", "node_breaker"), [("2.4.15", False), ("3.0", True)])
@pytest.mark.parametrize("seed", range(4))
def test_it_solves_a_changed_model_to_our_voltages(version, node_breaker, seed, tmp_path):
    rng = np.random.default_rng(seed)
    updates = {
        "loads": [{"id": id, "p_mw": rng.uniform(10, 150), "q_mvar": rng.uniform(-9, 40)} for id in ("Homes", "Works")],
        "transformers": [{"id": "T1", "tap_pos": int(rng.integers(-8, 9))}],
        "shunts": [{"id": "Bank", "step": int(rng.integers(3))}],
    }
    updates |= CHANGES[("set point", "fixed q", "outage", "switch")[seed]]
    result, files, _ = written(station(version, node_breaker), updates)
    assert_agrees(files, result, tmp_path)
