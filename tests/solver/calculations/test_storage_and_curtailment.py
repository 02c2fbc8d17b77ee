"""A time series with storage and curtailment: its steps are single flows, and its energies balance."""

import json

import numpy as np
import pytest

from gridsolve.solver import Network, Study
from tests.harness import ROOT
from tests.solver.support import codes, column, curve, feeder, refusal, row, run

GRID = json.loads((ROOT / "examples/hosting_capacity.json").read_text(encoding="utf-8"))["network"]
BATTERY = {"e_max_mwh": 3, "soc_percent": 40, "soc_min_percent": 10, "charge_max_mw": 1, "discharge_max_mw": 1.5}
BATTERY |= {"charge_efficiency_percent": 92, "discharge_efficiency_percent": 88}
PLANTS = ("Farm", "Village", "Quarry")
STEPS = 40


def sunny_grid(seed, battery=None, **plant):
    rng = np.random.default_rng(seed)
    generators = [
        {"id": bus, "bus": bus, "p_mw": rng.uniform(3, 9), "curtailable": True, "curtail_order": int(rng.integers(2))}
        | plant
        for bus in PLANTS
    ]
    zero_sequence = {"r0_ohm_per_km": 0.9, "x0_ohm_per_km": 1.2}
    return GRID | {
        "generators": [*generators, {"id": "Battery", "bus": "Farm", "p_mw": 1.2, **BATTERY, **(battery or {})}],
        "lines": [line | zero_sequence for line in GRID["lines"]],
        "transformers": [GRID["transformers"][0] | {"vector_group": "Dyn5", "tap_min": -9, "tap_max": 9}],
    }


def series_options(seed, steps=STEPS, **more):
    rng = np.random.default_rng(seed)
    profiles = [
        {"table": "loads", "field": "p_mw", "scale": rng.uniform(0.3, 1.2, steps).tolist()},
        {"table": "generators", "field": "p_mw", "ids": PLANTS, "scale": rng.uniform(0, 1.2, (steps, 3)).tolist()},
        {"table": "generators", "field": "p_mw", "ids": ["Battery"], "scale": rng.uniform(-1, 1, steps).tolist()},
    ]
    outputs = [
        {"table": "generators", "field": "p_mw"},
        {"table": "loads", "field": "p_mw"},
        {"table": "lines", "field": "p_from_mw", "ids": ["Station-Mill"]},
    ]
    tables = ["steps", "series", "energies"]
    return {"profiles": profiles, "outputs": outputs, "step_s": 3600, "tables": tables} | more


def values(result, table, field="p_mw"):
    return {each["id"]: each["values"] for each in result["series"] if (each["table"], each["field"]) == (table, field)}


def single_flow(grid, result, step, calculation="load_flow", raised=None):
    """At the powers that the series delivered; `raised` gives one plant 2 kW more."""
    updates = {
        name: [
            {"id": key, "p_mw": p[step] + 0.002 * (name == "generators" and key == raised)} for key, p in own.items()
        ]
        for name, own in ((name, values(result, name)) for name in ("generators", "loads"))
    }
    return run(grid, calculation, updates)


@pytest.mark.parametrize(
    ("seed", "calculation", "plant"),
    [
        (0, "load_flow", {}),
        (1, "load_flow", {"q_curve": curve(1.04, 0.02, 1)}),
        (2, "load_flow", {"s_max_mva": 5, "power_factor": 0.97, "q_direction": "absorb"}),
        (3, "unbalanced_load_flow", {}),
        (4, "dc_flow", {}),
    ],
)
def test_curtailment_clears_every_violation_and_takes_no_more_than_it_must(seed, calculation, plant):
    grid = sunny_grid(seed, **plant)
    result = run(grid, "time_series", **series_options(seed, calculation=calculation))
    assert (result["summary"]["violation_h"], result["summary"]["e_curtailed_mwh"] > 0) == (0, True)
    firm = sunny_grid(seed, **plant, curtailable=False)
    uncurtailed = run(firm, "time_series", **series_options(seed, calculation=calculation))
    for step, before in enumerate(uncurtailed["steps"]):
        lost_mw = [
            values(uncurtailed, "generators")[key][step] - values(result, "generators")[key][step] for key in PLANTS
        ]
        assert (max(lost_mw) > 1e-6) == (before["violation_count"] > 0)
        assert min(lost_mw) > -1e-6
        if before["violation_count"] and step % 3 == 0:
            flow = single_flow(grid, result, step, calculation)
            assert flow["violations"] == []
            assert flow["summary"]["max_loading_percent"] == pytest.approx(result["steps"][step]["max_loading_percent"])
            assert any(single_flow(grid, result, step, calculation, key)["violations"] for key in PLANTS)


