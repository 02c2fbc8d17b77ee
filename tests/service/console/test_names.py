"""Knowing what one looks at: the names of elements, of files and of runs."""

import csv
import io
import json
from uuid import UUID

from playwright.sync_api import expect

from gridsolve.service.bundled import example_files
from tests.service.console.support import two_buses
from tests.workloads import load_flow, ring

FAR_BUS = str(UUID(int=1))
CABLE = str(UUID(int=2))


def with_uuid(network):
    """The bus `B1` gets an id as in a CGMES model, and the name Harbour."""
    network["buses"][1]["name"] = "Harbour"
    return json.loads(json.dumps(network).replace("B1", FAR_BUS))


def csv_rows(content):
    return list(csv.DictReader(io.StringIO(content.decode("utf-8-sig"))))


def test_downloads_have_names_and_a_comparison_has_one_too(console, service):
    network = with_uuid(two_buses(3))
    network["lines"][0]["name"] = '=Cable, "north"'
    earlier = service.run(load_flow(network))
    job = service.run(load_flow(network, updates={"loads": [{"id": "D", "p_mw": 6}]}))
    console.page.evaluate("hash => location.hash = hash", f"job={job['id']}&beside={earlier['id']}")
    console.click("Changes", "tab")
    rows = csv_rows(console.download("Download CSV"))
    loading = next(row for row in rows if row["field"] == "loading_percent")
    assert loading["name"] == '\'=Cable, "north"'
    assert float(loading["now"]) == job["result"]["lines"][0]["loading_percent"]
    console.click("Buses", "tab")
    assert csv_rows(console.download("Download CSV"))[1]["name"] == "Harbour"


def test_a_warning_and_a_failure_name_their_elements_and_lead_to_them(console, service):
    network = with_uuid(two_buses(500))
    console.open_job(service.run(load_flow(network))["id"])
    console.page.get_by_role("cell", name="Harbour").click()
    assert "Harbour" in console.text(".inspector h4")
    console.click("Close")

    network["buses"][1]["vn_kv"] = 21
    network["lines"][0] |= {"id": CABLE, "name": "Sea cable"}
    console.upload(network)
    assert CABLE not in console.text(".warnings")
    console.page.locator(".warnings").get_by_role("button", name="Sea cable").click()
    assert f"Line {CABLE}" in console.text(".inspector")


def test_a_dropped_file_keeps_its_name_and_its_warnings(console):
    network = two_buses(3)
    network["buses"][1]["vn_kv"] = 21
    console.page.set_input_files(
        "#file", {"name": "winter peak.json", "mimeType": "text/plain", "buffer": json.dumps(network).encode()}
    )
    expect(console.page.locator("#network optgroup[label=Stored]")).to_contain_text("winter peak.json")
    warnings = console.text(".warnings")
    console.page.reload()
    assert console.text(".warnings") == warnings
    console.run()
    assert "winter peak.json" in console.text(".heading")


def test_the_list_of_jobs_says_what_each_what_if_asked(console):
    console.upload(ring())
    for line in ("L1", "L4"):
        console.find(line)
        console.page.get_by_label("In service").uncheck()
        job_id = console.run()
        expect(console.page.locator(f"#jobs [href='#job={job_id}'] .asked")).to_have_text(
            "Line L1: out of service" if line == "L1" else "Line L4: out of service; Line L1: out of service"
        )


def test_an_edited_file_is_compared_with_its_earlier_run(console):
    console.upload(two_buses(3))
    earlier_id = console.run()
    console.upload(two_buses(15))
    console.run()
    console.page.get_by_label("Compare with").focus()
    console.page.get_by_label("Compare with").select_option(earlier_id)
    expect(console.page.locator(".comparison .bad")).to_contain_text("Line L1: overload")


def test_the_summary_says_where_and_when_its_extremes_are(console, service):
    def figure(title):
        return console.page.locator(".summary > div", has_text=title)

    network = with_uuid(two_buses(3))
    console.open_job(service.run(load_flow(network))["id"])
    expect(figure("U min")).to_contain_text("Bus Harbour")
    figure("Max loading").get_by_role("button", name="Line L1").click()
    assert "Line L1" in console.text(".inspector")

    console.page.select_option("#calculation", "time_series")
    profile = b"time,D\n06:00,3\n12:00,9\n18:00,6\n"
    console.page.set_input_files("#profiles", {"name": "loads.p_mw.csv", "mimeType": "text/csv", "buffer": profile})
    console.run()
    expect(figure("Lowest U").locator(".place")).to_have_text(["Bus Harbour", "at 12:00"])


def test_sorting_by_voltage_puts_dead_buses_last(console, service):
    network = two_buses(3)
    network["buses"].append({"id": "Dead", "vn_kv": 20})
    console.open_job(service.run(load_flow(network))["id"])
    console.click("Buses", "tab")
    console.page.locator("th[title=vm_pu] button").click()
    assert console.column("id") == ["B1", "B0", "Dead"]


def test_the_changes_leave_out_rounding_noise(console, service):
    network = ring()
    network["generators"] = [{"id": "PV", "bus": "B3", "p_mw": 1, "q_mvar": 0}]
    earlier = service.run(
        load_flow(network, additions={"loads": [{"id": "Tiny", "bus": "B1", "p_mw": 0, "q_mvar": 1e-11}]})
    )
    job = service.run(
        load_flow(network, additions={"loads": [{"id": "Tiny", "bus": "B1", "p_mw": 1, "q_mvar": 3e-11}]})
    )
    console.page.evaluate("hash => location.hash = hash", f"job={job['id']}&beside={earlier['id']}")
    console.click("Changes", "tab")
    assert all(before != now for before, now in zip(console.column("earlier"), console.column("now"), strict=True))
    assert {"Loading", "U", "P"} <= set(console.column("field"))


def test_a_spoiled_meter_comes_first_although_it_was_not_removed(console, service):
    request = json.loads(example_files()["state_estimation"].read_text())
    request["options"]["remove_bad_data"] = False
    job = service.run(request)
    console.open_job(job["id"])
    spoiled = max(job["result"]["measurements"], key=lambda row: row["normalized_residual"] or 0)
    console.click("Measurements", "tab")
    assert console.column("id")[0] == spoiled["id"] != job["result"]["measurements"][0]["id"]
