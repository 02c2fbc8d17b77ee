"""Laws of a grid with every kind of control at once, tried on seeded ones."""

import numpy as np
import pytest

from gridsolve.solver import Network, calculate
from tests.grids import transformer
from tests.solver.support import (
    SEEDS,
    assert_kirchhoff,
    codes,
    column,
    curve,
    feeder,
    operated_grid,
    refusal,
    row,
    run,
    voltages_kv,
)

EVERYTHING = {"apply_controls": True, "distributed_slack": True, "enforce_q_limits": True}


def as_fixed(grid, result):
    """The final state, entered as steps and powers that nothing moves."""
    updates = {name: [] for name in ("transformers", "transformers3w", "branches", "shunts")}
    for control, ended in zip(grid["controls"], result["controls"], strict=True):
        key = "step" if control["table"] == "shunts" else "tap_pos"
        updates[control["table"]].append({"id": control["element"], key: ended["step"]})
    loose = dict.fromkeys(("vm_pu", "regulated_bus", "q_curve"))
    updates["generators"] = [
        {key: each[key] for key in ("id", "p_mw", "q_mvar")} | loose for each in result["generators"]
    ]
    updates["dc_links"] = [{"id": "DC", "vm_to_pu": None, "q_to_mvar": result["dc_links"][0]["q_to_mvar"]}]
    return updates


@pytest.mark.parametrize("seed", SEEDS)
def test_the_final_state_reproduces_itself(seed):
    result = run(grid := operated_grid(seed), **EVERYTHING)
    assert result["summary"]["control_moves"] > 0
    assert voltages_kv(run(grid, "load_flow", as_fixed(grid, result))) == pytest.approx(voltages_kv(result), abs=1e-5)


@pytest.mark.parametrize("calculation", ["load_flow", "dc_flow"])
@pytest.mark.parametrize("seed", SEEDS)
def test_power_balances_and_the_slack_is_shared_by_participation(seed, calculation):
    options = {"apply_controls": True, "distributed_slack": True}
    result = run(grid := operated_grid(seed), calculation, **options)
    summary, (link,) = result["summary"], result["dc_links"]
    assert_kirchhoff(grid, result)
    assert link["p_loss_mw"] == pytest.approx(0.11)
    assert summary["p_generation_mw"] == pytest.approx(summary["p_load_mw"] + summary["p_loss_mw"] + 0.11, abs=1e-5)
    share_mw = result["sources"][0]["p_mw"]
    assert column(result["generators"], "p_mw") == pytest.approx([min(30 + share_mw, 35), 15 + share_mw, 1], abs=1e-5)


@pytest.mark.parametrize("seed", SEEDS)
def test_each_control_is_in_its_band_or_says_why_not(seed):
    result = run(grid := operated_grid(seed), **EVERYTHING)
    for control, ended in zip(grid["controls"], result["controls"], strict=True):
        if "bus" in control:
            inside = control["vm_min_pu"] <= row(result["buses"], control["bus"])["vm_pu"] <= control["vm_max_pu"]
        else:
            inside = control["p_min_mw"] <= result["branches"][0]["p_from_mw"] <= control["p_max_mw"]
        assert inside == (ended["status"] == "in_band")
        assert inside or "control_out_of_band" in codes(result)
    points, solar = grid["generators"][2]["q_curve"], result["generators"][2]
    on_curve = np.interp(row(result["buses"], "M01")["vm_pu"], column(points, "vm_pu"), column(points, "q_mvar"))
    assert solar["q_mvar"] == pytest.approx(on_curve, abs=1e-6)
    if result["generators"][0]["control"] == "pv":
        assert row(result["buses"], "H2")["vm_pu"] == pytest.approx(grid["generators"][0]["vm_pu"], abs=1e-8)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_per_unit_network_keeps_what_the_machines_and_links_do(seed):
    grid = operated_grid(seed)
    grid["transformers"][0] |= {"magnetizing": "lv", "i0_percent": 2, "max_loading_percent": 1}
    grid["branches"][0] |= {"b_from_pu": 0.1, "g_to_pu": 0.01, "ratio": 1.02}
    converted = run(grid, "per_unit", base_mva=30, base_voltages="ratio", reference_bus="L0")
    one, other = (run(each, enforce_q_limits=True) for each in (grid, converted["network"]))
    assert voltages_kv(other) == pytest.approx(voltages_kv(one), abs=1e-5)
    assert grid["transformers"][0]["id"] in {each["id"] for each in other["violations"]}
    assert "ignored" in codes(converted)


@pytest.mark.parametrize("seed", SEEDS)
def test_many_steep_curves_on_one_feeder_all_end_on_their_curves(seed):
    rng, size = np.random.default_rng(seed), 40
    curves = [curve(rng.uniform(0.99, 1.03), 10 ** rng.uniform(-4, -2), rng.uniform(0.1, 1)) for _ in range(size)]
    result = run(
        {
            "buses": [{"id": bus, "vn_kv": 20} for bus in range(size + 1)],
            "sources": [{"id": "S", "bus": 0}],
            "lines": [{"id": i, "from_bus": i, "to_bus": i + 1, "r_ohm": 0.2, "x_ohm": 0.3} for i in range(size)],
            "generators": [{"id": i, "bus": i + 1, "p_mw": 0.2, "q_curve": each} for i, each in enumerate(curves)],
        }
    )
    vm_pu = column(result["buses"], "vm_pu")[1:]
    expected = [
        np.interp(vm, column(each, "vm_pu"), column(each, "q_mvar")) for vm, each in zip(vm_pu, curves, strict=True)
    ]
    assert column(result["generators"], "q_mvar") == pytest.approx(expected, abs=1e-6)
    assert abs(column(result["buses"], "q_mvar")[1:] - expected).max() < 1e-6


