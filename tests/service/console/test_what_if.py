"""Changing a network and comparing runs."""

import pytest
from playwright.sync_api import expect

from gridsolve.service.bundled import example_files
from tests.service.console.support import two_buses
from tests.workloads import expected, load_flow, ring, untimed


def test_a_change_is_run_and_shown_beside_the_earlier_run(console, service):
    network = ring(load_mw=18)
    earlier = service.run(load_flow(network, name="followed by a dashboard"))
    console.open_job(earlier["id"])
    console.find("L1")
    console.page.get_by_label("In service").uncheck()
    console.find("D2")
    console.page.get_by_label("p_mw", exact=True).fill("3,5")
    console.find("B3")
    console.page.get_by_label("New generation").press_sequentially("0.25")
    assert "Line L1: out of service" in console.text("#changes")
    console.click("Run with the changes")
    job = service.job(console.ended_job())

    network["lines"][1]["in_service"], network["loads"][1]["p_mw"] = False, 3.5
    network["generators"] = [{"id": "New 1", "bus": "B3", "p_mw": 0.25, "q_mvar": 0}]
    assert untimed(job["result"]) == expected(load_flow(network, options={"trace": True}))
    assert not job.get("name")
    comparison = console.text(".comparison")
    assert all(words in comparison for words in ("Line L1: out of service", "+ Generator New 1", "Line L0: overload"))
    changes = list(zip(*map(console.column, ("id", "field", "change")), strict=True))
    now, before = (each["result"]["lines"][0]["loading_percent"] for each in (job, earlier))
    assert ("L0", "Loading", f"+{now - before:.1f} %") in changes


def csv_file(name, text):
    return {"name": name, "mimeType": "text/csv", "buffer": text.encode()}


def add_generation(console, bus, p_mw):
    console.find(bus)
    console.page.get_by_label("New generation").fill(str(p_mw))
    console.click("Run with the changes")
    return console.ended_job()


@pytest.mark.parametrize(("bus", "shares"), [("house", [0.5, 0.5, 0]), ("village", [1 / 3] * 3)])
def test_new_generation_goes_on_the_phases_that_its_bus_has_before_any_flow_has_run(console, service, bus, shares):
    console.upload(example_files()["feeder"])
    result = service.job(add_generation(console, bus, 0.012))["result"]
    assert result["generators"][0]["p_mw_abc"] == pytest.approx([0.012 * share for share in shares], abs=1e-6)


def test_generation_on_one_phase_is_served_whole_and_compared_on_that_phase(console, service):
    network = two_buses(0)
    network["lines"][0] |= {"phases": ["b"], "r0_ohm": 30, "x0_ohm": 30}
    earlier = service.run(load_flow(network, calculation="unbalanced_load_flow"))
    console.open_job(earlier["id"])
    result = service.job(add_generation(console, "B1", 0.09))["result"]

    assert result["generators"][0]["p_mw_abc"] == pytest.approx([0, 0.09, 0], abs=1e-6)
    rise_pu = result["buses"][1]["vm_pu_abc"][1] - earlier["result"]["buses"][1]["vm_pu_abc"][1]
    changes = list(zip(*map(console.column, ("id", "phase", "field", "change")), strict=True))
    assert [row for row in changes if row[0] == "B1"] == [("B1", "b", "U", f"+{rise_pu:.4f} p.u.")]
    assert "Earlier, b" in console.charts()["Voltage profile"]["text"]
    console.page.get_by_label("Colouring").select_option(label="Change from the earlier run")
    assert any(f"+{rise_pu:.4f}" in word for word in console.painted_words())


def test_a_new_profile_replaces_the_earlier_one_with_its_steps(console, service):
    def run_with(name, text):
        console.page.set_input_files("#profiles", csv_file(name, text))
        return service.job(console.run())["result"]

    console.upload(two_buses(2))
    console.page.select_option("#calculation", "time_series")
    console.page.fill("[name=step_s]", "60")
    first = run_with("loads.p_mw.scale.csv", "time,D\n1,0.5\n2,0.5\n")
    assert first["summary"]["e_load_mwh"] == pytest.approx(2 / 60)
    second = run_with("loads.p_mw.scale.csv", "time,D\n2025-06-01 12:00,3\n2025-06-01 12:30,1\n2025-06-01 13:00,1\n")
    assert second["summary"]["e_load_mwh"] == pytest.approx(2 * (3 + 1 + 1) / 2)
    both = run_with("loads.q_mvar.csv", "time,D\n2025-06-01 12:00,1\n2025-06-01 12:30,1\n2025-06-01 13:00,1\n")
    assert both["summary"]["e_load_mwh"] == pytest.approx(5)
    console.click("Take back: Profile loads.q_mvar")
    last = run_with("loads.p_mw.csv", "time,D\n2025-07-01 12:00,1\n2025-07-01 14:00,4\n")
    assert last["summary"]["e_load_mwh"] == pytest.approx(2 * (1 + 4))


def test_a_new_scan_replaces_the_earlier_one(console, service):
    console.pick("state_estimation")
    for scan in ("Bus North400 U,419\nBus South400 U,397", "Bus North400 U,418.5"):
        console.page.set_input_files("#scan", csv_file("scan.csv", f"id,value\n{scan}\n"))
        job_id = console.run()
    values = [row["estimate"] + row["residual"] for row in service.job(job_id)["result"]["measurements"][:2]]
    assert values == pytest.approx([418.5, 396])  # the second is the network's own again


