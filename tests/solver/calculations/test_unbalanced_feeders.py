"""Single-phase transformers, geometry, controls and batches in the unbalanced flow."""

import numpy as np
import pytest

from gridsolve.solver import InvalidInput, Network, Study
from gridsolve.solver.methods.phase_equations import PhaseState
from gridsolve.solver.methods.phase_methods import phase_jacobian
from tests.grids import buses, generator, transformer
from tests.solver.support import assert_kirchhoff, codes, column, feeder, refusal, row, run

UNBALANCED = "unbalanced_load_flow"
CURVE = [{"vm_pu": 0.95, "q_mvar": 3}, {"vm_pu": 1.01, "q_mvar": -3}]


def unit(id, hv_bus, hv_phases, lv_bus, lv_phases, kv, sn_mva=0.1, **fields):
    ends = {"hv_bus": hv_bus, "hv_phases": list(hv_phases), "lv_bus": lv_bus, "lv_phases": list(lv_phases)}
    return {"id": id, **ends, "vn_hv_kv": kv[0], "vn_lv_kv": kv[1], "sn_mva": sn_mva, "uk_percent": 2} | fields


def regulated():
    """A, a line, regulators from B to R, a line to C with a capacitor, and a pole unit to X."""
    taps = {"tap_side": "lv", "tap_min": -16, "tap_max": 16, "tap_step_percent": 0.625}
    band = {"vm_min_pu": 1.01, "vm_max_pu": 1.025}
    document = feeder(buses=buses(A=20, B=20, R=20, C=20, X=0.4))
    document["lines"][1]["from_bus"] = "R"
    document["loads"] = [
        {"id": "D", "bus": "C", "p_mw_abc": [2, 1, 1.5], "q_mvar_abc": [0.8, 0.4, 0.6], "vm_min_pu": 0.9},
        {"id": "H", "bus": "X", "p_mw_abc": [0.05, 0, 0]},
    ]
    units = [unit(each, "B", each + "n", "R", each + "n", (11.55, 11.55), 5, **taps) for each in "abc"]
    controls = [{"id": each, "table": "transformers1p", "element": each, "bus": "C", "phase": each} for each in "abc"]
    by_q = {"id": "K", "table": "shunts", "element": "K", "bus": "R", "line": "BC", "q_min_mvar": -1, "q_max_mvar": 1}
    return document | {
        "transformers1p": [*units, unit("P", "C", "bn", "X", "an", (11.55, 0.23))],
        "shunts": [{"id": "K", "bus": "C", "q_mvar": -0.6, "step": 0, "step_max": 3}],
        "controls": [*(each | band for each in controls), by_q],
    }


def assert_alike(one, other, *keys, table="buses", tolerance=1e-7):
    for key in keys:
        assert column(one[table], key) == pytest.approx(column(other[table], key), abs=tolerance), key


@pytest.mark.parametrize(("group", "hv", "lv"), [("Dyn11", "ab bc ca", "an bn cn"), ("YNd1", "an bn cn", "ab bc ca")])
def test_three_units_are_a_three_phase_transformer(group, hv, lv):
    document = feeder(buses=buses(A=20, B=20, C=20, X=0.4))
    document["loads"].append({"id": "X", "bus": "X", "p_mw_abc": [0.1, 0.02, 0.05], "connection": "delta"})
    kv = [each / (3**0.5 if "n" in ends else 1) for each, ends in ((20, hv), (0.4, lv))]
    units = [
        unit(n, "C", one, "X", other, kv, pk_kw=1)
        for n, (one, other) in enumerate(zip(hv.split(), lv.split(), strict=True))
    ]
    bank = run(document | {"transformers1p": units}, UNBALANCED)
    whole = run(document | {"transformers": [transformer("C", "X", group, 0.3, (20, 0.4), 2)]}, UNBALANCED)
    assert_alike(bank, whole, "vm_pu_abc", "va_deg_abc", tolerance=1e-5)
    assert bank["summary"]["p_loss_mw"] == pytest.approx(whole["summary"]["p_loss_mw"])


def test_a_unit_is_loaded_by_its_winding_current():
    pole = row(run(regulated(), UNBALANCED)["transformers1p"], "P")
    assert pole["loading_percent"] == pytest.approx(100 * pole["i_lv_ka"] * 0.23 / 0.1)


