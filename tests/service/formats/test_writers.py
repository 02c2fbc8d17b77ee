"""What the written files hold beyond the voltages, read back by our own readers; and what their reports say."""

import json
import re

import pytest

from gridsolve.service.formats import read_network, write_network
from gridsolve.solver import NETWORK_FORMAT, InvalidInput, Network, calculate
from gridsolve.solver.equivalent import used_fields
from tests.grids import transformer
from tests.harness import ROOT
from tests.solver.support import feeder, operated_grid, row, varied_grid

SOLVABLE = ["psse", "psse35", "matpower", "pandapower"]


class Written:
    def __init__(self, document, format, **more):
        self.exported = write_network(Network.from_document(document), format, **more)
        self.file_ids = {(each["table"], each["id"]): each["file_id"] for each in self.exported.ids}
        self.back = None if format == "geojson" else read_network(self.exported.data).document

    def row(self, table, id, there=None):
        """The row that the file gives back for one of ours. It may be in another table `there`."""
        return row(self.back[there or table], self.file_ids[table, id])

    def details(self, code):
        return " ".join(warning.detail for warning in self.exported.warnings if warning.code == code)


def plain_feeder(**tables):
    grid = feeder(sources=[{"id": "S", "bus": "A"}], **tables)
    grid["lines"] = [{key: value for key, value in each.items() if "0" not in key} for each in grid["lines"]]
    return grid


@pytest.mark.parametrize("format", SOLVABLE)
def test_a_plain_network_draws_no_warning_and_its_ids_become_names(format):
    written = Written(plain_feeder(), format)
    assert not written.exported.warnings
    assert [(bus["id"], bus["name"]) for bus in written.back["buses"]] == [("1", "A"), ("2", "B"), ("3", "C")]


@pytest.mark.parametrize("format", SOLVABLE)
def test_bus_numbers(format):
    ids = ["x", "2", "007", "999998", "0", "joined", "999997"]
    grid = plain_feeder(buses=[{"id": each, "vn_kv": 20} for each in ids], loads=[])
    grid["sources"] = [{"id": "S", "bus": "x", "sk_mva": 100, "behind_impedance": True}]
    grid["lines"] = [{"id": bus, "from_bus": "x", "to_bus": bus, "r_ohm": 1, "x_ohm": 1} for bus in ids[1:-1]]
    grid["switches"] = [{"id": "S", "from_bus": "999997", "to_bus": "joined"}]
    written = Written(grid, format)
    numbers = [int(written.file_ids["buses", each]) for each in ids]
    if format == "pandapower":
        assert numbers == [1, 2, 3, 4, 0, 5, 999997]
    else:
        assert numbers == [1, 2, 3, 4, 5, 6, 6]
        assert "Switch 'S'" in written.details("model_differs")
    assert written.back["buses"][-1]["id"] == ("6" if format == "pandapower" else "7")
    assert "Source 'S'" in written.details("added_element")


@pytest.mark.parametrize("format", SOLVABLE)
@pytest.mark.parametrize("grid", [varied_grid, operated_grid])
def test_every_file_id_is_one_that_our_reader_gives(grid, format):
    written = Written(grid(0), format)
    ids = {each["id"] for rows in written.back.values() if isinstance(rows, list) for each in rows}
    assert set(written.file_ids.values()) - {None} <= ids
    for load in grid(0)["loads"]:
        assert written.row("loads", load["id"])["bus"] == written.file_ids["buses", load["bus"]]


@pytest.mark.parametrize("format", ["psse", "psse35"])
def test_a_raw_file_keeps_its_ids_and_comes_back_the_same(format):
    text = (ROOT / "examples" / "transmission" / "valley.raw").read_text()
    document = read_network(re.sub("'1 ?'", "'B7'", text).encode()).document
    document["loads"].append(document["loads"][0] | {"id": document["loads"][0]["id"] + ":z", "const_z_percent": 100})
    written = Written(document, format)
    assert any(own_id.endswith(":B7") for _, own_id in written.file_ids)
    assert all(own_id == file_id for (_, own_id), file_id in written.file_ids.items())
    for table in ("buses", "generators", "loads", "controls"):
        for each in document[table]:
            figures = {key: value for key, value in each.items() if isinstance(value, float)}
            assert {key: written.row(table, each["id"])[key] for key in figures} == pytest.approx(figures)


