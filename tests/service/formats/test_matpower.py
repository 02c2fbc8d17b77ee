import io
import json
from pathlib import Path

import numpy as np
import pytest
from pandapower import runpp
from pandapower.converter.matpower import to_mpc
from pandapower.networks import mv_oberrhein
from scipy.io import savemat

from gridsolve.service.formats import TooLarge, read_network
from gridsolve.service.formats.matpower import read_script
from tests.service.formats.support import SMALL_CASE, package_file, phasors, refusal, solve, voltages_pu, warned

# vm_pu and va_deg at some buses of each case, computed with MATPOWER 8.1 under Octave.
VOLTAGES = json.loads(Path(__file__).with_name("matpower_voltages.json").read_text())
NEXT_LINE = SMALL_CASE.count("\n") + 1


def read(text):
    return read_network(text.encode())


def edited(old, new):
    assert old in SMALL_CASE
    return SMALL_CASE.replace(old, new)


@pytest.mark.parametrize("name", VOLTAGES)
def test_standard_case_agrees(name):
    result = solve(package_file("matpower", f"data/{name}.m").read_bytes())
    expected = phasors(*zip(*VOLTAGES[name].values(), strict=True))
    assert voltages_pu(result, VOLTAGES[name]) == pytest.approx(expected, abs=2e-6)


def test_small_case_row_by_row():
    imported = read(SMALL_CASE)
    assert (imported.format, imported.warnings) == ("matpower", [])
    assert [bus["id"] for bus in imported.document["buses"]] == ["1", "2", "7"]
    assert imported.document["shunts"] == [{"id": "2", "bus": "2", "p_mw": 0, "q_mvar": -4}]
    slack = {"id": "1", "bus": "1", "p_mw": 0, "vm_pu": 1.02, "slack": True, "sn_mva": 100}
    assert imported.document["generators"][0] == slack | {"p_min_mw": 10, "p_max_mw": 250, "participation": 250}
    transformer = {"r_pu": 0.002, "x_pu": 0.06, "b_pu": 0, "ratio": 0.98, "shift_deg": 5}
    assert imported.document["branches"][1] == {"id": "2", "from_bus": "2", "to_bus": "7"} | transformer


@pytest.mark.parametrize(
    "text",
    [
        edited("\n", "\r\n"),
        edited("\n", "\r"),
        edited("\t", ", ").replace("\n, ", "\n"),
        edited(";\n", "\n"),
        edited(";\n", "; % it's ] a 'comment\n"),
        edited("20.5\t", "20.5 ... continued; ]\n"),
        edited("mpc.gen = [\n", "mpc.gen = [\n%{\n1 2 3\n%{\n%}\n4 5\n%}\n# Octave's comment\n"),
        edited("\t0.9;", "\t0.9\t7\t8;"),
        edited("mpc", "grid"),
        edited("20.5", "41/2").replace("45", "50 - 5").replace("\t15\t", "\tsqrt(9)*(2 +3)\t"),
        edited("-50", "-5d1").replace("0.002", "2*10^-3"),
        edited("function mpc = small", "function [baseMVA, bus, gen, branch] = small").replace("mpc.", ""),
        edited("mpc.version", "mpc = struct();\nmpc.version"),
        SMALL_CASE + "mpc.areas = costs('50%');\nunused = rand(3);\ndisp('a = b');\nend\n",
        SMALL_CASE + "if 0\n for k = 1:3\n mpc = f(mpc);\n end\nelseif 1 > 2, mpc.baseMVA = 1; end\n",
        SMALL_CASE + "return\nmpc.baseMVA = 1;\n",
        SMALL_CASE + "function x = other\nmpc.baseMVA = 1;\n",
    ],
    ids=range(17),
)
def test_same_case_as_people_write_it(text):
    assert read(text) == read(SMALL_CASE)


