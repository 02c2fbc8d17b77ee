"""Writes a sample of what a release stores: python -m tests.service.stored.record PROGRAM FILE

PROGRAM is that release's `gridsolve` command. The sample has a stored network, jobs that have ended in each way, a
callback that is still to be delivered, a batch that is under way, and a queued job.
"""

import base64
import json
import math
import socket
import sys
import tempfile
from pathlib import Path

from tests.harness import Service, eventually
from tests.solver.calculations.test_batches_controls import controlled, substation
from tests.workloads import load_flow, ring, time_series

API_KEY = "sample-key"
WEBHOOK_SECRET = "whsec_MDEyMzQ1Njc4OWFiY2RlZjAxMjM0NTY3ODlhYmNkZWY="


def as_json(word):
    if not isinstance(word, bytes):
        return word
    try:
        return word.decode()
    except UnicodeDecodeError:
        return {"base64": base64.b64encode(word).decode()}


def restoring_command(redis, name):
    match redis.type(name):
        case b"string":
            return ["SET", name, redis.get(name)]
        case b"list":
            return ["RPUSH", name, *redis.lrange(name, 0, -1)]
        case b"set":
            return ["SADD", name, *redis.smembers(name)]
        case b"hash":
            return ["HSET", name, *(word for pair in redis.hgetall(name).items() for word in pair)]
        case b"zset":
            pairs = redis.zrange(name, 0, -1, withscores=True)
            return ["ZADD", name, *(word for member, score in pairs for word in (score, member))]
    ((entry_id, fields),) = redis.xrange(name)
    return ["XADD", name, entry_id, *(word for pair in fields.items() for word in pair)]


def record(service, callback_url):
    network = ring(3)
    network_id = service.store(network, "?alias=ring")
    ended = service.run(load_flow(network_id, name="sample", meta={"run": 1}, keep_last=5))
    others = [
        service.run(load_flow(ring(8, load_mw=25), calculation="contingency", name="outages")),
        service.run(load_flow(ring(load_mw=5_000))),
    ]
    with_callback = service.run(load_flow(ring(3), callback_url=callback_url))

    batch = load_flow(substation(), calculation="time_series")
    batch["options"] = controlled([1 + round(math.sin(number / 50), 1) for number in range(1_500)])
    redis = service.redis()
    batch_id = service.submit(batch)
    eventually(lambda: service.job(batch_id)["started_at"], 300)
    redis.set("rq:suspended", 1)
    eventually(lambda: service.metric("gridsolve_workers_busy") == 0)
    assert service.job(batch_id)["progress"] > 0 and service.job(batch_id)["status"] == "running"

    request = time_series(3, network_id) | {"name": "sample"}
    queued_id = service.post("/v1/jobs", request, {"Idempotency-Key": "sample"}).json["id"]
    names = sorted(name for name in service.stored_keys() if name != "rq:suspended")
    return {
        "api_key": API_KEY,
        "network": network,
        "network_listed": service.get("/v1/networks").json["networks"][0],
        "ended_job": ended,
        "other_ended_jobs": others,
        "job_with_callback": with_callback["id"],
        "batch_under_way": {"id": batch_id, "progress": service.job(batch_id)["progress"]},
        "queued_job": {"id": queued_id, "idempotency_key": "sample", "request": request},
        "records": [list(map(as_json, restoring_command(redis, name))) for name in names],
    }


def main(program, file):
    # The callback goes to a port that is taken but not listening, so it stays pending.
    with tempfile.TemporaryDirectory() as directory, socket.socket() as nobody:
        nobody.bind(("127.0.0.1", 0))
        url = f"http://127.0.0.1:{nobody.getsockname()[1]}/"
        settings = {"api_keys": API_KEY, "result_ttl_s": 1e9, "callback_prefixes": url}
        with Service(directory, program=program, key=API_KEY, webhook_secret=WEBHOOK_SECRET, **settings) as service:
            sample = record(service, url)
    members = [f" {json.dumps(name)}: {json.dumps(value)}" for name, value in sample.items() if name != "records"]
    records = ",\n".join(f"  {json.dumps(command)}" for command in sample["records"])
    Path(file).write_text("{\n" + ",\n".join([*members, f' "records": [\n{records}\n ]']) + "\n}\n")


if __name__ == "__main__":
    main(*sys.argv[1:])
