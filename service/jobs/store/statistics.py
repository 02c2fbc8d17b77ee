"""The state of the queues and the workers, for readiness and metrics. It is the same from every process."""

from collections import defaultdict
from dataclasses import dataclass

from rq import Worker, worker_registration

from gridsolve.service.jobs.store.ledger import Ledger, key


@dataclass(frozen=True)
class Statistics:
    queued_jobs: int
    oldest_queued_s: float
    running_tasks: int
    # These three are by calculation. Then `ended` is by status, `log2_ms` by the power of two above a job's
    # milliseconds, and `seconds` has one entry, "sum".
    ended: dict[str, dict[str, float]]
    log2_ms: dict[str, dict[str, float]]
    seconds: dict[str, dict[str, float]]


def ready_workers(ledger: Ledger, size: str = "long") -> list[str]:
    """The names of the workers that take jobs of this size. Those that take long jobs take small ones too.

    A worker registers once its kernels are loaded, and its registration runs out if it dies.
    """
    registered = worker_registration.get_keys(ledger.queues[size])
    return [each.removeprefix(Worker.redis_worker_namespace_prefix) for each in registered if ledger.redis.exists(each)]


def read_statistics(ledger: Ledger) -> Statistics:
    with ledger.redis.pipeline(transaction=False) as pipeline:
        pipeline.zcard(key("queued"))
        pipeline.zrange(key("queued"), 0, 0, withscores=True)
        pipeline.zcard(key("leases"))
        pipeline.hgetall(key("statistics"))
        queued, oldest, running, counters = pipeline.execute()
    tables: dict[str, dict[str, dict[str, float]]] = defaultdict(lambda: defaultdict(dict))
    for name, value in counters.items():
        table, calculation, column = name.decode().split()
        tables[table][calculation][column] = float(value)
    oldest_s = 0.0
    for _, created_at in oldest:
        oldest_s = max(0.0, ledger.now_s() - created_at)
    return Statistics(queued, oldest_s, running, tables["ended"], tables["log2_ms"], tables["seconds"])
