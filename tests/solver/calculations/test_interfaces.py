"""The flow across interfaces, and the export of areas."""

import pytest

from tests.solver.calculations.corridor import changed, corridor
from tests.solver.support import column, refusal, row, run


@pytest.mark.parametrize("calculation", ["load_flow", "dc_flow"])
def test_an_interface_adds_up_its_members_and_is_checked(calculation):
    result = run(changed(corridor(0), "interfaces", "gate", p_max_mw=100), calculation)
    p_mw = row(result["lines"], "N2S1")["p_from_mw"] + row(result["lines"], "S3N1")["p_to_mw"]
    p_mw += result["dc_links"][0]["p_from_mw"] - 0.5 * result["transformers3w"][0]["p_mv_mw"]
    assert result["interfaces"] == [{"id": "gate", "p_mw": pytest.approx(p_mw)}]
    broken = {"table": "interfaces", "id": "gate", "kind": "p_above_max", "field": "p_mw", "limit": 100}
    assert result["violations"] == [broken | {"value": pytest.approx(p_mw)}]


def test_an_interface_that_is_out_of_service_has_no_flow_and_no_violation():
    result = run(changed(corridor(0), "interfaces", "gate", p_max_mw=100, in_service=False))
    assert (result["interfaces"], result["violations"]) == ([{"id": "gate", "p_mw": None}], [])


def test_a_member_needs_an_element_and_an_end_of_its_table():
    members = [{"table": "lines", "element": "PST"}, {"table": "transformers", "element": "TN", "end": "to"}]
    assert refusal(changed(corridor(0), "interfaces", "gate", members=members)) == {
        "/interfaces/0/members/0/element": "unknown_reference",
        "/interfaces/0/members/1/end": "conflicting_fields",
    }


@pytest.mark.parametrize(("line", "count"), [("N2S1", 1), ("N1N2", 0)])
def test_an_interface_is_monitored_with_any_of_its_members(line, count):
    grid = changed(corridor(0), "interfaces", "gate", p_max_mw=100)
    result = run(grid, "contingency", outages=[{"id": "PST", "branches": ["PST"]}], monitored={"lines": [line]})
    (outage,) = result["outages"]
    assert [each["base_value"] for each in outage["violations"]] == [run(grid)["interfaces"][0]["p_mw"]] * count


def test_an_estimate_gives_only_the_interfaces_that_it_determines():
    readings = [("buses", "N1", "vm_pu", 1.03), ("lines", "N1N2", "p_from_mw", 50), ("lines", "N1N2", "q_from_mvar", 5)]
    measurements = [
        {"id": key, "table": table, "element": element, "field": key, "value": value, "std_dev": 0.01}
        for table, element, key, value in readings
    ]
    grid = corridor(0) | {"measurements": measurements}
    grid["interfaces"].append({"id": "metered", "members": [{"table": "lines", "element": "N1N2"}], "p_max_mw": 10})
    result = run(grid, "state_estimation")
    assert [each["p_mw"] for each in result["interfaces"]] == [None, pytest.approx(50)]
    assert [each["id"] for each in result["violations"]] == ["metered"]


def test_the_exports_add_up_to_nothing_and_stand_beside_their_schedule():
    result = run(corridor(0) | {"areas": [{"id": "S", "p_scheduled_export_mw": -250}]})
    north, south = result["areas"]
    assert column(result["areas"], "p_export_mw").sum() == pytest.approx(0, abs=1e-9)
    surplus_mw = north["p_generation_mw"] - north["p_load_mw"] - north["p_loss_mw"]
    assert north["p_export_mw"] == pytest.approx(surplus_mw - 3 / 2)  # half of the link's loss
    assert (north["p_scheduled_export_mw"], south["p_scheduled_export_mw"]) == (None, -250)
