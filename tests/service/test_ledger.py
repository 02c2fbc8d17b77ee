"""The ledger on a real server, with the test as the worker, so that it can stop at any point."""

import json
import random
import subprocess
import sys

import numpy as np
import pytest
from rq import Queue
from rq.serializers import JSONSerializer

from gridsolve.service.jobs.cache import Cache
from gridsolve.service.jobs.store.callbacks import Callbacks
from gridsolve.service.jobs.store.ledger import QUEUE_NAMES, JobGone, LimitReached, key
from gridsolve.service.jobs.store.networks import Content, NetworkGone
from gridsolve.service.jobs.store.packing import pack
from gridsolve.service.jobs.store.records import Idempotency, Submission
from gridsolve.service.jobs.store.tasks import Part
from gridsolve.service.jobs.supervisor.sweeper import Sweeper
from gridsolve.service.jobs.worker.runner import Runner, compute
from tests.desk import Desk
from tests.workloads import load_flow, ring, study_of


def test_a_job_that_runs_twice_ends_once(desk):
    job_id = desk.submit()
    first = desk.take("a")
    desk.let_leases_run_out()
    second = desk.take("b")
    desk.report(first, summary={"by": "a"})
    ended = desk.job(job_id)
    assert not desk.tasks.renew(second)
    desk.report(second, "failed")
    assert desk.job(job_id) == ended
    assert desk.results.open(job_id).member("summary") == {"by": "a"}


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
    assert desk.tasks.parts(merge, range(2)) == [b"0", b"1"]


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
    stored = desk.networks.add("me", Content("digest", b"[1]"), {})
    job_id = desk.submit(network_json=b"")
    desk.networks.delete("me", stored["id"])
    task = desk.take()
    assert desk.networks.content(task.digest) == b"[1]"
    desk.report(task)
    desk.jobs.delete("me", job_id)
    with pytest.raises(NetworkGone):
        desk.submit(network_json=b"")


def test_deleting_a_job_at_any_stage_leaves_no_key(desk):
    ids = [desk.submit(name="n", network_id="N"), desk.submit(idempotency_key="k"), desk.submit(parts=3, arrays=b"1")]
    desk.report(desk.take())
    running = desk.take()
    desk.report(desk.take(), "part")
    ids += [desk.submit(), desk.submit()]
    for job_id in ids:
        assert desk.jobs.delete("me", job_id)
    desk.report(running)
    desk.ledger.run("sweep")
    assert desk.keys() == set()


def test_parts_in_sequence_run_one_after_another(desk):
    desk.submit(parts=3, sequential=True)
    for number in range(4):
        task = desk.take()
        assert (task.number, desk.take()) == (number, None)
        desk.report(task, "part")


def test_all_that_a_job_stores_is_charged_and_its_parts_cannot_pass_the_quota(server):
    desk, noise = Desk(server.url, max_stored_mb=1), random.Random(1).randbytes(300_000)
    job_id = desk.submit(parts=5, arrays=noise)
    for stored in (1, 2, 3):
        assert 0 < desk.charged_bytes() - stored * len(noise) < 5_000
        desk.report(desk.take(), "part", noise)
    assert desk.job(job_id).error["code"] == "storage_full"
    assert 0 < desk.charged_bytes() - len(noise) < 5_000
    desk.jobs.delete("me", job_id)
    assert desk.keys() == set()


def test_a_refused_job_leaves_no_arrays(server):
    desk = Desk(server.url, max_stored_mb=1)
    with pytest.raises(LimitReached):
        desk.submit(arrays=bytes(1_000_000))
    assert desk.keys() == set()


def test_ended_jobs_pay_once_for_the_network_that_they_keep(desk):
    ids = [desk.submit(network_json=bytes(100_000)) for _ in range(3)]
    for _ in ids:
        desk.report(desk.take())
    for job_id in ids:
        assert 100_000 < desk.charged_bytes() < 110_000
        desk.jobs.delete("me", job_id)
    assert desk.keys() == set()


def test_jobs_that_left_the_queue_are_put_back_once_and_in_order(desk):
    running, batch, queued = desk.submit(), desk.submit(parts=2), desk.submit()
    assert desk.take().job_id == running
    desk.ledger.redis.delete(key("job", batch, "tasks"))  # as if its submit had half failed
    queue = Queue(f"{QUEUE_NAMES['long']}-me", desk.ledger.redis, serializer=JSONSerializer)
    queue.empty()
    assert [desk.ledger.run("requeue", *desk.ledger.rq_fields()) for _ in range(2)] == [2, 0]
    assert [job.id for job in queue.jobs] == [batch, queued]
    assert [(task.job_id, task.number) for task in iter(desk.take, None)] == [(batch, 0), (queued, 0), (batch, 1)]


def test_a_job_without_kernels_stays_queued_behind_the_others(desk):
    first, second = desk.submit(calculation="dc_flow"), desk.submit()
    claim = desk.tasks.claim("a", ["long"], ["dc_flow", "unbalanced_load_flow"])
    assert (claim.task.job_id, claim.awaited, desk.job(first).status) == (second, "dc_flow", "queued")
    assert desk.take().job_id == first


