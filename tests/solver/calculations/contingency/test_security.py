"""The rules of the security analysis that the reference cases leave open."""

import json
import re

import pytest

from tests.harness import ROOT
from tests.open_rings import open_rings
from tests.solver.support import codes, feeder, refusal, row, run

EXAMPLE = json.loads((ROOT / "examples/security.json").read_text(encoding="utf-8"))
PROFILES = [{"table": "loads", "field": "p_mw", "scale": [1, 2]}]


def test_the_manuals_example_gives_the_figures_shown():
    page = (ROOT / "docs/security.md").read_text(encoding="utf-8")
    result = run(EXAMPLE["network"], "contingency", **EXAMPLE["options"])
    assert json.loads(re.search(r"```json\n(.*?)```", page, re.DOTALL)[1]) == EXAMPLE["options"]
    assert result["summary"]["verdict"] in page.replace("\n", " ")
    for outage in result["outages"]:
        assert f"| {outage['id']} | {outage['max_loading_percent']:.1f} % | {outage['p_lost_load_mw']:g} MW |" in page
    for remedy in result["remedies"]:
        assert f"| {remedy['id']} | {remedy['max_loading_percent']:.1f} % |" in page


def test_the_verdict_names_the_element_and_its_limit_even_if_no_violation_is_listed():
    options = {"outages": [{"id": "North", "lines": ["North"]}], "outage_duration_s": 600, "max_violations": 0}
    result = run(EXAMPLE["network"], "contingency", **options)
    assert result["outages"][0]["violations"] == []
    assert result["summary"]["verdict"] == (
        "Not secure. Insecure outages: 1 of 1. "
        "The worst outage is 'North': line 'South' is loaded to 116.19 %, and its limit is 100 %."
    )


def with_slack_generator():
    generators = [
        {"id": "old", "bus": "A", "slack": True},
        {"id": "new", "bus": "C", "p_mw": 1, "vm_pu": 1.01, "regulated_bus": "B"},
    ]
    return feeder(sources=[], generators=generators)


@pytest.mark.parametrize("calculation", ["load_flow", "dc_flow"])
def test_the_slack_moves_to_the_part_with_the_most_load(calculation):
    outages = [{"id": name, "lines": [name]} for name in ("AB", "BC")] + [{"id": "old", "generators": ["old"]}]
    outages.append({"id": "BC, B unloaded", "lines": ["BC"], "loads": ["DB"]})
    result = run(with_slack_generator(), "contingency", calculation=calculation, outages=outages)
    # After BC both parts have 2 MW, and the one with more buses is the main one.
    assert [each["deenergized_buses"] for each in result["outages"]] == [["A"], ["C"], [], ["A", "B"]]
    assert ["'new'" in (each["warning"] or "") for each in result["outages"]] == [True, False, True, True]


def test_the_slack_does_not_move_in_an_unbalanced_flow_and_a_blackout_has_a_state():
    grid = with_slack_generator()
    grid["generators"] = [{"id": "old", "bus": "A", "slack": True, "sn_mva": 10, "xdss_pu": 0.2, "x0_pu": 0.1}]
    outputs = [{"table": "buses", "field": "vm_pu_abc", "ids": ["B"]}]
    outages = [{"id": "old", "generators": ["old"]}]
    result = run(grid, "contingency", calculation="unbalanced_load_flow", outages=outages, outputs=outputs)
    (outage,) = result["outages"]
    assert (outage["converged"], outage["secure"], outage["p_lost_load_mw"]) == (True, False, pytest.approx(4))
    assert (outage["vm_min_pu"], result["series"][0]["values"]) == (None, [[0, 0, 0]])


def test_a_remedy_can_end_a_blackout():
    grid = feeder()
    grid["sources"].append({"id": "spare", "bus": "C", "in_service": False})
    remedies = [{"id": "spare", "updates": {"sources": [{"id": "spare", "in_service": True}]}}]
    result = run(grid, "contingency", single_outages={"tables": ["sources"]}, remedies=remedies)
    assert (result["outages"][0]["p_lost_load_mw"], result["outages"][0]["remedy"]) == (4, "spare")


def test_updates_may_rely_on_their_outage():
    """With both machines in service, the switch would join two different set points."""
    generators = [{"id": bus, "bus": bus, "p_mw": 1, "vm_pu": vm_pu} for bus, vm_pu in (("B", 1), ("C", 0.999))]
    grid = feeder(generators=generators, switches=[{"id": "K", "from_bus": "B", "to_bus": "C", "closed": False}])
    outages = [{"id": "C", "generators": ["C"], "updates": {"switches": [{"id": "K", "closed": True}]}}]
    assert run(grid, "contingency", outages=outages)["outages"][0]["secure"]


def test_a_voltage_change_counts_by_phase():
    grid = feeder(loads=[{"id": "D", "bus": "C", "p_mw_abc": [0, 1, 0]}])
    options = {"calculation": "unbalanced_load_flow", "max_voltage_change_pu": 1e-4, "monitored": {"buses": ["C"]}}
    (outage,) = run(grid, "contingency", single_outages={"tables": ["loads"]}, **options)["outages"]
    before = row(run(grid, "unbalanced_load_flow")["buses"], "C")["vm_pu_abc"]
    assert [each["value"] for each in outage["violations"]] == pytest.approx([max(abs(1 - vm) for vm in before)])


def test_only_monitored_rows_count_as_unchecked_but_any_row_is_an_output():
    grid = feeder()
    grid["lines"][0]["max_i_ka"] = 0.01
    outputs = [{"table": "lines", "field": "loading_percent", "ids": ["AB"]}]
    result = run(grid, "contingency", monitored={"lines": ["BC"], "buses": ["C"]}, outputs=outputs)
    summary = result["summary"]
    assert (summary["unchecked_bus_count"], summary["unchecked_branch_count"], summary["violation_count"]) == (1, 1, 0)
    assert summary["max_loading_percent"] is None and result["series"][0]["values"][1] > 100


