"""Each class's model, against the circuit or the law that it stands for."""

import math

import pytest
from pytest import approx

from tests.service.formats.cgmes.writing import valley
from tests.service.formats.support import refusal, warned


def with_spur(**switch):
    grid = valley(node_breaker=True).node("Spur", 110).equipment("EnergyConsumer", "Mill", "Spur", p=5, q=1)
    return grid.equipment("Disconnector", "Q1", "Town", "Spur", **switch)


@pytest.mark.parametrize(
    ("grid", "is_supplied"),
    [
        (with_spur(open=False, normalOpen=True), True),
        (with_spur(open=True, normalOpen=False), False),
        (with_spur(normalOpen=True), False),
        (with_spur(open=False, inService=False), False),
        (with_spur(open=False).change("Q1-2", connected=False), False),
    ],
)
def test_a_switch_is_open_by_its_ssh_or_a_terminal(grid, is_supplied):
    assert grid.solve()["buses"]["Spur"]["energized"] == is_supplied


def test_a_node_without_a_voltage_level_takes_its_neighbours():
    assert with_spur(open=True).change("Spur", ConnectivityNodeContainer=None).row("buses", "Spur")["vn_kv"] == 110


def test_a_line_that_is_open_at_one_end_still_charges():
    grid = valley().equipment("ACLineSegment", "Spare", "North", "South", r=0, x=1e-3, bch=1e-4)
    grid.change("Spare-2", connected=False, TopologicalNode=None)
    assert grid.solve()["lines"]["Spare"]["q_from_mvar"] == approx(-(408**2) * 1e-4, rel=1e-6)


def test_a_line_with_both_ends_on_one_node_only_charges():
    result = valley().equipment("ACLineSegment", "Loop", "North", "North", r=1, x=10, bch=1e-4).solve()
    assert 2 * result["lines"]["Loop"]["q_from_mvar"] == approx(-(408**2) * 1e-4)


def test_a_line_runs_from_its_first_terminal():
    assert (
        valley().change("Line-1", sequenceNumber=2).change("Line-2", sequenceNumber=1).row("lines", "Line")["from_bus"]
        == "South"
    )


@pytest.mark.parametrize(("kv", "table"), [(380, "lines"), (300, "branches")])
@pytest.mark.parametrize("kind", ["ACLineSegment", "SeriesCompensator", "EquivalentBranch"])
def test_a_line_has_the_same_ohms_whatever_its_nominal_voltages(kind, kv, table):
    def with_far_end(kv):
        grid = valley().node("Far", kv).equipment(kind, "Tie", "South", "Far", r=2, x=20, bch=1e-4, x0=60, r0=6)
        return grid.equipment("EnergyConsumer", "Mill", "Far", p=100, q=30).solve()

    assert with_far_end(kv)["buses"]["Far"]["vm_kv"] == approx(with_far_end(400)["buses"]["Far"]["vm_kv"])
    assert "Tie" in with_far_end(kv)[table]


def test_limits_positions_and_regions():
    grid = valley().add("Substation", "Site", Region="Zone").add("SubGeographicalRegion", "Zone", name="East")
    grid.change("Town-level", Substation="Site", lowVoltageLimit=99, highVoltageLimit=121)
    grid.add("Location", "Place", PowerSystemResources="Site")
    grid.add("PositionPoint", "Point", Location="Place", xPosition=18.1, yPosition=59.3)
    expected = {"vm_min_pu": 0.9, "vm_max_pu": 1.1, "x": 18.1, "y": 59.3, "zone": "East"}
    assert grid.row("buses", "Town").items() >= expected.items()


def test_the_solved_state_fills_the_buses_and_zero_is_none():
    grid = valley().add("SvVoltage", "V1", TopologicalNode="Town", v=112.2, angle=-5)
    grid.add("SvVoltage", "V2", TopologicalNode="South", v=0, angle=0)
    assert (grid.row("buses", "Town")["vm_pu"], grid.row("buses", "Town")["va_deg"]) == (approx(1.02), -5)
    assert "vm_pu" not in grid.row("buses", "South")


