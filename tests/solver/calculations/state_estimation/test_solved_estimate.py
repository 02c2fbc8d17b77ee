"""An estimate's solved network."""

import numpy as np
import pytest

from gridsolve.solver import calculate
from tests.scans import exact_scan, load_flow, noisy
from tests.solver.support import curve, feeder, operated_grid, row, varied_grid
from tests.solver.test_solved_network import solve, solved_again, voltages

FLOWS = {"buses": ("vm_pu",), "lines": ("p_from_mw", "q_from_mvar")}
BRANCH_FLOWS = FLOWS | {
    "transformers": ("p_hv_mw", "q_hv_mvar"),
    "transformers3w": ("p_mv_mw", "q_mv_mvar", "p_lv_mw", "q_lv_mvar"),
    "branches": ("p_from_mw", "q_from_mvar"),
}


def estimate(stored, truth, fields=FLOWS, **options):
    return solve(stored | {"measurements": exact_scan(load_flow(truth), fields)}, "state_estimation", **options)


def powers(rows, key="p_mw"):
    return [each.get(key, 0) for each in rows]


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("grid", [varied_grid, operated_grid])
@pytest.mark.parametrize("fields", [{}, {"fields": BRANCH_FLOWS}], ids=["everything", "flows"])
def test_a_load_flow_on_it_finds_the_estimate(seed, grid, fields):
    network = grid(seed)
    network["measurements"] = noisy(exact_scan(load_flow(network), **fields), seed)
    result = solve(network, "state_estimation")
    document = solved_again(result)
    assert len(document["measurements"]) == len(network["measurements"])
    assert not result.solved_network().remarks
    if grid is varied_grid:
        assert document["motors"][0]["loading_percent"] == 0
        assert row(document["loads"], "motors/MM11")["p_mw"] > 0
    else:
        assert "q_curve" not in row(document["generators"], "PV")
        assert np.sign(document["dc_links"][0]["p_mw"]) == np.sign(network["dc_links"][0]["p_mw"])
        assert row(document["loads"], "dc_links/DC")["bus"] == ("M12" if network["dc_links"][0]["p_mw"] > 0 else "M02")


def at_c(*loads_mw, generators=()):
    loads = [{"id": f"D{index}", "bus": "C", "p_mw": p_mw} for index, p_mw in enumerate(loads_mw)]
    return feeder(loads=loads, generators=[{"id": "G", "bus": "C"} | each for each in generators])


def test_undetermined_elements_share_the_difference_by_the_size_of_their_schedules():
    stored = at_c(3.1, 0.9, generators=[{"p_mw": 0.5}])
    document = solved_again(estimate(stored, at_c(3.5 - 0.45)))
    assert powers(document["loads"] + document["generators"]) == pytest.approx([2.79, 0.81, 0.55])


def test_elements_without_schedules_share_equally():
    assert powers(solved_again(estimate(at_c(0, 0), at_c(3)))["loads"]) == pytest.approx([1.5, 1.5])


def test_a_machine_that_holds_a_voltage_takes_the_reactive_difference_but_not_the_active_one():
    stored, truth = at_c(3, generators=[{"p_mw": 1, "vm_pu": 1}]), at_c(1)
    stored["loads"][0]["q_mvar"], truth["loads"][0]["q_mvar"] = 0.3, 1
    result = estimate(stored, truth)
    document = solved_again(result)
    assert (document["loads"][0]["p_mw"], document["loads"][0]["q_mvar"]) == pytest.approx((2.25, 0.3))
    assert document["generators"][0]["vm_pu"] == pytest.approx(abs(voltages(result)[2]))


def test_a_source_takes_the_whole_difference_on_its_bus():
    stored, truth = feeder(), at_c(1)
    stored["loads"].append({"id": "DA", "bus": "A", "p_mw": 7})
    document = solved_again(estimate(stored, truth))
    assert row(document["loads"], "DA")["p_mw"] == 7
    assert document["sources"][0]["p_mw"] == pytest.approx(7 + load_flow(truth)["sources"][0]["p_mw"])


@pytest.mark.parametrize(("metered", "wanted"), [({}, [3, 1]), ({"switches": ("p_from_mw",)}, [1, 3])])
def test_joined_buses_count_as_one_unless_the_flow_between_them_is_determined(metered, wanted):
    def joined(near_mw, far_mw):
        grid = at_c(near_mw)
        grid["buses"].append({"id": "K", "vn_kv": 20})
        grid["loads"].append({"id": "far", "bus": "K", "p_mw": far_mw})
        return grid | {"switches": [{"id": "S", "from_bus": "C", "to_bus": "K"}]}

    document = solved_again(estimate(joined(1.5, 0.5), joined(1, 3), FLOWS | metered))
    assert powers(document["loads"]) == pytest.approx(wanted)


def test_a_load_by_phase_keeps_its_shares_and_a_curve_that_was_followed_stays():
    solar = {"id": "PV", "bus": "B", "p_mw": 1, "q_curve": curve(1, 0.05, 1)}
    stored, truth = (
        feeder(loads=[{"id": "D", "bus": "C", "p_mw_abc": p_mw_abc}], generators=[solar])
        for p_mw_abc in ([1, 0, 0.5], [1, 1, 1])
    )
    document = solved_again(estimate(stored, truth))
    assert document["loads"][0]["p_mw_abc"] == pytest.approx([2, 0, 1])
    assert document["generators"][0]["q_curve"] == solar["q_curve"]


def test_the_statuses_of_the_scan_are_in_it():
    stored = feeder()
    stored["lines"].append(stored["lines"][0] | {"id": "AC", "to_bus": "C"})
    status = {"id": "breaker", "table": "lines", "element": "AC", "field": "from_closed", "value": 0}
    stored["measurements"] = [*exact_scan(load_flow(feeder()), FLOWS), status]
    assert solved_again(solve(stored, "state_estimation"))["lines"][2]["from_closed"] is False


def test_where_nothing_is_determined_the_schedules_stay_and_a_warning_goes_with_the_network():
    stored, truth = feeder(), at_c(1)
    stored["buses"][2]["vm_pu"] = 0.9
    scan = [each for each in exact_scan(load_flow(truth), FLOWS) if each["element"] in ("A", "AB")]
    network = solve(stored | {"measurements": scan}, "state_estimation").solved_network()
    document = network.to_document()
    assert powers(document["loads"]) == [2, 2]
    assert ["vm_pu" in bus for bus in document["buses"]] == [True, True, False]
    assert "unobservable" in [warning.code for warning in calculate(network, "contingency").warnings]
    solved_again(solve(stored | {"measurements": scan}, "state_estimation", pseudo_std_percent=10))
