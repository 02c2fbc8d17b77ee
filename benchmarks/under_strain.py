"""The service under inputs past its limits, large batches and many waiting clients, and on its first start."""

import gzip
import os
import socket
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import numpy as np
import orjson
import psutil

from benchmarks.measuring import Finding, faster, in_turns, ms, timed, within
from benchmarks.networks import matpower_file
from benchmarks.over_http import SIX_BUSES, post_job
from benchmarks.release import earlier_release
from tests.harness import Service, eventually, form
from tests.workloads import load_flow, ring

POLLS = 200


def _cpu_s(service: Service) -> float:
    """Of the service's processes, those that have ended among them."""
    total = 0.0
    for process in (psutil.Process(service.process.pid), *service.descendants()):
        with suppress(psutil.NoSuchProcess):
            total += sum(process.cpu_times()[:4])
    return total


def _first_answer_cpu_s(**variables: str) -> float:
    with (
        tempfile.TemporaryDirectory() as folder,
        Service(folder, workers=2, environment=variables | {"NUMBA_CACHE_DIR": f"{folder}/kernels"}) as service,
    ):
        post_job(service, SIX_BUSES)
        return _cpu_s(service)


def _first_start() -> Finding:
    with earlier_release() as variables:
        ours_s, before_s = in_turns(_first_answer_cpu_s, lambda: _first_answer_cpu_s(**variables), rounds=3)
    return faster("First start until a load flow, processor time", ours_s, "release 0.1", before_s, 3, 9)


def _peak_mb(process: psutil.Process) -> float:
    return int(Path(f"/proc/{process.pid}/status").read_text().partition("VmHWM:")[2].split()[0]) / 1e3


def _refusals(service: Service) -> Iterator[Finding]:
    series, brackets = load_flow(calculation="time_series"), b"[" * 200_000_000
    uploads: dict[str, list[tuple[Any, ...]]] = {
        "a CSV of 1,000,001 steps": [
            ("/v1/jobs", *form({"request": series, "loads.p_mw": b"D1\n" + b"1\n" * 1_000_001}))
        ],
        "30 million rows, gzipped": [("/v1/networks", gzip.compress(b'{"buses":[' + b"{}," * 30_000_000 + b"{}]}", 1))],
        "200 MB of `[`": [("/v1/jobs", brackets)],
        "four of those at once, each": [("/v1/jobs", brackets)] * 4,
    }
    for what, requests in uploads.items():
        started = time.perf_counter()
        with ThreadPoolExecutor(len(requests)) as pool:
            statuses = {answer.status for answer in pool.map(lambda each: service.post(*each), requests)}
        each_s, peak_mb = (time.perf_counter() - started) / len(requests), _peak_mb(service.descendants("api")[-1])
        met = statuses == {422} and each_s < 5 and peak_mb < 1_000
        yield Finding(f"Refusing {what}", f"{ms(each_s)}, peak {peak_mb:.0f} MB", "", "", "< 5 s, < 1,000 MB", met)


def _small_jobs_beside_polls(service: Service) -> Finding:
    def round_trips() -> float:
        return in_turns(timed(lambda: post_job(service, SIX_BUSES)), rounds=100)[0]

    def with_polls() -> float:
        with ExitStack() as stack:
            for number in range(POLLS):
                poll = stack.enter_context(socket.create_connection(("127.0.0.1", urlsplit(service.url).port)))
                poll.sendall(f"GET /v1/latest/{number}?wait=60 HTTP/1.1\r\nHost: localhost\r\n\r\n".encode())
            eventually(lambda: service.redis().info("clients")["blocked_clients"] >= POLLS)
            seconds = round_trips()
        eventually(lambda: service.redis().info("clients")["blocked_clients"] <= 1)
        return seconds

    busy_s, usual_s = in_turns(with_polls, round_trips, rounds=3)
    return within(f"Six-bus job beside {POLLS} long polls", busy_s, "without them", usual_s, 2)


def _two_large_series(service: Service) -> Finding:
    """Each has 80 MB of profiles, and the service a cache of less than both."""
    network, random = ring(201), np.random.default_rng(0)
    values = {"table": "loads", "field": "p_mw", "values": random.integers(0, 30, (50_000, 200)) / 1_000}
    request = load_flow(service.store(network), calculation="time_series", options={"profiles": [values]})
    body = orjson.dumps(request, option=orjson.OPT_SERIALIZE_NUMPY)

    def computing_s(count: int) -> float:
        service.redis().set("rq:suspended", 1)
        ids = [service.submit(body) for _ in range(count)]
        started = time.perf_counter()
        service.redis().delete("rq:suspended")
        if {service.job(job_id, 100)["status"] for job_id in ids} != {"succeeded"}:
            raise SystemExit("A time series did not succeed.")
        return (time.perf_counter() - started) / count

    two_s, one_s = in_turns(lambda: computing_s(2), lambda: computing_s(1), rounds=1)
    return within("Two large time series in turns, each", two_s, "one alone", one_s, 1.5)


def _stored_by_outages(service: Service) -> Finding:
    job_id = service.submit(
        {"calculation": "contingency", "network_id": service.store(matpower_file("case_ACTIVSg25k"))}
    )
    peak_bytes, deadline = 0, time.monotonic() + 1_800
    while time.monotonic() < deadline:
        peak_bytes = max(peak_bytes, service.redis().info("memory")["used_memory"])
        (job,) = service.get("/v1/jobs?limit=1").json["jobs"]
        if job["ended_at"]:
            break
        time.sleep(0.2)
    service.delete(f"/v1/jobs/{job_id}")
    met = job["status"] == "succeeded" and peak_bytes < 400e6
    return Finding("Redis during an N-1 of case_ACTIVSg25k", f"{peak_bytes / 1e6:.0f} MB", "", "", "< 400 MB", met)


def run() -> Iterator[Finding]:
    yield _first_start()
    with tempfile.TemporaryDirectory() as directory:
        with Service(f"{directory}/one", cache_mb=100) as service:
            yield _small_jobs_beside_polls(service)
            yield from _refusals(service)
            yield _two_large_series(service)
        with Service(f"{directory}/all", workers=os.cpu_count()) as service:
            yield _stored_by_outages(service)
