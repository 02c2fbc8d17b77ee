"""Reading and updating a network: every fault has its pointer and code, and names its element."""

import copy

import pytest

from gridsolve.solver import InvalidInput, Network, calculate
from gridsolve.solver.grid.topology import topology
from gridsolve.solver.model.vector_group import parse_vector_group
from tests.grids import transformer
from tests.solver.support import codes, feeder, refusal, run


def with_transformer(**fields):
    document = feeder(transformers=[transformer("C", "L", "Dyn5", 0.63, (20, 0.4), 6) | fields])
    document["buses"].append({"id": "L", "vn_kv": 0.4})
    return document


@pytest.mark.parametrize(
    ("table", "fields", "key", "code"),
    [
        ("buses", {"vn_kv": float("nan")}, "vn_kv", "out_of_range"),
        ("buses", {"vn_kv": 10**400}, "vn_kv", "out_of_range"),
        ("buses", {"vn_kv": None}, "vn_kv", "missing_field"),
        ("buses", {"vm_pu": 1, "vm_kv": 20}, "vm_kv", "conflicting_fields"),
        ("buses", {"vm_min_pu": 1.1, "vm_max_pu": 0.9}, "vm_min_pu", "out_of_range"),
        ("buses", {"a/b": 1}, "a~1b", "unknown_field"),
        ("loads", {"in_service": 1}, "in_service", "wrong_type"),
        ("loads", {"connection": "star"}, "connection", "unknown_choice"),
        ("loads", {"p_mw": None, "q_mvar": None}, "p_mw", "missing_field"),
        ("loads", {"p_mw_abc": [1, 2]}, "p_mw_abc", "wrong_length"),
        ("loads", {"p_mw_abc": [1, None, 2]}, "p_mw_abc/1", "wrong_type"),
        ("lines", {"to_bus": "A"}, "to_bus", "same_bus"),
        ("lines", {"parallel": 1.9}, "parallel", "wrong_type"),
        ("lines", {"b_us_per_km": 3, "length_km": 2}, "b_us_per_km", "conflicting_fields"),
        ("lines", {"ratings": [{"max_i_ka": 1}, {"max_i_ka": 2}]}, "ratings", "conflicting_fields"),
        ("transformers", {"tap_pos": 2}, "tap_step_percent", "missing_field"),
        ("transformers", {"tap_pos": 5, "tap_max": 4, "tap_step_kv": 1}, "tap_pos", "out_of_range"),
        ("transformers", {"tap_pos": -20, "tap_step_kv": 1}, "tap_pos", "out_of_range"),
        ("transformers", {"tap_pos": 2, "tap_table": [{"tap_pos": 0}, {"tap_pos": 1}]}, "tap_pos", "out_of_range"),
        ("transformers", {"vector_group": "Dyn"}, "vector_group", "bad_vector_group"),
    ],
)
def test_a_fault_is_named_once(table, fields, key, code):
    document = with_transformer()
    document[table][0] |= fields
    with pytest.raises(InvalidInput) as raised:
        Network.from_document(document)
    (fault,) = raised.value.faults
    assert (fault.pointer, fault.code) == (f"/{table}/0/{key}", code)
    assert repr(document[table][0]["id"]) in fault.detail


@pytest.mark.parametrize(
    ("table", "fields", "key", "code"),
    [
        ("sources", {"sk_mva": 100}, "r_ohm", "conflicting_fields"),
        ("sources", {"x_ohm": -1}, "x_ohm", "out_of_range"),
        ("lines", {"x0_ohm": None}, "x0_ohm", "missing_field"),
        ("transformers", {"xn_hv_ohm": 5}, "xn_hv_ohm", "conflicting_fields"),
        ("transformers", {"uk0_percent": 0}, "uk0_percent", "out_of_range"),
        ("transformers", {"uk0_percent": 4, "ukr0_percent": 5}, "ukr0_percent", "out_of_range"),
    ],
)
def test_bad_fault_data_stops_only_the_calculations_that_use_it(table, fields, key, code):
    document = with_transformer() | {"loads": [{"id": bus, "bus": bus, "p_mw_abc": [0.1, 0, 0]} for bus in "CL"]}
    sound = run(document)["buses"]
    document[table][0] |= fields
    assert run(document)["buses"] == sound
    for calculation, options in (("short_circuit", {"fault": "single_phase"}), ("unbalanced_load_flow", {})):
        with pytest.raises(InvalidInput) as raised:
            run(document, calculation, **options)
        (fault,) = raised.value.faults
        assert (fault.pointer, fault.code) == (f"/network/{table}/0/{key}", code)
        assert repr(document[table][0]["id"]) in fault.detail


