"""What an earlier release left in Redis still opens.

A sample in `stored/` holds a service's records, as the commands that restore them, and what its API answered.
Never edit or remove one: a new format adds its own with `stored/record.py`, and a migration for these.
"""

import base64
import json
from pathlib import Path

import pytest

from gridsolve.service.jobs.store.connection import connect
from gridsolve.service.jobs.store.ledger import FORMAT_VERSION, Ledger, key
from gridsolve.service.jobs.supervisor import embedded_server
from tests.harness import Service, eventually
from tests.workloads import expected, load_flow, time_series, untimed


def restore(redis, records):
    with redis.pipeline() as transaction:
        for command in records:
            words = [base64.b64decode(word["base64"]) if isinstance(word, dict) else word for word in command]
            transaction.execute_command(*words)
        transaction.execute()


def sample_of(version):
    return json.loads((Path(__file__).parent / "stored" / f"v{version}.json").read_bytes())


def check_and_delete_the_other_jobs(service, sample):
    """Only the later samples have these."""
    for job in sample["other_ended_jobs"]:
        assert service.job(job["id"]).items() >= job.items()
    outages = sample["other_ended_jobs"][0]
    path = f"/v1/jobs/{outages['id']}/result?table=outages"
    assert service.get(path).json["outages"] == outages["result"]["outages"]
    assert service.get(f"{path}&ids=L2&fields=severity").json["outages"] == [
        {"id": "L2", "severity": outages["result"]["outages"][2]["severity"]}
    ]

    batch_id = sample["batch_under_way"]["id"]
    batch, alone = service.job(batch_id, 100)["result"], expected(service.get(f"/v1/jobs/{batch_id}/request").json)
    # The stored parts come from the solver that wrote the sample, so they are equal only within its tolerance.
    assert batch.pop("summary") == pytest.approx(alone.pop("summary"), abs=1e-5)
    assert batch.pop("steps") == [pytest.approx(row, abs=1e-5) for row in alone.pop("steps")]
    assert batch == alone

    # This service allows no callbacks, so the try shows in the log and nothing is called.
    called_id = sample["job_with_callback"]
    eventually(lambda: any(line["message"] == "callback" and line["job_id"] == called_id for line in service.log))
    Ledger(service.redis_url).run("settle_callback", called_id, "failed", 0, 0, 0)
    for job_id in (batch_id, called_id, *(job["id"] for job in sample["other_ended_jobs"])):
        assert service.delete(f"/v1/jobs/{job_id}").status == 204


@pytest.mark.parametrize("version", ["2-busy", *range(1, FORMAT_VERSION + 1)])
def test_networks_results_and_queued_jobs_outlive_an_upgrade(tmp_path, version):
    sample = sample_of(version)
    network, listed, ended, queued = (sample[name] for name in ("network", "network_listed", "ended_job", "queued_job"))
    with embedded_server(tmp_path / "data", tmp_path) as server:
        restore(connect(server.url), sample["records"])
    with Service(tmp_path, api_keys=sample["api_key"], key=sample["api_key"]) as service:
        assert service.get(f"/v1/networks/{listed['id']}").json == network
        assert service.get("/v1/networks").json["networks"][0].items() >= listed.items()
        assert service.job(ended["id"]).items() >= ended.items()
        assert service.get(f"/v1/jobs/{ended['id']}/result?describe=true").json["buses"][0]["vn_kv"] == 20
        assert service.get(f"/v1/jobs/{ended['id']}/request").status == (409 if version == 1 else 200)
        if "other_ended_jobs" in sample:
            check_and_delete_the_other_jobs(service, sample)

        result = service.job(queued["id"], 60)["result"]
        assert untimed(result) == expected(queued["request"] | {"network": network})
        repeat = service.post("/v1/jobs", queued["request"], {"Idempotency-Key": queued["idempotency_key"]})
        assert repeat.json["id"] == queued["id"]
        for query in ("status=succeeded", f"network_id={listed['id']}"):
            assert [job["id"] for job in service.get(f"/v1/jobs?{query}").json["jobs"]] == [queued["id"], ended["id"]]

        for path in (f"jobs/{ended['id']}", f"jobs/{queued['id']}", f"networks/{listed['id']}"):
            assert service.delete(f"/v1/{path}").status == 204
        assert service.stored_keys() == {key("statistics")}


def test_a_batch_under_way_in_format_1_starts_again_and_joins_newer_records(tmp_path):
    sample = sample_of(1)
    job_id, batch = sample["queued_job"]["id"], time_series(2_000, sample["network"])
    record = f"gridsolve:v1:job:{job_id}"
    request = json.dumps({"calculation": "time_series", "options": batch["options"], "updates": None})
    under_way = [
        ["HSET", record, "request", request, "parts", 7, "parts_done", 1],
        ["HSET", f"{record}:parts", 0, "in the shape of that release"],
        ["ZADD", "gridsolve:v1:leases", 1, f"{job_id} 1 gone"],
    ]
    with Service(tmp_path, api_keys=sample["api_key"], key=sample["api_key"]) as service:
        newer = service.run(load_flow(sample["network"]))["id"]
        restore(service.redis(), sample["records"] + under_way)
        Ledger(service.redis_url).migrate()
        assert service.job(job_id, 60)["result"] == expected(batch)
        for each in (newer, job_id, sample["ended_job"]["id"]):
            assert service.delete(f"/v1/jobs/{each}").status == 204
        service.delete(f"/v1/networks/{sample['network_listed']['id']}")
        assert service.stored_keys() == {key("statistics")}
