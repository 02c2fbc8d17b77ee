"""Clients that stall, are slow, or do not speak HTTP properly."""

import http.client
import json
import socket
import time
import uuid
import zlib
from urllib.parse import urlsplit

import pytest
import zstandard

from tests.harness import Service, eventually
from tests.workloads import load_flow, ring

KEY = "secret-key"
HEADERS = f"Host: localhost\r\nAuthorization: Bearer {KEY}\r\n"
CHUNKED = f"POST /v1/jobs HTTP/1.1\r\n{HEADERS}Transfer-Encoding: chunked\r\n\r\n"


@pytest.fixture(scope="module")
def impatient(tmp_path_factory):
    with Service(tmp_path_factory.mktemp("connections"), api_keys=KEY, key=KEY, max_stall_s=1) as running:
        yield running


def send(service, text):
    """With a small buffer, so that the service cannot hand a large answer over at once."""
    connection = socket.socket()
    connection.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1 << 16)
    connection.settimeout(20)
    connection.connect(("127.0.0.1", urlsplit(service.url).port))
    connection.sendall(text.encode())
    return connection


def answer_on(connection):
    answer = http.client.HTTPResponse(connection)
    answer.begin()
    return answer


def stalls(service):
    return sum(line["message"] == "client stalled" for line in service.log)


@pytest.mark.parametrize(
    "text",
    [
        f"GET /v1/jobs HTTP/1.1\r\nHost: localhost\r\nAuthorization Bearer {KEY}\r\n\r\n",
        f"GET /v1/jobs?key={KEY}&name=two words HTTP/1.1\r\n{HEADERS}\r\n",
        f"GET /v1/jobs HTTP/1.1\r\n{HEADERS}SCRIPT_NAME: /elsewhere\r\n\r\n",
        f"{CHUNKED}zz\r\n{{}}\r\n0\r\n\r\n",
        f"{CHUNKED}2\r\n{{}}\r\n0\r\n{KEY}\r\n\r\n",
        f"{CHUNKED}2\r\n{{",
    ],
    ids=["header", "request line", "prefix", "chunk", "trailer", "stalled body"],
)
def test_a_malformed_request_is_a_problem_and_stays_out_of_the_log(impatient, text):
    with send(impatient, text) as connection, answer_on(connection) as answer:
        assert (answer.status, answer.headers["Content-Type"]) == (400, "application/problem+json")
        problem = json.load(answer)
    assert problem["code"] == "bad_request"
    assert problem["request_id"] in impatient.output
    assert KEY not in impatient.output


def test_a_client_that_stalls_in_its_headers_is_dropped(impatient):
    with send(impatient, "GET /healthz HTTP/1.1\r\nHo") as connection:
        assert connection.recv(1) == b""


def test_a_client_that_stops_reading_is_dropped(impatient):
    network_id, before = impatient.store(ring() | {"meta": "x" * 10_000_000}), stalls(impatient)
    with send(impatient, f"GET /v1/networks/{network_id} HTTP/1.1\r\n{HEADERS}\r\n") as connection:
        eventually(lambda: stalls(impatient) > before)
        with answer_on(connection) as answer, pytest.raises(http.client.IncompleteRead):
            answer.read()


def test_a_slow_but_steady_client_gets_all_of_a_large_result(impatient):
    body = json.dumps(load_flow(impatient.store(ring(25_000))))
    request = f"POST /v1/jobs?wait=60 HTTP/1.1\r\n{HEADERS}Content-Length: {len(body)}\r\n\r\n{body}"
    pieces = []
    with send(impatient, request) as connection, answer_on(connection) as answer:
        while piece := answer.read(500_000):
            pieces.append(piece)
            time.sleep(0.1)
    assert len(pieces) > 25
    assert json.loads(b"".join(pieces))["status"] == "succeeded"


def test_an_address_may_name_many_long_ids(impatient):
    ids = [f"_{uuid.UUID(int=number)}" for number in range(1_000)]
    job = impatient.run(load_flow(ring() | {"loads": [{"id": each, "bus": "B1", "p_mw": 0} for each in ids]}))
    path = f"/v1/jobs/{job['id']}/result?table=loads&ids={','.join(ids)}"
    assert len(impatient.get(path).json["loads"]) == len(ids)
    assert impatient.get(f"{path},{','.join(ids)}").refusal == (414, "address_too_long")


@pytest.mark.parametrize(
    ("coding", "pack"),
    [
        ("zstd", zstandard.compress),
        ("zstd", lambda data: zstandard.compress(data[:50]) + zstandard.compress(data[50:])),
        ("deflate", zlib.compress),
        ("Deflate", lambda data: zlib.compress(data, wbits=-15)),
    ],
)
def test_a_body_may_come_in_zstd_or_deflate(impatient, coding, pack):
    body, headers = pack(json.dumps(load_flow(ring(300))).encode()), {"Content-Encoding": coding}
    assert impatient.post("/v1/jobs?wait=60", body, headers).json["status"] == "succeeded"
    assert impatient.post("/v1/jobs", body[:-9], headers).json["errors"][0]["code"] == f"invalid_{coding.lower()}"


def test_another_coding_is_refused_with_those_that_are_taken(impatient):
    answer = impatient.post("/v1/networks", b"\x1b\xff", {"Content-Encoding": "br"})
    assert (*answer.refusal, answer.headers["Accept-Encoding"]) == (415, "unsupported_encoding", "gzip, zstd, deflate")


@pytest.mark.parametrize(("headers", "length", "status"), [(HEADERS, 10**9, 413), ("Host: localhost\r\n", 2, 401)])
def test_a_body_that_will_be_refused_is_not_asked_for(impatient, headers, length, status):
    head = f"POST /v1/jobs HTTP/1.1\r\n{headers}Expect: 100-continue\r\nContent-Length: {length}\r\n\r\n"
    with send(impatient, head) as connection:
        answer = connection.recv(10_000)
    assert answer.startswith(f"HTTP/1.1 {status}".encode()) and b"Connection: close" in answer


def test_any_other_body_is_asked_for(impatient):
    body = json.dumps(ring()).encode()
    head = f"POST /v1/networks HTTP/1.1\r\n{HEADERS}Expect: 100-continue\r\nContent-Length: {len(body)}\r\n\r\n"
    with send(impatient, head) as connection:
        assert connection.recv(100) == b"HTTP/1.1 100 Continue\r\n\r\n"
        connection.sendall(body)
        with answer_on(connection) as answer:
            assert (answer.status, answer.headers["Connection"]) == (201, "keep-alive")


def test_the_histogram_of_requests_reaches_past_the_longest_wait(impatient):
    assert impatient.metric('gridsolve_request_seconds_bucket{le="600.0",route="/readyz"}') > 0
