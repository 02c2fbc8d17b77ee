import copy
import json
import sys

import numpy as np
import pandapower as pp
import pandapower.networks as pn
import pandas as pd
import pytest
from pandapower.shortcircuit import calc_sc

from gridsolve.service.formats import read_network
from tests.service.formats.support import package_file, phasors, refusal, solve, voltages_pu, warned

pytestmark = pytest.mark.filterwarnings("ignore::Warning:pandapower")


def saved(net):
    return pp.to_json(net).encode()


def assert_agrees(net, data=None):
    result = solve(data or saved(net))
    pp.runpp(net, numba=False, lightsim2grid=False, max_iteration=30)
    expected = phasors(net.res_bus.vm_pu, net.res_bus.va_degree)
    assert abs(voltages_pu(result, net.bus.index) - expected).max() < 1e-7
    return result


def assert_agrees_by_phase(net, data=None):
    result = solve(data or saved(net), "unbalanced_load_flow")
    pp.runpp_3ph(net, numba=False, tolerance_mva=1e-11)
    buses = net.res_bus_3ph
    expected = phasors(*(buses[[name.format(phase) for phase in "abc"]] for name in ("vm_{}_pu", "va_{}_degree")))
    assert abs(voltages_pu(result, net.bus.index, "_abc") - expected).max() < 5e-6


def build_town():
    """A 110 kV grid, a transformer of each kind, and a 20 kV ring that they close."""
    net = pp.create_empty_network(sn_mva=7, f_hz=60)
    for index, vn_kv in {1: 110, 2: 20, 3: 20, 4: 20, 5: 10, 6: 20}.items():
        pp.create_bus(net, vn_kv, index=index, geodata=(index, -2.5), zone="north")
    grid = {"s_sc_max_mva": 3000, "s_sc_min_mva": 2000, "rx_max": 0.12, "rx_min": 0.2, "x0x_max": 1.5, "r0x0_max": 0.3}
    pp.create_ext_grid(net, 1, 1.02, 5, **grid)
    taps = {"tap_side": "hv", "tap_neutral": 1, "tap_min": -8, "tap_max": 10, "tap_pos": 4, "tap_step_percent": 1.5}
    taps |= {"tap_changer_type": "Ratio", "tap_step_degree": 0}
    zero = {"vk0_percent": 10, "vkr0_percent": 0.5, "mag0_percent": 900, "mag0_rx": 0.1, "si0_hv_partial": 0.8}
    pp.create_transformer_from_parameters(
        net, 1, 2, 25, 115, 21, 0.4, 12, 20, 0.9, shift_degree=150, vector_group="Dyn", **taps, **zero
    )
    pp.create_transformer3w_from_parameters(
        net, 1, 4, 5, 112, 20.5, 10.5, 40, 25, 15, 11, 6, 10, 0.3, 0.35, 0.4, 30, 0.8, 150, 330, **taps
    )
    for ends in ((2, 3), (3, 4), (3, 6)):
        zero = {"r0_ohm_per_km": 0.6, "x0_ohm_per_km": 1.1, "c0_nf_per_km": 150, "endtemp_degree": 160}
        pp.create_line_from_parameters(net, *ends, 4, 0.2, 0.3, 250, 0.4, g_us_per_km=2, parallel=2, df=0.8, **zero)
    for bus in (3, 5, 6):
        pp.create_load(net, bus, 6, 2, scaling=0.8)
    return net


TOWN = build_town()


@pytest.fixture
def town():
    return copy.deepcopy(TOWN)


def edit(table, index=0, **values):
    def apply(net):
        for column, value in values.items():
            net[table].loc[index, column] = value

    return apply


def option(**options):
    return lambda net: pp.set_user_pf_options(net, **options)


