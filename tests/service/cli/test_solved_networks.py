"""`--to`, `--from-job` and `--base`: passing a case on from the command line."""

from io import BytesIO
from pathlib import Path
from zipfile import ZipFile

import pytest

from gridsolve.service.cli.outputs.network_file import FORMATS
from gridsolve.service.formats import EXPORT_FORMATS
from tests.harness import ROOT
from tests.workloads import load_flow, ring

CGMES = ROOT / "examples/transmission/cgmes"


def voltages(outcome):
    return [bus["vm_pu"] for bus in outcome.json["buses"]]


def profiles_in(outcome):
    names = ZipFile(BytesIO(outcome.data)).namelist()
    return {profile for profile in ("SSH", "TP", "SV") if any(profile in name for name in names)}


def test_the_help_names_every_format():
    assert tuple(EXPORT_FORMATS) == FORMATS


@pytest.mark.parametrize("format", ["json", "psse", "pandapower"])
def test_run_prints_a_solved_network_that_solves_to_the_same_voltages(run, gridsolve, format):
    change = ("--update", "loads:id=D1,p_mw=3")
    Path("solved").write_bytes(run(ring(), *change, "--to", format).data)
    assert voltages(gridsolve("run", "solved", output="json")) == pytest.approx(
        voltages(run(ring(), *change, output="json"))
    )


def test_geojson_has_the_results_and_its_warnings_go_to_standard_error(run):
    outcome = run(ring(), "--to", "geojson")
    assert outcome.json["features"][0]["properties"]["vm_pu"] > 0.9
    assert outcome.err.startswith("warning: ")


def test_a_solved_cgmes_model_has_voltages_and_a_converted_one_has_none(run, gridsolve):
    assert profiles_in(run(CGMES, "--to", "cgmes")) == {"SSH", "TP", "SV"}
    assert profiles_in(run(CGMES, "-c", "dc_flow", "--to", "cgmes")) == {"SSH", "TP"}
    assert profiles_in(gridsolve("convert", CGMES, "--to", "cgmes")) == {"SSH", "TP"}


@pytest.mark.parametrize(
    ("flags", "reason"),
    [
        (("--to", "psse", "--table", "buses"), "takes no --output or --table"),
        (("--to", "psse", "-c", "contingency"), "contingency gives none"),
        (("--to", "cgmes"), "uploaded as CGMES"),
        (("--to", "dgs"), "psse35"),
    ],
)
def test_what_cannot_be_written_is_bad_input(run, flags, reason):
    outcome = run(ring(), *flags)
    assert (outcome.code, outcome.data) == (2, b"")
    assert reason in outcome.err


def test_a_job_runs_on_the_network_that_another_solves(gridsolve, service):
    first = service.run(load_flow(updates={"loads": [{"id": "D1", "p_mw": 3}]}))
    outcome = gridsolve("run", "--from-job", first["id"], "--url", service.url, output="json")
    assert voltages(outcome) == pytest.approx([bus["vm_pu"] for bus in first["result"]["buses"]])
    assert "--from-job needs a service" in gridsolve("run", "--from-job", first["id"]).err


def test_a_new_state_is_uploaded_on_its_base(gridsolve, service):
    base = gridsolve("upload", CGMES, url=service.url).out.strip()
    load = service.get(f"/v1/networks/{base}").json["loads"][0]["id"]
    state = gridsolve(
        "run", "--network-id", base, "--update", f"loads:id={load},p_mw=12.5", to="cgmes", url=service.url
    )
    Path("state.zip").write_bytes(state.data)
    stored = gridsolve("upload", "state.zip", "--base", base, url=service.url).out.strip()
    assert service.get(f"/v1/networks/{stored}").json["loads"][0]["p_mw"] == 12.5
    assert "--base takes only" in gridsolve("upload", ring(), "--base", base, url=service.url).err
