"""Ratings in kA and MVA, by class and side, in every calculation that has a loading."""

import numpy as np
import pytest

from gridsolve.service.formats import read_network, write_network_workbook
from tests.solver.support import codes, feeder, refusal, run

NAMEPLATE = {"sn_mva": 10, "vn_hv_kv": 110, "vn_lv_kv": 21, "uk_percent": 12, "vector_group": "YNyn0"}


def substation(ratings, **more):
    transformer = {"id": "T", "hv_bus": "A", "lv_bus": "B", "uk0_percent": 12, "ratings": ratings}
    return {
        "buses": [{"id": "A", "vn_kv": 110}, {"id": "B", "vn_kv": 20}],
        "sources": [{"id": "S", "bus": "A", "vm_pu": 1.05}],
        "transformers": [NAMEPLATE | transformer | more],
        "loads": [{"id": "D", "bus": "B", "p_mw": 8, "q_mvar": 3}],
    }


def mva(row, side):
    return np.hypot(row[f"p_{side}_mw"], row[f"q_{side}_mvar"])


def of_nameplate(row):
    return max(row["i_hv_ka"] * 110, row["i_lv_ka"] * 21) * np.sqrt(3) / 10


CHOICES = [
    ([{"max_mva": 12}], {}, lambda row: mva(row, "hv") / 12),
    ([{"max_mva": 30, "side": "lv"}], {}, lambda row: mva(row, "lv") / 30),
    ([{"max_i_ka": 0.04, "side": "hv"}, {"max_mva": 12}], {}, lambda row: row["i_hv_ka"] / 0.04),
    ([{"max_i_ka": 0.08, "side": "hv"}, {"max_mva": 12}], {}, lambda row: mva(row, "hv") / 12),
    ([{"name": "Short", "max_mva": 15}], {}, of_nameplate),
    ([{"name": "Short", "max_mva": 15}], {"rating": "short "}, lambda row: mva(row, "hv") / 15),
    ([{"name": "short", "max_mva": 15, "side": "hv"}], {"rating": "short"}, of_nameplate),
    (
        [{"ambient_c": 0, "max_mva": 14}, {"ambient_c": 40, "max_mva": 10}],
        {"ambient_c": 10},
        lambda row: mva(row, "hv") / 13,
    ),
]


@pytest.mark.parametrize(("ratings", "options", "share"), CHOICES)
def test_each_terminal_is_held_to_its_class_in_flows_and_batches(ratings, options, share):
    grid = substation(ratings)
    (row,) = run(grid, **options)["transformers"]
    expected = pytest.approx(100 * share(row), rel=1e-6)
    assert row["loading_percent"] == expected
    assert run(grid, "unbalanced_load_flow", **options)["transformers"][0]["loading_percent"] == expected
    profiles = [{"table": "loads", "field": "p_mw", "scale": [1] * 20}]
    for flow in ("load_flow", "unbalanced_load_flow"):
        steps = run(grid, "time_series", profiles=profiles, calculation=flow, **options)["steps"]
        assert steps[-1]["max_loading_percent"] == expected


def test_a_rating_is_per_circuit_and_a_dc_flow_takes_the_active_power():
    grid = substation([{"max_mva": 5}, {"max_i_ka": 1, "side": "lv"}], parallel=2)
    assert run(grid, "dc_flow")["transformers"][0]["loading_percent"] == pytest.approx(80)


@pytest.mark.parametrize("model", ["ac", "dc"])
@pytest.mark.parametrize("rating", [{"max_mva": 6, "side": "hv"}, {"max_i_ka": 0.15, "side": "lv"}])
def test_the_optimal_flow_fills_a_rating_and_prices_it_per_mva(model, rating):
    grid = substation([rating, {"name": "short", "max_mva": 20}])
    grid["sources"][0]["cost_per_mwh"] = 10
    grid["generators"] = [{"id": "G", "bus": "B", "p_mw": 0, "p_min_mw": 0, "p_max_mw": 9, "cost_per_mwh": 50}]
    result = run(grid, "optimal_flow", method=model)
    assert result["transformers"][0]["loading_percent"] == pytest.approx(100, abs=1e-3)
    if model == "dc":
        assert [row["shadow_price"] for row in result["binding"] if row["id"] == "T"] == pytest.approx([40], abs=1e-3)