@pytest.mark.parametrize("format", ["psse", "psse35", "pandapower"])
@pytest.mark.parametrize("seed", range(4))
def test_the_files_controls_end_where_ours_do(format, seed):
    grid = operated_grid(seed) | {"generators": [], "dc_links": []}
    grid["shunts"] = [{"id": "C", "bus": "W2", "q_mvar": -1, "step": 0, "step_max": 12}]
    grid["controls"] = [each | {"order": 0} for each in grid["controls"] if format != "pandapower" or "bus" in each]
    written = Written(grid, format)
    ours, theirs = (
        calculate(Network.from_document(each), "load_flow", {"apply_controls": True}) for each in (grid, written.back)
    )
    assert ours.summary["control_moves"] == pytest.approx(theirs.summary["control_moves"])
    count = len(grid["buses"])
    assert theirs.tables["buses"]["vm_pu"][:count] == pytest.approx(ours.tables["buses"]["vm_pu"], abs=1e-7)


def test_raw_keeps_remote_control_with_its_shares():
    grid = operated_grid(0)
    grid["generators"][0]["q_share"], grid["generators"][1]["q_share"] = 3, 1
    written = Written(grid, "psse")
    machines = [written.row("generators", each) for each in ("GH1", "GH3")]
    assert {each["regulated_bus"] for each in machines} == {written.file_ids["buses", "H2"]}
    assert [each["q_share"] for each in machines] == pytest.approx([75, 25])


@pytest.mark.parametrize("format", SOLVABLE)
def test_ratings_and_limits(format):
    grid = plain_feeder(transformers=[transformer("C", "D", "Dyn5", 0.63, (20, 0.4), 4)])
    grid["buses"] = [bus | {"vm_min_pu": 0.93, "vm_max_pu": 1.07, "zone": 4} for bus in grid["buses"]]
    grid["buses"].append({"id": "D", "vn_kv": 0.4})
    grid["loads"].append({"id": "DD", "bus": "D", "p_mw": 0.3})
    grid["lines"][0] |= {"max_i_ka": 0.1, "parallel": 2, "ratings": [{"name": "emergency", "max_i_ka": 0.15}]}
    limits = {"q_min_mvar": -0.5, "q_max_mvar": 0.7, "p_min_mw": 0.2, "p_max_mw": 3}
    grid["generators"] = [{"id": "G", "bus": "B", "p_mw": 1, "vm_pu": 1, **limits}]
    written = Written(grid, format)
    assert written.row("generators", "G").items() >= limits.items()
    assert written.row("buses", "A").items() >= {"vm_min_pu": 0.93, "vm_max_pu": 1.07, "zone": "4"}.items()
    assert "vm_max_pu" not in written.row("buses", "D")
    ours, theirs = (calculate(Network.from_document(each), "load_flow").to_document() for each in (grid, written.back))
    for table, own_id, tolerance in (("lines", "AB", 1e-6), ("transformers", "TD", 0.02)):
        back = row(theirs[table if format == "pandapower" else "branches"], written.file_ids[table, own_id])
        assert back["loading_percent"] == pytest.approx(row(ours[table], own_id)["loading_percent"], rel=tolerance)
    if format == "pandapower":
        assert "'emergency'" in written.details("ignored")
    else:
        assert "'emergency' is written as RATE" in written.details("model_differs")
        further = written.row("lines", "AB", "branches")["ratings"][-1]
        rated_mva = further.get("max_mva") or further["max_i_ka"] * 20 * 3**0.5
        assert rated_mva == pytest.approx(0.3 * 20 * 3**0.5)


@pytest.mark.parametrize("format", ["matpower", "pandapower"])
def test_the_files_costs_give_the_same_dispatch(format):
    points = [{"p_mw": p_mw, "cost_per_h": cost} for p_mw, cost in ((0, 0), (1, 10), (5, 250))]
    grid = plain_feeder(
        generators=[
            {"id": "G", "bus": "B", "p_mw": 0, "vm_pu": 1, "p_max_mw": 5, "cost_per_mwh": 20, "cost_per_mw2h": 5},
            {"id": "H", "bus": "C", "p_mw": 0, "q_mvar": 0, "p_max_mw": 5, "cost_points": points},
            {"id": "sun", "bus": "C", "p_mw": 0.25},
        ]
    )
    grid["sources"][0] |= {"cost_per_mwh": 40, "cost_fixed_per_h": 7}
    for document in (grid, Written(grid, format).back):
        result = calculate(Network.from_document(document), "optimal_flow", {"method": "dc"})
        assert result.summary["cost_per_h"] == pytest.approx(7 + 40 * 0.75 + 60 + 10)