@pytest.mark.parametrize("hv_phases", ["bn", "ab"])
def test_a_unit_on_an_absent_phase_supplies_nothing(hv_phases):
    document = regulated()
    document["transformers1p"][-1] |= {"hv_phases": list(hv_phases), "vn_hv_kv": 15}
    result = run(document, UNBALANCED, {"lines": [{"id": "BC", "phases": ["a", "c"]}]})
    assert (row(result["buses"], "X")["energized"], row(result["loads"], "H")["p_mw"]) == (False, 0)
    assert {"not_energized", "phase_missing"} <= codes(result)


def test_a_load_to_earth_behind_an_unearthed_winding_is_refused():
    updates = {"transformers1p": [{"id": "P", "lv_phases": ["a", "b"], "vn_lv_kv": 0.4}]}
    assert refusal(regulated(), UNBALANCED, updates) == {"/network/loads/1/connection": "no_return_path"}


@pytest.mark.parametrize("calculation", ["load_flow", "dc_flow", "short_circuit", "per_unit", "matrices"])
def test_other_calculations_refuse_a_unit_only_in_service(calculation):
    document = feeder(
        buses=buses(A=20, B=20, C=20, X=0.4), transformers1p=[unit("P", "C", "bn", "X", "an", (11.55, 0.23))]
    )
    assert refusal(document, calculation) == {"/network/transformers1p/0": "needs_unbalanced_flow"}
    assert run(document, calculation, {"transformers1p": [{"id": "P", "in_service": False}]})["summary"]


def test_a_balanced_flow_takes_a_loads_rating_but_not_its_exponents_or_range():
    load = {"id": "D", "bus": "C", "p_mw": 3, "const_z_percent": 40, "const_i_percent": 20, "vn_kv": 21}
    assert_alike(run(feeder(loads=[load])), run(feeder(loads=[load]), UNBALANCED), "vm_pu")
    assert "ignored" in codes(run(feeder(loads=[load | {"vm_min_pu": 0.9}])))
    by_exponent = feeder(loads=[{"id": "D", "bus": "C", "p_mw": 3, "exponent_p": 1}])
    assert refusal(by_exponent) == {"/network/loads/0/exponent_p": "needs_unbalanced_flow"}


def by_geometry(wires, **more):
    line = {"id": "L", "from_bus": "A", "to_bus": "B", "length_km": 1.609344, "geometry": {"wires": wires, **more}}
    return {"frequency_hz": 60, "buses": buses(A=12.47, B=12.47), "sources": [{"id": "S", "bus": "A"}], "lines": [line]}


def wire(phase, x_ft, height_ft, gmr_ft=0.0244, ohm_per_mile=0.306):
    sizes = {"x_m": x_ft, "height_m": height_ft, "gmr_m": gmr_ft}
    return {"phase": phase, "r_ohm_per_km": ohm_per_mile / 1.609344} | {k: 0.3048 * ft for k, ft in sizes.items()}


def test_a_geometry_gives_the_published_sequence_impedances():
    """Kersting's four-wire line, that of the IEEE 4-node feeder: 0.3061 + j0.6270 and 0.7735 + j1.9373 ohm a mile."""
    wires = [wire("a", -4, 28), wire("b", -1.5, 28), wire("c", 3, 28), wire("n", 0, 24, 0.00814, 0.592)]
    (line,) = run(by_geometry(wires, earth_model="carson"), "per_unit")["lines"]
    found = [line[key] for key in ("r_ohm", "x_ohm", "r0_ohm", "x0_ohm")]
    assert found == pytest.approx([0.3061, 0.6270, 0.7735, 1.9373], abs=3e-4)


@pytest.mark.parametrize(
    ("wires", "pointer"),
    [
        ([wire("n", 0, 28)], "wires"),
        ([wire("a", 0, 28), wire("b", 0, 28)], "wires/1"),
        ([wire("a", 0, 28) | {"gmr_m": None}], "wires/0/radius_m"),
    ],
)
def test_a_geometry_that_cannot_hang_is_refused(wires, pointer):
    with pytest.raises(InvalidInput) as raised:
        Network.from_document(by_geometry(wires))
    assert [fault.pointer for fault in raised.value.faults] == [f"/lines/0/geometry/{pointer}"]