@pytest.mark.parametrize(
    ("statements", "loads_mw"),
    [
        ("mpc.bus(:, [3 4]) = mpc.bus(:, [3, 4]) / 1e3;", [0, 0.0205, 0.045]),
        ("define_constants; mpc.bus(end, PD) = -2^2;", [0, 20.5, -4]),
        ("[~, ~, ~, ~, NUMBER, ~, P] = idx_bus; mpc.bus(mpc.bus(:, NUMBER) == 7, P) = 1;", [0, 20.5, 1]),
        ("k = find(mpc.bus(:, 10) > 50); mpc.bus(k, 3) = [1 -2];", [1, -2, 45]),
        ("mpc.bus(1:2:3, 3) = [1 - 2; 3]';", [-1, 20.5, 3]),
        ("mpc.bus(2, :) = [];", [0, 45]),
        ("mpc.bus(end + 1, :) = mpc.bus(2, :);", [0, 20.5, 45, 20.5]),
        ("mpc.bus = [mpc.bus; mpc.bus(3, :)];", [0, 20.5, 45, 45]),
        ("peak = false; if peak, f = 2; else f = 3; end; mpc.bus(1, 3) = f;", [3, 20.5, 45]),
    ],
)
def test_statements_that_change_the_case(statements, loads_mw):
    assert read_script(SMALL_CASE + statements)["bus"][:, 2] == pytest.approx(loads_mw)


@pytest.mark.parametrize(
    "statement",
    [
        "mpc = scale_load(2, mpc);",
        "[mpc, info] = prepare(mpc);",
        "mpc.bus(:, 3) = rand(3, 1);",
        "f = rand(); mpc.baseMVA = f;",
        "mpc.bus(:, 3) *= 2;",
        "mpc.bus(5) = 1;",
        "mpc.bus(9, 3) = 1;",
        "mpc.bus(:, 3) = mpc.bus(:, 3) * mpc.bus(:, 4);",
        "mpc.('bus')(1, 3) = 5;",
        "for k = 1:3, mpc.bus(k, 3) = 0; end",
        "if exist('x'), mpc.baseMVA = 1; end",
        "eval('mpc.baseMVA = 1');",
        "apply_outages",
        "mpc.baseMVA = 100,5;",
        "mpc.gen = [1 2",
        "mpc.baseMVA = 1:1e12;",
        "a = [1 1];" + "a = [a a];" * 40 + "mpc.baseMVA = a;",
        "mpc.baseMVA = " + "(" * 500 + "1" + ")" * 500,
    ],
    ids=lambda statement: statement[:40],
)
def test_statement_not_understood_is_refused_by_line(statement):
    assert f"line {NEXT_LINE}," in refusal(read, SMALL_CASE + statement)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("\t45\t", "\t", "line 7, column 2: the row has 12 values"),
        ("1.1\t0.9", "1,1\t0,9", "line 5, column 2: a comma here may be a decimal comma"),
        ("45", "NaN", "Row 3 of 'bus': PD is nan"),
        ("\t7\t1\t45", "\t7.5\t1\t45", "Row 3 of 'bus': BUS_I is 7.5"),
        ("\t7\t1\t45", "\t7\t5\t45", "Row 3 of 'bus': BUS_TYPE is 5"),
        ("1.01", "0", "Row 2 of 'gen': VG"),
        ("\t10;", ";", "rows of 'gen' have 9 values"),
        ("mpc.branch", "mpc.branches", "no real matrix 'branch'"),
        ("mpc.version", "mpc.bus3p = [1 2 3];\nmpc.version", "[not_modelled] The case's 'bus3p'"),
    ],
)
def test_refusal_names_its_cause(old, new, words):
    assert words in refusal(read, edited(old, new))


def test_first_pv_bus_stands_in_for_a_slack_that_is_off():
    imported = read(SMALL_CASE + "mpc.gen(1, 8) = 0;")
    assert [generator.get("slack") for generator in imported.document["generators"]] == [None, True]
    assert "[slack_moved] Bus 2" in warned(imported)