def test_a_solved_state_with_other_powers_or_sections_is_named():
    grid = valley().equipment("StaticVarCompensator", "Svc", "South", q=0, capacitiveRating=1000, inductiveRating=-1000)
    grid.add("SvPowerFlow", "F1", Terminal="Svc-1", p=0, q=80).add("SvPowerFlow", "F2", Terminal="Homes-1", p=180, q=60)
    warnings = warned(grid.add("SvShuntCompensatorSections", "N", ShuntCompensator="Bank", sections=2).read())
    assert warnings.count("[state_differs]") == 2
    assert "StaticVarCompensator Svc (q_mvar -80, not 0)." in warnings
    assert "LinearShuntCompensator Bank" in warnings


@pytest.mark.parametrize(
    ("response", "law"),
    [
        (
            {"pConstantImpedance": 30, "pConstantCurrent": 50, "pConstantPower": 20},
            lambda v: 0.3 * v**2 + 0.5 * v + 0.2,
        ),
        ({"exponentModel": True, "pVoltageExponent": 2}, lambda v: v**2),
        ({"exponentModel": True, "pVoltageExponent": 0.6}, lambda v: v**0.6),
    ],
)
def test_a_load_follows_its_response(response, law):
    result = valley().add("LoadResponseCharacteristic", "Law", **response).change("Homes", LoadResponse="Law").solve()
    assert abs(result["buses"]["Town"]["vm_pu"] - 1) > 0.003
    assert result["loads"]["Homes"]["p_mw"] == approx(180 * law(result["buses"]["Town"]["vm_pu"]), rel=1e-6)
    assert result["loads"]["Homes"]["q_mvar"] == approx(60)


def test_an_energy_source_and_a_motor_are_loads():
    grid = valley().equipment("EnergySource", "Roofs", "Town", activePower=-7, reactivePower=1)
    rating = {"ratedMechanicalPower": 5, "ratedPowerFactor": 0.88, "efficiency": 97, "iaIrRatio": 5}
    result = grid.equipment("AsynchronousMachine", "Pump", "Town", p=4, q=2, **rating).solve()
    assert result["transformers"]["T1"]["p_lv_mw"] == approx(-(180 - 7 + 4))
    assert grid.row("motors", "Pump")["locked_rotor_pu"] == 5


def test_shunts_draw_their_admittance_at_the_present_sections():
    grid = valley().change("Bank", sections=2, nomU=100).equipment("EquivalentShunt", "Rest", "Town", g=1e-4, b=-1e-3)
    grid.equipment("NonlinearShuntCompensator", "Filter", "Town", sections=2)
    for number, b in ((3, 4e-3), (1, 1e-3), (2, 2e-3)):
        point = {"NonlinearShuntCompensator": "Filter", "sectionNumber": number, "b": b, "g": b / 100}
        grid.add("NonlinearShuntCompensatorPoint", f"Point{number}", **point)
    result = grid.solve()
    drawn = {id: complex(row["p_mw"], row["q_mvar"]) for id, row in result["shunts"].items()}
    kv = result["buses"]["Town"]["vm_kv"]
    assert drawn == approx({"Bank": -4e-3j * kv**2, "Rest": (1e-4 + 1e-3j) * kv**2, "Filter": (3e-5 - 3e-3j) * kv**2})


def test_a_shunts_control_switches_it_into_the_band():
    grid = valley().change("Bank", sections=0, maximumSections=6).regulate("Bank", "Bank-1", 114.4, targetDeadband=2.2)
    assert grid.solve(apply_controls=True)["buses"]["Town"]["vm_kv"] == approx(114.4, abs=1.1)
    assert "controls" not in grid.change("Bank-control", enabled=False).read().document


def with_machine(kind="SynchronousMachine", **values):
    return valley().equipment(kind, "Unit", "Town", **{"p": -40, "q": -10, "minQ": -20, "maxQ": 30} | values)


