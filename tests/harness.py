"""Real gridsolve processes on loopback, and a small client for them."""

import http.client
import json
import os
import re
import signal
import socket
import subprocess
import sys
import time
from contextlib import closing, suppress
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import urlsplit

import psutil
import redis

ROOT = Path(__file__).parent.parent
GRIDSOLVE = str(Path(sys.executable).with_name("gridsolve"))
# Enough to compile every kernel on a slow machine.
START_S = 480
# The address is told before anything is compiled.
_LISTEN_S = 120


def eventually(condition, timeout_s=30):
    """The condition's value, once it is true."""
    deadline = time.monotonic() + timeout_s
    while not (value := condition()):
        assert time.monotonic() < deadline, f"still false after {timeout_s} s"
        time.sleep(0.02)
    return value


def clean_environment():
    return {name: value for name, value in os.environ.items() if not name.startswith("GRIDSOLVE_")}


def gridsolve(*arguments, cwd=None, **variables):
    command = [GRIDSOLVE, *map(str, arguments)]
    return subprocess.run(
        command, cwd=cwd, env=clean_environment() | variables, capture_output=True, text=True, timeout=60
    )


def refused_start(*arguments, **options):
    """The one line with which a command refuses to start."""
    outcome = gridsolve(*arguments, **options)
    assert (outcome.returncode, outcome.stderr.count("\n")) == (1, 1), outcome.stderr
    return outcome.stderr


def _refuse_constant(constant):
    raise ValueError(f"{constant} is not JSON")


@dataclass
class Answer:
    status: int
    headers: http.client.HTTPMessage
    body: bytes

    @property
    def json(self):
        return json.loads(self.body, parse_constant=_refuse_constant)

    @property
    def refusal(self):
        return self.status, self.json.get("code")


class Client:
    def __init__(self, url, key=None):
        self.url = url
        self.key = key

    def request(self, method, path, body=None, headers=None):
        """A dict or a list goes as JSON, bytes as they are, and an iterator in chunks."""
        sent = {"Authorization": f"Bearer {self.key}"} if self.key else {}
        if isinstance(body, dict | list):
            body, sent["Content-Type"] = json.dumps(body).encode(), "application/json"
        with closing(http.client.HTTPConnection(urlsplit(self.url).netloc, timeout=120)) as connection:
            connection.request(method, path, body, sent | (headers or {}))
            answer = connection.getresponse()
            return Answer(answer.status, answer.headers, answer.read())

    def get(self, path, headers=None):
        return self.request("GET", path, headers=headers)

    def post(self, path, body=None, headers=None):
        return self.request("POST", path, body, headers)

    def delete(self, path):
        return self.request("DELETE", path)

    def store(self, network, query=""):
        """Store a network, given as a document or as a file's bytes, and return its id."""
        answer = self.post(f"/v1/networks{query}", network)
        assert answer.status == 201, answer.body
        return answer.json["id"]

    def submit(self, request):
        """Queue a job and return its id."""
        answer = self.post("/v1/jobs", request)
        assert answer.status == 202, answer.body
        return answer.json["id"]

    def job(self, job_id, wait_s=0):
        answer = self.get(f"/v1/jobs/{job_id}?wait={wait_s}")
        assert answer.status == 200, answer.body
        return answer.json

    def run(self, request):
        """The job once it has ended, however it did."""
        answer = self.post("/v1/jobs?wait=100", request)
        assert answer.status == 200, answer.body
        return answer.json

    def solve(self, request):
        """The result of a job that must succeed."""
        job = self.run(request)
        assert job["status"] == "succeeded", job["error"]
        return job["result"]

    def is_ready(self):
        with suppress(OSError, http.client.HTTPException):
            return self.get("/readyz").status == 200
        return False

    def metric(self, sample):
        """The value of a sample, named with its labels as /metrics prints them; 0 if there is none."""
        found = re.search(rf"^{re.escape(sample)} (\S+)$", self.get("/metrics").body.decode(), re.MULTILINE)
        return float(found[1]) if found else 0


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def form(parts, part_type=None):
    """The body and the headers of a multipart form. A dict goes as JSON."""
    body, kind = b"", f"Content-Type: {part_type}\r\n" if part_type else ""
    for name, content in parts.items():
        head = f'--limit\r\nContent-Disposition: form-data; name="{name}"\r\n{kind}\r\n'.encode()
        body += head + (json.dumps(content).encode() if isinstance(content, dict) else content) + b"\r\n"
    return body + b"--limit--\r\n", {"Content-Type": "multipart/form-data; boundary=limit"}