def tap_table(table):
    def apply(net):
        row = {"id_characteristic": 0, "step": 4, "voltage_ratio": 1.03, "angle_deg": 2.0}
        for pair, vk_percent in {"": 13.0, "_hv": 12.0, "_mv": 7.0, "_lv": 9.0}.items():
            row |= {f"vk{pair}_percent": vk_percent, f"vkr{pair}_percent": 0.5}
        net["trafo_characteristic_table"] = pd.DataFrame([row | {"step": 3, "voltage_ratio": 1.0}, row])
        edit(table, tap_dependency_table=True, id_characteristic_table=0)(net)

    return apply


def shunt_table(net):
    net["shunt_characteristic_table"] = pd.DataFrame(
        {"id_characteristic": 0, "step": [1, 2], "q_mvar": [-1, -3.0], "p_mw": 0.1}
    )
    pp.create_shunt(net, 3, -1, step=2, max_step=2, step_dependency_table=True, id_characteristic_table=0)


CHANGES = {
    "as built": [],
    "LV tap": [edit("trafo", tap_side="lv")],
    "tap beyond its range": [edit("trafo", tap_pos=12)],
    "tap without a type": [edit("trafo", tap_changer_type=None)],
    "tap at an angle": [edit("trafo", tap_step_degree=60)],
    "LV tap at an angle": [edit("trafo", tap_side="lv", tap_step_degree=90, tap_changer_type="Symmetrical")],
    "ideal shifter": [edit("trafo", tap_changer_type="Ideal", tap_step_percent=np.nan, tap_step_degree=1)],
    "ideal LV shifter by percent": [edit("trafo", tap_changer_type="Ideal", tap_side="lv")],
    "second tap": [
        edit("trafo", tap2_side="lv", tap2_pos=2, tap2_neutral=0, tap2_changer_type="Ratio"),
        edit("trafo", tap2_step_percent=1, tap2_step_degree=30),
    ],
    "tap table": [tap_table("trafo")],
    "LV tap table": [tap_table("trafo"), edit("trafo", tap_side="lv")],
    "three-winding tap table": [tap_table("trafo3w"), edit("trafo3w", tap_side="mv")],
    "odd nameplate": [edit("trafo", i0_percent=-0.9, vk_percent=2000, parallel=2)],
    "shift against the group": [edit("trafo", vector_group="YNyn0")],
    "MV tap": [edit("trafo3w", tap_side="mv", tap_step_degree=20)],
    "HV tap at the star point": [edit("trafo3w", tap_at_star_point=True)],
    "LV tap at the star point": [edit("trafo3w", tap_side="lv", tap_at_star_point=True, loss_side="lv")],
    "losses at the star point": [option(trafo3w_losses="star"), edit("trafo3w", tap_side="mv")],
    "pi model": [option(trafo_model="pi")],
    "line temperature": [
        option(consider_line_temperature=True),
        edit("line", slice(None), temperature_degree_celsius=70),
    ],
    "open line end": [lambda net: pp.create_switch(net, 4, 1, "l", closed=False)],
    "open transformer end": [lambda net: pp.create_switch(net, 2, 0, "t", closed=False)],
    "open third winding": [lambda net: pp.create_switch(net, 5, 0, "t3", closed=False)],
    "bus switches": [lambda net: pp.create_switches(net, [2, 4], [6, 6], "b", closed=[True, False])],
    "switch with impedance": [lambda net: pp.create_switch(net, 2, 6, "b", z_ohm=0.7)],
    "dead bus at a line": [edit("bus", 6, in_service=False)],
    "dead bus at a transformer": [edit("bus", 2, in_service=False)],
    "dead bus at an open transformer end": [
        edit("bus", 2, in_service=False),
        lambda net: pp.create_switch(net, 2, 0, "t", closed=False),
    ],
    "dead bus at a third winding": [edit("bus", 5, in_service=False)],
    "line across levels": [edit("bus", 6, vn_kv=15)],
    "line into itself": [edit("line", 1, to_bus=3)],
    "generators": [lambda net: pp.create_gen(net, 6, 4, 1.0, scaling=0.5), lambda net: pp.create_sgen(net, 3, 2, -1)],
    "slack generator": [edit("ext_grid", in_service=False), lambda net: pp.create_gen(net, 1, 0, 1.01, slack=True)],
    "voltage-dependent load": [edit("load", const_z_p_percent=30, const_i_p_percent=20, const_i_q_percent=70)],
    "storage": [lambda net: pp.create_storage(net, 3, -2, 10, q_mvar=0.5, scaling=0.7)],
    "motor": [lambda net: pp.create_motor(net, 5, 2, 0.85, 94, 80, scaling=0.9)],
    "shunt": [lambda net: pp.create_shunt(net, 3, -1, 0.01, vn_kv=22, step=3, max_step=4)],
    "shunt table": [shunt_table],
    "impedance": [lambda net: pp.create_impedance(net, 2, 6, 0.02, 0.07, 30, gf_pu=0.001, bf_pu=0.01)],
    "ward": [lambda net: pp.create_ward(net, 3, 1, 0.5, 2, -1)],
    "extended ward": [lambda net: pp.create_xward(net, 3, 1, 0.5, 2, -1, 0.5, 4, 1.01)],
    "asymmetric elements": [
        lambda net: pp.create_asymmetric_load(net, 3, 1, 0.5, 0.2, 0.1, scaling=2),
        lambda net: pp.create_asymmetric_sgen(net, 6, 0.3, 0, 0.1, 0, 0.2),
    ],
}