def at_steps_of(document, result):
    updates = {"transformers1p": [], "shunts": []}
    for control, ended in zip(document["controls"], result["controls"], strict=True):
        key = "step" if control["table"] == "shunts" else "tap_pos"
        updates[control["table"]].append({"id": control["element"], key: ended["step"]})
    return updates


def test_the_controls_last_steps_reproduce_their_state():
    result = run(document := regulated(), UNBALANCED, apply_controls=True)
    assert {each["status"] for each in result["controls"]} == {"in_band"}
    assert all(each["step"] for each in result["controls"])
    fixed = run(document, UNBALANCED, at_steps_of(document, result))
    assert_alike(result, fixed, "vm_pu_abc")
    assert_alike(result, fixed, "q_mvar_abc", table="shunts", tolerance=1e-6)
    assert_alike(result, fixed, "p_lv_mw", table="transformers1p", tolerance=1e-5)


def test_a_switched_bank_may_be_all_that_earths_its_section():
    document = feeder(
        buses=buses(A=20, B=20, C=20, X=0.4), transformers=[transformer("C", "X", "Dd0", 1, (20, 0.4), 6)]
    )
    document["shunts"] = [{"id": "K", "bus": "X", "q_mvar_abc": [-0.1, -0.2, -0.2], "step": 0, "step_max": 1}]
    document["controls"] = [{"id": "K", "table": "shunts", "element": "K", "bus": "X", "vm_min_pu": 0.99}]
    result = run(document, UNBALANCED, apply_controls=True)
    assert result["controls"][0]["step"] == 1 and row(result["buses"], "X")["vm_zero_pu"] > 0.1
    assert_alike(result, run(document, UNBALANCED, at_steps_of(document, result)), "vm_pu_abc")


def test_a_time_series_carries_the_regulators_steps():
    document, scales = regulated(), [1, 0.3, 1.2]
    profiles = [{"table": "loads", "field": "p_mw_abc", "scale": scales}]
    outputs = [{"table": "controls", "field": "step"}, {"table": "buses", "field": "vm_pu_abc", "ids": ["X"]}]
    series = run(
        document, "time_series", calculation=UNBALANCED, apply_controls=True, profiles=profiles, outputs=outputs
    )
    updates = {}
    for step, scale in enumerate(scales):
        loads = [{"id": each["id"], "p_mw_abc": [scale * p for p in each["p_mw_abc"]]} for each in document["loads"]]
        single = run(document, UNBALANCED, updates | {"loads": loads}, apply_controls=True)
        *steps, voltages = (each["values"][step] for each in series["series"])
        assert steps == column(single["controls"], "step").tolist()
        assert voltages == pytest.approx(row(single["buses"], "X")["vm_pu_abc"], abs=1e-6)
        updates = at_steps_of(document, single)


def test_every_outage_of_a_feeder_is_its_own_flow():
    result = run(document := regulated(), "contingency", calculation=UNBALANCED)
    lost = {each["id"]: each for each in result["outages"]}
    assert len(lost) == 6 and all(each["converged"] for each in lost.values())
    for name in ("a", "b", "P"):
        single = run(document, UNBALANCED, {"transformers1p": [{"id": name, "in_service": False}]})["summary"]
        (outage,) = (each for id, each in lost.items() if id.split("/")[-1].split(":")[-1] == name)
        assert outage["vm_min_pu"] == pytest.approx(single["vm_min_pu"], abs=1e-6)
        assert len(outage["deenergized_buses"]) == single["deenergized_bus_count"] == (name != "a")


