"""Each record's model, against the circuit or the law that it stands for."""

import cmath
import math

import numpy as np
import pytest
from pytest import approx

from tests.service.formats.psse.writing import BASE, raw, read, rows, solved
from tests.service.formats.support import refusal, warned

TOWN = "3,'1',1,1,1,60,25"


def phasor(result, bus):
    return cmath.rect(result["buses"][bus]["vm_pu"], math.radians(result["buses"][bus]["va_deg"]))


def from_power(result, branch):
    return complex(result["branches"][branch]["p_from_mw"], result["branches"][branch]["q_from_mvar"])


def test_a_load_follows_its_voltage_and_is_less_its_generation():
    result = solved(raw(34, load="4,'1',1,1,1,50,20,10,4,30,-6,1,1,0,8,3,1"))
    vm, flow = result["buses"]["4"]["vm_pu"], result["branches"]["2-4:1"]
    assert -flow["p_to_mw"] == approx(50 - 8 + 10 * vm + 30 * vm**2)
    assert -flow["q_to_mvar"] == approx(20 - 3 + 4 * vm + 6 * vm**2)


def test_shunts_of_a_bus_and_of_their_own():
    old = raw(30, base={}, bus="7,'B',110,1,2,30")
    assert rows(old, "shunts") == {"7": {"id": "7", "bus": "7", "p_mw": 2, "q_mvar": -30}}
    assert rows(raw(shunt="2,' A',0,2,30"), "shunts")["2:A"] == {
        **{"id": "2:A", "bus": "2", "in_service": False, "p_mw": 2, "q_mvar": -30}
    }


def test_a_bus_of_type_4_is_dead_with_all_on_it():
    result = solved(raw(bus="5,'Off',400,4", load="5,'1',1,1,1,900", branch="2,5,'1',0,0.01,5"))
    assert not result["buses"]["5"]["energized"]
    assert phasor(result, "2") == approx(phasor(solved(raw()), "2"))


def test_a_repeated_id_gets_a_number():
    data = raw(branch="1,2,'1 ',0,0.03\n1,2,' 1',0,0.04")
    assert list(rows(data, "branches")) == ["1-2:1", "2-4:1", "1-2:1#2", "1-2:1#3"]
    assert "[repeated_id] Ids are repeated, and get a number: 1-2:1#2, from line 16" in warned(read(data))


def test_a_switching_device_is_a_branch():
    device = rows(raw(35, device="1,4,'B',0.0001,800" + ",0" * 11 + ",0,1,1,2,'Coupler'"), "branches")["1-4:B"]
    assert device.items() >= {"x_pu": 1e-4, "max_mva": 800, "in_service": False, "name": "Coupler"}.items()


@pytest.mark.parametrize(
    ("present", "steps", "step"),
    [
        (0, [40, 20, 0, -10, -20, -50], 2),
        (20.004, [40, 20, 0, -10, -20.004, -50], 4),
        (-25, [40, 25, 20, 0, -10, -20, -50], 1),
        (70, [40, 20, 0, -10, -20, -50, -70], 6),
    ],
)
def test_a_switched_shunt_stands_at_binit(present, steps, step):
    data = raw(switched=f"2,1,0,1,1.04,1.02,4,100,'',{present},2,-20,2,10,1,30")
    shunt, control = rows(data, "shunts")["2:switched:1"], rows(data, "controls")["2:switched:1"]
    assert (shunt["q_mvar_steps"], shunt["step"]) == (steps, step)
    assert (control["bus"], control["vm_min_pu"], control["vm_max_pu"]) == ("4", 1.02, 1.04)


def test_a_shunt_steps_on_from_a_binit_that_is_next_to_a_step():
    data = raw(switched="2,1,0,1,1.2,1.1,0,100,'',0.02,2,20")
    assert solved(data, apply_controls=True)["controls"]["2:switched:1"]["step"] == 3