def test_plants_of_one_order_lose_the_same_share():
    plants = [{"id": key, "bus": "C", "p_mw": p_mw, "curtailable": True} for key, p_mw in (("G", 8), ("H", 16))]
    profiles = [{"table": "generators", "field": "p_mw", "scale": [1]}]
    outputs = [{"table": "generators", "field": "p_mw"}]
    result = run(feeder(generators=plants), "time_series", profiles=profiles, outputs=outputs, default_vm_max_pu=1.03)
    (small,), (large,) = values(result, "generators").values()
    assert (small < 7, large) == (True, pytest.approx(2 * small))
    assert 1.03 - 1e-6 <= result["summary"]["vm_max_pu"] <= 1.03


def test_a_plant_stops_where_it_no_longer_pushes_an_overload_of_reactive_power():
    grid = feeder(generators=[{"id": "G", "bus": "B", "p_mw": 4, "curtailable": True}])
    grid["loads"] = [{"id": "D", "bus": "B", "p_mw": 2, "q_mvar": 4}]
    grid["lines"][0]["max_i_ka"] = 0.1
    profiles = [{"table": "generators", "field": "p_mw", "scale": [1]}]
    result = run(grid, "time_series", profiles=profiles, outputs=[{"table": "generators", "field": "p_mw"}])
    (p_mw,) = values(result, "generators")["G"]
    lower, higher = (run(grid, "load_flow", {"generators": [{"id": "G", "p_mw": p_mw + d}]}) for d in (-0.01, 0.01))
    added_mva = (higher["lines"][0]["loading_percent"] - lower["lines"][0]["loading_percent"]) / 100 * 3**0.5 * 2
    assert (result["summary"]["violation_count"], added_mva / 0.02) == (1, pytest.approx(0.05, abs=1e-3))


BAND = {"band_table": "lines", "band_element": "Station-Mill", "band_min_mw": -3, "band_max_mw": 1}
OLTC = {"id": "OLTC", "table": "transformers", "element": "T", "bus": "Station", "vm_min_pu": 1.015, "vm_max_pu": 1.022}


@pytest.mark.parametrize("apply_controls", [False, True])
@pytest.mark.parametrize("battery", [{}, BAND, {"curtailable": True, "curtail_order": -1}, {"s_max_mva": 0.5}])
def test_energies_balance_with_the_storages_losses(battery, apply_controls):
    grid = sunny_grid(5, battery) | {"controls": [OLTC]}
    grid["transformers"][0]["tap_step_percent"] = 0.4
    options = series_options(5, apply_storage=True, apply_controls=apply_controls)
    options["outputs"].append({"table": "generators", "field": "soc_percent", "ids": ["Battery"]})
    result = run(grid, "time_series", **options)
    summary, soc_percent = result["summary"], np.array(values(result, "generators", "soc_percent")["Battery"])
    given = summary["e_import_mwh"] + summary["e_delivered_mwh"] + summary["e_discharged_mwh"]
    taken = summary["e_export_mwh"] + summary["e_load_mwh"] + summary["e_loss_mwh"] + summary["e_charged_mwh"]
    assert given == pytest.approx(taken, abs=1e-4)
    p_mw = np.array(values(result, "generators")["Battery"])
    stored_mwh = 1.2 - np.cumsum(np.where(p_mw > 0, p_mw / 0.88, p_mw * 0.92))
    assert soc_percent == pytest.approx(100 * stored_mwh / 3, abs=1e-6)
    assert 10 - 1e-6 <= soc_percent.min() < soc_percent.max() <= 100 + 1e-6
    assert -1 - 1e-9 <= p_mw.min() < p_mw.max() <= 1.5 + 1e-9
    available_mwh = np.sum(options["profiles"][1]["scale"], axis=0) * column(grid["generators"][:3], "p_mw")
    assert column(result["energies"][:3], "e_available_mwh") == pytest.approx(available_mwh)