@pytest.mark.parametrize("name", CHANGES)
def test_load_flow_agrees(town, name):
    for change in CHANGES[name]:
        change(town)
    assert_agrees(town)


@pytest.mark.parametrize(
    "name", ["mv_oberrhein", "power_system_test_case_jsons/case145", "power_system_test_case_jsons/case1888rte"]
)
def test_shipped_file_agrees(name):
    path = package_file("pandapower", f"networks/{name}.json")
    assert_agrees(pp.from_json(path), path.read_bytes())


def test_multivoltage_example_agrees():
    assert_agrees(pn.example_multivoltage())


def test_european_lv_feeder_agrees_by_phase():
    path = package_file("pandapower", "networks/IEEE_European_LV_On_Peak_566.json")
    assert_agrees_by_phase(pp.from_json(path), path.read_bytes())


@pytest.mark.parametrize("connection", ["wye", "delta"])
def test_unbalanced_flow_agrees(town, connection):
    town.trafo3w.drop(0, inplace=True)
    edit("ext_grid", s_sc_max_mva=1e7)(town)  # the peer's grid impedance has a factor 1.1 that ours has not
    pp.create_asymmetric_load(town, 3, 1, 0.5, 0.2, 0.1, scaling=2, type=connection)
    pp.create_asymmetric_sgen(town, 6, 0.3, 0, 0.1, 0, 0.2)
    pp.create_shunt(town, 6, -2)
    assert_agrees_by_phase(town)


def add_machines(net):
    pp.create_gen(net, 5, 4, sn_mva=10, vn_kv=10.5, xdss_pu=0.2, rdss_ohm=0.05, cos_phi=0.8)
    pp.create_motor(net, 6, 2, 0.8, 90, cos_phi_n=0.88, efficiency_n_percent=96, lrc_pu=5, vn_kv=20, rx=0.1)


def without_what_calc_sc_omits(net):
    edit("trafo", mag0_percent=1e7)(net)
    edit("trafo3w", vector_group="YNynd", shift_mv_degree=0)(net)
    edit("line", 1, in_service=False)(net)
    for pair, vk0_percent in {"hv": 9.0, "mv": 5.0, "lv": 8.0}.items():
        edit("trafo3w", **{f"vk0_{pair}_percent": vk0_percent, f"vkr0_{pair}_percent": 0.4})(net)


def add_wind_turbine(kind, **data):
    return lambda net: pp.create_sgen(net, 3, 2, sn_mva=3, generator_type=kind, current_source=False, rx=0.1, **data)


