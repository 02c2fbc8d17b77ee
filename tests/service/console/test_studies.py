"""The pictures of the studies, each checked against its job's result or a figure of the manual."""

import json

import pytest
from playwright.sync_api import expect

from gridsolve.service.bundled import example_files
from gridsolve.service.formats import EXPORT_FORMATS
from gridsolve.solver import CALCULATIONS, Study
from tests.harness import ROOT


def example(name, **options):
    request = json.loads(example_files()[name].read_text(encoding="utf-8"))
    return request | {"options": request.get("options", {}) | options}


def clicked(console, service, name):
    """Run an example with its button, and return its result."""
    console.page.click(f"#examples [value={name}]")
    return service.job(console.ended_job())["result"]


def opened(console, service, request):
    job = service.run(request)
    console.open_job(job["id"])
    return job["result"]


def traces(chart):
    return {trace.get("name"): trace for trace in chart["data"]}


def colouring(console):
    return console.page.get_by_label("Colouring")


def test_the_hosting_map_gives_each_bus_its_capacity_and_its_limit(console, service):
    buses = clicked(console, service, "hosting_capacity")["buses"]
    words = console.painted_words()
    assert words[words.index("Farm") :][:3] == ["Farm", f"{buses[3]['p_mw']:.3f} MW", "Overvoltage"]
    assert words[words.index("Mill") :][:4] == ["Mill", f"{buses[1]['p_mw']:.3f} MW", "Overload", "of Station-Mill"]
    bars = traces(console.charts()["Hosting capacity"])
    assert bars["Overload"]["y"] == [bus["p_mw"] if bus["limited_by"] == "overload" else None for bus in buses]
    colouring(console).select_option("What limits each bus")
    assert "Overvoltage" in console.text(".keys")
    # A row's `table` is that of its limit, but the row itself is a bus.
    console.page.locator(".tables tbody tr", has_text="Station-Mill").click()
    assert "Bus Mill" in console.text(".inspector")


def test_hosting_charts_show_each_criterion_and_the_common_bottleneck(console, service):
    request = example("hosting_capacity", each_criterion=True)
    request["updates"] = {"lines": [{"id": "Station-Mill", "max_i_ka": 0.1}]}
    buses = opened(console, service, request)["buses"]
    charts = console.charts()
    assert traces(charts["Capacity by each limit alone"])["Overload"]["y"] == [bus["p_overload_mw"] for bus in buses]
    assert charts["Bottlenecks"]["layout"]["yaxis"]["ticktext"][0] == "Line Station-Mill"
    assert charts["Bottlenecks"]["data"][0]["x"][0] == sum(bus["element"] == "Station-Mill" for bus in buses)


def test_remedies_and_closed_ties_are_on_the_diagram(console, service):
    clicked(console, service, "security")
    assert "2 outages secure only with a remedy" in console.text(".heading")
    assert "no supply" in console.painted_words() and "Close to resupply" in console.text(".keys")
    loading = traces(console.charts()["Remedies: highest loading"])
    assert [*loading["Before"]["x"], *loading["After"]["x"]] == pytest.approx([116.2, 91.0], abs=0.05)
    console.click("Remedies", role="tab")
    console.page.locator(".tables tbody tr", has_text="resupply").click()
    words = console.painted_words()
    assert "closed" in words and "no supply" not in words
    console.page.locator(".tables tbody tr", has_text="Start turbine").click()
    assert {"Turbine: P → 25.000 MW", "cured, was 116.2 %"} <= set(console.painted_words())


def test_a_remedy_that_is_too_weak_cures_nothing(console, service):
    weak = {"id": "Idle", "outages": ["North"], "updates": {"generators": [{"id": "Turbine", "p_mw": 2}]}}
    opened(console, service, example("security", remedies=[weak]))
    console.click("Remedies", role="tab")
    console.page.locator(".tables tbody tr", has_text="Idle").click()
    assert "Idle: still insecure" in colouring(console).input_value()
    assert not any("cured" in word for word in console.painted_words())


def states_by_outage(chart):
    """The words of each cell's state, which end its hover text."""
    rows = [[text.rpartition(", ")[2].rpartition(": ")[2] for text in row] for row in chart["data"][0]["hovertext"]]
    return dict(zip(chart["layout"]["yaxis"]["ticktext"], rows, strict=True))


