"""What a pandapower file has beyond its circuit: limits, controllers, costs and measurements."""

import copy
import json
import re

import numpy as np
import pandapower as pp
import pandas as pd
import pytest
from pandapower.shortcircuit import calc_sc

from gridsolve.service.formats import read_network
from tests.service.formats.support import phasors, solve, voltages_pu, warned
from tests.service.formats.test_pandapower import CHANGES, TOWN, assert_agrees, edit, saved

pytestmark = pytest.mark.filterwarnings("ignore::Warning:pandapower")


@pytest.fixture
def town():
    return copy.deepcopy(TOWN)


def rows(net, table):
    return read_network(saved(net)).document.get(table)


def assert_same_voltages(result, net, tolerance=1e-7):
    expected = phasors(net.res_bus.vm_pu, net.res_bus.va_degree)
    assert abs(voltages_pu(result, net.bus.index) - expected).max() < tolerance


@pytest.mark.parametrize("name", ["second tap", "HV tap at the star point", "LV tap at the star point"])
def test_taps_leave_the_nameplate_alone(town, name):
    for change in CHANGES[name]:
        change(town)
    result, faults = assert_agrees(town), solve(saved(town), "short_circuit")["faults"]
    loadings = [result[table][0]["loading_percent"] for table in ("transformers", "transformers3w")]
    assert loadings == pytest.approx([town.res_trafo.loading_percent[0], town.res_trafo3w.loading_percent[0]])
    calc_sc(town)
    assert [row["ikss_ka"] for row in faults] == pytest.approx(list(town.res_bus_sc.ikss_ka), rel=2e-3)


def test_a_switchs_resistance_is_not_heated(town):
    pp.create_switch(town, 3, pp.create_bus(town, 20), "b", z_ohm=5)
    edit("line", 0, in_service=False)(town)
    (fault,) = solve(saved(town), "short_circuit", case="min", buses=["7"])["faults"]
    calc_sc(town, case="min")
    assert fault["ikss_ka"] == pytest.approx(town.res_bus_sc.ikss_ka[7], rel=2e-3)


@pytest.mark.parametrize(
    "change",
    [
        edit("trafo", tap_side=False),
        edit("trafo", tap_changer_type=False),
        edit("ext_grid", s_sc_min_mva=9000, rx_max=-1),
        edit("ext_grid", s_sc_max_mva=0),
        edit("line", x0_ohm_per_km=np.nan),
        edit("trafo", vkr0_percent=50),
        edit("load", const_z_p_percent=130, const_i_p_percent=-50),
        lambda net: pp.create_motor(net, 5, 2, 0.85, cos_phi_n=0, lrc_pu=0, vn_kv=0),
    ],
)
def test_what_a_flow_does_not_use_does_not_stop_it(town, change):
    change(town)
    assert_agrees(town)


def test_loading_limits_give_pandapowers_verdict(town):
    for table in ("line", "trafo", "trafo3w"):
        town[table]["max_loading_percent"] = 20.0
    edit("trafo", max_loading_percent=100, df=0.1)(town)
    overloads = {(row["table"], row["id"]) for row in assert_agrees(town)["violations"] if row["kind"] == "overload"}
    assert overloads == {
        (ours, str(index))
        for theirs, ours in {"line": "lines", "trafo": "transformers", "trafo3w": "transformers3w"}.items()
        for index in town[theirs].index[town[f"res_{theirs}"].loading_percent > town[theirs].max_loading_percent]
    }
    assert len({table for table, _ in overloads}) == 3


def test_filled_in_voltage_limits_are_no_limits(town):
    pp.create_bus(town, 20, min_vm_pu=0.9, max_vm_pu=1.1)
    town.bus.fillna({"min_vm_pu": 0.0, "max_vm_pu": 2.0}, inplace=True)
    assert [bus["id"] for bus in rows(town, "buses") if {"vm_min_pu", "vm_max_pu"} & bus.keys()] == ["7"]


def test_controllers_take_the_same_steps(town):
    edit("line", 1, in_service=False)(town)
    pp.create_shunt(town, 5, -0.5, vn_kv=11, step=1, max_step=30)
    pp.control.DiscreteTapControl(town, 0, 1.0, 1.02)
    pp.control.DiscreteTapControl(town, [0], 1.03, 1.05, side="mv", element="trafo3w")
    pp.control.DiscreteShuntController(town, 0, 1.06, tol=0.003, level=1)
    result = solve(saved(town), apply_controls=True)
    pp.runpp(town, run_control=True, numba=False, lightsim2grid=False)
    steps = [town.trafo.tap_pos[0] - 1, town.trafo3w.tap_pos[0] - 1, town.shunt.step[0]]
    assert [row["step"] for row in result["controls"]] == steps
    assert result["summary"]["control_moves"] > 5
    assert_same_voltages(result, town)


