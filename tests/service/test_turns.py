"""One key cannot starve another, and long jobs cannot hold up small ones."""

import json
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from gridsolve.service.api.shares import Shares
from gridsolve.service.jobs.sizing import is_small
from gridsolve.service.jobs.store.callbacks import Callbacks
from gridsolve.service.jobs.store.ledger import QUEUE_NAMES
from gridsolve.service.jobs.store.networks import Content
from gridsolve.service.jobs.store.packing import pack
from gridsolve.service.jobs.store.records import Idempotency, Submission
from gridsolve.solver import Network
from tests.desk import Desk
from tests.harness import Client, Service, eventually
from tests.workloads import endless_job, load_flow, ring, slow_job, study_of, time_series


def work_off(desk, seconds_of):
    """The ids of the tasks' jobs, in the order in which one worker gets them."""
    order = []
    while task := desk.take():
        order.append(task.job_id)
        is_part = task.parts > 1 and not task.is_merge
        desk.report(task, "part" if is_part else "succeeded", running_s=seconds_of(task.job_id))
    return order


def test_keys_alternate_and_each_keeps_its_own_order(desk):
    mine = [desk.submit() for _ in range(6)]
    theirs = [desk.submit(owner="them") for _ in range(2)]
    order = work_off(desk, lambda _: 1)
    assert set(order[:4]) == {*mine[:2], *theirs}
    assert [job_id for job_id in order if job_id in mine] == mine


def test_turns_go_by_computing_time_so_a_batch_is_not_starved_by_long_jobs(desk):
    long_jobs = [desk.submit() for _ in range(3)]
    batch = desk.submit(owner="them", parts=20)
    order = work_off(desk, lambda job_id: 0.15 if job_id == batch else 60)
    assert order[-2:] == long_jobs[1:]


def test_a_key_that_was_idle_has_saved_up_no_time(desk):
    mine = [desk.submit() for _ in range(8)]
    for _ in range(4):
        desk.report(desk.take(), running_s=60)
    for _ in range(4):
        desk.submit(owner="them")
    assert len(set(work_off(desk, lambda _: 60)[:4]) & set(mine)) == 2


def test_a_free_worker_goes_to_the_key_that_has_none(desk):
    for _ in range(3):
        desk.submit()
    desk.take("a")
    theirs = [desk.submit(owner="them") for _ in range(2)]
    first = desk.take("b")
    desk.report(first, running_s=1_000)
    assert [first.job_id, desk.take("b").job_id] == theirs


def test_small_jobs_and_a_batch_of_one_key_both_get_on(desk):
    batch = desk.submit(parts=9)
    small = [desk.submit(is_small=True) for _ in range(20)]
    order = work_off(desk, lambda job_id: 0.15 if job_id == batch else 0.002)
    assert order[0] == small[0]
    assert 2 <= order[:10].count(batch) <= 4


def test_a_job_that_is_not_small_after_all_makes_way_only_for_a_waiting_one(desk):
    desk.submit()
    misjudged = desk.submit(is_small=True)
    task = desk.take("small", sizes=["small"])
    assert (task.job_id, desk.tasks.make_way(task)) == (misjudged, False)
    waiting = desk.submit(owner="them", is_small=True)
    assert desk.tasks.make_way(task)
    assert desk.take("small", sizes=["small"]).job_id == waiting
    assert (desk.take("small", sizes=["small"]), desk.take().job_id) == (None, misjudged)


def test_callbacks_of_a_key_without_room_are_passed_over(desk):
    ids = [desk.submit(owner=owner, callback_url="http://127.0.0.1/") for owner in ("me", "me", "them")]
    work_off(desk, lambda _: 1)
    callbacks = Callbacks(desk.ledger)
    assert (callbacks.claim(60, ["me"]).job.id, callbacks.claim(60, ["me"])) == (ids[2], None)


def test_a_key_gets_its_share_of_the_slots_that_another_has_taken():
    slots = Shares(6, key_count=3)
    assert [sum(slots.take(owner) for _ in range(9)) for owner in "abc"] == [6, 2, 2]
    slots.give_back("b")
    assert slots.owners_without_room() == ["a", "c"]
    waiting = threading.Thread(target=slots.take, args=("c",), kwargs={"wait": True})
    waiting.start()
    slots.give_back("c")
    waiting.join(10)
    assert not waiting.is_alive()


@pytest.mark.parametrize(
    ("job", "small"),
    [
        (load_flow(ring(2_000)), True),
        (load_flow(calculation="contingency"), True),
        (slow_job(), False),
        (time_series(20_000), False),
        (load_flow(ring(2_000), calculation="loadability"), False),
    ],
)
def test_which_jobs_count_as_small(job, small):
    assert is_small(job["calculation"], Network.from_document(job["network"]), study_of(job)) == small


@pytest.fixture(scope="module")
def shared(tmp_path_factory):
    settings = {"api_keys": "planners,control-room", "key": "planners", "small_workers": 1, "max_waits": 2}
    with Service(tmp_path_factory.mktemp("turns"), **settings) as running:
        eventually(lambda: running.metric("gridsolve_small_workers") == 1, 120)
        yield running


def test_small_jobs_and_long_polls_get_through_while_long_jobs_take_every_worker(shared):
    control_room = Client(shared.url, "control-room")
    clients = shared.redis().client_list
    long_jobs = [shared.submit(endless_job()) for _ in range(2)]
    eventually(lambda: shared.job(long_jobs[0])["status"] == "running")
    assert shared.solve(load_flow())
    with ThreadPoolExecutor() as pool:
        for job_id in long_jobs:
            pool.submit(shared.job, job_id, 60)
        eventually(lambda: sum(each["cmd"] == "xread" and "b" in each["flags"] for each in clients()) == 2)
        assert shared.get(f"/v1/jobs/{long_jobs[0]}?wait=1").refusal == (429, "too_many_waits")
        assert control_room.solve(load_flow())

        command = [Path(sys.executable).with_name("rq"), "info", "--raw", "--url", shared.redis_url]
        lines = subprocess.run(command, capture_output=True, text=True, check=True, timeout=60).stdout.splitlines()
        assert any(line.startswith(f"queue {QUEUE_NAMES['long']}-") and " 1," in line for line in lines)
        assert sum(line.startswith("worker") for line in lines) == 2

        assert [shared.job(job_id)["status"] for job_id in long_jobs] == ["running", "queued"]
        for job_id in long_jobs:
            shared.post(f"/v1/jobs/{job_id}/cancel")


def test_the_worker_for_small_jobs_stops_a_long_one_when_a_small_one_waits(shared):
    blocker = shared.submit(endless_job())
    eventually(lambda: shared.job(blocker)["status"] == "running")
    endless = endless_job()
    request = pack({"calculation": "load_flow", "options": endless["options"], "updates": None}, "options")
    submission = Submission("load_flow", request, Content.of(json.dumps(endless["network"]).encode()), is_small=True)
    store = Desk(shared.redis_url).jobs
    misjudged = store.submit("them", submission, Idempotency())
    eventually(lambda: store.get("them", misjudged).status == "running")
    assert shared.solve(load_flow())
    assert any(line["message"] == "job moved to the long queue" and line["job_id"] == misjudged for line in shared.log)
    assert not store.get("them", misjudged).has_ended
    store.cancel("them", misjudged)
    shared.post(f"/v1/jobs/{blocker}/cancel")