@pytest.mark.parametrize("kind", ["SynchronousMachine", "ExternalNetworkInjection", "PowerElectronicsConnection"])
def test_a_machine_produces_and_regulates_only_if_both_flags_say_so(kind):
    def regulating():
        return with_machine(kind).regulate("Unit", "Line-2", 412)

    assert regulating().solve()["buses"]["South"]["vm_kv"] == approx(412)
    for grid in (regulating().change("Unit", controlEnabled=False), regulating().change("Unit-control", enabled=False)):
        assert (grid.row("generators", "Unit")["p_mw"], grid.row("generators", "Unit")["q_mvar"]) == (40, 10)


@pytest.mark.parametrize("control", [{"targetValue": 0}, {"mode": "reactivePower"}])
def test_a_regulation_that_cannot_be_held_is_named(control):
    grid = with_machine().regulate("Unit", "Unit-1", 112).change("Unit-control", **control)
    assert grid.row("generators", "Unit")["q_mvar"] == 10
    assert "keep the q of the SSH: SynchronousMachine Unit" in warned(grid.read())


def test_reactive_limits_come_from_the_curve_at_the_machines_power():
    grid = with_machine(InitialReactiveCapabilityCurve="Curve").add("ReactiveCapabilityCurve", "Curve")
    grid.add("CurveData", "B", Curve="Curve", xvalue=100, y1value=-10, y2value=20)
    row = grid.add("CurveData", "A", Curve="Curve", xvalue=0, y1value=-50, y2value=60).row("generators", "Unit")
    assert (row["q_min_mvar"], row["q_max_mvar"]) == approx((-34, 44))
    assert "[no_reactive_range]" in warned(with_machine(minQ=0, maxQ=0).regulate("Unit", "Unit-1", 112).read())


def test_a_compensator_at_its_limit_is_its_reactance():
    grid = valley().equipment("StaticVarCompensator", "Svc", "Town", q=0, capacitiveRating=605, inductiveRating=-1210)
    result = grid.regulate("Svc", "Svc-1", 125).solve(enforce_q_limits=True)
    assert result["generators"]["Svc"]["q_mvar"] == approx(result["buses"]["Town"]["vm_kv"] ** 2 / 605)
    assert grid.row("generators", "Svc")["q_min_mvar"] == approx(-10)


def test_an_equivalent_injection_is_a_generator_if_it_regulates():
    result = with_machine("EquivalentInjection", regulationStatus=True, regulationTarget=113).solve()
    assert (result["buses"]["Town"]["vm_kv"], result["generators"]["Unit"]["p_mw"]) == approx((113, 40))


def test_machines_that_a_switch_joins_follow_the_first():
    grid = with_spur(open=False)
    for id, node, target in (("A", "Town", 112), ("B", "Spur", 113)):
        grid.equipment("SynchronousMachine", id, node, p=-5, q=0).regulate(id, f"{id}-1", target)
    assert grid.solve()["buses"]["Spur"]["vm_kv"] == approx(112)
    assert "[conflicting_setpoints]" in warned(grid.read())


def slacks(grid):
    return [row["id"] for row in grid.read().document["generators"] if row.get("slack")]


def test_the_slack_is_chosen_by_priority_then_by_the_angle_reference_then_by_size():
    grid = with_machine(referencePriority=1, ratedS=50).change("Plant", referencePriority=2)
    assert slacks(grid) == ["Unit"]
    grid.change("Unit", referencePriority=0).change("Plant", referencePriority=0)
    assert slacks(grid) == ["Plant"]
    assert "[assumed]" in warned(grid.read())
    grid.add("TopologicalIsland", "Island", AngleRefTopologicalNode="Town")
    town = grid.add("SvVoltage", "V", TopologicalNode="Town", v=111, angle=-7).solve()["buses"]["Town"]
    assert (slacks(grid), town["vm_kv"], town["va_deg"]) == (["Unit"], approx(111), approx(-7))


def test_each_island_has_a_slack_unless_it_is_dead_in_the_solved_state():
    grid = with_machine().change("T1-1", connected=False)
    assert slacks(grid) == ["Plant", "Unit"]
    assert slacks(grid.add("SvVoltage", "V", TopologicalNode="North", v=408, angle=0)) == ["Plant"]


