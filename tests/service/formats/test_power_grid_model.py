import itertools
import json

import numpy as np
import pytest
from power_grid_model import PowerGridModel
from power_grid_model.utils import json_deserialize, json_serialize

from gridsolve.service.formats import read_network
from tests.service.formats.support import phasors, refusal, solve, voltages_pu, warned

Y, YN, D, Z, ZN = range(5)


def encoded(**components):
    dataset = {"version": "1.0", "type": "input", "is_batch": False, "attributes": {}, "data": components}
    return json.dumps(dataset).encode()


def nodes(*volts):
    return [{"id": id, "u_rated": u} for id, u in enumerate(volts, 1)]


def between(id, from_node, to_node, **fields):
    return {"id": id, "from_node": from_node, "to_node": to_node, "from_status": 1, "to_status": 1} | fields


def at(id, node, **fields):
    return {"id": id, "node": node, "status": 1} | fields


def line(id, from_node, to_node, **fields):
    values = {"r1": 0.8, "x1": 1.1, "c1": 3e-6, "tan1": 0.02, "r0": 2, "x0": 3.5, "c0": 1e-6, "tan0": 0.01, "i_n": 300}
    return between(id, from_node, to_node, **values | fields)


def uneven(id, node, type=1, scale=1):
    powers = {"p_specified": [3e5 * scale, 2e5 * scale, 1e5 * scale], "q_specified": [5e4 * scale, 0, 9e4 * scale]}
    return at(id, node, type=type, **powers)


SOURCE = at(90, 1, u_ref=1.03, u_ref_angle=0.2, sk=4e8, rx_ratio=0.2, z01_ratio=2.5)
EARTHING = {"g1": 0, "b1": 1e-4, "g0": 0.05, "b0": 0.02}


def assert_agrees(data, symmetric, tolerance=1e-7):
    theirs = PowerGridModel(json_deserialize(data)).calculate_power_flow(symmetric=symmetric, error_tolerance=1e-8)
    expected = phasors(theirs["node"]["u_pu"], np.degrees(theirs["node"]["u_angle"]))
    result = solve(data, "load_flow" if symmetric else "unbalanced_load_flow")
    assert abs(voltages_pu(result, theirs["node"]["id"], "" if symmetric else "_abc") - expected).max() < tolerance


both_flows = pytest.mark.parametrize("symmetric", [True, False], ids=["balanced", "unbalanced"])


def feeder(**changes):
    components = {
        "node": nodes(10e3, 10e3, 10e3, 10e3),
        "source": [SOURCE],
        "line": [line(10, 1, 2), line(11, 2, 3), line(12, 1, 3, to_status=0), line(13, 3, 4, from_status=0)],
        "sym_load": [at(20 + type, 2, type=type, p_specified=4e5, q_specified=1e5) for type in range(3)],
        "asym_load": [uneven(30 + type, 3, type) for type in range(3)],
        "sym_gen": [at(40, 3, type=2, p_specified=2e5, q_specified=-1e5)],
        "asym_gen": [uneven(41, 2, 0), uneven(42, 2, 1) | {"status": 0}],
        "shunt": [at(50, 3, g1=1e-3, b1=-2e-3, g0=3e-3, b0=1e-3)],
    }
    return encoded(**components | changes)


@both_flows
@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"link": [between(60, 3, 4)]},
        {"link": [between(60, 3, 4, to_status=0)]},
        {"link": [between(60, 3, 4)], "node": nodes(10e3, 10e3, 10e3, 400), "line": [line(10, 1, 2), line(11, 2, 3)]},
        {"source": [SOURCE, at(91, 1, u_ref=1.0, u_ref_angle=0.19), at(92, 3, u_ref=1.01, u_ref_angle=0.2, sk=1e7)]},
        {"source": [SOURCE | {"sk": 1e50}]},
    ],
    ids=["plain", "link", "open link", "link across levels", "three sources", "stiff source"],
)
def test_feeder_agrees(changes, symmetric):
    assert_agrees(feeder(**changes), symmetric)


def test_compact_form_reads_as_the_row_form():
    compact = json_serialize(json_deserialize(feeder()), use_compact_list=True)
    assert json.loads(compact)["attributes"]["line"]
    assert read_network(compact.encode()).document == read_network(feeder()).document


def test_components_alone_are_the_oldest_form():
    assert read_network(json.dumps(json.loads(feeder())["data"]).encode()) == read_network(feeder())


def triangle(quantity, conductors, own, mutual):
    pairs = itertools.combinations_with_replacement(enumerate(conductors), 2)
    return {f"{quantity}_{b}{a}": (own if a == b else mutual) * (1 + 0.03 * i + 0.02 * k) for (i, a), (k, b) in pairs}


