"""What is refused, what cannot be met, and what stays as it is."""

import pytest

from gridsolve.solver import CalculationFailed, Network, Study
from tests.solver.calculations.dispatched import priced_grid
from tests.solver.support import codes, column, refusal, row, run

METHODS = pytest.mark.parametrize("method", ["ac", "dc"])


def pair(source=(), generator=(), branch=(), far=(), load_mw=150):
    return {
        "buses": [{"id": "A"}, {"id": "B", **dict(far)}],
        "sources": [{"id": "S", "bus": "A", "cost_per_mwh": 10, **dict(source)}],
        "branches": [{"id": "L", "from_bus": "A", "to_bus": "B", "x_pu": 0.01, **dict(branch)}],
        "loads": [{"id": "D", "bus": "B", "p_mw": load_mw}],
        "generators": [{"id": "G", "bus": "B", "p_mw": 5, "p_max_mw": 20, "cost_per_mwh": 30, **dict(generator)}],
    }


def failure(grid, **options):
    with pytest.raises(CalculationFailed) as raised:
        run(grid, "optimal_flow", **options)
    return raised.value


def points(*pairs):
    return {"cost_per_mwh": None, "cost_points": [{"p_mw": p_mw, "cost_per_h": cost} for p_mw, cost in pairs]}


@pytest.mark.parametrize(
    ("grid", "pointer", "code"),
    [
        (pair({"cost_per_mwh": None}, {"in_service": False}), "/generators", "no_costs"),
        (pair(generator={"cost_per_mw2h": -1}), "/generators/0/cost_per_mw2h", "not_convex"),
        (pair(points((0, 0), (1, 10), (2, 19.9))), "/sources/0/cost_points", "not_convex"),
        (pair(points((0, 0), (0, 10))), "/sources/0/cost_points", "out_of_range"),
        (pair(generator={"p_max_mw": -1}), "/generators/0/p_min_mw", "out_of_range"),
        (pair({"q_min_mvar": 2, "q_max_mvar": 1}), "/sources/0/q_min_mvar", "out_of_range"),
        (pair(branch={"angle_min_deg": 2, "angle_max_deg": 1}), "/branches/0/angle_min_deg", "out_of_range"),
    ],
)
def test_bad_costs_and_limits_stop_this_calculation_alone(grid, pointer, code):
    assert refusal(grid, "optimal_flow") == {f"/network{pointer}": code}
    assert run(grid)["summary"]["converged"]


def test_options_for_dc_are_refused_in_ac_and_idle_without_secure():
    options = {"outages": [{"id": "o", "branches": ["L"]}], "outage_loading_percent": 120}
    assert refusal(pair(), "optimal_flow", **options) == {f"/options/{key}": "needs_dc" for key in options}
    assert codes(run(pair(), "optimal_flow", method="dc", **options)) == {"option_ignored"}


@METHODS
def test_a_slope_may_fall_by_rounding_and_the_end_pieces_go_on(method):
    result = run(pair(points((0, 0), (1, 10), (2, 19.995))), "optimal_flow", method=method)
    assert result["summary"]["cost_per_h"] == pytest.approx(10 + 149 * 9.995)


@METHODS
def test_a_generator_that_is_not_controllable_keeps_its_set_points(method):
    fixed = {"controllable": False, "vm_pu": 1.01, "cost_per_mw2h": -1}
    result = run(pair(generator=fixed, far={"vm_max_pu": 1.1}), "optimal_flow", method=method)
    assert result["generators"][0]["p_mw"] == pytest.approx(5)
    assert result["summary"]["cost_per_h"] == pytest.approx(1450 + 150 - 25)
    assert row(result["buses"], "B").get("vm_pu", 1.01) == pytest.approx(1.01)


@METHODS
def test_one_bus_is_a_merit_order_and_a_source_without_a_cost_is_named(method):
    grid = pair({"cost_per_mwh": 40}) | {"branches": [], "buses": [{"id": "B"}]}
    grid["sources"][0]["bus"] = "B"
    result = run(grid, "optimal_flow", method=method)
    assert (result["summary"]["cost_per_h"], result["buses"][0]["price_per_mwh"]) == pytest.approx((5800, 40))
    assert codes(run(pair({"cost_per_mwh": None}), "optimal_flow", method=method)) == {"no_cost"}


@METHODS
@pytest.mark.parametrize("x_pu", [1e-5, 1e-7])
def test_a_rating_binds_on_a_tiny_impedance(method, x_pu):
    result = run(pair(branch={"x_pu": x_pu, "max_mva": 140}), "optimal_flow", method=method)
    assert result["summary"]["cost_per_h"] == pytest.approx(1700, abs=0.01)
    assert [each["shadow_price"] for each in result["binding"]] == [pytest.approx(20, abs=0.01)]


def test_a_sources_voltage_is_free_only_below_some_limit():
    grid = pair({"hold_voltage": False}, branch={"r_pu": 0.01})
    assert "voltage_held" in codes(run(grid, "optimal_flow"))
    assert run(grid, "optimal_flow", default_vm_max_pu=1.07)["summary"]["vm_max_pu"] == pytest.approx(1.07, abs=1e-6)


