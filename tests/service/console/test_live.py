"""Following a named job."""

import json
from urllib.parse import quote

from playwright.sync_api import expect

from tests.service.console.support import two_buses
from tests.workloads import load_flow

POLLS = "**/v1/latest/**"


def follow(console, name):
    console.page.fill("#followed", name)
    console.page.keyboard.press("Enter")
    return console.page.locator(".live")


def send(service, name, p_mw, **more):
    """15 MW overload the line, and 500 MW have no solution."""
    return service.run(load_flow(two_buses(p_mw), name=name, **more))


def test_the_live_view_keeps_its_place_and_never_passes_an_old_result_for_new(console, service):
    def run(p_mw):
        return send(service, "feeder #1/<b>", p_mw, stale_after_s=600)

    page = console.page
    banner = follow(console, "feeder #1/<b>")
    expect(banner).to_contain_text("no ended job of this name")
    run(3)
    expect(page.locator(".heading")).to_contain_text("No violations")
    expect(banner).to_contain_text(" s ago")
    console.click("Zoom in")  # the line then runs out of the picture
    console.charts()
    page.get_by_role("figure", name="Voltage profile").locator("[data-title='Zoom in']").dispatch_event("click")
    zoom = console.charts()["Voltage profile"]["layout"]["xaxis"]["range"]
    page.get_by_label("Filter").fill("D")
    console.click("Loads", "tab")
    run(4)
    expect(page.locator(".tables")).to_contain_text("4.000")
    expect(page.get_by_role("tab", name="Loads")).to_be_focused()

    run(500)
    expect(banner).to_contain_text("The newest job failed")
    expect(page.locator(".summary, .tables:visible")).to_have_count(0)
    run(15)
    expect(page.locator(".heading")).to_contain_text("1 violation")
    assert page.get_by_label("Colouring").input_value() == "Voltage and loading"
    assert console.pixel(5 - page.locator("canvas").bounding_box()["width"] // 2, 0)[3] > 0
    assert (page.get_by_label("Filter").input_value(), console.column("p_mw")) == ("D", ["15.000"])
    assert console.charts()["Voltage profile"]["layout"]["xaxis"]["range"] == zoom

    with page.expect_request(POLLS):
        page.route(POLLS, lambda route: route.abort())
    expect(banner).to_contain_text("Not up to date")
    page.unroute(POLLS)
    expect(page.locator(".live.current")).to_be_visible()


def test_a_feed_that_has_stopped_is_red_after_a_reload_too(console, service):
    for _ in range(3):
        send(service, "stopped", 3)
    expect(follow(console, "stopped")).to_contain_text("Late")
    console.page.reload()
    expect(console.page.locator(".live.troubled")).to_contain_text("Late")


def test_a_single_job_is_green_only_within_its_own_bound(console, service):
    send(service, "unbounded", 3)
    expect(follow(console, "unbounded")).to_contain_text("not known when the next one is due")
    expect(console.page.locator(".live.current")).to_have_count(0)
    send(service, "bounded", 3, stale_after_s=1)
    expect(follow(console, "bounded")).to_contain_text("Stale")


def test_a_service_that_hangs_turns_the_banner_red(console, service):
    send(service, "hanging", 3, stale_after_s=600)
    banner = follow(console, "hanging")
    expect(console.page.locator(".live.current")).to_be_visible()
    console.page.route(POLLS, lambda _: None)
    expect(banner).to_contain_text("the service does not answer")
    console.page.unroute(POLLS)


def test_the_banner_leads_to_the_key_field(console):
    refusal = json.dumps({"status": 401, "code": "unauthorized", "detail": "Send a key."})
    console.page.route(POLLS, lambda route: route.fulfill(status=401, body=refusal))
    follow(console, "locked")
    console.click("Enter a key")
    expect(console.page.locator("#key")).to_be_focused()
    console.page.unroute(POLLS)


def test_trends_and_alarms_reach_back_before_the_page_was_opened(console, service):
    name = "trend & alarm"
    jobs = [send(service, name, p_mw) for p_mw in (3, 15, 500)]
    console.page.evaluate("hash => location.hash = hash", f"live={quote(name)}")
    expect(console.page.locator(".alarms li")).to_have_count(2)
    jobs.append(send(service, name, 4, keep_last=1))
    expect(console.page.locator(".alarms b")).to_have_text(["Cleared", "Failed", "Raised"])
    loadings = [job["result"]["summary"]["max_loading_percent"] if "result" in job else None for job in jobs]
    assert console.charts()["Loading trend"]["data"][0]["y"] == loadings
    console.page.locator(".alarms").get_by_role("button", name="Line L1").first.click()
    assert "Line L1" in console.text(".inspector")