def test_switching_blocks_in_any_combination_is_warned_of():
    warnings = [warned(read(raw(switched=f"2,1,{adjm},1,1.04,1.02,4,100,'',0,1,20,1,30"))) for adjm in (0, 1)]
    assert ["ADJM" in each for each in warnings] == [False, True]


def test_a_block_that_is_off_has_no_steps():
    data = raw(35, switched="2,'S',0,0,1,1,1,0,0,100,'',0,0,2,10,1,1,30")
    assert rows(data, "shunts")["2:switched:S"]["q_mvar_steps"] == [0, -30]
    assert not rows(data, "controls")


def machine(bus=4, id="1", qt=40, qb=-30, vs=1.01, ireg=0, stat=1, wmod=0, wpf=1):
    return f"{bus},'{id}',60,7,{qt},{qb},{vs},{ireg},90,0,1,0,0,1,{stat},100,80,10,1,1,0,1,0,1,0,1,{wmod},{wpf}"


@pytest.mark.parametrize(
    ("record", "expected"),
    [
        (machine(), {"vm_pu": 1.01, "q_mvar": None, "q_min_mvar": -30, "p_min_mw": 10, "p_max_mw": 80, "sn_mva": 90}),
        (machine(ireg=2), {"regulated_bus": "2"}),
        (machine(ireg=1), {"regulated_bus": None, "vm_pu": 1.01}),
        (machine(qt=5, qb=5, ireg=2), {"vm_pu": None, "q_mvar": 5, "regulated_bus": None}),
        (machine(wmod=2, wpf=0.8), {"vm_pu": 1.01, "q_min_mvar": approx(-45), "q_max_mvar": approx(45)}),
        (machine(wmod=3, wpf=-0.8), {"vm_pu": None, "q_mvar": approx(-45)}),
        (machine(wmod=4), {"vm_pu": None, "q_mvar": 7}),
        (machine(bus=2), {"in_service": False}),
        (machine(qt=-5, qb=5), {"vm_pu": 1.01, "q_min_mvar": None}),
    ],
)
def test_generators(record, expected):
    row = read(raw(generator=record)).document["generators"][-1]
    assert {field: row.get(field) for field in expected} == expected


def test_the_first_machine_in_service_is_the_slack_and_sets_the_voltage():
    machines = [machine(1, "A", stat=0), machine(1, "B", qt=0, qb=0, vs=1.03), machine(1, "C"), machine(1, "D", 5, 5)]
    data = raw(base=BASE | {"generator": "\n".join(machines), "bus": BASE["bus"].replace("1.02,0", "1.02,12")})
    assert [id for id, row in rows(data, "generators").items() if row.get("slack")] == ["1:B"]
    result = solved(data)
    assert phasor(result, "1") == approx(cmath.rect(1.03, math.radians(12)))
    assert result["generators"]["1:D"]["q_mvar"] == approx(5)
    assert "[conflicting_setpoints]" in warned(read(data))
    assert "generator 1:C." in warned(read(data))


def test_machines_on_joined_buses_and_on_one_held_bus_follow_the_first():
    machines = [machine(4, ireg=2), machine(4, "2", vs=1.03), machine(5, vs=1.04), machine(6, vs=1.05, ireg=2)]
    data = raw(bus="5,'',400,2\n6,'',400,2", generator="\n".join(machines), branch="4,5,'1',0,0\n2,6,'1',0,0.02")
    assert {(row["regulated_bus"], row["vm_pu"]) for row in read(data).document["generators"][1:]} == {("2", 1.01)}
    assert solved(data)["buses"]["2"]["vm_pu"] == approx(1.01)


def test_a_statcom_holds_its_bus_within_its_current():
    data = raw(facts="'ST',2,0,1,0,0,1.1,50")
    assert solved(data)["buses"]["2"]["vm_pu"] == approx(1.1)
    result = solved(data, enforce_q_limits=True)
    assert result["generators"]["ST"]["q_mvar"] == approx(50 * result["buses"]["2"]["vm_pu"])


