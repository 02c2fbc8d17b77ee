"""The unbalanced flow's own rules. The comparisons with OpenDSS are in tests/peers."""

import numpy as np
import pytest

from gridsolve.solver import CalculationFailed
from gridsolve.solver.grid import phases
from gridsolve.solver.linalg.conductor_lu import ConductorFactor
from gridsolve.solver.methods import phase_methods
from tests.grids import buses, line, pick, transformer
from tests.solver.support import codes, column, feeder, refusal, row, run

UNBALANCED = "unbalanced_load_flow"


def one_phase(p_mw, phase=0, **fields):
    return {"id": "D", "bus": "C", "p_mw_abc": np.roll([p_mw, 0, 0], phase).tolist()} | fields


def isolated(load, **cable):
    return {
        "buses": buses(A=110, B=20, C=20),
        "sources": [{"id": "S", "bus": "A"}],
        "transformers": [transformer("A", "B", "Yd11")],
        "lines": [line("B", "C", 20, 5, b_us_per_km=None, b0_us_per_km=None) | cable],
        "loads": [load],
    }


def test_a_wye_load_without_a_return_path_is_named():
    assert refusal(isolated(one_phase(1)), UNBALANCED) == {"/network/loads/0/connection": "no_return_path"}
    assert "no_return_path" in codes(run(isolated({"id": "D", "bus": "C", "p_mw": 1}), UNBALANCED))
    assert "weak_return_path" in codes(run(isolated(one_phase(0.01, const_z_percent=100), b0_us_per_km=50), UNBALANCED))


def test_a_section_without_earth_has_no_zero_sequence_at_its_winding_and_needs_no_data_for_it():
    result = run(isolated(one_phase(3, connection="delta"), r0_ohm_per_km=None, x0_ohm_per_km=None), UNBALANCED)
    assert row(result["buses"], "B")["vm_zero_pu"] < 1e-12 < 1e-3 < row(result["buses"], "B")["vm_negative_pu"]
    assert result["lines"][0]["i_neutral_from_ka"] < 1e-9


def test_zero_sequence_data_is_needed_once_anything_is_uneven():
    lacking = {"lines": [{"id": "AB", "r0_ohm": None, "x0_ohm": None}]}
    assert run(feeder(), UNBALANCED, lacking)["summary"]["converged"]
    assert refusal(feeder(loads=[one_phase(1)]), UNBALANCED, lacking) == {"/network/lines/0/x0_ohm": "missing_field"}


@pytest.mark.parametrize(
    "lateral",
    [
        {"phases": ["b"]},
        {"open_phases": ["a", "c"]},
        dict.fromkeys(("r_ohm", "x_ohm", "r0_ohm", "x0_ohm"))
        | {"r_ohm_abc": [0, 5 / 3, 0], "x_ohm_abc": [0, 10 / 3, 0]},
    ],
)
def test_a_lateral_is_its_self_impedance_and_shows_the_other_phases_dead(lateral):
    document = feeder(sources=[{"id": "S", "bus": "A"}], loads=[one_phase(1, 1, const_z_percent=100)])
    end = run(document, UNBALANCED, {"lines": [{"id": "BC", **lateral}]})["buses"][2]
    z_load = 20**2 / 3
    assert end["vm_pu_abc"] == pytest.approx([0, abs(z_load / (z_load + 2 * (5 + 10j) / 3)), 0], abs=1e-7)
    assert end["energized_abc"] == [False, True, False]


def test_power_on_an_absent_phase_is_reported():
    result = run(feeder(), UNBALANCED, {"lines": [{"id": "BC", "phases": ["a"]}]})
    assert (codes(result), row(result["loads"], "DC")["p_mw"]) == ({"phase_missing"}, pytest.approx(2 / 3))


@pytest.mark.parametrize(("patience", "method"), [(4, "current_injection"), (1, "newton_raphson")])
def test_either_method_finds_the_upper_solution_under_heavy_load(monkeypatch, patience, method):
    """The two lines' 2 + j4 ohm carry at most 30.9 MW."""
    monkeypatch.setattr(phase_methods, "_PATIENCE", patience)
    document = feeder(loads=[{"id": "D", "bus": "C", "p_mw": 30.8}])
    result = run(document, UNBALANCED, trace=True)
    assert result["summary"]["method"] == method
    assert result["summary"]["vm_min_pu"] == pytest.approx(run(document)["summary"]["vm_min_pu"], abs=1e-6)
    assert result["trace"][-1]["max_mismatch_pu"] < 1e-8
    with pytest.raises(CalculationFailed, match="did not converge"):
        run(feeder(loads=[{"id": "D", "bus": "C", "p_mw": 31}]), UNBALANCED)


