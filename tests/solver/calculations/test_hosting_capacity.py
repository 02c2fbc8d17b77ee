"""A plant of the answer's size keeps every limit, and one a little larger breaks the one that is named."""

import json

import numpy as np
import pytest

from gridsolve.solver import CalculationFailed, Network, Study
from tests.grids import meshed_grid
from tests.harness import ROOT
from tests.solver.four_wire import cable, plain_feeder
from tests.solver.support import codes, column, curve, feeder, operated_grid, refusal, row, run, varied_grid

EXAMPLE = json.loads((ROOT / "examples/hosting_capacity.json").read_text(encoding="utf-8"))
ABSORBING = {"power_factor": 0.95, "q_direction": "absorb"}


def with_plant(grid, bus, p_mw, kind="generation", phases=None, **factor):
    """The plant is an inverter of the network's own format, which the map does not use."""
    plant = {"id": "Plant", "bus": bus, "p_mw": -p_mw if kind == "load" else p_mw, "phases": phases, **factor}
    return grid | {"generators": [*grid.get("generators", ()), plant]}


def violated(result):
    return {(each["kind"], each["id"]) for each in result["violations"] if not each["kind"].startswith("q_")}


def assert_tight(grid, calculation, plant, options, buses=None):
    result = run(grid, "hosting_capacity", calculation=calculation, buses=buses, **plant, **options)
    known, checked = violated(result), 0
    for bus in result["buses"]:
        limit = bus["limited_by"], bus["element"]
        if bus["table"] is None or limit in known:
            continue
        sizes_mw = bus["p_mw"] / 2, bus["p_mw"], bus["p_mw"] * 1.001 + 1e-5
        *fitting, larger = (run(with_plant(grid, bus["id"], p, **plant), calculation, **options) for p in sizes_mw)
        assert [violated(flow) - known for flow in fitting] == [set(), set()]
        assert limit in violated(larger)
        checked += 1
    assert checked


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("plant", [{}, ABSORBING | {"kind": "load"}], ids=["generation", "load"])
def test_the_answer_is_tight_in_a_meshed_grid(seed, plant):
    grid = varied_grid(seed)
    for bus in grid["buses"]:
        bus |= {"vm_min_pu": 0.85, "vm_max_pu": 1.12}
    assert_tight(grid, "load_flow", plant, {"enforce_q_limits": seed % 2 == 1}, ["H3", "K2", "M01", "M12", "L0"])


@pytest.mark.parametrize("seed", range(2))
def test_the_answer_is_tight_while_curves_links_and_a_shared_slack_respond(seed):
    options = {"distributed_slack": True, "default_vm_max_pu": 1.12}
    assert_tight(operated_grid(seed), "load_flow", ABSORBING, options, ["M01", "M02", "L0"])


@pytest.mark.parametrize(("seed", "phases"), [(0, None), (1, ["b"]), (2, ["a", "c"])])
def test_the_answer_is_tight_by_phase(seed, phases):
    rng = np.random.default_rng(seed)
    grid = feeder(loads=[{"id": bus, "bus": bus, "p_mw_abc": rng.uniform(0.2, 0.6, 3).tolist()} for bus in "BC"])
    grid["generators"] = [{"id": "PV", "bus": "B", "p_mw": 1, "q_curve": curve(1.01, 0.02, 0.5)}]
    assert_tight(grid, "unbalanced_load_flow", {"phases": phases}, {"default_vm_max_pu": 1.04})


def test_the_first_violation_counts_although_a_larger_plant_fits_again():
    """The voltage peaks at 1.06031 p.u. The closed form of two buses gives the size at which it first is 1.06."""
    r, x = 4 / 400, 8 / 400
    tan_phi = np.tan(np.arccos(0.99))
    grid = feeder(sources=[{"id": "S", "bus": "A", "vm_pu": 1.02}], loads=[])
    grid["lines"][0] |= {"r_ohm": 4, "x_ohm": 8}
    sizes_mw = np.linspace(0, 25, 2_500_001)
    half = 1.02**2 / 2 + sizes_mw * (r - x * tan_phi)
    vm = np.sqrt(half + np.sqrt(half**2 - (r**2 + x**2) * (1 + tan_phi**2) * sizes_mw**2))
    limit = vm.max() - 3e-4
    assert vm[-1] < limit
    options = {"power_factor": 0.99, "q_direction": "absorb", "max_p_mw": 25, "buses": ["B"]}
    (found,) = run(grid, "hosting_capacity", default_vm_max_pu=float(limit), **options)["buses"]
    assert found["p_mw"] == pytest.approx(sizes_mw[np.argmax(vm > limit)], rel=1e-4)


