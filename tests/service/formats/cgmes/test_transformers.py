"""Transformers and their taps, against the circuit in kV and ohms."""

import cmath
import math

import pytest
from pytest import approx

from tests.service.formats.cgmes.writing import Grid, tapped, valley
from tests.service.formats.support import refusal, warned


def kilovolts(result, bus):
    return cmath.rect(result["buses"][bus]["vm_kv"], math.radians(result["buses"][bus]["va_deg"]))


def assert_circuit(result, hv_kv=400, lv_kv=110, z_ohm=1.6 + 80j, y_s=0):
    """Ideal windings of these voltages, and between them a pi that is referred to 400 kV."""
    hv, lv = kilovolts(result, "South") * 400 / hv_kv, kilovolts(result, "Town") * 400 / lv_kv
    taken = 180 + 60j - 0.002j * abs(kilovolts(result, "Town")) ** 2
    assert lv * ((hv - lv) / z_ohm - lv * y_s / 2).conjugate() == approx(taken, abs=1e-4)


def without_nameplate(grid):
    return grid.change("T1-end1", ratedS=None).change("T1-end2", ratedS=None)


BOTH_TABLES = pytest.mark.parametrize("strip", [lambda grid: grid, without_nameplate], ids=["nameplate", "branch"])


@BOTH_TABLES
@pytest.mark.parametrize("b", [-2e-5, 2e-5])
def test_two_ends_add_up_and_b_is_inductive(strip, b):
    grid = valley().change("T1-end1", g=1e-6, b=b).change("T1-end2", ratedU=115, r=0.1, x=2)
    assert_circuit(strip(grid).solve(), 400, 115, 1.6 + 80j + (0.1 + 2j) * (400 / 115) ** 2, 1e-6 - 2e-5j)


def test_a_transformer_that_no_nameplate_describes_is_a_branch():
    grid = valley().change("T1-end1", g=-1e-6)
    assert "T1" in grid.solve()["branches"]
    assert "[model_differs]" in warned(grid.read())
    assert_circuit(grid.solve(), y_s=-1e-6)


# Three steps above neutral, of eight at most.
CHANGERS = {
    "RatioTapChanger": ({"stepVoltageIncrement": 1.25}, 1.0375),
    "PhaseTapChangerLinear": ({"stepPhaseShiftIncrement": 2}, cmath.rect(1, math.radians(6))),
    "PhaseTapChangerSymmetrical": ({"voltageStepIncrement": 2}, (1 + 0.03j) / (1 - 0.03j)),
    "PhaseTapChangerAsymmetrical": (
        {"voltageStepIncrement": 2, "windingConnectionAngle": 60},
        1 + cmath.rect(0.06, math.radians(60)),
    ),
}


@BOTH_TABLES
@pytest.mark.parametrize("end", [1, 2])
@pytest.mark.parametrize("kind", CHANGERS)
def test_a_changer_scales_and_turns_its_ends_voltage(kind, end, strip):
    values, factor = CHANGERS[kind]
    voltages = {"hv_kv": 400 * factor} if end == 1 else {"lv_kv": 110 * factor}
    grid = strip(tapped(valley(), kind, f"T1-end{end}", **values))
    table = "branches" if "branches" in grid.read().document else "transformers"
    assert_circuit(grid.solve(updates={table: [{"id": "T1", "tap_pos": 3}]}), **voltages)
    assert_circuit(grid.change("Taps", step=12).solve(), **voltages)


@pytest.mark.parametrize("least_ohm", [0, 70])
@pytest.mark.parametrize("kind", list(CHANGERS)[1:])
def test_a_shifters_reactance_grows_with_its_angle(kind, least_ohm):
    values, factor = CHANGERS[kind]
    if kind == "PhaseTapChangerAsymmetrical":
        angles, theta = (cmath.phase(factor), cmath.phase(1 + cmath.rect(0.16, math.pi / 3))), math.pi / 3
        now, most = (math.tan(angle) / (math.sin(theta) - math.tan(angle) * math.cos(theta)) for angle in angles)
    else:
        farthest = math.radians(16) if kind == "PhaseTapChangerLinear" else 2 * math.atan(0.08)
        now, most = math.sin(cmath.phase(factor) / 2), math.sin(farthest / 2)
    x_ohm = (least_ohm or 80) + (120 - (least_ohm or 80)) * (now / most) ** 2
    grid = tapped(valley(), kind, step=12, xMin=least_ohm, xMax=120, **values)
    assert_circuit(grid.solve(), 400 * factor, z_ohm=1.6 + 1j * x_ohm)


