"""Clients that stall, are slow, or do not speak HTTP properly."""

import http.client
import json
import socket
import time
from urllib.parse import urlsplit

import pytest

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
