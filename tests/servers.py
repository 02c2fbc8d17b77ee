"""Real Redis servers on loopback: one alone, or a primary with its replica and a Sentinel."""

from contextlib import ExitStack, suppress

import redis

from gridsolve.service.jobs.supervisor.binary import valkey_binary
from tests.harness import Process, eventually, free_port

DURABLE = ("--appendonly", "yes", "--appendfsync", "always")


class Server(Process):
    def __init__(self, directory, *options, before=(), program=None):
        self.port = free_port()
        self.url = f"redis://127.0.0.1:{self.port}"
        self.client = redis.Redis.from_url(self.url, protocol=2, retry=None)
        address = ("--bind", "127.0.0.1", "--port", self.port)
        super().__init__([program or valkey_binary(), *before, *address, *options], directory)

    def start(self):
        super().start()
        eventually(self._answers)

    def _answers(self):
        with suppress(redis.RedisError):
            return self.client.ping()

    def is_in_sync(self):
        return self.client.info("replication").get("master_link_status") == "up"


class Replicated(ExitStack):
    """`url` leads through the Sentinel."""

    def __init__(self, directory):
        super().__init__()
        options = (*DURABLE, "--save", "", "--repl-diskless-sync-delay", 0)
        self.primary = self.enter_context(Server(directory / "a", *options))
        self.replica = self.enter_context(Server(directory / "b", *options))
        self._replicate()
        (settings := directory / "sentinel.conf").write_text(
            f"sentinel monitor grid 127.0.0.1 {self.primary.port} 1\n"
            "sentinel down-after-milliseconds grid 2000\n"
            "sentinel failover-timeout grid 5000\n"
        )
        self.sentinel = self.enter_context(Server(directory / "sentinel", before=(settings, "--sentinel")))
        self.url = f"redis+sentinel://127.0.0.1:{self.sentinel.port}/grid"

    def _replicate(self):
        self.replica.client.replicaof("127.0.0.1", self.primary.port)
        eventually(self.replica.is_in_sync)

    def fail_over(self):
        """Kill the primary. Once the Sentinel has promoted the replica, the dead one comes back as its replica."""
        eventually(lambda: any(each.get("master-link-status") == "ok" for each in self._replicas()))
        self.primary.process.kill()
        self.primary.process.wait()
        eventually(lambda: self.sentinel.client.sentinel_master("grid")["port"] == self.replica.port, 90)
        self.primary, self.replica = self.replica, self.primary
        self.replica.start()
        self._replicate()

    def _replicas(self):
        return self.sentinel.client.sentinel_slaves("grid")