def test_an_island_lives_on_with_its_largest_machine():
    machines = [{"id": bus, "bus": bus, "p_mw": 1, "vm_pu": 1, "p_max_mw": size} for bus, size in (("B", 3), ("C", 5))]
    result = run(
        feeder(generators=machines), "load_flow", {"lines": [{"id": "AB", "in_service": False}]}, keep_islands=True
    )
    assert [each["control"] for each in result["generators"]] == ["pv", "slack"]
    assert (row(result["buses"], "C")["va_deg"], codes(result)) == (0, {"slack_assigned"})
    assert run(feeder(generators=machines, sources=[]), keep_islands=True)["summary"]["deenergized_bus_count"] == 0


@pytest.mark.parametrize(
    ("regulated", "others"),
    [
        ("A", []),
        ("dead", []),
        ("D", [{"id": "GB", "bus": "B", "vm_pu": 1}]),
        ("D", [{"id": "GE", "bus": "E", "regulated_bus": "B", "vm_pu": 1}]),
    ],
)
def test_a_machine_that_cannot_reach_its_bus_holds_its_own(regulated, others):
    document = feeder(generators=[{"id": "G", "bus": "C", "vm_pu": 1.01, "regulated_bus": regulated}, *others])
    document["buses"] += [{"id": name, "vn_kv": 20} for name in ("D", "E", "dead")]
    document["lines"] += [{"id": end, "from_bus": "B", "to_bus": end, "r_ohm": 1, "x_ohm": 2} for end in "DE"]
    result = run(document)
    assert row(result["buses"], "C")["vm_pu"] == pytest.approx(1.01)
    assert "regulates_locally" in codes(result)


def test_what_needs_the_jacobian_is_refused_by_the_other_methods():
    document = feeder(generators=[{"id": "G", "bus": "C", "q_curve": curve(1, 0.02, 1)}])
    assert refusal(document, method="fast_decoupled") == {"/options/method": "conflicting_fields"}
    assert refusal(feeder(), method="gauss_seidel", distributed_slack=True) == {"/options/method": "conflicting_fields"}


def station(**taps):
    unit = transformer("C", "L", "Dyn5", 0.63, (20, 0.4), 6) | taps
    document = feeder(transformers=[unit])
    document["buses"].append({"id": "L", "vn_kv": 0.4})
    return document


@pytest.mark.parametrize("start", [-2, 0, 1, 2, 4])
def test_a_tap_passes_through_positions_that_change_nothing(start):
    table = [{"tap_pos": at, "ratio": 1 + 0.015 * (at - min(max(at, 0), 2))} for at in range(-6, 9)]
    band = {"bus": "L", "vm_min_pu": 1.02, "vm_max_pu": 1.04}
    controls = [{"id": "K", "table": "transformers", "element": "TL"} | band]
    (ended,) = run(station(tap_table=table, tap_pos=start) | {"controls": controls}, apply_controls=True)["controls"]
    assert (ended["status"], ended["step"]) == ("in_band", -3)  # 0.985 p.u. over 0.955


def test_a_flow_does_not_depend_on_an_earlier_one_at_another_tap():
    network = Network.from_document(document := station(tap_step_deg=10))
    calculate(network.updated({"transformers": [{"id": "TL", "tap_pos": -8}]}), "dc_flow")
    assert calculate(network, "dc_flow").to_document()["buses"] == run(document, "dc_flow")["buses"]


def test_given_voltages_refuse_a_load_law_that_they_would_leave_out():
    document = feeder(buses=[{"id": name, "vn_kv": 20, "vm_pu": 0.9} for name in "ABC"])
    faults = refusal(document, "state_flows", {"loads": [{"id": "DB", "exponent_p": 1.5}]})
    assert faults == {"/network/loads/0/exponent_p": "needs_unbalanced_flow"}


@pytest.mark.parametrize("calculation", ["load_flow", "unbalanced_load_flow"])
@pytest.mark.parametrize("step", [0.1, 1, 2.5])
@pytest.mark.parametrize(
    ("key", "band"), [("tap_step_deg", {"p_max_mw": 10}), ("tap_step_percent", {"bus": "B", "vm_min_pu": 1.05})]
)
def test_a_radial_shifter_and_a_tap_that_faces_its_supply_do_not_move(calculation, step, key, band):
    unit = {"id": "T", "from_bus": "B", "to_bus": "C", "x_pu": 0.05, "tap_min": -10, "tap_max": 10, key: step}
    document = {
        "buses": [{"id": name, "vn_kv": 110} for name in "ABC"],
        "sources": [{"id": "S", "bus": "A"}],
        "branches": [unit, {"id": "L", "from_bus": "A", "to_bus": "B", "r_pu": 0.004, "x_pu": 0.02}],
        "loads": [{"id": "D", "bus": "C", "p_mw": 40, "q_mvar": 15}],
        "controls": [{"id": "K", "table": "branches", "element": "T"} | band],
    }
    (ended,) = run(document, calculation, apply_controls=True)["controls"]
    assert (ended["status"], ended["step"]) == ("no_effect", 0)


@pytest.mark.parametrize(("fields", "code"), [({"x_pu": 0}, "impedance_required"), ({"tap_min": -90}, "out_of_range")])
def test_a_control_on_a_tap_that_cannot_work_is_refused(fields, code):
    unit = {"id": "T", "from_bus": "A", "to_bus": "C", "x_pu": 1, "tap_min": -5, "tap_max": 5, "tap_step_percent": 2}
    control = {"id": "K", "table": "branches", "element": "T", "bus": "C", "vm_min_pu": 1}
    assert refusal(feeder(branches=[unit | fields], controls=[control])) == {"/controls/0/element": code}
