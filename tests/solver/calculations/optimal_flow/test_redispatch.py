"""The redispatch, and interfaces in the optimal flow. Plain flows and an N-1 check what they find."""

import pytest

from tests.solver.calculations.corridor import changed, corridor, moved
from tests.solver.calculations.dispatched import priced_grid
from tests.solver.support import codes, column, feeder, refusal, row, run

SECURE = {"method": "dc", "secure": True}
FLOWS = {"ac": "load_flow", "dc": "dc_flow"}


def redispatch(grid, **options):
    return run(grid, "optimal_flow", objective="redispatch", **options)


def congested(seed):
    """The interface and the shifter are both overloaded."""
    grid = corridor(seed)
    flow = run(grid, "dc_flow")
    grid = changed(grid, "interfaces", "gate", p_max_mw=flow["interfaces"][0]["p_mw"] - 10)
    return changed(grid, "branches", "PST", max_mva=0.8 * flow["branches"][0]["p_from_mw"])


def broken_limits(grid):
    checked = run(grid, "contingency", calculation="dc_flow")
    return len(checked["violations"]) + sum(each["violation_count"] for each in checked["outages"])


@pytest.mark.parametrize("shifters", [None, {"branches": ["PST"]}])
@pytest.mark.parametrize("seed", range(5))
def test_a_redispatch_entered_as_set_points_passes_the_n_minus_1(seed, shifters):
    grid = congested(seed)
    result = redispatch(grid, **SECURE, shifters=shifters)
    cured = moved(grid, result["moves"])
    assert broken_limits(grid) > 0 == broken_limits(cured)
    assert result["summary"]["p_up_mw"] == pytest.approx(result["summary"]["p_down_mw"])
    assert redispatch(cured, **SECURE, shifters=shifters)["moves"] == []


@pytest.mark.parametrize("options", [SECURE, {"method": "ac"}])
@pytest.mark.parametrize("seed", range(3))
def test_a_secure_schedule_moves_nothing(seed, options):
    result = redispatch(corridor(seed), **options)
    assert (result["moves"], result["summary"]["cost_per_h"]) == ([], pytest.approx(0, abs=1e-3))
    assert {bus["price_per_mwh"] for bus in result["buses"]} == {None}


def assert_a_load_flow_agrees(grid, result):
    flow = run(moved(grid, result["moves"]))
    for table, key in (("buses", "vm_pu"), ("generators", "q_mvar"), ("generators", "p_mw"), ("interfaces", "p_mw")):
        assert column(result[table], key) == pytest.approx(column(flow[table], key), abs=1e-4)
    return flow


@pytest.mark.parametrize("seed", range(3))
def test_in_ac_the_voltages_stay_and_their_limits_are_only_reported(seed):
    grid = changed(changed(congested(seed), "buses", "S1", vm_max_pu=1.0), "generators", "GS3", q_max_mvar=0)
    grid["generators"] += [{"id": "twin", "bus": "S1", "vm_pu": 1.03, "q_min_mvar": -5, "q_max_mvar": 900}]
    result = redispatch(grid)
    flow = assert_a_load_flow_agrees(grid, result)
    assert {each["kind"] for each in flow["violations"]} == {"overvoltage", "q_above_max"}
    assert result["summary"]["violation_count"] == len(flow["violations"])


def test_machines_that_hold_one_voltage_together_share_as_in_a_load_flow():
    grid = congested(0)
    for name in ("GS1", "GS3"):
        grid = changed(grid, "generators", name, regulated_bus="SX", vm_pu=1.02)
    assert assert_a_load_flow_agrees(grid, redispatch(grid))["violations"] == []


def test_a_machine_moves_only_in_a_direction_that_has_a_price():
    grid = changed(congested(0), "generators", "GN2", cost_up_per_mwh=1)
    grid = changed(grid, "generators", "GN3", cost_down_per_mwh=5)
    grid = changed(grid, "generators", "GS2", cost_up_per_mwh=70)
    grid = changed(grid, "interfaces", "gate", p_max_mw=None)
    result = redispatch(grid, method="dc")
    change = {move["id"]: move["after"] - move["before"] for move in result["moves"]}
    assert change.keys() <= {"GN2", "GN3", "GS2"}
    assert change["GN3"] < 0
    cost_per_h = change.get("GN2", 0) - 5 * change["GN3"] + 70 * change.get("GS2", 0)
    assert result["summary"]["cost_per_h"] == pytest.approx(cost_per_h, abs=1e-3)
    assert "GN1" not in {each["id"] for each in result["binding"]}


def test_a_refund_that_pays_for_a_move_draws_a_warning():
    grid = changed(
        changed(corridor(0), "generators", "GN2", cost_up_per_mwh=20), "generators", "GS1", cost_down_per_mwh=-30
    )
    assert codes(redispatch(grid, method="dc")) == {"refund_above_price"}


