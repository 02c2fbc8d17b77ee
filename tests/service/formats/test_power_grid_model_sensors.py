import json
import math

import pytest
from power_grid_model import PowerGridModel
from power_grid_model.utils import json_deserialize

from gridsolve.service.formats import read_network
from tests.service.formats.support import solve, warned
from tests.service.formats.test_power_grid_model import at, encoded, feeder, line, nodes, substation, three_winding
from tests.solver.support import run

# By terminal type: the component, its id and the suffix of its results.
TERMINALS = [
    (feeder(), {0: ("line", 11, "_from"), 1: ("line", 11, "_to"), 2: ("source", 90, ""), 3: ("shunt", 50, "")}),
    (feeder(), {4: ("sym_load", 21, ""), 5: ("sym_gen", 40, ""), 9: ("node", 3, "")}),
    (substation(step_up=True), {0: ("transformer", 10, "_from"), 1: ("transformer", 10, "_to")}),
    (three_winding((30e3, 10e3, 110e3)), {6 + n: ("three_winding_transformer", 10, f"_{n + 1}") for n in range(3)}),
]


def with_more(data, **components):
    return encoded(**json.loads(data)["data"] | components)


@pytest.mark.parametrize(("data", "terminals"), TERMINALS, ids=["lines", "appliances", "step-up", "three windings"])
def test_sensors_on_the_peers_flow_read_what_ours_gives(data, terminals):
    theirs, ours = PowerGridModel(json_deserialize(data)).calculate_power_flow(), solve(data)
    powers, currents = [], []
    for terminal, (kind, id, end) in terminals.items():
        (row,) = theirs[kind][theirs[kind]["id"] == id]
        place = {"measured_object": id, "measured_terminal_type": terminal}
        powers += [place | {"id": 100 + terminal, "p_measured": row["p" + end], "q_measured": row["q" + end]}]
        powers[-1]["power_sigma"] = 2e3
        currents += [place | {"id": 200 + terminal, "i_measured": row["i" + end], "i_sigma": 1}] if end else []
    node = theirs["node"][1]
    voltage = {
        "id": 300,
        "measured_object": 2,
        "u_measured": node["u"],
        "u_angle_measured": node["u_angle"],
        "u_sigma": 50,
    }
    sensed = with_more(data, sym_power_sensor=powers, sym_current_sensor=currents, sym_voltage_sensor=[voltage])
    measurements = {row["id"]: row for row in read_network(sensed).document["measurements"]}
    assert len(measurements) == 2 * len(powers) + len(currents) + 2
    for each in measurements.values():
        (row,) = (row for row in ours[each["table"]] if row["id"] == each["element"])
        assert row[each["field"]] == pytest.approx(each["value"], abs=1e-4), each
    assert measurements[f"{powers[0]['id']}:q"]["std_dev"] == pytest.approx(2e-3 / math.sqrt(2))
    assert measurements["300:angle"]["std_dev"] == pytest.approx(math.degrees(50 / 10e3))


def test_sensor_that_is_off_or_broken():
    sensors = [{"id": 70, "measured_object": 1, "u_sigma": "inf"}, {"id": 71, "measured_object": 99, "u_sigma": 1}]
    imported = read_network(feeder(sym_voltage_sensor=sensors))
    assert [(row["id"], row["in_service"]) for row in imported.document["measurements"]] == [("70:u", False)]
    assert "[ignored] sym_voltage_sensor 71: measured_object is 99" in warned(imported)


@pytest.mark.parametrize("step_up", [False, True])
def test_tap_regulator_holds_its_sides_bus(step_up):
    regulator = {"id": 70, "regulated_object": 10, "status": 1, "control_side": int(not step_up), "u_set": 10.2e3}
    regulator |= {"u_band": 400, "line_drop_compensation_r": 0.3}
    (control,) = read_network(with_more(substation(step_up), transformer_tap_regulator=[regulator])).document[
        "controls"
    ]
    place = {"id": "70", "table": "transformers", "element": "10", "bus": "2"}
    assert control == place | {"vm_min_pu": pytest.approx(1), "vm_max_pu": pytest.approx(1.04), "r_comp_ohm": 0.3}


