"""Inverters deliver what their law says at the voltage that the flow finds."""

import numpy as np
import pytest

from tests.solver.support import assert_kirchhoff, codes, column, curve, feeder, refusal, row, run

VOLT_WATT = [{"vm_pu": 1.0, "p_mw": 8}, {"vm_pu": 1.02, "p_mw": 1}]


def with_inverter(**fields):
    return feeder(generators=[{"id": "G", "bus": "C", **fields}])


def random_inverter(rng):
    reactive = [
        {"q_mvar": rng.uniform(-4, 4)},
        {"q_curve": curve(1.0, rng.uniform(0.002, 0.03), 3), "q_by_headroom": bool(rng.integers(2))},
        {"power_factor": rng.uniform(0.8, 1), "q_direction": "absorb"},
        {"power_factor_curve": [{"p_mw": 2, "power_factor": 1}, {"p_mw": 7, "power_factor": 0.85}]}
        | {"q_direction": "inject"},
    ][rng.integers(4)]
    limit = {"s_max_mva": rng.uniform(3, 9), "priority": ["p", "q", "power_factor"][rng.integers(3)]}
    return {"p_mw": rng.uniform(0, 9), "p_curve": VOLT_WATT if rng.integers(2) else None, **reactive, **limit}


def by_the_manual(fields, vm_pu):
    def read(key, x, y, at):
        return np.interp(at, column(fields[key], x), column(fields[key], y))

    p, s = fields["p_mw"], fields["s_max_mva"]
    if fields["p_curve"]:
        p = min(p, read("p_curve", "vm_pu", "p_mw", vm_pu))
    if "q_curve" in fields:
        q = read("q_curve", "vm_pu", "q_mvar", vm_pu)
        q *= np.sqrt(max(1 - (p / s) ** 2, 0)) if fields["q_by_headroom"] else 1
    elif "q_direction" in fields:
        cos_phi = fields.get("power_factor") or read("power_factor_curve", "p_mw", "power_factor", p)
        q = p * np.tan(np.arccos(cos_phi)) * (-1 if fields["q_direction"] == "absorb" else 1)
    else:
        q = fields["q_mvar"]
    if np.hypot(p, q) <= s:
        return p, q
    if fields["priority"] == "q":
        return np.sqrt(max(s**2 - q**2, 0)), np.clip(q, -s, s)
    if fields["priority"] == "p":
        return min(p, s), np.sign(q) * np.sqrt(max(s**2 - p**2, 0))
    return np.array([p, q]) * s / np.hypot(p, q)


@pytest.mark.parametrize("calculation", ["load_flow", "unbalanced_load_flow", "optimal_flow"])
def test_the_delivered_powers_follow_the_law(calculation):
    rng = np.random.default_rng(1)
    for _ in range(12 if calculation == "optimal_flow" else 60):
        fields = random_inverter(rng)
        grid = with_inverter(**fields)
        grid["sources"][0]["cost_per_mwh"] = 1
        result = run(grid, calculation)
        (found,) = result["generators"]
        wanted = by_the_manual(fields, row(result["buses"], "C")["vm_pu"])
        assert (found["p_mw"], found["q_mvar"]) == pytest.approx(wanted, abs=1e-5)
        assert_kirchhoff(grid, result)


def test_a_single_phase_unit_stays_on_its_phase_without_active_power():
    grid = with_inverter(p_mw=0, phases=["b"], q_curve=curve(1.0, 0.05, 1))
    result = run(grid, "unbalanced_load_flow")
    vm_pu = row(result["buses"], "C")["vm_pu_abc"][1]
    assert result["generators"][0]["q_mvar_abc"] == pytest.approx([0, (1 - vm_pu) / 0.05, 0], abs=1e-6)
    assert "phases_averaged" in codes(run(grid))


