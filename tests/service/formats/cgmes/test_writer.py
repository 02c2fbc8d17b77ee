"""Writing a changed and solved model back as SSH, TP and SV, and a new SSH on a stored model."""

import io
import json
import zipfile
from xml.etree import ElementTree

import pytest
from pytest import approx

from gridsolve import solver
from gridsolve.service.formats import cgmes, read_network
from gridsolve.service.formats.limits import Limits
from tests.service.formats.cgmes.test_dc_links import monopole
from tests.service.formats.cgmes.writing import tapped, valley
from tests.service.formats.support import refusal, voltages_pu, zipped


def unzipped(data):
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def station(version="2.4.15", node_breaker=True):
    """The valley with a second line, a regulated tap, and a wind farm on a second busbar of the town."""
    grid = tapped(valley(version=version, node_breaker=node_breaker), stepVoltageIncrement=1.25, neutralU=400)
    grid.node("Yard", 110)
    grid.regulate("Taps", "T1-2", 114.4, "TapChangerControl", targetDeadband=2.2)
    grid.equipment("ACLineSegment", "Second", "North", "South", r=4, x=40, bch=3e-4)
    grid.equipment("Breaker", "Coupler", "Town", "Yard", open=False)
    grid.equipment("EnergyConsumer", "Works", "Yard", p=20, q=5)
    grid.equipment("SynchronousMachine", "Wind", "Yard", p=-30, q=0, minQ=-40, maxQ=40, ratedS=50, referencePriority=0)
    return grid.regulate("Wind", "Wind-1", 111).complete()


def written(grid, updates=None, calculation="load_flow", additions=None, **options):
    """The job's result, the original EQ with the written files, and the writer's warnings."""
    files = grid.files()
    imported = read_network(zipped(files), keep_files=True)
    network = solver.Network.from_document(imported.document).with_additions(additions or {}).updated(updates or {})
    result = solver.calculate(network, calculation, options)
    data, warnings = cgmes.write(imported.files, result.solved_network(), calculation != "dc_flow")
    return result.to_document(), {"EQ.xml": files["EQ.xml"], **unzipped(data)}, warnings


def assert_reads_back(result, files):
    document = read_network(zipped(files)).document
    again = solver.calculate(solver.Network.from_document(document), "load_flow").to_document()
    ids = [bus["id"] for bus in result["buses"]]
    assert voltages_pu(again, ids) == approx(voltages_pu(result, ids), abs=1e-7)
    stored = {bus["id"]: bus.get("vm_pu", 0) for bus in document["buses"]}
    assert stored == approx({bus["id"]: bus["vm_pu"] or 0 for bus in result["buses"]})
    return document


CHANGES = {
    "load": {"loads": [{"id": "Homes", "p_mw": 150, "q_mvar": -5}, {"id": "Works", "in_service": False}]},
    "set point": {"generators": [{"id": "Wind", "vm_pu": 1.02, "p_mw": 12}, {"id": "Plant", "vm_pu": 1.01}]},
    "fixed q": {"generators": [{"id": "Wind", "q_mvar": 7, "vm_pu": None}]},
    "steps": {"shunts": [{"id": "Bank", "step": 2}], "transformers": [{"id": "T1", "tap_pos": -3}]},
    "outage": {"lines": [{"id": "Second", "in_service": False}]},
    "open end": {"lines": [{"id": "Second", "to_closed": False}]},
    "switch": {"switches": [{"id": "Coupler", "closed": False}]},
    "bus": {"buses": [{"id": "Yard", "in_service": False}]},
}


@pytest.mark.parametrize(("version", "node_breaker"), [("2.4.15", False), ("3.0", True)])
@pytest.mark.parametrize("updates", CHANGES.values(), ids=CHANGES)
def test_the_files_give_the_jobs_voltages(updates, version, node_breaker):
    result, files, warnings = written(station(version, node_breaker), updates)
    assert_reads_back(result, files)
    assert warnings == []


def test_what_was_off_comes_back_into_service():
    grid = station("3.0").change("Second", inService=False).change("Coupler-1", connected=False)
    updates = {"lines": [{"id": "Second", "in_service": True}], "switches": [{"id": "Coupler", "closed": True}]}
    assert_reads_back(*written(grid, updates)[:2])


def test_the_ssh_has_the_steps_and_bands_of_the_controls():
    updates = {"controls": [{"id": "Taps", "vm_min_pu": 1.03, "vm_max_pu": 1.06}], **CHANGES["fixed q"]}
    result, files, _ = written(station(), updates, apply_controls=True)
    document = assert_reads_back(result, files)
    assert document["transformers"][0]["tap_pos"] == result["controls"][0]["step"] != 0
    assert (document["controls"][0]["vm_min_pu"], document["controls"][0]["vm_max_pu"]) == approx((1.03, 1.06))


def test_a_dc_link_takes_its_new_reactive_power_and_voltage():
    updates = {"dc_links": [{"id": "Cable", "q_from_mvar": 3, "vm_to_pu": 1.01, "q_to_mvar": None}]}
    assert_reads_back(*written(monopole(), updates)[:2])
    _, files, warnings = written(monopole(), {"dc_links": [{"id": "Cable", "p_mw": -50}]})
    assert read_network(zipped(files)).document["dc_links"][0]["p_mw"] == approx(-50, abs=0.5)
    assert [warning.code for warning in warnings] == ["model_differs"]


