"""What an earlier release left in Redis still opens.

A sample in `stored/` holds a service's records, as the commands that restore them, and what its API answered.
Never edit or remove one: a new format adds its own, and a migration for these.
"""

import base64
import json
from pathlib import Path

import pytest

from service.jobs.store.ledger import FORMAT_VERSION, key
from tests.harness import Service
from tests.workloads import expected, load_flow, untimed


def restore(redis, records):
    with redis.pipeline() as transaction:
        for command in records:
            words = [base64.b64decode(word["base64"]) if isinstance(word, dict) else word for word in command]
            transaction.execute_command(*words)
        transaction.execute()


@pytest.mark.parametrize("version", range(1, FORMAT_VERSION + 1))
def test_a_network_a_result_and_a_queued_job_outlive_an_upgrade(tmp_path, version):
    sample = json.loads((Path(__file__).parent / "stored" / f"v{version}.json").read_bytes())
    network, listed, ended, queued = (sample[name] for name in ("network", "network_listed", "ended_job", "queued_job"))
    with Service(tmp_path, api_keys=sample["api_key"], key=sample["api_key"]) as service:
        restore(service.redis(), sample["records"])

        assert service.get(f"/v1/networks/{listed['id']}").json == network
        assert service.get("/v1/networks").json["networks"][0].items() >= listed.items()
        assert service.job(ended["id"]).items() >= ended.items()

        result = service.job(queued["id"], 60)["result"]
        assert untimed(result) == expected(load_flow(network, updates=queued["request"]["updates"]))
        repeat = service.post("/v1/jobs", queued["request"], {"Idempotency-Key": queued["idempotency_key"]})
        assert repeat.json["id"] == queued["id"]
        jobs = service.get("/v1/jobs?status=succeeded").json["jobs"]
        assert [job["id"] for job in jobs] == [queued["id"], ended["id"]]

        for path in (f"jobs/{ended['id']}", f"jobs/{queued['id']}", f"networks/{listed['id']}"):
            assert service.delete(f"/v1/{path}").status == 204
        assert service.stored_keys() == {key("statistics")}
