"""Laws that hold on any network, tried on seeded ones."""

import random

import numpy as np
import pytest

from tests.solver.support import SEEDS, assert_kirchhoff, column, row, run, varied_grid, voltages_kv

pytestmark = pytest.mark.parametrize("seed", SEEDS)
LINKS = {"lines": "from", "transformers": "hv", "transformers3w": "mv", "branches": "to", "switches": "from"}


@pytest.mark.parametrize("enforce_q_limits", [False, True])
def test_the_methods_agree(seed, enforce_q_limits):
    newton = voltages_kv(run(grid := varied_grid(seed), enforce_q_limits=enforce_q_limits))
    for method in ("gauss_seidel", "fast_decoupled", "decoupled"):
        other = voltages_kv(run(grid, method=method, enforce_q_limits=enforce_q_limits))
        assert other == pytest.approx(newton, abs=2e-4)


@pytest.mark.parametrize(
    ("calculation", "options"), [("load_flow", {}), ("load_flow", {"enforce_q_limits": True}), ("dc_flow", {})]
)
def test_power_balances(seed, calculation, options):
    result = run(grid := varied_grid(seed), calculation, **options)
    summary = result["summary"]
    assert_kirchhoff(grid, result)
    assert summary["p_generation_mw"] == pytest.approx(summary["p_load_mw"] + summary["p_loss_mw"], abs=1e-4)
    for table in ("areas", "voltage_levels"):
        for key in ("p_load_mw", "p_generation_mw", "p_loss_mw"):
            assert column(result[table], key).sum() == pytest.approx(summary[key], abs=1e-9)


@pytest.mark.parametrize("calculation", ["load_flow", "dc_flow", "unbalanced_load_flow", "short_circuit"])
def test_results_depend_on_neither_the_base_power_nor_the_order_of_rows(seed, calculation):
    grid = varied_grid(seed)
    other = {name: random.Random(seed).sample(rows, len(rows)) for name, rows in grid.items()} | {"base_mva": 7}
    other["branches"] = [
        {key: value * 0.07 if key.endswith("_pu") else value for key, value in grid["branches"][0].items()}
    ]
    one, two = run(grid, calculation), run(other, calculation)
    for name in one.keys() & {*grid, "faults"}:
        for expected in one[name]:
            found = row(two[name], expected.get("id", expected.get("bus")))
            for key in (key for key in expected if "_deg" not in key):
                assert found[key] == pytest.approx(expected[key], abs=1e-4), (name, key)


@pytest.mark.parametrize("options", [{}, {"base_mva": 30, "base_voltages": "ratio", "reference_bus": "L0"}])
def test_the_per_unit_network_solves_to_the_same_voltages(seed, options):
    converted = run(grid := varied_grid(seed), "per_unit", **options)["network"]
    assert not converted.keys() & {"lines", "transformers", "transformers3w"}
    assert voltages_kv(run(converted)) == pytest.approx(voltages_kv(run(grid)), abs=1e-5)


def test_a_solution_has_no_mismatch_and_the_same_flows(seed):
    solved = run(grid := varied_grid(seed), tolerance_pu=1e-11)
    states = [{key: bus[key] for key in ("id", "vm_pu", "va_deg")} for bus in solved["buses"]]
    given = run(grid, "state_flows", {"buses": states})
    assert abs(column(given["buses"], "p_mismatch_mw")).max() < 1e-7
    for name, side in LINKS.items():
        assert column(given[name], f"q_{side}_mvar") == pytest.approx(column(solved[name], f"q_{side}_mvar"), abs=1e-7)


def test_the_phasor_diagram_leads_from_a_flows_receiving_end_to_its_sending_end(seed):
    solved = run(grid := varied_grid(seed))
    for name, sending, receiving in (("lines", "from", "to"), ("transformers", "hv", "lv"), ("branches", "from", "to")):
        flow, ends = (
            solved[name][0],
            [row(solved["buses"], grid[name][0][f"{side}_bus"]) for side in (sending, receiving)],
        )
        delivered = {"p_mw": -flow[f"p_{receiving}_mw"], "q_mvar": -flow[f"q_{receiving}_mvar"]}
        result = run(grid, "phasors", table=name, id=flow["id"], vm_kv=ends[1]["vm_kv"], **delivered)
        expected = [ends[0]["vm_kv"], flow[f"p_{sending}_mw"], flow[f"q_{sending}_mvar"], flow[f"i_{sending}_ka"]]
        assert [result["summary"][key] for key in ("vm_kv", "p_mw", "q_mvar", "i_ka")] == pytest.approx(expected)
        assert np.cos(np.radians(result["summary"]["va_deg"] - ends[0]["va_deg"] + ends[1]["va_deg"])) == pytest.approx(
            1
        )
        vectors = {each["id"]: complex(each["real"], each["imag"]) for each in result["phasors"]}
        drops = sum(vector for key, vector in vectors.items() if key.startswith(("u_resistive", "u_reactive")))
        assert vectors["u_receiving"] + drops == pytest.approx(vectors["u_sending"])


