"""Flows side by side give what each gives alone, and leave to the single flow what they cannot do."""

import numpy as np
import pytest

from gridsolve.solver.study.batch_rows import Rows
from tests.solver.support import codes, column, feeder, row, run, varied_grid

FIGURES = ("p_loss_mw", "vm_min_pu", "vm_max_pu", "max_loading_percent", "violation_count")
STEPS = 21


@pytest.fixture
def alone(monkeypatch):
    """The positions of the rows that were solved one by one."""
    positions, attempt = [], Rows.attempt
    monkeypatch.setattr(Rows, "attempt", lambda rows, at, solve: positions.append(at) or attempt(rows, at, solve))
    return positions


def grid_without_rated_joins(seed):
    grid = varied_grid(seed)
    row(grid["lines"], "bar")["max_i_ka"], grid["branches"][0]["max_mva"] = None, 10
    grid["loads"].append({"id": "uneven", "bus": "M01", "p_mw_abc": [0.1, 0.3, 0.2], "q_mvar_abc": [0.1, 0, 0]})
    return grid


def changing_powers(seed):
    rng = np.random.default_rng(seed)
    return [
        {"table": "loads", "field": "p_mw", "ids": ["DH3", "DH1"], "values": rng.uniform(5, 60, (STEPS, 2)).tolist()},
        {"table": "loads", "field": "p_mw", "scale": rng.uniform(0.3, 1.2, STEPS).tolist()},
        {"table": "loads", "field": "q_mvar_abc", "scale": rng.uniform(0, 2, (STEPS, 3)).tolist()},
        {"table": "generators", "field": "p_mw", "ids": ["PV"], "values": rng.uniform(0, 3, STEPS).tolist()},
    ]


def at_step(profiles, step):
    forms = ("values", "scale")
    return [{key: [value[step]] if key in forms else value for key, value in each.items()} for each in profiles]


@pytest.mark.parametrize("calculation", ["load_flow", "unbalanced_load_flow"])
@pytest.mark.parametrize("seed", range(4))
def test_each_step_equals_that_step_alone(seed, calculation, alone):
    grid, profiles = grid_without_rated_joins(seed), changing_powers(seed)
    outputs = [{"table": "transformers3w", "field": key} for key in ("p_mv_mw", "q_hv_mvar", "i_lv_ka", "p_loss_mw")]
    outputs += [{"table": "lines", "field": "loading_percent", "ids": ["H0-H1", "H3-dead"]}]
    if calculation == "load_flow":
        outputs += [{"table": "buses", "field": key} for key in ("vm_pu", "vm_kv", "va_deg")]
        outputs += [{"table": "sources", "field": key} for key in ("p_mw", "q_mvar")]
    else:  # a voltage that is held takes Newton's method
        grid["generators"] = grid["generators"][2:]
        outputs += [{"table": "buses", "field": "vm_pu_abc"}, {"table": "transformers", "field": "q_lv_mvar_abc"}]
    options = {"calculation": calculation, "step_s": 3600, "outputs": outputs}
    batch = run(grid, "time_series", profiles=profiles, **options)
    assert len(alone) == 1
    singles = [run(grid, "time_series", profiles=at_step(profiles, step), **options) for step in range(STEPS)]
    for key in (*FIGURES, "deenergized_bus_count"):
        assert column(batch["steps"], key) == pytest.approx([each["steps"][0][key] for each in singles], abs=1e-4)
    for index, series in enumerate(batch["series"]):
        expected = np.array([each["series"][index]["values"][0] for each in singles], dtype=float)
        assert np.array(series["values"], dtype=float) == pytest.approx(expected, abs=1e-4, nan_ok=True)
    for key in ("e_loss_mwh", "e_load_mwh", "e_generation_mwh"):
        assert batch["summary"][key] == pytest.approx(sum(each["summary"][key] for each in singles), abs=1e-3)


