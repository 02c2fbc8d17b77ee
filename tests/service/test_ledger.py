"""The ledger on a real server, with the test as the worker, so that it can stop at any point."""

import subprocess
import sys

import pytest

from service.jobs.cache import Cache
from service.jobs.store.jobs import Idempotency, JobStore, NetworkGone, Submission
from service.jobs.store.ledger import Ledger, key
from service.jobs.store.networks import NetworkStore
from service.jobs.store.tasks import Outcome, Tasks
from service.jobs.supervisor.embedded import embedded_server
from service.jobs.supervisor.sweeper import Sweeper
from service.settings import Settings


class Desk:
    def __init__(self, url):
        self.url = url
        self.ledger = Ledger(url)
        self.jobs = JobStore(self.ledger, Settings())
        self.networks = NetworkStore(self.ledger, Settings())
        self.tasks = Tasks(self.ledger)

    def submit(self, parts=1, network_json=b"{}", idempotency_key=""):
        submission = Submission("load_flow", b"{}", "digest", network_json, None, parts, 10)
        return self.jobs.submit("me", submission, Idempotency(idempotency_key, "request"))

    def dequeue(self):
        job_id = self.ledger.run("dequeue")
        return job_id and job_id.decode()

    def take(self, worker="a"):
        while job_id := self.dequeue():
            if task := self.tasks.claim(job_id, worker):
                return task
        return None

    def report(self, task, kind="succeeded", json=b"{}"):
        self.tasks.report(task, Outcome(kind, json), 0.1)

    def let_leases_run_out(self):
        for lease in self.ledger.redis.zrange(key("leases"), 0, -1):
            self.ledger.redis.zadd(key("leases"), {lease: 1})
        self.ledger.run("sweep")

    def job(self, job_id):
        return self.jobs.get("me", job_id)


@pytest.fixture
def server(tmp_path, tmp_path_factory):
    with embedded_server(tmp_path, tmp_path_factory.mktemp("run")) as running:
        yield running


@pytest.fixture
def desk(server):
    return Desk(server.url)


def test_a_job_is_not_lost_between_dequeue_and_claim(desk):
    job_id = desk.submit()
    assert desk.dequeue() == job_id
    assert desk.take() is None
    desk.ledger.run("sweep")
    assert desk.tasks.claim(job_id, "slow") is None
    assert desk.take().job_id == job_id
    assert desk.take() is None


def test_a_job_that_runs_twice_ends_once(desk):
    job_id = desk.submit()
    first = desk.take("a")
    desk.let_leases_run_out()
    second = desk.take("b")
    desk.report(first, json=b'{"by":"a"}')
    ended = desk.job(job_id)
    assert not desk.tasks.renew(second)
    desk.report(second, "failed")
    assert desk.job(job_id) == ended
    assert ended.result_json == b'{"by":"a"}'


def test_a_part_that_runs_twice_counts_once_and_the_merge_comes_last(desk):
    desk.submit(parts=2)
    lost = desk.take("a")
    desk.let_leases_run_out()
    again, other = desk.take("b"), desk.take("c")
    assert (lost.number, again.number, other.number) == (0, 0, 1)
    desk.report(again, "part", b"0")
    desk.report(lost, "part", b"0")
    assert desk.take() is None
    desk.report(other, "part", b"1")
    merge = desk.take()
    assert merge.is_merge
    assert desk.tasks.parts_json(merge) == [b"0", b"1"]


def test_small_jobs_go_in_order_and_before_every_batch(desk):
    batches = [desk.submit(parts=9) for _ in range(3)]
    desk.take()
    small = [desk.submit() for _ in range(3)]
    desk.ledger.redis.persist(key("give_way"))
    taken = [desk.take().job_id for _ in range(6)]
    assert (taken[:3], set(taken[3:])) == (small, set(batches))