def test_a_controller_that_cannot_act_is_ignored_or_has_no_room(town):
    for _ in range(2):
        pp.control.DiscreteTapControl(town, 0, 1.0, 1.02)
    pp.control.DiscreteTapControl(town, 0, 1.0, 1.02, element="trafo3w")
    edit("trafo", tap_step_degree=60, tap_min=np.nan)(town)
    edit("trafo3w", tap_min=np.nan)(town)
    imported = read_network(saved(town))
    assert [row["id"] for row in imported.document["controls"]] == ["0"]
    assert all(words in warned(imported) for words in ("[fixed_tap]", "[ignored] Control '1'", "[ignored] Control '2'"))


@pytest.mark.parametrize("p_mw", [3, -3])
def test_dc_line_agree(town, p_mw):
    pp.create_dcline(town, 2, 6, p_mw, 2, 0.1, 1.0, 0.99, min_q_from_mvar=-7, max_q_from_mvar=30)
    assert_agrees(town)
    assert (rows(town, "dc_links")[0]["q_min_from_mvar"], rows(town, "dc_links")[0]["q_max_from_mvar"]) == (-30, 7)


def test_compensator_agrees():
    net = pp.create_empty_network()
    pp.create_buses(net, 2, 110)
    pp.create_ext_grid(net, 0)
    pp.create_line_from_parameters(net, 0, 1, 30, 0.05, 0.4, 10, 1)
    pp.create_load(net, 1, 40, 20)
    pp.create_svc(net, 1, 1, -10, 1.0, 145)
    assert assert_agrees(net)["generators"][0]["q_mvar"] == pytest.approx(-net.res_svc.q_mvar[0], abs=1e-4)


def test_distributed_slack_agrees(town):
    pp.create_gen(town, 6, 2, 1.0, slack_weight=3)
    result = solve(saved(town), distributed_slack=True)
    pp.runpp(town, distributed_slack=True, numba=False, lightsim2grid=False)
    assert result["generators"][0]["p_mw"] == pytest.approx(town.res_gen.p_mw[0])


def test_costs_and_what_may_be_dispatched(town):
    edit("ext_grid", controllable=True, min_q_mvar=-9.0)(town)
    pp.create_gen(town, 6, 2, min_p_mw=1, max_p_mw=12)
    pp.create_sgen(town, 3, 1, controllable=True)
    pp.create_sgen(town, 3, 1, max_p_mw=5)
    pp.create_poly_cost(town, 0, "ext_grid", 50, 7, cp2_eur_per_mw2=0.1, cq1_eur_per_mvar=1)
    pp.create_poly_cost(town, 0, "sgen", 0)
    pp.create_poly_cost(town, 0, "load", 3)
    pp.create_pwl_cost(town, 0, "gen", [[1, 2, 40], [2, 12, 90]])
    imported = read_network(saved(town))
    (source,), (gen, free, fixed) = imported.document["sources"], imported.document["generators"]
    costs = {"cost_fixed_per_h": 7, "cost_per_mwh": 50, "cost_per_mw2h": 0.1}
    assert source.items() >= (costs | {"hold_voltage": False, "q_min_mvar": -9}).items()
    assert [tuple(point.values()) for point in gen["cost_points"]] == [(1, 40), (2, 80), (12, 980)]
    assert (gen["p_min_mw"], free["p_max_mw"], free["cost_per_mwh"], fixed["controllable"]) == (1, 1e9, 0, False)
    assert all(words in warned(imported) for words in ("not used: cq1_eur_per_mvar", "[ignored] poly_cost 2"))


def test_measurements_have_the_signs_and_sides_of_our_results(town):
    pp.create_sgen(town, 6, 1, 0.5)
    result = assert_agrees(town)
    readings = [
        ("v", "bus", town.res_bus.vm_pu[3], 3, None),
        ("va", "bus", town.res_bus.va_degree[3], 3, None),
        ("p", "bus", town.res_bus.p_mw[6], 6, None),
        ("q", "sgen", 0.5, 0, None),
        ("p", "load", town.res_load.p_mw[1], 1, None),
        ("i", "line", town.res_line.i_to_ka[1], 1, "to"),
        ("q", "line", town.res_line.q_from_mvar[1], 1, 3),
        ("p", "trafo", town.res_trafo.p_lv_mw[0], 0, "lv"),
        ("q", "trafo3w", town.res_trafo3w.q_mv_mvar[0], 0, 4),
        ("ia", "line", 10, 1, "to"),
    ]
    for index, (quantity, table, value, element, side) in enumerate(readings):
        town.measurement.loc[index] = [None, quantity, table, element, value, 0.01, side]
    imported = read_network(saved(town))
    measurements = imported.document["measurements"]
    found = [
        next(row[each["field"]] for row in result[each["table"]] if row["id"] == each["element"])
        for each in measurements
    ]
    assert found == pytest.approx([each["value"] for each in measurements], abs=1e-6)
    assert len(found) == 9
    assert "[ignored] measurement 9: measurement_type is 'ia'" in warned(imported)


