"""What public cases have beyond the plainest records: other headers, ratings, names and versions."""

import math

import pytest
from pytest import approx

from tests.service.formats.psse.writing import BASE, raw, read, rows, solved
from tests.service.formats.support import refusal, warned

TOWN = "3,'1',1,1,1,60,25"
BUSES_30 = "1,'North',400,3,0,0,1,1,1.02,0,1\n2,'South',400,1,0,30,1,1,1,0,1\n4,'Works',400,2"


def with_header(data, header):
    return header.encode() + data[data.index(b"\n") :]


@pytest.mark.parametrize("header", ["0, 100.0 / PSS/E-30.3  MON, JAN 05 2009", "0, 100.0 / PSS(tm)E-30", "0 100.0"])
def test_version_30_needs_no_rev(header):
    data = raw(30, BASE | {"bus": BUSES_30})
    imported = read(with_header(data, header))
    assert imported.document == read(data).document | {"frequency_hz": 60}
    assert ("read as 30" in warned(imported)) == ("PSS" not in header)


def test_a_later_version_without_rev_is_not_taken_for_30():
    buses = "1,'North',400,3,1,1,1,1.02,0,1.1,0.9\n2,'South',400,1\n4,'Works',400,2"
    assert "names no version" in refusal(read, with_header(raw(33, BASE | {"bus": buses}), "0, 100.0"))
    assert "version 29" in refusal(read, with_header(raw(30), "0, 100.0 / PSS/E-29.5"))


@pytest.mark.parametrize(
    ("record", "name"),
    [
        ("5,'MILLERS'' TAP',110,1,7", "MILLERS' TAP"),
        ("5 'MILLERS'' TAP' 110 1 7", "MILLERS' TAP"),
        ("5,'MILLERS' TAP',110,1,7 / the miller's", "MILLERS' TAP"),
        ("5,'O''NEIL',110,1,7", "O'NEIL"),
        ("5,'O'NEIL',110,1,7", "O'NEIL"),
        ("5,'MILLERS' TAP',110,1,'7'", "MILLERS' TAP"),
    ],
)
def test_a_name_may_hold_an_apostrophe(record, name):
    bus = rows(raw(bus=record), "buses")["5"]
    assert (bus["name"], bus["vn_kv"], bus["area"]) == (name, 110, "7")


@pytest.mark.parametrize(("xfrrat", "nxfrat"), [(0, 0), (1, 0), (0, 1)])
def test_ratings_are_powers_or_currents_as_the_header_says(xfrrat, nxfrat):
    transformer = "2,3,0\n0,0.1\n1.05,0,0,80,100\n1"
    data = raw(load=TOWN, branch="1,2,'2',0.002,0.02,0,90,0,120", transformer=transformer)
    data = with_header(data, f"0, 100, 33, {xfrrat}, {nxfrat}, 50")
    for id, is_current, rating, rated_mva in [
        ("1-2:2", nxfrat, "normal", 90),
        ("1-2:2", nxfrat, "RATEC", 120),
        ("2-3:1", xfrrat, "normal", 80),
        ("2-3:1", xfrrat, "rateb", 100),
    ]:
        result = solved(data, rating=rating)
        flow = result["branches"][id]
        carried_mva = [
            math.hypot(flow[f"p_{side}_mw"], flow[f"q_{side}_mvar"]) / result["buses"][bus]["vm_pu"] ** is_current
            for side, bus in zip(("from", "to"), id[:3].split("-"), strict=True)
        ]
        assert flow["loading_percent"] == approx(100 * max(carried_mva) / rated_mva)


def test_later_versions_have_twelve_ratings_and_need_the_first():
    imported = read(raw(35, branch=f"1,2,'2',0,0.02,0,'',90,{'0,' * 10}150\n1,2,'3',0,0.02,0,'',0,100"))
    *_, rated, unrated = imported.document["branches"]
    assert (rated["max_mva"], rated["ratings"]) == (90, [{"name": "RATE12", "max_mva": 150}])
    assert "ratings" not in unrated and "without a first rating" in warned(imported)