@pytest.mark.parametrize(
    ("change", "fault", "case"),
    [
        (add_machines, "3ph", "max"),
        (add_wind_turbine("async", lrc_pu=5), "3ph", "max"),
        (add_wind_turbine("async_doubly_fed", kappa=1.7, max_ik_ka=0.6), "3ph", "max"),
        (lambda net: pp.create_sgen(net, 3, 2, sn_mva=3, k=1.2), "3ph", "max"),
        (edit("line", 0, in_service=False), "3ph", "min"),
        (without_what_calc_sc_omits, "1ph", "max"),
    ],
    ids=["machines", "induction", "doubly fed", "converter", "minimum", "earth fault"],
)
def test_short_circuit_agrees(town, change, fault, case):
    change(town)
    ours = {"3ph": "three_phase", "1ph": "single_phase"}[fault]
    faults = solve(saved(town), "short_circuit", fault=ours, case=case, buses=["2", "4", "6"])["faults"]
    calc_sc(town, fault=fault, case=case)
    assert [row["ikss_ka"] for row in faults] == pytest.approx(list(town.res_bus_sc.ikss_ka[[2, 4, 6]]), rel=2e-3)


def test_ids_names_positions_and_ratings(town):
    pp.create_gen(town, 6, 4, name="Elektrownia Łódź")
    pp.create_sgen(town, 3, 2)
    result = assert_agrees(town)
    document = read_network(saved(town)).document
    assert document["buses"][1] == {"id": "2", "vn_kv": 20, "zone": "north", "x": 2, "y": -2.5}
    assert [(row["id"], row.get("name")) for row in document["generators"]] == [
        ("0", "Elektrownia Łódź"),
        ("sgen:0", None),
    ]
    assert [row["loading_percent"] for row in result["lines"]] == pytest.approx(list(town.res_line.loading_percent))


def frame(**columns):
    return {name: {"0": value} for name, value in columns.items()}


def test_version_1_has_kilowatts_and_the_consumers_sign():
    old = {
        "parameters": {"parameter": {"version": 1.6, "f_hz": 60, "sn_kva": 2000}},
        "bus": {"vn_kv": {"0": 20, "1": 0.4}, "in_service": {"0": True, "1": True}},
        "bus_geodata": frame(x=3, y=4),
        "ext_grid": frame(bus=0, vm_pu=1, min_p_kw=-900, max_p_kw=100, in_service=True),
        "gen": frame(bus=1, p_kw=-50, vm_pu=1, min_q_kvar=-30, max_q_kvar=10, in_service=True),
        "load": frame(bus=1, p_kw=200, q_kvar=50, const_z_percent=40, in_service=True),
        "trafo": frame(hv_bus=0, lv_bus=1, sn_kva=400, vn_hv_kv=20, vn_lv_kv=0.4, vsc_percent=6, vscr_percent=1.5)
        | frame(pfe_kw=1.2, i0_percent=0.4, tp_side="hv", tp_mid=1, tp_pos=2, tp_st_percent=2.5, in_service=True),
    }
    document = read_network(json.dumps(old).encode()).document
    assert (document["base_mva"], document["frequency_hz"], document["buses"][0]["y"]) == (2, 60, 4)
    assert document["loads"] == [{"id": "0", "bus": "1", "p_mw": 0.2, "q_mvar": 0.05, "const_z_percent": 40}]
    assert document["generators"][0].items() >= {"p_mw": 0.05, "q_min_mvar": -0.01, "q_max_mvar": 0.03}.items()
    assert document["sources"][0].items() >= {"p_min_mw": -0.1, "p_max_mw": 0.9}.items()
    expected = {"sn_mva": 0.4, "uk_percent": 6, "pk_kw": 6, "p0_kw": 1.2, "tap_pos": 1, "tap_step_percent": 2.5}
    assert document["transformers"][0].items() >= expected.items()


def test_version_2_has_frames_by_column_inside_one_string(town):
    expected = read_network(saved(town)).document
    members = json.loads(saved(town))["_object"] | {"version": "2.1.0"}
    for name in ("trafo", "trafo3w"):
        table = town[name].drop(columns="tap_changer_type").assign(tap_phase_shifter=False)
        members[name] |= {"_object": table.to_json(orient="columns"), "orient": "columns"}
    old = {"_module": "pandapower.auxiliary", "_class": "pandapowerNet", "_object": json.dumps(members)}
    assert read_network(json.dumps(old).encode()).document == expected