def test_regulated_generator_with_unequal_phases_and_a_blank_line_that_is_off():
    generator = at(41, 2, type=0, p_specified=[1e5, 2e5, 6e5])
    regulator = {"id": 70, "regulated_object": 41, "status": 1, "u_ref": 1.02}
    blank = {"id": 71, "from_node": 1, "to_node": 2, "from_status": 0, "to_status": 0}
    data = feeder(asym_gen=[generator], voltage_regulator=[regulator], generic_branch=[blank])
    (row,) = (row for row in solve(data)["generators"] if row["id"] == "41")
    assert (row["p_mw"], row["control"]) == (pytest.approx(0.9), "pv")
    assert "generic_branch 71: r1 is missing. It is ignored." in warned(read_network(data))


def with_fields(data, kind, **fields):
    return with_more(data, **{kind: [json.loads(data)["data"][kind][0] | fields]})


VARYING = {
    "transformer": (substation(), {"uk_min": 0.07, "uk_max": 0.1, "pk_min": 2e4, "pk_max": 3.5e4}),
    "three_winding_transformer": (three_winding((30e3, 10e3, 110e3)), {"uk_12_max": 0.11, "uk_23_min": 0.06}),
}


@pytest.mark.parametrize("kind", VARYING)
def test_an_impedance_that_depends_on_the_tap_is_the_peers_at_every_position(kind):
    data = with_fields(VARYING[kind][0], kind, **VARYING[kind][1])
    imported = read_network(data)
    table = "transformers" if kind == "transformer" else "transformers3w"
    assert "fixed_tap" not in warned(imported)
    for position in range(-4, 7):
        theirs = PowerGridModel(json_deserialize(with_fields(data, kind, tap_pos=position))).calculate_power_flow()
        ours = run(imported.document, "load_flow", {table: [{"id": 10, "tap_pos": position - 1}]})
        assert [bus["vm_pu"] for bus in ours["buses"]] == pytest.approx(theirs["node"]["u_pu"], abs=1e-6)


@pytest.mark.parametrize("loads", [[], [at(20, 2, type=4)], [at(20, 2)]], ids=["no load", "odd type", "no type"])
def test_an_estimate_needs_no_load_row_and_no_type(loads):
    grid = {"node": nodes(10e3, 10e3), "source": [at(90, 1, u_ref=1)], "line": [line(10, 1, 2)]}
    flow = solve(encoded(**grid, sym_load=[at(20, 2, type=0, p_specified=2e6, q_specified=1e6)]))
    power = {"measured_object": 2, "measured_terminal_type": 9, "p_measured": -2e6, "q_measured": -1e6}
    voltage = {"id": 70, "measured_object": 1, "u_measured": 1e3 * flow["buses"][0]["vm_kv"], "u_sigma": 10}
    sensors = {"sym_voltage_sensor": [voltage], "sym_power_sensor": [power | {"id": 71, "power_sigma": 1e3}]}
    estimate = solve(encoded(**grid, sym_load=loads, **sensors), "state_estimation")
    assert estimate["buses"][1]["vm_pu"] == pytest.approx(flow["buses"][1]["vm_pu"])


def test_asymmetric_sensors_on_the_peers_flow_return_it():
    data = feeder()
    theirs = PowerGridModel(json_deserialize(data)).calculate_power_flow(symmetric=False)
    voltages = [
        {"id": 300 + int(node["id"]), "measured_object": int(node["id"]), "u_sigma": 10}
        | {"u_measured": node["u"].tolist(), "u_angle_measured": node["u_angle"].tolist()}
        for node in theirs["node"][:3]
    ]
    first = theirs["line"][0]
    power = {"id": 100, "measured_object": 10, "measured_terminal_type": 0, "power_sigma": 2e3}
    power |= {"p_measured": first["p_from"].tolist(), "q_measured": first["q_from"].tolist()}
    document = read_network(with_more(data, asym_voltage_sensor=voltages, asym_power_sensor=[power])).document
    assert {"301:u:a", "303:angle:c", "100:p:b", "100:q:c"} <= {row["id"] for row in document["measurements"]}
    estimate = run(document, "state_estimation", unbalanced=True)
    assert estimate["summary"]["objective"] < 1e-4
    assert estimate["buses"][2]["vm_pu_abc"] == pytest.approx(theirs["node"]["u_pu"][2], abs=1e-6)
