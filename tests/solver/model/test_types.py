"""Rows that take their figures from a type."""

import hashlib
import json

import pytest

from gridsolve.service.schemas import load_network
from gridsolve.solver import InvalidInput, Network, calculate, standard_types
from tests.solver.support import column, feeder, refusal, run

CABLE, THIN = "NA2XS2Y 1x240 RM/25 12/20 kV", "NA2XS2Y 1x95 RM/25 12/20 kV"
FIGURES = {"r_ohm_per_km": 0.122, "x_ohm_per_km": 0.112, "c_nf_per_km": 304, "max_i_ka": 0.421}


def cabled(types=None, **fields):
    document = feeder(types=types)
    document["lines"][1] = {"id": "BC", "from_bus": "B", "to_bus": "C", "length_km": 4, **fields}
    return document


def lines(document, updates=None):
    return run(document, "load_flow", updates)["lines"]


def test_a_typed_row_is_the_row_written_out():
    assert lines(cabled(type=CABLE)) == lines(cabled(**FIGURES))


def test_a_field_displaces_the_types_and_its_alternatives_on_both_levels():
    own = {"lines": [{"id": 7, "type": CABLE, "b_us_per_km": 50, "max_i_ka": 0.3}]}
    ratings = [{"max_i_ka": 0.2}]
    written = cabled(r_ohm_per_km=0.2, x_ohm_per_km=0.112, b_us_per_km=50, ratings=ratings)
    assert lines(cabled(own, type=7, r_ohm_per_km=0.2, ratings=ratings)) == lines(written)


def test_an_own_type_hides_a_built_in_one_and_may_extend_it():
    own = {"lines": [{"id": CABLE, "type": CABLE, "max_i_ka": 0.1}]}
    assert lines(cabled(own, type=CABLE)) == lines(cabled(**FIGURES | {"max_i_ka": 0.1}))


@pytest.mark.parametrize(
    "steps",
    [
        [{"type": THIN}],
        [{"max_i_ka": None}],
        [{"b_us_per_km": 0}],
        [{"b_us_per_km": 0}, {"b_us_per_km": None, "type": THIN}],
        [{"r_ohm_per_km": 0.122}, {"type": THIN}],
        [{"type": None, "r_ohm_per_km": 1, "x_ohm_per_km": 1}],
    ],
)
def test_updates_give_what_the_changed_document_gives(steps):
    fields = {"type": CABLE, "max_i_ka": 0.3}
    network = Network.from_document(cabled(**fields)).with_additions({"buses": [{"id": "D", "in_service": False}]})
    for step in steps:
        network, fields = network.updated({"lines": [{"id": "BC", **step}]}), fields | step
    assert calculate(network, "load_flow").to_document()["lines"] == lines(cabled(**fields))


def machine(**fields):
    rows = [{"id": "G", "bus": "C", "p_mw": 1, "type": "set"}]
    return feeder(generators=rows, types={"generators": [{"id": "set", "sn_mva": 5, "cos_phi": 0.8, **fields}]})


def test_a_new_schedule_of_a_typed_machine_keeps_the_prepared_grid():
    network = Network.from_document(machine(xdss_pu=0.2))
    assert network.updated({"generators": [{"id": "G", "p_mw": 2}]})._prepared is network._prepared


def test_bad_fault_data_in_a_type_stops_only_a_fault_and_points_at_the_type():
    assert column(run(machine(xdss_pu=0))["generators"], "p_mw") == pytest.approx([1])
    assert refusal(machine(xdss_pu=0), "short_circuit") == {"/network/types/generators/0/xdss_pu": "out_of_range"}


def test_an_unknown_type_names_the_nearest_and_nothing_else():
    with pytest.raises(InvalidInput) as raised:
        load_network(cabled(type=CABLE.lower().replace("/25", "25")))
    (fault,) = raised.value.faults
    assert (fault.pointer, fault.code, CABLE in fault.detail) == ("/lines/1/type", "unknown_reference", True)
    updates = {"lines": [{"id": "BC", "type": "x"}]}
    assert refusal(cabled(type=CABLE), "load_flow", updates) == {"/updates/lines/0/type": "unknown_reference"}


@pytest.mark.parametrize(
    ("rows", "pointer", "code"),
    [
        ([{"type": CABLE, "max_i_ka": -1}], "0/max_i_ka", "out_of_range"),
        ([{"type": CABLE, "from_bus": "A"}], "0/from_bus", "unknown_field"),
        ([{"type": "ours"}], "0/type", "unknown_reference"),
        ([{"type": CABLE}, {"type": THIN}], "1/id", "duplicate_id"),
        ([FIGURES | {"b_us_per_km": 1}], "0/c_nf_per_km", "conflicting_fields"),
    ],
)
def test_a_fault_in_a_type_points_there_alone(rows, pointer, code):
    with pytest.raises(InvalidInput) as raised:
        load_network(cabled({"lines": [{"id": "ours", **row} for row in rows]}, type="ours"))
    assert [(fault.pointer, fault.code) for fault in raised.value.faults] == [(f"/types/lines/{pointer}", code)]


@pytest.mark.parametrize("types", [3, {"lines": 3}, {"lines": [3]}, {"lines": [{}]}, {"loads": []}])
def test_types_of_another_shape_are_refused(types):
    (pointer,) = refusal(feeder(types=types))
    assert pointer.startswith("/types")


def test_types_are_forgiven_their_spelling_and_stay_in_the_document():
    document, _ = load_network(cabled({"Lines": [{"ID": "ours", "Type": CABLE, "max_i_ka": "0.3"}]}, type="ours"))
    assert document["types"] == {"lines": [{"id": "ours", "type": CABLE, "max_i_ka": 0.3}]}
    assert document["lines"][1] == cabled(type="ours")["lines"][1]


def test_the_built_in_types_are_valid_and_the_released_ones_never_change():
    types = standard_types()
    Network.from_document(feeder(types=types))
    assert all(row.pop("meta")["origin"] for rows in types.values() for row in rows)
    released = [types["lines"][:51], types["transformers"][:19], types["transformers3w"][:1]]
    assert hashlib.sha256(json.dumps(released, sort_keys=True).encode()).hexdigest()[:16] == "0b548cb390490c3b"


def test_a_field_that_is_missing_because_it_was_displaced_says_so():
    with pytest.raises(InvalidInput, match="displace its type's"):
        Network.from_document(cabled(type=CABLE, r0_ohm=3, x0_ohm=9))
    with pytest.raises(InvalidInput) as raised:
        Network.from_document(cabled(type="overhead 400 kV"))
    assert "displace" not in str(raised.value)


@pytest.mark.parametrize(
    ("fields", "is_warned"), [({"x_ohm": 49}, True), ({"x_ohm": 49, "r_ohm": 0}, False), ({}, False)]
)
def test_a_reactance_that_displaces_the_copper_loss_is_warned_of(fields, is_warned):
    document = {
        "buses": [{"id": "H", "vn_kv": 110}, {"id": "M", "vn_kv": 20}],
        "transformers": [{"id": "T", "hv_bus": "H", "lv_bus": "M", "type": "40 MVA 110/20 kV", **fields}],
    }
    assert [each.code for each in Network.from_document(document).warnings] == ["no_copper_loss"] * is_warned