def test_a_balanced_network_gives_the_load_flow_by_phases_too(seed):
    balanced, by_phase = run(grid := varied_grid(seed)), run(grid, "unbalanced_load_flow")
    assert voltages_kv(by_phase) == pytest.approx(voltages_kv(balanced), abs=1e-5)
    assert by_phase["summary"]["max_unbalance_percent"] < 1e-6
    keys = dict.fromkeys(("sources", "generators", "loads", "motors", "shunts"), "q_mvar")
    for name, key in (keys | {name: f"q_{side}_mvar" for name, side in LINKS.items()}).items():
        assert column(by_phase[name], key) == pytest.approx(column(balanced[name], key), abs=1e-4)


def test_kirchhoffs_law_holds_on_each_phase(seed):
    grid, rng = varied_grid(seed), np.random.default_rng(seed)
    for load in (load for load in grid["loads"] if load["bus"] != "W2"):
        load["p_mw_abc"] = (load.pop("p_mw") * rng.uniform(0.1, 0.5, 3)).tolist()
        load |= {"q_mvar": None, "connection": "delta" if rng.random() < 0.3 else "wye"}
    result = run(grid, "unbalanced_load_flow")
    assert result["summary"]["max_unbalance_percent"] > 0.1
    assert_kirchhoff(grid, result, "_abc")
    assert column(result["generators"], "p_mw") == pytest.approx([30, 15, 1], abs=1e-5)
    assert row(result["buses"], "K1")["vm_pu"] == pytest.approx(1.02)


@pytest.mark.parametrize(
    ("kind", "phases", "earth"),
    [
        ("three_phase", "abc", True),
        ("two_phase", "bc", False),
        ("two_phase_earth", "bc", True),
        ("single_phase", "a", True),
    ],
)
def test_a_standing_fault_is_the_short_circuit_by_superposition(seed, kind, phases, earth):
    """With every load an impedance, the two calculations solve the same linear circuit in different ways."""
    grid, bus, r_ohm = varied_grid(seed), ("K2", "M01", "L1", "W2")[seed % 4], 0.5 * (seed % 3 == 0)
    grid |= {"generators": [], "motors": [], "sources": [grid["sources"][0] | {"behind_impedance": True}]}
    grid["loads"] = [load | {"const_z_percent": 100, "const_i_percent": 0} for load in grid["loads"]]
    standing = run(
        grid, "unbalanced_load_flow", faults=[{"bus": bus, "phases": list(phases), "earth": earth, "r_ohm": r_ohm}]
    )
    (fault,) = run(
        grid, "short_circuit", method="superposition", fault=kind, buses=[bus], details=True, r_fault_ohm=r_ohm
    )["faults"]
    assert standing["faults"][0]["i_ka_abc"] == pytest.approx(fault["i_ka_abc"], abs=1e-5)
    for name, key in ({"buses": "vm_kv_abc"} | {name: f"i_{side}_ka_abc" for name, side in LINKS.items()}).items():
        assert column(standing[name], key) == pytest.approx(column(fault[name], key), abs=1e-4)


