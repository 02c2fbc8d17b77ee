"""Running the library, and seeded networks that have a little of everything."""

import json

import numpy as np
import pytest

from gridsolve.solver import InvalidInput, Network, calculate
from tests.description import assert_as_described
from tests.grids import generator, line, meshed_grid, motor, pick, tap

SEEDS = range(12)


def run(document, calculation="load_flow", updates=None, /, **options):
    network = Network.from_document(document).updated(updates or {})
    result = json.loads(json.dumps(calculate(network, calculation, options).to_document(), allow_nan=False))
    assert_as_described(calculation, result)
    return result


def refusal(document, calculation="load_flow", updates=None, /, **options):
    """The faults, as {pointer: code}."""
    with pytest.raises(InvalidInput) as raised:
        run(document, calculation, updates, **options)
    return {fault.pointer: fault.code for fault in raised.value.faults}


def column(table, key):
    return np.array([row[key] for row in table], dtype=float)


def row(table, wanted):
    (found,) = (each for each in table if each.get("id", each.get("bus")) == wanted)
    return found


def codes(result):
    return {warning["code"] for warning in result["warnings"]}


def voltages_kv(result):
    return {bus["id"]: bus["vm_kv"] * np.exp(1j * np.radians(bus["va_deg"])) for bus in result["buses"]}


def feeder(**tables):
    """Source A, then lines to B and C, each with a load; 20 kV. A table given here replaces the one of that name."""
    ohms = {"r_ohm": 1, "x_ohm": 2, "r0_ohm": 3, "x0_ohm": 6}
    return {
        "buses": [{"id": name, "vn_kv": 20} for name in "ABC"],
        "sources": [{"id": "S", "bus": "A", "r_ohm": 0.1, "x_ohm": 1}],
        "lines": [{"id": a + b, "from_bus": a, "to_bus": b, **ohms} for a, b in ("AB", "BC")],
        "loads": [{"id": f"D{bus}", "bus": bus, "p_mw": 2, "q_mvar": 0.5} for bus in "BC"],
    } | tables


def varied_grid(seed):
    """A meshed grid with taps, magnetizing, ZIP loads, machines, a loop of switches, an open end and a dead bus."""
    rng, grid = np.random.default_rng(seed + 1000), meshed_grid(seed)
    grid["sources"][0] |= {"behind_impedance": pick(rng, True, False), "va_deg": pick(rng, 0, 170)}
    for transformer in grid["transformers"]:
        transformer |= tap(rng, "hv", "lv") | {"i0_percent": 0.5, "p0_kw": transformer["sn_mva"]}
        transformer["magnetizing"] = pick(rng, "t", "pi")
    grid["transformers3w"][0] |= tap(rng, "hv", "mv", "lv") | {"i0_percent": 0.4, "p0_kw": 30}
    for load in grid["loads"][::2]:
        load |= {"const_z_percent": rng.uniform(0, 50), "const_i_percent": rng.uniform(0, 50)}
    grid["buses"] += [{"id": name, "vn_kv": 110} for name in ("K1", "K2", "dead")]
    ends = [("H2", "K1"), ("K1", "K2"), ("H1", "dead")]
    grid["switches"] = [{"id": a + b, "from_bus": a, "to_bus": b, "closed": b != "dead"} for a, b in ends]
    grid["lines"] += [
        {"id": "bar", "from_bus": "K2", "to_bus": "H2", "r_ohm": 0, "x_ohm": 0},
        line("H3", "dead", 110, 20, to_closed=False),
    ]
    grid["branches"] = [
        {
            "id": "PST",
            "from_bus": "K1",
            "to_bus": "H3",
            "r_pu": 0.01,
            "x_pu": 0.1,
            "x0_pu": 0.3,
            "shift_deg": rng.uniform(-4, 4),
        }
    ]
    grid["loads"] += [{"id": f"D{bus}", "bus": bus, "p_mw": 5, "q_mvar": 1} for bus in ("K2", "dead")]
    grid["generators"] = [
        generator("K1", 110, 60, q_min_mvar=-10, q_max_mvar=15),
        generator("K2", 110, 30, q_min_mvar=-5, q_max_mvar=5),
        {"id": "PV", "bus": "M01", "p_mw": 1, "q_mvar": 0.1, "converter_current_pu": 0},
    ]
    grid["motors"], grid["shunts"] = [motor("M11", 20, 0.8)], [{"id": "C", "bus": "M00", "p_mw": 0.01, "q_mvar": -1}]
    for index, bus in enumerate(grid["buses"]):
        bus |= {"vm_min_pu": 0.97, "vm_max_pu": 1.05, "area": index % 2}
    for each in grid["lines"]:
        each["max_i_ka"] = 0.25
    return grid