def test_a_step_without_a_solution_spoils_none_beside_it():
    scale = [1.0] * STEPS
    scale[3], scale[12] = 50, 1e30
    result = run(feeder(), "time_series", profiles=[{"table": "loads", "field": "p_mw", "scale": scale}])
    lowest = run(feeder())["summary"]["vm_min_pu"]
    assert [step["vm_min_pu"] for step in result["steps"]] == pytest.approx([lowest if s == 1 else None for s in scale])
    assert "some_failed" in codes(result)


def test_steps_far_apart_stay_on_the_upper_branch(alone):
    """Two buses: V⁴ + (2·R·P − 1)·V² + |Z|²·P² = 0, up to just short of the nose."""
    r, x = 1 / 4, 2 / 4
    p_pu = np.linspace(0, 0.999, 200) / (2 * (r + np.hypot(r, x)))
    document = feeder(loads=[{"id": "D", "bus": "B", "p_mw": 100}])
    result = run(document, "time_series", profiles=[{"table": "loads", "field": "p_mw", "scale": p_pu.tolist()}])
    half = 0.5 - r * p_pu
    expected = np.sqrt(half + np.sqrt(half**2 - (r**2 + x**2) * p_pu**2))
    assert column(result["steps"], "vm_min_pu") == pytest.approx(expected, abs=1e-6)
    assert len(alone) < 30


@pytest.mark.parametrize("seed", range(4))
def test_each_outage_equals_that_outage_alone(seed, alone):
    grid = grid_without_rated_joins(seed)
    outages = [
        {"id": f"{name} {each['id']}", name: [each["id"]]}
        for name in ("lines", "transformers", "transformers3w", "branches")
        for each in grid[name]
        if each["id"] != "bar"
    ]
    outages.append({"id": "three", "lines": ["H0-H1", "H1-H2"], "transformers": ["TL0"]})
    together = run(grid, "contingency", outages=outages)
    assert len(alone) <= 2
    singly = run(grid, "contingency", outages=outages, method="fast_decoupled", tolerance_pu=1e-9)
    assert any(each["deenergized_buses"] for each in singly["outages"])
    for found, expected in zip(together["outages"], singly["outages"], strict=True):
        for key in (*FIGURES, "p_lost_load_mw", "new_violation_count", "severity"):
            assert found[key] == pytest.approx(expected[key], abs=1e-3)
        assert found["deenergized_buses"] == expected["deenergized_buses"]


def test_a_rated_switch_is_not_passed_over():
    document = feeder(switches=[{"id": "S", "from_bus": "C", "to_bus": "E", "max_i_ka": 0.01}])
    document["buses"].append({"id": "E", "vn_kv": 20})
    document["loads"].append({"id": "E", "bus": "E", "p_mw": 0})
    profile = {"table": "loads", "field": "p_mw", "ids": ["E"], "values": [0] * 20 + [1]}
    assert column(run(document, "time_series", profiles=[profile])["steps"], "violation_count").tolist() == [0] * 20 + [
        1
    ]


def test_a_step_that_needs_missing_zero_sequence_data_fails_among_even_ones():
    document = feeder(loads=[{"id": "D", "bus": "C", "p_mw_abc": [1, 1, 1]}])
    document["lines"] = [{key: value for key, value in line.items() if "0" not in key} for line in document["lines"]]
    profiles = [{"table": "loads", "field": "p_mw_abc", "values": [[1, 1, 1]] * 20 + [[1, 0, 0]]}]
    steps = run(document, "time_series", profiles=profiles, calculation="unbalanced_load_flow")["steps"]
    assert [step["converged"] for step in steps] == [True] * 20 + [False]


def test_a_block_in_which_no_step_solves_is_passed_over():
    profiles = [{"table": "loads", "field": "p_mw", "scale": [1] * 1025 + [50]}]
    outputs = [{"table": "lines", "field": "p_to_mw"}]
    result = run(feeder(), "time_series", profiles=profiles, outputs=outputs, tables=["extremes", "series"])
    assert (result["summary"]["failed_count"], result["series"][0]["values"][-1]) == (1, None)
