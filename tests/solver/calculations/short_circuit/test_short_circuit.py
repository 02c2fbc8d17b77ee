"""Short circuits against arithmetic. The comparisons with peers are in tests/peers."""

import numpy as np
import pytest

from tests.grids import buses, generator, line, motor, transformer, transformer3w
from tests.solver.support import codes, column, feeder, refusal, row, run

PHASE_KV = 20 / np.sqrt(3)


def fault(document, bus, **options):
    return run(document, "short_circuit", buses=[bus], **{"method": "classical", "c": 1} | options)["faults"][0]


def substation(group, cable=None, **fields):
    return {
        "buses": buses(H=110, M=20, N=20),
        "sources": [{"id": "Q", "bus": "H", "sk_mva": 3000}],
        "transformers": [transformer("H", "M", group, kv=(110, 20), **fields)],
        "lines": [line("M", "N", 20, 10, **(cable or {}))],
    }


def test_the_minimum_case_has_hot_lines_the_low_fault_level_and_no_motors_or_k_t():
    document = substation("Dyn5") | {"motors": [motor("N", 20, 2)]}
    document["sources"][0]["sk_min_mva"] = 1000
    z_source, z_unit = (
        1.0 * 20**2 / 1000 * (0.1 + 1j) / np.hypot(0.1, 1),
        (0.004 + 1j * np.sqrt(0.12**2 - 0.004**2)) * 10,
    )
    z = z_source + z_unit + 2 * (1 + 0.004 * (160 - 20)) + 1.3j
    assert fault(document, "N", method="iec60909", case="min", end_temperature_c=160)["ikss_ka"] == pytest.approx(
        PHASE_KV / abs(z)
    )
    assert codes(run(document, "short_circuit", case="min")) == {"end_temperature_assumed"}


def test_superposition_is_thevenins_theorem_on_the_loaded_network():
    document = feeder(loads=[{"id": "D", "bus": "C", "p_mw": 10, "const_z_percent": 100}])
    z_load = 20**2 / 10
    before, z = PHASE_KV * z_load / (z_load + 2 + 4j), 1 / (1 / (2.1 + 5j) + 1 / z_load)
    assert fault(document, "C", method="superposition")["ikss_ka"] == pytest.approx(abs(before / z))


def test_a_zigzag_earths_its_own_side_only():
    document = substation("Yzn5", {"b0_us_per_km": 0}, uk0_percent=3, ukr0_percent=0, xn_lv_ohm=2)
    found = fault(document, "M", fault="single_phase", details=True)
    assert (found["r0_ohm"], found["x0_ohm"]) == pytest.approx((0, 0.03 * 10 + 3 * 2), abs=1e-12)
    assert sorted(found["sources"][0]["i_ka_abc"]) == pytest.approx(
        [0] + [found["ikss_ka"] * 20 / 110 / np.sqrt(3)] * 2, abs=1e-9
    )


@pytest.mark.parametrize("kind", ["three_phase", "single_phase"])
def test_a_fault_resistance_lowers_the_current_in_every_branch_of_a_radial_feeder(kind):
    currents = [
        column(fault(feeder(), "C", fault=kind, r_fault_ohm=r, details=True)["lines"], "i_from_ka_abc")[:, 0]
        for r in (0, 1, 10)
    ]
    assert (np.diff(currents, axis=0) < -0.01).all()


@pytest.mark.parametrize("method", ["classical", "iec60909", "superposition"])
def test_an_earth_fault_in_an_unearthed_section_draws_the_capacitive_current_or_none(method):
    bare = fault(
        substation("YNd5", {"b_us_per_km": None, "b0_us_per_km": None}),
        "N",
        fault="single_phase",
        method=method,
        details=True,
    )
    phase_kv = bare["c"] * PHASE_KV
    assert (bare["ikss_ka"], bare["x0_ohm"]) == (0, None)
    assert row(bare["buses"], "M")["vm_kv_abc"] == pytest.approx(
        [0, np.sqrt(3) * phase_kv, np.sqrt(3) * phase_kv], abs=1e-9
    )
    cabled = fault(substation("YNd5"), "N", fault="single_phase", method=method)
    assert cabled["i_earth_ka"] == pytest.approx(3 * 450e-6 * phase_kv, rel=0.01)


def test_a_tuned_coil_leaves_almost_no_earth_fault_current():
    assert (
        fault(substation("Dyn5", xn_lv_ohm=1 / (3 * 450e-6)), "N", fault="single_phase")["ikss_ka"]
        < 0.01 * 3 * 450e-6 * PHASE_KV
    )