@pytest.mark.parametrize("tap_side", ["hv", "lv"])
def test_a_transformer_shifts_the_right_way_from_either_side(tap_side):
    tap = {"tap_side": tap_side, "tap_min": -20, "tap_max": 20, "tap_step_deg": 0.5}
    grid = changed(corridor(0), "transformers", "TN", **tap, max_loading_percent=5)
    result = redispatch(grid, method="dc", shifters={"transformers": ["TN"], "branches": ["PST"]})
    assert {move["field"] for move in result["moves"]} == {"tap_pos"}
    assert run(grid, "dc_flow")["violations"] != run(moved(grid, result["moves"]), "dc_flow")["violations"] == []


def test_shifters_need_a_dc_redispatch_an_angle_and_a_range():
    options = {"objective": "redispatch", "shifters": {"branches": ["PST"]}}
    assert refusal(corridor(0), "optimal_flow", **options) == {"/options/shifters": "needs_dc"}
    for key in ("tap_step_deg", "tap_max"):
        grid = changed(corridor(0), "branches", "PST", **{key: None})
        assert refusal(grid, "optimal_flow", method="dc", **options) == {f"/network/branches/0/{key}": "missing_field"}


@pytest.mark.parametrize("method", FLOWS)
def test_an_interfaces_shadow_price_is_what_one_more_mw_saves(method):
    results = [
        run(changed(corridor(0), "interfaces", "gate", p_max_mw=p_mw), "optimal_flow", method=method)
        for p_mw in (150, 150.1)
    ]
    assert results[0]["interfaces"][0]["p_mw"] == pytest.approx(150, abs=1e-4)
    saved_per_h = results[0]["summary"]["cost_per_h"] - results[1]["summary"]["cost_per_h"]
    assert row(results[0]["binding"], "gate")["shadow_price"] == pytest.approx(saved_per_h / 0.1, rel=1e-2)


@pytest.mark.parametrize("method", FLOWS)
def test_an_interface_that_cannot_be_kept_is_exceeded(method):
    members = [{"table": "dc_links", "element": "Link"}]
    grid = changed(corridor(0), "interfaces", "gate", members=members, p_max_mw=30)
    (exceeded,) = run(grid, "optimal_flow", method=method, relax_limits=True)["exceeded"]
    assert (exceeded["limit"], exceeded["excess"]) == ("p_max_mw", pytest.approx(10))


def test_an_interface_with_a_member_without_impedance_draws_a_warning():
    interface = {"id": "gate", "members": [{"table": "lines", "element": "bar"}], "p_max_mw": 1e3}
    result = run(priced_grid(0) | {"interfaces": [interface]}, "optimal_flow", method="dc", relax_limits=True)
    assert "interface_not_kept" in codes(result)


def test_a_secure_optimum_takes_an_outage_list_and_skips_what_it_cannot_model():
    grid = changed(changed(congested(0), "branches", "PST", id="1"), "generators", "GN2", id="2")
    changes = "1 0 CT_TBRCH 1 BR_STATUS CT_REP 0; 2 0 CT_TGEN 2 GEN_STATUS CT_REP 0; 3 0 CT_TBRCH 9 BR_STATUS CT_REP 0"
    listed = redispatch(grid, **SECURE, outage_list=f"chgtab = [{changes}];")
    assert (listed["summary"]["skipped_outage_count"], codes(listed)) == (2, {"outage_skipped"})
    assert listed["moves"] == redispatch(grid, **SECURE, outages=[{"id": "1", "branches": ["1"]}])["moves"]
    assert listed["moves"] != redispatch(grid, method="dc")["moves"]


@pytest.mark.parametrize("method", FLOWS)
def test_a_network_without_generators_has_an_optimum_and_nothing_to_move(method):
    grid = changed(feeder(), "sources", "S", cost_per_mwh=10)
    assert run(grid, "optimal_flow", method=method)["summary"]["cost_per_h"] == pytest.approx(40, rel=0.05)
    assert redispatch(grid, method=method)["moves"] == []


def test_a_machine_may_start_within_rounding_of_its_limit():
    grid = changed(congested(0), "generators", "GS1", p_mw=110, p_max_mw=110 + 2e-14)
    assert assert_a_load_flow_agrees(grid, redispatch(grid))["violations"] == []


def test_a_rating_near_zero_that_can_just_be_kept_has_an_optimum():
    grid = changed(corridor(0), "lines", "N2S1", max_i_ka=1e-12)
    result = run(grid, "optimal_flow", relax_limits=True)
    assert row(result["lines"], "N2S1")["i_from_ka"] < 2e-5
    nearly = run(changed(grid, "lines", "N2S1", max_i_ka=1e-3), "optimal_flow")
    assert result["summary"]["cost_per_h"] == pytest.approx(nearly["summary"]["cost_per_h"], rel=1e-2)