def test_additions_give_the_network_that_has_them_from_the_start():
    document, plant = with_transformer(), {"id": "PV", "bus": "L", "p_mw": 0.2}
    added = Network.from_document(document).with_additions({"generators": [plant]})
    assert calculate(added, "load_flow").to_document()["buses"] == run(document | {"generators": [plant]})["buses"]
    with pytest.raises(InvalidInput) as raised:
        added.with_additions({"generators": [plant]})
    assert [(fault.pointer, fault.code) for fault in raised.value.faults] == [
        ("/additions/generators/0/id", "duplicate_id")
    ]


@pytest.mark.parametrize(
    "document", [None, [], {}, {"buses": {}}, {"buses": [7]}, {"buses": [{}]}, {"format_version": 2}]
)
def test_what_is_no_network_is_refused(document):
    with pytest.raises(InvalidInput):
        Network.from_document(document)


@pytest.mark.parametrize("text", ["Dyn5", "DYN5", "dyn 5", " D,yn-5"])
def test_a_vector_group_may_be_typed_freely(text):
    group = parse_vector_group(text, 2)
    assert (group.windings, group.clocks) == (("d", "yn"), (0, 5))


@pytest.mark.parametrize(
    "document",
    [
        feeder(buses=[{"id": name, "vn_kv": 20_000} for name in "ABC"]),
        with_transformer(uk_percent=0.06, pk_kw=0),
        with_transformer() | {"loads": [{"id": "D", "bus": "L", "p_mw": 15}]},
    ],
)
def test_a_value_that_is_probably_in_the_wrong_unit_draws_a_warning(document):
    assert {warning.code for warning in Network.from_document(document).warnings} == {"suspicious_unit"}


def test_no_load_loss_above_the_current_leaves_no_susceptance():
    result = run(with_transformer(p0_kw=5, i0_percent=0.1), "per_unit")
    assert codes(result) == {"no_load_loss_above_current"}
    assert (result["transformers"][0]["g_us"], result["transformers"][0]["b_us"]) == pytest.approx((12.5, 0))


def test_an_integer_id_means_its_text():
    document = {"buses": [{"id": 1}], "sources": [{"id": 2, "bus": "1"}]}
    assert run(document)["buses"][0]["id"] == "1"
    assert refusal(document | {"buses": [{"id": 1}, {"id": "1"}]}) == {"/buses/1/id": "duplicate_id"}


def test_updates_change_neither_the_document_nor_the_network():
    document = feeder()
    original, network = copy.deepcopy(document), Network.from_document(document)
    changed = network.updated({"loads": [{"id": "DB", "p_mw": None, "q_mvar": None, "p_mw_abc": [1, 2, 3]}]})
    assert (changed["loads"]["p_mw_abc"][0].tolist(), network["loads"]["p_mw"][0]) == ([1, 2, 3], 2)
    assert document == original


@pytest.mark.parametrize(
    ("updates", "grid_is_kept"),
    [
        ({"loads": [{"id": "DB", "p_mw": 1}]}, True),
        ({"loads": [{"id": "DB", "const_z_percent": 1}]}, False),
        ({"sources": [{"id": "S", "va_deg_abc": [0, -120, 125]}]}, False),
        ({"lines": [{"id": "BC", "in_service": False}]}, False),
    ],
)
def test_updates_reuse_what_they_leave_alone(updates, grid_is_kept):
    network = Network.from_document(feeder())
    before, after = topology(network), topology(network.updated(updates))
    assert (after is before) == grid_is_kept
    assert after.pattern is before.pattern


def test_faults_of_updates_point_into_the_updates():
    updates = {
        "loads": [{"id": "nobody"}, {"id": "DC", "p_mw_abc": [1, 1, 1]}],
        "lines": [{"id": "BC", "to_bus": None}],
    }
    assert refusal(feeder(), "load_flow", updates) == {
        "/updates/loads/0/id": "unknown_reference",
        "/updates/loads/1/p_mw_abc": "conflicting_fields",
        "/updates/lines/0/to_bus": "missing_field",
    }
    assert refusal(feeder(), "load_flow", {"buses": [{"id": "C", "vn_kv": 110}]}) == {
        "/network/lines/1/to_bus": "voltage_mismatch"
    }


def test_changing_a_result_does_not_change_the_network():
    network = Network.from_document(feeder())
    calculate(network, "load_flow").tables["buses"]["id"].reverse()
    assert calculate(network, "load_flow").tables["buses"]["id"] == ["A", "B", "C"]