def test_a_statcom_is_never_the_slack_and_gives_no_active_power():
    data = raw(base=BASE | {"generator": f"{machine(1, stat=0)}\n{machine(4)}"}, facts="'S',1,0,1,0,0,1.02,30")
    statcom = rows(data, "generators")["S"]
    assert (statcom.get("slack"), statcom["p_max_mw"]) == (None, 0)
    assert "[slack_moved]" in warned(read(data))


def test_a_common_remark_does_not_crowd_out_a_rare_one():
    machines = [machine(2, str(number)) for number in range(30)] + ["4,'1',0,0,9,-9,1,0,100,0,1,0,0.1"]
    warnings = warned(read(raw(generator="\n".join(machines), area="1,1,50")))
    assert all(words in warnings for words in ("and 25 more", "RT and XT is left out: generator 4:1", "area 1"))


# t₁ = 1.05, t₂ = 0.98, Z = 0.003 + j0.06 and Y = 0.002 − j0.01 on 100 MVA; NOMV 420 and 115.5 kV; 250 MVA.
CODINGS = {
    "1 1 1": ("1,1,1,0.002,-0.01", "0.003,0.06,250", 1.05, 0.98),
    "2 2 1": ("2,2,1,0.002,-0.01", "0.0075,0.15,250", 420, 107.8),
    "3 3 2": (
        f"3,3,2,{0.002 * 1.05**2 * 100e6},{abs(0.002 - 0.01j) * 1.05**2 / 2.5}",
        f"{0.0075 * 250e6},{abs(0.0075 + 0.15j)},250",
        1.0,
        0.98 / 1.05,
    ),
}


@pytest.mark.parametrize(("codes", "impedance", "first", "second"), CODINGS.values(), ids=CODINGS)
def test_two_windings_are_the_same_circuit_in_every_code(codes, impedance, first, second):
    result = solved(raw(load=TOWN, transformer=f"2,3,0,'1',{codes}\n{impedance}\n{first},420,10\n{second},115.5"))
    v_i, v_j = phasor(result, "2"), phasor(result, "3")
    inside_i, inside_j = v_i / cmath.rect(1.05, math.radians(10)), v_j / 0.98
    current = (inside_i - inside_j) / (0.003 + 0.06j)
    assert 100 * inside_j * current.conjugate() == approx(60 + 25j)
    assert from_power(result, "2-3:1") == approx(
        100 * (inside_i * current.conjugate() + abs(v_i) ** 2 * (0.002 + 0.01j))
    )


def three_windings(status=1, tertiary="0,0"):
    record = (
        f"2,3,5,'1',1,1,1,0,0,2,'',{status}\n0.002,0.05,100,0.004,0.11,100,0.003,0.08,100,0.99,-2\n1.02\n1\n0.97,0,30"
    )
    return raw(bus="5,'',20", load=f"{TOWN}\n5,'1',1,1,1,{tertiary}", transformer=record)


def test_three_windings_meet_at_a_star_bus():
    result = solved(three_windings(tertiary="10,5"))
    inside = {bus: phasor(result, bus) / t for bus, t in (("2", 1.02), ("3", 1), ("5", cmath.rect(0.97, math.pi / 6)))}
    to_town, to_tertiary = ((power / 100 / inside[bus]).conjugate() for bus, power in (("3", 60 + 25j), ("5", 10 + 5j)))
    shared = ((0.002 + 0.05j) + (0.003 + 0.08j) - (0.004 + 0.11j)) / 2
    assert inside["2"] - inside["3"] == approx((0.002 + 0.05j) * to_town + shared * to_tertiary)
    assert inside["2"] - inside["5"] == approx((0.003 + 0.08j) * to_tertiary + shared * to_town)
    assert rows(three_windings(), "buses")["2-3-5:1"].items() >= {"vm_pu": 0.99, "va_deg": -2}.items()