def test_an_arm_is_rated_at_its_winding_and_is_part_of_one_transformer():
    record = "1,2,3\n0,0.1,100,0,0.1,100,0,0.1,100\n1,0,0,300\n1,0,0,200\n1,0,0,100"
    branches = rows(with_header(raw(transformer=record), "0, 100, 33, 1, 0"), "branches")
    assert [branches[f"1-2-3:1:{arm}"]["equipment"] for arm in "123"] == ["1-2-3:1"] * 3
    rating = {"name": "normal", "side": "from", "max_i_ka": approx(100 / 110 / math.sqrt(3))}
    assert branches["1-2-3:1:3"]["ratings"] == [rating]


def test_emergency_voltages_and_the_parts_of_a_load():
    data = raw(bus="5,'',110,1,1,1,1,1,0,1.05,0.95,1.1,0.9", load="4,'1',1,1,1,50,20,10,4,30,-6")
    bus = rows(data, "buses")["5"]
    assert (bus["emergency_vm_min_pu"], bus["emergency_vm_max_pu"]) == (0.9, 1.1)
    assert [load.get("equipment") for load in rows(data, "loads").values()] == [None, "4:1", "4:1", "4:1"]


@pytest.mark.parametrize(
    ("code", "table", "factor"), [(0, "1,-30,2.2,0,1,30,2.2", 1.6), (1, "1,0,1,30,3", 2), (3, "1,0.9,1,1.1,2", 1.5)]
)
def test_a_table_is_by_angle_or_by_ratio_whatever_cod_is(code, table, factor):
    data = raw(transformer=f"2,3,0\n0,0.1\n1,0,15,0,0,0,{code},3,20,0.9,1.1,0.9,33,1\n1", correction=table)
    branch = rows(data, "branches")["2-3:1"]
    assert branch["x_pu"] == approx(0.1 * factor) and "tap_table" not in branch


def test_an_absurd_number_of_taps_makes_no_table():
    imported = read(raw(transformer="2,3,0\n0,0.1\n1,0,0,0,0,0,0,0,1.1,0.9,1,1,300000,1\n1", correction="1,1,2"))
    assert imported.document["branches"][-1].keys().isdisjoint({"tap_table", "tap_max"})
    assert imported.document["branches"][-1]["x_pu"] == 0.2 and "[fixed_tap]" in warned(imported)


def weak_rectifier(margin=0, lowest_tap=0.9):
    return (
        f"'Pole',1,5,100,200,0,0,{margin}\n"
        f"1,1,30,7,0,4,132,0.9,0.9,1.1,{lowest_tap}\n"
        "2,1,60,15,0,4,132,1.25,1.0,1.0,1.0"
    )


@pytest.mark.parametrize("margin", [0, 0.1])
def test_a_rectifier_at_its_least_angle_sets_the_dc_voltage(margin):
    link = rows(raw(two_terminal=weak_rectifier(margin)), "dc_links")["Pole"]
    i_ka = math.sqrt(link["loss_mw"] / 5)
    bridge_kv = 3 / math.pi * (math.sqrt(2) * 1.02 * 132 * math.cos(math.radians(7)) - 4 * i_ka)
    assert bridge_kv < 200
    assert link["p_mw"] == approx(bridge_kv * i_ka) == 100 * (1 - margin)


def test_a_tap_with_room_keeps_the_dc_voltage_unless_it_is_locked():
    def inverter_kv(data):
        link = rows(data, "dc_links")["Pole"]
        return (link["p_mw"] - link["loss_mw"]) / math.sqrt(link["loss_mw"] / 5)

    data = raw(34, two_terminal=weak_rectifier(lowest_tap=0.6))
    assert inverter_kv(data) == approx(200)
    assert inverter_kv(data.replace(b"GENERAL,", b"SOLVER, FNSL, DCTAPS=0,")) < 180


