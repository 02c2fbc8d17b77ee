"""What the service adds to the library's work for a Python client and a dashboard, and what a trend costs."""

import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial
from itertools import islice
from typing import Any

import numpy as np
import orjson
import psutil

import gridsolve
from benchmarks.batches import daily_scale
from benchmarks.measuring import Finding, agreement, cpu_timed, in_turns, timed, within
from benchmarks.networks import feeder, matpower_document
from tests.harness import Service

DASHBOARD_CASE = "case_ACTIVSg2000"
TREND_JOBS = 720


def cpu_of_all(service: Service, action: Callable[[], Any], repeats: int) -> Callable[[], float]:
    """A clock for the CPU seconds of one action: in this process, the API, the workers and the server together."""
    processes = [psutil.Process(service.process.pid), *service.descendants()]

    def total_s() -> float:
        return time.process_time() + sum(sum(process.cpu_times()[:2]) for process in processes)

    def seconds() -> float:
        started = total_s()
        for _ in range(repeats):
            action()
        return (total_s() - started) / repeats

    return seconds


def _array_profiles(service: Service) -> Finding:
    """Each load has noise of its own, so that the arrays hold a value for every load and time step."""
    document = feeder(1_000)
    noise = np.random.default_rng(2).normal(1, 0.05, (2_000, len(document["loads"])))
    scale = daily_scale(len(noise))[:, None] * noise
    profiles = [{"table": "loads", "field": key, "scale": scale} for key in ("p_mw", "q_mvar")]
    client = gridsolve.Client(service.url)
    here = partial(
        gridsolve.calculate, gridsolve.Network.from_document(document), "time_series", {"profiles": profiles}
    )
    there = partial(client.calculate, client.upload(document)["id"], "time_series", {"profiles": profiles})
    agreement(there().tables["steps"]["vm_min_pu"], here().tables["steps"]["vm_min_pu"], 0)
    ours_s, library_s = in_turns(cpu_of_all(service, there, 1), cpu_timed(here), rounds=7)
    return within("A series with array profiles through `Client`, all processes", ours_s, "library", library_s, 8)


def scans_of(document: dict[str, Any], count: int) -> list[dict[str, Any]]:
    """`updates` that each give a new P and Q to every load."""
    random = np.random.default_rng(3)
    scans = []
    for factors in random.uniform(0.99, 1.01, (count, len(document["loads"]))).tolist():
        loads = zip(document["loads"], factors, strict=True)
        scans.append({"loads": [{"id": d["id"], "p_mw": d["p_mw"] * k, "q_mvar": d["q_mvar"] * k} for d, k in loads]})
    return scans


def _dashboard(service: Service, network_id: str, tables: list[str] | None) -> Finding:
    """The client posts JSON, and reads the answer in zstd to its last byte, as a page's script would."""
    document = matpower_document(DASHBOARD_CASE)
    network = gridsolve.Network.from_document(document)
    options = {"tables": tables}
    scans = scans_of(document, 30)
    job = {"calculation": "load_flow", "network_id": network_id, "options": options, "name": "live", "keep_last": 5}
    bodies = [orjson.dumps(job | {"updates": updates}) for updates in scans]

    def there() -> None:
        for body in bodies:
            if service.post("/v1/jobs?wait=100", body, {"Accept-Encoding": "zstd"}).status != 200:
                raise SystemExit("A dashboard's job did not end.")

    def here() -> None:
        for updates in scans:
            gridsolve.calculate(network.updated(updates), "load_flow", options)

    ours_s, library_s = in_turns(cpu_of_all(service, there, 1), cpu_timed(here), rounds=7)
    what = "every table" if tables is None else " and ".join(tables)
    measure = f"A dashboard's load flow on 2,000 buses over HTTP, {what}, all processes"
    return within(measure, ours_s / len(scans), "library", library_s / len(scans), 8)


def _trend(service: Service, network_id: str) -> Finding:
    document = matpower_document(DASHBOARD_CASE)
    job = {"calculation": "load_flow", "network_id": network_id, "options": {"tables": ["buses"]}, "name": "trend"}
    load = document["loads"][0]
    ids = [
        service.submit(job | {"updates": {"loads": [{"id": load["id"], "p_mw": load["p_mw"] * factor}]}})
        for factor in daily_scale(TREND_JOBS).tolist()
    ]
    service.job(ids[-1], 300)
    query = f"table=buses&fields=vm_pu&ids={load['bus']}"
    trend = partial(service.get, f"/v1/history/trend?{query}")
    unread = iter(ids)  # the API keeps an answer for a moment, so each job is read once

    def single_reads() -> None:
        for job_id in islice(unread, 20):
            service.get(f"/v1/jobs/{job_id}/result?{query}")

    last = service.get(f"/v1/jobs/{ids[-1]}/result?{query}").json["buses"][0]
    agreement(trend().json["rows"][TREND_JOBS - 1]["vm_pu"], last["vm_pu"], 0)
    trend_s, reads_s = in_turns(timed(trend), timed(single_reads))
    return within(f"One bus's trend over {TREND_JOBS} jobs on 2,000 buses", trend_s, "20 single reads", reads_s, 1)


def run() -> Iterator[Finding]:
    with tempfile.TemporaryDirectory() as directory, Service(directory, log_level="warning") as service:
        yield _array_profiles(service)
        network_id = service.store(matpower_document(DASHBOARD_CASE))
        yield _dashboard(service, network_id, ["buses", "violations"])
        yield _dashboard(service, network_id, None)
        yield _trend(service, network_id)