def tabulate(net, table):
    """Give the first transformer a characteristic whose ratio, angle and impedances all differ from step to step."""
    unit = net[table].loc[0]
    steps = range(int(unit.tap_min), int(unit.tap_max) + 1)
    rows = [{"step": n, "voltage_ratio": 1 + 0.012 * n + 2e-4 * n**2, "angle_deg": 0.1 * n} for n in steps]
    for place, key in enumerate(key for key in net[table] if re.fullmatch(r"vkr?(_.v)?_percent", key)):
        for row in rows:
            row[key] = unit[key] * (1 + 0.004 * (place + 1) * row["step"])
    net["trafo_characteristic_table"] = pd.DataFrame(rows).assign(id_characteristic=0)
    edit(table, tap_dependency_table=True, id_characteristic_table=0)(net)


@pytest.mark.parametrize(("table", "side"), [("trafo", "lv"), ("trafo3w", "mv")])
@pytest.mark.parametrize("kind", ["steps with an angle", "characteristic"])
def test_a_regulated_tap_with_uneven_steps_moves_as_in_pandapower(town, table, side, kind):
    edit("line", 1, in_service=False)(town)
    if kind == "characteristic":
        tabulate(town, table)
    else:
        edit(table, tap_step_degree=30)(town)
    pp.control.DiscreteTapControl(town, 0, 1.04, 1.06, side=side, element=table)
    data, start = saved(town), town[table].tap_pos[0]
    pp.runpp(town, run_control=True, numba=False, lightsim2grid=False)
    assert abs(town[table].tap_pos[0] - start) > 1
    assert_same_voltages(solve(data, apply_controls=True), town)
    assert "fixed_tap" not in warned(read_network(data))


@pytest.mark.parametrize("removed", [[], ["load"], ["load", "sgen", "gen"]], ids=str)
@pytest.mark.parametrize("options", [{}, {"pseudo_std_percent": 10, "remove_bad_data": True}], ids=str)
def test_a_measured_injection_needs_no_load_row(removed, options):
    net = pp.networks.case9()
    pp.runpp(net, numba=False)
    flow = net.res_bus.copy()
    for bus, result in flow.iterrows():
        for quantity, value in (("v", result.vm_pu), ("p", result.p_mw), ("q", result.q_mvar)):
            pp.create_measurement(net, quantity, "bus", value, 0.01, bus)
    for table in ("poly_cost", *removed):
        net[table] = net[table][:0]
    result = solve(saved(net), "state_estimation", **options)
    assert [bus["vm_pu"] for bus in result["buses"]] == pytest.approx(list(flow.vm_pu), abs=1e-6)
    assert result["summary"]["removed_count"] == 0
    assert result["measurements"][3 * 4 + 1]["estimate"] == pytest.approx(-90, abs=1e-4)


def test_in_a_file_without_loads_an_unmeasured_bus_may_inject_too():
    net = pp.networks.case9()
    pp.runpp(net, numba=False)
    pp.create_measurement(net, "v", "bus", net.res_bus.vm_pu[0], 0.01, 0)
    for line, result in net.res_line.iterrows():
        pp.create_measurement(net, "p", "line", result.p_from_mw, 0.1, line, "from")
        pp.create_measurement(net, "q", "line", result.q_from_mvar, 0.1, line, "from")
    for table in ("poly_cost", "load", "gen"):
        net[table] = net[table][:0]
    assert_same_voltages(solve(saved(net), "state_estimation"), net, 1e-6)


def as_workbook(net, folder):
    pp.to_excel(net, folder / "net.xlsx")
    return (folder / "net.xlsx").read_bytes()


@pytest.mark.parametrize("format", [None, "pandapower", "xlsx"])
def test_a_workbook_reads_as_the_json_file_does(town, tmp_path, format):
    tabulate(town, "trafo")
    pp.control.DiscreteTapControl(town, 0, 1.0, 1.02)
    pp.create_pwl_cost(town, 0, "ext_grid", [(0, 10, 2), (10, 90, 3)])
    pp.create_measurement(town, "p", "line", 1.5, 0.1, 0, "from")
    pp.set_user_pf_options(town, trafo_model="pi", voltage_depend_loads=False)
    pp.runpp(town, numba=False)
    book, text = read_network(as_workbook(town, tmp_path), format), read_network(saved(town))

    def rounded(document):
        return json.loads(json.dumps(document), parse_float=lambda number: round(float(number), 10))

    assert (rounded(book.document), book.format, book.warnings) == (rounded(text.document), "pandapower", text.warnings)


def test_a_storage_brings_its_energies_unless_they_are_faulty(town):
    pp.create_storage(town, 3, 0.3, 2, min_e_mwh=0.2, soc_percent=40, max_p_mw=0.5, min_p_mw=-0.4)
    pp.create_storage(town, 3, 0.3, 2, soc_percent=140)
    imported = read_network(saved(town))
    sound, faulty = imported.document["loads"][-2:]
    keys = ("e_max_mwh", "soc_min_percent", "soc_percent", "charge_max_mw", "discharge_max_mw")
    assert [sound[key] for key in keys] == [2, 10, 40, 0.5, 0.4]
    assert (faulty["p_mw"], faulty.keys() & keys) == (0.3, set())
    assert "[ignored] storage 1" in warned(imported)
