"""The connection to Redis, the names of our keys, and the atomic steps in `ledger.lua`."""

import secrets
import time
from importlib import resources
from typing import Any

from redis import Redis, exceptions
from redis.backoff import NoBackoff
from redis.commands.core import Script
from redis.retry import Retry
from rq import Queue
from rq.job import Job
from rq.serializers import JSONSerializer

# Part of every key and of the queue's name, so that no process ever reads a record of another format.
FORMAT_VERSION = 1
PREFIX = f"gridsolve:v{FORMAT_VERSION}:"
QUEUE_NAME = f"gridsolve-v{FORMAT_VERSION}"

# What a record and its index entries take in Redis, besides its documents.
RECORD_BYTES = 2_000
SOCKET_TIMEOUT_S = 10

# A full Redis refuses these steps. All others finish or free what it already holds, and must go on.
_STEPS_THAT_NEED_ROOM = ("submit", "add_network", "probe")


class LimitReached(Exception):
    """An owner has used up a quota. `setting` is the one that sets it."""

    def __init__(self, setting: str) -> None:
        super().__init__(setting)
        self.setting = setting


class Ledger:
    def __init__(self, url: str) -> None:
        # No silent retries: a step whose answer was lost may have been carried out.
        self.redis: Any = Redis.from_url(
            url,
            socket_timeout=SOCKET_TIMEOUT_S,
            socket_connect_timeout=2,
            socket_read_size=1 << 18,
            retry=Retry(NoBackoff(), 0),
            max_connections=1_000,
            protocol=2,
        )
        self.queue = Queue(QUEUE_NAME, self.redis, serializer=JSONSerializer)
        self._scripts: dict[str, Script] = {}

    def run(self, step: str, *arguments: str | bytes | float) -> Any:
        if step not in self._scripts:
            self._scripts[step] = self.redis.register_script(self._source(step))
        return self._scripts[step](args=arguments)

    def newest_ids(self, index: str, before: str | None, count: int) -> list[str]:
        start = f"({before}" if before else "+"
        return [found.decode() for found in self.redis.zrevrangebylex(index, start, "-", 0, count)]

    def _source(self, step: str) -> str:
        constants = {
            "PREFIX": PREFIX,
            "QUEUE": self.queue.key,
            "DEQUEUED": self.queue.intermediate_queue_key,
            "RQ_JOB": Job.redis_job_namespace_prefix,
            "RECORD_BYTES": RECORD_BYTES,
        }
        return "\n".join(
            [
                "#!lua" if step in _STEPS_THAT_NEED_ROOM else "#!lua flags=allow-oom",
                *(f"local {name} = {value!r}" for name, value in constants.items()),
                resources.files(__package__).joinpath("ledger.lua").read_text(encoding="utf-8"),
                f"return ledger.{step}(unpack(ARGV))",
            ]
        )


def key(*parts: str) -> str:
    return PREFIX + ":".join(parts)


def new_id() -> str:
    """Ids sort by their time of creation, which is what orders and pages the lists."""
    return f"{time.time_ns() // 1000:014x}{secrets.token_hex(9)}"


def describe_outage(error: exceptions.RedisError) -> str:
    """Why Redis cannot serve, without the address that the error's own text may hold."""
    match error:
        case exceptions.OutOfMemoryError():
            return "Redis is full: it has reached its maxmemory."
        case exceptions.AuthenticationError():
            return "Redis does not accept the service's password."
        case exceptions.BusyLoadingError():
            return "Redis is loading its data."
        case exceptions.ConnectionError() | exceptions.TimeoutError():
            return "Redis does not answer."
    return f"Redis refuses: {error}"