def test_a_feeder_gives_its_own_fault_currents():
    ratios = {"maxR1ToX1Ratio": 0.1, "maxR0ToX0Ratio": 0.1, "maxZ0ToZ1Ratio": 2}
    grid = valley().node("Alone", 110).change("Plant", satDirectSubtransX=0.2, ratedPowerFactor=0.9, inService=False)
    grid.equipment("ExternalNetworkInjection", "Q", "Alone", p=0, q=0, maxInitialSymShCCurrent=16000, **ratios)
    for fault, expected_ka in (("three_phase", 16), ("single_phase", 16 * 3 / (1 + 1 + 2))):
        result = grid.solve("short_circuit", fault=fault, buses=["Alone"])
        assert result["faults"]["Alone"]["ikss_ka"] == approx(expected_ka)
    row = grid.change("Q", maxR0ToX0Ratio=0.5).row("generators", "Q")
    assert row["x0_x"] * math.hypot(1, 0.5) == approx(2 * math.hypot(1, 0.1))


def test_what_is_not_modelled_is_refused_unless_it_is_off():
    kind = "FrequencyConverter"
    grid = valley().equipment(kind, "Pole", "South").equipment(kind, "Other", "North")
    assert f"[not_modelled] {kind} Pole" in refusal(grid.read)
    assert f"[not_modelled] {kind} Other" in refusal(grid.read)
    assert f"{kind} Pole" in warned(grid.change("Pole-1", connected=False).change("Other", inService=False).read())


def test_faulty_equipment_stops_nothing_while_it_is_out_of_service():
    grid = valley().equipment("ACLineSegment", "Planned", "North", "South", r=1)
    assert "ACLineSegment Planned: x is missing" in refusal(grid.read)
    assert "ACLineSegment Planned: x is missing" in warned(grid.change("Planned", inService=False).read())


def test_a_bus_has_the_id_and_name_of_its_busbar_section():
    grid = valley(node_breaker=True).equipment("BusbarSection", "Bar", "Town", name="Town, busbar A")
    assert grid.row("buses", "Town").items() >= {"equipment": "Bar", "name": "Town, busbar A"}.items()
    outage = grid.solve("contingency", outages=[{"id": "Busbar fault", "buses": ["Bar"]}])["outages"]["Busbar fault"]
    assert outage["p_lost_load_mw"] == approx(180)
    assert "equipment" not in grid.equipment("BusbarSection", "Other", "Town").row("buses", "Town")


def test_an_object_that_only_the_ssh_has_is_refused_if_it_could_change_the_answer():
    grid = valley().add("TapChangerControl", "Orphan", "SSH", enabled=True, targetValue=110)
    assert grid.read().document == valley().read().document
    assert "no EQ defines are left out: TapChangerControl Orphan" in warned(grid.read())
    assert "RegulatingControl Orphan is in none" in refusal(grid.change("Plant", RegulatingControl="Orphan").read)
    assert "no EQ defines it" in refusal(valley().add("EnergyConsumer", "Orphan", "SSH", p=10, q=0).read)


@pytest.mark.parametrize("kv", [380, 300])
def test_a_closed_breaker_has_one_voltage_in_kv_at_both_ends(kv):
    grid = valley().node("Yard", kv).equipment("Breaker", "Q", "South", "Yard", open=False)
    buses = grid.equipment("EnergyConsumer", "Works", "Yard", p=100, q=30).solve()["buses"]
    assert buses["Yard"]["vm_kv"] == approx(buses["South"]["vm_kv"], abs=1e-3)


def test_machines_of_one_control_share_by_q_percent():
    grid = valley()
    for id, node, percent in (("G1", "South", 80), ("G2", "Town", 20)):
        grid.equipment("SynchronousMachine", id, node, p=0, q=0, qPercent=percent).regulate(id, "T1-2", 112)
    generators = grid.solve()["generators"]
    assert generators["G1"]["q_mvar"] == approx(4 * generators["G2"]["q_mvar"])
