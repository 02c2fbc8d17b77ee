import json

import pytest

from gridsolve.service.bundled import example_files
from tests.service.console.support import two_buses
from tests.workloads import load_flow

FLOW = {"Voltage profile", "Most loaded branches"}
PICTURES = {
    "load_flow": FLOW | {"Largest mismatch by iteration"},
    "unbalanced_load_flow": FLOW | {"Largest mismatch by iteration"},
    "dc_flow": {"Voltage angles", "Most loaded branches"},
    "state_flows": FLOW,
    "short_circuit": {"Fault currents", "Fault level Sk″"},
    "phasors": {"Voltage phasors", "Current phasors"},
    "time_series": {"Voltage range", "Highest loading", "Losses", "Buses: U"},
    "contingency": {"Outages by severity", "Outages by highest loading"},
    "controls": FLOW | {"Steps of the controls", "Controlled voltages"},
    "state_estimation": FLOW | {"Largest normalized residuals"},
    "optimal_flow": {"Prices", "Binding limits", "Dispatch"},
    "sensitivities": {"Flow factors (PTDF)"},
    "hosting_capacity": {"Hosting capacity"},
    "loadability": {"Voltage as the power grows", "Weakest buses"},
}


@pytest.mark.parametrize("name", sorted({*example_files(), *PICTURES}))
def test_one_click_runs_an_example_and_shows_its_pictures_and_tables(console, service, name):
    console.page.click(f"#examples [value={name}]")
    result = service.job(console.ended_job())["result"]
    charts = console.charts()
    assert PICTURES.get(name, set()) <= charts.keys()
    assert all(chart["data"] for chart in charts.values())
    tabs = console.page.get_by_role("tab").all()
    assert len(tabs) == sum(isinstance(rows, list) and bool(rows) for key, rows in result.items() if key != "warnings")
    script = "tabs => tabs.map(tab => (tab.click(), document.querySelector('main').textContent)).join()"
    shown = console.page.get_by_role("tab").evaluate_all(script)
    assert not any(slip in shown for slip in ("NaN", "undefined", "[object", "null"))


def test_bars_tell_a_line_from_a_transformer_of_the_same_id(console):
    console.pick("unbalanced_load_flow")
    console.run()
    titles = console.charts()["Most loaded branches"]["layout"]["yaxis"]["ticktext"]
    assert {"Line Street", "Transformer Farm"} <= set(titles)


def test_an_estimate_shows_its_wrong_meter_and_what_it_cannot_see(console, service):
    request = json.loads(example_files()["state_estimation"].read_text())
    network = request["network"]
    network["buses"].append({"id": "Village", "vn_kv": 220, "x": 7, "y": 2})
    network["loads"].append({"id": "Village", "bus": "Village", "p_mw": 0})
    network["lines"].append({"id": "Spur", "from_bus": "Border", "to_bus": "Village", "r_ohm": 1, "x_ohm": 8})
    network["measurements"] = [row for row in network["measurements"] if row["table"] != "sources"]
    console.open_job(service.run(request)["id"])
    assert "1 bus not observable" in console.text(".heading") and "No violations" not in console.text(".heading")
    assert "not observable" in console.painted_words() and "Doubted meter" in console.text(".keys")
    assert console.charts()["Largest normalized residuals"]["layout"]["yaxis"]["ticktext"][0].endswith("(removed)")


def test_an_infeasible_dispatch_shows_the_limits_that_cannot_be_met(console, service):
    request = json.loads(example_files()["optimal_flow"].read_text())
    job = service.run(request | {"updates": {"loads": [{"id": "City", "p_mw": 600}]}})
    console.open_job(job["id"])
    excesses = sorted((row["excess"] for row in job["error"]["diagnostics"]["exceeded"]), reverse=True)
    assert console.charts()["Limits that cannot be met"]["data"][0]["x"] == excesses


def series(labels):
    profiles = [{"table": "loads", "field": "p_mw", "scale": [1 + step / 10 for step in range(len(labels))]}]
    return load_flow(two_buses(3), calculation="time_series", options={"steps": labels, "profiles": profiles})


