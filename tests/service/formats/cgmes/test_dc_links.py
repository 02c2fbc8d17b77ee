"""HVDC links, against the power balance of their DC circuits."""

import pytest
from pytest import approx

from tests.service.formats.cgmes.writing import valley
from tests.service.formats.support import refusal, warned

SENDING = {"pPccControl": "pPcc", "targetPpcc": 100.5, "qPccControl": "reactivePcc", "targetQpcc": 10}
RECEIVING = {"pPccControl": "udc", "targetUdc": 200, "qPccControl": "reactivePcc", "targetQpcc": -20}


def on_dc_nodes(grid, id, *nodes, kind="DCTerminal"):
    for number, node in enumerate(nodes, 1):
        grid.add(kind, f"{id}-dc{number}", DCConductingEquipment=id, DCNode=node, connected=True)
    return grid


def converter(grid, id, bus, *nodes, kind="VsConverter", **values):
    grid.equipment(kind, id, bus, **{"p": 0, "q": 0} | values)
    return on_dc_nodes(grid, id, *nodes, kind="ACDCConverterDCTerminal")


def conductor(grid, id, *nodes, kind="DCLineSegment", **values):
    return on_dc_nodes(grid.add(kind, id, **values), id, *nodes)


def stations(kind="VsConverter", sending=SENDING, receiving=RECEIVING):
    """Converter A in the north, on the DC nodes a+ and a0, and B in the south."""
    grid = converter(valley(), "A", "North", "a+", "a0", kind=kind, **sending)
    return converter(grid, "B", "South", "b+", "b0", kind=kind, **receiving)


def earthed(grid):
    return conductor(conductor(grid, "EarthA", "a0", kind="DCGround"), "EarthB", "b0", kind="DCGround")


def monopole(**kind):
    """500 A at 200 kV lose 0.5 MW in its 2 Ω."""
    return conductor(earthed(stations(**kind)), "Cable", "a+", "b+", resistance=2)


def metallic_return():
    grid = conductor(stations(), "Cable", "a+", "b+", resistance=1)
    return conductor(conductor(grid, "Return", "a0", "b0", resistance=1), "Earth", "a0", kind="DCGround")


def parallel_cables_behind_a_breaker():
    grid = conductor(earthed(stations()), "Breaker", "a+", "bay", kind="DCBreaker")
    return conductor(conductor(grid, "Cable", "bay", "b+", resistance=4), "Second", "bay", "b+", resistance=4)


def bipole():
    grid = converter(converter(monopole(), "C", "North", "a0", "a-", **SENDING), "D", "South", "b0", "b-", **RECEIVING)
    return conductor(conductor(grid, "Negative", "a-", "b-", resistance=2), "Return", "a0", "b0", resistance=9)


def stacked():
    grid = conductor(stations(), "Cable", "a+", "b+", resistance=4)
    grid = converter(converter(grid, "C", "North", "a0", "a-", **SENDING), "D", "South", "b0", "b-", **RECEIVING)
    return conductor(conductor(grid, "EarthA", "a-", kind="DCGround"), "EarthB", "b-", kind="DCGround")


@pytest.mark.parametrize(
    ("grid", "ids"),
    [
        (monopole, ["Cable"]),
        (metallic_return, ["Cable"]),
        (parallel_cables_behind_a_breaker, ["Cable"]),
        (bipole, ["Cable", "Negative"]),
        (stacked, ["Cable", "C"]),
    ],
)
def test_each_pole_is_a_link_that_loses_in_its_own_loop(grid, ids):
    links = grid().solve()["dc_links"]
    assert list(links) == ids
    for link in links.values():
        powers = [link[field] for field in ("p_from_mw", "p_to_mw", "q_from_mvar", "q_to_mvar")]
        assert powers == approx([100.5, -100, 10, -20], abs=1e-5)


def test_back_to_back_converters_need_no_line():
    grid = converter(converter(valley(), "A", "North", "+", "0", **SENDING), "B", "South", "+", "0", **RECEIVING)
    assert grid.row("dc_links", "A").items() >= {"p_mw": 100.5, "loss_mw": 0}.items()


def test_converters_lose_power_and_the_receiving_one_may_lead():
    losses = {"idleLoss": 1, "switchingLoss": 0.001, "resistiveLoss": 2}  # 2 MW at 500 A
    grid = monopole(sending=SENDING | losses | {"targetPpcc": -97.5}, receiving=RECEIVING | losses)
    link = grid.solve()["dc_links"]["Cable"]
    assert (link["p_from_mw"], link["p_to_mw"]) == approx((-97.5, 102), abs=1e-5)


def test_a_converter_holds_a_voltage_within_its_capability_curve():
    grid = monopole(receiving=RECEIVING | {"qPccControl": "voltagePcc", "targetUpcc": 412, "CapabilityCurve": "Curve"})
    grid.add("VsCapabilityCurve", "Curve").add("CurveData", "Point", Curve="Curve", xvalue=0, y1value=-5, y2value=30)
    assert grid.solve()["buses"]["South"]["vm_kv"] == approx(412)
    assert grid.solve(enforce_q_limits=True)["dc_links"]["Cable"]["q_to_mvar"] == approx(-30)


def test_a_line_commutated_link_may_hold_a_current():
    rectifier = {"pPccControl": "dcCurrent", "operatingMode": "rectifier", "targetIdc": 500}
    grid = monopole(kind="CsConverter", sending=rectifier, receiving=RECEIVING | {"pPccControl": "dcVoltage", "q": 55})
    link = grid.row("dc_links", "Cable")
    assert [link[field] for field in ("p_mw", "loss_mw", "q_from_mvar", "q_to_mvar")] == approx(
        [100.5, 0.5, 50.25, 55], abs=1e-5
    )
    assert "[assumed] Line-commutated converters without a q" in warned(grid.read())


def test_a_converter_without_its_other_end_still_gives_reactive_power():
    for grid in (monopole().change("A-1", connected=False), monopole().change("Cable-dc1", connected=False)):
        assert grid.solve()["generators"]["B"].items() >= {"p_mw": 0, "q_mvar": 20}.items()


def test_a_dc_grid_and_half_a_link_are_refused_by_name():
    grid = converter(monopole(), "C", "Town", "c+", "a0", **SENDING)
    assert "VsConverter C: it is in a DC grid" in refusal(conductor(grid, "Spur", "b+", "c+", resistance=1).read)
    half = converter(valley(), "A", "North", "a+", "a0", **SENDING, p=100)
    assert "VsConverter A: it carries power, but its DC side reaches no other" in refusal(half.read)