@pytest.mark.parametrize("format", SOLVABLE)
def test_what_a_file_cannot_hold_is_named_once_for_each_reason(format):
    loads = [{"id": f"D{index}", "bus": "B", "p_mw": 0.1, "shape": "H0"} for index in range(8)]
    reading = {"id": "U", "table": "buses", "element": "A", "field": "vm_pu", "std_dev": 0.01}
    written = Written(plain_feeder(loads=loads, measurements=[reading]), format)
    first, second = (warning.detail for warning in written.exported.warnings)
    assert "shape" in first and first.endswith("Load 'D4'; and 3 more.")
    assert "Measurement 'U'" in second and written.file_ids["measurements", "U"] is None


def test_the_fields_that_count_as_written_exist():
    for name, table in NETWORK_FORMAT.fields.items():
        if table.item:
            assert used_fields(name) - {"type"} <= table.item.fields.keys() | {"tap_side", "tap_step_kv"}


@pytest.mark.parametrize("format", SOLVABLE)
def test_a_network_with_an_open_phase_is_refused(format):
    grid = feeder()
    grid["lines"][1]["open_phases"] = ["b"]
    with pytest.raises(InvalidInput) as raised:
        Written(grid, format)
    assert [(each.pointer, each.code) for each in raised.value.faults] == [("/lines/1/open_phases", "not_modelled")]


def test_a_matpower_name_comes_back_as_text():
    grid = plain_feeder()
    grid["buses"][0]["name"] = "it's'; system('x') % \nend"
    written = Written(grid | {"name": "end; evil()\nx"}, "matpower")
    assert written.exported.data.startswith(b"function mpc = case_end_evil_x\n")
    assert written.row("buses", "A")["name"] == "it's'; system('x') %  end"


def test_a_ratio_far_from_nominal_comes_back_from_pandapower():
    grid = plain_feeder(branches=[{"id": "far", "from_bus": "C", "to_bus": "D", "x_pu": 0.3, "ratio": 1.8}])
    grid["buses"].append({"id": "D", "vn_kv": 10})
    grid["loads"].append({"id": "DD", "bus": "D", "p_mw": 1, "q_mvar": 1})
    ours, back = (
        calculate(Network.from_document(each), "load_flow") for each in (grid, Written(grid, "pandapower").back)
    )
    assert back.tables["buses"]["vm_pu"] == pytest.approx(ours.tables["buses"]["vm_pu"], abs=1e-9)


def test_a_raw_name_that_must_change_draws_a_warning():
    grid = plain_feeder()
    grid["buses"][0]["name"] = "O'Neil/North station"
    written = Written(grid, "psse")
    assert written.row("buses", "A")["name"] == "O`Neil-North"
    assert "Bus 'A'" in written.details("ignored")


def test_geojson_has_a_feature_for_each_element_with_its_results():
    grid = feeder()
    grid["lines"][1]["open_phases"] = ["b"]  # no obstacle to a map
    grid["buses"][0] |= {"x": 8.4, "y": 49.0, "name": "</script>"}
    grid["buses"][1] |= {"x": 8.5, "y": 49.1}
    result = {"lines": [{"id": "AB", "loading_percent": 12.5}]}
    written = Written(grid, "geojson", result=result)
    features = json.loads(written.exported.data)["features"]
    found = {(each["properties"]["table"], each["properties"]["id"]): each for each in features}
    assert len(found) == 8
    assert found["buses", "A"]["properties"]["name"] == "</script>"
    assert found["loads", "DB"]["geometry"] == {"type": "Point", "coordinates": [8.5, 49.1]}
    assert found["lines", "AB"]["geometry"] == {"type": "LineString", "coordinates": [[8.4, 49.0], [8.5, 49.1]]}
    assert found["lines", "AB"]["properties"]["loading_percent"] == 12.5
    assert found["lines", "BC"]["geometry"] is None
    assert "Bus 'C'" in written.details("no_position")
