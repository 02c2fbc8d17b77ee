"""A job that starts from another job's solved network."""

from tests.workloads import load_flow, ring


def test_its_changes_are_run_on_that_solved_network(console, service):
    first = service.run(load_flow(service.store(ring()), updates={"loads": [{"id": "D1", "p_mw": 3}]}))
    console.open_job(service.run({"calculation": "load_flow", "from_job": first["id"]})["id"])
    console.find("B3")
    console.page.get_by_label("New generation").fill("0.25")
    console.click("Run with the changes")
    result = service.job(console.ended_job())["result"]
    assert [load["p_mw"] for load in result["loads"]] == [load["p_mw"] for load in first["result"]["loads"]]
    assert [generator["p_mw"] for generator in result["generators"]] == [0.25]
