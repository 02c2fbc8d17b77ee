"""An optimum is a flow within the limits, and its prices are the slopes of its cost."""

import numpy as np
import pytest

from tests.solver.calculations.dispatched import priced_grid, with_load
from tests.solver.support import assert_kirchhoff, codes, column, row, run

FEASIBLE = (1, 3, 6, 7, 8, 11)


def cost(grid, updates=None, **options):
    return run(grid, "optimal_flow", updates, tables=["summary"], **options)["summary"]["cost_per_h"]


def as_set_points(grid, optimum):
    vm_pu = {bus["id"]: bus.get("vm_pu") for bus in optimum["buses"]}
    updates = []
    for given, found in zip(grid["generators"], optimum["generators"], strict=True):
        updates.append({"id": given["id"], "p_mw": found["p_mw"]})
        if "q_mvar" in found and "vm_pu" in given:
            updates[-1]["vm_pu"] = vm_pu[given.get("regulated_bus", given["bus"])]
        elif "q_mvar" in found and "q_curve" not in given:
            updates[-1]["q_mvar"] = found["q_mvar"]
    return {"generators": updates}


@pytest.mark.parametrize("seed", FEASIBLE)
@pytest.mark.parametrize(("method", "calculation"), [("ac", "load_flow"), ("dc", "dc_flow")])
def test_an_optimum_entered_as_set_points_is_a_flow_within_the_limits(seed, method, calculation):
    grid = priced_grid(seed)
    optimum = run(grid, "optimal_flow", method=method)
    flow = run(grid, calculation, as_set_points(grid, optimum))
    keys = {"buses": ["va_deg"], "sources": ["p_mw"], "switches": ["p_from_mw"], "dc_links": ["p_to_mw"]}
    if method == "ac":
        keys = {"buses": ["va_deg", "vm_pu"], "sources": ["p_mw", "q_mvar"], "dc_links": ["q_to_mvar"]}
        followed = [row(each["generators"], "curve")["q_mvar"] for each in (optimum, flow)]
        assert followed[0] == pytest.approx(followed[1], abs=1e-5)
    for name, own in keys.items():
        for key in own:
            assert column(optimum[name], key) == pytest.approx(column(flow[name], key), abs=1e-4)
    assert optimum["violations"] == optimum["exceeded"] == []
    assert all(each["value"] == pytest.approx(each["limit"], abs=1e-4) for each in flow["violations"])
    assert flow["summary"]["max_loading_percent"] == pytest.approx(100, abs=1e-4)
    machines = optimum["sources"] + optimum["generators"]
    assert optimum["summary"]["cost_per_h"] == pytest.approx(column(machines, "cost_per_h").sum())


@pytest.mark.parametrize("method", ["ac", "dc"])
def test_the_tables_keep_kirchhoffs_law(method):
    grid = priced_grid(2, regulated=False)
    assert_kirchhoff(grid, run(grid, "optimal_flow", method=method))


@pytest.mark.parametrize("seed", FEASIBLE[:4])
@pytest.mark.parametrize(("method", "unit"), [("ac", "mw"), ("ac", "mvar"), ("dc", "mw")])
def test_a_price_is_the_cost_of_more_load(seed, method, unit):
    grid, key, step = priced_grid(seed), "p_mw" if unit == "mw" else "q_mvar", 0.005
    buses = run(grid, "optimal_flow", method=method)["buses"]
    for bus in ("H0", "K2", "M11", "station"):
        more, less = (cost(with_load(grid, bus, **{key: sign * step}), method=method) for sign in (1, -1))
        assert row(buses, bus)[f"price_per_{unit}h"] == pytest.approx((more - less) / (2 * step), abs=2e-3)
    assert row(buses, "dead")["price_per_mwh"] is None


def eased(grid, limit, amount):
    """The update that eases a row of `binding` by so much of its unit."""
    given, key = row(grid[limit["table"]], limit["id"]), limit["limit"]
    if key != "rating":
        change = {key: given.get(key, 0) + (amount if "max" in key else -amount)}
    elif limit["table"] == "lines":
        change = {"max_i_ka": given["max_i_ka"] + amount / (3**0.5 * row(grid["buses"], given["from_bus"])["vn_kv"])}
    else:
        change = {"max_loading_percent": given["max_loading_percent"] + 100 * amount / given["sn_mva"]}
    return {limit["table"]: [{"id": limit["id"], **change}]}


def tightened(case):
    grid = priced_grid(3)
    if case == "angle":
        row(grid["lines"], "H0-H2").update(angle_min_deg=-0.8, angle_max_deg=0.8)
    if case == "transformer":
        grid["generators"].append(
            {"id": "dear", "bus": grid["transformers"][0]["lv_bus"], "p_max_mw": 50, "cost_per_mwh": 200}
        )
        grid["transformers"][0]["max_loading_percent"] = 3
    if case == "link":
        grid["dc_links"][0]["q_min_to_mvar"] = 5
    if case == "pinned":
        row(grid["buses"], "plant").update(vm_min_pu=1.05, vm_max_pu=1.05)
    if case == "source":
        grid["sources"][0] |= {"behind_impedance": True, "p_min_mw": -5, "q_min_mvar": 20, "hold_voltage": False}
    return grid


