"""Mixed jobs from many clients on loopback, under every kind of failure: python -m benchmarks.soak

The clients share one API key, and a second key keeps more long jobs under way than there are workers. Workers are
killed, the primary is killed and Sentinel promotes its replica, and rq's queues are emptied. With
--embedded the server is the embedded one instead, which is killed and started again.

Every answer is compared with the library's own. The exit code is 0 only if no job was lost, wrong or ended
twice, no key was left behind, each failure happened, and memory stayed flat.
"""

import argparse
import http.client
import random
import re
import statistics
import sys
import tempfile
import threading
import time
from collections import Counter, defaultdict
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from functools import partial
from itertools import count, cycle, islice
from pathlib import Path
from typing import Any

import psutil
from redis import RedisError
from rq import Queue

from gridsolve.service.jobs.store.ledger import Ledger
from gridsolve.solver import CalculationFailed
from tests.harness import Answer, Client, Service
from tests.servers import Replicated
from tests.workloads import expected, expected_after, load_flow, ring, slow_job, time_series, untimed

# A job that has not ended by then counts as lost.
PATIENCE_S = 90
LONGEST_SOAK_S = 7_200
# From the second quarter of the run to the last. The first fills the caches.
ALLOWED_GROWTH = 1.1
ALLOWED_GROWTH_MB = 10
MAIN_KEY = "control-room"
LONG_JOBS_KEY = "planners"
LONG_JOBS_AT_ONCE = 3


@dataclass(frozen=True)
class Case:
    request: dict[str, Any]
    answer: Any
    weight: float
    first: dict[str, Any] | None = None  # a job to submit just before, as the request's `from_job`
    key: str = MAIN_KEY


def answer_of(request: dict[str, Any]) -> Any:
    try:
        return expected(request)
    except CalculationFailed as failure:
        return failure.code


def follower_case(first: dict[str, Any], calculation: str, weight: float) -> Case:
    request = {"calculation": calculation}
    try:
        return Case(request, expected_after(first, request), weight, first)
    except CalculationFailed:
        return Case(request, "from_job_failed", weight, first)


def make_cases(service: Service, seed: int) -> list[Case]:
    """Many variants on one stored network, so that an update that leaked would show as a wrong answer."""
    draw, grid = random.Random(seed), ring(200)
    inline = [
        *((load_flow(ring(6, draw.uniform(1, 9))), 1.0) for _ in range(30)),
        *((load_flow(ring(30), calculation=name), 5.0) for name in ("dc_flow", "short_circuit", "per_unit")),
        (load_flow(ring(load_mw=5_000)), 3.0),
        (load_flow(ring(60), calculation="contingency"), 1.5),
        (time_series(6_000), 0.3),
    ]
    changes = [{"loads": [{"id": f"D{draw.randrange(1, 200)}", "p_mw": draw.random()}]} for _ in range(40)]
    changes += [{"lines": [{"id": f"L{draw.randrange(200)}", "in_service": False}]} for _ in range(10)]
    grid_id = service.store(grid)
    return [
        *(Case(request, answer_of(request), weight) for request, weight in inline),
        *(Case(load_flow(grid_id, updates=each), answer_of(load_flow(grid, updates=each)), 1.0) for each in changes),
        *(follower_case(load_flow(ring(6, draw.uniform(1, 9))), "load_flow", 1.0) for _ in range(10)),
        follower_case(load_flow(ring(60)), "contingency", 1.5),
        follower_case(load_flow(ring(load_mw=5_000)), "load_flow", 1.5),
    ]


class Soak:
    def __init__(self, service: Service, servers: Replicated | None, jobs: int) -> None:
        self.service = service
        self.servers = servers
        self.ledger = Ledger(service.redis_url)
        self.jobs = jobs
        self.verdicts: list[str] = []
        self.long_job_verdicts: list[str] = []
        self.latencies_s: list[float] = []
        self.failures: Counter[str] = Counter()
        self.memory_mb: dict[str, dict[int, list[float]]] = defaultdict(lambda: defaultdict(list))
        self.finished = threading.Event()
        self.deadline = time.monotonic() + LONGEST_SOAK_S

    def run_job(self, number: int, case: Case) -> None:
        began_at = time.monotonic()
        self.verdicts.append(self._verdict(str(number), case))
        self.latencies_s.append(time.monotonic() - began_at)

    def run_long_jobs(self, sender: int, cases: list[Case]) -> None:
        """Run one after another, for as long as the other key's jobs last."""
        for number in count(sender):
            if self.finished.is_set():
                return
            self.long_job_verdicts.append(self._verdict(f"{sender} {number}", cases[number % len(cases)]))

    def _verdict(self, number: str, case: Case) -> str:
        deadline = min(time.monotonic() + PATIENCE_S, self.deadline)
        insist = partial(self._insist, Client(self.service.url, case.key), deadline)
        request = case.request
        if case.first:
            first = insist("POST", "/v1/jobs", case.first, {"Idempotency-Key": f"{number} first"})
            request = request | {"from_job": first.json.get("id") if first else None}
        answer = insist("POST", "/v1/jobs?wait=10", request, {"Idempotency-Key": number})
        while answer and answer.status < 300 and (job := answer.json)["ended_at"] is None:
            answer = insist("GET", f"/v1/jobs/{job['id']}?wait=10")
        if answer is None or answer.status >= 300:
            return "lost"
        got = untimed(job["result"]) if job["status"] == "succeeded" else job["error"]["code"]
        for job_id in filter(None, (job["id"], job.get("from_job"))):
            insist("DELETE", f"/v1/jobs/{job_id}")
        return "right" if got == case.answer else "wrong"

    def _insist(self, client: Client, deadline: float, *request: Any) -> Answer | None:
        while time.monotonic() < deadline:
            with suppress(OSError, http.client.HTTPException):
                if (answer := client.request(*request)).status not in (429, 503):
                    return answer
            time.sleep(0.1)
        return None

    def disturb(self, failure_count: int) -> None:
        """One worker and the API are spared, since only a process that lives on can show a leak."""
        spared = {"worker": self.service.descendants("worker")[0], "api": self.service.descendants("api")[-1]}
        failures = {
            "workers killed": lambda: self._kill("worker", spared["worker"]),
            "queues emptied": self._empty_queue,
            "failovers" if self.servers else "servers killed": self._lose_server,
        }
        self.failures.update(dict.fromkeys(islice(failures, failure_count), 0))
        due = list(islice(cycle(failures), failure_count))
        while not self.finished.wait(0.1):
            share = len(self.verdicts) / self.jobs
            with suppress(psutil.NoSuchProcess, RedisError):
                sizes = {role: process.memory_info().rss for role, process in spared.items()}
                for role, size in (sizes | {"server": self.ledger.redis.info("memory")["used_memory_rss"]}).items():
                    self.memory_mb[role][min(3, int(share * 4))].append(size / 1e6)
                if int(share * (failure_count + 1)) > (done := self.failures.total()) < failure_count:
                    self.failures[due[done]] += failures[due[done]]()

    def _kill(self, role: str, spared: psutil.Process | None = None) -> bool:
        victims = [each for each in self.service.descendants(role) if each != spared]
        for victim in victims:
            victim.kill()
        return bool(victims)

    def _empty_queue(self) -> bool:
        """It counts only if a job was in one."""
        return sum(queue.empty() for queue in Queue.all(self.ledger.redis)) > 0

    def _lose_server(self) -> bool:
        if self.servers is None:
            return self._kill("valkey")
        self.servers.fail_over()
        return True


