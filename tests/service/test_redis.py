"""A Redis that fails over, is unfit, or is handled with rq's own tools."""

import re
import shutil
import socket
import subprocess
import sys
import threading
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest
from redis import RedisError

from gridsolve.service.jobs.store.connection import connect
from gridsolve.service.jobs.store.diagnosis import describe_outage, examine
from gridsolve.service.jobs.store.ledger import QUEUE_NAMES, Ledger, key
from gridsolve.service.jobs.supervisor.sweeper import Sweeper
from tests.desk import Desk
from tests.harness import GRIDSOLVE, ROOT, Process, Service, eventually, free_port, refused_start
from tests.servers import DURABLE, Replicated, Server
from tests.service.test_stored_format import restore, sample_of
from tests.workloads import expected, load_flow, ring, slow_job, time_series, untimed

RQ = Path(sys.executable).with_name("rq")
QUEUE_NAME = QUEUE_NAMES["small"]


def rq(service, *arguments):
    command = [RQ, *arguments, "--url", service.redis_url]
    return subprocess.run(command, capture_output=True, text=True, check=True, timeout=60).stdout


def states(service):
    return {service.redis().hget(name, "state") for name in service.redis().keys("rq:worker:*")}


def test_rq_shows_suspends_and_resumes_the_workers_and_cannot_lose_a_job(service):
    rq(service, "suspend")
    try:
        emptied = service.submit(load_flow())
        eventually(lambda: states(service) == {b"suspended"})
        shown = rq(service, "info", "--raw")
        assert f"queue {QUEUE_NAME} 1" in shown
        assert shown.count(f"suspended {QUEUE_NAME}") == 2
        assert "rq resume" in service.get("/readyz").json["warnings"][0]
        assert "1 jobs removed" in rq(service, "empty", QUEUE_NAME)
        assert service.job(emptied)["status"] == "queued"
    finally:
        rq(service, "resume")
    assert untimed(service.job(emptied, 30)["result"]) == expected(load_flow())


def test_a_job_that_a_plain_rq_worker_took_comes_back_and_a_risky_redis_is_named(tmp_path):
    with Server(tmp_path / "redis") as server, Service(tmp_path, redis_url=server.url, workers=0) as service:
        job_id = service.submit(load_flow())
        with Process([RQ, "worker", "--max-jobs", 1, "--url", server.url, QUEUE_NAME], tmp_path / "plain") as plain:
            eventually(lambda: "quitting" in plain.output, 60)
            plain.process.kill()  # it can hang as it exits
        assert job_id in plain.output
        with Process([GRIDSOLVE, "worker", "--workers", 1, "--redis-url", server.url], tmp_path / "worker"):
            assert service.job(job_id, 100)["status"] == "succeeded"
            eventually(service.is_ready, 100)
            assert "persistence is off" in service.get("/readyz").json["warnings"][0]
        assert "persistence is off" in service.log[0]["cause"]
        service.delete(f"/v1/jobs/{job_id}")
        assert service.stored_keys() - {"rq:clean_groups"} == {key("statistics")}


def test_jobs_and_networks_outlive_a_failover_by_sentinel(tmp_path):
    with Replicated(tmp_path) as servers, Service(tmp_path / "service", redis_url=servers.url) as service:
        network_id = service.store(ring())
        running, queued = service.submit(slow_job()), service.submit(load_flow(network_id))
        servers.primary.client.set("marker", 1)
        eventually(lambda: servers.replica.client.get("marker"))
        servers.fail_over()
        eventually(service.is_ready)
        assert service.job(running, 60)["status"] == "succeeded"
        assert untimed(service.job(queued, 60)["result"]) == expected(load_flow())
        assert untimed(service.solve(load_flow(network_id))) == expected(load_flow())
        assert "process died" not in service.output


