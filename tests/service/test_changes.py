"""What a named job raised and cleared, and when that is posted. The test is the worker, and so chooses the order."""

import json
import random
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from gridsolve.service.jobs.worker.alarms import alarm_lines
from gridsolve.solver import Result
from tests.workloads import load_flow, ring

ON_CHANGE = {"name": "live", "callback_url": "http://127.0.0.1/", "callback_on": "change"}


def alarms(ids):
    return "\n".join(json.dumps({"table": "lines", "id": each, "kind": "overload"}) for each in ids).encode()


def end(desk, ids, **more):
    """Run a job whose alarms are on these lines, or that fails if `ids` is None."""
    job_id = desk.submit(**ON_CHANGE | more)
    desk.report(desk.take(), "failed" if ids is None else "succeeded", alarms=alarms(ids or ()))
    return desk.job(job_id)


def changed_ids(job):
    return tuple("".join(alarm["id"] for alarm in job.changes[change]) for change in ("raised", "cleared"))


@pytest.mark.parametrize("keep_last", [None, 1])
def test_changes_are_against_the_last_success_and_only_they_are_posted(desk, keep_last):
    states = ["ab", "ab", "bc", None, None, "bc", "", ""]
    jobs = [end(desk, ids, keep_last=keep_last) for ids in states]
    changes = [job.changes and changed_ids(job) for job in jobs]
    assert changes == [("ab", ""), ("", ""), ("c", "a"), None, None, ("", ""), ("", "bc"), ("", "")]
    assert [number for number, job in enumerate(jobs) if job.callback == "pending"] == [0, 2, 3, 5, 6]
    assert {job.callback for job in jobs} == {"pending", "skipped"}


def test_changes_outlive_a_restart_and_the_lists_are_capped(desk, server):
    end(desk, [f"L{number}" for number in range(300)], keep_last=1)
    server.stop()
    server.start()
    server.wait_until_loaded()
    desk.ledger.redis.connection_pool.disconnect()
    changes = end(desk, [f"L{number}" for number in range(250, 600)], keep_last=1).changes
    assert (changes["raised_count"], changes["cleared_count"]) == (300, 250)
    assert (len(changes["raised"]), len(changes["cleared"])) == (200, 200)


def test_in_whatever_order_jobs_end_their_changes_follow_the_order_of_creation(desk):
    draw = random.Random(1)
    for round in range(8):
        states = [None if draw.random() < 0.2 else "".join(sorted(draw.sample("abcd", 2))) for _ in range(6)]
        ids = [desk.submit(**ON_CHANGE | {"name": f"round {round}"}) for _ in states]
        tasks = list(zip(iter(desk.take, None), states, strict=True))
        draw.shuffle(tasks)
        shown = set()
        for task, state in tasks:
            desk.report(task, "failed" if state is None else "succeeded", alarms=alarms(state or ()))
            if state and (job := desk.job(task.job_id)).callback == "pending":
                raised, cleared = changed_ids(job)
                shown = shown - set(cleared) | set(raised)

        before = set()
        for job_id, state in zip(ids, states, strict=True):
            if state:
                assert tuple(map(set, changed_ids(desk.job(job_id)))) == (set(state) - before, before - set(state))
                before = set(state)
        # A receiver that applied each post as it came shows the newest state.
        assert shown == before


def test_a_name_keeps_only_its_last_alarms_and_none_once_its_jobs_are_gone(desk):
    plain = {"callback_url": None, "callback_on": None, "keep_last": 1}
    end(desk, "abc", **plain)
    after_one = desk.charged_bytes()
    for _ in range(20):
        last = end(desk, "abc", **plain)
    assert desk.charged_bytes() <= after_one
    desk.jobs.delete("me", last.id)
    assert {name for name in desk.keys() if desk.ledger.redis.ttl(name) < 0} == set()  # noqa: SIM118


def test_over_time_every_outage_that_is_ever_insecure_is_an_alarm():
    tables = {"worst": {"id": ["A", "A"]}, "outages": {"id": ["A", "B", "C"], "insecure_steps": np.array([2, 0, 1])}}
    assert [json.loads(line)["id"] for line in alarm_lines("contingency", Result({}, tables)).splitlines()] == [
        "A",
        "C",
    ]


def test_a_flow_reports_its_violations_whatever_tables_it_asks_for(service, name):
    heavy = service.run(load_flow(ring(8, load_mw=40), name=name))
    violations = [{key: row[key] for key in ("table", "id", "kind")} for row in heavy["result"]["violations"]]
    assert violations
    assert heavy["changes"] == {
        "raised": violations,
        "cleared": [],
        "raised_count": len(violations),
        "cleared_count": 0,
    }
    light = service.run(load_flow(ring(8), name=name, options={"tables": ["buses"]}))
    assert (light["changes"]["cleared"], list(light["result"])) == (violations, ["summary", "warnings", "buses"])
    assert "changes" not in service.run(load_flow(ring(8, load_mw=40)))
    assert "changes" not in service.run(load_flow(calculation="short_circuit", name=name))


def test_an_n_minus_1_reports_its_insecure_outages(service, name):
    job = service.run(load_flow(ring(8, load_mw=20), calculation="contingency", name=name))
    insecure = [{"table": "outages", "id": row["id"], "kind": "insecure"} for row in job["result"]["worst"]]
    assert 0 < len(insecure) < 8
    assert job["changes"]["raised"] == insecure


def test_jobs_that_run_side_by_side_each_compare_with_the_one_before(service, name):
    requests = [load_flow(ring(8, load_mw), name=name) for load_mw in (3, 40, 20, 3, 40, 40, 20, 3)]
    with ThreadPoolExecutor(len(requests)) as pool:
        ids = sorted(job["id"] for job in pool.map(service.run, requests))
    before = set()
    for job in map(service.job, ids):
        now = {row["id"] for row in job["result"]["violations"]}
        raised, cleared = ({alarm["id"] for alarm in job["changes"][change]} for change in ("raised", "cleared"))
        assert (raised, cleared) == (now - before, before - now)
        before = now


def test_a_task_knows_the_job_of_its_name_that_has_just_begun_elsewhere(desk):
    first = desk.submit(name="live")
    desk.submit(name="other")
    desk.submit(name="live")
    assert [task.predecessor_id for task in iter(desk.take, None)] == ["", "", first]