def with_table(kind, table, steps, **point):
    grid = tapped(valley(), kind, step=12, stepVoltageIncrement=5, **{table: "Table"}).add(table, "Table")
    for step in steps:
        grid.add(f"{table}Point", f"Point{step}", step=step, **{table: "Table"}, **(point if step == 12 else {}))
    return grid


def test_a_table_wins_and_changes_the_impedance_in_percent():
    grid = with_table("RatioTapChanger", "RatioTapChangerTable", range(1, 18), ratio=1.02, r=50, x=-10)
    assert_circuit(grid.solve(), 408, z_ohm=2.4 + 72j)
    grid = with_table("PhaseTapChangerTabular", "PhaseTapChangerTable", (9, 11, 12, 13), ratio=0.99, angle=4)
    assert_circuit(grid.solve(), cmath.rect(396, math.radians(4)))
    assert (grid.row("transformers", "T1")["tap_min"], grid.row("transformers", "T1")["tap_max"]) == (2, 4)
    assert "no point for the present step" in refusal(grid.change("Taps", step=10).read)


@BOTH_TABLES
def test_of_two_changers_the_one_that_regulates_is_the_tap(strip):
    grid = tapped(valley(), "PhaseTapChangerAsymmetrical", id="Shifter", step=12)
    values, factor = CHANGERS["PhaseTapChangerAsymmetrical"]
    tapped(strip(grid).change("Shifter", **values), end="T1-end2", step=7, stepVoltageIncrement=1)
    grid.regulate("Taps", "Homes-1", 114.4, "TapChangerControl", targetDeadband=2.2)
    assert_circuit(grid.solve(), 400 * factor, 110 * 0.98)
    assert grid.solve(apply_controls=True)["buses"]["Town"]["vm_kv"] == approx(114.4, abs=1.1)
    assert "[fixed_tap]" in warned(grid.read())


@pytest.mark.parametrize(("terminal", "target_mw"), [("T1-1", 150), ("T1-2", -150)])
def test_a_shifter_holds_the_power_into_either_terminal(terminal, target_mw):
    grid = valley().transformer("T2", ("South", {"ratedU": 400, "ratedS": 300, "x": 80}), ("Town", {"ratedU": 110}))
    tapped(grid, "PhaseTapChangerLinear", stepPhaseShiftIncrement=1)
    grid.regulate("Taps", terminal, target_mw, "TapChangerControl", mode="activePower", targetDeadband=24)
    assert grid.solve(apply_controls=True)["transformers"]["T1"]["p_hv_mw"] == approx(150, abs=12)


@pytest.mark.parametrize("control", [{"targetValue": "x"}, {"Terminal": "Gone"}, {"mode": "reactivePower"}])
def test_a_control_that_cannot_be_read_is_ignored(control):
    grid = tapped(valley(), stepVoltageIncrement=1).regulate("Taps", "T1-2", 112, "TapChangerControl")
    imported = grid.change("Taps-control", **control).read()
    assert "controls" not in imported.document
    assert "[ignored] Controls" in warned(imported)


def test_the_ssh_gives_the_step_and_another_in_sv_is_named():
    grid = tapped(valley(), stepVoltageIncrement=1, step=7).add("SvTapStep", "Position", TapChanger="Taps", position=8)
    assert grid.row("transformers", "T1").items() >= {"tap_pos": -2, "tap_min": -8, "tap_max": 8}.items()
    assert "[state_differs] The solved state has another step" in warned(grid.read())