def test_inexact_factors_cost_iterations_but_no_accuracy(monkeypatch):
    """Between its first and last iteration, current injection trusts the factors."""
    document = feeder(loads=[one_phase(3)])
    exact = run(document, UNBALANCED)

    def inexact_factor(pattern, width, blocks_at, like):
        return ConductorFactor(pattern, width, lambda slots: blocks_at(slots) * 1.001)

    monkeypatch.setattr(phases, "ConductorFactor", inexact_factor)
    inexact = run(document, UNBALANCED)
    assert inexact["summary"]["method"] == "current_injection"
    assert inexact["summary"]["iterations"] > exact["summary"]["iterations"]
    assert column(inexact["buses"], "vm_pu_abc") == pytest.approx(column(exact["buses"], "vm_pu_abc"), abs=3e-8)


def test_unbalance_above_the_limit_is_a_violation():
    document = feeder(loads=[one_phase(3)])
    (violation,) = run(document, UNBALANCED, max_unbalance_percent=4)["violations"]
    assert (violation["id"], violation["kind"], violation["limit"]) == ("C", "unbalance", 4)
    assert [each["id"] for each in run(document, UNBALANCED)["violations"]] == ["B", "C"]


def test_loads_beside_a_fault_can_be_let_down_gently():
    document, faults = feeder(), [{"bus": "B", "phases": ["a"], "r_ohm": 0.01}]
    with pytest.raises(CalculationFailed, match="const_z_below_pu"):
        run(document, UNBALANCED, faults=faults)
    result = run(document, UNBALANCED, faults=faults, const_z_below_pu=0.7)
    vm = row(result["buses"], "C")["vm_pu_abc"][0]
    assert row(result["loads"], "DC")["p_mw_abc"] == pytest.approx([2 / 3 * (vm / 0.7) ** 2, 2 / 3, 2 / 3])


@pytest.mark.parametrize(
    ("faults", "expected"),
    [
        ([{"bus": "A", "phases": ["a"]}], {"/options/faults/0/bus": "impedance_required"}),
        ([{"bus": "Z", "phases": ["a"]}], {"/options/faults/0/bus": "unknown_reference"}),
        ([{"bus": "B", "phases": ["a"], "earth": False}], {"/options/faults/0/earth": "conflicting_fields"}),
    ],
)
def test_a_fault_that_cannot_stand_is_refused(faults, expected):
    assert refusal(feeder(), UNBALANCED, faults=faults) == expected


@pytest.mark.parametrize("seed", range(20))
def test_with_no_load_and_no_shunt_nothing_flows_whatever_the_impedances(seed):
    """Rounding is all that may remain: some watts beside a link of 2e-7 ohm."""
    rng, has, lines = np.random.default_rng(seed), {0: "abc"}, []
    for bus in range(1, 12):
        parent, ohm = int(rng.integers(bus)), pick(rng, 2e-7, 1e-4, 1, 1e3)
        has[bus] = pick(rng, has[parent], has[parent], has[parent][-2:], has[parent][0])
        ohms = {"r_ohm": ohm, "x_ohm": ohm, "r0_ohm": 3 * ohm, "x0_ohm": 2 * ohm}
        strung = pick(rng, {"phases": list(has[bus])}, {"open_phases": sorted({*"abc"} - {*has[bus]})})
        lines.append({"id": bus, "from_bus": parent, "to_bus": bus, **ohms, **strung})
    document = {"buses": [{"id": bus, "vn_kv": 20} for bus in has], "sources": [{"id": "S", "bus": 0}], "lines": lines}
    result = run(document, UNBALANCED)
    assert abs(column(result["lines"], "i_from_ka")).max() < 5e-6
    assert result["sources"][0]["p_mw"] == pytest.approx(0, abs=1e-4)


def test_a_generator_that_holds_a_voltage_cannot_choose_its_phases():
    document = feeder(generators=[{"id": "G", "bus": "C", "vm_pu": 1, "p_mw_abc": [1, 1, 1]}])
    assert run(document, UNBALANCED)["generators"][0]["p_mw"] == pytest.approx(3)
    uneven = {"generators": [{"id": "G", "p_mw_abc": [2, 1, 0]}]}
    assert refusal(document, UNBALANCED, uneven) == {"/network/generators/0/p_mw_abc": "conflicting_fields"}


@pytest.mark.parametrize(
    "bad", [{"sk_mva": 0}, {"sk_mva": -5}, {"sk_mva": 900, "x0_x": -1}, {"sk_mva": 900, "x0_x": 0}]
)
def test_bad_sequence_data_stops_it_only_where_that_current_flows(bad):
    document = feeder(sources=[{"id": "S", "bus": "A", **bad}])
    assert run(document, UNBALANCED)["summary"]["vm_min_pu"] == pytest.approx(run(document)["summary"]["vm_min_pu"])
    assert refusal(document | {"loads": [one_phase(1)]}, UNBALANCED) == {
        f"/network/sources/0/{[*bad][-1]}": "out_of_range"
    }
    if "x0_x" in bad:
        assert run(document | {"loads": [one_phase(1, connection="delta")]}, UNBALANCED)["summary"]["converged"]