def test_a_converter_adds_its_current_but_no_dc_part():
    converter = {"id": "PV", "bus": "C", "p_mw": 1, "sn_mva": 10, "converter_current_pu": 1.2}
    without, fed = (
        fault(feeder(generators=units), "C", method="iec60909", details=True) for units in ([], [converter])
    )
    added_ka = 1.2 * 10 / (np.sqrt(3) * 20)
    assert (fed["ikss_ka"], fed["ip_ka"]) == pytest.approx(
        (without["ikss_ka"] + added_ka, without["ip_ka"] + np.sqrt(2) * added_ka)
    )
    assert fed["generators"][0]["i_ka_abc"] == pytest.approx([added_ka] * 3)
    assert fed["lines"][1]["i_to_ka_abc"] == pytest.approx(without["lines"][1]["i_to_ka_abc"])


def test_missing_data_is_named():
    document = feeder(
        sources=[{"id": "S", "bus": "A"}],
        generators=[generator("B", 20, 5, xdss_pu=None)],
        motors=[motor("C", 20, 1) | {"rx": None}],
    )
    assert refusal(document, "short_circuit") == dict.fromkeys(
        ("/network/sources/0/sk_mva", "/network/generators/0/xdss_pu", "/network/motors/0/rx"), "missing_field"
    )
    assert refusal(substation("Dyn5"), "short_circuit", case="min") == {
        "/network/sources/0/sk_min_mva": "missing_field"
    }


def test_zero_sequence_data_is_needed_only_where_that_current_could_reach():
    lacking = {"r0_ohm_per_km": None, "x0_ohm_per_km": None, "b0_us_per_km": None, "b_us_per_km": None}
    document = substation("Dyn5", lacking)
    assert refusal(document, "short_circuit", fault="single_phase") == {
        "/network/lines/0/x0_ohm_per_km": "missing_field"
    }
    for bus, kind in (("H", "single_phase"), ("M", "single_phase"), ("N", "two_phase")):
        assert fault(document, bus, fault=kind)["ikss_ka"] > 1
    assert refusal(substation(None), "short_circuit", fault="two_phase_earth", buses=["H"]) == {
        "/network/transformers/0/vector_group": "missing_field"
    }


def test_a_bus_without_supply_has_no_fault_current():
    faults = run(feeder(), "short_circuit", {"lines": [{"id": "BC", "in_service": False}]}, details=True)["faults"]
    assert [(each["energized"], each["ikss_ka"] > 0) for each in faults] == [(True, True), (True, True), (False, False)]


def test_an_infinite_bus_feeds_faults_elsewhere_but_has_none_of_its_own():
    document = feeder(sources=[{"id": "S", "bus": "A", "r_ohm": 0, "x_ohm": 0}])
    assert fault(document, "B")["ikss_ka"] == pytest.approx(PHASE_KV / abs(1 + 2j))
    assert refusal(document, "short_circuit") == {"/network/sources/0/x_ohm": "impedance_required"}


def test_an_option_of_another_method_is_not_ignored_silently():
    (warning,) = run(feeder(), "short_circuit", c=1.0)["warnings"]
    assert (warning["pointer"], warning["code"]) == ("/options/c", "option_ignored")


TAP_TABLE = [{"tap_pos": 1, "ratio": 1.1, "x_factor": 1.2}, {"tap_pos": 3, "ratio": 1.2}]


@pytest.mark.parametrize(
    ("table", "taps"),
    [
        ("transformers", {"tap_pos": 3, "tap_step_percent": 2}),
        ("transformers", {"tap2_side": "lv", "tap2_percent": 5}),
        ("transformers", {"tap_pos": 2, "tap_table": TAP_TABLE}),
        ("transformers3w", {"tap_pos": 3, "tap_step_percent": 2, "tap_at_star_point": True}),
        ("branches", {"tap_pos": 2, "tap_table": TAP_TABLE}),
    ],
)
def test_the_standard_leaves_every_kind_of_tap_out(table, taps):
    document = substation("Dyn5") | {"transformers3w": [transformer3w("H", "N", "T", "YNyn0d11")]}
    document["buses"] += buses(T=10)
    document["branches"] = [{"id": "B", "from_bus": "M", "to_bus": "N", "x_pu": 0.5}]
    tapped = document | {table: [document[table][0] | taps]}
    assert fault(tapped, "N", method="iec60909") == fault(document, "N", method="iec60909")
    assert fault(tapped, "N")["ikss_ka"] != pytest.approx(fault(document, "N")["ikss_ka"], rel=1e-3)


@pytest.mark.parametrize("magnetizing", [{"i0_zero_percent": 100}, {"core": "three_limb"}])
def test_uk0_against_a_delta_holds_the_magnetizing_branch_already(magnetizing):
    def x0_ohm(**fields):
        return fault(substation("Dyn5", **fields), "M", method="iec60909", fault="single_phase")["x0_ohm"]

    assert x0_ohm(uk0_percent=11, **magnetizing) == x0_ohm(uk0_percent=11)
    assert x0_ohm(**magnetizing) < 0.99 * x0_ohm()