def test_a_resupply_works_by_phase_too():
    grid = open_rings(0, feeders=2, length=2, ties=1)
    for line in grid["lines"]:
        line |= {"r0_ohm_per_km": 0.9, "x0_ohm_per_km": 0.5}
    balanced, by_phase = (
        run(grid, "contingency", calculation=flow, resupply={})["outages"]
        for flow in ("load_flow", "unbalanced_load_flow")
    )
    assert [each["closed"] for each in by_phase] == [each["closed"] for each in balanced]
    assert ["lines/tie 0"] in [each["closed"] for each in by_phase]


def test_too_many_sets_are_not_left_out_in_silence(monkeypatch):
    monkeypatch.setattr("gridsolve.solver.calculations.contingency.resupply._MOST_SETS", 0)
    grid = open_rings(3, ties=7, load_mw=1)
    result = run(grid, "contingency", single_outages={"tables": ["buses"]}, resupply={"max_closings": 2})
    assert "some_doubtful" in codes(result)
    assert any("were not tried" in (each["warning"] or "") for each in result["outages"])


def test_a_busbar_section_of_a_cgmes_model_can_be_named():
    grid = feeder()
    grid["buses"][2]["equipment"] = "busbar 1"
    (outage,) = run(grid, "contingency", outages=[{"id": "x", "buses": ["busbar 1"]}])["outages"]
    assert (outage["deenergized_buses"], outage["secure"]) == (["C"], False)


def test_over_time_without_a_solved_step_or_an_outage():
    failed = run(feeder(), "contingency", profiles=[PROFILES[0] | {"scale": [1e3]}])
    assert [(each["converged"], each["step"]) for each in failed["outages"]] == [(False, None)] * 2
    assert failed["summary"]["verdict"].startswith("Not secure") and failed["steps"][0]["insecure_count"] is None
    empty = run(feeder(), "contingency", profiles=PROFILES, outages=[], tables=["steps", "worst", "extremes"])
    assert (empty["worst"], empty["extremes"], len(empty["steps"])) == ([], [], 2)


@pytest.mark.parametrize(
    ("options", "pointer", "code"),
    [
        ({"outage_rating": "a", "outage_duration_s": 60}, "outage_duration_s", "conflicting_fields"),
        ({"monitored": {"min_kv": 400}}, "monitored", "out_of_range"),
        ({"monitored": {"lines": []}}, "monitored", "out_of_range"),
        ({"monitored": {"lines": ["XY"]}}, "monitored/lines/0", "unknown_reference"),
        ({"single_outages": {"tables": ["shunts"]}}, "single_outages", "out_of_range"),
        ({"single_outages": {"areas": ["West"]}}, "single_outages/areas/0", "unknown_reference"),
        ({"outages": [{"id": 1, "updates": {"lines": [{"id": "AB", "x_ohm": None}]}}]}, None, "missing_field"),
        ({"remedies": [{"id": "resupply"}]}, "remedies/0/id", "duplicate_id"),
        ({"remedies": [{"id": 1, "outages": ["XY"]}]}, "remedies/0/outages/0", "unknown_reference"),
        ({"resupply": {"candidates": {"lines": ["XY"]}}}, "resupply/candidates/lines/0", "unknown_reference"),
        ({"steps": ["a"]}, "profiles", "missing_field"),
        ({"profiles": PROFILES, "outputs": [{"table": "buses", "field": "vm_pu"}]}, "outputs", "conflicting_fields"),
    ],
)
def test_options_that_make_no_sense_are_refused(options, pointer, code):
    pointer = pointer or "outages/0/updates/lines/0/x_ohm"
    assert refusal(feeder(), "contingency", **options) == {f"/options/{pointer}": code}


def test_a_resupply_may_come_from_a_bus_that_the_outages_updates_bring_to_life():
    grid = feeder()
    grid["buses"].append({"id": "X", "vn_kv": 20})
    grid["switches"] = [{"id": f"{bus}X", "from_bus": bus, "to_bus": "X", "closed": False} for bus in "AC"]
    outages = [{"id": "BC", "lines": ["BC"], "updates": {"switches": [{"id": "AX", "closed": True}]}}]
    assert run(grid, "contingency", outages=outages, resupply={})["outages"][0]["closed"] == ["switches/CX"]


def test_a_secure_optimal_flow_takes_a_transformers_arms_out_together():
    arms = [{"id": bus, "from_bus": bus, "to_bus": "star", "x_pu": 0.05, "equipment": "T"} for bus in "ABC"]
    lines = [{"id": a + b, "from_bus": a, "to_bus": b, "x_pu": 0.3, "max_mva": 60} for a, b in ("AB", "AC", "BC")]
    grid = {
        "buses": [{"id": bus} for bus in (*"ABC", "star")],
        "sources": [{"id": "S", "bus": "A", "cost_per_mwh": 10}],
        "generators": [{"id": "G", "bus": "B", "p_mw": 0, "p_max_mw": 200, "cost_per_mwh": 50}],
        "loads": [{"id": "D", "bus": "B", "p_mw": 120}],
        "branches": arms + lines,
    }
    result = run(grid, "optimal_flow", method="dc", secure=True)
    # Without the transformer, the line AB carries two thirds of the import.
    assert (result["summary"]["skipped_outage_count"], result["sources"][0]["p_mw"]) == (0, pytest.approx(90))
    assert ("AB", "T") in [(each["id"], each["outage"]) for each in result["binding"]]