class Process:
    """A command whose output goes to a file, and that is stopped when the `with` block ends."""

    def __init__(self, command, directory, environment=None):
        self.command = [str(word) for word in command]
        self.directory = Path(directory)
        self.directory.mkdir(parents=True, exist_ok=True)
        self.environment = clean_environment() | (environment or {})
        self.start()

    def start(self):
        with (self.directory / "output.log").open("w") as output:
            self.process = subprocess.Popen(
                self.command, cwd=self.directory, env=self.environment, stdout=output, stderr=output
            )

    @property
    def output(self):
        return (self.directory / "output.log").read_text(encoding="utf-8", errors="replace")

    @property
    def log(self):
        """The JSON lines so far."""
        return [json.loads(line) for line in self.output.split("\n")[:-1] if line.startswith("{")]

    def descendants(self, role=""):
        """The live processes below this one; `role` is `worker`, `api` or `valkey`."""
        sign = {
            "": "",
            "worker": "service.jobs.worker",
            "api": "service.api.server",
            "valkey": "valkey-server",
        }[role]
        found = []
        for child in psutil.Process(self.process.pid).children(recursive=True):
            with suppress(psutil.Error):
                if child.status() != psutil.STATUS_ZOMBIE and sign in " ".join(child.cmdline()):
                    found.append(child)
        return found

    def kill(self, role=""):
        """`kill -9` the processes of one role, or everything."""
        victims = self.descendants(role)
        assert victims
        if not role:
            self.process.kill()
            self.process.wait()
        for victim in victims:
            with suppress(psutil.NoSuchProcess):
                victim.kill()

    def stop(self, stop_signal=signal.SIGTERM):
        self.process.send_signal(stop_signal)
        try:
            return self.process.wait(60)
        finally:
            self.process.kill()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.stop()


class Service(Process, Client):
    """`gridsolve serve` on a free port, and a client of it. Settings are named as in `Settings`."""

    def __init__(self, directory, *flags, program=GRIDSOLVE, key=None, environment=None, **settings):
        self.key = key
        settings = {"port": 0, "workers": 1, "small_workers": 0, "drain_s": 2, "data_dir": "data"} | settings
        variables = {f"GRIDSOLVE_{name.upper()}": str(value) for name, value in settings.items()}
        super().__init__([program, "serve", *flags], directory, variables | (environment or {}))

    def start(self):
        super().start()
        try:
            self.url = self._await(lambda: re.search(r"listening on (\S+)\n", self.output), _LISTEN_S)[1]
            self._await(self.is_ready if self.environment["GRIDSOLVE_WORKERS"] != "0" else lambda: self.get("/healthz"))
        except BaseException as error:
            error.add_note(f"The service printed:\n{self.output}")
            self.stop()
            raise
        self.environment["GRIDSOLVE_PORT"] = str(urlsplit(self.url).port)

    def _await(self, condition, timeout_s=START_S):
        def unless_broken():
            assert self.process.poll() is None and "process died" not in self.output
            return condition()

        return eventually(unless_broken, timeout_s)

    @property
    def redis_url(self):
        """The address of the embedded server, as the API was given it."""
        return self.descendants("api")[0].environ()["GRIDSOLVE_REDIS_URL"]

    def redis(self):
        return redis.Redis.from_url(self.redis_url)

    def stored_keys(self):
        """The names in Redis, without the registries of workers and queues."""
        return {name.decode() for name in self.redis().scan_iter() if not name.startswith((b"rq:worker", b"rq:queues"))}