def test_a_job_in_one_piece_shows_progress_that_never_falls(desk):
    job_id, task = desk.submit(), desk.take()
    for share in (0.25, 0.1):
        task.note_progress(share)
        desk.tasks.renew(task)
        assert desk.job(job_id).progress == 0.25


def test_a_job_that_ends_after_its_successor_is_removed_but_reaches_who_waits(desk):
    older, newer = (desk.submit(name="n", keep_last=1) for _ in range(2))
    for task in reversed([desk.take(), desk.take()]):
        desk.report(task)
    assert (desk.job(older), desk.jobs.latest_id("me", "n", "", 0, bool)) == (None, newer)
    assert desk.jobs.wait("me", older, 1, bool).status == "succeeded"


def test_a_callback_outlives_its_job_backs_off_and_fails_after_an_hour(desk):
    callbacks, job_id = Callbacks(desk.ledger), desk.submit(callback_url="http://127.0.0.1/")
    assert callbacks.claim(0) is None
    desk.report(desk.take())
    assert callbacks.claim(0).job.status == "succeeded"
    callback = callbacks.claim(60)  # the first sender has died
    now_s = desk.ledger.redis.time()[0]
    for tried_s, pause_s in ((20, 20), (3_000, 300)):
        desk.ledger.redis.hset(key("callback", job_id), "first_try_at", now_s - tried_s)
        assert callbacks.settle(callback, "pending") == "pending"
        assert desk.ledger.redis.zscore(key("owner", "me", "callbacks"), job_id) - now_s == pytest.approx(
            pause_s, abs=8
        )
    assert callbacks.claim(0) is None
    desk.ledger.redis.hset(key("callback", job_id), "first_try_at", now_s - 3_601)
    callbacks.settle(callback, "pending")
    assert desk.job(job_id).callback == "failed"

    desk.jobs.delete("me", job_id)
    desk.jobs.delete("me", desk.submit(callback_url="http://127.0.0.1/"))
    callback = callbacks.claim(60)
    assert (callback.job.status, callbacks.settle(callback, "delivered")) == ("cancelled", "delivered")
    assert desk.keys() == set()


STUBBORN_WORKER = """
import hashlib, sys, time
from gridsolve.service.jobs.store.ledger import Ledger
from gridsolve.service.jobs.store.tasks import Tasks
from gridsolve.service.jobs.worker.watchdog import Watchdog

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
with watchdog.watching(tasks.claim("a", ["long"]).task), watchdog.interruptible():
    globals()[sys.argv[2]]()
"""


@pytest.mark.parametrize("where", ["in_compiled_code", "in_a_finalizer"])
def test_cancel_stops_a_solve_that_the_signal_does_not(desk, where):
    job_id = desk.submit()
    command = [sys.executable, "-c", STUBBORN_WORKER, desk.url, where]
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


LARGE = {"buses": {"vm_pu": np.random.default_rng(0).random(300_000)}}


def test_a_large_result_lies_in_slices_and_a_repeat_of_its_report_does_no_harm(desk):
    job_id, task = desk.submit(), desk.take()
    for _ in range(2):
        desk.report(task, tables=LARGE)
    slices = desk.ledger.redis.keys(key("job", job_id, "result", "*"))
    assert len(slices) > 2
    assert all(desk.ledger.redis.strlen(each) <= 1 << 20 and desk.ledger.redis.ttl(each) == -1 for each in slices)
    assert [row["vm_pu"] for row in desk.results.open(job_id).rows("buses")] == LARGE["buses"]["vm_pu"].tolist()

    opened = desk.results.open(job_id)
    desk.jobs.delete("me", job_id)
    desk.report(task, tables=LARGE)
    assert desk.keys() == set()
    with pytest.raises(JobGone):
        opened.json()


def test_the_study_of_a_batch_counts_against_the_workers_cache(desk):
    """The network takes a few megabytes here, and the profile that the study keeps takes sixteen."""
    profile = {"table": "loads", "field": "p_mw", "scale": np.ones((10_000, 199))}
    batch = load_flow(ring(200), calculation="time_series", options={"profiles": [profile]}, updates={})
    network = Content.of(json.dumps(batch["network"]).encode())
    request = pack({name: batch[name] for name in ("calculation", "options", "updates")}, "options")
    desk.jobs.submit("me", Submission("time_series", request, network, parts=study_of(batch).parts), Idempotency())
    cache = Cache(max_bytes=15_000_000)
    runner, task = Runner(desk.tasks, desk.networks, cache), desk.take()
    inputs = runner.fetch(task)
    assert isinstance(compute(task, inputs), Part)
    runner.remember(task, inputs.job)
    assert (cache.get(task.job_id) is inputs.job, cache.get(task.digest)) == (True, None)


def test_a_long_part_lies_in_slices_and_those_of_two_runs_are_not_mixed(desk):
    job_id = desk.submit(parts=2)
    lost = desk.take("a")
    desk.let_leases_run_out()
    first, second = (random.Random(seed).randbytes(2_500_000) for seed in (1, 2))
    for task, data in ((desk.take("b"), first), (lost, second), (desk.take("b"), b"1")):
        desk.report(task, "part", data)
    assert desk.tasks.parts(desk.take(), range(2)) == [first, b"1"]
    assert max(map(len, desk.ledger.redis.hvals(key("job", job_id, "parts")))) <= 1 << 20
    assert desk.charged_bytes() > len(first)
