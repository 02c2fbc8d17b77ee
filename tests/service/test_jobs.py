import csv
import gzip
import io
import json
import uuid
from concurrent.futures import ThreadPoolExecutor

import pytest

from gridsolve.service.schemas.http import MOST_NOTICES
from tests.harness import eventually
from tests.workloads import endless_job, expected, load_flow, ring, study_of, untimed


def test_a_job_is_accepted_and_then_read_by_its_location(service):
    accepted = service.post("/v1/jobs", load_flow())
    assert accepted.status == 202
    job = service.get(accepted.headers["Location"] + "?wait=60").json
    assert (job["id"], job["status"], job["progress"]) == (accepted.json["id"], "succeeded", 1)
    assert job["created_at"] <= job["started_at"] <= job["ended_at"] < job["expires_at"]
    assert untimed(job["result"]) == expected(load_flow())
    assert service.get(f"/v1/jobs/{job['id']}/result").json == job["result"]


@pytest.mark.parametrize("content_type", ["application/x-www-form-urlencoded", "text/plain", ""])
@pytest.mark.parametrize("pack", [bytes, gzip.compress, lambda data: iter([data[:9], data[9:]])])
def test_a_body_is_json_whatever_its_label_and_packing(service, content_type, pack):
    answer = service.post("/v1/jobs?wait=60", pack(json.dumps(load_flow()).encode()), {"Content-Type": content_type})
    assert untimed(answer.json["result"]) == expected(load_flow())


def test_a_forgiven_spelling_reaches_the_worker_cleaned(service):
    network = ring()
    network["loads"][0] = {"ID": "D1", "bus": "B1", "p_mw": "0.5"}
    for _ in range(2):
        assert untimed(service.solve(load_flow(network))) == expected(load_flow())


def test_every_fault_is_listed_and_nothing_is_queued(service):
    network = ring()
    network["lines"][2]["to_bus"] = "nowhere"
    before = service.get("/v1/jobs?limit=1").json["jobs"]
    answer = service.post("/v1/jobs", load_flow(network, options={"metod": "decoupled"}))
    assert answer.refusal == (422, "invalid_input")
    assert answer.headers["Content-Type"] == "application/problem+json"
    assert {fault["pointer"] for fault in answer.json["errors"]} == {"/network/lines/2/to_bus", "/options/metod"}
    assert [job["id"] for job in service.get("/v1/jobs?limit=1").json["jobs"]] == [job["id"] for job in before]


def test_the_list_of_faults_is_capped_but_counted(service):
    network = ring(500)
    for bus in network["buses"]:
        bus["vn_kv"] = -1
    problem = service.post("/v1/jobs", load_flow(network)).json
    assert (len(problem["errors"]), problem["error_count"]) == (MOST_NOTICES, 500)


def test_a_syntax_error_has_its_place(service):
    answer = service.post("/v1/jobs", b'{\n"calculation": load_flow}')
    assert answer.refusal == (422, "unreadable_file")
    assert "line 2" in answer.json["detail"]


@pytest.mark.parametrize(
    ("query", "words"),
    [("wiat=5", "Did you mean wait?"), ("wait=-1", "wait"), ("wait=nan", "wait"), ("wait=1&wait=2", "twice")],
)
def test_a_wrong_query_is_refused(service, query, words):
    answer = service.post(f"/v1/jobs?{query}", load_flow())
    assert answer.refusal == (422, "invalid_parameter")
    assert words in answer.json["detail"]


def test_unknown_routes_and_methods_are_problems_too(service):
    assert service.get("/v1/job").refusal == (404, "not_found")
    answer = service.request("PUT", "/v1/jobs")
    assert answer.refusal == (405, "method_not_allowed")
    assert "POST" in answer.headers["Allow"]
    assert answer.headers.get_all("Content-Type") == ["application/problem+json"]


def test_a_flow_that_does_not_converge_fails_without_a_result(service):
    job = service.run(load_flow(ring(load_mw=5_000)))
    assert (job["status"], job["error"]["code"], "result" in job) == ("failed", "not_converged", False)
    assert job["error"]["diagnostics"]
    assert service.get(f"/v1/jobs/{job['id']}/result").refusal == (409, "no_result")


def test_a_result_comes_by_table_by_columns_and_as_csv(service):
    job = service.run(load_flow())
    path, buses = f"/v1/jobs/{job['id']}/result", job["result"]["buses"]
    assert service.get(f"{path}?table=buses").json == {
        key: job["result"][key] for key in ("summary", "warnings", "buses")
    }
    by_columns = study_of(load_flow()).run().to_document("columns")
    assert service.get(f"{path}?layout=columns").json["lines"] == by_columns["lines"]
    rows = csv.DictReader(io.StringIO(service.get(f"{path}?table=buses&format=csv").body.decode("utf-8-sig")))
    assert [float(row["vm_kv"]) for row in rows] == [bus["vm_kv"] for bus in buses]
    for query in ("format=csv", "table=busses"):
        answer = service.get(f"{path}?{query}")
        assert answer.refusal == (422, "invalid_parameter")
        assert "buses" in answer.json["detail"]


