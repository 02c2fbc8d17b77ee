"""A solved network, calculated again with no options, gives the state that it came from."""

import pickle

import numpy as np
import pytest

from gridsolve.solver import CalculationFailed, Network, calculate
from gridsolve.solver.model.solved_state import SolvedState
from tests.grids import generator
from tests.solver.support import curve, feeder, operated_grid, row, varied_grid

SEEDS = range(6)


def solve(document, calculation="load_flow", **options):
    return calculate(Network.from_document(document), calculation, options)


def voltages(result):
    buses = result.tables["buses"]
    return buses["vm_pu"] * np.exp(1j * np.radians(buses["va_deg"]))


def solved_again(result, **options):
    """The solved network as a document. A load flow on it must find the result's voltages, from a flat start too."""
    document = result.solved_network().to_document()
    for start in ("auto", "flat"):
        assert voltages(solve(document, start=start, **options)) == pytest.approx(voltages(result), abs=1e-6)
    return document


def two_slacks(seed):
    grid = operated_grid(seed)
    grid["generators"].append({"id": "Second", "bus": "W1", "slack": True, "p_mw": 3})
    grid["controls"] = [control for control in grid["controls"] if control["element"] != "W"]
    grid["sources"].append({"id": "Far", "bus": "M10", "vm_pu": 1.01, "p_mw": 2})
    return grid


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("enforce_q_limits", [False, True])
@pytest.mark.parametrize(
    ("grid", "options"),
    [
        (varied_grid, {}),
        (operated_grid, {"apply_controls": True, "distributed_slack": True}),
        (two_slacks, {"distributed_slack": True}),
    ],
)
def test_a_load_flows_options_are_written_into_its_network(seed, enforce_q_limits, grid, options):
    result = solve(given := grid(seed), enforce_q_limits=enforce_q_limits, **options)
    document = solved_again(result, enforce_q_limits=enforce_q_limits)
    for name in ("sources", "generators"):
        assert [each["p_mw"] for each in document[name]] == pytest.approx(result.tables[name]["p_mw"])
    for before, after in zip(given["generators"], document["generators"], strict=True):
        assert all(after[key] == before[key] for key in before.keys() - {"p_mw", "slack"})
    assert len(document.get("controls", [])) == len(given.get("controls", []))


def test_a_dead_bus_has_no_voltage_and_the_tables_asked_for_do_not_matter():
    grid = varied_grid(0)
    for bus in grid["buses"]:
        bus |= {"vm_kv": bus["vn_kv"]}
    document = solve(grid, tables=[], start="flat").solved_network().to_document()
    assert row(document["buses"], "dead").keys().isdisjoint({"vm_pu", "vm_kv", "va_deg"})
    assert row(document["buses"], "H1")["vm_pu"] == pytest.approx(abs(voltages(solve(grid, start="flat"))[1]))


def test_the_machine_that_kept_an_island_alive_is_its_slack():
    grid = feeder(generators=[generator("C", 20, 2, regulated_bus="B", vm_pu=None, vm_kv=20.4)])
    grid["lines"][0]["in_service"] = False
    (machine,) = solved_again(solve(grid, keep_islands=True))["generators"]
    assert (machine["slack"], machine["vm_pu"], machine["p_mw"] > 4) == (True, pytest.approx(1.02), True)


@pytest.mark.parametrize("seed", SEEDS)
def test_after_a_dc_flow_only_active_powers_angles_positions_and_slacks_change(seed):
    network = Network.from_document(two_slacks(seed))
    result = calculate(network, "dc_flow", {"apply_controls": True, "distributed_slack": True})
    before, after = network.to_document(), result.solved_network().to_document()
    again = solve(after, "dc_flow")
    for name in ("lines", "branches"):
        assert again.tables[name]["p_from_mw"] == pytest.approx(result.tables[name]["p_from_mw"], abs=1e-7)
    assert row(after["generators"], "Second").pop("vm_pu") == 1  # which it held as a slack
    pairs = [pair for name in network.sizes for pair in zip(before[name], after[name], strict=True)]
    differing = {key for old, new in pairs for key in old.keys() | new.keys() if old.get(key) != new.get(key)}
    assert {"p_mw", "va_deg", "slack"} <= differing <= {"p_mw", "va_deg", "slack", "tap_pos"}


