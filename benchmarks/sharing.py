"""One service for several users: small jobs beside long ones, parts of a large result, and what one API can carry."""

import tempfile
import threading
import time
from collections.abc import Iterator
from datetime import datetime
from functools import partial

import psutil

from benchmarks.batches import series_options
from benchmarks.measuring import Finding, ms, timed
from benchmarks.networks import feeder
from benchmarks.over_http import SIX_BUSES, post_job
from tests.harness import Client, Service, eventually
from tests.workloads import endless_job, load_flow, ring

LARGE_RESULT_STEPS = 9_000


def _small_jobs_beside_long_ones(service: Service) -> Iterator[Finding]:
    long_jobs = [service.submit(endless_job()) for _ in range(6)]
    eventually(lambda: service.metric("gridsolve_workers_busy") == 2)
    for whose, client in (("Another key's", Client(service.url, "control-room")), ("The same key's", service)):
        jobs = [client.run(load_flow(ring(2_000))) for _ in range(20)]
        longest_s = max(
            (datetime.fromisoformat(job["started_at"]) - datetime.fromisoformat(job["created_at"])).total_seconds()
            for job in jobs
        )
        measure = f"{whose} small job while long jobs occupy every worker, longest wait of 20"
        yield Finding(measure, ms(longest_s), "", "", "< 1 s", longest_s < 1)
    for job_id in long_jobs:
        service.delete(f"/v1/jobs/{job_id}")


def _growth_mb(process: psutil.Process, action: partial) -> float:
    """The most by which the process's memory grows during the action."""
    sizes = [process.memory_info().rss]
    running = threading.Thread(target=action)
    running.start()
    while running.is_alive():
        sizes.append(process.memory_info().rss)
        time.sleep(0.002)
    return (max(sizes) - sizes[0]) / 1e6


def _parts_of_a_large_result(service: Service) -> Iterator[Finding]:
    options = series_options(LARGE_RESULT_STEPS) | {"outputs": [{"table": "buses", "field": "vm_pu"}]}
    request = load_flow(feeder(1_000), calculation="time_series", options=options)
    redis = service.redis()
    redis.config_set("slowlog-log-slower-than", 1_000)
    job_id = service.submit(request)
    eventually(lambda: service.get("/v1/jobs?limit=1").json["jobs"][0]["ended_at"], 600)
    api = service.descendants("api")[-1]
    for query in ("table=summary", "table=series&ids=500", "table=steps&fields=vm_min_pu&format=parquet"):
        read = partial(service.get, f"/v1/jobs/{job_id}/result?{query}")
        started = time.perf_counter()
        grown_mb = _growth_mb(api, read)
        seconds = time.perf_counter() - started
        met = read().status == 200 and seconds < 0.3 and grown_mb < 50
        figures = f"{ms(seconds)}, {grown_mb:.0f} MB more"
        yield Finding(f"`?{query}` of 9 million values", figures, "", "", "< 0.3 s, < 50 MB", met)
    whole_s = timed(partial(service.get, f"/v1/jobs/{job_id}/result", {"Accept-Encoding": "zstd"}))()
    yield Finding("The whole of it, in zstd", ms(whole_s), "", "", "", True)
    service.delete(f"/v1/jobs/{job_id}")
    # A command counts with the time for which other processes kept Redis off the processor.
    longest_s = max((entry["duration"] for entry in redis.slowlog_get(128)), default=1_000) / 1e6
    yield Finding(
        "Redis's longest command, from that job's start to its removal",
        ms(longest_s),
        "",
        "",
        "< 50 ms",
        longest_s < 0.05,
    )


def _capacity(service: Service) -> Iterator[Finding]:
    """An API process and Redis each use one core, so a second of their CPU time bounds what they can carry."""
    network_id = service.store(ring(2_000))
    dashboard = load_flow(network_id, name="live", keep_last=5)
    post_job(service, dashboard)
    in_zstd = {"Accept-Encoding": "zstd"}
    actions = {
        "Six-bus jobs": partial(post_job, service, SIX_BUSES),
        "Named load flows on 2,000 buses": partial(service.post, "/v1/jobs?wait=100", dashboard, in_zstd),
        "Reads of their latest `buses`": partial(service.get, "/v1/latest/live/result?table=buses", in_zstd),
    }
    processes = [service.descendants("api")[-1], service.descendants("valkey")[0]]
    for what, action in actions.items():
        before_s = [sum(process.cpu_times()[:2]) for process in processes]
        for _ in range(400):
            action()
        api, redis = (400 / (sum(each.cpu_times()[:2]) - s) for each, s in zip(processes, before_s, strict=True))
        yield Finding(f"{what} in a second of CPU time", f"API {api:,.0f}, Redis {redis:,.0f}", "", "", "", True)


def run() -> Iterator[Finding]:
    settings = {"api_keys": "planners,control-room", "key": "planners", "workers": 2, "small_workers": 1}
    with tempfile.TemporaryDirectory() as directory, Service(directory, **settings) as service:
        eventually(lambda: service.metric("gridsolve_small_workers") + service.metric("gridsolve_workers") == 3, 120)
        yield from _small_jobs_beside_long_ones(service)
        yield from _parts_of_a_large_result(service)
        yield from _capacity(service)
