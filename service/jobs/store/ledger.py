"""The names of our keys in Redis, and the atomic steps in `steps/` that change them."""

import logging
import secrets
import time
from importlib import resources
from itertools import chain
from typing import Any

from redis.commands.core import Script
from rq import Queue
from rq.job import Job
from rq.results import Result
from rq.serializers import JSONSerializer
from rq.suspension import WORKERS_SUSPENDED

from gridsolve.service.jobs.store.connection import connect

log = logging.getLogger(__name__)

# Part of every key and of the queue's name, so that no process ever reads a record of another format.
FORMAT_VERSION = 2
PREFIX = f"gridsolve:v{FORMAT_VERSION}:"
QUEUE_NAME = f"gridsolve-v{FORMAT_VERSION}"

# What a record and its index entries take in Redis, besides its documents.
RECORD_BYTES = 2_000
TIME_FIELDS = ("created_at", "started_at", "ended_at", "expires_at")
# The fields of a record that tell its owner of the job.
SHOWN_FIELDS = (
    *("owner", "calculation", "status", "name", "meta", "network_id", "parts", "parts_done", "progress"),
    *("error", "callback", "callback_url", *TIME_FIELDS),
)

# Each file may use what those before it define.
_FILES = ("accounts", "records", "clients", "workers", "supervisors", "callbacks", "migration")
# A full Redis refuses the steps without a flag. All others finish or free what it already holds, and must go on.
_FLAGS = {"submit": "", "add_network": "", "probe": "", "find_network": " flags=no-writes"}


class LimitReached(Exception):
    """An owner has used up a quota. `setting` is the one that sets it."""

    def __init__(self, setting: str) -> None:
        super().__init__(setting)
        self.setting = setting


class Ledger:
    def __init__(self, url: str) -> None:
        self.redis: Any = connect(url)
        self.queue = Queue(QUEUE_NAME, self.redis, serializer=JSONSerializer)
        self._scripts: dict[str, Script] = {}
        self._is_migrated = False

    def run(self, step: str, *arguments: str | bytes | float) -> Any:
        if step not in self._scripts:
            self._scripts[step] = self.redis.register_script(self._source(step))
        return self._scripts[step](args=arguments)

    def newest_ids(self, index: str, before: str | None, count: int) -> list[str]:
        start = f"({before}" if before else "+"
        return [found.decode() for found in self.redis.zrevrangebylex(index, start, "-", 0, count)]

    def rq_fields(self, description: str = "gridsolve") -> list[Any]:
        """The record that rq's tools expect for an entry of the queue. Our workers do not read it."""
        return list(chain.from_iterable(self.queue.create_job("gridsolve", description=description).to_dict().items()))

    def migrate(self) -> None:
        """Take over what an earlier format holds. Only the first call that reaches Redis looks."""
        if not self._is_migrated and any(self.redis.scan_iter("gridsolve:v1:*", 10_000)):
            log.info("records migrated", extra={"jobs": self.run("migrate", *self.rq_fields())})
        self._is_migrated = True

    def _source(self, step: str) -> str:
        constants = {
            "PREFIX": PREFIX,
            "QUEUE": self.queue.key,
            "DEQUEUED": self.queue.intermediate_queue_key,
            "RQ_JOB": Job.redis_job_namespace_prefix,
            "RQ_RESULTS": Result.get_key(""),
            "RQ_FAILED": self.queue.failed_job_registry.key,
            "RQ_QUEUES": self.queue.redis_queues_keys,
            "RQ_SUSPENDED": WORKERS_SUSPENDED,
            "RECORD_BYTES": RECORD_BYTES,
            "SHOWN_FIELDS": " ".join(SHOWN_FIELDS),
        }
        folder = resources.files(__package__) / "steps"
        return "\n".join(
            [
                "#!lua" + _FLAGS.get(step, " flags=allow-oom"),
                *(f"local {name} = {value!r}" for name, value in constants.items()),
                *((folder / f"{name}.lua").read_text(encoding="utf-8") for name in _FILES),
                f"return ledger.{step}(unpack(ARGV))",
            ]
        )


def key(*parts: str) -> str:
    return PREFIX + ":".join(parts)


def new_id() -> str:
    """Ids sort by their time of creation, which is what orders and pages the lists."""
    return f"{time.time_ns() // 1000:014x}{secrets.token_hex(9)}"