@pytest.mark.parametrize(
    ("hv", "lv", "group"),
    [
        ({"connectionKind": "Yn", "grounded": True}, {"connectionKind": "D", "phaseAngleClock": 5}, "YNd5"),
        ({"connectionKind": "Yn", "grounded": False}, {"connectionKind": "Y", "grounded": True}, "Yyn0"),
        ({"connectionKind": "D"}, {"connectionKind": "Zn", "phaseAngleClock": 6}, "Dzn6"),
        ({"connectionKind": "D"}, {"connectionKind": "Yn", "phaseAngleClock": 0}, "Dyn1"),
        ({"connectionKind": "Yn"}, {"connectionKind": "A"}, "YNa0"),
    ],
)
def test_the_clock_is_in_the_vector_group_but_not_in_the_angles(hv, lv, group):
    grid = valley().change("T1-end1", **hv).change("T1-end2", **lv)
    assert grid.row("transformers", "T1")["vector_group"] == group
    assert_circuit(grid.solve())


@pytest.mark.parametrize("rating_mva", [300, None], ids=["nameplate", "branches"])
def test_three_ends_are_a_star(rating_mva):
    ends = {"Works": (21, 0.02 + 0.5j), "South": (400, 1 + 70j), "Town": (115, 0.1 - 0.2j)}
    grid = Grid().node("South", 400).node("Town", 110).node("Works", 20)
    grid.transformer(
        "T", *((node, {"ratedU": kv, "ratedS": rating_mva, "r": z.real, "x": z.imag}) for node, (kv, z) in ends.items())
    )
    grid.equipment("ExternalNetworkInjection", "Grid", "South", p=0, q=0, referencePriority=1)
    grid.equipment("EnergyConsumer", "Homes", "Town", p=100, q=30).equipment("ConformLoad", "Mill", "Works", p=20, q=9)
    result = tapped(grid, end="T-end3", step=13, stepVoltageIncrement=1).solve()
    assert ("transformers3w" in grid.read().document) == bool(rating_mva)
    inside = {node: kilovolts(result, node) / kv / (1.04 if node == "Town" else 1) for node, (kv, _) in ends.items()}
    leaving = {"Town": ((100 + 30j) / inside["Town"]).conjugate(), "Works": ((20 + 9j) / inside["Works"]).conjugate()}
    leaving["South"] = -sum(leaving.values())
    star = [inside[node] + leaving[node] * z / kv**2 for node, (kv, z) in ends.items()]
    assert star == approx([star[0]] * 3)


def test_a_power_station_unit_gives_the_currents_of_iec_60909():
    """With on-load taps, Z = K_S·(t²·Z_G + Z_T), where K_S = (Un/t/U_rG)²·c/(1 + |x″d − x_T|·sin φ)."""
    grid = Grid().node("Grid", 110).node("Hall", 21)
    rating = {"ratedS": 150, "ratedU": 21, "ratedPowerFactor": 0.8, "satDirectSubtransX": 0.14, "r": 0.002}
    grid.equipment("SynchronousMachine", "G", "Hall", p=0, q=0, referencePriority=1, **rating)
    hv = {"ratedU": 115, "ratedS": 150, "r": 0.4, "x": 14, "r0": 0.4, "x0": 13, "xground": 22, "connectionKind": "Yn"}
    grid.transformer("T", ("Grid", hv), ("Hall", {"ratedU": 21, "connectionKind": "D", "phaseAngleClock": 5}))
    tapped(grid.change("T", isPartOfGeneratorUnit=True), end="T-end1", stepVoltageIncrement=1)
    factor = (110 / 115) ** 2 * 1.1 / (1 + abs(0.14 - 14 * 150 / 115**2) * 0.6)
    z1 = factor * ((115 / 21) ** 2 * (0.002 + 0.14j * 21**2 / 150) + 0.4 + 14j)
    z0 = factor * (0.4 + 13j) + 3 * 22j
    for fault, z_ohm in (("three_phase", z1), ("single_phase", (2 * z1 + z0) / 3)):
        current_ka = grid.solve("short_circuit", fault=fault, buses=["Grid"])["faults"]["Grid"]["ikss_ka"]
        assert current_ka == approx(1.1 * 110 / math.sqrt(3) / abs(z_ohm))