def test_a_class_that_no_element_has_draws_a_warning_that_lists_the_classes():
    result = run(substation([{"name": "tatl", "max_mva": 15, "duration_s": 600}]), rating="emergency")
    assert codes(result) == {"rating_unknown", "rating_class_missing"}
    assert "'normal', 'tatl' (600 s)" in result["warnings"][0]["detail"]
    assert codes(run(feeder())) == set()


def test_a_type_keeps_its_normal_rating_beside_a_rows_other_classes():
    grid = feeder(types={"lines": [{"id": "cable", "max_i_ka": 0.2}]})
    grid["lines"][0] |= {"type": "cable", "ratings": [{"name": "emergency", "max_i_ka": 0.4}]}
    line = run(grid)["lines"][0]
    assert line["loading_percent"] == pytest.approx(100 * line["i_from_ka"] / 0.2)


@pytest.mark.parametrize(
    ("ratings", "pointer", "code"),
    [
        ([{"max_i_ka": 0.1}], "/0/side", "missing_field"),
        ([{"name": "short"}], "/0/max_i_ka", "missing_field"),
        ([{"max_i_ka": 0.1, "max_mva": 9, "side": "hv"}], "/0/max_mva", "conflicting_fields"),
        ([{"max_mva": 9, "side": "mv"}], "/0/side", "unknown_choice"),
        ([{"max_mva": 9, "duration_s": 60}], "/0/duration_s", "conflicting_fields"),
        ([{"max_mva": 9}, {"max_mva": 8, "side": "lv"}], "", "conflicting_fields"),
        (
            [{"name": "a", "max_mva": 9, "side": "hv", "duration_s": 60}, {"name": "A", "max_mva": 9, "side": "lv"}],
            "",
            "conflicting_fields",
        ),
    ],
)
def test_a_rating_that_is_unclear_is_refused(ratings, pointer, code):
    assert refusal(substation(ratings)) == {f"/transformers/0/ratings{pointer}": code}


def test_a_normal_entry_excludes_the_elements_own_limit():
    grid = feeder()
    grid["lines"][0] |= {"max_i_ka": 0.2, "ratings": [{"max_mva": 5}]}
    assert refusal(grid) == {"/lines/0/ratings": "conflicting_fields"}


def test_a_rating_in_amperes_draws_a_warning():
    assert codes(run(substation([{"name": "short", "max_i_ka": 400, "side": "lv"}]))) == {"suspicious_unit"}


def test_loadability_stops_at_the_chosen_class():
    grid = substation([{"name": "short", "max_mva": mva, "side": side} for side, mva in (("hv", 30), ("lv", 15))])
    (limit,) = run(grid, "loadability", rating="short", stop_at="first_limit")["limits"]
    assert (1 + limit["growth"]) * np.hypot(8, 3) == pytest.approx(15, rel=1e-4)


def test_an_estimate_is_judged_against_the_same_ratings():
    grid = substation([{"max_mva": 12, "side": "lv"}])
    readings = [("buses", "A", "vm_pu", 1.05), ("loads", "D", "p_mw", 8), ("loads", "D", "q_mvar", 3)]
    grid["measurements"] = [
        {"id": field, "table": table, "element": element, "field": field, "value": value, "std_dev": 0.01}
        for table, element, field, value in readings
    ]
    (row,) = run(grid, "state_estimation")["transformers"]
    assert row["loading_percent"] == pytest.approx(100 * np.hypot(8, 3) / 12)


def test_ratings_come_back_from_a_workbook():
    grid = substation([{"max_mva": 12}, {"name": "short", "max_i_ka": 0.1, "side": "hv", "duration_s": 600}])
    assert read_network(write_network_workbook(grid)).document["transformers"] == grid["transformers"]