def test_a_rated_power_factor_that_sets_no_q_draws_a_warning():
    assert codes(run(with_inverter(p_mw=1, cos_phi=0.9))) == {"cos_phi_unused"}
    assert codes(run(with_inverter(p_mw=1, cos_phi=0.9, q_mvar=0))) == set()


def test_the_dc_flow_takes_the_set_power():
    assert run(with_inverter(p_mw=3, s_max_mva=1), "dc_flow")["generators"][0]["p_mw"] == 3


def test_a_per_unit_network_keeps_the_curves():
    grid = with_inverter(p_mw=8, p_curve=VOLT_WATT)
    grid["buses"].insert(0, {"id": "HV", "vn_kv": 110})
    grid["sources"][0]["bus"] = "HV"
    rating = {"sn_mva": 40, "vn_hv_kv": 110, "vn_lv_kv": 20.1, "uk_percent": 12}
    grid["transformers"] = [{"id": "T", "hv_bus": "HV", "lv_bus": "A", **rating}]
    converted = run(grid, "per_unit", base_voltages="ratio")["network"]
    assert converted["generators"][0]["p_curve"] != VOLT_WATT
    assert run(converted)["generators"][0]["p_mw"] == pytest.approx(run(grid)["generators"][0]["p_mw"])


@pytest.mark.parametrize(
    ("fields", "key", "code"),
    [
        ({"power_factor": 0.9}, "q_direction", "missing_field"),
        ({"vm_pu": 1, "s_max_mva": 2}, "s_max_mva", "conflicting_fields"),
        ({"q_curve": curve(1, 0.1, 1), "q_by_headroom": True}, "s_max_mva", "missing_field"),
        ({"p_curve": VOLT_WATT[::-1]}, "p_curve", "out_of_range"),
        ({"phases": ["a"], "connection": "delta"}, "phases", "conflicting_fields"),
        ({"soc_percent": 50}, "e_max_mwh", "missing_field"),
        ({"e_max_mwh": 1, "band_table": "lines", "band_element": "X", "band_max_mw": 1}, "band_element", None),
    ],
)
def test_fields_that_cannot_act_are_refused(fields, key, code):
    assert refusal(with_inverter(p_mw=1, **fields)) == {f"/generators/0/{key}": code or "unknown_reference"}


def test_an_optimal_flow_does_not_choose_an_inverters_power():
    grid = with_inverter(p_mw=1, p_max_mw=2, cost_per_mwh=1, s_max_mva=2)
    assert refusal(grid, "optimal_flow") == {"/network/generators/0/s_max_mva": "conflicting_fields"}


def test_an_inverter_with_a_rating_takes_no_share_of_the_slack():
    result = run(with_inverter(p_mw=1, s_max_mva=1, participation=5), distributed_slack=True)
    assert (result["generators"][0]["p_mw"], codes(result)) == (pytest.approx(1), {"ignored"})


def test_an_estimate_forecasts_an_inverter_by_its_law():
    grid = with_inverter(p_mw=3, s_max_mva=2, power_factor=0.9, q_direction="absorb")
    grid["measurements"] = [
        {"id": "U", "table": "buses", "element": "A", "field": "vm_pu", "value": 1, "std_dev": 0.01}
    ]
    (found,) = run(grid, "state_estimation", pseudo_std_percent=10)["generators"]
    assert (found["p_mw"], found["q_mvar"]) == pytest.approx((1.8, -2 * np.sqrt(1 - 0.81)), abs=1e-3)


def test_a_series_warns_where_a_unit_given_by_phase_goes_idle():
    grid = with_inverter(p_mw_abc=[0, 0.1, 0], q_curve=curve(1.0, 0.05, 1))
    for scale, wanted in (([1, 0.5], set()), ([1, 0], {"phases_unknown"})):
        profiles = [{"table": "generators", "field": "p_mw", "scale": scale}]
        assert codes(run(grid, "time_series", calculation="unbalanced_load_flow", profiles=profiles)) == wanted
