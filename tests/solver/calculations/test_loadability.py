"""The curve is made of load flows, and ends where they do."""

import numpy as np
import pytest

from gridsolve.solver import CalculationFailed
from tests.solver.calculations.dispatched import regulated_grid, with_load
from tests.solver.support import codes, column, feeder, refusal, row, run


def grown(grid, growth):
    return {
        "loads": [
            {"id": each["id"], **{key: each[key] * (1 + growth) for key in ("p_mw", "q_mvar")}}
            for each in grid["loads"]
        ]
    }


def pair(x_pu=0.5, **tables):
    return {
        "buses": [{"id": "A"}, {"id": "B"}],
        "sources": [{"id": "S", "bus": "A"}],
        "branches": [{"id": "L", "from_bus": "A", "to_bus": "B", "x_pu": x_pu}],
        "loads": [{"id": "D", "bus": "B", "p_mw": 50}],
    } | tables


@pytest.mark.parametrize(("seed", "enforce"), [(0, False), (1, True), (4, False), (5, True)])
def test_just_below_the_nose_a_flow_solves_and_just_above_none(seed, enforce):
    grid, options = regulated_grid(seed), {"enforce_q_limits": enforce}
    for load in grid["loads"]:
        load.update(const_z_percent=None, const_i_percent=None)
    result = run(grid, "loadability", **options)
    growth, weakest = result["summary"]["growth"], result["summary"]["weakest_bus"]
    assert result["summary"]["end"] == "nose"
    flow = run(grid, "load_flow", grown(grid, growth * (1 - 1e-5)), **options)
    assert column(flow["buses"], "vm_pu") == pytest.approx(column(result["buses"], "vm_pu"), abs=5e-3)
    with pytest.raises(CalculationFailed):
        run(grid, "load_flow", grown(grid, growth * (1 + 1e-5)), **options)
    curve = [point for point in result["curve"] if point["bus"] == weakest]
    assert len(curve) >= 10
    for point in curve[:-2:8]:
        flow = run(grid, "load_flow", grown(grid, point["growth"]), **options)
        assert row(flow["buses"], weakest)["vm_pu"] == pytest.approx(point["vm_pu"], abs=1e-5)


@pytest.mark.parametrize("seed", range(6))
def test_each_limit_is_met_at_its_growth_and_none_before(seed):
    grid = regulated_grid(seed)
    result = run(grid, "loadability", enforce_q_limits=True, max_growth=20)
    known = {(each["kind"], each["id"]) for each in result["violations"]}
    assert ("base_violations" in codes(result)) == any(not kind.startswith("q_") for kind, _ in known)
    assert list(column(result["limits"], "growth")) == sorted(column(result["limits"], "growth")) != []
    for limit in result["limits"]:
        flows = (
            run(grid, "load_flow", grown(grid, limit["growth"] + step), enforce_q_limits=True) for step in (-1e-4, 3e-3)
        )
        before, after = ({(each["kind"], each["id"]) for each in flow["violations"]} - known for flow in flows)
        assert limit["kind"] not in {kind for kind, _ in before}
        assert (limit["kind"], limit["id"]) in after


def test_a_hosting_capacity_may_be_a_switchs_rating():
    grid = feeder(switches=[{"id": "W", "from_bus": "C", "to_bus": "E", "max_i_ka": 0.1}])
    grid["buses"].append({"id": "E", "vn_kv": 20})
    result = run(grid, "loadability", direction={"buses": [{"id": "E", "p_mw": 1}]}, stop_at="first_limit")
    growth = result["summary"]["growth"]
    assert (result["summary"]["end"], result["summary"]["added_generation_mw"]) == ("limit", growth)
    assert run(with_load(grid, "E", p_mw=-growth))["switches"][0]["loading_percent"] == pytest.approx(100, abs=1e-4)
    assert len({point["growth"] for point in result["curve"]}) >= 10


def test_a_machine_leaves_its_limit_when_its_voltage_allows():
    """It starts at its minimum, holds 0.9 p.u. for a while, and with no maximum the angle ends the curve at 90°."""
    grid = pair(generators=[{"id": "G", "bus": "B", "vm_pu": 0.9, "q_min_mvar": 0}])
    summary = run(grid, "loadability", enforce_q_limits=True)["summary"]
    assert (summary["end"], summary["growth"], summary["weakest_bus"]) == ("nose", pytest.approx(2.6, rel=1e-6), None)


