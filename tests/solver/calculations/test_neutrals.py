"""The neutral as a fourth conductor, held to the laws of circuits and to figures worked out by hand."""

import numpy as np
import pytest

from tests.solver.four_wire import UNBALANCED, cable, load, plain_feeder, random_feeder
from tests.solver.support import assert_kirchhoff, codes, column, refusal, row, run

EXACT = {"tolerance_pu": 1e-12}
EARTH_RETURN_OHM_PER_KM = 50 * (0.001 + 0.014j)


def voltages_kv(bus):
    """Return the four conductors' voltages to earth."""
    sizes = np.array([*bus["vm_kv_abc"], bus["vm_neutral_kv"]])
    return sizes * np.exp(1j * np.radians([*bus["va_deg_abc"], bus["va_neutral_deg"]]))


def impedance_ohm(line):
    if "r_ohm_abcn" in line:
        return np.array(line["r_ohm_abcn"]) + 1j * np.array(line["x_ohm_abcn"])
    own = np.array([line["r_ohm_per_km"]] * 3 + [line["r_neutral_ohm_per_km"]]) + 1j * line["x_ohm_per_km"]
    return (np.diag(own) + EARTH_RETURN_OHM_PER_KM) * line["length_km"]


def currents_by_ohms_law(line, result):
    present = [conductor in [*line.get("phases", "abc"), "n"] for conductor in "abcn"]
    drop = voltages_kv(row(result["buses"], line["from_bus"])) - voltages_kv(row(result["buses"], line["to_bus"]))
    currents = np.zeros(4, dtype=complex)
    currents[present] = np.linalg.solve(impedance_ohm(line)[np.ix_(present, present)], drop[present])
    return currents


@pytest.mark.parametrize("seed", range(8))
def test_kirchhoffs_law_holds_on_four_conductors_and_the_losses_include_the_earthings(seed):
    document = random_feeder(seed)
    result = run(document, UNBALANCED, **EXACT)
    assert_kirchhoff(document, result, "_abc", 1e-9)
    into_lines = {bus["id"]: 0 for bus in document["buses"]}
    heat_mw = 0
    for line, solved in zip(document["lines"], result["lines"], strict=True):
        currents = currents_by_ohms_law(line, result)
        assert [*solved["i_from_ka_abc"], solved["i_neutral_from_ka"]] == pytest.approx(abs(currents), abs=1e-8)
        heat_mw += (currents.conj() @ impedance_ohm(line) @ currents).real
        into_lines[line["from_bus"]] += currents.sum()
        into_lines[line["to_bus"]] -= currents.sum()
    # What the four conductors do not bring back must leave through the earthings.
    for node in (["1"], ["2"], ["3", "7"], ["4"], ["5"], ["6"], ["8"], ["0"]):
        buses = [row(document["buses"], name) for name in node]
        v_neutral = voltages_kv(row(result["buses"], node[0]))[3]
        if any(bus.get("earthing") or (bus["id"] == "0" and "rn_ohm" not in bus) for bus in buses):
            assert v_neutral == 0
            continue
        y = sum(1 / complex(bus["rn_ohm"], bus.get("xn_ohm", 0)) for bus in buses if "rn_ohm" in bus)
        assert sum(into_lines[name] for name in node) + y * v_neutral == pytest.approx(0, abs=1e-8)
        heat_mw += np.real(y) * abs(v_neutral) ** 2
    summary = result["summary"]
    assert summary["p_loss_mw"] == pytest.approx(heat_mw + result["transformers"][0]["p_loss_mw"], abs=1e-9)
    assert summary["p_generation_mw"] == pytest.approx(summary["p_load_mw"] + summary["p_loss_mw"], abs=1e-9)


@pytest.mark.parametrize("seed", range(4))
def test_solid_earthing_everywhere_gives_the_reduced_lines_answer(seed):
    document = random_feeder(seed)
    document["buses"] = [{"id": bus["id"], "vn_kv": bus["vn_kv"], "earthing": "solid"} for bus in document["buses"]]
    reduced = []
    for line in document["lines"]:
        z = impedance_ohm(line)
        kron = z[:3, :3] - np.outer(z[:3, 3], z[3, :3]) / z[3, 3]
        kept = {key: line[key] for key in ("id", "from_bus", "to_bus", "phases") if key in line}
        reduced.append(kept | {"r_ohm_abc": kron.real.tolist(), "x_ohm_abc": kron.imag.tolist()})
    four, three = (run(each, UNBALANCED, **EXACT) for each in (document, document | {"lines": reduced}))
    assert column(four["buses"], "vln_pu_abc") == pytest.approx(column(three["buses"], "vm_pu_abc"), abs=1e-9)