def test_a_storage_keeps_its_band_unless_it_is_at_the_end_of_its_range():
    grid = sunny_grid(6, BAND | {"e_max_mwh": 1000}, curtailable=False)
    result = run(grid, "time_series", **series_options(6, apply_storage=True))
    through_mw = np.array(values(result, "lines", "p_from_mw")["Station-Mill"])
    p_mw = np.array(values(result, "generators")["Battery"])
    assert p_mw[through_mw < -3 - 1e-5] == pytest.approx(-1)
    assert p_mw[through_mw > 1 + 1e-5] == pytest.approx(1.5)
    assert (abs(through_mw + 3) < 1e-5).any()


def test_a_failed_step_and_a_dead_bus_leave_the_charge():
    grid = feeder(generators=[{"id": "G", "bus": "C", "p_mw": 1, "e_max_mwh": 100, "soc_percent": 50}])
    outputs = [{"table": "generators", "field": "soc_percent"}]
    heavy = {"table": "loads", "field": "p_mw", "scale": [1] * 12 + [1000] + [1] * 12}
    cut_off = {"table": "lines", "field": "in_service", "ids": ["BC"], "values": [True, False, True]}
    for profile, wanted in ((heavy, [*range(49, 37, -1), None, *range(37, 25, -1)]), (cut_off, [49, 49, 48])):
        result = run(grid, "time_series", profiles=[profile], outputs=outputs, step_s=3600, apply_storage=True)
        assert values(result, "generators", "soc_percent")["G"] == pytest.approx(wanted)


@pytest.mark.parametrize("apply_storage", [False, True])
def test_slices_on_other_workers_give_the_same_series(apply_storage, monkeypatch):
    """The steps' lengths come from labels, which a slice does not get."""
    monkeypatch.setattr("gridsolve.solver.study.batch._PART_SECONDS", 0.001)
    labels = [f"2025-06-{1 + step // 12:02} {step % 12:02}:00" for step in range(STEPS)]
    options = series_options(7, steps=STEPS, step_s=None, apply_storage=apply_storage) | {"steps": labels}
    network = Network.from_document(sunny_grid(7, BAND))
    study, parts = Study(network, "time_series", options), []
    assert study.parts > 1
    for steps in study.slices:
        cut = dict(study.options, step_lengths_s=study.options["step_lengths_s"][steps])
        cut["profiles"] = [each | {"scale": each["scale"][steps]} for each in cut["profiles"]]
        carry = json.loads(json.dumps(parts[-1]["carry"])) if parts and study.sequential else None
        parts.append(Study.run_slice(network, "time_series", cut, steps, carry))
    merged = Study(network, "time_series", study.options).merge(parts).to_document()
    assert merged == study.run().to_document()
    assert "uneven_steps" in codes(merged)


def test_what_storage_needs_is_asked_for():
    grid, options = sunny_grid(0), series_options(0, steps=2)
    assert "storage_not_applied" in codes(run(grid, "time_series", **options))
    assert refusal(grid, "time_series", **options | {"apply_storage": True, "step_s": None}) == {
        "/options/step_s": "missing_field"
    }
    soc = {"outputs": [{"table": "generators", "field": "soc_percent"}]}
    assert refusal(grid, "time_series", **options | soc) == {"/options/apply_storage": "missing_field"}
    assert row(run(grid, "time_series", **options | {"step_s": None})["energies"], "Farm")["e_curtailed_mwh"] is None


@pytest.mark.parametrize("calculation", ["load_flow", "unbalanced_load_flow", "dc_flow"])
@pytest.mark.parametrize("plant", [{}, {"curtailable": False, "s_max_mva": 2}, {"curtailable": False}])
def test_the_curtailed_power_is_what_was_available_less_what_was_delivered(calculation, plant):
    grid, options = sunny_grid(3, **plant), series_options(3, steps=12, calculation=calculation)
    options["outputs"].append({"table": "generators", "field": "p_curtailed_mw", "ids": PLANTS})
    del options["step_s"]
    result = run(grid, "time_series", **options)
    delivered, curtailed = values(result, "generators"), values(result, "generators", "p_curtailed_mw")
    for index, name in enumerate(PLANTS):
        available = grid["generators"][index]["p_mw"] * np.array(options["profiles"][1]["scale"])[:, index]
        assert curtailed[name] == pytest.approx(available - delivered[name], abs=1e-6)
