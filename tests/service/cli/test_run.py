import csv
import gzip
import io
import json
import socket
from pathlib import Path

import pytest
from python_calamine import CalamineWorkbook

from gridsolve.service.bundled import example_files
from tests.harness import Service
from tests.workloads import expected, load_flow, ring, study_of, time_series, untimed

EXAMPLES = example_files()
TOO_HEAVY, OVERLOADED = 500, 40


@pytest.mark.parametrize("name", EXAMPLES)
def test_an_example_gives_the_result_of_the_library_and_prints_its_tables(run, name):
    wanted = expected(json.loads(EXAMPLES[name].read_text()))
    assert untimed(run(EXAMPLES[name], "--output", "json").json) == wanted
    text = run(EXAMPLES[name])
    assert text.code == 0
    assert all(warning["detail"] in text.err for warning in wanted.pop("warnings"))
    assert all(f"\n{table} (" in text.out for table, rows in wanted.items() if rows and isinstance(rows, list))


def test_a_batch_in_parts_gives_the_result_of_the_whole(run):
    request = time_series(4_000)
    assert study_of(request).parts > 1
    assert run(request, "--output", "json").json == expected(request)


def test_text_has_violations_first_and_says_what_it_leaves_out(gridsolve):
    network = ring(30, OVERLOADED)
    text = gridsolve("run", network).out
    assert text.index("\nviolations (") < text.index("\nbuses (30)")
    assert "and 10 more; --table buses shows all" in text
    last_bus = expected(load_flow(network))["buses"][-1]
    last_line = gridsolve("run", network, "--table", "buses").out.splitlines()[-1]
    assert last_line.split()[:3] == ["B29", "yes", f"{last_bus['vm_pu']:.4f}"]


def test_csv_has_every_digit(gridsolve):
    rows = csv.DictReader(gridsolve("run", ring(), "--output", "csv", "--table", "buses").out.splitlines())
    assert [float(row["vm_pu"]) for row in rows] == [bus["vm_pu"] for bus in expected(load_flow())["buses"]]


def test_an_empty_table_keeps_its_columns(gridsolve):
    assert gridsolve("run", ring(), "--output", "csv", "--table", "violations").out.startswith("table,id,kind,")


def test_flags_win_over_variables_and_those_over_the_file(gridsolve):
    def method(*flags, **variables):
        request = load_flow(options={"method": "decoupled"})
        return gridsolve("run", request, *flags, output="json", **variables).json["summary"]["method"]

    assert method() == "decoupled"
    assert method("-o", "method=") == "newton_raphson"
    assert method(option="trace=true method=gauss_seidel") == "gauss_seidel"
    assert method("-o", "method=fast_decoupled", option="method=gauss_seidel") == "fast_decoupled"


def test_an_id_in_an_option_stays_text(run):
    network = json.loads(json.dumps(ring()).replace('"B1"', '"007"').replace('"L1"', '"1e3"'))
    for buses in ("007,B2", '["007", "B2"]'):
        faults = run(network, "-c", "short_circuit", "-o", f"buses={buses}", output="json").json["faults"]
        assert [fault["bus"] for fault in faults] == ["007", "B2"]
    assert run(network, "-c", "phasors", option="table=lines id=1e3 vm_kv=20").code == 0


def test_another_calculation_says_that_it_drops_the_options_of_the_file(gridsolve):
    outcome = gridsolve("run", EXAMPLES["load_flow"], "-c", "dc_flow")
    assert outcome.code == 0
    assert "options are left out" in outcome.err


def test_updates_are_applied(run):
    request = load_flow(updates={"loads": [{"id": "D1", "p_mw": 9}]})
    assert run(request, output="json").json["loads"][0]["p_mw"] == pytest.approx(9)


def test_rows_are_added_and_changed_by_flags_which_win_over_the_file(run):
    request = load_flow(updates={"loads": [{"id": "D1", "p_mw": 9, "q_mvar": 1}]})
    flags = ["--add", "generators:id=007,name=Roof, south,bus=B3,p_mw=1,5", "--update", "loads:id=D1,p_mw=2"]
    network = ring() | {"generators": [{"id": "007", "bus": "B3", "p_mw": 1.5}]}
    network["loads"][0] |= {"p_mw": 2, "q_mvar": 1}
    network["lines"][4]["in_service"] = False
    outcome = run(request, *flags, "--update", "lines:id=L4,in_service=false", output="json")
    assert untimed(outcome.json) == expected(load_flow(network))
    assert "/additions/loads/0" in run(ring(), "--add", "loads:id=D1,bus=B1,p_mw=1").err


def test_describe_adds_names_and_buses_as_the_job_has_them(run):
    flags = ["--update", "lines:id=L2,name=River crossing", "--describe", "--output", "json"]
    for row in (run(ring(), *flags).json["lines"][2], run(ring(), *flags, "-c", "contingency").json["outages"][2]):
        assert (row["name"], row["from_bus"], row["to_bus"]) == ("River crossing", "B1", "B2")


def test_a_workbook_has_the_tables(run):
    workbook = CalamineWorkbook.from_filelike(io.BytesIO(run(ring(), "--output", "xlsx").data))
    header, *rows = workbook.get_sheet_by_name("buses").to_python()
    voltages = [bus["vm_pu"] for bus in expected(load_flow())["buses"]]
    assert [row[header.index("vm_pu")] for row in rows] == pytest.approx(voltages, abs=1e-14)