def test_small_jobs_do_not_starve_a_batch(desk):
    batch = desk.submit(parts=9)
    desk.take()
    desk.submit()
    desk.ledger.redis.delete(key("give_way"))
    assert desk.take().job_id == batch


def test_a_worker_that_was_stopped_is_not_counted_as_a_crash(desk):
    job_id = desk.submit()
    for _ in range(5):
        assert desk.take("a").job_id == job_id
        desk.ledger.run("revoke_worker", "a", 0)


def test_an_absence_of_redis_costs_only_a_dead_worker_its_task(desk, server):
    desk.submit(), desk.submit()
    alive, dead = desk.take("alive"), desk.take("dead")
    sweeper = Sweeper(desk.ledger)
    sweeper.sweep()
    desk.ledger.redis.zadd(key("leases"), {alive.lease: 1, dead.lease: 1})
    server.stop()
    sweeper.sweep()
    server.start()
    server.wait_until_loaded()
    sweeper.sweep()
    desk.tasks.renew(alive)
    sweeper.sweep()
    assert desk.take().job_id == dead.job_id
    assert desk.take() is None


def test_a_network_lives_as_long_as_a_job_needs_it(desk):
    stored = desk.networks.add("me", "digest", b"[1]", {})
    desk.submit(network_json=b"")
    desk.networks.delete("me", stored["id"])
    task = desk.take()
    assert desk.networks.content(task.digest) == b"[1]"
    desk.report(task)
    with pytest.raises(NetworkGone):
        desk.submit(network_json=b"")


def test_deleting_a_job_at_any_stage_leaves_no_key(desk):
    ids = [desk.submit(), desk.submit(idempotency_key="k"), desk.submit(parts=3)]
    desk.report(desk.take())
    running = desk.take()
    desk.report(desk.take(), "part")
    ids += [desk.submit(), desk.submit()]
    desk.dequeue()
    for job_id in ids:
        assert desk.jobs.delete("me", job_id)
    desk.report(running)
    desk.ledger.run("sweep")
    assert {name.decode() for name in desk.ledger.redis.scan_iter()} - {key("give_way")} == {key("statistics")}


STUBBORN_WORKER = """
import hashlib, sys, time
from service.jobs.store.ledger import Ledger
from service.jobs.store.tasks import Tasks
from service.jobs.worker.watchdog import Watchdog

def in_compiled_code():
    print(flush=True)
    hashlib.pbkdf2_hmac("sha512", b"", b"", 2**31 - 1)

def in_a_finalizer():
    class Garbage:
        def __del__(self):  # Python drops whatever is raised here
            print(flush=True)
            time.sleep(60)

    Garbage()
    time.sleep(60)

tasks = Tasks(Ledger(sys.argv[1]))
watchdog = Watchdog(tasks, announce=lambda: None)
watchdog.start()
with watchdog.watching(tasks.claim(sys.argv[2], "a")), watchdog.interruptible():
    globals()[sys.argv[3]]()
"""


@pytest.mark.parametrize("where", ["in_compiled_code", "in_a_finalizer"])
def test_cancel_stops_a_solve_that_the_signal_does_not(desk, where):
    job_id = desk.submit()
    command = [sys.executable, "-c", STUBBORN_WORKER, desk.url, desk.dequeue(), where]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as worker:
        try:
            worker.stdout.readline()
            desk.jobs.cancel("me", job_id)
            assert b"exiting to stop a solve" in worker.communicate(timeout=10)[1]
        finally:
            worker.kill()


def test_the_cache_drops_the_least_recently_used_at_its_bound():
    cache = Cache(max_bytes=25_000_000)
    cache.put("a", 1, 10_000_000)
    cache.put("b", 2, 10_000_000)
    cache.get("a")
    cache.put("c", 3, 10_000_000)
    assert [cache.get(name) for name in "abc"] == [1, None, 3]
    cache.put("huge", 4, 10**12)
    assert [cache.get(name) for name in ("a", "c", "huge")] == [None, None, 4]