def test_an_optimum_that_no_shared_control_gives_is_written_with_fixed_q():
    grid = station().change("Wind-control", Terminal="Line-2", targetValue=404)
    grid.equipment("SynchronousMachine", "Gas", "South", p=-5, q=0, minQ=-90, maxQ=90).regulate("Gas", "Line-2", 404)
    updates = {
        "generators": [{"id": id, "cost_per_mwh": cost} for id, cost in (("Plant", 20), ("Wind", 30), ("Gas", 40))],
        "buses": [{"id": id, "vm_min_pu": 0.9, "vm_max_pu": 1.1} for id in ("North", "South", "Town", "Yard")],
    }
    result, files, warnings = written(grid, updates, "optimal_flow")
    assert_reads_back(result, files)
    assert "their solved Q: SynchronousMachine Wind." in warnings[-1].detail


def objects(text, kind):
    found = (each for each in ElementTree.fromstring(text) if each.tag.endswith(f"}}{kind}"))
    return [{part.tag.rpartition(".")[2]: part.text or part.attrib for part in each} for each in found]


def test_the_sv_has_the_flows_of_every_terminal_and_they_balance():
    result, files, _ = written(station())
    flows = {
        next(iter(flow["Terminal"].values())): complex(float(flow["p"]), float(flow["q"]))
        for flow in objects(files["gridsolve_3_SV.xml"], "SvPowerFlow")
    }
    assert flows["#_Line-1"] == approx(complex(result["lines"][0]["p_from_mw"], result["lines"][0]["q_from_mvar"]))
    for node in ("Plant-1 Line-1 Second-1", "T1-2 Homes-1 Bank-1 Coupler-1", "Coupler-2 Works-1 Wind-1"):
        assert sum(flows[f"#_{terminal}"] for terminal in node.split()) == approx(0, abs=1e-5)
    assert len(objects(files["gridsolve_2_TP.xml"], "TopologicalNode")) == 3
    assert len(objects(files["gridsolve_3_SV.xml"], "TopologicalIsland")) == 1


def test_a_dc_job_has_no_sv():
    _, files, _ = written(station(), calculation="dc_flow")
    assert list(files) == ["EQ.xml", "gridsolve_1_SSH.xml", "gridsolve_2_TP.xml"]
    assert read_network(zipped(files)).document["generators"][0]["p_mw"] == approx(170)


def test_other_equipment_is_refused_and_other_limits_are_left_out():
    assert "[equipment_differs] lines 'Line': its x_ohm" in refusal(
        written, station(), {"lines": [{"id": "Line", "x_ohm": 30}]}
    )
    new_load = {"loads": [{"id": "New", "bus": "Town", "p_mw": 1}]}
    assert "[equipment_differs] loads 'New': it is added" in refusal(written, station(), additions=new_load)
    (warning,) = written(station(), {"lines": [{"id": "Line", "max_i_ka": 1}]})[2]
    assert warning.code == "ignored" and "max_i_ka of lines Line" in warning.detail


def test_markup_in_a_name_stays_text():
    name = '</cim:TopologicalNode> & "Town"\n<b>'
    _, files, _ = written(station(node_breaker=False).change("Town", name=name))
    assert name in [bus["name"] for bus in read_network(zipped(files)).document["buses"]]


def test_ids_are_spelt_as_in_the_eq():
    files = {name: text.replace('rdf:ID="_', 'rdf:about="urn:uuid:') for name, text in station().files().items()}
    imported = read_network(zipped(files), keep_files=True)
    data, _ = cgmes.write(imported.files, solver.Network.from_document(imported.document), False)
    assert b'<cim:EnergyConsumer rdf:about="urn:uuid:Homes">' in unzipped(data)["gridsolve_1_SSH.xml"]


def solved_station():
    return station(node_breaker=False).add("SvVoltage", "V", TopologicalNode="Town", v=112, angle=-5)


def test_a_new_ssh_on_a_base_is_the_upload_of_the_resulting_files():
    base = read_network(zipped(solved_station().files()), keep_files=True).files
    for p_mw in (100, 120):
        files = station(node_breaker=False).change("Homes", p=p_mw).change("Coupler", open=True).files()
        imported, whole = (
            read_network(files["SSH.xml"].encode(), base=base, keep_files=True),
            read_network(zipped(files)),
        )
        assert (imported.document, imported.warnings) == (whole.document, whole.warnings)
        base = imported.files


def test_a_base_of_another_parser_is_read_from_its_xml():
    files = station().files()
    members = unzipped(read_network(zipped(files), keep_files=True).files)
    members["index.json"] = json.dumps(json.loads(members["index.json"]) | {"parser": 0})
    members = {name: content for name, content in members.items() if not name.endswith(".json.zst")}
    imported = read_network(files["SSH.xml"].encode(), base=zipped(members))
    assert imported.document == read_network(zipped(files)).document


def test_what_does_not_fit_a_base_is_refused():
    files = station().files()
    base = read_network(zipped(files), keep_files=True).files
    other_authority = station().change("Homes", p=1).files()["SSH.xml"].replace("valley.example", "hill.example")
    assert "[conflicting_fields]" in refusal(read_network, other_authority.encode(), base=base)
    assert "'EQ.xml' is no SSH, TP or SV" in refusal(read_network, zipped(files), base=base)
    assert "[wrong_format]" in refusal(read_network, b'{"buses": []}', base=base)
    small = Limits(max_bytes=len(files["SSH.xml"]) + 100)
    assert "[too_large]" in refusal(read_network, files["SSH.xml"].encode(), base=base, limits=small)
