import csv
import json
import subprocess
import sys

import pytest

from tests.harness import ROOT, clean_environment
from tests.workloads import expected, load_flow, ring


def run_example(service, name, *arguments):
    environment = clean_environment() | {"GRIDSOLVE_URL": service.url, "no_proxy": "*"}
    command = [sys.executable, ROOT / "examples" / name, *map(str, arguments)]
    return subprocess.run(command, env=environment, capture_output=True, text=True, timeout=120)


def test_the_dashboard_shows_a_line_for_each_poll_and_cleans_up(service):
    before = service.get("/v1/networks").json
    outcome = run_example(service, "dashboard.py", "--polls", 3, "--interval-s", 0)
    assert outcome.returncode == 0, outcome.stderr
    assert len({line.partition("losses")[2] for line in outcome.stdout.splitlines()}) == 3
    assert service.get("/v1/networks").json == before


@pytest.mark.parametrize(("load_mw", "exit_code"), [(3, 0), (20, 4)])
def test_the_nightly_job_writes_every_outage_and_tells_cron_of_trouble(service, tmp_path, load_mw, exit_code):
    network = ring(load_mw=load_mw)
    (tmp_path / "grid.json").write_text(json.dumps(network))
    outcome = run_example(service, "nightly.py", tmp_path / "grid.json", tmp_path / "outages.csv")
    assert (outcome.returncode, bool(outcome.stdout)) == (exit_code, bool(exit_code)), outcome.stderr
    with (tmp_path / "outages.csv").open(encoding="utf-8-sig") as file:
        losses = [float(row["p_loss_mw"]) for row in csv.DictReader(file)]
    assert losses == [row["p_loss_mw"] for row in expected(load_flow(network, calculation="contingency"))["outages"]]


def test_the_nightly_job_tells_a_bad_file_from_a_grid_without_a_solution(service, tmp_path):
    def exit_code(network):
        (tmp_path / "grid.json").write_text(json.dumps(network))
        outcome = run_example(service, "nightly.py", tmp_path / "grid.json", tmp_path / "outages.csv")
        assert outcome.stderr and "Traceback" not in outcome.stderr
        return outcome.returncode

    assert exit_code(ring() | {"base_mva": -1}) == 2
    assert exit_code(ring(load_mw=500)) == 3


def test_the_scada_loop_names_each_meter_that_it_spoiled_and_no_other(service):
    outcome = run_example(service, "scada.py", "--scans", 9, "--interval-s", 0, "--seed", 1)
    assert outcome.returncode == 0, outcome.stderr
    scans = [line.partition("(spoiled ") for line in outcome.stdout.splitlines()]
    assert [bool(spoiled) for *_, spoiled in scans] == [False, False, True] * 3
    for estimate, _, spoiled in scans:
        assert " outages insecure" in estimate
        doubted = [words.strip().partition(" ")[2] for words in estimate.split(";")[1:]]
        assert spoiled.removesuffix(")") in doubted if spoiled else not doubted
