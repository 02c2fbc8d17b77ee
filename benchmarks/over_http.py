"""Whole jobs through HTTP, the embedded server and rq workers."""

import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import orjson
import pandapower
import pandapower.networks
import rq
from lightsim2grid.contingencyAnalysis import ContingencyAnalysisCPP

from benchmarks.batches import BUSES, series_options
from benchmarks.measuring import Finding, agreement, faster, in_turns, ms, timed, within
from benchmarks.networks import feeder, lightsim_grid, matpower_file
from gridsolve.solver import Network, Study
from tests.harness import ROOT, Service

SIX_BUSES = orjson.dumps(orjson.loads((ROOT / "examples" / "load_flow.json").read_bytes()) | {"options": {}})


def post_job(service: Service, request: bytes | dict[str, Any]) -> bytes:
    answer = service.post("/v1/jobs?wait=100", request)
    if answer.status != 200 or b'"succeeded"' not in answer.body[:500]:
        raise SystemExit(f"A job did not succeed: {answer.body[:500]!r}")
    return answer.body


def _small_jobs(service: Service) -> Iterator[Finding]:
    first_s = timed(lambda: post_job(service, SIX_BUSES))()
    queue = rq.Queue("empty", connection=service.redis())
    command = [
        Path(sys.executable).with_name("rq"),
        "worker",
        "-q",
        "-w",
        "rq.SimpleWorker",
        "-u",
        service.redis_url,
        "empty",
    ]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as worker:
        try:
            empty = timed(lambda: queue.enqueue("os.getpid").latest_result(timeout=4).return_value)
            ours_s, empty_s = in_turns(timed(lambda: post_job(service, SIX_BUSES)), empty, rounds=200)
        finally:
            worker.kill()
    yield within("Six-bus job, round trip", ours_s, "an empty rq job", empty_s, 3)
    yield Finding(
        "The first job after a start", ms(first_s), f"later ones {ms(ours_s)}", "", "no compiling", first_s < 0.25
    )


def _large_job(service: Service) -> Finding:
    request = {"calculation": "load_flow", "network_id": service.store(matpower_file("case9241pegase"))}
    net = pandapower.networks.case9241pegase()
    peers = (timed(lambda fast=fast: pandapower.runpp(net, lightsim2grid=fast)) for fast in (False, "auto"))
    ours_s, *theirs_s = in_turns(timed(lambda: post_job(service, request)), *peers)
    # pandapower's copy of the case is converted and rounded, so it is that copy that we must agree on.
    own_copy = {"calculation": "load_flow", "network_id": service.store(pandapower.to_json(net).encode())}
    ours = [bus["vm_pu"] for bus in service.solve(own_copy)["buses"]]
    measure, difference = "case9241pegase, POST to last byte", agreement(ours, net.res_bus.vm_pu, 1e-6)
    return faster(measure, ours_s, "pandapower.runpp in process", min(theirs_s), 2.6, 4, difference=difference)


def _outages(service: Service) -> Finding:
    request = {"calculation": "contingency", "network_id": service.store(matpower_file("case1354pegase"))}
    grid, start = lightsim_grid("case1354pegase", "NRSing_KLU")
    solved, lowest = grid.ac_pf(start, 20, 1e-6), []

    def peer() -> None:
        analysis = ContingencyAnalysisCPP(grid)
        analysis.change_algorithm(grid.get_algo_type())
        analysis.add_all_n1()
        analysis.compute(solved.copy(), 20, 1e-6)
        analysis.compute_flows()
        lowest[:] = abs(analysis.get_voltages()[:, :1354]).min(axis=1)

    ours_s, theirs_s = in_turns(timed(lambda: post_job(service, request)), timed(peer), rounds=9)
    outages = service.solve(request)["outages"]
    theirs = np.sort([vm for vm in lowest if vm > 0])  # it leaves out the outages that split the network
    ours = np.sort([row["vm_min_pu"] for row in outages if row["converged"] and not row["deenergized_buses"]])
    per_outage_s = ours_s / sum(row["converged"] for row in outages), "lightsim2grid", theirs_s / len(theirs)
    return faster(
        "AC N-1 of case1354pegase, per solved outage", *per_outage_s, 4, 8, difference=agreement(ours, theirs, 1e-6)
    )


def _batch(service: Service, steps: int) -> dict[str, Any]:
    return {"calculation": "time_series", "network_id": service.store(feeder(BUSES)), "options": series_options(steps)}


def _small_jobs_during_a_batch(service: Service) -> Finding:
    """The chunk's length comes from this very batch, as the machine's speed drifts."""
    parts = Study(Network.from_document(feeder(BUSES)), "time_series", series_options(70_080)).parts
    (idle_s,) = in_turns(timed(lambda: post_job(service, SIX_BUSES)))
    batch, samples, pauses = service.submit(_batch(service, 70_080)), [], np.random.default_rng(0)
    started = time.perf_counter()
    while service.job(batch)["status"] in ("queued", "running"):
        time.sleep(pauses.uniform(0, 0.15))
        samples.append(timed(lambda: post_job(service, SIX_BUSES))())
    chunk_and_job_s = (time.perf_counter() - started - len(samples) * idle_s) / parts + idle_s
    measure = "Six-bus job during a batch, 95th percentile"
    return within(measure, np.percentile(samples, 95), "the mean chunk and the job", chunk_and_job_s, 1.25)


def run() -> Iterator[Finding]:
    with tempfile.TemporaryDirectory() as directory, Service(f"{directory}/one") as one:
        yield from _small_jobs(one)
        yield _large_job(one)
        yield _outages(one)
        yield _small_jobs_during_a_batch(one)
        with Service(f"{directory}/two", workers=2) as two:
            requests = [(service, orjson.dumps(_batch(service, 35_040))) for service in (two, one)]
            two_s, one_s = in_turns(*(timed(lambda pair=pair: post_job(*pair)) for pair in requests), rounds=9)
            yield faster("35,040 steps on two workers", two_s, "one worker", one_s, 1.6)
