"""Shapes that no operator has, but that a generated network may."""

import pytest

from gridsolve.solver import Network, calculate
from tests.solver.support import column, feeder, run


def test_a_star_of_identical_lines_equals_one_line_with_all_the_load():
    def star(rays, ohm):
        ends = [("S", "hub", 0.1), *(("hub", ray, ohm) for ray in range(rays))]
        return {
            "buses": [{"id": bus, "vn_kv": 20} for bus in ("S", "hub", *range(rays))],
            "sources": [{"id": "S", "bus": "S"}],
            "lines": [{"id": b, "from_bus": a, "to_bus": b, "r_ohm": z, "x_ohm": z} for a, b, z in ends],
            "loads": [{"id": ray, "bus": ray, "p_mw": 5 / rays} for ray in range(rays)],
        }

    many, one = (calculate(Network.from_document(each), "load_flow") for each in (star(20_000, 0.1), star(1, 5e-6)))
    assert many.tables["buses"]["vm_pu"][:3] == pytest.approx(one.tables["buses"]["vm_pu"], abs=1e-8)


def test_machines_on_one_bus_take_equal_amounts_as_far_as_their_limits_allow():
    limits = [{"q_min_mvar": -q, "q_max_mvar": q} for q in (0.001, 0.002, 50)]
    machines = [{"id": index, "bus": "C", "vm_pu": 1} | each for index, each in enumerate([*limits, {}] * 100)]
    q_mvar = column(run(feeder(generators=machines))["generators"], "q_mvar").reshape(-1, 4)
    assert q_mvar[:, :2] == pytest.approx(q_mvar[:, :2] * 0 + [0.001, 0.002])
    assert q_mvar[:, 2:] == pytest.approx(q_mvar[0, 3])
    assert q_mvar.sum() == pytest.approx(run(feeder(generators=machines[3:4]))["generators"][0]["q_mvar"])