@METHODS
def test_an_infeasible_job_names_the_limits(method):
    error = failure(pair(branch={"max_mva": 100}), method=method)
    (exceeded,) = error.diagnostics["exceeded"]
    assert error.code == "infeasible"
    assert "Branch 'L' exceeds its rating by 30" in error.detail
    assert exceeded == {
        "table": "branches",
        "id": "L",
        "limit": "rating",
        "outage": None,
        "excess": pytest.approx(30, abs=0.02),
    }


@METHODS
def test_of_the_states_of_least_excess_the_cheapest_is_returned(method):
    """Either machine could exceed its limit by the 30 MW that are lacking."""
    result = run(pair({"p_max_mw": 100}), "optimal_flow", method=method, relax_limits=True)
    assert [(each["id"], each["limit"]) for each in result["exceeded"]] == [("S", "p_max_mw")]
    assert result["summary"]["cost_per_h"] == pytest.approx(1300 + 600, abs=0.01)
    assert (result["summary"]["feasible"], result["binding"], codes(result)) == (False, [], {"limits_relaxed"})
    assert {bus["price_per_mwh"] for bus in result["buses"]} == {None}


def test_a_held_voltage_may_sit_on_its_limit_but_not_beyond():
    assert run(pair({"vm_pu": 1.05}), "optimal_flow", default_vm_max_pu=1.05)["summary"]["feasible"]
    (exceeded,) = failure(pair({"vm_pu": 1.05}, far={"vm_max_pu": 1.1}), default_vm_max_pu=1.04).diagnostics["exceeded"]
    assert (exceeded["id"], exceeded["limit"], exceeded["excess"]) == ("A", "vm_max_pu", pytest.approx(0.01))


@METHODS
def test_trade_without_limits_is_unbounded(method):
    grid = pair()
    grid["sources"].append({"id": "T", "bus": "A", "cost_per_mwh": 11, "p_max_mw": 10})
    assert failure(grid, method=method).code == "unbounded"


def test_a_load_that_no_flow_can_carry_does_not_converge():
    error = failure(pair(branch={"x_pu": 0.5}) | {"generators": []}, relax_limits=True, default_vm_min_pu=0.9)
    assert error.code == "not_converged"
    assert "even with the limits relaxed" in error.detail
    assert error.diagnostics["worst_buses"][0]["id"] == "B"


@pytest.mark.parametrize(
    ("calculation", "options"),
    [
        ("optimal_flow", {}),
        ("optimal_flow", {"method": "dc", "secure": True, "relax_limits": True}),
        ("loadability", {}),
    ],
)
def test_a_long_run_reports_progress_and_can_be_stopped(calculation, options):
    study, shares = Study(Network.from_document(priced_grid(1)), calculation, options), []
    study.run(progress=shares.append)
    assert shares == sorted(shares)
    assert shares[0] < shares[-1] < 1

    def stop(_):
        raise TimeoutError

    with pytest.raises(TimeoutError):
        study.run(progress=stop)


def with_shedding(cost, **changes):
    grid = pair(**changes)
    grid["generators"].append({"id": "Shed", "bus": "B", "p_mw": 0, "q_mvar": 0, "p_max_mw": 150, **cost})
    return grid


@METHODS
@pytest.mark.parametrize("penalty", [1e4, 1e7, 1e10])
@pytest.mark.parametrize("as_curve", [False, True])
def test_an_unused_penalty_changes_nothing(method, penalty, as_curve):
    cost = points((0, 0), (10, 50), (150, 140 * penalty)) if as_curve else {"cost_per_mwh": penalty}
    result = run(with_shedding(cost, generator={"cost_per_mwh": 9.9}), "optimal_flow", method=method)
    assert column(result["generators"], "p_mw") == pytest.approx([20, 10 * as_curve], abs=1e-3)
    assert column(result["buses"], "price_per_mwh") == pytest.approx([10, 10], abs=1e-4)
    binding = {(each["id"], each["limit"]): each["shadow_price"] for each in result["binding"]}
    assert binding == pytest.approx(
        {("G", "p_max_mw"): 0.1} | ({} if as_curve else {("Shed", "p_min_mw"): penalty - 10}), rel=1e-3
    )
    assert "costs_out_of_scale" not in codes(result)


@METHODS
def test_a_penalty_in_use_that_drowns_the_other_costs_is_said(method):
    result = run(with_shedding({"cost_per_mwh": 1e9}, source={"p_max_mw": 100}), "optimal_flow", method=method)
    assert row(result["generators"], "Shed")["p_mw"] == pytest.approx(30, abs=1e-3)
    assert "costs_out_of_scale" in codes(result)


@METHODS
def test_equal_angle_limits_have_one_shadow_price(method):
    def solved(high_deg):
        grid = pair(branch={"angle_min_deg": 0.8, "angle_max_deg": high_deg})
        return run(grid, "optimal_flow", method=method)

    saving = (solved(0.8)["summary"]["cost_per_h"] - solved(0.81)["summary"]["cost_per_h"]) / 0.01
    found = [(each["limit"], each["shadow_price"]) for each in solved(0.8)["binding"]]
    assert found == [("angle_max_deg", pytest.approx(saving, rel=1e-3))]