@pytest.mark.parametrize(
    ("labels", "kind", "places"),
    [
        (["2025-10-26T02:30+02:00", "2025-10-26T02:00+01:00"], "date", ["2025-10-26T00:30:00", "2025-10-26T01:00:00"]),
        (["31.01.2025 23:45", "01.02.2025 00:00"], "date", ["2025-01-31T23:45:00", "2025-02-01T00:00:00"]),
        (["night", "<b>day", "night"], "category", ["night", "&lt;b&gt;day", "night (2)"]),
    ],
)
def test_a_time_axis_follows_the_labels(console, service, labels, kind, places):
    console.open_job(service.run(series(labels))["id"])
    losses = console.charts()["Losses"]
    assert (losses["layout"]["xaxis"]["type"], losses["data"][0]["x"]) == (kind, places)
    assert "Peak P loss" in console.text(".summary")


def test_charts_over_time_zoom_together(console, service):
    console.open_job(service.run(series([f"2025-03-{day:02} 12:00" for day in range(1, 21)]))["id"])
    whole = console.charts()["Losses"]["layout"]["xaxis"]["range"]
    box, mouse = console.page.get_by_role("figure", name="Voltage range").bounding_box(), console.page.mouse
    mouse.move(box["x"] + 0.4 * box["width"], box["y"] + box["height"] / 2)
    mouse.down()
    mouse.move(box["x"] + 0.6 * box["width"], box["y"] + box["height"] / 2, steps=3)
    mouse.up()
    console.page.wait_for_selector("[aria-label=Losses] .xtick:has-text('Mar 9')")
    zoomed, following = (console.charts()[title]["layout"]["xaxis"]["range"] for title in ("Voltage range", "Losses"))
    assert zoomed == following != whole


def overlapping(console, selector):
    """Those of these texts that are printed over another. Slanted ones lie side by side, and are left out."""
    script = """texts => {
        const level = texts.filter(text => !/rotate\\(-?[1-9]/.test(text.getAttribute("transform")));
        const boxes = level.map(text => [text.textContent, text.getBoundingClientRect()]);
        const meet = (a, b) => a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
        return boxes.filter(([, a], at) => boxes.slice(0, at).some(([, b]) => meet(a, b))).map(([text]) => text);
    }"""
    console.charts()
    texts = console.page.locator(selector)
    assert texts.count() > 1
    return texts.evaluate_all(script)


def test_long_time_labels_do_not_overprint(console, service):
    console.open_job(service.run(series([f"2/11/2025 {hour}:00" for hour in range(24)]))["id"])
    assert overlapping(console, "[aria-label=Losses] .xtick text") == []


def test_labels_with_an_offset_keep_their_clock_and_the_axis_names_it(console, service):
    console.open_job(service.run(series(["2025-01-06T07:00+01:00", "2025-01-06T08:00+01:00"]))["id"])
    losses = console.charts()["Losses"]
    assert losses["data"][0]["x"] == ["2025-01-06T07:00:00", "2025-01-06T08:00:00"]
    assert "Time in UTC+01:00" in losses["text"]


def test_limits_that_lie_close_together_have_labels_apart(console, service):
    network = two_buses(3)
    network["buses"][1]["vm_min_pu"] = 0.945
    console.open_job(service.run(load_flow(network, calculation="loadability"))["id"])
    assert overlapping(console, ".annotation-text") == []


def test_a_band_with_one_edge_runs_out_of_the_chart(console, service):
    request = json.loads(example_files()["controls"].read_text())
    control = request["network"]["controls"][0]
    request["network"]["controls"] = [control]
    del control["vm_max_pu"]
    console.open_job(service.run(request)["id"])
    chart = console.charts()["Controlled voltages"]
    assert chart["data"][0]["x"][:2] == [control["vm_min_pu"], chart["layout"]["xaxis"]["range"][1]]


def test_a_fault_along_a_line_is_drawn_on_it(console, service):
    options = {"line_faults": [{"id": "F1", "line": "L1", "at_percent": 30}]}
    job = service.run(load_flow(two_buses(3), calculation="short_circuit", options=options))
    console.open_job(job["id"])
    assert f"F1: {job['result']['faults'][0]['ikss_ka']:.3f} kA" in console.painted_words()
    console.page.get_by_role("cell", name="Line L1 at 30 %").click()
    assert "Line L1" in console.text(".inspector")
