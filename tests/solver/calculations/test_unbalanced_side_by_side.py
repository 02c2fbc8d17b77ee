"""The unbalanced flow's fast path gives what each case gives alone."""

import numpy as np
import pytest

from gridsolve.solver.flows.side_by_side.unbalanced import UnbalancedSideBySide
from tests.solver.four_wire import UNBALANCED, cable, load, plain_feeder, random_feeder
from tests.solver.support import curve, run, varied_grid


def both_ways(monkeypatch, method, *request, **options):
    """Return the result with the fast path, the number of cases that it solved, and the result without it."""
    solve = getattr(UnbalancedSideBySide, method)
    counts = []

    def counting(*arguments):
        found = solve(*arguments)
        counts.append(len(found[0]) if isinstance(found, tuple) else found.cases.count)
        return found

    monkeypatch.setattr(UnbalancedSideBySide, method, counting)
    fast = run(*request, calculation=UNBALANCED, tolerance_pu=1e-11, **options)
    monkeypatch.setattr(UnbalancedSideBySide, "models", staticmethod(lambda flow, settings: False))
    return fast, sum(counts), run(*request, calculation=UNBALANCED, tolerance_pu=1e-11, **options)


def assert_alike(one, other, path=""):
    if isinstance(one, dict):
        assert one.keys() == other.keys(), path
        for key in one.keys() - {"solve_time_s"}:
            assert_alike(one[key], other[key], f"{path}/{key}")
    elif isinstance(one, list):
        assert len(one) == len(other), path
        for index, pair in enumerate(zip(one, other, strict=True)):
            assert_alike(*pair, f"{path}/{index}")
    elif isinstance(one, float):
        assert one == pytest.approx(other, rel=1e-5, abs=1e-6), path
    else:
        assert one == other, path


def regulated_feeder():
    """A bank of regulators, whose units each take one phase with them, and a lateral on each side of it."""
    ohms = {"r_ohm": 0.5, "x_ohm": 1, "r0_ohm": 1.5, "x0_ohm": 3, "b_us": 20, "b0_us": 10, "max_i_ka": 0.2}
    ends = (("A", "B", "abc"), ("R", "C", "abc"), ("C", "D", "a"), ("B", "E", "bc"))
    unit = {"hv_bus": "B", "lv_bus": "R", "vn_hv_kv": 11.55, "vn_lv_kv": 11.55, "sn_mva": 2, "uk_percent": 0.1}
    return {
        "buses": [{"id": name, "vn_kv": 20} for name in "ABRCDE"],
        "sources": [{"id": "S", "bus": "A"}],
        "lines": [{"id": a + b, "from_bus": a, "to_bus": b, "phases": list(phases), **ohms} for a, b, phases in ends],
        "transformers1p": [{"id": p, "hv_phases": [p, "n"], "lv_phases": [p, "n"], **unit} for p in "abc"],
        "loads": [load("C", 500, 300, 200), load("D", 200, 0, 0), load("E", 0, 150, 0, connection="delta")],
    }


def meshed_grid(seed):
    grid = varied_grid(seed)
    grid["generators"] = grid["generators"][2:]  # a voltage that is held takes Newton's method
    grid["loads"].append(load("M01", 100, 300, 200, id="uneven"))
    return grid


@pytest.mark.parametrize(
    ("document", "least_solved"),
    [
        *((random_feeder(seed), 2) for seed in range(4)),
        (plain_feeder(lines=[cable("0", "1"), cable("1", "2"), cable("0", "2")]), 4),
        (regulated_feeder(), 7),
        *((meshed_grid(seed), 5) for seed in range(2)),
    ],
)
def test_outages_equal_those_solved_alone(monkeypatch, document, least_solved):
    outputs = [{"table": "buses", "field": "vln_pu_abc"}, {"table": "sources", "field": "p_mw_abc"}]
    options = {"default_vm_min_pu": 0.97, "outputs": outputs}
    fast, solved, alone = both_ways(monkeypatch, "outages", document, "contingency", **options)
    assert solved >= least_solved
    assert_alike(fast["outages"], alone["outages"])
    assert_alike(fast["series"], alone["series"])


