"""A distributed slack in a network that gives no participation."""

import pytest

from tests.solver.support import codes, column, feeder, run


def grid(**slack):
    generators = [
        {"id": "slack", "bus": "A", "slack": True, "p_mw": 1, "p_max_mw": 6} | slack,
        {"id": "unsized", "bus": "B", "p_mw": 2, "vm_pu": 1, "p_max_mw": 9999},
        {"id": "idle", "bus": "C", "p_mw": 0, "vm_pu": 1, "p_max_mw": 50},
    ]
    return feeder(sources=[], generators=generators)


@pytest.mark.parametrize("calculation", ["load_flow", "dc_flow"])
def test_running_machines_share_by_their_size(calculation):
    result = run(grid(), calculation, distributed_slack=True)
    slack, unsized, idle = column(result["generators"], "p_mw")
    assert ((slack - 1) / 6, idle) == pytest.approx(((unsized - 2) / 2, 0))
    assert unsized > 2.2 and "participation_assumed" in codes(result)


def test_one_given_participation_ends_the_assumption():
    result = run(grid(participation=1), "dc_flow", distributed_slack=True)
    assert column(result["generators"], "p_mw") == pytest.approx([2, 2, 0])
    assert "participation_assumed" not in codes(result)


def test_a_slack_without_a_size_balances_its_island_alone():
    lone = feeder(sources=[], generators=[{"id": "G", "bus": "A", "slack": True}])
    result = run(lone, "dc_flow", distributed_slack=True)
    assert result["generators"][0]["p_mw"] == pytest.approx(4)
    assert codes(result) == {"participation_assumed"}
