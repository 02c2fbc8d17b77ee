"""The memory that uploads share, and what a refused one gets to read."""

import gzip
import json
import resource
import socket
from concurrent.futures import ThreadPoolExecutor
from urllib.parse import urlsplit

import pytest

from gridsolve.service.api.budget import Budget, BudgetSpent
from tests.harness import Client, Service, eventually
from tests.workloads import load_flow, ring

MEGABYTE = 1_000_000


@pytest.fixture(scope="module")
def tight(tmp_path_factory):
    settings = {"workers": 0, "api_keys": "a", "max_body_mb": 60, "max_uploads_mb": 1, "max_stall_s": 2}
    with Service(tmp_path_factory.mktemp("uploads"), key="a", **settings) as running:
        yield running


def padded(megabytes):
    return json.dumps(ring()).encode() + b" " * (megabytes * MEGABYTE)


def test_one_upload_may_overdraw_the_budget_and_the_next_waits():
    budget = Budget(10 * MEGABYTE, patience_s=0.01)
    with budget.share() as second, budget.share() as third:
        with budget.share() as first:
            first(100 * MEGABYTE)
            second(10 * MEGABYTE)
            third(1_000)
            with pytest.raises(BudgetSpent):
                third(MEGABYTE)
        third(100 * MEGABYTE)


@pytest.mark.parametrize("pack", [bytes, lambda data: iter([data])])
def test_a_client_that_sends_all_before_it_reads_gets_its_refusal(tight, pack):
    body, closing = padded(90), {"Connection": "close"}
    assert tight.post("/v1/networks", pack(body), closing).refusal == (413, "body_too_large")
    assert Client(tight.url, "wrong").post("/v1/networks", pack(body)).refusal == (401, "unauthorized")


def test_past_the_budget_a_large_upload_is_told_to_come_back_and_a_small_one_passes(tight):
    def refusal_while_it_trickles(body):
        with ThreadPoolExecutor() as pool:
            posted = pool.submit(tight.post, "/v1/networks", body)
            eventually(lambda: slow.sendall(b" ") or posted.done())
        return posted.result().status == 503 and posted.result()

    with socket.create_connection(("127.0.0.1", urlsplit(tight.url).port)) as slow:
        head = "POST /v1/networks HTTP/1.1\r\nHost: localhost\r\nAuthorization: Bearer a\r\nContent-Length: 9000000"
        slow.sendall(f"{head}\r\n\r\n".encode() + padded(4))
        for body in (padded(3), gzip.compress(padded(3))):
            answer = eventually(lambda body=body: refusal_while_it_trickles(body))
            assert (answer.json["code"], answer.headers["Retry-After"]) == ("uploads_busy", "1")
        tight.submit(load_flow())
    tight.store(padded(3))


def test_running_out_of_memory_is_named(tight):
    tight.submit(load_flow())
    api, body = tight.descendants("api")[-1], json.dumps(ring() | {"meta": "x" * 50 * MEGABYTE}).encode()
    unlimited = api.rlimit(resource.RLIMIT_AS)
    api.rlimit(resource.RLIMIT_AS, (api.memory_info().vms + 120 * MEGABYTE, unlimited[1]))
    try:
        assert tight.post("/v1/networks", body).refusal == (503, "out_of_memory")
    finally:
        api.rlimit(resource.RLIMIT_AS, unlimited)
    tight.store(ring())