def test_the_fault_level_is_met_by_a_converter_of_that_size():
    grid = meshed_grid(0)
    rated = ["M00", "M11"]
    for bus, fault in zip(rated, run(grid, "short_circuit", buses=rated)["faults"], strict=True):
        row(grid["buses"], bus)["max_ikss_ka"] = fault["ikss_ka"] + 0.01
    options = {"converter_current_pu": 1.2, "each_criterion": True, "buses": ["M01", "M12"], **ABSORBING}
    for bus in run(grid, "hosting_capacity", **options)["buses"]:
        converter = {"sn_mva": bus["p_fault_level_mw"] / 0.95, "converter_current_pu": 1.2}
        faults = run(with_plant(grid, bus["id"], 0, **converter), "short_circuit", buses=rated)["faults"]
        room_ka = [row(grid["buses"], each["bus"])["max_ikss_ka"] - each["ikss_ka"] for each in faults]
        assert min(room_ka) == pytest.approx(0, abs=1e-9)


def test_taps_settle_without_the_plant_and_then_stay():
    grid = operated_grid(0)
    options = {"buses": ["M01", "M12"], "default_vm_max_pu": 1.05}
    controls = run(grid, apply_controls=True)["controls"]
    settled = {}
    for given, found in zip(grid["controls"], controls, strict=True):
        key = "step" if given["table"] == "shunts" else "tap_pos"
        settled.setdefault(given["table"], []).append({"id": given["element"], key: found["step"]})
    moved, fixed, unmoved = (
        column(run(grid, "hosting_capacity", updates, apply_controls=applied, **options)["buses"], "p_mw")
        for updates, applied in ((None, True), (settled, False), (None, False))
    )
    assert moved == pytest.approx(fixed, rel=1e-4)
    assert moved != pytest.approx(unmoved, rel=1e-3)


def test_the_least_of_the_cases_and_of_the_criteria_counts():
    grid, options = EXAMPLE["network"], EXAMPLE["options"] | {"each_criterion": True}
    both = run(grid, "hosting_capacity", **options)["buses"]
    alone = [run(grid, "hosting_capacity", each["updates"], **options | {"cases": None}) for each in options["cases"]]
    assert column(both, "p_mw") == pytest.approx(np.min([column(each["buses"], "p_mw") for each in alone], axis=0))
    criteria = [column(both, key) for key in ("p_voltage_mw", "p_voltage_change_mw", "p_overload_mw")]
    assert column(both, "p_mw") == pytest.approx(np.nanmin(criteria, axis=0), rel=1e-4)


def test_parts_in_any_order_give_the_same_map(monkeypatch):
    monkeypatch.setattr("gridsolve.solver.study.batch._PART_SECONDS", 0.001)
    network = Network.from_document(EXAMPLE["network"])
    options = {"buses": ["Farm", "Quarry", "Mill"] * 8}
    study = Study(network, "hosting_capacity", options)
    assert study.parts > 1
    backwards = [Study(network, "hosting_capacity", options).run_part(part) for part in reversed(range(study.parts))]
    assert study.merge(json.loads(json.dumps(backwards[::-1]))).to_document() == study.run().to_document()


def test_a_case_without_a_base_flow_is_named():
    cases = [{"id": "Usual"}, {"id": "Heavy", "updates": {"loads": [{"id": "DC", "p_mw": 500}]}}]
    with pytest.raises(CalculationFailed, match="Heavy"):
        run(feeder(), "hosting_capacity", cases=cases)


def test_options_that_cannot_act_are_refused_or_named():
    unbalanced = {"calculation": "unbalanced_load_flow"}
    assert refusal(feeder(), "hosting_capacity", phases=["a"]) == {"/options/phases": "conflicting_fields"}
    assert refusal(feeder(), "hosting_capacity", converter_current_pu=1, **unbalanced) == {
        "/options/converter_current_pu": "conflicting_fields"
    }
    assert refusal(feeder(), "hosting_capacity", cases=[{"id": 1}, {"id": 1}]) == {
        "/options/cases/1/id": "duplicate_id"
    }
    assert codes(run(feeder(), "hosting_capacity", converter_current_pu=1, max_p_mw=1)) == {"option_ignored"}


def test_a_thin_neutral_limits_a_single_phase_plant():
    grid = plain_feeder(lines=[cable("0", "1", max_i_neutral_ka=0.08), cable("1", "2")])
    assert_tight(grid, "unbalanced_load_flow", {"phases": ["c"]}, {"max_unbalance_percent": 10}, ["1", "2"])
    options = {"calculation": "unbalanced_load_flow", "phases": ["c"], "max_unbalance_percent": 10, "buses": ["2"]}
    (found,) = run(grid, "hosting_capacity", **options)["buses"]
    line = run(with_plant(grid, "2", found["p_mw"], phases=["c"]), "unbalanced_load_flow")["lines"][0]
    assert line["i_neutral_from_ka"] == pytest.approx(0.08, rel=1e-3)
