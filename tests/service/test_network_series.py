"""A network's own time series give the same answers by the library, the command line and the API."""

import json
import subprocess

import pytest

import gridsolve
from gridsolve.service.formats import read_network
from gridsolve.service.formats.exports import write_network
from gridsolve.solver import InvalidInput, Network, calculate
from tests.harness import GRIDSOLVE, ROOT
from tests.service.formats.support import zipped

FOLDER = ROOT / "examples" / "opendss"
HALF = {"table": "loads", "field": "p_mw", "scale": [0.5, 0.5]}


def network(**series):
    document = {
        "buses": [{"id": "A", "vn_kv": 20}],
        "sources": [{"id": "S", "bus": "A"}],
        "loads": [{"id": "D", "bus": "A", "p_mw": 1}],
    }
    return Network.from_document(document | ({"time_series": series} if series else {}))


def two_hours(*scale):
    return {"step_s": 3600, "profiles": [{"table": "loads", "field": "p_mw", "scale": list(scale)}]}


@pytest.mark.parametrize(
    ("options", "e_load_mwh"),
    [
        ({}, 3),
        ({"network_series": "summer"}, 7),
        ({"step_s": 1800}, 1.5),
        ({"network_series": "summer", "profiles": [HALF]}, 3.5),
        ({"profiles": [HALF], "step_s": 3600}, 1),
    ],
)
def test_the_request_chooses_and_completes_a_series(options, e_load_mwh):
    own = network(winter=two_hours(1, 2), summer=two_hours(3, 4))
    for each in (own, own.with_additions({"buses": [{"id": "B"}]}), Network.from_document(own.to_document())):
        assert calculate(each, "time_series", options).summary["e_load_mwh"] == pytest.approx(e_load_mwh)


@pytest.mark.parametrize(
    ("series", "options", "pointer"),
    [
        ({}, {}, "/options/profiles"),
        ({"a": two_hours(1, 2)}, {"network_series": "b"}, "/options/network_series"),
        ({"a": {"step_s": 60}}, {}, "/network/time_series/a/profiles"),
        ({"a": two_hours(1, "x")}, {}, "/network/time_series/a/profiles/0/scale/1"),
        ({"a": {"profiles": [HALF | {"ids": ["X"]}]}}, {}, "/network/time_series/a/profiles/0/ids/0"),
        ({"a": two_hours(1, 2, 3)}, {"network_series": "a", "profiles": [HALF]}, "/options/profiles/0/scale"),
    ],
)
def test_a_bad_series_is_refused_where_it_stands_and_stops_no_other_calculation(series, options, pointer):
    with pytest.raises(InvalidInput) as refusal:
        calculate(network(**series), "time_series", options)
    assert refusal.value.faults[0].pointer == pointer
    assert calculate(network(**series), "load_flow").summary["converged"]


def test_a_workbook_leaves_the_series_out_and_says_so():
    exported = write_network(network(year=two_hours(*range(9000))), "xlsx")
    assert "time_series" not in read_network(exported.data).document
    assert [warning.pointer for warning in exported.warnings] == ["/time_series"]


def test_a_scripts_load_shapes_run_by_every_way_in(service):
    options = {"apply_controls": True}
    by_library = calculate(gridsolve.read(FOLDER / "master.dss"), "time_series", options).summary
    assert (by_library["duration_h"], round(1e3 * by_library["e_loss_mwh"])) == (24, 706)
    stored = service.post("/v1/networks", zipped({file.name: file.read_bytes() for file in FOLDER.iterdir()})).json
    by_api = service.solve({"calculation": "time_series", "network_id": stored["id"], "options": options})
    words = ["run", FOLDER / "master.dss", "-c", "time_series", "-o", "apply_controls=true", "--output", "json"]
    printed = subprocess.run([GRIDSOLVE, *words], check=True, capture_output=True).stdout
    for summary in (by_api["summary"], json.loads(printed)["summary"]):
        assert summary["e_loss_mwh"] == pytest.approx(by_library["e_loss_mwh"])
