"""Changing a network and comparing runs, and following a named job."""

from playwright.sync_api import expect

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
    assert ("L0", "loading_percent", f"+{now - before:.1f} %") in changes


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
    expect(choice.locator("option")).to_have_count(2)
    choice.select_option(overloaded["id"])
    expect(console.page.locator(".comparison .good")).to_contain_text("Line L1: overload")
    assert "Earlier" in console.charts()["Voltage profile"]["text"]


def test_the_live_view_follows_a_name_keeps_its_place_and_never_passes_an_old_result_for_new(console, service):
    def run(p_mw):
        return service.run(load_flow(two_buses(p_mw), name="feeder #1/<b>"))

    banner, heading = console.page.locator(".live"), console.page.locator(".heading")
    console.page.fill("#followed", "feeder #1/<b>")
    console.page.keyboard.press("Enter")
    expect(banner).to_contain_text("no ended job of this name")
    run(3)
    expect(heading).to_contain_text("No violations")
    expect(banner).to_contain_text(" s ago")
    console.click("Loads", "tab")
    run(15)
    expect(heading).to_contain_text("1 violation")
    assert console.column("p_mw") == ["15.000"]
    run(500)
    expect(banner).to_contain_text("The newest job failed")
    expect(console.page.locator(".summary, .tables:visible")).to_have_count(0)
    with console.page.expect_request("**/v1/latest/**"):
        console.page.route("**/v1/latest/**", lambda route: route.abort())
        run(3)
    expect(banner).to_contain_text("Not up to date")
    console.page.unroute("**/v1/latest/**")
    expect(console.page.locator(".live:not(.troubled)")).to_be_visible()
