"""The cases of an N-1 on the diagram."""

from playwright.sync_api import expect

from tests.service.console.support import two_buses
from tests.workloads import load_flow


def two_feeders(p_mw, **spare):
    """The overloaded line `L1`, and a second feeder with the two lines `Main` and `Spare` and a load of `p_mw`."""
    network = two_buses(15)
    network["buses"].append({"id": "Town", "vn_kv": 20, "x": 0, "y": 1})
    network["loads"].append({"id": "Town", "bus": "Town", "p_mw": p_mw})
    line = {"from_bus": "B0", "to_bus": "Town", "r_ohm": 0.1, "x_ohm": 0.2, "max_i_ka": 1}
    network["lines"] += [line | {"id": "Main"}, line | {"id": "Spare"} | spare]
    return load_flow(network, calculation="contingency")


def test_each_row_shows_its_own_case_and_the_base_cases_violations_stand_apart(console, service):
    console.open_job(service.run(two_feeders(10, max_i_ka=0.2))["id"])
    colouring = console.page.get_by_label("Colouring")
    assert "1 violation without an outage" in console.text(".heading")
    console.page.get_by_role("tab", name="Outages 3").click()
    console.page.get_by_role("cell", name="Main", exact=True).click()
    assert {"Violation", "Violated without the outage too"} <= set(console.page.locator(".keys span").all_inner_texts())
    console.page.get_by_role("cell", name="Spare", exact=True).click()
    expect(colouring).to_have_value("Secure outage: Line Spare")
    assert "Violation" not in console.page.locator(".keys span").all_inner_texts()
    expect(console.page.locator("tr.flagged")).to_have_count(2)
    console.click("Violations without an outage", "tab")
    console.page.get_by_role("cell", name="L1", exact=True).click()
    expect(colouring).to_have_value("Violations without an outage")


def test_an_outage_without_a_solution_is_shown_as_the_worst(console, service):
    console.open_job(service.run(two_feeders(20, x_ohm=100))["id"])
    assert "has no solution, so it is not secure" in console.text(".diagram .notice")
    chart = console.charts()["Outages by severity"]
    assert (chart["layout"]["yaxis"]["ticktext"][0], chart["data"][0]["text"][0]) == ("Line Main", "No solution")
