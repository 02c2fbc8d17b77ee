import pytest

from tests.harness import Client, Service
from tests.workloads import load_flow, ring

KEYS = ("first-secret-key", "second-secret-key")
HMI = "https://hmi.example"


@pytest.fixture(scope="module")
def guarded(tmp_path_factory):
    settings = {"api_keys": ", ".join(KEYS), "cors_origins": f"{HMI}:443", "api_processes": 2, "workers": 0}
    with Service(tmp_path_factory.mktemp("guarded"), key=KEYS[0], log_level="debug", **settings) as running:
        yield running


@pytest.mark.parametrize("header", ["", "Bearer", "Bearer first-secret", f"Basic {KEYS[0]}", "Bearer kéy"])
def test_a_request_without_a_valid_key_is_refused(guarded, header):
    answer = Client(guarded.url).get("/v1/jobs", {"Authorization": header})
    assert answer.refusal == (401, "unauthorized")
    assert answer.headers["WWW-Authenticate"] == "Bearer"


def test_a_key_sees_only_its_own_jobs_and_networks(guarded):
    other, same_key = Client(guarded.url, KEYS[1]), {"Idempotency-Key": "1"}
    network_id = guarded.store(ring())
    job_id = guarded.post("/v1/jobs", load_flow(), same_key).json["id"]
    job, network = f"/v1/jobs/{job_id}", f"/v1/networks/{network_id}"
    reads = [other.get(job), other.get(f"{job}?wait=0.01"), other.get(f"{job}/result"), other.get(network)]
    writes = [other.post(f"{job}/cancel"), other.delete(job), other.delete(network)]
    assert {answer.status for answer in reads + writes} == {404}
    assert other.get("/v1/jobs").json["jobs"] == other.get("/v1/networks").json["networks"] == []
    assert other.post("/v1/jobs", load_flow(network_id)).status == 422
    assert other.post("/v1/jobs", load_flow(), same_key).json["id"] != job_id
    assert (guarded.job(job_id)["status"], guarded.get(network).status) == ("queued", 200)


def test_no_key_reaches_the_log_or_the_disk(guarded):
    guarded.submit(load_flow())
    guarded.get(f"/v1/jobs?key={KEYS[0]}")
    files = [path.read_bytes() for path in guarded.directory.rglob("*") if path.is_file()]
    assert any(b"Ring of 6" in content for content in files)
    assert not any(b"secret-key" in content for content in files)


def test_a_listed_origin_may_ask(guarded):
    preflight = {"Origin": HMI, "Access-Control-Request-Method": "POST"}
    answer = Client(guarded.url).request("OPTIONS", "/v1/jobs", headers=preflight)
    assert (answer.status, answer.headers["Access-Control-Allow-Origin"]) == (204, HMI)
    assert "Authorization" in answer.headers["Access-Control-Allow-Headers"]
    assert guarded.get("/v1/jobs", {"Origin": HMI}).headers["Access-Control-Allow-Origin"] == HMI


@pytest.mark.parametrize("origin", ["https://other.example", "null", "http://127.0.0.1:1", HMI + ".other.example"])
def test_another_origin_can_neither_submit_nor_read(service, guarded, origin):
    for each in (service, guarded):
        for answer in (
            each.post("/v1/jobs", load_flow(), {"Origin": origin}),
            each.get("/v1/jobs", {"Origin": origin}),
        ):
            assert answer.refusal == (403, "origin_not_allowed")
            assert "Access-Control-Allow-Origin" not in answer.headers


def test_the_services_own_pages_may_submit(service):
    assert service.post("/v1/jobs", load_flow(), {"Origin": service.url}).status == 202


def test_without_keys_a_foreign_host_name_is_refused(service, guarded):
    rebound = {"Host": "other.example", "Origin": "http://other.example"}
    assert service.get("/v1/jobs", rebound).refusal == (403, "host_not_allowed")
    assert service.get("/v1/jobs", {"Host": "localhost:8080"}).status == 200
    assert guarded.get("/v1/jobs", {"Host": "grid.example"}).status == 200


def test_probes_need_no_key_and_readiness_needs_a_worker(guarded):
    anyone = Client(guarded.url)
    assert anyone.get("/healthz").status == 200
    assert anyone.get("/readyz").refusal == (503, "not_ready")


def test_metrics_add_up_across_processes_and_restarts(guarded):
    counted = 'gridsolve_requests_total{method="GET",route="/v1/networks",status="200"}'
    before, depth = guarded.metric(counted), guarded.metric("gridsolve_queue_depth")
    for _ in range(20):
        guarded.get("/v1/networks")
    guarded.submit(load_flow())
    guarded.kill("api")
    assert guarded.metric(counted) == before + 20
    assert guarded.metric("gridsolve_queue_depth") == depth + 1
    assert guarded.metric("gridsolve_queue_age_seconds") > 0
