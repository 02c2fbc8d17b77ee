"""A small body cannot stand for a huge network, profile or result."""

import json

import pytest

from gridsolve.service.formats import Limits, read_network
from gridsolve.service.formats.document_size import check_document
from gridsolve.service.schemas import load_job_request, load_network
from gridsolve.solver import Network
from tests.service.formats.support import SMALL_CASE, refusal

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
