"""No false all-clear: what has no limit is counted, and drawn attention to when it is far out."""

import pytest

from tests.solver.support import codes, feeder, refusal, run

SAGGING = feeder(loads=[{"id": "D", "bus": "C", "p_mw": 17, "q_mvar": 5}])


@pytest.mark.parametrize("calculation", ["load_flow", "unbalanced_load_flow"])
def test_a_low_voltage_without_a_limit_draws_a_warning_and_with_a_default_is_a_violation(calculation):
    bare, limited = run(SAGGING, calculation), run(SAGGING, calculation, default_vm_min_pu=0.9, default_vm_max_pu=1.1)
    assert (bare["violations"], codes(bare) & {"voltage_unchecked"}) == ([], {"voltage_unchecked"})
    assert (bare["summary"]["unchecked_bus_count"], bare["summary"]["unchecked_branch_count"]) == (3, 2)
    assert [(each["id"], each["kind"], each["limit"]) for each in limited["violations"]] == [("C", "undervoltage", 0.9)]
    assert ("voltage_unchecked" in codes(limited), limited["summary"]["unchecked_bus_count"]) == (False, 0)


def test_a_buss_own_limit_comes_before_the_default():
    result = run(SAGGING, "load_flow", {"buses": [{"id": "C", "vm_min_pu": 0.5}]}, default_vm_min_pu=0.9)
    assert result["violations"] == []


@pytest.mark.parametrize("calculation", ["load_flow", "dc_flow", "unbalanced_load_flow"])
def test_max_loading_percent_takes_the_place_of_100(calculation):
    rated = {"lines": [{"id": "AB", "max_i_ka": 0.17, "max_loading_percent": 50}, {"id": "BC", "max_i_ka": 0.085}]}
    result = run(feeder(), calculation, rated)
    assert [(each["id"], each["limit"]) for each in result["violations"]] == [("AB", 50)]
    assert result["summary"]["unchecked_branch_count"] == 0


def test_crossed_reactive_limits_stop_only_the_flow_that_enforces_them():
    document = feeder(generators=[{"id": "G", "bus": "C", "vm_pu": 1, "q_min_mvar": 5, "q_max_mvar": -5}])
    assert codes(run(document)) == {"out_of_range"}
    assert refusal(document, enforce_q_limits=True) == {"/network/generators/0/q_min_mvar": "out_of_range"}