def report(soak: Soak, first_jobs: int, clients: int, duration_s: float) -> bool:
    """`first_jobs` is how many jobs ran besides, as the `from_job` of others."""
    verdicts = Counter(soak.verdicts + soak.long_job_verdicts)
    long_jobs = len(soak.long_job_verdicts)
    metrics = soak.service.get("/metrics").body.decode()
    ended = sum(map(float, re.findall(r"^gridsolve_jobs_total\S+ (\S+)$", metrics, re.MULTILINE)))
    left = [name for pattern in ("gridsolve:*:job*", "rq:job:*") for name in soak.ledger.redis.scan_iter(pattern)]
    percentiles = statistics.quantiles(soak.latencies_s, n=100)
    print(
        f"jobs        {soak.jobs} from {clients} clients in {duration_s:.1f} s, {soak.jobs / duration_s:.0f} a second"
    )
    print(f"from_job    {first_jobs} of them, each after a first job of its own")
    print(f"long jobs   {long_jobs} besides, from a second key")
    print(f"failures    {', '.join(f'{count} {kind}' for kind, count in soak.failures.items())}")
    print(f"outcome     {verdicts['lost']} lost, {verdicts['wrong']} wrong, {ended:.0f} ended, {len(left)} keys left")
    print(f"latency     median {percentiles[49] * 1000:.0f} ms, 99th percentile {percentiles[98] * 1000:.0f} ms")
    flat = True
    for role, samples in soak.memory_mb.items():
        quarters = [statistics.median(samples[quarter]) for quarter in sorted(samples)]
        flat &= quarters[-1] <= quarters[1] * ALLOWED_GROWTH + ALLOWED_GROWTH_MB
        print(f"{role:11} MB by quarter of the run: {', '.join(f'{each:.0f}' for each in quarters)}")
    all_right = verdicts["right"] == ended - first_jobs == soak.jobs + long_jobs
    return all_right and long_jobs > 0 and not left and flat and all(soak.failures.values())


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.soak", description=__doc__)
    for name, default in {"jobs": 100_000, "clients": 16, "kills": 12, "seed": 1}.items():
        parser.add_argument(f"--{name}", type=int, default=default, help=f"default: {default}")
    parser.add_argument("--embedded", action="store_true", help="the embedded server instead of Sentinel")
    options = parser.parse_args()
    with ExitStack() as stack:
        directory = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        servers = None if options.embedded else stack.enter_context(Replicated(directory))
        settings = {"workers": 2, "log_level": "warning", "redis_url": servers.url if servers else ""}
        settings |= {"small_workers": 1, "api_keys": f"{MAIN_KEY},{LONG_JOBS_KEY}", "key": MAIN_KEY}
        service = stack.enter_context(Service(directory, **settings))
        cases = make_cases(service, options.seed)
        chosen = random.Random(options.seed).choices(cases, [case.weight for case in cases], k=options.jobs)
        long_cases = [Case(each, answer_of(each), 1, key=LONG_JOBS_KEY) for each in (slow_job(), time_series(20_000))]
        soak = Soak(service, servers, options.jobs)
        began_at = time.monotonic()
        with ThreadPoolExecutor(options.clients + LONG_JOBS_AT_ONCE + 1) as pool:
            beside = [pool.submit(soak.run_long_jobs, sender, long_cases) for sender in range(LONG_JOBS_AT_ONCE)]
            beside.append(pool.submit(soak.disturb, options.kills))
            try:
                list(pool.map(soak.run_job, range(options.jobs), chosen))
            finally:
                soak.finished.set()
            for future in beside:
                future.result()
        passed = report(soak, sum(bool(case.first) for case in chosen), options.clients, time.monotonic() - began_at)
    print("passed" if passed else "FAILED")
    return 0 if passed else 1


if __name__ == "__main__":
    sys.exit(main())
