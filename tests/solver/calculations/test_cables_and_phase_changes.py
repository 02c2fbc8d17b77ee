"""Cables by geometry, lines that change phase, and generators with a range of voltage, in our own format."""

import numpy as np
import pytest

from gridsolve.solver import InvalidInput, Network, calculate
from gridsolve.solver.elements.line_conductors import given_by_conductor

INCH_M, FOOT_M, MILE_KM = 0.0254, 0.3048, 1.609344
SEQUENCES = {"r_ohm": 1, "x_ohm": 2, "r0_ohm": 3, "x0_ohm": 5, "b_us": 90, "b0_us": 40}


def feeder(line, **tables):
    buses = [{"id": id, "vn_kv": 12} for id in "AB"]
    lines = [{"id": "L", "from_bus": "A", "to_bus": "B", **line}]
    document = {"frequency_hz": 60, "buses": buses, "sources": [{"id": "S", "bus": "A"}], "lines": lines, **tables}
    return Network.from_document(document)


def flow(network):
    return calculate(network, "unbalanced_load_flow", {"tolerance_pu": 1e-11}).to_document()


def cables(spacing_m=6 * INCH_M, **changes):
    """Configuration 606 of the IEEE 13-node feeder: 250 kcmil aluminium with a neutral of 13 strands."""
    radius_m = (1.29 - 0.0641) / 2 * INCH_M
    cable = {
        "insulation_radius_m": radius_m,
        "insulation_thickness_m": radius_m - 0.567 / 2 * INCH_M,
        "screen_radius_m": radius_m,
        "screen_r_ohm_per_km": 14.8722 / 13 / MILE_KM,
        "strand_count": 13,
        "strand_gmr_m": 0.00208 * FOOT_M,
    }
    core = {"height_m": -1, "gmr_m": 0.0171 * FOOT_M, "r_ohm_per_km": 0.41 / MILE_KM, "cable": cable | changes}
    wires = [{"phase": phase, "x_m": spacing_m * position, **core} for position, phase in enumerate("abc")]
    return {"length_km": MILE_KM, "geometry": {"wires": wires, "earth_model": "carson"}}


def test_concentric_neutral_cables_have_the_published_impedances():
    matrices = given_by_conductor(feeder(cables()))
    own, middle, near, far = 0.7982 + 0.4463j, 0.7891 + 0.4041j, 0.3192 + 0.0328j, 0.2849 - 0.0143j
    published = [[own, near, far], [near, middle, near], [far, near, own]]
    assert matrices.z_ohm[0, :3, :3] == pytest.approx(np.array(published), abs=6e-4)
    coaxial_us = 1e6 * 2 * np.pi * 60 * 2 * np.pi * 8.854e-12 * 2.3 * 1e3 * MILE_KM / np.log((1.29 - 0.0641) / 0.567)
    assert matrices.y_us[0, :3, :3] == pytest.approx(1j * coaxial_us * np.eye(3))


@pytest.mark.parametrize(
    ("line", "pointer"),
    [
        (cables(spacing_m=0.02), "geometry/wires/1"),
        (cables(insulation_thickness_m=1), "geometry/wires/0/cable/insulation_thickness_m"),
        (cables(screen_radius_m=0.001), "geometry/wires/0/cable/screen_radius_m"),
        (cables(strand_gmr_m=None), "geometry/wires/0/cable"),
        (SEQUENCES | {"to_phases": ["a", "a", "b"]}, "to_phases"),
    ],
)
def test_an_impossible_line_is_refused_at_its_field(line, pointer):
    with pytest.raises(InvalidInput) as refusal:
        feeder(line)
    assert refusal.value.faults[0].pointer == f"/lines/0/{pointer}"


def test_a_line_that_changes_phase_only_renames_the_phases_behind_it():
    straight = flow(feeder(SEQUENCES, loads=[{"id": "D", "bus": "B", "p_mw_abc": [0.9, 0.2, 0]}]))
    rolled_network = feeder(
        SEQUENCES | {"to_phases": ["b", "c", "a"]}, loads=[{"id": "D", "bus": "B", "p_mw_abc": [0, 0.9, 0.2]}]
    )
    rolled = flow(rolled_network)
    for table, row, key in (("buses", 1, "vm_pu_abc"), ("buses", 1, "va_deg_abc"), ("lines", 0, "i_to_ka_abc")):
        assert rolled[table][row][key] == pytest.approx(np.roll(straight[table][row][key], 1), abs=1e-8)
    assert rolled["lines"][0]["i_from_ka_abc"] == pytest.approx(straight["lines"][0]["i_from_ka_abc"])
    with pytest.raises(InvalidInput, match="changes phase"):
        calculate(rolled_network, "load_flow")


@pytest.mark.parametrize(("key", "edge_pu"), [("vm_min_pu", 1.2), ("vm_max_pu", 0.95)])
def test_a_generator_outside_its_range_is_the_impedance_that_it_has_at_the_edge(key, edge_pu):
    network = feeder(SEQUENCES, generators=[{"id": "G", "bus": "B", "p_mw": 2, "q_mvar": 0.5, key: edge_pu}])
    result = flow(network)
    share = (result["buses"][1]["vm_pu"] / edge_pu) ** 2
    assert [result["generators"][0][field] for field in ("p_mw", "q_mvar")] == pytest.approx([2 * share, 0.5 * share])
    assert [warning["code"] for warning in calculate(network, "load_flow").to_document()["warnings"]] == ["ignored"]


def test_a_fault_behind_a_change_of_phase_draws_the_current_of_the_phase_that_feeds_it():
    source = {"id": "S", "bus": "A", "r_ohm": 0.1, "x_ohm": 1}
    uneven = {"r_ohm_abc": [1, 2, 4], "x_ohm_abc": [2, 3, 5]}

    def fault_ka(line, phase):
        options = {"unbalanced": True, "fault": "single_phase", "buses": ["B"], "phases": [phase]}
        return calculate(feeder(line, sources=[source]), "short_circuit", options).tables["faults"]["ikss_ka"][0]

    assert fault_ka(uneven | {"to_phases": ["b", "c", "a"]}, "b") == pytest.approx(fault_ka(uneven, "a"))
    assert fault_ka(uneven, "b") < 0.8 * fault_ka(uneven, "a")


def test_each_step_of_a_series_equals_the_flow_alone():
    lateral = SEQUENCES | {"phases": ["b"], "to_phases": ["b", "a", "c"]}
    powers_mw = np.linspace(0, 3, 20)

    def with_power(p_mw):
        return feeder(lateral, generators=[{"id": "G", "bus": "B", "p_mw": p_mw, "phases": ["a"], "vm_max_pu": 1.04}])

    options = {
        "calculation": "unbalanced_load_flow",
        "profiles": [{"table": "generators", "field": "p_mw", "values": powers_mw}],
        "outputs": [{"table": "buses", "field": "vm_pu_abc", "ids": ["B"]}],
    }
    series = np.array(calculate(with_power(1), "time_series", options).to_document()["series"][0]["values"])
    alone = [flow(with_power(p_mw))["buses"][1]["vm_pu_abc"] for p_mw in powers_mw.tolist()]
    assert series == pytest.approx(np.array(alone), abs=1e-6)
    assert series[0, 0] < 1.04 < series[-1, 0]
