"""Faults by phase, against the sequences on symmetric networks and against the same fault standing in the flow."""

import numpy as np
import pytest

from tests.grids import generator, meshed_grid, motor
from tests.solver.four_wire import UNBALANCED, cable, plain_feeder, random_feeder
from tests.solver.support import codes, column, feeder, refusal, row, run

KINDS = ("three_phase", "two_phase", "two_phase_earth", "single_phase")
FIGURES = ("c", "ikss_ka", "i_ka_abc", "i_earth_ka", "skss_mva", "ip_ka", "ith_ka", "vm_kv_abc")


def symmetric_grid(seed):
    grid = meshed_grid(seed)
    for line in grid["lines"]:
        for key in [key for key in line if key.startswith(("b_", "b0_", "c_", "c0_"))]:
            del line[key]
    grid["sources"][0]["sk_min_mva"] = 0.7 * grid["sources"][0]["sk_mva"]
    return grid | {"generators": [generator("H2", 110, 40)], "motors": [motor("M11", 20, 0.8)]}


@pytest.mark.parametrize("fault", KINDS)
@pytest.mark.parametrize(
    "options", [{}, {"case": "min"}, {"method": "classical"}, {"method": "superposition", "r_fault_ohm": 2}]
)
def test_a_symmetric_network_without_capacitance_gives_the_answers_of_the_sequences(fault, options):
    grid = symmetric_grid(KINDS.index(fault))
    options = options | {"fault": fault, "details": True}
    by_sequence = run(grid, "short_circuit", **options)["faults"]
    by_phase = run(grid, "short_circuit", unbalanced=True, **options)["faults"]
    for key in FIGURES:
        assert column(by_phase, key) == pytest.approx(column(by_sequence, key), rel=1e-5, abs=1e-5), key
    for one, other in zip(by_phase, by_sequence, strict=True):
        for table, key in (("lines", "i_to_ka_abc"), ("sources", "i_ka_abc"), ("generators", "i_ka_abc")):
            assert column(one[table], key) == pytest.approx(column(other[table], key), rel=1e-5, abs=1e-5)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(
    ("options", "standing"),
    [
        ({"fault": "single_phase", "phases": ["b"]}, {"phases": ["b", "n"]}),
        ({"fault": "single_phase", "phases": ["c"], "fault_to": "earth"}, {"phases": ["c"]}),
        ({"fault": "two_phase", "phases": ["a", "c"]}, {"phases": ["a", "c"]}),
        (
            {"fault": "two_phase_earth", "phases": ["a", "b"], "fault_to": "earth"},
            {"phases": ["a", "b"], "earth": True},
        ),
    ],
)
def test_a_fault_equals_the_same_fault_standing_in_the_flow(seed, options, standing):
    document = random_feeder(seed) | {"generators": []}
    for each in document["loads"]:
        each["const_z_percent"] = 100
    bus = ("7", "5", "2", "6")[seed]
    r_ohm = 0.05 * (seed % 2)
    flow = run(document, UNBALANCED, faults=[{"bus": bus, "r_ohm": r_ohm, **standing}], tolerance_pu=1e-12)
    options = options | {"method": "superposition", "buses": [bus], "r_fault_ohm": r_ohm, "details": True}
    (fault,) = run(document, "short_circuit", unbalanced=True, **options)["faults"]
    assert fault["i_ka_abc"] == pytest.approx(flow["faults"][0]["i_ka_abc"], abs=1e-5)
    assert fault["vm_neutral_kv"] == pytest.approx(row(flow["buses"], bus)["vm_neutral_kv"], abs=1e-5)
    compared = [("buses", "vm_kv_abc"), ("buses", "vm_neutral_kv"), ("lines", "i_neutral_to_ka")]
    for table, key in [*compared, ("switches", "i_from_ka_abc"), ("switches", "i_neutral_from_ka")]:
        assert column(fault[table], key) == pytest.approx(column(flow[table], key), abs=1e-5), key


def test_the_first_earth_fault_of_an_it_system_draws_nothing_and_lifts_the_neutral():
    document = plain_feeder()
    document["buses"][1]["earthing"] = "none"
    options = {"unbalanced": True, "fault": "single_phase", "buses": ["2"], "details": True}
    (fault,) = run(document, "short_circuit", fault_to="earth", **options)["faults"]
    assert (fault["ikss_ka"], fault["r_loop_ohm"]) == (0, None)
    assert fault["vm_kv_abc"] == pytest.approx([0, 0.44, 0.44], abs=1e-9)
    assert column(fault["buses"], "vm_neutral_kv") == pytest.approx([0, *[0.44 / np.sqrt(3)] * 3], abs=1e-9)
    to_neutral = run(document, "short_circuit", **options)["faults"][0]["ikss_ka"]
    assert to_neutral == pytest.approx(run(plain_feeder(), "short_circuit", **options)["faults"][0]["ikss_ka"])


def test_a_dead_bus_and_one_without_the_phases_are_told_apart():
    document = plain_feeder(lines=[cable("0", "1", phases=["a"]), cable("1", "2", in_service=False)])
    result = run(document, "short_circuit", unbalanced=True, buses=["1", "2"], details=True)
    found = [(each["energized"], each["phases"], each["ikss_ka"]) for each in result["faults"]]
    assert found == [(True, [], None), (False, [], 0)]
    assert "phase_missing" in codes(result)


def test_options_that_do_not_go_together_are_refused():
    assert refusal(feeder(), "short_circuit", phases=["a"], fault_to="earth") == {
        "/options/phases": "conflicting_fields",
        "/options/fault_to": "conflicting_fields",
    }
    along = [{"id": "F", "line": "AB", "at_percent": 50}]
    assert refusal(feeder(), "short_circuit", unbalanced=True, phases=["a"], line_faults=along) == {
        "/options/phases": "conflicting_fields",
        "/options/line_faults": "conflicting_fields",
    }


def test_the_refusal_of_a_lateral_names_the_option():
    with pytest.raises(Exception, match="the option unbalanced"):
        run(plain_feeder(lines=[cable("0", "1"), cable("1", "2", phases=["a"])]), "short_circuit")


def test_a_minimum_fault_needs_no_data_of_generators_that_feed_nothing():
    plants = [{"id": "P", "bus": "C", "p_mw": 1}, {"id": "K", "bus": "C", "p_mw": 1, "converter_current_pu": 1.2}]
    with_plants = run(feeder(generators=plants), "short_circuit", case="min")
    assert with_plants["faults"] == run(feeder(), "short_circuit", case="min")["faults"]
    rotating = feeder(generators=[{"id": "G", "bus": "C", "p_mw": 1, "vm_pu": 1, "sn_mva": 2}])
    assert refusal(rotating, "short_circuit", case="min") == {"/network/generators/0/xdss_pu": "missing_field"}
