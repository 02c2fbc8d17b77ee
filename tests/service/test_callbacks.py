"""Callbacks, to a receiver on loopback. The addresses that must be refused are only compared, never called."""

import queue
import threading
import time
from email.utils import formatdate
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
from standardwebhooks import Webhook

from gridsolve.service.jobs.store.ledger import key
from gridsolve.service.settings import Settings, StartupError
from gridsolve.service.webhooks import allowed_address
from tests.harness import Service, eventually
from tests.workloads import load_flow, ring

SECRET = "whsec_MDEyMzQ1Njc4OWFiY2RlZjAxMjM0NTY3ODlhYmNkZWY="


class Receiver(BaseHTTPRequestHandler):
    def do_POST(self):
        job = Webhook(SECRET).verify(self.rfile.read(int(self.headers["Content-Length"])), dict(self.headers))
        status = self.server.status
        self.server.calls.put((self.path, self.headers["webhook-id"], job))
        self.server.may_answer.wait(30)
        self.send_response(status)
        self.server.agent = self.headers["User-Agent"]
        if status == 429:
            self.send_header("Retry-After", self.server.retry_after)
        self.send_header("Location", "/hooks/redirected")
        self.end_headers()

    def log_message(self, *_):
        pass


@pytest.fixture(scope="module")
def listening():
    with ThreadingHTTPServer(("127.0.0.1", 0), Receiver) as server:
        server.url = f"http://127.0.0.1:{server.server_port}/hooks"
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield server
        server.shutdown()


@pytest.fixture
def receiver(listening):
    listening.calls, listening.status, listening.may_answer = queue.Queue(), 204, threading.Event()
    listening.may_answer.set()
    return listening


@pytest.fixture(scope="module")
def caller(tmp_path_factory, listening):
    with Service(
        tmp_path_factory.mktemp("callbacks"), callback_prefixes=listening.url, webhook_secret=SECRET
    ) as running:
        yield running


@pytest.mark.parametrize(("network", "status"), [(ring(), "succeeded"), (ring(load_mw=5_000), "failed")])
def test_an_ended_job_is_posted_signed_and_without_its_result(caller, receiver, network, status):
    job = caller.run(load_flow(network, callback_url=f"{receiver.url}/x/../night?token=hidden", meta={"run": 7}))
    path, _, posted = receiver.calls.get(timeout=30)
    assert (path, posted["status"]) == ("/hooks/night?token=hidden", status)
    assert posted == {name: value for name, value in job.items() if name != "result"} | {"callback": "pending"}
    eventually(lambda: caller.job(job["id"])["callback"] == "delivered")
    assert "hidden" not in caller.output


def test_a_slow_receiver_holds_up_neither_jobs_nor_other_callbacks(caller, receiver):
    receiver.may_answer.clear()
    for _ in range(3):
        job_id = caller.run(load_flow(callback_url=receiver.url))["id"]
        assert receiver.calls.get(timeout=30)[2]["id"] == job_id
    receiver.may_answer.set()
    eventually(lambda: caller.job(job_id)["callback"] == "delivered")


def test_a_redirect_is_not_followed_and_delivery_goes_on_after_a_restart(caller, receiver):
    receiver.status = 307
    job_id = caller.run(load_flow(callback_url=receiver.url))["id"]
    eventually(lambda: any(line.get("job_id") == job_id and line.get("state") == "pending" for line in caller.log))
    assert caller.job(job_id)["callback"] == "pending"
    caller.kill()
    receiver.status = 200
    caller.start()
    eventually(lambda: caller.job(job_id)["callback"] == "delivered", 60)
    calls = list(receiver.calls.queue)
    assert len(calls) > 1
    assert {call[:2] for call in calls} == {("/hooks", f"msg_{job_id}")}


