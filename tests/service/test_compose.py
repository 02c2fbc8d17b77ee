"""docker-compose.yml without Docker: its schema, and its own commands as processes against a real Redis."""

import shutil
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

import pytest
import yaml

from gridsolve.service.settings import Settings
from tests.harness import ROOT, START_S, Client, Process, clean_environment, eventually, free_port
from tests.workloads import expected, load_flow, slow_job, untimed

COMPOSE_FILE = ROOT / "docker-compose.yml"
SERVICES = yaml.safe_load(COMPOSE_FILE.read_text())["services"]


class Containers:
    """Stands in for what Docker provides: addresses, a volume, and the image's PATH."""

    def __init__(self, directory):
        self.directory = directory
        self.api_port = str(free_port())
        self.swaps = {
            "redis://redis": "redis://127.0.0.1",
            "0.0.0.0": "127.0.0.1",
            "/data": str(directory / "redis"),
            "6379": str(free_port()),
            "8080": self.api_port,
        }

    def localised(self, text):
        for inside, outside in self.swaps.items():
            text = text.replace(inside, outside)
        return "key" if text.startswith("${GRIDSOLVE_API_KEYS") else text

    def environment(self, name):
        variables = {key: self.localised(value) for key, value in SERVICES[name].get("environment", {}).items()}
        return variables | {"PATH": f"{Path(sys.executable).parent}:{clean_environment()['PATH']}", "no_proxy": "*"}

    def start(self, name):
        command = [self.localised(word) for word in SERVICES[name]["command"]]
        loopback = ["--bind", "127.0.0.1"] if name == "redis" else []
        return Process(command + loopback, self.directory / name, self.environment(name))

    def is_healthy(self, name):
        kind, *words = map(self.localised, SERVICES[name]["healthcheck"]["test"])
        check = subprocess.run(
            words, shell=kind == "CMD-SHELL", env=clean_environment() | self.environment(name), capture_output=True
        )
        return check.returncode == 0


def test_the_file_is_valid_and_publishes_only_the_api():
    validator = [sys.executable, "-m", "check_jsonschema", "--builtin-schema", "vendor.compose-spec", COMPOSE_FILE]
    subprocess.run(validator, check=True)
    assert [name for name, service in SERVICES.items() if "ports" in service] == ["api"]


def test_its_memory_limits_fit_the_default_settings():
    defaults, limit_mb = Settings(), {name: int(each["mem_limit"][:-1]) * 1_000 for name, each in SERVICES.items()}
    command = SERVICES["redis"]["command"]
    assert defaults.max_stored_mb < int(command[command.index("--maxmemory") + 1][:-2]) * 1_000 < limit_mb["redis"]
    # Parsed JSON takes about ten times its text.
    at_most_mb = 250 + defaults.cache_mb + defaults.max_uploads_mb + 10 * defaults.max_body_mb
    assert at_most_mb < min(limit_mb["api"], limit_mb["worker"])


@pytest.mark.skipif(not shutil.which("redis-server"), reason="redis-server is not installed")
def test_its_commands_run_a_job_and_ride_out_the_loss_of_redis(tmp_path):
    containers = Containers(tmp_path)
    client = Client(f"http://127.0.0.1:{containers.api_port}", "key")
    with ExitStack() as stack:
        redis = stack.enter_context(containers.start("redis"))
        eventually(lambda: containers.is_healthy("redis"))
        assert not containers.is_healthy("worker")
        for name in ("api", "worker"):
            stack.enter_context(containers.start(name))
        eventually(client.is_ready, START_S)
        assert containers.is_healthy("api")
        assert containers.is_healthy("worker")
        assert Client(client.url).get("/v1/jobs").status == 401

        job_id = client.submit(slow_job())
        eventually(lambda: client.job(job_id)["status"] != "queued")
        redis.process.kill()
        redis.process.wait()
        for answer in (client.post("/v1/jobs", load_flow()), client.get("/readyz")):
            assert (*answer.refusal, answer.headers["Retry-After"]) == (503, "redis_unavailable", "1")
        assert (client.get("/healthz").status, client.metric("gridsolve_redis_up")) == (200, 0)
        answer_expected = expected(slow_job())

        redis.start()
        eventually(client.is_ready)
        assert untimed(client.job(job_id, 60)["result"]) == answer_expected