OPERATED = {
    "a curve": {"generators": [{"id": "G", "bus": "C", "p_mw": 1, "q_curve": CURVE}]},
    "a steep curve": {
        "generators": [{"id": "G", "bus": "C", "q_curve": [CURVE[0] | {"vm_pu": 0.99}, CURVE[1] | {"vm_pu": 0.991}]}]
    },
    "a limit": {"generators": [generator("C", 20, 4, q_max_mvar=0.5), generator("B", 20, 2, q_min_mvar=-9, vm_pu=1.0)]},
    "a link": {"dc_links": [{"id": "K", "from_bus": "A", "to_bus": "C", "p_mw": 3, "loss_percent": 2, "q_to_mvar": 1}]},
    "a link that holds": {"dc_links": [{"id": "K", "from_bus": "C", "to_bus": "B", "p_mw": -1, "vm_from_pu": 1.0}]},
    "a link at its limit": {
        "dc_links": [{"id": "K", "from_bus": "B", "to_bus": "C", "p_mw": 1, "vm_to_pu": 1.05, "q_min_to_mvar": -1}]
    },
}


@pytest.mark.parametrize("name", OPERATED)
def test_on_even_phases_it_is_operated_as_the_balanced_flow_is(name):
    document = feeder(**OPERATED[name])
    ours, balanced = (run(document, each, enforce_q_limits=True) for each in (UNBALANCED, "load_flow"))
    assert_alike(ours, balanced, "vm_pu", "p_mw", "q_mvar", tolerance=1e-5)
    assert_alike(ours, balanced, "p_to_mw", "q_from_mvar", "q_to_mvar", table="dc_links", tolerance=1e-5)
    assert [each["control"] for each in ours["generators"]] == [each["control"] for each in balanced["generators"]]


@pytest.mark.parametrize("name", OPERATED)
def test_on_uneven_phases_power_balances_and_the_jacobian_fits(name):
    rng, document = np.random.default_rng(0), feeder(**OPERATED[name])
    laws = ({"exponent_p": 0.8, "exponent_q": 3}, {"vm_min_pu": 1.2, "const_i_percent": 30}, {"vm_max_pu": 0.8})
    document["loads"] = [
        {"id": n, "bus": "C", "p_mw_abc": [1, 0.2, 0], "q_mvar_abc": [0.3, 0, 0]} | law for n, law in enumerate(laws)
    ]
    assert_kirchhoff(document, run(document, UNBALANCED, enforce_q_limits=True), "_abc")
    state = (
        Study(Network.from_document(document), UNBALANCED, {"enforce_q_limits": True})
        ._calculation.quick_flow(None)
        .state
    )
    v, direction = state.v * (1 + 1e-4 * rng.normal(size=state.v.shape)), rng.normal(size=2 * state.v.size)
    up, down = (
        PhaseState(state.equations, v + h * direction.view(complex).reshape(v.shape)).residual for h in (1e-6, -1e-6)
    )
    jacobian = state.equations.grid.balanced.topology.pattern.matrix(phase_jacobian(PhaseState(state.equations, v)))
    assert jacobian @ direction == pytest.approx(((up - down) / 2e-6).view(float).ravel(), abs=1e-6)


def test_a_limit_holds_for_the_total_of_a_machines_phases():
    document = feeder(
        generators=[generator("C", 20, 4, q_max_mvar=0.5)], loads=[{"id": "D", "bus": "C", "p_mw_abc": [3, 1, 1]}]
    )
    (machine,) = run(document, UNBALANCED, enforce_q_limits=True)["generators"]
    assert (machine["control"], machine["q_mvar"]) == ("at_q_max", pytest.approx(0.5, abs=1e-6))
    assert np.ptp(machine["q_mvar_abc"]) > 0.1


def test_a_curve_on_one_phase_reads_and_feeds_that_phase():
    result = run(feeder(generators=[{"id": "G", "bus": "C", "p_mw_abc": [0, 0.5, 0], "q_curve": CURVE}]), UNBALANCED)
    q_mvar = np.interp(row(result["buses"], "C")["vm_pu_abc"][1], [0.95, 1.01], [3, -3])
    assert result["generators"][0]["q_mvar_abc"] == pytest.approx([0, q_mvar, 0], abs=1e-6)


@pytest.mark.parametrize("fields", [{"regulated_bus": "B"}, {"svc": True}])
def test_what_it_does_not_model_is_refused(fields):
    document = feeder(generators=[{"id": "G", "bus": "C", "vm_pu": 1} | fields])
    assert refusal(document, UNBALANCED) == {f"/network/generators/0/{next(iter(fields))}": "not_modelled"}