def test_a_bolted_fault_on_an_unloaded_network_is_the_classical_short_circuit(seed):
    grid = varied_grid(seed)
    source = {"id": "Q", "bus": "H0", "r_ohm": 0.4, "x_ohm": 4, "r0_ohm": 1, "x0_ohm": 9, "behind_impedance": True}
    bare = {
        "buses": grid["buses"],
        "sources": [source],
        "lines": [each | {"b_us_per_km": None, "b0_us_per_km": None} for each in grid["lines"]],
    }
    bare["transformers"] = [each | {"i0_percent": 0, "p0_kw": 0} for each in grid["transformers"]]
    c = row(run(bare)["buses"], "L0")["vm_pu"]
    standing = run(bare, "unbalanced_load_flow", faults=[{"bus": "L0", "phases": ["a"]}])
    (fault,) = run(bare, "short_circuit", method="classical", c=c, fault="single_phase", buses=["L0"], details=True)[
        "faults"
    ]
    assert standing["faults"][0]["i_earth_ka"] == pytest.approx(fault["ikss_ka"], rel=1e-6)
    assert column(standing["buses"], "vm_kv_abc") == pytest.approx(column(fault["buses"], "vm_kv_abc"), abs=1e-4)


@pytest.mark.parametrize(
    ("calculation", "options"), [("load_flow", {}), ("load_flow", {"enforce_q_limits": True}), ("dc_flow", {})]
)
def test_each_outage_equals_the_same_outage_through_updates(seed, calculation, options):
    grid = varied_grid(seed)
    if seed % 4:  # with no rating on a join, outages are solved many at once
        row(grid["lines"], "bar")["max_i_ka"], grid["branches"][0]["max_mva"] = None, 10
    outages = [
        {"id": f"{name} {each['id']}", name: [each["id"]]}
        for name in (*LINKS, "generators")
        for each in grid[name][seed % 3 :: 3]
    ]
    outages.append({"id": "two", "lines": ["H0-H1", "H1-H2"], "transformers": ["TL0"]})
    batch, base = (
        run(grid, "contingency", calculation=calculation, outages=outages, **options),
        run(grid, calculation, **options),
    )
    known = {(each["table"], each["id"], each["kind"]) for each in base["violations"]}
    for outage, found in zip(outages, batch["outages"], strict=True):
        updates = {
            name: [{"id": one, "in_service": False} for one in ids] for name, ids in outage.items() if name != "id"
        }
        alone = run(grid, calculation, updates, **options)
        for key in ("p_loss_mw", "vm_min_pu", "vm_max_pu", "max_loading_percent"):
            assert found[key] == pytest.approx(alone["summary"].get(key), abs=1e-4)
        assert found["deenergized_buses"] == [
            bus["id"] for bus in alone["buses"] if not bus["energized"] and bus["id"] != "dead"
        ]
        values = [sorted(each["value"] for each in result["violations"]) for result in (found, alone)]
        assert values[0] == pytest.approx(values[1], abs=1e-3)
        listed = {(each["table"], each["id"], each["kind"]): each["new"] for each in found["violations"]}
        assert listed == {
            (key := (each["table"], each["id"], each["kind"])): key not in known for each in alone["violations"]
        }


@pytest.mark.parametrize("calculation", ["load_flow", "dc_flow", "unbalanced_load_flow"])
def test_each_step_equals_the_same_change_through_updates(seed, calculation):
    grid, rng, steps = varied_grid(seed), np.random.default_rng(seed), 4
    changes = [
        ("loads", "p_mw", ["DH1", "DH3"], rng.uniform(10, 50, (steps, 2)).tolist()),
        ("generators", "vm_pu", ["GK1", "GK2"], [[vm, vm] for vm in rng.uniform(1, 1.03, steps).tolist()]),
        ("sources", "va_deg", ["Q"], [[0], [0], [100], [-30]]),
        ("transformers", "tap_pos", ["TM00"], [[1], [2], [1], [1]]),
        ("lines", "in_service", ["M00-M01"], [[True], [False], [True], [True]]),
    ][seed % 3 :]
    profiles = [{"table": table, "field": key, "ids": ids, "values": values} for table, key, ids, values in changes]
    outputs = [{"table": "lines", "field": "p_from_mw", "ids": ["H0-H1"]}]
    batch = run(grid, "time_series", calculation=calculation, profiles=profiles, outputs=outputs)
    for step in range(steps):
        updates = {
            table: [{"id": one, key: value} for one, value in zip(ids, values[step], strict=True)]
            for table, key, ids, values in changes
        }
        alone = run(grid, calculation, updates)
        for key in ("p_loss_mw", "vm_min_pu", "max_loading_percent", "violation_count"):
            assert batch["steps"][step][key] == pytest.approx(alone["summary"].get(key), abs=1e-4)
        assert batch["series"][0]["values"][step] == pytest.approx(alone["lines"][0]["p_from_mw"], abs=1e-4)