@pytest.mark.parametrize("conductors", ["abc", "abcn"])
@pytest.mark.parametrize("to_status", [0, 1])
@pytest.mark.parametrize(
    "capacitance",
    [
        triangle("c", "abc", 3e-6, -5e-7),
        {"c0": 1e-6, "c1": 3e-6},
        triangle("c", "abc", 3e-6, -5e-7) | {"c0": 1e-6, "c1": 9e-6},
    ],
    ids=["matrix", "sequences", "both"],
)
def test_asymmetric_line_agrees(conductors, to_status, capacitance):
    values = triangle("r", conductors, 0.7, 0.05) | triangle("x", conductors, 0.9, 0.4) | capacitance
    data = feeder(line=[line(11, 2, 3)], asym_line=[between(10, 1, 2, to_status=to_status, **values)])
    assert_agrees(data, symmetric=False)
    # The peer averages the admittances for a balanced flow, and we the impedances.
    assert_agrees(data, symmetric=True, tolerance=5e-5)


def test_generic_branch_agrees():
    branch = between(60, 3, 4, r1=0.002, x1=0.008, g1=0.01, b1=-0.05, k=1.04, theta=0.3, sn=1e6)
    load = at(20, 4, type=0, p_specified=4e5, q_specified=1e5)
    lines = [line(10, 1, 2), line(11, 2, 3)]
    assert_agrees(feeder(node=nodes(10e3, 10e3, 10e3, 400), line=lines, generic_branch=[branch], sym_load=[load]), True)


TAPS = {"tap_side": 0, "tap_pos": 3, "tap_min": -4, "tap_max": 6, "tap_nom": 1, "tap_size": 150}


def substation(step_up=False, **fields):
    rated = {"u1": 10.5e3, "u2": 30e3} if step_up else {"u1": 30e3, "u2": 10.5e3}
    values = {"sn": 4e6, "uk": 0.08, "pk": 3e4, "i0": 0.01, "p0": 5e3, "winding_from": D, "winding_to": YN, "clock": 5}
    ends = (2, 1) if step_up else (1, 2)
    return encoded(
        node=nodes(30e3, 10e3),
        source=[SOURCE],
        transformer=[between(10, *ends, **rated | values | TAPS | fields)],
        asym_load=[uneven(20, 2), uneven(21, 1, scale=5)],
        shunt=[at(30, 2, **EARTHING)],
    )


@pytest.mark.parametrize("step_up", [False, True], ids=["from HV", "from LV"])
@pytest.mark.parametrize(("first", "second"), list(itertools.product(range(5), repeat=2)))
def test_every_pair_of_windings_agrees(first, second, step_up):
    clock = 2 + ((first in (Y, YN)) != (second in (Y, YN)))
    earthing = {"r_grounding_from": 2, "x_grounding_from": 1, "r_grounding_to": 0.5, "x_grounding_to": 3}
    data = substation(step_up, winding_from=first, winding_to=second, clock=clock, **earthing)
    assert_agrees(data, symmetric=True)
    # In a YNyn the peer has the neutrals' impedances between the magnetizing branches, and we outside them.
    assert_agrees(data, symmetric=False, tolerance=1e-4 if first == second == YN else 2e-6)


@both_flows
@pytest.mark.parametrize(
    "fields",
    [
        {"tap_side": 1},
        {"tap_min": 6, "tap_max": -4},
        {"tap_pos": 9},
        {"tap_pos": None},
        {"tap_nom": None},
        {"uk_min": 0.07, "uk_max": 0.1, "pk_min": 2e4, "pk_max": 5e4},
        {"uk_min": 0.07, "uk_max": 0.1, "pk_min": 2e4, "tap_pos": -2},
        {"uk_min": 0.07, "uk_max": 0.1, "tap_min": 6, "tap_max": -4},
        {"pk": 4e5},
        {"i0": 0},
        {"to_status": 0},
        {"winding_from": YN, "clock": 12},
        {"winding_from": YN, "clock": 6, "i0_zero_sequence": 0.8},
        {"winding_from": Y, "clock": 0, "i0_zero_sequence": 0.8},
        {"winding_from": Y, "clock": 0, "i0_zero_sequence": 0.8, "p0_zero_sequence": 2e5},
        {"i0_zero_sequence": 0.8},
    ],
    ids=str,
)
def test_transformer_agrees(fields, symmetric):
    assert_agrees(substation(**fields), symmetric)


