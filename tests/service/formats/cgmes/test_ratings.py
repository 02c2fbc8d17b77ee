"""Operational limits as ratings."""

import math

import pytest
from pytest import approx

from tests.service.formats.cgmes.writing import valley
from tests.service.formats.support import warned


def limited(grid, owner, value, kind="patl", seconds=None, unit="Current"):
    """Add a limit to a terminal, whose id has a dash, or to a piece of equipment."""
    name = f"{owner}.{kind}.{seconds}.{unit}.{value}"
    grid.add("OperationalLimitType", f"{name}.type", limitType=kind, acceptableDuration=seconds)
    grid.add("OperationalLimitSet", f"{name}.set", **{"Terminal" if "-" in owner else "Equipment": owner})
    links = {"OperationalLimitSet": f"{name}.set", "OperationalLimitType": f"{name}.type"}
    return grid.add(f"{unit}Limit", name, **links, value=value)


def test_limits_that_one_terminal_has_hold_at_both():
    grid = limited(limited(valley(), "Line-2", 1200, seconds=45000), "Line-2", 1500, "tatl", 600)
    row = limited(limited(grid, "Line-2", 1300), "Line-2", 100, "patlt", 60).row("lines", "Line")
    assert (row["max_i_ka"], row["ratings"]) == (1.2, [{"name": "tatl_600", "duration_s": 600, "max_i_ka": 1.5}])


def test_each_terminal_is_judged_by_its_own_limit():
    flow = limited(limited(valley(), "Line-1", 300), "Line-2", 1200).solve()["lines"]["Line"]
    assert flow["i_to_ka"] > flow["i_from_ka"]
    assert flow["loading_percent"] == approx(100 * flow["i_from_ka"] / 0.3)


@pytest.mark.parametrize("rated_mva", [300, None], ids=["nameplate", "branch"])
@pytest.mark.parametrize("amperes", [200, 2000])
def test_a_permanent_limit_replaces_a_transformers_nameplate(rated_mva, amperes):
    grid = valley().change("T1-end1", ratedS=rated_mva).change("T1-end2", ratedS=rated_mva)
    table, side = ("transformers", "hv") if rated_mva else ("branches", "from")
    flow = limited(grid, "T1-1", amperes).solve()[table]["T1"]
    assert flow["loading_percent"] == approx(100 * flow[f"i_{side}_ka"] / (amperes / 1000))


def test_limits_in_mva_and_mw():
    grid = limited(limited(valley(), "T1", 200, unit="ApparentPower"), "T1-1", 250, "tatl", 60, "ActivePower")
    assert "Limits in MW count as limits in MVA" in warned(grid.read())
    flow = grid.solve()["transformers"]["T1"]
    assert flow["loading_percent"] == approx(math.hypot(flow["p_hv_mw"], flow["q_hv_mvar"]) / 2)
    flow = grid.solve(rating="tatl_60")["transformers"]["T1"]
    assert flow["loading_percent"] == approx(math.hypot(flow["p_lv_mw"], flow["q_lv_mvar"]) / 2)


@pytest.mark.parametrize(
    ("permanent", "seconds", "words"),
    [(1200, 600, "below the permanent one"), (0, 600, "without a permanent limit"), (400, None, "acceptableDuration")],
)
def test_a_temporary_limit_that_cannot_be_used_draws_a_warning(permanent, seconds, words):
    grid = limited(limited(valley(), "Line-1", permanent), "Line-1", 500, "tatl", seconds)
    assert "ratings" not in grid.row("lines", "Line")
    assert words in warned(grid.read())