def test_no_module_that_a_file_names_is_imported(town):
    content = json.loads(saved(town))
    content["_object"]["extra"] = {"_module": "this", "_class": "s", "_object": "{}"}
    assert read_network(json.dumps(content).encode()).document["buses"]
    assert "this" not in sys.modules


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda net: pp.create_tcsc(net, 2, 6, 1, -10, 1, 130), "[not_modelled] tcsc 0"),
        (lambda net: pp.create_svc(net, 3, 1, -10, 1, 130, controllable=False), "[not_modelled] svc 0"),
        (lambda net: pp.create_impedance(net, 2, 6, 0.02, 0.07, 30, xtf_pu=0.08), "impedance 0: xft_pu differs"),
        (edit("trafo", leakage_reactance_ratio_hv=0.3), "trafo 0: a leakage_reactance_ratio_hv"),
        (edit("trafo", tap_dependent_impedance=True), "trafo 0: tap_dependent_impedance"),
        (edit("trafo", vkr_percent=50), "trafo 0: vkr_percent is above vk_percent"),
        (edit("line", 1, x_ohm_per_km=np.nan), "line 1: x_ohm_per_km is missing"),
        (edit("load", 2, bus=99), "load 2: bus is 99"),
        (option(tdpf=True), "tdpf"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refusal_names_its_cause(town, change, words):
    change(town)
    assert words in refusal(read_network, saved(town))


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda net: pp.create_tcsc(net, 2, 6, 1, -10, 1, 130, in_service=False), "'tcsc' is ignored"),
        (lambda net: pp.control.ContinuousTapControl(net, 0, 1.0), "[ignored] controller 0: a ContinuousTapControl"),
        (option(distributed_slack=True), "[model_differs] user_pf_options sets distributed_slack"),
        (lambda net: pp.create_ward(net, 3, 1, 0.5, 2, -1), "[model_differs] ward 0: pz_mw and qz_mvar feed a fault"),
        (lambda net: pp.create_svc(net, 3, 1, -10, 1, 130), "[model_differs] svc 0: it holds its voltage without"),
        (edit("load", controllable=True), "[ignored] load 0: controllable"),
        (lambda net: pp.create_sgen(net, 3, 1, 2, max_q_mvar=1), "[model_differs] sgen 0: its q_mvar stays"),
        (lambda net: pp.create_gen(net, 3, 1, power_station_trafo=9), "there is no trafo 9"),
        (
            lambda net: pp.create_switches(net, [2, 2], [6, 0], ["b", "l"], in_ka=0.1),
            "switch: these fields are not used: in_ka",
        ),
        (edit("line", 1, x_ohm_per_km=np.nan, in_service=False), "line 1: x_ohm_per_km is missing. It is ignored."),
        (edit("trafo", vn_lv_kv=0.4, in_service=False), "Are its ends swapped? It is ignored."),
        (
            edit("bus", 6, vn_kv=np.nan, in_service=False),
            "load 2: bus is 6, and no bus has that number. It is ignored.",
        ),
        (edit("load", owner="Ann"), "load: these fields are not used: owner"),
        (edit("trafo", tap_changer_type=None), "[ignored_tap] trafo 0"),
        (edit("trafo", tap_step_degree=60, tap_max=None), "[fixed_tap] the tap is fixed"),
        (edit("trafo", vector_group="Yzn"), "[model_differs] trafo 0: its zero sequence"),
        (edit("trafo", vector_group="Dyn11"), "[ignored_group] trafo 0"),
        (lambda net: pp.create_load(net, 3, 1, const_z_p_percent=100), "[model_differs] bus 3"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_left_out_is_named(town, change, words):
    assert words not in warned(read_network(saved(town)))
    change(town)
    assert words in warned(read_network(saved(town)))