def test_behind_a_broken_neutral_two_loads_divide_the_voltage_between_their_phases():
    lines = [cable("0", "1", 1e-4), cable("1", "2", 1e-4, open_phases=["n"])]
    result = run(plain_feeder(lines=lines, loads=[load("2", 0.003, 0.001, 0)]), UNBALANCED, **EXACT)
    assert row(result["buses"], "2")["vln_kv_abc"][:2] == pytest.approx([0.1, 0.3], abs=1e-5)
    assert "neutral_open" in codes(result)


def test_a_neutral_that_nothing_loads_or_earths_lies_in_the_middle_of_its_phases():
    result = run(plain_feeder(lines=[cable("0", "1"), cable("1", "2", open_phases=["n"])], loads=[]), UNBALANCED)
    assert row(result["buses"], "2")["vln_pu_abc"] == pytest.approx([1, 1, 1])


def test_a_switch_carries_the_neutral_current_of_the_line_behind_it():
    document = plain_feeder(lines=[cable("0", "1"), cable("K", "2")])
    document["buses"][-1]["rn_ohm"] = 1
    document["buses"].append({"id": "K", "vn_kv": 0.4})
    document["switches"] = [{"id": "S", "from_bus": "1", "to_bus": "K"}]
    result = run(document, UNBALANCED, **EXACT)
    line = row(result["lines"], "K-2")
    assert result["switches"][0]["i_neutral_from_ka"] == pytest.approx(line["i_neutral_from_ka"])
    assert line["i_neutral_from_ka"] != pytest.approx(abs(currents_by_ohms_law(document["lines"][1], result)[:3].sum()))


def test_the_neutral_of_a_dead_section_still_carries_current_around_a_ring():
    opened = {"open_phases": ["a", "b", "c"]}
    document = plain_feeder(loads=[load("1", 9, 0, 0)])
    document["lines"] = [cable("0", "1"), cable("1", "2", **opened), cable("0", "2", **opened)]
    result = run(document, UNBALANCED, **EXACT)
    assert not row(result["buses"], "2")["energized"]
    around, back = (row(result["lines"], name)["i_neutral_from_ka"] for name in ("1-2", "0-2"))
    assert around == pytest.approx(back)
    assert around > 0.001


def test_a_neutral_may_have_the_only_rating_of_its_line():
    lines = [cable("0", "1", max_i_ka=None, max_i_neutral_ka=0.02), cable("1", "2", max_i_ka=None)]
    result = run(plain_feeder(lines=lines), UNBALANCED)
    line = result["lines"][0]
    assert line["loading_percent"] == pytest.approx(100 * line["i_neutral_from_ka"] / 0.02)
    assert [(each["id"], each["kind"]) for each in result["violations"]] == [("0-1", "overload")]


def test_a_line_without_impedance_cannot_keep_two_neutrals_apart():
    lines = [cable("0", "1"), {"id": "bar", "from_bus": "1", "to_bus": "2", "r_ohm": 0, "x_ohm": 0}]
    document = plain_feeder(lines=lines)
    document["buses"][2]["earthing"] = "none"
    assert refusal(document, UNBALANCED) == {"/network/lines/1/x_ohm": "impedance_required"}


def test_a_control_holds_the_voltage_to_the_neutral():
    document = plain_feeder(loads=[load("2", 20, 0, 0)])
    document["transformers"][0] |= {"tap_min": -9, "tap_max": 9, "tap_step_percent": 1.5}
    band = {"bus": "2", "phase": "a", "vm_min_pu": 0.99, "vm_max_pu": 1.01}
    document["controls"] = [{"id": "C", "table": "transformers", "element": "T", **band}]
    result = run(document, UNBALANCED, apply_controls=True)
    bus = row(result["buses"], "2")
    assert result["controls"][0]["vm_pu"] == pytest.approx(bus["vln_pu_abc"][0])
    assert 0.99 <= bus["vln_pu_abc"][0] <= 1.01 < bus["vm_pu_abc"][0]


def test_power_on_an_absent_phase_is_named_with_its_size():
    document = plain_feeder(lines=[cable("0", "1"), cable("1", "2", phases=["b"])], loads=[])
    document["generators"] = [{"id": "G", "bus": "2", "p_mw": 0.09}]
    (warning,) = (each for each in run(document, UNBALANCED)["warnings"] if each["code"] == "phase_missing")
    assert "0.06 of its 0.09 MW" in warning["detail"]
