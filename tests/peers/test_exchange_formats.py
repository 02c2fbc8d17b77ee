"""Files that pypowsybl reads or writes: each tool solves its own reading."""

import numpy as np
import pypowsybl
import pytest

from gridsolve.service.formats import read_network
from gridsolve.solver import Network, calculate
from tests.harness import ROOT
from tests.service.formats.support import phasors, zipped

EXAMPLES = ROOT / "examples" / "transmission"
EXACT = pypowsybl.loadflow.Parameters(
    distributed_slack=False, use_reactive_limits=False, provider_parameters={"newtonRaphsonConvEpsPerEq": "1e-9"}
)


def folder_zipped(folder):
    return zipped({path.name: path.read_bytes() for path in folder.iterdir()})


def distance_from_stored_state_pu(data):
    document = read_network(data).document
    solved = calculate(Network.from_document(document), "load_flow").tables["buses"]
    stored = phasors(*([bus.get(field) for bus in document["buses"]] for field in ("vm_pu", "va_deg")))
    return np.abs(phasors(solved["vm_pu"], solved["va_deg"]) - stored).max()


@pytest.mark.parametrize("version", ["16", "100"], ids=["2.4.15", "3.0"])
@pytest.mark.parametrize("case", ["ieee9", "ieee57"])
def test_a_model_that_it_exports_solves_to_its_state(case, version, tmp_path):
    network = getattr(pypowsybl.network, f"create_{case}")()
    pypowsybl.loadflow.run_ac(network, EXACT)
    network.save(tmp_path / "grid", "CGMES", {"iidm.export.cgmes.cim-version": version})
    assert distance_from_stored_state_pu(folder_zipped(tmp_path)) < 1e-6


def test_both_examples_solve_to_its_state_of_the_raw_file():
    network = pypowsybl.network.load(EXAMPLES / "valley.raw")
    pypowsybl.loadflow.run_ac(network, EXACT)
    for data in ((EXAMPLES / "valley.raw").read_bytes(), folder_zipped(EXAMPLES / "cgmes")):
        imported = read_network(data)
        solved = calculate(Network.from_document(imported.document), "load_flow").tables["buses"]
        assert solved["vm_kv"] == pytest.approx(network.get_buses()["v_mag"].to_numpy())
        assert distance_from_stored_state_pu(data) < 1e-5
        assert not imported.warnings


def test_both_examples_are_uploaded_and_their_taps_hold_the_band(service):
    for data in ((EXAMPLES / "valley.raw").read_bytes(), folder_zipped(EXAMPLES / "cgmes")):
        request = {"calculation": "load_flow", "network_id": service.store(data), "options": {"apply_controls": True}}
        (control,) = service.solve(request)["controls"]
        assert (control["step"], control["status"]) == (-4, "in_band")
