"""The transfer capability, checked by plain DC flows and an N-1 of the state that it ends in."""

import json

import numpy as np
import pytest

from gridsolve.solver import CalculationFailed, Network, calculate
from tests.harness import ROOT
from tests.solver.calculations.corridor import changed, corridor, moved
from tests.solver.support import codes, feeder, refusal, row, run

NORTH_TO_SOUTH = {"sending": {"areas": ["N"]}, "receiving": {"areas": ["S"]}}
DOUBLE = [{"id": "two", "lines": ["N2S1"], "branches": ["PST"]}, {"id": "three", "transformers3w": ["TS"]}]


def capability(grid, **options):
    return run(grid, "transfer_capability", **NORTH_TO_SOUTH | options)


def after_outage(grid, outage):
    """The DC flow without the elements of one outage of `DOUBLE`, or without the element that has this id."""
    listed = {each["id"]: each for each in DOUBLE}.get(outage, {})
    for table in ("lines", "transformers", "transformers3w", "branches"):
        for element in listed.get(table, [outage]):
            grid = changed(grid, table, element, in_service=False)
    return run(grid, "dc_flow")


@pytest.mark.parametrize("shift_key", ["headroom", "participation"])
@pytest.mark.parametrize("outages", [None, DOUBLE, []], ids=["single", "double", "none"])
@pytest.mark.parametrize("seed", range(5))
def test_the_named_limit_is_met_exactly_and_no_other_is_broken(seed, outages, shift_key):
    grid = corridor(seed)
    result = capability(grid, outages=outages, shift_key=shift_key)
    summary = result["summary"]
    assert (summary["end"], result["warnings"]) == ("limit", [])
    gained_mw = result["areas"][0]["p_export_mw"] - run(grid, "dc_flow")["areas"][0]["p_export_mw"]
    assert gained_mw == pytest.approx(summary["transfer_mw"])

    at_capability = moved(grid, result["moves"])
    checked = run(at_capability, "contingency", calculation="dc_flow", outages=outages or None)
    assert checked["violations"] == []
    assert outages == [] or all(each["violation_count"] == 0 for each in checked["outages"])

    limit = result["limits"][0]
    there = row(after_outage(at_capability, limit["outage"])[limit["table"]], limit["id"])
    if limit["limit"] == "rating":
        assert there["loading_percent"] == pytest.approx(100, abs=1e-7)
    else:
        assert there["p_mw"] == pytest.approx(grid["interfaces"][0][limit["limit"]], abs=1e-7)


@pytest.mark.parametrize("seed", range(3))
def test_each_limits_factor_is_the_change_of_its_flow_at_the_first_end(seed):
    grid = corridor(seed)
    result = capability(grid)
    for limit in result["limits"]:
        states = (after_outage(each, limit["outage"]) for each in (grid, moved(grid, result["moves"])))
        before, after = (row(state[limit["table"]], limit["id"]) for state in states)
        key = next(key for key in ("p_from_mw", "p_hv_mw", "p_mw") if key in before)
        assert limit["p_mw_per_mw"] == pytest.approx((after[key] - before[key]) / result["summary"]["transfer_mw"])


def test_fewer_limits_are_the_first_of_all():
    grid = changed(changed(corridor(1), "generators", "GS1", p_min_mw=-900), "generators", "GN2", p_max_mw=900)
    every = capability(grid, max_limits=100)["limits"]
    assert len(every) > 2
    assert capability(grid, max_limits=2)["limits"] == every[:2]
    none = capability(grid, max_limits=0)
    assert (none["limits"], none["summary"]["transfer_mw"]) == ([], every[0]["transfer_mw"])


def test_by_participation_many_machines_stop_one_after_another():
    small = [{"id": f"g{k}", "bus": "BC"[k % 2], "p_max_mw": 0.01 * (k + 1), "participation": 1} for k in range(80)]
    grid = changed(feeder(generators=small), "lines", "AB", max_i_ka=28 / (20 * 3**0.5))
    sides = {"sending": {"generators": [each["id"] for each in small]}, "receiving": {"sources": ["S"]}}
    result = run(grid, "transfer_capability", **sides, shift_key="participation", outages=[])
    assert result["summary"]["transfer_mw"] == pytest.approx(28 + 4)
    p_mw = np.array([each["p_mw"] for each in result["generators"]])
    assert p_mw == pytest.approx(np.minimum([each["p_max_mw"] for each in small], p_mw.max()))