def curve(middle_pu, width_pu, q_mvar):
    return [{"vm_pu": middle_pu - width_pu, "q_mvar": q_mvar}, {"vm_pu": middle_pu + width_pu, "q_mvar": -q_mvar}]


def operated_grid(seed):
    rng, grid = np.random.default_rng(seed + 2000), meshed_grid(seed)
    taps = {"tap_min": -9, "tap_max": 9, "tap_step_percent": 1.25}
    grid["controls"] = []
    for name, side in (("transformers", "lv"), ("transformers3w", "mv")):
        for order, unit in enumerate(grid[name]):
            unit |= taps | {"tap_side": pick(rng, "hv", side)}
            middle = rng.uniform(0.98, 1.04)
            band = {"bus": unit[f"{side}_bus"], "vm_min_pu": middle - 0.01, "vm_max_pu": middle + 0.01}
            grid["controls"].append({"id": unit["id"], "table": name, "element": unit["id"], "order": order % 2} | band)
    shifter = {"id": "PST", "from_bus": "H1", "to_bus": "H3", "x_pu": 0.08, "tap_step_deg": 0.5}
    grid["branches"] = [shifter | {"tap_min": -20, "tap_max": 20}]
    grid["shunts"] = [{"id": "C", "bus": "W2", "q_mvar_steps": [2, 0, -2, -5], "step": 1}]
    grid["controls"] += [
        {"id": "PST", "table": "branches", "element": "PST", "p_min_mw": 20, "p_max_mw": 30},
        {"id": "C", "table": "shunts", "element": "C", "bus": "W2", "vm_min_pu": 1.0, "vm_max_pu": 1.08, "order": 2},
    ]
    remote = {"regulated_bus": "H2", "vm_pu": grid["sources"][0]["vm_pu"] - 0.005, "participation": 1}
    grid["generators"] = [
        generator("H1", 110, 60, q_min_mvar=-10, q_max_mvar=rng.uniform(5, 60), p_max_mw=35) | remote,
        generator("H3", 110, 30, q_min_mvar=-25, q_max_mvar=25, svc=True) | remote,
        {"id": "PV", "bus": "M01", "p_mw": 1, "q_curve": curve(1.01, pick(rng, 0.03, 0.0005), 2)},
    ]
    link = {"id": "DC", "from_bus": "M02", "to_bus": "M12", "p_mw": pick(rng, 2, -2), "loss_percent": 3}
    grid["dc_links"] = [
        link | {"loss_mw": 0.05, "q_from_mvar": 0.3, "vm_to_pu": 1, "q_min_to_mvar": -1, "q_max_to_mvar": 1}
    ]
    return grid


def assert_kirchhoff(document, result, suffix="", tolerance=2e-5):
    """At every bus, what the one-bus elements put in is what flows into the elements between buses."""
    for quantity in (f"p_{{}}mw{suffix}", f"q_{{}}mvar{suffix}") if "q_loss_mvar" in result["summary"] else ("p_{}mw",):
        surplus = {bus["id"]: np.array(bus[quantity.format("")]) for bus in result["buses"]}
        for name in ("shunts", "lines", "transformers", "transformers3w", "branches", "switches"):
            for given, solved in zip(document.get(name, []), result[name], strict=True):
                for key in (key for key in given if key.endswith("bus")):
                    surplus[given[key]] = surplus[given[key]] - solved[quantity.format(key.removesuffix("bus"))]
        assert max(abs(value).max() for value in surplus.values()) < tolerance