def test_a_refused_value_can_be_mended_where_it_was_typed(console, service):
    console.upload(ring())
    console.find("L1")
    console.page.get_by_label("max_i_ka").fill("-1")
    console.run()
    assert "max_i_ka" in console.text("[role=alert]")
    console.page.get_by_label("max_i_ka").fill("0.01")
    console.page.keyboard.press("Control+Enter")
    expect(console.page.locator(".heading")).to_contain_text("1 violation")


def test_a_change_can_be_taken_back(console, service):
    console.upload(load_flow(updates={"lines": [{"id": "L1", "in_service": False}]}))
    console.click("Take back: Line L1")
    assert untimed(service.job(console.run())["result"]) == expected(load_flow(options={"trace": True}))


def test_any_two_jobs_on_a_network_are_compared(console, service):
    network_id = service.store(two_buses(15))
    overloaded = service.run(load_flow(network_id))
    service.run(load_flow(service.store(ring())))
    console.open_job(service.run(load_flow(network_id, updates={"loads": [{"id": "D", "p_mw": 1}]}))["id"])
    choice = console.page.get_by_label("Compare with")
    choice.focus()
    expect(choice.locator("[label='On this network'] option")).to_have_count(1)
    choice.select_option(overloaded["id"])
    expect(console.page.locator(".comparison .good")).to_contain_text("Line L1: overload")
    assert "Earlier" in console.charts()["Voltage profile"]["text"]


def test_the_panel_follows_a_change_that_is_taken_back(console, service):
    updates = {"loads": [{"id": "D1", "p_mw": 2, "in_service": False}]}
    additions = {"generators": [{"id": "Plant", "bus": "B3", "p_mw": 1, "q_mvar": 0}]}
    console.open_job(service.run(load_flow(updates=updates, additions=additions))["id"])
    console.find("D1")
    expect(console.page.get_by_label("p_mw", exact=True)).to_have_value("2")
    console.click("Take back: Load D1")
    expect(console.page.get_by_label("p_mw", exact=True)).to_have_value("0.5")
    expect(console.page.get_by_label("In service")).to_be_checked()
    console.find("Plant")
    console.click("Take back: + Generator Plant")
    expect(console.page.locator(".editor input")).to_have_count(0)
    assert untimed(service.job(console.run())["result"]) == expected(load_flow(options={"trace": True}))


def test_choosing_a_comparison_keeps_the_changes_that_have_not_run(console, service):
    network_id = service.store(ring())
    earlier = service.run(load_flow(network_id))
    console.open_job(service.run(load_flow(network_id))["id"])
    console.find("D1")
    console.page.get_by_label("p_mw", exact=True).fill("2")
    console.page.get_by_label("Compare with").focus()
    console.page.get_by_label("Compare with").select_option(earlier["id"])
    expect(console.page.locator(".comparison")).to_be_visible()
    assert service.job(console.run())["result"]["loads"][0]["p_mw"] == pytest.approx(2)


def test_a_dropped_request_outlives_a_reload(console, service):
    console.upload(load_flow(calculation="dc_flow", updates={"loads": [{"id": "D1", "p_mw": 2}]}))
    console.page.reload()
    job = service.job(console.run())
    assert (job["calculation"], job["result"]["loads"][0]["p_mw"]) == ("dc_flow", pytest.approx(2))


def test_one_of_many_changes_is_taken_back_alone(console, service):
    loads = [{"id": f"D{index}", "p_mw": 0.1} for index in range(1, 12)]
    console.upload(load_flow(ring(12), updates={"loads": loads}))
    console.page.get_by_text("Loads: 11 rows in updates").click()
    console.click("Take back: Load D2:")
    console.click("Take back: Load D3:")
    assert service.get(f"/v1/jobs/{console.run()}/request").json["updates"] == {"loads": [loads[0], *loads[3:]]}


def test_another_size_of_new_generation_replaces_the_first(console, service):
    console.upload(ring())
    add_generation(console, "B3", 1)
    expect(console.page.get_by_label("New generation")).to_have_value("1")
    generators = service.job(add_generation(console, "B3", 2))["result"]["generators"]
    assert [(row["id"], row["p_mw"]) for row in generators] == [("New 1", pytest.approx(2))]


def test_a_load_by_phase_has_a_field_for_each_phase(console, service):
    console.upload(ring() | {"loads": [{"id": "Farm", "bus": "B1", "p_mw_abc": [0.1, 0.2, 0.3]}]})
    console.find("Farm")
    console.page.get_by_label("p_mw_abc b").fill("0,5")
    assert service.job(console.run())["result"]["loads"][0]["p_mw"] == pytest.approx(0.9)


def test_new_generation_takes_its_data_for_a_short_circuit(console, service):
    earlier = service.run(load_flow(two_buses(1), calculation="short_circuit"))
    console.open_job(earlier["id"])
    console.find("B1")
    console.page.get_by_label("New generation").fill("10")
    console.page.get_by_label("sn_mva").fill("10")
    console.page.get_by_label("converter_current_pu").fill("1.2")
    before, now = (job["result"]["faults"][1]["ikss_ka"] for job in (earlier, service.job(console.run())))
    assert now - before == pytest.approx(1.2 * 10 / (3**0.5 * 20))