def test_an_arm_of_the_star_may_have_no_impedance():
    def town(x12_pu):
        record = f"2,3,5,'1'\n0,{x12_pu},100,0,0.1875,100,0,0.125,100\n1.02\n1\n0.97"
        return phasor(solved(raw(bus="5,'',20", load=TOWN, transformer=record)), "3")

    assert town(0.0625) == approx(town(0.06251), abs=2e-5)


@pytest.mark.parametrize(("status", "opened"), [(0, "123"), (1, ""), (2, "2"), (3, "3"), (4, "1")])
def test_the_status_of_three_windings(status, opened):
    branches = rows(three_windings(status), "branches")
    assert "".join(id[-1] for id, row in branches.items() if row.get("in_service") is False) == opened


def tapped(windv=1.025, angle=0, control="1,3,1.1,0.9,1.04,1.02,17,0", version=33, **more):
    ratings = ",0" * (12 if version >= 34 else 3)
    return raw(version, load=TOWN, transformer=f"2,3,0\n0.002,0.06\n{windv},0,{angle}{ratings},{control}\n1", **more)


@pytest.mark.parametrize("table", [0, 1])
@pytest.mark.parametrize(
    ("control", "moved"),
    [("1,3,1.1,0.9,1.04,1.02,17", {"windv": 1.025 - 3 * 0.0125}), ("-3,0,20,-20,0,0,21", {"angle": -3 * 2})],
)
def test_moving_a_tap_is_the_file_on_that_tap(control, moved, table):
    common = {"control": f"{control},{table}", "correction": "1,-30,1.5,0.95,1.2,1.05,0.9"}
    result = solved(tapped(**common), {"branches": [{"id": "2-3:1", "tap_pos": -3}]})
    assert phasor(result, "3") == approx(phasor(solved(tapped(**common, **moved)), "3"))


@pytest.mark.parametrize(("windv", "span"), [(1.025, (-10, 6)), (1.02, (-9, 6)), (1.09999, (-16, 0)), (1.2, (-24, 0))])
def test_the_range_is_the_whole_steps_within_the_limits(windv, span):
    row = rows(tapped(windv), "branches")["2-3:1"]
    assert (row["tap_min"], row["tap_max"]) == span


@pytest.mark.parametrize(("windv", "factor"), [(0.9, 1.2), (0.975, 1.125), (1.1, 0.9)])
def test_a_correction_table_is_interpolated_and_level_beyond(windv, factor):
    data = tapped(windv, control="0,0,1.1,0.9,1.1,0.9,17,4", correction="4,0.95,1.2,1.05,0.9,0,0")
    assert rows(data, "branches")["2-3:1"]["x_pu"] == approx(0.06 * factor)


def test_a_complex_table_runs_over_several_lines():
    first_line = ",".join(f"{tap},1,0" for tap in (-60, -50, -40, -30, -20, -10))
    tables = f"1,{first_line}\n0,1.1,0.1,10,1.3,0.3\n0,0,0\n2,1,1,0,0,0,0"
    row = rows(tapped(1, 5, "-3,0,20,-20,0,0,21,1", 34, correction=tables), "branches")["2-3:1"]
    assert complex(row["r_pu"], row["x_pu"]) == approx((0.002 + 0.06j) * (1.2 + 0.2j))


def test_controls_bring_a_voltage_and_a_power_into_their_bands():
    assert not 1.02 <= solved(tapped())["buses"]["3"]["vm_pu"] <= 1.04
    assert 1.02 <= solved(tapped(), apply_controls=True)["buses"]["3"]["vm_pu"] <= 1.04
    shifter = raw(transformer="1,4,0\n0,0.1\n1,0,0,0,0,0,3,0,30,-30,80,60,61\n1")
    assert 60 <= solved(shifter, apply_controls=True)["branches"]["1-4:1"]["p_from_mw"] <= 80


