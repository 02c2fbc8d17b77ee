"""Per-unit values and matrices, against arithmetic and dense algebra."""

import numpy as np
import pytest

from tests.grids import buses, transformer, transformer3w
from tests.solver.support import codes, column, feeder, refusal, row, run, varied_grid, voltages_kv


def complex_of(values, pattern):
    return complex(values[pattern.format("r")], values[pattern.format("x")])


def dense(rows, ids, real, imaginary):
    matrix = np.zeros((len(ids), len(ids)), dtype=complex)
    for entry in rows:
        matrix[ids.index(entry["row"]), ids.index(entry["column"])] = complex(entry[real], entry[imaginary])
    return matrix


def test_a_per_unit_branch_goes_back_to_ohms():
    document = {"base_mva": 50, "buses": buses(A=110, B=110)}
    document["branches"] = [{"id": 1, "from_bus": "A", "to_bus": "B", "r_pu": 0.01, "x_pu": 0.1, "b_pu": 0.0242}]
    (branch,) = run(document, "per_unit", base_mva=100)["branches"]
    assert [branch[key] for key in ("r_ohm", "x_ohm", "b_us", "x_pu", "b_pu")] == pytest.approx(
        [2.42, 24.2, 100, 0.2, 0.0121]
    )


@pytest.mark.parametrize(("unit", "keys"), [("pu", ("g_pu", "b_pu")), ("ohm", ("g_siemens", "b_siemens"))])
def test_the_pi_equivalent_has_the_transformers_admittance_matrix(unit, keys):
    document = {
        "buses": buses(H=110, M=20),
        "transformers": [transformer("H", "M", None, tap_pos=3, tap_step_percent=2)],
    }
    (unit_row,) = run(document, "per_unit")["transformers"]
    series, hv, lv = (1 / complex_of(unit_row, f"{{}}_pi_{arm}_{unit}") for arm in ("series", "hv", "lv"))
    y = dense(run(document, "matrices")["ybus"], ["H", "M"], *keys)
    assert y == pytest.approx(np.array([[series + hv, -series], [-series, series + lv]]))


def test_a_loop_whose_ratios_disagree_is_reported():
    units = [transformer("H", "M", None, kv=(kv, 20), id=str(kv)) for kv in (110, 115.5)]
    result = run({"buses": buses(H=110, M=20), "transformers": units}, "per_unit", base_voltages="ratio")
    ratios = sorted(column(result["transformers"], "ratio_pu"))
    assert codes(result) == {"ratio_loop"}
    assert ratios[1] / ratios[0] == pytest.approx(1.05)
    assert min(abs(np.array(ratios) - 1)) < 1e-12


@pytest.mark.parametrize(
    ("group", "core", "ratio"),
    [
        ("YNd5", "three_limb", 0.85),
        ("YNy0", "three_limb", 4),
        ("YNd5", "five_limb", 1),
        ("YNy0", "five_limb", None),
        ("ZNy5", None, 1),
    ],
)
def test_the_zero_sequence_follows_the_core(group, core, ratio):
    document = {"buses": buses(H=110, M=20), "transformers": [transformer("H", "M", group, core=core, pk_kw=0)]}
    (unit,) = run(document, "per_unit")["transformers"]
    assert unit["x0_hv_ohm"] == pytest.approx(ratio and ratio * unit["x_ohm"])
    assert unit["x0_lv_ohm"] is None


def test_the_star_point_of_a_three_limb_core():
    nameplate = {"sn_hv_mva": 25, "sn_mv_mva": 16, "uk_base_mva": 25, "core": "three_limb"}
    nameplate |= {"uk_hv_mv_percent": 10.68, "uk_hv_lv_percent": 18.57, "uk_mv_lv_percent": 6.06}
    nameplate |= {"pk_hv_mv_kw": 67.5, "pk_hv_lv_kw": 73.2, "pk_mv_lv_kw": 71.8}
    document = {
        "buses": buses(H=110, M=20, L=10),
        "transformers3w": [transformer3w("H", "M", "L", "YNy0d11", **nameplate)],
    }
    (unit,) = run(document, "per_unit")["transformers3w"]
    assert (unit["x0_magnetizing_ohm"], unit["x_lv_ohm"]) == pytest.approx((317.4, 36.808), abs=1e-3)
    assert unit["x0_star_ohm"] == pytest.approx(32.983, abs=0.01)  # that figure leaves the resistance out
    (entry,) = run(document, "matrices", matrices=["zbus"], sequence="zero", buses=["H"])["zbus"]
    assert entry["x_ohm"] == pytest.approx(unit["x_hv_ohm"] + unit["x0_star_ohm"])