class MovingAddress:
    """Like a proxy or a DNS name: new connections go to `port`, and old ones stay where they are."""

    def __init__(self, port):
        self.port = port
        self.listener = socket.create_server(("127.0.0.1", 0))
        threading.Thread(target=self._accept, daemon=True).start()

    def _accept(self):
        with suppress(OSError):
            while True:
                ends = self.listener.accept()[0], socket.create_connection(("127.0.0.1", self.port))
                for pair in (ends, ends[::-1]):
                    threading.Thread(target=self._relay, args=pair, daemon=True).start()

    def _relay(self, source, target):
        with suppress(OSError), source:
            while data := source.recv(1 << 16):
                target.sendall(data)


def test_a_demoted_server_is_left_for_its_successor(tmp_path):
    with Server(tmp_path / "old") as old, Server(tmp_path / "new") as new:
        address = MovingAddress(old.port)
        with address.listener:
            ledger = Ledger(f"redis://127.0.0.1:{address.listener.getsockname()[1]}")
            assert ledger.run("probe")
            old.client.replicaof("127.0.0.1", new.port)
            with pytest.raises(RedisError) as refusal:
                ledger.run("probe")
            assert "replica" in describe_outage(refusal.value)
            address.port = new.port
            assert ledger.run("probe")


def test_a_sentinels_address_gives_hosts_accounts_and_tls():
    url = "rediss+sentinel://me:p%40ss@127.0.0.1:1,[::1]:2/grid/3?sentinel_password=word&ssl_ca_certs=ca.pem"
    pool = connect(url).connection_pool
    sentinels = [each.connection_pool.connection_kwargs for each in pool.sentinel_manager.sentinels]
    assert [(each["host"], each["port"], each["password"]) for each in sentinels] == [
        ("127.0.0.1", 1, "word"),
        ("::1", 2, "word"),
    ]
    assert pool.connection_kwargs.items() >= {"username": "me", "password": "p@ss", "db": 3}.items()
    assert (pool.service_name, pool.make_connection().ca_certs) == ("grid", "ca.pem")


def test_persistence_that_can_lose_jobs_draws_a_warning(tmp_path):
    with Server(tmp_path, *DURABLE) as server:
        assert examine(server.client) == []
        server.client.config_set("appendfsync", "everysec", "maxmemory-policy", "allkeys-lru")
        unsynced, evicting = examine(server.client)
        assert "appendfsync always" in unsynced
        assert "noeviction" in evicting
        server.client.config_set("appendfsync", "always", "maxmemory-policy", "volatile-lru")
        (evicting,) = examine(server.client)
        assert "noeviction" in evicting


def test_a_full_redis_is_swept_although_a_workers_registration_is_stale(tmp_path):
    """Debian's Redis is 7.0, which refuses every transaction when it is full."""
    with Server(tmp_path, program=shutil.which("redis-server")) as server:
        desk = Desk(server.url, result_ttl_s=0)
        job_id = desk.submit()
        task = desk.take()
        server.client.sadd("rq:workers", "rq:worker:gone")
        server.client.sadd(f"rq:workers:{QUEUE_NAMES['long']}", "rq:worker:gone")
        server.client.config_set("maxmemory", 1)
        desk.report(task, tables={"buses": {"vm_pu": np.random.default_rng(0).random(200_000)}})
        assert len(desk.results.open(job_id).rows("buses")) == 200_000
        sweeper = Sweeper(desk.ledger)
        for _ in range(2):
            sweeper.sweep()
        assert desk.keys() == set()


