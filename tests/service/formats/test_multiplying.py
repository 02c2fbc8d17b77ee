"""A small body cannot stand for a huge network, profile or result."""

import json
import tracemalloc
from contextlib import contextmanager

import pytest

from gridsolve.service.formats import Limits, attach_profiles, attach_scan, read_network
from gridsolve.service.formats.document_size import check_document
from gridsolve.service.schemas import load_job_request, load_network
from gridsolve.solver import InvalidInput, Network, calculate
from tests.service.formats.support import SMALL_CASE, refusal
from tests.service.formats.test_workbooks import workbook

LONG = "x" * 1001
ONE_BUS = {"buses": [{"id": "A", "vn_kv": 20}], "sources": [{"id": "Grid", "bus": "A"}]}


def test_a_reader_refuses_a_long_name():
    def case(name):
        return f"{SMALL_CASE}\nmpc.bus_name = {{'{name}'; 'b'; 'c'}};".encode()

    assert read_network(case(LONG[1:])).document["buses"][0]["name"] == LONG[1:]
    assert "among the buses: its name has 1001 characters, and the limit is 1000" in refusal(read_network, case(LONG))


def test_the_converted_document_counts_against_the_limit_on_a_body():
    size = len(json.dumps(read_network(SMALL_CASE.encode()).document))
    assert read_network(SMALL_CASE.encode(), max_bytes=size).document
    assert "--max-body-mb" in refusal(read_network, SMALL_CASE.encode(), max_bytes=size // 2)


def test_one_tap_table_on_many_transformers_counts_for_each():
    document = {"transformers": [{"id": "T", "tap_table": [{"tap_pos": 0}] * 1000}] * 101}
    check_document(document, Limits(max_rows=404_000))
    assert "at least 101000 entries" in refusal(check_document, document, Limits(max_rows=400_000))


@pytest.mark.parametrize("load", [{"id": LONG}, {"id": "D", "name": LONG}, {"id": "D", "shape": LONG}])
def test_our_own_format_has_the_same_bound_but_what_was_stored_still_opens(load):
    document = ONE_BUS | {"loads": [{"bus": "A", "p_mw": 1, "meta": LONG, **load}]}
    assert "has 1001 characters" in refusal(load_network, document)
    assert len(Network.from_document(document)["loads"]) == 1


@pytest.mark.parametrize(
    "part",
    [
        {"options": {"steps": ["a", LONG]}},
        {"options": {}, "additions": {"loads": [{"id": LONG, "bus": "A"}]}},
    ],
)
def test_a_request_has_the_same_bound(part):
    request = {"calculation": "time_series", "network": ONE_BUS, **part}
    request["options"]["profiles"] = [{"table": "loads", "field": "p_mw", "scale": [1, 2]}]
    assert "has 1001 characters" in refusal(load_job_request, request)


@contextmanager
def in_little_memory():
    tracemalloc.start()
    try:
        yield
        assert tracemalloc.get_traced_memory()[1] < 30_000_000
    finally:
        tracemalloc.stop()


def profile(data):
    return attach_profiles({}, {"measurements.value": data})


def scan(data):
    return attach_scan({}, data)


def lines(*texts):
    return "\n".join(texts).encode()


def pandapower(**tables):
    frames = {name: {"columns": [column], "index": [0], "data": [[1]]} for name, column in tables.items()}
    return json.dumps({"_object": frames}).encode()


WIDE = ",".join(f"c{number}" for number in range(4000))
REFUSED = {
    "a wide profile": (profile, lambda: lines(WIDE, *["1"] * 4000), "16000000 cells"),
    "a wide scan": (scan, lambda: lines(f"id,value,{WIDE}", *["1"] * 4000), "16008000 cells"),
    "a long profile": (profile, lambda: lines("time,id,value", *(f"{n},{n},1" for n in range(4000))), "16000000 cells"),
    "a shared text": (read_network, lambda: workbook(buses=[["id"], *[["x" * 30_000]] * 700]), "repeats long texts"),
    "pandapower's column": (read_network, lambda: pandapower(bus=LONG), "more than 200 characters"),
    "power-grid-model's attribute": (
        read_network,
        lambda: json.dumps({"attributes": {"node": ["id", LONG]}, "data": {"node": [[1, 1]]}}).encode(),
        "more than 200 characters",
    ),
}


@pytest.mark.parametrize("name", REFUSED)
def test_refused_before_it_is_expanded(name):
    read, make, words = REFUSED[name]
    data = make()
    with in_little_memory():
        message = refusal(read, data)
    assert "[limit_exceeded]" in message
    assert words in message


def of_one_type(fields):
    rating = {"sn_mva": 1, "vn_hv_kv": 20, "vn_lv_kv": 0.4, "uk_percent": 6}
    return ONE_BUS | {
        "buses": [*ONE_BUS["buses"], {"id": "B", "vn_kv": 0.4}],
        "types": {"transformers": [{"id": "t", **rating, **fields}]},
        "transformers": [{"id": n, "type": "t", "hv_bus": "A", "lv_bus": "B", "tap_pos": 250} for n in range(2000)],
    }


def test_a_types_long_tap_table_is_kept_once_for_all_its_transformers():
    document = of_one_type({"tap_table": [{"tap_pos": n, "ratio": 1 + n / 1e4} for n in range(2000)]})
    with in_little_memory():
        network = load_network(document)[1]
    assert calculate(network, "load_flow").tables["buses"]["vm_pu"][1] == pytest.approx(1 / 1.025)


def test_a_types_other_lists_are_bounded():
    document = of_one_type({"ratings": [{"ambient_c": n, "max_mva": 1} for n in range(200)]})
    assert "would take 336000 entries" in refusal(load_network, document)


def test_empty_rows_and_unknown_fields_give_a_bounded_number_of_errors():
    with pytest.raises(InvalidInput) as raised:
        Network.from_document(ONE_BUS | {"transformers3w": [{f"field {n}": 1} for n in range(3000)]})
    assert sum(error.code == "unknown_field" for error in raised.value.faults) == 3000
    assert len(raised.value.faults) < 27_000
