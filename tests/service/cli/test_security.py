"""A security analysis on the command line, here and through the client on a service."""

import csv
import json
from pathlib import Path

from tests.harness import ROOT

RAW = ROOT / "examples/transmission/valley.raw"
CON = ROOT / "examples/transmission/valley.con"
EXAMPLE = ROOT / "examples/security.json"


def test_an_outage_list_comes_as_a_file_of_any_length_and_encoding(run):
    Path("long.con").write_text("COM Österås\n" * 200 + CON.read_text(), encoding="utf-16")
    outcome = run(RAW, "--outages", "long.con", "--fail-on-violations")
    assert outcome.code == 4
    assert "Not secure. Insecure outages: 1 of 2. The worst outage is 'North-South line': 180 MW" in outcome.out


def test_a_series_is_labelled_by_outage(run):
    outputs = json.dumps([{"table": "buses", "field": "vm_pu", "ids": ["3"]}])
    outcome = run(RAW, "--outages", CON, "-o", f"outputs={outputs}", "--output", "csv", "--table", "series")
    header, *rows = csv.reader(outcome.data.decode("utf-8-sig").splitlines())
    assert (header, [row[0] for row in rows]) == (["outage", "buses.vm_pu.3"], ["North-South line", "Town capacitor"])


def test_outages_that_have_a_remedy_do_not_fail_the_command(run):
    remedied = run(EXAMPLE, "--fail-on-violations")
    assert (remedied.code, "Closing lines/Reserve makes it secure." in remedied.out) == (0, True)
    assert run(EXAMPLE, "--fail-on-violations", "-o", "remedies=").code == 4


def test_a_profile_file_makes_an_analysis_over_time(run):
    Path("day.csv").write_text("time,Town\n2026-01-01 03:00,40\n2026-01-01 18:00,120\n")
    result = run(EXAMPLE, "--profile", "loads.p_mw=day.csv", "--output", "json").json
    assert [(step["id"], step["unremedied_count"]) for step in result["steps"]] == [
        ("2026-01-01 03:00", 0),
        ("2026-01-01 18:00", 1),
    ]


def test_only_single_outages_are_described_as_their_element(run):
    Path("one.con").write_text("CONTINGENCY 2-3:1\nOPEN LINE FROM BUS 1 TO BUS 2\nEND")
    result = run(RAW, "--outages", "one.con", "--describe", "--output", "json").json
    assert result["outages"][0].get("name") is None
    result = run(
        RAW, "-c", "contingency", "-o", 'single_outages={"tables":["buses"]}', "--describe", "--output", "json"
    )
    assert [outage["name"] for outage in result.json["outages"]] == ["North", "South", "Town"]


def test_a_collapse_that_has_a_remedy_does_not_fail_the_command(gridsolve):
    request = json.loads(EXAMPLE.read_text())
    collapse = {"id": "surge", "updates": {"loads": [{"id": "Town", "p_mw": 1e4}]}}
    request["options"] = {"outages": [collapse]}
    assert gridsolve("run", request).code == 3
    request["options"]["remedies"] = [{"id": "shed", "updates": {"loads": [{"id": "Town", "in_service": False}]}}]
    assert gridsolve("run", request, "--fail-on-violations").code == 0