def test_all_is_well_only_with_the_count_of_what_has_no_limit(gridsolve):
    network = ring()
    del network["lines"][0]["max_i_ka"]
    unchecked = "6 buses and 1 branch had no limit to check.\n"
    assert gridsolve("run", network).out.endswith(f"No violations.\n{unchecked}")
    assert gridsolve("run", network, "--fail-on-violations", output="json").err == unchecked
    limits = "default_vm_min_pu=0.9 default_vm_max_pu=1.1"
    assert gridsolve("run", ring(), "--fail-on-violations", output="json", option=limits).err == ""
    assert "No violations" not in gridsolve("run", ring(), "-o", "fixed_iterations=0").out


def test_profiles_make_a_time_series(run):
    Path("day.csv").write_text("time;D1\n06:00;1,5\n07:00;2,5\n", encoding="utf-16")
    Path("loads.q_mvar.csv.gz").write_bytes(gzip.compress(b"D2\n0.25\n0.5\n"))
    profiles = [
        {"table": "loads", "field": "p_mw", "ids": ["D1"], "values": [1.5, 2.5]},
        {"table": "loads", "field": "q_mvar", "ids": ["D2"], "values": [0.25, 0.5]},
    ]
    wanted = expected(load_flow(calculation="time_series", options={"steps": ["06:00", "07:00"], "profiles": profiles}))
    flags = ["--profile", "loads.p_mw=day.csv", "--profile", "loads.q_mvar.csv.gz"]
    assert run(ring(), *flags, output="json").json == wanted


def test_no_convergence_is_3_with_the_reason_and_no_figures(run):
    outcome = run(ring(load_mw=TOO_HEAVY))
    assert (outcome.code, outcome.out) == (3, "")
    assert "did not converge" in outcome.err
    assert "p_mismatch_mw" in outcome.err


def test_a_result_that_is_not_wholly_solved_is_printed_and_is_3(run):
    profiles = [{"table": "loads", "field": "p_mw", "scale": [1, TOO_HEAVY]}]
    series = run(load_flow(calculation="time_series", options={"profiles": profiles}), output="json")
    assert (series.code, series.json["summary"]["failed_count"]) == (3, 1)
    assert run(ring(), "-o", "fixed_iterations=0").code == 3


@pytest.mark.parametrize("calculation", ["load_flow", "dc_flow", "contingency", "time_series"])
def test_violations_are_4_only_when_asked(gridsolve, calculation):
    def code(load_mw, *flags):
        request = time_series(3, ring(6, load_mw)) if calculation == "time_series" else ring(6, load_mw)
        options = ["-o", "calculation=dc_flow"] if calculation == "contingency" else []
        return gridsolve("run", request, "-c", calculation, *options, *flags).code

    assert code(OVERLOADED) == 0
    assert code(OVERLOADED, "--fail-on-violations") == 4
    assert code(1, "--fail-on-violations") == 0


def test_a_result_that_cannot_show_violations_does_not_pass_for_one_without(gridsolve):
    assert gridsolve("run", EXAMPLES["matrices"], fail_on_violations="1").code == 2
    assert gridsolve("run", EXAMPLES["short_circuit"], "--fail-on-violations").code == 2


def test_bad_input_is_2_with_every_fault(run):
    network = ring()
    network["loads"][0]["bus"], network["lines"][2]["x_omh"] = "Nowhere", 1
    outcome = run(network)
    assert (outcome.code, outcome.out) == (2, "")
    assert all(words in outcome.err for words in ("2 faults", "'Nowhere'", "/network/lines/2/x_omh"))


@pytest.mark.parametrize(
    ("words", "reason"),
    [
        (["absent.json"], "No such file"),
        ([ring(), "-o", "trace"], "NAME=VALUE"),
        ([ring(), "-o", "metod=decoupled"], "did you mean 'method'"),
        ([ring(), "-c", "loadflow"], "load_flow"),
        ([ring(), "--output", "xml"], "text, json, csv"),
        ([ring(), "--output", "csv"], "--table"),
        ([ring(), "--table", "busses"], "This result has"),
        ([ring(), "--url", "localhost:8080"], "http://"),
        ([ring(), "--profile", "a=input.json", "--profile", "a=input.json"], "Two profiles"),
        ([ring(), "--update", "loads.D1.p_mw=3"], "TABLE:FIELD=VALUE"),
        ([ring(), "--update", "loads:id=D1,p_mw=3,id=D2"], "one row"),
        ([], "FILE"),
        ([load_flow("0" * 32)], "--url"),
    ],
)
def test_a_wrong_command_is_2_and_says_why(gridsolve, words, reason):
    outcome = gridsolve("run", *words)
    assert (outcome.code, outcome.out) == (2, "")
    assert reason in outcome.err


def test_a_service_that_is_away_is_1(gridsolve):
    with socket.create_server(("127.0.0.1", 0)) as listener:
        url = f"http://127.0.0.1:{listener.getsockname()[1]}"
    outcome = gridsolve("run", ring(), "--url", url)
    assert outcome.code == 1
    assert "No answer" in outcome.err


def test_the_api_key_comes_from_its_variable(gridsolve, tmp_path):
    with Service(tmp_path / "service", api_keys="secret") as locked:
        refused = gridsolve("run", ring(), url=locked.url, api_key="wrong")
        assert refused.code == 1
        assert "GRIDSOLVE_API_KEY" in refused.err
        assert gridsolve("run", ring(), url=locked.url, api_key="secret").code == 0