@pytest.mark.parametrize("sequence", ["positive", "negative", "zero"])
def test_z_is_the_inverse_of_y(sequence):
    grid = varied_grid(0) | {"switches": []}
    grid["lines"], grid["transformers3w"][0]["vector_group"] = grid["lines"][:-2], "YNyn0yn0"
    ids = [bus["id"] for bus in grid["buses"] if bus["id"] not in ("K2", "dead")]
    result = run(grid, "matrices", matrices=["ybus", "zbus"], sequence=sequence, buses=ids, machines=True)
    product = dense(result["ybus"], ids, "g_siemens", "b_siemens") @ dense(result["zbus"], ids, "r_ohm", "x_ohm")
    assert product == pytest.approx(np.eye(len(ids)), abs=1e-7)


def test_a_singular_or_too_large_z_is_a_clear_error():
    assert refusal(feeder(), "matrices", matrices=["zbus"]) == {"/network/buses/0": "singular_matrix"}
    assert run(feeder(), "matrices", matrices=["zbus"], machines=True, buses=["C"])["zbus"][0][
        "x_ohm"
    ] == pytest.approx(5)
    many = {"buses": [{"id": i} for i in range(1001)], "shunts": [{"id": i, "bus": i, "p_mw": 1} for i in range(1001)]}
    assert refusal(many, "matrices", matrices=["zbus"]) == {"/options/buses": "matrix_too_large"}


@pytest.mark.parametrize(
    ("tap_side", "reference_bus", "x_ohm"), [("hv", "M", 1.6), ("lv", "M", 1.936), ("lv", "H", 48.4)]
)
def test_impedances_are_referred_through_the_tapped_ratio(tap_side, reference_bus, x_ohm):
    unit = transformer("H", "M", None, 25, (110, 20), 10, pk_kw=0, tap_side=tap_side, tap_pos=1, tap_step_percent=10)
    result = run({"buses": buses(H=110, M=20), "transformers": [unit]}, "per_unit", reference_bus=reference_bus)
    assert result["transformers"][0]["x_referred_ohm"] == pytest.approx(x_ohm)


@pytest.mark.parametrize("bus", ["W1", "H3", "M00"])
def test_the_converted_network_keeps_open_couplers_and_buses_out_of_service(bus):
    grid = varied_grid(1)
    grid["switches"].append({"id": "coupler", "from_bus": "M00", "to_bus": "M10", "closed": False})
    row(grid["buses"], bus)["in_service"] = False
    converted = run(grid, "per_unit", base_voltages="ratio")["network"]
    assert voltages_kv(run(converted)) == pytest.approx(voltages_kv(run(grid)), abs=1e-5)


def test_naming_a_table_asks_for_it():
    assert len(run(feeder(), "matrices", tables=["zbus"], machines=True)["zbus"]) == 9
    assert len(run(feeder(), tables=["summary", "trace"])["trace"]) > 1


def test_the_converted_network_says_that_it_keeps_only_the_normal_rating():
    document = {"buses": buses(A=110, B=110), "sources": [{"id": "S", "bus": "A"}]}
    line = {"id": "L", "from_bus": "A", "to_bus": "B", "r_ohm": 1, "x_ohm": 4}
    ratings = [{"max_mva": 50}, {"name": "emergency", "max_mva": 70}]
    rated = run(document | {"lines": [line | {"ratings": ratings}]}, "per_unit")
    assert "ignored" in codes(rated)
    assert rated["network"]["branches"][0]["max_mva"] == pytest.approx(50)
    assert "ignored" not in codes(run(document | {"lines": [line | {"max_i_ka": 0.3}]}, "per_unit"))