def three_winding(volts=(110e3, 30e3, 10e3), **fields):
    values = {"id": 10, "i0": 0.01, "p0": 3e4, "clock_12": 0, "clock_13": 11, "winding_1": YN, "winding_2": YN}
    values |= {"winding_3": D, "uk_12": 0.1, "uk_13": 0.12, "uk_23": 0.04, "pk_12": 2e5, "pk_13": 9e4, "pk_23": 7e4}
    for side, (u, sn) in enumerate(zip(volts, (40e6, 30e6, 12e6), strict=True), 1):
        values |= {f"node_{side}": side, f"status_{side}": 1, f"u{side}": u * (1 + side / 100), f"sn_{side}": sn}
    return encoded(
        node=nodes(*volts),
        source=[SOURCE],
        three_winding_transformer=[values | TAPS | fields],
        asym_load=[uneven(20, 2, scale=10), uneven(21, 3, scale=3)],
        shunt=[at(30 + node, node, **EARTHING) for node in (2, 3)],
    )


@both_flows
@pytest.mark.parametrize(
    "fields",
    [
        {},
        {"tap_side": 1},
        {"tap_side": 2, "tap_min": 6, "tap_max": -4},
        {"volts": (30e3, 10e3, 110e3)},
        {"status_3": 0},
        {"status_2": 0},
        {"uk_12_max": 0.13, "pk_23_max": 9e4, "uk_13_min": 0.1},
        {"r_grounding_1": 5, "x_grounding_2": 3},
        {"winding_2": D, "clock_12": 5},
        {"winding_3": YN, "clock_13": 0},
    ],
    ids=str,
)
def test_three_winding_transformer_agrees(fields, symmetric):
    # Our zero-sequence magnetizing branch is at the star point, and the peer's along the first arm.
    assert_agrees(three_winding(**fields | ({} if symmetric else {"i0": 0, "p0": 0})), symmetric)


def test_three_winding_transformer_with_another_zero_sequence_says_so():
    data = three_winding(winding_1=D, clock_12=11, clock_13=0)
    assert_agrees(data, symmetric=True)
    assert "[model_differs] three_winding_transformer 10" in warned(read_network(data))


def test_line_into_itself_is_its_shunt():
    looped = solve(feeder(line=[line(10, 1, 2), line(11, 2, 3), line(12, 3, 3, tan1=0)], shunt=[]))
    shunted = solve(feeder(line=[line(10, 1, 2), line(11, 2, 3)], shunt=[at(50, 3, g1=0, b1=100 * np.pi * 3e-6)]))
    assert voltages_pu(looped, [2, 3]) == pytest.approx(voltages_pu(shunted, [2, 3]), abs=1e-9)


def test_voltage_regulator_makes_its_generator_hold_the_voltage():
    regulator = {"id": 70, "regulated_object": 40, "status": 1, "u_ref": 1.02, "q_min": -3e6, "q_max": "inf"}
    data = feeder(sym_gen=[at(40, 3, type=0, p_specified=2e5)], voltage_regulator=[regulator])
    assert abs(voltages_pu(solve(data), [3])) == pytest.approx(1.02)
    generator = read_network(data).document["generators"][0]
    assert (generator["q_min_mvar"], generator.get("q_max_mvar")) == (-3, None)


def test_infinite_values_mean_no_limit():
    document = read_network(feeder(source=[SOURCE | {"sk": "inf"}], line=[line(10, 1, 2, i_n="+inf")])).document
    assert "sk_mva" not in document["sources"][0]
    assert "max_i_ka" not in document["lines"][0]


def test_what_is_left_out_is_named():
    fault = {"id": 70, "fault_object": 1}
    data = feeder(fault=[fault], source=[SOURCE | {"colour": "red"}], sym_load=[at(20, 2, type=0)])
    warnings = warned(read_network(data))
    for words in (
        "a fault is an option of the calculation",
        "source: these fields are not used: colour",
        "sym_load 20 lacks p_spec",
        "50 Hz",
    ):
        assert words in warnings


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (feeder(statcom=[{"id": 70}]), "[not_modelled] The component 'statcom'"),
        (feeder(line=[line(10, 1, 9)]), "line 10: to_node is 9"),
        (feeder(line=[line(10, 1, 2, r1=None)]), "line 10: r1 is missing"),
        (feeder(line=[line(10, 1, 2, x1="1,234")]), "line 10: x1: '1,234' could be"),
        (feeder(line=[[10, 1, 2]]), "Row 1 of 'line' has 3 values"),
        (feeder(asym_load=[uneven(30, 3) | {"p_specified": 5}]), "asym_load 30: p_specified must be a list of three"),
        (substation(winding_to=7), "transformer 10: winding_to is '7'"),
        (feeder().replace(b'"input"', b'"update"'), "type is 'update'"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refusal_names_its_cause(data, words):
    assert words in refusal(read_network, data)
