"""The four-wire example gives the figures that the manual shows."""

import json

from gridsolve.service.formats import read_network, write_network_workbook
from tests.harness import ROOT
from tests.solver.support import codes, row, run

PAGE = (ROOT / "docs/low-voltage.md").read_text(encoding="utf-8")


def street():
    return json.loads((ROOT / "examples/four_wire.json").read_text(encoding="utf-8"))["network"]


def test_the_voltages_with_a_sound_and_a_broken_neutral():
    broken = street()
    broken["lines"][1]["open_phases"] = ["n"]
    for name, document, warnings in (("Sound", street(), []), ("Broken", broken, ["neutral_open"])):
        result = run(document, "unbalanced_load_flow")
        end = row(result["buses"], "End")
        volts = " | ".join(f"{1e3 * kv:.1f}" for kv in (*end["vln_kv_abc"], end["vm_neutral_kv"]))
        assert f"| {name} | {volts} |" in PAGE
        assert list(codes(result)) == warnings


def test_the_smallest_fault_currents():
    result = run(street(), "short_circuit", unbalanced=True, fault="single_phase", case="min")
    for fault in result["faults"][1:]:
        loop = f"{fault['r_loop_ohm']:.3f} | {fault['x_loop_ohm']:.3f}"
        figures = f"{1e3 * fault['ikss_ka']:.0f} | {loop} | {1e3 * fault['vm_neutral_kv']:.0f}"
        assert f"| {fault['bus']} | {fault['phases'][0]} | {figures} |" in PAGE


def test_the_estimate():
    result = run(street(), "state_estimation", unbalanced=True, pseudo_std_percent=30)
    corner = row(result["buses"], "Corner")
    std_v = corner["vm_std_pu_abc"][0] * 400 / 3**0.5
    assert f"{1e3 * corner['vln_kv_abc'][0]:.1f} ± {std_v:.1f} V" in PAGE
    assert f"draws {1e3 * row(result['loads'], 'End')['p_mw_abc'][0]:.1f} kW" in PAGE
    assert result["warnings"] == []


def test_neutrals_survive_a_workbook():
    document = street()
    matrix = [[0.3 if i == j else 0.05 for j in range(4)] for i in range(4)]
    ends = {"id": "Tie", "from_bus": "End", "to_bus": "House", "open_phases": ["n"]}
    document["lines"].append(ends | {"r_ohm_abcn": matrix, "x_ohm_abcn": [0.1, 0.1, 0.1, 0.2]})
    document["buses"][-1]["earthing"] = "none"
    assert read_network(write_network_workbook(document)).document == document