def test_a_receiver_that_is_gone_is_not_called_again(caller, receiver):
    receiver.status = 410
    job_id = caller.run(load_flow(callback_url=receiver.url))["id"]
    eventually(lambda: caller.job(job_id)["callback"] == "failed")
    assert (receiver.calls.qsize(), receiver.agent.partition("/")[0]) == (1, "gridsolve")


@pytest.mark.parametrize("as_date", [False, True])
def test_the_next_try_waits_for_retry_after(caller, receiver, as_date):
    receiver.status = 429
    receiver.retry_after = formatdate(time.time() + 1_800, usegmt=True) if as_date else "1800"
    job_id = caller.run(load_flow(callback_url=receiver.url))["id"]
    eventually(lambda: any(line.get("job_id") == job_id and line.get("state") == "pending" for line in caller.log))
    due_at = caller.redis().zscore(key("owner", "anonymous", "callbacks"), job_id)
    assert due_at - time.time() == pytest.approx(1_800, abs=60)


def test_on_change_a_job_is_posted_only_with_news(caller, receiver):
    on_change = {"name": "live", "keep_last": 1, "callback_url": receiver.url, "callback_on": "change"}
    jobs = [caller.run(load_flow(ring(8, load_mw), **on_change)) for load_mw in (3, 4, 40, 40.01)]
    assert [job["callback"] == "skipped" for job in jobs] == [True, True, False, True]
    assert receiver.calls.get(timeout=30)[2]["changes"] == jobs[2]["changes"]


def test_a_short_secret_draws_a_warning():
    prefixes = ("https://hmi.example",)
    assert Settings(callback_prefixes=prefixes, webhook_secret=SECRET).warnings == []
    assert "24 bytes" in Settings(callback_prefixes=prefixes, webhook_secret="c2hvcnQ=").warnings[0]


def test_an_address_outside_the_prefixes_is_refused(caller, receiver):
    answer = caller.post("/v1/jobs", load_flow(callback_url=f"{receiver.url}/../admin"))
    assert (answer.status, answer.json["errors"][0]["code"]) == (422, "callback_not_allowed")
    assert "--callback-prefixes" in answer.json["detail"]


@pytest.mark.parametrize(
    ("url", "target"),
    [
        ("https://hmi.example/hooks", "/hooks"),
        ("HTTPS://HMI.example:443/hooks/a%20b/?c=%2F", "/hooks/a%20b/?c=%2F"),
        ("https://hmi.example/other/../%68ooks/./a", "/hooks/a"),
    ],
)
def test_an_address_is_called_as_it_was_compared(url, target):
    assert allowed_address(url, ("https://hmi.example/hooks/",)).target == target


@pytest.mark.parametrize(
    "url",
    [
        "http://hmi.example/hooks",
        "https://hmi.example:444/hooks",
        "https://hmi.example.other.example/hooks",
        "https://hmi.example@other.example/hooks",
        "https://other.example\\@hmi.example/hooks",
        "https://hmi.example/hooks2",
        "https://hmi.example/hooks/%2e%2e/admin",
        "https://hmi.example/hooks/%252e%252e/admin",
        "https://hmi.example/hooks/..%2Fadmin",
        "https://hmi.example/hooks/..;/admin",
        "https://hmi.example/hooks/a\r\nHost: other.example",
        "https://hmi.example:port/hooks",
        "/hooks",
    ],
)
def test_an_address_that_only_looks_like_the_prefix_is_refused(url):
    with pytest.raises(ValueError):
        allowed_address(url, ("https://hmi.example/hooks",))


@pytest.mark.parametrize(
    ("prefix", "secret", "words"),
    [("hmi.example", SECRET, "--callback-prefixes"), ("https://hmi.example", "", "GRIDSOLVE_WEBHOOK_SECRET")],
)
def test_prefixes_must_be_addresses_and_need_a_secret(prefix, secret, words):
    with pytest.raises(StartupError, match=words):
        Settings(callback_prefixes=(prefix,), webhook_secret=secret)
