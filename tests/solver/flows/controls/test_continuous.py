"""Continuous controls: each ends inside its band, or at the limit towards which its band drives it."""

import numpy as np
import pytest
from pytest import approx

from tests.solver.support import feeder, row, run


def with_shunts(*shunts):
    """Each shunt is its bus, the bus that it regulates, its set point and its `q_mvar_steps`."""
    document = feeder(shunts=[], controls=[])
    for number, (bus, regulated, vm_pu, q_mvar) in enumerate(shunts):
        id = f"K{number}"
        document["shunts"].append({"id": id, "bus": bus, "q_mvar_steps": q_mvar, "step": 1})
        band = {"bus": regulated, "vm_min_pu": vm_pu, "vm_max_pu": vm_pu}
        document["controls"].append({"id": id, "table": "shunts", "element": id, "continuous": True, **band})
    return document


@pytest.mark.parametrize("calculation", ["load_flow", "unbalanced_load_flow"])
def test_two_shunts_hold_the_voltages_that_two_machines_would(calculation):
    document = with_shunts(("B", "B", 1.0, [5, 0, -0.001, -9]), ("C", "C", 0.99, [5, 0, -9]))
    machines = [{"id": bus, "bus": bus, "p_mw": 0, "vm_pu": vm_pu} for bus, vm_pu in (("B", 1.0), ("C", 0.99))]
    expected = [-machine["q_mvar"] for machine in run(feeder(generators=machines))["generators"]]
    result = run(document, calculation, apply_controls=True)
    assert [shunt["q_mvar"] for shunt in result["shunts"]] == approx(expected, abs=1e-3)
    assert result["summary"]["control_moves"] == 0


def test_shunts_of_one_bus_share_the_work():
    result = run(with_shunts(("C", "C", 1.0, [1, 0, -9]), ("C", "C", 1.0, [1, 0, -5])), apply_controls=True)
    first, second = (shunt["q_mvar"] for shunt in result["shunts"])
    assert first == approx(second, abs=0.02) and first < -1


def test_a_shunt_at_a_bus_with_a_fixed_voltage_stays():
    (control,) = run(with_shunts(("A", "A", 1.02, [1, 0, -9])), apply_controls=True)["controls"]
    assert (control["status"], control["step"]) == ("no_effect", 1)


@pytest.mark.parametrize("seed", range(20))
def test_each_holds_its_voltage_or_has_nothing_left(seed):
    rng = np.random.default_rng(seed)
    buses = rng.choice(["B", "C"], size=4).tolist()
    shunts = [(bus, bus, rng.uniform(0.96, 1.02), [rng.uniform(0.1, 4), 0, -rng.uniform(0.1, 4)]) for bus in buses]
    result = run(with_shunts(*shunts), apply_controls=True)
    for control, (_, _, vm_pu, _) in zip(result["controls"], shunts, strict=True):
        if control["status"] == "in_band":
            assert control["vm_pu"] == approx(vm_pu, abs=1e-6)
        else:
            assert (control["status"], control["step"]) == ("at_limit", 2 if control["vm_pu"] < vm_pu else 0)


def test_an_outage_equals_its_case_alone():
    document = with_shunts(("C", "C", 1.0, [1, 0, -9]))
    document["lines"].append({"id": "AC", "from_bus": "A", "to_bus": "C", "r_ohm": 2, "x_ohm": 3})
    alone = run(document, "load_flow", {"lines": [{"id": "AB", "in_service": False}]}, apply_controls=True)
    outage = row(run(document, "contingency", apply_controls=True)["outages"], "AB")
    assert outage["vm_min_pu"] == approx(row(alone["buses"], "B")["vm_pu"], abs=2e-6)
