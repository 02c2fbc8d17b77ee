"""Reactive shares, a STATCOM's current limit, and remote control through a bus whose machine is at its limit."""

import numpy as np
import pytest
from pytest import approx

from tests.solver.support import codes, refusal, row, run


def ring(*generators, q_mvar=30):
    """The source at A feeds a load at C, directly and by way of B. The plants G and H hang on B."""
    ends = {"AB": 0.1, "BC": 0.1, "AC": 0.1, "BG": 0.15, "BH": 0.2}
    branches = [{"id": id, "from_bus": id[0], "to_bus": id[1], "r_pu": 0.01, "x_pu": x} for id, x in ends.items()]
    return {
        "buses": [{"id": id} for id in "ABCGH"],
        "branches": [*branches, branches[2] | {"id": "AC2", "x_pu": 0.4}],
        "loads": [{"id": "D", "bus": "C", "p_mw": 90, "q_mvar": q_mvar}],
        "sources": [{"id": "S", "bus": "A", "vm_pu": 1.02}],
        "generators": list(generators),
    }


def machine(id, bus, vm_pu, q_mvar, **fields):
    return {"id": id, "bus": bus, "p_mw": 10, "vm_pu": vm_pu, "q_min_mvar": -q_mvar, "q_max_mvar": q_mvar, **fields}


def sharing(second_bus="H", second_share=4, second_limit=200):
    first = machine("One", "G", 1.02, 100, regulated_bus="B", q_share=1)
    return ring(first, machine("Two", second_bus, 1.02, second_limit, regulated_bus="B", q_share=second_share))


def with_statcom():
    return ring(machine("Statcom", "C", 1.02, 20, p_mw=0, p_max_mw=0, statcom=True), q_mvar=120)


def behind_a_small_machine(target_pu=1.005, small_pu=1.05, big_mvar=60):
    return ring(machine("Big", "G", target_pu, big_mvar, regulated_bus="C"), machine("Small", "B", small_pu, 3))


def produced_mvar(document, **options):
    return [generator["q_mvar"] for generator in run(document, **options)["generators"]]


@pytest.mark.parametrize("second_bus", "GH")
def test_machines_share_by_their_weights(second_bus):
    first, second = produced_mvar(sharing(second_bus))
    assert second == approx(4 * first) and first > 1


def test_a_share_ends_at_a_limit_only_if_limits_are_enforced():
    first, second = produced_mvar(sharing(second_limit=5))
    assert second == approx(4 * first) and second > 5
    result = run(sharing(second_limit=5), enforce_q_limits=True)
    assert row(result["generators"], "Two")["q_mvar"] == approx(5)
    assert row(result["buses"], "B")["vm_pu"] == approx(1.02)


def test_ranges_decide_if_one_machine_has_no_share():
    first, second = produced_mvar(sharing(second_share=None))
    assert second == approx(2 * first)


@pytest.mark.parametrize("method", ["newton_raphson", "fast_decoupled", "gauss_seidel"])
def test_a_statcom_at_its_limit_is_a_constant_current(method):
    result = run(with_statcom(), enforce_q_limits=True, method=method)
    vm_pu = row(result["buses"], "C")["vm_pu"]
    assert vm_pu < 0.97 and result["generators"][0]["q_mvar"] == approx(20 * vm_pu)
    assert result["violations"] == []


def test_an_optimal_flow_holds_a_statcom_to_its_current():
    document = with_statcom()
    document["sources"][0] |= {"cost_per_mwh": 10}
    document["buses"][2] |= {"vm_min_pu": 0.8, "vm_max_pu": 1.1}
    result = run(document, "optimal_flow")
    assert result["generators"][0]["q_mvar"] == approx(20 * row(result["buses"], "C")["vm_pu"], abs=1e-3)


def test_a_compensator_is_of_one_kind():
    document = ring(machine("Both", "C", 1, 20, svc=True, statcom=True))
    assert refusal(document) == {"/generators/0/statcom": "conflicting_fields"}


@pytest.mark.parametrize("seed", range(20))
def test_a_machine_behind_one_at_its_limit_holds_its_bus_or_is_at_a_limit_too(seed):
    rng = np.random.default_rng(seed)
    target_pu, small_pu, big_mvar = rng.uniform(0.97, 1.02), rng.uniform(0.97, 1.06), rng.choice([20, 60, 200])
    result = run(behind_a_small_machine(target_pu, small_pu, float(big_mvar)), enforce_q_limits=True)
    if "regulates_locally" in codes(result):
        assert row(result["generators"], "Small")["control"] == "pv"
        return
    for id, bus, wanted_pu in (("Big", "C", target_pu), ("Small", "B", small_pu)):
        error_pu = row(result["buses"], bus)["vm_pu"] - wanted_pu
        sign = {"pv": 0, "at_q_max": -1, "at_q_min": 1}[row(result["generators"], id)["control"]]
        assert np.sign(round(error_pu, 7)) == sign


def test_remote_control_is_regained_only_under_enforced_limits():
    assert "regulates_locally" in codes(run(behind_a_small_machine()))
    result = run(behind_a_small_machine(), enforce_q_limits=True)
    assert "regulates_locally" not in codes(result)
    assert row(result["buses"], "C")["vm_pu"] == approx(1.005)
    start = run(behind_a_small_machine(), "loadability", enforce_q_limits=True, max_growth=0.01)
    assert row(start["buses"], "C")["vm_pu"] == approx(1.005)


@pytest.mark.parametrize("enforce_q_limits", [False, True])
@pytest.mark.parametrize("document", [sharing(second_limit=25), sharing("G"), with_statcom(), behind_a_small_machine()])
def test_each_outage_equals_its_case_alone(document, enforce_q_limits):
    outages = [("branches", id) for id in ("AB", "BC", "AC", "AC2")] + [
        ("generators", document["generators"][-1]["id"])
    ]
    listed = [{"id": id, table: [id]} for table, id in outages]
    rows = run(document, "contingency", outages=listed, enforce_q_limits=enforce_q_limits)["outages"]
    for (table, id), outage in zip(outages, rows, strict=True):
        alone = run(
            document, "load_flow", {table: [{"id": id, "in_service": False}]}, enforce_q_limits=enforce_q_limits
        )
        voltages_pu = [bus["vm_pu"] for bus in alone["buses"]]
        assert (outage["vm_min_pu"], outage["vm_max_pu"]) == approx((min(voltages_pu), max(voltages_pu)), abs=1e-6)
