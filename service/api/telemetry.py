"""A request's id, its line in the log, and Prometheus metrics."""

import logging
import re
import secrets
import time
from collections.abc import Iterator
from itertools import accumulate

from flask import Flask, Response, g, request
from prometheus_client import CollectorRegistry, Counter, Histogram, Metric, generate_latest
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, HistogramMetricFamily
from prometheus_client.multiprocess import MultiProcessCollector
from prometheus_client.registry import Collector
from redis import RedisError

from gridsolve.service.api.backend import backend
from gridsolve.service.jobs.store.statistics import Statistics, read_statistics, ready_workers

log = logging.getLogger("gridsolve.service.api")

_USABLE_REQUEST_ID = re.compile(r"[A-Za-z0-9._-]{1,64}")
_METHODS = ("GET", "HEAD", "POST", "DELETE", "OPTIONS")
_PROBES = ("/healthz", "/readyz", "/metrics")
_LOG2_MS_BUCKETS = range(23)
# The last is past the longest wait.
_REQUEST_BUCKETS_S = (*Histogram.DEFAULT_BUCKETS[:-1], 30, 60, 120, 300, 600)

# Each process writes these to a file in PROMETHEUS_MULTIPROC_DIR, and a scrape sums the files.
_REQUESTS = Counter("gridsolve_requests", "HTTP requests answered.", ["method", "route", "status"], registry=None)
_DURATION = Histogram(
    "gridsolve_request_seconds", "Time to answer, waits included.", ["route"], registry=None, buckets=_REQUEST_BUCKETS_S
)


def observe(app: Flask) -> None:
    app.before_request(_begin)
    app.after_request(_record)


def _begin() -> None:
    offered = request.headers.get("X-Request-Id", "")
    g.request_id = offered if _USABLE_REQUEST_ID.fullmatch(offered) else secrets.token_hex(8)
    g.began_at = time.perf_counter()
    g.log_facts = {}


def _record(response: Response) -> Response:
    """Count and log a request.

    It goes by route and not by path, since a label must have few values and a client's text may hold a secret.
    """
    duration_s = time.perf_counter() - g.began_at
    method = request.method if request.method in _METHODS else "other"
    route = re.sub(r"<(?:\w+:)?(\w+)>", r"{\1}", request.url_rule.rule) if request.url_rule else "other"
    _REQUESTS.labels(method, route, response.status_code).inc()
    _DURATION.labels(route).observe(duration_s)
    facts = {"request_id": g.request_id, "method": method, "route": route, "status": response.status_code}
    level = logging.DEBUG if route in _PROBES else logging.INFO
    log.log(level, "request", extra=facts | {"duration_s": round(duration_s, 6)} | g.log_facts)
    response.headers["X-Request-Id"] = g.request_id
    return response


class _JobCollector(Collector):
    def collect(self) -> Iterator[Metric]:
        up = GaugeMetricFamily("gridsolve_redis_up", "Whether Redis answers; the job metrics need it.")
        try:
            statistics = read_statistics(backend().ledger)
            workers = set(ready_workers(backend().ledger))
            small_workers = set(ready_workers(backend().ledger, "small")) - workers
        except RedisError:
            up.add_metric([], 0)
        else:
            up.add_metric([], 1)
            yield GaugeMetricFamily("gridsolve_workers", "Workers that are ready, on all machines.", len(workers))
            yield GaugeMetricFamily("gridsolve_small_workers", "Further ones for small jobs only.", len(small_workers))
            yield from _job_metrics(statistics)
        yield up


def _job_metrics(statistics: Statistics) -> Iterator[Metric]:
    yield GaugeMetricFamily("gridsolve_workers_busy", "Workers that are solving.", statistics.running_tasks)
    yield GaugeMetricFamily("gridsolve_queue_depth", "Jobs that no worker has begun.", statistics.queued_jobs)
    yield GaugeMetricFamily("gridsolve_queue_age_seconds", "Age of the oldest of them.", statistics.oldest_queued_s)
    ended = CounterMetricFamily("gridsolve_jobs", "Jobs that have ended.", labels=["calculation", "status"])
    times = HistogramMetricFamily("gridsolve_job_seconds", "Computing time of ended jobs.", labels=["calculation"])
    for calculation, by_status in statistics.ended.items():
        for status, count in by_status.items():
            ended.add_metric([calculation, status], count)
        counts = accumulate(statistics.log2_ms[calculation].get(str(power), 0) for power in _LOG2_MS_BUCKETS)
        buckets = [(str(2**power / 1000), count) for power, count in zip(_LOG2_MS_BUCKETS, counts, strict=True)]
        total = ("+Inf", sum(by_status.values()))
        times.add_metric([calculation], [*buckets, total], statistics.seconds[calculation]["sum"])
    yield from (ended, times)


def render_metrics() -> bytes:
    registry = CollectorRegistry()
    MultiProcessCollector(registry)
    registry.register(_JobCollector())
    return generate_latest(registry)