def test_without_a_machine_on_the_swing_bus_the_largest_of_its_island_is_the_slack():
    machines = "2,'1',10,0,50,-50,1,0,50\n4,'1',10,0,50,-50,1,0,50\n4,'2',10,0,50,-50,1.01,0,300\n3,'1',5"
    buses = "1,'',400,3\n2,'',400,2\n3,'',110,2\n4,'',400,2,1,1,1,1,-3"
    data = raw(base=BASE | {"generator": machines, "bus": buses})
    assert [id for id, row in rows(data, "generators").items() if row.get("slack")] == ["4:2"]
    assert "largest machine is the slack: generator 4:2" in warned(read(data))
    result = solved(data)["buses"]
    assert (result["4"]["vm_pu"], result["4"]["va_deg"]) == approx((1.01, -3))
    assert not result["3"]["vm_pu"]


def test_a_case_without_machines_is_fed_from_its_swing_bus():
    data = raw(base=BASE | {"generator": None})
    assert "a source is added" in warned(read(data))
    assert solved(data)["buses"]["2"]["vm_pu"] == approx(solved(raw())["buses"]["2"]["vm_pu"])


VERSION_36 = {
    "droop": "'Park',1,2,0,-10,10,0.99,1.01,0.95,1.05",
    "rating_set": "'Big','Busbar couplers',900,1100",
    "device": "2,4,'Q1',0.0001,'Big',1",
    "switched": "2,'1',1,0,1,1.05,0.99,0,0,100,'',10,'Bank',1,2,10",
    "load_type": "'Homes','Houses and flats'",
    "interface": "'Border',1,1,500",
    "interface_element": "'Border',1,1,2,0,'1',1",
    "substation": "1,'S',59.3,18.1,0.1\n1,'N1',2,1\n0\n0\n0",
}


def test_version_36_is_version_35_with_more_sections_and_names():
    same = {"device": f"2,4,'Q1',0.0001,900,1100,{'0,' * 10}1", "substation": VERSION_36["substation"]}
    same["switched"] = VERSION_36["switched"].replace("'Bank',", "")
    expected = read(raw(35, **same)).document
    assert read(raw(36, **VERSION_36 | {"switched": same["switched"]})).document == expected
    expected["shunts"][0]["name"] = "Bank"
    assert read(raw(36, **VERSION_36)).document == expected


def test_what_version_36_adds_to_the_model_is_refused_by_name():
    machine = f"4,'1',10,0,50,-50,1,0,0,100,0,1,0,0,1,1,100,99,0,0,{'1,' * 8}0,1,'Park'"
    assert "voltage droop control" in refusal(read, raw(36, **VERSION_36, generator=machine))
    assert "bypassed" in refusal(read, raw(36, branch=f"1,2,'2',0,-0.01,0,'',{'0,' * 16}1,1"))


@pytest.mark.parametrize(("mode", "status"), [(1, "hunting"), (2, "in_band")])
def test_only_a_continuous_shunt_holds_one_voltage(mode, status):
    data = raw(switched=f"2,{mode},0,1,1.021,1.021,0,100,'',12.3,1,90")
    result = solved(data, apply_controls=True)
    assert result["controls"]["2:switched:1"]["status"] == status
    assert (result["buses"]["2"]["vm_pu"] == approx(1.021, abs=1e-6)) == (mode == 2)
    assert ("outside the bands of continuous shunts" in warned(read(data))) == (mode == 2)


@pytest.mark.parametrize(("rmpct", "ratio"), [(100, 1), (25, 4)])
def test_plants_share_by_rmpct_and_their_machines_by_range(rmpct, ratio):
    machines = f"4,'1',0,0,300,0,1.03,2\n4,'2',0,0,100,0,1.03,2\n5,'1',0,0,500,-50,1.03,2,100,0,1,0,0,1,1,{rmpct}"
    result = solved(raw(bus="5,'',400,2", branch="2,5,'1',0,0.03", generator=machines))["generators"]
    first, second, other = (result[id]["q_mvar"] for id in ("4:1", "4:2", "5:1"))
    assert (first / second, (first + second) / other) == approx((3, ratio))