def test_the_outage_of_the_only_earth_is_refused_as_it_is_alone(monkeypatch):
    document = plain_feeder()
    document["transformers"][0]["vector_group"] = "Dd0"
    earthing = {"id": "earthing", "hv_bus": "2", "lv_bus": "idle", "vn_hv_kv": 0.4, "vector_group": "YNd1"}
    document["transformers"].append(document["transformers"][0] | earthing)
    document["buses"].append({"id": "idle", "vn_kv": 0.4})
    ohms = {"r_ohm": 0.03, "x_ohm": 0.01, "r0_ohm": 0.1, "x0_ohm": 0.04}
    document["lines"] = [{"id": a + b, "from_bus": a, "to_bus": b, **ohms} for a, b in ("01", "12")]
    fast, _, alone = both_ways(monkeypatch, "outages", document, "contingency")
    assert [each["converged"] for each in alone["outages"]] == [True, False, True, False]
    assert_alike(fast["outages"], alone["outages"])


@pytest.mark.parametrize("seed", range(3))
def test_four_wire_steps_with_a_steep_curve_equal_those_solved_alone(monkeypatch, seed):
    document = random_feeder(seed)
    document["generators"][0]["q_curve"] = curve(0.98, 0.02, 0.03)
    scale = np.random.default_rng(seed).uniform(0, 1.5, (20, len(document["loads"])))
    fields = [("buses", "vm_neutral_kv"), ("buses", "vm_pu_abc"), ("lines", "i_neutral_to_ka"), ("switches", "p_to_mw")]
    fields += [("lines", "loading_percent"), ("generators", "q_mvar_abc"), ("sources", "q_mvar")]
    options = {"profiles": [{"table": "loads", "field": "p_mw", "scale": scale.tolist()}], "step_s": 900}
    options["outputs"] = [{"table": table, "field": field} for table, field in fields]
    fast, solved, alone = both_ways(monkeypatch, "steps", document, "time_series", **options)
    assert solved >= 19
    for key in ("summary", "steps", "series"):
        assert_alike(fast[key], alone[key])


def tapped_feeder():
    """Regulators with line-drop compensation, one of them with a short range, and a capacitor that waits for them."""
    document = regulated_feeder()
    document["shunts"] = [{"id": "K", "bus": "E", "q_mvar_abc": [0, -2, 0], "step": 0, "step_max": 4}]
    band = {"vm_min_pu": 0.97, "phase": "b", "order": 1}
    document["controls"] = [{"id": "K", "table": "shunts", "element": "K", "bus": "E", **band}]
    for unit in document["transformers1p"]:
        unit |= {
            "tap_side": "lv",
            "tap_min": -16,
            "tap_max": 16 if unit["id"] != "a" else 11,
            "tap_step_percent": 0.625,
        }
        band = {"phase": unit["id"], "vm_min_pu": 0.994, "vm_max_pu": 1.006, "r_comp_ohm": 1, "x_comp_ohm": 2}
        document["controls"].append(
            {"id": unit["id"], "table": "transformers1p", "element": unit["id"], "bus": "R", **band}
        )
    return document, 7


def tapped_four_wire_feeder():
    document = random_feeder(0)
    document["transformers"][0] |= {"tap_min": -9, "tap_max": 9, "tap_step_percent": 1}
    band = {"bus": "5", "vm_min_pu": 0.992, "vm_max_pu": 1.008}
    return document | {"controls": [{"id": "T", "table": "transformers", "element": "T", **band}]}, 3


@pytest.mark.parametrize(("document", "most"), [tapped_feeder(), tapped_four_wire_feeder()])
def test_steps_with_taps_equal_those_solved_alone(monkeypatch, document, most):
    scale = np.random.default_rng(0).uniform(0, most, (60, len(document["loads"])))
    table = document["controls"][-1]["table"]
    fields = [("controls", "step"), ("controls", "vm_pu"), ("shunts", "q_mvar"), ("sources", "p_mw")]
    fields += [(table, "loading_percent"), (table, "i_hv_ka"), (table, "q_loss_mvar")]
    options = {"profiles": [{"table": "loads", "field": "p_mw", "scale": scale.tolist()}], "apply_controls": True}
    options["outputs"] = [{"table": name, "field": field} for name, field in fields]
    fast, solved, alone = both_ways(monkeypatch, "controlled_steps", document, "time_series", step_s=900, **options)
    assert solved >= 20
    assert sum(each["control_moves"] > 0 for each in alone["steps"]) >= 20
    for key in ("summary", "warnings", "steps", "series"):
        assert_alike(fast[key], alone[key])
