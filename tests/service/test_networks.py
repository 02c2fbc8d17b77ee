import gzip
import io
import json
import socket
import zipfile
from urllib.parse import urlsplit

import pytest

from tests.workloads import expected, load_flow, ring, untimed

TWO_BUS_CASE = b"""function mpc = two
mpc.version = '2';
mpc.baseMVA = 100;
mpc.bus = [1 3 0 0 0 0 1 1 0 110 1 1.1 0.9; 2 1 20 5 0 0 1 1 0 110 1 1.1 0.9];
mpc.gen = [1 0 0 99 -99 1 100 1 99 0];
mpc.branch = [1 2 0.01 0.1 0 0 0 0 0 0 1 -360 360];
"""


def test_a_network_is_stored_listed_read_and_deleted(service):
    stored = service.post("/v1/networks", gzip.compress(json.dumps(ring()).encode()))
    assert (stored.status, stored.json["name"], stored.json["sizes"]["buses"]) == (201, "Ring of 6", 6)
    path = stored.headers["Location"]
    assert service.get(path).json == ring()
    assert service.get("/v1/networks?limit=1").json["networks"][0] | {"warnings": []} == stored.json
    assert untimed(service.solve(load_flow(stored.json["id"]))) == expected(load_flow())
    assert service.delete(path).status == 204
    assert service.get(path).refusal == (404, "network_not_found")
    refused = service.post("/v1/jobs", load_flow(stored.json["id"]))
    assert (refused.status, refused.json["errors"][0]["pointer"]) == (422, "/network_id")


def test_what_an_upload_answered_can_be_read_again(service):
    case = TWO_BUS_CASE + b"mpc.reserves.req = [1];\n"
    stored = service.post("/v1/networks?file_name=two.m&alias=described", case).json
    assert stored["file_name"] == "two.m" and stored["warnings"]
    assert service.get("/v1/networks/described/description").json == stored
    service.delete("/v1/networks/described")
    assert service.get(f"/v1/networks/{stored['id']}/description").refusal == (404, "network_not_found")


def test_deleting_one_of_two_equal_networks_leaves_the_other(service):
    first, second = service.store(ring(11)), service.store(ring(11))
    service.delete(f"/v1/networks/{first}")
    assert service.get(f"/v1/networks/{second}").json == ring(11)


def test_an_imported_network_solves_the_same_in_our_format(service):
    stored = service.post("/v1/networks", TWO_BUS_CASE).json
    assert stored["format"] == "matpower"
    ours = service.get(f"/v1/networks/{stored['id']}").json
    assert untimed(service.solve(load_flow(stored["id"]))) == expected(load_flow(ours))


def test_a_faulty_network_is_refused_with_pointers_into_it(service):
    network = ring()
    network["loads"][1]["bus"] = "nowhere"
    answer = service.post("/v1/networks", network)
    assert (answer.status, answer.json["errors"][0]["pointer"]) == (422, "/loads/1/bus")


def test_an_upload_that_is_cut_short_is_not_taken_for_the_whole(service):
    address = urlsplit(service.url)
    with socket.create_connection((address.hostname, address.port)) as connection:
        head = f"POST /v1/networks HTTP/1.1\r\nHost: localhost\r\nContent-Length: {len(TWO_BUS_CASE) + 50}\r\n\r\n"
        connection.sendall(head.encode() + TWO_BUS_CASE)
        connection.shutdown(socket.SHUT_WR)
        assert connection.recv(12) == b"HTTP/1.1 400"


def test_updates_hold_for_one_job_only(service):
    network_id = service.store(ring())
    changes = [{"loads": [{"id": "D2", "p_mw": 4}]}, {"lines": [{"id": "L1", "in_service": False}]}, {}]
    for updates in changes * 3:
        result = service.solve(load_flow(network_id, updates=updates))
        assert untimed(result) == expected(load_flow(updates=updates))
    assert service.get(f"/v1/networks/{network_id}").json == ring()


def test_an_update_of_an_unknown_element_is_refused(service):
    answer = service.post("/v1/jobs", load_flow(service.store(ring()), updates={"loads": [{"id": "D99", "p_mw": 1}]}))
    assert (answer.status, answer.json["errors"][0]["pointer"]) == (422, "/updates/loads/0/id")


def test_a_zip_of_several_files_is_read_from_its_master(service):
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w") as files:
        for size in (3, 4):
            files.writestr(f"ring{size}.json", json.dumps(ring(size)))
    assert service.post("/v1/networks", archive.getvalue()).status == 422
    assert service.get(f"/v1/networks/{service.store(archive.getvalue(), '?master=ring4.json')}").json == ring(4)


def test_the_built_in_types_can_be_used_as_a_networks_own(service):
    types, network = service.get("/v1/types").json, ring()
    line = types["lines"][0]
    network["lines"][0] = {"id": "L0", "from_bus": "B5", "to_bus": "B0", "type": line["id"], "length_km": 1}
    own = network | {"types": types}
    assert service.solve(load_flow(network))["lines"] == service.solve(load_flow(own))["lines"]


@pytest.mark.parametrize(
    ("written", "claimed", "name"),
    [
        ("cp1254", "windows-1254", "Iğdır"),
        ("latin-1", "ISO-8859-1", "Þórshöfn"),
        ("utf-8", "ISO-8859-1", "Iğdır"),
        ("utf-8", "binary", "Iğdır"),
    ],
)
def test_a_charset_settles_the_code_page_unless_it_is_only_a_habit(service, written, claimed, name):
    body = json.dumps(ring() | {"name": name}, ensure_ascii=False).encode(written)
    stored = service.post("/v1/networks", body, {"Content-Type": f"application/json; charset={claimed}"}).json
    assert (stored["name"], stored["warnings"]) == (name, [])