def test_the_manuals_acl_is_enough_for_an_upgrade_and_every_kind_of_job(tmp_path):
    page = (ROOT / "docs/deployment.md").read_text(encoding="utf-8")
    (line,) = re.findall(r"```text\n(ACL SETUSER .*?)```", page, re.DOTALL)
    sample = sample_of(2)
    with Server(tmp_path / "redis", *DURABLE, program=shutil.which("redis-server")) as server:
        server.client.execute_command(*line.split())
        restore(server.client, sample["records"])
        url = server.url.replace("//", "//gridsolve:PASSWORD@") + "/1"
        server.client.swapdb(0, 1)
        with Service(tmp_path, redis_url=url, api_keys=sample["api_key"], key=sample["api_key"]) as service:
            assert service.get("/readyz").json == {"status": "ready"}
            assert service.job(sample["queued_job"]["id"], 60)["status"] == "succeeded"
            network_id = service.store(ring(1_000), "?alias=north")
            for request in (load_flow("north"), load_flow("north"), time_series(4_000, "north")):
                assert service.solve(request | {"name": "live", "keep_last": 2, "stale_after_s": 600})
            service.post(f"/v1/jobs/{service.submit(slow_job())}/cancel")
            for path in ("/v1/history/live?table=buses&fields=vm_pu", "/v1/latest/live", "/v1/jobs", "/v1/networks"):
                assert service.get(path).status == 200
            assert service.delete(f"/v1/networks/{network_id}").status == 204
            assert service.metric("gridsolve_workers") == 1
        assert {entry["object"] for entry in server.client.acl_log()} <= {"info", "config|get"}


def test_a_cluster_is_refused(tmp_path):
    with Server(tmp_path, "--cluster-enabled", "yes", "--cluster-port", free_port()) as server:
        assert "Cluster" in refused_start("worker", "--redis-url", server.url)


@pytest.mark.skipif(not (shutil.which("redis-server") and shutil.which("openssl")), reason="needs a server with TLS")
def test_an_untrusted_certificate_is_named(tmp_path):
    request = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout key.pem -out cert.pem"
    subject = "-subj /CN=localhost -addext subjectAltName=IP:127.0.0.1"
    subprocess.run(["openssl", *request.split(), *subject.split()], cwd=tmp_path, check=True, capture_output=True)
    port = free_port()
    options = f"--bind 127.0.0.1 --port 0 --tls-port {port} --tls-cert-file cert.pem --tls-key-file key.pem"
    with Process(["redis-server", *options.split(), "--tls-auth-clients", "no"], tmp_path) as server:
        eventually(lambda: "Ready to accept" in server.output)
        url = f"rediss://127.0.0.1:{port}"
        assert "TLS certificate is not trusted (self" in refused_start("worker", "--redis-url", url)
        assert connect(f"{url}?ssl_ca_certs={tmp_path}/cert.pem").ping()


@pytest.fixture
def small_disk(tmp_path):
    (disk := tmp_path / "disk").mkdir()
    if subprocess.run(["mount", "-t", "tmpfs", "-o", "size=48m", "tmpfs", disk], capture_output=True).returncode:
        pytest.skip("this user cannot mount a small file system")
    yield disk
    subprocess.run(["umount", "--lazy", disk], check=True)


def fill(path):
    with suppress(OSError), path.open("ab", buffering=0) as file:
        for _ in range(1_000):
            file.write(bytes(1 << 16))


def test_a_full_disk_is_named_and_the_server_waits_for_room(tmp_path, small_disk):
    with Service(tmp_path, data_dir=small_disk / "data", workers=0) as service:
        network_id = service.store(ring())
        fill(small_disk / "ballast")
        for answer in (
            service.get("/readyz"),
            service.post("/v1/jobs", load_flow()),
            service.post("/v1/networks", ring()),
        ):
            assert answer.refusal == (503, "disk_full")
        assert "is full" in refused_start("serve", "--port", 0, "--data-dir", small_disk / "other")

        with suppress(RedisError):
            service.redis().set("as a result would", bytes(100_000))
        eventually(lambda: "waits for room" in service.output)
        assert service.get("/v1/networks").refusal == (503, "disk_full")
        (small_disk / "ballast").unlink()
        eventually(lambda: service.get(f"/v1/networks/{network_id}").status == 200)
        assert service.output.count("process died") == 1
