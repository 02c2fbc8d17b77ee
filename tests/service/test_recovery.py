"""Whatever dies, a job that was accepted ends, with the right result."""

import signal
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest

from gridsolve.service.jobs.store.ledger import key
from tests.harness import Service, eventually
from tests.workloads import endless_job, expected, expected_after, load_flow, ring, slow_job, time_series, untimed


@pytest.fixture(scope="module")
def running_service(tmp_path_factory):
    with Service(tmp_path_factory.mktemp("recovery"), drain_s=30) as running:
        yield running


@pytest.fixture
def victim(running_service):
    eventually(running_service.is_ready)
    return running_service


@pytest.fixture(scope="module")
def slow_result():
    return expected(slow_job())


def start(service, request):
    job_id = service.submit(request)
    eventually(lambda: service.job(job_id)["status"] != "queued")
    return job_id


def result_of(service, job_id):
    job = service.job(job_id, 60)
    assert job["status"] == "succeeded", job
    return untimed(job["result"])


def crashes_of(service, job_id):
    return sum(int(count) for _, count in service.redis().hscan_iter(key("job", job_id), "crashes:*"))


def test_a_killed_workers_job_runs_again(victim, slow_result):
    job_id = start(victim, slow_job())
    victim.kill("worker")
    assert result_of(victim, job_id) == slow_result
    assert crashes_of(victim, job_id) == 1


def test_a_batch_survives_its_worker(victim):
    batch = time_series(40_000)
    job_id = victim.submit(batch)
    assert eventually(lambda: victim.job(job_id)["progress"]) < 1
    victim.kill("worker")
    assert result_of(victim, job_id) == expected(batch)


def test_a_job_whose_worker_keeps_dying_fails(victim):
    job_id = victim.submit(endless_job())
    for crashes in range(3):
        eventually(lambda n=crashes: crashes_of(victim, job_id) == n and victim.metric("gridsolve_workers_busy"))
        victim.kill("worker")
    job = victim.job(job_id, 30)
    assert (job["status"], job["error"]["code"]) == ("failed", "worker_crashed")


@pytest.mark.parametrize("role", ["api", "valkey"])
def test_a_killed_api_or_server_comes_back_and_the_worker_carries_on(victim, slow_result, role):
    workers = victim.descendants("worker")
    running, queued = start(victim, slow_job()), victim.submit(load_flow())
    victim.kill(role)
    eventually(victim.is_ready)
    assert (result_of(victim, running), result_of(victim, queued)) == (slow_result, expected(load_flow()))
    assert victim.descendants("worker") == workers


def slices_waited(service):
    return service.redis().info("commandstats").get("cmdstat_xread", {}).get("calls", 0)


def test_a_client_that_waits_learns_its_jobs_id_although_redis_dies(victim):
    before = slices_waited(victim)
    with ThreadPoolExecutor() as pool:
        waiting = pool.submit(victim.post, "/v1/jobs?wait=60", endless_job())
        eventually(lambda: slices_waited(victim) >= before + 2)  # the job has been read between the two
        victim.kill("valkey")
        answer = waiting.result()
    assert answer.status == 202
    eventually(victim.is_ready)
    assert victim.delete(answer.headers["Location"]).status == 204


def test_a_full_redis_refuses_new_work_but_finishes_what_it_has(victim, slow_result):
    running, queued = start(victim, slow_job()), victim.submit(load_flow())
    victim.redis().config_set("maxmemory", 1)
    try:
        for answer in (
            victim.post("/v1/jobs", load_flow()),
            victim.post("/v1/networks", ring()),
            victim.get("/readyz"),
        ):
            assert (*answer.refusal, answer.headers["Retry-After"]) == (503, "redis_full", "1")
        assert (result_of(victim, running), result_of(victim, queued)) == (slow_result, expected(load_flow()))
        assert victim.delete(f"/v1/jobs/{running}").status == 204
        victim.redis().delete(*victim.redis().keys("rq:worker:*"))  # as their expiry would
        eventually(lambda: victim.metric("gridsolve_workers") == 1)
    finally:
        victim.redis().config_set("maxmemory", 0)
    assert victim.solve(load_flow())


def test_after_a_kill_of_everything_a_restart_finds_it_all(victim, slow_result):
    network_id, doomed_id = victim.store(ring(8)), victim.store(ring(9))
    ended = victim.run(load_flow(network_id))
    running, queued = start(victim, slow_job()), victim.submit(load_flow(doomed_id))
    waiting = victim.submit({"calculation": "contingency", "from_job": queued})
    victim.delete(f"/v1/networks/{doomed_id}")
    children = victim.descendants()
    victim.process.kill()
    eventually(lambda: not any(map(is_alive, children)))
    victim.start()
    assert victim.job(ended["id"]) == ended
    assert victim.get(f"/v1/networks/{network_id}").json == ring(8)
    assert (result_of(victim, running), result_of(victim, queued)) == (slow_result, expected(load_flow(ring(9))))
    assert result_of(victim, waiting) == expected_after(load_flow(ring(9)), {"calculation": "contingency"})


def is_alive(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def test_sigterm_lets_the_running_job_finish_and_keeps_the_queued_one(victim, slow_result):
    running, queued = start(victim, slow_job()), victim.submit(load_flow())
    children = victim.descendants()
    with ThreadPoolExecutor() as pool:
        poll = pool.submit(victim.job, queued, 200)
        eventually(lambda: victim.redis().info("clients")["blocked_clients"])
        assert victim.stop(signal.SIGTERM) == 0
        assert poll.result()["status"] == "queued"
    assert [line["job_id"] for line in victim.log if line["message"] == "task ended"][-1] == running
    assert not any(map(is_alive, children))
    victim.start()
    assert (result_of(victim, running), result_of(victim, queued)) == (slow_result, expected(load_flow()))


def test_time_limits_stop_a_solve_and_expiry_leaves_no_key(tmp_path):
    with Service(tmp_path, job_timeout_s=0.5, result_ttl_s=1) as service:
        workers = service.descendants("worker")
        for request in (endless_job(), time_series(300_000)):
            error = service.run(request)["error"]
            assert error["code"] == "time_limit"
            assert "GRIDSOLVE_JOB_TIMEOUT_S" in error["detail"]
        job = service.post("/v1/jobs?wait=60", load_flow(), {"Idempotency-Key": "1"}).json
        assert (job["status"], service.descendants("worker")) == ("succeeded", workers)
        eventually(lambda: service.get(f"/v1/jobs/{job['id']}").status == 404)
        assert service.stored_keys() == {key("statistics")}