def test_a_day_is_drawn_as_steps_by_outages_and_never_guesses_a_cell(console, service):
    steps = clicked(console, service, "security_day")["steps"]
    whole = states_by_outage(console.charts()["Outages by time step"])
    assert "3 insecure cases" in console.text(".heading")
    assert whole["Line Spur"] == ["secure with resupply"] * 24
    assert whole["Line North"][16:18] == ["secure with Start turbine", "insecure"]
    by_step = list(zip(*whole.values(), strict=True))
    assert [sum(state != "secure" for state in each) for each in by_step] == [step["insecure_count"] for step in steps]
    assert [each.count("insecure") for each in by_step] == [step["unremedied_count"] for step in steps]
    assert "at 18:00" in colouring(console).input_value()

    opened(console, service, example("security_day", max_worst=26))
    partial = states_by_outage(console.charts()["Outages by time step"])
    assert "not listed" in partial["Line South"] and "secure" in partial["Line South"]
    for outage, states in partial.items():
        assert all(state in (known, "not listed") for state, known in zip(states, whole[outage], strict=True))


def test_curtailment_and_storage_are_drawn_over_time(console, service):
    summary = clicked(console, service, "storage")["summary"]
    charts = console.charts()
    power = traces(charts["Curtailment"])
    assert sum(power["Curtailed"]["y"]) == pytest.approx(summary["e_curtailed_mwh"]) and summary["e_curtailed_mwh"] > 1
    assert power["Delivered"]["y"][12] + power["Curtailed"]["y"][12] == pytest.approx(6 * 0.98)
    charge = charts["Storage: state of charge"]["data"][0]["y"]
    assert (min(charge), max(charge)) == pytest.approx((10, 100))
    battery = charts["Storage: power into the network"]["data"][0]["y"]
    assert -sum(p_mw for p_mw in battery if p_mw < 0) == pytest.approx(summary["e_charged_mwh"])
    assert charts["Energy of the generators"]["layout"]["yaxis"]["ticktext"] == ["Solar farm, 21.8 % lost", "Roofs"]


def test_the_neutral_is_drawn_in_volts_and_the_phases_are_measured_to_it(console, service):
    buses = clicked(console, service, "four_wire")["buses"]
    charts = console.charts()
    assert charts["Neutral to earth"]["data"][0]["y"] == [1000 * bus["vm_neutral_kv"] for bus in buses]
    assert traces(charts["Voltage profile"])["Phase a"]["y"][:4] == [bus["vln_pu_abc"][0] for bus in buses[:4]]
    colouring(console).select_option("Neutral to earth")
    assert "6.6 V" in console.painted_words()
    opened(console, service, example("unbalanced_load_flow"))
    assert "Neutral to earth" not in console.charts()


def test_a_transfer_shows_what_moved_and_what_ends_it(console, service):
    result = clicked(console, service, "transfer_capability")
    transfer_mw = result["summary"]["transfer_mw"]
    charts = console.charts()
    assert sorted(charts["What moved"]["data"][0]["x"]) == pytest.approx([-transfer_mw, transfer_mw])
    assert charts["Limits of the transfer"]["data"][0]["x"] == [limit["transfer_mw"] for limit in result["limits"]]
    assert "Line North-South ends the transfer, after the loss of Line North-City" in console.text(".pictures")
    assert traces(charts["Interfaces"])["Flow"]["x"] == [result["interfaces"][0]["p_mw"]]
    words = console.painted_words()
    assert words[words.index("North") + 1] == f"+{transfer_mw:.3f} MW"


def test_a_redispatch_shows_what_moved(console, service):
    moves = clicked(console, service, "redispatch")["moves"]
    chart = console.charts()["What moved"]
    drawn = dict(zip(chart["layout"]["yaxis"]["ticktext"], chart["data"][0]["x"], strict=True))
    assert drawn == {f"Generator {move['id']}": move["after"] - move["before"] for move in moves}
    assert "Critical outage" in console.text(".keys")