def test_lists_are_paged_newest_first_and_filtered(service):
    flows = [service.run(load_flow())["id"] for _ in range(3)]
    failed = service.run(load_flow(ring(load_mw=5_000)))["id"]
    direct = service.run(load_flow(calculation="dc_flow"))["id"]

    def page(query):
        listing = service.get(f"/v1/jobs?{query}").json
        assert not any("result" in job for job in listing["jobs"])
        return [job["id"] for job in listing["jobs"]], listing["next_cursor"]

    first, cursor = page("limit=2")
    assert first + page(f"limit=3&cursor={cursor}")[0] == [direct, failed, *reversed(flows)]
    assert page("limit=1&status=failed")[0] == [failed]
    assert page("limit=1&status=succeeded&calculation=load_flow")[0] == [flows[-1]]


def test_cancel_frees_the_workers_and_wakes_a_waiting_client(service):
    workers = service.descendants("worker")
    running = [service.submit(endless_job()) for _ in workers]
    eventually(lambda: all(service.job(job_id)["status"] == "running" for job_id in running))
    queued = service.post("/v1/jobs?wait=0.05", load_flow())
    assert (queued.status, queued.json["status"]) == (202, "queued")
    with ThreadPoolExecutor() as pool:
        waiting = pool.submit(service.job, running[0], 60)
        for job_id in (queued.json["id"], *running, running[0]):
            assert service.post(f"/v1/jobs/{job_id}/cancel").json["status"] == "cancelled"
        assert waiting.result()["error"]["code"] == "cancelled"
    eventually(lambda: all(f'"task stopped","job_id":"{job_id}"' in service.output for job_id in running))
    assert service.descendants("worker") == workers
    assert service.job(queued.json["id"])["started_at"] is None
    assert service.solve(load_flow())


def test_an_ended_job_cannot_be_cancelled_but_can_be_deleted(service):
    path = f"/v1/jobs/{service.run(load_flow())['id']}"
    assert service.post(f"{path}/cancel").refusal == (409, "job_ended")
    assert service.get(path).json["status"] == "succeeded"
    assert service.get(f"{path}:ended").refusal == (404, "job_not_found")
    assert service.delete(path).status == 204
    for answer in (service.get(path), service.get(f"{path}?wait=0.01"), service.delete(path)):
        assert answer.refusal == (404, "job_not_found")


def test_concurrent_repeats_of_an_idempotency_key_make_one_job(service):
    headers = {"Idempotency-Key": str(uuid.uuid4())}
    with ThreadPoolExecutor(12) as pool:
        answers = list(pool.map(lambda _: service.post("/v1/jobs", load_flow(ring(300)), headers), range(12)))
    assert len({answer.json["id"] for answer in answers}) == 1
    assert service.post("/v1/jobs", load_flow(ring(7)), headers).refusal == (422, "idempotency_key_reused")


def test_a_repeat_finds_its_job_after_the_network_is_deleted(service):
    network_id, headers = service.store(ring()), {"Idempotency-Key": str(uuid.uuid4())}
    first = service.post("/v1/jobs", load_flow(network_id), headers).json
    service.delete(f"/v1/networks/{network_id}")
    reordered = dict(reversed(load_flow(network_id).items()))
    assert service.post("/v1/jobs", reordered, headers).json["id"] == first["id"]


def test_the_log_and_the_metrics_follow_a_job(service):
    succeeded = 'gridsolve_jobs_total{calculation="dc_flow",status="succeeded"}'
    timed = 'gridsolve_job_seconds_bucket{calculation="dc_flow",le="65.536"}'
    before = service.metric(succeeded), service.metric(timed)
    answer = service.post("/v1/jobs?wait=60", load_flow(calculation="dc_flow"), {"X-Request-Id": "trace-17"})
    assert answer.headers["X-Request-Id"] == "trace-17"
    assert (service.metric(succeeded), service.metric(timed)) == (before[0] + 1, before[1] + 1)
    eventually(lambda: service.metric("gridsolve_workers") == 2)

    def lines():
        return {line["message"]: line for line in service.log if line.get("job_id") == answer.json["id"]}

    eventually(lambda: set(lines()) == {"request", "task ended"})
    assert lines()["request"]["request_id"] == "trace-17"
