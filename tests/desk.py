"""The store on a real server, with a test in the place of both the API and the workers."""

from gridsolve.service.jobs.store.jobs import JobStore
from gridsolve.service.jobs.store.ledger import Ledger, key
from gridsolve.service.jobs.store.networks import Content, NetworkStore
from gridsolve.service.jobs.store.packing import Packed
from gridsolve.service.jobs.store.records import Idempotency, Submission
from gridsolve.service.jobs.store.results import ResultStore
from gridsolve.service.jobs.store.tasks import Failure, Part, Success, Tasks
from gridsolve.service.jobs.worker.result_writer import write_result
from gridsolve.service.settings import Settings
from gridsolve.solver import Result


class Desk:
    def __init__(self, url, **settings):
        self.url = url
        self.ledger = Ledger(url)
        self.jobs = JobStore(self.ledger, Settings(**settings))
        self.networks = NetworkStore(self.ledger, Settings())
        self.results = ResultStore(self.ledger)
        self.tasks = Tasks(self.ledger)

    def submission(self, network_json=b"{}", arrays=b"", calculation="load_flow", digest="digest", **more):
        network = Content(digest, network_json, len(network_json))
        return Submission(calculation, Packed(b"{}", arrays), network, result_values=10, **more)

    def submit(self, network_json=b"{}", idempotency_key="", arrays=b"", owner="me", **more):
        submission = self.submission(network_json, arrays, **more)
        return self.jobs.submit(owner, submission, Idempotency(idempotency_key, "request"))

    def take(self, worker="a", sizes=("small", "long")):
        return self.tasks.claim(worker, sizes).task

    def report(
        self, task, kind="succeeded", data=b"{}", summary=None, tables=None, alarms=None, running_s=0.1, handover=b""
    ):
        outcome = Part(data) if kind == "part" else Failure(data)
        if kind == "succeeded":
            written = write_result(Result(summary or {}, tables or {}))
            outcome = Success(written.contents, written.data, alarms, handover)
        self.tasks.report(task, outcome, running_s)

    def let_leases_run_out(self):
        for lease in self.ledger.redis.zrange(key("leases"), 0, -1):
            self.ledger.redis.zadd(key("leases"), {lease: 1})
        self.ledger.run("sweep")

    def job(self, job_id):
        return self.jobs.get("me", job_id)

    def charged_bytes(self):
        return int(self.ledger.redis.hget(key("owner", "me", "usage"), "bytes") or 0)

    def keys(self):
        return {name.decode() for name in self.ledger.redis.scan_iter()} - {key("statistics")}