def test_a_click_on_a_broken_interface_shows_its_first_member(console, service):
    network = example("redispatch")["network"]
    updates = {"interfaces": [{"id": "Border", "p_max_mw": 100}]}
    opened(console, service, {"calculation": "dc_flow", "network": network, "updates": updates})
    console.page.locator(".tables tbody tr", has_text="Border").click()
    assert "Line North-South" in console.text(".inspector")


def test_the_solved_case_is_exported_with_what_the_format_loses(console, service):
    result = clicked(console, service, "controls")
    formats = console.page.get_by_label("Format of the export")
    assert set(formats.locator("option").evaluate_all("all => all.map(one => one.value)")) == set(EXPORT_FORMATS)
    with console.page.expect_download() as download:
        console.click("Export")
    assert download.value.suggested_filename.endswith(".raw")
    expect(console.page.locator(".solved .warnings")).to_contain_text("fixed power")
    formats.select_option("json")
    solved = json.loads(console.download("Export"))
    assert [bus["vm_pu"] for bus in solved["buses"]] == pytest.approx([bus["vm_pu"] for bus in result["buses"]])
    formats.select_option("cgmes")
    console.click("Export")
    expect(console.page.locator(".solved [role=alert]")).to_contain_text("CGMES")


def test_an_n_1_starts_from_the_solved_case_and_keeps_its_limits(console, service):
    first = service.run(example("redispatch", default_vm_min_pu=0.9))
    console.open_job(first["id"])
    console.click("Run an N-1 on this")
    expect(console.page.locator(".heading h2")).to_have_text("Contingency")
    job_id = console.ended_job()
    request = service.get(f"/v1/jobs/{job_id}/request").json
    assert request["from_job"] == first["id"]
    assert request["options"] == {"calculation": "dc_flow", "default_vm_min_pu": 0.9}
    # The redispatch relieved the worst outage just enough.
    outages = service.job(job_id)["result"]["outages"]
    assert max(outage["max_loading_percent"] for outage in outages) == pytest.approx(100, abs=0.01)
    expect(console.page.locator("canvas")).to_be_visible()
    expect(console.page.locator(".solved")).to_be_hidden()


def test_the_console_knows_which_calculations_give_a_solved_case():
    source = (ROOT / "service/console/result/solved_case.js").read_text(encoding="utf-8")
    listed = json.loads(source.partition("const SOLVING = ")[2].partition(";")[0])
    assert set(listed) == set(filter(Study.may_give_solved_network, CALCULATIONS))


def test_an_outage_list_comes_from_a_file_with_its_lines(console, service):
    console.upload(ROOT / "examples/transmission/valley.raw")
    console.page.select_option("#calculation", "contingency")
    console.page.evaluate("document.getElementById('options').open = true")
    text = "CONTINGENCY 'Lose bus 3'\nDISCONNECT BUS 3\nEND\nEND"
    file = {"name": "valley.con", "mimeType": "text/plain", "buffer": text.encode()}
    console.page.get_by_label("Outage list from a file", exact=True).set_input_files(file)
    expect(console.page.locator("[name=outage_list]")).to_have_value(text)
    assert [outage["id"] for outage in service.job(console.run())["result"]["outages"]] == ["Lose bus 3"]


def test_the_outputs_of_an_n_1_stand_at_their_outages(console, service):
    result = opened(console, service, example("security", outputs=[{"table": "buses", "field": "vm_pu"}]))
    town = traces(console.charts()["Buses: U"])["Town"]
    assert (town["x"][0], town["y"]) == ("Without Line North", result["series"][1]["values"])


def test_a_machines_outage_is_not_taken_for_that_of_a_line_with_its_id(console, service):
    request = example("contingency", single_outages={"tables": ["generators"]})
    request["options"].pop("outages", None)
    network = request["network"]
    line = network["lines"][0]
    network["generators"] = [{"id": line["id"], "name": "Turbine", "bus": line["to_bus"], "p_mw": 0.1}]
    assert [outage["id"] for outage in opened(console, service, request)["outages"]] == [line["id"]]
    script = """async ([request, id]) => {
        const { Elements, labelledOutages } = await import("./console/network.js");
        return new Elements(request.network).outage(id, labelledOutages(request, [{ id }]));
    }"""
    assert console.page.evaluate(script, [request, line["id"]]) == [{"table": "generators", "id": line["id"]}]