def test_a_generator_energizes_its_island_but_a_doubly_fed_unit_does_not():
    wind = {"id": "W", "bus": "A", "peak_current_ka": 0.4}
    document = feeder(sources=[], generators=[generator("C", 20, 5), wind])
    result = run(document, "short_circuit", {"lines": [{"id": "AB", "in_service": False}]})
    assert [each["energized"] for each in result["faults"]] == [False, True, True]
    assert [(each["pointer"], each["code"]) for each in result["warnings"]] == [("/network/buses/0", "not_energized")]
    assert refusal(document, "short_circuit", method="superposition") == {"/network/sources": "no_source"}


def test_a_doubly_fed_unit_is_an_unearthed_impedance_that_the_minimum_leaves_out():
    wind = {"id": "W", "bus": "A", "peak_current_ka": 0.4, "peak_factor": 1.6, "rx": 0.1}
    plain, fed = feeder(), feeder(generators=[wind])
    added_ka = 1.1 * 0.4 / np.sqrt(2) / 1.6
    assert fault(fed, "A", method="iec60909")["ikss_ka"] == pytest.approx(
        fault(plain, "A", method="iec60909")["ikss_ka"] + added_ka
    )
    assert fault(fed, "A", fault="single_phase")["x0_ohm"] == fault(plain, "A", fault="single_phase")["x0_ohm"]
    assert fault(fed, "A", method="iec60909", case="min") == fault(plain, "A", method="iec60909", case="min")


@pytest.mark.parametrize("method", ["iec60909", "classical", "superposition"])
def test_a_generator_with_a_fault_level_is_a_source(method):
    data = {"id": "Q", "bus": "A", "sk_mva": 300, "rx": 0.2, "x0_x": 2, "r0_x0": 0.3}
    as_source, as_generator = feeder(sources=[data]), feeder(sources=[], generators=[data | {"slack": True}])
    options = {"method": method, "fault": "single_phase", "breaking_time_s": 0.05}
    assert fault(as_generator, "C", **options) == fault(as_source, "C", **options)
    assert "minimum_fault_level_assumed" in codes(run(as_generator, "short_circuit", case="min"))


EARTH, MINIMUM = {"fault": "single_phase"}, {"case": "min"}


@pytest.mark.parametrize(
    ("table", "bad", "stopped", "spared"),
    [
        ("sources", {"sk_min_mva": 9000}, MINIMUM, {}),
        ("sources", {"x0_x": 0}, EARTH | {"buses": ["H"]}, EARTH | {"buses": ["M"]}),
        ("generators", {"x2_pu": 0}, {"fault": "two_phase"}, {}),
        ("generators", {"cos_phi": 0}, {}, MINIMUM),
        ("generators", {"cos_phi": 0}, {}, {"method": "classical"}),
        ("motors", {"locked_rotor_pu": 0}, {}, MINIMUM),
        ("motors", {"pole_pairs": 0}, {"breaking_time_s": 0.1}, {}),
        ("transformers", {"uk0_percent": 0}, EARTH, {"fault": "two_phase"}),
        ("lines", {"end_temperature_c": -300}, MINIMUM, {}),
    ],
)
def test_bad_data_stops_only_the_short_circuit_that_uses_it(table, bad, stopped, spared):
    document = substation("Dyn5") | {"generators": [generator("M", 20, 5)], "motors": [motor("N", 20, 1)]}
    document["sources"][0]["sk_min_mva"] = 1000
    spoilt = document | {table: [document[table][0] | bad]}
    assert list(refusal(spoilt, "short_circuit", **stopped)) == [f"/network/{table}/0/{key}" for key in bad]
    assert run(spoilt, "short_circuit", **spared)["faults"] == run(document, "short_circuit", **spared)["faults"]


def test_superposition_is_held_to_what_its_load_flow_is():
    load = {"id": "D", "bus": "C", "p_mw": 1}
    following = feeder(loads=[load | {"exponent_p": 1.5}])
    assert refusal(following, "short_circuit", method="superposition") == {
        "/network/loads/0/exponent_p": "needs_unbalanced_flow"
    }
    assert codes(run(following, "short_circuit")) == set()
    uneven = feeder(loads=[load | {"p_mw": None, "p_mw_abc": [1, 0, 0]}])
    assert codes(run(uneven, "short_circuit", method="superposition")) == {"phases_averaged"}
    collapsed = feeder(loads=[load | {"p_mw": 300, "const_z_percent": 100}])
    assert codes(run(collapsed, "short_circuit", method="superposition")) == {"implausible_solution"}


def test_a_dc_link_feeds_no_fault_and_keeps_its_current_under_one():
    document = feeder(switches=[{"id": "K", "from_bus": "D", "to_bus": "B"}])
    document["buses"] += buses(D=20)
    linked = document | {"dc_links": [{"id": "DC", "from_bus": "A", "to_bus": "D", "p_mw": 3}]}
    assert fault(linked, "C", details=True) == fault(document, "C", details=True)
    before_ka = run(linked)["switches"][0]["i_from_ka"]
    (during,) = fault(linked, "C", method="superposition", details=True)["switches"]
    assert during["i_from_ka_abc"] == pytest.approx([before_ka] * 3)