@pytest.mark.parametrize(
    ("case", "method", "expected"),
    [
        ("plain", "ac", {"rating", "vm_max_pu", "p_max_mw", "q_min_mvar"}),
        ("angle", "ac", {"angle_min_deg"}),
        ("angle", "dc", {"angle_min_deg"}),
        ("transformer", "ac", {"rating"}),
        ("transformer", "dc", {"rating"}),
        ("link", "ac", {"q_min_to_mvar"}),
        ("pinned", "ac", {"vm_max_pu"}),
        ("source", "ac", {"p_min_mw", "q_min_mvar"}),
    ],
)
def test_a_shadow_price_is_what_easing_the_limit_saves(case, method, expected):
    grid = tightened(case)
    result = run(grid, "optimal_flow", method=method)
    assert expected <= {limit["limit"] for limit in result["binding"]}
    for limit in result["binding"]:
        step = 1e-4 if limit["limit"].endswith("_pu") else 1e-3
        saved = result["summary"]["cost_per_h"] - cost(grid, eased(grid, limit, step), method=method)
        assert limit["shadow_price"] == pytest.approx(saved / step, rel=5e-3, abs=5e-3), limit


def test_the_optimum_is_the_same_on_any_base_and_in_any_currency():
    grid = priced_grid(2, regulated=False) | {"branches": []}
    dear = {"base_mva": 0.5, "sources": [grid["sources"][0] | {"cost_per_mwh": 60e6, "cost_per_mw2h": 1e4}]}
    for each in grid["generators"]:
        each.update(cost_points=None, cost_per_mw2h=None, cost_per_mwh=each.get("cost_per_mwh", 35))
    dear["generators"] = [each | {"cost_per_mwh": each["cost_per_mwh"] * 1e6} for each in grid["generators"]]
    one, other = (run(each, "optimal_flow") for each in (grid, grid | dear))
    assert column(other["generators"], "p_mw") == pytest.approx(column(one["generators"], "p_mw"), abs=1e-5)
    prices = [column(each["buses"], "price_per_mwh") for each in (one, other)]
    assert prices[1] == pytest.approx(1e6 * prices[0], rel=1e-6, nan_ok=True)


def test_an_optimum_on_the_corner_of_a_curve_is_found():
    """Past 1.02 p.u. the curve draws reactive power, whose losses outweigh what a higher voltage saves."""
    curve = [{"vm_pu": 1.02, "q_mvar": 0}, {"vm_pu": 1.22, "q_mvar": -200}]
    grid = {
        "buses": [{"id": "A", "vm_max_pu": 1.2}, {"id": "B"}],
        "sources": [{"id": "S", "bus": "A", "cost_per_mwh": 50, "hold_voltage": False}],
        "branches": [{"id": "L", "from_bus": "A", "to_bus": "B", "r_pu": 0.02, "x_pu": 0.05}],
        "loads": [{"id": "D", "bus": "B", "p_mw": 50, "q_mvar": 20}],
        "generators": [{"id": "G", "bus": "B", "q_curve": curve}],
    }
    result = run(grid, "optimal_flow")
    assert row(result["buses"], "B")["vm_pu"] == pytest.approx(1.02, abs=1e-5)
    assert result["summary"]["cost_per_h"] == pytest.approx(50 * (50 + 2 * 0.29 / 1.02**2), abs=1e-3)
    assert "curve_replaced" in codes(run(grid, "optimal_flow", {"generators": [{"id": "G", "q_max_mvar": 5}]}))


@pytest.mark.parametrize("seed", (1, 2, 8))
def test_a_secure_dispatch_passes_the_contingency_analysis(seed):
    grid = priced_grid(seed, regulated=False)
    options = {"method": "dc", "secure": True, "outage_loading_percent": 130, "relax_limits": True}
    optimum = run(grid, "optimal_flow", **options)
    outages = run(grid, "contingency", as_set_points(grid, optimum), calculation="dc_flow")["outages"]
    kept = [each for each in outages if not each["deenergized_buses"] and each["id"] != "bar"]
    beyond = {
        (each["id"], violation["id"])
        for each in kept
        for violation in each["violations"]
        if violation["value"] > 130.0001
    }
    assert beyond == {(each["outage"], each["id"]) for each in optimum["exceeded"] if each["outage"]}
    assert np.max(column(kept, "max_loading_percent")) > 129.999
    assert optimum["summary"]["skipped_outage_count"] == len(outages) - len(kept) > 0
    assert "outage_skipped" in codes(optimum)


def test_an_outage_of_several_elements_is_secured_too():
    ends = {"from_bus": "A", "to_bus": "B", "max_mva": 60}
    grid = {
        "buses": [{"id": "A"}, {"id": "B"}],
        "sources": [{"id": "S", "bus": "A", "cost_per_mwh": 10}],
        "branches": [
            {"id": name, "x_pu": x_pu, **ends} for name, x_pu in zip("KLMN", (0.1, 0.2, 0.1, 0.3), strict=True)
        ],
        "loads": [{"id": "D", "bus": "B", "p_mw": 150}],
        "generators": [{"id": "G", "bus": "B", "p_max_mw": 200, "cost_per_mwh": 30}],
    }
    outages = [{"id": "none"}, {"id": "tower", "branches": ["K", "L"]}, {"id": "all", "branches": list("KLMN")}]
    result = run(grid, "optimal_flow", method="dc", secure=True, outages=outages)
    assert result["sources"][0]["p_mw"] == pytest.approx(80)  # M takes three quarters
    assert [(each["id"], each["outage"]) for each in result["binding"]] == [("M", "tower")]
    assert result["binding"][0]["shadow_price"] == pytest.approx(20 / 0.75)
    assert result["summary"]["skipped_outage_count"] == 1