def test_load_drop_compensation_is_in_ohms_at_the_bus_held():
    control = rows(tapped(control="1,-3,1.1,0.9,1.04,1.02,17,0,0.01,0.02"), "controls")["2-3:1"]
    assert (control["bus"], control["r_comp_ohm"], control["x_comp_ohm"]) == ("3", approx(1.21), approx(2.42))


@pytest.mark.parametrize("control", ["2,3,1.1,0.9,9,-9,17", "1,0,1.1,0.9,1.04,1.02,17", "1,3,1,1,1.04,1.02,17"])
def test_other_controls_are_ignored_by_name(control):
    assert not rows(tapped(control=control), "controls")
    assert "transformer 2-3:1" in warned(read(tapped(control=control)))


def pole(mode, demand, x_ohm=8):
    ends = "\n".join(f"{bus},2,30,{least},0,{x_ohm},400,0.42" for bus, least in ((1, 5), (4, 15)))
    return raw(two_terminal=f"'Pole',{mode},10,{demand},400,0,4\n{ends}")


@pytest.mark.parametrize(("mode", "demand"), [(2, 500), (1, 201.5), (1, -199)])
def test_a_two_terminal_line_at_500_amperes(mode, demand):
    """Vi = 400 − 4·0.5 = 398 kV, and Vr = 403 kV."""
    link = solved(pole(mode, demand))["dc_links"]["Pole"]
    assert (link["p_from_mw"], link["p_to_mw"]) == approx((201.5, -199))
    assert "[model_differs]" in warned(read(pole(mode, demand)))


@pytest.mark.parametrize("x_ohm", [0, 8])
def test_a_bridge_draws_the_reactive_power_of_its_current_wave(x_ohm):
    """The fundamental of a valve's current, which rises during the overlap and falls 120° later."""
    valve_kv, i_ka = 1.02 * 400 * 0.42, 0.5
    alpha = math.acos((403 / 2 + 3 * x_ohm * i_ka / math.pi) / (3 * math.sqrt(2) / math.pi * valve_kv))
    time = (np.arange(400_000) + 0.5) * 2 * math.pi / 400_000

    def risen(since):
        commutated = valve_kv / math.sqrt(2) / (x_ohm or 1e-9) * (math.cos(alpha) - np.cos(np.clip(since, alpha, 3)))
        return np.minimum(commutated, i_ka)

    fundamental = np.sum((risen(time) - risen(time - 2 * math.pi / 3)) * np.exp(1j * (time - math.pi / 3)))
    link = rows(pole(2, 500, x_ohm), "dc_links")["Pole"]
    assert link["q_from_mvar"] / link["p_mw"] == approx(math.tan(cmath.phase(fundamental)), rel=1e-4)


def test_a_blocked_line_carries_nothing_and_an_impossible_one_is_refused():
    assert solved(pole(0, 500))["dc_links"]["Pole"]["p_from_mw"] == 0
    assert "no current carries this power" in refusal(read, pole(1, -1e6))
    assert "cannot commutate" in refusal(read, pole(2, 500, 900))


@pytest.mark.parametrize("i_ka", [0.5, -0.5])
def test_a_vsc_line_loses_in_its_converters_and_its_cable(i_ka):
    """The first converter loses 400 kW + 2 kW/A, and the second its least loss of 3 MW."""
    fed_mw = (300 - 4 * i_ka) * i_ka - 3
    data = raw(vsc=f"'Cable',1,4\n2,1,2,300,0.8,400,2\n4,2,1,{fed_mw},1.03,400,2,3000,0,0,1,900,-20")
    result = solved(data)
    link = result["dc_links"]["Cable"]
    assert (link["p_from_mw"], link["p_to_mw"]) == approx((300 * i_ka + 1.4, -fed_mw))
    assert link["q_from_mvar"] == approx(0.75 * link["p_from_mw"])
    assert result["buses"]["4"]["vm_pu"] == approx(1.03)
    assert rows(data, "dc_links")["Cable"].items() >= {"q_min_to_mvar": -900, "q_max_to_mvar": 20}.items()