@pytest.mark.parametrize(("bus", "most"), [("A", 1e6), ("B", 0.999), ("B", 1e-3)])
def test_it_stops_at_the_greatest_growth(bus, most):
    """The nose is at 1; the slack's own bus takes any amount."""
    result = run(pair(), "loadability", direction={"buses": [{"id": bus, "p_mw": -50}]}, max_growth=most)
    assert (result["summary"]["end"], result["summary"]["growth"]) == ("max_growth", most)
    share = 0.5 * (1 + most * (bus == "B"))
    assert row(result["buses"], "B")["vm_pu"] == pytest.approx(np.sqrt((1 + np.sqrt(1 - share**2)) / 2), abs=1e-6)


def test_a_load_that_follows_the_voltage_has_no_nose_or_one_at_no_voltage():
    impedance, current = (
        pair(loads=[{"id": "D", "bus": "B", "p_mw": 50, key: 100}]) for key in ("const_z_percent", "const_i_percent")
    )
    assert run(impedance, "loadability", max_growth=1000)["summary"]["end"] == "max_growth"
    assert run(current, "loadability")["summary"]["growth"] == pytest.approx(3, rel=1e-5)


def test_a_direction_that_cannot_act_is_refused_or_named():
    grid = pair(generators=[{"id": "G", "bus": "B", "vm_pu": 1}])
    idle = {"generators": [{"id": "G", "q_mvar": 1}]}
    assert refusal(grid, "loadability", direction=idle) == {"/options/direction": "out_of_range"}
    assert refusal(grid, "loadability", direction=idle, scale_generation=True) == {
        "/options/scale_generation": "conflicting_fields"
    }
    assert codes(run(grid, "loadability", direction=idle | {"loads": [{"id": "D", "p_mw": 1}]})) == {
        "direction_ignored"
    }


def overloaded_line(p_mw, q_mvar=0):
    """The line carries 3.46 MVA at 100 %."""
    return {
        "buses": [{"id": name, "vn_kv": 20} for name in "AB"],
        "sources": [{"id": "S", "bus": "A"}],
        "lines": [{"id": "L", "from_bus": "A", "to_bus": "B", "r_ohm": 0.4, "x_ohm": 0.3, "max_i_ka": 0.1}],
        "loads": [{"id": "D", "bus": "B", "p_mw": p_mw, "q_mvar": q_mvar}],
    }


def first_limit(grid):
    """The growth of new generation at B, and the line's loading before and after it."""
    result = run(grid, "loadability", direction={"buses": [{"id": "B", "p_mw": 1}]}, stop_at="first_limit")
    growth = result["summary"]["growth"]
    assert result["limits"] == [{"kind": "overload", "table": "lines", "id": "L", "growth": growth}]
    flows = run(grid), run(with_load(grid, "B", p_mw=-growth))
    return growth, *(flow["lines"][0]["loading_percent"] for flow in flows)


def test_nothing_fits_behind_an_overload_that_the_direction_pushes():
    assert first_limit(overloaded_line(-3.6))[0] == 0


def test_an_overload_that_is_relieved_counts_again_at_its_rating():
    growth, before, after = first_limit(overloaded_line(3.7, 0.5))
    assert (growth > 7, before > 101, after) == (True, True, pytest.approx(100, abs=1e-4))


def test_an_overload_that_is_not_pushed_may_get_one_percent_worse():
    growth, before, after = first_limit(overloaded_line(0.4, 3.7))
    assert (growth > 1, after) == (True, pytest.approx(before + 1, abs=1e-4))


def test_growth_beyond_a_machines_range_of_p_draws_a_warning():
    grid = pair(generators=[{"id": "G", "bus": "B", "p_mw": 10, "p_max_mw": 30}])
    grid["sources"][0]["p_min_mw"] = 0

    def named(max_growth):
        result = run(grid, "loadability", direction={"generators": [{"id": "G", "p_mw": 1}]}, max_growth=max_growth)
        return {each["pointer"] for each in result["warnings"] if each["code"] == "p_limit_exceeded"}

    assert named(20) == set()
    assert named(21) == {"/network/generators/0/p_max_mw"}
    assert named(41) == {"/network/generators/0/p_max_mw", "/network/sources/0/p_min_mw"}
