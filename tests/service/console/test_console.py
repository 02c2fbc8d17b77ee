import io
import json
import subprocess

import pytest
from playwright.sync_api import expect
from python_calamine import CalamineWorkbook

from gridsolve.solver import CALCULATIONS
from tests.harness import Service
from tests.workloads import endless_job, expected, load_flow, ring, untimed


def test_every_option_of_every_calculation_has_a_field(console):
    for calculation, options in CALCULATIONS.items():
        console.page.select_option("#calculation", calculation)
        names = console.page.locator("#fields [name]").evaluate_all("fields => fields.map(field => field.name)")
        assert names == list(options.fields)


def test_options_and_updates_reach_the_job_and_its_curl_line(console, service):
    network = ring()
    network["loads"][0]["id"] = "it's $HOME"
    request = load_flow(network, updates={"loads": [{"id": "it's $HOME", "p_mw": 7}]})
    console.upload(request)
    console.page.locator("#options").evaluate("options => options.open = true")
    console.page.select_option("[name=method]", "gauss_seidel")
    console.page.fill("[name=acceleration]", "1,2")
    console.page.fill("[name=tables]", "buses, loads")
    wanted = expected(
        request
        | {"options": {"method": "gauss_seidel", "acceleration": 1.2, "trace": True, "tables": ["buses", "loads"]}}
    )
    assert untimed(service.job(console.run())["result"]) == wanted
    assert untimed(json.loads(subprocess.check_output(console.text("#curl"), shell=True))["result"]) == wanted


def test_profiles_come_from_csv(console):
    console.upload(ring())
    console.page.select_option("#calculation", "time_series")
    profile = {"name": "loads.p_mw.csv", "mimeType": "text/csv", "buffer": b"time,D1\n06:00,1\n07:00,900\n"}
    console.page.set_input_files("#profiles", profile)
    console.run()
    assert "1 case without a solution" in console.text(".heading")
    assert console.column("id") == ["07:00", "06:00"]


def test_tables_put_violations_first_sort_and_download(console, service):
    console.upload(ring(12, load_mw=40))
    job_id = console.run()
    result = service.job(job_id)["result"]
    assert console.text("[aria-selected=true]").startswith("Violations")
    console.click("Lines", "tab")
    overloaded = [violation["id"] for violation in result["violations"]]
    assert (
        console.column("id")[: len(overloaded)]
        == overloaded
        != [line["id"] for line in result["lines"]][: len(overloaded)]
    )
    console.click("P from MW")
    powers = sorted(line["p_from_mw"] for line in result["lines"])
    assert [float(cell) for cell in console.column("p_from_mw")] == pytest.approx(powers, abs=5e-4)
    console.click("P from MW")
    assert [float(cell) for cell in console.column("p_from_mw")] == pytest.approx(powers[::-1], abs=5e-4)
    assert (
        console.download("Download CSV")
        == service.get(f"/v1/jobs/{job_id}/result?table=lines&format=csv&describe=true").body
    )
    workbook = CalamineWorkbook.from_filelike(io.BytesIO(console.download("Download workbook")))
    assert {"summary", "lines"} <= set(workbook.sheet_names)


def test_markup_in_an_id_stays_text(console):
    markup = "<a href=x><b>x</b></a>&lt;"
    network = json.loads(json.dumps(ring() | {"name": markup}).replace("B1", markup))
    console.upload(network)
    console.run()
    console.page.get_by_role("cell", name=markup).first.click()
    assert all(markup in console.text(part) for part in (".heading", ".inspector", ".tables"))
    assert markup in console.charts()["Voltage profile"]["text"]
    assert console.page.locator("main a").count() == 0
    console.upload(network | {"buses": ring()["buses"]})
    assert markup in console.text("[role=alert]")


def test_a_long_integer_id_in_a_request_is_not_rounded(console):
    console.upload(json.dumps(load_flow()).replace('"B0"', "9007199254740993").encode())
    console.run()
    assert console.column("id")[0] == "9007199254740993"


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (ring() | {"base_mva": -1, "nmae": ""}, ["2 faults", "/base_mva", "did you mean 'name'"]),
        (json.dumps(load_flow()).replace("{", '{"calculation": "dc_flow", ', 1).encode(), ["repeated"]),
    ],
    ids=["faults", "repeated key"],
)
def test_a_refused_file_is_explained_and_leaves_nothing_to_run(console, content, words):
    console.upload(content)
    assert all(word in console.text("[role=alert]") for word in words)
    expect(console.page.locator("#run")).to_be_disabled()


def test_no_convergence_is_explained_and_shows_no_result(console):
    console.upload(ring(load_mw=500))
    console.run()
    assert "cannot carry this much" in console.text("[role=alert]")
    assert "Where the mismatch is largest" in console.text("main")
    expect(console.page.locator(".summary, .tables:visible")).to_have_count(0)
    assert not any("p.u." in word for word in console.painted_words())


def test_a_state_that_is_no_solution_says_so(console):
    console.upload(load_flow(options={"fixed_iterations": 0}))
    console.run()
    assert console.page.locator(".badge").all_inner_texts() == ["Not converged: this state is no solution"]


def test_all_is_well_only_with_the_count_of_what_has_no_limit(console):
    network = ring()
    del network["lines"][0]["max_i_ka"]
    console.upload(network)
    console.run()
    badges = console.page.locator(".badge").all_inner_texts()
    assert badges == ["Converged", "No violations", "6 buses and 1 branch had no limit to check"]


def test_a_job_has_a_link_that_outlives_the_page_and_run_then_uses_its_network(console, service):
    console.pick("short_circuit")
    job_id = console.run()
    console.visit(service.url)
    console.page.click(f"#jobs a[href='#job={job_id}']")
    console.page.reload()
    expect(console.page.locator("h2", has_text="Short circuit")).to_be_visible()
    expect(console.page.locator("canvas")).to_be_visible()
    again = console.run()
    assert again != job_id
    assert service.get(f"/v1/jobs/{again}/request").json == service.get(f"/v1/jobs/{job_id}/request").json


def test_an_example_is_stored_once(console, service):
    assert service.job(console.run())["network_id"] == service.job(console.run())["network_id"]


def test_a_running_job_can_be_cancelled(console, service):
    job_id = service.submit(endless_job())
    console.page.goto(f"{service.url}/#job={job_id}")
    console.click("Cancel")
    expect(console.page.get_by_role("alert")).to_contain_text("cancelled")
    assert service.job(job_id)["status"] == "cancelled"


def test_the_api_key_is_asked_for_and_kept_out_of_the_curl_line(console, tmp_path):
    with Service(tmp_path, api_keys="s3cret") as locked:
        console.visit(locked.url)
        console.run()
        assert "API key" in console.text("[role=alert]")
        console.page.fill("#key", "s3cret")
        console.run()
        assert "Converged" in console.text(".heading")
        assert "$GRIDSOLVE_API_KEY" in console.text("#curl")
        assert "s3cret" not in console.text("#curl")


def test_tables_have_names_and_buses_and_are_filtered_by_them(console):
    network = ring()
    network["lines"][2]["name"], network["buses"][4]["name"] = "River crossing", "Harbour"
    console.upload(network)
    console.run()
    console.click("Lines", "tab")
    console.page.get_by_label("Filter").fill("river")
    assert (console.column("id"), console.column("from_bus"), console.column("to_bus")) == (["L2"], ["B1"], ["B2"])
    console.page.get_by_label("Filter").fill("harbour")
    assert console.column("id") == ["L4", "L5"]