def test_an_emergency_rating_holds_after_outages_only():
    grid = changed(corridor(0), "generators", "GS1", p_min_mw=-900) | {"interfaces": []}
    for table in ("lines", "branches", "transformers", "transformers3w"):
        grid[table] = [each | {"ratings": [{"name": "short", "max_mva": 5000}]} for each in grid[table]]
    secure_mw, eased_mw, plain_mw = (
        capability(grid, **options)["summary"]["transfer_mw"]
        for options in ({}, {"outage_rating": "short"}, {"outages": []})
    )
    assert secure_mw < eased_mw == plain_mw


def test_a_limit_that_the_schedule_breaks_after_an_outage_is_named():
    grid = changed(corridor(0), "interfaces", "gate", p_max_mw=run(corridor(0), "dc_flow")["interfaces"][0]["p_mw"] + 1)
    worse = capability(grid)
    assert (worse["summary"]["transfer_mw"], codes(worse), worse["moves"]) == (0, {"base_violations"}, [])
    relieved = capability(grid, sending={"areas": ["S"]}, receiving={"areas": ["N"]})
    assert relieved["summary"]["transfer_mw"] > 0
    assert "Interface 'gate' after the outage" in relieved["warnings"][0]["detail"]


def test_its_solved_network_is_the_state_at_the_capability():
    result = calculate(Network.from_document(corridor(2)), "transfer_capability", NORTH_TO_SOUTH)
    again = calculate(result.solved_network(), "dc_flow")
    assert again.tables["lines"]["p_from_mw"] == pytest.approx(result.tables["lines"]["p_from_mw"])


@pytest.mark.parametrize(
    ("example", "table", "keys"),
    [
        ("transfer_capability", "limits", "id limit outage transfer_mw"),
        ("redispatch", "moves", "id field before after"),
    ],
)
def test_the_examples_give_the_tables_in_the_manual(example, table, keys):
    request = json.loads((ROOT / f"examples/{example}.json").read_text(encoding="utf-8"))
    page = (ROOT / "docs/transfer.md").read_text(encoding="utf-8")
    rows = run(request["network"], request["calculation"], **request["options"])[table]
    assert len(rows) > 1
    for each in rows:
        cells = (f"{each[key]:.1f}" if isinstance(each[key], float) else each[key] or "null" for key in keys.split())
        assert f"| {' | '.join(cells)} |" in page


def test_a_machine_that_cannot_move_is_named():
    grid = changed(corridor(0), "generators", "GN2", controllable=False)
    result = capability(grid, sending={"generators": ["GN2", "GN3"]})
    assert [(each["pointer"], each["code"]) for each in result["warnings"]] == [
        ("/options/sending/generators/0", "direction_ignored")
    ]
    assert (result["summary"]["end"], result["summary"]["transfer_mw"]) == ("headroom", pytest.approx(10))
    assert capability(grid, sending={"generators": ["GN2"]})["summary"]["transfer_mw"] == 0


def test_sides_must_be_known_and_in_one_island():
    unknown = {"sending": {"zones": ["N"], "generators": ["G"]}, "receiving": {}}
    assert refusal(corridor(0), "transfer_capability", **unknown) == {
        "/options/sending/zones/0": "unknown_reference",
        "/options/sending/generators/0": "unknown_reference",
        "/options/receiving": "missing_field",
    }
    apart = changed(feeder(sources=[{"id": "S", "bus": "A"}, {"id": "T", "bus": "C"}]), "lines", "BC", in_service=False)
    sides = {"sending": {"sources": ["S"]}, "receiving": {"sources": ["T"]}}
    assert refusal(apart, "transfer_capability", **sides) == {"/options/receiving": "different_islands"}


def test_a_transfer_that_nothing_ends_is_unbounded():
    grid = feeder(generators=[{"id": "G", "bus": "C", "p_max_mw": 1e9}])
    with pytest.raises(CalculationFailed) as raised:
        run(grid, "transfer_capability", sending={"generators": ["G"]}, receiving={"sources": ["S"]})
    assert raised.value.code == "unbounded"