def priced(grid):
    grid["sources"][0] |= {"cost_per_mwh": 40, "hold_voltage": False}
    for index, machine in enumerate(grid["generators"][:2]):
        machine |= {"cost_per_mwh": 20 + 15 * index, "cost_per_mw2h": 0.2, "p_max_mw": 60}
    for bus in grid["buses"]:
        bus |= {"vm_min_pu": 0.8, "vm_max_pu": 1.1}
    return grid


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("grid", [varied_grid, operated_grid])
def test_an_optimum_becomes_the_set_points(seed, grid):
    result = solve(given := priced(grid(seed)), "optimal_flow", relax_limits=True)
    document = solved_again(result)
    assert not any("regulated_bus" in machine for machine in document["generators"])
    assert document["generators"][2].get("q_curve") == given["generators"][2].get("q_curve")


def test_a_curve_that_the_optimum_does_not_follow_gives_way_and_a_lone_remote_control_stays():
    solar = {"id": "PV", "bus": "C", "p_mw": 1, "q_curve": curve(1, 0.05, 0.1), "q_min_mvar": -2, "q_max_mvar": 2}
    remote = {"id": "G", "bus": "B", "p_mw": 1, "vm_pu": 0.99, "regulated_bus": "C"}
    grid = feeder(generators=[solar, remote])
    grid["sources"][0]["cost_per_mwh"] = 10
    result = solve(grid, "optimal_flow")
    solar, remote = solved_again(result)["generators"]
    assert "q_curve" not in solar
    assert solar["q_mvar"] == pytest.approx(result.tables["generators"]["q_mvar"][0])
    assert remote["regulated_bus"] == "C"


def test_a_dc_optimum_is_found_again_by_a_dc_flow():
    result = solve(priced(varied_grid(1)), "optimal_flow", method="dc", relax_limits=True)
    again = calculate(result.solved_network(), "dc_flow")
    assert again.tables["lines"]["p_from_mw"] == pytest.approx(result.tables["lines"]["p_from_mw"], abs=1e-5)


@pytest.mark.parametrize("distributed_slack", [False, True])
@pytest.mark.parametrize(
    "functions",
    [
        {"power_factor": 0.8, "q_direction": "absorb", "s_max_mva": 2, "priority": "q"},
        {"q_mvar": 2, "s_max_mva": 2, "priority": "power_factor"},
        {"q_curve": curve(1, 0.05, 1), "s_max_mva": 2.5, "q_by_headroom": True},
        {"p_curve": [{"vm_pu": 0.9, "p_mw": 3}, {"vm_pu": 1.1, "p_mw": 0}]},
    ],
)
def test_an_inverter_that_cuts_its_power_gives_the_same_again(functions, distributed_slack):
    grid = feeder(generators=[{"id": "PV", "bus": "C", "p_mw": 3, "participation": 1, **functions}])
    (solar,) = solved_again(solve(grid, distributed_slack=distributed_slack))["generators"]
    assert distributed_slack or solar.keys() >= functions.keys()


@pytest.mark.parametrize(
    ("calculation", "options"), [("load_flow", {"fixed_iterations": 1}), ("unbalanced_load_flow", {}), ("matrices", {})]
)
def test_other_results_have_no_solved_network(calculation, options):
    with pytest.raises(CalculationFailed) as raised:
        solve(feeder(), calculation, **options).solved_network()
    assert raised.value.code == "no_state"


def test_a_later_run_does_not_change_an_earlier_results_solved_network():
    network = Network.from_document(varied_grid(2))
    first = calculate(network, "load_flow")
    calculate(network.updated({"loads": [{"id": network["loads"].ids[0], "in_service": False}]}), "load_flow")
    assert np.nan_to_num(first.solved_network()["buses"]["vm_pu"]) == pytest.approx(first.tables["buses"]["vm_pu"])


def test_the_state_survives_storage_and_pickling_with_types_and_meta():
    grid = varied_grid(2) | {"meta": {"hour": 7}, "types": {"lines": [{"id": "ours", "end_temperature_c": 80}]}}
    grid["lines"][0]["type"] = "ours"
    result = solve(grid)
    document = result.solved_network().to_document()
    assert (document["meta"], document["lines"][0]["type"]) == ({"hour": 7}, "ours")
    stored = SolvedState.from_bytes(Network.from_document(grid), result.state.found.to_bytes())
    assert stored.solved_network().to_document() == document
    assert pickle.loads(pickle.dumps(result)).solved_network().to_document() == document
