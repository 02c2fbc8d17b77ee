"""The profiles of a pandapower file in SimBench's layout, against pandapower at each step."""

import pandapower as pp
import pandas as pd
import pytest

from gridsolve.service.formats import read_network
from gridsolve.solver import Network, calculate
from tests.service.formats.support import warned

TIMES = ["01.01.2016 00:00", "01.01.2016 00:15", "01.01.2016 00:30"]
FACTORS = {
    "load": {"H0_pload": [0.2, 1, 0.6], "H0_qload": [0.5, 0.7, -0.1], "G1_pload": [1, 0, 2], "G1_qload": [0, 1, 1]},
    "renewables": {"PV5": [0, 0.4, 0.9]},
    "powerplants": {"Gas": [1, 0.5, 0.1]},
    "storage": {"Home": [-1, 0, 1]},
}


@pytest.fixture
def net():
    net = pp.create_empty_network()
    pp.create_buses(net, 3, 20)
    pp.create_ext_grid(net, 0)
    pp.create_lines(net, [0, 1], [1, 2], 9, "NA2XS2Y 1x95 RM/25 12/20 kV")
    pp.create_loads(net, [1, 1, 1], [2, 1, 0.5], [0.6, 0.3, 0.1], profile=["H0", "G1", "H0"])
    pp.create_sgen(net, 1, 1.5, 0.2, profile="PV5")
    pp.create_gen(net, 2, 1, 0.99, profile="Gas")
    pp.create_storage(net, 1, 0.4, 1, profile="Home")
    net["profiles"] = {name: pd.DataFrame({"time": TIMES} | columns) for name, columns in FACTORS.items()}
    return net


def test_each_step_equals_pandapower_at_those_powers(net):
    imported = read_network(pp.to_json(net).encode())
    assert "profile" not in warned(imported)
    outputs = [{"table": "buses", "field": "vm_pu", "ids": ["1"]}]
    result = calculate(Network.from_document(imported.document), "time_series", {"outputs": outputs}).to_document()
    assert ([step["id"] for step in result["steps"]], result["summary"]["duration_h"]) == (TIMES, 0.75)
    as_written = {name: net[name].copy() for name in ("load", "sgen", "gen", "storage")}
    factors = {key: column for columns in FACTORS.values() for key, column in columns.items()}
    for step, vm_pu in enumerate(result["series"][0]["values"]):
        for name, table in as_written.items():
            for field, suffix in {"p_mw": "_pload", "q_mvar": "_qload"}.items() if name == "load" else [("p_mw", "")]:
                net[name][field] = table[field] * [factors[profile + suffix][step] for profile in table.profile]
        pp.runpp(net, numba=False)
        assert vm_pu == pytest.approx(net.res_bus.vm_pu[1], abs=1e-7)


@pytest.mark.parametrize(
    ("frame", "words"),
    [
        (pd.DataFrame({"time": TIMES, "PV6": 1.0}), "'PV5'"),
        (pd.DataFrame({"time": TIMES, "PV5": [1, None, 1]}), "'PV5'"),
        (pd.DataFrame({"time": TIMES[:2], "PV5": 1.0}), "times"),
        ("nothing", "'renewables'"),
    ],
)
def test_faulty_profiles_are_named_and_stop_no_power_flow(net, frame, words):
    net["profiles"]["renewables"] = frame
    imported = read_network(pp.to_json(net).encode())
    assert "time_series" not in imported.document and words in warned(imported)
