"""The names of our keys in Redis, and the atomic Lua scripts in `scripts/` that change them."""

import logging
import secrets
import time
from importlib import resources
from itertools import chain
from typing import Any

from redis.commands.core import Script
from rq import Queue, Worker
from rq.job import Job
from rq.registry import FailedJobRegistry
from rq.results import Result
from rq.serializers import JSONSerializer
from rq.suspension import WORKERS_SUSPENDED

from gridsolve.service.jobs.store.connection import connect

log = logging.getLogger(__name__)

# Part of every key and of the queues' names, so that no process ever reads a record of another format.
FORMAT_VERSION = 3
PREFIX = f"gridsolve:v{FORMAT_VERSION}:"
# The owner of everything on a service without API keys.
ANONYMOUS = "anonymous"
# The rq queues by the size of their jobs. Those of an API key have its hash after the name.
QUEUE_NAMES = {"long": f"gridsolve-v{FORMAT_VERSION}", "small": f"gridsolve-v{FORMAT_VERSION}-small"}

# What a record and its index entries take in Redis, besides its documents.
RECORD_BYTES = 2_000
TIME_FIELDS = ("created_at", "started_at", "ended_at", "expires_at")
# The fields of a record that tell its owner of the job.
SHOWN_FIELDS = (
    *("owner", "calculation", "status", "name", "meta", "network_id", "parts", "parts_done", "progress"),
    *("from_job", "error", "changes", "stale_after_s", "callback", "callback_url", *TIME_FIELDS),
)

# Each file may use what those before it define.
_FILES = (
    *("accounts", "queues", "changes", "callbacks", "records", "followers", "ending"),
    *("clients", "workers", "supervisors", "migration"),
)
# A full Redis refuses the scripts without a flag. All others finish or free what it already has, and must go on.
_FLAGS = {"submit": "", "add_network": "", "probe": "", "find_network": " flags=no-writes"}


class LimitReached(Exception):
    """An owner has used up a quota. `setting` is the one that sets it."""

    def __init__(self, setting: str) -> None:
        super().__init__(setting)
        self.setting = setting


class JobGone(Exception):
    """A job was removed between two reads."""


class Ledger:
    """A connection to Redis, through which the scripts are run by the names of their Lua functions."""

    def __init__(self, url: str) -> None:
        self.redis: Any = connect(url)
        self.queues = {size: Queue(name, self.redis, serializer=JSONSerializer) for size, name in QUEUE_NAMES.items()}
        self._scripts: dict[str, Script] = {}
        self._is_migrated = False

    def run(self, function: str, *arguments: str | bytes | float) -> Any:
        if function not in self._scripts:
            self._scripts[function] = self.redis.register_script(_source(function))
        return self._scripts[function](args=arguments)

    def now_s(self) -> float:
        """The time by the store's clock, which all processes share."""
        seconds, microseconds = self.redis.time()
        return seconds + microseconds / 1e6

    def newest_ids(self, index: str, before: str | None, count: int) -> list[str]:
        start = f"({before}" if before else "+"
        return [found.decode() for found in self.redis.zrevrangebylex(index, start, "-", 0, count)]

    def rq_fields(self, description: str = "gridsolve") -> list[Any]:
        """The record that rq's tools expect for an entry of a queue. Our workers do not read it."""
        entry = self.queues["long"].create_job("gridsolve", description=description)
        return list(chain.from_iterable(entry.to_dict().items()))

    def migrate(self) -> None:
        """Take over what the earlier formats have stored. Only the first call that reaches Redis looks."""
        if self._is_migrated:
            return
        for version in range(1, FORMAT_VERSION):
            if any(self.redis.scan_iter(f"gridsolve:v{version}:*", 10_000)):
                job_count = self.run("migrate", version, *self.rq_fields())
                log.info("records migrated", extra={"format": version, "jobs": job_count})
        self._is_migrated = True


def _source(function: str) -> str:
    constants = {
        "PREFIX": PREFIX,
        "ANONYMOUS": ANONYMOUS,
        "RQ_QUEUE": Queue.redis_queue_namespace_prefix,
        "RQ_QUEUES": Queue.redis_queues_keys,
        "RQ_JOB": Job.redis_job_namespace_prefix,
        "RQ_RESULTS": Result.get_key(""),
        "RQ_FAILED": FailedJobRegistry.key_template.format(""),
        "RQ_WORKER": Worker.redis_worker_namespace_prefix,
        "RQ_WORKERS": Worker.redis_workers_keys,
        "RQ_SUSPENDED": WORKERS_SUSPENDED,
        "RECORD_BYTES": RECORD_BYTES,
        "SHOWN_FIELDS": " ".join(SHOWN_FIELDS),
    }
    folder = resources.files(__package__) / "scripts"
    return "\n".join(
        [
            "#!lua" + _FLAGS.get(function, " flags=allow-oom"),
            *(f"local {name} = {value!r}" for name, value in constants.items()),
            f"local QUEUE_NAMES = {{long = {QUEUE_NAMES['long']!r}, small = {QUEUE_NAMES['small']!r}}}",
            *((folder / f"{name}.lua").read_text(encoding="utf-8") for name in _FILES),
            f"return ledger.{function}(unpack(ARGV))",
        ]
    )


def key(*parts: str) -> str:
    return PREFIX + ":".join(parts)


def id_suffix() -> str:
    """The random end of an id. Its start is the microseconds of its creation, so that ids sort by age."""
    return secrets.token_hex(9)


def new_id() -> str:
    """An id by this machine's clock. A job gets its own by the store's clock instead."""
    return f"{time.time_ns() // 1000:014x}{id_suffix()}"