def test_last_running_generator_sets_a_bus_voltage():
    more = "mpc.gen = [mpc.gen; 2 5 0 9 -9 1.03 100 1 9 0; 2 5 0 9 -9 1.09 100 0 9 0; 7 5 2 9 -9 1.09 100 1 9 0];"
    imported = read(SMALL_CASE + more)
    held = [(generator.get("vm_pu"), generator.get("q_mvar")) for generator in imported.document["generators"]]
    assert held[1:] == [(1.03, None)] * 3 + [(None, 2)]
    assert "[conflicting_setpoints]" in warned(imported)


def test_isolated_bus_and_missing_base_voltage():
    result = solve((SMALL_CASE + "mpc.bus(3, 2) = 4; mpc.bus(:, 10) = 0;").encode())
    assert [bus["energized"] for bus in result["buses"]] == [True, True, False]


def test_dc_line_is_a_warning():
    assert "dcline" in warned(read(SMALL_CASE + "mpc.dcline = [1 2 1 10];"))


def test_code_page_in_doubt_matters_only_for_names():
    assert read_network(("% Čakovec\n" + SMALL_CASE).encode("cp1250")) == read(SMALL_CASE)
    named = (SMALL_CASE + "mpc.bus_name = {'Čakovec'; 'it''s 5%'; \"C\"};").encode("cp1250")
    assert "[ambiguous_encoding]" in warned(read_network(named))
    assert [bus["name"] for bus in read_network(named, encoding="cp1250").document["buses"]] == [
        "Čakovec",
        "it's 5%",
        "C",
    ]


def mat_file(variables, **options):
    stream = io.BytesIO()
    savemat(stream, variables, **options)
    return stream.getvalue()


@pytest.mark.parametrize("compressed", [False, True])
@pytest.mark.parametrize("in_structure", [False, True])
def test_mat_file_reads_as_its_script(in_structure, compressed):
    text = edited("function mpc = small\n", "") + "mpc.bus_name = {'Łódź'; 'B'; 'C'};"
    case = read_script(text) | {"version": "2", "baseMVA": np.uint8(100)}
    case["bus_name"] = np.array(case["bus_name"], object)
    assert read_network(mat_file({"mpc": case} if in_structure else case, do_compression=compressed)) == read(text)


@pytest.mark.filterwarnings("ignore::Warning:pandapower")
def test_mat_file_that_pandapower_exports_agrees(tmp_path):
    net = mv_oberrhein()
    runpp(net, numba=False, trafo_model="pi")
    to_mpc(net, str(tmp_path / "case.mat"), init="flat", trafo_model="pi")
    summary = solve((tmp_path / "case.mat").read_bytes())["summary"]
    assert summary["p_loss_mw"] == pytest.approx(net.res_line.pl_mw.sum() + net.res_trafo.pl_mw.sum(), abs=1e-6)


def test_mat_file_inflates_only_to_the_limit():
    with pytest.raises(TooLarge):
        read_network(mat_file({"bus": np.zeros((1000, 1000))}, do_compression=True), max_bytes=10**6)


def test_mat_file_that_cannot_be_read_says_why():
    assert "-v7" in refusal(read_network, b"MATLAB 7.3 MAT-file".ljust(600))
    assert "cut short" in refusal(read_network, mat_file({"bus": np.eye(9)})[:-20])
    assert "several cases" in refusal(read_network, mat_file({"one": {"bus": 1}, "other": {"bus": 2}}))


def test_rate_b_and_rate_c_are_classes_beside_rate_a():
    case = SMALL_CASE.replace("250\t0\t0", "250\t300\t400").replace("0.06\t0\t0\t0", "0.06\t0\t0\t50").encode()
    normal, emergency = (solve(case, rating=name)["branches"] for name in ("normal", "RATE_C"))
    assert emergency[0]["loading_percent"] == pytest.approx(normal[0]["loading_percent"] * 250 / 400)
    assert emergency[1]["loading_percent"] is None
    assert "without a RATE_A get no RATE_B or RATE_C: branch 2" in warned(read_network(case))
